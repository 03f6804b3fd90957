//! One length of time for each of many waves, so that one pass follows them all. The loops
//! here are plain enough for the compiler to turn them into vector instructions.

use crate::sim::Ticks;
use std::array;

/// How many waves are followed at once.
pub const LANES: usize = 32;

/// A number of whole ticks in a lane. It is never rounded: X begins on many nets in the same instant,
/// and a pass must see those times as equal.
pub trait Length: Copy + PartialOrd + Send + Sync {
    const ZERO: Self;
    /// Stands for this length and for all longer ones.
    const LONG: Self;
    /// The most room that X is ever given. It is less than `LONG`, so that never fits.
    const MOST_ROOM: Self;
    /// Less room than any X needs.
    const NO_ROOM: Self;

    /// The whole ticks of a length that is not negative.
    fn of(length: Ticks) -> Self;
    fn ticks(self) -> Ticks;
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;

    /// The lesser, in the form that the compiler makes one instruction of.
    #[inline]
    fn at_most(self, other: Self) -> Self {
        if self < other { self } else { other }
    }

    #[inline]
    fn at_least(self, other: Self) -> Self {
        if self > other { self } else { other }
    }
}

/// The quickest, as the most of them fit into a register. Sums stop at the largest number.
impl Length for i16 {
    const ZERO: Self = 0;
    const LONG: Self = Self::MAX;
    const MOST_ROOM: Self = Self::MAX - 1;
    const NO_ROOM: Self = -1;

    fn of(length: Ticks) -> Self {
        length.count().try_into().unwrap_or(Self::LONG)
    }

    fn ticks(self) -> Ticks {
        Ticks::new(self.into())
    }

    #[inline]
    fn plus(self, other: Self) -> Self {
        self.saturating_add(other)
    }

    #[inline]
    fn minus(self, other: Self) -> Self {
        self.saturating_sub(other)
    }
}

/// It has every time of a run, and every sum of two, exactly. Every processor has vector instructions
/// for its maximum, and few have them for that of wide integers.
impl Length for f64 {
    const ZERO: Self = 0.0;
    const LONG: Self = (1_u64 << 50) as Self;
    const MOST_ROOM: Self = Self::LONG - 1.0;
    const NO_ROOM: Self = -1.0;

    fn of(length: Ticks) -> Self {
        length.count() as Self
    }

    fn ticks(self) -> Ticks {
        Ticks::new(self as i64)
    }

    #[inline]
    fn plus(self, other: Self) -> Self {
        self + other
    }

    #[inline]
    fn minus(self, other: Self) -> Self {
        self - other
    }
}

#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Lanes<L>(pub [L; LANES]);

impl<L: Length> Lanes<L> {
    pub const ZERO: Self = Self([L::ZERO; LANES]);
    pub const LONG: Self = Self([L::LONG; LANES]);

    #[inline]
    pub fn zip(&self, other: &Self, each: impl Fn(L, L) -> L) -> Self {
        Self(array::from_fn(|lane| each(self.0[lane], other.0[lane])))
    }

    /// The longest of them, and at least zero.
    #[inline]
    pub fn longest(&self) -> L {
        // The compiler may not reorder the maxima of floats itself, so they are taken in columns.
        let mut columns = [L::ZERO; 8];
        for row in self.0.as_chunks::<8>().0 {
            columns = array::from_fn(|column| columns[column].at_least(row[column]));
        }
        columns.into_iter().fold(L::ZERO, L::at_least)
    }
}
