//! Which shards there are, and when they are merged or rebuilt.
//!
//! Shards are in order of id, and each has rows in a lower power of two than the one before, so
//! there are O(log n). Only shards too large to merge under [`MAX_LEN`] break that rule.

use std::ops::Range;

use super::StringId;
use super::shard::{Batch, Shard};
use crate::builder::Options;
use crate::{MAX_LEN, MemoryUsage, Symbol};

/// A shard is rebuilt once more than one row in this many is removed. That holds the waste to a
/// seventh of the live size, for seven symbols indexed again per symbol removed.
const ROWS_PER_REMOVED: usize = 8;

/// The most rows that one shard can have.
pub(super) const MAX_ROWS: usize = MAX_LEN + 1;

#[derive(Clone)]
pub(super) struct Shards {
    list: Vec<Shard>,
    options: Options,
}

impl Shards {
    pub(super) fn new(options: Options) -> Self {
        Self {
            list: Vec::new(),
            options,
        }
    }

    pub(super) fn all(&self) -> &[Shard] {
        &self.list
    }

    /// The shard of a live string, and the string's number in it.
    pub(super) fn find(&self, id: StringId) -> Option<(usize, usize)> {
        let shard = self
            .list
            .partition_point(|shard| shard.id(0) <= id)
            .checked_sub(1)?;
        Some((shard, self.list[shard].find(id)?))
    }

    /// Adds strings with new ids and `rows` rows in all, from 1 to [`MAX_ROWS`].
    pub(super) fn append<'a, S: Symbol + 'a>(
        &mut self,
        strings: impl Iterator<Item = (StringId, &'a [S])>,
        rows: usize,
    ) {
        let end = self.list.len();
        self.rebuild(end..end, rows, |batch| {
            strings.for_each(|(id, string)| batch.push(id, string));
        });
    }

    pub(super) fn remove<S: Symbol>(&mut self, index: usize, string: usize) {
        let shard = &mut self.list[index];
        let live = shard.live_rows() - shard.csa.layout.span(string).len() - 1;
        if live == 0 {
            self.list.remove(index);
            self.list.shrink_to_fit();
            return;
        }
        shard.remove(string);
        if shard.rows() - live > shard.rows() / ROWS_PER_REMOVED {
            self.rebuild::<S>(index..index + 1, live, |_| ());
        }
    }

    /// Takes out all the shards, and decodes their live strings.
    pub(super) fn drain<S: Symbol>(&mut self) -> Batch<S> {
        let mut batch = Batch::with_capacity(self.list.iter().map(Shard::live_rows).sum());
        self.list.drain(..).for_each(|shard| batch.absorb(&shard));
        batch
    }

    /// Leaves one string, which `edit` makes from the symbols of all.
    pub(super) fn rewrite<S: Symbol>(&mut self, id: StringId, edit: impl FnOnce(&mut Vec<S>)) {
        let mut batch = self.drain();
        batch.join(id, edit);
        self.list = vec![batch.into_shard(self.options)];
    }

    /// Makes one shard of `range`, of what `add` adds, and of the neighbours that would otherwise
    /// be out of order with it. The first two have `rows` live rows together.
    fn rebuild<S: Symbol>(
        &mut self,
        mut range: Range<usize>,
        mut rows: usize,
        add: impl FnOnce(&mut Batch<S>),
    ) {
        loop {
            let fits = |shard: &&Shard| rows + shard.live_rows() <= MAX_ROWS;
            let before = self.list[..range.start].last().filter(fits);
            let after = self.list.get(range.end).filter(fits);
            if let Some(shard) = after.filter(|shard| shard.rows().ilog2() >= rows.ilog2()) {
                (rows, range.end) = (rows + shard.live_rows(), range.end + 1);
            } else if let Some(shard) = before.filter(|shard| shard.rows().ilog2() <= rows.ilog2())
            {
                (rows, range.start) = (rows + shard.live_rows(), range.start - 1);
            } else {
                break;
            }
        }
        let mut batch = Batch::with_capacity(rows);
        self.list
            .drain(range.clone())
            .for_each(|shard| batch.absorb(&shard));
        add(&mut batch);
        self.list
            .insert(range.start, batch.into_shard(self.options));
        self.list.shrink_to_fit();
    }

    pub(super) fn memory_usage(&self) -> MemoryUsage {
        let own = MemoryUsage {
            strings: self.list.capacity() * size_of::<Shard>(),
            ..MemoryUsage::default()
        };
        self.list
            .iter()
            .map(Shard::memory_usage)
            .fold(own, MemoryUsage::plus)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_keep_halving_and_waste_stays_bounded() {
        let mut rng = fastrand::Rng::with_seed(4);
        let mut shards = Shards::new(Options::default());
        let (mut live, mut most_shards, mut saw_waste) = (Vec::new(), 0, false);
        for id in (0..1500).map(StringId) {
            // Lengths that fall slowly must merge too.
            let string = vec![1u8; 60 - id.0 as usize % 60];
            shards.append([(id, &string[..])].into_iter(), string.len() + 1);
            live.push(id);
            while !live.is_empty() && rng.u64(..2400) < id.0 {
                let id = live.swap_remove(rng.usize(..live.len()));
                let (shard, string) = shards.find(id).unwrap();
                shards.remove::<u8>(shard, string);
            }
            assert!(
                shards
                    .list
                    .is_sorted_by(|a, b| a.rows().ilog2() > b.rows().ilog2())
            );
            for shard in &shards.list {
                assert!(shard.rows() * 7 <= shard.live_rows() * 8);
                saw_waste |= shard.live_rows() < shard.rows();
            }
            most_shards = most_shards.max(shards.list.len());
        }
        assert!(saw_waste && most_shards >= 5);
    }
}
