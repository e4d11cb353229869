//! The differences from a release that are known to be no break, from `exceptions.tsv`.

use anyhow::{Result, bail};

const TABLE: &str = include_str!("exceptions.tsv");

/// What is excused, with the reason. Each is an item as the command prints it, a test program
/// (`PACKAGE PROGRAM`) or one test (`PACKAGE PROGRAM TEST`).
#[derive(Debug)]
pub(super) struct Exceptions(Vec<(&'static str, &'static str)>);

impl Exceptions {
    /// Those of the release with this full commit id.
    pub(super) fn of(commit: &str) -> Result<Self> {
        let mut exceptions = Vec::new();
        for line in TABLE.lines().skip(1) {
            let [release, what, reason] = line.split('\t').collect::<Vec<_>>()[..] else {
                bail!("exceptions.tsv: {line:?} does not have three fields");
            };
            if commit.starts_with(release) {
                exceptions.push((what, reason));
            }
        }
        Ok(Self(exceptions))
    }

    /// Whether `what` is excused. If so, it is printed with the reason.
    pub(super) fn excuse(&self, what: &str) -> bool {
        let found = self.0.iter().find(|&&(excused, _)| excused == what);
        found
            .inspect(|(_, reason)| println!("excused  {what}: {reason}"))
            .is_some()
    }

    /// The excused tests of `program`, which are printed with their reasons.
    pub(super) fn tests_of(&self, program: &str) -> impl Iterator<Item = &'static str> {
        self.0.iter().filter_map(move |&(what, _)| {
            let test = what.strip_prefix(program)?.strip_prefix(' ')?;
            self.excuse(what).then_some(test)
        })
    }
}
