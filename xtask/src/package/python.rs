//! The Python package, installed in each of the three ways, and the README's Python example.

use std::ffi::OsString;

use anyhow::{Context, Result, ensure};

use super::Trial;
use super::example::Example;
use super::library_example::has_same_places;
use crate::project::{self, output};
use crate::python::{Environment, MATURIN, built_by};

pub(super) fn check(trial: &Trial<'_>, readme: &str, command: &Example) -> Result<()> {
    let (code, _) = (readme.split_once("```python\n"))
        .and_then(|(_, rest)| rest.split_once("```"))
        .context("README.md: there is no block of Python")?;
    let script = trial.folder.join("example.py");
    project::write(&script, code)?;

    let tools = Environment::at(trial.folder.join("python-tools")).create()?;
    output(&mut tools.pip_install(&[MATURIN]))?;
    let build = |name: &str, arguments: &[&str]| {
        let mut maturin = tools.maturin(&trial.clone, arguments);
        built_by(trial.share_builds(&mut maturin), &trial.folder.join(name))
    };
    let wheel = build("wheel", &["build", "--quiet", "--locked", "--profile=dev"])?;
    let sources: [(&str, OsString); 3] = [
        ("its wheel", wheel.into()),
        (
            "its source distribution",
            build("sdist", &["sdist"])?.into(),
        ),
        (
            "a git URL",
            format!("git+file://{}", trial.clone.display()).into(),
        ),
    ];
    for (number, (what, source)) in sources.into_iter().enumerate() {
        let clean = Environment::at(trial.folder.join(format!("python-{number}"))).create()?;
        // The cache would keep this unoptimised wheel, and serve it to a later install.
        let mut pip = clean.pip_install(&["--no-cache-dir".into(), source]);
        pip.current_dir(trial.folder);
        output(trial.share_builds(pip.env("MATURIN_PEP517_ARGS", "--profile=dev")))?;

        let matches = command.check(&clean.program("twod"), &trial.clone)?;
        let printed = output(clean.python().arg(&script).current_dir(&trial.clone))?;
        ensure!(
            has_same_places(&printed, &matches),
            "the README's Python example printed\n{printed}but twod find printed\n{matches}"
        );
        println!("ok: twod-search installed from {what} runs the README's Python and twod find");
    }
    Ok(())
}
