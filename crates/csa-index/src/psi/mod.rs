//! The compressed text: for each suffix in sorted order, its first symbol and the row of the rest.
//!
//! A *row* is a suffix's place in sorted order, and row 0 is the empty suffix. Ψ takes a row to the
//! row of the suffix one symbol shorter. A row's *key* is its first symbol's code followed by the
//! bits of Ψ, so keys rise with rows, and the whole text is one increasing sequence.
//!
//! Coding that sequence's gaps reaches the entropy of order k, but up to 1.44 bits a symbol above
//! it, as each gap is coded blind to the others. Where context says little and the alphabet is
//! small, that excess is much of the size, and a wavelet tree is used instead.

mod block_code;
mod gaps;
mod run_code;
mod wavelet;

use std::ops::Range;

use crate::alphabet::Code;
use crate::bits::{bit_length, low_mask};
use gaps::Gaps;
use wavelet::{Shape, Wavelet};

/// The wavelet tree must save one part in this many, since a deep one is the slower to step.
const WAVELET_SAVES: usize = 7;

/// The suffixes that are stepped side by side: about as many as a processor has cache misses under way.
pub(crate) const LANES: usize = 16;

/// A suffix taken apart. The empty suffix has [`Code::END`], and no meaningful rest.
#[derive(Clone, Copy)]
pub(crate) struct Step {
    pub(crate) first: Code,
    /// The row of the suffix without its first symbol.
    pub(crate) rest: usize,
}

/// How a step is packed into a key.
#[derive(Clone, Copy)]
struct KeyFormat {
    row_bits: u32,
}

impl KeyFormat {
    #[inline]
    fn join(self, first: Code, rest: usize) -> u64 {
        u64::from(first.0) << self.row_bits | rest as u64
    }

    #[inline]
    fn split(self, key: u64) -> Step {
        Step {
            first: Code((key >> self.row_bits) as u32),
            rest: (key & low_mask(self.row_bits)) as usize,
        }
    }
}

#[derive(Clone)]
enum Form {
    Gaps(Gaps),
    Wavelet(Box<Wavelet>),
}

#[derive(Clone)]
pub(crate) struct Psi {
    form: Form,
    format: KeyFormat,
    rows: usize,
}

impl Psi {
    /// Compresses the steps of all `rows` rows, which it reads up to four times, and then drops.
    pub(crate) fn new(
        steps: impl Iterator<Item = Step> + Clone,
        rows: usize,
        alphabet_len: usize,
        sample_rate: usize,
    ) -> Self {
        let format = KeyFormat {
            row_bits: bit_length(rows as u64),
        };
        let shape = (alphabet_len <= Shape::MOST_SYMBOLS).then(|| {
            let mut counts = vec![0; alphabet_len + Code::FIRST_SYMBOL.0 as usize];
            steps
                .clone()
                .for_each(|step| counts[step.first.0 as usize] += 1);
            Shape::new(&counts)
        });
        let keys = steps.map(|step| format.join(step.first, step.rest));
        let gaps = Gaps::new(keys, rows, sample_rate, alphabet_len > Shape::MOST_SYMBOLS);
        let to_beat = gaps.text_bytes() + gaps.directory_bytes();
        let form = match shape {
            Some(shape) if shape.estimate_bytes() < to_beat - to_beat / WAVELET_SAVES => {
                // Only the whole text is the rest of no suffix, so its entry stays `END`. The key of
                // the empty suffix comes first, and what it writes is overwritten.
                let mut preceding = vec![Code::END.0 as u16; rows];
                gaps.for_each_run(|keys| {
                    for step in keys.map(|key| format.split(key)) {
                        preceding[step.rest] = step.first.0 as u16;
                    }
                });
                drop(gaps);
                Form::Wavelet(Box::new(Wavelet::new(shape, preceding)))
            }
            _ => Form::Gaps(gaps),
        };
        Self { form, format, rows }
    }

    #[inline]
    pub(crate) fn rows(&self) -> usize {
        self.rows
    }

    /// Takes the first symbol off the suffix at `row`.
    pub(crate) fn step(&self, row: usize) -> Step {
        match &self.form {
            Form::Gaps(gaps) => self.format.split(gaps.key(row)),
            Form::Wavelet(tree) => tree.step(row),
        }
    }

    /// Takes the first symbol off each of up to [`LANES`] suffixes, and puts it in `firsts`.
    pub(crate) fn step_each(&self, rows: &mut [usize], firsts: &mut [Code; LANES]) {
        let mut rests = [0; LANES];
        let mut note =
            |lane: usize, step: Step| (firsts[lane], rests[lane]) = (step.first, step.rest);
        match &self.form {
            Form::Gaps(gaps) => gaps.keys(rows, |lane, key| note(lane, self.format.split(key))),
            Form::Wavelet(tree) => {
                (rows.iter().enumerate()).for_each(|(lane, &row)| note(lane, tree.step(row)));
            }
        }
        rows.copy_from_slice(&rests[..rows.len()]);
    }

