//! The papers' three scans, written over small traits so that twod's other crates can run them on
//! structures of their own. This is no part of the interface, and may change in any release.
//!
//! | Scan | Case | Asks for |
//! |---|---|---|
//! | [`scan_periodic`] | I | [`RowCells`], and a [`PeriodicIndex`]: names of Lyndon words, an automaton over them, [`Stack`]s |
//! | [`scan_duels`] | IIa | a [`RowStore`], and a [`DuelIndex`]: anchor rows, LCP on names, witnesses |
//! | [`scan_columns`] | IIb | a [`RowNamer`], and a [`SequenceMatcher`] over row names |
//!
//! Each does the work of [`Matcher::search_block`](crate::Matcher::search_block) for one group. A
//! [`Scratch`] carries nothing but counts from one scan to the next, so the structures may change
//! in between.

mod blocks;
mod candidates;
mod columns;
mod duels;
mod fingerprint;
mod memo;
mod periodic;
mod periodic_rows;
mod plain_naming;
mod row_check;
mod row_lcp;
mod row_table;
mod rows;
mod sequences;
mod stack;
mod statistics;

use std::fmt;

use twod_grid::GridView;

pub use self::columns::scan_columns;
pub(crate) use self::duels::is_anchor;
pub use self::duels::{DuelIndex, Member, anchor_row, scan_duels};
pub use self::fingerprint::RollingHash;
pub use self::periodic::{PeriodicBlock, PeriodicIndex, ROW_COST_PER_COLUMN, scan_periodic};
pub use self::periodic_rows::{RowSearch, scan_periodic_rows};
pub use self::plain_naming::{PlainRowSet, name_by_fingerprints};
pub use self::row_lcp::RowLcp;
pub use self::row_table::RowTable;
pub use self::rows::{Naming, RowCells, RowNamer, RowSlab, RowStore};
pub use self::sequences::SequenceMatcher;
pub use self::stack::{PhasedRow, Stack};
pub(crate) use self::statistics::name_by_matching_statistics;
use crate::counters::Counters;
use crate::ids::Slot;
pub use crate::ids::{MemberId, ShardId, StackId, WordId};
pub use crate::index::{PeriodicBuilder, PeriodicGroup};
use crate::matcher::GroupShape;

/// One call of a scan.
pub struct Search<'a, T> {
    /// Where to look.
    pub text: GridView<'a, T>,
    /// The sizes of the patterns. The height may be overstated.
    pub shape: GroupShape,
    /// Only occurrences with `y < start_rows` are reported.
    pub start_rows: usize,
    /// Is given the slot, `x` and `y` of each occurrence, once.
    pub found: &'a mut dyn FnMut(Slot, usize, usize),
}

impl<T> fmt::Debug for Search<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Search")
            .field("shape", &self.shape)
            .field("start_rows", &self.start_rows)
            .finish_non_exhaustive()
    }
}

/// The working space of a search. It starts with no heap, and may serve any matcher in turn.
#[derive(Debug, Default)]
pub struct Scratch {
    naming: Naming,
    columns: columns::ColumnSpace,
    duels: duels::DuelSpace,
    periodic: periodic::PeriodicSpace,
    counters: Counters,
}

impl Scratch {
    /// The work of all the searches that have used this space.
    #[doc(hidden)]
    pub fn counters(&self) -> Counters {
        self.counters
    }
}

/// Makes `values` hold `len` copies of `value`, in the room that it has.
fn refill<V: Clone>(values: &mut Vec<V>, len: usize, value: V) {
    values.clear();
    values.resize(len, value);
}
