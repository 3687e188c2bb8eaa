//! The lags at which two envelopes match, from their cross-correlation over all lags at once.

use super::envelope::Envelope;
use realfft::RealFftPlanner;
use realfft::num_complex::Complex32;

const MAX_CANDIDATES: usize = 4;
/// A lesser peak is worth checking if it has this fraction of the highest one's score.
const RIVAL_FRACTION: f32 = 0.6;

/// The best lags in points, best first, and at least `spacing` apart.
///
/// A lag's score is `Σ main[t]·reference[t − lag] / √overlap`, summed over the bands. The root
/// gives every lag the same spread by chance.
pub fn lags(main: &Envelope, reference: &Envelope, spacing: usize) -> Vec<i64> {
    if main.len() == 0 || reference.len() == 0 {
        return Vec::new();
    }
    let mut scores = cross_correlation(main, reference);
    scores.rotate_right(reference.len());
    scores.truncate(main.len() + reference.len());
    let lag = |index: usize| index as i64 - reference.len() as i64;
    for (index, score) in scores.iter_mut().enumerate() {
        let overlap = main.overlap(reference, lag(index)).len();
        *score /= ((overlap + spacing) as f32).sqrt();
    }
    let (mut lags, mut least) = (Vec::new(), 0.0);
    while lags.len() < MAX_CANDIDATES
        && let Some((index, &score)) = scores.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1))
        && score > least
    {
        least = f32::max(least, RIVAL_FRACTION * score);
        lags.push(lag(index));
        let end = scores.len().min(index + spacing);
        scores[index.saturating_sub(spacing)..end].fill(0.0);
    }
    lags
}

/// The point of `main` from which the next `points` match the reference best at this lag.
pub fn clearest_start(main: &Envelope, reference: &Envelope, lag: i64, points: usize) -> usize {
    let product = |(a, b)| main.product(a, reference, b);
    let pairs = main.overlap(reference, lag);
    let mut sum: i64 = pairs.clone().take(points).map(product).sum();
    let mut best = (sum, lag.max(0) as usize);
    for (leaving, entering) in pairs.clone().zip(pairs.skip(points)) {
        sum += product(entering) - product(leaving);
        best = best.max((sum, leaving.0 + 1));
    }
    best.1
}

/// Circular, with room for every lag. The bands are summed as spectra, one at a time.
fn cross_correlation(main: &Envelope, reference: &Envelope) -> Vec<f32> {
    let length = (main.len() + reference.len()).max(16);
    // Between 9 and 16 times a power of two: quick to transform, and little larger than needed.
    let size = length
        .next_multiple_of(length.next_power_of_two() / 16)
        .next_multiple_of(2);
    let mut signal = vec![0.0; size];
    let mut cross = vec![Complex32::ZERO; size / 2 + 1];
    {
        let forward = RealFftPlanner::new().plan_fft_forward(size);
        let mut spectra = [(); 2].map(|()| forward.make_output_vec());
        for bands in main.flux.iter().zip(&reference.flux) {
            for (band, spectrum) in [bands.0, bands.1].into_iter().zip(&mut spectra) {
                signal.clear();
                signal.extend(band.iter().map(|&flux| f32::from(flux)));
                signal.resize(size, 0.0);
                forward
                    .process(&mut signal, spectrum)
                    .expect("the buffers have the plan's sizes");
            }
            for (cross, (a, b)) in cross.iter_mut().zip(spectra[0].iter().zip(&spectra[1])) {
                *cross += a * b.conj();
            }
        }
    }
    (cross[0], cross[size / 2]) = Default::default();
    RealFftPlanner::new()
        .plan_fft_inverse(size)
        .process(&mut cross, &mut signal)
        .expect("the buffers have the plan's sizes");
    signal
}
