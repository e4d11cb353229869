//! The options that say what counts as a match.

use clap::Args;
use twod_image::internal::{Choices, Scales};
use twod_image::{Alpha, Engine, Profile, Symmetries, Wildcard};

use super::Choice;

/// Each is unset unless given, since a dictionary may store a value.
#[derive(Debug, Args)]
#[command(next_help_heading = "Matching")]
pub(crate) struct MatchArgs {
    /// Find what a person would call the same thing, with one box for each object
    #[arg(long)]
    similar: bool,
    /// Let each colour channel differ by up to N of 255 levels, and a number by N
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    tolerance: Option<f64>,
    /// Report every place whose correlation is T or more, from -1 to 1, as OpenCV's TM_CCOEFF_NORMED
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    score: Option<f32>,
    /// Compare by brightness
    #[arg(long, alias = "gray")]
    grey: bool,
    /// Find patterns that appear S times as large; S is whole unless there is a score [default: 1]
    #[arg(long, value_name = "S[,S...]|auto", allow_negative_numbers = true)]
    scale: Option<Scales>,
    /// Report only each pattern's best place on each page; with no other limit, its highest score
    #[arg(long)]
    best: bool,
    /// Allow up to K cells to differ, or to lie beyond the tolerance [default: 0]
    #[arg(short = 'k', long, value_name = "K")]
    pub(crate) mismatches: Option<u32>,
    /// Find mirrored or turned patterns too [default: none]
    #[arg(long, value_name = "SET", value_parser = Symmetries::parser())]
    symmetries: Option<Symmetries>,
    /// How transparency is compared [default: mask]
    #[arg(long, value_name = "MODE", value_parser = Alpha::parser())]
    alpha: Option<Alpha>,
    /// A character, colour, number or Life state that matches anything; may be repeated
    #[arg(long, value_name = "CHAR|#RRGGBB", allow_negative_numbers = true)]
    wildcard: Vec<Wildcard>,
    /// Use no wildcard, even if a dictionary stores one
    #[arg(long, conflicts_with = "wildcard")]
    no_wildcard: bool,
    /// Count odd Life states as alive and even ones as dead, as History and Super rules mean them
    #[arg(long)]
    odd_alive: bool,
    /// Speed or a small dictionary; the matches are the same [default: fast]
    #[arg(long, value_parser = Profile::parser())]
    profile: Option<Profile>,
    /// What searches for exact patterns; the matches are the same [default: auto]
    #[arg(long, value_parser = Engine::parser())]
    engine: Option<Engine>,
}

impl MatchArgs {
    pub(crate) fn choices(&self) -> Choices {
        let if_given = |is_given: bool| is_given.then_some(true);
        let has_wildcards = self.no_wildcard || !self.wildcard.is_empty();
        Choices {
            alpha: self.alpha,
            wildcards: has_wildcards.then(|| self.wildcard.clone()),
            odd_alive: if_given(self.odd_alive),
            mismatches: self.mismatches,
            symmetries: self.symmetries,
            tolerance: self.tolerance.map(Some),
            score: self.score.map(Some),
            grey: if_given(self.grey),
            similar: if_given(self.similar),
            scales: self.scale.clone(),
            best: if_given(self.best),
            profile: self.profile,
            engine: self.engine,
            ignores_stored: false,
        }
    }
}
