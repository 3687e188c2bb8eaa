//! The extensions that the shim answers itself, or watches. The rest are nice-plug's.
//!
//! As in [`shim`](super::shim), each `unsafe` block rests on the host's keeping to CLAP.

use super::shim::{ClapShim, Tables};
use super::{parameters, ports};
use clap_sys::ext::ambisonic::{CLAP_EXT_AMBISONIC, CLAP_EXT_AMBISONIC_COMPAT};
use clap_sys::ext::audio_ports::CLAP_EXT_AUDIO_PORTS;
use clap_sys::ext::audio_ports_config::CLAP_EXT_AUDIO_PORTS_CONFIG;
use clap_sys::ext::gui::CLAP_EXT_GUI;
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_plugin_latency};
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_plugin_params};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_plugin_state};
use clap_sys::ext::surround::{CLAP_EXT_SURROUND, CLAP_EXT_SURROUND_COMPAT};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::plugin::clap_plugin;
use clap_sys::stream::clap_istream;
use std::ffi::{CStr, c_char, c_void};
use std::ptr;
use std::sync::atomic::Ordering::SeqCst;

static LATENCY: clap_plugin_latency = clap_plugin_latency { get: Some(latency) };

/// The framework knows no tail until it has processed a block.
static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(tail) };

/// # Safety
///
/// `id` is null, or a C string.
pub(super) unsafe fn is(id: *const c_char, wanted: &CStr) -> bool {
    // SAFETY: as the caller promises.
    !id.is_null() && unsafe { CStr::from_ptr(id) } == wanted
}

/// The framework's tables, with the shim's functions put in.
pub(super) fn mend(framework: Tables) -> Tables {
    Tables {
        layouts: ports::CONFIGS,
        params: clap_plugin_params {
            get_info: Some(parameters::info),
            get_value: Some(parameters::value),
            text_to_value: Some(parameters::text_to_value),
            flush: Some(parameters::flush),
            ..framework.params
        },
        state: clap_plugin_state {
            load: Some(load_state),
            ..framework.state
        },
    }
}

pub(super) unsafe extern "C" fn get(
    plugin: *const clap_plugin,
    id: *const c_char,
) -> *const c_void {
    // SAFETY: see the module's note.
    let (shim, asks_for) = unsafe { (ClapShim::of(plugin), |wanted| is(id, wanted)) };
    match shim.framework.get_extension {
        _ if asks_for(CLAP_EXT_LATENCY) => ptr::from_ref(&LATENCY).cast(),
        _ if asks_for(CLAP_EXT_TAIL) => ptr::from_ref(&TAIL).cast(),
        _ if asks_for(CLAP_EXT_AUDIO_PORTS) => ptr::from_ref(&ports::PORTS).cast(),
        _ if asks_for(CLAP_EXT_AUDIO_PORTS_CONFIG) => ptr::from_ref(&shim.tables.layouts).cast(),
        _ if asks_for(CLAP_EXT_SURROUND) || asks_for(CLAP_EXT_SURROUND_COMPAT) => {
            ptr::from_ref(&ports::SURROUND).cast()
        }
        _ if asks_for(CLAP_EXT_AMBISONIC) || asks_for(CLAP_EXT_AMBISONIC_COMPAT) => {
            ptr::from_ref(&ports::AMBISONIC).cast()
        }
        // The framework aborts on opening a window for a host that lacks its half of the extension.
        _ if asks_for(CLAP_EXT_GUI) && shim.host().lacks_gui => ptr::null(),
        _ if asks_for(CLAP_EXT_PARAMS) => ptr::from_ref(&shim.tables.params).cast(),
        _ if asks_for(CLAP_EXT_STATE) => ptr::from_ref(&shim.tables.state).cast(),
        // SAFETY: see the module's note.
        Some(get) => unsafe { get(plugin, id) },
        None => ptr::null(),
    }
}

unsafe extern "C" fn latency(plugin: *const clap_plugin) -> u32 {
    // SAFETY: see the module's note.
    unsafe { ClapShim::of(plugin) }.latency_samples.load(SeqCst)
}

unsafe extern "C" fn tail(plugin: *const clap_plugin) -> u32 {
    // SAFETY: see the module's note.
    unsafe { ClapShim::of(plugin) }.instance.tail_samples()
}

unsafe extern "C" fn load_state(plugin: *const clap_plugin, stream: *const clap_istream) -> bool {
    // SAFETY: see the module's note.
    let shim = unsafe { ClapShim::of(plugin) };
    let load = shim.framework_tables.state.load;
    // SAFETY: see the module's note.
    let is_loaded = shim
        .instance
        .link
        .restore(|| load.is_some_and(|load| unsafe { load(plugin, stream) }));
    shim.announce_changes();
    is_loaded
}
