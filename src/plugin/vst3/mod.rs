//! The VST3 entry point: a factory of one class, which is nice-plug's behind a [`Vst3Shim`].
#![allow(non_snake_case, reason = "VST3 names the methods")]
#![allow(
    clippy::unnecessary_cast,
    reason = "the types of VST3's constants differ by platform"
)]

/// Writes the listed methods of an interface as plain calls to the framework.
macro_rules! forward {
    ($interface:ident: $($name:ident($($argument:ident: $kind:ty),*) -> $result:ty;)+) => {$(
        unsafe fn $name(&self, $($argument: $kind),*) -> $result {
            // SAFETY: the framework's method has the same contract as this one.
            unsafe { $interface::$name(&self.framework, $($argument),*) }
        }
    )+};
}

mod activity;
mod arrangement;
mod attachment;
mod audio;
mod component;
mod controller;
mod edits;
mod gestures;
mod handler;
#[cfg_attr(any(windows, target_os = "macos"), path = "no_run_loop.rs")]
mod run_loop;
mod shim;
mod stream;
mod units;
mod view;

use super::View;
use super::framework::Unhiss;
use nice_plug::prelude::Vst3Plugin;
use nice_plug::wrapper::vst3::PluginInfo;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComWrapper, Steinberg::*};
use shim::Vst3Shim;
use std::ffi::c_void;
use std::marker::PhantomData;
use std::ptr;

/// The plugin as the framework sees it: without a window, since [`view`] opens that.
type Windowless = Unhiss<()>;

struct Factory<V>(PluginInfo, PhantomData<fn() -> V>);

impl<V: View> Class for Factory<V> {
    type Interfaces = (IPluginFactory3,);
}

/// A new reference to an `IPluginFactory`.
pub(crate) fn factory<V: View>() -> *mut c_void {
    nice_plug::wrapper::setup_logger::<Windowless>();
    let factory = Factory::<V>(PluginInfo::for_plugin::<Windowless>(), PhantomData);
    let factory = ComWrapper::new(factory).to_com_ptr::<IPluginFactory>();
    factory.map_or(ptr::null_mut(), ComPtr::into_raw).cast()
}

/// Answers a question about class `index`.
///
/// # Safety
///
/// `out` is null, or has room for a `T`.
unsafe fn answer<T>(index: i32, out: *mut T, value: T) -> tresult {
    if index != 0 || out.is_null() {
        return kInvalidArgument;
    }
    // SAFETY: as the caller promises.
    unsafe { out.write(value) };
    kResultOk
}

impl<V: View> IPluginFactoryTrait for Factory<V> {
    unsafe fn getFactoryInfo(&self, out: *mut PFactoryInfo) -> tresult {
        // SAFETY: the host provides the room.
        unsafe { answer(0, out, self.0.create_factory_info()) }
    }

    unsafe fn countClasses(&self) -> i32 {
        1
    }

    unsafe fn getClassInfo(&self, index: i32, out: *mut PClassInfo) -> tresult {
        // SAFETY: the host provides the room.
        unsafe { answer(index, out, self.0.create_class_info()) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        out: *mut *mut c_void,
    ) -> tresult {
        // SAFETY: a class ID is 16 bytes long.
        let class = unsafe { class.cast::<[u8; 16]>().as_ref() };
        if class != Some(&Windowless::PLATFORM_VST3_CLASS_ID)
            || interface.is_null()
            || out.is_null()
        {
            return kInvalidArgument;
        }
        let Some(shim) = ComWrapper::new(Vst3Shim::<V>::new()).to_com_ptr::<FUnknown>() else {
            return kNoInterface;
        };
        // SAFETY: `shim` is a live object. The query adds the reference that the host gets.
        unsafe { ((*(*shim.as_ptr()).vtbl).queryInterface)(shim.as_ptr(), interface.cast(), out) }
    }
}

impl<V: View> IPluginFactory2Trait for Factory<V> {
    unsafe fn getClassInfo2(&self, index: i32, out: *mut PClassInfo2) -> tresult {
        // SAFETY: the host provides the room.
        unsafe { answer(index, out, self.0.create_class_info_2()) }
    }
}

impl<V: View> IPluginFactory3Trait for Factory<V> {
    unsafe fn getClassInfoUnicode(&self, index: i32, out: *mut PClassInfoW) -> tresult {
        // SAFETY: the host provides the room.
        unsafe { answer(index, out, self.0.create_class_info_unicode()) }
    }

    unsafe fn setHostContext(&self, _host: *mut FUnknown) -> tresult {
        kResultOk
    }
}

/// The hooks that a host looks up by name when it loads and unloads the library. There is nothing
/// to do in them, but hosts refuse a library without them.
macro_rules! module_hooks {
    ($platform:meta, $load:ident($($handle:ty)?), $unload:ident) => {
        #[cfg($platform)]
        #[unsafe(no_mangle)]
        extern "system" fn $load($(_: $handle)?) -> bool {
            true
        }

        #[cfg($platform)]
        #[unsafe(no_mangle)]
        extern "system" fn $unload() -> bool {
            true
        }
    };
}

module_hooks!(
    all(unix, not(target_os = "macos")),
    ModuleEntry(*mut c_void),
    ModuleExit
);
module_hooks!(target_os = "macos", bundleEntry(*mut c_void), bundleExit);
module_hooks!(windows, InitDll(), ExitDll);
