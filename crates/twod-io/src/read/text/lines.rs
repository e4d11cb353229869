//! Numbered lines that end in LF, CR LF or CR.

use std::fmt::Display;
use std::io::BufRead;

use crate::error::{Error, Result};
use crate::input::Input;
use crate::options::MemoryLimit;

pub(super) struct Lines {
    input: Input,
    start: u64,
    line: Vec<u8>,
    /// Of the last line read, from 1.
    number: u64,
    memory: MemoryLimit,
}

impl Lines {
    pub(super) fn new(input: Input, memory: MemoryLimit) -> Self {
        Self {
            start: input.position(),
            input,
            line: Vec::new(),
            number: 0,
            memory,
        }
    }

    /// Lines that can be read again, for formats that learn their size in a first pass.
    pub(super) fn rewindable(mut input: Input, memory: MemoryLimit) -> Result<Self> {
        input.make_seekable(memory)?;
        Ok(Self::new(input, memory))
    }

    pub(super) fn rewind(&mut self) -> Result<()> {
        self.number = 0;
        Ok(self.input.seek_to(self.start)?)
    }

    /// Moves to the next line, and returns whether there is one.
    pub(super) fn advance(&mut self) -> Result<bool> {
        self.line.clear();
        self.number += 1;
        loop {
            let block = self.input.fill_buf()?;
            if block.is_empty() {
                // DOS marked the end of a file with Control-Z.
                self.line.pop_if(|last| *last == 0x1a);
                return Ok(!self.line.is_empty());
            }
            let end = memchr::memchr2(b'\n', b'\r', block);
            let len = end.unwrap_or(block.len());
            // A growing vector may be half empty.
            self.memory.check("a line", &[self.line.len() + len, 2])?;
            self.line.extend_from_slice(&block[..len]);
            self.input.consume(len);
            if end.is_some() {
                if self.input.next_byte()? == Some(b'\r') {
                    // CR CR LF is a CR LF that was written again in Windows' text mode.
                    match self.input.peek(2)? {
                        [b'\n', ..] => self.input.consume(1),
                        b"\r\n" => self.input.consume(2),
                        _ => {}
                    }
                }
                return Ok(true);
            }
        }
    }

    pub(super) fn bytes(&self) -> &[u8] {
        &self.line
    }

    pub(super) fn text(&self) -> Result<&str> {
        str::from_utf8(&self.line).map_err(|error| {
            self.error(format_args!(
                "byte {} is not valid Unicode; save the file as UTF-8",
                error.valid_up_to() + 1
            ))
        })
    }

    pub(super) fn number(&self) -> u64 {
        self.number
    }

    /// Puts the current line's number in `error`.
    pub(super) fn locate(&self, error: Error) -> Error {
        error.at(format_args!("line {}", self.number))
    }

    pub(super) fn error(&self, cause: impl Display) -> Error {
        self.locate(Error::malformed(cause))
    }
}

/// The error for a second pass that does not find what the first did.
pub(super) fn changed() -> Error {
    Error::malformed("the file changed while it was being read")
}
