//! Dictionaries on disk.

use std::io::{Read, Write};

use flate2::Compression;
use flate2::read::DeflateDecoder;
use flate2::write::DeflateEncoder;
use twod::saved::{FileError, Loader, SavedDictionary, SavedPattern};
use twod::{
    Builder, Dictionary, DynamicDictionary, Engine, Grid, Pattern, PatternId, Profile, Symbol,
    Symmetries,
};
use twod_testkit::{Case, Rng, mask};

/// Written by the first release. It must never be regenerated.
const VERSION_1: &[u8] = include_bytes!("version-1.twod");
const HEADER_BYTES: usize = 24;

/// The contents of [`VERSION_1`], which use every part of the layout.
fn sample() -> SavedDictionary {
    fn plain<T: Symbol>(rows: [[T; 2]; 2], name: &[u8]) -> SavedPattern {
        SavedPattern::new(&Grid::from_rows(rows).unwrap())
            .unwrap()
            .with_name(name)
    }
    let options = Builder::new()
        .profile(Profile::Small)
        .engine(Engine::Linear);
    let mut saved = SavedDictionary::new(options.symmetries(Symmetries::Rotations).mismatches(300));
    saved.fields_mut().insert("alpha", "exact");
    let cells = Grid::from_rows([b"a?c?e", b"fg?ij"]).unwrap();
    let fixed = cells.view().map(|cell| cell != b'?');
    let mut masked = SavedPattern::new(Pattern::masked(cells.view(), fixed.view())).unwrap();
    masked.fields_mut().insert("kind", "1");
    saved.insert(masked);
    let removed = saved.insert(plain([[0u8; 2]; 2], b"removed"));
    saved.insert(plain([[0x0102u16, 0], [7, u16::MAX]], b"not \xff UTF-8"));
    saved.insert(plain(
        [[0x0102_0304u32, 0], [7, u32::MAX]],
        "café".as_bytes(),
    ));
    saved.insert(plain(
        [[0x0102_0304_0506_0708u64, 0], [7, u64::MAX]],
        b"wide",
    ));
    saved.remove(removed);
    saved
}

fn bytes_of(saved: &SavedDictionary) -> Vec<u8> {
    let mut bytes = Vec::new();
    saved.write(&mut bytes).unwrap();
    bytes
}

fn refusal(bytes: &[u8]) -> String {
    Loader::new().read(bytes).unwrap_err().to_string()
}

/// A file with these sections, and a length and checksum to suit.
fn sealed(sections: &[u8]) -> Vec<u8> {
    let len = (HEADER_BYTES + sections.len() + 4) as u64;
    let mut file = [&VERSION_1[..16], &len.to_le_bytes(), sections].concat();
    file.extend(crc32fast::hash(&file).to_le_bytes());
    file
}

fn number(value: u64) -> Vec<u8> {
    let last = (1..10)
        .take_while(|group| value >> (7 * group) != 0)
        .count();
    (0..=last)
        .map(|group| (value >> (7 * group)) as u8 & 0x7f | u8::from(group < last) << 7)
        .collect()
}

fn section(tag: &[u8; 4], payload: &[u8]) -> Vec<u8> {
    [tag, &number(payload.len() as u64)[..], payload].concat()
}

fn pattern_section(records: &[u8], stated_len: u64) -> Vec<u8> {
    let mut encoder = DeflateEncoder::new(number(stated_len), Compression::none());
    encoder.write_all(records).unwrap();
    section(b"PATS", &encoder.finish().unwrap())
}

/// The options and the inflated records of [`VERSION_1`].
fn parts() -> (Vec<u8>, Vec<u8>) {
    let after_number =
        |bytes: &'static [u8]| &bytes[bytes.iter().position(|&byte| byte < 0x80).unwrap() + 1..];
    let (head, rest) = VERSION_1[HEADER_BYTES + 5..].split_at(VERSION_1[HEADER_BYTES + 4].into());
    let mut records = Vec::new();
    DeflateDecoder::new(after_number(after_number(&rest[4..])))
        .read_to_end(&mut records)
        .unwrap();
    (head.to_vec(), records)
}

fn assembled(head: &[u8], records: &[u8], more: &[u8]) -> Vec<u8> {
    sealed(
        &[
            &section(b"HEAD", head),
            &pattern_section(records, records.len() as u64),
            more,
        ]
        .concat(),
    )
}

#[test]
fn a_file_of_version_1_opens() {
    assert_eq!(Loader::new().read(VERSION_1).unwrap(), sample());
    assert_eq!(
        Loader::new().read(&bytes_of(&sample())[..]).unwrap(),
        sample()
    );
}

