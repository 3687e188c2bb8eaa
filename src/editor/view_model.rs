//! What the plugin is doing, as far as the window can tell.
//!
//! A host may stop calling the plugin at any time, and the last snapshot then goes stale. So all
//! that can be known without audio comes from the settings and the profile.

use std::time::Duration;

use egui::Context;

use super::analysis::{
    Analyser, FLOOR_DB, HOP_SECONDS, Levels, METER_FALL_DB_PER_SECOND, Meter, noise_levels,
};
use crate::dsp::{Canceller, CaptureStatus, Config, HumStatus, Listen, NoiseOrigin, Status};
use crate::plugin::{Link, MAX_CHANNELS, Snapshot};

/// After so long without a block, the host is taken to have stopped processing.
const IDLE_SECONDS: f64 = 0.4;
/// A sidechain below this level is taken to carry nothing.
const SILENT_SIDECHAIN_DB: f32 = -90.0;
/// A performer hides the canceller's depth, which shows in the pauses. So its figure falls slowly.
const CANCELLED_FALL_DB_PER_SECOND: f32 = 1.0;
/// Less than this is within the canceller's own error.
pub const NOTICEABLE_DB: f32 = 1.0;
/// Audio that has passed with Learn on, by when the engine must have reported a capture.
const CAPTURE_STARTS_WITHIN_SECONDS: f32 = 1.0;
/// A response with no greater tap than this counts as nothing learned.
const LEAST_TAP: f32 = 1e-6;
/// Less than this of a capture is not worth a word when it is left out.
const LEAST_LEFT_OUT_SECONDS: f32 = 0.05;
/// The longest gap between frames that meters and traces fall by.
const LONGEST_STEP_SECONDS: f32 = 0.25;

#[derive(Clone, Copy, PartialEq)]
pub enum Learning {
    Off,
    /// With the seconds of noise that have been kept so far.
    Capturing(f32),
    /// On in a restored project, which starts no capture.
    LeftOn,
}

pub struct ViewModel {
    pub settings: Config,
    pub analyser: Analyser,
    pub input_meter: Meter,
    pub output_meter: Meter,
    pub origin: NoiseOrigin,
    /// The noise estimate on the display's axis, if the suppressor has one.
    pub noise: Option<Levels>,
    /// The length of the profile, if there is one.
    pub profile_seconds: Option<f32>,
    /// Whether there was another before it, which can be had back.
    pub has_old_profile: bool,
    /// The spectrum of the capture under way.
    pub captured: Option<Levels>,
    /// The sidechain's peak level, falling steadily.
    pub sidechain_db: f32,
    /// The best that the canceller has recently done.
    pub cancelled_db: f32,
    pub snapshot: Option<Snapshot>,
    /// Audio that has arrived since Learn went on.
    pub seconds_under_learn: f32,
    /// Whether the host is sending audio, silent or not.
    pub is_processing: bool,
    last_block_time: f64,
    last_frame_time: f64,
}

impl ViewModel {
    pub fn new(link: &Link) -> Self {
        Self {
            settings: link.settings(),
            analyser: Analyser::new(link.sample_rate()),
            input_meter: Meter::default(),
            output_meter: Meter::default(),
            origin: NoiseOrigin::None,
            noise: None,
            profile_seconds: None,
            has_old_profile: false,
            captured: None,
            sidechain_db: FLOOR_DB,
            cancelled_db: 0.0,
            snapshot: None,
            seconds_under_learn: 0.0,
            is_processing: false,
            last_block_time: f64::NEG_INFINITY,
            last_frame_time: 0.0,
        }
    }

    /// Takes in what has happened since the last frame, and asks for another while anything moves.
    pub fn update(&mut self, context: &Context, link: &Link, settings: Config) {
        let now = context.input(|input| input.time);
        let step_seconds = ((now - self.last_frame_time) as f32).min(LONGEST_STEP_SECONDS);
        self.last_frame_time = now;
        if settings.learn && !self.settings.learn {
            self.seconds_under_learn = 0.0;
        }
        self.settings = settings;
        self.take_audio(link, now, step_seconds);

        self.take_snapshot(link);
        let peaks = link.monitor().take_peaks();
        let channels = self
            .snapshot
            .as_ref()
            .map_or(2, |snapshot| snapshot.channels.clamp(1, MAX_CHANNELS));
        self.input_meter
            .update(&peaks.input_channels[..channels], now, step_seconds);
        self.output_meter
            .update(&peaks.output_channels[..channels], now, step_seconds);
        let peak_db = 20.0 * peaks.sidechain.log10();
        let fallen_db = self.sidechain_db - METER_FALL_DB_PER_SECOND * step_seconds;
        self.sidechain_db = fallen_db.max(peak_db).max(FLOOR_DB);

        let fallen_db = self.cancelled_db - CANCELLED_FALL_DB_PER_SECOND * step_seconds;
        // Only the room canceller can tell that it is cancelling under a loud performer.
        let may_cancel =
            self.status().alignment.is_cancelling || settings.canceller != Canceller::Room;
        self.cancelled_db = if may_cancel && self.response().is_some() && self.has_sidechain() {
            fallen_db.max(self.status().cancel.cancelled_db).max(0.0)
        } else {
            0.0
        };

        let meters_move = !self.input_meter.is_at_rest() || !self.output_meter.is_at_rest();
        if !self.analyser.is_at_rest() || meters_move || self.sidechain_db > FLOOR_DB {
            // Sound wakes the window by itself. This lets it fall to rest when the sound ends.
            context.request_repaint_after(Duration::from_secs_f32(2.0 * HOP_SECONDS));
        }
    }

