//! The index of a dictionary's patterns for inputs of one kind.

mod cache;
mod cells;
mod charge;
mod fit;
mod matcher;
mod plan;
mod scale;
mod similar;
mod steps;

use std::collections::{BTreeMap, HashMap};
use std::time::{Duration, Instant};

use twod::{Match, PatternId};
use twod_approx::score::transform_bytes;
use twod_io::{ColourProfile, Kind, with_cell_type};

pub(crate) use self::cache::Engines;
pub(crate) use self::charge::{build_memory, default_limit_warning};
use self::fit::{Fitted, fit};
pub(crate) use self::matcher::{MatchSource, Matcher, Ready, Scope, State};
pub(crate) use self::plan::{Plan, check_kinds, check_pixel_tolerance};
use self::scale::distinct_sizes;
pub(crate) use self::scale::{check_scales, largest_size, scaled_size};
use self::similar::SimilarIndex;
pub(crate) use self::similar::has_shape;
pub(crate) use self::steps::{StepBuffers, Steps};
use crate::dictionary::ImageDictionary;
use crate::error::{Error, ErrorKind, Result};
use crate::found::Hit;
use crate::limits::MemoryLimit;
use crate::name::Name;
use crate::patterns::{CellsRef, Masked, Origin, Pattern};
use crate::rules::Rules;

/// Fewer removed forms than this are never worth a new index.
const FEW_REMOVED_FORMS: usize = 1024;

/// A pattern at one scale.
#[derive(Clone, Copy, Debug)]
struct Form {
    pattern: PatternId,
    scale: f32,
}

pub(crate) struct Engine {
    plan: Plan,
    pub(crate) matcher: Box<dyn Matcher>,
    /// What takes an input's cells to those of the matcher.
    pub(crate) steps: Steps,
    contents: Contents,
    /// The units of a match's difference in one level, if there is a tolerance.
    units_per_level: Option<f64>,
    /// The channels of a cell, if windows are correlated with the patterns.
    scored_channels: Option<usize>,
    build_time: Duration,
}

/// What is known of the patterns in an index.
#[derive(Default)]
struct Contents {
    /// By the matcher's ids, which are in the order of pattern and scale. Removed ones stay.
    forms: Vec<Form>,
    removed_forms: usize,
    /// What the memory limit is charged for them.
    build_bytes: u64,
    /// No form was ever wider, or taller, than this.
    largest: (usize, usize),
    /// How many patterns that suit the input have each colour profile.
    profiles: HashMap<Option<ColourProfile>, usize>,
    /// The patterns that do not suit the input.
    left_out: BTreeMap<PatternId, Name>,
}

impl Plan {
    /// One reading of a pattern in the compared kind, or `None` if it cannot occur in the input.
    fn fit<'p>(
        self,
        pattern: &'p Pattern,
        cells: CellsRef<'p>,
        rules: &Rules,
    ) -> Result<Option<Fitted<'p>>> {
        let mut steps = Steps::from(cells.kind()).brightness_if(rules.grey);
        if rules.forgives_levels(self.best) {
            steps = steps.convert(self.compared);
        }
        // A pattern's second reading is never of its own kind.
        let is_as_read = steps.is_empty() && [cells.kind(), pattern.kind()] == [self.compared; 2];
        if is_as_read && pattern.is_plain(rules) {
            return Ok(Some(Fitted::Plain(pattern)));
        }
        let Masked { cells, fixed } = pattern.masked(cells, rules.alpha, rules);
        let cells = (steps.apply(cells)).map_err(|error| error.about(pattern.name()))?;
        Ok(fit(
            Masked { cells, fixed },
            self.compared,
            rules.mismatches,
        ))
    }
}

