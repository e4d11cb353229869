//! Sorting patterns into widths and groups, and building each width's store.

use std::collections::BTreeMap;

use twod_grid::Symbol;

use crate::counters::Counters;
use crate::group::Group;
use crate::ids::{GroupId, Slot};
use crate::limits::{BuildError, Totals};
use crate::options::{Overrides, Pattern, Profile};
use crate::scan::anchor_row;
use crate::slot_table::{Shape, SlotTableBuilder};
use crate::static_matcher::StaticMatcher;
use crate::static_store::{PatternRows, StaticStore};

/// The patterns of one width.
#[derive(Default)]
struct Width {
    periodic: Vec<Slot>,
    others: Vec<Slot>,
    unsearched: Vec<Slot>,
}

/// Stores the patterns. A group's engine is built only if the choice of its case depends on it.
pub(crate) fn build<T: Symbol>(
    profile: Profile,
    patterns: &[Pattern<'_, T>],
    overrides: Overrides,
) -> Result<StaticMatcher<T>, BuildError> {
    Totals::default().with(patterns.iter().map(Pattern::size))?;
    let mut counters = Counters::default();
    let widths = sort_by_width(patterns, &mut counters);
    let mut table = SlotTableBuilder::new(patterns.len());
    let (mut stores, mut groups) = (Vec::with_capacity(widths.len()), Vec::new());
    for (width, kinds) in widths {
        // A group's names lie together, so that its automaton can number its states by them.
        let (mut slots, mut first_row) = (Vec::new(), 0);
        let kinds = [
            (kinds.periodic, Some(true)),
            (kinds.others, Some(false)),
            (kinds.unsearched, None),
        ];
        for (members, is_periodic) in kinds.into_iter().filter(|kind| !kind.0.is_empty()) {
            let store = stores.len() as u32;
            let group = is_periodic.map(|_| GroupId::new(groups.len() as u32));
            let height_of = |slot: &Slot| patterns[slot.index()].cells.height();
            for slot in &members {
                let height = height_of(slot) as u32;
                let shape = Shape {
                    store,
                    height,
                    group,
                };
                table.set(*slot, shape, first_row);
                first_row += height as usize;
            }
            if let Some(is_periodic) = is_periodic {
                let sizes = (width, members.iter().map(height_of));
                groups.push(Group::new(store, &members, sizes, is_periodic, overrides));
            }
            slots.extend(members);
        }
        let rows = PatternRows {
            patterns,
            slots: &slots,
            width,
            len: first_row,
        };
        stores.push(StaticStore::new(profile, rows, overrides, &mut counters));
    }
    let matcher = StaticMatcher {
        profile,
        slots: table.finish(),
        stores: stores.into(),
        groups: groups.into(),
        store_counters: counters,
    };
    matcher.build_undecided_engines();
    Ok(matcher)
}

fn sort_by_width<T: Symbol>(
    patterns: &[Pattern<'_, T>],
    counters: &mut Counters,
) -> BTreeMap<usize, Width> {
    let mut widths: BTreeMap<usize, Width> = BTreeMap::new();
    for (slot, pattern) in (0..).map(Slot::new).zip(patterns) {
        let (width, height) = pattern.size();
        let kinds = widths.entry(width).or_default();
        if !pattern.is_searched {
            kinds.unsearched.push(slot);
            continue;
        }
        let anchor = anchor_row(pattern.cells);
        counters.cells_read += (anchor.map_or(height, |row| row + 1) * width) as u64;
        match anchor {
            Some(_) => kinds.others.push(slot),
            None => kinds.periodic.push(slot),
        }
    }
    widths
}
