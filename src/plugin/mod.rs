//! The engine as a VST3 and a CLAP plugin.
//!
//! A host talks to a shim (`clap`, `vst3`), which mends what nice-plug gets wrong and passes the
//! rest on to it. The shim and the framework share one `Instance`: its `Processor` belongs to
//! the audio thread, and its [`Link`] is all that the editor and the saved state see.

mod buses;
pub(crate) mod clap;
mod embedded;
mod framework;
mod instance;
mod learn_gate;
mod link;
mod monitor;
mod notifier;
mod parameters;
mod path_sync;
mod processor;
mod replica;
mod state;
mod test_harness;
mod triple_buffer;
pub(crate) mod vst3;

use nice_plug::editor::Editor;
use nice_plug::editor::dpi::NativeSize;
use std::sync::Arc;

pub use buses::MAX_CHANNELS;
pub use embedded::Embedded;
pub use link::Link;
pub use monitor::{Frame, IMPULSE_POINTS, Monitor, NOISE_POINTS, Peaks, Snapshot, noise_hz};
pub use test_harness::{Gesture, TestHarness};

/// The plugin's window. The plugin knows it only through this trait.
pub trait View: Editor + Sized + 'static {
    /// Called once for each instance, before any saved state is loaded and whether or not the
    /// window is ever opened. `None` on a system where it could not open.
    fn create(link: Arc<Link>) -> Option<Self>;

    /// Takes the host's scale for the next opening, and says whether it is a usable one.
    fn suggest_scale(&self, scale: f64) -> bool;

    /// The allowed size that is nearest to `size`.
    fn constrain(&self, size: NativeSize<u32>) -> NativeSize<u32>;

    /// For a host that lets no window go under the size that it is told first: has the window
    /// that has just opened give its least size once, and ask for its own when it is drawn.
    fn start_small(&self) {}
}

/// No window.
impl View for () {
    fn create(_: Arc<Link>) -> Option<Self> {
        None
    }

    fn suggest_scale(&self, _: f64) -> bool {
        false
    }

    fn constrain(&self, size: NativeSize<u32>) -> NativeSize<u32> {
        size
    }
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
