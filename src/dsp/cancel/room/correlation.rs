//! A running cross-correlation over one partition's worth of lags.

use super::spectrum::Spectrum;
use super::transform::Transform;
use crate::dsp::cancel::vector::energy;
use crate::dsp::math::{sum, vectorized};

/// What a [`Correlation`] held when it was last looked at. Powers are over that of chance, up to a
/// factor that all of a channel's correlations share.
#[derive(Clone, Copy, Default)]
pub struct Look {
    pub mean_power: f32,
    pub peak_power: f32,
    /// Where it first reaches half its peak, as a share of the partition.
    pub rise: f32,
}

pub struct Correlation {
    cross: Spectrum,
    /// The energy that `cross` would have by chance.
    chance: f32,
    pub look: Look,
}

impl Correlation {
    pub fn new(bins: usize) -> Self {
        Self {
            cross: Spectrum::new(bins),
            chance: 0.0,
            look: Look::default(),
        }
    }

    pub fn clear(&mut self) {
        if self.chance > 0.0 {
            self.cross.clear();
        }
        (self.chance, self.look) = (0.0, Look::default());
    }

    /// `cross = memory·cross + later·earlier*`
    pub fn add(&mut self, memory: f32, later: &Spectrum, earlier: &Spectrum, row: &mut [f32]) {
        let power = vectorized! {
            let len = self.cross.re.len();
            let (later, earlier, row) = (later.row(len), earlier.row(len), &mut row[..len]);
            self.cross.rewrite(len, #[inline(always)] |k, cross| {
                let product = later.at(k) * earlier.at(k).conj();
                row[k] = product.norm_sqr();
                cross * memory + product
            });
            sum(row)
        };
        self.chance = memory * memory * self.chance + power;
    }

    pub fn look_again(&mut self, transform: &mut Transform) {
        // A frame or two say too little, and mostly where their own transients lie.
        if self.chance < 0.25 * self.cross.re.len() as f32 {
            self.look = Look::default();
            return;
        }
        let frame = transform.inverse(&self.cross);
        let lags = &frame[..frame.len() / 2];
        let bits = vectorized!(lags.iter().map(|lag| lag.abs().to_bits()).max());
        let peak = f32::from_bits(bits.unwrap_or(0));
        let mut rise = lags
            .iter()
            .position(|lag| lag.abs() >= 0.5 * peak)
            .unwrap_or(0);
        while lags
            .get(rise + 1)
            .is_some_and(|next| next.abs() > lags[rise].abs())
        {
            rise += 1;
        }
        self.look = Look {
            mean_power: energy(lags) / (lags.len() as f32 * self.chance),
            peak_power: peak * peak / self.chance,
            rise: rise as f32 / lags.len() as f32,
        };
    }
}