    fn take_snapshot(&mut self, link: &Link) {
        let profile = link.profile();
        self.profile_seconds = (!profile.is_empty()).then(|| profile.seconds());
        self.origin = NoiseOrigin::of(&self.settings, &profile);
        self.has_old_profile = link.previous_profile().is_some_and(|old| !old.is_empty());
        self.snapshot = link.monitor().snapshot();
        let captured = self
            .snapshot
            .as_ref()
            .and_then(|snapshot| snapshot.capture.as_ref());
        self.captured = captured.filter(|_| self.settings.learn).map(noise_levels);
        let current = self.snapshot.as_ref().filter(|snapshot| {
            snapshot.status.noise == self.origin && snapshot.status.profile_s == profile.seconds()
        });
        // While audio runs, a snapshot that is behind is about to be replaced.
        if current.is_some() || !self.is_processing {
            self.noise = current
                .and_then(|snapshot| snapshot.noise.as_ref())
                .map(noise_levels);
        }
    }

    fn take_audio(&mut self, link: &Link, now: f64, step_seconds: f32) {
        let sample_rate = link.sample_rate();
        if sample_rate != self.sample_rate() {
            self.analyser.set_sample_rate(sample_rate);
        }
        let latency_samples = self.settings.latency_samples(sample_rate);
        self.analyser.is_output_removed =
            self.settings.listen == Listen::Removed && !self.settings.bypass;
        link.monitor().drain(|frames| {
            for frame in frames {
                self.analyser
                    .push(frame.input, frame.output, latency_samples);
            }
            self.last_block_time = now;
            if self.settings.learn {
                self.seconds_under_learn += frames.len() as f32 / sample_rate;
            }
        });
        self.is_processing = now - self.last_block_time < IDLE_SECONDS;
        if !self.is_processing && !self.analyser.is_at_rest() {
            self.analyser.push_silence(step_seconds, latency_samples);
        }
    }

    pub fn sample_rate(&self) -> f32 {
        self.analyser.sample_rate()
    }

    pub fn has_input(&self) -> bool {
        self.is_processing && self.analyser.input.is_sounding()
    }

    pub fn has_sidechain(&self) -> bool {
        self.sidechain_db > SILENT_SIDECHAIN_DB
    }

    pub fn is_playing(&self) -> bool {
        self.is_processing
            && self
                .snapshot
                .as_ref()
                .is_some_and(|snapshot| snapshot.playing)
    }

    /// The engine's status in the last snapshot.
    pub fn status(&self) -> Status {
        self.snapshot
            .as_ref()
            .map(|snapshot| snapshot.status)
            .unwrap_or_default()
    }

    /// That status, unless the profile has been replaced since.
    pub fn profile_status(&self) -> Option<Status> {
        Some(self.status()).filter(|status| Some(status.profile_s) == self.profile_seconds)
    }

    /// The capture under way, or else the one that made the profile.
    pub fn capture(&self) -> Option<CaptureStatus> {
        match (self.settings.learn, self.status().learning_s) {
            (true, Some(_)) => self.status().capture,
            (false, None) => self.profile_status()?.capture,
            _ => None,
        }
    }

    pub fn left_out_seconds(&self) -> Option<f32> {
        Some(self.capture()?.left_out_s).filter(|&seconds| seconds >= LEAST_LEFT_OUT_SECONDS)
    }

    /// The hum that is being subtracted.
    pub fn hum(&self) -> Option<HumStatus> {
        self.status()
            .hum
            .filter(|_| self.settings.cancels_hum() && self.has_input())
    }

    /// Whether spill is being subtracted.
    pub fn is_cancelling(&self) -> bool {
        let is_told = self.has_sidechain() && self.status().alignment.is_cancelling;
        self.response().is_some() && (is_told || self.cancelled_db >= NOTICEABLE_DB)
    }

    /// How much quieter the cleaned signal is than the input, while there is one.
    pub fn removed_db(&self) -> Option<f32> {
        self.has_input().then_some(self.analyser.removed.level_db)
    }

    /// The impulse response and the milliseconds that it spans, if the canceller has learned one.
    pub fn response(&self) -> Option<(&[f32], f32)> {
        let snapshot = self.snapshot.as_ref()?;
        let is_learned = snapshot.impulse.iter().any(|tap| tap.abs() > LEAST_TAP);
        let is_on = self.settings.canceller != Canceller::Off;
        (is_on && is_learned).then_some((&snapshot.impulse, snapshot.impulse_ms))
    }

    pub fn learning(&self) -> Learning {
        let status = self.status();
        match status.learning_s {
            _ if !self.settings.learn => Learning::Off,
            Some(seconds) => Learning::Capturing(status.capture.map_or(seconds, |c| c.kept_s)),
            None if self.seconds_under_learn > CAPTURE_STARTS_WITHIN_SECONDS => Learning::LeftOn,
            None => Learning::Capturing(0.0),
        }
    }
}
