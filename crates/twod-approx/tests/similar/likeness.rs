//! What counts as the same thing, and what does not.

use twod_approx::similar::DISPLAY_SCALES;

use crate::picture::{Colour, INK, Icon, PAPER, Picture, corners, find, pack, toolbar};

/// Each icon, alone in the dictionary, must be found at its own place in the toolbar and nowhere else.
#[track_caller]
fn assert_tells_icons_apart(
    pattern: fn(Icon) -> Picture,
    bar: &Picture,
    scale: f32,
    scales: &[f32],
) {
    for (i, icon) in Icon::ALL.into_iter().enumerate() {
        let hits = find(&[pattern(icon)], bar, scales);
        let [hit] = hits[..] else {
            panic!("{icon:?} at scale {scale}: {hits:?}")
        };
        let off = |got: usize, want: usize| (got as f32 - want as f32 * scale).abs();
        assert!(
            off(hit.x, 8 + 36 * i).max(off(hit.y, 12)) <= 1.0,
            "{icon:?}: {hit:?}"
        );
        assert_eq!(
            (hit.scale, hit.width),
            (scale, (24.0 * scale).round() as usize)
        );
    }
}

#[test]
fn icons_are_told_apart_at_fractions_of_a_pixel() {
    for shift in [0.0, 0.25, 0.5, -0.4] {
        let bar = toolbar(1.0, shift, INK, PAPER);
        assert_tells_icons_apart(Icon::crop, &bar, 1.0, &[1.0]);
        assert_tells_icons_apart(Icon::asset, &bar, 1.0, &[1.0]);
    }
}

#[test]
fn icons_are_told_apart_under_veils_hover_and_noise() {
    let bar = toolbar(1.0, 0.0, INK, PAPER);
    let mut rng = fastrand::Rng::with_seed(1);
    for changed in [
        bar.map(|colour| colour.map(|level| 0.5 * level + 10.0)),
        bar.map(|colour| colour.map(|level| 0.5 * level + 127.0)),
        toolbar(1.0, 0.0, INK, [220.0, 230.0, 250.0]),
        bar.map(|colour| colour.map(|level| level + 30.0 * (rng.f32() - 0.5))),
    ] {
        assert_tells_icons_apart(Icon::crop, &changed, 1.0, &[1.0]);
        assert_tells_icons_apart(Icon::asset, &changed, 1.0, &[1.0]);
    }
}

#[test]
fn the_display_scale_is_found() {
    for scale in [0.75, 1.0, 1.25, 1.5, 2.0, 3.0] {
        assert_tells_icons_apart(
            Icon::crop,
            &toolbar(scale, 0.2, INK, PAPER),
            scale,
            DISPLAY_SCALES,
        );
    }
    assert_tells_icons_apart(Icon::asset, &toolbar(1.4, 0.0, INK, PAPER), 1.4, &[1.4]);
}

#[test]
fn a_pattern_from_a_dense_display_is_found_on_an_ordinary_one() {
    let large = Picture::plain(48, 48, PAPER).with(&Icon::Pause.draw(2.0, 0.0, |_| INK), 0, 0);
    let hits = find(&[large], &toolbar(1.0, 0.0, INK, PAPER), DISPLAY_SCALES);
    assert_eq!(
        hits.iter()
            .map(|hit| (hit.x, hit.y, hit.scale))
            .collect::<Vec<_>>(),
        [(80, 12, 0.5)]
    );
}

#[test]
fn a_dark_theme_keeps_an_asset_and_not_a_crop() {
    let dark = toolbar(1.0, 0.3, [230.0; 3], [30.0, 30.0, 45.0]);
    assert_tells_icons_apart(Icon::asset, &dark, 1.0, &[1.0]);
    assert_eq!(corners(&Icon::Play.crop(), &dark), []);
}

