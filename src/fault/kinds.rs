//! Every kind of fault. The setup, the command line, the schemas and the property tests all take them from here.

use super::effect::{Effect, Forced};
use crate::base::Unit;
use crate::base::physical::Time;
use crate::sim::TimeBase;

/// What a strike does to its victim.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// A pulse on the wire that is shorter than any delay.
    #[default]
    Glitch,
    /// A pulse on the wire that lasts for this time.
    Pulse(Time),
    /// The gate that drives the net loses its state.
    Upset,
    /// From the strike on, the wire has this level. Only [`Design::outcomes`](crate::Design::outcomes) has it.
    Stuck(bool),
}

struct Description {
    /// The value of the key `fault`.
    name: &'static str,
    /// What a sentence calls it.
    title: &'static str,
    effect: Effect<Time>,
}

impl Fault {
    /// One fault for each name, with this `width` where it has one. The first is the default.
    pub(crate) fn all(width: Time) -> Vec<Self> {
        vec![
            Self::Pulse(width),
            Self::Upset,
            Self::Stuck(false),
            Self::Stuck(true),
        ]
    }

    fn description(self) -> Description {
        let on_wire = |value, width| Effect::OnWire { value, width };
        let (name, title, effect) = match self {
            Self::Glitch => return Self::Pulse(Time::default()).description(),
            Self::Pulse(width) => ("pulse", "Pulse", on_wire(Forced::Opposite, Some(width))),
            Self::Upset => (
                "upset",
                "Upset",
                Effect::OnState {
                    value: Forced::Opposite,
                },
            ),
            Self::Stuck(false) => ("stuck0", "Stuck at 0", on_wire(Forced::Level(false), None)),
            Self::Stuck(true) => ("stuck1", "Stuck at 1", on_wire(Forced::Level(true), None)),
        };
        Description {
            name,
            title,
            effect,
        }
    }

    /// The values that the key `fault` can have.
    pub fn names() -> impl Iterator<Item = &'static str> {
        Self::all(Time::default()).into_iter().map(Self::name)
    }

    /// What a setup and a report call it.
    pub fn name(self) -> &'static str {
        self.description().name
    }

    /// How long it lasts, if it is of a kind that takes the key `pulse_width`.
    pub fn width(self) -> Option<Time> {
        match self.description().effect {
            Effect::OnWire { width, .. } => width,
            Effect::OnState { .. } => None,
        }
    }

    /// The fault of the same kind with another width.
    pub(crate) fn with_width(self, width: Time) -> Self {
        let mut all = Self::all(width).into_iter();
        all.find(|other| other.name() == self.name())
            .unwrap_or(self)
    }

    /// Such as `Pulse`, `Pulse of 2 ns` or `Stuck at 0`.
    pub(crate) fn title(self, unit: Unit) -> String {
        let title = self.description().title;
        match self.width().filter(|width| width.0.is_positive()) {
            Some(width) => format!("{title} of {}", unit.show(width.0)),
            None => title.into(),
        }
    }

    /// Its width must be a whole number of ticks.
    pub(crate) fn effect(self, time_base: TimeBase) -> Effect {
        match self.description().effect {
            Effect::OnWire { value, width } => Effect::OnWire {
                value,
                width: width.map(|width| time_base.ticks(width.0)),
            },
            Effect::OnState { value } => Effect::OnState { value },
        }
    }
}
