//! The search of one page, in the form in which it is stored.

use std::time::Instant;

use twod_io::{Alpha, Kind, MAX_PAGE_CELLS, MAX_ROW_CELLS, Page, Storage, with_cell_type};

use super::EVERYWHERE;
use super::input::InputSearch;
use super::selection::BATCH;
use crate::engine::{Engine, MatchSource, Ready, Scope, State};
use crate::error::{Error, ErrorKind, Result};
use crate::memory::Image;

/// A page under search.
#[derive(Clone, Copy)]
struct Target<'e> {
    engine: &'e Engine,
    scope: Scope,
    number: usize,
    width: usize,
    height: usize,
}

impl Target<'_> {
    /// The size of the part that is searched.
    fn part(self) -> (usize, usize) {
        let part = self.scope.region.clipped(self.width, self.height);
        (part.width(), part.height())
    }

    /// Refuses to decode more cells than a page of rows could have, which a tiny file can ask for.
    fn check_decoding(self, reason: &str) -> Result<()> {
        let (width, height) = self.part();
        if width <= MAX_ROW_CELLS && width as u128 * height as u128 <= MAX_PAGE_CELLS.into() {
            return Ok(());
        }
        Err(Error::naming_options(ErrorKind::TooLarge, |spell| {
            format!(
                "{reason}, and {width}x{height} cells are past the limit of {MAX_ROW_CELLS} a row \
                 or {MAX_PAGE_CELLS} in all, so choose a part with {}",
                spell("region")
            )
        }))
    }
}

