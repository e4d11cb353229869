//! What an experiment measures, and what follows from it.

use std::fmt::Write;

use crate::check::{Basis, Bound, Check};

/// The steepest power of x that passes as flat. Counts are exact: this allows them 2× over two
/// orders of magnitude. Times also follow the caches, and are allowed 4×.
const FLAT_COUNT: f64 = 0.15;
const FLAT_TIME: f64 = 0.3;

/// One line of a plot, in order of x.
#[derive(Clone, Debug)]
pub(super) struct Series {
    pub(super) name: String,
    pub(super) points: Vec<(f64, f64)>,
    /// Whether it is there for comparison, and no part of the claim.
    pub(super) is_reference: bool,
}

impl Series {
    /// The k of the curve y = c·x^k that fits best on logarithmic axes, to two decimals. It is not a
    /// number unless there are two values of x and all figures are positive.
    pub(super) fn exponent(&self) -> f64 {
        let logs = || self.points.iter().map(|&(x, y)| (x.ln(), y.ln()));
        let mean_x = logs().map(|(x, _)| x).sum::<f64>() / self.points.len() as f64;
        let covariance: f64 = logs().map(|(x, y)| (x - mean_x) * y).sum();
        let variance: f64 = logs().map(|(x, _)| (x - mean_x).powi(2)).sum();
        // Adding zero turns -0 into 0.
        (100.0 * covariance / variance).round() / 100.0 + 0.0
    }

    /// The largest y over the smallest.
    pub(super) fn spread(&self) -> f64 {
        self.highest() / self.values().fold(f64::NAN, f64::min)
    }

    pub(super) fn highest(&self) -> f64 {
        self.values().fold(f64::NAN, f64::max)
    }

    pub(super) fn values(&self) -> impl Iterator<Item = f64> {
        self.points.iter().map(|&(_, y)| y)
    }
}

/// One plot.
#[derive(Clone, Debug)]
pub(super) struct Panel {
    pub(super) title: String,
    pub(super) x_label: &'static str,
    pub(super) y_label: &'static str,
    pub(super) basis: Basis,
    pub(super) series: Vec<Series>,
}

impl Panel {
    pub(super) fn new(
        basis: Basis,
        title: impl Into<String>,
        x_label: &'static str,
        y_label: &'static str,
    ) -> Self {
        Self {
            title: title.into(),
            x_label,
            y_label,
            basis,
            series: Vec::new(),
        }
    }

    pub(super) fn add(&mut self, name: &str, x: f64, y: f64) {
        self.add_point(name, false, (x, y));
    }

    pub(super) fn add_reference(&mut self, name: &str, x: f64, y: f64) {
        self.add_point(name, true, (x, y));
    }

    fn add_point(&mut self, name: &str, is_reference: bool, point: (f64, f64)) {
        match self.series.iter_mut().find(|series| series.name == name) {
            Some(series) => series.points.push(point),
            None => self.series.push(Series {
                name: name.to_owned(),
                points: vec![point],
                is_reference,
            }),
        }
    }

    /// Panics if no series has that name.
    pub(super) fn line(&self, name: &str) -> &Series {
        let series = self.series.iter().find(|series| series.name == name);
        series.unwrap_or_else(|| panic!("{} has no series {name}", self.title))
    }

    /// The panel with one of its series, to be judged apart from the others.
    pub(super) fn only(&self, name: &str) -> Self {
        Self {
            series: vec![self.line(name).clone()],
            ..self.clone()
        }
    }

    /// Checks that `figure` is at most `most` for each series of the claim, and names the worst.
    pub(super) fn check_each(
        &self,
        what: &str,
        figure: impl Fn(&Series) -> f64,
        most: f64,
    ) -> Check {
        let claimed = self.series.iter().filter(|series| !series.is_reference);
        let figures = claimed.map(|series| (series.name.as_str(), figure(series)));
        let rank = |figure: f64| {
            if figure.is_nan() {
                f64::INFINITY
            } else {
                figure
            }
        };
        let worst = figures.max_by(|a, b| rank(a.1).total_cmp(&rank(b.1)));
        let (name, figure) = worst.unwrap_or(("no data", f64::NAN));
        Check::new(
            self.basis,
            format!("{}: {what} ({name})", self.title),
            figure,
            Bound::AtMost(most),
        )
    }

    /// Checks that no series of the claim grows with x.
    pub(super) fn check_flat(&self) -> Check {
        let most = match self.basis {
            Basis::Counted => FLAT_COUNT,
            Basis::Timed => FLAT_TIME,
        };
        self.check_each(
            &format!("exponent of {}", self.y_label),
            Series::exponent,
            most,
        )
    }
}

