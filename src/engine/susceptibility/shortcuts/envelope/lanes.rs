//! One short length of time for each of many waves, so that one pass follows them all. The loops
//! here are plain enough for the compiler to turn them into vector instructions.

use crate::sim::Ticks;
use std::array;

/// How many waves are followed at once.
pub const LANES: usize = 32;

/// A number of whole ticks that is small enough for many to fit into one register. Sums and
/// differences stop at the largest number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct ShortTicks(i16);

impl ShortTicks {
    pub const ZERO: Self = Self(0);
    /// Stands for this length and for all longer ones.
    pub const LONG: Self = Self(i16::MAX);
    /// The most room that X is ever given. It is less than `LONG`, so that never fits.
    pub const MOST_ROOM: Self = Self(i16::MAX - 1);
    /// Less room than any X needs.
    pub const NO_ROOM: Self = Self(-1);

    /// The whole ticks of a length that is not negative.
    pub fn of(length: Ticks) -> Self {
        i16::try_from(length.count()).map_or(Self::LONG, Self)
    }

    pub fn ticks(self) -> Ticks {
        Ticks::new(self.0.into())
    }

    #[inline]
    pub fn plus(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }

    #[inline]
    pub fn minus(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }

    /// As [`Ord::min`], in the form that the compiler makes one instruction of.
    #[inline]
    pub fn at_most(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }

    #[inline]
    pub fn at_least(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }

    #[inline]
    pub fn exceeds(self, other: Self) -> bool {
        self.0 > other.0
    }
}

#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Lanes(pub [ShortTicks; LANES]);

impl Lanes {
    pub const ZERO: Self = Self([ShortTicks::ZERO; LANES]);
    pub const LONG: Self = Self([ShortTicks::LONG; LANES]);

    #[inline]
    pub fn zip(&self, other: &Self, each: impl Fn(ShortTicks, ShortTicks) -> ShortTicks) -> Self {
        Self(array::from_fn(|lane| each(self.0[lane], other.0[lane])))
    }

    /// The longest of them, and at least zero.
    #[inline]
    pub fn longest(&self) -> ShortTicks {
        self.0.iter().fold(ShortTicks::ZERO, |longest, &length| {
            longest.at_least(length)
        })
    }
}
