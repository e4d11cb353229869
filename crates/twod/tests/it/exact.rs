//! Exact patterns through every engine and every call.

use twod::{Dictionary, Grid, GridView, PatternId, Region, Symbol};
use twod_testkit::{Case, Rng, Texture, alphabet, brute_force, crop};

use crate::judge::{assert_finds, builders, scan};

fn random_cases<T: Symbol>(seeds: std::ops::Range<u64>) {
    for seed in seeds {
        let case = Case::<T>::random(seed, 48);
        let expected = case.expected();
        for builder in builders() {
            let dictionary = builder.build(&case.patterns).unwrap();
            assert_finds(
                dictionary.search(),
                case.text.view(),
                &expected,
                &format!("seed {seed}, {builder:?}"),
            );
            assert_eq!(dictionary.len(), case.patterns.len());
            for (id, pattern) in (0..).map(PatternId::new).zip(&case.patterns) {
                assert_eq!(dictionary.pattern(id).as_ref(), Some(pattern));
            }
            assert_eq!(
                dictionary.pattern(PatternId::new(case.patterns.len() as u64)),
                None
            );
        }
    }
}

#[test]
fn narrow_cells_equal_brute_force() {
    random_cases::<u8>(0..50);
    random_cases::<u16>(50..70);
}

#[test]
fn wide_cells_equal_brute_force() {
    random_cases::<u32>(70..100);
    random_cases::<u64>(100..120);
}

#[test]
fn tall_texts_give_the_same_on_any_number_of_threads() {
    let rng = &mut Rng::with_seed(1);
    let letters = alphabet::<u8>(rng, 3);
    for (threads, texture) in [
        (1, Texture::Patchwork),
        (2, Texture::Dots),
        (3, Texture::Diagonal),
        (7, Texture::Noise),
    ] {
        let text = texture.grid(rng, &letters, 130, 8700);
        let patterns =
            [(3, 4), (16, 16), (5, 70), (130, 1)].map(|(w, h)| crop(rng, text.view(), w, h));
        let expected = brute_force(&patterns, text.view());
        let dictionary = Dictionary::new(&patterns).unwrap();
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| {
            assert_finds(
                dictionary.search().parallel(true),
                text.view(),
                &expected,
                &format!("{threads} threads"),
            )
        });
    }
}

#[test]
fn a_sudden_crowd_of_matches_is_reported_whole_and_in_order() {
    let text = Grid::from_fn(700, 500, |_, y| u8::from(y < 200));
    let patterns = vec![Grid::from_rows([[0u8], [0]]).unwrap(); 3];
    let expected = brute_force(&patterns, text.view());
    let dictionary = Dictionary::new(&patterns).unwrap();
    for parallel in [false, true] {
        assert!(
            dictionary
                .search()
                .parallel(parallel)
                .find_iter(text.view())
                .eq(expected.iter().copied())
        );
    }
    assert!(scan(dictionary.search(), text.view()) == expected);
    let mut rest = dictionary.find_iter(text.view());
    rest.nth(999);
    assert_eq!(rest.count(), expected.len() - 1000);
}

#[test]
fn a_strided_view_hides_the_cells_around_it() {
    for seed in 0..30 {
        let case = Case::<u32>::random(seed, 60);
        let inner = Region::new(1, 2, case.text.width() * 3 / 4, case.text.height() * 3 / 4);
        let view = case
            .text
            .view()
            .crop(inner.clipped(case.text.width(), case.text.height()));
        let dictionary = Dictionary::new(&case.patterns).unwrap();
        assert_finds(
            dictionary.search(),
            view,
            &brute_force(&case.patterns, view),
            &format!("seed {seed}"),
        );
    }
}

#[test]
fn matches_left_unread_by_a_scanner_come_later() {
    let text = Grid::from_fn(4, 13_000, |x, y| ((x + y) % 3) as u8);
    let patterns = [Grid::from_rows([[0u8, 1], [1, 2]]).unwrap()];
    let dictionary = Dictionary::new(&patterns).unwrap();
    let (mut scanner, mut found, mut idle) = (dictionary.scanner(4), Vec::new(), 0);
    for (y, row) in text.view().rows().enumerate() {
        let mut ready = scanner.push_row(row).unwrap();
        if ready.size_hint() == (0, Some(0)) {
            assert_eq!(ready.next(), None);
            idle += 1;
        }
        found.extend(ready.take(if y % 7 == 0 { 5 } else { 0 }));
    }
    assert!(idle > 0 && !found.is_empty());
    found.extend(scanner.finish());
    assert_eq!(found, brute_force(&patterns, text.view()));
}

#[test]
fn nothing_is_found_without_patterns_or_without_text() {
    let dot = Grid::from_rows([[0u8]]).unwrap();
    for builder in builders() {
        let empty = builder.build(&[] as &[Grid<u8>]).unwrap();
        assert!(empty.is_empty());
        assert_finds(empty.search(), dot.view(), &[], "no pattern");
        let dictionary = builder.build([&dot]).unwrap();
        for (width, height) in [(0, 0), (0, 5), (5, 0)] {
            let text = GridView::new(&[], width, height).unwrap();
            assert_finds(dictionary.search().parallel(true), text, &[], "no text");
        }
    }
}

#[test]
fn a_text_of_one_row_may_have_any_stride() {
    let row: Vec<u32> = (0..40).map(|x| x % 20).collect();
    let text = GridView::with_stride(&row, 40, 1, usize::MAX).unwrap();
    let patterns = [text.crop(Region::new(0, 0, 20, 1)).to_grid()];
    let expected = brute_force(&patterns, GridView::new(&row, 40, 1).unwrap());
    assert_eq!(expected.len(), 2);
    for builder in builders() {
        let dictionary = builder.build(&patterns).unwrap();
        assert_finds(dictionary.search(), text, &expected, "a huge stride");
    }
}
