//! The layout of the picture: panels on one colour scale, with their axes.

use super::canvas::{Canvas, Colour, LETTER_HEIGHT, LETTER_WIDTH};
use super::spectrogram::{COLUMNS, Levels, ROWS, row_of};
use crate::cli::time::clock;

const BACKGROUND: Colour = [22, 23, 28];
const TEXT: Colour = [236, 236, 240];
const AXIS: Colour = [168, 170, 180];

const LEFT: usize = 76;
const RIGHT: usize = 96;
const TOP: usize = 36;
const BOTTOM: usize = 52;
/// Above each panel, for its name.
const HEADING: usize = 28;
const TICK: usize = 5;
const RANGE_DB: f32 = 100.0;

pub fn draw(title: &str, panels: &[(&str, Levels)], seconds: f64, rate_hz: u32) -> Canvas {
    let bottom = TOP + panels.len() * (HEADING + ROWS);
    let mut canvas = Canvas::new(LEFT + COLUMNS + RIGHT, bottom + BOTTOM, BACKGROUND);
    // Of a long path, the end says most.
    let surplus = title.chars().count().saturating_sub(COLUMNS / LETTER_WIDTH);
    let title: String = title.chars().skip(surplus).collect();
    canvas.write([LEFT, 12], &title, AXIS);

    let all_levels = panels.iter().flat_map(|(_, levels)| levels.as_flattened());
    let loudest_db = all_levels.fold(-60.0_f32, |loudest, &level| loudest.max(level));
    let top_db = (loudest_db / 10.0).ceil() * 10.0;
    for (index, (name, levels)) in panels.iter().enumerate() {
        let top = TOP + index * (HEADING + ROWS) + HEADING;
        canvas.write([LEFT, top - LETTER_HEIGHT - 3], name, TEXT);
        for (x, column) in levels.iter().enumerate() {
            for (y, level_db) in column.iter().rev().enumerate() {
                let colour = colour(1.0 + (level_db - top_db) / RANGE_DB);
                canvas.fill([LEFT + x, top + y], [1, 1], colour);
            }
        }
        frequency_axis(&mut canvas, top, rate_hz);
    }
    time_axis(&mut canvas, bottom, seconds);
    colour_scale(&mut canvas, TOP + HEADING, bottom, top_db);
    canvas
}

fn colour(position: f32) -> Colour {
    let position = f64::from(position.clamp(0.0, 1.0));
    colorous::INFERNO.eval_continuous(position).into_array()
}

fn frequency_axis(canvas: &mut Canvas, top: usize, rate_hz: u32) {
    let ticks_hz = [100, 300, 1000, 3000, 10_000, 20_000, 40_000, 100_000];
    for hz in ticks_hz.into_iter().filter(|&hz| hz < rate_hz / 2) {
        let y = top + ROWS - row_of(hz as f32, rate_hz) as usize;
        let label = match hz {
            ..1000 => format!("{hz} Hz"),
            _ => format!("{} kHz", hz / 1000),
        };
        canvas.fill([LEFT - TICK, y], [TICK, 1], AXIS);
        let x = LEFT - 2 * TICK - label.len() * LETTER_WIDTH;
        canvas.write([x, y - LETTER_HEIGHT / 2], &label, AXIS);
    }
}

fn time_axis(canvas: &mut Canvas, y: usize, seconds: f64) {
    const MAX_TICKS: f64 = 14.0;
    const STEPS_S: [f64; 17] = [
        0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 30.0, 60.0, 120.0, 300.0, 600.0,
        1800.0, 3600.0,
    ];
    let fitting = STEPS_S.into_iter().find(|step| seconds / step <= MAX_TICKS);
    let step_s = fitting.unwrap_or((seconds / MAX_TICKS / 3600.0).ceil() * 3600.0);
    let decimals = (-step_s.log10()).ceil() as usize;
    let centred = |x: usize, text: &str| x - text.len() * LETTER_WIDTH / 2;
    let unit = match seconds {
        ..60.0 => "Time (s)",
        ..3600.0 => "Time (min:s)",
        _ => "Time (h:min:s)",
    };
    let corner = [centred(LEFT + COLUMNS / 2, unit), y + 12 + LETTER_HEIGHT];
    canvas.write(corner, unit, AXIS);
    for tick in 0..=(seconds / step_s) as usize {
        let time_s = tick as f64 * step_s;
        let x = LEFT + (time_s / seconds * COLUMNS as f64) as usize;
        let label = clock(time_s, decimals);
        canvas.fill([x, y], [1, TICK], AXIS);
        canvas.write([centred(x, &label), y + 8], &label, AXIS);
    }
}

fn colour_scale(canvas: &mut Canvas, top: usize, bottom: usize, top_db: f32) {
    const WIDTH: usize = 16;
    const TICKS: usize = 10;
    let (x, height) = (LEFT + COLUMNS + 18, bottom - top);
    canvas.write([x, top - LETTER_HEIGHT - 10], "dBFS", AXIS);
    for y in 0..height {
        let position = 1.0 - y as f32 / height as f32;
        canvas.fill([x, top + y], [WIDTH, 1], colour(position));
    }
    for tick in 0..=TICKS {
        let y = top + tick * (height - 1) / TICKS;
        let level_db = (top_db - RANGE_DB * tick as f32 / TICKS as f32) as i32;
        canvas.fill([x + WIDTH, y], [TICK, 1], AXIS);
        let corner = [x + WIDTH + 2 * TICK, y - LETTER_HEIGHT / 2];
        canvas.write(corner, &level_db.to_string(), AXIS);
    }
}
