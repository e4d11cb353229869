//! What differs on Windows: open files cannot be replaced, shells expand nothing, and a backslash
//! separates folders.

use crate::sandbox::Sandbox;

fn icons() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.grey("icons/a.pgm", "ab");
    sandbox.grey("icons/b[1].PGM", "bc");
    sandbox.grey("icons/c.other", "cd");
    sandbox.grey("shots/t.pgm", "abcd");
    sandbox
}

/// Standard output as it is, since `Run` changes backslashes.
fn printed(sandbox: &Sandbox, line: &str) -> String {
    String::from_utf8(sandbox.command(line).output().unwrap().stdout).unwrap()
}

#[test]
fn a_dictionary_is_changed_and_replaced_and_nothing_is_left_beside_it() {
    let sandbox = icons();
    for (line, places) in [
        (r"build -o d icons\a.pgm", "0,0"),
        (r"add d icons\c.other", "0,0 2,0"),
        (r"remove d icons\a.pgm", "2,0"),
        (r"build -o d icons", "0,0 1,0 2,0"),
    ] {
        sandbox.run(line).succeeds();
        assert_eq!(sandbox.run("find -d d shots").places(), places, "{line}");
        assert_eq!(sandbox.listing(), ["d", "icons", "shots"], "{line}");
    }
}

#[test]
fn stars_and_question_marks_are_expanded() {
    let sandbox = icons();
    let places = |line| sandbox.run(line).places();
    assert_eq!(places("find -p icons/*.pgm shots/t.pgm"), "0,0 1,0");
    assert_eq!(places(r"find -p icons\b[1].* shots\?.pgm"), "1,0");
    sandbox.run(r"build -o d icons\*.pgm").succeeds();
    sandbox.run("add d icons/*.other").succeeds();
    assert_eq!(places("find -d d shots"), "0,0 1,0 2,0");
    sandbox.run("find -p icons/*.png shots").fails(&["*.png"]);
}

#[test]
fn paths_have_single_backslashes() {
    let sandbox = icons();
    assert_eq!(
        printed(&sandbox, "find -m 1 -p icons shots"),
        "shots\\t.pgm\ticons\\a.pgm\t0\t0\t2\t1\n"
    );
    let json = printed(&sandbox, "find --json -m 1 -p icons shots");
    let found: serde_json::Value = serde_json::from_str(&json).unwrap();
    assert_eq!(found["file"], r"shots\t.pgm");
    assert_eq!(found["pattern"], r"icons\a.pgm");
}
