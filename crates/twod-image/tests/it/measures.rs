//! Tolerance, score, grey, scales and the choices among matches, against their definitions.

use std::sync::Arc;

use twod::Grid;
use twod_image::{
    Builder, Found, Image, ImageDictionary, Layout, Region, Scanner, Scratch, Symmetries,
};
use twod_testkit::{Rng, crop, paste};

use crate::judge::{Judged, Options, Pixel};
use crate::support::{grey_row, places};

/// How far a score may be from its true value.
const SCORE_ERROR: f64 = 1e-4;

/// Pixels in a layout that holds them exactly.
struct Stored(Vec<u8>, usize, usize, Layout);

impl Stored {
    fn new(rng: &mut Rng, grid: &Grid<Pixel>) -> Self {
        let all = |test: fn(&Pixel) -> bool| grid.cells().iter().all(test);
        let is_grey = all(|p| p[0] == p[1] && p[1] == p[2] && p[3] == u16::MAX) && rng.u8(..4) > 0;
        let is_shallow = all(|p| p.iter().all(|level| level % 257 == 0)) && rng.u8(..4) > 0;
        let (layout, channels) = match (is_grey, is_shallow) {
            (true, true) => (Layout::Grey8, 1),
            (true, false) => (Layout::Grey16, 1),
            (false, true) => (Layout::Rgba8, 4),
            (false, false) => (Layout::Rgba16, 4),
        };
        let levels = grid.cells().iter().flat_map(|pixel| &pixel[..channels]);
        let size = if is_shallow { 1 } else { 2 };
        let bytes = levels.flat_map(|level| level.to_ne_bytes().into_iter().take(size));
        Self(bytes.collect(), grid.width(), grid.height(), layout)
    }

    fn image(&self) -> Image<'_> {
        Image::new(&self.0, self.1, self.2, self.3).unwrap()
    }
}

/// Noise, a gradient, flat boxes or a nearly flat field, in grey or colour, at 8 or 16 bits.
fn picture(rng: &mut Rng) -> Grid<Pixel> {
    let (texture, is_grey, is_deep) = (rng.u8(..4), rng.bool(), rng.u8(..4) == 0);
    let boxes: Vec<u8> = (0..64).map(|_| rng.u8(..4) * 80).collect();
    Grid::from_fn(rng.usize(10..28), rng.usize(8..20), |x, y| {
        let colour = [0, 1, 2].map(|c| {
            let level = match texture {
                0 => rng.u8(..250),
                1 => (x * (c + 2) + y * 5) as u8 + rng.u8(..6),
                2 => boxes[(x / 4 * 7 + y / 3 * 3 + c) % 64],
                _ => 128 + u8::from(rng.u8(..12) == 0),
            };
            u16::from(level) * 257 + if is_deep { rng.u16(..3) } else { 0 }
        });
        let [red, green, blue] = if is_grey { [colour[0]; 3] } else { colour };
        [red, green, blue, u16::MAX]
    })
}

/// A part of the picture, perhaps a little changed or with a hole, and perhaps pasted back enlarged.
fn pattern(rng: &mut Rng, picture: &mut Grid<Pixel>) -> Grid<Pixel> {
    let (width, height) = (rng.usize(2..6), rng.usize(1..5));
    let (x, y) = (
        rng.usize(..=picture.width() - width),
        rng.usize(..=picture.height() - height),
    );
    let mut part = picture
        .view()
        .crop(Region::new(x, y, width, height))
        .to_grid();
    if rng.bool() {
        for y in 0..2 * height {
            (0..2 * width).for_each(|x| picture.row_mut(y)[x] = part.row(y / 2)[x / 2]);
        }
    }
    match rng.u8(..4) {
        0 => part.row_mut(0)[0][3] = 0,
        1 => part.row_mut(0)[1][rng.usize(..3)] += 257 * rng.u16(1..5),
        _ => {}
    }
    part
}

fn options(rng: &mut Rng) -> Options {
    let tolerance = rng
        .bool()
        .then(|| *rng.choice(&[0, 1, 3, 40, 255]).unwrap());
    let score = rng
        .bool()
        .then(|| *rng.choice(&[-1.0, 0.3, 0.7, 0.95]).unwrap());
    let may_miss = tolerance.is_some() || score.is_none();
    Options {
        tolerance,
        score,
        mismatches: u32::from(may_miss && rng.u8(..3) == 0),
        grey: rng.u8(..3) == 0,
        scales: rng
            .choice([vec![1], vec![1], vec![2], vec![1, 2, 3]])
            .unwrap(),
        symmetries: *(rng.choice(&[Symmetries::None, Symmetries::None, Symmetries::All])).unwrap(),
        region: match rng.u8(..3) {
            0 => Region::new(
                rng.usize(..4),
                rng.usize(..4),
                rng.usize(8..30),
                rng.usize(6..20),
            ),
            _ => Region::new(0, 0, usize::MAX, usize::MAX),
        },
        best: rng.u8(..4) == 0,
        overlapping: rng.u8(..3) > 0,
    }
}

