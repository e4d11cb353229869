//! Tables of numbers, under each name that changes how they are recognised.

#![no_main]

use libfuzzer_sys::{Corpus, fuzz_target};
use twod_fuzz::reading::check;
use twod_io::Format;

fuzz_target!(|file: &[u8]| -> Corpus {
    check(file, &["file.csv", "file", "file.txt"], &[Format::Csv])
});
