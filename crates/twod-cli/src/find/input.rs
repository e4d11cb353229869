//! The search of one input, and where its matches go: printed, drawn, or only noted.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Result, anyhow};
use twod_image::internal::{Canvas, Entry, Hit, Observer, Report};
use twod_image::{ImageDictionary, Input, Name};
use twod_io::Page;

use super::lines::{LineFormat, PageText};
use crate::args::{FindArgs, Listing};
use crate::files::is_standard_stream;
use crate::progress::{FileProgress, Progress};

/// The bytes of output that are sent on together.
const CHUNK_BYTES: usize = 60 << 10;

/// What the searches of all inputs share.
pub(super) struct Finder<'a> {
    pub(super) args: &'a FindArgs,
    pub(super) dictionary: &'a ImageDictionary,
    /// Whether the search of one input may use all the threads.
    pub(super) parallel: bool,
    /// `None` unless matches are listed.
    pub(super) lines: Option<LineFormat>,
    /// Whether each pattern has been found. Empty unless the missing ones are listed.
    pub(super) is_found: Vec<AtomicBool>,
    pub(super) progress: &'a Progress,
}

/// An input gives any number of lines, and then its outcome.
pub(super) enum Message {
    Lines(Vec<u8>),
    Done(Box<Outcome>),
}

pub(super) struct Outcome {
    pub(super) name: Name,
    pub(super) report: Report,
    /// Whether a line was printed for a later page without saying so.
    pub(super) has_unseen_pages: bool,
    /// With the picture for `--draw`.
    pub(super) result: Result<Option<Canvas>>,
}

impl Finder<'_> {
    pub(super) fn search(
        &self,
        entry: Result<Entry, twod_image::Error>,
        send: &mut dyn FnMut(Message),
    ) {
        let name = (entry.as_ref()).map_or("".into(), |entry| Name::from(&entry.path));
        let mut sink = Sink {
            finder: self,
            name: &name,
            send,
            progress: self.progress.file(),
            out: Vec::new(),
            page: None,
            canvas: None,
            has_unseen_pages: false,
            has_pages_to_draw: false,
        };
        let mut report = Report::default();
        let searched = entry.and_then(|entry| self.run(entry, &mut sink, &mut report));
        sink.flush();
        let result = match sink.has_pages_to_draw {
            true => Err(anyhow!(
                "{name}: it has several pages, so choose the one for --draw with --page"
            )),
            false => searched.map(|()| sink.canvas.take()).map_err(Into::into),
        };
        let has_unseen_pages = sink.has_unseen_pages;
        drop(sink);
        send(Message::Done(Box::new(Outcome {
            name,
            report,
            has_unseen_pages,
            result,
        })));
    }

    fn run(
        &self,
        entry: Entry,
        sink: &mut Sink<'_>,
        report: &mut Report,
    ) -> Result<(), twod_image::Error> {
        let args = self.args;
        let mut search = (self.dictionary.search())
            .overlapping(!args.no_overlap)
            .parallel(self.parallel);
        if let Some(region) = args.region {
            search = search.region(region);
        }
        if let Some(page) = args.page {
            search = search.page(page);
        }
        let needs_one = args.output.listing() == Listing::Files && args.output.draw.is_none();
        if let Some(most) = args
            .max_count
            .into_iter()
            .chain(needs_one.then_some(1))
            .min()
        {
            search = search.max_count(most);
        }
        let input = match is_standard_stream(&entry.path) {
            true => Input::reader(std::io::stdin(), "-"),
            false => entry.into(),
        };
        search.run(input, sink, report)
    }
}

/// Takes the matches of one input.
struct Sink<'a> {
    finder: &'a Finder<'a>,
    name: &'a Name,
    send: &'a mut dyn FnMut(Message),
    progress: FileProgress<'a>,
    /// The lines that have not been sent on.
    out: Vec<u8>,
    page: Option<PageText>,
    canvas: Option<Canvas>,
    has_unseen_pages: bool,
    /// Whether `--draw` met several pages, and was not told which to take.
    has_pages_to_draw: bool,
}

impl Sink<'_> {
    fn flush(&mut self) {
        if !self.out.is_empty() {
            (self.send)(Message::Lines(std::mem::take(&mut self.out)));
        }
    }
}

impl Observer for Sink<'_> {
    fn wants_hits(&self) -> bool {
        self.page.is_some() || self.canvas.is_some() || !self.finder.is_found.is_empty()
    }

    fn page<'p>(&mut self, page: Page<'p>) -> Result<Option<Page<'p>>, twod_image::Error> {
        let Finder { args, lines, .. } = self.finder;
        let number = page.is_one_of_several().then_some(page.number());
        self.page = (lines.as_ref()).map(|lines| lines.page_text(self.name, number));
        if args.output.draw.is_none() {
            return Ok(Some(page));
        }
        if number.is_some() && args.page.is_none() {
            self.has_pages_to_draw = true;
            return Ok(None);
        }
        let (canvas, page) = Canvas::of(page, self.name, args.reading.memory.limit())?;
        self.canvas = Some(canvas);
        Ok(Some(page))
    }

    fn hits(&mut self, page: usize, hits: &[Hit]) -> ControlFlow<()> {
        let finder = self.finder;
        if let (Some(lines), Some(text)) = (&finder.lines, &self.page) {
            self.has_unseen_pages |= page > 0 && finder.args.page.is_none() && !lines.shows_pages();
            for hit in hits {
                lines.write(&mut self.out, text, hit);
                if self.out.len() >= CHUNK_BYTES {
                    let room = Vec::with_capacity(CHUNK_BYTES + 4096);
                    (self.send)(Message::Lines(std::mem::replace(&mut self.out, room)));
                }
            }
        }
        for Hit { place, .. } in hits {
            if let Some(canvas) = &mut self.canvas {
                canvas.outline(place.region(), place.pattern());
            }
            if let Some(is_found) = finder.is_found.get(place.pattern().index()) {
                is_found.store(true, Ordering::Relaxed);
            }
        }
        ControlFlow::Continue(())
    }

    fn pause(&mut self, y: usize, height: usize) -> ControlFlow<()> {
        self.flush();
        self.progress.reach(y, height);
        ControlFlow::Continue(())
    }
}
