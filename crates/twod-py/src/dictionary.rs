//! A dictionary that Python's threads share.

use std::path::{Path, PathBuf};
use std::sync::{PoisonError, RwLock};

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;
use twod_image::internal::{Chunk, Observer, Report};
use twod_image::{Error, ImageDictionary, Search};

use crate::errors::{Failure, messages};
use crate::options::{self, Options};
use crate::patterns::{self, Pattern, PatternOrPath};
use crate::records::{self, Collector, RecordsTuple};
use crate::search::{Counter, Rectangle, Scope, region_of, with_scratch};
use crate::source::{Bytes, Source};
use crate::threads::{self, Effort};

type Pair = (usize, usize);

/// Patterns are compressed with rayon, however few they are.
const ENCODING: Effort = Effort::Long(None);

/// Its lock is only ever taken without the interpreter's, so the two cannot deadlock.
#[pyclass(frozen, module = "twod_search._native")]
pub(crate) struct Dictionary {
    shared: RwLock<ImageDictionary>,
    /// It also limits the matches that one search returns.
    memory_limit: u64,
}

#[pymethods]
impl Dictionary {
    #[staticmethod]
    fn build(
        py: Python<'_>,
        saved: Vec<Source<'_>>,
        patterns: Vec<PatternOrPath<'_>>,
        options: Options<'_>,
    ) -> PyResult<(Self, Vec<String>)> {
        let builder = options::reading(&options)?.choices(options::choices(&options)?);
        let dictionary = patterns::build(py, builder, &saved, &patterns)?;
        let warnings = messages(dictionary.warnings());
        Ok((Self::new(dictionary, &options)?, warnings))
    }

    #[staticmethod]
    fn restore(py: Python<'_>, snapshot: &[u8], options: Options<'_>) -> PyResult<Self> {
        let builder = options::reading(&options)?;
        let restored = threads::run(py, Effort::Brief, || builder.restore(snapshot))?;
        Self::new(restored.map_err(Failure::from)?, &options)
    }

    fn snapshot(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        let snapshot = self.read(py, ENCODING, ImageDictionary::snapshot)?;
        Ok(snapshot.map_err(Failure::from)?)
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<Vec<String>> {
        let saved = self.read(py, ENCODING, |dictionary| {
            dictionary.save(&path)?;
            Ok(messages(dictionary.default_limit_warning(&path).as_slice()))
        })?;
        saved.map_err(|error| Failure::Library(error).into_exception(py, &[&path]))
    }

    fn to_bytes(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        let mut bytes = Vec::new();
        let written = self.read(py, ENCODING, |dictionary| dictionary.write(&mut bytes))?;
        written.map_err(Failure::from)?;
        Ok(bytes)
    }

    fn find<'py>(
        &self,
        py: Python<'py>,
        source: Source<'_>,
        scope: Scope,
    ) -> PyResult<RecordsTuple<'py>> {
        let input = source.input()?;
        self.collect(py, &source, scope, |mut search, observer, report| {
            search.run(input, observer, report)
        })
    }

    fn count(
        &self,
        py: Python<'_>,
        source: Source<'_>,
        scope: Scope,
    ) -> PyResult<(u64, Vec<String>)> {
        let input = source.input()?;
        self.search(py, &source, scope, |_, mut search| {
            let mut report = Report::default();
            search.run(input, &mut Counter, &mut report)?;
            Ok((report.totals.matches, messages(&report.warnings)))
        })
    }

    /// The rows above and below, and the columns left and right.
    fn halo(&self, py: Python<'_>) -> PyResult<(Pair, Pair)> {
        let halo = self.read(py, Effort::Long(Some(1)), ImageDictionary::halo)?;
        let halo = halo.map_err(Failure::from)?;
        Ok(((halo.before.1, halo.after.1), (halo.before.0, halo.after.0)))
    }

    fn candidates<'py>(
        &self,
        py: Python<'py>,
        source: Source<'_>,
        part: (Pair, Rectangle),
        scope: Scope,
    ) -> PyResult<RecordsTuple<'py>> {
        let Source::Array(array) = &source else {
            return Err(PyTypeError::new_err("a chunk must be an array"));
        };
        let chunk = Chunk {
            image: array.image()?,
            origin: part.0,
            owned: region_of(part.1),
        };
        self.collect(py, &source, scope, |mut search, observer, report| {
            search.run_chunk(chunk, observer, report)
        })
    }

    fn choose<'py>(
        &self,
        py: Python<'py>,
        candidates: Bytes<'_>,
        scope: Scope,
    ) -> PyResult<RecordsTuple<'py>> {
        let candidates = candidates.as_slice()?;
        let records = self.read(py, Effort::Brief, |dictionary| {
            let search = scope.search(dictionary, Effort::Brief);
            // The result is no larger than the candidates, which are already held.
            let mut collector = Collector::new(u64::MAX);
            let _ = collector.hits(0, &search.choose(records::read(candidates)));
            collector.finish(dictionary, Vec::new())
        })??;
        Ok(records.into_tuple(py))
    }

    fn add(&self, py: Python<'_>, pattern: Pattern<'_>) -> PyResult<(u64, Vec<String>)> {
        let (name, input) = (pattern.name.clone(), pattern.input()?);
        let added = self.write(py, |dictionary| {
            let known = dictionary.warnings().len();
            let id = dictionary.insert(name, input)?;
            Ok((id.as_u64(), messages(&dictionary.warnings()[known..])))
        })?;
        let path = pattern.source.path();
        added.map_err(|error| Failure::Library(error).into_exception(py, path.as_slice()))
    }

    fn remove(&self, py: Python<'_>, name: PyBackedBytes) -> PyResult<bool> {
        self.write(py, |dictionary| dictionary.remove(&name[..]))
    }

    fn contains(&self, py: Python<'_>, name: &[u8]) -> PyResult<bool> {
        self.read(py, Effort::Brief, |dictionary| {
            dictionary.id_of(name).is_some()
        })
    }

    fn names<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyBytes>>> {
        let names: Vec<_> = self.read(py, Effort::Brief, |dictionary| {
            dictionary.names().map(|(_, name)| name.clone()).collect()
        })?;
        Ok((names.iter().map(|name| PyBytes::new(py, name.as_bytes()))).collect())
    }

    fn options<'py>(&self, py: Python<'py>) -> PyResult<Options<'py>> {
        let rules = self.read(py, Effort::Brief, |dictionary| dictionary.rules().clone())?;
        options::of_rules(py, &rules)
    }

    fn largest_size(&self, py: Python<'_>) -> PyResult<Pair> {
        self.read(py, Effort::Brief, ImageDictionary::largest_size)
    }

    fn __len__(&self, py: Python<'_>) -> PyResult<usize> {
        self.read(py, Effort::Brief, ImageDictionary::len)
    }
}

