//! The spectra of recent frames: the frequency-domain delay line of a partitioned convolution.

use super::split_spectrum::SplitSpectrum;

/// The spectra of the last few frames. Those of digital silence are left out.
pub struct SpectrumHistory {
    spectra: Vec<SplitSpectrum>,
    has_sound: Vec<bool>,
    newest: usize,
}

impl SpectrumHistory {
    pub fn new(frames: usize, bins: usize) -> Self {
        Self {
            spectra: SplitSpectrum::several(frames, bins),
            has_sound: vec![false; frames],
            newest: 0,
        }
    }

    pub fn clear(&mut self) {
        self.has_sound.fill(false);
    }

    /// Adds a frame. If it has sound, returns the spectrum to write.
    pub fn push(&mut self, has_sound: bool) -> Option<&mut SplitSpectrum> {
        self.newest = self.newest.checked_sub(1).unwrap_or(self.spectra.len() - 1);
        self.has_sound[self.newest] = has_sound;
        has_sound.then(|| &mut self.spectra[self.newest])
    }

    /// The frame that came `age` frames before the newest, if it had sound.
    pub fn get(&self, age: usize) -> Option<&SplitSpectrum> {
        let index = (self.newest + age) % self.spectra.len();
        self.has_sound[index].then(|| &self.spectra[index])
    }
}
