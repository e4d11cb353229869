//! BMP's channel masks and run-length escapes.

use twod_io::ErrorKind::{Malformed, Unsupported};
use twod_io::Kind;

use crate::make::bmp::{BIT_FIELDS, Bmp, RLE4, RLE8};
use crate::support::{assert_refused, greys, raster, read};

fn pixel(bits: u16, compression: u32, masks: [u32; 4], word: u32) -> Vec<u8> {
    let data = word.to_le_bytes().to_vec();
    Bmp {
        header_len: 40,
        width: 1,
        height: 1,
        bits,
        compression,
        masks,
        data,
        ..Bmp::default()
    }
    .file()
}

/// A 4x3 image whose greys are its indices.
fn runs(compression: u32, data: &[u8]) -> Vec<u8> {
    Bmp {
        header_len: 40,
        width: 4,
        height: 3,
        bits: if compression == RLE4 { 4 } else { 8 },
        compression,
        palette: (0..4).map(|grey| [grey; 3]).collect(),
        data: data.to_vec(),
        ..Bmp::default()
    }
    .file()
}

#[test]
fn masked_channels_are_scaled_to_the_nearest_level() {
    let colour = |cell: u32| raster(Kind::Rgba8, &[&[cell]]);
    assert_eq!(
        read("a", pixel(16, 0, [0; 4], 31 << 10 | 16 << 5 | 3)),
        colour(0xff19_84ff)
    );
    let masks = [0xf800, 0x7e0, 0x1f, 0];
    assert_eq!(
        read("a", pixel(16, BIT_FIELDS, masks, 1 << 11 | 32 << 5)),
        colour(0xff00_8208)
    );
    // Without a mask for it, the fourth byte is not alpha.
    assert_eq!(
        read("a", pixel(32, 0, [0; 4], 0x0011_2233)),
        colour(0xff33_2211)
    );
    let masks = [0x3ff << 20, 0x3ff << 10, 0x3ff, 0];
    let deep = raster::<u64>(Kind::Rgba16, &[&[0xffff_0040_0000_ffff]]);
    assert_eq!(
        read("a", pixel(32, BIT_FIELDS, masks, 0x3ff << 20 | 1)),
        deep
    );
}

#[test]
fn skipped_pixels_take_the_first_colour() {
    let skip_and_stop = [1, 3, 0, 2, 1, 1, 2, 2, 0, 1];
    let expected = greys(&[&[0; 4], &[0, 0, 2, 2], &[3, 0, 0, 0]]);
    assert_eq!(read("a", runs(RLE8, &skip_and_stop)), expected);
    let alternating = greys(&[&[0; 4], &[0; 4], &[1, 2, 1, 0]]);
    assert_eq!(read("a", runs(RLE4, &[3, 0x12, 0, 1])), alternating);
}

#[test]
fn faults_are_named() {
    for (data, cause) in [
        (&[5, 1, 0, 1][..], "a run of 5 pixels passes the edge"),
        (&[0, 2, 0, 3, 1, 1, 0, 1], "passes the edge"),
        (&[4, 1, 0, 0], "truncated"),
        (&[4, 9, 0, 1], "colour number 9"),
    ] {
        assert_refused("a.bmp", runs(RLE8, data), Malformed, cause);
    }
    assert_refused("a.bmp", pixel(0, 5, [0; 4], 0), Unsupported, "JPEG or PNG");
    assert_refused(
        "a.bmp",
        pixel(16, BIT_FIELDS, [5, 2, 8, 0], 0),
        Unsupported,
        "mask 0x5",
    );
}
