//! A picture as Python lends it: a path, a file's bytes, or an array.

use std::io::Cursor;
use std::path::{Path, PathBuf};

use numpy::PyReadonlyArray1;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::pybacked::{PyBackedBytes, PyBackedStr};
use pyo3::types::PyTuple;
use twod_image::internal::{ArrayFormat, Sample};
use twod_image::{Image, Input, Name, Strides};

use crate::errors::Failure;

/// A NumPy array of bytes, which is borrowed for as long as this lives.
pub(crate) type Bytes<'py> = PyReadonlyArray1<'py, u8>;

pub(crate) enum Source<'py> {
    Path(PathBuf),
    Encoded(Name, PyBackedBytes),
    Array(Array<'py>),
}

pub(crate) struct Array<'py> {
    /// From the lowest address of an element to the highest.
    memory: Bytes<'py>,
    size: (usize, usize),
    format: ArrayFormat,
    strides: Strides,
}

impl<'py> FromPyObject<'_, 'py> for Source<'py> {
    type Error = PyErr;

    fn extract(source: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        match source.cast::<PyTuple>().map(|tuple| tuple.len()) {
            Err(_) => Ok(Self::Path(source.extract()?)),
            Ok(2) => {
                let (name, bytes): (PathBuf, _) = source.extract()?;
                Ok(Self::Encoded(name.into(), bytes))
            }
            Ok(_) => Ok(Self::Array(source.extract()?)),
        }
    }
}

impl<'py> FromPyObject<'_, 'py> for Array<'py> {
    type Error = PyErr;

    fn extract(array: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let (memory, first, shape, strides, dtype, order, is_picture) = array.extract()?;
        let ((height, width, channels), (row, pixel, channel)) = (shape, strides);
        let (dtype, order): (PyBackedStr, PyBackedStr) = (dtype, order);
        let other_order = if cfg!(target_endian = "big") {
            '<'
        } else {
            '>'
        };
        Ok(Self {
            memory,
            size: (width, height),
            format: ArrayFormat {
                sample: sample_of(&dtype)?,
                is_swapped: dtype.starts_with(other_order),
                channels,
                is_bgr: order.starts_with('b'),
                is_padded: order.ends_with('x'),
                is_picture,
            },
            strides: Strides {
                first,
                row,
                pixel,
                channel,
            },
        })
    }
}

/// The sample that a dtype's `str`, such as `<u2`, stands for.
fn sample_of(dtype: &str) -> PyResult<Sample> {
    Ok(match dtype.get(1..).unwrap_or_default() {
        "b1" => Sample::ByteFlag,
        "u1" => Sample::U8,
        "u2" => Sample::U16,
        "u4" => Sample::U32,
        "u8" => Sample::U64,
        "i1" => Sample::I8,
        "i2" => Sample::I16,
        "i4" => Sample::I32,
        "i8" => Sample::I64,
        "f4" => Sample::F32,
        "f8" => Sample::F64,
        "U1" => Sample::Character,
        _ => {
            return Err(PyTypeError::new_err(format!(
                "no cell has the dtype {dtype}"
            )));
        }
    })
}

impl Array<'_> {
    pub(crate) fn size(&self) -> (usize, usize) {
        self.size
    }

    pub(crate) fn image(&self) -> PyResult<Image<'_>> {
        let image = Image::of_array(
            self.memory.as_slice()?,
            self.size,
            self.format,
            self.strides,
        );
        Ok(image.map_err(Failure::from)?)
    }
}

impl Source<'_> {
    /// What the library reads. It needs no interpreter.
    pub(crate) fn input(&self) -> PyResult<Input<'_>> {
        Ok(match self {
            Self::Path(path) => path.into(),
            Self::Encoded(name, bytes) => {
                let bytes = Python::attach(|py| bytes.clone_ref(py));
                Input::reader(Cursor::new(bytes), name)
            }
            Self::Array(array) => array.image()?.into(),
        })
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        match self {
            Self::Path(path) => Some(path),
            _ => None,
        }
    }

    /// The number of cells, if it is known without decoding.
    pub(crate) fn cells(&self) -> Option<usize> {
        match self {
            Self::Array(array) => array.size.0.checked_mul(array.size.1),
            _ => None,
        }
    }
}
