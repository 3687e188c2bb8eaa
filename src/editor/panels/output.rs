//! What is heard, and how late.

use egui::{Align2, Rect, Ui};

use super::section::Section;
use crate::dsp::ParamId;
use crate::editor::controls::Controls;
use crate::editor::layout::Cut;
use crate::editor::theme::{CONTROL_HEIGHT, LINE_HEIGHT};
use crate::editor::widgets::{knob, switch, text};
use crate::editor::{labels, units};

pub fn show(ui: &mut Ui, rect: Rect, controls: &mut Controls, sample_rate: f32) {
    let help = "Last, the cleaned signal is mixed with the input, aligned to the sample.";
    let Section { top, body } = Section::show(ui, rect, "Output", help);
    show_latency(
        ui,
        top,
        controls.settings.latency_samples(sample_rate),
        sample_rate,
    );
    let [mix, listen] = body.columns();
    knob::show(ui, mix, controls, ParamId::Mix);
    let mut listen = listen.centre_strip(96.0);
    let (line, caption) = (
        listen.cut_top(LINE_HEIGHT),
        labels::caption(ParamId::Listen),
    );
    text::caption(ui.painter(), line, Align2::CENTER_TOP, &caption);
    listen.cut_top(2.0);
    switch::pair(
        ui,
        listen.cut_top(2.0 * CONTROL_HEIGHT),
        controls,
        ParamId::Listen,
    );
}

fn show_latency(ui: &Ui, rect: Rect, samples: usize, sample_rate: f32) {
    const NAME: &str = "Latency";
    let ms = format!("{} ms", units::brief(1000.0 * samples as f32 / sample_rate));
    let help = format!(
        "{samples} samples, which the host makes up for. Frame size, Live and Lookahead change it."
    );
    text::readout(ui, rect, NAME, &format!("{ms}, {samples} samples"), &help);
    text::caption(
        ui.painter(),
        rect,
        Align2::RIGHT_CENTER,
        &format!("{NAME} {ms}"),
    );
}
