//! From a file's contents to its bytes.

use std::io::{self, Write};

use flate2::Compression;
use flate2::write::DeflateEncoder;
use rayon::prelude::*;
use twod_grid::PatternId;

use super::contents::SavedDictionary;
use super::error::Cause;
use super::fields::Fields;
use super::layout::*;
use super::pattern::SavedPattern;

/// The cells that end a section of patterns. Sections are compressed in parallel; at 32 times
/// deflate's window, cutting them apart costs little size.
const SECTION_BYTES: usize = 1 << 20;

pub(super) fn encode(saved: &SavedDictionary) -> Result<Vec<u8>, Cause> {
    if saved.next_id > MAX_NEXT_ID {
        return Err(Cause::IdsSpent(saved.next_id));
    }
    let (mut groups, mut room) = (Vec::<Vec<_>>::new(), 0);
    for entry in saved.iter() {
        match groups.last_mut() {
            Some(group) if room > 0 => group.push(entry),
            _ => {
                groups.push(vec![entry]);
                room = SECTION_BYTES;
            }
        }
        room = room.saturating_sub(entry.1.cells.len() + entry.1.name.len());
    }
    let sections: io::Result<Vec<_>> = groups.par_iter().map(|group| patterns(group)).collect();

    let mut body = Vec::new();
    put_section(&mut body, HEAD, &head(saved));
    if saved.required.iter().len() > 0 {
        let mut required = Vec::new();
        put_fields(&mut required, &saved.required);
        put_section(&mut body, REQUIRED, &required);
    }
    for section in sections? {
        put_section(&mut body, PATTERNS, &section);
    }
    let len = (HEADER_BYTES + body.len() + CHECKSUM_BYTES) as u64;
    let mut file = [
        &MAGIC[..],
        &VERSION.to_le_bytes(),
        &len.to_le_bytes(),
        &body,
    ]
    .concat();
    file.extend(crc32fast::hash(&file).to_le_bytes());
    Ok(file)
}

fn head(saved: &SavedDictionary) -> Vec<u8> {
    let options = &saved.options;
    let mut out = vec![
        code(&PROFILES, options.profile),
        code(&ENGINES, options.engine),
        code(&SYMMETRIES, options.symmetries),
    ];
    put_number(&mut out, options.mismatches.into());
    put_number(&mut out, saved.next_id);
    put_number(&mut out, saved.len() as u64);
    put_fields(&mut out, &saved.fields);
    out
}

fn code<T: PartialEq>(values: &[T], value: T) -> u8 {
    let place = values.iter().position(|known| *known == value);
    place.expect("every value of an option has a code") as u8
}

fn patterns(group: &[(PatternId, &SavedPattern)]) -> io::Result<Vec<u8>> {
    let mut records = Vec::new();
    for &(id, pattern) in group {
        put_number(&mut records, id.as_u64());
        put_bytes(&mut records, &pattern.name);
        put_fields(&mut records, &pattern.fields);
        put_number(&mut records, pattern.width as u64);
        put_number(&mut records, pattern.height as u64);
        records.extend([
            pattern.cell_bytes as u8,
            u8::from(pattern.fixed.is_some()) * MASKED,
        ]);
        records.extend_from_slice(&pattern.cells);
        if let Some(fixed) = &pattern.fixed {
            let pack = |eight: &[bool]| {
                eight
                    .iter()
                    .rfold(0, |byte, &bit| byte << 1 | u8::from(bit))
            };
            records.extend(fixed.cells().chunks(8).map(pack));
        }
    }
    let mut out = Vec::new();
    put_number(&mut out, records.len() as u64);
    let mut encoder = DeflateEncoder::new(out, Compression::default());
    encoder.write_all(&records)?;
    encoder.finish()
}

fn put_section(out: &mut Vec<u8>, tag: Tag, payload: &[u8]) {
    out.extend(tag);
    put_bytes(out, payload);
}

fn put_fields(out: &mut Vec<u8>, fields: &Fields) {
    put_number(out, fields.iter().len() as u64);
    for (key, value) in fields.iter() {
        put_bytes(out, key.as_bytes());
        put_bytes(out, value.as_bytes());
    }
}

fn put_bytes(out: &mut Vec<u8>, bytes: &[u8]) {
    put_number(out, bytes.len() as u64);
    out.extend_from_slice(bytes);
}

/// LEB128: seven bits a byte, lowest first, with the top bit set on all but the last.
fn put_number(out: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}
