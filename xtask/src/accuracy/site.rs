//! A site's screenshots and targets, and the rule by which a box finds a target.

use std::path::{Path, PathBuf};
use std::{fmt, fs};

use anyhow::{Context, Result};
use serde_json::Value;

/// The most CSS pixels between the centres of a target and of the box that finds it.
const REACH: f64 = 3.0;

/// A pattern at a place: a target, or a reported box.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Object {
    /// The pattern's path under `needles`.
    pub(super) pattern: PathBuf,
    centre: [f64; 2],
}

impl Object {
    pub(super) fn new(pattern: PathBuf, [x, y, width, height]: [f64; 4]) -> Self {
        Self {
            pattern,
            centre: [x + width / 2.0, y + height / 2.0],
        }
    }
}

impl fmt::Display for Object {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [x, y] = self.centre;
        write!(f, "{} centred at {x:.0},{y:.0}", self.pattern.display())
    }
}

#[derive(Debug)]
pub(super) struct Screenshot {
    pub(super) file: String,
    /// Pixels for each CSS pixel.
    pub(super) scale: f64,
    pub(super) is_dark: bool,
    pub(super) targets: Vec<Object>,
}

impl Screenshot {
    fn from_json(shot: &Value) -> Option<Self> {
        let mut targets = Vec::new();
        for (pattern, rectangles) in shot["needles"].as_object()? {
            let rectangles: Vec<[f64; 4]> = serde_json::from_value(rectangles.clone()).ok()?;
            targets.extend(
                rectangles
                    .into_iter()
                    .map(|rectangle| Object::new(pattern.into(), rectangle)),
            );
        }
        Some(Self {
            file: shot["file"].as_str()?.to_owned(),
            scale: shot["scale"].as_f64()?,
            is_dark: shot["condition"].as_str()? == "dark",
            targets,
        })
    }
}

#[derive(Debug)]
pub(super) struct Site {
    pub(super) folder: PathBuf,
    pub(super) screenshots: Vec<Screenshot>,
}

impl Site {
    pub(super) fn read(folder: &Path) -> Result<Self> {
        let path = folder.join("truth.json");
        let read = || -> Result<Vec<Screenshot>> {
            let truth: Value = serde_json::from_slice(&fs::read(&path)?)?;
            let shots = truth["screenshots"]
                .as_array()
                .filter(|shots| !shots.is_empty());
            let shots = shots.context("it lists no screenshots")?.iter();
            let screenshots: Option<Vec<Screenshot>> = shots.map(Screenshot::from_json).collect();
            screenshots.context("each screenshot needs a file, a scale, a condition and needles")
        };
        let screenshots = read().with_context(|| format!("cannot read {}", path.display()))?;
        Ok(Self {
            folder: folder.to_owned(),
            screenshots,
        })
    }

    pub(super) fn name(&self) -> String {
        let name = self.folder.file_name().unwrap_or(self.folder.as_os_str());
        name.to_string_lossy().into_owned()
    }
}

/// How the boxes of one search compare with the targets.
#[derive(Debug)]
pub(super) struct Verdict {
    pub(super) found: usize,
    pub(super) missed: Vec<Object>,
    pub(super) false_boxes: Vec<Object>,
}

impl Verdict {
    pub(super) fn new(
        targets: Vec<Object>,
        boxes: impl Iterator<Item = Object>,
        scale: f64,
    ) -> Self {
        let mut verdict = Self {
            found: 0,
            missed: targets,
            false_boxes: Vec::new(),
        };
        for reported in boxes {
            let is_found = |target: &Object| {
                let [x, y] = [0, 1].map(|axis| target.centre[axis] - reported.centre[axis]);
                target.pattern == reported.pattern && x.hypot(y) <= REACH * scale
            };
            match verdict.missed.iter().position(is_found) {
                Some(index) => {
                    verdict.missed.remove(index);
                    verdict.found += 1;
                }
                None => verdict.false_boxes.push(reported),
            }
        }
        verdict
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_target_is_found_once_by_a_near_box_of_its_pattern() {
        let at = |pattern: &str, x: f64| Object::new(pattern.into(), [x, 0.0, 10.0, 10.0]);
        let boxes = [at("a", 6.0), at("a", 0.0), at("b", 50.0), at("a", 57.0)];
        let verdict = Verdict::new(
            vec![at("a", 0.0), at("a", 50.0)],
            boxes.iter().cloned(),
            2.0,
        );
        assert_eq!((verdict.found, verdict.missed), (1, vec![at("a", 50.0)]));
        assert_eq!(verdict.false_boxes, boxes[1..]);
    }

    #[test]
    fn a_damaged_truth_is_refused_by_name() {
        let folder = tempfile::tempdir().unwrap();
        for text in ["[", "{}", r#"{"screenshots": [{"file": "a.png"}]}"#] {
            fs::write(folder.path().join("truth.json"), text).unwrap();
            assert!(
                Site::read(folder.path())
                    .unwrap_err()
                    .to_string()
                    .contains("truth.json")
            );
        }
    }
}
