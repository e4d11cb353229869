//! TIFF's colour models, number types and whole-chunk codecs.

use twod_io::{Kind, Options, Raster, ReadWarning};

use crate::lossy::RAMPS;
use crate::make::png::zlib;
use crate::make::tiff::{Directory, tag};
use crate::support::{floats, greys, integers, raster, read, warnings};
use crate::tiff::plain;

/// One strip of these bytes.
fn strip((width, height): (usize, usize), samples: usize, bits: usize, bytes: &[u8]) -> Directory {
    let mut directory = plain(width, samples, &vec![0; width * height * samples]);
    directory.chunks = vec![bytes.to_vec()];
    directory.with(tag::BITS, &vec![bits; samples])
}

/// A Zstandard frame with a window of 1 KiB and one block that repeats `byte`.
fn zstd_run(byte: u8, len: u8) -> Vec<u8> {
    vec![0x28, 0xb5, 0x2f, 0xfd, 0, 0, len << 3 | 3, 0, 0, byte]
}

/// Files with the cells that they hold.
pub(crate) fn samples() -> Vec<(Vec<u8>, Raster)> {
    let colours = |cells: &[u32]| raster(Kind::Rgba8, &[cells]);
    let numbers = |format, bits, bytes: &[u8]| {
        strip((2, 1), 1, bits, bytes).with(tag::SAMPLE_FORMAT, &[format])
    };
    let predicted = |directory: Directory, predictor| {
        directory
            .with(tag::COMPRESSION, &[8])
            .with(tag::PREDICTOR, &[predictor])
    };
    let palette = |samples, bytes: &[u8], scale: usize| {
        let map = [1, 4, 2, 5, 3, 6].map(|level| level * scale);
        strip((2, 1), samples, 8, bytes)
            .with(tag::PHOTOMETRIC, &[3])
            .with(tag::COLOUR_MAP, &map)
    };
    let ycbcr = |size, bytes: &[u8], by: &[usize]| {
        strip(size, 3, 8, bytes)
            .with(tag::PHOTOMETRIC, &[6])
            .with(tag::SUBSAMPLING, by)
    };
    let cmyk = |samples, bytes: &[u8], extra: &[usize]| {
        strip((2, 1), samples, 8, bytes)
            .with(tag::PHOTOMETRIC, &[5])
            .with(tag::EXTRA_SAMPLES, extra)
    };
    let grey = |level: u32| (level * 0x01_0101) | 0xff << 24;
    let cases = [
        (numbers(2, 8, &[255, 2]), integers(&[&[-1, 2]])),
        (numbers(2, 16, &[0, 255, 2, 0]), integers(&[&[-256, 2]])),
        (numbers(1, 32, &[255; 8]), integers(&[&[0xffff_ffff; 2]])),
        (numbers(2, 64, &[255; 16]), integers(&[&[-1; 2]])),
        (
            numbers(3, 32, &[0.5, -3.0].map(f32::to_le_bytes).concat()),
            floats(&[&[0.5, -3.0]]),
        ),
        (
            predicted(numbers(2, 32, &zlib(&[255, 0, 0, 0, 2, 0, 0, 0])), 2),
            integers(&[&[255, 257]]),
        ),
        // The high bytes of 0.5 and -3 are 0x3f and 0xc0, and the next ones 0 and 0x40.
        (
            predicted(
                numbers(3, 32, &zlib(&[0x3f, 0x81, 0x40, 0x40, 0xc0, 0, 0, 0])),
                3,
            ),
            floats(&[&[0.5, -3.0]]),
        ),
        (
            strip(
                (1, 1),
                3,
                32,
                &[1.0, 0.0, 0.2].map(f32::to_le_bytes).concat(),
            )
            .with(tag::SAMPLE_FORMAT, &[3]),
            colours(&[0xff33_00ff]),
        ),
        (palette(1, &[0, 1], 1), colours(&[0xff03_0201, 0xff06_0504])),
        (
            palette(2, &[0, 9, 1, 255], 257),
            colours(&[0x0903_0201, 0xff06_0504]),
        ),
        (
            cmyk(4, &[255, 0, 55, 0, 0, 255, 51, 155], &[]),
            colours(&[0xffc8_ff00, 0xff50_0064]),
        ),
        (
            cmyk(5, &[255, 0, 55, 0, 7, 0, 255, 51, 155, 8], &[2]),
            colours(&[0x07c8_ff00, 0x0850_0064]),
        ),
        (
            ycbcr((2, 1), &[76, 85, 255, 9, 128, 128], &[1, 1]),
            colours(&[0xff00_00fe, grey(9)]),
        ),
        (
            ycbcr(
                (3, 2),
                &[1, 2, 4, 5, 128, 128, 3, 0, 6, 0, 128, 128],
                &[2, 2],
            ),
            raster(Kind::Rgba8, &[&[1, 2, 3].map(grey), &[4, 5, 6].map(grey)]),
        ),
        (
            strip((3, 2), 1, 8, &zstd_run(7, 6)).with(tag::COMPRESSION, &[50000]),
            greys(&[&[7; 3], &[7; 3]]),
        ),
    ];
    let mut files = Vec::from_iter(cases.map(|(directory, cells)| (directory.file(), cells)));
    for (jpeg, samples, photometric) in [(RAMPS[0].1, 3, 6), (RAMPS[2].1, 1, 1)] {
        // The quantisation tables come before the frame's header.
        let (tables, rest) = jpeg.split_at(
            jpeg.windows(2)
                .position(|marker| marker == [0xff, 0xc0])
                .unwrap(),
        );
        let tables = Vec::from_iter([tables, b"\xff\xd9"].concat().into_iter().map(usize::from));
        let directory = strip((19, 11), samples, 8, &[b"\xff\xd8", rest].concat())
            .with(tag::COMPRESSION, &[7])
            .with(tag::PHOTOMETRIC, &[photometric])
            .with(tag::JPEG_TABLES, &tables);
        files.push((directory.file(), read("a", jpeg)));
    }
    files
}

#[test]
fn each_kind_of_sample_gives_its_cells() {
    for (index, (file, cells)) in samples().into_iter().enumerate() {
        assert_eq!(read("a", &file), cells, "case {index}");
        assert_eq!(warnings(Options::new(), file), [], "case {index}");
    }
}

#[test]
fn what_is_left_unread_gives_a_warning() {
    let bands = plain(1, 3, b"abc")
        .with(tag::PHOTOMETRIC, &[1])
        .with(tag::EXTRA_SAMPLES, &[0, 0]);
    assert_eq!(
        warnings(Options::new(), bands.file()),
        [ReadWarning::UnreadSamples]
    );
    let description = br#"{"shape": [2, 1, 999], "truncated": true}"#.map(usize::from);
    let first = plain(999, 1, &[7; 999])
        .with(tag::DESCRIPTION, &description)
        .file();
    assert_eq!(warnings(Options::new(), &first), []);
    for rest in [&[8; 999][..], RAMPS[0].1] {
        assert_eq!(
            warnings(Options::new(), [&first, rest].concat()),
            [ReadWarning::UnreadPages]
        );
    }
}
