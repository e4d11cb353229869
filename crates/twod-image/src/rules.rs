//! What counts as a match: as the caller chose it, as dictionaries store it, or by default.

use std::fmt;
use std::str::FromStr;

use twod::{Engine, Profile, Symmetries};
use twod_approx::similar::DISPLAY_SCALES;
use twod_io::{Alpha, Wildcard};

use crate::error::{Error, ErrorKind, Result};
use crate::name::Name;

/// The sizes at which a pattern is searched for.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Scales {
    /// Only its own.
    #[default]
    Own,
    /// The usual factors of displays.
    Auto,
    /// These factors.
    Listed(Vec<f32>),
}

impl FromStr for Scales {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        if text == "auto" {
            return Ok(Self::Auto);
        }
        let factors = text.split(',').map(|factor| factor.trim().parse().ok());
        (factors.collect::<Option<_>>().map(Self::Listed))
            .ok_or("expected auto, or numbers between commas, such as 1,1.5,2")
    }
}

impl fmt::Display for Scales {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Own => f.write_str("1"),
            Self::Auto => f.write_str("auto"),
            Self::Listed(factors) => {
                let factors: Vec<_> = factors.iter().map(f32::to_string).collect();
                f.write_str(&factors.join(","))
            }
        }
    }
}

/// Defines [`Rules`] and [`Choices`] from one list of the options that change the matches.
macro_rules! matching_options {
    ($($field:ident: $value:ty = $option:literal,)*) => {
        /// The value of each option, as [`Builder`](crate::Builder) describes it.
        #[derive(Clone, Debug, Default, PartialEq)]
        #[allow(missing_docs)]
        pub struct Rules {
            $(pub $field: $value,)*
            pub profile: Profile,
            pub engine: Engine,
        }

        /// The options that the caller has set. The others come from saved dictionaries.
        #[derive(Clone, Debug, Default)]
        #[allow(missing_docs)]
        pub struct Choices {
            $(pub $field: Option<$value>,)*
            pub profile: Option<Profile>,
            pub engine: Option<Engine>,
            pub ignores_stored: bool,
        }

        impl Choices {
            /// A choice wins. Without one, the dictionaries must agree on whatever changes the
            /// matches, and the first decides the rest.
            fn over(&self, stored: &[(Name, Rules)]) -> Result<Rules> {
                let first = stored.first().map(|first| &first.1);
                Ok(Rules {
                    $($field: match &self.$field {
                        Some(chosen) => chosen.clone(),
                        None => agreed(stored, $option, |rules| &rules.$field)?,
                    },)*
                    profile: (self.profile).or(first.map(|rules| rules.profile)).unwrap_or_default(),
                    engine: (self.engine).or(first.map(|rules| rules.engine)).unwrap_or_default(),
                })
            }
        }
    };
}

matching_options! {
    alpha: Alpha = "alpha",
    wildcards: Vec<Wildcard> = "wildcard",
    odd_alive: bool = "odd-alive",
    mismatches: u32 = "mismatches",
    symmetries: Symmetries = "symmetries",
    tolerance: Option<f64> = "tolerance",
    score: Option<f32> = "score",
    grey: bool = "grey",
    similar: bool = "similar",
    scales: Scales = "scale",
    best: bool = "best",
}

/// The value that all the dictionaries store for `option`.
fn agreed<V: Clone + Default + PartialEq>(
    stored: &[(Name, Rules)],
    option: &str,
    value: impl Fn(&Rules) -> &V,
) -> Result<V> {
    let [(first, rules), others @ ..] = stored else {
        return Ok(V::default());
    };
    match others.iter().find(|other| value(&other.1) != value(rules)) {
        None => Ok(value(rules).clone()),
        Some((other, _)) => Err(Error::naming_options(ErrorKind::InvalidOption, |spell| {
            let option = spell(option);
            format!("{first} and {other} store different values of {option}, so give that option")
        })),
    }
}

impl Choices {
    /// The rules of a search of patterns, some of which come from the `stored` dictionaries.
    pub(crate) fn resolve(mut self, stored: &[(Name, Rules)]) -> Result<Rules> {
        // The search for similar things takes no limit, so choosing either turns the other off.
        if self.similar == Some(true) {
            self.tolerance.get_or_insert(None);
            self.score.get_or_insert(None);
            self.mismatches.get_or_insert(0);
        } else if self.tolerance.is_some() || self.score.is_some() || self.mismatches.is_some() {
            self.similar = Some(false);
        }
        let mut rules = self.over(if self.ignores_stored { &[] } else { stored })?;
        rules.wildcards.sort_unstable();
        rules.wildcards.dedup();
        if let Scales::Listed(_) = rules.scales {
            rules.scales = Scales::Listed(rules.factors(rules.best));
        }
        rules.check(rules.best)?;
        Ok(rules)
    }
}

