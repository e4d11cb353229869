//! Telling colour profiles apart without applying them.

/// The identity of an embedded ICC profile: a hash that is the same in every release.
///
/// A file with no profile, or with one that calls itself sRGB, has none, since viewers show both
/// alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ColourProfile(std::num::NonZeroU64);

/// An ICC header holds dates and tool names, which do not affect colours.
const HEADER_BYTES: usize = 128;

impl ColourProfile {
    /// The identity of an ICC profile, in one pass over its bytes.
    pub(crate) fn from_icc(icc: &[u8]) -> Option<Self> {
        if icc.is_empty() || description(icc).is_some_and(mentions_srgb) {
            return None;
        }
        let body = icc.get(HEADER_BYTES..).unwrap_or(icc);
        // FNV-1a.
        let hash = body.iter().fold(0xcbf2_9ce4_8422_2325_u64, |hash, &byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
        });
        Self::from_bits(hash.max(1))
    }

    /// The identity as a number to store. It is never 0.
    pub fn to_bits(self) -> u64 {
        self.0.get()
    }

    /// Undoes [`to_bits`](Self::to_bits); 0 is no profile.
    pub fn from_bits(bits: u64) -> Option<Self> {
        std::num::NonZeroU64::new(bits).map(Self)
    }
}

fn description(icc: &[u8]) -> Option<&[u8]> {
    let number = |bytes: &[u8]| Some(u32::from_be_bytes(*bytes.first_chunk()?) as usize);
    let table = icc.get(HEADER_BYTES..)?;
    let count = number(table)?;
    let mut tags = table[4..].chunks_exact(12).take(count);
    let tag = tags.find(|tag| tag.starts_with(b"desc"))?;
    icc.get(number(&tag[4..])?..)?.get(..number(&tag[8..])?)
}

/// Version 2 profiles describe themselves in ASCII, and version 4 in UTF-16.
fn mentions_srgb(description: &[u8]) -> bool {
    [&b"sRGB"[..], b"s\0R\0G\0B"]
        .iter()
        .any(|name| description.windows(name.len()).any(|text| text == *name))
}
