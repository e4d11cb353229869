//! Files whose fields say what their cells are, as the program writes them.

use twod::saved::{ErrorKind, Loader, Masking, SavedDictionary, SavedPattern};
use twod::{Builder, Grid, Lz78Grid, Match, Pattern, PatternId, RunGrid, Symbol, Symmetries};
use twod_io::{Alpha, Kind, Raster, Wildcard};
use twod_testkit::{Rng, Texture, crop};

use crate::judge::{assert_finds, matches_of};

const OPAQUE: u32 = 0xff00_0000;
const MAGENTA: u32 = 0xffff_00ff;

fn stored<T: Symbol>(kind: Kind, cells: Grid<T>) -> SavedPattern {
    SavedPattern::from_raster(&Raster::new(kind, cells), None).unwrap()
}

fn row<T: Symbol, const N: usize>(cells: [T; N]) -> Grid<T> {
    Grid::from_rows([cells]).unwrap()
}

fn file(
    fields: &[(&str, &str)],
    patterns: impl IntoIterator<Item = SavedPattern>,
) -> SavedDictionary {
    let mut saved = SavedDictionary::new(Builder::new());
    fields
        .iter()
        .for_each(|&(key, value)| saved.fields_mut().insert(key, value));
    patterns
        .into_iter()
        .for_each(|pattern| _ = saved.insert(pattern));
    saved
}

fn reread(saved: &SavedDictionary) -> SavedDictionary {
    let mut bytes = Vec::new();
    saved.write(&mut bytes).unwrap();
    Loader::new().read(&bytes[..]).unwrap()
}

fn refusal<T: Symbol>(saved: &SavedDictionary, kind: ErrorKind) -> String {
    let error = reread(saved).to_dictionary::<T>().unwrap_err();
    assert_eq!(
        (error.kind(), saved.to_dynamic::<T>().unwrap_err().kind()),
        (kind, kind)
    );
    error.to_string()
}

#[test]
fn grey_and_colour_patterns_find_what_their_fields_say() {
    let mut only_by_the_fields = 0;
    for seed in 0..30 {
        let rng = &mut Rng::with_seed(seed);
        let word = ["mask", "exact", "ignore"][seed as usize % 3];
        let compared = |pixel: u32| match word {
            "exact" if pixel & OPAQUE == 0 => 0,
            "exact" => pixel,
            _ => pixel | OPAQUE,
        };
        // A wide text is rewritten in several strips.
        let (width, height) = if seed == 0 { (9000, 40) } else { (20, 20) };
        let pixels = [0xff07_0707, 0x8007_0707, 0x0007_0707, 0x0001_0203, MAGENTA];
        let text = Texture::Patchwork.grid(rng, &pixels, width, height);
        let colour = [2, 3]
            .map(|side| crop(rng, text.view(), side, 3).into_cells())
            .map(|mut cells| {
                cells[0] = pixels[0];
                let width = cells.len() / 3;
                Grid::new(cells, width, 3).unwrap()
            });
        let fields = [("alpha", word), ("wildcard", "#ff00ff")];
        let grey = stored(Kind::Grey8, row([7u8, 7]));
        let saved = file(&fields, [grey, stored(Kind::Rgba8, colour[0].clone())]);

        let seen = text.view().map(compared);
        let patterns = [row([pixels[0]; 2]), colour[0].clone(), colour[1].clone()];
        let mut all: Vec<Match> = Vec::new();
        for (id, cells) in (0..).map(PatternId::new).zip(&patterns) {
            let is_fixed = |pixel| pixel != MAGENTA && (word != "mask" || pixel >= OPAQUE);
            let (cells, fixed) = (cells.view().map(compared), cells.view().map(is_fixed));
            all.extend(matches_of(
                id,
                (&cells, Some(&fixed)),
                (0, Symmetries::None),
                seen.view(),
            ));
        }
        all.sort_unstable();
        let of_file: Vec<_> = all
            .iter()
            .copied()
            .filter(|found| found.pattern().index() < 2)
            .collect();
        let is_raw = |found: &&Match| {
            text.view().crop(found.region()) == patterns[found.pattern().index()].view()
        };
        only_by_the_fields += of_file.len() - of_file.iter().filter(is_raw).count();

        let (context, loaded) = (format!("seed {seed}"), saved.to_dictionary().unwrap());
        assert_finds(loaded.search(), text.view(), &of_file, &context);
        let again = reread(&SavedDictionary::from(&loaded));
        assert_eq!(again.masking().unwrap(), saved.masking().unwrap());
        let mut dynamic = again.to_dynamic().unwrap();
        dynamic.insert(&colour[1]).unwrap();
        assert_finds(dynamic.search(), text.view(), &all, &context);
        let last = SavedDictionary::from(&dynamic).to_dictionary().unwrap();
        assert!(last.find_iter(text.view()).eq(all));
    }
    assert!(only_by_the_fields > 100);
}

