//! Input past a limit is refused before memory is taken for it.

use std::io::Cursor;

use fastrand::Rng;
use twod_io::ErrorKind::{Malformed, MemoryLimit, TooLarge};
use twod_io::{Codec, ErrorKind, Kind, Options};

use crate::compressed::sealed;
use crate::lossy::RAMPS;
use crate::make::bmp::{Bmp, RLE8};
use crate::make::fax::{self, Coding};
use crate::make::tiff::{Compression, Style, tag};
use crate::make::{Image, gif, npy, png, webp};
use crate::support::{assert_refused, open, pages_of, with_peak_bytes};

const LITTLE_BYTES: u64 = 1 << 20;

/// Files of a few pixels whose headers claim `side` squared, in each format that can say so.
fn boasts(side: usize) -> Vec<(&'static str, Vec<u8>)> {
    let mut rng = Rng::with_seed(1);
    let [bilevel, grey, colour] = [(1, 1), (1, 8), (3, 8)]
        .map(|(channels, bits)| Image::random(&mut rng, (2, 2), channels, bits));
    let indexed = grey.clone().with_random_palette(&mut rng);
    let png = |interlaced| {
        let mut file = png::file(&grey, interlaced, &[]);
        file[16..24].copy_from_slice(&png::numbers(&[side, side]));
        png::reseal(&mut file);
        file
    };
    let tiff = |directory: crate::make::tiff::Directory| {
        let tags = [tag::WIDTH, tag::HEIGHT, tag::ROWS_PER_STRIP];
        tags.into_iter()
            .fold(directory, |directory, tag| directory.with(tag, &[side]))
            .file()
    };
    let plain = Style::default();
    let deflate = Style {
        compression: Compression::Deflate,
        ..plain
    };
    let bmp = Bmp {
        width: side as i32,
        height: side as i32,
        ..Bmp::of(&indexed, false)
    };
    let own = |codec| sealed(codec, Kind::Grey8, (side as u32, side as u32), 1, &[0, 7]);
    let mut files = vec![
        ("plain.png", png(false)),
        ("interlaced.png", png(true)),
        ("plain.pgm", format!("P2 {side} {side} 255 1").into()),
        ("binary.ppm", format!("P6 {side} {side} 255 abc").into()),
        ("plain.tif", tiff(plain.directory(&grey))),
        ("deflate.tif", tiff(deflate.directory(&grey))),
        (
            "fax.tif",
            tiff(fax::directory(&bilevel, Coding::Group4, plain)),
        ),
        ("plain.bmp", bmp.file()),
        (
            "runs.bmp",
            Bmp {
                compression: RLE8,
                data: vec![0, 1],
                ..bmp
            }
            .file(),
        ),
        (
            "rows.npy",
            npy::header("<i8", false, &format!("({side}, {side})")),
        ),
        (
            "columns.npy",
            npy::header("<i8", true, &format!("({side}, {side})")),
        ),
        ("rle.twod", own(Codec::Rle)),
        ("lz78.twod", own(Codec::Lz78)),
    ];
    if let Ok(short) = u16::try_from(side) {
        let mut jpeg = RAMPS[0].1.to_vec();
        let frame = jpeg
            .windows(2)
            .position(|marker| marker == [0xff, 0xc0])
            .unwrap();
        jpeg[frame + 5..frame + 9].copy_from_slice([short.to_be_bytes(); 2].as_flattened());
        let screen = gif::file((short, short), &[[0; 3]; 2], &[gif::frame(&bilevel, false)]);
        let canvas = webp::extended(0, (side, side), &webp::still(&colour)[12..]);
        files.extend([
            ("a.jpg", jpeg),
            ("screen.gif", screen),
            ("canvas.webp", canvas),
        ]);
    }
    files
}

#[test]
fn a_tiny_file_that_claims_a_huge_size_is_refused_at_its_header() {
    for side in [20_000, 65_535, 1 << 24, i32::MAX as usize] {
        for (name, file) in boasts(side) {
            let first_page = || open(name, &file)?.next_page().map(drop);
            let (outcome, peak) = with_peak_bytes(first_page);
            let error = outcome.expect_err(name);
            assert!(
                matches!(error.kind(), Malformed | TooLarge | MemoryLimit),
                "{error}"
            );
            assert_eq!(error.file(), Some(name));
            assert!(peak < LITTLE_BYTES, "{peak} bytes for {error}");
        }
    }
}

