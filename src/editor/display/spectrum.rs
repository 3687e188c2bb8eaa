//! The input, the output and the noise estimate over frequency, with the reduction between them.

use egui::{
    Color32, Mesh, Painter, Pos2, Response, Role, Sense, Shape, Stroke, Ui, WidgetInfo, pos2,
};

use super::axes::{BOTTOM_DB, Plot};
use super::tag;
use crate::dsp::Listen;
use crate::editor::analysis::{Levels, POINTS, level_at};
use crate::editor::status::ENOUGH_SECONDS;
use crate::editor::view_model::{Learning, ViewModel};
use crate::editor::{theme, units};

pub const INPUT: Stroke = Stroke {
    width: 1.0,
    color: theme::FAINT,
};
pub const OUTPUT: Stroke = Stroke {
    width: 1.6,
    color: theme::TEXT,
};
pub const CAPTURED: Stroke = Stroke {
    width: 2.0,
    color: theme::ACCENT_HOVERED,
};
const NOISE: Stroke = Stroke {
    width: 1.4,
    color: Color32::from_rgb(0xc3, 0xcd, 0xd8),
};
/// The accent at about a quarter of its strength.
pub const REDUCTION: Color32 = Color32::from_rgba_premultiplied(17, 54, 48, 64);
/// The haze under the output, at the top of the plot. It fades to nothing at the bottom.
const HAZE: Color32 = Color32::from_rgba_premultiplied(44, 50, 60, 70);

pub fn dashed(points: &[Pos2]) -> Vec<Shape> {
    Shape::dashed_line(points, NOISE, 4.0, 4.0)
}

pub fn paint(painter: &Painter, plot: Plot, model: &ViewModel) {
    let ViewModel {
        analyser,
        noise,
        settings,
        ..
    } = model;
    let painter = painter.with_clip_rect(plot.rect);
    let trace = |levels: &Levels| -> Vec<Pos2> {
        let x = |point| plot.x_of_position(point as f32 / (POINTS - 1) as f32);
        (0..POINTS)
            .map(|point| pos2(x(point), plot.y(levels[point])))
            .collect()
    };
    let (input, output) = (trace(&analyser.input.trace), trace(&analyser.output.trace));
    let floor = trace(&[BOTTOM_DB; POINTS]);

    let haze = |y: f32| {
        HAZE.gamma_multiply(
            ((plot.rect.bottom() - y) / plot.rect.height())
                .clamp(0.0, 1.0)
                .sqrt(),
        )
    };
    match settings.listen {
        // The capture has the shading to itself.
        _ if model.captured.is_some() => {}
        Listen::Output => {
            painter.add(band(&output, &floor, haze));
            painter.add(band(&input, &output, |_| REDUCTION));
        }
        // The output is then itself what has been taken out.
        Listen::Removed => {
            painter.add(band(&output, &floor, |_| REDUCTION));
        }
    }
    painter.line(input, INPUT);
    if let Some(noise) = noise {
        painter.extend(dashed(&trace(noise)));
    }
    painter.line(output, OUTPUT);
    if let (Some(captured), Learning::Capturing(seconds)) = (&model.captured, model.learning()) {
        // The line is at its true level from the start. What is under it fills as it becomes sure.
        let line = trace(captured);
        let filled = (seconds / ENOUGH_SECONDS).min(1.0);
        let top = trace(&captured.map(|level_db| BOTTOM_DB + filled * (level_db - BOTTOM_DB)));
        painter.add(band(&top, &floor, |_| REDUCTION));
        painter.line(line, CAPTURED);
    }
}

/// The area in which `upper` lies above `lower`, with a colour for each height.
fn band(upper: &[Pos2], lower: &[Pos2], colour: impl Fn(f32) -> Color32) -> Mesh {
    let mut mesh = Mesh::default();
    for (top, bottom) in upper.iter().zip(lower) {
        for y in [top.y, bottom.y.max(top.y)] {
            mesh.colored_vertex(pos2(top.x, y), colour(y));
        }
    }
    for left in (0..mesh.vertices.len().saturating_sub(2) as u32).step_by(2) {
        mesh.add_triangle(left, left + 1, left + 2);
        mesh.add_triangle(left + 1, left + 2, left + 3);
    }
    mesh
}

/// Watches the pointer. What is added to the plot afterwards takes the pointer from it.
pub fn sense(ui: &Ui, plot: Plot) -> Response {
    ui.interact(
        plot.rect,
        ui.make_persistent_id("spectrum"),
        Sense::CLICK | Sense::DRAG,
    )
}

/// States each trace's level at the frequency under the pointer.
pub fn read_out(response: &Response, plot: Plot, model: &ViewModel) {
    let ViewModel {
        analyser,
        noise,
        settings,
        ..
    } = model;
    response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "Spectrum plot"));
    let Some(pointer) = response.hover_pos() else {
        return;
    };
    let hz = plot.hz(pointer.x);
    let input_db = level_at(&analyser.input.trace, hz);
    let output_db = level_at(&analyser.output.trace, hz);
    let mut rows = vec![
        ("Input", units::level(input_db)),
        ("Output", units::level(output_db)),
    ];
    if let Some(noise) = noise {
        rows.push(("Noise", units::level(level_at(noise, hz))));
    }
    if let Some(captured) = &model.captured {
        rows.push(("Captured", units::level(level_at(captured, hz))));
    }
    if settings.listen == Listen::Output && input_db > BOTTOM_DB {
        rows.push((
            "Reduction",
            format!("{} dB", units::integer(input_db - output_db)),
        ));
    }

    let painter = Painter::new(response.ctx.clone(), response.layer_id, plot.rect);
    painter.vline(
        pointer.x,
        plot.rect.y_range(),
        Stroke::new(1.0, theme::HOVERED),
    );
    for (level_db, stroke) in [(input_db, INPUT), (output_db, OUTPUT)] {
        painter.circle_filled(pos2(pointer.x, plot.y(level_db)), 3.0, stroke.color);
    }
    tag::show(response, plot.rect, pointer, &units::hertz(hz), &rows);
}
