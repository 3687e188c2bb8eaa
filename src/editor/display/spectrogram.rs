//! The last seconds as two scrolling pictures, before and after.

use egui::{
    Align2, Color32, ColorImage, Context, Painter, Rect, Response, Role, Sense, Stroke, StrokeKind,
    TextureHandle, TextureOptions, Ui, WidgetInfo, lerp, pos2, remap, vec2,
};

use super::axes::{LABEL_GAP, frequency_ticks, label, level_db};
use super::tag;
use super::zoom::{Span, Zoom};
use crate::editor::analysis::{
    Analyser, COLUMNS, HOP_SECONDS, POINTS, Signal, frequency_hz, level_at,
};
use crate::editor::layout::Cut;
use crate::editor::widgets::handling;
use crate::editor::widgets::text;
use crate::editor::{theme, units};

/// The least distance between two labels of frequency, one above the other.
const LABEL_PITCH: f32 = 22.0;
const SECONDS: f32 = COLUMNS as f32 * HOP_SECONDS;

/// The levels that are darkest and brightest: from −100 to −20 dB with no zoom.
pub fn range_db(level: Span) -> [f32; 2] {
    [1.0, 5.0].map(|sixths| level_db(level, sixths / 6.0))
}

/// The colour at a fraction of that range. Louder is lighter all the way, so the picture reads without its hue.
pub fn colour(fraction: f32) -> Color32 {
    const STOPS: [Color32; 5] = [
        theme::WELL,
        Color32::from_rgb(0x11, 0x22, 0x32),
        Color32::from_rgb(0x18, 0x5a, 0x68),
        theme::ACCENT,
        Color32::from_rgb(0xf4, 0xff, 0xfb),
    ];
    let last = STOPS.len() - 1;
    let along = fraction.clamp(0.0, 1.0) * last as f32;
    let below = (along as usize).min(last - 1);
    STOPS[below].lerp_to_gamma(STOPS[below + 1], along - below as f32)
}

#[derive(Default)]
pub struct Spectrogram {
    before: Picture,
    after: Picture,
}

impl Spectrogram {
    pub fn show(&mut self, ui: &Ui, rect: Rect, analyser: &Analyser, zoom: &mut Zoom) {
        let painter = ui.painter();
        let ticks = frequency_ticks(zoom.frequency, LABEL_PITCH / rect.height());
        for tick in ticks.iter().filter(|tick| tick.has_label) {
            let y = lerp(rect.bottom()..=rect.top(), tick.fraction);
            let place = pos2(rect.left() - LABEL_GAP, y);
            label(
                painter,
                place,
                Align2::RIGHT_CENTER,
                &units::round_hertz(tick.hz),
            );
        }
        let [left, right] = rect.columns();
        for (picture, signal, name, rect) in [
            (&mut self.before, &analyser.input, "Before", left),
            (&mut self.after, &analyser.output, "After", right),
        ] {
            let texture = picture.update(ui.ctx(), signal, analyser.columns_made, zoom.level);
            let [top, bottom] = [1.0, 0.0].map(|edge| 1.0 - zoom.frequency.to_axis(edge));
            let in_view = Rect::from_x_y_ranges(0.0..=1.0, top..=bottom);
            painter.image(texture, rect, in_view, Color32::WHITE);
            paint_frame(painter, rect, name);
            let response = ui.interact(
                rect,
                ui.make_persistent_id(name),
                Sense::CLICK | Sense::DRAG,
            );
            let height = response
                .hover_pos()
                .map_or(0.5, |pointer| (rect.bottom() - pointer.y) / rect.height());
            match (
                handling::wheel_notches(&response),
                ui.input(|input| input.modifiers.shift),
            ) {
                (notches, false) => zoom.magnify_frequency(notches, height),
                (notches, true) => zoom.magnify_level(notches, 0.5),
            }
            zoom.follow(&response, |drag| [-drag.y / rect.height(), 0.0]);
            read_out(
                &response,
                name,
                frequency_hz(zoom.frequency.to_axis(height)),
                analyser,
            );
        }
    }
}

