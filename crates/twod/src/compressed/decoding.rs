//! A scanner that is fed the decoded rows of a region.

use std::ops::Range;

use twod_grid::{Match, Region, Symbol};

use crate::scanner::{Rest, Scanner};
use crate::search::Search;

/// Fills a slice with the cells from a column and row on.
type Read<'a, T> = Box<dyn Fn(usize, usize, &mut [T]) + Send + 'a>;

pub(super) struct Decoding<'a, T> {
    read: Read<'a, T>,
    region: Region,
    rows: Range<usize>,
    row: Vec<T>,
    /// The scanner sees the region as a whole text, and gives way to `rest` after its last row.
    scanner: Option<Scanner<'a, T>>,
    rest: Option<Rest<'a, T>>,
}

impl<'a, T: Symbol> Decoding<'a, T> {
    /// `region` must lie inside the text.
    pub(super) fn new(search: Search<'a, T>, region: Region, read: Read<'a, T>) -> Self {
        let whole = Region::new(0, 0, region.width(), region.height());
        Self {
            read,
            region,
            rows: region.y()..region.bottom(),
            row: Vec::new(),
            scanner: Some(search.region(whole).scanner(region.width())),
            rest: None,
        }
    }

    /// Hands the scanner its next row, or finishes it.
    fn feed(&mut self) {
        let (Some(y), Some(scanner)) = (self.rows.next(), &mut self.scanner) else {
            self.rest = self.scanner.take().map(Scanner::finish);
            return;
        };
        self.row.resize(self.region.width(), T::default());
        (self.read)(self.region.x(), y, &mut self.row);
        let _ = scanner
            .push_row(&self.row)
            .expect("the row has the scanner's width");
    }
}

impl<T: Symbol> Iterator for Decoding<'_, T> {
    type Item = Match;

    fn next(&mut self) -> Option<Match> {
        let found = loop {
            match self.scanner.as_mut().map(|scanner| scanner.ready().next()) {
                Some(Some(found)) => break found,
                Some(None) => self.feed(),
                None => break self.rest.as_mut()?.next()?,
            }
        };
        let (x, y) = (self.region.x() + found.x(), self.region.y() + found.y());
        let moved = Match::new(
            found.pattern(),
            Region::new(x, y, found.width(), found.height()),
        );
        Some(
            moved
                .with_transform(found.transform())
                .with_mismatches(found.mismatches()),
        )
    }

    fn count(mut self) -> usize {
        let mut count = 0;
        while let Some(scanner) = &mut self.scanner {
            count += scanner.ready().count();
            self.feed();
        }
        count + self.rest.map_or(0, Rest::count)
    }
}
