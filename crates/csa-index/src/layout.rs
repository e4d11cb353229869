//! Where the strings lie in the indexed text, and which positions are sampled.
//!
//! Each string owns one position after its last symbol: a separator, or the end of the text. From
//! its start it is cut into periods of one chunk length, and each period is sampled from its own start
//! at even steps. Without a chunk length, a period is one step.

use std::ops::Range;

use crate::bits::Sorted;
use crate::builder::Options;

/// An offset in one of the strings, which are numbered from 0.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub(crate) string: usize,
    pub(crate) offset: usize,
}

/// The tables that a single string does not need. Each ends with its total.
#[derive(Clone)]
struct Strings {
    starts: Sorted,
    first_samples: Sorted,
}

#[derive(Clone)]
pub(crate) struct Layout {
    text_len: usize,
    period: usize,
    step: usize,
    samples_per_period: usize,
    strings: Option<Box<Strings>>,
}

impl Layout {
    /// The layout of one or more strings of these lengths.
    pub(crate) fn new(lens: &[usize], options: Options) -> Self {
        let period = options.chunk_len.unwrap_or(options.sample_rate);
        let step = period.div_ceil(period.div_ceil(options.sample_rate));
        let mut layout = Self {
            text_len: lens.iter().sum::<usize>() + lens.len() - 1,
            period,
            step,
            samples_per_period: period.div_ceil(step),
            strings: None,
        };
        if lens.len() > 1 {
            let totals = |size: &dyn Fn(usize) -> usize| {
                let running = lens.iter().scan(0, |total, &len| {
                    *total += size(len) as u64;
                    Some(*total)
                });
                std::iter::once(0).chain(running).collect()
            };
            layout.strings = Some(Box::new(Strings {
                starts: totals(&|len| len + 1),
                first_samples: totals(&|len| layout.sample_in_string(len).0 + 1),
            }));
        }
        layout
    }

    /// The length of all strings with the separators between them.
    pub(crate) fn text_len(&self) -> usize {
        self.text_len
    }

    pub(crate) fn string_count(&self) -> usize {
        self.strings
            .as_ref()
            .map_or(1, |strings| strings.starts.len() - 1)
    }

    /// The positions of a string's symbols in the text.
    pub(crate) fn span(&self, string: usize) -> Range<usize> {
        self.strings.as_ref().map_or(0..self.text_len, |strings| {
            let (start, next) = strings.starts.pair(string);
            start as usize..next as usize - 1
        })
    }

    /// The place of a position in the text.
    pub(crate) fn place(&self, position: usize) -> Place {
        let strings = self.strings.as_ref();
        let string = strings.map_or(0, |strings| strings.starts.floor(position as u64));
        let offset = position - self.span(string).start;
        Place { string, offset }
    }

    fn first_sample(&self, string: usize) -> usize {
        let strings = self.strings.as_ref();
        strings.map_or(0, |strings| strings.first_samples.get(string) as usize)
    }

    fn sample_in_string(&self, offset: usize) -> (usize, usize) {
        let (periods, within) = (offset / self.period, offset % self.period);
        (
            periods * self.samples_per_period + within / self.step,
            within % self.step,
        )
    }

    /// The last sample at or before `place`, and how far before it is.
    pub(crate) fn sample_before(&self, place: Place) -> (usize, usize) {
        let (sample, distance) = self.sample_in_string(place.offset);
        (self.first_sample(place.string) + sample, distance)
    }

    /// The position of a sample in the text.
    pub(crate) fn sample_position(&self, sample: usize) -> usize {
        let strings = self.strings.as_ref();
        let string = strings.map_or(0, |strings| strings.first_samples.floor(sample as u64));
        self.span(string).start + self.sample_offset(sample - self.first_sample(string))
    }

    fn sample_offset(&self, sample: usize) -> usize {
        sample / self.samples_per_period * self.period
            + sample % self.samples_per_period * self.step
    }

    /// A string's samples, each with the offsets from it to the next or to the string's end.
    pub(crate) fn segments(&self, string: usize) -> impl Iterator<Item = (usize, Range<usize>)> {
        let (first, len) = (self.first_sample(string), self.span(string).len());
        (0..=self.sample_in_string(len).0).map(move |sample| {
            let end = self.sample_offset(sample + 1).min(len);
            (first + sample, self.sample_offset(sample)..end)
        })
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.strings.as_ref().map_or(0, |strings| {
            size_of::<Strings>() + strings.starts.heap_bytes() + strings.first_samples.heap_bytes()
        })
    }
}
