//! Each class among its near misses. Every start is a candidate, since a seam would weed out most of
//! the pairs that the rarer duels are for.

use std::collections::HashMap;

use twod_grid::{Grid, Region};
use twod_periodicity::{Class, Periodicity, Shift, WitnessTable};
use twod_testkit::{Rng, brute_force, paste, symmetric_grid};

use super::chains::Chains;
use super::{Plan, Start};
use crate::{Counters, RunDictionary, RunGrid};

/// A pattern with up to two short symmetries of one quadrant. It follows a ground that may have
/// more, but some of the cells that its own leave free depart from it. Also gives a larger ground.
fn pattern_on_ground(rng: &mut Rng) -> (Grid<u8>, Grid<u8>) {
    // Free corners that two close copies both cover need long symmetries, and so a large pattern.
    let sides = if rng.u8(..3) == 0 { 26..42 } else { 6..26 };
    let (width, height) = (rng.usize(sides.clone()), rng.usize(sides));
    let (columns, rows) = (width.div_ceil(5), height.div_ceil(5));
    let sign = if rng.bool() { 1 } else { -1 };
    let count = rng.usize(..8).min(2);
    let mut short = |sign: isize| {
        (
            rng.isize(0..columns as isize),
            sign * rng.isize(0..rows as isize),
        )
    };
    let all = [short(sign), short(sign), short(-sign), short(sign)];
    let (own, of_ground) = (
        &all[..count],
        &all[..if rng.bool() {
            count
        } else {
            rng.usize(count..=4)
        }],
    );

    let letters = rng.u8(1..4);
    let area = Region::new(columns, rows, width + 2 * columns, height + 2 * rows);
    let ground = symmetric_grid(
        area.right() + columns,
        area.bottom() + rows,
        of_ground,
        |_, _| rng.u8(..letters),
    );
    let ground = ground.view().crop(area).to_grid();

    let (rarity, rim) = (1 << rng.usize(..5), [3, 8, 14, usize::MAX][rng.usize(..4)]);
    let (at_top, at_bottom) = [(true, true), (true, false), (false, true)][rng.usize(..3)];
    let pattern = symmetric_grid(width, height, own, |x, y| {
        let from_corner = x.min(width - 1 - x) + y.min(height - 1 - y);
        let allowed = if 2 * y < height { at_top } else { at_bottom };
        let departs = allowed && from_corner < rim && rng.usize(..rarity) == 0;
        if departs {
            rng.u8(..3)
        } else {
            ground.row(y + rows)[x + columns]
        }
    });
    (pattern, ground)
}

/// A few dots, repeated by a very flat and a very steep symmetry. The leading rows and columns of such
/// a radiant pattern are too thin to show every conflict. Also gives a larger ground.
fn sparse_radiant(rng: &mut Rng) -> (Grid<u8>, Grid<u8>) {
    let sign = if rng.bool() { 1 } else { -1 };
    let symmetries = [(rng.isize(9..=10), sign), (1, sign * rng.isize(9..=10))];
    let ground = symmetric_grid(73, 73, &symmetries, |_, _| u8::from(rng.u8(..60) == 0));
    let free_corner = (if sign > 0 { 50 } else { 0 }, 0);
    let colour = |x, y| {
        if (x, y) == free_corner {
            2
        } else {
            ground.row(y + 11)[x + 11]
        }
    };
    (symmetric_grid(51, 51, &symmetries, colour), ground)
}

fn sample(rng: &mut Rng) -> (Grid<u8>, Grid<u8>) {
    if rng.u8(..20) == 0 {
        sparse_radiant(rng)
    } else {
        pattern_on_ground(rng)
    }
}

/// Pastes copies of the pattern over each other, mostly at shifts that its centre allows.
fn crowd(rng: &mut Rng, text: &mut Grid<u8>, pattern: &Grid<u8>) {
    let (width, height) = (pattern.width(), pattern.height());
    let (columns, rows) = (width.div_ceil(5), height.div_ceil(5));
    let centre = pattern.view().crop(Region::new(
        columns,
        rows,
        width - 2 * columns,
        height - 2 * rows,
    ));
    let mut shifts: Vec<Shift> = WitnessTable::within(centre, columns, rows)
        .symmetries()
        .collect();
    let whole = WitnessTable::within(pattern.view(), columns, rows);
    if rng.u8(..4) > 0 {
        shifts.retain(|&shift| whole.witness(shift).is_some());
    }
    shifts.push(Shift::new(rng.isize(-2..3), rng.isize(-2..3)));
    let (mut x, mut y) = (columns, rows);
    for _ in 0..[1, 2, 2, 2, 3, 5][rng.usize(..6)] {
        paste(text, pattern.view(), x, y);
        let shift = shifts[rng.usize(..shifts.len())];
        let shift = if rng.bool() { shift } else { -shift };
        x = x.saturating_add_signed(shift.dx()).min(2 * columns);
        y = y.saturating_add_signed(shift.dy()).min(2 * rows);
    }
    if rng.u8(..4) == 0 {
        text.row_mut(rng.usize(..height + 2 * rows))[rng.usize(..width + 2 * columns)] =
            rng.u8(..3);
    }
}

