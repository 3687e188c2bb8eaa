//! The first release's way in, kept as a thin layer over [`Config`] and [`ParamId`](super::ParamId).
//!
//! Programs build [`Settings`] field by field and match on [`Parameter`] without a wildcard, so
//! neither can take a new parameter.

mod parameter;
mod settings;

use super::{Config, Engine, Layout, LayoutError, Preset};
pub use parameter::Parameter;
pub use settings::Settings;

impl Engine {
    /// [`with_config`](Self::with_config), with the defaults for all that `settings` lacks.
    pub fn new(layout: Layout, settings: &Settings) -> Result<Self, LayoutError> {
        Self::with_config(layout, &Config::from(*settings))
    }

    /// The part of [`config`](Self::config) that [`Settings`] has.
    pub fn settings(&self) -> &Settings {
        &self.released_settings
    }

    /// [`configure`](Self::configure), leaving all that `settings` lacks as it is.
    pub fn set(&mut self, settings: &Settings) {
        self.configure(&settings.over(*self.config()));
    }
}

impl Preset {
    /// The part of [`config`](Self::config) that [`Settings`] has.
    pub fn settings(&self) -> Settings {
        self.config().into()
    }
}
