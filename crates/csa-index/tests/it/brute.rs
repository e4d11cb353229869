//! The answers, found the slow way.

pub(crate) fn locate<S: Eq>(text: &[S], pattern: &[S]) -> Vec<usize> {
    (0..=text.len())
        .filter(|&start| text[start..].starts_with(pattern))
        .collect()
}

pub(crate) fn lcp<S: Eq>(a: &[S], b: &[S]) -> usize {
    a.iter().zip(b).take_while(|(a, b)| a == b).count()
}

/// By dynamic programming over all pairs of positions.
pub(crate) fn matching_statistics<S: Eq>(text: &[S], query: &[S]) -> Vec<usize> {
    let mut shared = vec![0; text.len() + 1];
    let mut lens = vec![0; query.len()];
    for (symbol, len) in query.iter().zip(&mut lens).rev() {
        for (start, other) in text.iter().enumerate() {
            shared[start] = if symbol == other {
                shared[start + 1] + 1
            } else {
                0
            };
            *len = shared[start].max(*len);
        }
    }
    lens
}

pub(crate) fn starts_with_chunk<S: Eq>(text: &[S], chunk_len: usize, query: &[S]) -> bool {
    text.chunks_exact(chunk_len)
        .any(|chunk| query.starts_with(chunk))
}

pub(crate) fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.into_iter().collect();
    items.sort_unstable();
    items
}
