//! What the two dialogs have in common.

use egui::{
    Align2, Color32, Context, Frame, Id, Key, Modal, Rect, Response, Role, ScrollArea, Sense, Ui,
    UiBuilder, Vec2, WidgetInfo, vec2,
};

use super::disk::{Item, ItemKind};
use crate::editor::layout::Cut;
use crate::editor::theme::{self, CONTROL_HEIGHT, GAP};
use crate::editor::widgets::button::Button;
use crate::editor::widgets::icon::Icon;
use crate::editor::widgets::text;

pub const BUTTON_WIDTH: f32 = 84.0;
pub const MESSAGE_HEIGHT: f32 = 44.0;

/// Shows `contents` under a title. Returns `None` on Escape, or on a click outside.
pub fn modal<T>(
    context: &Context,
    title: &str,
    size: Vec2,
    contents: impl FnOnce(&mut Ui, Rect) -> T,
) -> Option<T> {
    let frame = Frame::popup(&context.global_style()).inner_margin(16);
    let modal = Modal::new(Id::unique(title))
        .frame(frame)
        .backdrop_color(Color32::from_black_alpha(150));
    let shown = modal.show(context, |ui| {
        let (_, mut rect) = ui.allocate_space(size);
        let heading = rect.cut_top(CONTROL_HEIGHT + GAP);
        text::paint(
            ui.painter(),
            heading,
            Align2::LEFT_TOP,
            title,
            theme::strong(15.0),
            theme::TEXT,
        );
        contents(ui, rect)
    });
    (!shown.should_close()).then_some(shown.inner)
}

/// Whether an entry has just been left by Enter.
pub fn is_entered(response: &Response) -> bool {
    response.lost_focus() && response.ctx.input(|input| input.key_pressed(Key::Enter))
}

/// Returns whether it was pressed.
pub fn cancel(ui: &Ui, rect: Rect) -> bool {
    Button::new("Cancel", "Closes the dialog and changes nothing.").show(ui, rect)
}

/// What a dialog says before it replaces a file.
pub fn exists(name: &str) -> String {
    format!("{name} exists already. Replace it, or change the name.")
}

pub fn problem(ui: &Ui, mut rect: Rect, problem: &str) {
    text::readout(ui, rect, "Problem", problem, problem);
    Icon::Warning.paint(ui.painter(), rect.cut_left(28.0).center(), theme::WARNING);
    text::paint_wrapped(ui.painter(), rect, problem, theme::BODY, theme::WARNING);
}

/// Shows rows that scroll. Returns one that was clicked, and whether it was a double-click.
pub fn list<'a>(
    ui: &mut Ui,
    rect: Rect,
    salt: &str,
    items: &'a [Item],
    is_chosen: impl Fn(&Item) -> bool,
) -> Option<(&'a Item, bool)> {
    let mut ui = ui.new_child(UiBuilder::new().id_salt(salt).max_rect(rect));
    ui.spacing_mut().item_spacing.y = 0.0;
    let area = ScrollArea::vertical()
        .id_salt(items.first().map(|item| &item.path))
        .auto_shrink(false);
    let mut clicked = None;
    area.show_rows(&mut ui, CONTROL_HEIGHT, items.len(), |ui, range| {
        for item in &items[range] {
            let response = row(ui, item, is_chosen(item));
            if response.clicked() {
                clicked = Some((item, response.double_clicked()));
            }
        }
    });
    clicked
}

fn row(ui: &mut Ui, item: &Item, chosen: bool) -> Response {
    let size = vec2(ui.available_width(), CONTROL_HEIGHT);
    let (mut rect, response) = ui.allocate_exact_size(size, Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::ListBoxOption, true, chosen, &item.name));
    let painter = ui.painter();
    if chosen || response.hovered() || response.has_focus() {
        let face = if chosen {
            theme::ACCENT_DEEP
        } else {
            theme::RAISED
        };
        painter.rect_filled(rect, theme::CONTROL_RADIUS, face);
    }
    let (icon, ink) = match item.kind {
        ItemKind::Folder => (Icon::Folder, theme::LABEL),
        ItemKind::File => (Icon::File, theme::ACCENT),
    };
    icon.paint(painter, rect.cut_left(28.0).center(), ink);
    text::paint(
        painter,
        rect,
        Align2::LEFT_CENTER,
        &item.name,
        theme::BODY,
        theme::TEXT,
    );
    response
}
