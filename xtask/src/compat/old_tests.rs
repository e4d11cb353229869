//! A release's integration tests and examples, built against the checkout's libraries.
//!
//! In a copy of the release, each published package becomes one that has only its tests and
//! examples, and that depends on the checkout's package of its old name.

use std::env::consts::EXE_SUFFIX;
use std::fmt::Write;
use std::fs;
use std::path::{self, Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::exceptions::Exceptions;
use crate::project::{self, elements, text};
use crate::workspace::{self, Package};

/// Added to the name of a package that has been reduced to its tests.
const SUFFIX: &str = "-tests";
/// Only benchmarks use it, and they are not built.
const BENCHMARK_HARNESS: &str = "criterion";

#[derive(Debug)]
pub(super) struct OldTests<'a> {
    folder: PathBuf,
    target: PathBuf,
    /// The release's published packages.
    packages: Vec<Package>,
    exceptions: &'a Exceptions,
}

impl<'a> OldTests<'a> {
    /// Rewrites the manifests in `folder`, which is a copy of the release in `source`.
    pub(super) fn new(
        source: &Path,
        folder: PathBuf,
        target: PathBuf,
        exceptions: &'a Exceptions,
    ) -> Result<Self> {
        let (mut packages, current) = (
            workspace::packages(source)?,
            workspace::published(project::root())?,
        );
        let mut members = Vec::new();
        for package in &packages {
            let relative = package.folder().strip_prefix(source)?;
            let manifest = manifest(package, &current, (source, &folder))?;
            project::write(&folder.join(relative).join("Cargo.toml"), manifest)?;
            members.extend(package.is_published().then_some(relative));
        }
        let manifest = format!(
            "[workspace]\nresolver = '3'\nmembers = {members:?}\n[profile.dev]\ndebug = false\n"
        );
        project::write(&folder.join("Cargo.toml"), manifest)?;
        fs::copy(
            project::root().join("Cargo.lock"),
            folder.join("Cargo.lock"),
        )?;
        packages.retain(Package::is_published);
        Ok(Self {
            folder,
            target,
            packages,
            exceptions,
        })
    }

    /// Cargo in the copy. The tests of the program are built to run `program`, or else the checkout's.
    fn cargo(&self, command: &str, program: Option<&Path>) -> Result<Command> {
        let program = match program {
            Some(program) => path::absolute(program)?,
            None => project::target_folder()?.join(format!("debug/twod{EXE_SUFFIX}")),
        };
        let mut cargo = project::cargo(&self.folder);
        cargo
            .args([command, "--quiet"])
            .env("CARGO_TARGET_DIR", &self.target)
            .env("CARGO_BIN_EXE_twod", program);
        Ok(cargo)
    }

    /// Type-checks every test program and example that is not excused, and returns their number.
    pub(super) fn type_check(&self) -> Result<usize> {
        let (mut count, mut failed) = (0, Vec::new());
        for package in &self.packages {
            for kind in ["test", "example"] {
                for name in package.targets(kind) {
                    let what = format!("{} {name}", package.name());
                    if self.exceptions.excuse(&what) {
                        continue;
                    }
                    count += 1;
                    let mut cargo = self.cargo("check", None)?;
                    if project::run(cargo.args(selection(package, kind, name))).is_err() {
                        failed.push(what);
                    }
                }
            }
        }
        ensure!(count > 0, "the release has no tests");
        ensure!(failed.is_empty(), "these do not compile: {failed:?}");
        Ok(count)
    }

