//! What every control of a parameter does, whatever it looks like: it has a name and a tooltip,
//! resets on a double-click, and takes the wheel, the arrow keys and a typed value.

use egui::accesskit::Action;
use egui::{
    Align, CursorIcon, Event, EventFilter, Key, MouseWheelUnit, Pos2, Rect, Response, Role, Sense,
    Ui, WidgetInfo,
};

use super::entry::{self, Entry};
use super::{text, travel};
use crate::dsp::{Kind, ParamId};
use crate::editor::controls::Controls;
use crate::editor::labels;

/// Travel on a touchpad that counts as one notch of a wheel.
const POINTS_PER_NOTCH: f32 = 20.0;

/// Makes `rect` the control of a parameter. What a single click or a drag does is the caller's.
pub fn control(ui: &Ui, rect: Rect, controls: &mut Controls, parameter: ParamId) -> Response {
    let spec = parameter.spec();
    let (role, sense, hint) = match spec.kind {
        Kind::Choice(_) => (Role::ComboBox, Sense::click(), ""),
        Kind::Switch => (Role::Switch, Sense::click(), ""),
        _ => (
            Role::Slider,
            Sense::click_and_drag(),
            "Shift: fine. Double-click: reset. Right-click: type.",
        ),
    };
    let response = ui.interact(rect, ui.make_persistent_id(spec.id), sense);

    if response.double_clicked() {
        controls.set(parameter, parameter.default_value());
    }
    let entered = role == Role::Slider
        && response.has_focus()
        && ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, Key::Enter));
    if entered || response.secondary_clicked() {
        start_typing(ui, controls, parameter);
    }
    let notches = wheel_notches(&response) + key_notches(&response);
    let fine = ui.input(|input| input.modifiers.shift);
    for _ in 0..notches.abs() {
        let next = travel::step(parameter, controls.get(parameter), notches > 0, fine);
        controls.turn(parameter, next);
    }

    let value = controls.get(parameter);
    let used = controls.has_effect(parameter);
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(labels::value(parameter, value)),
        selected: (role == Role::Switch).then_some(value > 0.5),
        ..WidgetInfo::labeled(role, true, spec.name)
    });
    let hint = if used {
        hint
    } else {
        labels::why_dimmed(parameter, &controls.settings)
    };
    text::explain(&response, spec.name, spec.help, hint);
    if !used {
        ui.ctx()
            .accesskit_node_builder(response.id, |node| node.set_state_description(hint));
    }
    response
}

/// Lets a drag move the parameter: up over `height` points covers its whole travel.
pub fn drag(response: &Response, controls: &mut Controls, parameter: ParamId, height: f32) {
    let context = &response.ctx;
    if response.hovered() || response.dragged() {
        context.set_cursor_icon(CursorIcon::ResizeVertical);
    }
    let Some(pointer) = response
        .interact_pointer_pos()
        .filter(|_| response.dragged())
    else {
        return;
    };
    // The position is kept unrounded, or slow movements would never add up to a step.
    let kept: Option<(Pos2, f32)> = context.data(|data| data.get_temp(response.id));
    let (last, position) = kept
        .filter(|_| !response.drag_started())
        .unwrap_or_else(|| {
            let origin = context.input(|input| input.pointer.press_origin());
            let position = parameter.to_position(controls.get(parameter));
            (origin.unwrap_or(pointer), position)
        });
    let fine = context.input(|input| input.modifiers.shift);
    let speed = if fine { travel::FINE } else { 1.0 };
    let position = (position + speed * (last.y - pointer.y) / height).clamp(0.0, 1.0);
    context.data_mut(|data| data.insert_temp(response.id, (pointer, position)));
    controls.hold(parameter, travel::value(parameter, position));
}

/// Whether this is a single click, and not the second half of a reset.
pub fn clicked_once(response: &Response) -> bool {
    response.clicked() && !response.double_clicked()
}

pub fn start_typing(ui: &Ui, controls: &mut Controls, parameter: ParamId) {
    let text = labels::value(parameter, controls.get(parameter));
    entry::select_all(ui, entry_id(ui, parameter), &text);
    controls.typing = Some((parameter, text));
}

/// Shows the entry in `rect` while the parameter's value is being typed, and tells whether it is.
/// Escape leaves the value as it was; Enter or a click elsewhere takes the text.
pub fn typed_value(ui: &mut Ui, rect: Rect, controls: &mut Controls, parameter: ParamId) -> bool {
    let Some((_, mut text)) = controls.typing.take_if(|(typed, _)| *typed == parameter) else {
        return false;
    };
    let id = entry_id(ui, parameter);
    let name = format!("{} value", parameter.spec().name);
    let just_opened = ui.ctx().read_response(id).is_none();
    Entry {
        id,
        name: &name,
        text: &mut text,
        align: Align::Center,
    }
    .show(ui, rect);
    if just_opened {
        // The click that opened the entry lies outside it, and has just taken its focus away.
        entry::select_all(ui, id, &text);
    }

    let untouched = text == labels::value(parameter, controls.get(parameter));
    if ui.memory(|memory| memory.has_focus(id)) {
        controls.typing = Some((parameter, text));
    } else if !untouched && !ui.input(|input| input.key_pressed(Key::Escape)) {
        match parameter.parse(&text) {
            Some(value) => controls.set(parameter, value),
            None => controls.refused = Some((parameter, text)),
        }
    }
    true
}

fn entry_id(ui: &Ui, parameter: ParamId) -> egui::Id {
    ui.make_persistent_id((parameter.spec().id, "entry"))
}

/// Whole notches that the wheel has turned over the control, upwards.
pub fn wheel_notches(response: &Response) -> i32 {
    if !response.hovered() {
        return 0;
    }
    // With Shift held, some systems turn the wheel sideways.
    let notches = |event: &Event| match event {
        Event::MouseWheel {
            unit: MouseWheelUnit::Point,
            delta,
            ..
        } => (delta.x + delta.y) / POINTS_PER_NOTCH,
        Event::MouseWheel { delta, .. } => delta.x + delta.y,
        _ => 0.0,
    };
    let turned: f32 = response
        .ctx
        .input(|input| input.events.iter().map(notches).sum());
    response.ctx.data_mut(|data| {
        let rest = data.get_temp_mut_or_default::<f32>(response.id.with("wheel"));
        let total = *rest + turned;
        *rest = total.fract();
        total.clamp(-100.0, 100.0) as i32
    })
}

/// Steps asked for by the arrow keys or by an assistive tool.
fn key_notches(response: &Response) -> i32 {
    let (context, id, focused) = (&response.ctx, response.id, response.has_focus());
    // An open menu moves through its own rows with the arrows.
    let focused = focused && !egui::Popup::is_any_open(context);
    if focused {
        let arrows = EventFilter {
            vertical_arrows: true,
            ..EventFilter::default()
        };
        context.memory_mut(|memory| memory.set_focus_lock_filter(id, arrows));
    }
    context.input(|input| {
        let count = |key, action| {
            let presses = if focused { input.num_presses(key) } else { 0 };
            (presses + input.num_accesskit_action_requests(id, action)) as i32
        };
        count(Key::ArrowUp, Action::Increment) - count(Key::ArrowDown, Action::Decrement)
    })
}
