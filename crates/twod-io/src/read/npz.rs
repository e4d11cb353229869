//! NumPy's `.npz`: a zip archive whose arrays are pages. The `zip` crate lists the members.

use std::io::{self, BufReader, Read};
use std::sync::{Arc, Mutex, PoisonError};

use flate2::CrcReader;
use flate2::bufread::DeflateDecoder;
use zip::result::ZipError;
use zip::{CompressionMethod, ZipArchive};

use super::inflate::Inflated;
use super::{Pages, npy};
use crate::error::{Error, ErrorKind, Result};
use crate::input::{BLOCK, Input};
use crate::options::MemoryLimit;
use crate::page::Page;
use crate::warning::ReadWarning;

/// What the `zip` crate keeps for a member with a short name.
const BYTES_PER_ENTRY: usize = 512;

struct Npz {
    file: Arc<Mutex<Input>>,
    grids: std::vec::IntoIter<Member>,
    is_one_of_several: bool,
    has_unread_arrays: bool,
    memory: MemoryLimit,
}

#[derive(Clone, Copy)]
struct Member {
    offset: u64,
    stored_len: u64,
    is_deflated: bool,
    checksum: u32,
}

pub(super) fn open(input: Input, memory: MemoryLimit) -> Result<Box<dyn Pages>> {
    Ok(Box::new(find_grids(input, memory)?))
}

/// Fails as a foreign format if no array is a grid, and else gives the input back at its start.
pub(super) fn require_grid(input: Input, memory: MemoryLimit) -> Result<Input> {
    let file = find_grids(input, memory)?.file;
    let mut input = file
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .take_all();
    input.seek_to(0)?;
    Ok(input)
}

fn find_grids(mut input: Input, memory: MemoryLimit) -> Result<Npz> {
    input.make_seekable(memory)?;
    let members = list_members(&mut input, memory)?;
    let file = Arc::new(Mutex::new(input));
    let (mut grids, mut refusal) = (Vec::new(), None);
    for member in members {
        let mut array = member.open(&file);
        let header = match array.peek(6)? {
            b"\x93NUMPY" => npy::Header::read(&mut array),
            _ => Err(Error::unsupported("a member that is no array")),
        };
        match header {
            Ok(_) => grids.push(member),
            Err(error) if error.kind() == ErrorKind::Unsupported || error.is_foreign_format() => {
                refusal = refusal.or(Some(error))
            }
            Err(error) => return Err(error),
        }
    }
    match refusal {
        Some(error) if grids.is_empty() => {
            Err(error.at("no array is a grid").into_foreign_format())
        }
        _ => Ok(Npz {
            file,
            is_one_of_several: grids.len() > 1,
            has_unread_arrays: refusal.is_some(),
            grids: grids.into_iter(),
            memory,
        }),
    }
}

fn list_members(input: &mut Input, memory: MemoryLimit) -> Result<Vec<Member>> {
    memory.check(
        "the list of arrays",
        &[count_entries(input)?, BYTES_PER_ENTRY],
    )?;
    let failure = |error| match error {
        ZipError::Io(error) => Error::from(error),
        error => Error::malformed(format_args!("the zip archive is cut or damaged: {error}")),
    };
    let mut archive = ZipArchive::new(input).map_err(failure)?;
    let count = archive.len();
    let member = |index| {
        let entry = archive.by_index_raw(index).map_err(failure)?;
        let method = entry.compression();
        if entry.encrypted()
            || ![CompressionMethod::STORE, CompressionMethod::DEFLATE].contains(&method)
        {
            return Err(Error::unsupported(
                "a zip archive that is encrypted, or compressed other than by Deflate,",
            )
            .into_foreign_format());
        }
        Ok(Member {
            offset: entry.data_start().ok_or_else(Error::truncated)?,
            stored_len: entry.compressed_size(),
            is_deflated: method == CompressionMethod::DEFLATE,
            checksum: entry.crc32(),
        })
    };
    (0..count).map(member).collect()
}

/// The number of members that the archive's closing records claim, in either size of field.
fn count_entries(input: &mut Input) -> Result<usize> {
    let len = input.position() + input.remaining().unwrap_or(0);
    input.seek_to(len.saturating_sub(2 * BLOCK as u64))?;
    let tail = input.peek(2 * BLOCK)?;
    let field = |signature: &[u8], at: usize, len: usize| {
        let bytes = tail[memchr::memmem::rfind(tail, signature)?..].get(at..at + len)?;
        Some(
            bytes
                .iter()
                .rfold(0, |count: usize, &byte| count << 8 | usize::from(byte)),
        )
    };
    Ok(match field(b"PK\x05\x06", 10, 2) {
        Some(0xffff) => field(b"PK\x06\x06", 32, 8).unwrap_or(0xffff),
        count => count.unwrap_or(0),
    })
}

impl Pages for Npz {
    fn next_page(&mut self) -> Result<Option<Page<'_>>> {
        let Some(member) = self.grids.next() else {
            return Ok(None);
        };
        let mut page = npy::read(member.open(&self.file), self.memory)?;
        page.facts.one_of_several = self.is_one_of_several;
        page.facts
            .warnings
            .extend(self.has_unread_arrays.then_some(ReadWarning::UnreadArrays));
        Ok(Some(page))
    }
}

impl Member {
    fn open(self, file: &Arc<Mutex<Input>>) -> Input {
        let stored = FileFrom {
            file: Arc::clone(file),
            offset: self.offset,
        }
        .take(self.stored_len);
        let bytes: Box<dyn Read + Send> = match self.is_deflated {
            true => Box::new(Inflated(DeflateDecoder::new(BufReader::new(stored)))),
            false => Box::new(stored),
        };
        Input::pipe(Box::new(Checked {
            bytes: CrcReader::new(bytes),
            checksum: self.checksum,
        }))
    }
}

/// The archive's bytes from `offset` on.
struct FileFrom {
    file: Arc<Mutex<Input>>,
    offset: u64,
}

impl Read for FileFrom {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek_to(self.offset)?;
        let len = file.read(target)?;
        self.offset += len as u64;
        Ok(len)
    }
}

/// Bytes that fail at their end unless they have this CRC-32.
struct Checked {
    bytes: CrcReader<Box<dyn Read + Send>>,
    checksum: u32,
}

impl Read for Checked {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        let len = self.bytes.read(target)?;
        if len == 0 && !target.is_empty() && self.bytes.crc().sum() != self.checksum {
            return Err(io::Error::other(Error::malformed(
                "the checksum is wrong, so the file is damaged",
            )));
        }
        Ok(len)
    }
}
