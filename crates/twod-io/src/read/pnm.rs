//! Netpbm: PBM, PGM and PPM, plain or binary, and PAM. A file may hold several images.

use std::io::{self, Read};

use super::Pages;
use super::framing::Framing;
use super::pixels::{Layout, Palette, rescale};
use super::sequence::is_followed;
use super::signature::signature_ahead;
use crate::error::{Error, Result};
use crate::input::{BLOCK, Input, require};
use crate::options::{MemoryLimit, check_size};
use crate::page::{Facts, Page};
use crate::rows::RowsFrom;

pub(super) struct Images {
    scanner: Scanner,
    /// The image last started, whose unread rows lie before the next.
    open: Option<Image>,
    /// Whether the next image starts the file, and so must look for others.
    is_first: bool,
    memory: MemoryLimit,
}

struct Image {
    layout: Layout,
    coding: Coding,
    width: usize,
    max: u32,
    rows_left: usize,
    /// A row as binary PNM stores it.
    stored: Vec<u8>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Coding {
    PlainBits,
    PlainNumbers,
    Bits,
    Samples,
}

struct Header {
    width: u64,
    height: u64,
    channels: u64,
    max: u64,
}

impl Images {
    pub(super) fn new(input: Input, is_first: bool, memory: MemoryLimit) -> Self {
        Self {
            scanner: Scanner {
                input,
                line: Some(1),
            },
            open: None,
            is_first,
            memory,
        }
    }
}

impl Pages for Images {
    fn is_done(&mut self) -> Result<bool> {
        let scanner = &mut self.scanner;
        if let Some(mut image) = self.open.take() {
            while image.rows_left > 0 {
                image.read_stored(scanner)?;
            }
        }
        Ok(match scanner.skip_blanks()? {
            // A text editor of the DOS line may leave a Control-Z at the end.
            None | Some(0x1a) => true,
            Some(b'P') => false,
            Some(_) => signature_ahead(&mut scanner.input)?.is_some(),
        })
    }

    fn take_rest(&mut self) -> Option<Input> {
        Some(self.scanner.input.take_all())
    }

    fn next_page(&mut self) -> Result<Option<Page<'_>>> {
        if self.is_done()? {
            return Ok(None);
        }
        let scanner = &mut self.scanner;
        let [b'P', magic @ b'1'..=b'7'] = scanner.input.peek(2)?[..] else {
            return Err(scanner.error("there is more data than the header before it declares"));
        };
        scanner.input.take_exact(2)?;
        let header = if magic == b'7' {
            scanner.pam_header()?
        } else {
            scanner.header(magic)?
        };
        let size @ (width, height) = check_size(header.width, header.height)?;
        if !(1..=65535).contains(&header.max) {
            return Err(scanner.error(format_args!("maxval {} is not 1 to 65535", header.max)));
        }
        let coding = match magic {
            b'1' => Coding::PlainBits,
            b'2' | b'3' => Coding::PlainNumbers,
            b'4' => Coding::Bits,
            _ => Coding::Samples,
        };
        let channels = header.channels as usize;
        let layout = match coding {
            Coding::PlainBits | Coding::Bits => Layout::Indexed {
                bits: 1,
                palette: Palette::new(Palette::greys(1).rev()),
            },
            _ => Layout::Direct {
                channels,
                deep: header.max > 255,
            },
        };
        let row_bytes = self.memory.check("a row", &[layout.row_bytes(width)])?;
        let binary = matches!(coding, Coding::Bits | Coding::Samples);
        if binary {
            scanner.end_header(row_bytes as u64 * header.height)?;
        }
        let least = header.height * if binary { row_bytes } else { width * channels } as u64;
        let framing = if binary {
            Framing::Last(least)
        } else {
            Framing::PlainPnm { in_comment: false }
        };
        let pixels = header.width * header.height;
        let is_followed = std::mem::take(&mut self.is_first)
            && is_followed(&mut scanner.input, framing, pixels, self.memory)? == Some(true);
        require(scanner.input.remaining(), least, size)?;

