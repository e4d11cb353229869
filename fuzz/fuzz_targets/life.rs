//! Life RLE, and the lists of Life 1.05 and 1.06.

#![no_main]

use libfuzzer_sys::{Corpus, fuzz_target};
use twod_fuzz::reading::check;
use twod_io::Format;

fuzz_target!(|file: &[u8]| -> Corpus {
    check(
        file,
        &["file.rle"],
        &[Format::Life, Format::Life105, Format::Life106],
    )
});
