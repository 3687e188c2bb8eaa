//! The five points that add to the Reduction, dragged on the spectrum.

use egui::{Align2, Painter, Pos2, Rect, Stroke, Ui, Vec2, pos2, vec2};

use super::axes::{LABEL_GAP, Plot};
use super::tag;
use crate::dsp::{CURVE_HZ, ParamId};
use crate::editor::controls::Controls;
use crate::editor::widgets::button::{dimmed_unless, focus_ring};
use crate::editor::widgets::handling;
use crate::editor::{labels, theme, units};

pub const LINE: Stroke = Stroke {
    width: 1.5,
    color: theme::ACCENT,
};
/// Width and height of the area that takes hold of a point.
const REACH: f32 = 28.0;

/// The most that a point adds or takes away.
const RANGE_DB: f32 = 20.0;

/// The curve keeps to the top third, where there is seldom any signal, at any zoom.
fn y(plot: Plot, added_db: f32) -> f32 {
    plot.rect.top() + plot.rect.height() / 6.0 * (1.0 - added_db / RANGE_DB)
}

pub fn show(ui: &mut Ui, plot: Plot, controls: &mut Controls) {
    let centre = |controls: &Controls, point: usize| {
        pos2(
            plot.x(CURVE_HZ[point]),
            y(plot, controls.settings.curve_db[point]),
        )
    };
    let height = y(plot, -RANGE_DB) - y(plot, RANGE_DB);
    let responses: Vec<_> = (ParamId::CURVE.into_iter().enumerate())
        .filter(|&(point, _)| plot.rect.x_range().contains(plot.x(CURVE_HZ[point])))
        .map(|(point, parameter)| {
            let reach = Rect::from_center_size(centre(controls, point), Vec2::splat(REACH));
            let response = handling::control(ui, reach, controls, parameter);
            handling::drag(&response, controls, parameter, height);
            (point, response)
        })
        .collect();

    let painter = dimmed_unless(ui, controls.settings.uses(ParamId::CURVE[0]));
    paint_axis(&painter, plot);
    // The engine joins the points with straight lines on this axis, and stays level beyond them.
    let mut line: Vec<Pos2> = (0..CURVE_HZ.len())
        .map(|point| centre(controls, point))
        .collect();
    line.insert(0, pos2(plot.x_of_position(0.0), line[0].y));
    line.push(pos2(plot.x_of_position(1.0), line[CURVE_HZ.len()].y));
    let across = plot.rect.expand2(vec2(0.0, LINE.width));
    painter.with_clip_rect(across).line(line, LINE);
    for &(point, ref response) in &responses {
        let lit = response.hovered() || response.dragged();
        paint_handle(
            &painter,
            centre(controls, point),
            if lit { 7.0 } else { 5.5 },
            lit,
        );
        focus_ring(&painter, response);
    }

    for &(point, ref response) in &responses {
        let (parameter, centre) = (ParamId::CURVE[point], centre(controls, point));
        let entry =
            Rect::from_center_size(centre + vec2(0.0, REACH), vec2(72.0, theme::CONTROL_HEIGHT));
        let typing = handling::typed_value(ui, entry, controls, parameter);
        let pointed_at = response.hovered() && !response.is_tooltip_open();
        if !typing && (pointed_at || response.dragged()) {
            let added_db = controls.get(parameter);
            let total_db = (added_db - 20.0 * controls.settings.beta.log10()).max(0.0);
            let rows = [
                ("Curve", labels::value(parameter, added_db)),
                ("Reduction", format!("{total_db:.1} dB")),
            ];
            tag::show(
                response,
                plot.rect,
                centre,
                &units::round_hertz(CURVE_HZ[point]),
                &rows,
            );
        }
    }
}

pub fn paint_handle(painter: &Painter, centre: Pos2, radius: f32, lit: bool) {
    let fill = if lit {
        theme::ACCENT_HOVERED
    } else {
        theme::WELL
    };
    painter.circle(centre, radius - 0.75, fill, LINE);
}

fn paint_axis(painter: &Painter, plot: Plot) {
    let ink = theme::ACCENT.gamma_multiply(0.8);
    for (added_db, text) in [(RANGE_DB, "+20 dB"), (0.0, "Curve"), (-RANGE_DB, "−20 dB")] {
        let place = pos2(plot.rect.right() + LABEL_GAP, y(plot, added_db));
        painter.text(place, Align2::LEFT_CENTER, text, theme::SMALL, ink);
    }
}
