//! The functions of CLAP's extension for parameters that the shim mends.
//!
//! A host may cut the fraction off a stepped value, and the framework's can be a hair too small.
//! As in [`shim`](super::shim), each `unsafe` block rests on the host's keeping to CLAP.

use super::shim::ClapShim;
use crate::dsp::{Kind, ParamId};
use crate::plugin::parameters::{from_host_id, host_id};
use clap_sys::events::{clap_input_events, clap_output_events};
use clap_sys::ext::params::{CLAP_PARAM_IS_ENUM, clap_param_info};
use clap_sys::id::clap_id;
use clap_sys::plugin::clap_plugin;
use std::ffi::c_char;

fn snapped(parameter: ParamId, value: f64) -> f64 {
    match parameter.spec().kind {
        Kind::Number { .. } => value,
        Kind::Choice(_) | Kind::Whole { .. } | Kind::Switch => value.round(),
    }
}

/// The framework aborts on the index one past the last, and does not mark a list of choices.
pub(super) unsafe extern "C" fn info(
    plugin: *const clap_plugin,
    index: u32,
    info: *mut clap_param_info,
) -> bool {
    // SAFETY: see the module's note.
    let describe = unsafe { ClapShim::of(plugin) }
        .framework_tables
        .params
        .get_info;
    let (Some(&parameter), Some(describe)) = (ParamId::ALL.get(index as usize), describe) else {
        return false;
    };
    // SAFETY: see the module's note.
    if !unsafe { describe(plugin, index, info) } {
        return false;
    }
    // SAFETY: the framework has just filled it in.
    let info = unsafe { &mut *info };
    info.default_value = snapped(parameter, info.default_value);
    if matches!(parameter.spec().kind, Kind::Choice(_)) {
        info.flags |= CLAP_PARAM_IS_ENUM;
    }
    true
}

/// The framework gives the value with its modulation, which a host would then add once more.
pub(super) unsafe extern "C" fn value(
    plugin: *const clap_plugin,
    id: clap_id,
    value: *mut f64,
) -> bool {
    // SAFETY: see the module's note.
    let shim = unsafe { ClapShim::of(plugin) };
    let mut controls = shim.instance.link.parameters.pointers();
    let found = controls.find(|&(parameter, _)| host_id(parameter) == id);
    let (Some((parameter, control)), false) = (found, value.is_null()) else {
        return false;
    };
    // SAFETY: the shim's instance keeps its parameters alive, and `value` is the host's place.
    unsafe {
        let steps = control.step_count().unwrap_or(1) as f64;
        *value = snapped(
            parameter,
            f64::from(control.unmodulated_normalized_value()) * steps,
        );
    }
    true
}

pub(super) unsafe extern "C" fn text_to_value(
    plugin: *const clap_plugin,
    id: clap_id,
    text: *const c_char,
    value: *mut f64,
) -> bool {
    // SAFETY: see the module's note.
    let parse = unsafe { ClapShim::of(plugin) }
        .framework_tables
        .params
        .text_to_value;
    let (Some(parameter), Some(parse)) = (from_host_id(id), parse) else {
        return false;
    };
    // SAFETY: see the module's note. `value` is read only after the framework has written it.
    unsafe {
        let is_parsed = parse(plugin, id, text, value);
        if is_parsed {
            *value = snapped(parameter, *value);
        }
        is_parsed
    }
}

/// The framework tells a plugin nothing of parameters that come without audio.
pub(super) unsafe extern "C" fn flush(
    plugin: *const clap_plugin,
    input: *const clap_input_events,
    output: *const clap_output_events,
) {
    // SAFETY: see the module's note.
    let shim = unsafe { ClapShim::of(plugin) };
    if let Some(flush) = shim.framework_tables.params.flush {
        // SAFETY: see the module's note.
        unsafe { flush(plugin, input, output) };
    }
    shim.instance.catch_up();
    shim.announce_changes();
}