/// The outcome of an experiment.
#[derive(Debug)]
pub(super) struct Findings {
    /// In rows of `columns`.
    pub(super) panels: Vec<Panel>,
    pub(super) columns: usize,
    pub(super) checks: Vec<Check>,
}

impl Findings {
    /// The claim that nothing in any of the panels grows.
    pub(super) fn all_flat(panels: Vec<Panel>, columns: usize) -> Self {
        let checks = panels.iter().map(Panel::check_flat).collect();
        Self {
            panels,
            columns,
            checks,
        }
    }

    /// Whether the checks of `basis` are met, known departures aside.
    pub(super) fn holds(&self, basis: Basis) -> bool {
        let mut checks = self.checks.iter().filter(|check| check.basis == basis);
        checks.all(|check| check.is_met() || check.departure.is_some())
    }

    /// What the checks show, and no more: it says so if nothing was timed, and names each departure.
    pub(super) fn verdict(&self) -> String {
        let is_timed = self.checks.iter().any(|check| check.basis == Basis::Timed);
        let verdict = match (self.holds(Basis::Counted), self.holds(Basis::Timed)) {
            (true, true) if is_timed => "holds",
            (true, true) => "holds for the counts",
            (true, false) => "holds for the counts, but not for the times",
            (false, _) => return "does not hold".to_owned(),
        };
        let missed = self.checks.iter().filter(|check| !check.is_met());
        let mut departures: Vec<_> = missed.filter_map(|check| check.departure).collect();
        departures.dedup();
        match departures[..] {
            [] => verdict.to_owned(),
            _ => format!(
                "holds only in part: {}. The rest {verdict}",
                departures.join(", and ")
            ),
        }
    }

    /// One line a point. No label holds a quotation mark.
    pub(super) fn csv(&self) -> String {
        let mut csv = String::from("panel,series,x_label,x,y_label,y\n");
        for Panel {
            title,
            x_label,
            y_label,
            series,
            ..
        } in &self.panels
        {
            for Series { name, points, .. } in series {
                for &(x, y) in points {
                    // Seven digits are plenty for a measurement, but a size is exact.
                    let y = y as f32;
                    writeln!(csv, r#""{title}","{name}","{x_label}",{x},"{y_label}",{y}"#)
                        .expect("a string takes any text");
                }
            }
        }
        csv
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn panel(basis: Basis, curve: fn(f64) -> f64) -> Panel {
        let mut panel = Panel::new(basis, "", "", "");
        for x in [10.0, 100.0, 1000.0] {
            panel.add("level", x, 3.0);
            panel.add("tried", x, curve(x));
            panel.add_reference("steep", x, x * x);
        }
        panel
    }

    #[test]
    fn exponents_are_recovered() {
        let panel = panel(Basis::Counted, |x| 7.0 * x.sqrt());
        let exponents = ["level", "tried", "steep"].map(|name| panel.line(name).exponent());
        assert_eq!(exponents, [0.0, 0.5, 2.0]);
    }

    #[test]
    fn the_verdict_follows_the_data() {
        let verdict = |basis, curve| Findings::all_flat(vec![panel(basis, curve)], 1).verdict();
        assert_eq!(verdict(Basis::Timed, |x| 1.0 / x), "holds");
        assert_eq!(verdict(Basis::Counted, |x| 1.0 / x), "holds for the counts");
        assert_eq!(verdict(Basis::Counted, f64::sqrt), "does not hold");
        assert_eq!(
            verdict(Basis::Timed, f64::sqrt),
            "holds for the counts, but not for the times"
        );
    }

    #[test]
    fn a_missed_departure_is_in_the_verdict_and_fails_nothing() {
        for (curve, verdict) in [
            (
                f64::sqrt as fn(f64) -> f64,
                "holds only in part: it grows. The rest holds for the counts",
            ),
            (f64::recip, "holds for the counts"),
        ] {
            let mut findings = Findings::all_flat(Vec::new(), 1);
            let check = panel(Basis::Counted, curve).check_flat();
            findings.checks.push(check.departing("it grows"));
            assert!(findings.holds(Basis::Counted));
            assert_eq!(findings.verdict(), verdict);
        }
    }

    #[test]
    fn a_counter_that_never_counts_is_not_flat() {
        assert!(!panel(Basis::Counted, |_| 0.0).check_flat().is_met());
    }
}
