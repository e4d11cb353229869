//! The hash of a gram. Each chunk is mixed once; a gram's hash is a polynomial in its chunks' hashes,
//! so overlapping grams share the work.

use fearless_simd::{dispatch, prelude::*, u8x64, u32x16};
use twod_approx::kernels::{Kernels, prefetch_far};

use crate::aligned::{AlignedWords, VECTOR};
use crate::shape::{MAX_TERMS, Shape};

/// An odd multiplier for each level of the tree that folds a chunk's words into one.
const FOLD: [u32; 5] = [
    0x9E37_79B1,
    0x85EB_CA77,
    0xC2B2_AE3D,
    0x27D4_EB2F,
    0x1656_67B1,
];
/// Odd multipliers that finish a chunk's hash, and that combine chunks across and rows down.
const FINISH: u32 = 0x7FEB_352D;
const ACROSS: u32 = 0x846C_A68B;
const DOWN: u32 = 0x2C1B_3C6D;

/// Hashes the grams at every point of a lattice, one lattice row at a time.
#[derive(Debug, Default)]
pub(crate) struct GramHasher {
    /// The hashes of a lattice row's chunks. The hashes of its grams then overwrite them.
    hashes: AlignedWords,
    /// The hashes of one gram row at each point, for the lattice rows before, oldest first.
    above: [AlignedWords; MAX_TERMS - 1],
}

impl GramHasher {
    /// Takes the next lattice row, which is whole chunks, and returns the hashes of the grams that
    /// end in it, padded to pairs of vectors. They are valid once `shape.rows` rows have been taken.
    /// Meanwhile it prefetches the memory that lies `lead` bytes further on.
    #[inline(always)]
    pub(crate) fn push_row<S: Simd>(
        &mut self,
        simd: S,
        shape: Shape,
        chunk_bytes: usize,
        row: &[u8],
        lead: usize,
    ) -> &[u32] {
        let len = (row.len() / chunk_bytes + 1 - shape.chunks).next_multiple_of(2 * VECTOR);
        hash_chunks(simd, row, chunk_bytes, lead, &mut self.hashes);
        let above = &mut self.above[..shape.rows - 1];
        above.iter_mut().for_each(|row| row.set_len(len));
        let hashes = &mut self.hashes[..len + VECTOR];
        match shape.chunks {
            1 => combine_across::<S, 1>(simd, hashes, above),
            2 => combine_across::<S, 2>(simd, hashes, above),
            3 => combine_across::<S, 3>(simd, hashes, above),
            _ => combine_across::<S, MAX_TERMS>(simd, hashes, above),
        }
        if above.len() > 1 {
            above.rotate_left(1);
        }
        &self.hashes[..len]
    }
}

/// The hashes of grams that lie one after another in `bytes`, each row by row.
pub(crate) fn hash_grams(
    kernels: Kernels,
    shape: Shape,
    chunk_bytes: usize,
    bytes: &[u8],
) -> Vec<u32> {
    let mut chunks = AlignedWords::default();
    dispatch!(kernels.level(), simd => hash_chunks(simd, bytes, chunk_bytes, 0, &mut chunks));
    // The polynomial's weights, from the last chunk of the last row back to the first.
    let (terms, mut weights) = (shape.chunks * shape.rows, [0; MAX_TERMS * MAX_TERMS]);
    let powers = |base: u32, count| (0..count as u32).map(move |power| base.wrapping_pow(power));
    let products = powers(DOWN, shape.rows)
        .flat_map(|down| powers(ACROSS, shape.chunks).map(move |across| down.wrapping_mul(across)));
    for (weight, product) in weights[..terms].iter_mut().rev().zip(products) {
        *weight = product;
    }
    let add =
        |sum: u32, (&chunk, &weight): (&u32, &u32)| sum.wrapping_add(chunk.wrapping_mul(weight));
    let grams = chunks[..bytes.len() / chunk_bytes].chunks_exact(terms);
    grams
        .map(|gram| gram.iter().zip(&weights).fold(0, add))
        .collect()
}

