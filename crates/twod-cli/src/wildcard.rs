//! The value of `--wildcard`.

use std::fmt;
use std::str::FromStr;

use twod_io::Kind;

/// The cell that matches anything wherever a pattern has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wildcard {
    /// A digit also stands for its number.
    Character(char),
    Number(i64),
    /// Red, green and blue.
    Colour([u8; 3]),
}

impl Wildcard {
    /// Whether this is a sort of value that cells of `kind` have.
    pub(crate) fn suits(self, kind: Kind) -> bool {
        self.reading_among(kind).is_some()
    }

    /// The cell of `kind` that is the wildcard, if there is one.
    pub(crate) fn cell(self, kind: Kind) -> Option<u64> {
        let (own_kind, cell) = self.reading_among(kind)?;
        own_kind.convert(cell, kind)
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
        readings
            .into_iter()
            .flatten()
            .find(|reading| reading.0.join(kind).is_ok())
    }
}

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
