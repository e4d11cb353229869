//! The patterns of a search over runs.

use std::ops::ControlFlow;
use std::sync::OnceLock;

use hashbrown::HashMap;
use twod_core::{BuildError, Slot, Totals};
use twod_grid::{Match, PatternId, Region, RunGrid, Symbol};

use super::counters::Counters;
use super::index::RunIndex;
use super::matches::RunFindIter;
use super::patterns::{History, RunPatterns};
use super::plans::Plans;
use super::scan::RunOptions;
use crate::abf::{Plan, Start};

/// One of the distinct patterns.
#[derive(Debug)]
pub(super) struct Distinct<T> {
    pub(super) runs: RunGrid<T>,
    /// All the patterns that are equal to it.
    pub(super) ids: Box<[PatternId]>,
    plan: OnceLock<Plan<T>>,
}

impl<T: Symbol> Distinct<T> {
    fn has_seam(&self) -> bool {
        self.runs.run_count() > self.runs.height()
    }

    fn plan(&self) -> &Plan<T> {
        self.plan.get_or_init(|| Plan::new(self.runs.to_grid()))
    }

    fn heap_bytes(&self) -> usize {
        self.runs.heap_bytes()
            + size_of_val(&*self.ids)
            + self.plan.get().map_or(0, Plan::heap_bytes)
    }
}

/// Patterns of any sizes, to be found in a [`RunGrid`] without expanding it.
///
/// One pass over the text's seams proposes candidates for all patterns. They are compared directly
/// within a budget, past which the Amir-Benson-Farach search takes over. A pattern therefore costs
/// O(runs) steps at worst, whatever the text's area. Passing the budget also costs the pattern's tables
/// (see [`into_linear`](Self::into_linear)). A pattern whose seam is rare costs next to nothing. Each
/// distinct pattern with no seam in any row has a pass of its own, in which a run may cost up to a
/// step for each of the pattern's rows.
///
/// ```
/// use twod_compressed::{RunDictionary, RunGrid};
/// use twod_grid::Grid;
///
/// let runs = |rows: &[&str]| RunGrid::from_view(Grid::from_rows(rows).unwrap().view());
/// let dictionary = RunDictionary::new([runs(&[".#", "##"])?, runs(&["..."])?])?;
/// let text = runs(&["....#", "#..##"])?;
/// let found: Vec<_> = dictionary.find_iter(&text).map(|m| (m.pattern().index(), m.x())).collect();
/// assert_eq!(found, [(1, 0), (1, 1), (0, 3)]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct RunDictionary<T> {
    pub(super) index: RunIndex<T>,
    /// By slot.
    pub(super) distinct: Box<[Distinct<T>]>,
    pub(super) options: RunOptions,
    len: usize,
}

impl<T: Symbol> RunDictionary<T> {
    /// Takes the patterns, whose ids count from 0, in time about linear in their runs.
    ///
    /// Fails if one is empty, or if together they pass a limit of `twod-core`.
    pub fn new(patterns: impl IntoIterator<Item = RunGrid<T>>) -> Result<Self, BuildError> {
        let patterns: Vec<_> = patterns.into_iter().collect();
        Totals::default().with(
            patterns
                .iter()
                .map(|pattern| (pattern.width(), pattern.height())),
        )?;
        let len = patterns.len();
        let mut equal: HashMap<RunGrid<T>, Vec<PatternId>> = HashMap::new();
        for (id, pattern) in (0..).map(PatternId::new).zip(patterns) {
            equal.entry(pattern).or_default().push(id);
        }
        let new = |(runs, ids): (_, Vec<_>)| Distinct {
            runs,
            ids: ids.into(),
            plan: OnceLock::new(),
        };
        let mut distinct: Box<[_]> = equal.into_iter().map(new).collect();
        distinct.sort_unstable_by_key(|pattern| pattern.ids[0]);

        let mut index = RunIndex::default();
        for (slot, pattern) in (0..).map(Slot::new).zip(&distinct) {
            index.insert_runs(slot, &pattern.runs);
        }
        index.shrink_to_fit();
        let with_seam = distinct.iter().filter(|pattern| pattern.has_seam());
        let options = RunOptions {
            max_height: with_seam.fold(0, |most, pattern| most.max(pattern.runs.height())),
            is_linear: false,
        };
        Ok(Self {
            index,
            distinct,
            options,
            len,
        })
    }

