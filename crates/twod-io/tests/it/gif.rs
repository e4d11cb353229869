//! GIF's odd but sound files, and its faults.

use fastrand::Rng;
use twod_io::ErrorKind::Malformed;

use crate::make::Image;
use crate::make::gif::{file, frame};
use crate::support::{assert_refused, greys, read, widest};

/// A screen of 4x1 with the greys 0 to 3, and then `blocks`.
fn with_blocks(blocks: &[&[u8]]) -> Vec<u8> {
    let head = b"GIF89a\x04\0\x01\0\x81\0\0\0\0\0\x01\x01\x01\x02\x02\x02\x03\x03\x03";
    [&head[..], &blocks.concat(), b";"].concat()
}

/// A frame that fills the screen, with these 3-bit codes in sub-blocks of one byte.
fn with_codes(codes: &[u8]) -> Vec<u8> {
    let bits = codes
        .iter()
        .rfold(0_u128, |bits, &code| bits << 3 | u128::from(code));
    let bytes = bits
        .to_le_bytes()
        .into_iter()
        .take((3 * codes.len()).div_ceil(8));
    let data: Vec<u8> = bytes.flat_map(|byte| [1, byte]).collect();
    [&b",\0\0\0\0\x04\0\x01\0\0\x02"[..], &data, &[0]].concat()
}

const CLEAR: u8 = 4;
const END: u8 = 5;

#[test]
fn clear_codes_comments_and_padding_change_nothing() {
    let codes = [&[CLEAR, 3, 1][..], &[CLEAR; 30], &[0, 2, END]].concat();
    let comment = b"!\xfe\x02ab\x01c\0\0";
    let found = read("a", with_blocks(&[comment, &with_codes(&codes), comment]));
    assert_eq!(found, greys(&[&[3, 1, 0, 2]]));
}

#[test]
fn the_screen_grows_to_hold_the_first_frame() {
    let mut rng = Rng::with_seed(1);
    let image = Image::random(&mut rng, (5, 3), 1, 2).with_random_palette(&mut rng);
    let small = file(
        (0, 0),
        image.palette.as_ref().unwrap(),
        &[frame(&image, false)],
    );
    assert_eq!(widest(&read("a", small)), image.raster());
}

#[test]
fn faults_are_named() {
    for (blocks, cause) in [
        (
            with_codes(&[CLEAR, 3, 1, END]),
            "the frame's data is truncated",
        ),
        (with_codes(&[CLEAR, 3, 7, 0, 0]), "LZW data is damaged"),
        (b"?".to_vec(), "0x3f starts no GIF block"),
        (Vec::new(), "no image"),
    ] {
        assert_refused("a.gif", with_blocks(&[&blocks]), Malformed, cause);
    }
}
