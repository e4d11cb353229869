//! The file's header, its directories and their tags.

use crate::error::{Error, Result};
use crate::input::Input;
use crate::options::MemoryLimit;

#[derive(Clone, Copy, Debug)]
pub(super) enum Tag {
    NewSubfileType = 254,
    ImageWidth = 256,
    ImageLength = 257,
    BitsPerSample = 258,
    Compression = 259,
    PhotometricInterpretation = 262,
    FillOrder = 266,
    ImageDescription = 270,
    StripOffsets = 273,
    Orientation = 274,
    SamplesPerPixel = 277,
    RowsPerStrip = 278,
    StripByteCounts = 279,
    PlanarConfiguration = 284,
    T4Options = 292,
    Predictor = 317,
    ColorMap = 320,
    TileWidth = 322,
    TileLength = 323,
    TileOffsets = 324,
    TileByteCounts = 325,
    InkSet = 332,
    ExtraSamples = 338,
    SampleFormat = 339,
    JpegTables = 347,
    YCbCrCoefficients = 529,
    YCbCrSubSampling = 530,
    ReferenceBlackWhite = 532,
    ImageDepth = 32997,
    IccProfile = 34675,
}

pub(super) struct File {
    pub(super) input: Input,
    pub(super) len: u64,
    pub(super) big_endian: bool,
    /// The size of an offset: 4, or 8 in BigTIFF.
    word: usize,
    pub(super) memory: MemoryLimit,
}

pub(super) struct Directory {
    entries: Vec<Entry>,
    /// The offset of the next directory, or 0.
    pub(super) next: u64,
    /// The offset after the directory and the values of its tags.
    pub(super) end: u64,
}

struct Entry {
    tag: u64,
    value_type: u64,
    count: u64,
    /// Where the values are if they fit a word, and else where their offset is.
    field_offset: u64,
}

const RATIONAL: u64 = 5;

impl Entry {
    fn value_bytes(&self) -> u64 {
        match self.value_type {
            3 | 8 => 2,
            4 | 9 | 11 | 13 => 4,
            RATIONAL | 10 | 12 | 16..=18 => 8,
            _ => 1,
        }
    }
}

impl Directory {
    fn entry(&self, tag: Tag) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.tag == tag as u64)
    }
}

impl File {
    /// Returns the offset of the first directory too.
    pub(super) fn open(mut input: Input, memory: MemoryLimit) -> Result<(Self, u64)> {
        let len = input.make_seekable(memory)?;
        let [order, _, version @ ..] = input.array::<4>()?;
        let word = if version.contains(&43) { 8 } else { 4 };
        let big_endian = order == b'M';
        let mut file = Self {
            input,
            len,
            big_endian,
            word,
            memory,
        };
        file.input.seek_to(word as u64)?;
        match file.unsigned(word)? {
            0 => Err(Error::malformed("the file holds no image")),
            first => Ok((file, first)),
        }
    }

    fn unsigned(&mut self, len: usize) -> Result<u64> {
        let bytes = self.input.take_exact(len)?.iter();
        let push = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
        Ok(if self.big_endian {
            bytes.fold(0, push)
        } else {
            bytes.rfold(0, push)
        })
    }

    /// The `len` bytes at `offset`, which hold `what`.
    pub(super) fn bytes(&mut self, what: &str, offset: u64, len: u64) -> Result<&[u8]> {
        self.check_within(offset, len)?;
        self.input.seek_to(offset)?;
        self.input.take_exact(self.memory.check_total(what, len)?)
    }

    pub(super) fn check_within(&self, offset: u64, len: u64) -> Result<()> {
        if offset.saturating_add(len) > self.len {
            return Err(Error::truncated());
        }
        Ok(())
    }

    pub(super) fn directory(&mut self, offset: u64) -> Result<Directory> {
        self.input.seek_to(offset)?;
        let count = self.unsigned(if self.word == 8 { 8 } else { 2 })?;
        if count > u16::MAX.into() {
            return Err(Error::malformed(format_args!(
                "a directory claims {count} tags"
            )));
        }
        let (mut entries, mut end) = (Vec::new(), 0);
        for _ in 0..count {
            let entry = Entry {
                tag: self.unsigned(2)?,
                value_type: self.unsigned(2)?,
                count: self.unsigned(self.word)?,
                field_offset: self.input.position(),
            };
            let (offset, len) = (
                self.unsigned(self.word)?,
                entry.count.saturating_mul(entry.value_bytes()),
            );
            if len > self.word as u64 {
                end = offset.saturating_add(len).max(end);
            }
            entries.push(entry);
        }
        let next = self.unsigned(self.word)?;
        Ok(Directory {
            entries,
            next,
            end: end.max(self.input.position()),
        })
    }

    /// Moves to the values of `tag`, and returns their number and size.
    fn find(&mut self, directory: &Directory, tag: Tag) -> Result<(u64, usize)> {
        let Some(entry) = directory.entry(tag) else {
            return Ok((0, 1));
        };
        if !matches!(entry.value_type, 1..=4 | 6..=9 | 13 | 16..=18) {
            return Err(Error::malformed(format_args!(
                "the tag {tag:?} is not an integer"
            )));
        }
        self.seek_to_values(entry)
    }

    fn seek_to_values(&mut self, entry: &Entry) -> Result<(u64, usize)> {
        let size = entry.value_bytes();
        self.input.seek_to(entry.field_offset)?;
        let len = entry.count.saturating_mul(size);
        if len > self.word as u64 {
            let offset = self.unsigned(self.word)?;
            self.check_within(offset, len)?;
            self.input.seek_to(offset)?;
        }
        Ok((entry.count, size as usize))
    }

    /// The values of `tag`: none if it is absent.
    pub(super) fn numbers(&mut self, directory: &Directory, tag: Tag) -> Result<Vec<u64>> {
        let (count, size) = self.find(directory, tag)?;
        self.memory.check_total("a tag", count.saturating_mul(8))?;
        (0..count).map(|_| self.unsigned(size)).collect()
    }

    /// The values of `tag`, if it has `N` fractions.
    pub(super) fn fractions<const N: usize>(
        &mut self,
        directory: &Directory,
        tag: Tag,
    ) -> Result<Option<[f64; N]>> {
        let fits = |entry: &&Entry| entry.value_type == RATIONAL && entry.count == N as u64;
        let Some(entry) = directory.entry(tag).filter(fits) else {
            return Ok(None);
        };
        self.seek_to_values(entry)?;
        let mut values = [0.0; N];
        for value in &mut values {
            *value = self.unsigned(4)? as f64 / self.unsigned(4)?.max(1) as f64;
        }
        Ok(Some(values))
    }

    /// The first value of `tag`.
    pub(super) fn number(&mut self, directory: &Directory, tag: Tag) -> Result<Option<u64>> {
        let (count, size) = self.find(directory, tag)?;
        (count > 0).then(|| self.unsigned(size)).transpose()
    }

    pub(super) fn required(&mut self, directory: &Directory, tag: Tag) -> Result<u64> {
        (self.number(directory, tag)?)
            .ok_or_else(|| Error::malformed(format_args!("the tag {tag:?} is missing")))
    }

    pub(super) fn blob(&mut self, directory: &Directory, tag: Tag) -> Result<&[u8]> {
        let (count, size) = self.find(directory, tag)?;
        self.bytes("a tag", self.input.position(), count * size as u64)
    }
}
