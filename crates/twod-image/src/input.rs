//! Where a picture comes from: a file, a reader or memory.

use std::fmt;
use std::io::Read;
use std::path::{Path, PathBuf};

use twod::Grid;
use twod_io::{Format, Kind, Options, Page, Reader};

use crate::error::{Error, ErrorKind};
use crate::memory::Image;
use crate::name::Name;
use crate::walk::Entry;

/// A picture or grid to search, or to use as a pattern.
///
/// A path or a string converts into a file, whose format is told from its content. Whatever converts
/// into an [`Image`] is read where it lies in memory.
pub struct Input<'a> {
    pub(crate) name: Name,
    pub(crate) content: Content<'a>,
    /// Whether it was found in a folder, and so is skipped if it turns out to be of no use.
    pub(crate) is_in_folder: bool,
    /// Which cells count, if it becomes one pattern and only some do.
    pub(crate) fixed: Option<Grid<bool>>,
}

pub(crate) enum Content<'a> {
    Encoded(Encoded),
    Memory(Image<'a>),
}

/// The bytes of a file of any format.
pub(crate) enum Encoded {
    File(PathBuf),
    Stream(Box<dyn Read + Send>),
}

impl Input<'_> {
    /// The bytes of a file, from a source that needs neither buffering nor seeking. `name` stands for
    /// it in messages, and its extension counts where the content leaves the format open.
    ///
    /// ```
    /// use twod_image::{ImageDictionary, Input};
    ///
    /// let dash = Input::reader(&b"--"[..], "dash.txt");
    /// let dictionary = ImageDictionary::builder().pattern("dash", dash)?.build()?;
    /// assert_eq!(dictionary.count(Input::reader(&b"a---b"[..], "line.txt"))?, 2);
    /// # Ok::<(), twod_image::Error>(())
    /// ```
    pub fn reader(source: impl Read + Send + 'static, name: impl Into<Name>) -> Self {
        Self {
            name: name.into(),
            content: Content::Encoded(Encoded::Stream(Box::new(source))),
            is_in_folder: false,
            fixed: None,
        }
    }

    /// Makes the cells of a pattern in memory match anything wherever `fixed`, of its size, is false.
    #[doc(hidden)]
    #[must_use]
    pub fn with_mask(self, fixed: Grid<bool>) -> Self {
        let fixed = Some(fixed);
        Self { fixed, ..self }
    }
}

impl Encoded {
    pub(crate) fn open(self, name: &Name, options: &Options) -> Result<Reader, twod_io::Error> {
        match self {
            Self::File(path) => options.open(path),
            Self::Stream(source) => options.read(source, &name.to_string_lossy()),
        }
    }
}

impl<'a, T: Into<Image<'a>>> From<T> for Input<'a> {
    fn from(image: T) -> Self {
        Self {
            name: "the image".into(),
            content: Content::Memory(image.into()),
            is_in_folder: false,
            fixed: None,
        }
    }
}

#[doc(hidden)]
impl From<Entry> for Input<'_> {
    fn from(entry: Entry) -> Self {
        Self {
            name: Name::from(&entry.path),
            content: Content::Encoded(Encoded::File(entry.path)),
            is_in_folder: entry.is_in_folder,
            fixed: None,
        }
    }
}

macro_rules! inputs_from_paths {
    ($($path:ty),*) => {$(
        impl From<$path> for Input<'_> {
            fn from(path: $path) -> Self {
                Entry::named(path.as_ref()).into()
            }
        }
    )*};
}

inputs_from_paths!(&Path, PathBuf, &PathBuf, &str, String, &String);

impl fmt::Debug for Input<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Input").field(&self.name).finish()
    }
}

/// The kind of cell of a format that any text file may pass for.
pub(crate) fn text_kind(format: Format) -> Option<Kind> {
    match format {
        Format::Text => Some(Kind::Character),
        Format::Csv => Some(Kind::Integer),
        _ => None,
    }
}

/// Calls `visit` on each page of a file, or on page `only`, for as long as it returns true.
pub fn each_page<E: From<Error>>(
    reader: &mut Reader,
    name: &Name,
    only: Option<usize>,
    mut visit: impl FnMut(Page<'_>) -> Result<bool, E>,
) -> Result<(), E> {
    let mut pages = 0;
    while let Some(page) = reader.next_page().map_err(Error::from)? {
        pages += 1;
        if only.is_none_or(|only| only == page.number()) && (!visit(page)? || only.is_some()) {
            return Ok(());
        }
    }
    only.map_or(Ok(()), |only| Err(no_such_page(name, only, pages).into()))
}

pub(crate) fn no_such_page(name: &Name, wanted: usize, pages: usize) -> Error {
    let last = pages - 1;
    Error::new(
        ErrorKind::InvalidOption,
        format_args!("{name}: there is no page {wanted}: its pages count from 0 to {last}"),
    )
}
