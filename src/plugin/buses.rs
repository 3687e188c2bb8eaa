//! The host's channel pointers, made fit for the framework.
//!
//! nice-plug reads through null channel pointers, past the end of a list of buses that leaves the
//! sidechain out, and past its own lists when a bus is wider or narrower than was agreed.

use std::ptr;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};

/// The most channels of a bus: 7.1.
pub const MAX_CHANNELS: usize = 8;

/// The channels of one bus. The first `count` pointers are not null.
#[derive(Clone, Copy)]
pub(super) struct Bus {
    pub channels: [*mut f32; MAX_CHANNELS],
    pub count: usize,
}

impl Bus {
    pub const ABSENT: Self = Self {
        channels: [ptr::null_mut(); MAX_CHANNELS],
        count: 0,
    };

    /// Takes those of the first `width` channels that are there.
    ///
    /// # Safety
    ///
    /// `list` is null, or holds `length` pointers.
    pub unsafe fn read(list: *const *mut f32, length: usize, width: u8) -> Self {
        let mut bus = Self::ABSENT;
        let length = if list.is_null() { 0 } else { length };
        for index in 0..length.min(width.into()).min(MAX_CHANNELS) {
            // SAFETY: `index` is under `length`.
            let channel = unsafe { *list.add(index) };
            if !channel.is_null() {
                bus.channels[bus.count] = channel;
                bus.count += 1;
            }
        }
        bus
    }
}

/// The channel counts that the host has agreed to. The output is as wide as the main input, or is
/// stereo from mono.
#[derive(Clone, Copy, Default)]
pub(super) struct Widths {
    pub main: u8,
    pub sidechain: u8,
    pub output: u8,
}

/// [`Widths`] that the audio thread can read. No channels at first.
#[derive(Default)]
pub(super) struct AtomicWidths(AtomicU32);

impl AtomicWidths {
    pub fn load(&self) -> Widths {
        let [main, sidechain, output, _] = self.0.load(SeqCst).to_le_bytes();
        Widths {
            main,
            sidechain,
            output,
        }
    }

    pub fn store(&self, widths: Widths) {
        let bytes = [widths.main, widths.sidechain, widths.output, 0];
        self.0.store(u32::from_le_bytes(bytes), SeqCst);
    }
}

/// The three buses of one block, in a shape that the framework can take.
pub(super) struct Buses {
    pub input: Bus,
    pub sidechain: Bus,
    pub output: Bus,
    /// The right channel of a stereo output from mono, which the framework does not see.
    copy_of_mono: Option<*mut f32>,
}

impl Buses {
    /// With too few output channels the framework copies the input to them, and processes nothing.
    pub fn fit(mut input: Bus, mut sidechain: Bus, mut output: Bus, widths: Widths) -> Self {
        let copy_of_mono = (widths.main == 1 && output.count == 2).then_some(output.channels[1]);
        output.count = output.count.min(widths.main.into());
        input.count = input.count.min(output.count);
        if sidechain.count == 1 {
            // One channel of a wider sidechain serves all, as a mono sidechain does.
            sidechain = Bus {
                channels: [sidechain.channels[0]; MAX_CHANNELS],
                count: widths.sidechain.into(),
            };
        }
        Self {
            input,
            sidechain,
            output,
            copy_of_mono,
        }
    }

    /// Completes the output. It comes last because a host that works in place may have put the
    /// sidechain in the right channel's buffer.
    ///
    /// # Safety
    ///
    /// Each output channel holds `length` samples.
    pub unsafe fn finish(&self, length: usize) {
        if let Some(right) = self.copy_of_mono {
            // SAFETY: as the caller promises. The two may be one buffer.
            unsafe { ptr::copy(self.output.channels[0], right, length) };
        }
    }
}
