//! Everything that a user can choose, as plain values.

use super::ParamId;
use super::stft::{Grid, MAX_FRAME, MIN_FRAME, Shape};

/// Where the five points of the reduction curve lie, in hertz.
pub const CURVE_HZ: [f32; 5] = [60.0, 250.0, 1000.0, 4000.0, 12_000.0];

/// The frame that [`FrameSize::Auto`] aims at: long enough to part a low voice's harmonics.
const AUTO_FRAME_S: f32 = 0.043;
/// The longest hop in live mode: 128 samples at 44.1 kHz. The latency is two of them.
const LIVE_HOP_S: f64 = 128.0 / 44_100.0;

/// Declares a list of choices, with the names that hosts and the command line know them by.
macro_rules! choices {
    ($(#[$doc:meta])* $name:ident { $($(#[$each:meta])* $variant:ident = $id:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $name {
            $($(#[$each])* $variant,)*
        }

        impl $name {
            /// Every choice, in the order that hosts store.
            pub const ALL: &'static [Self] = &[$(Self::$variant),*];
            /// The choices' names, in the same order.
            pub const IDS: &'static [&'static str] = &[$($id),*];

            /// This choice's name.
            pub fn id(self) -> &'static str {
                Self::IDS[self as usize]
            }
        }
    };
}

choices! {
    /// The rule that turns each bin down.
    Method {
        /// No suppression, at the same latency.
        Off = "off",
        /// The textbook's magnitude subtraction. Choose it to study, or with a high alpha.
        Magnitude = "magnitude",
        /// The textbook's power subtraction: gentler, and it leaves more noise.
        Power = "power",
        /// The textbook's Wiener gain.
        Wiener = "wiener",
        /// A classical rule without musical noise. Choose it where the processor is short.
        Smooth = "smooth",
        /// A small network. It measures best on nearly everything.
        Neural = "neural",
    }
}

choices! {
    /// Where the noise estimate comes from.
    Source {
        /// The profile if there is one, else the tracker; plus what the canceller leaves.
        Auto = "auto",
        /// Only the profile. With none, nothing is suppressed.
        Profile = "profile",
        /// Only the tracker, for a noise that changes.
        Track = "track",
        /// The sidechain, for a noise that a second microphone hears.
        Sidechain = "sidechain",
    }
}

choices! {
    /// The length of the suppressor's frame. Longer ones part close tones, and add latency.
    FrameSize {
        /// The power of two nearest 43 ms.
        Auto = "auto",
        /// No suppressor at all, for a canceller without latency.
        None = "none",
        /// 256 samples.
        N256 = "256",
        /// 512 samples.
        N512 = "512",
        /// 1024 samples.
        N1024 = "1024",
        /// 2048 samples.
        N2048 = "2048",
        /// 4096 samples.
        N4096 = "4096",
        /// 8192 samples.
        N8192 = "8192",
        /// 16384 samples.
        N16384 = "16384",
    }
}

choices! {
    /// The window of the magnitude, power and Wiener methods.
    Window {
        /// The usual choice.
        Hann = "hann",
        /// Parts close tones a little better, and leaks more far away.
        Hamming = "hamming",
        /// Leaks least: for a weak signal beside a strong tone.
        Blackman = "blackman",
        /// No taper, to hear why there should be one.
        Rectangular = "rectangular",
    }
}

choices! {
    /// The filter that predicts the sidechain's spill.
    Canceller {
        /// The sidechain cancels nothing.
        Off = "off",
        /// The textbook's least mean squares. Its step has to suit the sidechain's level.
        Lms = "lms",
        /// Least mean squares, normalised by the sidechain's level.
        Nlms = "nlms",
        /// Recursive least squares: quick on a short path.
        Rls = "rls",
        /// A Kalman filter for real rooms, while the performer plays.
        Room = "room",
    }
}

choices! {
    /// What the output carries.
    Listen {
        /// The cleaned signal.
        Output = "output",
        /// The input less the cleaned signal.
        Removed = "removed",
    }
}

choices! {
    /// When mains hum is subtracted.
    Hum {
        /// With smooth and neural, unless the frame is none.
        Auto = "auto",
        /// Never.
        Off = "off",
        /// With any method.
        On = "on",
    }
}