#[test]
fn each_class_matches_brute_force() {
    let mut reached: HashMap<Class, [u32; 4]> = HashMap::new();
    for seed in 0..4000 {
        let rng = &mut Rng::with_seed(seed);
        let (pattern, mut text) = sample(rng);
        crowd(rng, &mut text, &pattern);
        let expected = brute_force(std::slice::from_ref(&pattern), text.view());
        let [pattern_runs, text_runs] =
            [&pattern, &text].map(|grid| RunGrid::from_view(grid.view()).unwrap());

        let (last_x, last_y) = (
            text.width() - pattern.width(),
            text.height() - pattern.height(),
        );
        let row = |y| (0..=last_x as u32).map(move |x| Start { y, x });
        let mut starts: Vec<Start> = (0..=last_y as u32).flat_map(row).collect();
        let mut work = Counters::default();
        Plan::new(pattern.clone()).retain_occurrences(&text_runs, &mut starts, &mut work);
        let places = expected.iter().map(|found| Start {
            y: found.y() as u32,
            x: found.x() as u32,
        });
        assert_eq!(starts, places.collect::<Vec<_>>(), "seed {seed}");
        if seed.is_multiple_of(4) {
            let dictionary = RunDictionary::new([pattern_runs]).unwrap().into_linear();
            assert!(dictionary.find_iter(&text_runs).eq(expected), "seed {seed}");
        }

        let seen = [
            starts.len() as u64,
            work.duels,
            work.merges,
            work.witness_free_duels,
        ];
        let class = Periodicity::new(pattern.view()).class();
        for (cases, seen) in reached.entry(class).or_default().iter_mut().zip(seen) {
            *cases += u32::from(seen > 0);
        }
    }
    // All meet matches and duels, the periodic ones merge, and only chains do without witnesses.
    for (class, kinds) in [
        (Class::NonPeriodic, 2),
        (Class::Lattice, 3),
        (Class::Line, 4),
        (Class::Radiant, 4),
    ] {
        let (possible, impossible) = reached[&class].split_at(kinds);
        assert!(possible.iter().all(|&cases| cases >= 4), "{reached:?}");
        assert!(impossible.iter().all(|&cases| cases == 0), "{reached:?}");
    }
}

#[test]
fn the_winner_of_a_witness_free_duel_holds_a_witness_in_its_verified_parts() {
    let mut won_by_corner = 0;
    for seed in 0..1500 {
        let (pattern, _) = sample(&mut Rng::with_seed(seed));
        let (width, height) = (pattern.width(), pattern.height());
        let (columns, rows) = (width.div_ceil(5), height.div_ceil(5));
        let table = WitnessTable::within(pattern.view(), columns, rows);
        let periodicity = Periodicity::from_table(&table);
        if !matches!(periodicity.class(), Class::Line | Class::Radiant) {
            continue;
        }
        let chains = Chains::new(periodicity, &table, width);
        let row = |dy| (1 - columns as isize..columns as isize).map(move |dx| Shift::new(dx, dy));
        for shift in (0..rows as isize).flat_map(row) {
            let Some((x, y)) = table.witness(shift) else {
                continue;
            };
            let to_loser = if chains.earlier_loses(shift, x, y) {
                shift
            } else {
                -shift
            };
            let conflicts = |x: usize, y: usize| {
                let (to_x, to_y) = (
                    x.wrapping_add_signed(to_loser.dx()),
                    y.wrapping_add_signed(to_loser.dy()),
                );
                pattern
                    .view()
                    .get(to_x, to_y)
                    .is_some_and(|cell| cell != pattern.row(y)[x])
            };
            let has_witness = |width, height| {
                let part = chains.leading_part(width, height);
                (0..height).any(|y| (part.x()..part.right()).any(|x| conflicts(x, y)))
            };
            if !has_witness(width, chains.leading_rows())
                && !has_witness(chains.leading_columns(), height)
            {
                assert_eq!(
                    periodicity.class(),
                    Class::Radiant,
                    "seed {seed}, {shift:?}"
                );
                assert!(
                    has_witness(2 * columns - 1, 2 * rows - 1),
                    "seed {seed}, {shift:?}"
                );
                won_by_corner += 1;
            }
        }
    }
    assert!(won_by_corner > 0);
}
