use std::collections::BTreeMap;

use twod_core::Slot;
use twod_testkit::Rng;

use super::*;
use crate::piece::Piece;
use crate::shape::ShapeId;

#[derive(Clone, Copy, Debug)]
struct InGroup(u8);

impl Role for InGroup {
    type Group = u8;

    fn group(&self) -> u8 {
        self.0
    }
}

fn new_piece(pieces: &mut Pieces<InGroup>, group: u8) -> PieceId {
    pieces.insert(Piece {
        slot: Slot::new(0),
        role: InGroup(group),
        shape: ShapeId::all().next().unwrap(),
        prefers_sparser: false,
    })
}

fn look_up(table: &Table<u8>, pieces: &Pieces<InGroup>, hash: u32) -> Vec<Entry> {
    let mut found = Vec::new();
    for entry in table.entries(hash, table.bucket(hash)) {
        if !entry.is_listed() {
            found.push(entry);
            continue;
        }
        for list in table.lists(hash) {
            let has_group = |entry: &Entry| pieces[entry.piece].role.0 == list.group;
            assert!(list.entries.iter().all(has_group));
            found.extend(&list.entries);
        }
    }
    found.sort_by_key(|entry| (entry.piece.0, entry.x, entry.y));
    found
}

/// Hashes that are spread evenly, crowd one end, or repeat.
fn draw_hash(rng: &mut Rng) -> u32 {
    match rng.u8(..8) {
        0 => rng.u32(..40).wrapping_mul(0x9E37_79B1),
        1 => rng.u32(..700),
        2 => !rng.u32(..3),
        _ => rng.u32(..),
    }
}

#[test]
fn insertions_between_the_steps_of_a_purge_agree_with_a_map() {
    let (mut split, mut joined, mut listed, mut packed) = (0, 0, 0, 0);
    for seed in 0..24 {
        let rng = &mut Rng::with_seed(seed);
        let (mut table, mut pieces) = (Table::new(seed % 4 == 0), Pieces::default());
        let (mut model, mut live) = (BTreeMap::<u32, Vec<Entry>>::new(), Vec::new());
        let mut add = |table: &mut Table<u8>, pieces: &mut _, rng: &mut Rng, most: usize| {
            let piece = new_piece(pieces, rng.u8(..3));
            let offset = |rng: &mut Rng| rng.u16(..) >> [0, 9, 14][seed as usize % 3];
            let mut grams: Vec<_> = (0..rng.usize(1..most))
                .map(|_| {
                    let (hash, x, y) = (draw_hash(rng), offset(rng), offset(rng));
                    let entry = Entry { piece, x, y };
                    model.entry(hash).or_default().push(entry);
                    Gram { hash, entry }
                })
                .collect();
            match rng.bool() {
                true => table.insert_all(&mut grams, pieces),
                false => grams.iter().for_each(|&gram| table.insert(gram, pieces)),
            }
            piece
        };
        live.extend((0..rng.usize(1..400)).map(|_| add(&mut table, &mut pieces, rng, 100)));
        let pages = table.pages.len();
        let keeps_one_in = [2, 200][seed as usize % 2];
        for &piece in live.iter().filter(|_| rng.u8(..keeps_one_in) > 0) {
            pieces.remove(piece);
        }
        let mut cursor = Some(PurgeCursor::default());
        while let Some(at) = cursor {
            cursor = table.purge_step(at, &pieces).1;
            if rng.u8(..keeps_one_in) == 0 {
                add(&mut table, &mut pieces, rng, 30);
            }
        }

        model.retain(|&hash, entries| {
            entries.retain(|entry| pieces.is_live(entry.piece));
            entries.sort_by_key(|entry| (entry.piece.0, entry.x, entry.y));
            assert_eq!(&look_up(&table, &pieces, hash), entries, "seed {seed}");
            listed += usize::from(!table.lists(hash).is_empty());
            packed += usize::from(table.entries(hash, table.bucket(hash)).len() > 1);
            !entries.is_empty()
        });
        assert!(table.hashes(0..HASHES).iter().eq(model.keys()));
        let (start, end) = (rng.u32(..1 << 31), rng.u32(1 << 31..));
        let within = model.range(start..end).map(|(hash, _)| hash);
        assert!(table.hashes(start.into()..end.into()).iter().eq(within));
        assert_eq!(table.len(), table.pages.iter().map(Page::len).sum());
        split += usize::from(pages > 1);
        joined += usize::from(table.pages.len() < pages);
    }
    assert!(split > 10 && joined > 2 && listed > 50 && packed > 10);
}

#[test]
fn a_record_holds_the_widest_fields() {
    let entry = Entry {
        piece: PieceId(u32::MAX - 1),
        x: u16::MAX,
        y: u16::MAX - 1,
    };
    for (depth, first_hash) in [(0, 0), (MAX_DEPTH, u32::MAX << (32 - MAX_DEPTH))] {
        let grams = [(first_hash, Entry::default()), (u32::MAX, entry)];
        let grams = grams.map(|(hash, entry)| Gram { hash, entry });
        let mut unpacked = Vec::new();
        Page::new(depth, &grams).unpack(first_hash, &mut unpacked);
        assert_eq!(unpacked, grams);
    }
}

#[test]
fn no_step_of_a_purge_reads_all_the_entries_of_a_common_hash() {
    let (mut table, mut pieces) = (Table::new(false), Pieces::default());
    let (kept, removed) = (new_piece(&mut pieces, 0), new_piece(&mut pieces, 0));
    for at in 0..200_000 {
        let piece = if at % 4 == 0 { kept } else { removed };
        let entry = Entry { piece, x: 0, y: 0 };
        table.insert(Gram { hash: 7, entry }, &pieces);
    }
    pieces.remove(removed);
    let mut cursor = Some(PurgeCursor::default());
    while let Some(at) = cursor {
        let read;
        (read, cursor) = table.purge_step(at, &pieces);
        assert!(read <= 1 << 16);
    }
    assert_eq!(look_up(&table, &pieces, 7).len(), 50_000);
}
