//! A recording on its way through the engine, with the latency taken out.

use super::block::{BLOCK_FRAMES, Block};
use super::failure::{Failure, Result};
use super::read::Reader;
use crate::dsp::{Config, Engine, FrameSize, Layout, Method};

pub struct Render {
    pub main: Reader,
    pub engine: Engine,
    /// The frames that [`advance`](Self::advance) last moved over, as they came in.
    pub before: Block,
    /// The same frames, as they came out.
    pub after: Block,
    /// How many frames have been moved over.
    pub position: u64,
    reference: Option<Reader>,
    /// How many frames the reference has given.
    reference_frames: u64,
    work: Block,
    sidechain: Block,
    input_queue: Block,
    output_queue: Block,
    /// How much of the latency is still to be dropped.
    latency_left: usize,
    is_flushed: bool,
}

impl Render {
    /// `reference` is the sidechain, at the rate of `main`.
    pub fn new(main: Reader, reference: Option<Reader>, settings: &Config) -> Result<Self> {
        let sidechain_channels = reference.as_ref().map_or(0, |r| r.format.channels);
        let engine = engine(main.format.layout(sidechain_channels), settings)?;
        Ok(Self::with_engine(main, reference, engine, settings))
    }

    /// Starts over with an engine that keeps the path that its canceller has learned.
    pub fn with_engine(
        main: Reader,
        reference: Option<Reader>,
        mut engine: Engine,
        settings: &Config,
    ) -> Self {
        engine.reset();
        engine.configure(settings);
        let block = Block::new(main.format.channels);
        Self {
            before: block.clone(),
            after: block.clone(),
            position: 0,
            reference_frames: 0,
            work: block.clone(),
            sidechain: Block::new(reference.as_ref().map_or(0, |r| r.format.channels)),
            input_queue: block.clone(),
            output_queue: block,
            latency_left: engine.latency_samples(),
            is_flushed: false,
            main,
            reference,
            engine,
        }
    }

    /// Moves over the next `frames`, or fewer at the end, and returns how many.
    pub fn advance(&mut self, frames: usize) -> Result<usize> {
        while self.output_queue.frames() < frames && !self.is_flushed {
            self.process_block()?;
        }
        let frames = self.after.take_from(&mut self.output_queue, frames);
        self.before.take_from(&mut self.input_queue, frames);
        self.position += frames as u64;
        Ok(frames)
    }

    /// Moves over a block at most, and not past `position`. Returns whether it moved at all.
    pub fn advance_towards(&mut self, position: u64) -> Result<bool> {
        let frames = position.saturating_sub(self.position);
        Ok(self.advance(frames.min(BLOCK_FRAMES as u64) as usize)? > 0)
    }

    fn process_block(&mut self) -> Result<()> {
        let read = self.main.read(&mut self.work, BLOCK_FRAMES)?;
        self.input_queue.append(&self.work, 0..read);
        if read < BLOCK_FRAMES {
            self.work.resize(read + self.engine.latency_samples());
            self.is_flushed = true;
        }
        let frames = self.work.frames();
        if let Some(reference) = &mut self.reference {
            self.reference_frames += reference.read(&mut self.sidechain, frames)? as u64;
        }
        let sidechain = self.sidechain.slices();
        self.engine.process(&mut self.work.slices_mut(), &sidechain);
        let dropped = self.latency_left.min(frames);
        self.latency_left -= dropped;
        self.output_queue.append(&self.work, dropped..frames);
        Ok(())
    }

    /// What the user should know of the files that have been read.
    pub fn warnings(&self) -> Vec<String> {
        /// Recorders are not stopped at the same moment, and aligning moves one.
        const TOLERANCE_S: f64 = 2.0;
        let mut warnings: Vec<String> = self.main.warnings().collect();
        if let Some(reference) = &self.reference {
            warnings.extend(reference.warnings());
            let missing = self.position.saturating_sub(self.reference_frames);
            let missing_s = self.main.format.seconds(missing);
            if missing_s > TOLERANCE_S {
                warnings.push(format!(
                    "{}: it ends {missing_s:.1} s before {} does, and counts as silent from there",
                    reference.name, self.main.name
                ));
            }
        }
        warnings
    }
}

pub fn engine(layout: Layout, settings: &Config) -> Result<Engine> {
    Engine::with_config(layout, settings).map_err(Failure::from_sentence)
}

/// Settings that give what the canceller leaves, and nothing else.
pub fn canceller_only(settings: &Config) -> Config {
    Config {
        method: Method::Off,
        frame: FrameSize::None,
        canceller: settings.canceller,
        step: settings.step,
        taps: settings.taps,
        tail_ms: settings.tail_ms,
        freeze: settings.freeze,
        lookahead_ms: settings.lookahead_ms,
        ..Config::default()
    }
}
