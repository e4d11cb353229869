//! `twod_search._native`: converts Python's values for `twod-image`, and its results back.
//!
//! The Python package above it checks each argument first, and `_native.pyi` describes the tuples
//! that pass between the two. Neither holds a rule of matching.

#![cfg(feature = "extension")]
#![forbid(unsafe_code)]

mod dictionary;
mod drawing;
mod errors;
mod options;
mod patterns;
mod records;
mod search;
mod source;
mod threads;

use std::ffi::OsString;

use pyo3::prelude::*;

/// The exit status of a Rust program that panics.
const PANIC_STATUS: u8 = 101;

/// Runs the `twod` program, and gives its exit status.
#[pyfunction]
fn run_program(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| std::panic::catch_unwind(|| twod_cli::main(arguments)).unwrap_or(PANIC_STATUS))
}

// The list of idle threads is locked only under the interpreter's lock, which makes fork() safe.
#[pymodule(gil_used = true)]
mod _native {
    #[pymodule_export]
    use super::run_program;
    #[pymodule_export]
    use crate::dictionary::Dictionary;
    #[pymodule_export]
    use crate::drawing::{draw, encode_png};
    #[pymodule_export]
    use crate::options::parse_bytes;
    #[pymodule_export]
    use crate::threads::{forget_threads, stop_idle_threads};

    #[pymodule_export]
    const DEFAULT_MEMORY_LIMIT: u64 = twod_io::DEFAULT_MEMORY_LIMIT;
    #[pymodule_export]
    const LONGEST_TRANSFORM: usize = crate::records::LONGEST_TRANSFORM;
    #[pymodule_export]
    #[allow(non_upper_case_globals)]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}
