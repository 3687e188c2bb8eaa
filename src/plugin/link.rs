//! What the editor and the saved state see of an instance.

use super::learn_gate::LearnGate;
use super::monitor::Monitor;
use super::notifier::{HostEvent, HostNotifier};
use super::parameters::{Parameters, host_position};
use super::replica::MainSide;
use crate::dsp::{Config, LearnedPath, ParamId, Profile};
use atomic_float::AtomicF32;
use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::ParamPtr;
use std::collections::VecDeque;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// How many earlier profiles Undo can go back through.
const UNDO_DEPTH: usize = 16;

/// The rate that is assumed until the host names one.
const USUAL_RATE_HZ: f32 = 48_000.0;

/// All that is kept besides the parameters. The audio thread never touches it.
pub(super) struct SavedData {
    pub profile: MainSide<Profile>,
    pub earlier_profiles: VecDeque<Arc<Profile>>,
    pub path: MainSide<LearnedPath>,
    pub window_size: Option<[u32; 2]>,
    pub notice: Option<String>,
    /// Whether the state that was last offered was one that this version can load.
    pub state_was_accepted: bool,
}

impl SavedData {
    fn keep_for_undo(&mut self, profile: Arc<Profile>) {
        self.earlier_profiles.truncate(UNDO_DEPTH - 1);
        self.earlier_profiles.push_front(profile);
    }
}

/// One instance of the plugin, from any thread but the audio thread.
///
/// All of it works while the host is idle: the engine catches up before its next sample. Changes
/// to what is saved mark the host's project as changed.
pub struct Link {
    pub(super) parameters: Parameters,
    pub(super) notifier: HostNotifier,
    pub(super) sample_rate: AtomicF32,
    pub(super) gate: Arc<LearnGate>,
    saved: Mutex<SavedData>,
    monitor: Monitor,
}

impl Link {
    pub(super) fn new(
        profile: MainSide<Profile>,
        path: MainSide<LearnedPath>,
        monitor: Monitor,
    ) -> Self {
        let gate = Arc::new(LearnGate::default());
        let on_change = {
            let (gate, wake_editor) = (gate.clone(), monitor.waker());
            move |parameter, value| {
                if parameter == ParamId::Learn {
                    gate.switch(value != 0.0);
                }
                wake_editor();
            }
        };
        let saved = SavedData {
            profile,
            earlier_profiles: VecDeque::new(),
            path,
            window_size: None,
            notice: None,
            state_was_accepted: false,
        };
        Self {
            parameters: Parameters::new(Arc::new(on_change)),
            notifier: HostNotifier::default(),
            sample_rate: AtomicF32::new(USUAL_RATE_HZ),
            gate,
            saved: Mutex::new(saved),
            monitor,
        }
    }

