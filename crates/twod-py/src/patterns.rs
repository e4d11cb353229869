//! The patterns that Python gives, on their way into a builder.

use std::path::{Path, PathBuf};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyTuple;
use twod::Grid;
use twod_image::internal;
use twod_image::{Builder, Error, ImageDictionary, Input, Name, Tiling};

use crate::errors::Failure;
use crate::source::{Bytes, Source};
use crate::threads::{self, Effort};

/// One pattern, or a sheet of them, under a name.
pub(crate) struct Pattern<'py> {
    pub(crate) name: Name,
    pub(crate) source: Source<'py>,
    tiling: Option<Tiling>,
    /// For each cell of an array, 0 if it matches anything.
    fixed: Option<Bytes<'py>>,
}

pub(crate) enum PatternOrPath<'py> {
    Pattern(Pattern<'py>),
    /// A file or a folder, whose patterns are named by their paths.
    Path(PathBuf),
}

/// A call on a builder, which needs no interpreter.
enum Step<'a> {
    /// Paths that follow one another, whose files are decoded side by side.
    Paths(Vec<internal::Source>),
    Saved(Name, &'a [u8]),
    Pattern(Name, Input<'a>, Option<Tiling>),
}

impl<'py> FromPyObject<'_, 'py> for Pattern<'py> {
    type Error = PyErr;

    fn extract(pattern: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let (name, source, tiling, fixed): (PyBackedBytes, _, Option<_>, _) = pattern.extract()?;
        let tiles = |(width, height, margin, spacing)| {
            Tiling::new(width, height).margin(margin).spacing(spacing)
        };
        Ok(Self {
            name: name[..].into(),
            source,
            tiling: tiling.map(tiles),
            fixed,
        })
    }
}

impl<'py> FromPyObject<'_, 'py> for PatternOrPath<'py> {
    type Error = PyErr;

    fn extract(item: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        match item.is_instance_of::<PyTuple>() {
            true => item.extract().map(Self::Pattern),
            false => item.extract().map(Self::Path),
        }
    }
}

impl Pattern<'_> {
    pub(crate) fn input(&self) -> PyResult<Input<'_>> {
        let input = self.source.input()?;
        let (Some(fixed), Source::Array(array)) = (&self.fixed, &self.source) else {
            return Ok(input);
        };
        let (width, height) = array.size();
        let fixed = fixed.as_slice()?.iter().map(|&flag| flag != 0).collect();
        let fixed = Grid::new(fixed, width, height)
            .map_err(|error| PyValueError::new_err(format!("{}: its mask: {error}", self.name)))?;
        Ok(input.with_mask(fixed))
    }
}

/// The dictionary of the patterns of `saved`, and then of `patterns`.
pub(crate) fn build(
    py: Python<'_>,
    builder: Builder,
    saved: &[Source<'_>],
    patterns: &[PatternOrPath<'_>],
) -> PyResult<ImageDictionary> {
    let (mut steps, mut paths) = (Vec::new(), Vec::<&Path>::new());
    let mut cells = saved.is_empty().then_some(0_usize);
    for source in saved {
        paths.extend(source.path());
        match source {
            Source::Path(path) => push_path(&mut steps, internal::Source::Dictionary(path.clone())),
            Source::Encoded(name, bytes) => steps.push(Step::Saved(name.clone(), bytes)),
            Source::Array(_) => return Err(PyValueError::new_err("an array is not a dictionary")),
        }
    }
    for item in patterns {
        match item {
            PatternOrPath::Path(path) => {
                push_path(&mut steps, internal::Source::Path(path.clone()));
                paths.push(path);
                cells = None;
            }
            PatternOrPath::Pattern(pattern) => {
                steps.push(Step::Pattern(
                    pattern.name.clone(),
                    pattern.input()?,
                    pattern.tiling,
                ));
                paths.extend(pattern.source.path());
                cells = cells.and_then(|cells| cells.checked_add(pattern.source.cells()?));
            }
        }
    }
    let built = threads::run(py, Effort::of(cells, None), || {
        steps.into_iter().try_fold(builder, apply)?.build()
    })?;
    built.map_err(|error| Failure::from(error).into_exception(py, &paths))
}

fn push_path(steps: &mut Vec<Step<'_>>, path: internal::Source) {
    match steps.last_mut() {
        Some(Step::Paths(paths)) => paths.push(path),
        _ => steps.push(Step::Paths(vec![path])),
    }
}

fn apply(builder: Builder, step: Step<'_>) -> Result<Builder, Error> {
    match step {
        Step::Paths(paths) => builder.sources(&paths, &()),
        Step::Saved(name, bytes) => builder.saved_as(bytes, name),
        Step::Pattern(name, input, None) => builder.pattern(name, input),
        Step::Pattern(name, input, Some(tiling)) => builder.sheet(name, input, tiling),
    }
}
