//! The plugin that a CLAP host sees: nice-plug's table of functions, with some of them replaced.
//!
//! As [`shim`](super::shim) says, each `unsafe` block rests on the host's keeping to CLAP.

use super::events::Events;
use super::host::Host;
use super::shim::{ClapShim, Tables};
use super::{extensions, parameters};
use crate::plugin::buses::{AtomicWidths, Bus, Buses};
use crate::plugin::framework::layout_index;
use crate::plugin::instance::Instance;
use crate::plugin::notifier::HostEvent;
use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{CLAP_PROCESS_ERROR, clap_process, clap_process_status};
use std::ptr;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};

/// Puts the shim in front of the framework's plugin.
pub(super) fn create(
    framework: clap_plugin,
    framework_tables: Tables,
    host: Host,
    instance: Arc<Instance>,
) -> *const clap_plugin {
    let shim = ClapShim {
        plugin: clap_plugin {
            init: Some(init),
            destroy: Some(destroy),
            activate: Some(activate),
            deactivate: Some(deactivate),
            process: Some(process),
            get_extension: Some(extensions::get),
            ..framework
        },
        tables: extensions::mend(framework_tables),
        framework,
        framework_tables,
        instance,
        bare_host: host,
        host: OnceLock::new(),
        layout_index: AtomicUsize::new(0),
        widths: AtomicWidths::default(),
        is_active: AtomicBool::new(false),
        latency_samples: AtomicU32::new(0),
        announced_tail_samples: AtomicU32::new(0),
    };
    shim.into_raw()
}

unsafe extern "C" fn init(plugin: *const clap_plugin) -> bool {
    // SAFETY: see the module's note.
    let shim = unsafe { ClapShim::of(plugin) };
    let host = *shim.host.get_or_init(|| shim.bare_host.with_extensions());
    shim.instance
        .link
        .notifier
        .set_host(move |event| match event {
            HostEvent::Latency => host.request_restart(),
            HostEvent::UnsavedChange => host.mark_dirty(),
        });
    // SAFETY: see the module's note.
    shim.framework
        .init
        .is_some_and(|init| unsafe { init(plugin) })
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: see the module's note. The host makes no call after this one.
    unsafe {
        if let Some(destroy) = ClapShim::of(plugin).framework.destroy {
            destroy(plugin);
        }
        drop(Box::from_raw(plugin.cast::<ClapShim>().cast_mut()));
    }
}

/// The framework would announce a new latency one activation late, after a second restart.
unsafe extern "C" fn activate(
    plugin: *const clap_plugin,
    rate: f64,
    least: u32,
    most: u32,
) -> bool {
    // SAFETY: see the module's note.
    let shim = unsafe { ClapShim::of(plugin) };
    let widths = shim.layout().widths();
    if let Some(select) = shim.framework_tables.layouts.select {
        // SAFETY: see the module's note.
        unsafe { select(plugin, layout_index(widths) as u32) };
    }
    shim.widths.store(widths);
    let activate = shim.framework.activate;
    // SAFETY: see the module's note.
    if !activate.is_some_and(|activate| unsafe { activate(plugin, rate, least, most) }) {
        return false;
    }
    let latency = shim.instance.link.latency_samples() as u32;
    if shim.latency_samples.swap(latency, SeqCst) != latency {
        shim.host().latency_changed();
    }
    shim.announced_tail_samples
        .store(shim.instance.tail_samples(), SeqCst);
    shim.is_active.store(true, SeqCst);
    true
}

unsafe extern "C" fn deactivate(plugin: *const clap_plugin) {
    // SAFETY: see the module's note.
    let shim = unsafe { ClapShim::of(plugin) };
    shim.is_active.store(false, SeqCst);
    if let Some(deactivate) = shim.framework.deactivate {
        // SAFETY: see the module's note.
        unsafe { deactivate(plugin) };
    }
}

/// # Safety
///
/// `ports` is null, or holds `count` ports whose channel lists are as long as they say.
unsafe fn bus(ports: *const clap_audio_buffer, count: u32, index: u32, width: u8) -> Bus {
    if ports.is_null() || index >= count {
        return Bus::ABSENT;
    }
    // SAFETY: as the caller promises.
    unsafe {
        let port = &*ports.add(index as usize);
        Bus::read(port.data32, port.channel_count as usize, width)
    }
}

fn port(bus: &mut Bus) -> clap_audio_buffer {
    clap_audio_buffer {
        data32: bus.channels.as_mut_ptr(),
        data64: ptr::null_mut(),
        channel_count: bus.count as u32,
        latency: 0,
        constant_mask: 0,
    }
}

unsafe extern "C" fn process(
    plugin: *const clap_plugin,
    block: *const clap_process,
) -> clap_process_status {
    // SAFETY: see the module's note.
    let (shim, block) = unsafe { (ClapShim::of(plugin), block.as_ref()) };
    let (Some(block), Some(process), true) =
        (block, shim.framework.process, shim.is_active.load(SeqCst))
    else {
        return CLAP_PROCESS_ERROR;
    };
    let widths = shim.widths.load();
    // SAFETY: see the module's note.
    let mut buses = unsafe {
        Buses::fit(
            bus(block.audio_inputs, block.audio_inputs_count, 0, widths.main),
            bus(
                block.audio_inputs,
                block.audio_inputs_count,
                1,
                widths.sidechain,
            ),
            bus(
                block.audio_outputs,
                block.audio_outputs_count,
                0,
                widths.output,
            ),
            widths,
        )
    };
    let inputs = [port(&mut buses.input), port(&mut buses.sidechain)];
    let mut output = port(&mut buses.output);
    // SAFETY: see the module's note.
    let [events, late_events] = unsafe { Events::split(block.in_events, block.frames_count) };
    let mended = clap_process {
        in_events: events.as_ptr(),
        audio_inputs: inputs.as_ptr(),
        audio_inputs_count: 2,
        audio_outputs: &mut output,
        audio_outputs_count: 1,
        ..*block
    };
    // SAFETY: `mended` points to the host's channels, and to locals that outlive the call.
    let status = unsafe { process(plugin, &mended) };
    // SAFETY: see the module's note.
    unsafe { buses.finish(block.frames_count as usize) };
    if !late_events.is_empty() {
        // SAFETY: see the module's note.
        unsafe { parameters::flush(plugin, late_events.as_ptr(), block.out_events) };
    } else if block.frames_count == 0 {
        shim.instance.catch_up();
    }
    let tail = shim.instance.tail_samples();
    if shim.announced_tail_samples.swap(tail, SeqCst) != tail {
        shim.host().tail_changed();
    }
    shim.announce_changes();
    status
}