#[test]
fn a_loaded_dictionary_finds_what_the_saved_one_did() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut total) = (folder.path().join("d"), 0);
    for seed in 0..24 {
        let (case, mut rng) = (Case::<u8>::random(seed, 24), Rng::with_seed(seed));
        let masks: Vec<_> = case
            .patterns
            .iter()
            .map(|cells| mask(&mut rng, cells.width(), cells.height()))
            .collect();
        let patterns = case
            .patterns
            .iter()
            .zip(&masks)
            .map(|(cells, fixed)| match rng.bool() {
                true => Pattern::masked(cells.view(), fixed.view()),
                false => Pattern::from(cells),
            });
        let options = Builder::new()
            .profile([Profile::Fast, Profile::Small][seed as usize % 2])
            .mismatches(seed as u32 % 3)
            .symmetries(
                [
                    Symmetries::None,
                    Symmetries::Flips,
                    Symmetries::Rotations,
                    Symmetries::All,
                ][seed as usize / 6],
            );
        let original = options.build(patterns).unwrap();
        original.save(&path).unwrap();
        let loaded = Dictionary::<u8>::load(&path).unwrap();
        assert!(
            loaded
                .find_iter(case.text.view())
                .eq(original.find_iter(case.text.view())),
            "seed {seed}"
        );
        assert_eq!(
            SavedDictionary::from(&loaded),
            SavedDictionary::from(&original)
        );
        total += original.count(case.text.view());
    }
    assert!(total > 0);
}

#[test]
fn a_dynamic_dictionary_keeps_its_ids_and_reuses_none() {
    let dots: Vec<_> = (0..4u8)
        .map(|cell| Grid::from_rows([[cell, 9]]).unwrap())
        .collect();
    let fixed = Grid::from_rows([[true, false]]).unwrap();
    let mut original = DynamicDictionary::new();
    let ids = original
        .insert_many(
            dots.iter()
                .map(|dot| Pattern::masked(dot.view(), fixed.view())),
        )
        .unwrap();
    assert!(original.remove(ids[0]) && original.remove(ids[3]));
    let saved = Loader::new()
        .read(&bytes_of(&SavedDictionary::from(&original))[..])
        .unwrap();
    let mut loaded = saved.to_dynamic::<u8>().unwrap();
    assert_eq!(loaded.insert(&dots[0]).unwrap(), PatternId::new(4));
    let text = Grid::from_rows([[3, 2, 1, 0, 9]]).unwrap();
    let found: Vec<_> = loaded
        .find_iter(text.view())
        .map(|found| found.pattern().index())
        .collect();
    assert_eq!(found, [2, 1, 4]);
}

#[test]
fn many_patterns_span_sections_and_are_compressed() {
    let mut saved = SavedDictionary::new(Builder::new());
    for index in 0..7u32 {
        saved.insert(
            SavedPattern::new(&Grid::from_fn(400, 300, |x, _| index + x as u32 / 50)).unwrap(),
        );
    }
    let bytes = bytes_of(&saved);
    assert_eq!(bytes.windows(4).filter(|tag| tag == b"PATS").count(), 3);
    assert!(bytes.len() < 100_000);
    assert_eq!(Loader::new().read(&bytes[..]).unwrap(), saved);
}

#[test]
fn another_cell_type_is_refused() {
    let error = sample().to_dictionary::<u8>().unwrap_err();
    assert_eq!(error.to_string(), "pattern 2 has cells of 16 bits, not 8");
}

#[test]
fn every_truncation_and_every_altered_bit_is_refused() {
    assert!(refusal(b"").contains("empty"));
    for len in 1..VERSION_1.len() {
        assert!(
            refusal(&VERSION_1[..len]).contains("truncated"),
            "{len} bytes"
        );
    }
    for bit in 0..8 * VERSION_1.len() {
        let mut bytes = VERSION_1.to_vec();
        bytes[bit / 8] ^= 1 << (bit % 8);
        let message = refusal(&bytes);
        assert!(
            bit / 8 < HEADER_BYTES || message.contains("checksum"),
            "{message}"
        );
    }
    assert!(refusal(&[VERSION_1, b"\n"].concat()).contains("length"));
}

#[test]
fn what_a_later_release_may_add_is_skipped_or_named() {
    let (mut head, records) = parts();
    let with_cache = assembled(&head, &records, &section(b"indx", b"a cache"));
    assert_eq!(Loader::new().read(&with_cache[..]).unwrap(), sample());
    assert!(
        refusal(&assembled(&head, &records, &section(b"MORE", b"")))
            .contains("MORE, which needs a newer twod")
    );
    head[0] = 9;
    assert!(
        refusal(&assembled(&head, &records, &[]))
            .contains("profile number 9, which needs a newer twod")
    );
    assert!(refusal(&[&VERSION_1[..12], &[2], &VERSION_1[13..]].concat()).contains("version 2"));
}

