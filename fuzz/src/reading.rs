//! Reading a file with `twod-io`, and checking what holds for any input.

use std::fs;
use std::io::Cursor;

use fastrand::Rng;
use libfuzzer_sys::Corpus;
use twod_io::{
    DecimalMark, Error, Format, Kind, Labels, Options, Page, Reader, RowSource, with_cell_type,
};

use crate::{HEAP_BOUND, MEMORY_LIMIT, within_heap};

/// What `docs/formats.md` allows past the limit: a lossy WebP takes what a partition's three-byte
/// length claims, and a pipe is copied in memory at first. Expanded gzip data is such a pipe.
const WEBP_PARTITION_BYTES: u64 = 16 << 20;
const PIPE_COPY_BYTES: u64 = 13 << 20;
/// A few bytes can describe billions of cells, so reading stops after this many pages, and leaves
/// a page after this many cells.
const MAX_PAGES: usize = 16;
const MAX_CELLS: usize = 1 << 16;

/// Reads `file` if it is one of `formats`: first from a pipe, under the first of `names` and with
/// the default options, and then in a way that its hash chooses. A file of another format is kept
/// out of the corpus, so that a target stays on its own parser.
///
/// # Panics
/// If the reader does, takes too much memory, gives a page of another shape than it states, or
/// gives an error that does not name the file.
pub fn check(file: &[u8], names: &[&str], formats: &[Format]) -> Corpus {
    let plain = Way {
        name: names[0],
        options: Options::new().memory_limit(MEMORY_LIMIT),
        is_on_disk: false,
        reinterprets: false,
    };
    if !plain.check(file, formats) {
        return Corpus::Reject;
    }
    let mut rng = Rng::with_seed(crc32fast::hash(file).into());
    Way::random(&mut rng, names).check(file, formats);
    Corpus::Keep
}

/// One way to read a file.
struct Way<'a> {
    name: &'a str,
    options: Options,
    is_on_disk: bool,
    /// Whether text is taken as a table or as Life cells where it can be.
    reinterprets: bool,
}

impl<'a> Way<'a> {
    fn random(rng: &mut Rng, names: &[&'a str]) -> Self {
        let mut options = Options::new()
            .memory_limit(MEMORY_LIMIT >> rng.u32(..=12))
            .stored_orientation(rng.bool());
        let labels = [Labels::None, Labels::Row, Labels::Column, Labels::Both];
        if let Some(&labels) = labels.get(rng.usize(..6)) {
            options = options.labels(labels);
        }
        if let Some(&mark) = [DecimalMark::Point, DecimalMark::Comma].get(rng.usize(..4)) {
            options = options.decimal_mark(mark);
        }
        if rng.bool() {
            options = options.empty_cell(rng.i64(..) >> rng.u32(..64));
        }
        Self {
            name: names[rng.usize(..names.len())],
            options,
            // The disk is slow, so it gets one input in eight.
            is_on_disk: rng.u8(..8) == 0,
            reinterprets: rng.bool(),
        }
    }

    /// Returns whether the file was one of `formats`.
    fn check(&self, file: &[u8], formats: &[Format]) -> bool {
        let is_gzip = file.starts_with(crate::gzip::SIGNATURE);
        let bound = HEAP_BOUND
            + u64::from(formats.contains(&Format::WebP)) * WEBP_PARTITION_BYTES
            + u64::from(is_gzip) * PIPE_COPY_BYTES;
        let folder = (self.is_on_disk).then(|| tempfile::tempdir().expect("a temporary folder"));
        let mut is_wanted = false;
        let outcome = within_heap(bound, || {
            let reader = match &folder {
                Some(folder) => {
                    let path = folder.path().join(self.name);
                    fs::write(&path, file).expect("a temporary file");
                    self.options.open(path)?
                }
                None => self.options.read(Cursor::new(file.to_vec()), self.name)?,
            };
            is_wanted = formats.contains(&reader.format());
            if is_wanted {
                self.read_pages(reader)
            } else {
                Ok(())
            }
        });
        if let Err(error) = outcome {
            let names_file = error.file().is_some_and(|file| file.ends_with(self.name));
            assert!(
                names_file && error.to_string().contains(self.name),
                "{error}"
            );
        }
        is_wanted
    }

    fn read_pages(&self, mut reader: Reader) -> Result<(), Error> {
        for number in 0..MAX_PAGES {
            let Some(page) = reader.next_page()? else {
                break;
            };
            assert_eq!(page.number(), number);
            read_rows(match self.reinterprets {
                true if page.has_table_reading() => page.into_table()?,
                true if page.kind() == Kind::Character => page.into_life_states()?,
                true => page.with_odd_states_alive(),
                false => page,
            })?;
        }
        Ok(())
    }
}

fn read_rows(page: Page<'_>) -> Result<(), Error> {
    let (width, height) = (page.width(), page.height());
    assert!(width > 0 && height > 0);
    let wanted = height.min(1 + MAX_CELLS / width);
    with_cell_type!(page.kind(), T => {
        let mut rows = page.into_rows::<T>()?;
        for _ in 0..wanted {
            assert_eq!(rows.next_row()?.map(<[T]>::len), Some(width));
        }
        assert!(wanted < height || rows.next_row()?.is_none());
    });
    Ok(())
}
