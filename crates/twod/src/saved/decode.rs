//! From a file's bytes to its contents. No stated size is trusted: memory is taken only for bytes
//! that are there, and only after it has been charged to the limit.

use std::io::Read;

use flate2::bufread::DeflateDecoder;
use twod_grid::{Grid, PatternId};

use super::contents::SavedDictionary;
use super::error::Cause;
use super::fields::Fields;
use super::layout::*;
use super::pattern::SavedPattern;
use crate::builder::Builder;

/// What a pattern or a field takes beyond its bytes, with the allocator's and the map's share.
const PATTERN_OVERHEAD: u64 = 2 * size_of::<SavedPattern>() as u64;
const FIELD_OVERHEAD: u64 = 2 * size_of::<(String, String)>() as u64;

/// Closes `source` as soon as it is read, since on Windows an open file may keep a writer waiting.
pub(super) fn decode(mut source: Box<dyn Read + '_>, limit: u64) -> Result<SavedDictionary, Cause> {
    let mut budget = Budget { spent: 0, limit };
    let file = read_checked(&mut source, &mut budget)?;
    drop(source);
    let mut body = Cursor(&file[HEADER_BYTES..file.len() - CHECKSUM_BYTES]);
    let (HEAD, head) = body.section()? else {
        return Err(Cause::Damaged("it does not start with its options"));
    };
    let (mut saved, count) = read_head(head, &mut budget)?;

    // Every section is charged before any is inflated, so that too much is refused at once.
    let mut groups = Vec::new();
    while !body.0.is_empty() {
        match body.section()? {
            (PATTERNS, mut group) => {
                let len = group.number()?;
                budget.spend(len.saturating_add(PATTERN_OVERHEAD))?;
                groups.push((len, group.0));
            }
            (REQUIRED, mut section) if saved.required.iter().len() == 0 => {
                saved.required = read_fields(&mut section, &mut budget)?;
                if !section.0.is_empty() {
                    return Err(Cause::Damaged("bytes follow its required fields"));
                }
            }
            (HEAD | REQUIRED, _) => return Err(Cause::Damaged("it has two sets of options")),
            (tag, _) if tag[0].is_ascii_lowercase() => {}
            (tag, _) => return Err(Cause::Unknown(format!("a section {}", tag.escape_ascii()))),
        }
    }
    let (mut records, mut least_id) = (Vec::new(), 0);
    for (len, deflated) in groups {
        inflate(deflated, len, &mut records)?;
        let mut records = Cursor(&records);
        while !records.0.is_empty() {
            let id = records.number()?;
            if !(least_id..saved.next_id).contains(&id) {
                return Err(Cause::Damaged("its ids are out of order"));
            }
            least_id = id + 1;
            saved
                .patterns
                .insert(PatternId::new(id), read_pattern(&mut records, &mut budget)?);
        }
    }
    if saved.len() as u64 != count {
        return Err(Cause::Damaged(
            "it does not hold the number of patterns that it states",
        ));
    }
    Ok(saved)
}

/// The whole file, if its magic number, version, length and checksum are right.
fn read_checked(source: &mut dyn Read, budget: &mut Budget) -> Result<Vec<u8>, Cause> {
    let mut file = Vec::new();
    source.take(HEADER_BYTES as u64).read_to_end(&mut file)?;
    if file.is_empty() {
        return Err(Cause::Empty);
    } else if !MAGIC.starts_with(&file[..file.len().min(MAGIC.len())]) {
        return Err(Cause::Foreign);
    } else if file.len() < HEADER_BYTES {
        return Err(Cause::Truncated(file.len()));
    }
    let mut header = Cursor(&file[MAGIC.len()..]);
    match u32::from_le_bytes(header.array()?) {
        0 => return Err(Cause::Damaged("its version is 0")),
        VERSION => {}
        newer => return Err(Cause::Version(newer)),
    }
    let len = u64::from_le_bytes(header.array()?);
    // One byte too many shows that the file is too long, or past the limit.
    source
        .take(
            len.min(budget.limit)
                .saturating_sub(HEADER_BYTES as u64 - 1),
        )
        .read_to_end(&mut file)?;
    budget.spend(file.len() as u64)?;
    if (file.len() as u64) < len {
        return Err(Cause::Truncated(file.len()));
    } else if file.len() as u64 > len || file.len() < HEADER_BYTES + CHECKSUM_BYTES {
        return Err(Cause::Damaged("it does not have the length that it states"));
    }
    let (contents, checksum) = file.split_at(file.len() - CHECKSUM_BYTES);
    if crc32fast::hash(contents).to_le_bytes() != checksum {
        return Err(Cause::Checksum);
    }
    Ok(file)
}

