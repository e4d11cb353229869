//! What counts as a match and how it is sought: from flags, from dictionaries, or by default.

use std::fmt::Display;

use anyhow::{Result, anyhow, bail};
use twod::saved::SavedDictionary;
use twod::{Builder, Engine, Profile, Symmetries};
use twod_io::Alpha;

use crate::args::{Choice, MatchArgs};
use crate::names::Name;
use twod_io::Wildcard;

/// The keys of a dictionary's fields, as `docs/dictionary-file.md` lists them.
const ALPHA: &str = "alpha";
const WILDCARD: &str = "wildcard";

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Settings {
    pub(crate) alpha: Alpha,
    pub(crate) wildcard: Option<Wildcard>,
    pub(crate) mismatches: u32,
    pub(crate) symmetries: Symmetries,
    pub(crate) profile: Profile,
    pub(crate) engine: Engine,
}

impl Settings {
    /// A flag wins. Without one, the dictionaries must agree on whatever changes the matches, and
    /// the first decides the rest.
    pub(crate) fn combine(flags: &MatchArgs, stored: &[(Name, Self)]) -> Result<Self> {
        let first = stored.first().map(|first| first.1).unwrap_or_default();
        let agree = |flag: &str, is_given: bool, same: fn(&Self, &Self) -> bool| match stored
            .iter()
            .find(|other| !is_given && !same(&first, &other.1))
        {
            Some((other, _)) => {
                bail!(
                    "{} and {other} store different values of --{flag}, so give that option",
                    stored[0].0
                )
            }
            None => Ok(()),
        };
        agree("alpha", flags.alpha.is_some(), |a, b| a.alpha == b.alpha)?;
        agree(
            "wildcard",
            flags.wildcard.is_some() || flags.no_wildcard,
            |a, b| a.wildcard == b.wildcard,
        )?;
        agree("mismatches", flags.mismatches.is_some(), |a, b| {
            a.mismatches == b.mismatches
        })?;
        agree("symmetries", flags.symmetries.is_some(), |a, b| {
            a.symmetries == b.symmetries
        })?;
        Ok(Self {
            alpha: flags.alpha.unwrap_or(first.alpha),
            wildcard: flags
                .wildcard
                .or(first.wildcard)
                .filter(|_| !flags.no_wildcard),
            mismatches: flags.mismatches.unwrap_or(first.mismatches),
            symmetries: flags.symmetries.unwrap_or(first.symmetries),
            profile: flags.profile.unwrap_or(first.profile),
            engine: flags.engine.unwrap_or(first.engine),
        })
    }

    pub(crate) fn stored_in(saved: &SavedDictionary, file: &Name) -> Result<Self> {
        let fields = saved.fields();
        let alpha = fields
            .get(ALPHA)
            .map(|word| Alpha::of_word(word).ok_or_else(|| unknown(file, ALPHA, word)));
        let wildcard = fields
            .get(WILDCARD)
            .map(|text| text.parse().map_err(|_| unknown(file, WILDCARD, text)));
        Ok(Self {
            alpha: alpha.transpose()?.unwrap_or_default(),
            wildcard: wildcard.transpose()?,
            mismatches: saved.mismatches(),
            symmetries: saved.symmetries(),
            profile: saved.profile(),
            engine: saved.engine(),
        })
    }

    /// A dictionary with these settings and no pattern.
    pub(crate) fn empty_dictionary(&self) -> SavedDictionary {
        let mut saved = SavedDictionary::new(self.builder());
        saved.fields_mut().insert(ALPHA, self.alpha.word());
        if let Some(wildcard) = self.wildcard {
            saved.fields_mut().insert(WILDCARD, wildcard.to_string());
        }
        saved
    }

    pub(crate) fn builder(&self) -> Builder {
        Builder::new()
            .profile(self.profile)
            .engine(self.engine)
            .mismatches(self.mismatches)
            .symmetries(self.symmetries)
    }
}

/// The error for a dictionary's field whose value means nothing to this release.
pub(crate) fn unknown(file: &Name, key: &str, value: impl Display) -> anyhow::Error {
    anyhow!("{file}: the dictionary has the {key} `{value}`, which is wrong or needs a newer twod")
}