#[test]
fn an_icon_with_no_opaque_pixel_is_found_by_its_shape() {
    fn faint(icon: Icon) -> Picture {
        let asset = icon.asset();
        Picture::from_fn(24, 24, |x, y| {
            pack(INK, (asset.at(x, y) >> 24) as f32 / 400.0)
        })
    }
    let bar = toolbar(1.0, 0.0, [110.0; 3], PAPER);
    assert_tells_icons_apart(faint, &bar, 1.0, &[1.0]);
    assert_eq!(
        corners(&faint(Icon::Stop), &Picture::plain(60, 60, INK)),
        []
    );
}

#[test]
fn a_line_icon_of_two_colours_is_found_on_any_plain_background() {
    let ink = |y: usize| {
        if y < 12 {
            [230.0, 60.0, 40.0]
        } else {
            [20.0, 40.0, 160.0]
        }
    };
    for level in [0.0, 70.0, 150.0, 200.0, 255.0] {
        let picture = Picture::plain(90, 40, [level; 3])
            .with(&Icon::Plus.draw(1.0, 0.3, ink), 10, 8)
            .with(&Icon::Play.draw(1.0, 0.3, ink), 50, 8);
        assert_eq!(
            corners(&Icon::Plus.draw(1.0, 0.0, ink), &picture),
            [(10, 8)],
            "on {level}"
        );
    }
}

#[test]
fn another_colour_is_another_thing() {
    let (red, green): (Colour, Colour) = ([200.0, 50.0, 50.0], [30.0, 140.0, 50.0]);
    let button = |fill: Colour| {
        Picture::plain(24, 24, fill).with(&Icon::Play.draw(1.0, 0.0, |_| PAPER), 0, 0)
    };
    let buttons = Picture::plain(120, 40, PAPER)
        .with(&button(green), 5, 8)
        .with(&button([215.0, 65.0, 62.0]), 45, 8)
        .with(&button([95.0; 3]), 85, 8);
    assert_eq!(corners(&button(red), &buttons), [(45, 8)]);

    let asset = Icon::Stop.draw(1.0, 0.0, |_| red);
    assert_eq!(corners(&asset, &toolbar(1.0, 0.3, red, PAPER)), [(116, 12)]);
    assert_eq!(corners(&asset, &toolbar(1.0, 0.3, green, PAPER)), []);
}

#[test]
fn colours_of_equal_brightness_still_make_a_shape() {
    let (ink, paper) = ([200.0, 60.0, 60.0], [30.0, 146.0, 60.0]);
    let pattern = toolbar(1.0, 0.0, ink, paper).crop(8, 12, 24, 24);
    assert_eq!(corners(&pattern, &toolbar(1.0, 0.3, ink, paper)), [(8, 12)]);
}

#[test]
fn letters_may_drift_but_not_change() {
    use Icon::{Minus, Pause, Play, Plus, Stop};
    let word = |letters: [Icon; 6], advance: f32| {
        letters
            .into_iter()
            .enumerate()
            .fold(Picture::plain(170, 40, PAPER), |page, (i, letter)| {
                let x = 12.0 + advance * i as f32;
                page.with(&letter.draw(1.0, x.fract(), |_| INK), x as usize, 8)
            })
    };
    let letters = [Play, Plus, Stop, Minus, Pause, Plus];
    let pattern = word(letters, 22.0).crop(10, 6, 138, 28);
    assert_eq!(corners(&pattern, &word(letters, 22.4)).len(), 1);
    assert_eq!(
        corners(
            &pattern,
            &word([Play, Plus, Stop, Minus, Pause, Minus], 22.4)
        ),
        []
    );
}

#[test]
fn an_icon_and_the_button_around_it_are_both_found() {
    let bar = toolbar(1.0, 0.0, INK, PAPER);
    let hits = find(
        &[bar.crop(0, 4, 76, 40), Icon::Minus.crop()],
        &toolbar(1.0, 0.3, INK, PAPER),
        &[1.0],
    );
    assert_eq!(
        hits.iter()
            .map(|hit| (hit.slot.index(), hit.x, hit.y))
            .collect::<Vec<_>>(),
        [(0, 0, 4), (1, 44, 12)]
    );
}

