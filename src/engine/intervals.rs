//! A set of times, as disjoint intervals that do not touch.

use crate::sim::{Ticks, Time};
use std::iter::Peekable;
use std::ops::Range;

/// The intervals are stored latest first, because the sweep works from late to early.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Intervals(Vec<Range<Time>>);

impl Intervals {
    /// The intervals, earliest first.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Range<Time>> {
        self.0.iter().rev().cloned()
    }

    /// The length of all intervals together.
    pub fn length(&self) -> Ticks {
        self.0.iter().map(Ticks::of).sum()
    }

    /// At most `most` ticks of the set. Each is the middle one of an equal share of all its ticks.
    pub fn evenly_spaced(&self, most: usize) -> Vec<Time> {
        let all = self.length().count();
        let count = all.min(most as i64);
        let middle = |share: i64| {
            (i128::from(2 * share + 1) * i128::from(all) / i128::from(2 * count)) as i64
        };
        let mut offsets = (0..count).map(|share| Ticks::new(middle(share))).peekable();
        self.ticks_at(&mut offsets, &mut Ticks::default())
    }

    /// Counts on through the ticks of the set from `passed`, and takes those at the rising `offsets`.
    /// Offsets beyond the set are left for the next one.
    pub fn ticks_at(
        &self,
        offsets: &mut Peekable<impl Iterator<Item = Ticks>>,
        passed: &mut Ticks,
    ) -> Vec<Time> {
        let mut ticks = Vec::new();
        for interval in self.iter() {
            while let Some(offset) =
                offsets.next_if(|&offset| offset < *passed + Ticks::of(&interval))
            {
                ticks.push(interval.start + (offset - *passed));
            }
            *passed += Ticks::of(&interval);
        }
        ticks
    }

    /// The index of the first interval that starts at or before `time`.
    fn position(&self, time: Time) -> usize {
        match self.0.last() {
            Some(earliest) if earliest.start > time => self.0.len(),
            _ => self.0.partition_point(|interval| interval.start > time),
        }
    }

    /// The parts of `range` that are in the set, latest first.
    pub fn within(&self, range: Range<Time>) -> impl Iterator<Item = Range<Time>> {
        let overlapping = self.0[self.position(range.end.previous())..].iter();
        overlapping
            .map(move |i| i.start.max(range.start)..i.end.min(range.end))
            .take_while(|part| !part.is_empty())
    }

    /// The parts of `range` that are not in the set, latest first.
    pub fn gaps(&self, range: Range<Time>) -> impl Iterator<Item = Range<Time>> {
        gaps(self.within(range.clone()), range)
    }

    pub fn intersection(&self, other: &Self) -> Self {
        other
            .iter()
            .rev()
            .flat_map(|range| self.within(range))
            .collect()
    }

    /// The times of this set that are not in the `other`.
    pub fn without(&self, other: &Self) -> Self {
        let intervals = self.iter().rev();
        intervals.flat_map(|range| other.gaps(range)).collect()
    }

    pub fn insert(&mut self, range: Range<Time>) {
        if range.is_empty() {
            return;
        }
        let first = self.position(range.end);
        let touching = self.0[first..]
            .iter()
            .take_while(|interval| interval.end >= range.start)
            .count();
        if touching == 0 {
            self.0.insert(first, range);
        } else {
            self.0[first] = range.start.min(self.0[first + touching - 1].start)
                ..range.end.max(self.0[first].end);
            self.0.drain(first + 1..first + touching);
        }
    }
}

/// The parts of `range` that are not in `parts`. Those must lie within it, and come latest first.
pub fn gaps(
    parts: impl Iterator<Item = Range<Time>>,
    range: Range<Time>,
) -> impl Iterator<Item = Range<Time>> {
    let mut end = range.end;
    let bounds = parts.chain(std::iter::once(range.start..range.start));
    bounds
        .map(move |part| part.end..std::mem::replace(&mut end, part.start))
        .filter(|gap| !gap.is_empty())
}

/// This is fastest when the intervals come latest first.
impl Extend<Range<Time>> for Intervals {
    fn extend<I: IntoIterator<Item = Range<Time>>>(&mut self, ranges: I) {
        ranges.into_iter().for_each(|range| self.insert(range));
    }
}

impl FromIterator<Range<Time>> for Intervals {
    fn from_iter<I: IntoIterator<Item = Range<Time>>>(ranges: I) -> Self {
        let mut set = Self::default();
        set.extend(ranges);
        set
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ticks(spans: &[Range<i64>]) -> Vec<Range<Time>> {
        spans
            .iter()
            .map(|span| Time::of_tick(span.start)..Time::of_tick(span.end))
            .collect()
    }

    #[test]
    fn merges_what_touches_and_lists_the_gaps() {
        let set = Intervals::from_iter(ticks(&[10..12, 0..2, 4..6, 20..30, 2..4, 11..20, 7..8]));
        assert_eq!(Vec::from_iter(set.iter()), ticks(&[0..6, 7..8, 10..30]));
        let gaps = set.gaps(Time::of_tick(5)..Time::of_tick(40));
        assert_eq!(Vec::from_iter(gaps), ticks(&[30..40, 8..10, 6..7]));
        let within = set.within(Time::of_tick(5)..Time::of_tick(11));
        assert_eq!(Vec::from_iter(within), ticks(&[10..11, 7..8, 5..6]));
    }
}
