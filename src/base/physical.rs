//! Physical time, as a program gives it and gets it.

use crate::base::{Diagnostic, Femtos, Unit};
use std::fmt;
use std::str::FromStr;

/// A moment of a run, or a delay. It is a whole number of femtoseconds, so nothing is rounded.
///
/// ```
/// use qdiscope::Time;
///
/// assert_eq!("2.5ns".parse::<Time>()?, Time::ps(2500));
/// assert_eq!(Time::ps(2500).as_ns(), 2.5);
/// assert_eq!(Time::ps(2500).to_string(), "2.5 ns");
/// # Ok::<(), qdiscope::Diagnostic>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(pub(crate) Femtos);

impl Time {
    /// So many femtoseconds. A time that is too long for a run is refused where it is used.
    pub const fn fs(count: u64) -> Self {
        let fits = count <= i64::MAX as u64;
        Self(if fits {
            Femtos::new(count as i64)
        } else {
            Femtos::MAX
        })
    }

    /// So many picoseconds.
    pub const fn ps(count: u64) -> Self {
        Self::fs(count.saturating_mul(1_000))
    }

    /// So many nanoseconds.
    pub const fn ns(count: u64) -> Self {
        Self::ps(count.saturating_mul(1_000))
    }

    /// The exact number of femtoseconds.
    pub const fn as_fs(self) -> u64 {
        self.0.get().unsigned_abs()
    }

    /// The number of nanoseconds.
    pub fn as_ns(self) -> f64 {
        Unit::NANOSECOND.number(self.0)
    }
}

/// Reads a time as a setup file would, such as `250ps`. A number with no unit is in nanoseconds.
impl FromStr for Time {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        Unit::NANOSECOND.time(text).map(Self)
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&Unit::NANOSECOND.show(self.0))
    }
}
