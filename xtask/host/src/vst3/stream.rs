//! A stream that cannot seek, and takes and gives only a few bytes at a time.

use ::vst3::Steinberg::*;
use ::vst3::{Class, ComWrapper};
use std::cell::RefCell;
use std::collections::VecDeque;
use std::ffi::c_void;
use std::io::Read;
use std::{ptr, slice};

const TRICKLE_BYTES: i32 = 509;

pub(super) struct Stream(RefCell<VecDeque<u8>>);

impl Class for Stream {
    type Interfaces = (IBStream,);
}

impl Stream {
    /// Calls `work` with a stream that holds `bytes`, and also returns what it holds afterwards.
    pub fn lend(bytes: &[u8], work: impl FnOnce(*mut IBStream) -> tresult) -> (tresult, Vec<u8>) {
        let stream = ComWrapper::new(Self(RefCell::new(bytes.to_vec().into())));
        let result = work(stream.as_com_ref().map_or(ptr::null_mut(), |s| s.as_ptr()));
        (result, stream.0.take().into())
    }
}

impl IBStreamTrait for Stream {
    unsafe fn read(&self, to: *mut c_void, wanted: i32, count: *mut i32) -> tresult {
        // SAFETY: the plugin gives room for `wanted` bytes, and for the count.
        unsafe {
            let to = slice::from_raw_parts_mut(to.cast(), wanted.min(TRICKLE_BYTES) as usize);
            *count = self.0.borrow_mut().read(to).unwrap_or(0) as i32;
        }
        kResultOk
    }

    unsafe fn write(&self, from: *mut c_void, wanted: i32, count: *mut i32) -> tresult {
        // SAFETY: the plugin gives `wanted` bytes, and room for the count.
        unsafe {
            *count = wanted.min(TRICKLE_BYTES);
            self.0
                .borrow_mut()
                .extend(slice::from_raw_parts(from.cast::<u8>(), *count as usize));
        }
        kResultOk
    }

    answer! { kNotImplemented: seek(i64, i32, *mut i64); tell(*mut i64); }
}
