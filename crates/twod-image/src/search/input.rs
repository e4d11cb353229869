//! The search of one input, page by page, and the warnings about it.

use std::sync::Arc;

use twod_core::interrupt;
use twod_io::{Kind, Page, Reader};

use super::report::{Observer, Report, Skipped};
use super::{Options, Scratch};
use crate::dictionary::ImageDictionary;
use crate::engine::{Engine, Plan, scaled_size};
use crate::error::{Error, ErrorKind, Result};
use crate::input::{Content, Encoded, each_page, no_such_page, text_kind};
use crate::memory::Image;
use crate::name::Name;
use crate::warning::{Warning, WarningKind};

pub(super) struct InputSearch<'a> {
    pub(super) dictionary: &'a ImageDictionary,
    pub(super) options: Options,
    pub(super) name: &'a Name,
    pub(super) scratch: &'a mut Scratch,
    pub(super) observer: &'a mut dyn Observer,
    pub(super) report: &'a mut Report,
    /// Whether the observer wants no more.
    pub(super) is_stopped: bool,
    /// The largest part of a page that has been searched, and the index that did it.
    pub(super) largest_area: Option<((usize, usize), Arc<Engine>)>,
}

impl InputSearch<'_> {
    pub(super) fn run(mut self, content: Content<'_>, is_in_folder: bool) -> Result<()> {
        match content {
            Content::Memory(image) => self.search_memory(image)?,
            Content::Encoded(encoded) => self.search_file(encoded, is_in_folder)?,
        }
        Error::check_interrupt()?;
        self.warn_of_patterns();
        Ok(())
    }

    fn search_memory(&mut self, image: Image<'_>) -> Result<()> {
        if let Some(page @ 1..) = self.options.page {
            return Err(no_such_page(self.name, page, 1));
        }
        let name = self.name;
        let about = |error: Error| error.about(name);
        let kind = image.format().kind().map_err(about)?;
        let engine = (self.start_page(kind, (image.width(), image.height()))).map_err(about)?;
        self.search_image(&engine, image, kind)
    }

    fn search_file(&mut self, encoded: Encoded, is_in_folder: bool) -> Result<()> {
        let opened = encoded.open(self.name, &self.dictionary.reading.options());
        match (opened.map_err(Error::from))
            .and_then(|reader| self.search_pages(reader, is_in_folder))
        {
            Err(error) if is_in_folder && error.kind() == ErrorKind::UnknownFormat => {
                self.warn(WarningKind::UnknownFormat);
                self.report.skipped = Some(Skipped::Foreign);
                Ok(())
            }
            searched => searched,
        }
    }

    fn search_pages(&mut self, mut reader: Reader, is_in_folder: bool) -> Result<()> {
        // Text in a folder, such as a README among images, need not be a sound grid.
        let is_stray_text = is_in_folder
            && text_kind(reader.format()).is_some_and(|kind| !self.has_pattern_for_text(kind));
        let mut unlike = None;
        let searched = each_page(&mut reader, self.name, self.options.page, |page| {
            let page = self.as_table_if_wanted(page)?;
            let is_life = self.is_life_field(&page, is_in_folder);
            let kind = if is_life { Kind::State } else { page.kind() };
            if is_in_folder && page.number() == 0 {
                unlike = self.check_any_suits(kind).err();
            }
            if unlike.is_none() {
                self.search_file_page(page, kind)?;
            }
            Ok::<_, Error>(unlike.is_none() && self.wants_more())
        });
        let is_no_grid = |error: &Error| {
            !matches!(error.kind(), ErrorKind::Io(_)) && self.report.totals.matches == 0
        };
        match (searched, unlike) {
            (Err(error), _) if !(is_stray_text && is_no_grid(&error)) => return Err(error),
            (Err(error), _) | (_, Some(error)) => {
                self.report.warnings.clear();
                self.warn(WarningKind::UnlikeInput);
                (self.report.skipped, self.largest_area) = (Some(Skipped::Unlike(error)), None);
            }
            (Ok(()), None) => {}
        }
        Ok(())
    }

    /// Whether a pattern that is not a picture can be compared with text of `kind`.
    fn has_pattern_for_text(&self, kind: Kind) -> bool {
        let mut kinds = self.dictionary.kinds.keys();
        kinds.any(|own| own.as_pixels() != Some(*own) && own.join(kind).is_ok())
    }

    fn check_any_suits(&self, kind: Kind) -> Result<()> {
        let plan = Plan::new(self.dictionary, kind, self.options.best);
        (plan.check_any_suits(self.dictionary)).map_err(|error| error.about(self.name))
    }

    fn has_patterns_of(&self, kind: Kind) -> bool {
        self.dictionary.kinds.contains_key(&kind)
    }

    /// Text that is also a table is read as one if no pattern is text.
    fn as_table_if_wanted<'p>(&self, page: Page<'p>) -> Result<Page<'p>> {
        match page.has_table_reading() && !self.has_patterns_of(Kind::Character) {
            true => Ok(page.into_table()?),
            false => Ok(page),
        }
    }

    /// Whether a page of characters is read as Life cells, under all their spellings.
    fn is_life_field(&self, page: &Page<'_>, is_in_folder: bool) -> bool {
        let has_states = self.has_patterns_of(Kind::State);
        let has_life_patterns = has_states || self.dictionary.life_texts > 0;
        // Text with other characters too may be prose, so it must have been named, for Life alone.
        let is_meant = has_states && !self.has_patterns_of(Kind::Character) && !is_in_folder;
        page.is_life_text()
            || (has_life_patterns && page.has_only_life_characters())
            || (is_meant && page.kind() == Kind::Character)
    }

    /// Searches a page as cells of `kind`, which is its own kind or, for text, Life states.
    fn search_file_page(&mut self, page: Page<'_>, kind: Kind) -> Result<()> {
        let (name, rules) = (self.name, &self.dictionary.rules);
        let engine = (self.start_page(kind, (page.width(), page.height())))
            .map_err(|error| error.about(name))?;
        let is_exact = !rules.forgives_levels(self.options.best);
        let has_other_profile = engine.has_other_profile(page.colour_profile());
        let warnings = [
            (WarningKind::Lossy, is_exact && page.is_lossy()),
            (WarningKind::ColourProfile, is_exact && has_other_profile),
            (
                WarningKind::HistoryStates,
                !rules.odd_alive && page.has_history_states(),
            ),
        ];
        let applying = warnings.into_iter().filter(|warning| warning.1);
        let of_reading = page.warnings().iter().copied().map(WarningKind::Reading);
        (applying.map(|warning| warning.0).chain(of_reading)).for_each(|kind| self.warn(kind));

        let number = page.number();
        let Some(page) = self.observer.page(page)? else {
            self.is_stopped = true;
            return Ok(());
        };
        let mut page = page.with_alpha(rules.alpha);
        if page.kind() != kind {
            page = page.into_life_states()?;
        } else if rules.odd_alive {
            page = page.with_odd_states_alive();
        }
        self.search_page(&engine, page, number)
    }

    /// The index for a page of this kind and size.
    fn start_page(&mut self, kind: Kind, (width, height): (usize, usize)) -> Result<Arc<Engine>> {
        let engine = self.dictionary.engine(kind, self.options.best)?;
        self.report.has_picture |= kind.as_pixels() == Some(kind);
        let part = self.options.region.clipped(width, height);
        let area = |(width, height): (usize, usize)| width as u128 * height as u128;
        let size = (part.width(), part.height());
        if area(size) == 0 && area((width, height)) > 0 {
            self.warn(WarningKind::OutsideRegion);
        }
        if (self.largest_area.as_ref()).is_none_or(|known| area(known.0) < area(size)) {
            self.largest_area = Some((size, engine.clone()));
        }
        Ok(engine)
    }

    pub(super) fn wants_more(&self) -> bool {
        let has_room = |most| self.report.totals.matches < most;
        !self.is_stopped
            && self.options.max_count.is_none_or(has_room)
            && !interrupt::is_requested()
    }

    /// Warns about the input, once.
    fn warn(&mut self, kind: WarningKind) {
        if !self
            .report
            .warnings
            .iter()
            .any(|known| known.kind() == kind)
        {
            self.report.warnings.push(Warning::new(kind, self.name));
        }
    }

    /// Names the patterns that were left out, and if nothing was found, those that may be why.
    fn warn_of_patterns(&mut self) {
        let Some(((width, height), engine)) = self.largest_area.take() else {
            return;
        };
        let (warnings, rules) = (&mut self.report.warnings, &self.dictionary.rules);
        let left_out = engine.left_out();
        let unlike = |name| Warning::new(WarningKind::UnlikePattern, name);
        warnings.extend(left_out.values().map(unlike));

        let fits = |size: (usize, usize)| size.0 <= width && size.1 <= height;
        let may_be_large = width > 0 && height > 0 && !fits(engine.largest());
        let may_have_spaces = self.dictionary.kinds.contains_key(&Kind::Character);
        if self.report.totals.matches > 0 || !(may_be_large || may_have_spaces) {
            return;
        }
        let least_factor = rules.factors(self.options.best)[0];
        for (id, pattern) in &self.dictionary.patterns {
            let size = scaled_size(pattern.size(), least_factor);
            let can_fit = fits(size) || (rules.may_turn() && fits((size.1, size.0)));
            let reasons = [
                (WarningKind::LargerThanInput, may_be_large && !can_fit),
                (WarningKind::EndsInSpaces, pattern.ends_in_spaces(rules)),
            ];
            let applying = (reasons.into_iter()).filter(|r| r.1 && !left_out.contains_key(id));
            warnings.extend(applying.map(|(kind, _)| Warning::new(kind, pattern.name())));
        }
    }
}
