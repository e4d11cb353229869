//! The hash table from a gram to the pieces that contain it.
//!
//! It is cut into pages of a few hundred grams by the first bits of their hashes, as in extendible
//! hashing. A page is packed, split and purged on its own, so no update takes time or memory in
//! proportion to the table.

mod lists;
mod page;
#[cfg(test)]
mod tests;

use std::ops::Range;

use twod_approx::vec_bytes;

pub(crate) use self::lists::EntryList;
use self::lists::Lists;
use self::page::Page;
use crate::piece::{PieceId, Pieces, Role};

/// A page with more records is split. Smaller pages spend more on their headers, and larger ones
/// slow the insertions of `updates`.
const MAX_PAGE_LEN: usize = 512;
/// Insertions may take a page this far past that, so that one near the limit is not packed again for each.
const PAGE_SLACK: usize = 64;
/// A hash with more entries keeps them in lists, which are charged to the budget before they are read.
const MAX_PACKED_PER_HASH: usize = 15;
/// A table with fewer hashes than this is small anyway, and packs only a hash's sole entry. The few
/// grams of `dots-5000` are met everywhere, and a list is quicker to read or to skip.
const FEW_HASHES: usize = 1 << 13;
/// No page is split past this depth. It then has 2¹² hashes, and so fewer than 2¹⁶ records.
const MAX_DEPTH: u32 = 20;
/// Pages are not joined, so the table is packed anew once they average fewer records than this.
const MIN_MEAN_PAGE_LEN: usize = 4;
/// The number of distinct hashes.
pub(crate) const HASHES: u64 = 1 << u32::BITS;

/// A gram of a piece, whose top left cell is at `x`, `y` in the pattern.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Entry {
    pub(crate) piece: PieceId,
    pub(crate) x: u16,
    pub(crate) y: u16,
}

impl Entry {
    /// The only record of a hash whose entries are in [lists](Table::lists).
    const LISTED: Self = Self {
        piece: PieceId::NONE,
        x: 0,
        y: 0,
    };

    #[inline]
    pub(crate) fn is_listed(self) -> bool {
        self.piece == PieceId::NONE
    }
}

/// An entry with its hash.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Gram {
    pub(crate) hash: u32,
    pub(crate) entry: Entry,
}

#[derive(Clone, Copy, Debug)]
struct PageId(u32);

/// Neighbouring records of one page.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Records {
    page: PageId,
    start: u16,
    end: u16,
}

impl Records {
    #[inline]
    fn new(page: PageId, indexes: Range<usize>) -> Self {
        let (start, end) = (indexes.start as u16, indexes.end as u16);
        Self { page, start, end }
    }

    #[inline]
    fn indexes(self) -> Range<usize> {
        self.start.into()..self.end.into()
    }
}

/// How far a purge has come: a hash, and a place among its lists. It stays valid across insertions.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PurgeCursor(u32, usize);

#[derive(Clone, Debug)]
pub(crate) struct Table<G> {
    /// The page for each value of a hash's first bits. Its length is a power of two.
    directory: Vec<PageId>,
    pages: Vec<Page>,
    /// Those of each page.
    lists: Vec<Lists<G>>,
    len: usize,
    /// Whether it packs all that it can, even while it is small.
    is_frugal: bool,
    /// A hash with more entries than this gets lists when its page is next packed.
    max_packed: usize,
}

impl<G: Copy + Eq> Table<G> {
    pub(crate) fn new(is_frugal: bool) -> Self {
        Self {
            directory: vec![PageId(0)],
            pages: vec![Page::new(0, &[])],
            lists: vec![Lists::default()],
            len: 0,
            is_frugal,
            max_packed: 1,
        }
    }

    /// The number of records: one for each entry, but one for all the lists of a hash.
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// A hash's place in the directory.
    #[inline]
    fn place_of(&self, hash: u64) -> usize {
        ((hash * self.directory.len() as u64) >> u32::BITS) as usize
    }

    #[inline]
    fn page_of(&self, hash: u32) -> usize {
        self.directory[self.place_of(hash.into())].0 as usize
    }

    /// The hashes that share a page with `hash`.
    fn span_of(&self, hash: u32) -> Range<u64> {
        let len = HASHES >> self.pages[self.page_of(hash)].depth();
        let start = u64::from(hash) & !(len - 1);
        start..start + len
    }

    /// The first of a lookup's three steps. Each starts to load what the next one reads.
    #[inline]
    pub(crate) fn prefetch(&self, hash: u32) {
        self.pages[self.page_of(hash)].prefetch(hash);
    }

    /// The records among which those of `hash` lie.
    #[inline]
    pub(crate) fn bucket(&self, hash: u32) -> Records {
        let page = self.page_of(hash);
        Records::new(PageId(page as u32), self.pages[page].bucket(hash))
    }

