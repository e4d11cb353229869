//! Images that follow one another in a file or on a pipe, read as its pages.

use std::io::{self, BufRead, BufWriter, Read, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tempfile::SpooledTempFile;

use super::framing::Framing;
use super::signature::{next_image, next_image_keeping};
use super::{Pages, open_image};
use crate::error::Result;
use crate::format::Format;
use crate::input::{BLOCK, Input};
use crate::options::{MemoryLimit, Options};
use crate::page::Page;

/// A piped image with more pixels than 8K video is searched as it comes, with no look past its end.
const MAX_FRAME_PIXELS: u64 = 8192 * 4320;
/// The most that is copied from a pipe to look past its first image: an 8K frame of 16-bit RGB.
const MAX_FRAME_BYTES: u64 = 256 << 20;
/// A longer copy goes to a temporary file, so that the heap stays that of a streamed page.
const COPY_IN_MEMORY: usize = 256 << 10;

pub(super) struct Sequence {
    image: Box<dyn Pages>,
    /// The input, while the image's reader is kept from reading past its end.
    shared: Option<SharedImage>,
    is_one_of_several: bool,
    name: String,
    options: Options,
}

impl Sequence {
    pub(super) fn open(
        mut input: Input,
        name: &str,
        format: Format,
        options: &Options,
    ) -> Result<Self> {
        let followed = match Framing::of(format) {
            Some(framing) => {
                let pixels = if format == Format::Png {
                    png_pixels(input.peek(24)?)
                } else {
                    0
                };
                is_followed(&mut input, framing, pixels, options.memory)?
            }
            None => Some(false),
        };
        let framing = Framing::of(format).filter(|_| followed != Some(false));
        let (input, shared) = SharedImage::cut(input, framing)?;
        let image: Box<dyn Pages> = match format {
            #[cfg(feature = "pnm")]
            Format::Pnm => Box::new(super::pnm::Images::new(input, true, options.memory)),
            _ => open_image(input, name, format, options)?,
        };
        Ok(Self {
            image,
            shared,
            is_one_of_several: followed == Some(true),
            name: name.to_owned(),
            options: *options,
        })
    }

    /// Moves to the next image, if there is one.
    fn advance(&mut self) -> Result<bool> {
        let rest = match self.shared.take() {
            Some(shared) => Some(shared.into_rest()?),
            None => self.image.take_rest(),
        };
        let Some(mut rest) = rest else {
            return Ok(false);
        };
        let Some(format) = next_image(&mut rest)? else {
            return Ok(false);
        };
        rest.restart_offsets();
        let input;
        (input, self.shared) = SharedImage::cut(rest, Framing::of(format))?;
        self.image = open_image(input, &self.name, format, &self.options)?;
        Ok(true)
    }
}

impl Pages for Sequence {
    fn next_page(&mut self) -> Result<Option<Page<'_>>> {
        if self.image.is_done()? && !self.advance()? {
            return Ok(None);
        }
        let mut page = self.image.next_page()?;
        if let Some(page) = &mut page {
            page.facts.one_of_several |= self.is_one_of_several;
        }
        Ok(page)
    }
}

fn png_pixels(head: &[u8]) -> u64 {
    let sides = head.as_chunks().0.iter().skip(4);
    sides
        .map(|&side| u64::from(u32::from_be_bytes(side)))
        .product()
}

/// Whether another image follows the one ahead, which has `pixels`, or `None` if that is a pipe's
/// and too long to look past. The input stays where it is. A pipe is waited for until the next
/// image begins or the pipe ends.
pub(super) fn is_followed(
    input: &mut Input,
    mut framing: Framing,
    pixels: u64,
    memory: MemoryLimit,
) -> Result<Option<bool>> {
    if pixels > MAX_FRAME_PIXELS {
        // This learns the length of a short pipe, which gives a false header away.
        input.peek(BLOCK)?;
    }
    let start = input.position();
    if input.remaining().is_some() {
        while let Some(span) = framing.next_span(input)? {
            input.seek_to(input.position().saturating_add(span))?;
        }
        let followed = next_image(input)?.is_some();
        input.seek_to(start)?;
        return Ok(Some(followed));
    }
    if pixels > MAX_FRAME_PIXELS {
        return Ok(None);
    }
    let mut image = ImageBytes {
        input: input.take_all(),
        framing,
        span: 0,
    };
    let mut copy = BufWriter::new(SpooledTempFile::new(COPY_IN_MEMORY));
    let end = start + MAX_FRAME_BYTES.min(memory.bytes());
    let mut padding = Vec::new();
    let followed = loop {
        let is_too_long = image.input.position() >= end;
        let bytes = image.ahead()?;
        if bytes.is_empty() {
            break Some(next_image_keeping(&mut image.input, &mut padding)?.is_some());
        }
        // Where no temporary file can be written, the image is still read.
        match (!is_too_long).then(|| copy.write(bytes)) {
            Some(Ok(written @ 1..)) => image.pass(written),
            _ => break None,
        }
    };
    let (copy, unwritten) = copy.into_parts();
    *input = (image.input).with_put_back(
        start,
        copy,
        [unwritten.unwrap_or_default(), padding].concat(),
    )?;
    Ok(followed)
}

/// The bytes of one image of an input.
struct ImageBytes {
    input: Input,
    framing: Framing,
    /// How many of the bytes ahead are known to be the image's.
    span: u64,
}

impl ImageBytes {
    /// The image's next bytes, which are none only at its end.
    fn ahead(&mut self) -> io::Result<&[u8]> {
        while self.span == 0 {
            match self.framing.next_span(&mut self.input)? {
                Some(span) => self.span = span,
                None => return Ok(&[]),
            }
        }
        let bytes = self.input.fill_buf()?;
        Ok(&bytes[..self.span.min(bytes.len() as u64) as usize])
    }

    fn pass(&mut self, len: usize) {
        self.input.consume(len);
        self.span -= len as u64;
    }
}

/// Readers own their input and some never give it back, so they get a share of it.
#[derive(Clone)]
struct SharedImage(Arc<Mutex<ImageBytes>>);

impl SharedImage {
    /// An input that ends with the image ahead, or without `framing` the input itself.
    fn cut(input: Input, framing: Option<Framing>) -> Result<(Input, Option<Self>)> {
        let Some(framing) = framing else {
            return Ok((input, None));
        };
        let shared = Self(Arc::new(Mutex::new(ImageBytes {
            input,
            framing,
            span: 0,
        })));
        let mut image = Input::pipe(Box::new(shared.clone()));
        image.peek(BLOCK)?;
        Ok((image, Some(shared)))
    }

    fn lock(&self) -> MutexGuard<'_, ImageBytes> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The input after the image, however much of that was read.
    fn into_rest(mut self) -> io::Result<Input> {
        io::copy(&mut self, &mut io::sink())?;
        Ok(self.lock().input.take_all())
    }
}

impl Read for SharedImage {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        let mut image = self.lock();
        let len = image.ahead()?.read(target)?;
        image.pass(len);
        Ok(len)
    }
}
