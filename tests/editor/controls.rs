use std::sync::Arc;

use egui::{Event, Key, Modifiers, PointerButton, vec2};
use egui_kittest::kittest::NodeT;
use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::{GuiContextInner, ParamPtr, PluginApi, PluginState};
use unhiss::dsp::{Kind, Listen, Method, ParamId, Preset};
use unhiss::editor::DEFAULT_SIZE;
use unhiss::plugin::Gesture::{self, Begin, End, Set};

use crate::harness::{EditorHarness, noise, rig};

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
    let mut editor = EditorHarness::new();
    for parameter in ParamId::all().filter(is_continuous) {
        editor.reveal(parameter);
        let position =
            |editor: &EditorHarness| parameter.to_position(editor.settings().get(parameter));
        let before = position(&editor);
        let direction = if before < 1.0 { 1.0 } else { -1.0 };
        editor.drag(parameter.spec().name, 24.0 * direction);
        assert!(
            (position(&editor) - before) * direction > 0.09,
            "{parameter:?}"
        );
        assert_one_gesture(editor.rig.gestures(), parameter);
    }
}

#[test]
fn shift_makes_a_drag_ten_times_finer() {
    let mut editor = EditorHarness::new();
    editor.drag("Strength", 40.0);
    assert!((editor.settings().alpha - 2.0).abs() < 0.005);
    editor.send(Event::ModifiersChanged(Modifiers::SHIFT));
    editor.drag("Strength", 40.0);
    assert!((editor.settings().alpha - 2.1).abs() < 0.005);
}

#[test]
fn every_control_follows_automation_and_resets_on_a_double_click() {
    let mut editor = EditorHarness::new();
    for parameter in ParamId::all() {
        editor.reveal(parameter);
        let name = parameter.spec().name;
        editor.rig.set(parameter, far_end(parameter));
        editor.wait(0.05);
        if parameter != ParamId::Learn {
            assert_eq!(
                parameter
                    .parse(&editor.value(name))
                    .map(|v| parameter.format(v)),
                Some(parameter.format(far_end(parameter)))
            );
        }
        assert_eq!(
            editor.rig.gestures(),
            [],
            "automation was echoed to the host"
        );
        editor.double_click(name);
        assert_eq!(
            editor.settings().get(parameter),
            parameter.default_value(),
            "{name}"
        );
        editor.rig.gestures();
    }
}

#[test]
fn every_control_takes_a_typed_value() {
    let mut editor = EditorHarness::new();
    for parameter in ParamId::all() {
        editor.reveal(parameter);
        let text = parameter.format(far_end(parameter));
        editor.type_value(parameter.spec().name, &text, Key::Enter);
        assert_eq!(parameter.format(editor.settings().get(parameter)), text);
        assert_one_gesture(editor.rig.gestures(), parameter);
    }
}

#[test]
fn a_click_on_a_knobs_figure_opens_it_for_typing() {
    let mut editor = EditorHarness::new();
    editor.click_at(
        editor.rect("Reduction").center_bottom() + vec2(0.0, 9.0),
        PointerButton::Primary,
        1,
    );
    editor.type_text("12,5 db", Key::Enter);
    assert_eq!(editor.value("Reduction"), "12.5 dB");
}

#[test]
fn text_that_is_no_value_or_is_escaped_changes_nothing() {
    let mut editor = EditorHarness::new();
    editor.type_value("Mix", "50", Key::Escape);
    editor.type_value("Mix", "loud", Key::Enter);
    assert_eq!(editor.rig.gestures(), []);
    editor.expect_status("“loud” is not a value for Mix. Type a number from 0 % to 100 %.");
}

