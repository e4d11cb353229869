//! Building the dictionary for texts of one kind.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use twod::{GridView, Pattern, Symbol, Symmetries};
use twod_io::{ColourProfile, Kind};

use super::engine::{PageEngine, Typed};
use super::fit::{Cells, Fit, fit};
use crate::patterns::NamedPattern;
use crate::settings::Settings;

pub(super) struct Searcher {
    pub(super) engine: Box<dyn PageEngine>,
    /// For each id of the dictionary, the pattern's place among all those read.
    pub(super) places: Vec<usize>,
    pub(super) build_time: Duration,
    /// The kind that a text is converted to before the search, if any: see [`Fit::Beyond`].
    pub(super) text_kind: Option<Kind>,
    /// Those of the patterns that can be compared with the text, even if they cannot occur in it.
    profiles: HashSet<Option<ColourProfile>>,
}

type Placed<'p> = (usize, &'p NamedPattern);

impl Searcher {
    /// Builds the dictionary of those patterns that can occur among cells of `kind`.
    pub(super) fn new(patterns: &[Placed<'_>], kind: Kind, settings: &Settings) -> Result<Self> {
        let searcher = match kind.cell_bytes() {
            1 => Self::fitted::<u8, u16>(patterns, kind, settings),
            2 => Self::fitted::<u16, u32>(patterns, kind, settings),
            4 => Self::fitted::<u32, u64>(patterns, kind, settings),
            _ => Self::fitted::<u64, u64>(patterns, kind, settings),
        }?;
        let profiles = patterns.iter().map(|placed| placed.1.profile).collect();
        Ok(Self {
            profiles,
            ..searcher
        })
    }

    pub(super) fn has_other_profile(&self, profile: Option<ColourProfile>) -> bool {
        self.profiles.iter().any(|own| *own != profile)
    }

    /// The dictionary has the text's cell type `S`, unless some pattern needs the wider `W`.
    fn fitted<S: Symbol, W: Symbol + From<S>>(
        patterns: &[Placed<'_>],
        kind: Kind,
        settings: &Settings,
    ) -> Result<Self> {
        let fits = patterns.iter().filter_map(|&placed| {
            Some((placed, fit::<S, W>(placed.1, kind, settings.mismatches)?))
        });
        let (patterns, fits): (Vec<_>, Vec<_>) = fits.unzip();
        let narrow = fits.iter().map(|fit| match fit {
            Fit::Within(cells) => Some(Cells::Borrowed(cells.view())),
            Fit::Beyond(_) => None,
        });
        if let Some(cells) = narrow.collect::<Option<Vec<_>>>() {
            return Self::build::<S, S>(&patterns, &cells, settings);
        }
        let beyond = fits.iter().position(|fit| matches!(fit, Fit::Beyond(_)));
        let text_kind = beyond
            .filter(|_| size_of::<S>() == size_of::<W>())
            .map(|at| patterns[at].1.cells.kind());
        let wide = fits.into_iter().map(|fit| match fit {
            Fit::Within(cells) => Cells::Owned(cells.view().map(W::from)),
            Fit::Beyond(cells) => Cells::Owned(cells),
        });
        let searcher = Self::build::<S, W>(&patterns, &wide.collect::<Vec<_>>(), settings)?;
        Ok(Self {
            text_kind,
            ..searcher
        })
    }

    fn build<S: Symbol, T: Symbol + From<S>>(
        patterns: &[Placed<'_>],
        cells: &[Cells<'_, T>],
        settings: &Settings,
    ) -> Result<Self> {
        let lent = patterns
            .iter()
            .zip(cells)
            .map(|((_, pattern), cells)| match &pattern.fixed {
                Some(fixed) => Pattern::masked(cells.view(), fixed.view()),
                None => Pattern::new(cells.view()),
            });
        let may_turn = matches!(settings.symmetries, Symmetries::Rotations | Symmetries::All);
        let reach =
            |view: GridView<'_, T>| view.height().max(if may_turn { view.width() } else { 0 });
        let tallest = cells.iter().map(|cells| reach(cells.view())).max();
        let clock = Instant::now();
        let dictionary =
            settings
                .builder()
                .build(lent)
                .map_err(|error| match error.pattern_index() {
                    Some(index) => anyhow!(
                        "cannot be searched for {}: {}",
                        patterns[index].1.name,
                        error.reason()
                    ),
                    None => error.into(),
                })?;
        Ok(Self {
            build_time: clock.elapsed(),
            text_kind: None,
            engine: Box::new(Typed::<S, T>::new(dictionary, tallest.unwrap_or(1))),
            profiles: HashSet::new(),
            places: patterns.iter().map(|placed| placed.0).collect(),
        })
    }
}
