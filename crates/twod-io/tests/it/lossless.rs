//! The same picture gives the same cells in every lossless form.

use std::collections::BTreeSet;

use fastrand::Rng;
use twod_io::{Codec, Kind, Options, Reader};

use crate::make::tiff::{Compression, Style};
use crate::make::{self, Image};
use crate::support::{Trickle, compress, pages_of, read, widest};

#[test]
fn every_form_of_a_picture_gives_its_pixels() {
    let mut rng = Rng::with_seed(1);
    let mut extensions = BTreeSet::new();
    for size in [(1, 1), (1, 9), (8, 1), (7, 5), (17, 10), (33, 3)] {
        for picture in Image::of_every_form(&mut rng, size) {
            let expected = picture.raster();
            for image in picture.equals() {
                for (name, file) in make::forms(&image, &mut rng) {
                    assert_eq!(widest(&read(&name, file)), expected, "{name} of {image:?}");
                    extensions.extend(name.rsplit('.').next().map(str::to_owned));
                }
            }
            for codec in [Codec::Rle, Codec::Lz78] {
                let file = compress(&[expected.clone().narrowed()], codec);
                assert_eq!(widest(&read("file", file)), expected, "{codec:?}");
            }
        }
    }
    assert_eq!(
        Vec::from_iter(extensions),
        [
            "bmp", "fax", "gif", "ico", "npy", "png", "pnm", "qoi", "tga", "tif", "webp", "xwd"
        ]
    );
}

#[test]
fn grey_and_bilevel_pictures_come_in_narrow_cells() {
    let mut rng = Rng::with_seed(2);
    for bits in [1, 2, 4, 8, 16] {
        for image in Image::random(&mut rng, (9, 4), 1, bits).equals() {
            let narrow = if image.bits == 16 {
                Kind::Grey16
            } else {
                Kind::Grey8
            };
            for (name, file) in make::forms(&image, &mut rng) {
                // WebP has no grey form.
                if image.channels == 1 && !name.ends_with("webp") {
                    assert_eq!(read(&name, file).kind().as_pixels(), Some(narrow), "{name}");
                }
            }
        }
    }
}

/// Short rows make the LZW decoder stop often, and long files make it clear its table.
#[test]
fn narrow_pictures_survive_lzw() {
    let mut rng = Rng::with_seed(4);
    for (width, bits) in (1..=9).flat_map(|width| [1, 2, 8].map(|bits| (width, bits))) {
        for height in [7, 25, 100, 20_000 / width] {
            let image =
                Image::random(&mut rng, (width, height), 1, bits).with_random_palette(&mut rng);
            let style = Style {
                compression: Compression::Lzw,
                ..Style::default()
            };
            let tiff = ("a.tif".into(), style.directory(&image).file());
            for (name, file) in make::gif::forms(&image).into_iter().chain([tiff]) {
                assert!(
                    widest(&read(&name, file)) == image.raster(),
                    "{name} {width}x{height}"
                );
            }
        }
    }
}

/// These files are longer than a block of input, so their length is unknown in a pipe.
#[test]
fn long_files_read_alike_from_disk_and_from_a_slow_pipe() {
    let mut rng = Rng::with_seed(3);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("picture");
    for image in [
        Image::random(&mut rng, (331, 290), 3, 8),
        Image::random(&mut rng, (250, 141), 1, 16),
        Image::random(&mut rng, (401, 300), 1, 8).with_random_palette(&mut rng),
    ] {
        let expected = image.raster();
        for (name, file) in make::forms(&image, &mut rng) {
            std::fs::write(&path, &file).unwrap();
            for reader in [
                Reader::open(&path),
                Options::new().read(Trickle::new(file), &name),
            ] {
                let pages = pages_of(reader.unwrap()).unwrap();
                assert!(pages.len() == 1 && widest(&pages[0]) == expected, "{name}");
            }
        }
    }
}
