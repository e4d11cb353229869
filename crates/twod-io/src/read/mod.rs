//! The readers, one a format.

#[cfg(feature = "bmp")]
mod bmp;
mod canvas;
#[cfg(feature = "gif")]
mod gif;
#[cfg(feature = "jpeg")]
mod jpeg;
#[cfg(any(feature = "gif", feature = "tiff"))]
mod lzw;
#[cfg(feature = "npy")]
mod npy;
mod pixels;
#[cfg(feature = "png")]
mod png;
#[cfg(feature = "pnm")]
mod pnm;
mod sniff;
mod text;
#[cfg(feature = "tiff")]
mod tiff;
#[cfg(feature = "webp")]
mod webp;

pub(crate) use sniff::recognise;

use crate::error::{Error, Result};
use crate::format::Format;
use crate::input::Input;
use crate::options::MemoryLimit;
use crate::page::Page;

/// Deflate cannot shrink data further than this.
const MAX_DEFLATE_RATIO: u64 = 1032;
/// Nor can LZW, with its 4,096 codes.
const MAX_LZW_RATIO: u64 = 4096;

/// What a format supplies for a file.
pub(crate) trait Pages: Send {
    /// The next page. No call follows a failure.
    fn next_page(&mut self) -> Result<Option<Page<'_>>>;
}

/// A file of one page.
struct Lone(Option<Page<'static>>);

impl Lone {
    fn boxed(page: Page<'static>) -> Box<dyn Pages> {
        Box::new(Self(Some(page)))
    }
}

impl Pages for Lone {
    fn next_page(&mut self) -> Result<Option<Page<'_>>> {
        Ok(self.0.take())
    }
}

/// Hands `input` to the reader of its format.
pub(crate) fn open(
    input: Input,
    name: &str,
    format: Format,
    memory: MemoryLimit,
) -> Result<Box<dyn Pages>> {
    match format {
        #[cfg(feature = "png")]
        Format::Png => png::open(input, memory),
        #[cfg(feature = "pnm")]
        Format::Pnm => Ok(Box::new(pnm::Images::new(input, memory))),
        #[cfg(feature = "tiff")]
        Format::Tiff => tiff::open(input, memory),
        #[cfg(feature = "bmp")]
        Format::Bmp => bmp::read(input, memory).map(Lone::boxed),
        #[cfg(feature = "gif")]
        Format::Gif => gif::open(input, memory),
        #[cfg(feature = "webp")]
        Format::WebP => webp::open(input, memory),
        #[cfg(feature = "jpeg")]
        Format::Jpeg => jpeg::read(input, memory).map(Lone::boxed),
        #[cfg(feature = "npy")]
        Format::Npy => npy::read(input, memory).map(Lone::boxed),
        #[cfg(feature = "text")]
        Format::Text => text::characters::read(input, name, memory).map(Lone::boxed),
        #[cfg(feature = "csv")]
        Format::Csv => text::csv::read(input, memory).map(Lone::boxed),
        #[cfg(feature = "life")]
        Format::Life => text::life::read(input, memory).map(Lone::boxed),
        #[cfg(feature = "compressed")]
        Format::TwodRle | Format::TwodLz78 => crate::compressed::open(input, format, memory),
        #[allow(unreachable_patterns, reason = "reached when a feature is off")]
        _ => Err(Error::left_out(format)),
    }
}
