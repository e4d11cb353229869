//! Searches by score, and for similar things, beside OpenCV's `matchTemplate`.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use serde_json::Value;
use twod_benches::workloads::{Name, Source, WEB_PAGE_SHOT, photographs, random_crop, web_page};
use twod_image::{Found, ImageDictionary};

use super::opencv::{Job, OpenCv, Outcome};
use super::pictures::{Rgb, build, load_colour};
use crate::check::{Basis, Bound, Check};
use crate::measure::median_time;
use crate::project::{self, elements};
use crate::show::{self, Table};

const THRESHOLD: f32 = 0.9;
const SCREEN_PATTERNS: usize = 100;

/// OpenCV searches only this many patterns of `screen`, three of each size. Its time depends on the
/// sizes alone.
const SCREEN_SAMPLE: usize = 15;

const PHOTO_SIDES: [usize; 6] = [8, 32, 100, 250, 400, 500];
const PHOTO_THRESHOLDS: [f32; 3] = [0.5, 0.7, 0.9];

/// The most rounds of each of the many cases on photographs.
const PHOTO_ROUNDS: u32 = 5;

/// What the rows have in common.
pub(super) struct Scores<'a> {
    pub(super) source: &'a Source,
    pub(super) opencv: OpenCv,
    pub(super) rounds: u32,
}

/// One text and its patterns.
struct Case<'a> {
    text: &'a Rgb,
    patterns: &'a [Rgb],
    /// How many of the patterns OpenCV searches.
    sample: usize,
    grey: bool,
    thresholds: &'a [f32],
    rounds: u32,
}

