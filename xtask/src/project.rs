//! The checkout, and running other programs on it.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

/// The top folder of the checkout.
pub(crate) fn root() -> &'static Path {
    let xtask = Path::new(env!("CARGO_MANIFEST_DIR"));
    xtask.parent().expect("xtask lies inside the checkout")
}

/// The cargo that started us, to be run in `folder`.
pub(crate) fn cargo(folder: &Path) -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.current_dir(folder);
    command
}

/// What `command` prints, if it succeeds. Its errors go where ours do.
pub(crate) fn output(command: &mut Command) -> Result<String> {
    let output = command.stderr(Stdio::inherit()).output();
    let output = output.with_context(|| format!("cannot start {command:?}"))?;
    ensure!(
        output.status.success(),
        "{command:?} failed with {}",
        output.status
    );
    String::from_utf8(output.stdout).with_context(|| format!("{command:?} did not print UTF-8"))
}

/// Runs `command` with our own output, and fails if it does.
pub(crate) fn run(command: &mut Command) -> Result<()> {
    output(command.stdout(Stdio::inherit())).map(drop)
}

/// Runs a `cargo test` command, and returns how many tests passed. Fails unless some did and none failed.
pub(crate) fn run_tests(command: &mut Command) -> Result<usize> {
    let child = command.stdout(Stdio::piped()).spawn();
    let mut child = child.with_context(|| format!("cannot start {command:?}"))?;
    let mut passed = 0;
    for line in BufReader::new(child.stdout.take().expect("it is piped")).split(b'\n') {
        let line = String::from_utf8_lossy(&line?).into_owned();
        println!("{}", line.trim_end());
        if let Some(summary) = line.strip_prefix("test result: ok. ") {
            passed += summary.split(' ').next().unwrap_or("").parse::<usize>()?;
        }
    }
    let status = child.wait()?;
    ensure!(status.success(), "{command:?} failed with {status}");
    ensure!(passed > 0, "{command:?} ran no test");
    Ok(passed)
}

/// Clones the checkout's commits into the new folder `to`, and checks out `revision` there.
pub(crate) fn clone(revision: &str, to: &Path) -> Result<()> {
    let git = || Command::new("git");
    run(git()
        .args(["clone", "--quiet", "--no-checkout"])
        .args([root(), to]))?;
    run(git()
        .current_dir(to)
        .args(["checkout", "--quiet", "--detach", revision]))
}

/// Cargo's description of the workspace in `folder`, without its dependencies.
pub(crate) fn metadata(folder: &Path) -> Result<serde_json::Value> {
    let json = output(cargo(folder).args(["metadata", "--no-deps", "--format-version=1"]))?;
    Ok(serde_json::from_str(&json)?)
}

/// Where cargo builds the checkout.
pub(crate) fn target_folder() -> Result<PathBuf> {
    let folder = metadata(root())?["target_directory"]
        .as_str()
        .map(PathBuf::from);
    folder.context("cargo metadata names no target folder")
}

/// The elements of a JSON array, or none if `value` is anything else.
pub(crate) fn elements(value: &serde_json::Value) -> &[serde_json::Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// A JSON string, or the empty one if `value` is anything else.
pub(crate) fn text(value: &serde_json::Value) -> &str {
    value.as_str().unwrap_or_default()
}

pub(crate) fn read(path: &Path) -> Result<String> {
    fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))
}

/// Writes a file, and makes its folder if need be.
pub(crate) fn write(path: &Path, content: impl AsRef<[u8]>) -> Result<()> {
    (path.parent().map_or(Ok(()), fs::create_dir_all))
        .and_then(|()| fs::write(path, content))
        .with_context(|| format!("cannot write {}", path.display()))
}
