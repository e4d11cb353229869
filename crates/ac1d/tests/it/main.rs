//! Both automata against brute force and against other crates.

mod dynamic;
mod fixed;
mod inputs;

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
