//! Finding compressed rows by their fingerprints.
//!
//! A compressed row may take under 10 bytes, and a general hash table would add up to 11 to its
//! fingerprint. Chains add under 7, since no entry is ever taken out alone.

use twod_core::RowId;
use twod_core::scan::RollingHash;

use crate::tables::{reserve, vec_bytes};

const END: u32 = u32::MAX;
/// The mean length of a chain at which the heads are built again.
const MAX_LOAD: usize = 2;

/// 32 bits of a row's rolling hash. Rows with equal fingerprints must still be compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Fingerprint(u32);

impl Fingerprint {
    #[inline]
    pub(super) fn of_sum(hash: RollingHash, sum: u64) -> Self {
        Self(hash.fingerprint(sum) as u32)
    }

    #[inline]
    fn chain(self, chains: usize) -> usize {
        ((u64::from(self.0.wrapping_mul(0x9e37_79b1)) * chains as u64) >> u32::BITS) as usize
    }
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    fingerprint: Fingerprint,
    /// The name before this one in its chain.
    earlier: u32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Fingerprints {
    /// By name.
    entries: Vec<Entry>,
    /// The latest name of each chain.
    heads: Box<[u32]>,
}

impl Fingerprints {
    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    pub(super) fn of(&self, name: RowId) -> Fingerprint {
        self.entries[name.index()].fingerprint
    }

    /// The rows that have `fingerprint`. Expected O(1) and O(1) each.
    #[inline]
    pub(super) fn proposed(&self, fingerprint: Fingerprint) -> impl Iterator<Item = RowId> {
        let head = self.heads.get(fingerprint.chain(self.heads.len()));
        let mut next = head.copied().unwrap_or(END);
        std::iter::from_fn(move || {
            loop {
                let entry = self.entries.get(next as usize)?;
                let name = std::mem::replace(&mut next, entry.earlier);
                if entry.fingerprint == fingerprint {
                    return Some(RowId::new(name));
                }
            }
        })
    }

    /// Enters a row under the next name, which it returns. Amortised O(1).
    pub(super) fn push(&mut self, fingerprint: Fingerprint) -> RowId {
        let name = self.len() as u32;
        reserve(&mut self.entries, 1);
        self.entries.push(Entry {
            fingerprint,
            earlier: END,
        });
        if self.len() > MAX_LOAD * self.heads.len() {
            self.link_all();
        } else {
            self.link(name);
        }
        RowId::new(name)
    }

    /// Keeps the rows `kept`, and names them from 0.
    pub(super) fn keep(&mut self, kept: &[RowId]) {
        self.entries = kept.iter().map(|name| self.entries[name.index()]).collect();
        self.link_all();
    }

    /// Leaves room for a third as many rows again.
    fn link_all(&mut self) {
        self.heads = vec![END; (self.len() + self.len() / 3).div_ceil(MAX_LOAD)].into();
        (0..self.len() as u32).for_each(|name| self.link(name));
    }

    fn link(&mut self, name: u32) {
        let entry = &mut self.entries[name as usize];
        let head = &mut self.heads[entry.fingerprint.chain(self.heads.len())];
        entry.earlier = std::mem::replace(head, name);
    }

    pub(super) fn heap_bytes(&self) -> usize {
        vec_bytes(&self.entries) + size_of_val(&*self.heads)
    }
}
