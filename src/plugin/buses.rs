//! The host's channel pointers, made fit for the framework.
//!
//! nice-plug reads through null channel pointers, past the end of a list of buses that leaves the
//! sidechain out, and past its own lists when a bus is wider or narrower than was agreed.

use crate::dsp::Layout;
use crossbeam::atomic::AtomicCell;
use std::ptr;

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

/// The channel counts that the host has agreed to.
#[derive(Clone, Copy, Default)]
#[repr(align(2))] // So that an `AtomicCell` of it needs no lock.
pub(super) struct Widths {
    pub main: u8,
    pub sidechain: u8,
}

impl Widths {
    pub fn of(layout: Layout) -> Self {
        const { assert!(AtomicCell::<Self>::is_lock_free()) };
        Self {
            main: layout.channels as u8,
            sidechain: layout.sidechain_channels as u8,
        }
    }
}

/// The three buses of one block, in a shape that the framework can take.
pub(super) struct Buses {
    pub input: Bus,
    pub sidechain: Bus,
    pub output: Bus,
}

impl Buses {
    /// With too few output channels the framework copies the input to them, and processes nothing.
    pub fn fit(mut input: Bus, mut sidechain: Bus, output: Bus, widths: Widths) -> Self {
        input.count = input.count.min(output.count);
        if sidechain.count == 1 {
            // One channel of a stereo sidechain serves both sides, as a mono sidechain does.
            sidechain = Bus {
                channels: [sidechain.channels[0]; MAX_CHANNELS],
                count: widths.sidechain.into(),
            };
        }
        Self {
            input,
            sidechain,
            output,
        }
    }
}
