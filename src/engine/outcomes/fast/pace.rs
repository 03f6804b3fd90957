//! How much of the work of a slice is done, so that a forecast can rest on its beginning.

use crate::sim::Time;
use std::time::{Duration, Instant};

/// The rate of a slice is measured over this part of its time, and no share is told before.
const MEASURED_PART: i64 = 64;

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
            opening.div_duration_f64(whole.max(Duration::from_nanos(1)))
        });
        let done = opening_share + (1.0 - opening_share) * part;
        Some(done - std::mem::replace(&mut self.told, done))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_share_is_that_of_the_time_taken_and_all_add_up_to_one() {
        let mut pace = Pace::new(Time::of_tick(6500));
        let mut reach =
            |tick, seconds| pace.reach_after(Time::of_tick(tick), || Duration::from_secs(seconds));
        // The first runs take 36 seconds, and each hundred ticks one more.
        assert_eq!([reach(100, 36), reach(200, 37)], [None; 2]);
        let shares = [reach(300, 38), reach(3300, 68), reach(6500, 100)].map(Option::unwrap);
        assert_eq!(
            shares.map(|share| (share * 1000.0).round()),
            [380.0, 300.0, 320.0]
        );
    }
}
