//! An open editor, with a plugin behind it and a simulated mouse.

use std::sync::{Arc, LazyLock};

use std::time::Duration;

use egui::{Event, Key, Modifiers, PointerButton, Pos2, Rect, Role, Vec2};
use egui_kittest::kittest::Queryable;
use egui_kittest::{Harness, Node};
use nice_plug::context::gui::GuiContext;
use tempfile::TempDir;
use unhiss::dsp::{Canceller, Config, Layout, Method, ParamId};
use unhiss::editor::{DEFAULT_SIZE, Editor, Session, install_theme};
use unhiss::plugin::{Link, TestHarness};

pub const RATE: f32 = 48_000.0;
/// The time from one frame to the next, which is also the length of a block.
const STEP_SECONDS: f32 = 0.05;
const BLOCK: usize = 2400;

pub struct EditorHarness {
    pub window: Harness<'static, Editor>,
    pub rig: TestHarness,
    pub link: Arc<Link>,
    /// Stands in for the user's own folder of presets.
    pub presets: TempDir,
    session: Arc<Session>,
    /// Samples played so far.
    position: usize,
}

/// Sample `index` of a white noise that is uniform from −1 to 1.
pub fn noise(index: usize) -> f32 {
    static NOISE: LazyLock<Vec<f32>> = LazyLock::new(|| test_signals::uniform(1, 1_000_003, 1.0));
    NOISE[index % NOISE.len()]
}

/// Sample `index` of a loud vowel at 200 Hz.
pub fn voice(index: usize) -> f32 {
    let phase = std::f32::consts::TAU * (index % 240) as f32 / 240.0;
    (1..=16)
        .map(|number| 0.3 / number as f32 * (number as f32 * phase).sin())
        .sum()
}

pub fn rig() -> TestHarness {
    TestHarness::new(Layout {
        sample_rate: RATE,
        channels: 1,
        sidechain_channels: 1,
    })
}

fn show(ui: &mut egui::Ui, editor: &mut Editor) {
    if let Some(size) = editor.show(ui) {
        ui.send_viewport_cmd(egui::ViewportCommand::InnerSize(size));
    }
}

fn window(editor: Editor, size: Vec2) -> Harness<'static, Editor> {
    Harness::builder()
        .with_size(size)
        .with_step_dt(STEP_SECONDS)
        .with_context_setup(install_theme)
        .build_ui_state(show, editor)
}

impl EditorHarness {
    pub fn new() -> Self {
        Self::open(rig(), DEFAULT_SIZE)
    }

    /// With magnitude subtraction, whose effect on a noise follows from its formula.
    pub fn with_subtraction() -> Self {
        let editor = Self::new();
        editor
            .rig
            .set(ParamId::Method, f32::from(Method::Magnitude as u8));
        editor.rig.set(ParamId::Alpha, 4.0);
        editor
    }

    pub fn open(rig: TestHarness, size: Vec2) -> Self {
        let host = rig.gui_context();
        Self::in_host(rig, host, size)
    }

    pub fn in_host(rig: TestHarness, host: GuiContext, size: Vec2) -> Self {
        let presets = tempfile::tempdir().unwrap();
        let session = Arc::new(Session::with_preset_folder(presets.path().to_owned()));
        Self {
            window: window(Editor::in_session(rig.link(), host, session.clone()), size),
            link: rig.link(),
            rig,
            presets,
            session,
            position: 0,
        }
    }

    /// Closes the window and opens it again.
    pub fn reopen(self) -> Self {
        drop(self.window);
        let editor = Editor::in_session(
            self.rig.link(),
            self.rig.gui_context(),
            self.session.clone(),
        );
        Self {
            window: window(editor, DEFAULT_SIZE),
            ..self
        }
    }

    /// Brings a parameter's control into sight, with no gesture.
    pub fn reveal(&mut self, parameter: ParamId) {
        match parameter {
            ParamId::Window => self
                .rig
                .set(ParamId::Method, f32::from(Method::Power as u8)),
            ParamId::Taps => self
                .rig
                .set(ParamId::Canceller, f32::from(Canceller::Nlms as u8)),
            ParamId::Tail => self
                .rig
                .set(ParamId::Canceller, f32::from(Canceller::Room as u8)),
            _ => {}
        }
        self.window.step();
        if !self.has(parameter.spec().name) {
            self.click("Sidechain section");
        }
    }

    /// Draws frames until the disk's thread has brought about what `is_done` looks for.
    #[track_caller]
    pub fn until(&mut self, is_done: impl Fn(&Self) -> bool) {
        for _ in 0..6000 {
            self.window.step();
            if is_done(self) {
                return self.wait(0.1);
            }
            std::thread::sleep(Duration::from_millis(5));
        }
        panic!("the window never got there");
    }

    /// Opens a menu, and picks a row of it.
    pub fn choose(&mut self, menu: &str, row: &str) {
        let find = |editor: &Self| {
            let node = editor
                .window
                .query_by_role_and_label(Role::MenuItemRadio, row);
            node.map(|node| node.rect().center())
        };
        self.click(menu);
        self.until(|editor| find(editor).is_some());
        self.click_at(find(self).unwrap(), PointerButton::Primary, 1);
    }

    pub fn retype(&mut self, entry: &str, text: &str) {
        self.click(entry);
        self.window.key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.type_text(text, Key::Enter);
    }

