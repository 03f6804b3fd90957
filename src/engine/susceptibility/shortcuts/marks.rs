//! The times at which X on one net is known to fail. If a stretch of X fails, so does any longer
//! one, so it is enough to note how early it must begin and how long it must last.

use crate::sim::{Ticks, Time};
use std::ops::Range;

/// So many of the earliest marks are looked through one by one, before the others are bisected.
const NEAR_END: usize = 4;

/// Stands for every stretch of X that begins before one time and lasts beyond another.
///
/// If `lasts_beyond` is the earlier of the two, a glitch between them is enough, and the mark is a
/// window. Otherwise the X must last all the way from `begins_before` to `lasts_beyond`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark {
    pub begins_before: Time,
    pub lasts_beyond: Time,
}

impl Mark {
    /// The mark that X hits at any moment within `window`.
    pub fn window(window: &Range<Time>) -> Self {
        Self {
            begins_before: window.end,
            lasts_beyond: window.start,
        }
    }

    /// The ticks of `span` in which a pulse of this `width` hits the mark. There may be none.
    pub fn pulses_that_hit(self, width: Ticks, span: &Range<Time>) -> Range<Time> {
        (self.lasts_beyond - width).max(span.start)..self.begins_before.tick_start().min(span.end)
    }
}

/// The marks of one net, latest first by both of their times. None of them follows from the others.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Marks(Vec<Mark>);

impl Marks {
    /// How many marks X that begins at `begin` is early enough for. They are the first in the list.
    fn reachable(&self, begin: Time) -> usize {
        // Work goes from late to early, so the answer is nearly always close to the end.
        let near = self.0.len().saturating_sub(NEAR_END);
        let is_reachable = |mark: &Mark| mark.begins_before > begin;
        match self.0[near..].iter().rposition(is_reachable) {
            Some(place) => near + place + 1,
            None => self.0[..near].partition_point(is_reachable),
        }
    }

    /// The marks, latest first.
    pub fn iter(&self) -> impl Iterator<Item = Mark> {
        self.0.iter().copied()
    }

    /// The marks of the X that hits both one of these and one of the `others`.
    pub fn and(&self, others: &Self) -> Self {
        let (mut both, mut lists) = (Self::default(), [&self.0[..], &others.0[..]]);
        while let [[one, ..], [other, ..]] = lists {
            both.add(Mark {
                begins_before: one.begins_before.min(other.begins_before),
                lasts_beyond: one.lasts_beyond.max(other.lasts_beyond),
            });
            // Only a mark that asks for shorter X than the longer of these two can add anything.
            let longer = usize::from(other.lasts_beyond > one.lasts_beyond);
            lists[longer] = &lists[longer][1..];
        }
        both
    }

    /// The first mark that X which begins at `begin` hits, if it lasts long enough.
    pub fn first_from(&self, begin: Time) -> Option<Mark> {
        self.0[..self.reachable(begin)].last().copied()
    }

    /// Whether X from `begin` to `last`, both included, hits a mark.
    fn is_hit(&self, begin: Time, last: Time) -> bool {
        self.first_from(begin)
            .is_some_and(|mark| mark.lasts_beyond < last)
    }

    /// Whether all X that hits `mark` also hits one of these.
    pub fn covers(&self, mark: Mark) -> bool {
        self.is_hit(mark.begins_before.previous(), mark.lasts_beyond.next())
    }

    /// The marks that X within `span` can hit, latest first.
    pub fn within(&self, span: Range<Time>) -> &[Mark] {
        let reachable = &self.0[..self.reachable(span.start)];
        &reachable[reachable.partition_point(|mark| mark.lasts_beyond >= span.end)..]
    }

    /// A copy of the marks that X which begins within `span` can hit first.
    pub fn cut_to(&self, span: Range<Time>) -> Self {
        let reachable = &self.0[..self.reachable(span.start)];
        let later = reachable
            .iter()
            .rposition(|mark| mark.begins_before >= span.end);
        Self(reachable[later.unwrap_or(0)..].to_vec())
    }

    /// Adds `mark`, and returns the part of it that is new, if there is any.
    ///
    /// Two marks become one if the later one's `lasts_beyond` is not after the earlier one's
    /// `begins_before`. X that begins too late for the earlier mark then hits the later one.
    pub fn add(&mut self, mark: Mark) -> Option<Mark> {
        let (mut new, mut merged) = (mark, mark);
        // The marks from `first` up to `last` give way to the merged one.
        let mut first = self.reachable(mark.begins_before.previous());
        if let Some(later) = self.0[..first].last() {
            if later.lasts_beyond <= mark.lasts_beyond {
                return None;
            }
            if later.lasts_beyond <= mark.begins_before || later.begins_before == mark.begins_before
            {
                new.begins_before = mark.begins_before.min(later.lasts_beyond);
                merged.begins_before = later.begins_before;
                first -= 1;
            }
        }
        let is_covered = |other: &&Mark| other.lasts_beyond >= mark.lasts_beyond;
        let mut last = first + self.0[first..].iter().take_while(is_covered).count();
        if let Some(earlier) = self.0.get(last)
            && earlier.begins_before >= mark.lasts_beyond
        {
            new.lasts_beyond = earlier.begins_before;
            merged.lasts_beyond = earlier.lasts_beyond;
            last += 1;
        }
        if first == last {
            self.0.insert(first, merged);
        } else {
            self.0[first] = merged;
            self.0.drain(first + 1..last);
        }
        Some(new)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;

    #[test]
    fn holds_exactly_the_stretches_of_the_marks_that_were_added() {
        let moments = || std::iter::successors(Some(Time::ZERO), |time| Some(time.next())).take(70);
        for seed in 0..300 {
            let mut random = Random::new(seed);
            let (mut marks, mut added) = (Marks::default(), Vec::new());
            for _ in 0..8 {
                let lasts_beyond = Time::of_tick(random.below(30) as i64);
                let begins_before = lasts_beyond + Ticks::new(random.below(9) as i64 - 4);
                added.push(Mark {
                    begins_before,
                    lasts_beyond,
                });
                marks.add(added[added.len() - 1]);
                for begin in moments() {
                    for last in moments().filter(|&last| last >= begin.mid_tick()) {
                        let hits =
                            |mark: &Mark| begin < mark.begins_before && last > mark.lasts_beyond;
                        assert_eq!(
                            marks.is_hit(begin, last),
                            added.iter().any(hits),
                            "{added:?}: {begin:?} to {last:?}"
                        );
                    }
                }
            }
        }
    }
}
