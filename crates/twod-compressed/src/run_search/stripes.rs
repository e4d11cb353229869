//! The search for a pattern whose rows are all stripes, a pattern of one colour included.
//!
//! Such a pattern is one column of colours, and it matches over whole stretches of a row. A sweep
//! down the text keeps the stretches of start columns that share a history. Each runs
//! Knuth-Morris-Pratt over its vertical runs, so it is touched only where the text changes.

use std::collections::{BTreeMap, VecDeque};
use std::mem;
use std::ops::Range;

use twod_grid::{RunGrid, RunRow, Symbol};

use super::counters::Counters;

/// A pattern without a seam in any row.
#[derive(Debug)]
pub(super) struct Striped<T> {
    width: u32,
    height: usize,
    /// The colour and the height of each band of equal rows.
    bands: Box<[(T, u32)]>,
    /// After `n` bands, the most bands under `n` that have also just been matched.
    borders: Box<[u32]>,
}

impl<T: Symbol> Striped<T> {
    pub(super) fn new(pattern: &RunGrid<T>) -> Self {
        let colours: Vec<T> = (0..pattern.height())
            .map(|y| pattern.row(y).values[0])
            .collect();
        let bands: Box<[_]> = colours
            .chunk_by(T::eq)
            .map(|band| (band[0], band.len() as u32))
            .collect();
        let mut striped = Self {
            width: pattern.width() as u32,
            height: pattern.height(),
            borders: vec![0; bands.len()].into(),
            bands,
        };
        for n in 2..striped.bands.len() {
            let (colour, rows) = striped.bands[n - 1];
            striped.borders[n] = striped.advance(striped.borders[n - 1], Some(colour), rows);
        }
        striped
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.bands) + size_of_val(&*self.borders)
    }

    /// The bands matched once a vertical run has ended. The first band may be matched by a longer
    /// run, and the last is never counted.
    fn advance(&self, mut matched: u32, colour: Option<T>, rows: u32) -> u32 {
        let Some(colour) = colour else { return 0 };
        let last = self.bands.len() as u32 - 1;
        while matched > 0 {
            if matched < last && self.bands[matched as usize] == (colour, rows) {
                return matched + 1;
            }
            matched = self.borders[matched as usize];
        }
        u32::from(last > 0 && colour == self.bands[0].0 && rows >= self.bands[0].1)
    }
}

/// Start columns, up to `end`, whose stripes have been of `colour` from row `since`.
#[derive(Clone, Copy, Debug)]
struct Stretch<T> {
    end: u32,
    colour: Option<T>,
    since: u32,
    matched: u32,
}

/// For each start column, the colour of the stripe of the pattern's width that starts there.
#[derive(Debug, Default)]
struct StripeRow<T> {
    ends: Vec<u32>,
    colours: Vec<Option<T>>,
}

impl<T: Symbol> StripeRow<T> {
    fn fill(&mut self, row: RunRow<'_, T>, width: u32, columns: u32) {
        self.ends.clear();
        self.colours.clear();
        let mut start = 0;
        for (&end, &value) in row.ends.iter().zip(row.values) {
            if end - start >= width {
                self.extend_to(start, None);
                self.extend_to(end - width + 1, Some(value));
            }
            start = end;
        }
        self.extend_to(columns, None);
    }

    fn extend_to(&mut self, end: u32, colour: Option<T>) {
        if end > self.ends.last().copied().unwrap_or(0) {
            self.ends.push(end);
            self.colours.push(colour);
        }
    }

    fn runs(&self) -> RunRow<'_, Option<T>> {
        RunRow {
            ends: &self.ends,
            values: &self.colours,
        }
    }
}

/// One search for a [`Striped`] pattern. It takes O(log) time for each stretch that changes.
#[derive(Debug)]
pub(super) struct StripeSearch<'a, T> {
    pattern: &'a Striped<T>,
    /// The number of start columns.
    columns: u32,
    rows_read: usize,
    current: StripeRow<T>,
    previous: StripeRow<T>,
    /// By first column. They cover all start columns.
    stretches: BTreeMap<u32, Stretch<T>>,
    /// The stretches that entered the last band, with the row at which they did, oldest first.
    waiting: VecDeque<(u32, Range<u32>)>,
    /// Where an occurrence ends at the last row read, from left to right.
    matched: Vec<Range<u32>>,
    spare: Vec<Range<u32>>,
}