/// The dictionary without its patterns, and how many there are.
fn read_head(mut head: Cursor<'_>, budget: &mut Budget) -> Result<(SavedDictionary, u64), Cause> {
    let options = Builder::new()
        .profile(head.choice("profile", &PROFILES)?)
        .engine(head.choice("engine", &ENGINES)?)
        .symmetries(head.choice("symmetries", &SYMMETRIES)?)
        .mismatches(head.narrow_number()?);
    let mut saved = SavedDictionary::new(options);
    saved.next_id = head.number()?;
    let count = head.number()?;
    saved.fields = read_fields(&mut head, budget)?;
    if saved.next_id > MAX_NEXT_ID {
        return Err(Cause::IdsSpent(saved.next_id));
    } else if !head.0.is_empty() {
        return Err(Cause::Damaged("bytes follow its options"));
    }
    Ok((saved, count))
}

fn inflate(deflated: &[u8], len: u64, out: &mut Vec<u8>) -> Result<(), Cause> {
    out.clear();
    let mut decoder = DeflateDecoder::new(deflated).take(len.saturating_add(1));
    match decoder.read_to_end(out) {
        Ok(read) if read as u64 == len && decoder.get_ref().get_ref().is_empty() => Ok(()),
        _ => Err(Cause::Damaged(
            "its patterns do not decompress to their stated length",
        )),
    }
}

fn read_pattern(record: &mut Cursor<'_>, budget: &mut Budget) -> Result<SavedPattern, Cause> {
    budget.spend(PATTERN_OVERHEAD)?;
    let name = record.bytes()?.to_vec();
    let fields = read_fields(record, budget)?;
    let (width, height): (usize, usize) = (record.narrow_number()?, record.narrow_number()?);
    let [cell_bytes, flags] = record.array()?;
    if ![1, 2, 4, 8].contains(&cell_bytes) {
        return Err(Cause::Unknown(format!("cells of {cell_bytes} bytes")));
    } else if flags & !MASKED != 0 {
        return Err(Cause::Unknown(format!("a pattern with flags {flags:#04x}")));
    } else if width == 0 || height == 0 {
        return Err(Cause::Damaged("a pattern is empty"));
    }
    let (area, cell_bytes) = (width.saturating_mul(height), usize::from(cell_bytes));
    let cells = record.take(area.saturating_mul(cell_bytes))?.to_vec();
    let mut fixed = None;
    if flags & MASKED != 0 {
        let bits = record.take(area.div_ceil(8))?;
        budget.spend(area as u64)?;
        let bit = |at: usize| bits[at / 8] >> (at % 8) & 1 == 1;
        let mask = Grid::from_fn(width, height, |x, y| bit(y * width + x));
        if !mask.cells().contains(&true) {
            return Err(Cause::Damaged("a pattern has no fixed cell"));
        }
        fixed = Some(mask);
    }
    Ok(SavedPattern {
        name,
        fields,
        width,
        height,
        cell_bytes,
        cells,
        fixed,
    })
}

fn read_fields(cursor: &mut Cursor<'_>, budget: &mut Budget) -> Result<Fields, Cause> {
    let mut fields = Vec::new();
    for _ in 0..cursor.number()? {
        budget.spend(FIELD_OVERHEAD)?;
        fields.push((cursor.string()?, cursor.string()?));
    }
    fields.shrink_to_fit();
    Ok(Fields(fields))
}

struct Budget {
    spent: u64,
    limit: u64,
}

impl Budget {
    fn spend(&mut self, bytes: u64) -> Result<(), Cause> {
        self.spent = self.spent.saturating_add(bytes);
        if self.spent > self.limit {
            return Err(Cause::MemoryLimit {
                bytes: self.spent,
                limit: self.limit,
            });
        }
        Ok(())
    }
}

/// The bytes that are still to be read.
struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    const OVERRUN: Cause = Cause::Damaged("a part of it is longer than what holds it");
    const OVERFLOW: Cause = Cause::Damaged("a number in it is too large");

    fn take(&mut self, len: usize) -> Result<&'a [u8], Cause> {
        self.0.split_off(..len).ok_or(Self::OVERRUN)
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N], Cause> {
        self.take(N)?.try_into().map_err(|_| Self::OVERRUN)
    }

    fn number(&mut self) -> Result<u64, Cause> {
        let mut number = 0;
        for shift in (0..u64::BITS).step_by(7) {
            let [byte] = self.array()?;
            number |= u128::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return number.try_into().map_err(|_| Self::OVERFLOW);
            }
        }
        Err(Self::OVERFLOW)
    }

    fn narrow_number<T: TryFrom<u64>>(&mut self) -> Result<T, Cause> {
        self.number()?.try_into().map_err(|_| Self::OVERFLOW)
    }

    fn bytes(&mut self) -> Result<&'a [u8], Cause> {
        let len = self.narrow_number()?;
        self.take(len)
    }

    fn string(&mut self) -> Result<String, Cause> {
        String::from_utf8(self.bytes()?.to_vec())
            .map_err(|_| Cause::Damaged("a field is not UTF-8"))
    }

    fn section(&mut self) -> Result<(Tag, Self), Cause> {
        Ok((self.array()?, Self(self.bytes()?)))
    }

    fn choice<T: Copy>(&mut self, option: &str, values: &[T]) -> Result<T, Cause> {
        let [code] = self.array()?;
        let value = values.get(usize::from(code)).copied();
        value.ok_or_else(|| Cause::Unknown(format!("{option} number {code}")))
    }
}
