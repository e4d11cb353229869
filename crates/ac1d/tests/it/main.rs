//! Both automata against brute force and against other crates.

mod dynamic;
mod fixed;

/// An occurrence as (end, start, pattern), which sorts into the documented order.
type Found = (usize, usize, usize);

fn listed(matches: impl Iterator<Item = ac1d::Match>) -> Vec<Found> {
    matches
        .map(|found| (found.end(), found.start(), found.pattern().index()))
        .collect()
}

fn brute_force<'p, S: Eq + 'p>(
    patterns: impl IntoIterator<Item = (usize, &'p Vec<S>)>,
    text: &[S],
) -> Vec<Found> {
    let mut all = Vec::new();
    for (id, pattern) in patterns {
        let starts = (0..text.len()).filter(|&start| text[start..].starts_with(pattern));
        all.extend(starts.map(|start| (start + pattern.len(), start, id)));
    }
    all.sort_unstable();
    all
}

/// A random or nearly periodic word over the first `letters` multiples of `spread`.
fn word(rng: &mut fastrand::Rng, len: usize, letters: u64, spread: u64) -> Vec<u64> {
    let period = if rng.bool() {
        len.max(1)
    } else {
        rng.usize(1..4)
    };
    let unit: Vec<u64> = (0..period).map(|_| rng.u64(..letters)).collect();
    let letter = |at: usize| {
        if rng.u8(..16) == 0 {
            rng.u64(..letters)
        } else {
            unit[at % period]
        }
    };
    (0..len)
        .map(letter)
        .map(|letter| letter.wrapping_mul(spread))
        .collect()
}

/// Spreads that put symbols in the root's direct table, past it, and at the top of the range.
const SPREADS: [u64; 3] = [1, 1 << 40, u64::MAX];