impl Contents {
    /// Records a pattern, and appends what the matcher is to hold for it to `fitted`. One that does
    /// not suit the input is left out if it came with others, and is an error otherwise.
    fn add<'p>(
        &mut self,
        (id, pattern): (PatternId, &'p Pattern),
        (plan, rules, factors): (Plan, &Rules, &[f32]),
        fitted: &mut Vec<Fitted<'p>>,
    ) -> Result<()> {
        let cells = match plan.reading(pattern, rules) {
            Err(_) if pattern.origin == Origin::Collection => {
                self.left_out.insert(id, pattern.name().clone());
                return Ok(());
            }
            cells => cells?,
        };
        *self.profiles.entry(pattern.profile).or_default() += 1;
        let own_size = cells.size();
        let (width, height) = scaled_size(own_size, factors[factors.len() - 1]);
        let turned = if rules.may_turn() {
            width.max(height)
        } else {
            0
        };
        self.largest.0 = self.largest.0.max(width).max(turned);
        self.largest.1 = self.largest.1.max(height).max(turned);

        let form = |scale: f32| Form { pattern: id, scale };
        if rules.similar {
            self.forms.extend(factors.iter().copied().map(form));
            fitted.push(similar::shape(pattern, rules)?);
            return Ok(());
        }
        let Some(own) = plan.fit(pattern, cells, rules)? else {
            return Ok(());
        };
        if factors == [1.0] {
            self.forms.push(form(1.0));
            fitted.push(own);
            return Ok(());
        }
        for (factor, size) in distinct_sizes(own_size, factors) {
            self.forms.push(form(factor));
            fitted.push(scale::resize(&own, size, plan.channels(rules)));
        }
        Ok(())
    }
}

impl Engine {
    fn build(dictionary: &ImageDictionary, plan: Plan, can_change: bool) -> Result<Self> {
        let (rules, patterns) = (&dictionary.rules, &dictionary.patterns);
        rules.check(plan.best)?;
        plan.check_any_suits(dictionary)?;
        let mut contents = Contents {
            build_bytes: plan.charge(patterns.values(), rules),
            ..Contents::default()
        };
        (dictionary.reading.limit).check_building(contents.build_bytes)?;
        let (factors, mut fitted) = (rules.factors(plan.best), Vec::new());
        for (&id, pattern) in patterns {
            Error::check_interrupt()?;
            contents.add((id, pattern), (plan, rules, &factors), &mut fitted)?;
        }

        let steps = input_steps(plan, rules, &fitted);
        let clock = Instant::now();
        let matcher = if rules.similar {
            let mut index = Box::new(SimilarIndex::new(&factors, rules));
            index.insert(&fitted);
            index
        } else {
            let builder = plan.builder(rules)?;
            let built = with_cell_type!(steps.kind(), T => cells::build::<T>(&builder, &fitted, can_change));
            built.map_err(|error| {
                let refusal = Error::new(ErrorKind::TooLarge, error.reason());
                let form = contents.forms[error.pattern_index().unwrap_or(0)];
                let name = patterns[&form.pattern].name();
                refusal.about(format_args!("cannot be searched for {name}"))
            })?
        };
        Ok(Self {
            plan,
            matcher,
            steps,
            contents,
            units_per_level: rules.tolerance.map(|_| plan.units_per_level()),
            scored_channels: plan.scored_channels(rules),
            build_time: clock.elapsed(),
        })
    }

