//! The places where the papers' prose, followed to the letter, gives a wrong answer or none.

use twod_core::{Case, Overrides, Profile};
use twod_grid::Grid;
use twod_testkit::paste;

use crate::support::{build, check, cut, repeating};

#[test]
fn aligning_the_first_row_alone_would_miss_a_match() {
    let text = repeating(&["ab", "abc"], 18);
    let (found, _) = check(Case::I, &[cut(&text, 2, 0, 12, 2)], &text);
    assert_eq!(found, [[0, 2, 0]]);
}

#[test]
fn an_lcm_of_the_first_30_primes_does_not_overflow() {
    let primes: Vec<usize> = (2..)
        .filter(|&n| (2..n).all(|factor| n % factor != 0))
        .take(30)
        .collect();
    let width = 4 * primes[29];
    let text = Grid::from_fn(width + 600, 30, |x, y| u8::from((x + y) % primes[y] == 0));
    let mut patterns = [0, 1, 226, 227, 600]
        .map(|x| cut(&text, x, 0, width, 30))
        .to_vec();
    // Coprime periods put every phase vector in one class, so only its shift rules this one out.
    let mut far = patterns[0].clone();
    paste(&mut far, cut(&text, 1, 29, width, 1).view(), 0, 29);
    patterns.push(far);
    let (found, _) = check(Case::I, &patterns, &text);
    assert_eq!(
        found,
        [[0, 0, 0], [1, 1, 0], [2, 226, 0], [3, 227, 0], [4, 600, 0]]
    );
}

#[test]
fn consistency_is_not_transitive_when_heights_differ() {
    let column =
        |names: &str| Grid::from_rows(names.bytes().map(|name| [name, b'.', b'.', b'.'])).unwrap();
    let patterns = ["xyzw", "yz", "zq"].map(column);
    let (found, _) = check(Case::IIa, &patterns, &column("xyzw"));
    assert_eq!(found, [[0, 0, 0], [1, 0, 1]]);
    let (found, _) = check(Case::IIa, &patterns, &column("xyzq"));
    assert_eq!(found, [[1, 0, 1], [2, 0, 2]]);
}

#[test]
fn periodic_rows_need_not_make_the_pattern_periodic() {
    let text = repeating(&["abc", "abcd"], 42);
    let (found, _) = check(Case::I, &[cut(&text, 1, 0, 16, 2)], &text);
    assert_eq!(found, [[0, 1, 0], [0, 13, 0], [0, 25, 0]]);
}

#[test]
fn each_start_belongs_to_one_block_for_odd_and_tiny_widths() {
    for width in 1..=13 {
        let pattern = [repeating(&["a", "a"], width)];
        let periodic = build(Profile::Fast, &pattern, Overrides::default()).patterns_in(Case::I);
        assert_eq!(periodic, usize::from(width >= 4));
        for across in width..=4 * width {
            let case = if width >= 4 { Case::I } else { Case::IIa };
            let (found, _) = check(case, &pattern, &repeating(&["a"; 3], across));
            assert_eq!(found.len(), 2 * (across + 1 - width));
        }
    }
}

#[test]
fn a_window_across_two_stored_rows_is_not_a_row() {
    let pattern = Grid::<u8>::from_rows(["abcd", "efgh"]).unwrap();
    let text = Grid::from_rows(["abcdefgh", "cdefefgh", "bcdeabcd", "cdefefgh"]).unwrap();
    for case in [Case::IIa, Case::IIb] {
        assert_eq!(
            check(case, std::slice::from_ref(&pattern), &text).0,
            [[0, 4, 2]]
        );
    }
}
