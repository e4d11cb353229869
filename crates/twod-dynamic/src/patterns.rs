//! What is kept of each pattern, and the numbering of widths and groups.

use ac1d::PatternId;
use twod_core::{GroupId, RowId};

use crate::store::Home;
use crate::tables::Slab;

/// By slot.
pub(crate) type Patterns = Slab<Stored>;

#[derive(Clone, Debug)]
pub(crate) struct Stored {
    /// The names of its rows, top first. With `has_indexes`, their indexes in its home segment follow.
    rows: Box<[RowId]>,
    has_indexes: bool,
    /// It has no meaning in profile `small`.
    pub(crate) home: Home,
    pub(crate) width: WidthId,
    /// `None` if it is not searched for.
    pub(crate) kind: Option<Kind>,
    /// Its index among its group's members, or among the patterns that are not searched for.
    pub(crate) place: u32,
}

impl Stored {
    pub(crate) fn new(names: Box<[RowId]>, width: WidthId, kind: Option<Kind>, place: u32) -> Self {
        Self {
            rows: names,
            has_indexes: false,
            home: Home::default(),
            width,
            kind,
            place,
        }
    }

    #[inline]
    pub(crate) fn height(&self) -> usize {
        self.rows.len() >> u32::from(self.has_indexes)
    }

    /// The names of its rows, top first.
    #[inline]
    pub(crate) fn names(&self) -> &[RowId] {
        &self.rows[..self.height()]
    }

    /// The indexes of its rows in its home segment, if all are there and are plain.
    #[inline]
    pub(crate) fn indexes(&self) -> Option<&[RowId]> {
        self.has_indexes.then(|| &self.rows[self.height()..])
    }

    /// Records the index of each row, unless one has none. Segments merge but never split, so a
    /// pattern that has indexes keeps them.
    pub(crate) fn set_indexes(&mut self, index_of: impl Fn(RowId) -> Option<RowId>) {
        if !self.has_indexes {
            if self.rows.iter().any(|&name| index_of(name).is_none()) {
                return;
            }
            (self.rows, self.has_indexes) = (self.rows.repeat(2).into(), true);
        }
        let (names, indexes) = self.rows.split_at_mut(self.height());
        for (index, &name) in indexes.iter_mut().zip(&*names) {
            *index = index_of(name).expect("the rows of a segment stay together");
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.rows)
    }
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
