//! Files inside gzip, which their readers get as a pipe of unknown length.

#![no_main]

use libfuzzer_sys::{Corpus, fuzz_mutator, fuzz_target};
use twod_fuzz::gzip;
use twod_fuzz::reading::check;
use twod_io::Format::{Bmp, Csv, Gif, Life, Npy, Png, Pnm, Text, Tiff};

fuzz_target!(|file: &[u8]| -> Corpus {
    if !file.starts_with(gzip::SIGNATURE) {
        return Corpus::Reject;
    }
    check(
        file,
        &["file.gz", "file.csv.gz"],
        &[Bmp, Csv, Gif, Life, Npy, Png, Pnm, Text, Tiff],
    )
});

fuzz_mutator!(|buffer: &mut [u8], len: usize, max_len: usize, seed: u32| {
    gzip::mutate(buffer, len, max_len, seed)
});
