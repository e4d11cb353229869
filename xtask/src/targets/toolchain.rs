//! Finding an installation of Rust that has a certain version or target.

use std::fmt;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::project::{self, output};

#[derive(Debug)]
pub(super) struct Toolchain {
    /// The folder that holds `bin` and `lib`.
    folder: PathBuf,
    /// Such as `1.92.0`.
    version: String,
}

impl Toolchain {
    /// Rust `version`, such as `1.92`: the one in `folder`, or else rustup's.
    pub(super) fn with_version(version: &str, folder: Option<&Path>) -> Result<Self> {
        let mut rustup = Command::new("rustup");
        rustup.args(["run", version, "rustc"]);
        let toolchain = Self::of(folder.map_or(rustup, rustc_in)).with_context(|| {
            format!(
                "Rust {version} is missing: run `rustup toolchain install {version}`, or name its \
                 folder with --oldest-toolchain"
            )
        })?;
        ensure!(
            format!("{}.", toolchain.version).starts_with(&format!("{version}.")),
            "{} holds {toolchain}, not {version}",
            toolchain.folder.display()
        );
        Ok(toolchain)
    }

    /// The Rust in `folder`, or else the current one, if it has the standard library for `triple`.
    pub(super) fn with_target(triple: &str, folder: Option<&Path>) -> Result<Self> {
        let toolchain = Self::of(folder.map_or(Command::new("rustc"), rustc_in))?;
        ensure!(
            toolchain.folder.join("lib/rustlib").join(triple).is_dir(),
            "{toolchain} lacks a target: run `rustup target add {triple}`, or name the folder of \
             a Rust that has it with --cross-toolchain"
        );
        Ok(toolchain)
    }

    fn of(mut rustc: Command) -> Result<Self> {
        let folder = PathBuf::from(output(rustc.args(["--print", "sysroot"]))?.trim());
        let banner = output(rustc_in(&folder).arg("--version"))?;
        let version = banner.split(' ').nth(1).context("rustc has no version")?;
        Ok(Self {
            folder,
            version: version.to_owned(),
        })
    }

    /// Its cargo, to run `command` on the checkout and build in `target`.
    pub(super) fn cargo(&self, command: &str, target: &Path) -> Command {
        let mut cargo = Command::new(self.folder.join("bin/cargo"));
        cargo
            .current_dir(project::root())
            .args([command, "--locked"])
            .env("RUSTC", self.folder.join("bin/rustc"))
            .env("CARGO_TARGET_DIR", target)
            // These lead to the libraries of the Rust that built this program.
            .env_remove("LD_LIBRARY_PATH")
            .env_remove("RUSTUP_TOOLCHAIN");
        cargo
    }
}

fn rustc_in(folder: &Path) -> Command {
    Command::new(folder.join("bin/rustc"))
}

impl fmt::Display for Toolchain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Rust {}", self.version)
    }
}
