//! The extensions that describe the audio ports. nice-plug names no layout wider than stereo.
//!
//! As [`shim`](super::shim) says, each `unsafe` block rests on the host's keeping to CLAP.

use super::layouts::{Channels, LAYOUTS, PortLayout};
use super::shim::ClapShim;
use crate::plugin::framework::SIDECHAIN_NAME;
use clap_sys::ext::ambisonic::*;
use clap_sys::ext::audio_ports::*;
use clap_sys::ext::audio_ports_config::*;
use clap_sys::ext::surround::{CLAP_PORT_SURROUND, clap_plugin_surround};
use clap_sys::id::{CLAP_INVALID_ID, clap_id};
use clap_sys::plugin::clap_plugin;
use std::array;
use std::ffi::c_char;
use std::sync::atomic::Ordering::SeqCst;

pub(super) static PORTS: clap_plugin_audio_ports = clap_plugin_audio_ports {
    count: Some(port_count),
    get: Some(describe_port),
};

pub(super) static CONFIGS: clap_plugin_audio_ports_config = clap_plugin_audio_ports_config {
    count: Some(layout_count),
    get: Some(describe_layout),
    select: Some(select_layout),
};

pub(super) static SURROUND: clap_plugin_surround = clap_plugin_surround {
    is_channel_mask_supported: Some(supports_speakers),
    get_channel_map: Some(channel_map),
};

pub(super) static AMBISONIC: clap_plugin_ambisonic = clap_plugin_ambisonic {
    is_config_supported: Some(supports_ambisonics),
    get_config: Some(ambisonic_config),
};

/// The ports' IDs, which projects store.
const INPUT: clap_id = 0;
const SIDECHAIN: clap_id = 1;
const OUTPUT: clap_id = 2;

fn c_name<const N: usize>(name: &str) -> [c_char; N] {
    array::from_fn(|index| name.as_bytes().get(index).map_or(0, |&byte| byte as c_char))
}

fn port_type(layout: &PortLayout, width: u8) -> *const c_char {
    let name = match width {
        1 => CLAP_PORT_MONO,
        2 => CLAP_PORT_STEREO,
        _ if layout.main == Channels::Ambisonic => CLAP_PORT_AMBISONIC,
        _ => CLAP_PORT_SURROUND,
    };
    name.as_ptr()
}

/// Writes `value`, if there is one and a place for it.
///
/// # Safety
///
/// `out` is null, or has room for a `T`.
unsafe fn answer<T>(out: *mut T, value: Option<T>) -> bool {
    let value = value.filter(|_| !out.is_null());
    // SAFETY: as the caller promises.
    value.map(|value| unsafe { out.write(value) }).is_some()
}

extern "C" fn port_count(_: *const clap_plugin, is_input: bool) -> u32 {
    if is_input { 2 } else { 1 }
}

unsafe extern "C" fn describe_port(
    plugin: *const clap_plugin,
    index: u32,
    is_input: bool,
    out: *mut clap_audio_port_info,
) -> bool {
    // SAFETY: see the module's note.
    let layout = unsafe { ClapShim::of(plugin) }.layout();
    let widths = layout.widths();
    let (id, name, width, pair) = match (is_input, index) {
        (true, 0) => (INPUT, "Input", widths.main, OUTPUT),
        (true, 1) => (SIDECHAIN, SIDECHAIN_NAME, widths.sidechain, CLAP_INVALID_ID),
        (false, 0) => (OUTPUT, "Output", widths.output, INPUT),
        _ => return false,
    };
    let info = clap_audio_port_info {
        id,
        name: c_name(name),
        flags: if id == SIDECHAIN {
            0
        } else {
            CLAP_AUDIO_PORT_IS_MAIN
        },
        channel_count: width.into(),
        port_type: port_type(layout, width),
        in_place_pair: if widths.main == widths.output {
            pair
        } else {
            CLAP_INVALID_ID
        },
    };
    // SAFETY: see the module's note.
    unsafe { answer(out, Some(info)) }
}

extern "C" fn layout_count(_: *const clap_plugin) -> u32 {
    LAYOUTS.len() as u32
}

unsafe extern "C" fn describe_layout(
    _: *const clap_plugin,
    index: u32,
    out: *mut clap_audio_ports_config,
) -> bool {
    let config = LAYOUTS.get(index as usize).map(|layout| {
        let widths = layout.widths();
        clap_audio_ports_config {
            id: index,
            name: c_name(layout.name),
            input_port_count: 2,
            output_port_count: 1,
            has_main_input: true,
            main_input_channel_count: widths.main.into(),
            main_input_port_type: port_type(layout, widths.main),
            has_main_output: true,
            main_output_channel_count: widths.output.into(),
            main_output_port_type: port_type(layout, widths.output),
        }
    });
    // SAFETY: see the module's note.
    unsafe { answer(out, config) }
}

unsafe extern "C" fn select_layout(plugin: *const clap_plugin, id: clap_id) -> bool {
    // SAFETY: see the module's note.
    let shim = unsafe { ClapShim::of(plugin) };
    let is_known = (id as usize) < LAYOUTS.len();
    if is_known {
        shim.layout_index.store(id as usize, SeqCst);
    }
    is_known
}

extern "C" fn supports_speakers(_: *const clap_plugin, mask: u64) -> bool {
    LAYOUTS.iter().any(|layout| match layout.main {
        Channels::Surround(speakers) => speakers.iter().map(|s| 1 << s).sum::<u64>() == mask,
        _ => false,
    })
}

unsafe extern "C" fn channel_map(
    plugin: *const clap_plugin,
    _is_input: bool,
    port: u32,
    map: *mut u8,
    capacity: u32,
) -> u32 {
    // SAFETY: see the module's note.
    let main = unsafe { ClapShim::of(plugin) }.layout().main;
    let (Channels::Surround(speakers), 0, false) = (main, port, map.is_null()) else {
        return 0;
    };
    for (index, &speaker) in speakers.iter().take(capacity as usize).enumerate() {
        // SAFETY: `index` is under the map's capacity.
        unsafe { map.add(index).write(speaker as u8) };
    }
    capacity.min(speakers.len() as u32)
}

/// No channel is treated differently from another, so any order and normalisation will do.
extern "C" fn supports_ambisonics(_: *const clap_plugin, _: *const clap_ambisonic_config) -> bool {
    true
}

unsafe extern "C" fn ambisonic_config(
    plugin: *const clap_plugin,
    _is_input: bool,
    port: u32,
    out: *mut clap_ambisonic_config,
) -> bool {
    let ambix = clap_ambisonic_config {
        ordering: CLAP_AMBISONIC_ORDERING_ACN,
        normalization: CLAP_AMBISONIC_NORMALIZATION_SN3D,
    };
    // SAFETY: see the module's note.
    unsafe {
        let is_ambisonic = port == 0 && ClapShim::of(plugin).layout().main == Channels::Ambisonic;
        answer(out, is_ambisonic.then_some(ambix))
    }
}
