//! `cargo xtask compat`: whether code that was written for an earlier release still works.
//!
//! `cargo-semver-checks` reads one crate at a time, so it takes an item that has moved to another
//! crate behind a re-export for a removed one. This compares the interfaces with re-exports
//! followed, and then builds the release's own tests against the checkout.

mod exceptions;
mod interface;
mod old_tests;
mod rustdoc;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::project;
use exceptions::Exceptions;
use interface::{Hidden, Interface};
use old_tests::OldTests;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// The release, as a git revision.
    release: String,
    /// Also run the release's tests: those of these packages, or else of all. Needs the public data.
    #[arg(long, value_name = "PACKAGE", num_args = 0..)]
    run: Option<Vec<String>>,
    /// A `twod` that is already built, for the old program's tests to run.
    #[arg(long, value_name = "FILE", requires = "run")]
    program: Option<PathBuf>,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let release = &args.release;
    let commit = commit_of(release)?;
    let work = project::target_folder()?.join("compat");
    let (target, copies) = (work.join("target"), work.join(&commit));
    let exceptions = Exceptions::of(&commit)?;

    let source = copy_of(&commit, &copies, "source")?;
    let mut failed = 0;
    let mut report = |outcome: Result<usize>, claim: &str| match outcome {
        Ok(count) => println!("ok: {count} {claim}"),
        Err(error) => {
            println!("FAILED   {error:#}");
            failed += 1;
        }
    };
    let kept = compare_interfaces(&source, &target, &exceptions);
    report(kept, "public items are kept");

    let folder = copy_of(&commit, &copies, "tests")?;
    let tests = OldTests::new(&source, folder, target, &exceptions)?;
    report(
        tests.type_check(),
        "old test programs and examples type-check",
    );
    if let Some(packages) = &args.run {
        report(
            tests.run(packages, args.program.as_deref()),
            "old tests pass",
        );
    }
    ensure!(failed == 0, "the checkout is not compatible with {release}");
    Ok(())
}

/// Prints each item of the release in `source` that is not kept. If all are, returns their number.
fn compare_interfaces(source: &Path, target: &Path, exceptions: &Exceptions) -> Result<usize> {
    let old = Interface::of(source, target, Hidden::LeftOut)?;
    // An item that has only become hidden still works.
    let new = Interface::of(project::root(), target, Hidden::Included)?;
    let mut breaks = 0;
    for (item, change) in old.changes_in(&new) {
        if !exceptions.excuse(item) {
            println!("BROKEN   {item}\n{change}");
            breaks += 1;
        }
    }
    ensure!(breaks == 0, "{breaks} public items are not kept");
    Ok(old.len())
}

fn commit_of(release: &str) -> Result<String> {
    let mut git = Command::new("git");
    git.current_dir(project::root())
        .args(["rev-parse", "--quiet", "--verify"])
        .arg(format!("{release}^{{commit}}"));
    let commit = project::output(&mut git).ok();
    let commit = commit.with_context(|| format!("git knows no commit {release}"))?;
    Ok(commit.trim().to_owned())
}

/// A copy of `commit` in `folder`. It is kept between runs, so that cargo need not rebuild it.
fn copy_of(commit: &str, folder: &Path, name: &str) -> Result<PathBuf> {
    let (copy, unfinished) = (folder.join(name), folder.join("unfinished"));
    if !copy.exists() {
        if unfinished.exists() {
            fs::remove_dir_all(&unfinished)?;
        }
        project::clone(commit, &unfinished)?;
        fs::rename(&unfinished, &copy)?;
    }
    Ok(copy)
}
