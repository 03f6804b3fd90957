//! A set of stretches of X that is closed under making a stretch longer.

use crate::sim::Time;
use std::ops::Range;

/// Stands for every stretch that begins before `end` and lasts beyond `start`. If `start < end`, that
/// is a window, which a glitch can hit. Otherwise X must last all the way from `end` to `start`.
pub type Mark = Range<Time>;

/// Latest first, by start and by end alike. No mark adds nothing to the others.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Marks(Vec<Mark>);

impl Marks {
    /// How many marks end after `time`.
    fn position(&self, time: Time) -> usize {
        match self.0.last() {
            Some(earliest) if earliest.end > time => self.0.len(),
            _ => self.0.partition_point(|mark| mark.end > time),
        }
    }

    /// The first mark that a stretch beginning at `time` can hit.
    pub fn after(&self, time: Time) -> Option<&Mark> {
        self.0[..self.position(time)].last()
    }

    /// Whether X from `begin` until `last` is in the set.
    pub fn hit(&self, begin: Time, last: Time) -> bool {
        self.after(begin).is_some_and(|mark| mark.start < last)
    }

    pub fn covers(&self, mark: &Mark) -> bool {
        self.hit(mark.end.previous(), mark.start.next())
    }

    /// The marks that a stretch within `span` can hit, latest first.
    pub fn within(&self, span: Range<Time>) -> &[Mark] {
        let reached = &self.0[..self.position(span.start)];
        &reached[reached.partition_point(|mark| mark.start >= span.end)..]
    }

    /// Adds `mark`, and returns the part of it that is new.
    pub fn add(&mut self, mark: Mark) -> Option<Mark> {
        let mut first = self.position(mark.end.previous());
        let (mut new, mut whole) = (mark.clone(), mark);
        if let Some(later) = self.0[..first].last() {
            if later.start <= whole.start {
                return None;
            }
            if later.start <= whole.end || later.end == whole.end {
                (new.end, whole.end) = (new.end.min(later.start), later.end);
                first -= 1;
            }
        }
        let mut last = first
            + self.0[first..]
                .iter()
                .take_while(|other| other.start >= whole.start)
                .count();
        if let Some(earlier) = self
            .0
            .get(last)
            .filter(|earlier| earlier.end >= whole.start)
        {
            (new.start, whole.start) = (earlier.end, earlier.start);
            last += 1;
        }
        if first == last {
            self.0.insert(first, whole);
        } else {
            self.0[first] = whole;
            self.0.drain(first + 1..last);
        }
        Some(new)
    }
}

impl From<&[Mark]> for Marks {
    /// From what `within` gives.
    fn from(marks: &[Mark]) -> Self {
        Self(marks.to_vec())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;
    use crate::sim::Ticks;

    #[test]
    fn holds_exactly_the_stretches_of_the_marks_that_were_added() {
        for seed in 0..300 {
            let (mut random, mut marks, mut added) =
                (Random::new(seed), Marks::default(), Vec::new());
            for _ in 0..8 {
                let start = Time::of_tick(random.below(30) as i64);
                added.push(start..start + Ticks::new(random.below(9) as i64 - 4));
                marks.add(added[added.len() - 1].clone());
                let moments =
                    (0..70).flat_map(|begin| (begin | 1..70).map(move |last| (begin, last)));
                for (begin, last) in
                    moments.map(|(begin, last)| (Time::from_bits(begin), Time::from_bits(last)))
                {
                    let wanted = added
                        .iter()
                        .any(|mark| begin < mark.end && last > mark.start);
                    assert_eq!(
                        marks.hit(begin, last),
                        wanted,
                        "{added:?}: {begin:?} to {last:?}"
                    );
                }
            }
        }
    }
}
