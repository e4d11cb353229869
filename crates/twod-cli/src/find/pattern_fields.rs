//! The text that each pattern gives to a line of output.

/// Each field is kept as a stem and a tail. The tiles of a sheet share the stem up to their `#`, so a
/// long path is not kept once for each.
pub(super) struct PatternFields {
    stems: Vec<Box<str>>,
    /// One after another.
    tails: String,
    /// For each pattern, the place of its stem and the end of its tail.
    parts: Vec<(u32, u32)>,
}

/// A longer tail is no tile's number, and stays in the stem. So the tails of the 10⁷ patterns that a
/// dictionary may have end within 32 bits.
const MAX_TAIL_BYTES: usize = 24;

impl PatternFields {
    pub(super) fn new(fields: impl ExactSizeIterator<Item = String>) -> Self {
        let (mut stems, mut tails) = (Vec::<Box<str>>::new(), String::new());
        let mut parts = Vec::with_capacity(fields.len());
        for field in fields {
            let number = (field.rfind('#')).filter(|at| field.len() - at <= MAX_TAIL_BYTES);
            let (stem, tail) = field.split_at(number.map_or(field.len(), |at| at + 1));
            if stems.last().is_none_or(|last| **last != *stem) {
                stems.push(stem.into());
            }
            tails.push_str(tail);
            parts.push((stems.len() as u32 - 1, tails.len() as u32));
        }
        Self {
            stems,
            tails,
            parts,
        }
    }

    /// Appends the field of the pattern at `index`.
    #[inline]
    pub(super) fn write(&self, out: &mut Vec<u8>, index: usize) {
        let (stem, end) = self.parts[index];
        let start = index
            .checked_sub(1)
            .map_or(0, |before| self.parts[before].1);
        out.extend_from_slice(self.stems[stem as usize].as_bytes());
        out.extend_from_slice(&self.tails.as_bytes()[start as usize..end as usize]);
    }
}
