//! The heap, by a counting allocator.

use allocation_counter::measure;
use twod::{Builder, Dictionary, Grid, Pattern, Profile, Symbol, Symmetries};
use twod_approx::{Channels, Comparison};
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

#[test]
fn build_memory_is_a_little_above_the_peak_of_an_exact_build() {
    const WORKING_SPACE: u64 = 4 << 20;
    fn check<T: Symbol>(
        profile: Profile,
        count: usize,
        size: (usize, usize),
        symmetries: Symmetries,
    ) {
        let rng = &mut Rng::with_seed(1);
        let noise = |_| Grid::from_fn(size.0, size.1, |_, _| T::from_low_bits(rng.u64(..)));
        let patterns: Vec<_> = (0..count).map(noise).collect();
        let builder = Builder::new().profile(profile).symmetries(symmetries);
        let stated = builder.build_memory(vec![size; count], size_of::<T>());
        let peak = measure(|| builder.build(&patterns).unwrap().build_engines()).bytes_max;
        let context = format!("{stated} for {peak}: {count} of {size:?}, {builder:?}");
        assert!(peak > WORKING_SPACE * 3 / 2, "too small to tell: {context}");
        assert!(
            peak <= stated + WORKING_SPACE && stated < 4 * peak,
            "{context}"
        );
    }
    let (fast, small, once) = (Profile::Fast, Profile::Small, Symmetries::None);
    check::<u8>(fast, 1, (3000, 3000), once);
    check::<u8>(fast, 50_000, (3, 3), once);
    check::<u8>(fast, 8000, (32, 32), once);
    check::<u8>(fast, 500, (4, 1000), once);
    check::<u8>(fast, 400, (2000, 1), once);
    check::<u32>(fast, 20_000, (8, 8), once);
    check::<u32>(fast, 100, (64, 64), Symmetries::All);
    check::<u8>(small, 2000, (32, 32), once);
    check::<u32>(small, 1, (900, 900), once);
    check::<u32>(small, 2000, (8, 8), Symmetries::All);
}

#[test]
fn build_memory_is_above_the_peak_with_a_tolerance_or_a_score() {
    let rng = &mut Rng::with_seed(1);
    for (count, side) in [(2000, 3), (500, 8), (100, 32), (1, 500)] {
        let noise = |_| Grid::from_fn(side, side, |_, _| rng.u32(..));
        let patterns: Vec<_> = (0..count).map(noise).collect();
        for (tolerance, score) in [(Some(16.0), None), (None, Some(0.9))] {
            let builder = Builder::new().comparison(Comparison {
                channels: Channels::Rgb,
                tolerance,
                score,
                ..Comparison::default()
            });
            let stated = builder.build_memory(vec![(side, side); count], 4);
            let peak = measure(|| drop(builder.build(&patterns).unwrap())).bytes_max;
            assert!(
                peak <= stated && stated < 4 * peak,
                "{stated} for {peak}: {count} of {side}², {builder:?}"
            );
        }
    }
}

#[test]
fn build_memory_puts_the_documented_sizes_on_their_sides_of_a_gibibyte() {
    let fits = |builder: Builder, count, size, cell_bytes| {
        builder.build_memory(std::iter::repeat_n(size, count), cell_bytes) <= 1 << 30
    };
    assert!(fits(Builder::new(), 1, (14_600, 14_600), 4));
    assert!(fits(Builder::new(), 2_000_000, (3, 3), 1));
    assert!(fits(Builder::new(), 250_000, (8, 8), 4));
    assert!(!fits(
        Builder::new().symmetries(Symmetries::All),
        250_000,
        (8, 8),
        4
    ));
    assert!(!fits(Builder::new(), 2, (usize::MAX, usize::MAX), 8));
}

#[test]
fn the_charge_for_a_build_is_that_of_the_first_release() {
    let charge = |builder: Builder| builder.build_charge([(32, 100)], 4);
    assert_eq!(charge(Builder::new()), 512 + 3200 * 5);
    let turned = Builder::new()
        .profile(Profile::Small)
        .symmetries(Symmetries::All);
    assert_eq!(charge(turned), 8 * (512 + 3200 * 12));
}
