//! The searches that are timed, behind one interface.

use std::fmt;
use std::time::Duration;

use anyhow::Result;
use clap::ValueEnum;
use rayon::ThreadPool;
use twod::{Builder, Dictionary, Engine, Grid, Pattern, Profile, Region, Symbol};
use twod_benches::peers::{self, CutOff, Deadline, Peer, Searcher};
use twod_benches::workloads::Workload;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum Contender {
    /// twod with its defaults, on one thread.
    Fast,
    /// twod in the small profile.
    Small,
    /// As `small`, with the text pushed into a scanner row by row, as the program does.
    SmallStreamed,
    /// twod's linear engines without the filter.
    Linear,
    /// twod with its defaults, on two threads.
    Threads,
    /// As `fast`, without the flat or tiny pattern of a mix.
    WithoutExtra,
    /// As `fast`, with only the flat or tiny pattern of a mix.
    OnlyExtra,
    RabinKarp,
    BirdBaker,
    Memmem,
    /// XOR over the text.
    Read,
}

impl Contender {
    pub(super) fn peer(self) -> Option<Peer> {
        match self {
            Self::RabinKarp => Some(Peer::RabinKarp),
            Self::BirdBaker => Some(Peer::BirdBaker),
            Self::Memmem => Some(Peer::Memmem),
            _ => None,
        }
    }

    /// Whether it searches for a part of a mix.
    pub(super) fn is_partial(self) -> bool {
        matches!(self, Self::WithoutExtra | Self::OnlyExtra)
    }

    /// Whether it counts the matches of the whole workload, and so must agree with the others.
    pub(super) fn counts_all<T>(self, workload: &Workload<T>) -> bool {
        match self.peer() {
            Some(peer) => workload.masks.is_none() || peer.obeys_masks(),
            None => self != Self::Read && !self.is_partial(),
        }
    }

    pub(super) fn build<T: Symbol>(self, workload: &Workload<T>) -> Result<Built<T>> {
        if let Some(peer) = self.peer() {
            return Ok(Built::Peer(peer.build(workload)?));
        }
        let builder = Builder::new();
        let patterns = workload.views().map(|(cells, mask)| {
            mask.map_or(Pattern::new(cells), |fixed| Pattern::masked(cells, fixed))
        });
        let others = workload.patterns.len() - 1;
        let dictionary = match self {
            Self::Read => return Ok(Built::Read),
            Self::Small | Self::SmallStreamed => builder.profile(Profile::Small).build(patterns),
            Self::Linear => builder.engine(Engine::Linear).build(patterns),
            Self::WithoutExtra => builder.build(patterns.take(others)),
            Self::OnlyExtra => builder.build(patterns.skip(others)),
            _ => builder.build(patterns),
        }?;
        let feed = match self {
            Self::Threads => Feed::Parallel,
            Self::SmallStreamed => Feed::Rows,
            _ => Feed::Whole,
        };
        Ok(Built::Twod { dictionary, feed })
    }
}

impl fmt::Display for Contender {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = self.to_possible_value().expect("no contender is skipped");
        f.pad(value.get_name())
    }
}

/// How twod is given the text.
#[derive(Clone, Copy, Debug)]
pub(super) enum Feed {
    Whole,
    /// Whole, on the threads of the pool.
    Parallel,
    Rows,
}

/// A contender, ready to search.
#[expect(
    clippy::large_enum_variant,
    reason = "a box would count as the dictionary's heap"
)]
pub(super) enum Built<T: Symbol> {
    Twod {
        dictionary: Dictionary<T>,
        feed: Feed,
    },
    Peer(Searcher<T>),
    Read,
}

impl<T: Symbol> Built<T> {
    pub(super) fn dictionary(&self) -> Option<&Dictionary<T>> {
        match self {
            Self::Twod { dictionary, .. } => Some(dictionary),
            _ => None,
        }
    }

    /// Finds out whether twod needs over `limit`. Its search has no deadline, so this one, which is
    /// not timed, goes through the text in pieces. A peer watches the clock by itself.
    pub(super) fn rehearse(&self, workload: &Workload<T>, limit: Duration) -> Result<(), CutOff> {
        let Self::Twod { dictionary, .. } = self else {
            return Ok(());
        };
        let sides = workload
            .patterns
            .iter()
            .map(|pattern| pattern.width().max(pattern.height()));
        let step = (4 * sides.max().unwrap_or(0)).max(512);
        let (text, deadline) = (workload.text.view(), Deadline::after(limit));
        for y in (0..text.height()).step_by(step) {
            for x in (0..text.width()).step_by(step) {
                dictionary
                    .search()
                    .region(Region::new(x, y, step, step))
                    .count(text);
                deadline.check()?;
            }
        }
        Ok(())
    }

    pub(super) fn count(
        &self,
        workload: &Workload<T>,
        pool: &ThreadPool,
        limit: Duration,
    ) -> Result<u64, CutOff> {
        let text = &workload.text;
        match self {
            Self::Twod { dictionary, feed } => Ok(match feed {
                Feed::Whole => dictionary.count(text.view()),
                Feed::Parallel => {
                    pool.install(|| dictionary.search().parallel(true).count(text.view()))
                }
                Feed::Rows => count_by_rows(dictionary, text),
            }),
            Self::Peer(peer) => peer.count(text, Deadline::after(limit)),
            Self::Read => Ok(peers::read(text)),
        }
    }
}

fn count_by_rows<T: Symbol>(dictionary: &Dictionary<T>, text: &Grid<T>) -> u64 {
    let (mut scanner, mut count) = (dictionary.scanner(text.width()), 0);
    for row in text.view().rows() {
        count += (scanner.push_row(row).expect("it has the text's width")).count();
    }
    (count + scanner.finish().count()) as u64
}
