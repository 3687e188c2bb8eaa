//! Takes the lines that the hum canceller subtracts out of a profile's spectrum, so that the suppressor
//! does not take them out of the music a second time.

use crate::dsp::hum::HumLines;

/// A line in a Hann layer reaches this many bins to either side, and this fraction of its frequency
/// further: the grid has drifted since the profile was learned.
const LOBE_BINS: f32 = 3.0;
const DRIFT: f32 = 0.002;
/// With less than this many times the power beside it, the profile holds no line there.
const LEAST_PROMINENCE: f32 = 2.0;
/// The fraction of a line that stays, for what the canceller misses of a real buzz under speech.
/// The scorer's `profile` and `music` suites judge this.
const RESIDUAL: f32 = 0.1;

/// Lowers each line in `powers` to the level on either side of it.
pub fn cut(powers: &mut [f32], bin_hz: f32, lines: &HumLines) {
    let spacing = lines.frequency_hz / bin_hz;
    for centre in lines.numbers().map(|k| k as f32 * spacing) {
        let reach = (LOBE_BINS + DRIFT * centre).min(0.5 * spacing);
        let [below, above] = [centre - reach, centre + reach].map(|bin| bin.round() as usize);
        let (Some(low), Some(high)) = (powers.get(below), powers.get(above)) else {
            return;
        };
        let (beside, line) = (0.5 * (low + high), &mut powers[below..=above]);
        if line.iter().sum::<f32>() > LEAST_PROMINENCE * beside * line.len() as f32 {
            line.iter_mut()
                .for_each(|power| *power = power.min(beside + RESIDUAL * *power));
        }
    }
}

/// Which of a channel's lines are cut. Every change costs a new fit of the profile, so a harmonic that
/// comes and goes stays cut.
#[derive(Clone, Copy, Default)]
pub struct HumCut {
    pub lines: Option<HumLines>,
    /// For how long the canceller has subtracted lines that are not cut.
    pending_s: f32,
}

impl HumCut {
    /// Takes what the canceller does, once a hop. New lines wait for `delay_s`, until frames no longer
    /// hold them. Returns whether the cut has changed.
    pub fn follow(&mut self, now: Option<HumLines>, hop_s: f32, delay_s: f32) -> bool {
        let Some(now) = now else {
            return std::mem::take(self).lines.is_some();
        };
        let cut = self
            .lines
            .filter(|cut| (cut.frequency_hz / now.frequency_hz - 1.0).abs() < 2.0 * DRIFT);
        let harmonics = cut.map_or(0, |cut| cut.harmonics);
        self.pending_s = if now.harmonics & !harmonics == 0 {
            0.0
        } else {
            self.pending_s + hop_s
        };
        let is_due = self.pending_s > delay_s;
        if is_due {
            let lines = HumLines {
                harmonics: harmonics | now.harmonics,
                ..now
            };
            *self = Self {
                lines: Some(lines),
                pending_s: 0.0,
            };
        }
        is_due
    }
}
