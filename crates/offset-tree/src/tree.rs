//! The trie of 2D Lyndon words, and the patterns at its leaves.

use alloc::{boxed::Box, vec::Vec};
use core::iter::StepBy;
use core::ops::Range;

use witness_tree::{Name, WitnessTree};

use crate::error::{Cause, Error};
use crate::{LyndonWord, Periods};

/// Names a consistency class for as long as a pattern of the tree is in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ClassId(Name);

impl ClassId {
    /// The id as a small number, for indexing your own tables.
    pub fn index(self) -> usize {
        self.0.index()
    }
}

/// A pattern and its shift. Of the shift's digits, `high` has all but the least significant.
#[derive(Clone, Debug)]
struct Member<V> {
    high: Box<[u64]>,
    low: u64,
    value: V,
}

#[derive(Clone, Debug)]
struct Class<V> {
    offsets: Box<[u32]>,
    /// Sorted by `(high, low)`, so that shifts a few columns apart are neighbours.
    members: Vec<Member<V>>,
}

impl<V> Class<V> {
    fn empty() -> Self {
        Self {
            offsets: Box::default(),
            members: Vec::new(),
        }
    }

    /// Where the members lie whose shifts have these digits.
    fn span(&self, high: &[u64], lows: Range<u64>) -> Range<usize> {
        let first_from = |low| {
            self.members
                .partition_point(|member| (&*member.high, member.low) < (high, low))
        };
        first_from(lows.start)..first_from(lows.end)
    }
}

/// Patterns whose rows have the same periods, each with a value of yours, sorted into consistency
/// classes. See the [crate] page for an example.
#[derive(Clone, Debug)]
pub struct OffsetTree<V> {
    periods: Periods,
    trie: WitnessTree<u32>,
    /// By name in `trie`.
    classes: Vec<Class<V>>,
    len: usize,
}

impl<V> OffsetTree<V> {
    /// An empty tree for rows with these periods, from the top. It costs what [`Periods::new`] does.
    ///
    /// # Errors
    ///
    /// If a period is 0.
    pub fn new(periods: &[u32]) -> Result<Self, Error> {
        let trie = WitnessTree::new(periods.len());
        Ok(Self {
            periods: Periods::new(periods)?,
            trie,
            classes: Vec::new(),
            len: 0,
        })
    }

    /// Adds a pattern, whose phases count from its own left edge, and returns its class. Equal
    /// patterns are each kept. O(h w + w log c), and moving up to c entries.
    ///
    /// # Errors
    ///
    /// If there is not exactly one phase a row, or there would be over 2^30 classes.
    pub fn insert(
        &mut self,
        phases: impl IntoIterator<Item = u32>,
        value: V,
    ) -> Result<ClassId, Error> {
        let mut word = LyndonWord::default();
        self.periods.lyndon_word(phases, &mut word)?;
        let named = self.trie.insert(word.offsets(), &offsets_of(&self.classes));
        let named = named.map_err(Cause::Full)?;
        if named.name().index() == self.classes.len() {
            push_sparingly(&mut self.classes, Class::empty());
        }
        let class = &mut self.classes[named.name().index()];
        if named.is_new() {
            class.offsets = word.offsets().into();
        }
        let (low, high) = (word.digits[0], &word.digits[1..]);
        let place = class.span(high, low..low + 1).end;
        push_sparingly(
            &mut class.members,
            Member {
                high: high.into(),
                low,
                value,
            },
        );
        class.members[place..].rotate_right(1);
        self.len += 1;
        Ok(ClassId(named.name()))
    }

    /// Takes out one pattern with these phases and this value, if there is one. It costs what
    /// [`Self::insert`] does, amortised.
    ///
    /// ```
    /// let mut tree = offset_tree::OffsetTree::new(&[2, 2])?;
    /// tree.insert([0, 1], 'a')?;
    /// assert_eq!(tree.remove([1, 0], &'a'), None); // the same class, but another shift
    /// assert_eq!(tree.remove([0, 1], &'a'), Some('a'));
    /// # Ok::<(), offset_tree::Error>(())
    /// ```
    pub fn remove(&mut self, phases: impl IntoIterator<Item = u32>, value: &V) -> Option<V>
    where
        V: PartialEq,
    {
        let mut word = LyndonWord::default();
        let ClassId(name) = self.classify(phases, &mut word)?;
        let class = &mut self.classes[name.index()];
        let (low, high) = (word.digits[0], &word.digits[1..]);
        let place = class
            .span(high, low..low + 1)
            .find(|&at| class.members[at].value == *value)?;
        let removed = class.members.remove(place);
        if self.trie.remove(name) == Some(0) {
            *class = Class::empty();
        } else if class.members.len() < class.members.capacity() / 4 {
            class.members.shrink_to_fit();
        }
        self.len -= 1;
        if self.len == 0 {
            self.classes = Vec::new();
        }
        Some(removed.value)
    }

