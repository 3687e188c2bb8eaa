//! Sums up finished scenes, by groups.

use std::fmt;

use crate::loss::Loss;

/// The group that has no noise to speak of.
const CLEAN: &str = "clean";

#[derive(Default)]
struct Sums {
    scenes: f32,
    gain_db: f32,
    disturbance: f32,
}

/// Shows the mean loss of a segment, and for each group its SNR improvement (for clean scenes, the
/// SNR) and its disturbance, which is about what PESQ falls short of 4.5 by.
pub struct Report {
    groups: Vec<(&'static str, Sums)>,
    losses: Vec<f32>,
}

impl Report {
    pub fn new(groups: &[&'static str]) -> Self {
        Self {
            groups: groups.iter().map(|&name| (name, Sums::default())).collect(),
            losses: Vec::new(),
        }
    }

    pub fn add(&mut self, group: usize, loss: &Loss) {
        let ([error, _, any, added], [clean, noise]) = (loss.means(), loss.powers);
        let (name, sums) = &mut self.groups[group];
        let before = if *name == CLEAN { clean } else { noise };
        sums.scenes += 1.0;
        sums.gain_db += (10.0 * (before / error).log10()).min(50.0);
        sums.disturbance += 0.1 * any.sqrt() + 0.031 * added.sqrt();
        self.losses.push(loss.mean());
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mean = self.losses.iter().sum::<f32>() / self.losses.len() as f32;
        write!(f, " loss {mean:.4}")?;
        for (name, sums) in &self.groups {
            let [gain_db, disturbance] =
                [sums.gain_db, sums.disturbance].map(|sum| sum / sums.scenes);
            write!(f, " | {name} {gain_db:.2} dB {disturbance:.3}")?;
        }
        Ok(())
    }
}