impl Scores<'_> {
    /// twod's time at each threshold, with its build, and OpenCV's outcome.
    fn compare(&self, case: &Case<'_>) -> Result<(Vec<f64>, Outcome)> {
        let (mut times, mut answers) = (Vec::new(), Vec::new());
        for &threshold in case.thresholds {
            let dictionary = || {
                build(
                    ImageDictionary::builder().score(threshold).grey(case.grey),
                    case.patterns,
                )
            };
            let matches = dictionary()?.find(case.text.image())?;
            let (count, seconds) =
                median_time(case.rounds, || Ok(dictionary()?.count(case.text.image())?))?;
            ensure!(
                count == matches.len() as u64,
                "twod counts {count} matches, and lists {}",
                matches.len()
            );
            times.push(seconds);
            answers.push((threshold, matches));
        }
        let job = Job {
            text: case.text,
            patterns: &case.patterns[..case.sample],
            grey: case.grey,
            answers: &answers,
            rounds: if case.sample == 1 { case.rounds } else { 1 },
        };
        Ok((times, self.opencv.run(&job)?))
    }

    fn print_agreement(&self, agreed: u64, rounded: u64) {
        println!(
            "OpenCV {} agrees on {} matches. At {} more places its rounding, or a score at the threshold, parts them.\n",
            self.opencv.version,
            show::number(agreed as f64),
            show::number(rounded as f64)
        );
    }

    /// The first patterns of `screen`, or that of `screen-1`.
    pub(super) fn screen(
        &self,
        row: &str,
        name: Name,
        grey: bool,
        least_ratio: f64,
    ) -> Result<Vec<Check>> {
        let mut workload = load_colour(self.source, name)?;
        workload.patterns.truncate(SCREEN_PATTERNS);
        let (patterns, text) = (&Rgb::all(&workload.patterns), &Rgb::new(&workload.text));
        let sample = patterns.len().min(SCREEN_SAMPLE);
        let case = Case {
            text,
            patterns,
            sample,
            grey,
            thresholds: &[THRESHOLD],
            rounds: self.rounds,
        };
        let (times, outcome) = self.compare(&case)?;
        let peer = outcome.seconds(patterns.len());
        let mut table = Table::new(["Patterns", "twod, with its build", "OpenCV"]);
        table.push([
            patterns.len().to_string(),
            show::seconds(times[0]),
            show::seconds(peer),
        ]);
        println!("{table}");
        if sample < patterns.len() {
            println!(
                "OpenCV searched the first {sample} patterns, and its time is scaled up from theirs."
            );
        }
        self.print_agreement(outcome.agreed, outcome.rounded);
        let what = format!("{row}: speed over OpenCV");
        Ok(vec![Check::new(
            Basis::Timed,
            what,
            peer / times[0],
            Bound::AtLeast(least_ratio),
        )])
    }

    /// One crop at a time of each photograph, in many sizes and at low thresholds too.
    pub(super) fn photos(&self) -> Result<Vec<Check>> {
        let rng = &mut Rng::with_seed(self.source.seed);
        let mut table = Table::new([
            "Photograph",
            "Pattern",
            "OpenCV",
            "twod at 0.5",
            "0.7",
            "0.9",
            "Least ratio",
        ]);
        let (mut least, mut agreed, mut rounded) = (f64::INFINITY, 0, 0);
        for (name, photo) in photographs(self.source.data_folder()?)? {
            let text = &Rgb::new(&photo);
            for side in PHOTO_SIDES
                .into_iter()
                .filter(|&side| side <= text.width.min(text.height))
            {
                // A flat crop has no correlation, and OpenCV gives it 1 everywhere.
                let mut crops =
                    std::iter::repeat_with(|| Rgb::new(&random_crop(rng, &photo, side, side)));
                let crop = crops.find(|crop| {
                    crop.bytes
                        .chunks(3)
                        .any(|pixel| pixel[1].abs_diff(crop.bytes[1]) > 8)
                });
                let patterns = crop.as_slice();
                for grey in [false, true] {
                    let rounds = self.rounds.min(PHOTO_ROUNDS);
                    let case = Case {
                        text,
                        patterns,
                        sample: 1,
                        grey,
                        thresholds: &PHOTO_THRESHOLDS,
                        rounds,
                    };
                    let (times, outcome) = self.compare(&case)?;
                    let ratio = outcome.seconds(1) / times.iter().copied().fold(0.0, f64::max);
                    table.push([
                        format!("{name}, {}x{}", text.width, text.height),
                        format!("{side}², {}", if grey { "grey" } else { "colour" }),
                        show::seconds(outcome.seconds(1)),
                        show::seconds(times[0]),
                        show::seconds(times[1]),
                        show::seconds(times[2]),
                        show::times(ratio),
                    ]);
                    (least, agreed, rounded) = (
                        least.min(ratio),
                        agreed + outcome.agreed,
                        rounded + outcome.rounded,
                    );
                }
            }
        }
        println!("{table}");
        self.print_agreement(agreed, rounded);
        Ok(vec![Check::new(
            Basis::Timed,
            "score-photos: least speed over OpenCV",
            least,
            Bound::AtLeast(1.0),
        )])
    }

    /// The crops of a web page. Its layout judges the search for similar things, as OpenCV cannot.
    pub(super) fn similar(&self) -> Result<Vec<Check>> {
        let data = self.source.data_folder()?;
        let (workload, names) = web_page(data)?;
        let (patterns, text) = (&Rgb::all(&workload.patterns), &Rgb::new(&workload.text));
        let search =
            || Ok(build(ImageDictionary::builder().similar(true), patterns)?.find(text.image())?);
        let (matches, seconds) = median_time(self.rounds, search)?;
        let case = Case {
            text,
            patterns,
            sample: patterns.len(),
            grey: false,
            thresholds: &[THRESHOLD],
            rounds: self.rounds,
        };
        let (score_times, outcome) = self.compare(&case)?;
        let peer = outcome.seconds(patterns.len());

        let targets = read_targets(data, &names)?;
        let found = targets
            .iter()
            .filter(|target| matches.iter().any(|found| target.holds(found)))
            .count();
        let false_boxes = matches.len().saturating_sub(found);
        let mut table = Table::new([
            "Patterns",
            "Similar",
            "Score 0.9",
            "OpenCV",
            "Targets found",
            "False boxes",
        ]);
        table.push([
            patterns.len().to_string(),
            show::seconds(seconds),
            show::seconds(score_times[0]),
            show::seconds(peer),
            format!("{found} of {}", targets.len()),
            false_boxes.to_string(),
        ]);
        println!("{table}");
        self.print_agreement(outcome.agreed, outcome.rounded);
        Ok(vec![
            Check::new(
                Basis::Timed,
                "similar: speed over OpenCV",
                peer / seconds,
                Bound::AtLeast(20.0),
            ),
            Check::new(
                Basis::Counted,
                "similar: targets found, %",
                100.0 * found as f64 / targets.len() as f64,
                Bound::AtLeast(98.0),
            ),
            Check::new(
                Basis::Counted,
                "similar: false boxes",
                false_boxes as f64,
                Bound::AtMost(3.0),
            ),
        ])
    }
}

/// Where the page's layout puts a crop.
struct Target {
    pattern: usize,
    /// Left, top, width and height.
    rectangle: [f64; 4],
}

impl Target {
    /// Whether a match of this pattern has its centre in the target.
    fn holds(&self, found: &Found) -> bool {
        let [left, top, width, height] = self.rectangle;
        let centre = |start: usize, len: usize| start as f64 + len as f64 / 2.0;
        found.pattern().index() == self.pattern
            && (left..left + width).contains(&centre(found.x(), found.width()))
            && (top..top + height).contains(&centre(found.y(), found.height()))
    }
}

fn read_targets(data: &Path, names: &[String]) -> Result<Vec<Target>> {
    let path = data.join("gui/truth.json");
    let truth: Value = serde_json::from_str(&project::read(&path)?)?;
    let shot = elements(&truth["screenshots"])
        .iter()
        .find(|shot| shot["file"] == WEB_PAGE_SHOT);
    let shot = shot.with_context(|| format!("{} does not list {WEB_PAGE_SHOT}", path.display()))?;
    let mut targets = Vec::new();
    for (pattern, name) in names.iter().enumerate() {
        for rectangle in elements(&shot["needles"][format!("crop/{name}")]) {
            targets.push(Target {
                pattern,
                rectangle: serde_json::from_value(rectangle.clone())?,
            });
        }
    }
    Ok(targets)
}
