//! NumPy's archives of arrays.

#![no_main]

use libfuzzer_sys::{Corpus, fuzz_mutator, fuzz_target};
use twod_fuzz::checksums::repair_zip;
use twod_fuzz::mutation::mutate_and;
use twod_fuzz::reading::check;
use twod_io::Format;

fuzz_target!(|file: &[u8]| -> Corpus { check(file, &["file.npz"], &[Format::Npz]) });

fuzz_mutator!(
    |buffer: &mut [u8], len: usize, max_len: usize, _seed: u32| {
        mutate_and(repair_zip, buffer, len, max_len)
    }
);