#[test]
fn stated_sizes_take_no_memory() {
    let (head, records) = parts();
    for (stated, cause) in [
        (1 << 29, "stated length"),
        (1 << 40, "memory limit"),
        (u64::MAX, "memory limit"),
    ] {
        let file = sealed(&[section(b"HEAD", &head), pattern_section(&records, stated)].concat());
        let heap = allocation_counter::measure(|| assert!(refusal(&file).contains(cause)));
        assert!(heap.bytes_max < 1 << 20);
    }
}

#[test]
fn mutations_with_a_right_checksum_neither_panic_nor_take_much_memory() {
    let (mut rng, parts) = (Rng::with_seed(1), parts());
    let (mut accepted, mut refused) = (0, 0);
    for _ in 0..6000 {
        let mut parts = [
            parts.0.clone(),
            parts.1.clone(),
            VERSION_1[HEADER_BYTES..VERSION_1.len() - 4].to_vec(),
        ];
        let chosen = rng.usize(..3);
        for _ in 0..rng.usize(1..4) {
            let part = &mut parts[chosen];
            let at = rng.usize(..part.len());
            match rng.u8(..4) {
                0 => part[at] = rng.u8(..),
                1 => part[at] ^= 1 << rng.u8(..8),
                2 => drop(part.remove(at)),
                _ => drop(part.splice(at..=at, number(u64::MAX >> rng.u8(..64)))),
            }
        }
        let file = if chosen == 2 {
            sealed(&parts[2])
        } else {
            assembled(&parts[0], &parts[1], &[])
        };
        let mut loaded = None;
        let heap = allocation_counter::measure(|| loaded = Loader::new().read(&file[..]).ok());
        assert!(heap.bytes_max < 1 << 20);
        let Some(mut saved) = loaded else {
            refused += 1;
            continue;
        };
        accepted += 1;
        if accepted % 8 == 0 {
            assert_eq!(Loader::new().read(&bytes_of(&saved)[..]).unwrap(), saved);
            let wide = saved
                .iter()
                .filter(|(_, pattern)| pattern.cell_bytes() > 1)
                .map(|(id, _)| id);
            wide.collect::<Vec<_>>()
                .into_iter()
                .for_each(|id| drop(saved.remove(id)));
            let heap = allocation_counter::measure(|| {
                assert_eq!(saved.to_dictionary::<u8>().unwrap().len(), saved.len());
                assert_eq!(saved.to_dynamic::<u8>().unwrap().len(), saved.len());
            });
            assert!(heap.bytes_max < 16 << 20);
        }
    }
    assert!(
        accepted > 300 && refused > 300,
        "{accepted} accepted, {refused} refused"
    );
}

#[test]
fn updates_at_once_lose_nothing_and_use_no_id_twice() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("d");
    sample().save(&path).unwrap();
    Loader::new()
        .update(&path, |saved| {
            Ok::<_, FileError>(saved.remove(PatternId::new(4)))
        })
        .unwrap();
    let dot = SavedPattern::new(&Grid::from_rows([b"."]).unwrap()).unwrap();
    let insert = || {
        Loader::new()
            .update(&path, |saved| Ok::<_, FileError>(saved.insert(dot.clone())))
            .unwrap()
    };
    std::thread::scope(|scope| (0..12).for_each(|_| drop(scope.spawn(insert))));
    let ids: Vec<_> = SavedDictionary::load(&path)
        .unwrap()
        .iter()
        .map(|(id, _)| id.as_u64())
        .collect();
    assert_eq!(ids, [0, 2, 3].into_iter().chain(5..17).collect::<Vec<_>>());
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn saving_keeps_links_and_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let [link, real, usual] = ["link", "real", "usual"].map(|name| folder.path().join(name));
    let mode = |path: &std::path::Path| path.metadata().unwrap().permissions().mode() & 0o7777;
    symlink("real", &link).unwrap();
    SavedDictionary::new(Builder::new()).save(&link).unwrap();
    std::fs::write(&usual, "").unwrap();
    assert_eq!(mode(&real), mode(&usual));

    std::fs::set_permissions(&real, PermissionsExt::from_mode(0o640)).unwrap();
    sample().save(&link).unwrap();
    assert!(link.is_symlink());
    assert_eq!(
        (mode(&real), SavedDictionary::load(&real).unwrap()),
        (0o640, sample())
    );
}
