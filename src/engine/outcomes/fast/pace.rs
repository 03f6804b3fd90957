//! How much of the work of a slice is done, so that a forecast can rest on its beginning.

use crate::sim::Time;
use std::time::{Duration, Instant};

/// The rate of a slice is measured over this part of its time, and no share is told before.
const MEASURED_PART: i64 = 64;
/// The first runs count for no more of a slice. If they seem to, the circuit is most likely still idle in that part.
const MOST_OPENING_SHARE: f64 = 0.125;

/// A slice begins with a run for every victim, in which its time does not advance. After that the runs come at a
/// steady rate. A count of strikes would run ahead of the work, as the long stretches are the cheap ones.
pub struct Pace {
    end: Time,
    began: Instant,
    /// How long the first runs took, and what they settled.
    opening: Option<(Duration, Time)>,
    /// Once it has been measured, the share of the work that they were.
    opening_share: Option<f64>,
    told: f64,
}

impl Pace {
    /// For a slice that begins now, and has the strikes up to its `end`.
    pub fn new(end: Time) -> Self {
        Self {
            end,
            began: Instant::now(),
            opening: None,
            opening_share: None,
            told: 0.0,
        }
    }

    /// All strikes before this `time` are settled. Returns the further share of the work, if there is one to tell.
    pub fn reach(&mut self, time: Time) -> Option<f64> {
        let began = self.began;
        self.reach_after(time, || began.elapsed())
    }

    fn reach_after(&mut self, time: Time, elapsed: impl Fn() -> Duration) -> Option<f64> {
        let (opening, opened) = *self.opening.get_or_insert_with(|| (elapsed(), time));
        let (passed, all) = (time - opened, self.end - opened);
        if time == self.end {
            return Some(1.0 - self.told);
        } else if passed <= all / MEASURED_PART {
            return None;
        }
        let part = passed.count() as f64 / all.count() as f64;
        let opening_share = *self.opening_share.get_or_insert_with(|| {
            let whole = opening + elapsed().saturating_sub(opening).div_f64(part);
            let share = opening.div_duration_f64(whole.max(Duration::from_nanos(1)));
            share.min(MOST_OPENING_SHARE)
        });
        let done = opening_share + (1.0 - opening_share) * part;
        Some(done - std::mem::replace(&mut self.told, done))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The shares in thousandths, for a slice of 9,100 ticks that reaches each tick after so many seconds.
    fn shares<const N: usize>(steps: [(i64, u64); N]) -> [Option<f64>; N] {
        let mut pace = Pace::new(Time::of_tick(9100));
        steps.map(|(tick, seconds)| {
            let share = pace.reach_after(Time::of_tick(tick), || Duration::from_secs(seconds));
            share.map(|share| (share * 1000.0).round())
        })
    }

    #[test]
    fn the_first_share_is_that_of_the_time_taken_and_all_add_up_to_one() {
        assert_eq!(
            shares([(100, 10), (200, 11), (300, 12), (4600, 55), (9100, 100)]),
            [None, None, Some(120.0), Some(430.0), Some(450.0)]
        );
    }

    #[test]
    fn an_idle_beginning_does_not_make_the_first_runs_count_for_all() {
        assert_eq!(
            shares([(100, 10), (280, 10)])[1].map(|share| share < 150.0),
            Some(true)
        );
    }
}
