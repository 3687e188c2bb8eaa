//! The plugin that a CLAP host sees: nice-plug's table of functions, with some of them replaced.
//!
//! The host calls each function with the pointer that [`Guard::create`] returned, and with
//! arguments that are valid as CLAP defines them. Every `unsafe` block here rests on that.

use super::events::Events;
use super::extensions::{self, Extensions};
use super::host::Host;
use super::parameters;
use crate::plugin::buses::{Bus, Buses};
use crate::plugin::host::News;
use crate::plugin::instance::Instance;
use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{CLAP_PROCESS_ERROR, clap_process, clap_process_status};
use std::ptr;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};

#[repr(C)]
pub(super) struct Guard {
    /// First, so that the host's pointer to it is also one to the guard. It keeps the framework's
    /// `plugin_data`, which is all that the framework's functions read from it.
    plugin: clap_plugin,
    pub framework: clap_plugin,
    pub instance: Arc<Instance>,
    /// The host before `init`, and after it.
    bare_host: Host,
    host: OnceLock<Host>,
    pub extensions: OnceLock<Extensions>,
    is_active: AtomicBool,
    /// CLAP holds the latency fixed from one activation to the next.
    pub latency_samples: AtomicU32,
    announced_tail_samples: AtomicU32,
}

impl Guard {
    pub fn create(
        framework: clap_plugin,
        host: Host,
        instance: Arc<Instance>,
    ) -> *const clap_plugin {
        let plugin = clap_plugin {
            init: Some(init),
            destroy: Some(destroy),
            activate: Some(activate),
            deactivate: Some(deactivate),
            process: Some(process),
            get_extension: Some(extensions::get),
            ..framework
        };
        let guard = Self {
            plugin,
            framework,
            instance,
            bare_host: host,
            host: OnceLock::new(),
            extensions: OnceLock::new(),
            is_active: AtomicBool::new(false),
            latency_samples: AtomicU32::new(0),
            announced_tail_samples: AtomicU32::new(0),
        };
        Box::into_raw(Box::new(guard)).cast()
    }

    /// # Safety
    ///
    /// `plugin` came from [`create`](Self::create), and has not been destroyed.
    pub unsafe fn of<'a>(plugin: *const clap_plugin) -> &'a Self {
        // SAFETY: as the caller promises.
        unsafe { &*plugin.cast() }
    }

    fn host(&self) -> &Host {
        self.host.get().unwrap_or(&self.bare_host)
    }

    /// Tells the host what has come of new parameters or a new state.
    pub fn announce_changes(&self) {
        if self.is_active.load(SeqCst) && self.instance.take_latency_change() {
            self.host().request_restart();
        }
        self.instance.link.messenger.dispatch();
    }
}

unsafe extern "C" fn init(plugin: *const clap_plugin) -> bool {
    // SAFETY: see the module's note.
    let guard = unsafe { Guard::of(plugin) };
    let host = *guard.host.get_or_init(|| guard.bare_host.with_extensions());
    guard
        .instance
        .link
        .messenger
        .set_host(move |news| match news {
            News::Latency => host.request_restart(),
            News::UnsavedChange => host.mark_dirty(),
        });
    // SAFETY: see the module's note.
    guard
        .framework
        .init
        .is_some_and(|init| unsafe { init(plugin) })
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: see the module's note. The host makes no call after this one.
    unsafe {
        if let Some(destroy) = Guard::of(plugin).framework.destroy {
            destroy(plugin);
        }
        drop(Box::from_raw(plugin.cast::<Guard>().cast_mut()));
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
    let guard = unsafe { Guard::of(plugin) };
    let activate = guard.framework.activate;
    // SAFETY: see the module's note.
    if !activate.is_some_and(|activate| unsafe { activate(plugin, rate, least, most) }) {
        return false;
    }
    let latency = guard.instance.link.latency_samples() as u32;
    if guard.latency_samples.swap(latency, SeqCst) != latency {
        guard.host().latency_changed();
    }
    guard
        .announced_tail_samples
        .store(guard.instance.tail_samples(), SeqCst);
    guard.is_active.store(true, SeqCst);
    true
}

unsafe extern "C" fn deactivate(plugin: *const clap_plugin) {
    // SAFETY: see the module's note.
    let guard = unsafe { Guard::of(plugin) };
    guard.is_active.store(false, SeqCst);
    if let Some(deactivate) = guard.framework.deactivate {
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
    let (guard, block) = unsafe { (Guard::of(plugin), block.as_ref()) };
    let (Some(block), Some(process), true) =
        (block, guard.framework.process, guard.is_active.load(SeqCst))
    else {
        return CLAP_PROCESS_ERROR;
    };
    let widths = guard.instance.widths();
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
                widths.main,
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
    if !late_events.is_empty() {
        // SAFETY: see the module's note.
        unsafe { parameters::flush(plugin, late_events.as_ptr(), block.out_events) };
    } else if block.frames_count == 0 {
        guard.instance.catch_up();
    }
    let tail = guard.instance.tail_samples();
    if guard.announced_tail_samples.swap(tail, SeqCst) != tail {
        guard.host().tail_changed();
    }
    guard.announce_changes();
    status
}
