//! A Wine prefix of the project's own, so that the user's is left alone.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use crate::project;

pub(super) const WINE: &str = "wine";
pub(super) const GCC: &str = "x86_64-w64-mingw32-gcc";

/// Rust's standard library takes its random numbers from this library, which Wine 8.0 lacks.
const RANDOM_LIBRARY: &str = "drive_c/windows/system32/bcryptprimitives.dll";
const RANDOM_SOURCE: &str = "#include <windows.h>
#include <ntsecapi.h>
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE bytes, SIZE_T count) {
    return RtlGenRandom(bytes, (ULONG)count);
}
";

/// The folder that Wine uses as its Windows installation.
#[derive(Debug)]
pub(super) struct Prefix(PathBuf);

impl Prefix {
    /// Makes the prefix in `folder`, or brings it up to date.
    pub(super) fn prepare(folder: PathBuf) -> Result<Self> {
        fs::create_dir_all(&folder)?;
        let prefix = Self(folder);
        project::run(prefix.apply(Command::new(WINE).arg("wineboot")))?;
        let (source, library) = (prefix.0.join("random.c"), prefix.0.join(RANDOM_LIBRARY));
        if !library.exists() {
            project::write(&source, RANDOM_SOURCE)?;
            project::run(
                Command::new(GCC)
                    .args(["-shared", "-o"])
                    .args([library, source]),
            )?;
        }
        Ok(prefix)
    }

    /// Makes any Wine that `command` starts use this prefix, keep quiet, and not offer to download
    /// .NET or a browser. Wine reads file names in the locale's encoding.
    pub(super) fn apply<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        command.env("WINEPREFIX", &self.0).envs([
            ("WINEDEBUG", "-all"),
            ("WINEDLLOVERRIDES", "mscoree,mshtml,winemenubuilder.exe="),
            ("LC_ALL", "C.UTF-8"),
        ])
    }
}
