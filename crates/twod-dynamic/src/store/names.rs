//! Row names, and the place in a segment at which each named row is stored.
//!
//! A row keeps its name for as long as it is stored, so a compaction changes no pattern and no engine.
//! Names are given out a page at a time. A page's rows lie together in one segment, in the order of
//! their names, so a bit for each name is enough to find them after others have been dropped.

use std::num::NonZeroU32;

use hashbrown::HashMap;
use twod_core::RowId;

use super::table::{Fingerprint, Link};
use crate::tables::{Slab, reserve, reserve_entry, trim_map, vec_bytes};

const NAMES_PER_PAGE: u32 = u32::BITS;
/// The last page is never given out, since tables mark their unused places with its last name.
const MAX_PAGES: u32 = u32::MAX / NAMES_PER_PAGE;

/// Numbers the segments of one store. [`MAX_CELLS`](twod_core::MAX_CELLS) fill a few thousand.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SegmentId(u16);

impl SegmentId {
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0.into()
    }
}

/// Where a row is stored, until its segment is next compacted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Place {
    pub(super) segment: SegmentId,
    /// The number of rows before it in the segment.
    pub(super) index: usize,
}

#[derive(Clone, Copy, Debug)]
struct PageId(u32);

#[derive(Clone, Copy, Debug)]
struct Page {
    segment: SegmentId,
    /// The index of its first row in the segment.
    first: u32,
    /// A bit for each of its names whose row is stored.
    stored: NonZeroU32,
}

/// What is kept of a segment's rows besides their cells.
#[derive(Clone, Debug, Default)]
pub(super) struct Segment {
    /// In the order of their rows.
    pages: Vec<PageId>,
    /// By index.
    links: Vec<Link>,
    /// The reference count of each row, by index, up to the most that a byte holds.
    uses: Vec<u8>,
    live: usize,
}

impl Segment {
    /// The number of rows, in use or not.
    pub(super) fn len(&self) -> usize {
        self.uses.len()
    }

    /// The number of rows in use.
    pub(super) fn live(&self) -> usize {
        self.live
    }

