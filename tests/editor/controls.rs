use std::sync::Arc;

use egui::{Event, Key, Modifiers, PointerButton, vec2};
use egui_kittest::kittest::NodeT;
use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::{GuiContextInner, ParamPtr, PluginApi, PluginState};
use unhiss::dsp::{Kind, Listen, Method, ParamId, Preset};
use unhiss::editor::DEFAULT_SIZE;
use unhiss::plugin::Gesture::{self, Begin, End, Set};

use crate::desk::{Desk, rig};

fn is_continuous(parameter: &ParamId) -> bool {
    matches!(
        parameter.spec().kind,
        Kind::Number { .. } | Kind::Whole { .. }
    )
}

/// The end of the travel that is further from the default.
fn far_end(parameter: ParamId) -> f32 {
    parameter.from_position(f32::from(
        parameter.to_position(parameter.default_value()) < 0.5,
    ))
}

#[track_caller]
fn assert_one_gesture(mut gestures: Vec<Gesture>, parameter: ParamId) {
    gestures.dedup();
    assert_eq!(gestures, [Begin(parameter), Set(parameter), End(parameter)]);
}

#[test]
fn a_drag_moves_each_knob_and_point_within_one_gesture() {
    let mut desk = Desk::new();
    for parameter in ParamId::all().filter(is_continuous) {
        let position = |desk: &Desk| parameter.to_position(desk.settings().get(parameter));
        let before = position(&desk);
        let direction = if before < 1.0 { 1.0 } else { -1.0 };
        desk.drag(parameter.spec().name, 24.0 * direction);
        assert!(
            (position(&desk) - before) * direction > 0.09,
            "{parameter:?}"
        );
        assert_one_gesture(desk.rig.gestures(), parameter);
    }
}

#[test]
fn shift_makes_a_drag_ten_times_finer() {
    let mut desk = Desk::new();
    desk.drag("Strength", 40.0);
    assert!((desk.settings().alpha - 2.0).abs() < 0.005);
    desk.send(Event::ModifiersChanged(Modifiers::SHIFT));
    desk.drag("Strength", 40.0);
    assert!((desk.settings().alpha - 2.1).abs() < 0.005);
}

#[test]
fn every_control_follows_automation_and_resets_on_a_double_click() {
    let mut desk = Desk::new();
    for parameter in ParamId::all() {
        let name = parameter.spec().name;
        desk.rig.set(parameter, far_end(parameter));
        desk.wait(0.05);
        if parameter != ParamId::Learn {
            assert_eq!(
                parameter
                    .parse(&desk.value(name))
                    .map(|v| parameter.format(v)),
                Some(parameter.format(far_end(parameter)))
            );
        }
        assert_eq!(desk.rig.gestures(), [], "automation was echoed to the host");
        desk.double_click(name);
        assert_eq!(
            desk.settings().get(parameter),
            parameter.default_value(),
            "{name}"
        );
        desk.rig.gestures();
    }
}

#[test]
fn every_control_takes_a_typed_value() {
    let mut desk = Desk::new();
    for parameter in ParamId::all() {
        let text = parameter.format(far_end(parameter));
        desk.type_value(parameter.spec().name, &text, Key::Enter);
        assert_eq!(parameter.format(desk.settings().get(parameter)), text);
        assert_one_gesture(desk.rig.gestures(), parameter);
    }
}

#[test]
fn a_click_on_a_knobs_figure_opens_it_for_typing() {
    let mut desk = Desk::new();
    desk.click_at(
        desk.rect("Reduction").center_bottom() + vec2(0.0, 9.0),
        PointerButton::Primary,
        1,
    );
    desk.type_text("12,5 db", Key::Enter);
    assert_eq!(desk.value("Reduction"), "12.5 dB");
}

#[test]
fn text_that_is_no_value_or_is_escaped_changes_nothing() {
    let mut desk = Desk::new();
    desk.type_value("Mix", "50", Key::Escape);
    desk.type_value("Mix", "loud", Key::Enter);
    assert_eq!(desk.rig.gestures(), []);
    desk.expect_status("“loud” is not a value for Mix. Type a number from 0 % to 100 %.");
}

#[test]
fn every_control_takes_the_wheel() {
    let mut desk = Desk::new();
    for parameter in ParamId::all() {
        let is_menu = matches!(parameter.spec().kind, Kind::Choice(_));
        let has_room_above = parameter.to_position(parameter.default_value()) < 1.0;
        desk.wheel(
            parameter.spec().name,
            if has_room_above == is_menu { -1.0 } else { 1.0 },
        );
        desk.wait(0.5);
        assert_ne!(
            desk.settings().get(parameter),
            parameter.default_value(),
            "{parameter:?}"
        );
        assert_one_gesture(desk.rig.gestures(), parameter);
    }
}

#[test]
fn quick_turns_of_the_wheel_are_one_gesture() {
    let mut desk = Desk::new();
    (0..3).for_each(|_| desk.wheel("Mix", -1.0));
    desk.wait(0.5);
    assert_eq!(desk.value("Mix"), "97 %");
    assert_one_gesture(desk.rig.gestures(), ParamId::Mix);
}

