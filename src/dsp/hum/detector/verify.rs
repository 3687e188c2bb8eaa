//! Decides whether the lines at a proposed frequency are hum, or notes that happen to lie there.

use std::f32::consts::TAU;

use super::line_fit::LineFit;
use super::spectrogram::{Analysis, Spectrogram};
use crate::dsp::stft::Complex32;

/// The harmonics that the detector looks at.
pub const HARMONICS: usize = 20;
/// A line is present with this much evidence, in nats, and at most so many frames too quiet for it.
const PRESENT_EVIDENCE: f32 = 7.0;
const PRESENT_EVIDENCE_PER_S: f32 = 2.5;
const MAX_ABSENCES: f32 = 1.0;
/// Over the frames, its level changes by less than this fraction and its phase by less than this many
/// radians; or the change is within so many standard deviations of none.
const MAX_GROWTH: f32 = 0.2;
const MAX_TURN: f32 = 0.5;
const DEVIATIONS: f32 = 2.5;
/// A first or second harmonic with this much evidence needs no other.
const LONE_EVIDENCE: f32 = 45.0;
/// The lines that it takes otherwise: with one of the first three among them, and without.
const LINES_WITH_LOW: u32 = 3;
const LINES_WITHOUT_LOW: u32 = 5;
/// Lines that are fainter in all than −100 dBFS or than this fraction of the quietest frame, are not
/// worth subtracting.
const LEAST_POWER: f32 = 1e-10;
const MASKED: f32 = 3e-4;
/// The most power by which a line may differ between two bins, over its own.
const MAX_BIN_MISMATCH: f32 = 0.3;

/// Hum that has been found.
pub struct Detection {
    pub hz: f32,
    pub hz_variance: f32,
    /// How long ago the middle of the frames was.
    pub age_s: f32,
    /// Of each harmonic that is present: its phasor at the next input sample, and that one's variance.
    pub phasors: [Option<(Complex32, f32)>; HARMONICS],
}

impl Detection {
    pub fn power(&self) -> f32 {
        let present = self.phasors.iter().flatten();
        present.map(|(phasor, _)| 0.5 * phasor.norm_sqr()).sum()
    }

    pub fn harmonics(&self) -> usize {
        self.phasors.iter().flatten().count()
    }

    /// Whether it has the fundamental, or more odd harmonics than may be there by chance.
    pub fn has_odd_harmonics(&self) -> bool {
        self.phasors[0].is_some() || self.phasors.iter().step_by(2).flatten().count() >= 2
    }
}

/// The newest frames of a spectrogram.
pub struct Excerpt<'a> {
    pub spectrogram: &'a Spectrogram,
    pub analysis: &'a Analysis,
    pub frames: usize,
}

