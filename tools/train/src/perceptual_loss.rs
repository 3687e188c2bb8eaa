//! How much a frame's error disturbs a listener, with its gradient.
//!
//! This follows the outline of PESQ (Beerends and others, 2002), made smooth as in Martín-Doñas
//! and others (2018): loudness in Bark bands, a masked difference, and a second measure for what
//! was added, which disturbs more than what was lost.

use std::ops::Range;

/// Room for the bands up to 8 kHz.
pub const BANDS: usize = 48;
pub type Bands = [f32; BANDS];

/// The spacing of the bins that it reads.
pub const BIN_HZ: f32 = 31.25;
/// The power, summed over the bands' widths, of a take whose midrange has a power of 1.
const LISTENING_LEVEL: f32 = 8e8;
/// Quieter frames than this are not brought to the clean frame's level.
const QUIET: f32 = 5e3;
const USUAL_WIDTH_BARK: f32 = 0.4;

fn bark(hz: f32) -> f32 {
    13.0 * (0.00076 * hz).atan() + 3.5 * (hz / 7500.0).powi(2).atan()
}

struct Band {
    bins: Range<usize>,
    width_bark: f32,
    /// From the sum of the bins' powers to the band's density.
    scale: f32,
    threshold: f32,
    exponent: f32,
    unit_sone: f32,
}

impl Band {
    /// Zwicker's law, and its derivative.
    fn loudness(&self, density: f32) -> (f32, f32) {
        if density <= self.threshold {
            return (0.0, 0.0);
        }
        let grown = self.unit_sone * (0.5 + 0.5 * density / self.threshold).powf(self.exponent);
        let gradient = self.exponent * grown / (self.threshold + density);
        (grown - self.unit_sone, gradient)
    }
}

/// A measure of one frame, and how it changes with each band's density.
#[derive(Clone, Copy)]
pub struct Disturbance {
    pub value: f32,
    pub gradients: Bands,
}

pub struct PerceptualLoss {
    bands: Vec<Band>,
    /// The total density of the noise that the floor has to leave.
    residue: f32,
}

impl PerceptualLoss {
    /// For spectra of `bins` bins whose powers add up to the signal's.
    pub fn new(bins: usize, midrange_power: f32, residue_power: f32) -> Self {
        let edge = |bin: usize| bark((bin as f32 - 0.5) * BIN_HZ);
        let (mut bands, mut start) = (Vec::new(), 1);
        while start < 256.min(bins - 1) && bands.len() < BANDS {
            let wanted_bark = 0.27 + 0.014 * edge(start);
            let end = (start + 1..bins - 1).find(|&end| edge(end) - edge(start) > wanted_bark);
            let end = end.unwrap_or(bins - 1);
            let (hz, width_bark) = (
                (start + end - 1) as f32 / 2.0 * BIN_HZ,
                edge(end) - edge(start),
            );
            let threshold = 10f32.powf((7.0 * (hz / 1000.0).powf(-0.7) - 10.0).max(-5.0) / 10.0);
            let exponent = 0.23 * (6.0 / (bark(hz) + 2.0)).clamp(1.0, 2.0).powf(0.15);
            let bass_cut = 1.0 + (100.0 / hz).powi(4);
            bands.push(Band {
                bins: start..end,
                width_bark,
                scale: LISTENING_LEVEL / (midrange_power * width_bark * bass_cut),
                threshold,
                exponent,
                unit_sone: 0.187 * (2.0 * threshold).powf(exponent),
            });
            start = end;
        }
        let residue = LISTENING_LEVEL * residue_power / (midrange_power * USUAL_WIDTH_BARK);
        Self { bands, residue }
    }

    fn densities(&self, powers: &[f32]) -> (Bands, f32) {
        let (mut densities, mut total) = ([0.0; BANDS], 0.0);
        for (density, band) in densities.iter_mut().zip(&self.bands) {
            *density = band.scale * powers[band.bins.clone()].iter().sum::<f32>();
            total += *density;
        }
        (densities, total)
    }

