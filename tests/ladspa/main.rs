//! The LADSPA plugins: called directly, in other people's hosts, and as `unhiss microphone`.

#![cfg(feature = "cli")]

mod calls;
#[cfg(target_os = "linux")]
mod hosts;
#[cfg(target_os = "linux")]
mod microphone;
#[cfg(target_os = "linux")]
mod pipewire;
mod ports;
#[cfg(target_os = "linux")]
mod programs;

use std::ffi::{CStr, c_int};

use unhiss::ladspa::abi::{Descriptor, RangeHint};

fn descriptors() -> impl Iterator<Item = &'static Descriptor> {
    // SAFETY: a descriptor lives as long as the library.
    (0..).map_while(|index| unsafe { unhiss::ladspa::ladspa_descriptor(index).as_ref() })
}

/// Each port's name, kind and hint.
fn ports(descriptor: &Descriptor) -> Vec<(&str, c_int, RangeHint)> {
    // SAFETY: each of the three arrays has `port_count` entries, and the names end in a zero.
    let port = |index| unsafe {
        let name = CStr::from_ptr(*descriptor.port_names.add(index));
        let kind = *descriptor.port_kinds.add(index);
        (
            name.to_str().unwrap(),
            kind,
            *descriptor.port_hints.add(index),
        )
    };
    (0..descriptor.port_count as usize).map(port).collect()
}
