//! What the file dialog looks like.

use egui::{Align, Align2, Context, Rect, Ui, Vec2, vec2};

use super::{ProfileDialog, Purpose, Request};
use crate::editor::files::disk::{self, ItemKind};
use crate::editor::files::parts::{self, BUTTON_WIDTH, MESSAGE_HEIGHT, list};
use crate::editor::layout::Cut;
use crate::editor::theme::{self, CONTROL_HEIGHT, GAP};
use crate::editor::widgets::button::{Button, Emphasis};
use crate::editor::widgets::entry::Entry;
use crate::editor::widgets::icon::Icon;
use crate::editor::widgets::text;

const SIZE: Vec2 = vec2(620.0, 420.0);
const PLACES_WIDTH: f32 = 124.0;

pub(super) fn show(context: &Context, dialog: &mut ProfileDialog) -> Option<Request> {
    let title = match dialog.purpose {
        Purpose::Load => "Load a noise profile",
        Purpose::Save(_) => "Save the noise profile",
    };
    let shown = parts::modal(context, title, SIZE, |ui, mut rect| {
        let bottom = rect.cut_bottom(CONTROL_HEIGHT);
        let message = rect.cut_bottom(MESSAGE_HEIGHT);
        let from_places = places(ui, rect.cut_left(PLACES_WIDTH), dialog);
        rect.cut_left(GAP);
        let from_path = path_row(ui, rect.cut_top(CONTROL_HEIGHT), dialog);
        rect.cut_top(GAP);
        let from_items = items(ui, rect, dialog);
        problem(ui, message, dialog);
        name_row(ui, bottom, dialog)
            .or(from_places)
            .or(from_path)
            .or(from_items)
    });
    shown.unwrap_or(Some(Request::Cancel))
}

fn places(ui: &mut Ui, rect: Rect, dialog: &ProfileDialog) -> Option<Request> {
    let listing = &dialog.listing;
    let (place, _) = list(ui, rect, "places", &listing.places, |place| {
        place.path == listing.folder
    })?;
    Some(Request::Enter(place.path.clone()))
}

fn path_row(ui: &mut Ui, mut row: Rect, dialog: &mut ProfileDialog) -> Option<Request> {
    let parent = dialog.listing.folder.parent();
    let up = Button::new("Up", "Goes to the folder that holds this one.").icon(Icon::Up);
    let went_up = up.enabled(parent.is_some()).show(ui, row.cut_left(56.0));
    row.cut_left(GAP);
    let (id, text) = (ui.make_persistent_id("folder"), &mut dialog.folder_text);
    let response = Entry {
        id,
        name: "Folder",
        text,
        align: Align::Min,
    }
    .show(ui, row);
    let typed = disk::resolve(&dialog.listing.folder, &dialog.folder_text);
    let asked = parent.filter(|_| went_up).map(Into::into);
    let left_changed = response.lost_focus() && typed != dialog.listing.folder;
    asked.or(left_changed.then_some(typed)).map(Request::Enter)
}

fn items(ui: &mut Ui, rect: Rect, dialog: &mut ProfileDialog) -> Option<Request> {
    ui.painter()
        .rect_filled(rect, theme::CONTROL_RADIUS, theme::WELL);
    let ProfileDialog {
        listing,
        name_text,
        job,
        ..
    } = dialog;
    if listing.items.is_empty() {
        let why = if job.is_some() {
            "Reading the folder…"
        } else {
            "No folders or .unhiss files here"
        };
        text::caption(ui.painter(), rect, Align2::CENTER_CENTER, why);
    }
    let (item, twice) = list(ui, rect.shrink(4.0), "items", &listing.items, |item| {
        item.name == *name_text
    })?;
    if item.kind == ItemKind::Folder {
        // The first click of a double-click has gone in already.
        return (!twice).then(|| Request::Enter(item.path.clone()));
    }
    let again = twice && item.name == *name_text;
    name_text.clone_from(&item.name);
    // Replacing a file takes the button that says so.
    (again && !dialog.would_replace()).then_some(Request::Confirm)
}

fn problem(ui: &Ui, mut rect: Rect, dialog: &ProfileDialog) {
    let outdated = dialog.taken_name.is_some() && !dialog.would_replace();
    let Some(problem) = dialog.problem.as_ref().filter(|_| !outdated) else {
        return;
    };
    rect.cut_left(PLACES_WIDTH + GAP);
    parts::problem(ui, rect, problem);
}

fn name_row(ui: &mut Ui, mut row: Rect, dialog: &mut ProfileDialog) -> Option<Request> {
    let (label, name, help) = match dialog.purpose {
        Purpose::Load => (
            "Load",
            "Load this file",
            "Takes the file's profile in place of the present one.",
        ),
        Purpose::Save(_) if dialog.would_replace() => (
            "Replace",
            "Replace this file",
            "Writes the profile over the file.",
        ),
        Purpose::Save(_) => (
            "Save",
            "Save this file",
            "Writes the profile under this name.",
        ),
    };
    let (confirm_rect, _) = (row.cut_right(BUTTON_WIDTH), row.cut_right(GAP));
    let (cancel_rect, _) = (row.cut_right(BUTTON_WIDTH), row.cut_right(GAP));
    let caption = row.cut_left(PLACES_WIDTH);
    text::caption(ui.painter(), caption, Align2::RIGHT_CENTER, "File name");
    row.cut_left(GAP);
    let (id, text) = (ui.make_persistent_id("name"), &mut dialog.name_text);
    let response = Entry {
        id,
        name: "File name",
        text,
        align: Align::Min,
    }
    .show(ui, row);

    if parts::cancel(ui, cancel_rect) {
        return Some(Request::Cancel);
    }
    let ready = !dialog.name_text.trim().is_empty() && dialog.job.is_none();
    let confirm = Button::new(label, help)
        .named(name)
        .emphasis(Emphasis::Primary)
        .enabled(ready);
    (confirm.show(ui, confirm_rect) || ready && parts::is_entered(&response))
        .then_some(Request::Confirm)
}
