//! Icons and cursors.

#![no_main]

use libfuzzer_sys::{Corpus, fuzz_target};
use twod_fuzz::reading::check;
use twod_io::Format;

fuzz_target!(|file: &[u8]| -> Corpus { check(file, &["file.ico"], &[Format::Ico]) });