    pub(super) fn is_live(&self, index: usize) -> bool {
        self.uses[index] > 0
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Names {
    pages: Slab<Page>,
    segments: Slab<Segment>,
    /// The segment that takes new rows.
    open: Option<SegmentId>,
    /// The uses that a byte does not hold, of the few rows that have any.
    excess_uses: HashMap<RowId, u32>,
    live: usize,
}

impl Names {
    /// The number of rows in use.
    pub(super) fn live(&self) -> usize {
        self.live
    }

    /// More than any name of a stored row.
    pub(super) fn bound(&self) -> usize {
        self.pages.bound() * NAMES_PER_PAGE as usize
    }

    /// The place of a stored row. O(1).
    #[inline]
    pub(super) fn locate(&self, name: RowId) -> Place {
        let page = &self.pages[name.index() / NAMES_PER_PAGE as usize];
        let below = (1 << (name.index() % NAMES_PER_PAGE as usize)) - 1;
        Place {
            segment: page.segment,
            index: (page.first + (page.stored.get() & below).count_ones()) as usize,
        }
    }

    #[inline]
    pub(super) fn link(&self, place: Place) -> Link {
        self.segment(place.segment).links[place.index]
    }

    #[inline]
    pub(super) fn link_mut(&mut self, name: RowId) -> &mut Link {
        let place = self.locate(name);
        &mut self.segments[place.segment.index()].links[place.index]
    }

    #[inline]
    pub(super) fn segment(&self, id: SegmentId) -> &Segment {
        &self.segments[id.index()]
    }

    pub(super) fn segments(&self) -> impl Iterator<Item = (SegmentId, &Segment)> {
        let segments = self.segments.iter();
        segments.map(|(number, segment)| (SegmentId(number as u16), segment))
    }

    /// More than the index of any segment.
    pub(super) fn segment_bound(&self) -> usize {
        self.segments.bound()
    }

    pub(super) fn open(&self) -> Option<SegmentId> {
        self.open
    }

    /// Makes the next new row begin another segment.
    pub(super) fn close(&mut self) {
        self.open = None;
    }

    /// Names a new row, which has no use yet, at the end of the open segment. Amortised O(1).
    pub(super) fn push(&mut self, fingerprint: Fingerprint) -> (RowId, Place) {
        let id = *(self.open).get_or_insert_with(|| {
            let number = self.segments.insert(Segment::default());
            SegmentId(number.try_into().expect("MAX_CELLS bounds the segments"))
        });
        let segment = &mut self.segments[id.index()];
        let index = segment.len();
        reserve(&mut segment.links, 1);
        segment.links.push(Link::unlinked(fingerprint));
        reserve(&mut segment.uses, 1);
        segment.uses.push(0);

        let place = Place { segment: id, index };
        if let Some(&last) = segment.pages.last() {
            let stored = &mut self.pages[last.0 as usize].stored;
            let offset = stored.ilog2() + 1;
            if offset < NAMES_PER_PAGE {
                *stored |= 1 << offset;
                return (name_in(last, offset), place);
            }
        }
        let page = PageId(self.pages.insert(Page {
            segment: id,
            first: index as u32,
            stored: NonZeroU32::MIN,
        }));
        assert!(page.0 < MAX_PAGES, "every page of names holds a row");
        reserve(&mut segment.pages, 1);
        segment.pages.push(page);
        (name_in(page, 0), place)
    }

    /// Counts a use of a stored row.
    pub(super) fn acquire(&mut self, name: RowId, place: Place) {
        let segment = &mut self.segments[place.segment.index()];
        let uses = &mut segment.uses[place.index];
        segment.live += usize::from(*uses == 0);
        self.live += usize::from(*uses == 0);
        if *uses < u8::MAX {
            *uses += 1;
        } else {
            reserve_entry(&mut self.excess_uses);
            *self.excess_uses.entry(name).or_default() += 1;
        }
    }

    /// Ends a use of a row. If that was the last, it returns the row's segment.
    pub(super) fn release(&mut self, name: RowId) -> Option<SegmentId> {
        let place = self.locate(name);
        let segment = &mut self.segments[place.segment.index()];
        let uses = &mut segment.uses[place.index];
        if *uses == u8::MAX
            && let Some(excess) = self.excess_uses.get_mut(&name)
        {
            *excess -= 1;
            if *excess == 0 {
                self.excess_uses.remove(&name);
                trim_map(&mut self.excess_uses);
            }
            return None;
        }
        *uses -= 1;
        (*uses == 0).then(|| {
            segment.live -= 1;
            self.live -= 1;
            place.segment
        })
    }

    /// Gives up the names of a segment's unused rows, and closes the gaps. No table may list them.
    pub(super) fn drop_unused(&mut self, id: SegmentId) {
        let segment = &mut self.segments[id.index()];
        let (mut uses, mut kept) = (segment.uses.iter(), 0);
        segment.pages.retain(|&PageId(number)| {
            let page = &mut self.pages[number as usize];
            let offsets = offsets(page.stored).zip(&mut uses);
            let live = offsets.fold(0, |live, (at, &uses)| live | u32::from(uses > 0) << at);
            match NonZeroU32::new(live) {
                Some(live) => (page.first, page.stored) = (kept, live),
                None => _ = self.pages.remove(number as usize),
            }
            kept += live.count_ones();
            live != 0
        });
        let mut uses = segment.uses.iter();
        segment.links.retain(|_| uses.next() != Some(&0));
        segment.uses.retain(|&uses| uses > 0);
        segment.pages.shrink_to_fit();
        segment.links.shrink_to_fit();
        segment.uses.shrink_to_fit();
        if kept == 0 {
            self.segments.remove(id.index());
            self.open.take_if(|open| *open == id);
        }
    }

    /// The names of a segment's unused rows.
    pub(super) fn unused(&self, id: SegmentId) -> Vec<RowId> {
        let segment = self.segment(id);
        let names = segment.pages.iter().flat_map(|&page| {
            offsets(self.pages[page.0 as usize].stored).map(move |at| name_in(page, at))
        });
        let unused = names.zip(&segment.uses).filter(|&(_, &uses)| uses == 0);
        unused.map(|(name, _)| name).collect()
    }

    /// Moves the rows of the segment `from` to the end of `into`.
    pub(super) fn merge(&mut self, into: SegmentId, from: SegmentId) {
        let moved = (self.segments.remove(from.index())).expect("the segment exists");
        let segment = &mut self.segments[into.index()];
        for &PageId(number) in &moved.pages {
            let page = &mut self.pages[number as usize];
            page.segment = into;
            page.first += segment.len() as u32;
        }
        segment.pages = [&segment.pages[..], &moved.pages].concat();
        segment.links = [&segment.links[..], &moved.links].concat();
        segment.uses = [&segment.uses[..], &moved.uses].concat();
        segment.live += moved.live;
        if self.open == Some(from) {
            self.open = Some(into);
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let segments = self.segments().map(|(_, segment)| {
            vec_bytes(&segment.pages) + vec_bytes(&segment.links) + vec_bytes(&segment.uses)
        });
        segments.sum::<usize>()
            + self.segments.heap_bytes()
            + self.pages.heap_bytes()
            + self.excess_uses.allocation_size()
    }
}

fn name_in(page: PageId, offset: u32) -> RowId {
    RowId::new(page.0 * NAMES_PER_PAGE + offset)
}

/// The places of the set bits, in rising order.
fn offsets(bits: NonZeroU32) -> impl Iterator<Item = u32> {
    let without_lowest = |bits: &NonZeroU32| NonZeroU32::new(bits.get() & (bits.get() - 1));
    std::iter::successors(Some(bits), without_lowest).map(NonZeroU32::trailing_zeros)
}