    /// Every parameter as text, which is all that a host keeps of it.
    pub fn shown_settings(&self) -> Vec<String> {
        shown(&self.settings())
    }

    /// Plays the main input and the sidechain that `signals` gives for each sample's index.
    pub fn play(&mut self, seconds: f32, signals: impl Fn(usize) -> [f32; 2]) {
        for _ in 0..(seconds / STEP_SECONDS).round() as usize {
            let samples = (self.position..self.position + BLOCK).map(&signals);
            let (mut main, sidechain): (Vec<_>, Vec<_>) =
                samples.map(|[main, side]| (main, side)).unzip();
            self.rig.process(&mut [&mut main], &[&sidechain]);
            self.position += BLOCK;
            self.window.step();
        }
    }

    pub fn play_hiss(&mut self, seconds: f32) {
        self.play(seconds, |index| [0.05 * noise(index), 0.0]);
    }

    /// Lets time pass with no audio.
    pub fn wait(&mut self, seconds: f32) {
        self.window
            .run_steps((seconds / STEP_SECONDS).ceil() as usize);
    }

    pub fn learn(&mut self, seconds: f32) {
        self.click("Learn");
        self.play_hiss(seconds);
        self.click("Learn");
        self.play_hiss(0.1);
    }

    pub fn node<'a>(&'a self, name: &'a str) -> Node<'a> {
        self.window.get_by_label(name)
    }

    pub fn has(&self, name: &str) -> bool {
        self.window.query_by_label(name).is_some()
    }

    pub fn rect(&self, name: &str) -> Rect {
        self.node(name).rect()
    }

    pub fn value(&self, name: &str) -> String {
        self.node(name).value().unwrap_or_default()
    }

    /// The number that follows `word` in the value of `name`.
    pub fn figure(&self, name: &str, word: &str) -> f32 {
        let text = self.value(name).replace('−', "-");
        let rest = text
            .split_once(word)
            .unwrap_or_else(|| panic!("no {word:?} in {text:?}"))
            .1;
        rest.split_whitespace().next().unwrap().parse().unwrap()
    }

    pub fn settings(&self) -> Config {
        self.link.settings()
    }

    #[track_caller]
    pub fn expect_status(&self, words: &str) {
        let status = self.value("Status");
        assert!(status.contains(words), "{words:?} is not in {status:?}");
    }

    pub fn send(&mut self, event: Event) {
        self.window.event(event);
        self.window.step();
    }

    pub fn point(&mut self, at: Pos2) {
        self.send(Event::PointerMoved(at));
    }

    pub fn button(&mut self, pos: Pos2, button: PointerButton, pressed: bool) {
        self.send(Event::PointerButton {
            pos,
            button,
            pressed,
            modifiers: Modifiers::NONE,
        });
    }

    /// Clicks so many times, long enough after any earlier click not to be counted with it.
    pub fn click_at(&mut self, at: Pos2, button: PointerButton, times: usize) {
        let context = self.window.ctx.clone();
        while context.input(|input| input.pointer.time_since_last_click()) < 0.65 {
            self.window.step();
        }
        self.point(at);
        for pressed in [true, false].repeat(times) {
            self.button(at, button, pressed);
        }
        self.window.run_steps(2);
    }

    pub fn click(&mut self, name: &str) {
        self.click_at(self.rect(name).center(), PointerButton::Primary, 1);
    }

    pub fn double_click(&mut self, name: &str) {
        self.click_at(self.rect(name).center(), PointerButton::Primary, 2);
    }

    /// Takes hold of a control and moves it up by `points`, without letting go.
    pub fn pull(&mut self, name: &str, points: f32) -> Pos2 {
        let start = self.rect(name).center();
        self.point(start);
        self.button(start, PointerButton::Primary, true);
        let way = [0.25, 0.5, 1.0].map(|fraction| start - Vec2::Y * points * fraction);
        way.into_iter().for_each(|at| self.point(at));
        way[2]
    }

    pub fn drag(&mut self, name: &str, points: f32) {
        let end = self.pull(name, points);
        self.button(end, PointerButton::Primary, false);
        self.window.step();
    }

    pub fn wheel(&mut self, name: &str, notches: f32) {
        self.wheel_at(self.rect(name).center(), notches);
    }

    pub fn wheel_at(&mut self, at: Pos2, notches: f32) {
        self.point(at);
        self.send(Event::MouseWheel {
            unit: egui::MouseWheelUnit::Line,
            delta: Vec2::Y * notches,
            phase: egui::TouchPhase::Move,
            source: egui::MouseWheelSource::Unknown,
            modifiers: Modifiers::NONE,
        });
    }

    /// Types into whatever has the keyboard, and ends with `key`.
    pub fn type_text(&mut self, text: &str, key: Key) {
        self.send(Event::Text(text.to_owned()));
        self.window.key_press(key);
        self.window.run_steps(3);
    }

    pub fn type_value(&mut self, name: &str, text: &str, key: Key) {
        self.click_at(self.rect(name).center(), PointerButton::Secondary, 1);
        self.type_text(text, key);
    }
}

pub fn shown(config: &Config) -> Vec<String> {
    ParamId::all().map(|p| p.format(config.get(p))).collect()
}
