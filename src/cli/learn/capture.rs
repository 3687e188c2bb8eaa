//! Plays stretches of a recording to an engine that is learning.

use super::LearnedProfile;
use crate::cli::block::Block;
use crate::cli::failure::{Failure, Result};
use crate::cli::render::{self, Render};
use crate::cli::time::TimeRange;
use crate::dsp::{Config, FrameSize, Method, ProfileWarning};
use std::f32::consts::FRAC_PI_2;

/// Stretches are joined by a crossfade, because a cut through a hum is a click.
const JOIN_S: f64 = 0.02;

/// The profile is empty if the stretches hold too little sound.
pub fn learn(
    mut render: Render,
    mut wanted: Vec<TimeRange>,
    settings: &Config,
) -> Result<LearnedProfile> {
    let format = render.main.format.clone();
    // The profile is exact for the frame and the window of the settings that will use it.
    let mut settings = Config {
        method: Method::Off,
        lookahead_ms: 0.0,
        learn: false,
        ..*settings
    };
    if settings.frame == FrameSize::None {
        settings.frame = FrameSize::Auto;
    }
    let mut engine = render::engine(format.layout(0), &settings)?;
    engine.configure(&Config {
        learn: true,
        ..settings
    });

    let join_frames = format.frames_in(JOIN_S) as usize;
    let (mut held, mut block) = (Block::new(format.channels), Block::new(format.channels));
    let mut ranges = Vec::new();
    wanted.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
    for range in wanted {
        let frames = range.frames(&format);
        while render.advance_towards(frames.start)? {}
        let start = render.position;
        let mut is_first = true;
        while render.advance_towards(frames.end)? {
            let overlap = if is_first {
                crossfade(&mut held, &render.after)
            } else {
                0
            };
            is_first = false;
            held.append(&render.after, overlap..render.after.frames());
            let ready = held.frames().saturating_sub(join_frames);
            block.take_from(&mut held, ready);
            engine.process(&mut block.slices_mut(), &[]);
        }
        let (start_s, end_s) = (format.seconds(start), format.seconds(render.position));
        if !is_first {
            ranges.push(TimeRange { start_s, end_s });
        } else if render.position < frames.end && frames.start > 0 {
            return Err(Failure::new(
                format!("it is {end_s:.2} s long, so {range} lies past its end"),
                "Choose a stretch inside it; a bare number is seconds",
            ));
        }
    }
    engine.process(&mut held.slices_mut(), &[]);
    engine.configure(&settings);

    let status = engine.status();
    Ok(LearnedProfile {
        profile: engine.profile().clone(),
        sound_s: status.refused_capture_s.unwrap_or(status.profile_s),
        left_out_s: status.capture.map_or(0.0, |capture| capture.left_out_s),
        is_mostly_performance: status.profile_warning == Some(ProfileWarning::MostlyPerformance),
        ranges,
        warnings: render.warnings(),
    })
}

/// Fades the end of `earlier` into the start of `later`, at constant power, over as many frames as
/// both have. Returns that number.
fn crossfade(earlier: &mut Block, later: &Block) -> usize {
    let frames = earlier.frames().min(later.frames());
    let start = earlier.frames() - frames;
    for (earlier, later) in earlier.channels.iter_mut().zip(&later.channels) {
        for (n, (earlier, later)) in earlier[start..].iter_mut().zip(later).enumerate() {
            let (rising, falling) = (FRAC_PI_2 * n as f32 / frames as f32).sin_cos();
            *earlier = falling * *earlier + rising * later;
        }
    }
    frames
}
