//! The accuracy that the similar search keeps on browser screenshots, by the rule of `docs/similar.md`.

use std::fs;

use serde_json::Value;
use twod_image::{Builder, ImageDictionary};
use twod_testkit::data;

/// Searches every screenshot but the dark one for the patterns in one folder. It must find `percent`
/// of their targets, with at most 3 false boxes.
fn assert_finds(percent: usize, folder: &str, set_scale: fn(Builder, f32) -> Builder) {
    let truth: Value = serde_json::from_slice(&fs::read(data("gui/truth.json")).unwrap()).unwrap();
    let (mut found, mut missed, mut false_boxes) = (0, Vec::new(), Vec::new());
    let shots = truth["screenshots"].as_array().unwrap().iter();
    for shot in shots.filter(|shot| shot["condition"] != "dark") {
        let (file, scale) = (
            shot["file"].as_str().unwrap(),
            shot["scale"].as_f64().unwrap(),
        );
        let mut builder = set_scale(ImageDictionary::builder().similar(true), scale as f32);
        let mut targets = Vec::new();
        for (name, rectangles) in shot["needles"].as_object().unwrap() {
            if name.starts_with(folder) {
                builder = builder
                    .pattern(name.as_str(), data("gui/needles").join(name).as_path())
                    .unwrap();
                let rectangles: Vec<[f64; 4]> = serde_json::from_value(rectangles.clone()).unwrap();
                targets.extend(
                    rectangles
                        .iter()
                        .map(|[x, y, w, h]| (name.as_str(), x + w / 2.0, y + h / 2.0)),
                );
            }
        }
        for hit in builder
            .build()
            .unwrap()
            .find(data("gui").join(file).as_path())
            .unwrap()
        {
            let x = hit.x() as f64 + hit.width() as f64 / 2.0;
            let y = hit.y() as f64 + hit.height() as f64 / 2.0;
            let is_near = |target: &(&str, f64, f64)| {
                *hit.name() == target.0 && (target.1 - x).hypot(target.2 - y) <= 3.0 * scale
            };
            if let Some(index) = targets.iter().position(is_near) {
                targets.remove(index);
                found += 1;
            } else {
                false_boxes.push((file, hit.name().to_string(), x, y));
            }
        }
        missed.extend(targets.into_iter().map(|target| (file, target)));
    }
    assert!(
        found > 0 && 100 * found >= percent * (found + missed.len()),
        "missed {missed:?}"
    );
    assert!(false_boxes.len() <= 3, "false boxes: {false_boxes:?}");
}

#[test]
#[ignore = "needs the public data"]
fn crops_are_found_at_a_given_scale() {
    assert_finds(98, "crop", |builder, scale| builder.scales([scale]));
}

#[test]
#[ignore = "needs the public data"]
fn crops_are_found_at_an_unknown_scale() {
    assert_finds(95, "crop", |builder, _| builder.auto_scale());
}

#[test]
#[ignore = "needs the public data"]
fn assets_are_found() {
    assert_finds(95, "asset", |builder, scale| builder.scales([scale]));
}
