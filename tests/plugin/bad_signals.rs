//! Input that is not sound, as hosts and other plugins can send it.

use crate::support::*;

const NOT_SIGNAL: [f32; 4] = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, 1e30];

#[test]
fn what_is_not_a_signal_poisons_neither_the_profile_nor_the_filter() -> Result {
    let length = 3 * SECOND / 2;
    let reference = noise(1, 1, length);
    let main = [mixed(&spill(&reference[0]), &uniform(9, length, 0.02))];
    let spoil = |channel: &[f32], start: usize| {
        let mut channel = channel.to_vec();
        channel[start..][..NOT_SIGNAL.len()].copy_from_slice(&NOT_SIGNAL);
        [channel]
    };
    for (canceller, method) in
        CANCELLERS
            .into_iter()
            .zip(["wiener", "magnitude", "smooth", "neural"])
    {
        let settled_db = |main: &[Vec<f32>], reference: &[Vec<f32>]| -> Result<f32> {
            let mut plugin = start(1, &[("canceller", canceller), ("method", method)])?;
            let learn = [
                plugin.change(0, "learn", "on")?,
                plugin.change(SECOND, "learn", "off")?,
            ];
            let output = plugin.render(main, reference, &learn)?;
            assert!(peak(&output[0]) < 1.0, "{canceller}");
            Ok(level_db(&output[0][5 * SECOND / 4..]))
        };
        let spoiled_db = settled_db(&spoil(&main[0], 9000), &spoil(&reference[0], 12_000))?;
        let clean_db = settled_db(&main, &reference)?;
        assert!(
            (spoiled_db - clean_db).abs() < 1.0,
            "{canceller}: {spoiled_db}, {clean_db}"
        );
    }
    Ok(())
}

#[test]
fn bypass_passes_on_no_nan() -> Result {
    let mut plugin = start(1, &[("bypass", "on"), ("frame", "none")])?;
    assert_eq!(plugin.render(&[NOT_SIGNAL.to_vec()], &[], &[])?, [[0.0; 4]]);
    Ok(())
}

#[test]
fn direct_current_and_square_waves_are_harmless_and_silence_stays_silent() -> Result {
    let square = (0..SECOND / 2)
        .map(|n| if n % 96 < 48 { 1.0 } else { -1.0 })
        .collect();
    let signals: [Vec<f32>; 3] = [vec![1.0; SECOND / 2], square, vec![0.0; SECOND / 2]];
    for canceller in CANCELLERS {
        for signal in signals.chunks(1) {
            let mut plugin = start(1, &[("canceller", canceller), ("method", "smooth")])?;
            let output_peak = peak(&plugin.render(signal, signal, &[])?[0]);
            assert!(
                output_peak <= 2.0 * peak(&signal[0]),
                "{canceller}: {output_peak}"
            );
        }
    }
    Ok(())
}
