//! Finds the stretches of a recording that hold only noise.
//!
//! The quietest steady moment is the candidate. It is noise if the recording hardly ever falls
//! under it in any band, which a held note fails once the next note comes, and if something rises
//! above it. Then every stretch that matches it is noise too. If that turns out to be dither or a
//! closed gate, the search is made again without it.

use crate::cli::block::decibels;
use crate::cli::failure::Result;
use crate::cli::render::Render;
use crate::cli::spectra::Spectra;
use crate::cli::time::TimeRange;
use std::array;
use std::ops::Range;

/// The search stops here, so that memory does not grow with the recording.
const SEARCHED_S: f64 = 1800.0;
/// More noise than this makes the profile no better.
const MAX_RANGES: usize = 8;
const MAX_RANGE_S: f64 = 10.0;

/// Dither, a closed gate, and the noise itself.
const MAX_NOISES: usize = 3;

const BANDS: usize = 32;
const LOWEST_HZ: f32 = 40.0;
const HIGHEST_HZ: f32 = 12_000.0;
/// Frames are averaged into slices of about this length.
const SLICE_S: f64 = 0.09;
/// Slices in a moment: the shortest stretch, and enough to know a band's level to about 1 dB.
const MOMENT_SLICES: usize = 4;
/// A slice whose loudest band is under this is digital silence, or the dither of 16 bits.
const SILENCE_DB: f32 = -116.0;

/// In a steady moment, the slices' mean levels lie within this, and its halves' bands, as an RMS.
const STEADY_DB: f32 = 2.5;
/// A band that differs from the candidate's by more than this does not do so by chance.
const DISTINCT_DB: f32 = 6.0;
/// How much louder than the candidate a stretch of the same noise may be, over all bands.
const MATCH_DB: f32 = 2.0;
/// The quietest moment is quieter than the noise is on average, so the candidate is moved to the
/// mean of what matches it, this many times.
const RECENTRINGS: usize = 3;
/// The fraction of moments that may fall under noise: fades, and edits.
const MAX_FRACTION_UNDER: f32 = 0.1;

/// One value a band.
type Bands = [f32; BANDS];

/// The stretches of each noise, the quietest noise first.
pub fn find(mut render: Render) -> Result<impl Iterator<Item = Vec<TimeRange>>> {
    let format = render.main.format.clone();
    let mut spectra = Spectra::new(&format, &band_edges_hz(format.rate_hz), 2);
    let hop_s = format.seconds(spectra.hop_frames as u64);
    let slice_hops = (SLICE_S / hop_s).round() as usize;
    let slice_s = slice_hops as f64 * hop_s;
    let (mut slices, mut sum, mut hops) = (Vec::new(), [0.0; BANDS], 0);
    while render.advance_towards(format.frames_in(SEARCHED_S))? {
        spectra.push(&render.after, |powers| {
            sum = array::from_fn(|band| sum[band] + powers[band] / slice_hops as f32);
            hops += 1;
            if hops % slice_hops == 0 {
                slices.push(std::mem::take(&mut sum));
            }
        });
    }
    let mut least_db = f32::MIN;
    let next = move || {
        let (runs, level_db) = noise_runs(&slices, least_db)?;
        least_db = level_db + DISTINCT_DB;
        Some(longest(runs, slice_s))
    };
    Ok(std::iter::from_fn(next).take(MAX_NOISES))
}

fn longest(mut runs: Vec<Range<usize>>, slice_s: f64) -> Vec<TimeRange> {
    runs.sort_by_key(|run| std::cmp::Reverse(run.len()));
    runs.truncate(MAX_RANGES);
    runs.sort_by_key(|run| run.start);
    // The sound that ends a run may have begun softly, so the end is held back.
    let range = |run: &Range<usize>| {
        let start_s = run.start as f64 * slice_s;
        let end_s = ((run.end as f64 - 0.5) * slice_s).min(start_s + MAX_RANGE_S);
        TimeRange { start_s, end_s }
    };
    runs.iter().map(range).collect()
}

