//! What only PNG has: transparent colours, checksums and chunks.

use fastrand::Rng;
use twod_io::ErrorKind::Malformed;
use twod_io::{Kind, Raster};

use crate::make::Image;
use crate::make::png::{chunk, file};
use crate::support::{assert_refused, read, widest};

fn with_alphas(image: &Image, alpha: impl Fn(&[u16]) -> u16) -> Raster {
    let mut grid = image.raster().into_grid::<u64>();
    for y in 0..image.height {
        for (x, cell) in grid.row_mut(y).iter_mut().enumerate() {
            *cell = *cell << 16 >> 16 | u64::from(alpha(image.at(x, y))) << 48;
        }
    }
    Raster::new(Kind::Rgba16, grid)
}

#[test]
fn a_colour_key_is_transparent_at_every_depth() {
    let mut rng = Rng::with_seed(1);
    for (channels, bits) in [(1, 1), (1, 2), (1, 4), (1, 8), (1, 16), (3, 8), (3, 16)] {
        let image = Image::random(&mut rng, (9, 4), channels, bits);
        let key = image.at(3, 2);
        let bytes: Vec<u8> = key.iter().flat_map(|sample| sample.to_be_bytes()).collect();
        let expected = with_alphas(&image, |pixel| if pixel == key { 0 } else { 0xffff });
        for interlaced in [false, true] {
            let found = read("key.png", file(&image, interlaced, &chunk(b"tRNS", &bytes)));
            assert_eq!(
                widest(&found),
                expected,
                "{channels} channels of {bits} bits"
            );
        }
    }
}

#[test]
fn colours_past_a_palettes_alphas_are_opaque() {
    let mut rng = Rng::with_seed(2);
    let image = Image::random(&mut rng, (9, 4), 1, 2).with_random_palette(&mut rng);
    let found = read(
        "palette.png",
        file(&image, false, &chunk(b"tRNS", &[0, 0x80])),
    );
    let alpha = |index: &[u16]| [0, 0x8080, 0xffff, 0xffff][usize::from(index[0])];
    assert_eq!(widest(&found), with_alphas(&image, alpha));
}

#[test]
fn gamma_is_not_applied() {
    let image = Image::random(&mut Rng::with_seed(3), (9, 4), 3, 8);
    let found = read(
        "gamma.png",
        file(&image, false, &chunk(b"gAMA", &[0, 1, 0x86, 0xa0])),
    );
    assert_eq!(widest(&found), image.raster());
}

#[test]
fn an_index_past_the_palette_is_refused() {
    let mut image = Image::random(&mut Rng::with_seed(4), (9, 4), 1, 2);
    image.palette = Some(vec![[1, 2, 3]; 3]);
    image.samples[35] = 3;
    let cause = "colour number 3, but the palette has 3 colours";
    assert_refused("index.png", file(&image, false, &[]), Malformed, cause);
}

#[test]
fn a_wrong_checksum_is_refused_even_after_the_last_row() {
    let image = Image::random(&mut Rng::with_seed(5), (9, 4), 1, 8);
    let mut damaged = file(&image, false, &[]);
    let in_data_checksum = damaged.len() - 13;
    damaged[in_data_checksum] ^= 1;
    assert_refused("crc.png", damaged, Malformed, "CRC");
}
