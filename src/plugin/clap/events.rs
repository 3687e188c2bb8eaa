//! A block's events, cut in two at its end.
//!
//! nice-plug runs the audio up to each event's time, even past the end of the host's buffers, and
//! loses an event that is exactly at the end.

use clap_sys::events::{clap_event_header, clap_input_events};
use std::ops::Range;
use std::ptr;

/// Some of the host's events, as a list of their own.
#[repr(C)]
pub(super) struct Events<'a> {
    /// First, so that a pointer to it is also one to the whole.
    list: clap_input_events,
    all: Option<&'a clap_input_events>,
    indices: Range<u32>,
}

impl<'a> Events<'a> {
    /// The events in a block of `length` samples, and those from the first that is after it.
    ///
    /// # Safety
    ///
    /// `all` is null, or a list that stays valid for `'a`.
    pub unsafe fn split(all: *const clap_input_events, length: u32) -> [Self; 2] {
        // SAFETY: as the caller promises.
        let all = unsafe { all.as_ref() };
        // SAFETY: the function is the list's own.
        let count = all.and_then(|all| Some(unsafe { all.size?(all) }));
        let count = count.unwrap_or(0);
        let part = |indices| Self {
            list: clap_input_events {
                ctx: ptr::null_mut(),
                size: Some(size),
                get: Some(get),
            },
            all,
            indices,
        };
        let whole = part(0..count);
        let is_late = |&index: &u32| whole.event(index).is_some_and(|e| e.time >= length.max(1));
        let first_late = (0..count).find(is_late).unwrap_or(count);
        [part(0..first_late), part(first_late..count)]
    }

    pub fn is_empty(&self) -> bool {
        self.indices.is_empty()
    }

    /// Valid for as long as `self` stays where it is.
    pub fn as_ptr(&self) -> *const clap_input_events {
        ptr::from_ref(self).cast()
    }

    fn event(&self, index: u32) -> Option<&'a clap_event_header> {
        let (all, index) = (self.all?, self.indices.clone().nth(index as usize)?);
        // SAFETY: the index is under the list's size, and its events last as long as it does.
        unsafe { all.get?(all, index).as_ref() }
    }
}

unsafe extern "C" fn size(list: *const clap_input_events) -> u32 {
    // SAFETY: only `Events::as_ptr` hands out a list with this function.
    unsafe { &*list.cast::<Events>() }.indices.len() as u32
}

unsafe extern "C" fn get(list: *const clap_input_events, index: u32) -> *const clap_event_header {
    // SAFETY: only `Events::as_ptr` hands out a list with this function.
    let events = unsafe { &*list.cast::<Events>() };
    events.event(index).map_or(ptr::null(), ptr::from_ref)
}
