//! The calls to a CLAP host that nice-plug does not make, or makes at the wrong time.

use clap_sys::ext::gui::{CLAP_EXT_GUI, clap_host_gui};
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_host_latency};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_host_tail};
use clap_sys::host::clap_host;
use std::ffi::CStr;

type Callback = Option<unsafe extern "C" fn(*const clap_host)>;

/// The host's functions, any of which it may lack.
#[derive(Clone, Copy)]
pub(super) struct Host {
    host: &'static clap_host,
    latency_changed: Callback,
    tail_changed: Callback,
    mark_dirty: Callback,
    pub lacks_gui: bool,
}

impl Host {
    /// # Safety
    ///
    /// `host` outlives every copy of the result.
    pub unsafe fn new(host: *const clap_host) -> Self {
        // SAFETY: as the caller promises.
        let host = unsafe { &*host };
        Self {
            host,
            latency_changed: None,
            tail_changed: None,
            mark_dirty: None,
            lacks_gui: false,
        }
    }

    /// CLAP allows this from the plugin's `init` on.
    pub fn with_extensions(self) -> Self {
        // SAFETY: each type is the one that CLAP gives its ID.
        unsafe {
            Self {
                latency_changed: self
                    .extension(CLAP_EXT_LATENCY)
                    .and_then(|e: clap_host_latency| e.changed),
                tail_changed: self
                    .extension(CLAP_EXT_TAIL)
                    .and_then(|e: clap_host_tail| e.changed),
                mark_dirty: self
                    .extension(CLAP_EXT_STATE)
                    .and_then(|e: clap_host_state| e.mark_dirty),
                lacks_gui: self.extension::<clap_host_gui>(CLAP_EXT_GUI).is_none(),
                ..self
            }
        }
    }

    /// # Safety
    ///
    /// `T` is the type of the extension `id`.
    unsafe fn extension<T: Copy>(&self, id: &CStr) -> Option<T> {
        // SAFETY: the host returns null, or a pointer to a `T`.
        unsafe {
            self.host.get_extension?(self.host, id.as_ptr())
                .cast::<T>()
                .as_ref()
                .copied()
        }
    }

    fn call(&self, callback: Callback) {
        if let Some(callback) = callback {
            // SAFETY: the function is the host's own, and takes only the host.
            unsafe { callback(self.host) }
        }
    }

    /// From any thread.
    pub fn request_restart(&self) {
        self.call(self.host.request_restart);
    }

    /// Only during `activate`.
    pub fn latency_changed(&self) {
        self.call(self.latency_changed);
    }

    /// Only from the audio thread.
    pub fn tail_changed(&self) {
        self.call(self.tail_changed);
    }

    /// Only from the main thread.
    pub fn mark_dirty(&self) {
        self.call(self.mark_dirty);
    }
}
