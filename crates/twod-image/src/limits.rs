//! What is charged to the memory limit, always before the memory is taken.

use std::sync::atomic::{AtomicU64, Ordering};

use twod_io::DEFAULT_MEMORY_LIMIT;

use crate::error::{Error, ErrorKind, Result};
use crate::name::Name;

const MAX_PATTERNS: u64 = 10_000_000;
/// What holding a pattern takes beyond its cells and its name.
const BYTES_PER_PATTERN: u64 = 136;

/// The most bytes that any one thing may take: a page, a band of rows, the patterns, or an index.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MemoryLimit(pub(crate) u64);

impl Default for MemoryLimit {
    fn default() -> Self {
        Self(DEFAULT_MEMORY_LIMIT)
    }
}

impl MemoryLimit {
    /// Fails if `bytes` are too many. `what` starts the message, as in "holding the patterns".
    pub(crate) fn check(self, what: &str, bytes: u64) -> Result<()> {
        let Self(limit) = self;
        if bytes <= limit {
            return Ok(());
        }
        Err(Error::new(
            ErrorKind::MemoryLimit,
            format_args!("{what} takes about {bytes} bytes, past the memory limit of {limit}"),
        ))
    }

    pub(crate) fn check_building(self, bytes: u64) -> Result<()> {
        self.check("building the dictionary", bytes)
    }
}

/// The patterns that are held, and their bytes, as counted by any thread.
#[derive(Debug, Default)]
pub(crate) struct Held {
    patterns: AtomicU64,
    bytes: AtomicU64,
}

/// Some patterns from one file, before they are held.
#[derive(Clone, Copy)]
pub(crate) struct Charge<'a> {
    pub(crate) file: &'a Name,
    pub(crate) patterns: u64,
    pub(crate) cell_bytes: u64,
}

impl Charge<'_> {
    fn bytes(self) -> u64 {
        let each = BYTES_PER_PATTERN + self.file.as_bytes().len() as u64;
        (self.cell_bytes).saturating_add(self.patterns.saturating_mul(each))
    }
}

impl Held {
    /// Counts more patterns, and fails if the total passes a limit.
    pub(crate) fn take(&self, charge: Charge<'_>, limit: MemoryLimit) -> Result<()> {
        let bytes = add(&self.bytes, charge.bytes());
        let patterns = add(&self.patterns, charge.patterns);
        let checked = match patterns <= MAX_PATTERNS {
            true => limit.check("holding the patterns", bytes),
            false => Err(Error::new(
                ErrorKind::TooLarge,
                format_args!("it makes {patterns} patterns, past the limit of {MAX_PATTERNS}"),
            )),
        };
        checked.map_err(|error| error.about(charge.file))
    }

    pub(crate) fn give_back(&mut self, charge: Charge<'_>) {
        let (bytes, patterns) = (self.bytes.get_mut(), self.patterns.get_mut());
        *bytes = bytes.saturating_sub(charge.bytes());
        *patterns = patterns.saturating_sub(charge.patterns);
    }

    pub(crate) fn bytes(&self) -> u64 {
        self.bytes.load(Ordering::Relaxed)
    }
}

impl Clone for Held {
    fn clone(&self) -> Self {
        Self {
            patterns: self.patterns.load(Ordering::Relaxed).into(),
            bytes: self.bytes().into(),
        }
    }
}

/// Adds to `total` without overflow, and gives the new total.
fn add(total: &AtomicU64, amount: u64) -> u64 {
    let sum = |before: u64| Some(before.saturating_add(amount));
    let (Ok(before) | Err(before)) = total.fetch_update(Ordering::Relaxed, Ordering::Relaxed, sum);
    before.saturating_add(amount)
}
