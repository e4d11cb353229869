//! The limits on all the patterns of one command together.

use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::{Context, Result, ensure};

use super::NamedPattern;
use crate::limits::MemoryLimit;
use crate::names::Name;

const MAX_PATTERNS: u64 = 10_000_000;

/// What has been taken so far, by any thread.
pub(super) struct Allowance {
    patterns: AtomicU64,
    bytes: AtomicU64,
    limit: MemoryLimit,
}

impl Allowance {
    pub(super) fn new(limit: MemoryLimit) -> Self {
        Self {
            patterns: AtomicU64::new(0),
            bytes: AtomicU64::new(0),
            limit,
        }
    }

    /// Makes room for `patterns` from `file`, whose cells take `bytes` in all, before they are held.
    pub(super) fn take(&self, file: &Name, patterns: u64, bytes: u64) -> Result<()> {
        let bookkeeping = (size_of::<NamedPattern>() + file.bytes().len()) as u64;
        let bytes = add(
            &self.bytes,
            bytes.saturating_add(patterns.saturating_mul(bookkeeping)),
        );
        let patterns = add(&self.patterns, patterns);
        ensure!(
            patterns <= MAX_PATTERNS,
            "{file}: it makes {patterns} patterns, past the limit of {MAX_PATTERNS}"
        );
        self.limit
            .check("holding the patterns", bytes)
            .context(file.clone())
    }
}

/// The new total.
fn add(total: &AtomicU64, amount: u64) -> u64 {
    let sum = |before: u64| Some(before.saturating_add(amount));
    let (Ok(before) | Err(before)) = total.fetch_update(Ordering::Relaxed, Ordering::Relaxed, sum);
    before.saturating_add(amount)
}
