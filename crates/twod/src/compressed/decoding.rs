//! A search of the decoded rows of a region.

use std::convert::Infallible;
use std::ops::Range;

use twod_core::interrupt;
use twod_grid::{Match, Region, Symbol};

use crate::search::Search;
use crate::stream::Stream;

/// Fills a slice with the cells from a column and row on.
type Read<'a, T> = Box<dyn Fn(usize, usize, &mut [T]) + Send + 'a>;

pub(super) struct Decoding<'a, T> {
    read: Read<'a, T>,
    region: Region,
    /// The rows still to decode, or `None` once the stream is finished.
    rows: Option<Range<usize>>,
    /// The search and the stream see the region as a whole text.
    search: Search<'a, T>,
    stream: Stream<T>,
}

impl<'a, T: Symbol> Decoding<'a, T> {
    /// `region` must lie inside the text.
    pub(super) fn new(search: Search<'a, T>, region: Region, read: Read<'a, T>) -> Self {
        let search = search.region(Region::new(0, 0, region.width(), region.height()));
        let mut stream = Stream::default();
        stream.start(search, region.width());
        let rows = Some(region.y()..region.bottom());
        Self {
            read,
            region,
            rows,
            search,
            stream,
        }
    }

    /// Hands the stream its next row, or finishes it. `None` if it was finished before.
    fn feed(&mut self) -> Option<()> {
        let y = self.rows.as_mut()?.next();
        if let Some(y) = y.filter(|_| !interrupt::is_requested()) {
            let Ok(()) = self.stream.push_with(|row| {
                (self.read)(self.region.x(), y, row);
                Ok::<(), Infallible>(())
            });
        } else {
            self.rows = None;
            self.stream.finish();
        }
        Some(())
    }
}

impl<T: Symbol> Iterator for Decoding<'_, T> {
    type Item = Match;

    fn next(&mut self) -> Option<Match> {
        loop {
            match self.stream.next(self.search) {
                Some(found) => return Some(found.moved_by(self.region.x(), self.region.y())),
                None => self.feed()?,
            }
        }
    }

    fn count(mut self) -> usize {
        let mut count = self.stream.count(self.search);
        while self.feed().is_some() {
            count += self.stream.count(self.search);
        }
        count as usize
    }
}
