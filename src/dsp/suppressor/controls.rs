//! The settings as they apply to one frame.

use crate::dsp::stft::{Grid, Shape};
use crate::dsp::{Canceller, Config, Method, NoiseOrigin, Profile, Source};

/// The time constant with which alpha and the floor follow a change.
const GLIDE_S: f32 = 0.008;

/// Taken when a frame ends, and held while it is worked on.
#[derive(Clone, Copy)]
pub struct Controls {
    pub method: Method,
    pub origin: NoiseOrigin,
    pub shape: Shape,
    pub alpha: f32,
    pub beta: f32,
    pub curve_db: [f32; 5],
    pub smoothing: f32,
    pub is_voice: bool,
    pub is_linked: bool,
    /// Whether the estimate follows a noise that outgrows the profile.
    pub follows_growth: bool,
    pub is_cancelling: bool,
    /// Whether what the canceller leaves is part of the noise.
    pub takes_residual_echo: bool,
}

impl Controls {
    pub fn new(settings: &Config, grid: Grid, profile: &Profile) -> Self {
        Self {
            method: settings.method,
            origin: NoiseOrigin::of(settings, profile),
            shape: settings.shape(grid),
            alpha: settings.alpha,
            beta: settings.beta,
            curve_db: settings.curve_db,
            smoothing: settings.smoothing_percent / 100.0,
            is_voice: settings.voice && settings.method == Method::Neural,
            is_linked: settings.link,
            follows_growth: settings.source == Source::Auto && !settings.method.is_textbook(),
            is_cancelling: settings.canceller != Canceller::Off,
            takes_residual_echo: matches!(settings.source, Source::Auto | Source::Sidechain),
        }
    }

    /// Holds alpha and the floor back towards their values in the frame before. Without that, the
    /// short hops of live mode would turn automation into audible steps.
    pub fn glide_from(&mut self, before: &Self, grid: Grid) {
        let decay = grid.decay(GLIDE_S);
        let glide = |value: &mut f32, before: f32, near: f32| {
            if (before - *value).abs() > near {
                *value += decay * (before - *value);
            }
        };
        glide(&mut self.alpha, before.alpha, 1e-3);
        let near_beta = 1e-3 * self.beta;
        glide(&mut self.beta, before.beta, near_beta);
        for (db, before_db) in self.curve_db.iter_mut().zip(before.curve_db) {
            glide(db, before_db, 0.01);
        }
    }

    /// Whether any gain can be below 1.
    pub fn suppresses(&self) -> bool {
        self.origin != NoiseOrigin::None && self.alpha > 0.0
    }
}
