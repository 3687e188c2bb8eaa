//! The engine as a VST3 and a CLAP plugin.
//!
//! A host talks to a shim (`clap`, `vst3`), which mends what nice-plug gets wrong and passes the
//! rest on to it. The shim and the framework share one `Instance`: its `Processor` belongs to
//! the audio thread, and its [`Link`] is all that the editor and the saved state see.

mod buses;
pub(crate) mod clap;
mod framework;
mod instance;
mod link;
mod monitor;
mod notifier;
mod parameters;
mod processor;
mod replica;
mod state;
mod test_harness;
mod triple_buffer;
pub(crate) mod vst3;

use std::sync::Arc;

pub use buses::MAX_CHANNELS;
pub use link::Link;
pub use monitor::{Frame, IMPULSE_POINTS, Monitor, NOISE_POINTS, Peaks, Snapshot, noise_hz};
pub use test_harness::{Gesture, TestHarness};

/// The plugin's window. The plugin knows it only through this trait.
pub trait View: nice_plug::prelude::Editor + Sized + 'static {
    /// Called once for each instance, before any saved state is loaded and whether or not the
    /// window is ever opened.
    fn create(link: Arc<Link>) -> Option<Self>;
}

/// Defines the symbols that hosts look up in the library, for a plugin with this [`View`].
macro_rules! export {
    ($view:ty) => {
        #[doc(hidden)]
        #[unsafe(no_mangle)]
        pub static clap_entry: clap_sys::entry::clap_plugin_entry =
            $crate::plugin::clap::entry::<$view>();

        #[doc(hidden)]
        #[unsafe(no_mangle)]
        pub extern "system" fn GetPluginFactory() -> *mut std::ffi::c_void {
            $crate::plugin::vst3::factory::<$view>()
        }
    };
}
pub(crate) use export;
