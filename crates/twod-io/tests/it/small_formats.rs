//! What the round trips of `lossless.rs` leave out of ICO, TGA, XWD and BMP, and formats that are
//! only named.

use fastrand::Rng;
use twod_io::ErrorKind::{MemoryLimit, Unsupported};
use twod_io::{Format, Kind, Options, ReadWarning, TextFormat};

use crate::make::small::{ico, tga, xwd_header};
use crate::make::{Image, png};
use crate::support::{assert_refused, greys, open, pages_of, raster, read, try_read, warnings};

fn bitmap_header(height: u32, bits: u32, colours: u32) -> Vec<u8> {
    [40, 2, height, bits << 16 | 1, 0, 0, 0, 0, colours, 0]
        .map(u32::to_le_bytes)
        .concat()
}

/// Two pixels of each kind of bitmap, of which the mask hides the second.
pub(crate) fn masked_icon() -> Vec<u8> {
    let mask = vec![0x40, 0, 0, 0];
    ico(&[
        [
            bitmap_header(2, 1, 2),
            vec![3, 2, 1, 0, 6, 5, 4, 0],
            vec![0x40, 0, 0, 0],
            mask.clone(),
        ]
        .concat(),
        [
            bitmap_header(2, 24, 0),
            vec![3, 2, 1, 6, 5, 4, 0, 0],
            mask.clone(),
        ]
        .concat(),
        [bitmap_header(2, 32, 0), vec![3, 2, 1, 0, 6, 5, 4, 0], mask].concat(),
        [
            bitmap_header(2, 32, 0),
            vec![3, 2, 1, 255, 6, 5, 4, 0],
            vec![0xc0, 0, 0, 0],
        ]
        .concat(),
    ])
}

#[test]
fn each_image_of_an_icon_is_a_page_whose_mask_counts_unless_it_has_alpha() {
    let page = raster(Kind::Rgba8, &[&[0xff03_0201_u32, 0x0006_0504]]);
    let mut reordered = masked_icon();
    reordered[6..38].rotate_left(16);
    for file in [masked_icon(), reordered] {
        assert_eq!(try_read("a", file).unwrap(), vec![page.clone(); 4]);
    }
}

#[test]
fn the_fourth_byte_of_a_bmp_or_tga_is_alpha_unless_it_is_all_zero() {
    for (alpha, cells) in [
        (0, [0xff03_0201_u32, 0xff06_0504]),
        (9, [0x0003_0201, 0x0906_0504]),
    ] {
        let pixels = [3, 2, 1, 0, 6, 5, 4, alpha];
        let bmp = [
            &b"BM\0\0\0\0\0\0\0\0\x36\0\0\0"[..],
            &bitmap_header(1, 32, 0),
            &pixels,
        ]
        .concat();
        let tga = [&[0, 0, 2][..], &[0; 9], &[2, 0, 1, 0, 32, 8], &pixels].concat();
        for file in [bmp, tga] {
            assert_eq!(read("a", file), raster(Kind::Rgba8, &[&cells]));
        }
    }
}

#[test]
fn a_second_tga_frame_is_not_dropped_in_silence() {
    let file = tga(&Image::random(&mut Rng::with_seed(1), (3, 2), 3, 8), false);
    assert_eq!(warnings(Options::new(), &file), []);
    assert_eq!(
        warnings(Options::new(), file.repeat(2)),
        [ReadWarning::UnreadPages]
    );
}

pub(crate) fn indexed_dumps() -> [Vec<u8>; 3] {
    let colours = png::numbers(&[1, 0x0700_0700, 0x0700_0000, 0, 0x0900_0900, 0x0900_0000]);
    [
        (8, true, &[1, 0, 0][..]),
        (1, true, &[0x80]),
        (1, false, &[0x01]),
    ]
    .map(|(bits, high_first, data)| {
        [&xwd_header((3, 1), bits, high_first, 2), &colours, data].concat()
    })
}

#[test]
fn an_xwd_colour_map_is_applied() {
    for file in indexed_dumps() {
        assert_eq!(read("a", file), greys(&[&[7, 9, 9]]));
    }
}

#[test]
fn whole_pictures_keep_the_memory_limit() {
    let image = Image::random(&mut Rng::with_seed(2), (1, 1), 3, 8);
    let (mut tga, mut qoi) = (tga(&image, true), crate::make::small::qoi(&image));
    (tga[13], tga[15], qoi[6], qoi[10]) = (2, 2, 2, 2);
    for mut file in [tga, qoi] {
        file.resize(10_000, 0xfd);
        let reader = Options::new()
            .memory_limit(100_000)
            .read(std::io::Cursor::new(file), "a");
        assert_eq!(reader.and_then(pages_of).unwrap_err().kind(), MemoryLimit);
    }
}

#[test]
fn formats_that_are_not_read_are_named_and_foreign() {
    const XBM: &[u8] = b"#define a_width 8\n#define a_height 1\nstatic char a_bits[] = {\n0x01};\n";
    for (file, name) in [
        (&b"\0\0\0\x18ftypavif\0\0\0\0mif1"[..], "AVIF"),
        (b"DDS \x7c\0\0\0", "DDS"),
        (b"\x0a\x05\x01\x08\0\0\0\0", "PCX"),
        (&bitmap_header(1, 24, 0), "DIB"),
        (XBM, "XBM"),
        (b"/* XPM */\nstatic char *a[] = {};\n", "XPM"),
        (b"#MCell 4.20\n#L AA\n", "MCell"),
        (
            &crate::make::archive::zip(&[("xl/workbook.xml", b"")], false),
            ".xlsx",
        ),
    ] {
        assert_refused("a", file, Unsupported, name);
        assert!(open("a", file).unwrap_err().is_foreign_format(), "{name}");
    }
    let as_text = Options::new().text_format(TextFormat::Text).read(XBM, "a");
    assert_eq!(as_text.unwrap().format(), Format::Text);
    assert!(
        !try_read("a", b"\x89PNG\r\n")
            .unwrap_err()
            .is_foreign_format()
    );
}
