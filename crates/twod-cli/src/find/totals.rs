//! What all the inputs came to, and the line of `--stats`.

use std::time::Duration;

use twod::Case;

use super::canvas::Canvas;
use super::dictionaries::Dictionaries;
use super::input::{End, Outcome};
use super::sink::Tally;
use crate::console::Console;
use crate::notes::Notes;

/// The sum of the inputs' outcomes.
#[derive(Default)]
pub(super) struct Totals {
    pub(super) tally: Tally,
    /// Whether any input was searched to its end.
    pub(super) has_searched: bool,
    /// Why the first input that no pattern suits was skipped. It is an error if all were.
    pub(super) first_unlike: Option<anyhow::Error>,
    pub(super) canvas: Option<Canvas>,
}

impl Totals {
    pub(super) fn add(&mut self, outcome: Outcome, notes: &mut Notes, console: &Console) {
        self.tally.add_matches(outcome.tally.matches);
        self.tally.cells += outcome.tally.cells;
        self.tally.scan_time += outcome.tally.scan_time;
        outcome
            .notes
            .into_iter()
            .for_each(|note| notes.add(note, &outcome.name));
        match outcome.end {
            End::Searched(canvas) => (self.has_searched, self.canvas) = (true, canvas),
            End::Stray => {}
            End::Unlike(error) => drop(self.first_unlike.get_or_insert(error)),
            End::Failed(error) => console.error(&error),
        }
    }

    /// The line of `--stats`.
    pub(super) fn statistics(&self, patterns: usize, dictionaries: &Dictionaries<'_>) -> String {
        let Tally {
            matches,
            cells,
            scan_time,
        } = self.tally;
        let built = dictionaries.built();
        let build: Duration = built.iter().map(|searcher| searcher.build_time).sum();
        let bytes: usize = built
            .iter()
            .map(|searcher| searcher.engine.heap_bytes())
            .sum();
        // Each kind's dictionary has the same patterns, so the fullest speaks for them all.
        let cases = built.iter().map(|searcher| {
            [Case::I, Case::IIa, Case::IIb].map(|case| searcher.engine.patterns_in(case))
        });
        let [i, iia, iib] = cases
            .max_by_key(|cases| cases.iter().sum::<usize>())
            .unwrap_or_default();
        format!(
            "{{\"patterns\":{patterns},\"cells\":{cells},\"matches\":{matches},\
             \"build_seconds\":{:.9},\"scan_seconds\":{:.9},\"dictionary_bytes\":{bytes},\
             \"cases\":{{\"I\":{i},\"IIa\":{iia},\"IIb\":{iib}}}}}",
            build.as_secs_f64(),
            scan_time.as_secs_f64(),
        )
    }
}
