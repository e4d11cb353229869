//! Opening a file or a pipe, and going through its pages.

use std::fmt;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::format::Format;
use crate::input::Input;
use crate::options::Options;
use crate::page::Page;
use crate::read::{self, Pages};

/// An open file of a known format.
///
/// ```
/// use twod_io::{ErrorKind, Format, Options};
///
/// let reader = Options::new().read(&b"P1 1 1 0"[..], "dot")?;
/// assert_eq!(reader.format(), Format::Pnm);
///
/// let error = Options::new().read(&[0, 1, 2][..], "junk").unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::UnknownFormat);
/// # Ok::<(), twod_io::Error>(())
/// ```
pub struct Reader {
    name: Arc<str>,
    format: Format,
    options: Options,
    /// Goes to the format's reader when the first page is asked for.
    unstarted: Option<Input>,
    pages: Option<Box<dyn Pages>>,
    /// The number of the next page, or `None` after a failure.
    next: Option<usize>,
}

impl Options {
    /// Opens a file and tells its format from its start. No cell is decoded yet. The extension
    /// counts only for text that its content leaves open.
    ///
    /// ```
    /// use twod_io::{Format, Options};
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("glider");
    /// std::fs::write(&path, "x = 3, y = 3\nbo$2bo$3o!\n")?;
    /// assert_eq!(Options::new().open(&path)?.format(), Format::Life);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Reader> {
        let path = path.as_ref();
        let name = path.to_string_lossy();
        let input = Input::open(path).map_err(|error| Error::from(error).in_file(&name))?;
        Reader::new(input, &name, self)
    }

    /// Like [`open`](Self::open), for a source that cannot seek, which needs no buffering. `name`
    /// stands for it in errors and gives the extension.
    pub fn read(&self, source: impl Read + Send + 'static, name: &str) -> Result<Reader> {
        Reader::new(Input::pipe(Box::new(source)), name, self)
    }
}

impl Reader {
    /// Opens a file with the default [`Options`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Options::new().open(path)
    }

    fn new(input: Input, name: &str, options: &Options) -> Result<Self> {
        let (format, input) = read::recognise(input, content_name(name), options)
            .map_err(|error| error.in_file(name))?;
        Ok(Self {
            name: name.into(),
            format,
            options: *options,
            unstarted: Some(input),
            pages: None,
            next: Some(0),
        })
    }

    /// The file's format or, if it is gzip data, that of its content.
    pub fn format(&self) -> Format {
        self.format
    }

    /// The next page, or `None` after the last. A file without any is an error. The page before
    /// need not have been read to its end.
    pub fn next_page(&mut self) -> Result<Option<Page<'_>>> {
        if let Some(input) = self.unstarted.take() {
            let pages = read::open(input, content_name(&self.name), self.format, &self.options);
            self.pages = Some(pages.map_err(|error| error.in_file(&self.name))?);
        }
        let (Some(number), Some(pages)) = (self.next.take(), &mut self.pages) else {
            return Err(Error::malformed("an earlier page was unreadable").in_file(&self.name));
        };
        let page = pages.next_page().map_err(|error| match number {
            0 => error.in_file(&self.name),
            _ => error.at(format_args!("page {number}")).in_file(&self.name),
        })?;
        if page.is_none() && number == 0 {
            return Err(Error::malformed("the file holds no image").in_file(&self.name));
        }
        let Some(mut page) = page else {
            self.next = Some(number);
            return Ok(None);
        };
        page.facts.number = number;
        page.facts.one_of_several |= number > 0;
        page.facts.file = Some(self.name.clone());
        page.facts.memory = self.options.memory;
        if let (Some(turn), false) = (
            page.facts.orientation.take(),
            self.options.stored_orientation,
        ) {
            page = turn.apply(page)?;
        }
        self.next = Some(number + 1);
        Ok(Some(page))
    }
}

/// The name without a closing `.gz`, so that its extension is that of the content.
fn content_name(name: &str) -> &str {
    match name.rsplit_once('.') {
        Some((stem, extension)) if extension.eq_ignore_ascii_case("gz") => stem,
        _ => name,
    }
}

impl fmt::Debug for Reader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Reader"))
            .field("name", &self.name)
            .field("format", &self.format)
            .finish_non_exhaustive()
    }
}
