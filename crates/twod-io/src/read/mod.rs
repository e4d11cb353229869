//! The readers, one a format.

#[cfg(feature = "bmp")]
mod bmp;
mod canvas;
mod framing;
#[cfg(feature = "gif")]
mod gif;
#[cfg(feature = "ico")]
mod ico;
#[cfg(feature = "gzip")]
mod inflate;
#[cfg(feature = "jpeg")]
mod jpeg;
#[cfg(any(feature = "gif", feature = "tiff"))]
mod lzw;
#[cfg(feature = "npy")]
mod npy;
#[cfg(feature = "npz")]
mod npz;
mod numbers;
mod pixels;
#[cfg(feature = "png")]
mod png;
#[cfg(feature = "pnm")]
mod pnm;
#[cfg(feature = "qoi")]
mod qoi;
mod sequence;
mod signature;
mod sniff;
pub(crate) mod text;
#[cfg(feature = "tga")]
mod tga;
#[cfg(feature = "tiff")]
mod tiff;
#[cfg(feature = "webp")]
mod webp;
#[cfg(feature = "xwd")]
mod xwd;

pub(crate) use sniff::recognise;

use crate::error::{Error, Result};
use crate::format::Format;
use crate::input::Input;
use crate::options::Options;
use crate::page::Page;

/// Deflate cannot shrink data further than this.
const MAX_DEFLATE_RATIO: u64 = 1032;
/// Nor can LZW, with its 4,096 codes.
const MAX_LZW_RATIO: u64 = 4096;

/// What a format supplies for a file.
pub(crate) trait Pages: Send {
    /// The next page. No call follows a failure.
    fn next_page(&mut self) -> Result<Option<Page<'_>>>;

    /// Whether the last page has been given. A format that no image can follow need not say.
    fn is_done(&mut self) -> Result<bool> {
        Ok(false)
    }

    /// The input after the last page, from a reader that finds the end of its own data.
    fn take_rest(&mut self) -> Option<Input> {
        None
    }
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

    fn is_done(&mut self) -> Result<bool> {
        Ok(self.0.is_none())
    }
}

/// The pages of a file that starts with an image of `format`.
pub(crate) fn open(
    input: Input,
    name: &str,
    format: Format,
    options: &Options,
) -> Result<Box<dyn Pages>> {
    Ok(Box::new(sequence::Sequence::open(
        input, name, format, options,
    )?))
}

/// Hands `input` to the reader of its format.
fn open_image(
    input: Input,
    name: &str,
    format: Format,
    options: &Options,
) -> Result<Box<dyn Pages>> {
    let memory = options.memory;
    match format {
        #[cfg(feature = "png")]
        Format::Png => png::open(input, memory),
        #[cfg(feature = "pnm")]
        Format::Pnm => Ok(Box::new(pnm::Images::new(input, false, memory))),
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
        Format::Text => text::characters::read(input, name, options).map(Lone::boxed),
        #[cfg(feature = "csv")]
        Format::Csv => text::csv::read(input, options).map(Lone::boxed),
        #[cfg(feature = "life")]
        Format::Life => text::life::rle::read(input, memory).map(Lone::boxed),
        #[cfg(feature = "life")]
        Format::Life105 | Format::Life106 => {
            text::life::lists::read(input, format, memory).map(Lone::boxed)
        }
        #[cfg(feature = "life")]
        Format::Macrocell => text::life::macrocell::read(input, memory).map(Lone::boxed),
        #[cfg(feature = "npz")]
        Format::Npz => npz::open(input, memory),
        #[cfg(feature = "ico")]
        Format::Ico => ico::open(input, memory),
        #[cfg(feature = "tga")]
        Format::Tga => tga::read(input, memory).map(Lone::boxed),
        #[cfg(feature = "qoi")]
        Format::Qoi => qoi::read(input, memory).map(Lone::boxed),
        #[cfg(feature = "xwd")]
        Format::Xwd => xwd::read(input, memory).map(Lone::boxed),
        #[cfg(feature = "compressed")]
        Format::TwodRle | Format::TwodLz78 => crate::compressed::open(input, format, memory),
        #[allow(unreachable_patterns, reason = "reached when a feature is off")]
        _ => Err(Error::left_out(format)),
    }
}
