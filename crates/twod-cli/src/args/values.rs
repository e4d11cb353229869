//! Parsers for the values of options.

use std::str::FromStr;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use twod_image::internal::region_from_corner;
use twod_image::{Alpha, Engine, Profile, Region, Symmetries, Tiling};
use twod_io::Codec;

/// A library's enum whose values are chosen by word.
pub trait Choice: Copy + PartialEq + Send + Sync + 'static {
    /// Each value that can be chosen, with its word and its help.
    const CHOICES: &[(Self, &str, &str)];

    /// The value that `word` chooses.
    fn of_word(word: &str) -> Option<Self> {
        Self::CHOICES
            .iter()
            .find(|choice| choice.1 == word)
            .map(|choice| choice.0)
    }

    /// The word that chooses this value.
    fn word(self) -> &'static str {
        Self::CHOICES
            .iter()
            .find(|choice| choice.0 == self)
            .map_or("other", |choice| choice.1)
    }

    /// Reads an argument that is one of the words.
    fn parser() -> impl TypedValueParser<Value = Self> {
        let words = Self::CHOICES
            .iter()
            .map(|&(_, word, help)| PossibleValue::new(word).help(help));
        PossibleValuesParser::new(words)
            .map(|word| Self::of_word(&word).expect("only these words pass"))
    }
}

impl Choice for Alpha {
    const CHOICES: &[(Self, &str, &str)] = &[
        (
            Self::Mask,
            "mask",
            "A pattern's pixel that is not fully opaque matches anything",
        ),
        (
            Self::Exact,
            "exact",
            "Compare alpha too; all fully transparent pixels are equal",
        ),
        (Self::Ignore, "ignore", "Drop alpha on both sides"),
    ];
}

impl Choice for Symmetries {
    const CHOICES: &[(Self, &str, &str)] = &[
        (Self::None, "none", "Only as given"),
        (
            Self::Flips,
            "flips",
            "Mirrored left to right, top to bottom, or both",
        ),
        (Self::Rotations, "rotations", "The four quarter turns"),
        (Self::All, "all", "All eight turns and mirror images"),
    ];
}

impl Choice for Profile {
    const CHOICES: &[(Self, &str, &str)] = &[
        (Self::Fast, "fast", "Keep the patterns' rows as they are"),
        (Self::Small, "small", "Keep them in a compressed self-index"),
    ];
}

impl Choice for Engine {
    const CHOICES: &[(Self, &str, &str)] = &[
        (
            Self::Auto,
            "auto",
            "The sampling filter, with the linear engines behind it",
        ),
        (Self::Linear, "linear", "The linear engines alone"),
    ];
}

impl Choice for Codec {
    const CHOICES: &[(Self, &str, &str)] = &[
        (Self::Lz78, "lz78", "Phrases that repeat"),
        (Self::Rle, "rle", "Runs of equal cells"),
    ];
}

fn numbers<T: FromStr, const N: usize>(text: &str, separators: &[char]) -> Option<[T; N]> {
    let numbers: Option<Vec<_>> = text
        .split(separators)
        .map(|number| number.trim().parse().ok())
        .collect();
    numbers?.try_into().ok()
}

pub(super) fn tile(text: &str) -> Result<Tiling, &'static str> {
    match numbers(text, &['x', 'X', '×']) {
        Some([width @ (1..), height @ (1..)]) => Ok(Tiling::new(width, height)),
        _ => Err("expected a width and a height above 0, such as 32x32"),
    }
}

/// The corner may be negative, as that of a maximised window is.
pub(super) fn region(text: &str) -> Result<Region, &'static str> {
    let side = |len: i128| usize::try_from(len).ok().filter(|&len| len > 0);
    let region = numbers(text, &[',']).and_then(|[x, y, width, height]| {
        Some(region_from_corner(x, y, side(width)?, side(height)?))
    });
    region.ok_or("expected X,Y,W,H with a width and a height above 0, such as 0,0,640,480")
}

/// A size such as `4G`.
pub fn parse_bytes(text: &str) -> Result<u64, &'static str> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    let unit = text[digits.len()..].to_ascii_uppercase();
    let unit = unit
        .strip_suffix("IB")
        .or(unit.strip_suffix('B'))
        .unwrap_or(&unit);
    let power = ["", "K", "M", "G", "T"]
        .iter()
        .position(|known| *known == unit);
    let bytes = power.zip(digits.trim().parse::<u64>().ok());
    (bytes.and_then(|(power, number)| number.checked_mul(1 << (10 * power))))
        .ok_or("expected a whole number of bytes, perhaps with K, M, G or T, such as 4G")
}
