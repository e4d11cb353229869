//! `cargo xtask package`: uses the committed tree as others will, from a folder outside the
//! checkout. It publishes nothing.

mod example;
mod library_example;
mod python;

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::project::{self, output};
use crate::workspace::{self, Package};
use example::Example;
use library_example::LibraryExample;

const PROGRAM: &str = "twod-cli";
/// The package that the README's Rust example uses.
const IMAGE_LIBRARY: &str = "twod-image";
/// With `twod-lyndon`, the packages that are meant to be used alone.
const LIBRARIES: [&str; 10] = [
    IMAGE_LIBRARY,
    "twod-search",
    "twod-io",
    "twod-compressed",
    "twod-periodicity",
    "twod-grid",
    "ac1d",
    "csa-index",
    "offset-tree",
    "witness-tree",
];

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// What to check [default: both].
    #[arg(value_name = "PART")]
    parts: Vec<Part>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Part {
    Crates,
    Python,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let folder = tempfile::tempdir().context("cannot make a temporary folder")?;
    let trial = Trial::new(folder.path())?;
    let readme = project::read(&trial.clone.join("README.md"))?;
    let example = Example::parse(&readme).context("README.md")?;
    let includes = |part| args.parts.is_empty() || args.parts.contains(&part);
    if includes(Part::Python) {
        python::check(&trial, &readme, &example)?;
    }
    if includes(Part::Crates) {
        check_crates(&trial, &readme, &example)?;
    }
    Ok(())
}

fn check_crates(trial: &Trial<'_>, readme: &str, example: &Example) -> Result<()> {
    let library_example = LibraryExample::parse(readme).context("README.md")?;
    trial.package()?;
    println!(
        "ok: {} crates are packaged, and each builds from its package",
        trial.crates.len()
    );

    let url = format!("file://{}", trial.clone.display());
    let program = trial.install("from-git", &["--locked", "--git", &url, PROGRAM])?;
    example.check(&program, &trial.clone)?;
    println!("ok: twod installed from a git URL runs the README's example");

    let (package, patches) = (trial.unpacked(PROGRAM)?, trial.patches()?);
    let program = trial.install("from-packages", &["--path", &package, "--config", &patches])?;
    let matches = example.check(&program, &trial.clone)?;
    println!("ok: twod installed from the packages runs the README's example");

    let program = trial.build_program(IMAGE_LIBRARY, library_example.source())?;
    library_example.check(&program, &trial.clone, &matches)?;
    println!("ok: the README's Rust example finds the same with {IMAGE_LIBRARY} alone");

    for name in LIBRARIES {
        trial.depend_on(name)?;
        println!("ok: a new crate that depends on {name} alone runs its README's examples");
    }
    let others = trial.depend_on("twod-lyndon")?;
    ensure!(
        others.is_empty(),
        "twod-lyndon brings in {}",
        others.join(", ")
    );
    println!("ok: so does one that depends on twod-lyndon, which brings no other crate of ours");
    Ok(())
}

/// A temporary folder with a clone of the checkout.
struct Trial<'a> {
    folder: &'a Path,
    clone: PathBuf,
    crates: Vec<Package>,
    unpublished: Vec<Package>,
}

impl<'a> Trial<'a> {
    fn new(folder: &'a Path) -> Result<Self> {
        let clone = folder.join("clone");
        project::clone("HEAD", &clone)?;
        let (crates, unpublished): (Vec<Package>, Vec<Package>) =
            (workspace::packages(&clone)?.into_iter()).partition(Package::is_published);
        for package in &crates {
            for key in ["description", "license", "readme", "rust_version"] {
                let name = package.name();
                ensure!(
                    package.0[key].is_string(),
                    "the manifest of {name} has no {key}"
                );
            }
        }
        Ok(Self {
            folder,
            clone,
            crates,
            unpublished,
        })
    }

