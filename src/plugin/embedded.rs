//! The plugin inside a program of our own, with no host and no framework.

use super::instance::Instance;
use super::link::Link;
use crate::dsp::Layout;
use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::{GuiContextInner, ParamPtr, PluginApi, PluginState};
use std::sync::Arc;

/// One instance. Of `activate`, `pause` and `process`, only one may be under way at a time.
pub struct Embedded(Arc<Instance>);

impl Default for Embedded {
    fn default() -> Self {
        Self::new()
    }
}

impl Embedded {
    /// It gives silence until it is activated.
    pub fn new() -> Self {
        Self(Instance::new())
    }

    pub fn link(&self) -> Arc<Link> {
        Arc::clone(&self.0.link)
    }

    /// What an editor takes for its host.
    pub fn gui_context(&self) -> GuiContext {
        GuiContext::new(Arc::new(ImmediateEdits(self.link())))
    }

    /// Prepares for `layout`, keeping what was learned, and says whether that worked. It allocates.
    pub fn activate(&self, layout: Layout) -> bool {
        self.0.activate(layout)
    }

    /// To be called when the audio has stopped.
    pub fn pause(&self) {
        self.0.pause();
    }

    /// The audio callback, in place.
    pub fn process(&self, main: &mut [&mut [f32]], sidechain: &[&[f32]]) {
        self.0.process(main, sidechain, true);
    }
}

/// With no automation to record, an edit only has to be applied.
struct ImmediateEdits(Arc<Link>);

impl GuiContextInner for ImmediateEdits {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Standalone
    }

    unsafe fn raw_set_parameter_normalized(&self, pointer: ParamPtr, position: f32) {
        if let Some(parameter) = self.0.parameters.owner(pointer) {
            self.0.parameters.set_position(parameter, position);
        }
    }

    unsafe fn raw_begin_set_parameter(&self, _: ParamPtr) {}

    unsafe fn raw_end_set_parameter(&self, _: ParamPtr) {}

    fn get_state(&self) -> PluginState {
        self.0
            .state_at(|parameter| self.0.parameters.position(parameter))
    }

    fn set_state(&self, state: PluginState) {
        self.0
            .load_state(&serde_json::to_vec(&state).unwrap_or_default());
    }

    fn request_restart(&self) {}
}
