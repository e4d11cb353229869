//! Searches of texts that are kept as runs: a huge Life field, fax pages, and ever shorter runs.

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use twod::{Builder, Dictionary, Engine, Grid, RunGrid};
use twod_benches::compressed::{
    MIXED_SIZES, glider, glider_field, inked_crops, random_runs, read_runs,
};
use twod_benches::peers::{Deadline, Peer};
use twod_benches::workloads::{Source, Workload};
use twod_compressed::RunDictionary;

use crate::check::{Basis, Bound, Check};
use crate::measure::{median, settled_time, timed, weighed};
use crate::show::{Table, bytes, number, seconds, times};

/// The result of `work` and its median time, once a first run has warmed it up.
fn measured<R>(mut work: impl FnMut() -> R) -> (R, f64) {
    let (result, first) = timed(&mut work);
    if first > 0.1 {
        return (result, first);
    }
    let (_, second) = timed(&mut work);
    (result, settled_time(second, 0.3, work))
}

/// 100,000 gliders in a million rows, searched for with a dead border.
pub(super) fn life(source: &Source) -> Result<Vec<Check>> {
    let field = |width| glider_field(source.seed, (width, 1_000_000), (250, 400), 200);
    let (fields, mut rows) = ([field(1_000_000)?, field(100_000_000)?], Vec::new());
    let mut table = Table::new([
        "Width",
        "Pattern",
        "Engine",
        "Search",
        "ns a run",
        "Peak heap, with the text",
    ]);
    let cases = [(0, 1), (1, 1), (0, 20), (0, 200)];
    for (engine, (field, border)) in [Engine::Auto, Engine::Linear]
        .into_iter()
        .flat_map(|engine| cases.map(|case| (engine, case)))
    {
        let (text, pattern) = (&fields[field], glider(border));
        let (dictionary, heap) = weighed(|| {
            let dictionary = Builder::new().engine(engine).build([&pattern])?;
            ensure!(
                dictionary
                    .search()
                    .find_iter_runs(text)
                    .fold(0, |count, _| count + 1)
                    == 100_000,
                "gliders were missed"
            );
            Ok(dictionary)
        });
        let dictionary = dictionary?;
        let (_, time) = measured(|| dictionary.search().count_runs(text));
        let peak = heap.peak + text.heap_bytes() as f64;
        table.push([
            number(text.width() as f64),
            format!("{0}x{0}", pattern.width()),
            format!("{engine:?}").to_lowercase(),
            seconds(time),
            number(1e9 * time / text.run_count() as f64),
            bytes(peak),
        ]);
        rows.push((time, peak));
    }
    println!(
        "Each text has {} runs.\n\n{table}",
        number(fields[0].run_count() as f64)
    );
    let ((time, peak), (wider, _)) = (rows[0], rows[1]);
    Ok(vec![
        Check::new(
            Basis::Counted,
            "life: peak heap in MB",
            peak / 1e6,
            Bound::AtMost(300.0),
        ),
        Check::new(Basis::Timed, "life: seconds", time, Bound::AtMost(2.0)),
        Check::new(
            Basis::Timed,
            "life: 100× wider over as it is",
            wider / time,
            Bound::AtMost(2.0),
        ),
    ])
}

/// One dictionary on one page, in seconds.
struct PageTimes {
    twod: f64,
    expanding: f64,
    peer: (Peer, f64),
}

impl PageTimes {
    fn measure(patterns: Vec<Grid<u8>>, page: &RunGrid<u8>) -> Result<Self> {
        let dictionary = Dictionary::new(&patterns)?;
        let (count, twod) = measured(|| dictionary.search().count_runs(page));
        // The peers expand into memory that is already theirs.
        let mut workload = Workload::exact(patterns, page.to_grid());
        let expand = |cells: &mut Grid<u8>| {
            (0..page.height()).for_each(|y| page.read(0, y, cells.row_mut(y)))
        };
        let (_, expanding) = measured(|| expand(&mut workload.text));
        let mut fastest: Option<(Peer, f64)> = None;
        for peer in Peer::ALL {
            let searcher = peer.build(&workload)?;
            let limit =
                std::time::Duration::from_secs_f64(fastest.map_or(60.0, |(_, time)| 2.0 * time));
            let (Ok(found), time) =
                measured(|| searcher.count(&workload.text, Deadline::after(limit)))
            else {
                continue;
            };
            ensure!(
                found == count,
                "twod finds {count} matches, and {peer} {found}"
            );
            fastest = fastest
                .filter(|&(_, best)| best < time)
                .or(Some((peer, time)));
        }
        Ok(Self {
            twod,
            expanding,
            peer: fastest.context("every peer was cut off")?,
        })
    }

