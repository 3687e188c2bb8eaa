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
    /// Zwicker's law, and its slope.
    fn loudness(&self, density: f32) -> (f32, f32) {
        if density <= self.threshold {
            return (0.0, 0.0);
        }
        let grown = self.unit_sone * (0.5 + 0.5 * density / self.threshold).powf(self.exponent);
        let slope = self.exponent * grown / (self.threshold + density);
        (grown - self.unit_sone, slope)
    }
}

/// A measure of one frame, and how it changes with each band's density.
#[derive(Clone, Copy)]
pub struct Disturbance {
    pub value: f32,
    pub slopes: Bands,
}

pub struct Hearing {
    bands: Vec<Band>,
    /// The total density of the noise that the floor has to leave.
    residue: f32,
}

impl Hearing {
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
    pub fn judge(&self, clean_powers: &[f32], heard_powers: &[f32]) -> [Disturbance; 2] {
        let (clean, clean_total) = self.densities(clean_powers);
        let (heard, heard_total) = self.densities(heard_powers);
        // A frame is turned down to match only as far as the residue calls for. Otherwise it pays
        // to leave one loud band in a pause, which makes all the others seem quiet.
        let wanted_match = (clean_total + QUIET) / (heard_total + QUIET);
        let least_match = (clean_total + QUIET) / (clean_total + self.residue + QUIET);
        let matching = wanted_match.max(least_match).min(5.0);
        let [mut any, mut added] = [Disturbance {
            value: 0.0,
            slopes: [0.0; BANDS],
        }; 2];
        for (at, band) in self.bands.iter().enumerate() {
            let density = matching * heard[at];
            let ((wanted, _), (got, slope)) = (band.loudness(clean[at]), band.loudness(density));
            let (gap, gap_slope) = match got > wanted {
                true => (got - 1.25 * wanted, slope),
                false => (wanted - 1.25 * got, -1.25 * slope),
            };
            if gap <= 0.0 {
                continue;
            }
            let (gap, gap_slope) = (gap * band.width_bark, gap_slope * band.width_bark);
            any.value += gap * gap;
            any.slopes[at] = gap * gap_slope;
            let (weight, weight_slope) = excess_weight(density + 50.0, clean[at] + 50.0);
            added.value += gap * weight;
            added.slopes[at] = gap_slope * weight + gap * weight_slope;
        }
        let span_bark: f32 = self.bands.iter().map(|band| band.width_bark).sum();
        any.value = (span_bark * any.value + 1e-6).sqrt();
        any.slopes = any.slopes.map(|slope| slope * span_bark / any.value);

        let emphasis = ((clean_total + 1e5) / 1e7).powf(-0.04);
        [any, added].map(|Disturbance { value, slopes }| {
            let along: f32 = slopes
                .iter()
                .zip(heard)
                .map(|(slope, heard)| slope * heard)
                .sum();
            let is_free = matching == wanted_match;
            let shared = if is_free {
                along / (heard_total + QUIET)
            } else {
                0.0
            };
            let (value, slope) = soft_limit(emphasis * value);
            Disturbance {
                value,
                slopes: slopes.map(|own| slope * emphasis * matching * (own - shared)),
            }
        })
    }

    /// Adds to each bin's slope its share of the `slopes` of the bands.
    pub fn spread(&self, slopes: &Bands, bin_slopes: &mut [f32]) {
        for (band, slope) in self.bands.iter().zip(slopes) {
            for bin_slope in &mut bin_slopes[band.bins.clone()] {
                *bin_slope += slope * band.scale;
            }
        }
    }
}

/// Nothing while `heard` is under about twice `clean`, then up to 12; and its slope.
fn excess_weight(heard: f32, clean: f32) -> (f32, f32) {
    if heard < 1.7 * clean {
        return (0.0, 0.0);
    }
    let excess = (heard / clean).powf(1.2);
    let slope = 1.2 * excess / heard;
    match excess {
        ..2.0 => (0.0, 0.0),
        ..4.0 => (2.0 * (excess - 2.0), 2.0 * slope),
        ..12.0 => (excess, slope),
        _ => (12.0, 0.0),
    }
}

/// One ruined frame counts for little more than a bad one. Gives the value and its slope.
fn soft_limit(value: f32) -> (f32, f32) {
    const KNEE: f32 = 36.0;
    const GIVE: f32 = 12.0;
    if value < KNEE {
        return (value, 1.0);
    }
    let over = 1.0 + (value - KNEE) / GIVE;
    (KNEE + GIVE * (1.0 - over.recip()), over.powi(-2))
}
