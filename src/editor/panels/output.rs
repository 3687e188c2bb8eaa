//! The last section: what is heard, and how late.

use egui::{Align2, Rect, Ui};

use super::section::{self, Section};
use crate::dsp::ParamId;
use crate::editor::controls::Controls;
use crate::editor::layout::Cut;
use crate::editor::theme::{self, LINE_HEIGHT};
use crate::editor::widgets::{knob, switch, text};
use crate::editor::{labels, units};

pub fn show(ui: &mut Ui, rect: Rect, controls: &mut Controls, sample_rate: f32) {
    let help = "Last, the cleaned signal is mixed with the input, aligned to the sample.";
    let Section { knobs, bottom, .. } = Section::show(ui, rect, "Output", help);
    let [mix, latency] = knobs.columns();
    knob::show(ui, mix, controls, ParamId::Mix);
    show_latency(
        ui,
        latency,
        controls.settings.latency_samples(sample_rate),
        sample_rate,
    );
    let listen = section::captioned(ui.painter(), bottom, &labels::caption(ParamId::Listen), "");
    switch::pair(ui, listen, controls, ParamId::Listen);
}

fn show_latency(ui: &Ui, rect: Rect, samples: usize, sample_rate: f32) {
    const NAME: &str = "Latency";
    let ms = format!("{} ms", units::brief(1000.0 * samples as f32 / sample_rate));
    let exact = format!("{samples} samples");
    let help = "The delay that the host makes up for: Frame size, Live and Lookahead change it.";
    text::readout(ui, rect, NAME, &format!("{ms}, {exact}"), help);

    // The longest count of samples reaches into the gaps on either side.
    let mut rect = rect.expand2(egui::vec2(theme::GAP, 0.0));
    let painter = ui.painter();
    text::caption(painter, rect.cut_top(LINE_HEIGHT), Align2::CENTER_TOP, NAME);
    let last_line = rect.cut_bottom(LINE_HEIGHT);
    text::paint(
        painter,
        last_line,
        Align2::CENTER_CENTER,
        &exact,
        theme::SMALL,
        theme::FAINT,
    );
    text::paint(
        painter,
        rect,
        Align2::CENTER_CENTER,
        &ms,
        theme::FIGURE,
        theme::TEXT,
    );
}