    /// The class of a stack of rows, if a pattern of the tree is in it. `word` is left as the stack's
    /// 2D Lyndon word. A stack of another height is in no class. O(h w).
    ///
    /// ```
    /// let mut tree = offset_tree::OffsetTree::new(&[2, 4])?;
    /// let class = tree.insert([0, 1], ())?;
    /// let mut word = offset_tree::LyndonWord::default();
    /// assert_eq!(tree.classify([1, 2], &mut word), Some(class)); // moved by one column
    /// assert_eq!(tree.classify([0, 2], &mut word), None);
    /// # Ok::<(), offset_tree::Error>(())
    /// ```
    pub fn classify(
        &self,
        phases: impl IntoIterator<Item = u32>,
        word: &mut LyndonWord,
    ) -> Option<ClassId> {
        self.periods.lyndon_word(phases, word).ok()?;
        self.trie
            .find(word.offsets(), &offsets_of(&self.classes))
            .map(ClassId)
    }

    /// Each pattern that can start within `columns` of a text with these phases, with all the columns
    /// at which it does. Phases and columns count from the same origin. Patterns come in no set order.
    ///
    /// O(h w + w log c), then O(1) an item. It allocates only to grow `scratch`, whose
    /// contents mean nothing afterwards.
    pub fn find_iter<'t, P: IntoIterator<Item = u32>>(
        &'t self,
        phases: P,
        columns: Range<u32>,
        scratch: &mut LyndonWord,
    ) -> impl Iterator<Item = (&'t V, StepBy<Range<u32>>)> + use<'t, V, P> {
        let Range { start, end } = columns;
        // Measuring from the first column makes the wanted shifts the last few up to the text's own.
        let mut periods = self.periods.as_slice().iter();
        let from_start =
            phases
                .into_iter()
                .map(|phase| match (phase.checked_sub(start), periods.next()) {
                    (Some(ahead), _) => ahead,
                    (None, Some(period)) => period - 1 - (start - phase - 1) % period,
                    (None, None) => phase,
                });
        let class = self.classify(from_start, scratch);
        let groups = class
            .map(|class| self.shifts_behind(class, &mut scratch.digits, end.saturating_sub(start)));
        let step = self
            .periods
            .lcm()
            .and_then(|lcm| u32::try_from(lcm).ok())
            .unwrap_or(u32::MAX);
        groups
            .into_iter()
            .flatten()
            .flat_map(move |(members, text_low)| {
                members.iter().map(move |member| {
                    let first = start + text_low.wrapping_sub(member.low) as u32;
                    (&member.value, (first..end).step_by(step as usize))
                })
            })
    }

    /// The members whose shifts are less than `reach` behind the shift `digits`, modulo the LCM: those
    /// that need no borrow from the higher digits, and those that do. With each group comes the number
    /// from which to take a member's low digit to get its distance.
    fn shifts_behind(
        &self,
        class: ClassId,
        digits: &mut [u64],
        reach: u32,
    ) -> [(&[Member<V>], u64); 2] {
        let (class, radices) = (&self.classes[class.index()], self.periods.radices());
        let (low, radix, reach) = (digits[0], radices[0], u64::from(reach));
        let high = &mut digits[1..];
        let near = class.span(high, (low + 1).saturating_sub(reach)..low + 1);
        for (digit, radix) in high.iter_mut().zip(&radices[1..]) {
            let borrows = *digit == 0;
            *digit = if borrows { radix - 1 } else { *digit - 1 };
            if !borrows {
                break;
            }
        }
        let reach_left = reach.min(radix).saturating_sub(low + 1);
        let wrapped = class.span(high, radix - reach_left..radix);
        [
            (&class.members[near], low),
            (&class.members[wrapped], low.wrapping_add(radix)),
        ]
    }

    /// The periods of the rows. O(1).
    pub fn periods(&self) -> &Periods {
        &self.periods
    }

    /// The number of patterns. O(1).
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no patterns. O(1).
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The number of consistency classes. O(1).
    pub fn class_count(&self) -> usize {
        self.trie.len()
    }

    /// The heap that the tree keeps, without any that the values own. O(classes).
    pub fn heap_bytes(&self) -> usize {
        let class_bytes = |class: &Class<V>| {
            size_of_val(&*class.offsets) + class.members.capacity() * size_of::<Member<V>>()
        };
        self.periods.heap_bytes()
            + self.trie.heap_bytes()
            + self.classes.capacity() * size_of::<Class<V>>()
            + self.classes.iter().map(class_bytes).sum::<usize>()
            + self.len * size_of_val(&self.periods.radices()[1..])
    }
}

fn offsets_of<V>(classes: &[Class<V>]) -> impl Fn(Name, usize) -> u32 {
    |name, row| classes[name.index()].offsets[row]
}

/// Most trees hold one pattern, for which a vector would by default take room for four.
fn push_sparingly<T>(vector: &mut Vec<T>, item: T) {
    if vector.is_empty() {
        vector.reserve_exact(1);
    }
    vector.push(item);
}