    /// The saved data, up to date with what the engine has learned.
    pub(super) fn saved(&self) -> MutexGuard<'_, SavedData> {
        let mut saved = self.saved.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(replaced) = saved.profile.collect() {
            saved.keep_for_undo(replaced);
        }
        saved.path.collect();
        saved
    }

    /// Runs `load`, and says whether a state was loaded.
    pub(super) fn restore(&self, load: impl FnOnce() -> bool) -> bool {
        let load = || load() && self.saved().state_was_accepted;
        let is_loaded = self.gate.restore(load);
        self.monitor.waker()();
        is_loaded
    }

    /// What the engine is to do; `None` while a state is half loaded. Real-time safe.
    pub(super) fn engine_settings(&self) -> Option<Config> {
        let mut settings = self.settings();
        settings.learn = self.gate.is_pressed()?;
        Some(settings)
    }

    /// The parameters as they stand. Learn can be on with nothing being learned, in a project that
    /// was saved that way: the engine's status tells.
    pub fn settings(&self) -> Config {
        self.parameters.settings()
    }

    fn pointer(&self, parameter: ParamId) -> Option<ParamPtr> {
        let mut pointers = self.parameters.pointers();
        pointers.find_map(|(p, pointer)| (p == parameter).then_some(pointer))
    }

    /// Tells the host that the user has taken hold of a control.
    pub fn begin_edit(&self, host: &GuiContext, parameter: ParamId) {
        if let Some(pointer) = self.pointer(parameter) {
            // SAFETY: the pointer is to one of `self`'s parameters.
            unsafe { host.raw_begin_set_parameter(pointer) }
        }
    }

    /// Asks the host for a new value, in the parameter's own unit. It may arrive a block later.
    pub fn edit(&self, host: &GuiContext, parameter: ParamId, value: f32) {
        if let Some(pointer) = self.pointer(parameter) {
            // SAFETY: the pointer is to one of `self`'s parameters.
            unsafe { host.raw_set_parameter_normalized(pointer, host_position(parameter, value)) }
        }
    }

    /// Tells the host that the user has let go of a control.
    pub fn end_edit(&self, host: &GuiContext, parameter: ParamId) {
        if let Some(pointer) = self.pointer(parameter) {
            // SAFETY: the pointer is to one of `self`'s parameters.
            unsafe { host.raw_end_set_parameter(pointer) }
        }
    }

    fn change_saved(&self, change: impl FnOnce(&mut SavedData)) {
        change(&mut self.saved());
        self.notifier.note(HostEvent::UnsavedChange);
        self.notifier.dispatch();
    }

    /// The profile that a project would save now. It is empty if there is none.
    pub fn profile(&self) -> Arc<Profile> {
        self.saved().profile.value()
    }

    /// Replaces the profile, in a way that can be undone.
    pub fn set_profile(&self, profile: Profile) {
        self.change_saved(|saved| {
            let replaced = saved.profile.order(Arc::new(profile));
            saved.keep_for_undo(replaced);
        });
    }

    /// Throws the profile away, in a way that can be undone.
    pub fn clear_profile(&self) {
        if !self.profile().is_empty() {
            self.set_profile(Profile::empty());
        }
    }

    /// Whether a profile was learned, loaded or cleared since the project was opened.
    pub fn can_undo_profile(&self) -> bool {
        !self.saved().earlier_profiles.is_empty()
    }

    /// The profile that [`undo_profile`](Self::undo_profile) would go back to.
    pub fn previous_profile(&self) -> Option<Arc<Profile>> {
        self.saved().earlier_profiles.front().cloned()
    }

    /// Goes back to the profile before the last one that was learned, loaded or cleared.
    pub fn undo_profile(&self) {
        self.change_saved(|saved| {
            if let Some(earlier) = saved.earlier_profiles.pop_front() {
                saved.profile.order(earlier);
            }
        });
    }

    /// The canceller's path, as it was when it was last frozen or loaded.
    pub fn path(&self) -> Arc<LearnedPath> {
        self.saved().path.value()
    }

    /// Has the canceller take up `path`.
    pub fn set_path(&self, path: Arc<LearnedPath>) {
        self.change_saved(|saved| drop(saved.path.order(path)));
    }

    /// Makes the canceller forget the path that it has learned.
    pub fn forget(&self) {
        self.set_path(Arc::new(LearnedPath::empty()));
    }

    /// The window's width and height in logical pixels, if the user has ever changed them.
    pub fn window_size(&self) -> Option<[u32; 2]> {
        self.saved().window_size
    }

    /// Remembers the window's size. It is saved with the project, but is no reason to save.
    pub fn set_window_size(&self, size: [u32; 2]) {
        self.saved().window_size = Some(size);
    }

    /// Why a saved state, or a part of it, was not loaded. Each notice is given once.
    pub fn take_notice(&self) -> Option<String> {
        self.saved().notice.take()
    }

    /// The host's sample rate in hertz.
    pub fn sample_rate(&self) -> f32 {
        self.sample_rate.load(SeqCst)
    }

    /// The latency of the present settings.
    pub fn latency_samples(&self) -> usize {
        self.settings().latency_samples(self.sample_rate())
    }

    /// What the audio thread shows of its work.
    pub fn monitor(&self) -> &Monitor {
        &self.monitor
    }
}
