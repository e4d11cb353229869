//! The map between a text's symbols and their dense codes.

use crate::bits::{Flags, Packed, Sorted, low_mask};

/// A symbol's rank in its alphabet, after two codes that stand for no symbol.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Code(pub(crate) u32);

impl Code {
    /// What the empty suffix starts with.
    pub(crate) const END: Self = Self(0);
    /// What stands between two strings of a collection.
    pub(crate) const SEPARATOR: Self = Self(1);
    pub(crate) const FIRST_SYMBOL: Self = Self(2);

    #[inline]
    fn of_rank(rank: usize) -> Self {
        Self(rank as u32 + Self::FIRST_SYMBOL.0)
    }
}

/// A plain list is quickest, and is used where the text has this many symbols for each entry.
const SYMBOLS_PER_PLAIN_ENTRY: usize = 512;
/// Ranks come from a bitmap of the values' range if it has at most this many bits a symbol.
const BITMAP_BITS_PER_SYMBOL: u64 = 16;
/// Otherwise they are searched for, behind a cache of at most this many symbols.
const RECENT_SYMBOLS: usize = 4096;

/// The distinct symbols, each as its distance from the least, without low bits that all share.
#[derive(Clone)]
pub(crate) struct Alphabet {
    least: u64,
    shift: u32,
    len: usize,
    distances: Distances,
}

#[derive(Clone)]
enum Distances {
    Consecutive,
    Plain(Box<[u64]>),
    Coded(Sorted),
}

/// The least and the greatest of some values, and how many low bits they all share.
#[derive(Clone, Copy)]
struct ValueRange {
    least: u64,
    most: u64,
    shift: u32,
}

impl ValueRange {
    fn of(values: impl Iterator<Item = u64> + Clone) -> Self {
        let any = values.clone().next().unwrap_or(0);
        let (least, most, varying) = values.fold((any, any, 0), |(min, max, bits), value| {
            (min.min(value), max.max(value), bits | (value ^ any))
        });
        let shift = varying.trailing_zeros() % u64::BITS;
        Self { least, most, shift }
    }

    #[inline]
    fn distance(self, value: u64) -> u64 {
        (value - self.least) >> self.shift
    }
}

/// What was worked out for recent symbols. Its length is a power of two.
struct Recent<V>(Vec<Option<(u64, V)>>);

impl<V: Copy> Recent<V> {
    /// A cache of at most a byte and a half for each symbol of the text.
    fn new(text_len: usize) -> Self {
        Self(vec![
            None;
            RECENT_SYMBOLS.min((text_len / 32).next_power_of_two())
        ])
    }

    #[inline]
    fn get(&mut self, symbol: u64, work_out: impl FnOnce() -> V) -> V {
        let place = (symbol.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 52) as usize;
        let mask = self.0.len() - 1;
        match &mut self.0[place & mask] {
            Some((known, value)) if *known == symbol => *value,
            entry => entry.insert((symbol, work_out())).1,
        }
    }
}

impl Alphabet {
    /// The alphabet of `text`, and the text in codes, with room for `spare` more.
    pub(crate) fn encode<T: Copy + Ord + Into<u64>>(text: &[T], spare: usize) -> (Self, Vec<u32>) {
        let values = text.iter().map(|&symbol| -> u64 { symbol.into() });
        let range = ValueRange::of(values.clone());
        let (distance, most) = (|value| range.distance(value), range.most);

        if distance(most) / BITMAP_BITS_PER_SYMBOL <= text.len() as u64 {
            let places = values.map(|value| distance(value) as usize);
            let mut present = Flags::up_to(distance(most) as usize);
            places.clone().for_each(|place| present.set(place));
            let mut len = 0;
            let ranks: Vec<u32> = (present.words().iter())
                .map(|word| {
                    len += word.count_ones();
                    len - word.count_ones()
                })
                .collect();
            let rank = |place: usize| ranks[place / 64] + present.rank_in_word(place);
            let mut codes = Vec::with_capacity(text.len() + spare);
            codes.extend(places.map(|place| Code::of_rank(rank(place) as usize).0));
            let mut distances = present.ones().map(|place| place as u64);
            let alphabet = Self::new(range, len as usize, &mut distances, text.len());
            return (alphabet, codes);
        }

        let alphabet = Self::of_pieces(text.len(), &|visit| visit(text));
        let mut recent = Recent::new(text.len());
        let mut codes = Vec::with_capacity(text.len() + spare);
        codes.extend(values.map(|value| recent.get(value, || alphabet.known_code(value)).0));
        (alphabet, codes)
    }

