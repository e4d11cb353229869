//! Buffered bytes from a file or a pipe, with look-ahead.

use std::fs::File;
use std::io::{self, BufRead, Read, Seek, SeekFrom, Write};
use std::path::Path;

use tempfile::{SpooledData, SpooledTempFile};

use crate::error::{Error, Result};
use crate::options::MemoryLimit;

/// How much is read at a time, and how much of a file decides its format.
pub(crate) const BLOCK: usize = 64 << 10;
/// A pipe up to this long is made seekable in memory, and a longer one in a temporary file.
const SPOOL_IN_MEMORY: usize = 4 << 20;

pub(crate) struct Input {
    source: Source,
    /// `buffer[..filled]` are the bytes from offset `start` on, and the source stands after them.
    buffer: Vec<u8>,
    filled: usize,
    consumed: usize,
    start: u64,
    /// Known for a file, and for a pipe once it has ended.
    len: Option<u64>,
    /// What to add to an offset, wrapping around, to get the place in a file.
    origin: u64,
}

enum Source {
    File(File),
    Pipe(Box<dyn Read + Send>),
}

impl Input {
    pub(crate) fn open(path: &Path) -> io::Result<Self> {
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        // Files that the system makes up on demand claim a length of 0.
        Ok(if metadata.is_file() && metadata.len() > 0 {
            Self::new(Source::File(file), Some(metadata.len()))
        } else {
            Self::pipe(Box::new(file))
        })
    }

    pub(crate) fn pipe(reader: Box<dyn Read + Send>) -> Self {
        Self::new(Source::Pipe(reader), None)
    }

    fn new(source: Source, len: Option<u64>) -> Self {
        Self {
            source,
            buffer: Vec::new(),
            filled: 0,
            consumed: 0,
            start: 0,
            len,
            origin: 0,
        }
    }

    /// Moves the input out, and leaves an empty one.
    pub(crate) fn take_all(&mut self) -> Self {
        std::mem::replace(self, Self::pipe(Box::new(io::empty())))
    }

    /// Counts offsets from here on, for an image that does not start the file.
    pub(crate) fn restart_offsets(&mut self) {
        self.drop_consumed();
        self.origin = self.origin.wrapping_add(self.start);
        self.len = self.remaining();
        self.start = 0;
    }

    /// Puts bytes back before what is left of a pipe: `copy` and then `more`, from offset `start`.
    /// If nothing is left, the result can seek.
    pub(crate) fn with_put_back(
        self,
        start: u64,
        mut copy: SpooledTempFile,
        mut more: Vec<u8>,
    ) -> io::Result<Self> {
        let written = copy.write(&more).unwrap_or(0);
        more.drain(..written);
        let has_ended = self.remaining() == Some(0) && more.is_empty();
        let end = start + copy.stream_position()?;
        copy.rewind()?;
        let mut input = if has_ended {
            match copy.into_inner() {
                SpooledData::OnDisk(file) => Self::new(Source::File(file), Some(end)),
                SpooledData::InMemory(bytes) => {
                    let mut input = Self::new(Source::Pipe(Box::new(io::empty())), Some(end));
                    input.buffer = bytes.into_inner();
                    input.filled = input.buffer.len();
                    input
                }
            }
        } else {
            more.extend(self.buffered());
            let rest = match (self.source, self.len) {
                (Source::Pipe(pipe), None) => pipe,
                _ => Box::new(io::empty()),
            };
            Self::pipe(Box::new(copy.chain(io::Cursor::new(more)).chain(rest)))
        };
        (input.start, input.origin) = (start, start.wrapping_neg());
        Ok(input)
    }

    fn drop_consumed(&mut self) {
        self.buffer.copy_within(self.consumed..self.filled, 0);
        self.start += self.consumed as u64;
        self.filled -= self.consumed;
        self.consumed = 0;
    }

    /// The bytes ahead that have come already.
    pub(crate) fn buffered(&self) -> &[u8] {
        &self.buffer[self.consumed..self.filled]
    }

    pub(crate) fn position(&self) -> u64 {
        self.start + self.consumed as u64
    }

    /// The bytes left, if that is known. It is for any input shorter than a peeked block.
    pub(crate) fn remaining(&self) -> Option<u64> {
        Some(self.len?.saturating_sub(self.position()))
    }

    /// The next `len` bytes, or all that are left, without consuming them.
    pub(crate) fn peek(&mut self, len: usize) -> io::Result<&[u8]> {
        while self.filled - self.consumed < len && self.read_more(len)? {}
        let ahead = &self.buffer[self.consumed..self.filled];
        Ok(&ahead[..len.min(ahead.len())])
    }