        let facts = Facts {
            transparent: layout.has_alpha(),
            one_of_several: is_followed,
            ..Facts::new(layout.kind(), size)
        };
        let image = self.open.insert(Image {
            layout,
            coding,
            width,
            max: header.max as u32,
            rows_left: height,
            stored: vec![0; row_bytes],
        });
        let rows = RowsFrom(|_, row: &mut [u8]| image.read_row(scanner, row));
        Ok(Some(facts.with_rows(rows)))
    }
}

impl Image {
    fn read_row(&mut self, scanner: &mut Scanner, row: &mut [u8]) -> Result<()> {
        if self.coding == Coding::Samples && matches!(self.max, 255 | 65535) {
            let stored = scanner.input.take_exact(self.stored.len())?;
            self.rows_left -= 1;
            return self.layout.unpack(stored, row);
        }
        self.read_stored(scanner)?;
        self.layout.unpack(&self.stored, row)
    }

    /// Reads a row, with its samples scaled to the full 8 or 16 bits.
    fn read_stored(&mut self, scanner: &mut Scanner) -> Result<()> {
        let max = self.max;
        match self.coding {
            Coding::Bits => scanner.input.read_exact(&mut self.stored)?,
            Coding::PlainBits => {
                self.stored.fill(0);
                for x in 0..self.width {
                    self.stored[x / 8] |= scanner.bit()? << (7 - x % 8);
                }
            }
            Coding::PlainNumbers | Coding::Samples => {
                let plain = self.coding == Coding::PlainNumbers;
                if !plain {
                    scanner.input.read_exact(&mut self.stored)?;
                }
                let mut scaled = |stored: u16, full: u32| {
                    let sample = if plain {
                        scanner.number()?
                    } else {
                        stored.into()
                    };
                    if sample > max.into() {
                        return Err(
                            scanner.error(format_args!("sample {sample} is over maxval {max}"))
                        );
                    }
                    Ok(if max == full {
                        sample as u32
                    } else {
                        rescale(sample as u32, max, full)
                    })
                };
                if max > 255 {
                    for pair in self.stored.as_chunks_mut().0 {
                        *pair = (scaled(u16::from_be_bytes(*pair), 65535)? as u16).to_be_bytes();
                    }
                } else {
                    for byte in &mut self.stored {
                        *byte = scaled((*byte).into(), 255)? as u8;
                    }
                }
            }
        }
        self.rows_left -= 1;
        Ok(())
    }
}

/// The textual parts of a file.
struct Scanner {
    input: Input,
    /// `None` once binary data has begun.
    line: Option<u64>,
}

impl Scanner {
    fn error(&self, cause: impl std::fmt::Display) -> Error {
        match self.line {
            Some(line) => Error::malformed(cause).at(format_args!("line {line}")),
            None => Error::malformed(cause),
        }
    }

    /// Passes white space and comments, and returns the byte after them without consuming it.
    #[inline]
    fn skip_blanks(&mut self) -> io::Result<Option<u8>> {
        let (mut in_comment, mut previous) = (false, 0);
        while let Some(byte) = self.input.peek_byte()? {
            match byte {
                b'\n' if previous == b'\r' => {}
                b'\n' | b'\r' => {
                    in_comment = false;
                    self.line = self.line.map(|line| line + 1);
                }
                b'#' => in_comment = true,
                b' ' | b'\t' | 0x0b | 0x0c => {}
                _ if in_comment => {}
                _ => return Ok(Some(byte)),
            }
            previous = byte;
            self.input.next_byte()?;
        }
        Ok(None)
    }

    fn unexpected(&self, byte: Option<u8>, wanted: &str) -> Error {
        match byte {
            Some(byte) => self.error(format_args!(
                "expected {wanted}, found '{}'",
                byte.escape_ascii()
            )),
            None => Error::truncated(),
        }
    }

