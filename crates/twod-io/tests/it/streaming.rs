//! The heap of a streamed page does not grow with its height.

use std::fs::{self, File};

use fastrand::Rng;
use twod_grid::RowSource;
use twod_io::{Error, Options, OutputFormat, Reader, with_cell_type};

use crate::make::bmp::Bmp;
use crate::make::tiff::{Compression, Style};
use crate::make::{Image, gif, npy, png};
use crate::support::with_peak_bytes;

const WIDTH: usize = 512;
/// A quarter of the cells of the tall pages, at a byte each.
const BOUND: u64 = 1 << 20;
const TALL: usize = 4 * BOUND as usize / WIDTH;

fn count_rows(reader: Result<Reader, Error>) -> usize {
    let mut reader = reader.unwrap();
    let page = reader.next_page().unwrap().unwrap();
    with_cell_type!(page.kind(), T => {
        let mut rows = page.into_rows::<T>().unwrap();
        std::iter::from_fn(|| rows.next_row().unwrap().map(drop)).count()
    })
}

/// A pipe is copied first for a format that needs seeking, through at most this much heap.
const SPOOL_BOUND: u64 = 13 << 20;

#[test]
fn tall_pages_stream_from_a_file_and_from_a_pipe() {
    let mut rng = Rng::with_seed(1);
    let mut grey = Image::random(&mut rng, (WIDTH, 16), 1, 8);
    (grey.samples, grey.height) = (grey.samples.repeat(TALL / 16), TALL);
    let indexed = grey.clone().with_random_palette(&mut rng);
    let tiff = |compression, tile_width: Option<usize>| {
        let style = Style {
            compression,
            tile_width,
            rows: tile_width,
            ..Style::default()
        };
        style.directory(&grey).file()
    };
    let with_header = |header: Vec<u8>| [header, grey.packed_rows()].concat();
    let screen = (WIDTH as u16, TALL as u16);
    let folder = tempfile::tempdir().unwrap();
    for (name, needs_seeking, file) in [
        ("a.png", false, png::file(&grey, false, &[])),
        (
            "a.pgm",
            false,
            with_header(format!("P5 {WIDTH} {TALL} 255\n").into()),
        ),
        (
            "a.npy",
            false,
            with_header(npy::header("|u1", false, &format!("({TALL}, {WIDTH})"))),
        ),
        ("top-down.bmp", false, Bmp::of(&indexed, true).file()),
        ("bottom-up.bmp", true, Bmp::of(&indexed, false).file()),
        ("one-strip.tif", true, tiff(Compression::Lzw, None)),
        ("tiles.tif", true, tiff(Compression::None, Some(64))),
        (
            "a.gif",
            true,
            gif::file(screen, &[[0; 3]; 256], &[gif::frame(&grey, false)]),
        ),
        (
            "a.txt",
            true,
            ("a".repeat(WIDTH) + "\n").repeat(TALL).into(),
        ),
        (
            "a.csv",
            true,
            ("1234567,".repeat(WIDTH / 8) + "\n").repeat(TALL).into(),
        ),
    ] {
        let path = folder.path().join(name);
        fs::write(&path, file).unwrap();
        let (rows, peak) = with_peak_bytes(|| count_rows(Reader::open(&path)));
        assert!(
            rows == TALL && peak < BOUND,
            "{name}: {rows} rows in {peak} bytes"
        );
        let pipe = File::open(&path).unwrap();
        let (rows, peak) = with_peak_bytes(|| count_rows(Options::new().read(pipe, name)));
        let bound = if needs_seeking { SPOOL_BOUND } else { BOUND };
        assert!(
            rows == TALL && peak < bound,
            "piped {name}: {rows} rows in {peak} bytes"
        );
    }
}

#[test]
fn a_long_pipe_that_needs_seeking_goes_to_disk() {
    let lines = 2 * SPOOL_BOUND as usize / 4096;
    let pipe = std::io::Cursor::new(("a".repeat(4095) + "\n").repeat(lines));
    let (rows, peak) = with_peak_bytes(|| count_rows(Options::new().read(pipe, "a")));
    assert!(
        rows == lines && peak < SPOOL_BOUND,
        "{rows} rows in {peak} bytes"
    );
}

#[test]
fn writers_stream() {
    let field = format!("x = {WIDTH}, y = {TALL}\n3o!");
    for format in [
        OutputFormat::Png,
        OutputFormat::Pgm,
        OutputFormat::Npy,
        OutputFormat::Text,
    ] {
        let (outcome, peak) = crate::support::with_first_page(&field, |page| {
            with_peak_bytes(|| page.write(format, std::io::sink()))
        });
        assert!(outcome.is_ok() && peak < BOUND, "{format}: {peak} bytes");
    }
}