    /// The entries of `hash`, given its bucket.
    #[inline]
    pub(crate) fn entries(
        &self,
        hash: u32,
        bucket: Records,
    ) -> impl ExactSizeIterator<Item = Entry> {
        let page = &self.pages[bucket.page.0 as usize];
        (page.narrow(hash, bucket.indexes())).map(|index| page.entry(index))
    }

    /// The lists of a hash whose entry [is listed](Entry::is_listed).
    #[inline]
    pub(crate) fn lists(&self, hash: u32) -> &[EntryList<G>] {
        self.lists[self.page_of(hash)].of(hash)
    }

    /// The distinct hashes in `range`, in order.
    pub(crate) fn hashes(&self, range: Range<u64>) -> Vec<u32> {
        let (mut hashes, mut grams, mut next) = (Vec::new(), Vec::new(), range.start);
        while next < range.end {
            let span = self.span_of(next as u32);
            grams.clear();
            self.pages[self.page_of(next as u32)].unpack(span.start as u32, &mut grams);
            let all = grams.iter().map(|gram| gram.hash);
            hashes.extend(all.filter(|&hash| range.contains(&hash.into())));
            next = span.end;
        }
        hashes.dedup();
        hashes
    }

    /// Chooses how many entries of a hash are packed, in a table that may gain `more` hashes.
    fn expect_hashes(&mut self, more: usize) {
        let is_small = !self.is_frugal && self.len + more < FEW_HASHES;
        self.max_packed = if is_small { 1 } else { MAX_PACKED_PER_HASH };
    }

    /// Adds one gram. O(page).
    pub(crate) fn insert(&mut self, gram: Gram, pieces: &Pieces<impl Role<Group = G>>) {
        self.expect_hashes(0);
        let at = self.page_of(gram.hash);
        let equal = self.entries(gram.hash, self.bucket(gram.hash));
        let weight = |entry: Entry| {
            if entry.is_listed() {
                self.max_packed
            } else {
                1
            }
        };
        if equal.map(weight).sum::<usize>() < self.max_packed {
            let page = &mut self.pages[at];
            if !is_too_long(page.len().saturating_sub(PAGE_SLACK), page.depth())
                && page.try_insert(gram)
            {
                self.len += 1;
                return;
            }
        } else if !self.lists[at].of(gram.hash).is_empty() {
            let group = pieces[gram.entry.piece].role.group();
            return self.lists[at].push(gram.hash, group, gram.entry);
        }
        self.repack(gram.hash, &[gram], pieces);
    }

    /// Adds many grams, in time linear in them and in the pages that they fall in.
    pub(crate) fn insert_all(&mut self, grams: &mut [Gram], pieces: &Pieces<impl Role<Group = G>>) {
        radsort::sort_by_key(grams, |gram| gram.hash);
        self.expect_hashes(grams.chunk_by(|a, b| a.hash == b.hash).count());
        let mut rest = &*grams;
        while let Some(&Gram { hash, .. }) = rest.first() {
            let end = self.span_of(hash).end;
            let (here, later) = rest.split_at(rest.partition_point(|gram| end > gram.hash.into()));
            self.repack(hash, here, pieces);
            rest = later;
        }
    }

    /// Drops the entries of removed pieces from the next list or page, and gives back its spare room.
    /// Returns the number of entries that it read, and the next cursor unless the table has ended.
    pub(crate) fn purge_step(
        &mut self,
        PurgeCursor(hash, nth): PurgeCursor,
        pieces: &Pieces<impl Role<Group = G>>,
    ) -> (usize, Option<PurgeCursor>) {
        let (at, mut cursor) = (self.page_of(hash), (hash, nth));
        if let Some(read) = self.lists[at].purge_next(&mut cursor, pieces) {
            return (read, Some(PurgeCursor(cursor.0, cursor.1)));
        }
        let (read, end) = (self.pages[at].len(), self.span_of(hash).end);
        self.repack(hash, &[], pieces);
        if end == HASHES && self.pages.len() > (self.len / MIN_MEAN_PAGE_LEN).max(1) {
            self.join_pages();
        }
        (read, (end < HASHES).then_some(PurgeCursor(end as u32, 0)))
    }

