//! Sorting patterns into widths and groups, and building each one's store and index.

use std::collections::BTreeMap;

use twod_grid::Symbol;

use crate::counters::Counters;
use crate::ids::{GroupId, RowId, Slot};
use crate::index::{Draft, GroupIndex};
use crate::limits::{BuildError, Totals};
use crate::matcher::GroupShape;
use crate::options::{Case, Overrides, Pattern, Profile};
use crate::scan::{Member, anchor_row};
use crate::static_matcher::{Group, StaticMatcher, Stored};
use crate::static_store::{DistinctRows, StaticStore};

pub(crate) fn build<T: Symbol>(
    profile: Profile,
    patterns: &[Pattern<'_, T>],
    overrides: Overrides,
) -> Result<StaticMatcher<T>, BuildError> {
    Totals::default().with(patterns.iter().map(Pattern::size))?;
    let mut by_width: BTreeMap<usize, Vec<Slot>> = BTreeMap::new();
    let mut stored = Vec::with_capacity(patterns.len());
    let mut first_row = 0;
    for (slot, pattern) in (0..).map(Slot::new).zip(patterns) {
        by_width
            .entry(pattern.cells.width())
            .or_default()
            .push(slot);
        let height = pattern.cells.height() as u32;
        stored.push(Stored {
            first_row,
            height,
            ..Stored::default()
        });
        first_row += height;
    }
    let mut builder = Builder {
        profile,
        overrides,
        patterns,
        stored,
        names: vec![RowId::default(); first_row as usize],
        stores: Vec::with_capacity(by_width.len()),
        groups: Vec::new(),
        counters: Counters::default(),
    };
    for (width, slots) in by_width {
        builder.add_width(width, &slots);
    }
    Ok(StaticMatcher {
        profile,
        patterns: builder.stored.into(),
        names: builder.names.into(),
        stores: builder.stores.into(),
        groups: builder.groups.into(),
        build_counters: builder.counters,
    })
}

struct Builder<'a, T: Symbol> {
    profile: Profile,
    overrides: Overrides,
    patterns: &'a [Pattern<'a, T>],
    stored: Vec<Stored>,
    names: Vec<RowId>,
    stores: Vec<StaticStore<T>>,
    groups: Vec<Group<T>>,
    counters: Counters,
}

impl<'a, T: Symbol> Builder<'a, T> {
    fn add_width(&mut self, width: usize, slots: &[Slot]) {
        let rows = self.name_rows(width, slots);
        let first_group = self.groups.len();
        let (mut periodic, mut others) = (Vec::new(), Vec::new());
        for &slot in slots {
            let pattern = self.patterns[slot.index()];
            if !pattern.is_searched {
                continue;
            }
            let anchor = anchor_row(pattern.cells);
            let rows_read = anchor.map_or(pattern.cells.height(), |row| row + 1);
            self.counters.cells_read += (rows_read * width) as u64;
            let members = if anchor.is_some() {
                &mut others
            } else {
                &mut periodic
            };
            members.push(Member {
                slot,
                rows: &self.names[self.stored[slot.index()].rows()],
                anchor_row: anchor.unwrap_or(0),
            });
        }
        for (members, is_periodic) in [(periodic, true), (others, false)] {
            let Some(max_height) = members.iter().map(|member| member.rows.len()).max() else {
                continue;
            };
            let id = GroupId::new(self.groups.len() as u32);
            for member in &members {
                self.stored[member.slot.index()].group = Some(id);
            }
            let draft = Draft {
                rows: &rows,
                members: &members,
            };
            self.groups.push(Group {
                store: self.stores.len() as u32,
                shape: GroupShape { width, max_height },
                len: members.len(),
                is_periodic,
                index: GroupIndex::new(draft, is_periodic, self.overrides.case, &mut self.counters),
            });
        }
        let names_text = self.groups[first_group..]
            .iter()
            .any(|group| group.index.case() == Case::IIb);
        self.stores.push(StaticStore::new(
            self.profile,
            rows,
            names_text,
            self.overrides,
            &mut self.counters,
        ));
    }

    fn name_rows(&mut self, width: usize, slots: &[Slot]) -> DistinctRows<'a, T> {
        let heights = slots
            .iter()
            .map(|slot| self.stored[slot.index()].height as usize);
        let mut rows = DistinctRows::new(width, heights.sum(), self.overrides);
        for slot in slots {
            let stored = &mut self.stored[slot.index()];
            stored.store = self.stores.len() as u32;
            let cells = self.patterns[slot.index()].cells;
            for (name, row) in self.names[stored.rows()].iter_mut().zip(cells.rows()) {
                *name = rows.name(row, &mut self.counters);
            }
        }
        rows
    }
}
