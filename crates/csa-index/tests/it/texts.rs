//! Seeded texts and queries.

use fastrand::Rng;

/// A few or many symbols: dense, spread out, with shared low bits, or with both extremes.
pub(crate) fn alphabet(rng: &mut Rng) -> Vec<u64> {
    let len = [1, 2, 2, 3, 4, 20, 300][rng.usize(..7)];
    match rng.u8(..4) {
        0 => (0..len).collect(),
        1 => (0..len).map(|_| rng.u64(..)).collect(),
        2 => (0..len).map(|_| rng.u64(..4 * len) << 8 | 0xff).collect(),
        _ => (0..len).map(|rank| rank.wrapping_sub(1)).collect(),
    }
}

pub(crate) fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}

/// A random, periodic, nearly periodic, run-filled, Fibonacci or self-copying text.
pub(crate) fn text(rng: &mut Rng, alphabet: &[u64], len: usize) -> Vec<u64> {
    let mut text: Vec<u64> = (0..rng.usize(1..9)).map(|_| pick(rng, alphabet)).collect();
    let (kind, period) = (rng.u8(..6), text.len());
    let mut shorter = 1;
    while text.len() < len {
        let (symbol, end) = (pick(rng, alphabet), text.len());
        match kind {
            0 => text.push(symbol),
            1 => text.push(text[end - period]),
            2 => text.push(if rng.u8(..60) == 0 {
                symbol
            } else {
                text[end % period]
            }),
            3 => text.resize(end + rng.usize(1..90), symbol),
            4 => text.extend_from_within(..std::mem::replace(&mut shorter, end)),
            _ => {
                let start = rng.usize(..end);
                text.extend_from_within(start..end.min(start + 150));
                text.push(symbol);
            }
        }
    }
    text.truncate(len);
    text
}

/// Pieces of `text` of up to `longest` symbols, some with one symbol changed, perhaps to a new one.
pub(crate) fn near_miss(rng: &mut Rng, text: &[u64], pieces: usize, longest: usize) -> Vec<u64> {
    let mut query: Vec<u64> = Vec::new();
    for _ in 0..pieces {
        let start = rng.usize(..=text.len());
        query.extend(text[start..].iter().take(rng.usize(..=longest)));
        if !query.is_empty() && rng.u8(..3) == 0 {
            let changed = rng.usize(..query.len());
            query[changed] = pick(rng, &query).wrapping_add(rng.u64(..2));
        }
    }
    query
}

/// Independent symbols from 1, each half as likely as the one before: 2 bits of entropy.
pub(crate) fn skewed(rng: &mut Rng, len: usize) -> Vec<u64> {
    (0..len)
        .map(|_| 1 + u64::from(rng.u64(..).trailing_zeros()))
        .collect()
}
