//! Netpbm's headers, scales and sequences of images.

use twod_io::ErrorKind::{Malformed, Unsupported};
use twod_io::Kind;

use crate::support::{as_people_save, assert_refused, greys, open, raster, read, try_read};

#[test]
fn samples_are_scaled_to_the_nearest_level() {
    assert_eq!(
        read("a", "P2 4 1 100 0 1 50 100"),
        greys(&[&[0, 3, 128, 255]])
    );
    let deep = raster::<u16>(Kind::Grey16, &[&[66, 32768, 65535]]);
    assert_eq!(read("a", "P2 3 1 1000 1 500 1000"), deep);
    assert_eq!(read("a", b"P5 3 1 1000\n\0\x01\x01\xf4\x03\xe8"), deep);
}

#[test]
fn plain_files_read_as_people_save_them() {
    for file in as_people_save("P2 # grey\n# size\n2\t2\n255\n 1  2 # row\n3 40") {
        assert_eq!(read("a", file), greys(&[&[1, 2], &[3, 40]]));
    }
    assert_eq!(read("a", "P1\n3 1\n101"), greys(&[&[0, 255, 0]]));
}

#[test]
fn one_white_space_character_ends_a_binary_header() {
    assert_eq!(read("a", b"P5 2 1 255\n\n "), greys(&[b"\n "]));
    assert_eq!(read("a", b"P5 2 1 255\r\na"), greys(&[b"\na"]));
    assert_eq!(read("a", b"P5\r\n2 1\r\n255\r\nab"), greys(&[b"ab"]));
}

#[test]
fn dark_deep_samples_are_not_taken_for_utf16() {
    let file = [&b"P5 10 10 65535\n"[..], &[0, 100].repeat(100), b"\n"].concat();
    assert_eq!(
        read("a", file),
        raster::<u16>(Kind::Grey16, &[&[100; 10][..]; 10])
    );
    let file = [&b"P5 10 10  65535\n"[..], &[0, 100].repeat(100)].concat();
    assert_eq!(
        read("a", file),
        raster::<u16>(Kind::Grey16, &[&[100; 10][..]; 10])
    );
}

#[test]
fn images_in_sequence_are_pages_whether_or_not_each_is_read() {
    let file = b"P5 1 2 255\nabP1 2 1 01\nP2 1 1 255 7\n";
    let pages = [greys(&[b"a", b"b"]), greys(&[&[255, 0]]), greys(&[&[7]])];
    assert_eq!(try_read("a", file).unwrap(), pages);

    let mut reader = open("a", file).unwrap();
    for number in 0..2 {
        let page = reader.next_page().unwrap().unwrap();
        assert_eq!((page.number(), page.is_one_of_several()), (number, true));
    }
    assert_eq!(
        reader.next_page().unwrap().unwrap().into_raster().unwrap(),
        pages[2]
    );
}

#[test]
fn faults_are_named_with_their_line() {
    for (file, cause) in [
        ("P2 2 1 9\n1\n10\n", "line 3: sample 10 is over maxval 9"),
        ("P5 1 1 9\nz", "sample 122 is over maxval 9"),
        (
            "P2 2 1 9\r\n1\r\n-1\r\n",
            "line 3: expected a number, found '-'",
        ),
        ("P1 2 1\n0 2", "line 2: expected 0 or 1"),
        ("P2 1 1 0 0", "maxval 0 is not 1 to 65535"),
        ("P2 1 1 65536 0", "maxval 65536"),
        ("P2 0 1 9", "no cells"),
        ("P2 1 1 9 1 2", "more data than the header"),
        ("P2 2 2 9 1 2 3", "truncated"),
        (
            "P7\nWIDTH 1\nENDHDR\n",
            "lacks WIDTH, HEIGHT, DEPTH or MAXVAL",
        ),
    ] {
        assert_refused("a.pnm", file, Malformed, cause);
    }
    let cmyk = "P7\nWIDTH 1\nHEIGHT 1\nDEPTH 4\nMAXVAL 255\nTUPLTYPE CMYK\nENDHDR\nabcd";
    assert_refused("a.pam", cmyk, Unsupported, "CMYK");
}
