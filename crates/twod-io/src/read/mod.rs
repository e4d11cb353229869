//! The readers, one a format.

mod pixels;
#[cfg(feature = "png")]
mod png;
#[cfg(feature = "pnm")]
mod pnm;
mod sniff;

use crate::error::{Error, Result};
use crate::format::Format;
use crate::input::Input;
use crate::options::{MemoryLimit, Options};
use crate::page::Page;

/// What a format supplies for a file.
pub(crate) trait Pages: Send {
    /// The next page. No call follows a failure.
    fn next_page(&mut self, memory: MemoryLimit) -> Result<Option<Page<'_>>>;
}

/// A format whose files have one page.
struct Lone<F>(Option<F>);

impl<F: FnOnce(MemoryLimit) -> Result<Page<'static>> + Send> Pages for Lone<F> {
    fn next_page(&mut self, memory: MemoryLimit) -> Result<Option<Page<'_>>> {
        self.0.take().map(|read| read(memory)).transpose()
    }
}

fn lone(input: Input, read: fn(Input, MemoryLimit) -> Result<Page<'static>>) -> Box<dyn Pages> {
    Box::new(Lone(Some(move |memory| read(input, memory))))
}

/// Tells the format of `input` and hands it to that format's reader.
pub(crate) fn start(
    input: Input,
    extension: Option<Format>,
    options: &Options,
) -> Result<(Format, Box<dyn Pages>)> {
    let (format, input) = sniff::recognise(input, extension, options)?;
    let pages: Box<dyn Pages> = match format {
        #[cfg(feature = "png")]
        Format::Png => lone(input, png::read),
        #[cfg(feature = "pnm")]
        Format::Pnm => Box::new(pnm::Images::new(input)),
        #[cfg(feature = "compressed")]
        Format::TwodRle | Format::TwodLz78 => Box::new(crate::compressed::open(input, format)?),
        #[allow(unreachable_patterns, reason = "reached when a feature is off")]
        _ => return Err(Error::left_out(format)),
    };
    Ok((format, pages))
}