    fn bit(&mut self) -> Result<u8> {
        match self.skip_blanks()? {
            Some(digit @ (b'0' | b'1')) => {
                self.input.next_byte()?;
                Ok(digit - b'0')
            }
            other => Err(self.unexpected(other, "0 or 1")),
        }
    }

    #[inline]
    fn number(&mut self) -> Result<u64> {
        let first = self.skip_blanks()?;
        if !first.is_some_and(|byte| byte.is_ascii_digit()) {
            return Err(self.unexpected(first, "a number"));
        }
        let mut number = 0_u64;
        while let Some(digit @ b'0'..=b'9') = self.input.peek_byte()? {
            number = number
                .saturating_mul(10)
                .saturating_add((digit - b'0').into());
            self.input.next_byte()?;
        }
        Ok(number)
    }

    fn header(&mut self, magic: u8) -> Result<Header> {
        Ok(Header {
            width: self.number()?,
            height: self.number()?,
            channels: if matches!(magic, b'3' | b'6') { 3 } else { 1 },
            max: if matches!(magic, b'1' | b'4') {
                1
            } else {
                self.number()?
            },
        })
    }

    fn word(&mut self) -> Result<String> {
        let mut word = String::new();
        self.skip_blanks()?.ok_or_else(Error::truncated)?;
        while let Some(byte @ b'!'..=b'~') = self.input.peek_byte()?
            && word.len() < 40
        {
            word.push(byte.into());
            self.input.next_byte()?;
        }
        self.input.peek_byte()?.ok_or_else(Error::truncated)?;
        Ok(word)
    }

    fn pam_header(&mut self) -> Result<Header> {
        let [mut width, mut height, mut depth, mut max] = [None; 4];
        loop {
            match self.word()?.as_str() {
                "WIDTH" => width = Some(self.number()?),
                "HEIGHT" => height = Some(self.number()?),
                "DEPTH" => depth = Some(self.number()?),
                "MAXVAL" => max = Some(self.number()?),
                "TUPLTYPE" => match self.word()?.trim_end_matches("_ALPHA") {
                    "BLACKANDWHITE" | "GRAYSCALE" | "RGB" => {}
                    other => {
                        return Err(Error::unsupported(format_args!("PAM tuple type {other}")));
                    }
                },
                "ENDHDR" => break,
                other => {
                    return Err(self.error(format_args!("{other:?} is not a PAM header field")));
                }
            }
        }
        let (Some(width), Some(height), Some(channels), Some(max)) = (width, height, depth, max)
        else {
            return Err(self.error("the PAM header lacks WIDTH, HEIGHT, DEPTH or MAXVAL"));
        };
        if !(1..=4).contains(&channels) {
            return Err(Error::unsupported(format_args!(
                "PAM with {channels} channels"
            )));
        }
        Ok(Header {
            width,
            height,
            channels,
            max,
        })
    }

    /// Passes the one white space character before `data_len` bytes of binary data.
    fn end_header(&mut self, data_len: u64) -> Result<()> {
        let mut byte = self.input.next_byte()?;
        if byte == Some(b'#') {
            while !matches!(byte, None | Some(b'\n' | b'\r')) {
                byte = self.input.next_byte()?;
            }
        }
        if !byte.is_some_and(|byte| byte.is_ascii_whitespace()) {
            return Err(self.unexpected(byte, "white space after the header"));
        }
        // Some Windows programs end the header with CR LF. Only a length that is exact without
        // it makes that LF a sample.
        if byte == Some(b'\r') && self.input.peek_byte()? == Some(b'\n') {
            self.input.peek(BLOCK)?;
            if self.input.remaining() != Some(data_len) {
                self.input.next_byte()?;
            }
        }
        self.line = None;
        Ok(())
    }
}