    /// All builds share one target folder and one unoptimised profile, so that other people's
    /// crates are compiled once.
    fn share_builds<'c>(&self, command: &'c mut Command) -> &'c mut Command {
        command.env("CARGO_TARGET_DIR", self.folder.join("target"));
        command.envs([
            ("CARGO_PROFILE_DEV_OPT_LEVEL", "0"),
            ("CARGO_PROFILE_DEV_DEBUG", "false"),
            ("CARGO_INCREMENTAL", "0"),
        ])
    }

    fn cargo(&self, folder: &Path) -> Command {
        let mut cargo = project::cargo(folder);
        self.share_builds(&mut cargo).arg("--quiet");
        cargo
    }

    fn package(&self) -> Result<()> {
        let excluded = self
            .unpublished
            .iter()
            .flat_map(|package| ["--exclude", package.name()]);
        output(
            self.cargo(&self.clone)
                .args(["package", "--workspace", "--locked"])
                .args(excluded),
        )
        .map(drop)
    }

    fn find(&self, name: &str) -> Result<&Package> {
        let found = self.crates.iter().find(|known| known.name() == name);
        found.with_context(|| format!("the last commit has no crate {name} to publish"))
    }

    /// Where cargo unpacked a package to build it.
    fn unpacked(&self, name: &str) -> Result<String> {
        let version = self.find(name)?.version();
        Ok(self
            .folder
            .join(format!("target/package/{name}-{version}"))
            .display()
            .to_string())
    }

    /// Writes a cargo configuration that takes our crates from their packages, and returns its path.
    fn patches(&self) -> Result<String> {
        let mut patches = String::from("[patch.crates-io]\n");
        for name in self.crates.iter().map(Package::name) {
            writeln!(patches, "{name} = {{ path = {:?} }}", self.unpacked(name)?)?;
        }
        let path = self.folder.join("patches.toml");
        project::write(&path, patches)?;
        Ok(path.display().to_string())
    }

    /// The path of the installed program.
    fn install(&self, name: &str, source: &[&str]) -> Result<PathBuf> {
        let root = self.folder.join(name);
        output(
            self.cargo(self.folder)
                .args(["install", "--debug", "--root"])
                .arg(&root)
                .args(source),
        )?;
        Ok(root.join("bin/twod"))
    }

    /// Writes the manifest of a crate that depends on one package alone, and returns its folder.
    fn new_crate(&self, crate_name: &str, dependency: &str) -> Result<PathBuf> {
        let (folder, version) = (
            self.folder.join(crate_name),
            self.find(dependency)?.version(),
        );
        let manifest = format!(
            "[package]\nname = \"{crate_name}\"\nedition = \"2024\"\n\n\
             [dependencies]\n{dependency} = \"{version}\"\n"
        );
        project::write(&folder.join("Cargo.toml"), manifest)?;
        Ok(folder)
    }

    /// The path of a program, built from `source` with one package alone.
    fn build_program(&self, dependency: &str, source: &str) -> Result<PathBuf> {
        let folder = self.new_crate("newcomer", dependency)?;
        project::write(&folder.join("src/main.rs"), source)?;
        output(
            self.cargo(&folder)
                .args(["build", "--config", &self.patches()?]),
        )?;
        Ok(self.folder.join("target/debug/newcomer"))
    }

    /// Makes a crate that depends on one package alone, and runs the examples of that package's
    /// README in it. Returns the other crates of ours that came along.
    fn depend_on(&self, name: &str) -> Result<Vec<String>> {
        let (folder, patches) = (
            self.new_crate(&format!("uses-{name}"), name)?,
            self.patches()?,
        );
        let readme = Path::new(&self.unpacked(name)?).join("README.md");
        project::write(
            &folder.join("src/lib.rs"),
            format!("#![doc = include_str!({readme:?})]\n"),
        )?;
        let report = output(
            self.cargo(&folder)
                .args(["test", "--doc", "--config", &patches]),
        )?;
        ensure!(
            !report.contains(" 0 passed"),
            "the README of {name} has no example that runs"
        );

        let tree =
            output(
                self.cargo(&folder)
                    .args(["tree", "--prefix=none", "--config", &patches]),
            )?;
        let used = tree.lines().filter_map(|line| line.split(' ').next());
        Ok(used
            .filter(|&used| used != name && self.find(used).is_ok())
            .map(String::from)
            .collect())
    }
}
