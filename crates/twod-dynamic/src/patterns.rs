//! What is kept of each pattern, and the numbering of widths and groups.

use ac1d::PatternId;
use twod_core::{GroupId, RowId};

use crate::tables::Slab;

/// By slot.
pub(crate) type Patterns = Slab<Stored>;

#[derive(Clone, Debug)]
pub(crate) struct Stored {
    /// The names of its rows, top first.
    pub(crate) names: Box<[RowId]>,
    pub(crate) width: WidthId,
    /// `None` if it is not searched for.
    pub(crate) kind: Option<Kind>,
    /// Its index among its group's members, or among the patterns that are not searched for.
    pub(crate) place: u32,
}

/// Numbers the widths that have patterns now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct WidthId(pub(crate) u32);

impl WidthId {
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// The paper's two groups of the patterns of one width.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Group I: every row has a period of at most a quarter of the width.
    Periodic,
    /// Group II: the rest.
    Other,
}

impl Kind {
    pub(crate) const ALL: [Self; 2] = [Self::Periodic, Self::Other];
}

pub(crate) fn group_id(width: WidthId, kind: Kind) -> GroupId {
    GroupId::new(width.0 * Kind::ALL.len() as u32 + kind as u32)
}

pub(crate) fn split_group_id(group: GroupId) -> (WidthId, Kind) {
    let kinds = Kind::ALL.len();
    (
        WidthId((group.index() / kinds) as u32),
        Kind::ALL[group.index() % kinds],
    )
}

/// What an engine needs in order to find a pattern again: its entry in the engine's automaton.
pub(crate) type Handle = PatternId;