#[test]
fn every_control_takes_the_wheel() {
    let mut editor = EditorHarness::new();
    for parameter in ParamId::all() {
        editor.reveal(parameter);
        let is_menu = matches!(parameter.spec().kind, Kind::Choice(_));
        let has_room_above = parameter.to_position(parameter.default_value()) < 1.0;
        editor.wheel(
            parameter.spec().name,
            if has_room_above == is_menu { -1.0 } else { 1.0 },
        );
        editor.wait(0.5);
        assert_ne!(
            editor.settings().get(parameter),
            parameter.default_value(),
            "{parameter:?}"
        );
        assert_one_gesture(editor.rig.gestures(), parameter);
    }
}

#[test]
fn quick_turns_of_the_wheel_are_one_gesture() {
    let mut editor = EditorHarness::new();
    (0..3).for_each(|_| editor.wheel("Mix", -1.0));
    editor.wait(0.5);
    assert_eq!(editor.value("Mix"), "97 %");
    assert_one_gesture(editor.rig.gestures(), ParamId::Mix);
}

#[test]
fn the_arrow_keys_step_the_focused_control() {
    let mut editor = EditorHarness::new();
    editor.node("Smoothing").focus();
    editor.wait(0.1);
    editor.window.key_press(Key::ArrowUp);
    editor.window.key_press(Key::ArrowUp);
    editor.wait(0.1);
    assert_eq!(editor.value("Smoothing"), "52 %");
}

#[test]
fn a_drag_that_leaves_the_window_stays_one_gesture() {
    let mut editor = EditorHarness::new();
    let outside = editor.pull("Mix", -30.0) + vec2(0.0, 150.0);
    editor.send(Event::PointerGone);
    editor.wait(0.1);
    editor.point(outside);
    editor.button(outside, PointerButton::Primary, false);
    assert_eq!(editor.value("Mix"), "25 %");
    assert_one_gesture(editor.rig.gestures(), ParamId::Mix);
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
    let mut editor = EditorHarness::in_host(rig(), GuiContext::new(Arc::new(Deaf)), DEFAULT_SIZE);
    editor.drag("Strength", 40.0);
    editor.send(Event::PointerGone);
    editor.wait(2.0);
    assert_eq!(editor.value("Strength"), "2.00 ×");
    editor.play_hiss(0.2);
    assert_eq!(editor.value("Strength"), "1.00 ×");
}

#[test]
fn closing_the_window_in_mid_drag_ends_the_gesture() {
    let mut editor = EditorHarness::new();
    editor.pull("Reduction", 30.0);
    drop(editor.window);
    assert_one_gesture(editor.rig.gestures(), ParamId::Beta);
}

#[test]
fn menus_and_switches_work_by_mouse_alone() {
    let mut editor = EditorHarness::new();
    editor.click("Method");
    editor.click("Wiener");
    assert_eq!(editor.settings().method, Method::Wiener);
    assert_one_gesture(editor.rig.gestures(), ParamId::Method);
    editor.click("Bypass");
    assert!(editor.settings().bypass);
    assert_one_gesture(editor.rig.gestures(), ParamId::Bypass);
    editor.click_at(
        editor.rect("Listen").center_bottom() - vec2(0.0, 10.0),
        PointerButton::Primary,
        1,
    );
    assert_eq!(editor.settings().listen, Listen::Removed);
}

#[test]
fn every_control_has_its_help_and_is_dimmed_where_it_has_no_effect() {
    let mut editor = EditorHarness::new();
    editor.reveal(ParamId::Canceller);
    for preset in Preset::ALL {
        let settings = preset.config();
        ParamId::all().for_each(|p| editor.rig.set(p, settings.get(p)));
        editor.play(0.1, |index| [0.0, 0.1 * noise(index)]);
        for parameter in ParamId::all().filter(|p| settings.uses(*p) || editor.has(p.spec().name)) {
            let node = editor.node(parameter.spec().name).accesskit_node();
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
    editor.window.check_accessibility();
}

#[test]
fn resting_on_a_control_shows_its_tooltip() {
    let mut editor = EditorHarness::new();
    editor.point(editor.rect("Reduction").center());
    assert!(!editor.has(ParamId::Beta.spec().help));
    editor.wait(1.0);
    assert!(editor.has(ParamId::Beta.spec().help));
}
