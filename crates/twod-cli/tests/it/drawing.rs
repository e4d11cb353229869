//! `twod find --draw`.

use twod_io::Kind;

use crate::sandbox::{Sandbox, pgm};

#[test]
fn each_pattern_gets_boxes_of_its_own_colour() {
    let sandbox = Sandbox::new();
    sandbox.grey("a", "a");
    sandbox.grey("b", "bb");
    let text = pgm("............ .a...bb...a. ............ ............");
    assert_eq!(
        sandbox
            .pipe("find -p a -p b --count --draw out.png -", &text)
            .succeeds(),
        "3\n"
    );
    let picture = sandbox.raster("out.png");
    let first = picture.view::<u32>().row(0)[0];
    let letters = picture
        .view::<u32>()
        .map(|pixel| match pixel.to_le_bytes() {
            [red, green, blue, 255] if red == green && green == blue => red,
            _ if pixel == first => b'1',
            _ => b'2',
        });
    let rows: Vec<_> = letters.view().rows().map(String::from_utf8_lossy).collect();
    assert_eq!(
        rows,
        [
            "111.2222.111",
            "1a1.2bb2.1a1",
            "111.2222.111",
            "............"
        ]
    );
}

#[test]
fn characters_are_drawn_as_squares() {
    let sandbox = Sandbox::new();
    sandbox.write("t.txt", "abc\ndef\n");
    assert_eq!(
        sandbox.run("find -p t.txt --draw out.png t.txt").places(),
        "0,0"
    );
    let picture = sandbox.raster("out.png");
    assert_eq!(
        (picture.kind(), picture.width(), picture.height()),
        (Kind::Rgba8, 24, 16)
    );
}

#[test]
fn what_cannot_be_one_new_picture_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.grey("in/p.png", "a");
    sandbox.grey("t.png", "ab");
    sandbox.write("pages", [pgm("ab"), pgm("ba")].concat());
    let refusals = [
        ("out.png t.png t.png", "one INPUT"),
        ("out.png in", "one INPUT"),
        ("out.png pages", "--page"),
        ("out.jpg t.png", ".png"),
        ("./t.png t.png", "overwrite"),
        ("in/p.png t.png", "overwrite"),
        ("nowhere/out.png t.png", "nowhere/out.png"),
    ];
    for (rest, words) in refusals {
        sandbox
            .run(&format!("find -p in --draw {rest}"))
            .fails(&[words]);
    }
    assert_eq!(sandbox.listing(), ["in", "pages", "t.png"]);
    assert_eq!(
        (sandbox.read("t.png"), sandbox.read("in/p.png")),
        (pgm("ab"), pgm("a"))
    );
    assert_eq!(
        sandbox
            .run("find -p in --draw out.png --page 1 pages")
            .places(),
        "1,0"
    );

    sandbox.write("field.rle", "x = 100000, y = 100000\no!\n");
    sandbox
        .run("find -p in --draw out.png field.rle")
        .fails(&["field.rle", "--memory-limit"]);
}
