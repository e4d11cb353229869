//! Grids of integers, as spreadsheets and scripts write them.

use twod_io::ErrorKind::Malformed;
use twod_io::{DecimalMark, Kind, Labels, Options, ReadWarning, TextFormat};

use crate::support::{
    as_people_save, assert_refused, characters, floats, integers, read, read_with, try_read,
    warnings, with_first_page,
};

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
        "a,b,c\n1,-2,30\n0,5,6",
        ",0,1,2\n0,1,-2,30\n1,0,5,6",
        "\t0\t1\t2\n0\t1\t-2\t30\n1\t0\t5\t6",
        " 0 1 2\n0 1 -2 30\n1 0 5 6",
        ",5,6,7\n4,1,-2,30\n5,0,5,6",
        "id,0,1,2\n7,1,-2,30\n3,0,5,6",
        "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",1,-2,30\n\"2\",0,5,6",
        "V1 V2 V3\n1 1 -2 30\n2 0 5 6",
        "day,a,b,c\n2020-01-01,1,-2,30\n2020-01-02,0,5,6",
        ",a,b,c,d\n0,1,-2,30,\n1,0,5,6,",
        ",,Title\n1,-2,30\n0,5,6",
        "Level 1\n1,-2,30\n0,5,6",
        "Level 1\n1 -2 30\n0 5 6",
        "Map, level 1;;\n;;\na;b;c\n1;-2;30\n0;5;6",
        "#MAP 1\n1,-2,30 # first\n#END\n0,5,6",
        "True,-2,30\nFALSE,5,6",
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
            "a,2\n1,2",
            "line 1: field 1, \"a\", is not an integer (if the first row or column holds labels",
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
        ("1,2\n3,\"4,000\"", "thousands separator; --decimal"),
        ("1;2\n3;4.000", "thousands separator"),
        ("1,2\n3,1.23E+11", "lost digits"),
        ("1,2\n#N/A,4", "line 2: field 1, \"#N/A\""),
        ("#REF!,4\n1,2", "line 1: field 1, \"#REF!\""),
        (
            ",5,9\n1,2,3",
            "is empty, but every cell needs a number; --empty-cell",
        ),
        ("a,b\nc,d", "line 1: field 1, \"a\""),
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

#[test]
fn a_count_is_read_as_cells_with_a_warning_until_the_option_settles_it() {
    let (by_row, by_column) = ("0,1,2\n7,8,9\n", "a,b\n0,7\n1,8\n2,9\n");
    assert_eq!(read("a", by_row), integers(&[&[0, 1, 2], &[7, 8, 9]]));
    assert_eq!(warnings(Options::new(), by_row), [ReadWarning::CountingRow]);
    assert_eq!(
        warnings(Options::new(), by_column),
        [ReadWarning::CountingColumn]
    );
    let options = |labels| Options::new().labels(labels);
    for text in [by_row, by_column] {
        assert_eq!(read_with(options(Labels::None), "a", text), read("a", text));
        assert_eq!(warnings(options(Labels::None), text), []);
    }
    for (labels, text, cells) in [
        (Labels::Row, by_row, integers(&[&[7, 8, 9]])),
        (Labels::Column, by_column, integers(&[&[7], &[8], &[9]])),
        (
            Labels::Both,
            "town,2020,2021\nA,1,2\nB,3,4",
            integers(&[&[1, 2], &[3, 4]]),
        ),
        // The other file of a search may have no labels.
        (Labels::Both, "5,6\n7,8", integers(&[&[5, 6], &[7, 8]])),
    ] {
        assert_eq!(read_with(options(labels), "a.csv", text), cells, "{text:?}");
    }
}

#[test]
fn a_named_decimal_mark_settles_thousands_and_allows_fractions() {
    let table = |mark, text| read_with(Options::new().decimal_mark(mark), "a.csv", text);
    assert_eq!(
        table(DecimalMark::Point, "59.000;4,000"),
        integers(&[&[59, 4000]])
    );
    assert_eq!(
        table(DecimalMark::Comma, "59.000;4,000"),
        integers(&[&[59000, 4]])
    );
    let fractions = floats(&[&[1.0, f64::NAN], &[-0.5, 1234.25]]);
    assert_eq!(
        table(DecimalMark::Point, "1 nan\n-5.0e-01 1234.25"),
        fractions
    );
    assert_eq!(table(DecimalMark::Comma, "1;NaN\n-0,5;1.234,25"), fractions);
}

#[test]
fn empty_cells_take_the_number_that_is_given() {
    let table = read_with(Options::new().empty_cell(-1), "a.csv", "1,,\n,,\n,5,6\n");
    assert_eq!(table, integers(&[&[1, -1, -1], &[-1, -1, -1], &[-1, 5, 6]]));
}

#[test]
fn tables_that_no_text_grid_resembles_need_no_extension() {
    for text in [
        ",0,1\n0,1,0\n1,0,1",
        "a,b\n1,0\n0,1",
        "True False\nFalse True",
        "1.0e+00 0.0e+00\n0.0e+00 1.0e+00",
    ] {
        for name in ["a", "a.txt"] {
            assert_eq!(read(name, text), integers(&[&[1, 0], &[0, 1]]), "{text:?}");
        }
    }
}

#[test]
fn digits_between_blanks_are_characters_that_can_be_taken_as_a_table() {
    let (text, table) = ("# note\n10 2\n3 -4\n", integers(&[&[10, 2], &[3, -4]]));
    assert_eq!(warnings(Options::new(), text), [ReadWarning::NumbersAsText]);
    assert_eq!(
        warnings(Options::new().text_format(TextFormat::Text), text),
        []
    );
    assert_eq!(read("a.txt", text).kind(), Kind::Character);
    assert_eq!(read("a.txt", text).to_table().as_ref(), Some(&table));
    assert_eq!(
        with_first_page(text, |page| page.into_table()?.into_raster()).unwrap(),
        table
    );
    for grid in ["01\n10", "1 x\n2 y"] {
        assert!(!with_first_page(grid, |page| page.has_table_reading()));
        assert_eq!(characters(&Vec::from_iter(grid.lines())).to_table(), None);
    }
}
