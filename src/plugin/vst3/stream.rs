//! A host's stream, which need not seek, and may move fewer bytes than it is asked to.

use nice_plug::wrapper::vst3::vst3::ComRef;
use nice_plug::wrapper::vst3::vst3::Steinberg::{IBStream, IBStreamTrait, kResultOk};
use std::io::{self, Read, Write};

/// Several times the largest state.
const MAX_BYTES: u64 = 1 << 27;
const MAX_BYTES_A_CALL: usize = 1 << 16;

pub(super) struct Stream<'a>(pub ComRef<'a, IBStream>);

impl Stream<'_> {
    pub fn read_all(self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.take(MAX_BYTES).read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}

impl Read for Stream<'_> {
    /// Hosts differ on whether reading to the end is a failure, so only the count is looked at.
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let (wanted, mut count) = (bytes.len().min(MAX_BYTES_A_CALL) as i32, 0);
        // SAFETY: the stream is alive, and `bytes` has room for `wanted`.
        unsafe { self.0.read(bytes.as_mut_ptr().cast(), wanted, &mut count) };
        Ok(count.clamp(0, wanted) as usize)
    }
}

impl Write for Stream<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let wanted = bytes.len().min(MAX_BYTES_A_CALL) as i32;
        // A host that reports success and no count has taken everything.
        let mut count = wanted;
        // SAFETY: the stream is alive, and only reads the `wanted` bytes.
        match unsafe {
            self.0
                .write(bytes.as_ptr().cast_mut().cast(), wanted, &mut count)
        } {
            result if result == kResultOk => Ok(count.clamp(0, wanted) as usize),
            _ => Err(io::ErrorKind::WriteZero.into()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