impl Rules {
    /// Whether pixels that differ a little can match.
    pub(crate) fn forgives_levels(&self, best: bool) -> bool {
        self.tolerance.is_some() || self.has_scores(best)
    }

    /// Whether matches have a score. `best` alone means the highest one.
    pub fn has_scores(&self, best: bool) -> bool {
        let has_no_limit = self.tolerance.is_none() && self.mismatches == 0;
        self.similar || self.score.is_some() || (best && has_no_limit)
    }

    /// The distinct factors, in the order of their matches at one place.
    pub(crate) fn factors(&self, best: bool) -> Vec<f32> {
        let mut factors = match &self.scales {
            Scales::Own => vec![1.0],
            Scales::Listed(factors) => factors.clone(),
            Scales::Auto => (DISPLAY_SCALES.iter().copied())
                .filter(|factor| self.has_scores(best) || factor.fract() == 0.0)
                .collect(),
        };
        factors.sort_by(f32::total_cmp);
        factors.dedup();
        factors
    }

    /// Whether a pattern's width can become its height.
    pub(crate) fn may_turn(&self) -> bool {
        matches!(self.symmetries, Symmetries::Rotations | Symmetries::All)
    }

    /// The options that the search of cells shares.
    pub(crate) fn builder(&self) -> twod::Builder {
        twod::Builder::new()
            .profile(self.profile)
            .engine(self.engine)
            .mismatches(self.mismatches)
            .symmetries(self.symmetries)
    }

    /// Fails at a value that is out of range, or options that have no meaning together.
    pub(crate) fn check(&self, best: bool) -> Result<()> {
        let refuse = |option: &str, fault: &dyn Fn(crate::error::Spell<'_>) -> String| {
            Err(Error::naming_options(ErrorKind::InvalidOption, |spell| {
                format!("{} {}", spell(option), fault(spell))
            }))
        };
        if let Some(tolerance) = self.tolerance.filter(|n| !n.is_finite() || *n < 0.0) {
            return refuse("tolerance", &|_| {
                format!("is {tolerance}, but must be a finite number of 0 or more")
            });
        }
        if let Some(score) = self.score.filter(|score| !(-1.0..=1.0).contains(score)) {
            return refuse("score", &|_| {
                format!("is {score}, but must be from -1 to 1, such as 0.9")
            });
        }
        let factors = self.factors(best);
        if factors.is_empty() || factors.iter().any(|s| !s.is_finite() || *s <= 0.0) {
            return refuse("scale", &|_| {
                format!("is {}, but needs finite numbers above 0", self.scales)
            });
        }
        if let Some(factor) = factors.iter().find(|factor| factor.fract() != 0.0)
            && !self.has_scores(best)
        {
            return refuse("scale", &|spell| {
                let (score, similar) = (spell("score"), spell("similar"));
                format!(
                    "is {factor}, which is not whole, so it needs a score: add {score} or {similar}"
                )
            });
        }
        let limits = [
            ("tolerance", self.tolerance.is_some()),
            ("score", self.score.is_some()),
            ("mismatches", self.mismatches > 0),
        ];
        if let Some((limit, _)) = limits.iter().find(|limit| limit.1 && self.similar) {
            return refuse("similar", &|spell| {
                format!(
                    "has no number to tune, so it cannot go with {}",
                    spell(limit)
                )
            });
        }
        if self.score.is_some() && self.mismatches > 0 && self.tolerance.is_none() {
            return refuse("mismatches", &|spell| {
                let (score, tolerance) = (spell("score"), spell("tolerance"));
                format!("means nothing to {score}, unless {tolerance} says when pixels differ")
            });
        }
        if self.alpha == Alpha::Exact && (self.grey || self.similar) {
            return refuse(if self.grey { "grey" } else { "similar" }, &|spell| {
                format!(
                    "compares no alpha, so it cannot go with {} exact",
                    spell("alpha")
                )
            });
        }
        Ok(())
    }
}
