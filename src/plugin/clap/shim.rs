//! The state behind the plugin that a CLAP host sees.
//!
//! The host calls each function with the pointer that [`ClapShim::into_raw`] returned, and with
//! arguments that are valid as CLAP defines them. The `unsafe` blocks of the sibling modules rest
//! on that.

use super::host::Host;
use super::layouts::{LAYOUTS, PortLayout};
use crate::plugin::buses::AtomicWidths;
use crate::plugin::instance::Instance;
use clap_sys::ext::audio_ports_config::{
    CLAP_EXT_AUDIO_PORTS_CONFIG, clap_plugin_audio_ports_config,
};
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_plugin_params};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_plugin_state};
use clap_sys::plugin::clap_plugin;
use std::ffi::CStr;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};

/// The tables of the framework's extensions that the shim calls.
#[derive(Clone, Copy)]
pub(super) struct Tables {
    pub layouts: clap_plugin_audio_ports_config,
    pub params: clap_plugin_params,
    pub state: clap_plugin_state,
}

impl Tables {
    /// # Safety
    ///
    /// `framework` is a live plugin of nice-plug's.
    pub unsafe fn of(framework: &clap_plugin) -> Option<Self> {
        unsafe fn table<T: Copy>(plugin: &clap_plugin, id: &CStr) -> Option<T> {
            // SAFETY: the framework returns null, or the type that CLAP gives the ID.
            unsafe {
                plugin.get_extension?(plugin, id.as_ptr())
                    .cast::<T>()
                    .as_ref()
                    .copied()
            }
        }
        // SAFETY: each field has the type that CLAP gives its ID.
        unsafe {
            Some(Self {
                layouts: table(framework, CLAP_EXT_AUDIO_PORTS_CONFIG)?,
                params: table(framework, CLAP_EXT_PARAMS)?,
                state: table(framework, CLAP_EXT_STATE)?,
            })
        }
    }
}

#[repr(C)]
pub(super) struct ClapShim {
    /// First, so that the host's pointer to it is also one to the shim. It keeps the framework's
    /// `plugin_data`, which is all that the framework's functions read from it.
    pub plugin: clap_plugin,
    /// What the host is given.
    pub tables: Tables,
    pub framework: clap_plugin,
    pub framework_tables: Tables,
    pub instance: Arc<Instance>,
    /// The host before `init`, and after it.
    pub bare_host: Host,
    pub host: OnceLock<Host>,
    /// The layout that the host has selected, and the widths as of the last activation.
    pub layout_index: AtomicUsize,
    pub widths: AtomicWidths,
    pub is_active: AtomicBool,
    /// CLAP holds the latency fixed from one activation to the next.
    pub latency_samples: AtomicU32,
    pub announced_tail_samples: AtomicU32,
}

impl ClapShim {
    pub fn into_raw(self) -> *const clap_plugin {
        Box::into_raw(Box::new(self)).cast()
    }

    /// # Safety
    ///
    /// `plugin` came from [`into_raw`](Self::into_raw), and has not been destroyed.
    pub unsafe fn of<'a>(plugin: *const clap_plugin) -> &'a Self {
        // SAFETY: as the caller promises.
        unsafe { &*plugin.cast() }
    }

    pub fn layout(&self) -> &'static PortLayout {
        &LAYOUTS[self.layout_index.load(SeqCst)]
    }

    pub fn host(&self) -> &Host {
        self.host.get().unwrap_or(&self.bare_host)
    }

    /// Tells the host what has come of new parameters or a new state.
    pub fn announce_changes(&self) {
        if self.is_active.load(SeqCst) && self.instance.take_latency_change() {
            self.host().request_restart();
        }
        self.instance.link.notifier.dispatch();
    }
}
