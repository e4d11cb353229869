//! What the program itself charges to `--memory-limit`, always before the memory is taken.

use std::fmt;

use twod::Profile;

/// What building a dictionary takes for each cell, beyond a copy of it. With 3000² random bytes, the
/// program peaked at 25 MB under the fast profile and 97 MB under the small one.
const FAST_CELL_BYTES: usize = 1;
const SMALL_CELL_BYTES: usize = 8;
/// What a pattern of any size adds while a dictionary is built. A million of 3² peaked at 835 MB.
const PATTERN_BYTES: u64 = 512;

#[derive(Clone, Copy, Debug)]
pub(crate) struct MemoryLimit(pub(crate) u64);

impl MemoryLimit {
    /// Fails if `what`, which completes "… takes about", needs too many `bytes`.
    pub(crate) fn check(self, what: &'static str, bytes: u64) -> Result<(), PastMemoryLimit> {
        match bytes > self.0 {
            true => Err(PastMemoryLimit {
                what,
                bytes,
                limit: self.0,
            }),
            false => Ok(()),
        }
    }

    /// Fails if building a dictionary needs too much. It has `forms` transforms of a pattern of each of
    /// `areas`, in cells of `cell_bytes`.
    pub(crate) fn check_building(
        self,
        areas: impl IntoIterator<Item = u64>,
        forms: usize,
        cell_bytes: usize,
        profile: Profile,
    ) -> Result<(), PastMemoryLimit> {
        let working = if profile == Profile::Small {
            SMALL_CELL_BYTES
        } else {
            FAST_CELL_BYTES
        };
        let of_pattern = |area: u64| {
            area.saturating_mul((cell_bytes + working) as u64)
                .saturating_add(PATTERN_BYTES)
        };
        let bytes = areas
            .into_iter()
            .map(of_pattern)
            .fold(0, u64::saturating_add);
        self.check(
            "building the dictionary",
            bytes.saturating_mul(forms as u64),
        )
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct PastMemoryLimit {
    what: &'static str,
    bytes: u64,
    limit: u64,
}

impl fmt::Display for PastMemoryLimit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { what, bytes, limit } = self;
        write!(
            f,
            "{what} takes about {bytes} bytes, past the memory limit of {limit}"
        )
    }
}

impl std::error::Error for PastMemoryLimit {}