    /// Adds a pattern, or gives `false` if the index must be built again instead.
    fn insert(
        &mut self,
        id: PatternId,
        pattern: &Pattern,
        rules: &Rules,
        limit: MemoryLimit,
    ) -> bool {
        let (plan, contents) = (self.plan, &mut self.contents);
        let joined =
            (plan.reading(pattern, rules)).and_then(|cells| plan.join(cells.kind(), rules));
        let keeps_kind = |kind: Kind| kind == plan.compared || !rules.forgives_levels(plan.best);
        let bytes = plan.charge(std::iter::once(pattern), rules);
        contents.build_bytes = contents.build_bytes.saturating_add(bytes);
        if !joined.is_ok_and(keeps_kind) || limit.check_building(contents.build_bytes).is_err() {
            return false;
        }
        let (factors, mut fitted) = (rules.factors(plan.best), Vec::new());
        let added = contents.add((id, pattern), (plan, rules, &factors), &mut fitted);
        let cell_bytes = self.steps.kind().cell_bytes();
        let is_held = |form: &Fitted<'_>| {
            form.cells().kind().cell_bytes() <= cell_bytes && form.needs_input_as(plan).is_none()
        };
        added.is_ok() && fitted.iter().all(is_held) && self.matcher.insert(&fitted)
    }

    /// Removes a pattern, or gives `false` if the index must be built again instead.
    fn remove(&mut self, id: PatternId, pattern: &Pattern, rules: &Rules) -> bool {
        let contents = &mut self.contents;
        if contents.left_out.remove(&id).is_some() {
            return true;
        }
        // Patterns that this one kept out, by having the input compared as pixels, may now come in.
        if rules.forgives_levels(self.plan.best) && !contents.left_out.is_empty() {
            return false;
        }
        (contents.profiles.entry(pattern.profile)).and_modify(|count| *count -= 1);
        let bytes = self.plan.charge(std::iter::once(pattern), rules);
        contents.build_bytes = contents.build_bytes.saturating_sub(bytes);
        let start = contents.forms.partition_point(|form| form.pattern < id);
        let end = contents.forms.partition_point(|form| form.pattern <= id);
        contents.removed_forms += end - start;
        // The removals pay for a new index, which keeps the list of forms from growing without end.
        let is_stale = contents.removed_forms > FEW_REMOVED_FORMS.max(contents.forms.len() / 2);
        !is_stale && (start == end || self.matcher.remove(start..end))
    }

    pub(crate) fn pattern_of(&self, found: &Match) -> PatternId {
        self.contents.forms[found.pattern().index()].pattern
    }

    /// What a match of the matcher means to a caller.
    #[inline]
    pub(crate) fn hit(&self, found: Match) -> Hit {
        let form = self.contents.forms[found.pattern().index()];
        Hit {
            place: found.with_pattern(form.pattern),
            scale: form.scale,
            difference: (self.units_per_level).map(|units| found.difference() / units),
        }
    }

    /// Fails if a search of rows, in a part of this size, would hold too much.
    pub(crate) fn check_search(&self, size: (usize, usize), limit: MemoryLimit) -> Result<()> {
        let band = self.matcher.band_bytes(size, self.largest().1);
        limit.check("holding a band of rows", band)?;
        self.check_search_in_place(size, limit)
    }

    /// The same for cells that are searched where they lie, and so need no band.
    pub(crate) fn check_search_in_place(
        &self,
        size: (usize, usize),
        limit: MemoryLimit,
    ) -> Result<()> {
        let bytes = |channels| transform_bytes(channels, self.largest(), size);
        let transforms = self.scored_channels.map_or(0, bytes);
        limit.check("correlating the largest pattern", transforms)
    }

    /// No match is wider, or taller, than this.
    pub(crate) fn largest(&self) -> (usize, usize) {
        self.contents.largest
    }

    /// Whether a pattern that suits the input has another colour profile than `profile`.
    pub(crate) fn has_other_profile(&self, profile: Option<ColourProfile>) -> bool {
        (self.contents.profiles.iter()).any(|(own, &count)| count > 0 && *own != profile)
    }

    /// The patterns that cannot be compared with the input.
    pub(crate) fn left_out(&self) -> &BTreeMap<PatternId, Name> {
        &self.contents.left_out
    }
}

/// What takes an input's cells to those in which `fitted` can be searched for.
fn input_steps(plan: Plan, rules: &Rules, fitted: &[Fitted<'_>]) -> Steps {
    let steps = Steps::from(plan.input).brightness_if(rules.grey);
    if rules.similar {
        return steps.rgba8();
    }
    let other_kind = fitted.iter().find_map(|form| form.needs_input_as(plan));
    let steps = steps.convert(other_kind.unwrap_or(plan.compared));
    let is_wider =
        |form: &Fitted<'_>| form.cells().kind().cell_bytes() > plan.compared.cell_bytes();
    match fitted.iter().any(is_wider) {
        true => steps.widen(),
        false => steps,
    }
}
