//! How the time of an event drifts when the strike comes later, and how much later that may then be.

use crate::sim::{Ticks, Time};

/// A time, with bounds on what it becomes if the strike is `x` later. It never becomes earlier, and never more than `x` later.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Moment {
    pub time: Time,
    /// It is at most `x` less this much later.
    pub rests_for: Ticks,
    /// It is at least `x` later, or this much if that is less.
    pub follows_for: Ticks,
}

impl Moment {
    pub fn fixed(time: Time) -> Self {
        Self {
            rests_for: Ticks::ENDLESS,
            ..Self::unbounded(time)
        }
    }

    pub fn moving(time: Time) -> Self {
        Self {
            follows_for: Ticks::ENDLESS,
            ..Self::unbounded(time)
        }
    }

    /// It may move or not.
    pub fn unbounded(time: Time) -> Self {
        Self {
            time,
            rests_for: Ticks::ZERO,
            follows_for: Ticks::ZERO,
        }
    }

    pub fn after(self, delay: Ticks) -> Self {
        Self {
            time: self.time + delay,
            ..self
        }
    }

    /// The first instant after this one.
    pub fn next(self) -> Self {
        Self {
            time: self.time.next(),
            ..self
        }
    }

    /// When both have come. The earlier one can use up its lead before it delays that.
    #[inline]
    pub fn latest(self, other: Self) -> Self {
        let (first, last) = self.in_order_with(other);
        Self {
            rests_for: last
                .rests_for
                .min(first.rests_for + (last.time - first.time)),
            ..last
        }
    }

    /// When either has come. The earlier one only moves that until it reaches the other.
    #[inline]
    pub fn earliest(self, other: Self) -> Self {
        let (first, last) = self.in_order_with(other);
        Self {
            follows_for: first
                .follows_for
                .min(last.follows_for + (last.time - first.time)),
            ..first
        }
    }

    #[inline]
    fn in_order_with(self, other: Self) -> (Self, Self) {
        if other.time < self.time {
            (other, self)
        } else {
            (self, other)
        }
    }

    /// How much later the strike may come, with this moment still no later than the other. `None` if it is later already.
    #[inline]
    pub fn lead_over(self, later: Self) -> Option<Ticks> {
        (self.time <= later.time)
            .then(|| (later.time - self.time) + self.rests_for + later.follows_for)
    }
}

/// How much later the strike may come, as far as the events so far tell.
pub struct Leeway {
    pub most: Ticks,
    /// The time of the run's first error. Whatever goes otherwise after that error does not matter.
    failed_at: Time,
}

impl Leeway {
    /// For a run whose stretch is of no use beyond `longest`.
    pub fn new(failed_at: Time, longest: Ticks) -> Self {
        Self {
            most: longest - Ticks::ONE,
            failed_at,
        }
    }

    /// The ticks from that of the strike on.
    pub fn stretch(&self) -> Ticks {
        Ticks::new(self.most.count() + 1)
    }

    /// The last instant in which a strike of the stretch can have its error.
    #[inline]
    pub fn last_instant(&self) -> Time {
        self.failed_at + self.most
    }

    /// Whether the stretch has only the tick of the strike.
    #[inline]
    pub fn is_used_up(&self) -> bool {
        self.most < Ticks::ONE
    }

    /// Whether a `moment` has the same time for all strikes of the stretch.
    #[inline]
    pub fn leaves_fixed(&self, moment: Moment) -> bool {
        moment.rests_for >= self.most
    }

    /// A later strike may have other events from this `time` on, so its error must come before.
    #[inline]
    pub fn give_up_at(&mut self, time: Time) {
        self.allow(None, time);
    }

    /// The `earlier` moment must stay no later than the `later`, which may be in the same instant.
    #[inline]
    pub fn keep_by(&mut self, earlier: Moment, later: Moment) {
        self.allow(earlier.lead_over(later), later.time);
    }

    /// The `earlier` moment must stay in an instant before that of the `later`.
    #[inline]
    pub fn keep_before(&mut self, earlier: Moment, later: Moment) {
        self.keep_by(earlier.next(), later);
    }

    /// A strike that is more than `lead` later may have other events from `time` on.
    #[inline]
    pub fn allow(&mut self, lead: Option<Ticks>, time: Time) {
        let harmless = time - self.failed_at.next();
        self.most = self.most.min(lead.unwrap_or_default().max(harmless));
    }
}
