//! Exif orientation. `tiff.rs` checks what each of the eight values means.

use fastrand::Rng;
use twod_io::Options;

use crate::lossy::RAMPS;
use crate::make::tiff::{Style, tag};
use crate::make::{Image, png, webp};
use crate::support::{read, read_with, widest};

/// A JPEG, a PNG with Exif data before its pixels and one with it after, and a WebP.
pub(crate) fn with_exif(orientation: u8) -> [Vec<u8>; 4] {
    const HAS_EXIF: u8 = 0x08;
    let exif = match orientation % 2 {
        0 => [
            &b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0"[..],
            &[orientation],
            &[0; 7],
        ]
        .concat(),
        _ => [
            &b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0"[..],
            &[orientation],
            &[0; 6],
        ]
        .concat(),
    };
    let image = Image::random(&mut Rng::with_seed(1), (3, 2), 3, 8);
    let (jpeg, plain, chunk) = (
        RAMPS[0].1,
        png::file(&image, false, &[]),
        png::chunk(b"eXIf", &exif),
    );
    let (pixels, end) = plain.split_at(plain.len() - 12);
    let in_webp = [&webp::still(&image)[12..], &webp::chunk(b"EXIF", &exif)].concat();
    [
        [
            &jpeg[..2],
            &[0xff, 0xe1, 0, 8 + exif.len() as u8],
            b"Exif\0\0",
            &exif,
            &jpeg[2..],
        ]
        .concat(),
        png::file(&image, false, &chunk),
        [pixels, &chunk, end].concat(),
        webp::extended(HAS_EXIF, (3, 2), &in_webp),
    ]
}

#[test]
fn each_format_is_turned_as_tiff_is_unless_the_stored_order_is_kept() {
    let keep = Options::new().stored_orientation(true);
    for orientation in 1..=8 {
        for (file, upright) in with_exif(orientation).into_iter().zip(with_exif(1)) {
            let stored = read("a", upright);
            assert_eq!(read_with(keep, "a", &file), stored);
            let channels = stored
                .view::<u32>()
                .rows()
                .flatten()
                .flat_map(|pixel| pixel.to_le_bytes());
            let image = Image {
                width: stored.width(),
                height: stored.height(),
                channels: 4,
                bits: 8,
                samples: channels.map(u16::from).collect(),
                palette: None,
            };
            let tiff = Style::default()
                .directory(&image)
                .with(tag::ORIENTATION, &[orientation.into()])
                .file();
            assert_eq!(read_with(keep, "a", &tiff), stored);
            assert_eq!(
                widest(&read("a", file)),
                widest(&read("a", tiff)),
                "{orientation}"
            );
        }
    }
}
