//! `twod compress` and `decompress`, and searches in what they make.

use twod::Grid;
use twod_io::Kind;
use twod_testkit::{Rng, crop};

use crate::sandbox::{Sandbox, pgm};

#[test]
fn compressed_files_expand_and_match_as_their_originals() {
    let sandbox = Sandbox::new();
    let mut rng = Rng::with_seed(3);
    let colours = [0xff00_00ff_u32, 0xffff_ffff, 0xffff_ffff, 0x8000_00ff];
    let blocks = Grid::from_fn(12, 30, |_, _| colours[rng.usize(..4)]);
    let text = Grid::from_fn(96, 60, |x, y| blocks.row(y / 2)[x / 8]);
    sandbox.save("p.png", Kind::Rgba8, crop(&mut rng, text.view(), 20, 3));
    sandbox.save("t.png", Kind::Rgba8, text);
    for codec in ["rle", "lz78"] {
        sandbox
            .run(&format!("compress --codec {codec} t.png -o t"))
            .succeeds();
        sandbox
            .run(&format!("compress --codec {codec} p.png -o p"))
            .succeeds();
        sandbox.run("decompress t -o back.png").succeeds();
        assert_eq!(sandbox.raster("back.png"), sandbox.raster("t.png"));
        for options in [
            "",
            "--alpha exact",
            "--alpha ignore --no-overlap",
            "--region 9,9,80,40 --symmetries all",
            "-k 2 -m 9",
        ] {
            let expected = sandbox
                .run(&format!("find {options} -p p.png t.png"))
                .places();
            assert_ne!(expected, "");
            assert_eq!(
                sandbox.run(&format!("find {options} -p p t")).places(),
                expected,
                "{codec} {options}"
            );
        }
    }
}

#[test]
fn every_page_is_kept_and_one_is_chosen_to_expand() {
    let sandbox = Sandbox::new();
    sandbox
        .pipe(
            "compress --codec rle - -o t",
            &[pgm("ab"), pgm("cd")].concat(),
        )
        .succeeds();
    sandbox
        .run("decompress t -o out.pgm")
        .fails(&["t: ", "--page"]);
    sandbox.run("decompress t --page 1 -o out.pgm").succeeds();
    assert_eq!(sandbox.read("out.pgm"), b"P5\n2 1\n255\ncd");
}

#[test]
fn a_grid_goes_to_standard_output_in_its_usual_format() {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", "1,-2\n3,4\n");
    sandbox.run("compress --codec lz78 t.csv -o t").succeeds();
    assert_eq!(sandbox.run("decompress t -o -").succeeds(), "1,-2\n3,4\n");
}

#[test]
fn a_failure_leaves_the_old_output_and_no_litter() {
    let sandbox = Sandbox::new();
    sandbox.grey("t", "ab");
    sandbox.run("compress --codec rle t -o good").succeeds();
    let mut altered = sandbox.read("good");
    altered[20] ^= 1;
    sandbox.write("altered", altered);
    sandbox.write("cut", "P5 9 9 255\nab");
    sandbox.write("out.pbm", "old");
    let refusals = [
        ("compress --codec rle cut -o out.pbm", "cut: "),
        ("compress --codec rle t -o ./t", "overwrite"),
        ("decompress altered -o out.pbm", "altered: "),
        ("decompress good -o out.pbm", "black"),
        ("decompress good -o out.jpg", "out.jpg"),
        ("decompress t -o out.pbm", "not a file from `twod compress`"),
        ("find -p t altered", "altered: "),
    ];
    for (line, words) in refusals {
        sandbox.run(line).fails(&[words]);
    }
    assert_eq!(sandbox.read("out.pbm"), b"old");
    assert_eq!(
        sandbox.listing(),
        ["altered", "cut", "good", "out.pbm", "t"]
    );
}
