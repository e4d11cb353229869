//! Mutating a saved dictionary so that its lengths, compression and checksum stay right.

use std::io::{Read, Write};

use flate2::Compression;
use flate2::read::DeflateDecoder;
use flate2::write::DeflateEncoder;

use crate::checksums::CRC_BYTES;
use crate::mutation::{mutate_and, mutated, replace_if_it_fits};

/// The magic number and the version, which the file's length follows.
const LENGTH_AT: usize = 16;
const HEADER_BYTES: usize = LENGTH_AT + 8;
/// The tag of a section whose payload is compressed.
const PATTERNS: &[u8] = b"PATS";

/// Mutates `buffer[..len]` and returns its new length. One mutant in four has its bytes changed as
/// they lie. In the others the contents of one section change, and the file is put together again.
pub fn mutate(buffer: &mut [u8], len: usize, max_len: usize, seed: u32) -> usize {
    let rebuilt = match seed % 4 {
        0 => None,
        _ => with_mutated_section(&buffer[..len], seed as usize / 4),
    };
    replace_if_it_fits(&mut buffer[..max_len], rebuilt)
        .unwrap_or_else(|| mutate_and(repair, buffer, len, max_len))
}

/// Sets the file's length and checksum.
fn repair(file: &mut [u8]) {
    let len = file.len();
    if len >= HEADER_BYTES + CRC_BYTES {
        file[LENGTH_AT..HEADER_BYTES].copy_from_slice(&(len as u64).to_le_bytes());
        let (contents, checksum) = file.split_at_mut(len - CRC_BYTES);
        checksum.copy_from_slice(&crc32fast::hash(contents).to_le_bytes());
    }
}

/// `None` if the file cannot be taken apart.
fn with_mutated_section(file: &[u8], choice: usize) -> Option<Vec<u8>> {
    let mut rest = file.get(HEADER_BYTES..file.len().checked_sub(CRC_BYTES)?)?;
    let mut sections = Vec::new();
    while !rest.is_empty() {
        let (tag, len) = (rest.split_off(..4)?, take_number(&mut rest)?);
        sections.push((tag, rest.split_off(..len)?.to_vec()));
    }
    let chosen = choice.checked_rem(sections.len())?;
    let (tag, payload) = &mut sections[chosen];
    *payload = match *tag {
        PATTERNS => deflated(&mutated(inflated(payload)?))?,
        _ => mutated(payload.clone()),
    };

    let mut file = file[..HEADER_BYTES].to_vec();
    for (tag, payload) in sections {
        file.extend([tag, &number(payload.len()), &payload].concat());
    }
    file.extend([0; CRC_BYTES]);
    repair(&mut file);
    Some(file)
}

/// The records in the payload of a section of patterns.
fn inflated(mut payload: &[u8]) -> Option<Vec<u8>> {
    take_number(&mut payload)?;
    let mut records = Vec::new();
    let mut decoder = DeflateDecoder::new(payload);
    decoder.read_to_end(&mut records).ok()?;
    Some(records)
}

fn deflated(records: &[u8]) -> Option<Vec<u8>> {
    let mut encoder = DeflateEncoder::new(number(records.len()), Compression::none());
    encoder.write_all(records).ok()?;
    encoder.finish().ok()
}

/// Reads an unsigned LEB128 number.
fn take_number(bytes: &mut &[u8]) -> Option<usize> {
    let last = bytes.iter().position(|&byte| byte < 0x80)?;
    let digits = bytes.split_off(..=last)?.iter();
    Some(digits.rfold(0, |value, &byte| value << 7 | usize::from(byte & 0x7f)))
}

/// `value` in unsigned LEB128.
fn number(mut value: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    while value >= 0x80 {
        bytes.push(value as u8 | 0x80);
        value >>= 7;
    }
    bytes.push(value as u8);
    bytes
}