#[test]
fn the_arrow_keys_step_the_focused_control() {
    let mut desk = Desk::new();
    desk.node("Smoothing").focus();
    desk.wait(0.1);
    desk.window.key_press(Key::ArrowUp);
    desk.window.key_press(Key::ArrowUp);
    desk.wait(0.1);
    assert_eq!(desk.value("Smoothing"), "52 %");
}

#[test]
fn a_drag_that_leaves_the_window_stays_one_gesture() {
    let mut desk = Desk::new();
    let outside = desk.pull("Mix", -30.0) + vec2(0.0, 150.0);
    desk.send(Event::PointerGone);
    desk.wait(0.1);
    desk.point(outside);
    desk.button(outside, PointerButton::Primary, false);
    assert_eq!(desk.value("Mix"), "25 %");
    assert_one_gesture(desk.rig.gestures(), ParamId::Mix);
}

/// A host from which no edit ever comes back.
struct Deaf;

impl GuiContextInner for Deaf {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Vst3
    }
    unsafe fn raw_begin_set_parameter(&self, _: ParamPtr) {}
    unsafe fn raw_set_parameter_normalized(&self, _: ParamPtr, _: f32) {}
    unsafe fn raw_end_set_parameter(&self, _: ParamPtr) {}
    fn get_state(&self) -> PluginState {
        unreachable!("the editor asks for no state")
    }
    fn set_state(&self, _: PluginState) {}
    fn request_restart(&self) {}
}

#[test]
fn an_edit_stays_in_sight_until_a_sleeping_host_has_had_its_chance() {
    let mut desk = Desk::in_host(rig(), GuiContext::new(Arc::new(Deaf)), DEFAULT_SIZE);
    desk.drag("Strength", 40.0);
    desk.send(Event::PointerGone);
    desk.wait(2.0);
    assert_eq!(desk.value("Strength"), "2.00 ×");
    desk.play_hiss(0.2);
    assert_eq!(desk.value("Strength"), "1.00 ×");
}

#[test]
fn closing_the_window_in_mid_drag_ends_the_gesture() {
    let mut desk = Desk::new();
    desk.pull("Reduction", 30.0);
    drop(desk.window);
    assert_one_gesture(desk.rig.gestures(), ParamId::Beta);
}

#[test]
fn menus_and_switches_work_by_mouse_alone() {
    let mut desk = Desk::new();
    desk.click("Method");
    desk.click("Wiener");
    assert_eq!(desk.settings().method, Method::Wiener);
    assert_one_gesture(desk.rig.gestures(), ParamId::Method);
    desk.click("Bypass");
    assert!(desk.settings().bypass);
    assert_one_gesture(desk.rig.gestures(), ParamId::Bypass);
    desk.click_at(
        desk.rect("Listen").right_center() - vec2(10.0, 0.0),
        PointerButton::Primary,
        1,
    );
    assert_eq!(desk.settings().listen, Listen::Removed);
}

#[test]
fn every_control_has_its_help_and_is_dimmed_where_it_has_no_effect() {
    let mut desk = Desk::new();
    for preset in Preset::ALL {
        let settings = preset.config();
        ParamId::all().for_each(|p| desk.rig.set(p, settings.get(p)));
        desk.wait(0.05);
        for parameter in ParamId::all() {
            let node = desk.node(parameter.spec().name).accesskit_node();
            assert_eq!(node.description().as_deref(), Some(parameter.spec().help));
            let is_dimmed = node.data().state_description().is_some();
            assert_eq!(
                is_dimmed,
                !settings.uses(parameter),
                "{parameter:?} in {}",
                preset.name
            );
        }
    }
    desk.window.check_accessibility();
}

#[test]
fn resting_on_a_control_shows_its_tooltip() {
    let mut desk = Desk::new();
    desk.point(desk.rect("Reduction").center());
    assert!(!desk.has(ParamId::Beta.spec().help));
    desk.wait(1.0);
    assert!(desk.has(ParamId::Beta.spec().help));
}

#[test]
fn a_preset_sets_the_sound_and_keeps_the_profile_and_the_routing() {
    let mut desk = Desk::with_subtraction();
    desk.rig.set(ParamId::Lookahead, 7.0);
    desk.learn(0.5);
    let profile = desk.link.profile();
    assert_eq!(desk.value("Preset"), "Custom");
    for preset in Preset::ALL {
        desk.click("Preset");
        desk.click(preset.name);
        assert_eq!(desk.value("Preset"), preset.name);
        let mut wanted = preset.config();
        wanted.lookahead_ms = 7.0;
        for p in ParamId::all() {
            assert_eq!(
                p.format(desk.settings().get(p)),
                p.format(wanted.get(p)),
                "{p:?}"
            );
        }
    }
    desk.play_hiss(0.1);
    assert!(!profile.is_empty() && desk.link.profile() == profile);
}