#[test]
fn lossy_webp_data_cannot_claim_more_than_its_canvas() {
    let mut chunk = RAMPS[3].1[12..].to_vec();
    chunk[14..18].copy_from_slice([11_000_u16.to_le_bytes(); 2].as_flattened());
    let file = webp::extended(0, (19, 11), &chunk);
    let ((), peak) = with_peak_bytes(|| assert_refused("a.webp", file, Malformed, "11000x11000"));
    assert!(peak < LITTLE_BYTES, "{peak} bytes");
}

#[test]
fn a_pipe_takes_memory_for_what_it_holds_and_not_for_what_it_claims() {
    let mut file = sealed(Codec::Rle, Kind::Grey8, (1, 1), 1, &[0; 100_000]);
    file[36..44].copy_from_slice(&900_000_000_u64.to_le_bytes());
    let ((), peak) = with_peak_bytes(|| assert_refused("a", file, Malformed, "truncated"));
    assert!(peak < LITTLE_BYTES, "{peak} bytes");
}

#[test]
fn each_fixed_limit_is_stated() {
    for (file, limit) in [
        ("P5 16777217 1 255 ", "16777216 cells in a decoded row"),
        ("P5 1 67108865 255 ", "67108864 rows"),
        ("P5 1000000 68720 255 ", "68719476736 decoded cells"),
        ("P5 99999999999999999999999 1 255 ", "2147483647 columns"),
        ("x = 2147483648, y = 1\n!", "2147483647 columns"),
        ("x = 1, y = 16777217\n!", "16777216 rows"),
    ] {
        assert_refused("a", file, TooLarge, limit);
    }
}

#[test]
fn the_memory_limit_refuses_what_a_higher_one_allows() {
    let mut rng = Rng::with_seed(2);
    let mut image = Image::random(&mut rng, (300, 300), 1, 8);
    image.samples.fill(0);
    let frame = gif::frame(&image, true);
    for (name, file) in [
        ("interlaced.png", png::file(&image, true, &[])),
        ("a.webp", webp::still(&image)),
        (
            "interlaced.gif",
            gif::file((300, 300), &[[0; 3]; 2], &[frame]),
        ),
        (
            "turned.tif",
            Style::default()
                .directory(&image)
                .with(tag::ORIENTATION, &[3])
                .file(),
        ),
        ("tall.rle", b"x = 1, y = 90000\n!".to_vec()),
        ("long-line.txt", vec![b'a'; 90_000]),
        ("wide.pbm", [&b"P4 90000 1\n"[..], &[0; 11_250]].concat()),
    ] {
        let rows = |limit| -> Result<(), ErrorKind> {
            let options = Options::new().memory_limit(limit);
            let mut reader = options.read(Cursor::new(file.clone()), name).unwrap();
            let page = reader.next_page().map_err(|error| error.kind())?.unwrap();
            twod_io::with_cell_type!(page.kind(), T => page.into_rows::<T>().map(drop))
                .map_err(|error| error.kind())
        };
        assert_eq!(
            (rows(80_000), rows(2_000_000)),
            (Err(MemoryLimit), Ok(())),
            "{name}"
        );
    }
}

#[test]
fn a_streamed_page_is_held_whole_only_within_the_limit() {
    let image = Image::random(&mut Rng::with_seed(3), (300, 300), 1, 8);
    let file = png::file(&image, false, &[]);
    let options = Options::new().memory_limit(80_000);
    let reader = || options.read(Cursor::new(file.clone()), "a.png").unwrap();
    for error in [
        pages_of(reader()).unwrap_err(),
        reader()
            .next_page()
            .unwrap()
            .unwrap()
            .into_lz78::<u8>()
            .unwrap_err(),
        reader()
            .next_page()
            .unwrap()
            .unwrap()
            .into_runs::<u8>()
            .unwrap_err(),
    ] {
        assert_eq!((error.kind(), error.file()), (MemoryLimit, Some("a.png")));
    }
}
