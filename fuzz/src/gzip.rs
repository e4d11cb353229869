//! Mutating the file inside a gzip wrapper.

use std::io::{Read, Write};

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use libfuzzer_sys::fuzzer_mutate;

use crate::mutation::{mutated, replace_if_it_fits};

/// The first bytes of gzip data.
pub const SIGNATURE: &[u8] = b"\x1f\x8b";
/// Twice the 64 KiB after which a reader no longer knows the length of its input.
const MAX_EXPANDED_BYTES: u64 = 128 << 10;

/// Mutates `buffer[..len]` and returns its new length. One mutant in four has its bytes changed as
/// they lie. In the others the contents change, and are compressed again.
pub fn mutate(buffer: &mut [u8], len: usize, max_len: usize, seed: u32) -> usize {
    let rebuilt = (!seed.is_multiple_of(4)).then(|| with_mutated_contents(&buffer[..len]));
    replace_if_it_fits(&mut buffer[..max_len], rebuilt.flatten())
        .unwrap_or_else(|| fuzzer_mutate(buffer, len, max_len))
}

fn with_mutated_contents(file: &[u8]) -> Option<Vec<u8>> {
    let mut contents = Vec::new();
    let mut decoder = GzDecoder::new(file).take(MAX_EXPANDED_BYTES);
    decoder.read_to_end(&mut contents).ok()?;
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(&mutated(contents)).ok()?;
    encoder.finish().ok()
}
