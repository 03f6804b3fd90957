//! What a strike does to its victim, in the terms of the engines.

use crate::base::rules::Trit;
use crate::sim::Ticks;

/// The analysis with X ignores which value is forced, and so is a bound for any. `T` is a length of time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect<T = Ticks> {
    /// The victim's readers see a value for `width`, or with none for good. Its driver carries on.
    OnWire { value: Forced, width: Option<T> },
    /// The victim's gate takes a value, and its pending action is dropped. Nothing happens to an input.
    OnState { value: Forced },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Forced {
    /// The opposite of the value that the victim has at the strike.
    Opposite,
    Level(bool),
}

impl Forced {
    pub fn in_place_of(self, value: Trit) -> Trit {
        match self {
            Self::Opposite => !value,
            Self::Level(level) => level.into(),
        }
    }
}

impl Effect {
    /// A pulse that is shorter than any delay.
    pub const GLITCH: Self = Self::OnWire {
        value: Forced::Opposite,
        width: Some(Ticks::ZERO),
    };

    /// Whether it never ends. X cannot stand for such a fault.
    pub fn is_permanent(self) -> bool {
        matches!(self, Self::OnWire { width: None, .. })
    }

    /// How long it holds a wire, which is 0 unless it is a pulse.
    pub fn width(self) -> Ticks {
        match self {
            Self::OnWire { width, .. } => width.unwrap_or_default(),
            Self::OnState { .. } => Ticks::ZERO,
        }
    }

    /// Whether it is a pulse that is still on after the instant in which it strikes.
    pub fn is_wide(self) -> bool {
        self.width() > Ticks::ZERO
    }
}
