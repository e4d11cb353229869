//! 2D Lyndon words.
//!
//! The rows above any row fix the shift modulo their LCM. That leaves the row's own offset free in
//! steps of gcd(LCM, period), so its least value is a remainder, and a modular inverse gives the
//! further shift that reaches it. The shift is a mixed-radix number, so nothing overflows.

use alloc::{boxed::Box, vec, vec::Vec};

use crate::error::{Cause, Error};

/// A digit takes no more factors once its radix reaches this, so a radix fits in 64 bits and every
/// radix but the last exceeds any column.
const FULL_RADIX: u64 = 1 << 32;

/// A row whose period does not divide the LCM of the rows above it.
#[derive(Clone, Copy, Debug)]
struct Growth {
    row: usize,
    /// gcd(LCM above, period).
    shared: u64,
    /// The inverse of (LCM above / shared), modulo (period / shared).
    inverse: u64,
    /// The digit of the shift that this row adds to, and the weight within that digit.
    digit: usize,
    weight: u64,
}

/// The periods of a stack of rows, prepared for computing 2D Lyndon words.
///
/// ```
/// use offset_tree::{LyndonWord, Periods};
///
/// let periods = Periods::new(&[4, 6])?;
/// let mut word = LyndonWord::default();
/// periods.lyndon_word([1, 4], &mut word)?;
/// assert_eq!((word.offsets(), word.shift()), (&[0, 1][..], Some(9)));
/// assert_eq!(periods.lcm(), Some(12));
/// # Ok::<(), offset_tree::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Periods {
    periods: Box<[u32]>,
    growths: Box<[Growth]>,
    /// Least significant first, never empty. Their product is the LCM.
    radices: Box<[u64]>,
}

/// The least phase vector of a consistency class, and the shift that reaches it.
///
/// It is filled in place, so that one value can serve many calls without allocating.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct LyndonWord {
    offsets: Vec<u32>,
    /// The shift, in the radices of its `Periods`.
    pub(crate) digits: Vec<u64>,
    radices: Vec<u64>,
}

impl LyndonWord {
    /// For each row, its phase less the shift, modulo its period.
    pub fn offsets(&self) -> &[u32] {
        &self.offsets
    }

    /// The first column from which the stack reads as this word, or `None` past 64 bits. O(w).
    pub fn shift(&self) -> Option<u64> {
        let mut places = self.digits.iter().zip(&self.radices).rev();
        places.try_fold(0u64, |high, (&digit, &radix)| {
            high.checked_mul(radix)?.checked_add(digit)
        })
    }

    /// The shift modulo `modulus`, however large the shift is, or `None` for a modulus of 0. O(w).
    #[inline]
    pub fn shift_modulo(&self, modulus: u32) -> Option<u32> {
        (modulus > 0).then(|| self.remainder(modulus.into()) as u32)
    }

    #[inline]
    fn remainder(&self, modulus: u64) -> u64 {
        if let [only] = self.digits[..] {
            return only % modulus;
        }
        let places = self.digits.iter().zip(&self.radices).rev();
        places.fold(0, |high, (digit, radix)| {
            (high * (radix % modulus) + digit % modulus) % modulus
        })
    }
}

impl Periods {
    /// Prepares the periods of the rows, from the top. O(h (w + log period)).
    ///
    /// # Errors
    ///
    /// If a period is 0.
    pub fn new(periods: &[u32]) -> Result<Self, Error> {
        let (mut growths, mut radices) = (Vec::new(), vec![1u64]);
        for (row, period) in periods.iter().map(|&period| u64::from(period)).enumerate() {
            if period == 0 {
                return Err(Cause::ZeroPeriod { row }.into());
            }
            let lcm_above = radices
                .iter()
                .fold(1, |lcm, radix| lcm * (radix % period) % period);
            let (shared, inverse) = gcd_and_inverse(lcm_above, period);
            if shared == period {
                continue;
            }
            if radices[radices.len() - 1] >= FULL_RADIX {
                radices.push(1);
            }
            let digit = radices.len() - 1;
            growths.push(Growth {
                row,
                shared,
                inverse,
                digit,
                weight: radices[digit],
            });
            radices[digit] *= period / shared;
        }
        Ok(Self {
            periods: periods.into(),
            growths: growths.into(),
            radices: radices.into(),
        })
    }