    /// Packs the page of `hash` again, with the grams `more` and without those of removed pieces.
    fn repack(&mut self, hash: u32, more: &[Gram], pieces: &Pieces<impl Role<Group = G>>) {
        let (at, first_hash) = (self.page_of(hash), self.span_of(hash).start as u32);
        let (page, mut lists) = (&self.pages[at], std::mem::take(&mut self.lists[at]));
        let mut grams = Vec::with_capacity(page.len() + more.len());
        page.unpack(first_hash, &mut grams);
        grams.retain(|gram| !gram.entry.is_listed() && pieces.is_live(gram.entry.piece));
        grams.extend_from_slice(more);
        if !more.is_empty() {
            sort_runs(&mut grams);
        }
        move_common_to_lists(&mut grams, &mut lists, self.max_packed, pieces);
        self.len -= page.len();
        self.pack(PageId(at as u32), (first_hash, page.depth()), &grams, lists);
    }

    /// Makes `id` the page of the hashes that share the first `depth` bits of `first_hash`, and
    /// splits it until no part is too long.
    fn pack(
        &mut self,
        id: PageId,
        (first_hash, depth): (u32, u32),
        grams: &[Gram],
        mut lists: Lists<G>,
    ) {
        if !is_too_long(grams.len(), depth) {
            lists.shrink_to_fit();
            self.pages[id.0 as usize] = Page::new(depth, grams);
            self.lists[id.0 as usize] = lists;
            self.len += grams.len();
            return;
        }
        if self.directory.len() == 1 << depth {
            self.directory = self.directory.iter().flat_map(|&id| [id; 2]).collect();
        }
        let (half, upper_id) = (HASHES >> (depth + 1), PageId(self.pages.len() as u32));
        let middle = first_hash + half as u32;
        let places = self.place_of(middle.into())..self.place_of(u64::from(middle) + half);
        self.directory[places].fill(upper_id);
        self.pages.push(Page::new(depth + 1, &[]));
        self.lists.push(Lists::default());
        let (lower, upper) = grams.split_at(grams.partition_point(|gram| gram.hash < middle));
        let upper_lists = lists.split_off(middle);
        self.pack(id, (first_hash, depth + 1), lower, lists);
        self.pack(upper_id, (middle, depth + 1), upper, upper_lists);
    }

    /// Packs the whole table anew. It is called only when that is a few records for each page.
    fn join_pages(&mut self) {
        let (mut grams, mut lists, mut next) = (Vec::with_capacity(self.len), Lists::default(), 0);
        while next < HASHES {
            let at = self.page_of(next as u32);
            self.pages[at].unpack(next as u32, &mut grams);
            lists.append(&mut self.lists[at]);
            next = self.span_of(next as u32).end;
        }
        *self = Self::new(self.is_frugal);
        self.pack(PageId(0), (0, 0), &grams, lists);
    }

    /// Gives back the room for more pages. A purge gives back that within them.
    pub(crate) fn shrink_to_fit(&mut self) {
        self.pages.shrink_to_fit();
        self.lists.shrink_to_fit();
        self.lists.iter_mut().for_each(Lists::shrink_entries);
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        vec_bytes(&self.directory)
            + vec_bytes(&self.pages)
            + vec_bytes(&self.lists)
            + self.pages.iter().map(Page::heap_bytes).sum::<usize>()
            + self.lists.iter().map(Lists::heap_bytes).sum::<usize>()
    }
}

fn is_too_long(len: usize, depth: u32) -> bool {
    len > MAX_PAGE_LEN && depth < MAX_DEPTH
}

/// Sorts grams that are two sorted runs. The stable sort merges those in linear time.
fn sort_runs(grams: &mut [Gram]) {
    if !grams.is_sorted_by_key(|gram| gram.hash) {
        grams.sort_by_key(|gram| gram.hash);
    }
}

/// Moves to `lists` the sorted grams of each hash that has lists or too many entries. Each hash that
/// has lists then gets its one record.
fn move_common_to_lists<G: Copy + Eq>(
    grams: &mut Vec<Gram>,
    lists: &mut Lists<G>,
    max_packed: usize,
    pieces: &Pieces<impl Role<Group = G>>,
) {
    let (mut kept, mut listed) = (0, None);
    let old: Vec<u32> = lists.hashes().collect();
    let mut old = old.into_iter().peekable();
    for at in 0..grams.len() {
        let Gram { hash, entry } = grams[at];
        while old.next_if(|&old| old < hash).is_some() {}
        let too_many = grams.get(at + max_packed);
        if too_many.is_some_and(|later| later.hash == hash) || old.peek() == Some(&hash) {
            listed = Some(hash);
        }
        if listed == Some(hash) {
            lists.push(hash, pieces[entry.piece].role.group(), entry);
        } else {
            grams[kept] = grams[at];
            kept += 1;
        }
    }
    grams.truncate(kept);
    let entry = Entry::LISTED;
    grams.extend(lists.hashes().map(|hash| Gram { hash, entry }));
    if grams.len() > kept {
        sort_runs(grams);
    }
}