/// The value of every [`ParamId`], which holds its range and its help text.
///
/// The engine brings values that are out of range, or not numbers, back into range. Later
/// releases may add fields, so start from [`Config::default`] or a [`Preset`](super::Preset).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Config {
    /// The gain rule.
    pub method: Method,
    /// Where the noise estimate comes from.
    pub source: Source,
    /// How many times the noise estimate is taken; 0 changes nothing.
    pub alpha: f32,
    /// The least gain of a bin: 0.1 is a reduction of 20 dB.
    pub beta: f32,
    /// The suppressor's frame.
    pub frame: FrameSize,
    /// The window of the magnitude, power and Wiener methods.
    pub window: Window,
    /// Trades some quality for a latency under 6 ms.
    pub live: bool,
    /// From quick and detailed at 0 to slow and steady at 100.
    pub smoothing_percent: f32,
    /// Added to the reduction at [`CURVE_HZ`].
    pub curve_db: [f32; 5],
    /// The same gains on all channels.
    pub link: bool,
    /// A capture starts when this turns on, and becomes the profile when it turns off.
    pub learn: bool,
    /// The filter on the sidechain.
    pub canceller: Canceller,
    /// How fast the canceller adapts: μ in LMS and NLMS.
    pub step: f32,
    /// The length of LMS, NLMS and RLS, in samples.
    pub taps: usize,
    /// The length of the room canceller.
    pub tail_ms: f32,
    /// Keeps cancelling, and stops adapting.
    pub freeze: bool,
    /// Delays the main input by whole milliseconds, for a sidechain that comes late.
    pub lookahead_ms: f32,
    /// The share of the cleaned signal, against the aligned input.
    pub mix_percent: f32,
    /// What the output carries.
    pub listen: Listen,
    /// Passes the input through, at the same latency.
    pub bypass: bool,
    /// With the neural method, takes all that is not a voice for noise.
    pub voice: bool,
    /// When mains hum is subtracted.
    pub hum: Hum,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            method: Method::Neural,
            source: Source::Auto,
            alpha: 1.0,
            beta: 0.1,
            frame: FrameSize::Auto,
            window: Window::Hann,
            live: false,
            smoothing_percent: 50.0,
            curve_db: [0.0; 5],
            link: true,
            learn: false,
            canceller: Canceller::Room,
            step: 0.005,
            taps: 64,
            tail_ms: 400.0,
            freeze: false,
            lookahead_ms: 0.0,
            mix_percent: 100.0,
            listen: Listen::Output,
            bypass: false,
            voice: false,
            hum: Hum::Auto,
        }
    }
}

impl Method {
    /// Whether the gain is a formula of one bin in one frame, as in the textbooks.
    pub(crate) fn is_textbook(self) -> bool {
        matches!(self, Self::Magnitude | Self::Power | Self::Wiener)
    }
}

impl Config {
    /// The length of the suppressor's frame, or `None` without a suppressor.
    ///
    /// Live mode takes a frame at every short hop, so it stops at twice the automatic length.
    pub fn frame_samples(&self, sample_rate: f32) -> Option<usize> {
        let nearest = (AUTO_FRAME_S * sample_rate).log2().round().exp2() as usize;
        let auto = nearest.clamp(MIN_FRAME, MAX_FRAME);
        let frame = match self.frame {
            FrameSize::None => return None,
            FrameSize::Auto => auto,
            size => MIN_FRAME << (size as usize - FrameSize::N256 as usize),
        };
        Some(if self.live {
            frame.min(2 * auto)
        } else {
            frame
        })
    }

    /// By how many samples the output follows the input.
    pub fn latency_samples(&self, sample_rate: f32) -> usize {
        self.lookahead_samples(sample_rate)
            + self.grid(sample_rate).map_or(0, Grid::latency_samples)
    }

    /// Whether the hum canceller looks for hum.
    pub fn cancels_hum(&self) -> bool {
        match self.hum {
            Hum::Auto => {
                matches!(self.method, Method::Smooth | Method::Neural)
                    && self.frame != FrameSize::None
            }
            Hum::Off => false,
            Hum::On => true,
        }
    }

    pub(crate) fn lookahead_samples(&self, sample_rate: f32) -> usize {
        let whole_ms = ParamId::Lookahead.clamp(self.lookahead_ms);
        (f64::from(whole_ms) * f64::from(sample_rate) / 1000.0).round() as usize
    }

    pub(crate) fn grid(&self, sample_rate: f32) -> Option<Grid> {
        let frame = self.frame_samples(sample_rate)?;
        let live_hop = ((LIVE_HOP_S * f64::from(sample_rate) + 1e-6) as usize).max(4);
        let hop = if self.live {
            1 << live_hop.ilog2()
        } else {
            frame
        };
        Some(Grid {
            sample_rate,
            frame,
            hop: hop.min(frame / 4),
            is_live: self.live,
        })
    }

    /// The analysis window that the chosen method has on `grid`.
    pub(crate) fn shape(&self, grid: Grid) -> Shape {
        if self.method.is_textbook() && !grid.is_live {
            Shape::Textbook(self.window)
        } else {
            Shape::own(grid)
        }
    }
}
