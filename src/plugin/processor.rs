//! The audio thread's half of an instance: the engine, kept in step with the link.

use super::buses::MAX_CHANNELS;
use super::link::Link;
use super::monitor::Feed;
use super::notifier::HostEvent;
use super::path_sync::{AT_ONCE, PathSync};
use super::replica::AudioSide;
use crate::dsp::{Config, Engine, Layout, LearnedPath, Profile};
use std::{array, mem};

/// How soon after a change of latency hosts restart a plugin, with room to spare.
const RESTART_WINDOW_S: f32 = 0.5;

/// The audio thread's ends of its links to the other threads. They outlast any one engine.
pub(super) struct Ends {
    pub profile: AudioSide<Profile>,
    pub path: AudioSide<LearnedPath>,
    pub feed: Feed,
}

/// An engine for one layout. Everything but `new` is real-time safe.
pub(super) struct Processor {
    engine: Engine,
    layout: Layout,
    settings: Config,
    /// The engine's count of learned profiles when it was last looked at.
    profiles_reported: u32,
    path: PathSync,
    /// The latency during the last block, if there has been one since the last reset.
    last_latency_samples: Option<usize>,
    /// For how long a restart still counts as the host's answer to a new latency.
    restart_window_samples: usize,
    /// The next reset is a part of such a restart.
    skips_next_reset: bool,
}

impl Processor {
    /// `None` if the engine does not support the layout.
    pub fn new(layout: Layout, mut settings: Config) -> Option<Self> {
        settings.learn = false;
        let engine = Engine::with_config(layout, &settings).ok()?;
        Some(Self {
            profiles_reported: engine.status().profiles_learned,
            engine,
            layout,
            settings,
            path: PathSync::default(),
            last_latency_samples: None,
            restart_window_samples: 0,
            skips_next_reset: false,
        })
    }

    /// While the output fades out for a longer latency, this allows for that one already.
    pub fn tail_samples(&self) -> usize {
        let coming = self.settings.latency_samples(self.layout.sample_rate);
        self.engine.tail_samples() + coming.saturating_sub(self.engine.latency_samples())
    }

    pub fn layout(&self) -> Layout {
        self.layout
    }

    /// Brings the engine up to date with the parameters and the orders, and reports back. Of the
    /// work on a path it does what suits a block of `samples`.
    pub fn catch_up(&mut self, link: &Link, ends: &mut Ends, samples: usize) {
        let Some(settings) = link.engine_settings() else {
            return;
        };
        let before = mem::replace(&mut self.settings, settings);
        if settings != before {
            self.engine.configure(&settings);
            self.path.note_settings(&before, &settings);
            self.report_profile(link, ends);
        }
        if let Some(profile) = ends.profile.order() {
            self.engine.load_profile(profile);
        }
        self.path.load(&mut self.engine, &mut ends.path, samples);
        if settings.freeze {
            self.path.export(&self.engine, &mut ends.path, samples);
        }
    }

    fn report_profile(&mut self, link: &Link, ends: &mut Ends) {
        let learned = self.engine.status().profiles_learned;
        if mem::replace(&mut self.profiles_reported, learned) != learned {
            ends.profile.report(|profile| {
                profile.copy_from(self.engine.profile());
                true
            });
            link.notifier.note(HostEvent::UnsavedChange);
        }
    }

    /// Reports the canceller's path, if it has changed.
    pub fn report_path(&mut self, ends: &mut Ends) {
        self.path.export(&self.engine, &mut ends.path, AT_ONCE);
    }

    /// Ends any capture as if Learn had been let go, so that it can pass to another engine.
    pub fn retire(&mut self, link: &Link, ends: &mut Ends) {
        self.settings.learn = false;
        self.engine.configure(&self.settings);
        self.report_profile(link, ends);
        self.report_path(ends);
    }

    /// The host activates the plugin again. If that is for a latency that changed in mid-sound,
    /// the engine is fading out and in, and a reset would turn that into a click.
    pub fn restart(&mut self) {
        self.skips_next_reset = mem::take(&mut self.restart_window_samples) > 0;
        if !self.skips_next_reset {
            self.reset();
        }
    }

    pub fn reset(&mut self) {
        if !mem::take(&mut self.skips_next_reset) {
            self.engine.relocate();
            self.last_latency_samples = None;
            self.restart_window_samples = 0;
        }
    }

    fn watch_latency(&mut self, main: &[&mut [f32]], length: usize) {
        let latency = self.settings.latency_samples(self.layout.sample_rate);
        let has_changed = self
            .last_latency_samples
            .replace(latency)
            .is_some_and(|l| l != latency);
        self.restart_window_samples = self.restart_window_samples.saturating_sub(length);
        if has_changed
            && main
                .iter()
                .any(|channel| channel.iter().any(|&sample| sample != 0.0))
        {
            self.restart_window_samples = (RESTART_WINDOW_S * self.layout.sample_rate) as usize;
        }
        self.skips_next_reset = false;
    }

    /// Processes one block in place. A sidechain channel that is missing or short is silence.
    pub fn process(
        &mut self,
        ends: &mut Ends,
        main: &mut [&mut [f32]],
        sidechain: &[&[f32]],
        playing: bool,
    ) {
        let length = main.first().map_or(0, |channel| channel.len());
        self.watch_latency(main, length);
        if !self.settings.freeze {
            self.path.note_adapting();
        }
        if !ends.feed.is_open() {
            return self.engine.process(main, sidechain);
        }
        let channels = main.len().min(MAX_CHANNELS);
        let mut start = 0;
        while start < length {
            let part = start..length.min(start + ends.feed.room());
            let mut main = main.iter_mut().map(|channel| &mut channel[part.clone()]);
            let mut main: [_; MAX_CHANNELS] = array::from_fn(|_| main.next().unwrap_or_default());
            let side: [_; MAX_CHANNELS] = array::from_fn(|index| {
                sidechain
                    .get(index)
                    .and_then(|c| c.get(part.clone()))
                    .unwrap_or_default()
            });
            let side = &side[..sidechain.len().min(MAX_CHANNELS)];
            ends.feed
                .process(&mut self.engine, &mut main[..channels], side);
            start = part.end;
        }
        ends.feed.show(&self.engine, self.layout, playing);
    }
}