    /// Reads once, with room for `wanted` unconsumed bytes. Returns whether any came.
    fn read_more(&mut self, wanted: usize) -> io::Result<bool> {
        let end = self.start + self.filled as u64;
        if self.len.is_some_and(|len| end >= len) {
            return Ok(false);
        }
        // A pipe may hold far less than a header claims, so the buffer grows with what has come.
        let wanted = match self.len {
            Some(_) => wanted,
            None => wanted.min(BLOCK.max(2 * (self.filled - self.consumed))),
        };
        if self.consumed + wanted > self.buffer.len() {
            self.drop_consumed();
            // A small file takes a buffer of its own size, and so one read.
            let left = self.remaining().unwrap_or(u64::MAX);
            let size = left.min(wanted.max(BLOCK) as u64) as usize;
            self.buffer.resize(size.max(self.buffer.len()), 0);
        }
        let room = &mut self.buffer[self.filled..];
        let read = loop {
            let result = match &mut self.source {
                Source::File(file) => file.read(room),
                Source::Pipe(pipe) => pipe.read(room),
            };
            match result {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => break result?,
            }
        };
        self.filled += read;
        if read == 0 {
            self.len = Some(end);
        }
        Ok(read > 0)
    }

    /// The next byte, without consuming it.
    #[inline]
    pub(crate) fn peek_byte(&mut self) -> io::Result<Option<u8>> {
        Ok(self.fill_buf()?.first().copied())
    }

    #[inline]
    pub(crate) fn next_byte(&mut self) -> io::Result<Option<u8>> {
        let byte = self.peek_byte()?;
        self.consumed += usize::from(byte.is_some());
        Ok(byte)
    }

    pub(crate) fn array<const N: usize>(&mut self) -> io::Result<[u8; N]> {
        let mut bytes = [0; N];
        self.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    /// Consumes exactly `len` bytes, which the caller has checked against the memory limit.
    pub(crate) fn take_exact(&mut self, len: usize) -> Result<&[u8]> {
        if self.remaining().is_some_and(|left| left < len as u64) || self.peek(len)?.len() < len {
            return Err(Error::truncated());
        }
        self.consumed += len;
        Ok(&self.buffer[self.consumed - len..self.consumed])
    }

    /// All the bytes that are left.
    pub(crate) fn into_bytes(mut self, memory: MemoryLimit) -> Result<Vec<u8>> {
        let known = self.remaining().unwrap_or(0);
        let mut bytes = Vec::with_capacity(memory.check_total("the file", known)?);
        (&mut self)
            .take(memory.bytes() + 1)
            .read_to_end(&mut bytes)?;
        memory.check("the file", &[bytes.len()])?;
        Ok(bytes)
    }

    /// Lets a pipe seek to any offset from here on, by copying the rest of it, and returns the
    /// offset of the end.
    pub(crate) fn make_seekable(&mut self, memory: MemoryLimit) -> Result<u64> {
        let mut wanted = BLOCK;
        while self.len.is_none() && wanted <= SPOOL_IN_MEMORY {
            self.peek(wanted)?;
            wanted *= 4;
        }
        if let Some(len) = self.len {
            return Ok(len);
        }
        let position = self.position();
        let in_spool = |error| Error::from(error).at("copying the pipe to a temporary file");
        let mut file = tempfile::tempfile().map_err(in_spool)?;
        file.seek(SeekFrom::Start(position)).map_err(in_spool)?;
        while self.peek_byte()?.is_some() {
            let block = &self.buffer[self.consumed..self.filled];
            file.write_all(block).map_err(in_spool)?;
            self.consumed = self.filled;
            memory.check_total("a copy of the pipe", self.position())?;
        }
        let len = self.position();
        file.rewind().map_err(in_spool)?;
        *self = Self::new(Source::File(file), Some(len));
        self.seek_to(position)?;
        Ok(len)
    }

    /// Moves to `offset`. Past the end, reads find nothing.
    pub(crate) fn seek_to(&mut self, offset: u64) -> io::Result<()> {
        let offset = offset.min(self.len.unwrap_or(u64::MAX));
        if (self.start..=self.start + self.filled as u64).contains(&offset) {
            self.consumed = (offset - self.start) as usize;
            return Ok(());
        }
        let Source::File(file) = &mut self.source else {
            return Err(io::ErrorKind::NotSeekable.into());
        };
        file.seek(SeekFrom::Start(offset.wrapping_add(self.origin)))?;
        (self.start, self.filled, self.consumed) = (offset, 0, 0);
        Ok(())
    }
}

/// Refuses a grid whose data, `least` bytes or more, cannot be in what is `left` of a file.
pub(crate) fn require(
    left: Option<u64>,
    least: u64,
    (width, height): (usize, usize),
) -> Result<()> {
    match left {
        Some(left) if left < least => Err(Error::malformed(format_args!(
            "the file is truncated: its {width}x{height} grid takes at least {least} bytes, but \
             there are {left}"
        ))),
        _ => Ok(()),
    }
}

impl Read for Input {
    #[inline]
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        let read = self.fill_buf()?.read(target)?;
        self.consumed += read;
        Ok(read)
    }
}

impl BufRead for Input {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.consumed == self.filled {
            self.read_more(BLOCK)?;
        }
        Ok(&self.buffer[self.consumed..self.filled])
    }

    #[inline]
    fn consume(&mut self, len: usize) {
        self.consumed = (self.consumed + len).min(self.filled);
    }
}

impl Seek for Input {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let offset = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::Current(by) => self.position().checked_add_signed(by),
            SeekFrom::End(by) => self.len.and_then(|len| len.checked_add_signed(by)),
        };
        self.seek_to(offset.ok_or(io::ErrorKind::InvalidInput)?)?;
        Ok(self.position())
    }
}
