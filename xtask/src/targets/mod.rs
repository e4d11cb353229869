//! `cargo xtask targets`: the oldest Rust, aarch64 and Windows, from an x86-64 Linux machine.

mod toolchain;
mod wine;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Result, ensure};
use clap::ValueEnum;

use crate::project::{self, text};
use crate::workspace;
use toolchain::Toolchain;

const AARCH64: &str = "aarch64-unknown-linux-gnu";
const AARCH64_GCC: &str = "aarch64-linux-gnu-gcc";
const QEMU: &str = "qemu-aarch64";
const WINDOWS: &str = "x86_64-pc-windows-gnu";

/// The packages that search. Those with vector kernels assert on aarch64 that they tried NEON.
const ENGINES: [&str; 7] = [
    "twod-approx",
    "twod-compressed",
    "twod-core",
    "twod-dynamic",
    "twod-filter",
    "twod-periodicity",
    "twod-search",
];
const PROGRAM: [&str; 1] = ["twod-cli"];

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// The parts to run. By default, all.
    parts: Vec<Part>,
    /// The folder (with bin/cargo) of the oldest Rust that is declared. By default rustup finds it.
    #[arg(long, value_name = "FOLDER")]
    oldest_toolchain: Option<PathBuf>,
    /// The folder of a Rust that has the other targets. By default, the one that runs this command.
    #[arg(long, value_name = "FOLDER")]
    cross_toolchain: Option<PathBuf>,
    /// Test this package under qemu or Wine, instead of the usual ones. Can be repeated.
    #[arg(long, short)]
    package: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Part {
    /// Build the published crates on the oldest Rust that they declare.
    Oldest,
    /// Run the engines' tests on aarch64, under qemu-user.
    Aarch64,
    /// Run the program's tests on Windows, under Wine.
    Windows,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let work = project::target_folder()?.join("targets");
    let mut failed = 0;
    for part in Part::value_variants() {
        if !args.parts.is_empty() && !args.parts.contains(part) {
            continue;
        }
        let outcome = match part {
            Part::Oldest => build_on_oldest(args, &work.join("oldest")),
            Part::Aarch64 => test_on_aarch64(args, &work.join("cross")),
            Part::Windows => test_on_windows(args, &work.join("cross")),
        };
        match outcome {
            Ok(summary) => println!("ok: {summary}"),
            Err(error) => {
                println!("FAILED   {part:?}: {error:#}");
                failed += 1;
            }
        }
    }
    ensure!(failed == 0, "{failed} of the parts failed");
    Ok(())
}

fn build_on_oldest(args: &Args, target: &Path) -> Result<String> {
    let packages = workspace::published(project::root())?;
    let version = text(&packages[0].0["rust_version"]);
    let toolchain = Toolchain::with_version(version, args.oldest_toolchain.as_deref())?;
    project::run(
        (toolchain.cargo("build", target))
            .args(workspace::select(&packages))
            .env("CARGO_PROFILE_DEV_OPT_LEVEL", "0"),
    )?;
    Ok(format!("{} crates build on {toolchain}", packages.len()))
}

fn test_on_aarch64(args: &Args, target: &Path) -> Result<String> {
    require(QEMU, "qemu-user")?;
    require(AARCH64_GCC, "gcc-aarch64-linux-gnu libc6-dev-arm64-cross")?;
    let toolchain = Toolchain::with_target(AARCH64, args.cross_toolchain.as_deref())?;
    let mut cargo = cross_test(args, &toolchain, target, (AARCH64, &ENGINES));
    // Linked statically, the tests need no aarch64 libraries when they run.
    for (setting, value) in [
        ("LINKER", AARCH64_GCC),
        ("RUNNER", QEMU),
        ("RUSTFLAGS", "-C target-feature=+crt-static"),
    ] {
        let name = format!("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_{setting}");
        cargo.env(name, value);
    }
    let passed = project::run_tests(&mut cargo)?;
    Ok(format!("{passed} tests pass under {QEMU}, on {toolchain}"))
}

fn test_on_windows(args: &Args, target: &Path) -> Result<String> {
    require(wine::GCC, "gcc-mingw-w64-x86-64")?;
    require(wine::WINE, "wine wine64")?;
    let toolchain = Toolchain::with_target(WINDOWS, args.cross_toolchain.as_deref())?;
    let prefix = wine::Prefix::prepare(target.join("wine"))?;
    let mut cargo = cross_test(args, &toolchain, target, (WINDOWS, &PROGRAM));
    cargo.env("CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER", wine::WINE);
    // Wine runs at the processor's speed, so optimising would take longer than it saves.
    cargo.env("CARGO_PROFILE_DEV_OPT_LEVEL", "0");
    let passed = project::run_tests(prefix.apply(&mut cargo))?;
    Ok(format!("{passed} tests pass under Wine, on {toolchain}"))
}

/// The command that tests the chosen packages, or else the `usual` ones, on the platform `triple`.
fn cross_test(
    args: &Args,
    toolchain: &Toolchain,
    target: &Path,
    (triple, usual): (&str, &[&str]),
) -> Command {
    let mut packages: Vec<&str> = args.package.iter().map(String::as_str).collect();
    if packages.is_empty() {
        packages.extend(usual);
    }
    let mut cargo = toolchain.cargo("test", target);
    cargo.args(["--tests", "--no-fail-fast", "--target", triple]);
    cargo.args(packages.into_iter().flat_map(|name| ["--package", name]));
    cargo
}

/// Fails with what to install unless `program` can be started.
fn require(program: &str, debian_packages: &str) -> Result<()> {
    let mut command = Command::new(program);
    command.arg("--version").stdout(Stdio::null());
    ensure!(
        command.stderr(Stdio::null()).status().is_ok(),
        "{program} is missing: on Debian, run `apt-get install {debian_packages}`"
    );
    Ok(())
}