/// Fills the start of `out` with the hash of each chunk, and leaves three vectors of padding after it.
#[inline(always)]
fn hash_chunks<S: Simd>(
    simd: S,
    bytes: &[u8],
    chunk_bytes: usize,
    lead: usize,
    out: &mut AlignedWords,
) {
    let mut words = bytes.len() / chunk_bytes.min(16);
    out.set_len(words + 3 * VECTOR);
    let out = &mut **out;
    match chunk_bytes {
        1 => (out.iter_mut().zip(bytes)).for_each(|(word, &byte)| *word = byte.into()),
        2 => (out.iter_mut().zip(bytes.as_chunks().0))
            .for_each(|(word, &pair)| *word = u16::from_ne_bytes(pair).into()),
        4 => return fold_words::<S, 1, true>(simd, bytes, lead, out),
        8 => return fold_words::<S, 2, true>(simd, bytes, lead, out),
        16 => return fold_words::<S, 4, true>(simd, bytes, lead, out),
        _ => fold_words::<S, 4, false>(simd, bytes, lead, out),
    }
    let vectors = out.as_chunks_mut::<VECTOR>().0;
    for level in 2..chunk_bytes.ilog2().saturating_sub(2) {
        words /= 2;
        for at in 0..words.div_ceil(VECTOR) {
            let left = u32x16::load_array(simd, vectors[2 * at]);
            let right = u32x16::load_array(simd, vectors[2 * at + 1]);
            fold(left, right, level as usize).store_slice(&mut vectors[at]);
        }
    }
    for vector in &mut vectors[..words.div_ceil(VECTOR)] {
        finish(u32x16::load_array(simd, *vector)).store_slice(vector);
    }
}

/// Folds each `WORDS` words of `bytes` into one of `out`, and finishes it if it is the `WHOLE` chunk.
#[inline(always)]
fn fold_words<S: Simd, const WORDS: usize, const WHOLE: bool>(
    simd: S,
    bytes: &[u8],
    lead: usize,
    out: &mut [u32],
) {
    #[inline(always)]
    fn vector<S: Simd, const WORDS: usize, const WHOLE: bool>(
        simd: S,
        bytes: &[u8],
        out: &mut [u32],
    ) {
        #[inline(always)]
        fn load<S: Simd>(simd: S, bytes: &[u8], at: usize) -> u32x16<S> {
            u8x64::from_slice(simd, &bytes[64 * at..][..64]).bitcast()
        }
        let mut words = load(simd, bytes, 0);
        if WORDS >= 2 {
            words = fold(words, load(simd, bytes, 1), 0);
        }
        if WORDS == 4 {
            words = fold(
                words,
                fold(load(simd, bytes, 2), load(simd, bytes, 3), 0),
                1,
            );
        }
        if WHOLE { finish(words) } else { words }.store_slice(out);
    }

    let blocks = bytes.chunks_exact(64 * WORDS);
    let (done, tail) = (blocks.len(), blocks.remainder());
    for (block, out) in blocks.zip(out.chunks_exact_mut(VECTOR)) {
        (0..WORDS).for_each(|line| prefetch_far(block, lead + 64 * line));
        vector::<S, WORDS, WHOLE>(simd, block, out);
    }
    if !tail.is_empty() {
        let mut padded = [0; 256];
        padded[..tail.len()].copy_from_slice(tail);
        vector::<S, WORDS, WHOLE>(simd, &padded, &mut out[done * VECTOR..][..VECTOR]);
    }
}

/// Folds each adjacent pair of the 32 words into one. The shift lets high bits reach low
/// ones, and differs by level so that the top bytes of two words do not cancel.
#[inline(always)]
fn fold<S: Simd>(left: u32x16<S>, right: u32x16<S>, level: usize) -> u32x16<S> {
    let (even, odd) = left.deinterleave(right);
    let mixed = even * FOLD[level];
    (mixed ^ (mixed >> (11 + 2 * level as u32))) + odd
}

#[inline(always)]
fn finish<S: Simd>(words: u32x16<S>) -> u32x16<S> {
    let mixed = words * FINISH;
    mixed ^ (mixed >> 15)
}

