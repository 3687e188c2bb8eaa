//! [`Config`] by [`ParamId`].

use super::ParamId;
use crate::dsp::{Canceller, Config, FrameSize, Hum, Listen, Method, Source, Window};

impl Config {
    /// The value of one parameter.
    pub fn get(&self, parameter: ParamId) -> f32 {
        match parameter {
            ParamId::Method => f32::from(self.method as u8),
            ParamId::Source => f32::from(self.source as u8),
            ParamId::Alpha => self.alpha,
            ParamId::Beta => self.beta,
            ParamId::Frame => f32::from(self.frame as u8),
            ParamId::Window => f32::from(self.window as u8),
            ParamId::Live => f32::from(self.live),
            ParamId::Smoothing => self.smoothing_percent,
            ParamId::Curve1 => self.curve_db[0],
            ParamId::Curve2 => self.curve_db[1],
            ParamId::Curve3 => self.curve_db[2],
            ParamId::Curve4 => self.curve_db[3],
            ParamId::Curve5 => self.curve_db[4],
            ParamId::Link => f32::from(self.link),
            ParamId::Learn => f32::from(self.learn),
            ParamId::Canceller => f32::from(self.canceller as u8),
            ParamId::Step => self.step,
            ParamId::Taps => self.taps as f32,
            ParamId::Tail => self.tail_ms,
            ParamId::Freeze => f32::from(self.freeze),
            ParamId::Lookahead => self.lookahead_ms,
            ParamId::Mix => self.mix_percent,
            ParamId::Listen => f32::from(self.listen as u8),
            ParamId::Bypass => f32::from(self.bypass),
            ParamId::Voice => f32::from(self.voice),
            ParamId::Hum => f32::from(self.hum as u8),
        }
    }

    /// Sets one parameter to the nearest value that it can take.
    pub fn set(&mut self, parameter: ParamId, value: f32) {
        let value = parameter.clamp(value);
        let (index, is_on) = (value as usize, value > 0.0);
        match parameter {
            ParamId::Method => self.method = Method::ALL[index],
            ParamId::Source => self.source = Source::ALL[index],
            ParamId::Alpha => self.alpha = value,
            ParamId::Beta => self.beta = value,
            ParamId::Frame => self.frame = FrameSize::ALL[index],
            ParamId::Window => self.window = Window::ALL[index],
            ParamId::Live => self.live = is_on,
            ParamId::Smoothing => self.smoothing_percent = value,
            ParamId::Curve1 => self.curve_db[0] = value,
            ParamId::Curve2 => self.curve_db[1] = value,
            ParamId::Curve3 => self.curve_db[2] = value,
            ParamId::Curve4 => self.curve_db[3] = value,
            ParamId::Curve5 => self.curve_db[4] = value,
            ParamId::Link => self.link = is_on,
            ParamId::Learn => self.learn = is_on,
            ParamId::Canceller => self.canceller = Canceller::ALL[index],
            ParamId::Step => self.step = value,
            ParamId::Taps => self.taps = index,
            ParamId::Tail => self.tail_ms = value,
            ParamId::Freeze => self.freeze = is_on,
            ParamId::Lookahead => self.lookahead_ms = value,
            ParamId::Mix => self.mix_percent = value,
            ParamId::Listen => self.listen = Listen::ALL[index],
            ParamId::Bypass => self.bypass = is_on,
            ParamId::Voice => self.voice = is_on,
            ParamId::Hum => self.hum = Hum::ALL[index],
        }
    }

    /// Whether `parameter` has any effect, given the other settings.
    pub fn uses(&self, parameter: ParamId) -> bool {
        use ParamId as P;
        let has_frame = self.frame != FrameSize::None;
        let suppresses = has_frame && self.method != Method::Off;
        match parameter {
            P::Method | P::Live => has_frame,
            P::Source | P::Alpha | P::Beta | P::Link => suppresses,
            P::Curve1 | P::Curve2 | P::Curve3 | P::Curve4 | P::Curve5 => suppresses,
            P::Window => suppresses && self.method.is_textbook() && !self.live,
            P::Smoothing => suppresses && !self.method.is_textbook(),
            P::Step | P::Freeze => self.canceller != Canceller::Off,
            P::Taps => !matches!(self.canceller, Canceller::Off | Canceller::Room),
            P::Tail => self.canceller == Canceller::Room,
            P::Frame | P::Learn | P::Canceller | P::Lookahead => true,
            P::Voice => suppresses && self.method == Method::Neural,
            P::Mix | P::Listen | P::Bypass | P::Hum => true,
        }
    }

    /// These settings, with every value in its range.
    pub(crate) fn clamped(&self) -> Self {
        let mut clamped = *self;
        for parameter in ParamId::all() {
            clamped.set(parameter, self.get(parameter));
        }
        clamped
    }
}
