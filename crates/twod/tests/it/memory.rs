//! The heap, by a counting allocator.

use allocation_counter::measure;
use twod::{Builder, Dictionary, Grid, Pattern, Profile};
use twod_testkit::{Rng, Texture, alphabet, crop, mask};

use crate::judge::builders;

#[test]
fn heap_bytes_agrees_with_the_allocator() {
    let rng = &mut Rng::with_seed(1);
    let letters = alphabet::<u32>(rng, 256);
    let text = Texture::Patchwork.grid(rng, &letters, 200, 200);
    let cells: Vec<_> = (0..120)
        .map(|at| crop(rng, text.view(), 16 + at % 3 * 8, 16 + at % 5))
        .collect();
    let masks: Vec<_> = cells[..20]
        .iter()
        .map(|cells| mask(rng, cells.width(), cells.height()))
        .collect();
    let mut patterns: Vec<Pattern<'_, u32>> = cells.iter().map(Pattern::from).collect();
    patterns.extend(
        cells
            .iter()
            .zip(&masks)
            .map(|(cells, fixed)| Pattern::masked(cells.view(), fixed.view())),
    );
    for builder in builders() {
        let mut dictionary = None;
        let counted = measure(|| dictionary = builder.build(&patterns).ok()).bytes_current as usize;
        let reported = dictionary.unwrap().heap_bytes();
        assert!(
            reported.abs_diff(counted) * 20 <= counted,
            "{reported} against {counted} for {builder:?}"
        );
    }
}

#[test]
fn a_scanner_takes_no_more_for_a_taller_text() {
    let row = |y: usize| std::array::from_fn::<u8, 200, _>(|x| ((x + y) % 7) as u8);
    let dictionary = Dictionary::new([&Grid::from_fn(9, 9, |x, y| row(y)[x])]).unwrap();
    let peak = |height: usize| {
        let (mut scanner, mut found) = (dictionary.scanner(200), 0);
        let heap = measure(|| {
            (0..height).for_each(|y| scanner.push_row(&row(y)).unwrap().for_each(|_| found += 1))
        });
        assert!(found > height);
        heap.bytes_max
    };
    assert!(peak(27_000) <= peak(9_000) * 11 / 10);
}

#[test]
fn an_iterator_holds_few_of_its_matches() {
    let text = Grid::from_fn(1500, 1500, |_, _| 0u8);
    let dictionary = Dictionary::new([&Grid::from_rows([[0]]).unwrap()]).unwrap();
    let mut found = 0;
    let heap = measure(|| dictionary.find_iter(text.view()).for_each(|_| found += 1));
    assert_eq!(found, 1500 * 1500);
    assert!(heap.bytes_max < 16 << 20, "{heap:?}");
}

#[test]
fn dense_matches_of_many_widths_are_not_held_until_their_block_ends() {
    for (profile, period) in [(Profile::Fast, 16), (Profile::Small, 2)] {
        let text = Grid::from_fn(4096, 256, |x, _| (x % period) as u8);
        let widths = 1..=2 * period;
        let row = |width| Grid::from_fn(width, 1, |x, _| text.row(0)[x]);
        let patterns: Vec<_> = widths.clone().map(row).collect();
        let dictionary = Builder::new().profile(profile).build(&patterns).unwrap();
        let mut found = 0;
        let heap = measure(|| found = dictionary.count(text.view()));
        let in_a_row: usize = widths.map(|width| (4096 - width) / period + 1).sum();
        assert_eq!(found, 256 * in_a_row as u64);
        assert!(heap.bytes_max < 20 << 20, "{profile:?}: {heap:?}");
    }
}

#[test]
fn dictionaries_and_searches_can_cross_threads() {
    let dictionary = Dictionary::new([&Grid::from_rows([[1u8]]).unwrap()]).unwrap();
    let text = Grid::from_rows([[1, 0, 1]]).unwrap();
    let moved = dictionary.find_iter(text.view());
    let counts = std::thread::scope(|scope| {
        [
            scope.spawn(|| moved.count() as u64),
            scope.spawn(|| dictionary.count(text.view())),
        ]
        .map(|thread| thread.join().unwrap())
    });
    assert_eq!(counts, [2, 2]);
}
