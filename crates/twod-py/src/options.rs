//! Keyword arguments to and from the library's options. Their words are the program's.

use pyo3::conversion::FromPyObjectOwned;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use twod_cli::Choice;
use twod_image::internal::{Choices, Rules, Scales};
use twod_image::{Builder, ImageDictionary, ReadOptions, Wildcard};

/// The options that are set, by name.
pub(crate) type Options<'py> = Bound<'py, PyDict>;

#[derive(FromPyObject)]
enum TextOr<T> {
    Text(String),
    Other(T),
}

/// A size such as "4G", which is the value of the option `name`.
#[pyfunction]
pub(crate) fn parse_bytes(name: &str, text: &str) -> PyResult<u64> {
    twod_cli::parse_bytes(text).map_err(|cause| refusal(name, text, cause))
}

/// A builder with the options of reading.
pub(crate) fn reading(options: &Options<'_>) -> PyResult<Builder> {
    let is_stored = get(options, "stored_orientation")?.unwrap_or(false);
    let mut read = ReadOptions::new().stored_orientation(is_stored);
    read = word(options, "text_format")?.map_or(read, |format| read.text_format(format));
    read = word(options, "labels")?.map_or(read, |labels| read.labels(labels));
    read = word(options, "decimal")?.map_or(read, |mark| read.decimal_mark(mark));
    read = get(options, "empty_cell")?.map_or(read, |number| read.empty_cell(number));
    let builder = ImageDictionary::builder().read_options(read);
    Ok(builder.memory_limit(memory_limit(options)?))
}

pub(crate) fn memory_limit(options: &Options<'_>) -> PyResult<u64> {
    Ok(get(options, "memory_limit")?.unwrap_or(twod_io::DEFAULT_MEMORY_LIMIT))
}

/// The options that say what counts as a match.
pub(crate) fn choices(options: &Options<'_>) -> PyResult<Choices> {
    let scales = get(options, "scale")?.map(|scale| match scale {
        TextOr::Text(text) => text.parse().map_err(|cause| refusal("scale", &text, cause)),
        TextOr::Other(factors) => Ok(Scales::Listed(factors)),
    });
    let wildcard = |wildcard: TextOr<i64>| match wildcard {
        TextOr::Text(text) => (text.parse()).map_err(|cause| refusal("wildcard", &text, cause)),
        TextOr::Other(number) => Ok(Wildcard::Number(number)),
    };
    let wildcards = get::<Vec<_>>(options, "wildcard")?
        .map(|wildcards| wildcards.into_iter().map(wildcard).collect());
    Ok(Choices {
        alpha: word(options, "alpha")?,
        wildcards: wildcards.transpose()?,
        odd_alive: get(options, "odd_alive")?,
        mismatches: get(options, "mismatches")?,
        symmetries: word(options, "symmetries")?,
        tolerance: get(options, "tolerance")?.map(Some),
        score: get(options, "score")?.map(Some),
        grey: get(options, "grey")?,
        similar: get(options, "similar")?,
        scales: scales.transpose()?,
        best: get(options, "best")?,
        profile: word(options, "profile")?,
        engine: word(options, "engine")?,
        ignores_stored: get(options, "ignore_stored")?.unwrap_or(false),
    })
}

/// The keyword arguments that choose these rules.
pub(crate) fn of_rules<'py>(py: Python<'py>, rules: &Rules) -> PyResult<Options<'py>> {
    let options = PyDict::new(py);
    options.set_item("similar", rules.similar)?;
    options.set_item("tolerance", rules.tolerance)?;
    options.set_item("score", rules.score.map(as_typed))?;
    options.set_item("mismatches", rules.mismatches)?;
    options.set_item("grey", rules.grey)?;
    match &rules.scales {
        Scales::Own => options.set_item("scale", (1.0,))?,
        Scales::Auto => options.set_item("scale", "auto")?,
        Scales::Listed(factors) => {
            let factors = factors.iter().copied().map(as_typed);
            options.set_item("scale", PyTuple::new(py, factors)?)?;
        }
    }
    options.set_item("best", rules.best)?;
    options.set_item("symmetries", rules.symmetries.word())?;
    options.set_item("alpha", rules.alpha.word())?;
    let wildcards = rules.wildcards.iter().map(Wildcard::to_string);
    options.set_item("wildcard", PyTuple::new(py, wildcards)?)?;
    options.set_item("odd_alive", rules.odd_alive)?;
    options.set_item("profile", rules.profile.word())?;
    options.set_item("engine", rules.engine.word())?;
    Ok(options)
}

/// The shortest decimal that rounds to `number`, so that a scale of 0.8 equals Python's 0.8.
pub(crate) fn as_typed(number: f32) -> f64 {
    match number.fract() == 0.0 {
        true => number.into(),
        false => number.to_string().parse().unwrap_or(number.into()),
    }
}

fn get<'py, T: FromPyObjectOwned<'py>>(options: &Options<'py>, name: &str) -> PyResult<Option<T>> {
    let value = options.get_item(name)?;
    (value.map(|value| value.extract().map_err(Into::into))).transpose()
}

fn word<T: Choice>(options: &Options<'_>, name: &str) -> PyResult<Option<T>> {
    let choose = |text: String| {
        T::of_word(&text).ok_or_else(|| {
            let words: Vec<_> = (T::CHOICES.iter().map(|one| format!("'{}'", one.1))).collect();
            refusal(
                name,
                &text,
                &format!("expected one of {}", words.join(", ")),
            )
        })
    };
    get(options, name)?.map(choose).transpose()
}

fn refusal(name: &str, text: &str, cause: &str) -> PyErr {
    PyValueError::new_err(format!("{name} is '{}': {cause}", text.escape_debug()))
}