    /// The same dictionary, which verifies candidates by the Amir-Benson-Farach search alone.
    ///
    /// This builds each pattern's tables, which otherwise wait until a search passes its budget. They
    /// take O(1) words for each of its cells, and the time of a few
    /// [`WitnessTable`](twod_periodicity::WitnessTable)s. The results are the same.
    #[must_use]
    pub fn into_linear(mut self) -> Self {
        self.options.is_linear = true;
        for pattern in self.distinct.iter().filter(|pattern| pattern.has_seam()) {
            pattern.plan();
        }
        self
    }

    /// The number of patterns.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there is no pattern.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// A guess at the cost of searching `text`, which compares with its area.
    #[doc(hidden)]
    pub fn estimated_steps(&self, text: &RunGrid<T>) -> u64 {
        self.index.estimated_steps(text)
    }

    /// Every occurrence, by row, column and pattern. It holds those of up to twice as many rows as the
    /// tallest pattern has, or 64. A stretch of occurrences of a pattern without seams is one item.
    pub fn find_iter<'a>(&'a self, text: &'a RunGrid<T>) -> RunFindIter<'a, T> {
        self.find_within(text, Region::new(0, 0, text.width(), text.height()))
    }

    /// As [`find_iter`](Self::find_iter), for the occurrences that lie wholly inside `region`. Unless
    /// that is the whole text, its runs are copied first.
    pub fn find_within<'a>(&'a self, text: &'a RunGrid<T>, region: Region) -> RunFindIter<'a, T> {
        RunFindIter::new(self, text, region)
    }

    /// Calls `found` with each occurrence, in order, until it breaks.
    pub fn try_for_each<B>(
        &self,
        text: &RunGrid<T>,
        found: impl FnMut(Match) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        self.find_iter(text).try_for_each(found)
    }

    /// The number of occurrences, or `u64::MAX` if there are more. A stretch of occurrences is
    /// counted in one step.
    pub fn count(&self, text: &RunGrid<T>) -> u64 {
        self.count_with_work(text).0
    }

    /// The result of [`count`](Self::count), and the work that it took.
    #[doc(hidden)]
    pub fn count_with_work(&self, text: &RunGrid<T>) -> (u64, Counters) {
        self.find_iter(text).count_with_work()
    }

    /// The heap that the dictionary keeps, with the tables built so far.
    pub fn heap_bytes(&self) -> usize {
        let patterns: usize = self.distinct.iter().map(Distinct::heap_bytes).sum();
        self.index.heap_bytes() + size_of_val(&*self.distinct) + patterns
    }
}

impl<T: Symbol> RunPatterns<T> for RunDictionary<T> {
    fn size(&self, slot: Slot) -> (usize, usize) {
        let runs = &self.distinct[slot.index()].runs;
        (runs.width(), runs.height())
    }

    #[inline]
    fn occurs_at(
        &self,
        slot: Slot,
        text: &RunGrid<T>,
        start: Start,
        history: &mut History,
        _: &mut Vec<T>,
    ) -> bool {
        let runs = &self.distinct[slot.index()].runs;
        history.all_rows(runs.height(), |y, spent| {
            let row = runs.row(y);
            *spent += row.len() as u64;
            text.row(start.y as usize + y).holds(start.x as usize, row)
        })
    }

    fn plan<'a>(&'a self, slot: Slot, _: &'a mut Plans<T>) -> &'a Plan<T> {
        self.distinct[slot.index()].plan()
    }
}
