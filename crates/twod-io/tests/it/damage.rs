//! Cut and mutated files of every format. `TWOD_MUTATIONS` raises the number of mutants of a file.

use std::collections::HashMap;
use std::io::Cursor;
use std::panic::catch_unwind;

use fastrand::Rng;
use twod_grid::RowSource;
use twod_io::{Codec, Error, Format, Options, with_cell_type};

use crate::kinds::{KINDS, random_raster};
use crate::make::{self, Form, Image};
use crate::support::{compress, open, try_read, with_peak_bytes};
use crate::{
    animation, archives, compressed, life_layouts, lossy, orientation, small_formats, tiff_colour,
};

const MEMORY_LIMIT: u64 = 1 << 20;
/// The limit, a file's fixed buffers and the tables of its decoder.
const HEAP_BOUND: u64 = 3 * MEMORY_LIMIT;
/// The lossy WebP decoder takes what a partition's three-byte length claims, once.
const WEBP_PARTITION_BYTES: u64 = 1 << 24;
const FORMATS: usize = 21;

fn samples() -> Vec<Form> {
    let mut rng = Rng::with_seed(1);
    let mut forms = Vec::new();
    for mut image in Image::of_every_form(&mut rng, (9, 3)) {
        // A long palette would take most of the damage.
        if let Some(palette) = &mut image.palette {
            palette.truncate(4);
            image.samples.iter_mut().for_each(|index| *index %= 4);
        }
        forms.extend(make::forms(&image, &mut rng));
    }
    forms.extend(
        (0..2)
            .flat_map(|_| animation::samples(&mut rng))
            .map(|(form, _)| form),
    );
    forms.extend(lossy::RAMPS.map(|(name, file)| (name.into(), file.into())));
    forms.extend(lossy::with_profile("Wide").map(|file| ("profile".into(), file)));
    forms.extend(compressed::VERSION_1.map(|(_, file)| ("version1.twod".into(), file.into())));
    for (kind, codec) in KINDS.into_iter().zip([Codec::Rle, Codec::Lz78].repeat(6)) {
        forms.push((
            format!("{kind}.twod"),
            compress(&[random_raster(&mut rng, kind)], codec),
        ));
    }
    let style = make::tiff::Style::default();
    let page = style.directory(&Image::random(&mut rng, (3, 2), 1, 8));
    let turned = page.clone().with(make::tiff::tag::ORIENTATION, &[6]);
    forms.push(("pages.tif".into(), style.file(&[page, turned])));
    let mut add = |name: &str, file| forms.push((name.into(), file));
    (tiff_colour::samples().into_iter()).for_each(|(file, _)| add("colour.tif", file));
    (orientation::with_exif(6).into_iter()).for_each(|file| add("turned", file));
    (small_formats::indexed_dumps().into_iter()).for_each(|file| add("indexed.xwd", file));
    add("masked.ico", small_formats::masked_icon());
    add("stored.npz", archives::npz(false));
    add("deflated.npz", archives::npz(true));
    add("a.pgm.gz", make::archive::gzip("P5 2 1 255 ab"));
    add(
        "floats.npy",
        [
            make::npy::header("<f2", true, "(1, 2, 3)"),
            [0, 0x3c].repeat(6),
        ]
        .concat(),
    );
    for (name, text) in [
        ("blocks.lif", life_layouts::GLIDERS[0]),
        ("cells.lif", life_layouts::GLIDERS[1]),
        ("a.mc", life_layouts::GLIDERS[2]),
        ("states.mc", "[M2]\n#R LifeHistory\n1 1 2 3 4\n2 1 0 0 1\n"),
        ("labels.csv", "Title\n,0,1\n0,True,2\n1,3,4\n"),
        (
            "two.rle",
            "#C note\nx = 12, y = 5, rule = B3/S23\nbo$2b10o2$\n3o$o!",
        ),
        ("many.rle", "x = 0, y = 0\n.A2pB$3yO!"),
        ("a.txt", "#é.a\r\n\r\n 𝄞\r\n"),
        ("a.cells", "!Name: a\n.O\nOO.\n"),
        ("a.csv", "# note\n1,-2,\"30\",\n4.0, 5e0 ,6\n"),
        ("b.csv", "sep=;\r1;2,0\r3;\u{2212}4\r"),
    ] {
        let utf16 = format!("\u{feff}{text}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect();
        forms.extend([(name.into(), text.into()), (name.into(), utf16)]);
    }
    forms
}

#[test]
fn a_file_cut_at_any_length_gives_an_error_or_all_of_its_cells() {
    for (name, file) in samples() {
        let format = open(&name, &file).unwrap().format();
        // Nothing marks the end of these.
        if matches!(
            format,
            Format::Text | Format::Csv | Format::Life105 | Format::Life106 | Format::Macrocell
        ) {
            continue;
        }
        let whole = try_read(&name, &file).unwrap();
        // Nor does anything mark the end of plain PNM's last number.
        let in_last_number = |len| {
            matches!(&name[..], "P2.pnm" | "P3.pnm") && !file[len..file.len() - 1].contains(&b'\n')
        };
        for len in (0..file.len()).filter(|&len| !in_last_number(len)) {
            match try_read(&name, &file[..len]) {
                Err(error) => assert_eq!(error.file(), Some(&name[..])),
                Ok(pages) if pages == whole => {}
                // A signature's first letters are a line of text.
                Ok(_) => assert!(
                    len < 12 && open(&name, &file[..len]).unwrap().format() == Format::Text,
                    "{name} cut to {len} of {} bytes",
                    file.len()
                ),
            }
        }
    }
}

fn mutate(file: &mut Vec<u8>, rng: &mut Rng) {
    const WORDS: [&[u8]; 12] = [
        b"\0",
        b"\0\0\0\0",
        b"\xff\xff",
        b"\xff\xff\xff\xff",
        b"\xff\xff\xff\x7f",
        b"\x7f\xff",
        b"\x80",
        b"99999",
        b"4294967295",
        b"99999999999999999999",
        b"\n",
        b"\"",
    ];
    let (at, other) = (rng.usize(..file.len()), rng.usize(..file.len()));
    let word = WORDS[rng.usize(..WORDS.len())];
    match rng.u8(..10) {
        0 | 1 => file[at] ^= 1 << rng.u8(..8),
        2 => file[at] = rng.u8(..),
        3 | 4 => file[at] = rng.u8(..18),
        5 => file[at] = file[other],
        6 | 7 => file[at..]
            .iter_mut()
            .zip(word)
            .for_each(|(byte, new)| *byte = *new),
        8 => drop(file.splice(at..at, word.iter().copied())),
        _ => drop(file.remove(at)),
    }
}

/// Reads every page, and as many of its rows as are quick.
fn decode(name: &str, file: Vec<u8>) -> Result<(), Error> {
    let mut reader = Options::new()
        .memory_limit(MEMORY_LIMIT)
        .read(Cursor::new(file), name)?;
    while let Some(page) = reader.next_page()? {
        let (width, height) = (page.width(), page.height());
        with_cell_type!(page.kind(), T => {
            let mut rows = page.into_rows::<T>()?;
            for _ in 0..height.min(1 + 100_000 / width) {
                assert_eq!(rows.next_row()?.map(<[T]>::len), Some(width));
            }
        });
    }
    Ok(())
}

/// Writes the samples to the folder that `TWOD_SEEDS` names, if any, for the fuzzers to start from.
fn keep_as_seeds(samples: Vec<Form>) -> Vec<Form> {
    if let Some(folder) = std::env::var_os("TWOD_SEEDS").map(std::path::PathBuf::from) {
        for (index, (_, file)) in samples.iter().enumerate() {
            std::fs::write(folder.join(format!("sample-{index}")), file).unwrap();
        }
    }
    samples
}

#[test]
fn mutants_cause_no_panic_and_take_little_memory() {
    let rounds = std::env::var("TWOD_MUTATIONS").map_or(150, |rounds| rounds.parse().unwrap());
    let mut rng = Rng::with_seed(2);
    let mut outcomes = HashMap::<Format, [usize; 2]>::new();
    let mut faults = Vec::new();
    for (name, file) in keep_as_seeds(samples()) {
        let format = open(&name, &file).unwrap().format();
        let has_partitions = file.windows(4).any(|name| name == b"VP8 ");
        let bound = HEAP_BOUND + u64::from(has_partitions) * WEBP_PARTITION_BYTES;
        for _ in 0..rounds {
            let mut mutant = file.clone();
            (0..rng.usize(1..=3)).for_each(|_| mutate(&mut mutant, &mut rng));
            match format {
                Format::Png => make::png::reseal(&mut mutant),
                Format::TwodRle | Format::TwodLz78 => compressed::reseal(&mut mutant),
                _ => {}
            }
            let (outcome, peak) =
                with_peak_bytes(|| catch_unwind(|| decode(&name, mutant.clone())));
            match outcome {
                Ok(outcome) if peak < bound => {
                    outcomes.entry(format).or_default()[usize::from(outcome.is_ok())] += 1;
                    assert!(
                        outcome
                            .err()
                            .is_none_or(|error| error.file() == Some(&name))
                    );
                }
                _ => faults.push(format!(
                    "{name} took {peak} bytes or panicked: {}",
                    mutant.escape_ascii()
                )),
            }
        }
    }
    assert!(
        faults.is_empty(),
        "{} faults:\n{}",
        faults.len(),
        faults.join("\n")
    );
    // Each reader both refused mutants and decoded some to the end.
    assert_eq!(outcomes.len(), FORMATS);
    assert!(
        outcomes.values().flatten().all(|&count| count >= 10),
        "{outcomes:?}"
    );
}
