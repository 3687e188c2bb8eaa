//! [`Settings`] by [`Parameter`].

use super::Parameter;
use crate::dsp::{Canceller, FrameSize, Listen, Method, Settings, Source, Window};

impl Settings {
    /// The value of one parameter.
    pub fn get(&self, parameter: Parameter) -> f32 {
        match parameter {
            Parameter::Method => f32::from(self.method as u8),
            Parameter::Source => f32::from(self.source as u8),
            Parameter::Alpha => self.alpha,
            Parameter::Beta => self.beta,
            Parameter::Frame => f32::from(self.frame as u8),
            Parameter::Window => f32::from(self.window as u8),
            Parameter::Live => f32::from(self.live),
            Parameter::Smoothing => self.smoothing_percent,
            Parameter::Curve1 => self.curve_db[0],
            Parameter::Curve2 => self.curve_db[1],
            Parameter::Curve3 => self.curve_db[2],
            Parameter::Curve4 => self.curve_db[3],
            Parameter::Curve5 => self.curve_db[4],
            Parameter::Link => f32::from(self.link),
            Parameter::Learn => f32::from(self.learn),
            Parameter::Canceller => f32::from(self.canceller as u8),
            Parameter::Step => self.step,
            Parameter::Taps => self.taps as f32,
            Parameter::Tail => self.tail_ms,
            Parameter::Freeze => f32::from(self.freeze),
            Parameter::Lookahead => self.lookahead_ms,
            Parameter::Mix => self.mix_percent,
            Parameter::Listen => f32::from(self.listen as u8),
            Parameter::Bypass => f32::from(self.bypass),
        }
    }

    /// Sets one parameter to the nearest value that it can take.
    pub fn set(&mut self, parameter: Parameter, value: f32) {
        let value = parameter.clamp(value);
        let (index, is_on) = (value as usize, value > 0.0);
        match parameter {
            Parameter::Method => self.method = Method::ALL[index],
            Parameter::Source => self.source = Source::ALL[index],
            Parameter::Alpha => self.alpha = value,
            Parameter::Beta => self.beta = value,
            Parameter::Frame => self.frame = FrameSize::ALL[index],
            Parameter::Window => self.window = Window::ALL[index],
            Parameter::Live => self.live = is_on,
            Parameter::Smoothing => self.smoothing_percent = value,
            Parameter::Curve1 => self.curve_db[0] = value,
            Parameter::Curve2 => self.curve_db[1] = value,
            Parameter::Curve3 => self.curve_db[2] = value,
            Parameter::Curve4 => self.curve_db[3] = value,
            Parameter::Curve5 => self.curve_db[4] = value,
            Parameter::Link => self.link = is_on,
            Parameter::Learn => self.learn = is_on,
            Parameter::Canceller => self.canceller = Canceller::ALL[index],
            Parameter::Step => self.step = value,
            Parameter::Taps => self.taps = index,
            Parameter::Tail => self.tail_ms = value,
            Parameter::Freeze => self.freeze = is_on,
            Parameter::Lookahead => self.lookahead_ms = value,
            Parameter::Mix => self.mix_percent = value,
            Parameter::Listen => self.listen = Listen::ALL[index],
            Parameter::Bypass => self.bypass = is_on,
        }
    }

    /// Whether `parameter` has any effect, given the other settings.
    pub fn uses(&self, parameter: Parameter) -> bool {
        use Parameter as P;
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
            P::Mix | P::Listen | P::Bypass => true,
        }
    }

    /// These settings, with every value in its range.
    pub(crate) fn clamped(&self) -> Self {
        let mut clamped = *self;
        for parameter in Parameter::ALL {
            clamped.set(parameter, self.get(parameter));
        }
        clamped
    }
}
