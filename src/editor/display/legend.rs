//! Says what each line and colour of the display stands for.

use egui::{Align2, Mesh, Painter, Rect, Stroke, Ui, lerp, pos2};

use super::zoom::Span;
use super::{curve, spectrogram, spectrum};
use crate::dsp::Listen;
use crate::editor::layout::Cut;
use crate::editor::view_model::ViewModel;
use crate::editor::widgets::text;
use crate::editor::{theme, units};

const SAMPLE_WIDTH: f32 = 16.0;
const ENTRY_GAP: f32 = 12.0;

/// Each trace differs in weight or in shape, and not in colour alone. The last entries are left
/// out where there is no room.
pub fn traces(ui: &Ui, mut row: Rect, model: &ViewModel) {
    let painter = ui.painter();
    let ends = |sample: Rect| [sample.left_center(), sample.right_center()];
    let mut entry = |name, help, paint: &dyn Fn(Rect)| {
        let mut place = row.cut_left(SAMPLE_WIDTH + 5.0 + text::width(painter, name, theme::SMALL));
        if row.width() >= 0.0 {
            text::note(ui, place, name, help);
            paint(place.cut_left(SAMPLE_WIDTH));
            text::caption(painter, place, Align2::RIGHT_CENTER, name);
        }
        row.cut_left(ENTRY_GAP);
    };
    let line = |stroke: Stroke| {
        move |sample| {
            painter.line_segment(ends(sample), stroke);
        }
    };

    if model.captured.is_some() {
        let help = "The noise that Learn has kept so far. It becomes the profile.";
        entry("Captured", help, &line(spectrum::CAPTURED));
    }
    let help = "What comes in, as the level of each sixth of an octave.";
    entry("Input", help, &line(spectrum::INPUT));
    let help = "What goes out, aligned in time with the input.";
    entry("Output", help, &line(spectrum::OUTPUT));
    let help = "What the Spectral section takes to be noise.";
    entry("Noise", help, &|sample| {
        painter.extend(spectrum::dashed(&ends(sample)))
    });
    let help = match model.settings.listen {
        Listen::Output => "The shaded gap between input and output is what Unhiss takes out.",
        Listen::Removed => "The shaded area is what Unhiss takes out, and what you hear now.",
    };
    if model.captured.is_none() {
        entry("Removed", help, &|sample| {
            painter.rect_filled(sample.middle(10.0), 2.0, spectrum::REDUCTION);
        });
    }
    let help = "Drag a point up to allow more reduction around its frequency, or down for less.";
    entry("Curve", help, &|sample| {
        line(curve::LINE)(sample);
        curve::paint_handle(painter, sample.center(), 4.0, false);
    });
}

/// The spectrogram's colours, from quiet to loud.
pub fn colour_scale(ui: &Ui, mut row: Rect, level: Span) {
    let painter = ui.painter();
    let [darkest_db, brightest_db] = spectrogram::range_db(level).map(units::integer);
    let caption = |row: &mut Rect, words: &str| {
        let place = row.cut_left(text::width(painter, words, theme::SMALL) + theme::GAP);
        text::caption(painter, place, Align2::LEFT_CENTER, words);
    };
    caption(&mut row, &format!("{darkest_db} dB"));
    paint_gradient(painter, row.cut_left(140.0).middle(8.0));
    row.cut_left(theme::GAP);
    caption(&mut row, &format!("{brightest_db} dB"));
}

fn paint_gradient(painter: &Painter, rect: Rect) {
    const STEPS: u32 = 16;
    let mut mesh = Mesh::default();
    for step in 0..=STEPS {
        let fraction = step as f32 / STEPS as f32;
        let colour = spectrogram::colour(fraction);
        for y in [rect.top(), rect.bottom()] {
            mesh.colored_vertex(pos2(lerp(rect.x_range(), fraction), y), colour);
        }
        if step > 0 {
            mesh.add_triangle(2 * step - 2, 2 * step - 1, 2 * step);
            mesh.add_triangle(2 * step - 1, 2 * step, 2 * step + 1);
        }
    }
    painter.add(mesh);
    painter.rect_stroke(rect, 0.0, (1.0, theme::RAISED), egui::StrokeKind::Outside);
}
