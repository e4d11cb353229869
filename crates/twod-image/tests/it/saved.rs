//! Saved dictionaries, which mean the same in every layer.

use std::fs;

use twod::saved::SavedDictionary;
use twod_image::{Alpha, DictionaryFile, ErrorKind, ImageDictionary, Symmetries, Wildcard};

use crate::support::{BLUE, CLEAR, FAINT, RED, cells, grey_row, places, row};

#[test]
fn a_saved_file_means_the_same_to_the_dictionary_of_cells() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("d");
    let picture = row(&[RED, BLUE, RED, RED, FAINT, RED, CLEAR, BLUE, RED, RED, BLUE]);
    let mut counts = Vec::new();
    for alpha in [Alpha::Mask, Alpha::Exact, Alpha::Ignore] {
        for wildcards in [
            &[][..],
            &[Wildcard::Colour([5, 60, 220]), Wildcard::Colour([0; 3])],
        ] {
            let builder = ImageDictionary::builder()
                .alpha(alpha)
                .wildcards(wildcards.to_vec());
            let builder = builder.pattern("faint", &row(&[RED, FAINT])).unwrap();
            let builder = builder.pattern("clear", &row(&[RED, CLEAR, BLUE])).unwrap();
            let dictionary = builder.build().unwrap();
            dictionary.save(&path).unwrap();
            let found = dictionary.find(&picture).unwrap();
            assert_eq!(
                ImageDictionary::load(&path)
                    .unwrap()
                    .find(&picture)
                    .unwrap(),
                found
            );

            let of_cells = twod::Dictionary::<u32>::load(&path).unwrap();
            let theirs: Vec<_> = of_cells.find_iter(cells(&picture).view()).collect();
            let theirs: Vec<_> = theirs
                .iter()
                .map(|one| (one.pattern(), one.region()))
                .collect();
            let ours: Vec<_> = found
                .iter()
                .map(|one| (one.pattern(), one.region()))
                .collect();
            assert_eq!(theirs, ours, "{alpha:?} {wildcards:?}");
            counts.push(ours.len());
        }
    }
    assert_eq!(counts, [9, 13, 2, 2, 5, 5]);
}

#[test]
fn every_option_survives_and_keeps_other_readers_out() {
    let plain = ImageDictionary::builder()
        .pattern("p", grey_row(&[10, 50, 90]))
        .unwrap();
    let builders = [
        plain.clone().tolerance(2.5),
        plain.clone().score(0.75).scales([0.5, 1.1]),
        plain.clone().grey(true),
        plain.clone().similar(true).auto_scale(),
        plain.clone().best(true).symmetries(Symmetries::All),
        plain.odd_alive(true),
    ];
    for builder in builders {
        let (dictionary, mut bytes) = (builder.build().unwrap(), Vec::new());
        dictionary.write(&mut bytes).unwrap();
        let loaded = ImageDictionary::builder()
            .saved_bytes(&bytes[..])
            .unwrap()
            .build()
            .unwrap();
        assert_eq!(loaded.rules(), dictionary.rules());
        let saved = twod::saved::Loader::new().read(&bytes[..]).unwrap();
        assert_ne!(saved.required_fields().iter().len(), 0);
    }
}

#[test]
fn a_chosen_way_to_search_replaces_a_stored_one_that_excludes_it() {
    let (plain, mut bytes) = (ImageDictionary::builder(), Vec::new());
    let tolerant = plain
        .clone()
        .tolerance(5)
        .pattern("p", grey_row(&[10, 50]))
        .unwrap();
    tolerant.build().unwrap().write(&mut bytes).unwrap();
    let stored = plain.saved_bytes(&bytes[..]).unwrap();
    let find = |builder: twod_image::Builder| {
        places(&builder.build().unwrap().find(grey_row(&[12, 50])).unwrap())
    };
    assert_eq!(find(stored.clone()), [(0, 0)]);
    assert_eq!(find(stored.clone().tolerance(1)), []);
    assert_eq!(
        stored.similar(true).build().unwrap().rules().tolerance,
        None
    );
}

#[test]
fn the_fields_of_other_programs_are_kept() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("d");
    let one = |name: &str| {
        ImageDictionary::builder()
            .pattern(name, grey_row(&[1]))
            .unwrap()
    };
    one("a").build().unwrap().save(&path).unwrap();
    let (mut saved, first) = (
        SavedDictionary::load(&path).unwrap(),
        twod::PatternId::new(0),
    );
    saved.fields_mut().insert("owner", "tests");
    saved
        .get_mut(first)
        .unwrap()
        .fields_mut()
        .insert("tag", "first");
    saved.save(&path).unwrap();

    DictionaryFile::new(&path).add(one("b")).unwrap();
    ImageDictionary::load(&path).unwrap().save(&path).unwrap();
    let saved = SavedDictionary::load(&path).unwrap();
    assert_eq!(
        (saved.len(), saved.fields().get("owner")),
        (2, Some("tests"))
    );
    assert_eq!(saved.get(first).unwrap().fields().get("tag"), Some("first"));
}

#[test]
fn only_a_dictionary_or_an_empty_file_is_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.map");
    let dictionary = ImageDictionary::builder().build().unwrap();
    for contents in [&b"..#\n"[..], b"%PDF-1.7", &[0, 0, 2, 0, 200]] {
        fs::write(&path, contents).unwrap();
        assert_eq!(
            dictionary.save(&path).unwrap_err().kind(),
            ErrorKind::UnknownFormat
        );
        assert_eq!(fs::read(&path).unwrap(), contents);
    }
    fs::write(&path, "").unwrap();
    dictionary.save(&path).unwrap();
    let sound = fs::read(&path).unwrap();
    fs::write(&path, &sound[..sound.len() - 1]).unwrap();
    dictionary.save(&path).unwrap();
    assert_eq!(fs::read(&path).unwrap(), sound);
}
