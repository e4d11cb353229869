//! The run-length and LZ78 files of `twod compress`.

#![no_main]

use libfuzzer_sys::{Corpus, fuzz_mutator, fuzz_target};
use twod_fuzz::checksums::repair_compressed;
use twod_fuzz::mutation::mutate_and;
use twod_fuzz::reading::check;
use twod_io::Format;

fuzz_target!(|file: &[u8]| -> Corpus {
    check(file, &["file"], &[Format::TwodRle, Format::TwodLz78])
});

fuzz_mutator!(
    |buffer: &mut [u8], len: usize, max_len: usize, _seed: u32| {
        mutate_and(repair_compressed, buffer, len, max_len)
    }
);
