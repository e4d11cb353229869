//! NumPy's element types, orders and headers.

use twod_grid::Grid;
use twod_io::ErrorKind::{Malformed, Unsupported};
use twod_io::{Kind, Options, Raster};

use crate::make::npy::{array, header};
use crate::support::{assert_refused, characters, floats, integers, raster, read};

#[test]
fn every_integer_type_gives_its_numbers() {
    for code in ["i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8"] {
        let bits = 8 * code[1..].parse::<u32>().unwrap();
        let (least, most) = match code.starts_with('i') {
            true => (i64::MIN >> (64 - bits), i64::MAX >> (64 - bits)),
            false => (0, i64::MAX >> 63_u32.saturating_sub(bits)),
        };
        let rows = [[least, 1, 2], [3, most, least / 2]];
        for (order, by_columns) in [('<', false), ('<', true), ('>', false), ('>', true)] {
            let file = array(&format!("{order}{code}"), by_columns, (3, 2), |x, y| {
                rows[y][x]
            });
            let found = read("a.npy", file).convert(Kind::Integer).unwrap();
            assert_eq!(
                found,
                Some(integers(&[&rows[0], &rows[1]])),
                "{order}{code}"
            );
        }
    }
}

#[test]
fn later_versions_and_older_spellings_of_the_header_are_read() {
    let text = br#"{"shape": (1L, 2L), "fortran_order": False, "descr": "|b1"}"#;
    for version in [2, 3] {
        let file = [
            &b"\x93NUMPY"[..],
            &[version, 0, text.len() as u8, 0, 0, 0],
            text,
            &[0, 9],
        ]
        .concat();
        assert_eq!(read("a", file), raster::<u8>(Kind::Boolean, &[&[0, 1]]));
    }
}

#[test]
fn columns_become_rows_band_by_band() {
    let file = array("|u1", true, (7, 23), |x, y| (x + 7 * y) as i64);
    let five_rows = Options::new().memory_limit(35);
    let mut reader = five_rows.read(std::io::Cursor::new(file), "a").unwrap();
    let mut written = Vec::new();
    let page = reader.next_page().unwrap().unwrap();
    page.write(twod_io::OutputFormat::Npy, &mut written)
        .unwrap();
    let expected = Grid::from_fn(7, 23, |x, y| (x + 7 * y) as u8);
    assert_eq!(read("a", written), Raster::new(Kind::Unsigned8, expected));
}

#[test]
fn floats_and_characters_keep_their_values() {
    let file = |descr, data: &[u8]| read("a", [&header(descr, false, "(1, 3)"), data].concat());
    let values = floats(&[&[-1.5, 0.0, 2_f64.powi(-24)]]);
    assert_eq!(file("<f2", &[0, 0xbe, 0, 0x80, 1, 0]), values);
    assert_eq!(
        file(
            ">f4",
            [-1.5, -0.0, 2_f32.powi(-24)]
                .map(f32::to_be_bytes)
                .as_flattened()
        ),
        values
    );
    assert_eq!(
        file(
            "<f8",
            [-1.5, -0.0, 2_f64.powi(-24)]
                .map(f64::to_le_bytes)
                .as_flattened()
        ),
        values
    );
    assert_eq!(file("|S1", b"a.#"), characters(&["a.#"]));
    assert_eq!(
        file(
            "<U1",
            ['a', 'é', '𝄞']
                .map(|c| u32::from(c).to_le_bytes())
                .as_flattened()
        ),
        characters(&["aé𝄞"])
    );
}

#[test]
fn colour_in_a_wide_type_is_read_if_it_holds_8_bit_levels() {
    let file = |descr, data: &[u8]| [&header(descr, false, "(1, 1, 3)"), data].concat();
    let of_floats = |levels: [f32; 3]| file("<f4", levels.map(f32::to_le_bytes).as_flattened());
    for file in [
        file("<i2", &[1, 0, 128, 0, 255, 0]),
        of_floats([1.0, 128.0, 255.0]),
        of_floats([1.0 / 255.0, 128.0 / 255.0, 1.0]),
    ] {
        assert_eq!(read("a", file), raster(Kind::Rgba8, &[&[0xffff_8001_u32]]));
    }
    assert_refused(
        "a",
        of_floats([0.0, 0.123, 1.0]),
        Unsupported,
        "a colour sample of 0.123",
    );
    assert_refused(
        "a",
        file("<i2", &[0, 1, 0, 0, 0, 0]),
        Unsupported,
        "a colour sample of 256",
    );
}

#[test]
fn other_arrays_are_named() {
    assert_refused(
        "a.npy",
        header("<c8", false, "(1, 1)"),
        Unsupported,
        "\"<c8\"",
    );
    assert_refused(
        "a.npy",
        header("|O", false, "(1, 1)"),
        Unsupported,
        "\"|O\"",
    );
    assert_refused(
        "a.npy",
        header("|u1", false, "(4, 5, 6)"),
        Unsupported,
        "shape (4, 5, 6)",
    );
    assert_refused(
        "a.npy",
        header("|u1", false, "(4,)"),
        Unsupported,
        "two dimensions",
    );
    assert_refused(
        "a.npy",
        header("|u1", false, "(0, 3)"),
        Malformed,
        "no cells",
    );
    assert_refused(
        "a.npy",
        header("|u1", false, "(-1, 3)"),
        Malformed,
        "not a tuple of sizes",
    );
}

#[test]
fn a_second_array_in_the_file_is_not_passed_over() {
    for (side, by_columns) in [(2, false), (300, false), (300, true)] {
        let twice = array("|u1", by_columns, (side, side), |_, _| 1).repeat(2);
        assert_refused("a.npy", twice, Malformed, "more data follows the array");
    }
}