    /// The disturbance by any difference, and that by what was added.
    pub fn evaluate(&self, clean_powers: &[f32], output_powers: &[f32]) -> [Disturbance; 2] {
        let (clean, clean_total) = self.densities(clean_powers);
        let (output, output_total) = self.densities(output_powers);
        // A frame is turned down to match only as far as the residue calls for. Otherwise it pays
        // to leave one loud band in a pause, which makes all the others seem quiet.
        let wanted_match = (clean_total + QUIET) / (output_total + QUIET);
        let least_match = (clean_total + QUIET) / (clean_total + self.residue + QUIET);
        let matching = wanted_match.max(least_match).min(5.0);
        let [mut any, mut added] = [Disturbance {
            value: 0.0,
            gradients: [0.0; BANDS],
        }; 2];
        for (at, band) in self.bands.iter().enumerate() {
            let density = matching * output[at];
            let ((wanted, _), (got, gradient)) = (band.loudness(clean[at]), band.loudness(density));
            let (gap, gap_gradient) = match got > wanted {
                true => (got - 1.25 * wanted, gradient),
                false => (wanted - 1.25 * got, -1.25 * gradient),
            };
            if gap <= 0.0 {
                continue;
            }
            let (gap, gap_gradient) = (gap * band.width_bark, gap_gradient * band.width_bark);
            any.value += gap * gap;
            any.gradients[at] = gap * gap_gradient;
            let (weight, weight_gradient) = excess_weight(density + 50.0, clean[at] + 50.0);
            added.value += gap * weight;
            added.gradients[at] = gap_gradient * weight + gap * weight_gradient;
        }
        let span_bark: f32 = self.bands.iter().map(|band| band.width_bark).sum();
        any.value = (span_bark * any.value + 1e-6).sqrt();
        any.gradients = any
            .gradients
            .map(|gradient| gradient * span_bark / any.value);

        let emphasis = ((clean_total + 1e5) / 1e7).powf(-0.04);
        [any, added].map(|Disturbance { value, gradients }| {
            let along: f32 = gradients
                .iter()
                .zip(output)
                .map(|(gradient, output)| gradient * output)
                .sum();
            let is_free = matching == wanted_match;
            let shared = if is_free {
                along / (output_total + QUIET)
            } else {
                0.0
            };
            let (value, gradient) = soft_limit(emphasis * value);
            Disturbance {
                value,
                gradients: gradients.map(|own| gradient * emphasis * matching * (own - shared)),
            }
        })
    }

    /// Adds to each bin's gradient its share of the `gradients` of the bands.
    pub fn spread(&self, gradients: &Bands, bin_gradients: &mut [f32]) {
        for (band, gradient) in self.bands.iter().zip(gradients) {
            for bin_gradient in &mut bin_gradients[band.bins.clone()] {
                *bin_gradient += gradient * band.scale;
            }
        }
    }
}

/// Nothing while `output` is under about twice `clean`, then up to 12; and its derivative.
fn excess_weight(output: f32, clean: f32) -> (f32, f32) {
    if output < 1.7 * clean {
        return (0.0, 0.0);
    }
    let excess = (output / clean).powf(1.2);
    let gradient = 1.2 * excess / output;
    match excess {
        ..2.0 => (0.0, 0.0),
        ..4.0 => (2.0 * (excess - 2.0), 2.0 * gradient),
        ..12.0 => (excess, gradient),
        _ => (12.0, 0.0),
    }
}

/// One ruined frame counts for little more than a bad one. Gives the value and its derivative.
fn soft_limit(value: f32) -> (f32, f32) {
    const KNEE: f32 = 36.0;
    const GIVE: f32 = 12.0;
    if value < KNEE {
        return (value, 1.0);
    }
    let over = 1.0 + (value - KNEE) / GIVE;
    (KNEE + GIVE * (1.0 - over.recip()), over.powi(-2))
}
