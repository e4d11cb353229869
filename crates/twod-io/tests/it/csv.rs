//! Grids of integers, as spreadsheets and scripts write them.

use twod_io::ErrorKind::Malformed;

use crate::support::{as_people_save, assert_refused, integers, read, try_read};

#[test]
fn every_spelling_gives_the_clean_grid() {
    for text in [
        "1,-2,30\n0,5,6",
        "1;-2;30\n0;5;6",
        "1\t-2\t30\n0\t5\t6",
        "1|-2|30\n0|5|6",
        " 1  -2  30\n 0   5   6",
        " 1 , -2 , 30 \n0,\u{a0}5,6",
        "1,\t-2,\t30\n0,\t5,\t6",
        "\"1\",\"-2\",\"30\"\n\"0\", \"5\",=\"6\"",
        "1,-2,30,\n0,5,6",
        "1,-2,30,\"\"\n\n0,5,6,,\n,,,",
        "sep=;\n1;-2;30\n0;5;6",
        "# saved by NumPy\n1.000e+00,-2.0e+00,3.00e+01\n0.000e+00,5.0,6.",
        "+1;\u{2212}2;30,0\n-0;005;6,00",
    ] {
        for file in as_people_save(text) {
            assert_eq!(
                read("a.csv", file),
                integers(&[&[1, -2, 30], &[0, 5, 6]]),
                "{text:?}"
            );
        }
    }
}

#[test]
fn numbers_take_all_64_bits_and_a_grid_may_be_one_column() {
    let file = "-9223372036854775808\n9223372036854775807\n2147483650\n";
    assert_eq!(
        read("a.csv", file),
        integers(&[&[i64::MIN], &[i64::MAX], &[0x8000_0002]])
    );
}

#[test]
fn what_is_ambiguous_is_named_with_its_line() {
    for (text, cause) in [
        (
            "a,b\n1,2",
            "line 1: field 1, \"a\", is not an integer (a grid has no title or header",
        ),
        (
            "1,2\n3",
            "line 2: the row is 1 wide, but the one on line 1 is 2",
        ),
        ("1,2\r\n\r\n3,4,5", "line 3: the row is 3 wide"),
        ("1,2\n,\n3,4", "line 2: the row is 0 wide"),
        ("1,2,3\n4,,6", "line 2: field 2, \"\", is empty"),
        ("1,2\n3,4.5", "line 2: field 2, \"4.5\", is not an integer"),
        ("1;2\n3;4,5", "line 2: field 2, \"4,5\", is not an integer"),
        ("1,2\n3,\"4,000\"", "thousands separator"),
        ("1;2\n3;4.000", "thousands separator"),
        ("1,2\n3,1.23E+11", "lost digits"),
        ("1,2\n#N/A,4", "line 2: field 1, \"#N/A\""),
        ("1,9223372036854775808", "does not fit"),
        ("# nothing\n", "no row of numbers"),
    ] {
        assert_refused("a.csv", text, Malformed, cause);
    }
}

#[test]
fn a_first_row_of_numbers_is_not_called_a_header() {
    let message = try_read("a.csv", "1,NaN\n").unwrap_err().to_string();
    assert_eq!(
        message,
        "a.csv: line 1: field 2, \"NaN\", is not an integer"
    );
}
