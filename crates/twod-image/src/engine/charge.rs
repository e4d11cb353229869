//! What building an index takes, and what it is charged to the memory limit.

use std::path::Path;

use twod_io::{DEFAULT_MEMORY_LIMIT, Kind};

use super::plan::Plan;
use super::scale::{Size, distinct_sizes};
use crate::dictionary::ImageDictionary;
use crate::patterns::Pattern;
use crate::rules::Rules;
use crate::warning::{Warning, WarningKind};

/// Which of a build's two figures is wanted.
#[derive(Clone, Copy)]
enum Figure {
    Peak,
    Charge,
}

/// The most bytes that it takes to build the index of `dictionary` for inputs of `kind`.
pub(crate) fn build_memory(dictionary: &ImageDictionary, kind: Kind) -> u64 {
    let rules = &dictionary.rules;
    let plan = Plan::new(dictionary, kind, rules.best);
    plan.of_suited(dictionary.patterns.values(), rules, Figure::Peak)
}

/// A warning about `file` if its patterns, of these sizes and kinds, pass the default limit when
/// they are searched for in an input of their own widest kind.
pub(crate) fn default_limit_warning(
    patterns: &[(Size, Kind)],
    rules: &Rules,
    file: &Path,
) -> Option<Warning> {
    let kinds = patterns.iter().map(|pattern| pattern.1);
    let plan = Plan::alone(
        kinds.max_by_key(|kind| kind.cell_bytes())?,
        rules,
        rules.best,
    );
    let sizes = patterns.iter().map(|pattern| (pattern.0, true));
    let bytes = plan.of_sizes(sizes, rules, Figure::Charge);
    (bytes > DEFAULT_MEMORY_LIMIT).then(|| Warning::new(WarningKind::PastDefaultLimit(bytes), file))
}

impl Plan {
    /// What the memory limit is charged for those of `patterns` that suit the input.
    pub(super) fn charge<'p>(
        self,
        patterns: impl Iterator<Item = &'p Pattern>,
        rules: &Rules,
    ) -> u64 {
        self.of_suited(patterns, rules, Figure::Charge)
    }

    fn of_suited<'p>(
        self,
        patterns: impl Iterator<Item = &'p Pattern>,
        rules: &Rules,
        figure: Figure,
    ) -> u64 {
        let suited = patterns.filter_map(|pattern| {
            let cells = self.reading(pattern, rules).ok()?;
            Some((cells.size(), pattern.is_opaque))
        });
        self.of_sizes(suited, rules, figure)
    }

    /// The bytes for patterns of these sizes, which are opaque or not, at every scale.
    fn of_sizes(
        self,
        patterns: impl Iterator<Item = (Size, bool)>,
        rules: &Rules,
        figure: Figure,
    ) -> u64 {
        let factors = rules.factors(self.best);
        if rules.similar {
            let areas = patterns.map(|((width, height), is_opaque)| (width * height, is_opaque));
            return super::similar::build_memory(areas, &factors, rules);
        }
        let scaled = patterns.flat_map(|(size, _)| distinct_sizes(size, &factors));
        let builder = self.builder(rules).unwrap_or_else(|_| rules.builder());
        let (sizes, cell_bytes) = (scaled.map(|(_, size)| size), self.compared.cell_bytes());
        match figure {
            Figure::Peak => builder.build_memory(sizes, cell_bytes),
            Figure::Charge => builder.build_charge(sizes, cell_bytes),
        }
    }
}