fn builder(options: &Options) -> Builder {
    let mut builder = ImageDictionary::builder()
        .mismatches(options.mismatches)
        .grey(options.grey)
        .scales(options.scales.iter().map(|&scale| scale as f32))
        .symmetries(options.symmetries);
    if let Some(tolerance) = options.tolerance {
        builder = builder.tolerance(tolerance);
    }
    options.score.into_iter().fold(builder, Builder::score)
}

fn judged(found: &Found) -> Judged {
    let id = found.name().to_string().parse().unwrap();
    Judged {
        place: (
            found.y(),
            found.x(),
            id,
            found.scale() as usize,
            found.transform(),
        ),
        region: found.region(),
        mismatches: found.mismatches(),
        difference: found.difference(),
        score: found.score().map(f64::from),
    }
}

/// The dictionary of the patterns, which half of the time is searched and changed on its way there.
fn dictionary(
    rng: &mut Rng,
    options: &Options,
    patterns: &[Stored],
    text: &Stored,
) -> ImageDictionary {
    if rng.bool() {
        let add = |builder: Builder, (id, pattern): (usize, &Stored)| {
            builder.pattern(id.to_string(), pattern.image()).unwrap()
        };
        return patterns
            .iter()
            .enumerate()
            .fold(builder(options), add)
            .build()
            .unwrap();
    }
    let mut dictionary = builder(options).build().unwrap();
    for (id, pattern) in patterns.iter().enumerate() {
        dictionary.insert("passing", patterns[0].image()).unwrap();
        let _ = dictionary
            .search()
            .best(options.best)
            .count(text.image())
            .unwrap();
        dictionary.insert(id.to_string(), pattern.image()).unwrap();
        assert!(dictionary.remove("passing"));
    }
    dictionary
}

/// Checks the matches, and gives them. Scores near the threshold may fall either way, and the choices
/// among matches are checked on the scores as they were reported.
fn check(
    options: &Options,
    expected: &[Judged],
    dictionary: &ImageDictionary,
    text: &Stored,
) -> Vec<Judged> {
    let all = dictionary
        .search()
        .region(options.region)
        .find(text.image())
        .unwrap();
    let all: Vec<_> = all.iter().map(judged).collect();
    let mut reported = all.iter().peekable();
    for one in expected {
        let Some(found) = reported.next_if(|found| found.place == one.place) else {
            let least = f64::from(options.score.unwrap_or_else(|| panic!("{one:?} is missed")));
            assert!(
                one.score.unwrap() < least + SCORE_ERROR && least > -1.0,
                "{one:?} is missed"
            );
            continue;
        };
        assert_eq!(
            Judged {
                score: one.score,
                ..*found
            },
            *one
        );
        assert!((found.score.unwrap_or(9.0) - one.score.unwrap_or(9.0)).abs() < SCORE_ERROR);
    }
    assert_eq!(reported.next(), None);
    all
}

#[test]
fn every_mix_of_options_equals_a_full_search() {
    let (mut scratch, mut with_matches) = (Scratch::default(), 0);
    for seed in 0..400 {
        println!("seed {seed}");
        let rng = &mut Rng::with_seed(seed);
        let (options, mut picture) = (options(rng), picture(rng));
        let patterns: Vec<_> = (0..3).map(|_| pattern(rng, &mut picture)).collect();
        let stored: Vec<_> = patterns.iter().map(|grid| Stored::new(rng, grid)).collect();
        let text = Stored::new(rng, &picture);
        let expected = options.all_matches(&patterns, &picture, SCORE_ERROR);

        // `best` with no limit has no list of all matches, so the least threshold gives one.
        let mut listing = options.clone();
        listing.score = options.score.or(options.has_scores().then_some(-1.0));
        let all = check(
            &listing,
            &expected,
            &dictionary(rng, &listing, &stored, &text),
            &text,
        );
        let chosen = options.choose(all);
        with_matches += usize::from(!chosen.is_empty());

        let dictionary = Arc::new(dictionary(rng, &options, &stored, &text));
        let mut search = (dictionary
            .search()
            .region(options.region)
            .best(options.best))
        .overlapping(options.overlapping)
        .parallel(rng.bool())
        .scratch(&mut scratch);
        let found = search.find(text.image()).unwrap();
        assert_eq!(
            found.iter().map(judged).collect::<Vec<_>>(),
            chosen,
            "{options:?}"
        );
        assert_eq!(search.count(text.image()).unwrap(), chosen.len() as u64);
        let first = search.max_count(2).find(text.image()).unwrap();
        assert_eq!(first[..], found[..found.len().min(2)]);

        let mut scanner = (Scanner::new(dictionary.clone(), text.1, text.3).region(options.region))
            .best(options.best)
            .overlapping(options.overlapping);
        for page in 0..2 {
            let mut streamed = Vec::new();
            for row in text.0.chunks(text.0.len() / text.2) {
                streamed.extend(scanner.push_row(row).unwrap());
            }
            streamed.extend(scanner.finish());
            assert_eq!(streamed.iter().map(judged).collect::<Vec<_>>(), chosen);
            assert!(streamed.iter().all(|found| found.page() == page));
        }
    }
    assert!(with_matches > 300, "{with_matches}");
}

