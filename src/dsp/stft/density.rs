//! Power spectral density at chosen frequencies, for a display.

/// Writes the mean of `rows`, each the power in the bins of one frame size, as one-sided power per
/// hertz. A point is the mean of the bins from half way to the point before to half way to the next.
pub fn write_density<'a>(
    rows: impl Iterator<Item = &'a [f32]> + Clone,
    sample_rate: f32,
    hz: &[f32],
    density: &mut [f32],
) {
    let Some(last) = rows.clone().next().map(|row| row.len() - 1) else {
        return;
    };
    let scale = 2.0 / (sample_rate * rows.clone().count() as f32);
    let bin_hz = sample_rate / (2 * last) as f32;
    let bin_at = |hz: f32| ((hz / bin_hz + 0.5) as usize).min(last);
    for (index, (density, &here)) in density.iter_mut().zip(hz).enumerate() {
        let [before, after] =
            [index.saturating_sub(1), (index + 1).min(hz.len() - 1)].map(|i| hz[i]);
        let (first, end) = (bin_at(0.5 * (before + here)), bin_at(0.5 * (here + after)));
        let bins = first.min(bin_at(here))..=end.max(bin_at(here));
        let total: f32 = rows.clone().flat_map(|row| &row[bins.clone()]).sum();
        *density = scale * total / bins.count() as f32;
    }
}