impl Dictionary {
    fn new(dictionary: ImageDictionary, options: &Options<'_>) -> PyResult<Self> {
        Ok(Self {
            shared: RwLock::new(dictionary),
            memory_limit: options::memory_limit(options)?,
        })
    }

    fn read<R: Send>(
        &self,
        py: Python<'_>,
        effort: Effort,
        work: impl FnOnce(&ImageDictionary) -> R + Send,
    ) -> PyResult<R> {
        threads::run(py, effort, || {
            work(&self.shared.read().unwrap_or_else(PoisonError::into_inner))
        })
    }

    /// A change waits for the searches that are running, and is never interrupted half way.
    fn write<R: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut ImageDictionary) -> R + Send,
    ) -> PyResult<R> {
        threads::run(py, Effort::Brief, || {
            work(&mut self.shared.write().unwrap_or_else(PoisonError::into_inner))
        })
    }

    /// Runs `work`, which searches `source`, on as many threads as suit it.
    fn search<R: Send>(
        &self,
        py: Python<'_>,
        source: &Source<'_>,
        scope: Scope,
        work: impl FnOnce(&ImageDictionary, Search<'_>) -> Result<R, Failure> + Send,
    ) -> PyResult<R> {
        let effort = scope.effort(source.cells());
        let searched = with_scratch(|scratch| {
            self.read(py, effort, |dictionary| {
                work(
                    dictionary,
                    scope.search(dictionary, effort).scratch(scratch),
                )
            })
        })?;
        let path: Option<&Path> = source.path();
        searched.map_err(|failure| failure.into_exception(py, path.as_slice()))
    }

    /// The matches that `run` reports. They are named under the lock, before any can be removed.
    fn collect<'py>(
        &self,
        py: Python<'py>,
        source: &Source<'_>,
        scope: Scope,
        run: impl FnOnce(Search<'_>, &mut dyn Observer, &mut Report) -> Result<(), Error> + Send,
    ) -> PyResult<RecordsTuple<'py>> {
        let records = self.search(py, source, scope, |dictionary, search| {
            let (mut collector, mut report) =
                (Collector::new(self.memory_limit), Report::default());
            run(search, &mut collector, &mut report)?;
            collector.finish(dictionary, messages(&report.warnings))
        })?;
        Ok(records.into_tuple(py))
    }
}
