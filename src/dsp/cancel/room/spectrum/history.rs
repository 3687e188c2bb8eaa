//! The spectra of recent frames: the frequency-domain delay line of a partitioned convolution.

use super::split_spectrum::SplitSpectrum;

/// The spectra of the last few frames. Those of digital silence are left out.
pub struct SpectrumHistory {
    spectra: Vec<SplitSpectrum>,
    has_sound: Vec<bool>,
    newest: usize,
    /// How many frames are kept. The spectra beyond those are never written.
    depth: usize,
}

impl SpectrumHistory {
    pub fn new(frames: usize, bins: usize) -> Self {
        Self {
            spectra: SplitSpectrum::several(frames, bins),
            has_sound: vec![false; frames],
            newest: 0,
            depth: frames,
        }
    }

    /// From now on, forgets a frame when this many have come after it.
    pub fn keep(&mut self, frames: usize) {
        self.depth = frames.min(self.spectra.len());
    }

    pub fn clear(&mut self) {
        self.has_sound.fill(false);
    }

    /// Adds a frame. If it has sound, returns the spectrum to write.
    pub fn push(&mut self, has_sound: bool) -> Option<&mut SplitSpectrum> {
        self.newest = self.newest.checked_sub(1).unwrap_or(self.spectra.len() - 1);
        let oldest = (self.newest + self.depth) % self.spectra.len();
        self.spectra.swap(self.newest, oldest);
        self.has_sound[oldest] = false;
        self.has_sound[self.newest] = has_sound;
        has_sound.then(|| &mut self.spectra[self.newest])
    }

    /// The frame that came `age` frames before the newest, if it had sound.
    pub fn get(&self, age: usize) -> Option<&SplitSpectrum> {
        let index = (self.newest + age) % self.spectra.len();
        self.has_sound[index].then(|| &self.spectra[index])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frame_that_is_still_there_has_its_own_spectrum_whatever_the_depth_was() {
        let (mut history, mut count) = (SpectrumHistory::new(8, 1), 0);
        for depth in [3, 8, 2, 5] {
            history.keep(depth);
            for _ in 0..11 {
                count += 1;
                history.push(true).unwrap().re[0] = count as f32;
                for age in 0..8 {
                    let frame = history.get(age);
                    assert!(frame.is_none_or(|frame| frame.re[0] == (count - age) as f32));
                }
            }
            assert_eq!((0..8).filter_map(|age| history.get(age)).count(), depth);
        }
    }
}
