//! A string of bits, written once and read from any place, low bits first.

use super::low_mask;

/// Collects the fields of a [`Bits`].
#[derive(Default)]
pub(crate) struct BitWriter {
    bytes: Vec<u8>,
    pending: u64,
    pending_len: u32,
}

impl BitWriter {
    /// A writer that takes `bits` bits without growing.
    pub(crate) fn with_capacity(bits: usize) -> Self {
        Self {
            bytes: Vec::with_capacity(padded_bytes(bits)),
            ..Self::default()
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.bytes.len() * 8 + self.pending_len as usize
    }

    /// Appends `value`, which fits in `width` bits, at most 64.
    #[inline]
    pub(crate) fn push(&mut self, value: u64, width: u32) {
        self.pending |= value << self.pending_len;
        let room = 64 - self.pending_len;
        if width < room {
            self.pending_len += width;
        } else {
            self.bytes.extend_from_slice(&self.pending.to_le_bytes());
            self.pending = value.checked_shr(room).unwrap_or(0);
            self.pending_len = width - room;
        }
    }

    pub(crate) fn finish(mut self) -> Bits {
        let len = padded_bytes(self.len());
        self.bytes.reserve_exact(len - self.bytes.len());
        self.bytes.extend_from_slice(&self.pending.to_le_bytes());
        self.bytes.resize(len, 0);
        Bits(self.bytes.into_boxed_slice())
    }
}

/// Room for a whole word to be loaded at any place up to the end, the end included.
fn padded_bytes(bits: usize) -> usize {
    bits / 8 + 8
}

#[derive(Clone)]
pub(crate) struct Bits(Box<[u8]>);

impl Bits {
    /// How many bits of a window are sure to be valid.
    pub(crate) const WINDOW: u32 = 57;

    /// The bits from `place` on: all 64 if it is a multiple of 8, else [`Self::WINDOW`] or more.
    #[inline]
    pub(crate) fn window(&self, place: usize) -> u64 {
        let mut word = [0; 8];
        word.copy_from_slice(&self.0[place / 8..place / 8 + 8]);
        u64::from_le_bytes(word) >> (place % 8)
    }

    /// The byte that holds `place`. Reading it brings its cache line in.
    #[inline]
    pub(crate) fn byte_at(&self, place: usize) -> u8 {
        self.0[place / 8]
    }

    /// The field of `width` bits, under 64, at `place`.
    #[inline]
    pub(crate) fn read(&self, place: usize, width: u32) -> u64 {
        let mut window = self.window(place);
        if width > Self::WINDOW {
            window |= self.window(place + 32) << 32;
        }
        window & low_mask(width)
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.0.len()
    }
}
