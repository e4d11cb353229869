//! Repairing the checksums of a mutated file, which would otherwise stop nearly every mutant before
//! the parser. Each function stops where the file no longer has its format's outline.

use crc32fast::Hasher;

pub(crate) const CRC_BYTES: usize = 4;

/// Repairs each chunk of one PNG, or of several that are joined.
pub fn repair_png(mut rest: &mut [u8]) {
    const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";
    loop {
        if rest.starts_with(SIGNATURE) {
            rest = &mut rest[SIGNATURE.len()..];
        }
        let Some((&mut len, chunk)) = rest.split_first_chunk_mut() else {
            return;
        };
        // The checksum covers the chunk's four-letter type and its data.
        let covered = 4 + u32::from_be_bytes(len) as usize;
        let Some((chunk, later)) = chunk.split_at_mut_checked(covered + CRC_BYTES) else {
            return;
        };
        let (contents, checksum) = chunk.split_at_mut(covered);
        checksum.copy_from_slice(&crc32fast::hash(contents).to_be_bytes());
        rest = later;
    }
}

/// Repairs each page of a file of `twod compress`. The body of a page that overruns the file, or
/// nearly ends it, is made to end with it, so that insertions and deletions survive.
pub fn repair_compressed(file: &mut [u8]) {
    const FILE_HEADER_BYTES: usize = 10;
    /// The length of the body is the last 8 of these.
    const PAGE_HEADER_BYTES: usize = 34;
    /// The flag for another page, and the checksum.
    const PAGE_TAIL_BYTES: usize = 1 + CRC_BYTES;

    let (mut hasher, mut hashed) = (Hasher::new(), 0);
    let mut body = FILE_HEADER_BYTES + PAGE_HEADER_BYTES;
    while let Some(room) = file.len().checked_sub(body + PAGE_TAIL_BYTES) {
        let field: &mut [u8; 8] = file[..body].last_chunk_mut().expect("a header is longer");
        let stated = u64::from_le_bytes(*field) as usize;
        let is_last = room.saturating_sub(stated) < PAGE_HEADER_BYTES + PAGE_TAIL_BYTES;
        let len = if is_last { room } else { stated };
        *field = (len as u64).to_le_bytes();

        let checksum = body + len + 1;
        hasher.update(&file[hashed..checksum]);
        hashed = checksum + CRC_BYTES;
        file[checksum..hashed].copy_from_slice(&hasher.clone().finalize().to_le_bytes());
        body = hashed + PAGE_HEADER_BYTES;
    }
}

/// Repairs the central directory's checksum of each member of a zip archive that is not compressed.
pub fn repair_zip(file: &mut [u8]) {
    const CHECKSUM_AT: usize = 16;
    for entry in 0..file.len() {
        if file[entry..].starts_with(b"PK\x01\x02")
            && let Some(checksum) = stored_member(file, entry).map(crc32fast::hash)
        {
            file[entry + CHECKSUM_AT..][..CRC_BYTES].copy_from_slice(&checksum.to_le_bytes());
        }
    }
}

/// The bytes of the member whose directory entry starts at `entry`, unless they are compressed.
fn stored_member(file: &[u8], entry: usize) -> Option<&[u8]> {
    let field = |at: usize, len: usize| {
        let bytes = file.get(at..at + len)?.iter();
        Some(bytes.rfold(0, |value, &byte| value << 8 | usize::from(byte)))
    };
    let (method, len) = (field(entry + 10, 2)?, field(entry + 20, 4)?);
    let header = field(entry + 42, 4)?;
    // The member's own header has 30 bytes, a name and extra fields.
    let start = header + 30 + field(header + 26, 2)? + field(header + 28, 2)?;
    file.get(start..start + len).filter(|_| method == 0)
}
