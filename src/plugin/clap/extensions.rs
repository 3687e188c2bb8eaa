//! The extensions that the guard answers itself, or watches. The rest are nice-plug's.
//!
//! As in [`guard`](super::guard), each `unsafe` block rests on the host's keeping to CLAP.

use super::guard::Guard;
use super::{is, parameters};
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_plugin_latency};
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_plugin_params};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_plugin_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::plugin::clap_plugin;
use clap_sys::stream::clap_istream;
use std::ffi::{c_char, c_void};
use std::ptr;
use std::sync::atomic::Ordering::SeqCst;

static LATENCY: clap_plugin_latency = clap_plugin_latency { get: Some(latency) };

/// The framework knows no tail until it has processed a block.
static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(tail) };

/// Two of the framework's extensions, and the guard's copies of them.
pub(super) struct Extensions {
    pub framework_params: clap_plugin_params,
    framework_state: clap_plugin_state,
    params: clap_plugin_params,
    state: clap_plugin_state,
}

impl Extensions {
    pub fn of(guard: &Guard) -> Option<&Self> {
        if let Some(extensions) = guard.extensions.get() {
            return Some(extensions);
        }
        let get = guard.framework.get_extension?;
        // SAFETY: the framework returns null, or the type that CLAP gives each ID.
        let (params, state): (clap_plugin_params, clap_plugin_state) = unsafe {
            (
                *get(&guard.framework, CLAP_EXT_PARAMS.as_ptr())
                    .cast::<clap_plugin_params>()
                    .as_ref()?,
                *get(&guard.framework, CLAP_EXT_STATE.as_ptr())
                    .cast::<clap_plugin_state>()
                    .as_ref()?,
            )
        };
        Some(guard.extensions.get_or_init(|| Self {
            framework_params: params,
            framework_state: state,
            params: clap_plugin_params {
                get_info: Some(parameters::info),
                get_value: Some(parameters::value),
                text_to_value: Some(parameters::text_to_value),
                flush: Some(parameters::flush),
                ..params
            },
            state: clap_plugin_state {
                load: Some(load_state),
                ..state
            },
        }))
    }
}

pub(super) unsafe extern "C" fn get(
    plugin: *const clap_plugin,
    id: *const c_char,
) -> *const c_void {
    // SAFETY: see the module's note.
    let (guard, asks_for) = unsafe { (Guard::of(plugin), |wanted| is(id, wanted)) };
    match (Extensions::of(guard), guard.framework.get_extension) {
        _ if asks_for(CLAP_EXT_LATENCY) => ptr::from_ref(&LATENCY).cast(),
        _ if asks_for(CLAP_EXT_TAIL) => ptr::from_ref(&TAIL).cast(),
        (Some(own), _) if asks_for(CLAP_EXT_PARAMS) => ptr::from_ref(&own.params).cast(),
        (Some(own), _) if asks_for(CLAP_EXT_STATE) => ptr::from_ref(&own.state).cast(),
        // SAFETY: see the module's note.
        (_, Some(get)) => unsafe { get(plugin, id) },
        (_, None) => ptr::null(),
    }
}

unsafe extern "C" fn latency(plugin: *const clap_plugin) -> u32 {
    // SAFETY: see the module's note.
    unsafe { Guard::of(plugin) }.latency_samples.load(SeqCst)
}

unsafe extern "C" fn tail(plugin: *const clap_plugin) -> u32 {
    // SAFETY: see the module's note.
    unsafe { Guard::of(plugin) }.instance.tail_samples()
}

unsafe extern "C" fn load_state(plugin: *const clap_plugin, stream: *const clap_istream) -> bool {
    // SAFETY: see the module's note.
    let guard = unsafe { Guard::of(plugin) };
    let load = Extensions::of(guard).and_then(|e| e.framework_state.load);
    // SAFETY: see the module's note.
    let is_loaded = guard
        .instance
        .link
        .restore(|| load.is_some_and(|load| unsafe { load(plugin, stream) }));
    guard.announce_changes();
    is_loaded
}
