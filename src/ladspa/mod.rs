//! The engine as four LADSPA plugins, for FFmpeg, SoX, Audacity, Kdenlive and PipeWire.
//!
//! Hosts and scripts store a port's index or its name, so neither may ever change. The ports are,
//! in order: the inputs, the sidechain, the outputs, [`controls::COUNT`] controls, and the latency.

pub mod abi;
pub mod controls;
mod instance;
mod variant;

use std::ffi::{CStr, CString, c_char, c_int, c_ulong, c_void};
use std::ptr;
use std::sync::LazyLock;

use abi::{Descriptor, Handle, RangeHint};
use instance::Instance;
pub use variant::Variant;

/// The library's name where it is installed, without the system's extension.
pub const FILE_STEM: &str = "unhiss_ladspa";

/// The one symbol that hosts look up. Null past the last plugin.
#[unsafe(no_mangle)]
pub extern "C" fn ladspa_descriptor(index: c_ulong) -> *const Descriptor {
    static ALL: LazyLock<Vec<Described>> =
        LazyLock::new(|| Variant::ALL.iter().map(Described::new).collect());
    let described = usize::try_from(index).ok().and_then(|index| ALL.get(index));
    described.map_or(ptr::null(), |described| &described.descriptor)
}

/// A descriptor, and the heap memory that it points to.
struct Described {
    descriptor: Descriptor,
    _ports: (Vec<c_int>, Vec<CString>, Vec<*const c_char>, Vec<RangeHint>),
}

// SAFETY: all that the pointers lead to is static or owned by the value, and is never changed.
unsafe impl Send for Described {}
// SAFETY: as for `Send`.
unsafe impl Sync for Described {}

impl Described {
    fn new(variant: &'static Variant) -> Self {
        const MAKER: &CStr = c"Unhiss";
        let ports = variant.ports();
        let kinds: Vec<_> = ports.iter().map(|port| port.kind).collect();
        let hints: Vec<_> = ports.iter().map(|port| port.hint).collect();
        let names = ports.into_iter().map(|port| CString::new(port.name));
        let names: Vec<_> = names.map(Result::unwrap_or_default).collect();
        let name_pointers: Vec<_> = names.iter().map(|name| name.as_ptr()).collect();
        Self {
            descriptor: Descriptor {
                unique_id: variant.unique_id,
                label: variant.label.as_ptr(),
                properties: abi::PROPERTY_HARD_RT_CAPABLE,
                name: variant.name.as_ptr(),
                maker: MAKER.as_ptr(),
                copyright: c"MIT OR Apache-2.0".as_ptr(),
                port_count: kinds.len() as c_ulong,
                port_kinds: kinds.as_ptr(),
                port_names: name_pointers.as_ptr(),
                port_hints: hints.as_ptr(),
                implementation_data: ptr::null_mut(),
                instantiate,
                connect_port,
                activate,
                run,
                run_adding: None,
                set_run_adding_gain: None,
                deactivate: None,
                cleanup,
            },
            _ports: (kinds, names, name_pointers, hints),
        }
    }
}

unsafe extern "C" fn instantiate(descriptor: *const Descriptor, rate_hz: c_ulong) -> Handle {
    // SAFETY: the host passes one of our descriptors, or a copy of one.
    let id = unsafe { descriptor.as_ref() }.map(|descriptor| descriptor.unique_id);
    let variant = Variant::ALL.iter().find(|v| Some(v.unique_id) == id);
    match variant.and_then(|variant| Instance::new(variant, rate_hz as f32)) {
        Some(instance) => Box::into_raw(Box::new(instance)).cast::<c_void>(),
        None => ptr::null_mut(),
    }
}

/// # Safety
///
/// `handle` is null or a live result of [`instantiate`], on which no other call is under way.
unsafe fn instance<'a>(handle: Handle) -> Option<&'a mut Instance> {
    // SAFETY: the caller vouches for the handle.
    unsafe { handle.cast::<Instance>().as_mut() }
}

unsafe extern "C" fn connect_port(handle: Handle, port: c_ulong, location: *mut f32) {
    // SAFETY: LADSPA demands a live handle, and one call at a time.
    if let Some(instance) = unsafe { instance(handle) } {
        instance.connect(port as usize, location);
    }
}

unsafe extern "C" fn activate(handle: Handle) {
    // SAFETY: LADSPA demands a live handle, and one call at a time.
    if let Some(instance) = unsafe { instance(handle) } {
        instance.reset();
    }
}

unsafe extern "C" fn run(handle: Handle, samples: c_ulong) {
    // SAFETY: LADSPA demands a live handle, and one call at a time.
    if let Some(instance) = unsafe { instance(handle) } {
        // SAFETY: LADSPA demands that connected ports are valid, for this many samples.
        unsafe { instance.run(samples as usize) };
    }
}

unsafe extern "C" fn cleanup(handle: Handle) {
    if !handle.is_null() {
        // SAFETY: the handle is a box from `instantiate`, and the host will not use it again.
        drop(unsafe { Box::from_raw(handle.cast::<Instance>()) });
    }
}