impl InputSearch<'_> {
    /// Searches a page of a file, whose alpha has been applied.
    pub(super) fn search_page(
        &mut self,
        engine: &Engine,
        page: Page<'_>,
        number: usize,
    ) -> Result<()> {
        let name = self.name;
        let target = Target {
            engine,
            scope: self.options.scope(engine),
            number,
            width: page.width(),
            height: page.height(),
        };
        self.scratch.selection.start(self.options, engine, (0, 0));
        let stays_compressed = page.storage() != Storage::Rows && !self.dictionary.rules.similar;
        if let Some(kind) = (engine.steps.exact_kind(page.kind())).filter(|_| stays_compressed) {
            return self.search_compressed(target, page.convert(kind)?);
        }
        self.check_band(target).map_err(|error| error.about(name))?;
        with_cell_type!(page.kind(), T => {
            let mut rows = page.into_rows::<T>()?;
            self.search_rows(target, &mut |_, row| {
                rows.read_into(bytemuck::cast_slice_mut(row))?;
                Ok(())
            })
        })
    }

    fn search_compressed(&mut self, target: Target<'_>, page: Page<'_>) -> Result<()> {
        let (name, storage) = (self.name, page.storage());
        if storage == Storage::Lz78 {
            let reason = "a search of LZ78 phrases decodes every cell";
            (target.check_decoding(reason)).map_err(|error| error.about(name))?;
        }
        let matcher = &target.engine.matcher;
        matcher.search_compressed(page, target.scope, &mut |source, decodes_rows| {
            if decodes_rows {
                let reason =
                    "wildcards, and any search that allows differences, need the runs expanded";
                let checked = target.check_decoding(reason).and(self.check_band(target));
                checked.map_err(|error| error.about(name))?;
            }
            self.report.totals.cells += target.width as u128 * target.height as u128;
            self.take(target, source, true);
            self.pause(target.height, target);
            Ok(())
        })
    }

    /// Searches a picture in memory, of which only the region is read.
    pub(super) fn search_image(
        &mut self,
        engine: &Engine,
        image: Image<'_>,
        kind: Kind,
    ) -> Result<()> {
        let origin = (self.options.region.x(), self.options.region.y());
        let image = image.cropped(self.options.region);
        let target = Target {
            engine,
            scope: Scope {
                region: EVERYWHERE,
                ..self.options.scope(engine)
            },
            number: 0,
            width: image.width(),
            height: image.height(),
        };
        if target.width == 0 || target.height == 0 {
            return Ok(());
        }
        let name = self.name;
        let about = |error: Error| error.about(name);
        target.check_decoding("each pixel is read").map_err(about)?;
        self.scratch.selection.start(self.options, engine, origin);
        if engine.steps.is_empty() {
            let limit = self.dictionary.reading.limit;
            (engine.check_search_in_place(target.part(), limit)).map_err(about)?;
            let mut state = std::mem::take(&mut self.scratch.state);
            let searched = (engine.matcher).search_in_place(
                &image,
                &mut state,
                target.scope,
                &mut |source, _| {
                    self.report.totals.cells += target.width as u128 * target.height as u128;
                    self.take(target, source, true);
                    Ok(())
                },
            );
            self.scratch.state = state;
            if let Some(searched) = searched {
                return searched;
            }
        }
        self.check_band(target).map_err(about)?;
        let alpha = (image.format().has_alpha).then_some(self.dictionary.rules.alpha);
        let mut samples = std::mem::take(&mut self.scratch.samples);
        let searched = self.search_rows(target, &mut |y, row| {
            image.read_row(y, row, &mut samples).map_err(about)?;
            apply_alpha(alpha, kind, row);
            Ok(())
        });
        self.scratch.samples = samples;
        searched
    }

    fn check_band(&self, target: Target<'_>) -> Result<()> {
        (target.engine).check_search(target.part(), self.dictionary.reading.limit)
    }

    /// Pushes each row, which `read` gives in the input's own kind, for as long as matches are wanted.
    fn search_rows(
        &mut self,
        target: Target<'_>,
        read: &mut dyn FnMut(usize, &mut [u8]) -> Result<()>,
    ) -> Result<()> {
        let mut state = std::mem::take(&mut self.scratch.state);
        let searched = self.push_rows(target, &mut state, read);
        self.scratch.state = state;
        searched
    }

    fn push_rows(
        &mut self,
        target: Target<'_>,
        state: &mut State,
        read: &mut dyn FnMut(usize, &mut [u8]) -> Result<()>,
    ) -> Result<()> {
        let (matcher, scope, name) = (&*target.engine.matcher, target.scope, self.name);
        matcher.start(state, scope, target.width);
        for y in 0..target.height {
            if !self.wants_more() {
                return Ok(());
            }
            let (steps, buffers) = (&target.engine.steps, &mut self.scratch.steps);
            let mut was_read = false;
            let pushed = matcher.push(state, &mut |row| {
                let mut read_own = |own: &mut [u8]| read(y, own).inspect(|()| was_read = true);
                steps.run(buffers, &mut read_own, row)
            });
            // A reader names its file, but a conversion does not know it.
            let has_matches =
                pushed.map_err(|error| if was_read { error.about(name) } else { error })?;
            self.report.totals.cells += target.width as u128;
            if has_matches {
                self.take(
                    target,
                    &mut Ready {
                        matcher,
                        state,
                        scope,
                    },
                    false,
                );
            }
            self.pause(y + 1, target);
        }
        matcher.finish(state);
        self.take(
            target,
            &mut Ready {
                matcher,
                state,
                scope,
            },
            true,
        );
        self.pause(target.height, target);
        Ok(())
    }

    fn pause(&mut self, y: usize, target: Target<'_>) {
        self.is_stopped |= self.observer.pause(y, target.height).is_break();
    }

    /// Reports as many as are wanted of the matches that `source` has now.
    fn take(&mut self, target: Target<'_>, source: &mut dyn MatchSource, is_last: bool) {
        let only_counts = !self.observer.wants_hits() && self.options.max_count.is_none();
        if only_counts && self.scratch.selection.keeps_all() {
            let (clock, totals) = (Instant::now(), &mut self.report.totals);
            totals.matches = totals.matches.saturating_add(source.count());
            totals.scan_time += clock.elapsed();
            return;
        }
        while self.wants_more() {
            let (scratch, totals) = (&mut *self.scratch, &mut self.report.totals);
            let room = (self.options.max_count).map_or(u64::MAX, |most| most - totals.matches);
            let (clock, most) = (Instant::now(), room.min(BATCH as u64) as usize);
            scratch.hits.clear();
            (scratch.selection).read(target.engine, (source, is_last), &mut scratch.hits, most);
            totals.scan_time += clock.elapsed();
            totals.matches = totals.matches.saturating_add(scratch.hits.len() as u64);
            if !scratch.hits.is_empty() {
                self.is_stopped |= self.observer.hits(target.number, &scratch.hits).is_break();
            }
            if scratch.hits.len() < most {
                break;
            }
        }
    }
}

/// Rewrites the bytes of an aligned row of `kind` for a comparison under `alpha`, if it has any.
pub(crate) fn apply_alpha(alpha: Option<Alpha>, kind: Kind, row: &mut [u8]) {
    if let Some(alpha) = alpha {
        with_cell_type!(kind, T => alpha.normalise::<T>(kind, bytemuck::cast_slice_mut(row)));
    }
}
