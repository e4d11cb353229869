//! The search of a picture in chunks, which may lie on different machines.
//!
//! Each chunk is searched with a halo of its neighbours' cells, and gives candidates. One choice among
//! all of them then gives what a search of the whole would. The exception is a chain of similar things
//! that overlap one another, as in a flat or periodic area: which of them get a box depends on where
//! the chain starts, so it may differ beyond a seam.

use std::ops::ControlFlow;

use twod::{Match, PatternId, Region, Transform};
use twod_approx::similar;
use twod_core::Slot;
use twod_io::Kind;

use super::{EVERYWHERE, Observer, Options, Report, Search, Selection};
use crate::dictionary::ImageDictionary;
use crate::error::Result;
use crate::found::Hit;
use crate::memory::Image;
use crate::warning::WarningKind;

/// The columns and rows that a chunk needs of its neighbours, where it has any.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Halo {
    /// To the left and above.
    pub before: (usize, usize),
    /// To the right and below.
    pub after: (usize, usize),
}

/// One chunk of a picture. Places are in the whole picture's coordinates.
#[derive(Debug)]
pub struct Chunk<'a> {
    /// The cells, with their halo.
    pub image: Image<'a>,
    /// The column and row of the first of them.
    pub origin: (usize, usize),
    /// The chunk without its halo. These rectangles must cover the picture once.
    pub owned: Region,
}

impl ImageDictionary {
    /// The halo for [`Search::run_chunk`]. For similar things it builds an index.
    #[doc(hidden)]
    pub fn halo(&self) -> Result<Halo> {
        let (width, height) = self.largest_size();
        let context = match self.rules.similar {
            true => self.engine(Kind::Rgba8, false)?.matcher.context(),
            false => None,
        };
        let Some(similar::Context {
            margin,
            column_step,
        }) = context
        else {
            return Ok(Halo {
                before: (0, 0),
                after: (width.saturating_sub(1), height.saturating_sub(1)),
            });
        };
        // A box competes with those that overlap it, whose fate depends on those that overlap them.
        let reach = |boxes: usize| (boxes * width + margin, boxes * height + margin);
        Ok(Halo {
            before: (reach(2).0 + column_step - 1, reach(2).1),
            after: reach(3),
        })
    }
}

impl Search<'_> {
    /// Gives `observer` the candidates of one chunk, for [`choose`](Self::choose) under the same
    /// options. A region and a page are not heeded.
    #[doc(hidden)]
    pub fn run_chunk(
        &mut self,
        chunk: Chunk<'_>,
        observer: &mut dyn Observer,
        report: &mut Report,
    ) -> Result<()> {
        let (whole, (x, y)) = (self.options, chunk.origin);
        let mut options = Options {
            region: EVERYWHERE,
            overlapping: true,
            page: None,
            // Only if no match is dropped are the first few of the whole among a chunk's first few.
            max_count: whole.max_count.filter(|_| whole.overlapping && !whole.best),
            ..whole
        };
        if self.dictionary.rules.similar {
            let about = |error: crate::Error| error.about("the image");
            let kind = chunk.image.format().kind().map_err(about)?;
            let engine = self.dictionary.engine(kind, false).map_err(about)?;
            let step = (engine.matcher.context()).map_or(1, |context| context.column_step);
            let skipped = x.next_multiple_of(step) - x;
            options.region = Region::new(skipped, 0, chunk.image.width(), chunk.image.height());
            // Boxes near the halo's edge are not to be trusted, so they must not displace any.
            (options.best, options.max_count, options.first_row) = (false, None, y);
        }
        let mut placing = Placing {
            observer,
            origin: chunk.origin,
            // A chunk's best match may start in its halo, and be the best of no other chunk.
            owned: if options.best {
                EVERYWHERE
            } else {
                chunk.owned
            },
            hits: Vec::new(),
        };
        self.options = options;
        let searched = self.run(chunk.image.into(), &mut placing, report);
        self.options = whole;
        // The other warnings say why this chunk had no match, which holds for no other.
        (report.warnings).retain(|warning| warning.kind() == WarningKind::UnlikePattern);
        searched
    }

    /// What a search of the whole picture reports, given the candidates of its chunks in any order.
    #[doc(hidden)]
    pub fn choose(&self, mut candidates: Vec<Hit>) -> Vec<Hit> {
        if self.dictionary.rules.similar {
            candidates = one_for_each_object(candidates);
        }
        // As in an index, each pattern at each scale gets an id, and those set the order.
        let form_of = |hit: &Hit| (hit.place.pattern(), hit.scale.to_bits());
        let mut forms: Vec<_> = candidates.iter().map(form_of).collect();
        forms.sort_unstable();
        forms.dedup();
        let has_differences = candidates.iter().any(|hit| hit.difference.is_some());
        let to_match = |hit: Hit| {
            let form = forms.partition_point(|&form| form < form_of(&hit));
            (hit.place.with_pattern(PatternId::new(form as u64)))
                .with_difference(hit.difference.unwrap_or(0.0))
        };
        let mut matches: Vec<Match> = candidates.into_iter().map(to_match).collect();
        matches.sort_unstable();
        matches.dedup();

        let form = |found: &Match| forms[found.pattern().index()];
        let chosen = Selection::choose(self.options, matches, |found| form(found).0);
        let most = (self.options.max_count).map_or(Ok(usize::MAX), usize::try_from);
        let to_hit = |found: Match| Hit {
            place: found.with_pattern(form(&found).0),
            scale: f32::from_bits(form(&found).1),
            difference: has_differences.then(|| found.difference()),
        };
        (chosen.into_iter().take(most.unwrap_or(usize::MAX)))
            .map(to_hit)
            .collect()
    }
}

/// Drops the boxes that show an object of which a neighbouring chunk has a better box.
fn one_for_each_object(mut candidates: Vec<Hit>) -> Vec<Hit> {
    candidates.sort_unstable_by_key(|hit| hit.place.pattern());
    let to_box = |&Hit { place, scale, .. }: &Hit| similar::Hit {
        slot: Slot::new(place.transform() as u32),
        x: place.x(),
        y: place.y(),
        width: place.width(),
        height: place.height(),
        scale,
        score: place.score().unwrap_or(0.0),
    };
    let groups = candidates.chunk_by(|a, b| a.place.pattern() == b.place.pattern());
    let winners = groups.flat_map(|group| {
        let boxes = similar::one_for_each_object(group.iter().map(to_box).collect());
        boxes.into_iter().map(|won| {
            let region = Region::new(won.x, won.y, won.width, won.height);
            Hit {
                place: Match::new(group[0].place.pattern(), region)
                    .with_transform(Transform::ALL[won.slot.index()])
                    .with_score(won.score),
                scale: won.scale,
                difference: None,
            }
        })
    });
    winners.collect()
}

/// Moves a chunk's matches to their places in the whole, and passes on those that start in `owned`.
struct Placing<'a> {
    observer: &'a mut dyn Observer,
    origin: (usize, usize),
    owned: Region,
    hits: Vec<Hit>,
}

impl Observer for Placing<'_> {
    fn hits(&mut self, page: usize, hits: &[Hit]) -> ControlFlow<()> {
        let moved = hits.iter().map(|&hit| Hit {
            place: hit.place.moved_by(self.origin.0, self.origin.1),
            ..hit
        });
        let corner = |hit: &Hit| Region::new(hit.place.x(), hit.place.y(), 1, 1);
        self.hits.clear();
        (self.hits).extend(moved.filter(|hit| self.owned.contains(corner(hit))));
        self.observer.hits(page, &self.hits)
    }
}
