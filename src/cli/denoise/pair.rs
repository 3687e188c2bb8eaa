//! A recording and its reference, which can be opened as often as needed.

use crate::cli::failure::Result;
use crate::cli::read::{Gate, Input, Reader, Routing};

#[derive(Clone)]
pub struct Pair {
    pub main: Input,
    pub reference: Input,
    /// The reference's channels to use, if not all as they are.
    pub routing: Option<Routing>,
    /// Where the reference is muted, because it holds the recording's own performer.
    pub gate: Option<Gate>,
}

impl Pair {
    pub fn can_be_read_again(&self) -> bool {
        self.main.can_be_read_again() && self.reference.can_be_read_again()
    }

    /// Both at the recording's rate, with the reference played `shift_frames` later.
    pub fn open(&self, shift_frames: i64) -> Result<(Reader, Reader)> {
        let main = Reader::open(&self.main)?;
        let mut reference = Reader::open(&self.reference)?;
        if let Some(routing) = &self.routing {
            reference = reference.routed(routing);
        }
        reference = reference.resampled(main.format.rate_hz)?;
        if let Some(gate) = &self.gate {
            reference = reference.gated(gate);
        }
        Ok((main, reference.delayed(shift_frames)))
    }
}
