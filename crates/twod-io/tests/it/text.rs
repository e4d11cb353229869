//! Grids of characters.

use twod_io::ErrorKind::{Malformed, Unsupported};
use twod_io::Kind;

use crate::support::{as_people_save, assert_refused, characters, raster, read, with_first_page};

#[test]
fn every_encoding_and_line_end_gives_the_clean_grid() {
    for file in as_people_save("#é.a\n\n #\n𝄞\tbc") {
        assert_eq!(
            read("a.txt", file),
            characters(&["#é.a", "    ", " #  ", "𝄞\tbc"])
        );
    }
}

#[test]
fn spaces_and_opening_blank_lines_are_cells() {
    assert_eq!(read("a", "\na \n \n\n"), characters(&["  ", "a ", "  "]));
}

#[test]
fn a_closing_control_z_is_no_cell() {
    assert_eq!(read("a", "ab\r\ncd\r\n\x1a"), characters(&["ab", "cd"]));
}

#[test]
fn surrogate_pairs_and_line_ends_may_straddle_blocks() {
    for indent in ["", "a", "ab", "abc", "abcd"] {
        let text = format!(
            "\u{feff}{indent:<4}\r\n{indent}\r\n{}",
            "𝄞z\r\n".repeat(20_000)
        );
        let lines = [vec![format!("{indent:<4}"); 2], vec!["𝄞z  ".into(); 20_000]].concat();
        let expected = characters(&Vec::from_iter(lines.iter().map(String::as_str)));
        let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert!(read("a", utf16) == expected && read("a", text) == expected);
    }
}

#[test]
fn lifes_plain_format_loses_its_comments_and_is_padded_with_dead_cells() {
    let glider = characters(&[".O.", "..O", "OOO"]);
    assert_eq!(read("a", "!Name: Glider\n!\n.O\n..O\nOOO\n"), glider);
    assert_eq!(read("a.cells", "! The glider\n.O\n..O\nOOO\n"), glider);
    assert_eq!(
        read("a.cells", b"!Caf\xe9\n.O  \n..O\nOOO \n!end\n"),
        glider
    );
    assert_eq!(read("a.txt", "!.\n.O\n"), characters(&["!.", ".O"]));
}

#[test]
fn what_cannot_be_decoded_is_named() {
    assert_refused(
        "a",
        b"abc\nd\xe9f\n",
        Malformed,
        "line 2: byte 2 is not valid Unicode",
    );
    assert_refused("a", b"\xff\xfea\0\n\0b\0\0\xd8c\0", Malformed, "line 2");
    assert_refused("a", b"\xff\xfea\0b", Malformed, "truncated");
    assert_refused("a", b"\xff\xfe\0\0a\0\0\0", Unsupported, "UTF-32");
    assert_refused("a", "\n\r\n", Malformed, "no cells");
    assert_refused(
        "a",
        "abc\n".repeat(20_000) + "\0",
        Malformed,
        "line 20001: there is a NUL",
    );
}

#[test]
fn every_spelling_of_a_life_cell_gives_its_state() {
    assert!(with_first_page("!Name: a\n.*o#\n", |page| page.is_life_text()));
    for other in ["!Name: a\n.O?\n", ".O\n"] {
        assert!(!with_first_page(other, |page| page.is_life_text()));
    }
    let states = with_first_page(".*o#\nO z\n", |page| page.into_life_states()?.into_raster());
    assert_eq!(
        states.unwrap(),
        raster::<u8>(Kind::State, &[&[0, 1, 1, 1], &[1, 0, 255, 0]])
    );
}
