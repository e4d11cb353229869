//! The README's example: a `twod find` command and what it prints.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::project::output;

const FENCE: &str = "```";

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Example {
    arguments: Vec<String>,
    /// The lines shown, word by word, since a page may show tabs as spaces.
    lines: Vec<Vec<String>>,
    /// Whether the page leaves the later lines out.
    is_cut: bool,
}

impl Example {
    /// The first `twod find` or `cargo run ... -- find` in a code block. Its output is the lines
    /// after it if it has a `$` prompt, and otherwise the next code block. A line of `...` ends it early.
    pub(super) fn parse(readme: &str) -> Result<Self> {
        let mut blocks = readme
            .split(FENCE)
            .skip(1)
            .step_by(2)
            .map(|block| block.lines().skip(1));
        let (command, arguments, rest) = blocks
            .find_map(|mut lines| {
                let (command, arguments) =
                    lines.find_map(|line| Some((line, find_arguments(line)?)))?;
                Some((command, arguments, lines))
            })
            .context("no code block runs twod find")?;
        let shown = if command.starts_with('$') {
            Some(rest)
        } else {
            blocks.next()
        };
        let shown = shown
            .into_iter()
            .flatten()
            .take_while(|line| !line.starts_with('$'));
        let mut lines: Vec<Vec<String>> =
            shown.map(words).filter(|line| !line.is_empty()).collect();
        let cut = lines
            .iter()
            .position(|line| matches!(line[0].as_str(), "..." | "…"));
        lines.truncate(cut.unwrap_or(lines.len()));
        ensure!(!lines.is_empty(), "the output of `{command}` is not shown");
        Ok(Self {
            arguments,
            lines,
            is_cut: cut.is_some(),
        })
    }

    /// Fails unless `program`, run in `folder`, prints what the README shows. Returns all that it prints.
    pub(super) fn check(&self, program: &Path, folder: &Path) -> Result<String> {
        let printed = output(
            Command::new(program)
                .args(&self.arguments)
                .current_dir(folder),
        )?;
        ensure!(
            self.agrees_with(&printed),
            "{} printed other lines than the README shows:\n{printed}",
            program.display()
        );
        Ok(printed)
    }

    fn agrees_with(&self, printed: &str) -> bool {
        let compared = if self.is_cut {
            self.lines.len()
        } else {
            usize::MAX
        };
        printed
            .lines()
            .take(compared)
            .map(words)
            .eq(self.lines.iter().cloned())
    }
}

fn find_arguments(line: &str) -> Option<Vec<String>> {
    let line = line.split(" #").next()?;
    let (_, arguments) = line
        .split_once("twod find ")
        .or_else(|| line.split_once(" -- find "))?;
    Some(words(&format!("find {arguments}")))
}

fn words(line: &str) -> Vec<String> {
    line.split_whitespace().map(String::from).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn output_follows_a_prompt_or_has_its_own_block() {
        let prompted = Example::parse(
            "twod find x\n```console\n$ twod find -p a b\nb  a 1\n$ cargo test\n```",
        )
        .unwrap();
        let apart = Example::parse(
            "```sh\ncargo run -- find -p a b # try\ncargo test\n```\nso:\n```\nb a 1\n```",
        )
        .unwrap();
        assert_eq!(prompted, apart);
        assert_eq!(prompted.arguments, ["find", "-p", "a", "b"]);
        assert!(prompted.agrees_with("b\ta\t1\n"));
        assert!(!prompted.agrees_with("b\ta\t2\n") && !prompted.agrees_with("b\ta\t1\nb\ta\t2\n"));
    }

    #[test]
    fn only_later_lines_may_be_left_out() {
        let example = Example::parse("```\n$ twod find x\none\n...\n```").unwrap();
        assert!(example.agrees_with("one\ntwo\n") && !example.agrees_with(""));
        assert!(Example::parse("```\n$ twod find x\n...\n```").is_err());
    }
}
