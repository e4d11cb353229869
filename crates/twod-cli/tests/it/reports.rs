//! Public samples, and rebuilt faults of other tools, with their right answers.

use twod_testkit::data;

use crate::sandbox::{Run, Sandbox};

/// Runs `twod find` in a folder of the data.
fn find(folder: &str, line: &str) -> Run {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command(&format!("find {line}"));
    command.current_dir(data(folder)).output().unwrap().into()
}

#[test]
#[ignore = "needs the public data"]
fn each_report_has_its_right_answer() {
    let cases = [
        (
            "one-box-each",
            "-p minimise.png -k 40 --no-overlap screen.png",
            "30,20 120,70",
        ),
        (
            "one-box-each",
            "-p minimise.png --similar screen.png",
            "30,20 120,70",
        ),
        ("nearest-miss", "-p button.png --best screen.png", "50,40"),
        (
            "nearest-miss",
            "-p button.png --tolerance 1 screen.png",
            "50,40",
        ),
        (
            "colour-profile",
            "-p needle.png --tolerance 20 screen.png",
            "50,40",
        ),
        (
            "colour-profile",
            "-p needle.png --similar screen.png",
            "50,40",
        ),
        (
            "scaled-needle",
            "-p 1x.png --scale auto screen-2x-nearest.png",
            "100,80",
        ),
        (
            "scaled-needle",
            "-p quarter.png --scale 4 --best screen.png",
            "40,32",
        ),
        (
            "region-negative",
            "-p button.png --region -8,-8,216,136 screen.png",
            "50,40",
        ),
        ("npy-rgb", "-p part.npy image.npy", "21,7"),
        (
            "life-history",
            "-p beehive.rle --wildcard B --odd-alive field.rle",
            "2,2 12,2 22,2",
        ),
        (
            "life-history",
            "-p beehive.rle --wildcard B field-two-state.rle",
            "2,2 12,2 22,2",
        ),
    ];
    for (folder, line, places) in cases {
        assert_eq!(
            find(&format!("reports/{folder}"), line).places(),
            places,
            "{folder}: {line}"
        );
    }
}

#[test]
#[ignore = "needs the public data"]
fn the_samples_of_sikulix_are_found_at_their_places() {
    let table = std::fs::read_to_string(data("sikuli/expected.tsv")).unwrap();
    let rows: Vec<Vec<_>> = table
        .lines()
        .skip(1)
        .map(|line| line.split('\t').collect())
        .collect();
    assert!(!rows.is_empty());
    for row in rows {
        let [needle, image, x, y, scale, difference] = row[..] else {
            panic!("{row:?}");
        };
        let line = format!("-p {needle} --scale {scale} --best {image}");
        assert_eq!(find("sikuli", &line).places(), format!("{x},{y}"), "{line}");
        // The difference at another scale depends on how the pattern is resized.
        if scale == "1" {
            let near = find(
                "sikuli",
                &format!("{line} --score 0 --tolerance {difference}"),
            );
            assert_eq!(near.places(), format!("{x},{y}"), "{line}");
        }
    }
    let button = |image| {
        find(
            "sikuli",
            &format!("-p buttonactivate.png --score 0.9 --tolerance 32 {image}"),
        )
    };
    assert_eq!(button("source_activate.jpg").places(), "46,18");
    assert_eq!(button("source_activated.jpg").places(), "");
}

#[test]
#[ignore = "needs the public data"]
fn line_icons_do_not_stop_their_folder() {
    let run = find("gui", "-c -p needles/asset shots/base@1.png");
    assert!(
        run.status != Some(2) && run.stderr.contains("note: skipped, having only"),
        "{run:?}"
    );
}
