//! Life cells that are spelt as characters.

use crate::sandbox::Sandbox;

fn spellings() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("pair.rle", "x = 3, y = 1\nb2o!\n");
    sandbox.write("pair.cells", ".O*\n");
    sandbox.write("hashes.txt", "..##..#.\n");
    sandbox.write("README.md", "A ## heading, too\n");
    sandbox
}

#[test]
fn a_life_pattern_finds_every_spelling_whatever_comes_with_it() {
    let sandbox = spellings();
    sandbox.run("build -o d pair.cells").succeeds();
    assert!(sandbox.run("info d").succeeds().ends_with("characters\n"));
    for patterns in [
        "-p pair.rle",
        "-p pair.cells",
        "-d d",
        "-p pair.rle -p README.md",
    ] {
        let run = sandbox.run(&format!("find {patterns} hashes.txt"));
        assert_eq!(run.places(), "1,0", "{patterns}");
    }
    sandbox
        .run("find -p pair.rle --draw boxed.png hashes.txt")
        .succeeds();
    assert_eq!(sandbox.raster("boxed.png").width(), 8 * 8);
}

#[test]
fn a_wildcard_covers_only_its_own_spelling() {
    let run = spellings().run("find -p pair.cells --wildcard * hashes.txt");
    assert_eq!(run.places(), "1,0 5,0");
}

#[test]
fn prose_is_no_life_field_unless_it_is_named() {
    let sandbox = spellings();
    sandbox.write("in/README.md", sandbox.read("README.md"));
    assert_eq!(sandbox.run("find -p pair.rle in").places(), "");
    for options in ["", "--odd-alive"] {
        let run = sandbox.run(&format!("find -p pair.rle {options} README.md"));
        assert_eq!(run.places(), "1,0", "{options}");
    }
}
