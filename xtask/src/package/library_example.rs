//! The README's Rust example, which makes the same search as its `twod find` command.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::project::output;

/// Holds the pictures. An example that does not spell this folder is run inside it.
const PICTURES: &str = "crates/twod-cli/examples";

/// The text of a whole program.
#[derive(Debug)]
pub(super) struct LibraryExample(String);

impl LibraryExample {
    /// The first block of Rust, inside a `main` if it has none.
    pub(super) fn parse(readme: &str) -> Result<Self> {
        let (code, _) = (readme.split_once("```rust,no_run\n"))
            .and_then(|(_, rest)| rest.split_once("```"))
            .context("there is no block of Rust")?;
        Ok(Self(if code.contains("fn main") {
            code.to_owned()
        } else {
            format!("fn main() -> Result<(), Box<dyn std::error::Error>> {{\n{code}Ok(())\n}}\n")
        }))
    }

    pub(super) fn source(&self) -> &str {
        &self.0
    }

    /// Fails unless `program`, run in `checkout`, prints the places of `matches`, which are the
    /// lines of `twod find`.
    pub(super) fn check(&self, program: &Path, checkout: &Path, matches: &str) -> Result<()> {
        let folder = if self.0.contains(PICTURES) {
            ""
        } else {
            PICTURES
        };
        let printed = output(Command::new(program).current_dir(checkout.join(folder)))?;
        ensure!(
            has_same_places(&printed, matches),
            "the README's Rust example printed\n{printed}but twod find printed\n{matches}"
        );
        Ok(())
    }
}

/// Whether each printed line holds the x and then the y of the match in the same place.
pub(super) fn has_same_places(printed: &str, matches: &str) -> bool {
    let shows = |(line, found): (&str, &str)| {
        let place: Vec<&str> = found.split('\t').skip(2).take(2).collect();
        let words = line.split(|letter: char| !letter.is_ascii_digit());
        let numbers: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
        numbers.windows(2).any(|pair| pair == place)
    };
    printed.lines().count() == matches.lines().count()
        && printed.lines().zip(matches.lines()).all(shows)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_place_must_be_printed() {
        let matches = "in\ta\t3\t40\t8\t8\nin\tb\t5\t60\t8\t8\n";
        assert!(has_same_places("a at 3,40\nb at 5, 60\n", matches));
        assert!(!has_same_places("a at 3,40\n", matches));
        assert!(!has_same_places("a at 3,40\nb at 60,5\n", matches));
    }
}
