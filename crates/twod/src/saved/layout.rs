//! The constants of the file's layout, which `docs/dictionary-file.md` describes. None may change
//! meaning: files of every version ever written must stay readable.

use twod_core::Profile;

use crate::builder::Engine;
use crate::symmetries::Symmetries;

pub(super) const MAGIC: &[u8; 12] = b"\x89twod dict\r\n";
pub(super) const VERSION: u32 = 1;
/// The magic number, the version and the file's length.
pub(super) const HEADER_BYTES: usize = MAGIC.len() + 4 + 8;
pub(super) const CHECKSUM_BYTES: usize = 4;

/// A section's name. One that starts with a small letter may be skipped, and dropped on saving.
pub(super) type Tag = [u8; 4];
pub(super) const HEAD: Tag = *b"HEAD";
pub(super) const REQUIRED: Tag = *b"NEED";
pub(super) const PATTERNS: Tag = *b"PATS";

/// The flag of a pattern whose cells are followed by a mask.
pub(super) const MASKED: u8 = 1;
/// The highest next id. It leaves room to count on without overflow.
pub(super) const MAX_NEXT_ID: u64 = 1 << 63;

/// An option's code is its place in its list.
pub(super) const PROFILES: [Profile; 2] = [Profile::Fast, Profile::Small];
pub(super) const ENGINES: [Engine; 2] = [Engine::Auto, Engine::Linear];
pub(super) const SYMMETRIES: [Symmetries; 4] = [
    Symmetries::None,
    Symmetries::Flips,
    Symmetries::Rotations,
    Symmetries::All,
];
