//! The map between a text's symbols and their dense codes.

use crate::bits::{Flags, Sorted, low_mask};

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

impl Alphabet {
    /// The alphabet of `text`, and the text in codes, with room for `spare` more.
    pub(crate) fn encode<T: Copy + Ord + Into<u64>>(text: &[T], spare: usize) -> (Self, Vec<u32>) {
        let values = text.iter().map(|&symbol| -> u64 { symbol.into() });
        let any = values.clone().next().unwrap_or(0);
        let (least, most, varying) = values
            .clone()
            .fold((any, any, 0), |(min, max, bits), value| {
                (min.min(value), max.max(value), bits | (value ^ any))
            });
        let shift = varying.trailing_zeros() % u64::BITS;
        let distance = |value: u64| (value - least) >> shift;
        let alphabet = |len: usize, distances: &mut dyn Iterator<Item = u64>| Self {
            least,
            shift,
            len,
            distances: if len == 0 || distance(most) == len as u64 - 1 {
                Distances::Consecutive
            } else if len <= text.len() / SYMBOLS_PER_PLAIN_ENTRY {
                Distances::Plain(distances.collect())
            } else {
                Distances::Coded(distances.collect())
            },
        };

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
            return (alphabet(len as usize, &mut distances), codes);
        }

        let mut distinct = text.to_vec();
        distinct.dedup();
        distinct.sort_unstable_by_key(|&symbol| -> u64 { symbol.into() });
        distinct.dedup();
        let mut distances = distinct.iter().map(|&symbol| distance(symbol.into()));
        let alphabet = alphabet(distinct.len(), &mut distances);
        drop(distinct);
        let mut recent = vec![None; RECENT_SYMBOLS.min((text.len() / 16).next_power_of_two())];
        let mut codes = Vec::with_capacity(text.len() + spare);
        codes.extend(values.map(|value| {
            let slot = (value.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40) as usize;
            let slot = slot & (recent.len() - 1);
            match recent[slot] {
                Some((known, code)) if known == value => code,
                _ => {
                    let Code(code) = alphabet.code(value).expect("the text has this symbol");
                    recent[slot] = Some((value, code));
                    code
                }
            }
        }));
        (alphabet, codes)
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
