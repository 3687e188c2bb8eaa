//! The CLAP entry point: a factory of one plugin, which is nice-plug's behind a shim.
//!
//! Imports run one way: `plugin` → `extensions` → `parameters`, `ports` → `shim`.

mod events;
mod extensions;
mod host;
mod layouts;
mod parameters;
mod plugin;
mod ports;
mod shim;

use super::View;
use super::framework::{Unhiss, wrap};
use super::instance::Instance;
use clap_sys::entry::clap_plugin_entry;
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use extensions::is;
use nice_plug::wrapper::clap::{CLAP_VERSION, PluginDescriptor, Wrapper};
use std::ffi::{c_char, c_void};
use std::ptr;
use std::sync::{Arc, OnceLock};

pub(crate) const fn entry<V: View>() -> clap_plugin_entry {
    clap_plugin_entry {
        clap_version: CLAP_VERSION,
        init: Some(init::<V>),
        deinit: Some(deinit),
        get_factory: Some(get_factory::<V>),
    }
}

extern "C" fn init<V: View>(_path: *const c_char) -> bool {
    nice_plug::wrapper::setup_logger::<Unhiss<V>>();
    true
}

extern "C" fn deinit() {}

unsafe extern "C" fn get_factory<V: View>(id: *const c_char) -> *const c_void {
    let factory = &const {
        clap_plugin_factory {
            get_plugin_count: Some(plugin_count),
            get_plugin_descriptor: Some(plugin_descriptor::<V>),
            create_plugin: Some(create_plugin::<V>),
        }
    };
    // SAFETY: hosts pass IDs as C strings.
    if unsafe { is(id, CLAP_PLUGIN_FACTORY_ID) } {
        ptr::from_ref(factory).cast()
    } else {
        ptr::null()
    }
}

fn descriptor<V: View>() -> &'static PluginDescriptor {
    static DESCRIPTOR: OnceLock<PluginDescriptor> = OnceLock::new();
    DESCRIPTOR.get_or_init(PluginDescriptor::for_plugin::<Unhiss<V>>)
}

extern "C" fn plugin_count(_: *const clap_plugin_factory) -> u32 {
    1
}

extern "C" fn plugin_descriptor<V: View>(
    _: *const clap_plugin_factory,
    index: u32,
) -> *const clap_plugin_descriptor {
    if index == 0 {
        descriptor::<V>().clap_plugin_descriptor()
    } else {
        ptr::null()
    }
}

unsafe extern "C" fn create_plugin<V: View>(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    // SAFETY: hosts pass IDs as C strings.
    if host.is_null() || !unsafe { is(id, descriptor::<V>().clap_id()) } {
        return ptr::null();
    }
    let instance = Instance::new();
    // SAFETY: CLAP keeps `host` valid until the plugin is destroyed.
    let (wrapper, host) = unsafe {
        (
            wrap(&instance, || Wrapper::<Unhiss<V>>::new(host)),
            host::Host::new(host),
        )
    };
    let framework = *wrapper.clap_plugin.borrow();
    // SAFETY: `wrapper` keeps the framework's plugin alive.
    let Some(tables) = (unsafe { shim::Tables::of(&framework) }) else {
        return ptr::null();
    };
    // The framework's `destroy` takes this reference back.
    let _ = Arc::into_raw(wrapper);
    plugin::create(framework, tables, host, instance)
}
