//! What the program itself charges to `--memory-limit`, always before the memory is taken.

use std::fmt;

/// The working space of building a dictionary, for each cell of its largest pattern. One pattern of
/// 3000² bytes peaked at 174 MB.
const BUILDING_BYTES: u64 = 16;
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
    ) -> Result<(), PastMemoryLimit> {
        let (mut copies, mut largest) = (0, 0);
        for area in areas.into_iter().map(u128::from) {
            copies += area * cell_bytes as u128 + u128::from(PATTERN_BYTES);
            largest = largest.max(area);
        }
        let bytes = copies * forms as u128 + largest * u128::from(BUILDING_BYTES);
        self.check(
            "building the dictionary",
            bytes.try_into().unwrap_or(u64::MAX),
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