    /// How many suffixes come before `first` followed by the suffix at `row`.
    #[inline]
    pub(crate) fn prepend(&self, first: Code, row: usize) -> usize {
        match &self.form {
            Form::Gaps(gaps) => gaps.rank(self.format.join(first, row)),
            Form::Wavelet(tree) => tree.prepend(first, [row])[0],
        }
    }

    /// The rows that hold `first` followed by one of the suffixes at `rows`.
    pub(crate) fn prepend_all(&self, first: Code, rows: Range<usize>) -> Range<usize> {
        let key = |row| self.format.join(first, row);
        match &self.form {
            Form::Gaps(gaps) => gaps.rows_of(key(rows.start)..key(rows.end)),
            Form::Wavelet(tree) => {
                let [start, end] = tree.prepend(first, [rows.start, rows.end]);
                start..end
            }
        }
    }

    /// Every row's step at once, at a small part of the cost of asking for each.
    pub(crate) fn unpack(&self) -> Unpacked {
        let format = self.format;
        let keys = match &self.form {
            Form::Gaps(gaps) => gaps.all_keys(),
            Form::Wavelet(tree) => {
                let mut keys = vec![0; self.rows];
                tree.for_each_step(|row, step| keys[row] = format.join(step.first, step.rest));
                keys
            }
        };
        Unpacked { format, keys }
    }

    pub(crate) fn text_bytes(&self) -> usize {
        match &self.form {
            Form::Gaps(gaps) => gaps.text_bytes(),
            Form::Wavelet(tree) => tree.text_bytes(),
        }
    }

    pub(crate) fn directory_bytes(&self) -> usize {
        match &self.form {
            Form::Gaps(gaps) => gaps.directory_bytes(),
            Form::Wavelet(tree) => tree.directory_bytes(),
        }
    }
}

/// Ψ at 8 bytes a row.
pub(crate) struct Unpacked {
    format: KeyFormat,
    keys: Vec<u64>,
}

impl Unpacked {
    #[inline]
    pub(crate) fn step(&self, row: usize) -> Step {
        self.format.split(self.keys[row])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Checks every call against the sorted keys, and tells whether the wavelet tree was chosen.
    fn check(preceding: &[u32], alphabet_len: usize, sample_rate: usize) -> bool {
        // The last row stands for the whole text, which no code precedes.
        let mut pairs: Vec<(u32, usize)> = preceding.iter().copied().zip(0..).collect();
        pairs.push((Code::END.0, 0));
        pairs.sort_unstable();
        let steps = pairs.iter().map(|&(code, rest)| Step {
            first: Code(code),
            rest,
        });
        let psi = Psi::new(steps, pairs.len(), alphabet_len, sample_rate);
        let unpacked = psi.unpack();
        let mut rng = fastrand::Rng::with_seed(7);
        for (row, &(code, rest)) in pairs.iter().enumerate().skip(1) {
            for step in [psi.step(row), unpacked.step(row)] {
                assert_eq!((step.first.0, step.rest), (code, rest));
            }
            let start = rng.usize(..=pairs.len());
            let end = pairs.len().min(start + (rng.usize(..2000) >> rng.u8(..11)));
            let rank = |row: usize| pairs.partition_point(|&pair| pair < (code, row));
            assert_eq!(psi.prepend(Code(code), start), rank(start));
            assert_eq!(
                psi.prepend_all(Code(code), start..end),
                rank(start)..rank(end)
            );
        }
        matches!(psi.form, Form::Wavelet(_))
    }

    #[test]
    fn both_forms_agree_with_the_plain_keys() {
        let mut rng = fastrand::Rng::with_seed(8);
        for (len, rate) in [(20_479, 1), (30_000, 4096), (70_000, 32)] {
            let mut skewed = || 2 + rng.u32(..).trailing_zeros().min(9);
            let mut codes: Vec<u32> = (0..len).map(|_| skewed()).collect();
            assert!(check(&codes, 10, rate));
            // A run of one code leaves the others' bits far apart.
            codes[5000..8000].fill(2);
            assert!(check(&codes, 10, rate));
            codes.chunks_mut(300).for_each(<[u32]>::sort_unstable);
            assert!(!check(&codes, 10, rate));
            let wide: Vec<u32> = (0..len).map(|_| rng.u32(2..5002)).collect();
            assert!(!check(&wide, 5000, rate));
        }
    }
}