impl Excerpt<'_> {
    /// Refines `hz` on the harmonics in `likely`, where bit `k` is harmonic `k`, and judges the result.
    pub fn verify(&self, mut hz: f32, likely: u32) -> Option<Detection> {
        let mut hz_variance = 0.0;
        for _ in 0..2 {
            let (error_hz, variance) = self.frequency_error(hz, likely)?;
            (hz, hz_variance) = (hz + error_hz, variance);
        }
        let is_line = |(k, fit): &(usize, LineFit)| {
            self.is_steady(fit) && !self.is_alias(*k as f32 * hz, fit)
        };
        let mut phasors = [None; HARMONICS];
        let (mut present, mut is_lone_enough, mut power) = (0, false, 0.0);
        for (k, fit) in self.fits(hz, u32::MAX).filter(is_line) {
            phasors[k - 1] = Some((fit.phasor, fit.variance));
            present |= 1 << k;
            is_lone_enough |= k <= 2 && fit.evidence > LONE_EVIDENCE;
            power += 0.5 * fit.phasor.norm_sqr();
        }
        let least_power = LEAST_POWER.max(MASKED * self.spectrogram.least_power(self.frames));
        let is_hum = power > least_power && (is_lone_enough || is_harmonic_series(present));
        is_hum.then_some(Detection {
            hz,
            hz_variance,
            age_s: 0.5 * self.seconds(),
            phasors,
        })
    }

    fn seconds(&self) -> f32 {
        self.frames as f32 * self.analysis.hop_s()
    }

    /// The harmonics among `wanted` that are present.
    fn fits(&self, hz: f32, wanted: u32) -> impl Iterator<Item = (usize, LineFit)> {
        let fit = move |k: usize| self.fit(self.analysis.bin_at(k as f32 * hz), k as f32 * hz);
        let least = PRESENT_EVIDENCE.max(PRESENT_EVIDENCE_PER_S * self.seconds());
        (1..=HARMONICS)
            .filter(move |k| wanted >> k & 1 == 1)
            .filter_map(move |k| Some((k, fit(k)?)))
            .filter(move |(_, fit)| fit.evidence > least && fit.absences <= MAX_ABSENCES)
    }

    fn fit(&self, bin: Option<usize>, hz: f32) -> Option<LineFit> {
        Some(LineFit::of(
            self.spectrogram,
            self.analysis,
            bin?,
            hz,
            self.frames,
        ))
    }

    /// Frames cannot tell a line from a tone that is a multiple of their rate away, and leaks into the
    /// bin. But only the line gives the same phasor in the bin beside it.
    fn is_alias(&self, hz: f32, fit: &LineFit) -> bool {
        self.fit(self.analysis.other_bin_at(hz), hz)
            .is_none_or(|other| {
                (other.phasor - fit.phasor).norm_sqr() > MAX_BIN_MISMATCH * fit.phasor.norm_sqr()
            })
    }

    /// The weighted median of what each line says, which one note among them does not move. Also its
    /// variance. None if the lines could not be hum even if they all agreed.
    fn frequency_error(&self, hz: f32, likely: u32) -> Option<(f32, f32)> {
        let (mut votes, mut count) = ([(0.0, 0.0); HARMONICS], 0);
        let (mut present, mut information) = (0, 0.0);
        for (k, fit) in self.fits(hz, likely) {
            let radians_per_hz = TAU * k as f32;
            votes[count] = (
                fit.slope.im / radians_per_hz,
                (k as f32 * fit.evidence).sqrt(),
            );
            information += radians_per_hz.powi(2) / fit.slope_variance;
            (count, present) = (count + 1, present | 1 << k);
        }
        let votes = &mut votes[..count];
        votes.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut left = 0.5 * votes.iter().map(|vote| vote.1).sum::<f32>();
        let median = votes.iter().find(|vote| {
            left -= vote.1;
            left <= 0.0
        })?;
        could_be_hum(present).then_some((median.0, 1.0 / information))
    }

    fn is_steady(&self, fit: &LineFit) -> bool {
        let chance = DEVIATIONS * fit.slope_variance.sqrt();
        fit.slope.re.abs() < chance.max(MAX_GROWTH / self.seconds())
            && fit.slope.im.abs() < chance.max(MAX_TURN / self.seconds())
    }
}

/// A quick test of a set of harmonics, where bit `k` is harmonic `k`, before the dearer ones.
pub fn could_be_hum(harmonics: u32) -> bool {
    harmonics & 0b110 != 0 || harmonics.count_ones() >= LINES_WITH_LOW
}

/// Whether these harmonics are too many for chance, and are not a higher note's with one stray line.
fn is_harmonic_series(harmonics: u32) -> bool {
    let needed = if harmonics & 0b1110 != 0 {
        LINES_WITH_LOW
    } else {
        LINES_WITHOUT_LOW
    };
    let multiples = |of: usize| (of..=HARMONICS).step_by(of).fold(0, |set, k| set | 1 << k);
    harmonics.count_ones() >= needed
        && (3..=HARMONICS / 2).all(|note| (harmonics & !multiples(note)).count_ones() >= needed - 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_higher_note_is_no_series_of_the_mains() {
        let is_series = |ks: &[u32]| is_harmonic_series(ks.iter().map(|k| 1 << k).sum());
        assert!(is_series(&[3, 5, 7]) && is_series(&[2, 4, 6]) && is_series(&[5, 6, 7, 9, 11, 13]));
        assert!(!is_series(&[3, 6, 9, 12, 15, 18, 7]));
        assert!(!is_series(&[4, 8, 12, 16, 20, 7, 14]));
        assert!(!is_series(&[7, 11, 13]));
    }
}
