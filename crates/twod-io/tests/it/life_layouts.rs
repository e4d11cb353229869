//! Life 1.05, Life 1.06 and macrocell files, and History rules.

use std::fmt::Write;

use fastrand::Rng;
use twod_grid::Grid;
use twod_io::ErrorKind::{Malformed, MemoryLimit, TooLarge};
use twod_io::{Kind, Raster, Storage};

use crate::support::{
    as_people_save, assert_refused, raster, read, with_first_page, with_peak_bytes,
};

/// Adds the square of side 2^`level` at `left`, `top` to `lines`, and returns its number.
fn square(
    field: &Grid<u8>,
    (left, top): (usize, usize),
    level: usize,
    leaf_level: usize,
    lines: &mut Vec<String>,
) -> usize {
    let cell = |x: usize, y: usize| field.view().get(left + x, top + y).unwrap_or(0);
    let half = 1 << (level - 1);
    let line = match level {
        _ if (0..2 * half).all(|y| (0..2 * half).all(|x| cell(x, y) == 0)) => return 0,
        1 => format!(
            "1 {} {} {} {}",
            cell(0, 0),
            cell(1, 0),
            cell(0, 1),
            cell(1, 1)
        ),
        3 if leaf_level == 3 => (0..8)
            .flat_map(|y| {
                (0..8)
                    .map(move |x| ['.', '*'][usize::from(cell(x, y))])
                    .chain(['$'])
            })
            .collect(),
        _ => {
            let corners = [0, 1, 2, 3].map(|i| (left + i % 2 * half, top + i / 2 * half));
            let [a, b, c, d] =
                corners.map(|corner| square(field, corner, level - 1, leaf_level, lines));
            format!("{level} {a} {b} {c} {d}")
        }
    };
    lines
        .iter()
        .position(|known| *known == line)
        .unwrap_or_else(|| {
            lines.push(line);
            lines.len() - 1
        })
}

fn macrocell(field: &Grid<u8>, leaf_level: usize) -> String {
    let mut lines = vec!["[M2] (golly 4.2)\n#R B3/S23".to_owned()];
    square(field, (0, 0), 5, leaf_level, &mut lines);
    lines.join("\n")
}

#[test]
fn every_layout_gives_the_field() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..60 {
        let (width, height, density) = (rng.usize(1..=32), rng.usize(1..=32), rng.u8(1..10));
        let is_corner = |x, y| (x, y) == (0, 0) || (x + 1, y + 1) == (width, height);
        let field = Grid::from_fn(width, height, |x, y| {
            u8::from(is_corner(x, y) || rng.u8(..10) < density)
        });
        let (left, top) = (rng.i64(-50..50), rng.i64(-50..50));
        let (mut blocks, mut cells) = ("#Life 1.05\n#N\n".to_owned(), Vec::new());
        for y in (0..height).rev() {
            let row = String::from_iter(
                field
                    .row(y)
                    .iter()
                    .map(|&cell| ['.', '*'][usize::from(cell)]),
            );
            writeln!(blocks, "#P {left} {}\n{row}", top + y as i64).unwrap();
            let live = (0..width).filter(|&x| field.row(y)[x] == 1);
            cells.extend(live.map(|x| format!("{} {}\n", left + x as i64, top + y as i64)));
        }
        cells.push(cells[0].clone());
        rng.shuffle(&mut cells);
        for file in [
            blocks,
            format!("#Life 1.06\n{}", cells.concat()),
            macrocell(&field, 3),
            macrocell(&field, 1),
        ] {
            assert_eq!(
                read("a", &file),
                Raster::new(Kind::State, field.clone()),
                "{file}"
            );
            assert_eq!(with_first_page(file, |page| page.storage()), Storage::Runs);
        }
    }
}

pub(crate) const GLIDERS: [&str; 3] = [
    "#Life 1.05\n#D A glider\n#P -1 -1\n.*\n..*\n***\n",
    "#Life 1.06\n0 -1\n1 0\n-1 1\n0 1\n1 1\n",
    "[M2]\n$$$$$$$.......*$\n*$*$\n$......**$\n4 1 0 3 2\n5 0 0 0 4\n",
];

#[test]
fn every_encoding_and_line_end_gives_the_glider() {
    let glider = raster::<u8>(Kind::State, &[&[0, 1, 0], &[0, 0, 1], &[1, 1, 1]]);
    for file in GLIDERS.into_iter().flat_map(as_people_save) {
        assert_eq!(read("a", file), glider);
    }
}

#[test]
fn a_short_file_that_stands_for_a_vast_field_is_refused_before_it_is_expanded() {
    let doubled = |top| {
        (4..=top).fold("[M2]\n*.*$\n".to_owned(), |file, level| {
            file + &format!("{level} {0} {0} {0} {0}\n", level - 3)
        })
    };
    for (file, kind, cause) in [
        (doubled(20), MemoryLimit, "the field's runs"),
        (doubled(62), TooLarge, "past the limit"),
        (doubled(63), TooLarge, "level 63"),
        ("#Life 1.06\n0 0\n0 20000000".into(), TooLarge, "rows"),
        (
            "#Life 1.05\n*\n#P 3000000000 0\n*".into(),
            TooLarge,
            "columns",
        ),
    ] {
        let ((), peak) = with_peak_bytes(|| assert_refused("a", file, kind, cause));
        assert!(peak < 1 << 20, "{cause}: {peak}");
    }
}

#[test]
fn faults_are_named_with_their_line() {
    for (file, cause) in [
        ("#Life 1.06\n0 0\n1", "line 3: expected a column and a row"),
        ("#Life 1.06\n", "no live cell"),
        ("[M2]\n*$\n.*$", "truncated"),
        ("#Life 1.05\n.*x", "line 2: 'x' is not a cell"),
        (
            "[M2]\n*$\n4 1 2 0 0",
            "line 3: square 2 is not an earlier one",
        ),
        (
            "[M2]\n*$\n5 1 0 0 0",
            "square 1 is not an earlier one of level 4",
        ),
        ("[M2]\n........*$", "line 2: the cells pass the edge"),
    ] {
        assert_refused("a", file, Malformed, cause);
    }
}

#[test]
fn odd_states_of_a_history_rule_can_count_as_alive() {
    for file in [
        "x = 2, y = 2, rule = LifeHistory\nAB$CD!",
        "x = 2, y = 2, rule = B36/S23Super:T9,9\nAB$CD!",
        "[M2]\n#R LifeHistory\n1 1 2 3 4",
    ] {
        let alive = with_first_page(file, |page| {
            assert!(page.has_history_states());
            let page = page.with_odd_states_alive();
            assert_eq!(page.storage(), Storage::Runs);
            page.into_raster().unwrap()
        });
        assert_eq!(alive, raster::<u8>(Kind::State, &[&[1, 0], &[1, 0]]));
    }
    assert!(!with_first_page(
        "x = 1, y = 1, rule = B3/S23\no!",
        |page| page.has_history_states()
    ));
}
