//! Wildcards, mismatches and symmetries, alone and together.

use twod::{Builder, Grid, Pattern, PatternId, Symmetries, Transform};
use twod_testkit::{Case, Rng, mask};

use crate::judge::{assert_finds, builders, matches_of};

#[test]
fn every_combination_equals_brute_force() {
    let (mut turned, mut near) = (0, 0);
    for seed in 0..144 {
        let rng = &mut Rng::with_seed(seed);
        let mut case = Case::<u32>::random(seed, 32);
        case.patterns.truncate(4);
        let symmetries = [
            Symmetries::None,
            Symmetries::Flips,
            Symmetries::Rotations,
            Symmetries::All,
        ][seed as usize % 4];
        let mismatches = [0, 1, 3][seed as usize / 4 % 3];
        let masked = seed / 12 % 2 == 1;
        let builder = builders()
            .nth(rng.usize(..4))
            .unwrap()
            .symmetries(symmetries)
            .mismatches(mismatches);

        let masks: Vec<_> = (case.patterns.iter())
            .map(|cells| {
                (masked && rng.u8(..4) > 0).then(|| mask(rng, cells.width(), cells.height()))
            })
            .collect();
        let given = || case.patterns.iter().zip(masks.iter().map(Option::as_ref));
        let patterns = given().map(|(cells, fixed)| match fixed {
            Some(fixed) => Pattern::masked(cells.view(), fixed.view()),
            None => cells.into(),
        });
        let dictionary = builder.build(patterns).unwrap();

        let mut expected = Vec::new();
        for (id, (cells, fixed)) in (0..).map(PatternId::new).zip(given()) {
            expected.extend(matches_of(
                id,
                (cells, fixed),
                (mismatches, symmetries),
                case.text.view(),
            ));
            assert_eq!(dictionary.pattern(id).as_ref(), Some(cells));
            assert_eq!(
                dictionary.mask(id).as_ref(),
                fixed.filter(|fixed| fixed.cells().contains(&false))
            );
        }
        expected.sort_unstable();
        assert_finds(
            dictionary.search(),
            case.text.view(),
            &expected,
            &format!("seed {seed}"),
        );
        turned += usize::from(
            expected
                .iter()
                .any(|found| found.transform() != Transform::Identity),
        );
        near += usize::from(expected.iter().any(|found| found.mismatches() > 0));
    }
    assert!(turned > 30 && near > 30, "{turned} and {near}");
}

#[test]
fn a_pattern_that_is_symmetric_but_for_its_wildcards_is_reported_once() {
    let cells = Grid::from_rows([b"1a2", b"aaa", b"3a4"]).unwrap();
    let fixed = cells.view().map(|cell| cell == b'a');
    let builder = Builder::new().symmetries(Symmetries::All);
    let dictionary = builder
        .build([Pattern::masked(cells.view(), fixed.view())])
        .unwrap();
    let transforms: Vec<_> = dictionary
        .find_iter(cells.view())
        .map(|found| found.transform())
        .collect();
    assert_eq!(transforms, [Transform::Identity]);
}
