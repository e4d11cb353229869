//! LZW for TIFF and GIF, decoded a row at a time.

use weezl::LzwStatus;
use weezl::decode::{Configuration, Decoder};

use crate::error::{Error, Result};

/// The decoder holds up to 64 bits of input. A call that finds a clear code among them reads and
/// writes nothing and reports no progress, although more cells may follow.
const MAX_IDLE_CALLS: usize = 64;

/// What one call of a decompressor did.
pub(super) struct Step {
    pub(super) read: usize,
    pub(super) written: usize,
    pub(super) ended: bool,
}

pub(super) struct Lzw(Decoder);

impl Lzw {
    pub(super) fn new(configuration: Configuration) -> Self {
        // Whatever follows the last cell is not looked at.
        Self(configuration.with_yield_on_full_buffer(true).build())
    }

    pub(super) fn reset(&mut self) {
        self.0.reset();
    }

    /// `source` is empty only at the end of the data, and `target` never.
    pub(super) fn step(&mut self, source: &[u8], target: &mut [u8]) -> Result<Step> {
        let mut idle_calls = 0;
        loop {
            let result = self.0.decode_bytes(source, target);
            let status = (result.status).map_err(|error| {
                Error::malformed(format_args!("the LZW data is damaged: {error}"))
            })?;
            let (read, written) = (result.consumed_in, result.consumed_out);
            let ended = matches!(status, LzwStatus::Done) || idle_calls == MAX_IDLE_CALLS;
            if ended || read + written > 0 {
                return Ok(Step {
                    read,
                    written,
                    ended,
                });
            }
            idle_calls += 1;
        }
    }
}
