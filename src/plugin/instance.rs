//! One instance of the plugin, in terms that suit either format.

use super::buses::MAX_CHANNELS;
use super::link::Link;
use super::monitor::monitor;
use super::path_sync::AT_ONCE;
use super::processor::{Ends, Processor};
use super::replica::replica;
use crate::dsp::{Engine, Layout, LearnedPath, Profile};
use crossbeam::atomic::AtomicCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};

struct Audio {
    ends: Ends,
    /// Kept through deactivation, so that a restart loses nothing that was learned.
    processor: Option<Processor>,
}

pub(super) struct Instance {
    pub link: Arc<Link>,
    /// Taken out for the length of a call. Both formats forbid a host to make two such calls at
    /// once; if it does, the second finds nothing here and returns, where a lock would wait.
    audio: AtomicCell<Option<Box<Audio>>>,
    /// The latency that the host has been given, or has been told to ask for.
    announced_latency_samples: AtomicU32,
    tail_samples: AtomicU32,
}

impl Instance {
    pub fn new() -> Arc<Self> {
        let profile = replica(|| Profile::with_room_for(MAX_CHANNELS));
        let path = replica(LearnedPath::empty);
        let (monitor, feed) = monitor();
        let ends = Ends {
            profile: profile.1,
            path: path.1,
            feed,
        };
        let link = Arc::new(Link::new(profile.0, path.0, monitor));
        let latency = link.latency_samples() as u32;
        Arc::new(Self {
            link,
            audio: AtomicCell::new(Some(Box::new(Audio {
                ends,
                processor: None,
            }))),
            announced_latency_samples: AtomicU32::new(latency),
            tail_samples: AtomicU32::new(latency),
        })
    }

    fn with_audio<T>(&self, work: impl FnOnce(&mut Audio) -> Option<T>) -> Option<T> {
        let mut audio = self.audio.take()?;
        let result = work(&mut audio);
        self.audio.store(Some(audio));
        result
    }

    /// Runs `work` on a processor that is up to date for a block of `samples`.
    fn with_processor(
        &self,
        samples: usize,
        work: impl FnOnce(&mut Processor, &mut Ends),
    ) -> Option<()> {
        self.with_audio(|Audio { ends, processor }| {
            let processor = processor.as_mut()?;
            processor.catch_up(&self.link, ends, samples);
            work(processor, ends);
            self.tail_samples
                .store(processor.tail_samples() as u32, SeqCst);
            Some(())
        })
    }

    /// Prepares for `layout`, and says whether that worked. The only call that allocates.
    pub fn activate(&self, layout: Layout) -> bool {
        self.catch_up();
        if self
            .with_audio(|audio| self.fit_processor(audio, layout))
            .is_none()
        {
            return false;
        }
        self.link.sample_rate.store(layout.sample_rate, SeqCst);
        self.take_latency_change();
        self.catch_up();
        true
    }

    fn fit_processor(&self, audio: &mut Audio, layout: Layout) -> Option<()> {
        if let Some(processor) = audio.processor.as_mut().filter(|p| p.layout() == layout) {
            processor.restart();
            return Some(());
        }
        let processor = Processor::new(layout, self.link.settings())?;
        if let Some(mut old) = audio.processor.replace(processor) {
            old.retire(&self.link, &mut audio.ends);
        }
        let mut saved = self.link.saved();
        let (profile, path) = (saved.profile.value(), saved.path.value());
        saved.profile.order(profile);
        saved.path.order(path);
        Some(())
    }

    /// Takes up changes that came without audio.
    pub fn catch_up(&self) {
        self.with_processor(AT_ONCE, |_, _| ());
    }

    /// The host stops sending audio. It may yet freeze the canceller and save.
    pub fn pause(&self) {
        self.with_processor(AT_ONCE, Processor::report_path);
    }

    /// Clears everything but what was learned.
    pub fn reset(&self) {
        self.with_processor(AT_ONCE, |processor, _| processor.reset());
    }

    /// The audio callback. Without a processor it gives silence.
    pub fn process(&self, main: &mut [&mut [f32]], sidechain: &[&[f32]], playing: bool) {
        let samples = main.first().map_or(0, |channel| channel.len());
        if self
            .with_processor(samples, |p, ends| p.process(ends, main, sidechain, playing))
            .is_none()
        {
            main.iter_mut().for_each(|channel| channel.fill(0.0));
        }
    }

    /// Whether the settings call for another latency than at the last call or activation.
    pub fn take_latency_change(&self) -> bool {
        let latency = self.link.latency_samples() as u32;
        self.announced_latency_samples.swap(latency, SeqCst) != latency
    }

    /// The tail of an active instance. Real-time safe.
    pub fn tail_samples(&self) -> u32 {
        self.tail_samples.load(SeqCst)
    }

    /// The tail that an inactive instance would have, were it activated now.
    pub fn expected_tail_samples(&self) -> u32 {
        let layout = Layout {
            sample_rate: self.link.sample_rate(),
            channels: 1,
            sidechain_channels: 1,
        };
        let engine = Engine::with_config(layout, &self.link.settings());
        engine.map_or(0, |engine| engine.tail_samples() as u32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::ParamId;
    use crate::plugin::TestHarness;

    /// The lock on the saved data is the only one that saving, loading and the editor's buttons take.
    #[test]
    fn audio_flows_and_a_profile_is_learned_while_the_saved_data_is_locked() {
        let mut harness = TestHarness::new(Layout {
            sample_rate: 8000.0,
            channels: 1,
            sidechain_channels: 1,
        });
        let link = harness.link();
        let saved = link.saved();
        for learn in [1.0, 0.0] {
            harness.set(ParamId::Learn, learn);
            harness.process(&mut [&mut [0.1; 4000]], &[]);
        }
        drop(saved);
        assert!(!link.profile().is_empty());
    }
}
