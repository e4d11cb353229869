//! The search of `twod-approx` for masks, mismatches and tolerance, with this crate's prefilter,
//! against brute force.

mod case;
mod costs;
mod numbers;
mod pictures;

use twod_approx::Channels;
use twod_core::Profile;
use twod_filter::Kernels;
use twod_grid::{Grid, Symbol};

use crate::case::Case;

/// Each seed takes the next of the kernels, so all see every kind of picture.
fn equals_brute_force<T: Symbol>(channels: Channels, has_tolerance: bool) {
    let kernels = Kernels::available();
    #[cfg(target_arch = "aarch64")]
    assert!(kernels.iter().any(|kernels| kernels.name() == "neon"));
    let mut reached = [0; 5];
    for seed in 0..144 {
        let case = Case::<T>::random(seed, channels, has_tolerance);
        let expected = case.brute_force();
        let profile = if seed % 7 == 0 {
            Profile::Small
        } else {
            Profile::Fast
        };
        let work = case.check(
            &expected,
            profile,
            kernels[seed as usize / 6 % kernels.len()],
            &format!("seed {seed}"),
        );
        let is_inexact = expected
            .iter()
            .any(|&(.., mismatches, difference)| mismatches > 0 || difference > 0.0);
        let steps = [
            work.skipped_tiles,
            work.verified,
            work.repeats,
            is_inexact.into(),
            u64::from(work.verified + work.repeats > expected.len() as u64),
        ];
        for (reached, step) in reached.iter_mut().zip(steps) {
            *reached += usize::from(step > 0);
        }
    }
    assert!(reached.iter().all(|&cases| cases >= 2), "{reached:?}");
}

#[test]
fn masks_and_mismatches_equal_brute_force() {
    equals_brute_force::<u8>(Channels::Unsigned, false);
    equals_brute_force::<u16>(Channels::Unsigned, false);
    equals_brute_force::<u32>(Channels::Rgba, false);
    equals_brute_force::<u64>(Channels::Rgba, false);
}

#[test]
fn a_tolerance_on_whole_numbers_equals_brute_force() {
    equals_brute_force::<u8>(Channels::Unsigned, true);
    equals_brute_force::<u16>(Channels::Unsigned, true);
    equals_brute_force::<u32>(Channels::Unsigned, true);
    equals_brute_force::<u64>(Channels::Unsigned, true);
    equals_brute_force::<u64>(Channels::Signed, true);
}

#[test]
fn a_tolerance_on_colours_equals_brute_force() {
    for channels in [Channels::Rgb, Channels::Rgba] {
        equals_brute_force::<u32>(channels, true);
        equals_brute_force::<u64>(channels, true);
    }
}

#[test]
fn a_tolerance_on_floats_equals_brute_force() {
    equals_brute_force::<u64>(Channels::Float, true);
}

#[test]
fn nan_is_within_tolerance_of_nan_only() {
    let row = |values: &[f64]| Grid::from_fn(values.len(), 1, |x, _| values[x].to_bits());
    let text = row(&[0.0, -f64::NAN, f64::INFINITY, f64::MAX]);
    let patterns = [f64::NAN, f64::INFINITY, -0.0].map(|value| (row(&[value]), None));
    let case = Case {
        channels: Channels::Float,
        tolerance: Some(f64::MAX),
        ..Case::new(text, patterns.into(), 0)
    };
    let expected = [
        (0, 0, 1, 0, 0.0),
        (1, 0, 2, 0, 0.0),
        (2, 0, 0, 0, 0.0),
        (2, 0, 3, 0, f64::MAX),
    ];
    for kernels in Kernels::available() {
        case.check(&expected, Profile::Fast, kernels, "");
    }
}