/// One signal's columns as a texture, with the newest at the right.
#[derive(Default)]
struct Picture {
    pixels: Vec<Color32>,
    texture: Option<TextureHandle>,
    columns_drawn: u64,
    /// The levels that the pixels were coloured for.
    level: Span,
}

impl Picture {
    fn update(
        &mut self,
        context: &Context,
        signal: &Signal,
        columns_made: u64,
        level: Span,
    ) -> egui::TextureId {
        let fresh = match std::mem::replace(&mut self.level, level) == level {
            true => columns_made
                .wrapping_sub(self.columns_drawn)
                .min(COLUMNS as u64) as usize,
            false => COLUMNS,
        };
        let [darkest_db, brightest_db] = range_db(level);
        let colour = |level_db| colour(remap(level_db, darkest_db..=brightest_db, 0.0..=1.0));
        if let (0, Some(texture)) = (fresh, &self.texture) {
            return texture.id();
        }
        self.columns_drawn = columns_made;
        self.pixels.resize(COLUMNS * POINTS, theme::WELL);
        for (row, point) in self.pixels.chunks_exact_mut(COLUMNS).zip((0..POINTS).rev()) {
            row.copy_within(fresh.., 0);
            for (age, pixel) in row.iter_mut().rev().take(fresh).enumerate() {
                *pixel = signal
                    .column(age)
                    .map_or(theme::WELL, |levels| colour(levels[point]));
            }
        }
        let image = ColorImage::new([COLUMNS, POINTS], self.pixels.clone());
        match &mut self.texture {
            Some(texture) => {
                texture.set(image, TextureOptions::LINEAR);
                texture.id()
            }
            none => none
                .insert(context.load_texture("spectrogram", image, TextureOptions::LINEAR))
                .id(),
        }
    }
}

fn paint_frame(painter: &Painter, rect: Rect, name: &str) {
    painter.rect_stroke(
        rect,
        0.0,
        Stroke::new(1.0, theme::GRID),
        StrokeKind::Outside,
    );
    let font = theme::strong(12.0);
    let size = vec2(
        text::width(painter, name, font.clone()) + 2.0 * theme::GAP,
        22.0,
    );
    let plate = Rect::from_min_size(rect.min + vec2(6.0, 6.0), size);
    painter.rect_filled(
        plate,
        theme::CONTROL_RADIUS,
        theme::WELL.gamma_multiply(0.85),
    );
    text::paint(
        painter,
        plate,
        Align2::CENTER_CENTER,
        name,
        font,
        theme::TEXT,
    );

    for ago in 0..SECONDS.round() as usize {
        let x = rect.right() - rect.width() * ago as f32 / SECONDS;
        let place = pos2(x, rect.bottom() + LABEL_GAP - 2.0);
        match ago {
            0 => label(painter, place, Align2::RIGHT_TOP, "now"),
            _ => label(painter, place, Align2::CENTER_TOP, &format!("−{ago} s")),
        }
    }
}

fn read_out(response: &Response, name: &str, hz: f32, analyser: &Analyser) {
    let rect = response.rect;
    response.widget_info(|| WidgetInfo::labeled(Role::Image, true, name));
    let Some(pointer) = response.hover_pos() else {
        return;
    };

    let age = ((rect.right() - pointer.x) / rect.width() * COLUMNS as f32) as usize;
    let level = |signal: &Signal| {
        units::level(
            signal
                .column(age)
                .map_or(f32::NEG_INFINITY, |levels| level_at(levels, hz)),
        )
    };
    let rows = [
        ("Time", format!("{:.1} s ago", age as f32 * HOP_SECONDS)),
        ("Before", level(&analyser.input)),
        ("After", level(&analyser.output)),
    ];
    tag::show(response, rect, pointer, &units::hertz(hz), &rows);
}
