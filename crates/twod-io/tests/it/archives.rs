//! gzip around any format, and NumPy's `.npz`.

use std::io::Cursor;

use fastrand::Rng;
use twod_io::ErrorKind::{Malformed, MemoryLimit};
use twod_io::{Options, ReadWarning};

use crate::make::archive::{gzip, zip};
use crate::make::{self, Image, npy};
use crate::support::{
    assert_refused, integers, open, pages_of, read, try_read, warnings, with_peak_bytes,
};

#[test]
fn gzip_changes_no_page() {
    let mut rng = Rng::with_seed(1);
    for image in Image::of_every_form(&mut rng, (5, 3)) {
        for (name, file) in make::forms(&image, &mut rng) {
            let (head, tail) = file.split_at(file.len() / 2);
            assert_eq!(
                read("a.gz", [gzip(head), gzip(tail)].concat()),
                read(&name, &file),
                "{name}"
            );
        }
    }
    assert_eq!(read("a.csv.GZ", gzip("1\n2\n")), integers(&[&[1], &[2]]));
}

#[test]
fn a_wrong_gzip_checksum_is_found_however_long_the_file() {
    let image = Image::random(&mut Rng::with_seed(2), (300, 300), 1, 8);
    let life = format!("x = 0, y = 0\n{}!\n", "bo$".repeat(50_000));
    let pgm = [b"P5 300 300 255\n".to_vec(), image.packed_rows()].concat();
    for content in [
        make::png::file(&image, false, &[]),
        pgm,
        life.into(),
        b"1,2".into(),
    ] {
        let mut file = gzip(content);
        let checksum = file.len() - 8;
        file[checksum] ^= 1;
        assert_refused("a", file, Malformed, "compressed data is damaged");
    }
}

#[test]
fn what_gzip_expands_to_counts_against_the_memory_limit() {
    let file = gzip("abcdefg\n".repeat(1 << 17)).repeat(1000);
    let options = Options::new().memory_limit(8 << 20);
    let (outcome, peak) =
        with_peak_bytes(|| options.read(Cursor::new(file), "a").and_then(pages_of));
    assert_eq!(outcome.unwrap_err().kind(), MemoryLimit);
    assert!(peak < 13 << 20, "{peak}");
}

#[test]
fn an_archive_without_a_grid_is_foreign() {
    let list = npy::header("|u1", false, "(0,)");
    for file in [
        gzip([0; 600]),
        gzip(""),
        gzip(gzip("a")),
        b"\x1f\x8b\x08".into(),
        zip(&[("a.txt", b"a")], true),
        zip(&[("a.npy", &list)], true),
    ] {
        let error = open("a", file).unwrap_err();
        assert!(error.is_foreign_format(), "{error}");
    }
}

pub(crate) fn npz(deflate: bool) -> Vec<u8> {
    let grid = |value| npy::array("<i4", value == 2, (2, 1), move |x, _| value + x as i64);
    let list = [npy::header("|u1", false, "(1,)"), vec![0]].concat();
    zip(
        &[
            ("b.npy", &grid(2)),
            ("list.npy", &list),
            ("a.npy", &grid(5)),
        ],
        deflate,
    )
}

#[test]
fn the_grids_of_an_npz_are_its_pages() {
    for file in [false, true].map(npz) {
        assert_eq!(
            try_read("a", &file).unwrap(),
            [integers(&[&[2, 3]]), integers(&[&[5, 6]])]
        );
        assert_eq!(warnings(Options::new(), file), [ReadWarning::UnreadArrays]);
    }
}

#[test]
fn a_changed_cell_of_an_npz_fails_its_checksum() {
    let mut file = npz(false);
    let cell = file
        .windows(8)
        .position(|cells| cells == [5, 0, 0, 0, 6, 0, 0, 0]);
    file[cell.unwrap()] = 4;
    assert_refused("a", file, Malformed, "checksum");
}