#[test]
fn compressed_texts_are_decoded_only_if_their_alpha_needs_it() {
    let saved = file(&[("alpha", "mask")], [stored(Kind::Grey8, row([7u8; 4]))]);
    let dictionary = saved.to_dictionary::<u32>().unwrap();
    for (pixel, is_decoded) in [(0xff07_0707, false), (0x8007_0707, true)] {
        let text = Grid::from_fn(1000, 2, |_, _| pixel);
        let runs = RunGrid::from_view(text.view()).unwrap();
        let phrases = Lz78Grid::from_view(text.view()).unwrap();
        let search = dictionary.search();
        for matches in [
            search.find_iter_runs(&runs),
            search.find_iter_lz78(&phrases),
        ] {
            assert_eq!(
                (matches.decodes_rows(), matches.count()),
                (is_decoded, 2 * 997)
            );
        }
    }
}

#[test]
fn the_rules_outlast_a_compaction() {
    let mut dictionary = file(&[("alpha", "ignore")], [])
        .to_dynamic::<u32>()
        .unwrap();
    let patterns: Vec<_> = (0..200).map(|value| row([value])).collect();
    let ids = dictionary.insert_many(&patterns).unwrap();
    ids[1..]
        .iter()
        .for_each(|&id| assert!(dictionary.remove(id)));
    assert_eq!(dictionary.count(row([0, OPAQUE, 1]).view()), 2);
    let too_small = Grid::from_rows([[true]]).unwrap();
    assert!(
        dictionary
            .insert(Pattern::masked(row([1, 2]).view(), too_small.view()))
            .is_err()
    );
}

#[test]
fn every_wildcard_is_stored_and_only_a_second_is_required() {
    let letters = row(['a', '?', '\u{1f}', '*'].map(u32::from));
    let mut saved = file(&[], [stored(Kind::Character, letters)]);
    for (count, found) in [(3, 1), (1, 0)] {
        let wildcards = ['?', '\u{1f}', '*'].map(Wildcard::Character)[..count].to_vec();
        let masking = Masking {
            alpha: Alpha::Exact,
            wildcards,
        };
        saved.set_masking(&masking);
        assert_eq!(reread(&saved).masking().unwrap(), masking);
        assert_eq!(saved.required_fields().iter().len(), found);
        let dictionary = reread(&saved).to_dictionary().unwrap();
        assert_eq!(
            dictionary.count(row(b"abcd".map(u32::from)).view()),
            found as u64
        );
    }
}

#[test]
fn a_wildcard_hides_no_more_after_a_change_of_kind_and_a_save() {
    let patterns = [
        stored(Kind::Grey8, row([5u8, 6])),
        stored(Kind::Integer, row([5u64, 6])),
    ];
    let loaded = file(&[("wildcard", "05")], patterns)
        .to_dictionary::<u64>()
        .unwrap();
    let again = SavedDictionary::from(&loaded)
        .to_dictionary::<u64>()
        .unwrap();
    for dictionary in [loaded, again] {
        assert_eq!(dictionary.count(row([5, 6, 9, 6]).view()), 3);
    }
}

#[test]
fn plain_files_and_an_applications_own_fields_are_plain_integers() {
    let mut tagged = SavedPattern::new(&row([1u32, 2])).unwrap();
    let plain = file(&[("alpha", "0.5")], [tagged.clone()]);
    tagged.fields_mut().insert("kind", "enemy");
    for saved in [plain, file(&[], [tagged])] {
        let dictionary = saved.to_dictionary::<u32>().unwrap();
        assert_eq!(dictionary.count(row([1, 2, OPAQUE | 1, 2]).view()), 1);
        assert_eq!(SavedDictionary::from(&dictionary).fields().iter().len(), 0);
    }
}

#[test]
fn what_has_no_one_meaning_is_refused() {
    let mask = [("alpha", "mask")];
    let grey = || stored(Kind::Grey8, row([0u8, 255]));
    let red = || stored(Kind::Rgba8, row([OPAQUE | 0xff]));
    let unusable = ErrorKind::Unusable;

    let mixed = file(&mask, [red(), stored(Kind::Character, row([97u32]))]);
    assert!(refusal::<u32>(&mixed, unusable).contains("mix 8-bit colour pixels with characters"));
    let mixed = file(&mask, [grey(), stored(Kind::Boolean, row([0u8, 1]))]);
    assert!(refusal::<u8>(&mixed, unusable).contains("mix booleans with 8-bit grey pixels"));
    assert!(
        refusal::<u8>(&file(&mask, [grey(), red()]), unusable)
            .starts_with("pattern 1 has cells of 32 bits")
    );
    assert_eq!(
        refusal::<u64>(&file(&mask, [grey()]), unusable),
        "pattern 0 has cells of 8 bits, not 64"
    );
    let clear = file(&mask, [stored(Kind::Rgba8, row([0u32]))]);
    assert!(refusal::<u32>(&clear, unusable).contains("no fixed cell"));

    let mut saved = file(&mask, [grey()]);
    saved.required_fields_mut().insert("tolerance", "8");
    assert!(
        refusal::<u8>(&saved, unusable).contains("`tolerance`, which only the crate twod-image")
    );
    saved.required_fields_mut().insert("blur", "");
    assert!(
        refusal::<u8>(&saved, ErrorKind::Unsupported).contains("`blur`, which needs a newer twod")
    );
    let mut unknown = grey();
    unknown.fields_mut().insert("kind", "200");
    assert!(refusal::<u8>(&file(&mask, [unknown]), ErrorKind::Unsupported).contains("kind `200`"));
}