    /// The periods, from the top row. O(1).
    pub fn as_slice(&self) -> &[u32] {
        &self.periods
    }

    /// The least common multiple of the periods, or `None` past 64 bits. O(1).
    pub fn lcm(&self) -> Option<u64> {
        self.radices
            .iter()
            .try_fold(1u64, |lcm, &radix| lcm.checked_mul(radix))
    }

    /// Makes `word` the 2D Lyndon word of a stack with these phases, which need not be below their
    /// periods. O(h w).
    ///
    /// # Errors
    ///
    /// If there is not exactly one phase a row.
    pub fn lyndon_word(
        &self,
        phases: impl IntoIterator<Item = u32>,
        word: &mut LyndonWord,
    ) -> Result<(), Error> {
        let rows = self.periods.len();
        word.offsets.clear();
        word.offsets.extend(phases.into_iter().take(rows + 1));
        match word.offsets.len() {
            found if found < rows => return Err(Cause::TooFewPhases { found, rows }.into()),
            found if found > rows => return Err(Cause::TooManyPhases { rows }.into()),
            _ => self.minimise(word),
        }
        Ok(())
    }

    /// Turns the phases in `word.offsets` into the least offsets, and records the shift.
    fn minimise(&self, word: &mut LyndonWord) {
        word.radices.clear();
        word.radices.extend_from_slice(&self.radices);
        word.digits.clear();
        word.digits.resize(self.radices.len(), 0);
        let mut growths = self.growths.iter().peekable();
        // The shift modulo the last row's period, for rows that repeat that period.
        let mut known = (1, 0);
        for (row, &period) in self.periods.iter().enumerate() {
            if known.0 != period {
                known = (period, word.remainder(period.into()) as u32);
            }
            let phase = word.offsets[row];
            let phase = if phase < period {
                phase
            } else {
                phase % period
            };
            let mut offset = if phase >= known.1 {
                phase - known.1
            } else {
                period - (known.1 - phase)
            };
            if let Some(growth) = growths.next_if(|growth| growth.row == row) {
                let (excess, least) = (
                    u64::from(offset) / growth.shared,
                    u64::from(offset) % growth.shared,
                );
                let turns = excess * growth.inverse % (u64::from(period) / growth.shared);
                word.digits[growth.digit] += turns * growth.weight;
                (offset, known) = (least as u32, (1, 0));
            }
            word.offsets[row] = offset;
        }
    }

    pub(crate) fn radices(&self) -> &[u64] {
        &self.radices
    }

    /// The heap that the periods keep. O(1).
    pub fn heap_bytes(&self) -> usize {
        size_of_val(&*self.periods) + size_of_val(&*self.growths) + size_of_val(&*self.radices)
    }
}

/// g = gcd(value, modulus) and the inverse of value / g modulo modulus / g, for 32-bit arguments.
fn gcd_and_inverse(value: u64, modulus: u64) -> (u64, u64) {
    // Each pair is (r, k) with r = k * value, modulo `modulus`.
    let (mut larger, mut smaller) = ((modulus as i64, 0), (value as i64, 1));
    while smaller.0 != 0 {
        let times = larger.0 / smaller.0;
        (larger, smaller) = (
            smaller,
            (larger.0 - times * smaller.0, larger.1 - times * smaller.1),
        );
    }
    let (gcd, factor) = larger;
    (gcd as u64, factor.rem_euclid(modulus as i64 / gcd) as u64)
}
