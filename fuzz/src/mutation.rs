//! The steps that the custom mutators are made of.

use libfuzzer_sys::fuzzer_mutate;

/// How much one mutation may add to a part of a file.
const MAX_GROWTH: usize = 64;

/// Mutates `buffer[..len]` as libFuzzer would, calls `repair` on it, and returns its new length.
pub fn mutate_and(repair: fn(&mut [u8]), buffer: &mut [u8], len: usize, max_len: usize) -> usize {
    let len = fuzzer_mutate(buffer, len, max_len);
    repair(&mut buffer[..len]);
    len
}

/// A part of a file after one of libFuzzer's mutations.
pub(crate) fn mutated(mut bytes: Vec<u8>) -> Vec<u8> {
    let len = bytes.len();
    bytes.resize(len + MAX_GROWTH, 0);
    let len = fuzzer_mutate(&mut bytes, len, len + MAX_GROWTH);
    bytes.truncate(len);
    bytes
}

/// Copies `file` to the start of `buffer` and returns its length, if there is one and it fits.
pub(crate) fn replace_if_it_fits(buffer: &mut [u8], file: Option<Vec<u8>>) -> Option<usize> {
    let file = file?;
    buffer.get_mut(..file.len())?.copy_from_slice(&file);
    Some(file.len())
}