    /// Runs the tests of the `wanted` packages, or of all if none is named. Returns how many passed.
    pub(super) fn run(&self, wanted: &[String], program: Option<&Path>) -> Result<usize> {
        for name in wanted {
            let is_known = self.packages.iter().any(|package| package.name() == name);
            ensure!(is_known, "the release publishes no package {name}");
        }
        // A release's tests may pass by doing nothing if they do not find the data.
        let data = twod_testkit::data_folder();
        let data = (data.canonicalize())
            .with_context(|| format!("set TWOD_DATA to the public data: {}", data.display()))?;

        let (mut passed, mut failed) = (0, Vec::new());
        for package in &self.packages {
            if !wanted.is_empty() && !wanted.iter().any(|name| name == package.name()) {
                continue;
            }
            if program.is_none() && package.targets("bin").next().is_some() {
                let build = ["build", "--quiet", "--package", package.name()];
                project::run(project::cargo(project::root()).args(build))?;
            }
            for name in package.targets("test") {
                let what = format!("{} {name}", package.name());
                if self.exceptions.excuse(&what) {
                    continue;
                }
                let mut cargo = self.cargo("test", program)?;
                cargo
                    .args(selection(package, "test", name))
                    .args(["--", "--include-ignored", "--exact"])
                    .args((self.exceptions.tests_of(&what)).flat_map(|test| ["--skip", test]))
                    .env("TWOD_DATA", &data);
                // Brute force crawls without optimisation. The program's tests only wait for it.
                if package.library().is_some() {
                    cargo.env("CARGO_PROFILE_DEV_OPT_LEVEL", "1");
                }
                match project::run_tests(&mut cargo) {
                    Ok(tests) => passed += tests,
                    Err(_) => failed.push(what),
                }
            }
        }
        ensure!(failed.is_empty(), "these fail: {failed:?}");
        Ok(passed)
    }
}

fn selection(package: &Package, kind: &str, name: &str) -> [String; 2] {
    let package = format!("--package={}{SUFFIX}", package.name());
    [package, format!("--{kind}={name}")]
}

/// The manifest that `package` of the release in `source` gets in `copy`. An unpublished package,
/// such as the tests' own helpers, keeps its name and its old library.
fn manifest(
    package: &Package,
    current: &[Package],
    (source, copy): (&Path, &Path),
) -> Result<String> {
    let (name, is_reduced) = (package.name(), package.is_published());
    let current_folder = |name: &str| {
        let found = current.iter().find(|package| package.name() == name);
        found.map(Package::folder)
    };
    let suffix = if is_reduced { SUFFIX } else { "" };
    let mut toml = format!(
        "[package]\nname = '{name}{suffix}'\nversion = '{}'\nedition = {}\nautolib = {}\n\
         autobins = false\nautobenches = false\n[lints.rust]\nwarnings = 'allow'\n",
        package.version(),
        package.0["edition"],
        !is_reduced,
    );
    if is_reduced && package.library().is_some() {
        let path = current_folder(name).with_context(|| format!("{name} is not published"))?;
        writeln!(toml, "[dependencies.{name}]\npath = {path:?}")?;
    }
    for dependency in elements(&package.0["dependencies"]) {
        let name = text(&dependency["name"]);
        if name == BENCHMARK_HARNESS {
            continue;
        }
        let table = match dependency["kind"].as_str() {
            Some(kind) => format!("{kind}-dependencies.{name}"),
            None => format!("dependencies.{name}"),
        };
        match dependency["target"].as_str() {
            Some(target) => writeln!(toml, "[target.{target:?}.{table}]")?,
            None => writeln!(toml, "[{table}]")?,
        }
        match (current_folder(name), dependency["path"].as_str()) {
            (Some(path), _) => writeln!(toml, "path = {path:?}")?,
            (None, Some(path)) => {
                let path = copy.join(Path::new(path).strip_prefix(source)?);
                writeln!(toml, "path = {path:?}")?;
            }
            (None, None) => writeln!(toml, "version = {}", dependency["req"])?,
        }
        writeln!(
            toml,
            "features = {}\ndefault-features = {}\noptional = {}",
            dependency["features"], dependency["uses_default_features"], dependency["optional"]
        )?;
    }
    writeln!(toml, "[features]")?;
    for (feature, enabled) in package.0["features"].as_object().into_iter().flatten() {
        writeln!(toml, "{feature} = {enabled}")?;
    }
    Ok(toml)
}
