//! The simulator's time: moments, lengths of time, and the time base that makes them physical.
//!
//! Every delay and input time is a whole number of ticks, so the fault-free run only has events on
//! ticks. A fault strikes in the middle of a tick, and what it schedules falls there too. Both
//! types therefore count half ticks, and no other module needs to know that.

use crate::base::{Femtos, Result, limits};
use derive_more::{Add, AddAssign, Sub, Sum};
use serde::{Deserialize, Serialize};
use std::fmt;
use std::ops::{self, Range};

/// A moment of a run: on a tick, or midway between two.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Time(i64);

/// A length of time. Delays and pulse widths are whole ticks.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Add, Sub, Sum, AddAssign)]
pub struct Ticks(i64);

impl Time {
    pub const ZERO: Self = Self(0);
    /// Later than the end of any run.
    pub const NEVER: Self = Self((1 << Self::BITS) - 1);
    /// As far as an open-ended run goes. Delays can still be added to it.
    pub const DISTANT: Self = Self(Self::NEVER.0 / 8);
    /// How many bits [`Time::to_bits`] uses.
    pub const BITS: u32 = 47;

    pub const fn of_tick(tick: i64) -> Self {
        Self(2 * tick)
    }

    pub fn is_on_tick(self) -> bool {
        self.0 % 2 == 0
    }

    /// The start of the tick that this moment lies in.
    pub fn tick_start(self) -> Self {
        Self(self.0.div_euclid(2) * 2)
    }

    /// The middle of the tick that this moment lies in, which is when a fault strikes in it.
    pub fn mid_tick(self) -> Self {
        self.tick_start().next()
    }

    /// The whole of the tick that this moment lies in.
    pub fn whole_tick(self) -> Range<Self> {
        self.tick_start()..self.tick_start() + Ticks::ONE
    }

    /// The moment half a tick later. Nothing can happen in between.
    pub fn next(self) -> Self {
        Self(self.0 + 1)
    }

    /// The moment half a tick earlier.
    pub fn previous(self) -> Self {
        Self(self.0 - 1)
    }

    pub fn midpoint(self, other: Self) -> Self {
        Self(self.0.midpoint(other.0))
    }

    /// For packing a time that is not negative together with other data.
    pub fn to_bits(self) -> u64 {
        self.0 as u64
    }

    pub const fn from_bits(bits: u64) -> Self {
        Self(bits as i64)
    }
}

impl Ticks {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self::new(1);
    /// Longer than any run. A few such lengths can still be added to a time.
    pub const ENDLESS: Self = Self(Time::NEVER.0);

    pub const fn new(ticks: i64) -> Self {
        Self(2 * ticks)
    }

    /// The length of `span`.
    pub fn of(span: &Range<Time>) -> Self {
        span.end - span.start
    }

    /// The number of whole ticks.
    pub fn count(self) -> i64 {
        self.0 / 2
    }

    /// How often `other` fits into this length.
    pub fn ratio(self, other: Self) -> i64 {
        self.0 / other.0
    }

    /// The mean of some lengths, and at least half a tick.
    pub fn mean(lengths: impl Iterator<Item = Self>) -> Self {
        let (mut sum, mut count) = (0_i128, 0);
        for length in lengths {
            sum += i128::from(length.0);
            count += 1;
        }
        Self((sum / count.max(1)).max(1) as i64)
    }
}

/// The start of each tick in `span`, which must begin and end on ticks.
pub fn ticks_in(span: Range<Time>) -> impl Iterator<Item = Time> {
    (span.start.0..span.end.0).step_by(2).map(Time)
}

impl fmt::Debug for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "tick {}", self.0 as f64 / 2.0)
    }
}

impl fmt::Debug for Ticks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ticks", self.0 as f64 / 2.0)
    }
}

impl ops::Add<Ticks> for Time {
    type Output = Self;
    fn add(self, length: Ticks) -> Self {
        Self(self.0 + length.0)
    }
}

impl ops::Sub<Ticks> for Time {
    type Output = Self;
    fn sub(self, length: Ticks) -> Self {
        Self(self.0 - length.0)
    }
}

impl ops::Sub for Time {
    type Output = Ticks;
    fn sub(self, earlier: Self) -> Ticks {
        Ticks(self.0 - earlier.0)
    }
}

/// A product never exceeds the length of the longest run, so it can be added to any time.
impl ops::Mul<i64> for Ticks {
    type Output = Self;
    fn mul(self, factor: i64) -> Self {
        Self(self.0.saturating_mul(factor).min(Time::NEVER.0))
    }
}

/// The quotient is rounded down to a half tick.
impl ops::Div<i64> for Ticks {
    type Output = Self;
    fn div(self, divisor: i64) -> Self {
        Self(self.0 / divisor)
    }
}

/// Converts between physical time and the simulator's.
#[derive(Clone, Copy, Debug)]
pub struct TimeBase {
    pub tick: Femtos,
}

impl TimeBase {
    /// The longest tick that divides all `times`.
    pub fn dividing(times: impl IntoIterator<Item = Femtos>) -> Self {
        let tick = times.into_iter().fold(Femtos::ZERO, Femtos::gcd);
        Self {
            tick: tick.max(Femtos::ONE),
        }
    }

    /// The whole ticks in `femtos`, or an error if they are more than a run may have.
    pub fn checked_ticks(self, femtos: Femtos) -> Result<Ticks> {
        limits::TICKS.check((femtos.get() / self.tick.get()) as usize)?;
        Ok(self.ticks(femtos))
    }

    /// The whole ticks in a time that has passed [`TimeBase::checked_ticks`].
    pub fn ticks(self, femtos: Femtos) -> Ticks {
        Ticks::new(femtos.get() / self.tick.get())
    }

    /// The start of the tick that a time lies in, which has passed [`TimeBase::checked_ticks`].
    pub fn time(self, femtos: Femtos) -> Time {
        Time::ZERO + self.ticks(femtos)
    }

    pub fn femtos(self, time: Time) -> Femtos {
        self.length(time - Time::ZERO)
    }

    pub fn length(self, length: Ticks) -> Femtos {
        let tick = self.tick.get();
        let half = length.0 % 2 * tick / 2;
        Femtos::new(length.count().saturating_mul(tick).saturating_add(half))
    }

    pub fn span(self, span: &Range<Time>) -> Range<Femtos> {
        self.femtos(span.start)..self.femtos(span.end)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_strike_falls_between_two_ticks() {
        let time_base = TimeBase::dividing([3_000, 5_000].map(Femtos::new));
        let tick = time_base.time(Femtos::new(7_000));
        let strike = tick.mid_tick();
        assert!(tick.is_on_tick() && !strike.is_on_tick());
        assert_eq!(time_base.femtos(strike), Femtos::new(7_500));
        assert_eq!(strike.whole_tick(), Time::of_tick(7)..Time::of_tick(8));
        assert_eq!((strike + Ticks::new(3)).tick_start(), Time::of_tick(10));
    }
}