#[test]
fn a_tall_picture_gives_one_best_place_across_its_bands() {
    let rng = &mut Rng::with_seed(1);
    let mut picture = Grid::from_fn(24, 9000, |_, _| rng.u8(..));
    let part = crop(rng, picture.view(), 8, 8);
    let near = part.view().map(|level| level.saturating_add(level % 3));
    picture = Grid::from_fn(24, 9000, |_, _| rng.u8(..));
    paste(&mut picture, near.view(), 3, 10);
    paste(&mut picture, part.view(), 9, 8500);
    let image = |grid: &'_ Grid<u8>| {
        Stored(
            grid.cells().to_vec(),
            grid.width(),
            grid.height(),
            Layout::Grey8,
        )
    };
    let (part, picture) = (image(&part), image(&picture));
    let plain = ImageDictionary::builder()
        .best(true)
        .pattern("p", part.image())
        .unwrap();
    for builder in [plain.clone(), plain.clone().tolerance(2), plain.score(0.5)] {
        let dictionary = builder.build().unwrap();
        assert_eq!(
            places(&dictionary.find(picture.image()).unwrap()),
            [(9, 8500)]
        );
        let mut scanner = Scanner::new(dictionary, 24, Layout::Grey8);
        assert!(
            picture
                .0
                .chunks(24)
                .all(|row| scanner.push_row(row).unwrap().count() == 0)
        );
        assert_eq!(places(&scanner.finish().collect::<Vec<_>>()), [(9, 8500)]);
    }
}

#[test]
fn a_fractional_scale_takes_means_by_area() {
    let builder = ImageDictionary::builder()
        .score(0.99)
        .tolerance(0)
        .scales([1.5, 0.5]);
    let dictionary = builder
        .pattern("p", grey_row(&[0, 90, 30, 240]))
        .unwrap()
        .build()
        .unwrap();
    let wide = [0, 45, 90, 30, 135, 240];
    let rows = [&wide[..], &[45, 135], &wide, &[0, 0]].concat();
    let found = dictionary
        .find(Image::new(&rows, 8, 2, Layout::Grey8).unwrap())
        .unwrap();
    let boxes: Vec<_> = found
        .iter()
        .map(|found| (found.region(), found.scale()))
        .collect();
    assert_eq!(
        boxes,
        [
            (Region::new(0, 0, 6, 2), 1.5),
            (Region::new(6, 0, 2, 1), 0.5)
        ]
    );
    assert_eq!(dictionary.largest_size(), (6, 2));
}

#[test]
fn brightness_is_rounded_as_opencv_rounds_it() {
    // The greys are those of `cv2.cvtColor` with `COLOR_RGB2GRAY`.
    let colours = [255, 0, 0, 0, 255, 0, 0, 0, 255, 12, 200, 77, 250, 128, 3];
    let builder = ImageDictionary::builder().grey(true);
    let dictionary = builder
        .pattern("p", grey_row(&[76, 150, 29, 130, 150]))
        .unwrap()
        .build()
        .unwrap();
    assert_eq!(
        dictionary
            .count(Image::new(&colours, 5, 1, Layout::Rgb8).unwrap())
            .unwrap(),
        1
    );
}

#[test]
fn numbers_are_within_a_tolerance_by_value() {
    use twod_image::ndarray::array;
    let builder = ImageDictionary::builder().tolerance(1000.5);
    let dictionary = builder
        .pattern("p", &array![[-2000i32, 5]])
        .unwrap()
        .build()
        .unwrap();
    let found = dictionary
        .find(&array![[0.0f32, -999.5, 0.0, -999.25, 0.0]])
        .unwrap();
    assert_eq!(
        (places(&found), found[0].difference()),
        (vec![(1, 0)], Some(1000.5))
    );
    assert_eq!(
        places(&dictionary.find(&array![[-3001i64, -3000, 7]]).unwrap()),
        [(1, 0)]
    );
}

#[test]
fn a_fraction_is_one_mismatch_among_integers() {
    use twod_image::ndarray::array;
    let builder = ImageDictionary::builder().mismatches(1);
    let dictionary = builder
        .pattern("p", &array![[7.0, 0.5]])
        .unwrap()
        .build()
        .unwrap();
    let found = dictionary.find(&array![[1i64, 7, 0]]).unwrap();
    assert_eq!((places(&found), found[0].mismatches()), (vec![(1, 0)], 1));
    assert_eq!(
        places(&dictionary.find(grey_row(&[7, 0, 1])).unwrap()),
        [(0, 0)]
    );
}