#[inline(always)]
fn combine_across<S: Simd, const CHUNKS: usize>(
    simd: S,
    hashes: &mut [u32],
    above: &mut [AlignedWords],
) {
    match above {
        [] => combine::<S, CHUNKS, 0>(simd, hashes, []),
        [a] => combine::<S, CHUNKS, 1>(simd, hashes, [a]),
        [a, b] => combine::<S, CHUNKS, 2>(simd, hashes, [a, b]),
        [a, b, c, ..] => combine::<S, CHUNKS, 3>(simd, hashes, [a, b, c]),
    }
}

/// Turns the `hashes` of chunks into hashes of grams, except in the last vector. The new gram row
/// replaces the oldest row of `above`. Working in place
/// keeps a dense lattice in the first-level cache.
#[inline(always)]
fn combine<S: Simd, const CHUNKS: usize, const ABOVE: usize>(
    simd: S,
    hashes: &mut [u32],
    above: [&mut [u32]; ABOVE],
) {
    let vectors = hashes.len() / VECTOR - 1;
    let mut above = above.map(|row| &mut row.as_chunks_mut::<VECTOR>().0[..vectors]);
    for at in 0..vectors {
        let chunks = &mut hashes[at * VECTOR..][..2 * VECTOR];
        let mut row = u32x16::from_slice(simd, &chunks[..VECTOR]);
        for shift in 1..CHUNKS {
            row = row * ACROSS + u32x16::from_slice(simd, &chunks[shift..][..VECTOR]);
        }
        let mut gram = u32x16::splat(simd, 0);
        for earlier in &above {
            gram = (gram + u32x16::load_array(simd, earlier[at])) * DOWN;
        }
        if let Some(oldest) = above.first_mut() {
            row.store_slice(&mut oldest[at]);
        }
        (gram + row).store_slice(&mut chunks[..VECTOR]);
    }
}

#[cfg(test)]
mod tests {
    use twod_testkit::Rng;

    use super::*;
    use crate::shape::ShapeId;

    #[test]
    fn a_lattice_hashes_as_its_grams_do_alone_with_every_kernel() {
        let rng = &mut Rng::with_seed(1);
        for shape in ShapeId::all().map(ShapeId::shape) {
            for cell_bytes in [1, 2, 4, 8] {
                let chunk_bytes = cell_bytes * shape.stride_x;
                let points = rng.usize(1..70);
                let row_bytes = (points + shape.chunks - 1) * chunk_bytes;
                let text: Vec<u8> = (0..row_bytes * shape.rows).map(|_| rng.u8(..)).collect();
                let alone: Vec<u8> = (0..points)
                    .flat_map(|point| text.chunks(row_bytes).map(move |row| (point, row)))
                    .flat_map(|(point, row)| {
                        &row[point * chunk_bytes..][..shape.chunks * chunk_bytes]
                    })
                    .copied()
                    .collect();
                let expected = hash_grams(Kernels::scalar(), shape, chunk_bytes, &alone);
                for kernels in Kernels::available() {
                    let (mut hasher, mut hashes) = (GramHasher::default(), Vec::new());
                    for row in text.chunks(row_bytes) {
                        hashes = dispatch!(kernels.level(), simd => hasher.push_row(simd, shape, chunk_bytes, row, 0).to_vec());
                    }
                    assert_eq!(hashes[..points], expected, "{shape:?} {}", kernels.name());
                }
            }
        }
    }

    #[test]
    fn every_byte_of_a_gram_moves_its_hash() {
        for shape in ShapeId::all().map(ShapeId::shape) {
            let chunk_bytes = 8 * shape.stride_x;
            let len = chunk_bytes * shape.chunks * shape.rows;
            let one_dot_each = (0..len * len).map(|at| u8::from(at % len == at / len));
            let grams: Vec<u8> = one_dot_each.chain(vec![0; len]).collect();
            let mut hashes = hash_grams(Kernels::detect(), shape, chunk_bytes, &grams);
            hashes.sort_unstable();
            hashes.dedup();
            assert_eq!(hashes.len(), len + 1, "{shape:?}");
        }
    }
}
