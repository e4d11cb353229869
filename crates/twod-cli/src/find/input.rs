//! The search of one input, page by page.

use std::collections::BTreeSet;

use anyhow::{Context, Result, ensure};
use twod_io::{Alpha, Kind, Page};

use super::canvas::Canvas;
use super::dictionaries::Dictionaries;
use super::engine::Scope;
use super::lines::LineFormat;
use super::searcher::Searcher;
use super::sink::{Sink, Tally};
use super::workload::Workload;
use crate::args::FindArgs;
use crate::files::{each_page, open, text_kind};
use crate::names::Name;
use crate::notes::Note;
use crate::progress::{FileProgress, Progress};
use crate::walk::{Entry, Origin};

/// What the searches of all inputs share.
pub(super) struct Finder<'a> {
    pub(super) args: &'a FindArgs,
    pub(super) alpha: Alpha,
    pub(super) scope: Scope,
    pub(super) dictionaries: Dictionaries<'a>,
    /// `None` if matches are only counted.
    pub(super) lines: Option<LineFormat>,
    pub(super) progress: &'a Progress,
}

/// An input gives any number of lines, and then its outcome.
pub(super) enum Message {
    Lines(Vec<u8>),
    Done(Box<Outcome>),
}

pub(super) struct Outcome {
    pub(super) name: Name,
    pub(super) tally: Tally,
    pub(super) notes: BTreeSet<Note>,
    pub(super) end: End,
}

pub(super) enum End {
    /// With the picture for `--draw`.
    Searched(Option<Canvas>),
    /// A file in a folder that is of no known format.
    Stray,
    /// A file in a folder whose cells no pattern can be compared with.
    Unlike(anyhow::Error),
    Failed(anyhow::Error),
}

impl Finder<'_> {
    pub(super) fn search(&self, entry: Result<Entry>, send: &mut dyn FnMut(Message)) {
        let mut progress = self.progress.file();
        let mut outcome = Outcome {
            name: entry
                .as_ref()
                .map_or(Name::new([]), |entry| Name::of(&entry.path)),
            tally: Tally::default(),
            notes: BTreeSet::new(),
            end: End::Searched(None),
        };
        let mut send_lines = |lines| send(Message::Lines(lines));
        if let Err(error) = entry.and_then(|entry| {
            self.search_file(&entry, &mut outcome, &mut send_lines, &mut progress)
        }) {
            outcome.end = End::Failed(error);
        }
        send(Message::Done(Box::new(outcome)));
    }

    fn search_file(
        &self,
        entry: &Entry,
        outcome: &mut Outcome,
        send: &mut dyn FnMut(Vec<u8>),
        progress: &mut FileProgress<'_>,
    ) -> Result<()> {
        let mut reader = match open(&self.args.reading.options(), &entry.path) {
            Err(error) if entry.is_stray(&error) => {
                outcome.notes.insert(Note::UnknownFormat);
                outcome.end = End::Stray;
                return Ok(());
            }
            reader => reader?,
        };
        // A README among images is skipped unread, since it need not even be a sound grid.
        if text_kind(reader.format()).is_some_and(|kind| self.skip_unlike(entry, kind, outcome)) {
            return Ok(());
        }
        each_page(&mut reader, &outcome.name.clone(), self.args.page, |page| {
            if page.number() == 0 && self.skip_unlike(entry, page.kind(), outcome) {
                return Ok(false);
            }
            self.search_page(page, outcome, send, progress)
        })
    }

    /// Whether this is a file in a folder that no pattern suits, which the outcome then records.
    fn skip_unlike(&self, entry: &Entry, kind: Kind, outcome: &mut Outcome) -> bool {
        if entry.origin == Origin::Gathered
            && let Err(error) = self.dictionaries.check_any_suits(kind)
        {
            outcome.notes.insert(Note::UnlikeInput);
            outcome.end = End::Unlike(error.context(outcome.name.clone()));
            return true;
        }
        false
    }

    /// Returns whether more matches are wanted.
    fn search_page(
        &self,
        mut page: Page<'_>,
        outcome: &mut Outcome,
        send: &mut dyn FnMut(Vec<u8>),
        progress: &mut FileProgress<'_>,
    ) -> Result<bool> {
        let (name, args) = (&outcome.name, self.args);
        let searcher = self
            .dictionaries
            .for_kind(page.kind())
            .context(name.clone())?;
        outcome.notes.extend(self.warnings(&page, &searcher));
        let number = page.is_one_of_several().then_some(page.number());
        let mut canvas = None;
        if args.draw.is_some() {
            ensure!(
                number.is_none() || args.page.is_some(),
                "{name}: it has several pages, so choose the one for --draw with --page"
            );
            Canvas::check_size(&page, args.reading.memory.limit()).context(name.clone())?;
            let raster = page.into_raster()?;
            canvas = Some(Canvas::new(&raster));
            page = Page::from(raster);
        }
        let workload = Workload::new(name, &page, args.region, args.reading.memory.limit());
        if let Some(kind) = searcher.text_kind {
            page = page.convert(kind)?;
        }
        let (is_later_page, matches_before) = (
            number.is_some_and(|number| number > 0),
            outcome.tally.matches,
        );
        let mut sink = Sink {
            tally: &mut outcome.tally,
            max_count: args.max_count,
            places: &searcher.places,
            lines: self
                .lines
                .as_ref()
                .map(|format| (format, format.frame(name, number))),
            send,
            canvas: canvas.as_mut(),
            progress,
            height: page.height(),
        };
        searcher.engine.search(
            page.with_alpha(self.alpha),
            self.scope,
            &workload,
            &mut sink,
        )?;
        let wants_more = !sink.is_full();
        let hides_pages = !args.json && !args.count && args.page.is_none();
        if hides_pages && is_later_page && outcome.tally.matches > matches_before {
            outcome.notes.insert(Note::UnseenPages);
        }
        outcome.end = End::Searched(canvas);
        Ok(wants_more)
    }

    /// The reasons why a search of this page may find nothing.
    fn warnings(&self, page: &Page<'_>, searcher: &Searcher) -> impl Iterator<Item = Note> + use<> {
        let is_outside =
            |region: twod::Region| region.x() >= page.width() || region.y() >= page.height();
        let warnings = [
            (Note::Lossy, page.is_lossy()),
            (
                Note::ColourProfile,
                searcher.has_other_profile(page.colour_profile()),
            ),
            (
                Note::OutsideRegion,
                self.scope.region.is_some_and(is_outside),
            ),
        ];
        warnings
            .into_iter()
            .filter_map(|(note, applies)| applies.then_some(note))
    }
}