impl<'a, T: Symbol> StripeSearch<'a, T> {
    pub(super) fn new(pattern: &'a Striped<T>, text_width: usize) -> Self {
        let columns = (text_width as u32 + 1).saturating_sub(pattern.width);
        let blank = Stretch {
            end: columns,
            colour: None,
            since: 0,
            matched: 0,
        };
        let mut current = StripeRow::default();
        current.extend_to(columns, None);
        Self {
            pattern,
            columns,
            rows_read: 0,
            current,
            previous: StripeRow::default(),
            stretches: BTreeMap::from([(0, blank)]),
            waiting: VecDeque::new(),
            matched: Vec::new(),
            spare: Vec::new(),
        }
    }

    /// The columns of the matches that start in row `y`. Every row of one text must be asked for in turn.
    pub(super) fn row(
        &mut self,
        text: &RunGrid<T>,
        y: usize,
        counters: &mut Counters,
    ) -> &[Range<u32>] {
        let bottom = y + self.pattern.height;
        if bottom > text.height() || self.columns == 0 {
            return &[];
        }
        while self.rows_read < bottom {
            self.read_row(text.row(self.rows_read), counters);
        }
        &self.matched
    }

    fn read_row(&mut self, row: RunRow<'_, T>, counters: &mut Counters) {
        let y = self.rows_read as u32;
        self.rows_read += 1;
        counters.runs_scanned += row.len() as u64;
        let (mut current, previous) = (mem::take(&mut self.previous), mem::take(&mut self.current));
        current.fill(row, self.pattern.width, self.columns);
        for (columns, colour) in current.runs().changes_from(previous.runs()) {
            self.change(columns, colour, y, counters);
        }
        (self.current, self.previous) = (current, previous);
        self.keep_lasting_matches();
        self.add_new_matches(y);
    }

    /// Ends the vertical runs of `columns` and begins one of `colour` at row `y`.
    fn change(&mut self, columns: Range<u32>, colour: Option<T>, y: u32, counters: &mut Counters) {
        self.split_at(columns.start);
        self.split_at(columns.end);
        let last = self.pattern.bands.len() - 1;
        let mut start = columns.start;
        while start < columns.end {
            let after =
                |old: Stretch<T>| self.pattern.advance(old.matched, old.colour, y - old.since);
            let first = self.stretches[&start];
            let (mut end, matched) = (first.end, after(first));
            counters.verifications += 1;
            while end < columns.end && after(self.stretches[&end]) == matched {
                end = self.stretches.remove(&end).map_or(end, |merged| merged.end);
                counters.verifications += 1;
            }
            self.stretches.insert(
                start,
                Stretch {
                    end,
                    colour,
                    since: y,
                    matched,
                },
            );
            if matched as usize == last && colour == Some(self.pattern.bands[last].0) {
                self.waiting.push_back((y, start..end));
            }
            start = end;
        }
    }

    fn split_at(&mut self, x: u32) {
        if let Some((_, left)) = self.stretches.range_mut(..x).next_back()
            && left.end > x
        {
            let right = *left;
            left.end = x;
            self.stretches.insert(x, right);
        }
    }

    /// A match moves down a row only if the pattern has one colour and the new row has it too.
    fn keep_lasting_matches(&mut self) {
        mem::swap(&mut self.matched, &mut self.spare);
        self.matched.clear();
        let [(colour, _)] = *self.pattern.bands else {
            return;
        };
        let (stripes, mut run) = (self.current.runs(), 0);
        for columns in &self.spare {
            let mut start = columns.start;
            while start < columns.end {
                run = stripes.run_from(run, start as usize);
                let end = columns.end.min(stripes.ends[run]);
                if stripes.values[run] == Some(colour) {
                    self.matched.push(start..end);
                }
                start = end;
            }
        }
    }

    /// Adds the stretches that have stayed in the last band for all its rows.
    fn add_new_matches(&mut self, y: u32) {
        let (_, rows) = self.pattern.bands[self.pattern.bands.len() - 1];
        let lasting = self.matched.len();
        while let Some((since, columns)) = self.waiting.front().cloned()
            && since + rows == y + 1
        {
            self.waiting.pop_front();
            let unchanged = self
                .stretches
                .range(columns)
                .filter(|(_, stretch)| stretch.since == since);
            self.matched
                .extend(unchanged.map(|(&start, stretch)| start..stretch.end));
        }
        if self.matched.len() > lasting {
            // The stable sort merges two sorted lists in linear time.
            self.matched.sort_by_key(|columns| columns.start);
            self.matched.dedup_by(|right, left| {
                let touch = left.end == right.start;
                if touch {
                    left.end = right.end;
                }
                touch
            });
        }
    }
}