#[test]
fn parts_of_a_photograph_are_found_after_resampling() {
    let original = Picture::photograph(200, 160, 1.0, 0.0);
    let parts = [
        original.crop(20, 30, 24, 24),
        original.crop(60, 40, 120, 100),
    ];
    let hits = find(
        &parts,
        &Picture::photograph(300, 240, 1.5, 0.0),
        DISPLAY_SCALES,
    );
    let found: Vec<_> = hits.iter().map(|hit| (hit.x, hit.y, hit.scale)).collect();
    assert_eq!(found, [(30, 45, 1.5), (90, 60, 1.5)]);
}

#[test]
fn a_large_pattern_is_found_unless_a_part_of_it_changed() {
    let picture = Picture::photograph(640, 620, 1.0, 0.3);
    let original = Picture::photograph(640, 620, 1.0, 0.0);
    // The second is large enough to be shrunk for the comparison.
    for side in [500, 600] {
        let pattern = original.crop(30, 10, side, side);
        assert_eq!(corners(&pattern, &picture), [(30, 10)]);
        assert_eq!(
            corners(
                &pattern,
                &picture.clone().with(&Icon::Stop.crop(), 400, 400)
            ),
            []
        );
    }
}

#[test]
fn a_sprite_is_found_on_a_busy_background() {
    let skin = Picture::photograph(400, 100, 1.0, 0.0).crop(350, 50, 32, 32);
    let sprite = Picture::from_fn(32, 32, |x, y| {
        let alpha = (15.0 - (x as f32 - 15.5).hypot(y as f32 - 15.5)).clamp(0.0, 1.0);
        skin.at(x, y) & 0x00ff_ffff | pack([0.0; 3], alpha)
    });
    let scene = Picture::photograph(120, 90, 1.0, 0.0).with(&sprite, 40, 25);
    assert_eq!(
        corners(
            &sprite,
            &scene.map(|colour| colour.map(|level| 0.7 * level))
        ),
        [(40, 25)]
    );
}

#[test]
fn an_empty_box_is_found_by_its_outline() {
    let outline = Picture::plain(60, 20, INK).with(&Picture::plain(58, 18, PAPER), 1, 1);
    let page = Picture::plain(100, 50, PAPER).with(&outline, 20, 15);
    assert_eq!(
        corners(
            &outline,
            &page.map(|colour| colour.map(|level| 0.8 * level))
        ),
        [(20, 15)]
    );
}

#[test]
fn flat_and_tiny_patterns_allow_a_few_levels() {
    let page = |patch: &Picture| Picture::plain(50, 40, PAPER).with(patch, 21, 9);
    let lighter = |patch: &Picture, by: f32| patch.map(|colour| colour.map(|level| level + by));
    let dot = Picture::plain(3, 3, [150.0; 3]).with(&Picture::plain(1, 1, INK), 1, 1);
    for pattern in [Picture::plain(20, 12, INK), Picture::plain(1, 1, INK), dot] {
        assert_eq!(corners(&pattern, &page(&lighter(&pattern, 9.0))), [(21, 9)]);
        assert_eq!(corners(&pattern, &page(&lighter(&pattern, 30.0))), []);
    }
}

#[test]
fn a_dim_grey_icon_is_not_a_coloured_one_under_a_veil() {
    let button = |fill: Colour, ink: Colour| {
        Picture::plain(24, 24, fill).with(&Icon::Play.draw(1.0, 0.0, |_| ink), 0, 0)
    };
    let pink = button([200.0, 40.0, 100.0], [255.0; 3]);
    assert_eq!(
        corners(&pink, &pink.map(|colour| colour.map(|level| 0.36 * level))),
        [(0, 0)]
    );
    assert_eq!(corners(&pink, &button([34.0; 3], [92.0; 3])), []);
}
