//! TIFF's pages, orientations and extra samples, and what is refused.

use fastrand::Rng;
use twod_io::ErrorKind::{Malformed, Unsupported};
use twod_io::Kind;

use crate::make::Image;
use crate::make::tiff::{Compression, Directory, Style, tag};
use crate::support::{assert_refused, greys, open, raster, read, try_read};

fn image(width: usize, channels: usize, samples: &[u8]) -> Image {
    Image {
        width,
        height: samples.len() / channels / width,
        channels,
        bits: 8,
        samples: samples.iter().map(|&sample| sample.into()).collect(),
        palette: None,
    }
}

pub(crate) fn plain(width: usize, channels: usize, samples: &[u8]) -> Directory {
    Style::default().directory(&image(width, channels, samples))
}

#[test]
fn pages_are_read_in_order_without_thumbnails_or_masks() {
    let file = Style::default().file(&[
        plain(2, 1, b"ab"),
        plain(1, 1, b"t").with(tag::SUBFILE_TYPE, &[1]),
        plain(1, 1, b"cd").with(tag::SUBFILE_TYPE, &[2]),
        plain(1, 1, b"m").with(tag::SUBFILE_TYPE, &[4]),
    ]);
    assert_eq!(
        try_read("a", file).unwrap(),
        [greys(&[b"ab"]), greys(&[b"c", b"d"])]
    );
}

#[test]
fn a_bad_page_is_named_and_ends_the_file() {
    let bad = plain(1, 1, b"b").with(tag::COMPRESSION, &[34925]);
    let file = Style::default().file(&[plain(1, 1, b"a"), bad]);
    assert_refused(
        "a.tif",
        &file,
        Unsupported,
        "page 1: TIFF with LZMA compression",
    );
    let mut reader = open("a.tif", file).unwrap();
    assert!(reader.next_page().unwrap().unwrap().is_one_of_several());
    assert!(reader.next_page().is_err() && reader.next_page().is_err());
}

#[test]
fn each_orientation_is_shown_upright() {
    let shown: [&[&[u8]]; 8] = [
        &[b"abc", b"def"],
        &[b"cba", b"fed"],
        &[b"fed", b"cba"],
        &[b"def", b"abc"],
        &[b"ad", b"be", b"cf"],
        &[b"da", b"eb", b"fc"],
        &[b"fc", b"eb", b"da"],
        &[b"cf", b"be", b"ad"],
    ];
    for (orientation, rows) in (1..).zip(shown) {
        let file = plain(3, 1, b"abcdef")
            .with(tag::ORIENTATION, &[orientation])
            .file();
        assert_eq!(read("a", file), greys(rows), "orientation {orientation}");
    }
}

#[test]
fn an_extra_sample_is_what_its_tag_says() {
    for (meaning, cell) in [(0, 0xff00_2040_u32), (1, 0x8000_4080), (2, 0x8000_2040)] {
        for planar in [false, true] {
            let style = Style {
                planar,
                ..Style::default()
            };
            let directory = style.directory(&image(1, 4, &[0x40, 0x20, 0, 0x80]));
            let file = directory.with(tag::EXTRA_SAMPLES, &[meaning]).file();
            assert_eq!(
                read("a", file),
                raster(Kind::Rgba8, &[&[cell]]),
                "meaning {meaning}"
            );
        }
    }
}

#[test]
fn missing_features_are_named() {
    for (tag, value, feature) in [
        (tag::COMPRESSION, 34887, "LERC"),
        (tag::COMPRESSION, 6, "old-style JPEG"),
        (tag::COMPRESSION, 9999, "compression 9999"),
        (tag::PHOTOMETRIC, 8, "Lab"),
        (tag::SAMPLE_FORMAT, 3, "floating-point samples of 8 bits"),
        (tag::SAMPLE_FORMAT, 6, "complex"),
        (tag::BITS, 12, "12-bit samples"),
    ] {
        assert_refused(
            "a.tif",
            plain(1, 1, b"a").with(tag, &[value]).file(),
            Unsupported,
            feature,
        );
    }
    let style = Style {
        compression: Compression::PackBits,
        predictor: true,
        ..Style::default()
    };
    let file = style.directory(&image(2, 1, b"ab")).file();
    assert_refused("a.tif", file, Unsupported, "a predictor under PackBits");
}

#[test]
fn a_stack_whose_pages_are_not_listed_is_not_taken_for_one_page() {
    let description = b"ImageJ=1.54\nimages=2\n".map(usize::from);
    let page = plain(99, 1, &[7; 99]).with(tag::DESCRIPTION, &description);
    let listed = Style::default().file(&[page.clone(), page.clone()]);
    assert_eq!(try_read("a", listed).unwrap().len(), 2);
    assert_eq!(read("a", page.clone().file()), greys(&[&[7; 99]]));
    assert_refused(
        "a.tif",
        [page.file(), vec![8; 99]].concat(),
        Unsupported,
        "ImageJ stack",
    );
}

#[test]
fn strips_must_hold_every_row() {
    let image = Image::random(&mut Rng::with_seed(1), (9, 4), 1, 8);
    for compression in [
        Compression::PackBits,
        Compression::Lzw,
        Compression::Deflate,
    ] {
        let taller = Style {
            compression,
            ..Style::default()
        }
        .directory(&image)
        .with(tag::HEIGHT, &[5]);
        assert_refused(
            "a.tif",
            taller.clone().file(),
            Malformed,
            "needs 2 strips or tiles",
        );
        let file = taller.with(tag::ROWS_PER_STRIP, &[5]).file();
        assert_refused("a.tif", file, Malformed, "ends before its last row");
    }
}

#[test]
fn a_wrong_deflate_checksum_is_refused() {
    let style = Style {
        compression: Compression::Deflate,
        ..Style::default()
    };
    let mut directory = style.directory(&image(2, 1, b"abcd"));
    *directory.chunks[0].last_mut().unwrap() ^= 1;
    assert_refused(
        "a.tif",
        directory.file(),
        Malformed,
        "Deflate data is damaged",
    );
}

#[test]
fn a_loop_of_pages_is_refused() {
    let mut file = plain(1, 1, b"a").file();
    let next_directory = file.len() - 5;
    file[next_directory] = 8;
    assert_refused("a.tif", file, Malformed, "loops");
}
