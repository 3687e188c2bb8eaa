//! On Windows and macOS the window runs on the host's main thread, and needs no way to it.

use super::handler::Waker;
use nice_plug::wrapper::vst3::vst3::ComPtr;
use nice_plug::wrapper::vst3::vst3::Steinberg::IPlugFrame;

pub(super) struct Registration;

impl Registration {
    pub fn new(_: Option<ComPtr<IPlugFrame>>, _: impl Fn() + 'static) -> Option<Self> {
        Some(Self)
    }

    pub fn waker(&self) -> Option<Waker> {
        None
    }
}
