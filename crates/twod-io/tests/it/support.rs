//! Reading bytes as a file, and saying what should come of it.

use std::io::{self, Cursor, Read};

use twod_grid::{Grid, Symbol};
use twod_io::{
    Codec, CompressedWriter, Error, ErrorKind, Kind, Options, Page, Raster, ReadWarning, Reader,
};

pub(crate) fn open(name: &str, file: impl AsRef<[u8]>) -> Result<Reader, Error> {
    Options::new().read(Cursor::new(file.as_ref().to_vec()), name)
}

pub(crate) fn pages_of(mut reader: Reader) -> Result<Vec<Raster>, Error> {
    let mut pages = Vec::new();
    while let Some(page) = reader.next_page()? {
        pages.push(page.into_raster()?);
    }
    Ok(pages)
}

pub(crate) fn try_read(name: &str, file: impl AsRef<[u8]>) -> Result<Vec<Raster>, Error> {
    pages_of(open(name, file)?)
}

/// The only page.
#[track_caller]
pub(crate) fn read(name: &str, file: impl AsRef<[u8]>) -> Raster {
    let mut pages = try_read(name, file).unwrap();
    assert_eq!(pages.len(), 1, "{name}");
    pages.remove(0)
}

/// The first page under `options`.
#[track_caller]
pub(crate) fn read_with(options: Options, name: &str, file: impl AsRef<[u8]>) -> Raster {
    let reader = options.read(Cursor::new(file.as_ref().to_vec()), name);
    reader.and_then(pages_of).unwrap().remove(0)
}

pub(crate) fn warnings(options: Options, file: impl AsRef<[u8]>) -> Vec<ReadWarning> {
    let mut reader = options
        .read(Cursor::new(file.as_ref().to_vec()), "file")
        .unwrap();
    reader.next_page().unwrap().unwrap().warnings().to_vec()
}

pub(crate) fn floats(rows: &[&[f64]]) -> Raster {
    let rows = rows
        .iter()
        .map(|row| Vec::from_iter(row.iter().copied().map(Kind::float_cell)));
    Raster::new(Kind::Float, Grid::from_rows(rows).unwrap())
}

pub(crate) fn with_first_page<R>(file: impl AsRef<[u8]>, visit: impl FnOnce(Page<'_>) -> R) -> R {
    visit(open("file", file).unwrap().next_page().unwrap().unwrap())
}

/// Requires an error of `kind` whose message names the file and holds `cause`.
#[track_caller]
pub(crate) fn assert_refused(name: &str, file: impl AsRef<[u8]>, kind: ErrorKind, cause: &str) {
    let error = try_read(name, file).expect_err(cause);
    let message = error.to_string();
    assert!(message.starts_with(&format!("{name}: ")), "{message}");
    assert!(message.contains(cause), "{message:?} lacks {cause:?}");
    assert_eq!(error.kind(), kind, "{message}");
}

pub(crate) fn raster<T: Symbol>(kind: Kind, rows: &[&[T]]) -> Raster {
    Raster::new(kind, Grid::from_rows(rows).unwrap())
}

pub(crate) fn greys(rows: &[&[u8]]) -> Raster {
    raster(Kind::Grey8, rows)
}

pub(crate) fn integers(rows: &[&[i64]]) -> Raster {
    let rows = rows.iter().map(|row| bytemuck::cast_slice::<i64, u64>(row));
    Raster::new(Kind::Integer, Grid::from_rows(rows).unwrap())
}

pub(crate) fn characters(lines: &[&str]) -> Raster {
    let rows = lines
        .iter()
        .map(|line| line.chars().map(u32::from).collect::<Vec<_>>());
    Raster::new(Kind::Character, Grid::from_rows(rows).unwrap())
}

/// The pixels in the one kind that holds them all.
#[track_caller]
pub(crate) fn widest(pixels: &Raster) -> Raster {
    pixels.convert(Kind::Rgba16).unwrap().unwrap()
}

pub(crate) fn compress(pages: &[Raster], codec: Codec) -> Vec<u8> {
    let mut writer = CompressedWriter::new(Vec::new(), codec);
    for page in pages {
        writer.write_page(page.clone().into()).unwrap();
    }
    writer.finish().unwrap()
}

/// `text` in each encoding and with each line end that editors use, with a last line end or none.
pub(crate) fn as_people_save(text: &str) -> Vec<Vec<u8>> {
    let mut files = Vec::new();
    for end in ["\n", "\r\n", "\r", "\r\r\n"] {
        let lines = text.lines().collect::<Vec<_>>().join(end);
        for last in ["", end, &end.repeat(3)] {
            for mark in ["", "\u{feff}"] {
                let text = format!("{mark}{lines}{last}");
                files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
                files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
                files.push(text.into_bytes());
            }
        }
    }
    files
}

/// A pipe that gives a few bytes at a time, and is interrupted between them.
pub(crate) struct Trickle {
    file: Cursor<Vec<u8>>,
    calls: usize,
}

impl Trickle {
    pub(crate) fn new(file: Vec<u8>) -> Self {
        Self {
            file: Cursor::new(file),
            calls: 0,
        }
    }
}

impl Read for Trickle {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        self.calls += 1;
        match self.calls % 8 {
            0 => Err(io::ErrorKind::Interrupted.into()),
            step => {
                let len = target.len().min(step.pow(3));
                self.file.read(&mut target[..len])
            }
        }
    }
}

/// The result of `work`, and the most heap that it held.
pub(crate) fn with_peak_bytes<R>(work: impl FnOnce() -> R) -> (R, u64) {
    let mut result = None;
    let peak = allocation_counter::measure(|| result = Some(work())).bytes_max;
    (result.expect("the work has run"), peak)
}
