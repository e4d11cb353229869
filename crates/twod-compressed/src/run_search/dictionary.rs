//! The patterns of a search over runs.

use std::ops::ControlFlow;

use hashbrown::HashMap;
use twod_core::{BuildError, Totals};
use twod_grid::{Match, PatternId, Region, RunGrid, Symbol};

use super::anchor::Anchor;
use super::anchor_index::SeamedId;
use super::counters::Counters;
use super::matches::RunFindIter;
use super::seams::{Seamed, SeamedSet};
use super::stripes::Striped;

/// About the most rows that an estimate reads.
const SAMPLED_ROWS: usize = 32;

// The costs of passing a run for one anchor, of a candidate, and of passing a run for one striped
// pattern. `cargo xtask bench short-runs` shows the choices that they lead to.
const SEAM_STEPS: u128 = 1;
const CANDIDATE_STEPS: u128 = 40;
const STRIPE_STEPS: u128 = 20;

/// What a match of a distinct pattern is reported as.
#[derive(Debug)]
pub(super) struct Label {
    /// All the patterns that are equal to it.
    pub(super) ids: Box<[PatternId]>,
    pub(super) width: usize,
    pub(super) height: usize,
}

/// Patterns of any sizes, to be found in a [`RunGrid`] without expanding it.
///
/// One pass over the text's seams proposes candidates for all patterns. They are compared directly
/// within a budget, past which the Amir-Benson-Farach search takes over. A pattern therefore costs
/// O(runs) steps at worst, whatever the text's area, where the runs are those of the text's rows and
/// those of its columns that lie under candidates. Passing the budget also costs the pattern's tables
/// (see [`into_linear`](Self::into_linear)). A pattern whose seam is rare costs next to nothing. Each
/// distinct pattern with no seam in any row has a pass of its own.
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
    pub(super) seamed: SeamedSet<T>,
    pub(super) seamed_labels: Box<[Label]>,
    pub(super) striped: Box<[(Striped<T>, Label)]>,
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
        let mut distinct: Vec<_> = equal.into_iter().collect();
        distinct.sort_unstable_by_key(|(_, ids)| ids[0]);

        let (mut seamed, mut labels, mut anchors, mut striped) = (vec![], vec![], vec![], vec![]);
        let mut key_uses = HashMap::new();
        for (pattern, ids) in distinct {
            let label = Label {
                ids: ids.into(),
                width: pattern.width(),
                height: pattern.height(),
            };
            if let Some(anchor) = Anchor::choose(&pattern, &mut key_uses) {
                anchors.push((anchor, SeamedId(seamed.len() as u32)));
                seamed.push(Seamed::new(pattern, &anchor));
                labels.push(label);
            } else {
                striped.push((Striped::new(&pattern), label));
            }
        }
        Ok(Self {
            seamed: SeamedSet::new(seamed, anchors),
            seamed_labels: labels.into(),
            striped: striped.into(),
            len,
        })
    }

    /// The same dictionary, which sends every candidate to the Amir-Benson-Farach search.
    ///
    /// This builds each pattern's tables, which otherwise wait until a search passes its budget. They
    /// take O(1) words for each of its cells, and the time of a few
    /// [`WitnessTable`](twod_periodicity::WitnessTable)s. The results are the same.
    #[must_use]
    pub fn into_linear(mut self) -> Self {
        self.seamed.linear = true;
        for pattern in &self.seamed.patterns {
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

    /// A guess at the cost of searching `text`, from a sample of its rows. A step takes about as long
    /// as a fast search of plain rows spends on a cell, so the guess compares with the text's area.
    #[doc(hidden)]
    pub fn estimated_steps(&self, text: &RunGrid<T>) -> u64 {
        // An odd stride seldom keeps in step with the rows of a text.
        let sample = (0..text.height()).step_by((text.height() / SAMPLED_ROWS) | 1);
        let (mut runs, mut steps) = (0, 0);
        for row in sample.map(|y| text.row(y)) {
            let (scanning, candidates) = self.seamed.try_row(row);
            runs += row.len() as u128;
            steps += SEAM_STEPS * scanning as u128 + CANDIDATE_STEPS * candidates as u128;
        }
        steps += STRIPE_STEPS * runs * self.striped.len() as u128;
        (steps * text.run_count() as u128 / runs.max(1))
            .try_into()
            .unwrap_or(u64::MAX)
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
        self.find_iter(text).tally(|_| 1)
    }

    /// The heap that the dictionary keeps, with the tables built so far.
    pub fn heap_bytes(&self) -> usize {
        let ids = self.len * size_of::<PatternId>();
        let stripes: usize = self
            .striped
            .iter()
            .map(|(pattern, _)| pattern.heap_bytes())
            .sum();
        self.seamed.heap_bytes()
            + size_of_val(&*self.seamed_labels)
            + size_of_val(&*self.striped)
            + stripes
            + ids
    }
}
