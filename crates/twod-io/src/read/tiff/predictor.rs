//! Undoing the differences that writers store in place of samples.

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Predictor {
    None,
    /// Each sample is stored as its difference from the pixel to its left.
    Horizontal,
    /// A row is stored as the high bytes of all its samples, then their next bytes and so on, and
    /// each byte as its difference from the pixel to its left.
    FloatingPoint,
}

/// How a row of one strip or tile is stored.
#[derive(Clone, Copy)]
pub(super) struct RowCoding {
    pub(super) predictor: Predictor,
    pub(super) sample_bytes: usize,
    pub(super) samples_per_pixel: usize,
    pub(super) big_endian: bool,
}

impl RowCoding {
    /// Undoes the predictor, and puts the high byte of each sample first.
    pub(super) fn restore(self, row: &mut [u8], scratch: &mut Vec<u8>) {
        match (self.predictor, self.sample_bytes) {
            (Predictor::FloatingPoint, size) => {
                self.sum_bytes(row);
                (*row).clone_into(scratch);
                for (at, plane) in scratch.chunks_exact(row.len() / size).enumerate() {
                    (row.chunks_exact_mut(size).zip(plane))
                        .for_each(|(sample, &byte)| sample[at] = byte);
                }
            }
            (_, 2) => self.restore_wide::<2>(row),
            (_, 4) => self.restore_wide::<4>(row),
            (_, 8) => self.restore_wide::<8>(row),
            (Predictor::Horizontal, _) => self.sum_bytes(row),
            (Predictor::None, _) => {}
        }
    }

    fn restore_wide<const N: usize>(self, row: &mut [u8]) {
        let (samples, step) = (row.as_chunks_mut::<N>().0, self.samples_per_pixel);
        if !self.big_endian {
            samples.iter_mut().for_each(|sample| sample.reverse());
        }
        if self.predictor == Predictor::Horizontal {
            let value = |sample: [u8; N]| {
                sample
                    .iter()
                    .fold(0, |value, &byte| value << 8 | u64::from(byte))
            };
            for at in step..samples.len() {
                let sum = value(samples[at]).wrapping_add(value(samples[at - step]));
                samples[at].copy_from_slice(&sum.to_be_bytes()[8 - N..]);
            }
        }
    }

    fn sum_bytes(self, row: &mut [u8]) {
        match self.samples_per_pixel {
            1 => accumulate::<1>(row),
            3 => accumulate::<3>(row),
            4 => accumulate::<4>(row),
            step => (step..row.len()).for_each(|at| row[at] = row[at].wrapping_add(row[at - step])),
        }
    }
}

/// Running sums of `N` channels, kept in registers.
fn accumulate<const N: usize>(row: &mut [u8]) {
    let mut sums = [0_u8; N];
    for pixel in row.as_chunks_mut::<N>().0 {
        sums = std::array::from_fn(|channel| sums[channel].wrapping_add(pixel[channel]));
        *pixel = sums;
    }
}
