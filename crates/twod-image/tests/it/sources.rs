//! Patterns from folders, sheets and readers, changes to them, and the warnings about them.

use std::fs;

use twod_image::{
    ErrorKind, ImageDictionary, Input, Region, Symmetries, Tiling, Warning, WarningKind, Wildcard,
};

use crate::support::{BLUE, CLEAR, FAINT, RED, grey_row, places, row, write_png};

fn summary(warnings: &[Warning]) -> Vec<(WarningKind, String)> {
    let file = |name: &str| name.rsplit(['/', '\\']).next().unwrap().to_owned();
    let each = warnings
        .iter()
        .map(|w| (w.kind(), file(&w.subject().to_string_lossy())));
    each.collect()
}

#[test]
fn a_folder_gives_its_icons_and_a_warning_for_the_rest() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    write_png(path("a.png"), &row(&[RED, CLEAR, RED]));
    write_png(path("ghost.png"), &row(&[FAINT, CLEAR]));
    write_png(path("wide.png"), &row(&[BLUE; 9]));
    fs::write(path("junk"), [0, 1, 2]).unwrap();
    fs::write(path("notes.md"), "Icons").unwrap();

    let icons = ImageDictionary::builder()
        .folder(folder.path())
        .unwrap()
        .build()
        .unwrap();
    use WarningKind::*;
    let expected = [
        (UnknownFormat, "junk".into()),
        (NoFixedCell, "ghost.png".into()),
    ];
    assert_eq!(summary(icons.warnings()), expected);
    assert_eq!((icons.len(), icons.largest_size()), (3, (9, 1)));

    let found = icons.find(&row(&[BLUE, RED, BLUE, RED])).unwrap();
    assert_eq!(
        (places(&found), found[0].name()),
        (vec![(1, 0)], &path("a.png").into())
    );
    assert_eq!(
        summary(found.warnings()),
        [(UnlikePattern, "notes.md".into())]
    );
    let none = icons
        .search()
        .region(Region::new(0, 0, 4, 1))
        .find(path("wide.png"))
        .unwrap();
    let expected = [
        (UnlikePattern, "notes.md".into()),
        (LargerThanInput, "wide.png".into()),
    ];
    assert_eq!(summary(none.warnings()), expected);
}

#[test]
fn a_translucent_tile_is_skipped_unless_it_is_the_only_one() {
    let sheet = |pixels: &[[u8; 4]]| {
        let builder = ImageDictionary::builder().sheet("s", &row(pixels), Tiling::new(1, 1));
        builder.unwrap().build()
    };
    let tiles = sheet(&[CLEAR, FAINT, RED]).unwrap();
    assert!(tiles.names().map(|(_, name)| name.to_string()).eq(["s#2"]));
    assert_eq!(
        summary(tiles.warnings()),
        [(WarningKind::NoFixedCell, "s#1".into())]
    );
    assert_eq!(
        sheet(&[CLEAR, FAINT]).unwrap_err().kind(),
        ErrorKind::UnusablePattern
    );
}

#[test]
fn changes_reach_the_indexes_of_every_kind() {
    let mut dictionary = ImageDictionary::builder().mismatches(1).build().unwrap();
    let (grey, colour) = ([9, 9, 7], row(&[RED, [9, 9, 9, 255], [7, 7, 7, 255]]));
    let names = |dictionary: &ImageDictionary| {
        [dictionary.find(grey_row(&grey)), dictionary.find(&colour)].map(|found| {
            let names: Vec<_> = found
                .unwrap()
                .iter()
                .map(|one| one.name().to_string())
                .collect();
            names.join(" ")
        })
    };
    assert_eq!(names(&dictionary), ["", ""]);
    let first = dictionary.insert("grey", grey_row(&grey)).unwrap();
    assert_eq!(names(&dictionary), ["grey", "grey"]);
    // Red is one mismatch among greys, for which their index needs wider cells.
    dictionary.insert("colour", &colour).unwrap();
    assert_eq!(names(&dictionary), ["grey colour", "grey colour"]);
    let taken = dictionary.insert("grey", &colour).unwrap_err();
    assert_eq!(taken.kind(), ErrorKind::DuplicateName);
    assert!(dictionary.insert("ghost", &row(&[FAINT])).is_err());
    assert!(dictionary.remove("grey") && !dictionary.remove("grey") && !dictionary.remove("ghost"));
    assert_eq!(names(&dictionary), ["colour", "colour"]);
    assert!(dictionary.insert("grey", grey_row(&grey)).unwrap() > first);
    assert_eq!(names(&dictionary), ["colour grey", "colour grey"]);
}

#[test]
fn endless_changes_do_not_grow_the_dictionary() {
    let mut dictionary = ImageDictionary::builder()
        .memory_limit(1 << 20)
        .build()
        .unwrap();
    let mut churn = |rounds: u16| {
        for pixels in (0..rounds).map(u16::to_le_bytes) {
            dictionary.insert("one", grey_row(&pixels)).unwrap();
            assert_eq!(dictionary.count(grey_row(&pixels)).unwrap(), 1);
            assert!(dictionary.remove("one"));
        }
    };
    let heap = allocation_counter::measure(|| churn(20_000));
    assert!(heap.bytes_current < 200_000, "{heap:?}");
}

#[test]
fn history_states_are_told_of_and_can_count_as_alive() {
    let life = |cells: &str| {
        let text = format!("x = 0, y = 0, rule = LifeHistory\n{cells}!");
        Input::reader(std::io::Cursor::new(text), "history.rle")
    };
    let builder = ImageDictionary::builder()
        .pattern("p", life("A.DF"))
        .unwrap();
    let field = || life("CBAA.EAB");
    let plain = builder.clone().build().unwrap();
    assert_eq!(
        summary(plain.warnings()),
        [(WarningKind::HistoryStates, "p".into())]
    );
    let none = plain.find(field()).unwrap();
    assert_eq!(
        (none.len(), none.warnings()[0].kind()),
        (0, WarningKind::HistoryStates)
    );

    let wildcards = ["D", "F"].map(|state| state.parse::<Wildcard>().unwrap());
    let odd = builder
        .odd_alive(true)
        .wildcards(wildcards)
        .build()
        .unwrap();
    let found = odd.find(field()).unwrap();
    assert_eq!(places(&found), [(0, 0), (3, 0)]);
    assert_eq!((odd.warnings(), found.warnings()), (&[][..], &[][..]));
}

#[test]
fn the_largest_size_counts_turns_and_scales() {
    let builder = ImageDictionary::builder()
        .pattern("p", grey_row(&[1, 2, 3]))
        .unwrap();
    let size = |builder: twod_image::Builder| builder.build().unwrap().largest_size();
    assert_eq!(size(builder.clone()), (3, 1));
    assert_eq!(size(builder.clone().auto_scale()), (9, 3));
    assert_eq!(size(builder.symmetries(Symmetries::Rotations)), (3, 3));
}
