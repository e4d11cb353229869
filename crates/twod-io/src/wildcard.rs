//! A value that matches anything wherever a pattern has it.

use std::fmt;
use std::str::FromStr;

use twod_grid::Symbol;

use crate::kind::Kind;
use crate::raster::Raster;

/// The states that a Life file spells with one letter, `A` to `X`.
const LETTER_STATES: u8 = 24;

/// A value that matches anything wherever a pattern has it.
///
/// ```
/// use twod_io::Wildcard;
///
/// assert_eq!("#ff00ff".parse(), Ok(Wildcard::Colour([255, 0, 255])));
/// assert_eq!("?".parse(), Ok(Wildcard::Character('?')));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Wildcard {
    /// A character. A digit also stands for its number, and a letter for the Life state that it spells.
    Character(char),
    /// A whole number.
    Number(i64),
    /// An opaque colour, as red, green and blue.
    Colour([u8; 3]),
}

impl Wildcard {
    /// Whether this is a sort of value that cells of `kind` have.
    #[doc(hidden)]
    pub fn suits(self, kind: Kind) -> bool {
        self.reading_among(kind).is_some()
    }

    /// The cell of `pattern`'s kind that is the wildcard, if there is one.
    pub(crate) fn cell_in(self, pattern: &Raster) -> Option<u64> {
        let kind = pattern.kind();
        let (own_kind, cell) = self.reading_among(kind)?;
        let equal = own_kind.convert(cell, kind);
        match self {
            Self::Character(letter @ 'A'..='X') if kind == Kind::State => {
                // `O` and `X` are live cells in a pattern of two states, and states 15 and 24 in others.
                let cells = pattern.view::<u8>();
                let has_two_states = cells.rows().flatten().all(|&state| state <= 1);
                let spelt = (letter as u8 - b'A' + 1).to_u64();
                equal.filter(|_| has_two_states).or(Some(spelt))
            }
            _ => equal,
        }
    }

    fn reading_among(self, kind: Kind) -> Option<(Kind, u64)> {
        let readings = match self {
            Self::Character(character) => [
                character
                    .to_digit(10)
                    .map(|digit| (Kind::Integer, digit.into())),
                Some((Kind::Character, character.into())),
            ],
            Self::Number(number) => [Some((Kind::Integer, number as u64)), None],
            Self::Colour([red, green, blue]) => [
                Some((
                    Kind::Rgba8,
                    u32::from_le_bytes([red, green, blue, u8::MAX]).into(),
                )),
                None,
            ],
        };
        // A stored wildcard keeps its meaning: numbers are for numbers, and colours for pixels.
        let is_for = |own_kind: Kind| match own_kind {
            Kind::Integer => kind.number_rank().is_some(),
            Kind::Character => kind.has_characters(),
            _ => kind.as_pixels().is_some(),
        };
        readings
            .into_iter()
            .flatten()
            .find(|reading| is_for(reading.0))
    }
}

/// The state that a Life file spells with two letters, from `pA` for 25 to `yO` for 255.
fn two_letter_state(text: &str) -> Option<u8> {
    let &[prefix @ b'p'..=b'y', letter @ b'A'..=b'X'] = text.as_bytes() else {
        return None;
    };
    ((prefix - b'p' + 1) * LETTER_STATES).checked_add(letter - b'A' + 1)
}

/// Reads one character, a colour as `#RRGGBB`, a whole number, or a Life state of two letters.
impl FromStr for Wildcard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let colour = text
            .strip_prefix('#')
            .filter(|hex| hex.len() == 6 && !hex.starts_with('+'));
        if let Some(Ok(colour)) = colour.map(|hex| u32::from_str_radix(hex, 16)) {
            let [_, channels @ ..] = colour.to_be_bytes();
            return Ok(Self::Colour(channels));
        }
        if let Some(state) = two_letter_state(text) {
            return Ok(Self::Number(state.into()));
        }
        (text.parse().map(Self::Character))
            .or_else(|_| text.parse().map(Self::Number))
            .map_err(|_| "expected one character, a colour as #RRGGBB, or a whole number")
    }
}

/// A spelling that parses back to a wildcard with the same meaning.
impl fmt::Display for Wildcard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Character(character) => write!(f, "{character}"),
            Self::Number(number) => write!(f, "{number:02}"),
            Self::Colour([red, green, blue]) => write!(f, "#{red:02x}{green:02x}{blue:02x}"),
        }
    }
}
