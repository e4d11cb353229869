//! Python environments, and the wheel of the Python package.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::project::output;

/// As in `pyproject.toml`.
pub(crate) const MATURIN: &str = "maturin>=1.16,<2";

/// A virtual environment.
#[derive(Debug)]
pub(crate) struct Environment(PathBuf);

impl Environment {
    /// The one in `folder`, which need not exist yet.
    pub(crate) fn at(folder: impl Into<PathBuf>) -> Self {
        Self(folder.into())
    }

    /// Makes it with the system's Python. What it already holds is kept.
    pub(crate) fn create(self) -> Result<Self> {
        let python = if cfg!(windows) { "python" } else { "python3" };
        output(Command::new(python).args(["-m", "venv"]).arg(&self.0))?;
        Ok(self)
    }

    /// The path of one of its programs.
    pub(crate) fn program(&self, name: &str) -> PathBuf {
        let folder = if cfg!(windows) { "Scripts" } else { "bin" };
        let file = format!("{name}{}", std::env::consts::EXE_SUFFIX);
        self.0.join(folder).join(file)
    }

    /// Its Python, which sees no package from elsewhere.
    pub(crate) fn python(&self) -> Command {
        let mut python = Command::new(self.program("python"));
        python.arg("-I");
        python
    }

    /// The command that installs what `arguments` name.
    pub(crate) fn pip_install<S: AsRef<OsStr>>(&self, arguments: &[S]) -> Command {
        let mut pip = self.python();
        pip.args(["-m", "pip", "install", "--quiet", "--no-compile"]);
        pip.args(arguments);
        pip
    }

    /// A command of maturin, which must be installed here, on the project in `checkout`.
    pub(crate) fn maturin(&self, checkout: &Path, arguments: &[&str]) -> Command {
        let mut maturin = Command::new(self.program("maturin"));
        maturin.current_dir(checkout).args(arguments);
        maturin
    }
}

/// The file that a command of maturin builds in the empty folder `out`.
pub(crate) fn built_by(maturin: &mut Command, out: &Path) -> Result<PathBuf> {
    output(maturin.arg("--out").arg(out))?;
    let file = out.read_dir()?.next().context("maturin wrote no file")?;
    Ok(file?.path())
}
