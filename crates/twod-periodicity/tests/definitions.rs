//! Witnesses, basis vectors and classes against their definitions, by brute force.

use std::cell::Cell;
use std::collections::HashMap;

use twod_grid::Grid;
use twod_periodicity::{Class, Periodicity, Quadrant, Shift, WitnessTable};
use twod_testkit::{Case, Rng, symmetric_grid};

fn differs(grid: &Grid<u8>, (x, y): (usize, usize), shift: Shift) -> bool {
    let moved = grid.view().get(
        x.wrapping_add_signed(shift.dx()),
        y.wrapping_add_signed(shift.dy()),
    );
    moved.is_some_and(|moved| moved != grid.row(y)[x])
}

fn is_symmetry(grid: &Grid<u8>, shift: Shift) -> bool {
    (0..grid.height()).all(|y| (0..grid.width()).all(|x| !differs(grid, (x, y), shift)))
}

fn shifts(columns: usize, rows: usize) -> impl Iterator<Item = Shift> {
    let (columns, rows) = (columns as isize, rows as isize);
    (1 - columns..columns).flat_map(move |dx| (1 - rows..rows).map(move |dy| Shift::new(dx, dy)))
}

/// Grids with up to two symmetries, which are often short, and the usual textures.
fn sample(seed: u64) -> Grid<u8> {
    let rng = &mut Rng::with_seed(seed);
    if seed.is_multiple_of(4) {
        return Case::random(seed, 40).text;
    }
    let (width, height) = (rng.usize(1..45), rng.usize(1..45));
    let symmetries: Vec<_> = (0..rng.usize(..=3).min(2))
        .map(|_| (rng.isize(0..6), rng.isize(-5..6)))
        .collect();
    let letters = rng.u8(2..6);
    symmetric_grid(width, height, &symmetries, |_, _| rng.u8(..letters))
}

#[test]
fn every_witness_differs_and_only_symmetries_have_none() {
    for seed in 0..400 {
        let (grid, mut rng) = (sample(seed), Rng::with_seed(!seed));
        let (columns, rows) = (rng.usize(..50), rng.usize(..50));
        let whole = WitnessTable::new(grid.view());
        let part = WitnessTable::within(grid.view(), columns, rows);
        assert_eq!(whole.reach(), (grid.width(), grid.height()));
        assert_eq!(
            part.reach(),
            (columns.min(grid.width()), rows.min(grid.height()))
        );
        for table in [whole, part] {
            let mut symmetries = 0;
            for shift in shifts(table.reach().0, table.reach().1) {
                match table.witness(shift) {
                    Some(place) => assert!(differs(&grid, place, shift), "seed {seed}, {shift:?}"),
                    None => {
                        assert!(is_symmetry(&grid, shift), "seed {seed}, {shift:?}");
                        symmetries += 1;
                    }
                }
            }
            assert_eq!(table.symmetries().count(), symmetries / 2);
        }
    }
}

#[test]
fn classes_and_bases_follow_their_definitions() {
    let mut reached = HashMap::new();
    for seed in 0..3000 {
        let grid = sample(seed);
        let is_short = |s: &Shift| {
            5 * s.dx().unsigned_abs() < grid.width() && 5 * s.dy().unsigned_abs() < grid.height()
        };
        let short: Vec<Shift> = shifts(10, 10)
            .filter(is_short)
            .filter(|&s| is_symmetry(&grid, s))
            .collect();
        // Each ring of one length, from the axis on which the quadrant begins.
        let rings = (1..10).flat_map(|n| {
            (0..=n)
                .map(move |k| (n, k))
                .chain((1..n).rev().map(move |k| (k, n)))
        });
        let first = rings
            .clone()
            .map(|(a, b)| Shift::new(a, b))
            .find(|s| short.contains(s));
        let second = rings
            .map(|(a, b)| Shift::new(b, -a))
            .find(|s| short.contains(s));
        let parallel = short
            .iter()
            .all(|a| short.iter().all(|b| a.dx() * b.dy() == a.dy() * b.dx()));
        let class = match (first.is_some(), second.is_some()) {
            (false, false) => Class::NonPeriodic,
            (true, true) => Class::Lattice,
            _ if parallel => Class::Line,
            _ => Class::Radiant,
        };

        let found = Periodicity::new(grid.view());
        assert_eq!(found.class(), class, "seed {seed}");
        assert_eq!(found.basis(Quadrant::First), first, "seed {seed}");
        assert_eq!(found.basis(Quadrant::Second), second, "seed {seed}");
        *reached.entry(class).or_insert(0) += 1;
    }
    assert!(
        reached.len() == 4 && reached.values().all(|&count| count >= 30),
        "{reached:?}"
    );
}

#[test]
fn an_empty_grid_has_no_symmetry() {
    for (width, height) in [(0, 0), (0, 7), (7, 0)] {
        let grid = Grid::from_fn(width, height, |_, _| 0);
        assert_eq!(WitnessTable::new(grid.view()).symmetries().count(), 0);
        assert_eq!(Periodicity::new(grid.view()).class(), Class::NonPeriodic);
    }
}

#[test]
fn a_sparse_grid_is_read_a_constant_number_of_times() {
    thread_local!(static COMPARED: Cell<usize> = const { Cell::new(0) });

    #[derive(Clone, Copy, Eq)]
    struct Counted(bool);

    impl PartialEq for Counted {
        fn eq(&self, other: &Self) -> bool {
            COMPARED.set(COMPARED.get() + 1);
            self.0 == other.0
        }
    }

    for side in [100, 600] {
        let grid = Grid::from_fn(side, side, |x, y| Counted((x, y) == (side / 2, side / 3)));
        COMPARED.set(0);
        assert_eq!(Periodicity::new(grid.view()).class(), Class::NonPeriodic);
        assert!(COMPARED.get() < 8 * side * side, "{}", COMPARED.get());
    }
}
