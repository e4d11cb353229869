//! What a front end hears of a search: while it runs, and afterwards.

use std::ops::{AddAssign, ControlFlow};
use std::time::Duration;

use twod_io::Page;

use crate::dictionary::ImageDictionary;
use crate::error::{Error, Result};
use crate::found::{Found, Hit};
use crate::warning::Warning;

/// Follows the search of one input. Breaking ends it.
pub trait Observer {
    /// Whether matches are wanted, or only their number.
    fn wants_hits(&self) -> bool {
        true
    }

    /// A page of a file is about to be searched. What is returned is searched in its place, and
    /// `None` ends the search.
    fn page<'p>(&mut self, page: Page<'p>) -> Result<Option<Page<'p>>> {
        Ok(Some(page))
    }

    /// The next matches on page number `page`.
    fn hits(&mut self, page: usize, hits: &[Hit]) -> ControlFlow<()>;

    /// The search has come to row `y` of `height`, and no more matches are ready for now.
    fn pause(&mut self, _y: usize, _height: usize) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

/// The sums of one or more searches.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    /// Stops at `u64::MAX`, which flat patterns in a vast run-length grid can reach.
    pub matches: u64,
    /// The cells that were read.
    pub cells: u128,
    /// The time of searching, without decoding or reporting.
    pub scan_time: Duration,
}

impl AddAssign for Totals {
    fn add_assign(&mut self, other: Self) {
        self.matches = self.matches.saturating_add(other.matches);
        self.cells += other.cells;
        self.scan_time += other.scan_time;
    }
}

/// What the search of one input came to.
#[derive(Debug, Default)]
pub struct Report {
    /// Its sums.
    pub totals: Totals,
    /// Each warning once.
    pub warnings: Vec<Warning>,
    /// Whether a page of pixels was searched.
    pub has_picture: bool,
    /// Why the input, a file in a folder, was not searched.
    pub skipped: Option<Skipped>,
}

/// Why a file in a folder was not searched.
#[derive(Debug)]
pub enum Skipped {
    /// twod does not read its format.
    Foreign,
    /// No pattern can be compared with its cells.
    Unlike(Error),
}

pub(super) struct CountOnly;

impl Observer for CountOnly {
    fn wants_hits(&self) -> bool {
        false
    }

    fn hits(&mut self, _page: usize, _hits: &[Hit]) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

/// Gives each match its pattern's name.
pub(super) struct Naming<'a> {
    pub(super) dictionary: &'a ImageDictionary,
    pub(super) visit: &'a mut dyn FnMut(Found) -> ControlFlow<()>,
}

impl Observer for Naming<'_> {
    fn hits(&mut self, page: usize, hits: &[Hit]) -> ControlFlow<()> {
        (hits.iter()).try_for_each(|&hit| (self.visit)(Found::new(self.dictionary, page, hit)))
    }
}