    fn ratio(&self) -> f64 {
        (self.expanding + self.peer.1) / self.twod
    }
}

/// Crops of each page: one of each size by itself, and 1,000 together.
pub(super) fn fax(source: &Source) -> Result<Vec<Check>> {
    let pages = read_runs(&source.data.as_ref().context("it needs --data")?.join("fax"))?;
    let rng = &mut Rng::with_seed(source.seed);
    let mut table = Table::new([
        "Page",
        "Runs",
        "d",
        "twod",
        "Expanding",
        "Fastest peer",
        "Ratio",
        "Least ratio",
    ]);
    let mut ratios = Vec::new();
    for (name, page) in &pages {
        let alone = inked_crops(rng, page, &MIXED_SIZES, MIXED_SIZES.len())
            .into_iter()
            .map(|crop| vec![crop])
            .collect();
        for dictionaries in [alone, vec![inked_crops(rng, page, &MIXED_SIZES, 1000)]] {
            let patterns = dictionaries[0].len();
            let measure = |patterns| PageTimes::measure(patterns, page);
            let mut all = dictionaries
                .into_iter()
                .map(measure)
                .collect::<Result<Vec<_>>>()?;
            all.sort_by(|a, b| a.ratio().total_cmp(&b.ratio()));
            let middle = &all[all.len() / 2];
            table.push([
                name.clone(),
                number(page.run_count() as f64),
                number(patterns as f64),
                seconds(middle.twod),
                seconds(middle.expanding),
                format!("{} {}", middle.peer.0, seconds(middle.peer.1)),
                times(middle.ratio()),
                times(all[0].ratio()),
            ]);
            ratios.extend(all.iter().filter(|_| patterns == 1).map(PageTimes::ratio));
        }
    }
    println!("A row with d = 1 shows the median of five crops.\n\n{table}");
    let least = ratios.iter().copied().fold(f64::INFINITY, f64::min);
    let check = |what, ratio| {
        Check::new(
            Basis::Timed,
            format!("fax, one pattern: over expanding and the fastest peer, {what}"),
            ratio,
            Bound::AtLeast(3.0),
        )
    };
    Ok(vec![
        check("median", median(&ratios)),
        check("least", least),
    ])
}

/// The front door's choice between runs and decoded rows, as runs get shorter.
pub(super) fn short_runs(source: &Source) -> Result<Vec<Check>> {
    let rng = &mut Rng::with_seed(source.seed);
    let mut table = Table::new(["Mean run", "d", "Over runs", "Over decoded rows", "Chosen"]);
    let mut worst = 1.0_f64;
    for mean_len in [2, 4, 8, 16, 64] {
        let text = RunGrid::from_view(random_runs(rng, 2048, mean_len).view())?;
        for count in [1, 30, 1000] {
            let patterns = inked_crops(rng, &text, &MIXED_SIZES, count);
            let as_runs = patterns
                .iter()
                .map(|pattern| RunGrid::from_view(pattern.view()));
            let over_runs = RunDictionary::new(as_runs.collect::<Result<Vec<_>, _>>()?)?;
            let dictionary = Dictionary::new(&patterns)?;
            let (found, runs) = measured(|| over_runs.count(&text));
            let (decoded_found, decoded) = measured(|| count_decoded(&dictionary, &text));
            ensure!(
                found == decoded_found?,
                "runs and decoded rows give different counts"
            );
            let decodes = dictionary.search().find_iter_runs(&text).decodes_rows();
            let (chosen, time) = if decodes {
                ("decoded rows", decoded)
            } else {
                ("runs", runs)
            };
            worst = worst.max(time / runs.min(decoded));
            table.push([
                mean_len.to_string(),
                number(count as f64),
                seconds(runs),
                seconds(decoded),
                chosen.to_owned(),
            ]);
        }
    }
    println!("{table}");
    Ok(vec![Check::new(
        Basis::Timed,
        "short runs: the way chosen over the faster, at worst",
        worst,
        Bound::AtMost(2.0),
    )])
}

fn count_decoded(dictionary: &Dictionary<u8>, text: &RunGrid<u8>) -> Result<u64> {
    let (mut scanner, mut row, mut count) =
        (dictionary.scanner(text.width()), vec![0; text.width()], 0);
    for y in 0..text.height() {
        text.read(0, y, &mut row);
        count += scanner.push_row(&row)?.count();
    }
    Ok((count + scanner.finish().count()) as u64)
}