/// Evenly spaced on the mel scale: narrow enough to show a note, wide enough to be steady in noise.
fn band_edges_hz(rate_hz: u32) -> [f32; BANDS + 1] {
    let (low, high) = (
        LOWEST_HZ + 700.0,
        HIGHEST_HZ.min(0.45 * rate_hz as f32) + 700.0,
    );
    array::from_fn(|edge| low * (high / low).powf(edge as f32 / BANDS as f32) - 700.0)
}

/// The runs of slices that are noise alone, and its level. Slices under `least_db` do not count.
fn noise_runs(slices: &[Bands], least_db: f32) -> Option<(Vec<Range<usize>>, f32)> {
    let is_sound = |slice: &Bands| {
        let levels_db = levels_db(&[*slice]);
        greatest(levels_db) > SILENCE_DB && mean(levels_db) > least_db
    };
    let moments: Vec<(usize, Bands)> = slices
        .windows(MOMENT_SLICES)
        .enumerate()
        .filter(|(_, moment)| moment.iter().all(is_sound))
        .map(|(start, moment)| (start, levels_db(moment)))
        .collect();
    let is_steady_at = |start: usize| is_steady(&slices[start..start + MOMENT_SLICES]);
    let steady: Vec<_> = moments.iter().filter(|m| is_steady_at(m.0)).collect();
    let by_loudness = |a: &Bands, b: &Bands| mean(*a).total_cmp(&mean(*b));
    let mut noise = steady.iter().map(|moment| moment.1).min_by(by_loudness)?;
    let matching = |noise: Bands| steady.iter().filter(move |m| matches(&m.1, &noise));
    for _ in 0..RECENTRINGS {
        let count = matching(noise).count().max(1) as f32;
        let add = |sum: Bands, m: &&(usize, Bands)| array::from_fn(|n| sum[n] + m.1[n] / count);
        noise = matching(noise).fold([0.0; BANDS], add);
    }

    let count = |holds: &dyn Fn(&Bands) -> bool| moments.iter().filter(|m| holds(&m.1)).count();
    let under = count(&|moment| greatest(difference(&noise, moment)) > DISTINCT_DB);
    let over = count(&|moment| greatest(difference(moment, &noise)) > DISTINCT_DB);
    if under as f32 > MAX_FRACTION_UNDER * moments.len() as f32 || over == 0 {
        return None;
    }
    let mut runs: Vec<Range<usize>> = Vec::new();
    for &&(start, _) in matching(noise) {
        let end = start + MOMENT_SLICES;
        match runs.last_mut() {
            Some(run) if run.end >= start => run.end = end,
            _ => runs.push(start..end),
        }
    }
    Some((runs, mean(noise)))
}

fn matches(moment: &Bands, noise: &Bands) -> bool {
    let excess = difference(moment, noise);
    greatest(excess) < DISTINCT_DB && mean(excess) < MATCH_DB
}

fn is_steady(moment: &[Bands]) -> bool {
    let loudness: [f32; MOMENT_SLICES] = array::from_fn(|n| mean(levels_db(&moment[n..=n])));
    let spread = greatest(loudness) + greatest(loudness.map(|level| -level));
    let (first, second) = moment.split_at(MOMENT_SLICES / 2);
    let change = difference(&levels_db(first), &levels_db(second));
    spread < STEADY_DB && mean(change.map(|db| db * db)).sqrt() < STEADY_DB
}

/// The slices' mean power in each band. Bands that a codec has emptied all count as equal.
fn levels_db(slices: &[Bands]) -> Bands {
    array::from_fn(|band| {
        let power = slices.iter().map(|slice| slice[band]).sum::<f32>() / slices.len() as f32;
        (decibels(power.into()) as f32).max(SILENCE_DB - 10.0)
    })
}

fn difference(a: &Bands, b: &Bands) -> Bands {
    array::from_fn(|band| a[band] - b[band])
}

fn mean(values: Bands) -> f32 {
    values.iter().sum::<f32>() / BANDS as f32
}

fn greatest<const N: usize>(values: [f32; N]) -> f32 {
    values.into_iter().fold(f32::MIN, f32::max)
}
