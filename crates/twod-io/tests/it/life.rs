//! Life RLE.

use std::fmt::Write;

use twod_io::ErrorKind::{Malformed, TooLarge};
use twod_io::{Kind, Raster, Storage};

use crate::support::{
    as_people_save, assert_refused, raster, read, with_first_page, with_peak_bytes,
};

fn states(rows: &[&[u8]]) -> Raster {
    raster(Kind::State, rows)
}

#[test]
fn every_spelling_gives_the_same_field() {
    let expected = states(&[&[0, 1, 0], &[0; 3], &[1; 3]]);
    for text in [
        "x = 3, y = 3\nbob2$3o!",
        "#N Name\n#C x = 9, y = 9\n\nx = 3, y = 3, rule = B3/S23:T9,9\nbo$$ooo$!",
        "X=3,Y=3\nb o\n#C between\n2\n$3\no! anything 5o\nmore",
        "x = 0, y = 0\nbo2$3o!",
        "x = 3, y = 3, rule = LifeHistory\n.A$3.$3A!",
    ] {
        for file in as_people_save(text) {
            assert_eq!(read("field", file), expected, "{text:?}");
        }
    }
    assert_eq!(
        read("field", b"#O Andr\xe9\nx = 3, y = 3\nbo2$3o!"),
        expected
    );
}

#[test]
fn the_header_gives_the_size_even_past_the_last_live_cell() {
    assert_eq!(
        read("a", "x = 2, y = 3\n$o!"),
        states(&[&[0, 0], &[1, 0], &[0, 0]])
    );
    assert_eq!(read("a", "x = 1, y = 1\n!"), states(&[&[0]]));
}

#[test]
fn letters_spell_states_up_to_255() {
    assert_eq!(
        read("a", "x = 7, y = 1\n.BX2pAq\nAyO!"),
        states(&[&[0, 2, 24, 25, 25, 49, 255]])
    );
}

#[test]
fn the_header_may_follow_a_long_comment() {
    let file = "#C a line of history\n".repeat(9000) + "x = 1, y = 1\no!";
    assert_eq!(read("a", file), states(&[&[1]]));
}

#[test]
fn a_field_of_a_million_squared_takes_memory_by_its_runs() {
    let mut file = "x = 1000000, y = 1000000\n".to_owned();
    for glider in 0..100_000 {
        let x = 1 + glider * 9;
        writeln!(file, "{}bo${}bo${x}b3o8$", x + 1, x + 2).unwrap();
    }
    file.push('!');
    let (runs, peak) = with_peak_bytes(|| {
        with_first_page(&file, |page| {
            assert_eq!(page.storage(), Storage::Runs);
            page.into_runs::<u8>().unwrap()
        })
    });
    assert_eq!(runs.run_count(), 1_000_000 + 6 * 100_000);
    assert_eq!(
        Vec::from_iter(runs.runs(999_992)),
        [(0, 899_992), (1, 3), (0, 100_005)]
    );
    assert!(peak < 40 << 20, "{peak} bytes");
    assert_refused("a", file, TooLarge, "decoded cells");
}

#[test]
fn faults_are_named_with_their_line() {
    for (cells, cause) in [
        (
            "4o!",
            "line 2: a run of 4 cells from column 0 of row 0 passes the row's end at 3",
        ),
        (
            "o$\n2o2b!",
            "line 3: a run of 2 cells from column 2 of row 1",
        ),
        ("2$o!", "pass the field's height of 2"),
        ("3$!", "pass the field's height"),
        ("4294967296o!", "overflows"),
        ("18446744073709551617o!", "overflows"),
        ("0o!", "a count is 0"),
        ("o2!", "the last count has no cell"),
        ("yP!", "over 255"),
        ("pb!", "lacks its capital"),
        ("o?!", "'?' is not a cell"),
        ("o$o", "truncated"),
    ] {
        assert_refused("a", format!("x = 3, y = 2\n{cells}"), Malformed, cause);
    }
    assert_refused(
        "a",
        "x = -3, y = 2\no!",
        Malformed,
        "line 1: expected the header",
    );
    assert_refused("a.rle", "bo$2bo$3o!", Malformed, "expected the header");
    assert_refused("a.rle", "#C cut here", Malformed, "truncated");
}
