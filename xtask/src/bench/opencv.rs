//! Runs OpenCV through `benches/opencv_peer.py`.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};
use twod_image::Matches;

use super::pictures::Rgb;
use crate::project::{self, output};
use crate::python::Environment;

/// A Python that has OpenCV.
pub(super) struct OpenCv {
    python: PathBuf,
    pub(super) version: String,
}

/// A search by score, with twod's answers.
pub(super) struct Job<'a> {
    pub(super) text: &'a Rgb,
    /// The first patterns of twod's dictionary.
    pub(super) patterns: &'a [Rgb],
    pub(super) grey: bool,
    /// Each threshold, and what twod found at it. OpenCV is timed at the first.
    pub(super) answers: &'a [(f32, Matches)],
    pub(super) rounds: u32,
}

/// OpenCV's times, and how its answers compare.
pub(super) struct Outcome {
    text_seconds: f64,
    seconds_per_pattern: f64,
    /// The places that both report.
    pub(super) agreed: u64,
    /// The places that only one reports, because of OpenCV's rounding or a score at the threshold.
    pub(super) rounded: u64,
}

impl Outcome {
    /// The time for that many patterns like the job's.
    pub(super) fn seconds(&self, patterns: usize) -> f64 {
        self.text_seconds + self.seconds_per_pattern * patterns as f64
    }
}

impl OpenCv {
    /// Uses `python`, or else an environment in the target folder, which is made if need be.
    pub(super) fn new(python: Option<&Path>) -> Result<Self> {
        if let Some(python) = python {
            return Self::in_python(python)
                .with_context(|| format!("{} cannot import OpenCV", python.display()));
        }
        let folder = project::target_folder()?.join("opencv");
        let environment = Environment::at(&folder);
        let python = environment.program("python");
        let opencv = Self::in_python(&python).or_else(|_| {
            eprintln!("Installing OpenCV in {}.", folder.display());
            let requirements = project::root().join("benches/requirements.txt");
            output(
                environment
                    .create()?
                    .pip_install(&["--requirement"])
                    .arg(requirements),
            )?;
            Self::in_python(&python)
        });
        opencv.context("cannot install OpenCV; name a Python that has it with --python")
    }

    fn in_python(python: &Path) -> Result<Self> {
        let answer = Command::new(python)
            .args(["-c", "import cv2; print(cv2.__version__)"])
            .stdin(Stdio::null())
            .output()?;
        ensure!(
            answer.status.success(),
            "{}",
            String::from_utf8_lossy(&answer.stderr).trim()
        );
        Ok(Self {
            python: python.to_owned(),
            version: String::from_utf8(answer.stdout)?.trim().to_owned(),
        })
    }

    /// Fails if twod differs from OpenCV at a place where the score's definition is on OpenCV's side.
    pub(super) fn run(&self, job: &Job<'_>) -> Result<Outcome> {
        let folder = tempfile::tempdir().context("cannot make a temporary folder")?;
        let write =
            |name: String, content: &[u8]| project::write(&folder.path().join(name), content);
        let mut sizes = Vec::new();
        for (index, picture) in [job.text].into_iter().chain(job.patterns).enumerate() {
            write(format!("{index}.rgb"), &picture.bytes)?;
            sizes.push([picture.width, picture.height]);
        }
        for (index, (_, matches)) in job.answers.iter().enumerate() {
            let numbers = matches
                .iter()
                .flat_map(|found| [found.pattern().index(), found.y(), found.x()]);
            let bytes: Vec<u8> = numbers
                .flat_map(|number| (number as u32).to_ne_bytes())
                .collect();
            write(format!("{index}.places"), &bytes)?;
        }
        let thresholds: Vec<f32> = job.answers.iter().map(|answer| answer.0).collect();
        let description = json!({"sizes": sizes, "grey": job.grey, "thresholds": thresholds, "rounds": job.rounds});
        write("job.json".to_owned(), description.to_string().as_bytes())?;

        let script = project::root().join("benches/opencv_peer.py");
        let result: Value = serde_json::from_str(&output(
            Command::new(&self.python).arg(script).arg(folder.path()),
        )?)?;
        let field = |name: &str| {
            result[name]
                .as_f64()
                .with_context(|| format!("OpenCV's result has no {name}"))
        };
        let wrong = field("wrong")?;
        ensure!(
            wrong == 0.0,
            "twod differs from OpenCV, and from the score's definition, at {wrong} places"
        );
        Ok(Outcome {
            text_seconds: field("text_seconds")?,
            seconds_per_pattern: field("pattern_seconds")? / job.patterns.len() as f64,
            agreed: field("agreed")? as u64,
            rounded: field("rounded")? as u64,
        })
    }
}
