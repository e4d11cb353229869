//! In what kind of cell, and by what measure, patterns are compared with inputs of one kind.

use twod_approx::{Channels, Comparison};
use twod_io::{Alpha, Kind};

use super::steps::{DEEP_LEVELS, grey_kind};
use crate::dictionary::ImageDictionary;
use crate::error::{Error, ErrorKind, Result};
use crate::patterns::{CellsRef, Origin, Pattern};
use crate::rules::Rules;

/// The largest difference between two 8-bit levels.
const MAX_TOLERANCE: f64 = 255.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Plan {
    /// The kind that the inputs have.
    pub(super) input: Kind,
    /// The kind that the patterns are converted to. An exact search keeps the input's own, so that a
    /// grey picture stays one byte a pixel. Any other takes one that holds both sides.
    pub(super) compared: Kind,
    /// Whether only each pattern's best place is wanted.
    pub(super) best: bool,
}

impl Plan {
    /// The plan for patterns of the input's own kind.
    pub(super) fn alone(input: Kind, rules: &Rules, best: bool) -> Self {
        let compared = if rules.similar {
            Kind::Rgba8
        } else {
            seen_as(input, rules)
        };
        Self {
            input,
            compared,
            best,
        }
    }

    pub(crate) fn new(dictionary: &ImageDictionary, input: Kind, best: bool) -> Self {
        let rules = &dictionary.rules;
        let mut plan = Self::alone(input, rules, best);
        if rules.forgives_levels(best) {
            let kinds = dictionary.kinds.keys();
            let mut joins: Vec<_> = kinds
                .filter_map(|&kind| plan.join_alone(kind, rules).ok())
                .collect();
            // One search compares either pixels or values, and pixels come first.
            if joins.iter().any(|&kind| is_pixel(kind)) {
                joins.retain(|&kind| is_pixel(kind));
            }
            let widest = joins.into_iter().reduce(|a, b| a.join(b).unwrap_or(a));
            plan.compared = widest.unwrap_or(plan.compared);
        } else if rules.mismatches > 0 && plan.has_fractions_among_integers(dictionary) {
            plan.compared = Kind::Float;
        }
        plan
    }

    /// Whether a pattern has a float that must count as a mismatch among integers of 64 bits, which
    /// leave no value free to stand for it.
    fn has_fractions_among_integers(self, dictionary: &ImageDictionary) -> bool {
        let has_no_equal = |pattern: &Pattern| {
            pattern.kind() == Kind::Float
                && matches!(pattern.cells().to_raster().convert(self.compared), Ok(None))
        };
        matches!(self.compared, Kind::Integer | Kind::Unsigned64)
            && dictionary.patterns.values().any(has_no_equal)
    }

    /// The kind in which a pattern of this kind can be compared beside the others, or why there is none.
    pub(crate) fn join(self, pattern: Kind, rules: &Rules) -> Result<Kind> {
        let joined = self.join_alone(pattern, rules)?;
        if !rules.forgives_levels(self.best) {
            return Ok(joined);
        }
        // A true cell is 1 as a value but white as a pixel, and the units of a tolerance differ too.
        if is_pixel(joined) != is_pixel(self.compared) {
            let cause = "a tolerance or score cannot compare some patterns as pixels and others as \
                         numbers, so search for each sort on its own";
            return Err(Error::new(ErrorKind::UnlikeKinds, cause));
        }
        Ok(joined.join(self.compared)?)
    }

    /// The kind that holds both the input's cells and a pattern's, or why they cannot be compared.
    fn join_alone(self, pattern: Kind, rules: &Rules) -> Result<Kind> {
        let needs = |option: &'static str, what: &'static str, kind: Kind| {
            Err(Error::naming_options(ErrorKind::UnlikeKinds, |spell| {
                format!("{} needs {what}, not {kind}", spell(option))
            }))
        };
        let both = [pattern, self.input];
        if rules.similar {
            return match both.into_iter().find(|kind| kind.as_pixels().is_none()) {
                Some(kind) => needs("similar", "pixels", kind),
                None => Ok(Kind::Rgba8),
            };
        }
        let of_levels = [
            ("tolerance", rules.tolerance.is_some()),
            ("score", rules.score.is_some()),
            ("grey", rules.grey),
        ];
        if both.contains(&Kind::Character) {
            if let Some((option, _)) = of_levels.into_iter().find(|option| option.1) {
                return needs(option, "pixels or numbers", Kind::Character);
            }
            if rules.has_scores(self.best) {
                let what = "a number of mismatches, or else a score of pixels or numbers";
                return needs("best", what, Kind::Character);
            }
        }
        Ok(seen_as(pattern, rules).join(seen_as(self.input, rules))?)
    }

