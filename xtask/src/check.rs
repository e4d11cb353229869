//! A measured figure beside the bound that it should keep.

use crate::show::{Table, number};

/// What a figure rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Basis {
    /// Operations or bytes, which a busy machine does not change.
    Counted,
    Timed,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Bound {
    AtMost(f64),
    AtLeast(f64),
}

#[derive(Clone, Debug)]
pub(crate) struct Check {
    pub(crate) what: String,
    pub(crate) basis: Basis,
    pub(crate) figure: f64,
    pub(crate) bound: Bound,
    /// Set for a bound of the papers that the code is documented to miss. It ends a verdict's
    /// sentence, and a miss does not fail the command.
    pub(crate) departure: Option<&'static str>,
}

impl Check {
    pub(crate) fn new(basis: Basis, what: impl Into<String>, figure: f64, bound: Bound) -> Self {
        let what = what.into();
        Self {
            what,
            basis,
            figure,
            bound,
            departure: None,
        }
    }

    /// The same check as a known departure, where `missed` says what a miss means.
    pub(crate) fn departing(self, missed: &'static str) -> Self {
        let departure = Some(missed);
        Self { departure, ..self }
    }

    /// A figure that is not a number keeps no bound.
    pub(crate) fn is_met(&self) -> bool {
        match self.bound {
            Bound::AtMost(most) => self.figure <= most,
            Bound::AtLeast(least) => self.figure >= least,
        }
    }
}

pub(crate) fn table(checks: &[Check]) -> Table<4> {
    let mut table = Table::new(["Figure", "Measured", "Bound", "Met"]);
    for check in checks {
        let bound = match check.bound {
            Bound::AtMost(most) => format!("≤ {}", number(most)),
            Bound::AtLeast(least) => format!("≥ {}", number(least)),
        };
        let met = match (check.is_met(), check.departure) {
            (true, _) => "yes",
            (false, None) => "**no**",
            (false, Some(_)) => "**no**: a departure",
        };
        table.push([
            check.what.clone(),
            number(check.figure),
            bound,
            met.to_owned(),
        ]);
    }
    table
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bounds_can_be_missed() {
        let is_met = |figure, bound| Check::new(Basis::Counted, "", figure, bound).is_met();
        assert!(is_met(2.0, Bound::AtMost(2.0)) && is_met(2.0, Bound::AtLeast(2.0)));
        assert!(!is_met(2.1, Bound::AtMost(2.0)) && !is_met(1.9, Bound::AtLeast(2.0)));
        assert!(!is_met(f64::NAN, Bound::AtMost(2.0)) && !is_met(f64::NAN, Bound::AtLeast(2.0)));
    }
}
