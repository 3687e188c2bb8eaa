//! Sums up finished scenes. Each is new to the network, so these are held-out figures.

use std::fmt;

use crate::rollout::Rollout;
use crate::scene::Group;

/// In the order of [`Group`].
const NAMES: [&str; 6] = ["profile", "tracked", "music", "clean", "live", "other"];

/// For each group: its scenes, and the sums of their gains in decibels and of their disturbances.
#[derive(Default)]
pub struct Report([[f32; 3]; NAMES.len()]);

impl Report {
    pub fn add(&mut self, rollout: &Rollout) {
        let [error, _, any, added] = rollout.loss.means();
        let [clean, noise] = rollout.loss.powers;
        let before = if rollout.scene.group == Group::Clean {
            clean
        } else {
            noise
        };
        let [scenes, gain_db, disturbance] = &mut self.0[rollout.scene.group as usize];
        *scenes += 1.0;
        *gain_db += (10.0 * (before / error).log10()).min(50.0);
        *disturbance += 0.1 * any.sqrt() + 0.031 * added.sqrt();
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for (name, [scenes, gain_db, disturbance]) in NAMES.iter().zip(self.0) {
            write!(
                f,
                " | {name} {:.2} dB {:.3}",
                gain_db / scenes,
                disturbance / scenes
            )?;
        }
        Ok(())
    }
}