    /// The first of a pattern's readings that can be compared with the input.
    pub(super) fn reading<'p>(self, pattern: &'p Pattern, rules: &Rules) -> Result<CellsRef<'p>> {
        let suits = |cells: &CellsRef<'_>| self.join(cells.kind(), rules).is_ok();
        pattern.readings().find(suits).ok_or_else(|| {
            let error = self
                .join(pattern.kind(), rules)
                .expect_err("no reading suits");
            error.about(format_args!("cannot be searched for {}", pattern.name()))
        })
    }

    /// Fails if no pattern can be compared with the input, or the rules mean nothing for it.
    pub(crate) fn check_any_suits(self, dictionary: &ImageDictionary) -> Result<()> {
        let rules = &dictionary.rules;
        let suits = |kind: &Kind| self.join(*kind, rules).is_ok();
        match dictionary.patterns.values().next() {
            Some(first) if !dictionary.kinds.keys().any(suits) => {
                self.reading(first, rules).map(drop)
            }
            Some(_) => Ok(()),
            None => self.join(self.input, rules).map(drop),
        }
    }

    /// The units of a cell's channel in one unit of the tolerance.
    pub(super) fn units_per_level(self) -> f64 {
        match self.compared {
            Kind::Grey16 | Kind::Rgba16 => DEEP_LEVELS.into(),
            _ => 1.0,
        }
    }

    pub(super) fn channels(self, rules: &Rules) -> Channels {
        match self.compared {
            Kind::Rgba8 | Kind::Rgba16 if rules.alpha == Alpha::Exact => Channels::Rgba,
            Kind::Rgba8 | Kind::Rgba16 => Channels::Rgb,
            Kind::Integer => Channels::Signed,
            Kind::Float => Channels::Float,
            _ => Channels::Unsigned,
        }
    }

    /// The channels of a cell, if windows are correlated with the patterns.
    pub(super) fn scored_channels(self, rules: &Rules) -> Option<usize> {
        (rules.has_scores(self.best) && !rules.similar).then(|| match self.channels(rules) {
            Channels::Rgb => 3,
            Channels::Rgba => 4,
            _ => 1,
        })
    }

    /// The options of the index of cells. Fails if the tolerance is out of range for pixels.
    pub(super) fn builder(self, rules: &Rules) -> Result<twod::Builder> {
        if !rules.forgives_levels(self.best) {
            return Ok(rules.builder());
        }
        if is_pixel(self.compared) {
            check_pixel_tolerance(rules)?;
        }
        let score = (rules.has_scores(self.best)).then(|| rules.score.unwrap_or(-1.0));
        Ok(rules.builder().comparison(Comparison {
            channels: self.channels(rules),
            tolerance: (rules.tolerance).map(|levels| levels * self.units_per_level()),
            score,
            best_only: self.best && score.is_some(),
        }))
    }
}

fn is_pixel(kind: Kind) -> bool {
    kind.as_pixels() == Some(kind)
}

/// Fails if the rules mean nothing for a pattern that was asked for itself, or for all of them.
pub(crate) fn check_kinds(patterns: &[Pattern], rules: &Rules) -> Result<()> {
    let check = |pattern: &Pattern| {
        let own = |cells: CellsRef<'_>| {
            Plan::alone(cells.kind(), rules, rules.best).join(cells.kind(), rules)
        };
        let usable = pattern.readings().map(own).reduce(Result::or);
        usable
            .transpose()
            .map_err(|error| error.about(pattern.name()))
    };
    let is_any_usable = patterns.iter().any(|pattern| check(pattern).is_ok());
    (patterns.iter())
        .filter(|pattern| pattern.origin != Origin::Collection || !is_any_usable)
        .try_for_each(|pattern| check(pattern).map(drop))
}

/// The kind of a cell once `rules` have taken its colour away, if they do.
fn seen_as(kind: Kind, rules: &Rules) -> Kind {
    if rules.grey { grey_kind(kind) } else { kind }
}

/// Fails if the tolerance is more than two pixels can differ by.
pub(crate) fn check_pixel_tolerance(rules: &Rules) -> Result<()> {
    match rules.tolerance.filter(|&levels| levels > MAX_TOLERANCE) {
        None => Ok(()),
        Some(levels) => Err(Error::naming_options(ErrorKind::InvalidOption, |spell| {
            let option = spell("tolerance");
            format!("{option} is {levels}, but pixels differ by 0 to {MAX_TOLERANCE} levels")
        })),
    }
}
