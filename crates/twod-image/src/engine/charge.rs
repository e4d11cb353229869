//! What building an index is charged to the memory limit.

use std::path::Path;

use twod_io::{DEFAULT_MEMORY_LIMIT, Kind};

use super::plan::Plan;
use super::scale::{Size, distinct_sizes};
use crate::dictionary::ImageDictionary;
use crate::patterns::Pattern;
use crate::rules::Rules;
use crate::warning::{Warning, WarningKind};

/// The bytes for the index of `dictionary` for inputs of `kind`.
pub(crate) fn build_memory(dictionary: &ImageDictionary, kind: Kind) -> u64 {
    let rules = &dictionary.rules;
    Plan::new(dictionary, kind, rules.best).build_memory(dictionary.patterns.values(), rules)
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
    let bytes = plan.charge(patterns.iter().map(|pattern| (pattern.0, true)), rules);
    (bytes > DEFAULT_MEMORY_LIMIT).then(|| Warning::new(WarningKind::PastDefaultLimit(bytes), file))
}

impl Plan {
    /// The bytes for those of `patterns` that suit the input.
    pub(super) fn build_memory<'p>(
        self,
        patterns: impl Iterator<Item = &'p Pattern>,
        rules: &Rules,
    ) -> u64 {
        let suited = patterns.filter_map(|pattern| {
            let cells = self.reading(pattern, rules).ok()?;
            Some((cells.size(), pattern.is_opaque))
        });
        self.charge(suited, rules)
    }

    /// The bytes for patterns of these sizes, which are opaque or not, at every scale.
    fn charge(self, patterns: impl Iterator<Item = (Size, bool)>, rules: &Rules) -> u64 {
        let factors = rules.factors(self.best);
        if rules.similar {
            let areas = patterns.map(|((width, height), is_opaque)| (width * height, is_opaque));
            return super::similar::build_memory(areas, &factors, rules);
        }
        let scaled = patterns.flat_map(|(size, _)| distinct_sizes(size, &factors));
        let builder = self.builder(rules).unwrap_or_else(|_| rules.builder());
        builder.build_memory(scaled.map(|(_, size)| size), self.compared.cell_bytes())
    }
}
