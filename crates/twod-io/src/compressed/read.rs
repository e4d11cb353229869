//! Reading the header, pages and checksums of a compressed file.

use crc32fast::Hasher;

use super::body::Body;
use super::{LOSSY, TRANSPARENT, VERSION};
use crate::error::{Error, Result};
use crate::format::Format;
use crate::input::{BLOCK, Input};
use crate::kind::Kind;
use crate::options::{MemoryLimit, check_sides};
use crate::page::{Facts, Page};
use crate::profile::ColourProfile;
use crate::read::Pages;
use crate::with_cell_type;

/// What a row takes in memory, and a run or a phrase besides its cell.
const ROW_BYTES: u64 = 8;
const RUN_BYTES: u64 = 4;
const PHRASE_BYTES: u64 = 16;

struct CompressedPages {
    input: Input,
    format: Format,
    /// Of every byte so far but the checksums themselves.
    checksum: Hasher,
    more: bool,
    memory: MemoryLimit,
}

pub(crate) fn open(
    mut input: Input,
    format: Format,
    memory: MemoryLimit,
) -> Result<Box<dyn Pages>> {
    // This learns the length of a short pipe.
    input.peek(BLOCK)?;
    let mut pages = CompressedPages {
        input,
        format,
        checksum: Hasher::new(),
        more: true,
        memory,
    };
    pages.field::<8>()?;
    match pages.field::<2>()? {
        version if version == VERSION.into() => Ok(Box::new(pages)),
        version => Err(Error::unsupported(format_args!(
            "version {version} of {format} files"
        ))),
    }
}

impl CompressedPages {
    /// A little-endian number of `N` bytes.
    fn field<const N: usize>(&mut self) -> Result<u64> {
        let bytes = self.input.array::<N>()?;
        self.checksum.update(&bytes);
        Ok(bytes
            .iter()
            .rfold(0, |number, &byte| number << 8 | u64::from(byte)))
    }
}

impl Pages for CompressedPages {
    fn next_page(&mut self) -> Result<Option<Page<'_>>> {
        let memory = self.memory;
        if !self.more {
            return match self.input.peek_byte()? {
                Some(_) => Err(Error::malformed("data follows the last page")),
                None => Ok(None),
            };
        }
        let (kind, flags) = (self.field::<1>()? as u8, self.field::<1>()? as u8);
        let (width, height) = (self.field::<4>()?, self.field::<4>()?);
        let (profile, count, len) = (self.field::<8>()?, self.field::<8>()?, self.field::<8>()?);

        // No other field is believed before the checksum is.
        if self.input.remaining().is_some_and(|left| left < len) {
            return Err(Error::truncated());
        }
        let len = memory.check_total("the page", len)?;
        let (body, tail) = self.input.take_exact(len + 5)?.split_at(len);
        self.checksum.update(body);
        self.checksum.update(&tail[..1]);
        if tail[1..] != self.checksum.clone().finalize().to_le_bytes() {
            return Err(Error::malformed(
                "the checksum is wrong, so the file is damaged",
            ));
        }

        let kind = Kind::from_code(kind)
            .ok_or_else(|| Error::unsupported(format_args!("cell kind {kind}")))?;
        if flags & !(LOSSY | TRANSPARENT) != 0 || tail[0] > 1 {
            return Err(Error::unsupported("a page with unknown flags"));
        }
        self.more = tail[0] == 1;
        let facts = Facts {
            lossy: flags & LOSSY != 0,
            transparent: flags & TRANSPARENT != 0,
            profile: ColourProfile::from_bits(profile),
            one_of_several: self.more,
            ..Facts::new(kind, check_sides(width, height)?)
        };
        if count > len as u64 {
            return Err(Error::malformed(format_args!(
                "{count} runs or phrases cannot be in {len} bytes"
            )));
        }
        let runs = self.format == Format::TwodRle;
        let each = kind.cell_bytes() as u64 + if runs { RUN_BYTES } else { PHRASE_BYTES };
        let rest = len as u64 + height * ROW_BYTES;
        memory.check_total("the page", count.saturating_mul(each).saturating_add(rest))?;

        let body = Body {
            bytes: body,
            facts: &facts,
        };
        Ok(Some(with_cell_type!(kind, T => if runs {
            facts.clone().with_stored(body.runs::<T>(count as usize)?)
        } else {
            facts.clone().with_stored(body.phrases::<T>(count as usize)?)
        })))
    }
}
