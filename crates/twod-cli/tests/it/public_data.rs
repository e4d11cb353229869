//! Searches of other people's files, whose answers are known. They need the data folder.

use std::fs;
use std::path::{Path, PathBuf};

use twod::{Grid, Region};
use twod_io::{Kind, Raster};
use twod_testkit::{Rng, data};

use crate::sandbox::Sandbox;

fn files(folder: &Path) -> Vec<PathBuf> {
    let mut files: Vec<_> = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    files.sort();
    assert!(!files.is_empty());
    files
}

#[test]
#[ignore = "needs the public data"]
fn pyscreeze_gives_its_expected_places() {
    let folder = data("pyscreeze");
    let (sandbox, table) = (
        Sandbox::new(),
        fs::read_to_string(folder.join("expected.tsv")).unwrap(),
    );
    assert!(table.lines().count() > 1);
    for line in table.lines().skip(1) {
        let fields: Vec<_> = line.split('\t').collect();
        sandbox.import(folder.join(fields[0]), "needle");
        sandbox.import(folder.join(fields[1]), "haystack");
        assert_eq!(
            sandbox.run("find -p needle haystack").places(),
            fields[2],
            "{line}"
        );
    }
}

#[test]
#[ignore = "needs the public data"]
fn the_desert_sheet_gives_back_its_map() {
    let folder = data("tiles/tiled");
    let sandbox = Sandbox::new();
    sandbox.import(folder.join("tmw_desert_spacing.png"), "sheet");
    sandbox.import(folder.join("desert.render.png"), "map");
    sandbox.import(folder.join("desert.ground.csv"), "ids.csv");
    let found = sandbox
        .run("find --sheet sheet --tile 32x32 --margin 1 --spacing 1 map")
        .matches();
    let ids = sandbox.raster("ids.csv").into_grid::<u64>();
    assert_eq!(ids.cells().len(), 1600);
    for (at, id) in ids.cells().iter().enumerate() {
        let line = format!("sheet#{} {} {} 32 32", id - 1, at % 40 * 32, at / 40 * 32);
        assert!(found.contains(&line), "{line}");
    }
}

/// Compares the search of `text` with that of its expansion, which must find something.
fn assert_like_expansion(sandbox: &Sandbox, options: &str) {
    let expected = sandbox
        .run(&format!("find {options} expanded.pbm"))
        .matches();
    assert!(!expected.is_empty());
    assert!(sandbox.run(&format!("find {options} text")).matches() == expected);
}

#[test]
#[ignore = "needs the public data"]
fn fax_pages_match_as_their_expansions_do() {
    let folder = data("fax");
    let (sandbox, mut rng) = (Sandbox::new(), Rng::with_seed(1));
    for file in files(&folder) {
        sandbox.import(file, "text");
        sandbox.run("decompress text -o expanded.pbm").succeeds();
        let page = sandbox.raster("expanded.pbm");
        let crops = std::iter::repeat_with(|| {
            page.crop(Region::new(rng.usize(..1700), rng.usize(..2300), 20, 16))
        });
        let is_varied = |crop: &Raster| {
            let cells = crop.view::<u8>();
            cells.row(0) != cells.row(15) && cells.row(8).windows(2).any(|pair| pair[0] != pair[1])
        };
        for (index, crop) in crops.filter(is_varied).take(6).enumerate() {
            sandbox.save_raster(&format!("p/{index}.pbm"), crop);
        }
        assert_like_expansion(&sandbox, "-p p");
        assert_like_expansion(&sandbox, "-p text");
    }
}

#[test]
#[ignore = "needs the public data"]
fn life_files_match_as_their_expansions_do() {
    let folder = data("life");
    let sandbox = Sandbox::new();
    let shapes = [
        ("block", "0000 0110 0110 0000"),
        ("glider", "00000 00100 00010 01110 00000"),
    ];
    for (name, rows) in shapes {
        let digits = Grid::from_rows(rows.split(' ').map(str::as_bytes)).unwrap();
        sandbox.save(
            &format!("p/{name}.rle"),
            Kind::State,
            digits.view().map(|digit| digit - b'0'),
        );
    }
    for file in files(&folder) {
        sandbox.import(file, "text");
        sandbox.run("decompress text -o expanded.pbm").succeeds();
        assert_like_expansion(&sandbox, "-p p --symmetries all");
    }
}
