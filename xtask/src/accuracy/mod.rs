//! Scores the similar search on screenshots whose targets are known. `docs/similar.md` has the method.

mod site;

use std::path::PathBuf;

use anyhow::Result;
use twod_image::{Builder, ImageDictionary};

use crate::show::Table;
use site::{Object, Screenshot, Site, Verdict};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// Folders that each hold a `truth.json`, its screenshots, and its patterns under `needles`.
    #[arg(required = true, value_name = "DIR")]
    sites: Vec<PathBuf>,
    /// List each missed target and each false box.
    #[arg(long)]
    list: bool,
}

#[derive(Clone, Copy, Debug)]
enum Method {
    Exact,
    GivenScale,
    AutoScale,
}

impl Method {
    fn builder(self, scale: f32) -> Builder {
        let builder = ImageDictionary::builder();
        match self {
            Self::Exact => builder,
            Self::GivenScale => builder.similar(true).scales([scale]),
            Self::AutoScale => builder.similar(true).auto_scale(),
        }
    }
}

/// A row of the table.
#[derive(Clone, Copy, Debug)]
struct Trial {
    title: &'static str,
    /// The folder under `needles`.
    patterns: &'static str,
    method: Method,
    /// Whether it takes the screenshots of the dark theme, or all the others.
    dark: bool,
}

const fn trial(title: &'static str, patterns: &'static str, method: Method, dark: bool) -> Trial {
    Trial {
        title,
        patterns,
        method,
        dark,
    }
}

const TRIALS: [Trial; 6] = [
    trial("crops, exact search", "crop", Method::Exact, false),
    trial("crops", "crop", Method::GivenScale, false),
    trial("crops, auto scale", "crop", Method::AutoScale, false),
    trial("assets", "asset", Method::GivenScale, false),
    trial("assets, dark theme", "asset", Method::GivenScale, true),
    trial("crops, dark theme", "crop", Method::GivenScale, true),
];

impl Trial {
    fn judge(&self, site: &Site, shot: &Screenshot) -> Result<Verdict> {
        let mut targets = shot.targets.clone();
        targets.retain(|target| target.pattern.starts_with(self.patterns));
        let needles = site.folder.join("needles");
        let dictionary = self
            .method
            .builder(shot.scale as f32)
            .folder(needles.join(self.patterns))?
            .build()?;
        let found = dictionary.find(site.folder.join(&shot.file).as_path())?;
        let boxes = found.iter().map(|found| {
            let name = PathBuf::from(found.name().to_string_lossy().as_ref());
            let pattern = PathBuf::from(self.patterns).join(name.file_name().unwrap_or_default());
            Object::new(
                pattern,
                [found.x(), found.y(), found.width(), found.height()].map(|side| side as f64),
            )
        });
        Ok(Verdict::new(targets, boxes, shot.scale))
    }
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let sites: Vec<Site> = args
        .sites
        .iter()
        .map(|folder| Site::read(folder))
        .collect::<Result<_>>()?;
    let mut table = Table::new(["Site", "Search", "Targets", "Found", "Share", "False boxes"]);
    for site in &sites {
        for trial in TRIALS {
            let (mut found, mut missed, mut false_boxes) = (0, 0, 0);
            for shot in site
                .screenshots
                .iter()
                .filter(|shot| shot.is_dark == trial.dark)
            {
                let verdict = trial.judge(site, shot)?;
                found += verdict.found;
                missed += verdict.missed.len();
                false_boxes += verdict.false_boxes.len();
                if args.list {
                    let place = format!("{}: {}: {}", site.name(), trial.title, shot.file);
                    verdict
                        .missed
                        .iter()
                        .for_each(|target| println!("{place}: missed {target}"));
                    verdict
                        .false_boxes
                        .iter()
                        .for_each(|wrong| println!("{place}: false {wrong}"));
                }
            }
            let targets = found + missed;
            table.push([
                site.name(),
                trial.title.to_owned(),
                targets.to_string(),
                found.to_string(),
                format!("{:.1}%", 100.0 * found as f64 / targets.max(1) as f64),
                false_boxes.to_string(),
            ]);
        }
    }
    print!("{table}");
    Ok(())
}