    /// The alphabet of the `len` symbols that `pieces` shows, and the rank of each in it.
    pub(crate) fn encode_packed<T: Copy + Ord + Into<u64>>(
        len: usize,
        pieces: &impl Fn(&mut dyn FnMut(&[T])),
    ) -> (Self, Packed) {
        let alphabet = Self::of_pieces(len, pieces);
        let mut ranks = Packed::zeroed(len, alphabet.len.saturating_sub(1) as u64);
        let mut recent = Recent::new(len);
        ranks.fill(|push| {
            pieces(&mut |piece| {
                for value in piece.iter().map(|&symbol| symbol.into()) {
                    let code = recent.get(value, || alphabet.known_code(value));
                    push((code.0 - Code::FIRST_SYMBOL.0).into());
                }
            });
        });
        (alphabet, ranks)
    }

    /// Collects the distinct symbols in a list that is sorted and thinned whenever it is full, which
    /// is up to eight times. So it holds the alphabet and an eighth of the text at most.
    fn of_pieces<T: Copy + Ord + Into<u64>>(
        len: usize,
        pieces: &impl Fn(&mut dyn FnMut(&[T])),
    ) -> Self {
        let thin = |symbols: &mut Vec<T>| {
            symbols.sort_unstable_by_key(|&symbol| -> u64 { symbol.into() });
            symbols.dedup();
        };
        let (mut distinct, mut recent, mut unread) = (Vec::new(), Recent::new(len), len);
        pieces(&mut |piece| {
            for &symbol in piece {
                recent.get(symbol.into(), || {
                    if distinct.len() == distinct.capacity() {
                        thin(&mut distinct);
                        distinct.reserve_exact(unread.min(len / 8 + 1));
                    }
                    distinct.push(symbol);
                });
            }
            unread -= piece.len();
        });
        thin(&mut distinct);
        let values = distinct.iter().map(|&symbol| -> u64 { symbol.into() });
        let range = ValueRange::of(values.clone());
        let mut distances = values.map(|value| range.distance(value));
        Self::new(range, distinct.len(), &mut distances, len)
    }

    fn new(
        range: ValueRange,
        len: usize,
        distances: &mut dyn Iterator<Item = u64>,
        text_len: usize,
    ) -> Self {
        Self {
            least: range.least,
            shift: range.shift,
            len,
            distances: if len == 0 || range.distance(range.most) == len as u64 - 1 {
                Distances::Consecutive
            } else if len <= text_len / SYMBOLS_PER_PLAIN_ENTRY {
                Distances::Plain(distances.collect())
            } else {
                Distances::Coded(distances.collect())
            },
        }
    }

    fn known_code(&self, symbol: u64) -> Code {
        self.code(symbol).expect("the text has this symbol")
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// The code of `symbol`, if the text has it.
    #[inline]
    pub(crate) fn code(&self, symbol: u64) -> Option<Code> {
        let offset = symbol.checked_sub(self.least)?;
        if offset & low_mask(self.shift) != 0 {
            return None;
        }
        let distance = offset >> self.shift;
        let rank = match &self.distances {
            Distances::Consecutive => (distance < self.len as u64).then_some(distance as usize),
            Distances::Plain(list) => list.binary_search(&distance).ok(),
            Distances::Coded(list) => list.search(distance).ok(),
        };
        rank.map(Code::of_rank)
    }

    /// The symbol that `code` stands for.
    #[inline]
    pub(crate) fn symbol(&self, code: Code) -> u64 {
        let rank = (code.0 - Code::FIRST_SYMBOL.0) as usize;
        let distance = match &self.distances {
            Distances::Consecutive => rank as u64,
            Distances::Plain(list) => list[rank],
            Distances::Coded(list) => list.get(rank),
        };
        self.least + (distance << self.shift)
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        match &self.distances {
            Distances::Consecutive => 0,
            Distances::Plain(list) => size_of_val(&**list),
            Distances::Coded(list) => list.heap_bytes(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_maps_its_own_symbols_and_no_others() {
        let cases: [(&[u64], usize, &str); 6] = [
            (&[7, 8, 9], 1, "consecutive"),
            (&[0x1ff, 0x2ff, 0x3ff], 1, "consecutive"),
            (&[3, 4, 40], 1, "coded"),
            (&[0, 5, u64::MAX], 1, "coded"),
            (&[3, 4, 40], 600, "plain"),
            (&[1, 9, u64::MAX - 6], 600, "plain"),
        ];
        for (symbols, repeats, expected_form) in cases {
            let (alphabet, codes) = Alphabet::encode(&symbols.repeat(repeats), 0);
            let form = match alphabet.distances {
                Distances::Consecutive => "consecutive",
                Distances::Plain(_) => "plain",
                Distances::Coded(_) => "coded",
            };
            assert_eq!(form, expected_form);
            assert_eq!(codes, [2, 3, 4].repeat(repeats));
            for (&symbol, &code) in symbols.iter().zip(&codes) {
                assert_eq!(alphabet.symbol(Code(code)), symbol);
                for near in (-256..=256).map(|step| symbol.wrapping_add_signed(step)) {
                    let rank = symbols.binary_search(&near).ok();
                    assert!(alphabet.code(near) == rank.map(Code::of_rank));
                }
            }
        }
    }
}
