//! The store of the dynamic matcher: the distinct rows of one width, with a reference count for each.

mod compressed;
mod fingerprints;
mod naming;
mod plain;
mod uses;

use twod_core::scan::RowNamer;
use twod_core::store::{Rows, Store};
use twod_core::{Counters, MemoryUsage, Overrides, Profile, RowId};
use twod_grid::Symbol;

use self::compressed::DynamicRowIndex;
use self::naming::CompressedNamer;
use self::plain::DynamicPlainRows;
use self::uses::Uses;

#[derive(Clone, Debug)]
pub(crate) struct DynamicStore<T> {
    width: usize,
    uses: Uses,
    rows: Rows<DynamicPlainRows<T>, DynamicRowIndex>,
}

impl<T: Symbol> DynamicStore<T> {
    pub(crate) fn new(profile: Profile, width: usize, overrides: Overrides) -> Self {
        let bits = overrides.fingerprint_bits.unwrap_or(u64::BITS);
        let rows = match profile {
            Profile::Small => {
                Rows::Compressed(DynamicRowIndex::new(width, bits, overrides.sample_rate))
            }
            _ => Rows::Plain(DynamicPlainRows::new(width, bits)),
        };
        Self {
            width,
            uses: Uses::default(),
            rows,
        }
    }

    /// Names each of `rows` and counts a use of it, storing those that are new.
    pub(crate) fn acquire(&mut self, rows: &[&[T]], counters: &mut Counters) -> Vec<RowId> {
        match &mut self.rows {
            Rows::Plain(plain) => plain.acquire(rows, &mut self.uses, counters),
            Rows::Compressed(compressed) => compressed.acquire(rows, &mut self.uses, counters),
        }
    }

    /// Ends one use of each of `names`.
    pub(crate) fn release(&mut self, mut names: Vec<RowId>, counters: &mut Counters) {
        counters.store_queries += names.len() as u64;
        names.retain(|&name| self.uses.release(name));
        if let Rows::Plain(plain) = &mut self.rows {
            plain.remove(&names, counters);
        }
    }

    /// Closes the gaps between names, and returns the new name for each old one.
    pub(crate) fn compact(&mut self, counters: &mut Counters) -> Vec<RowId> {
        let kept = self.uses.live_names();
        counters.store_queries += kept.len() as u64;
        match &mut self.rows {
            _ if kept.len() == self.uses.bound() => {}
            Rows::Plain(plain) => plain.keep(&kept, counters),
            Rows::Compressed(compressed) => compressed.keep(&kept, counters),
        }
        self.uses.compact()
    }

    /// The names out of use, which hold on to their heap until the next compaction.
    pub(crate) fn idle_names(&self) -> usize {
        self.uses.bound() - self.uses.live()
    }

    /// Roughly the heap of each name, in use or not. The store must have had a row.
    pub(crate) fn bytes_per_name(&self) -> usize {
        const TABLE_BYTES_PER_NAME: usize = 12;
        TABLE_BYTES_PER_NAME
            + match &self.rows {
                Rows::Plain(_) => self.width * size_of::<T>(),
                Rows::Compressed(compressed) => compressed.index.heap_bytes() / self.uses.bound(),
            }
    }

    /// Names the windows of a text of `area` cells.
    pub(crate) fn namer(&self, area: usize) -> impl RowNamer<T> {
        match &self.rows {
            Rows::Plain(plain) => Rows::Plain(plain.namer()),
            Rows::Compressed(compressed) => {
                Rows::Compressed(CompressedNamer::new(compressed, area))
            }
        }
    }

    pub(crate) fn memory_usage(&self) -> MemoryUsage {
        let parts = match &self.rows {
            Rows::Plain(plain) => plain.memory_usage(),
            Rows::Compressed(compressed) => compressed.memory_usage(),
        };
        let uses = MemoryUsage::leaf("use counts", self.uses.heap_bytes());
        MemoryUsage::from_parts("store", parts.into_iter().chain([uses]))
    }
}

impl<T: Symbol> Store for DynamicStore<T> {
    type Cell = T;
    type Compressed = DynamicRowIndex;

    #[inline]
    fn width(&self) -> usize {
        self.width
    }

    fn live_rows(&self) -> usize {
        self.uses.live()
    }

    #[inline]
    fn rows(&self) -> Rows<&[T], &DynamicRowIndex> {
        match &self.rows {
            Rows::Plain(plain) => Rows::Plain(plain.cells()),
            Rows::Compressed(compressed) => Rows::Compressed(compressed),
        }
    }
}
