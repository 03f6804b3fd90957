//! A net's values over time, in the form that the pictures draw.

use crate::base::{Femtos, Unit};
use crate::engine::{Class, Outcome};
use crate::sim::Level;
use std::ops::Range;

pub struct Wave {
    pub name: String,
    pub monitored: bool,
    /// The first is from time 0.
    pub steps: Vec<Level<Femtos>>,
    /// Only a victim has one.
    pub shading: Option<Shading>,
}

/// A victim's windows of each kind that the analysis tells apart. No two overlap.
pub struct Shading {
    pub classes: Vec<(Class, Vec<Range<Femtos>>)>,
    /// If there are alarms, the windows of each mark, which lie across those of the classes.
    pub marks: Vec<(Mark, Vec<Range<Femtos>>)>,
}

/// What a stripe along a waveform stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    Silent,
    Alarm,
}

impl Mark {
    pub const ALL: [Self; 2] = [Self::Silent, Self::Alarm];

    pub fn name(self) -> &'static str {
        match self {
            Self::Silent => "silent",
            Self::Alarm => "alarm",
        }
    }

    pub fn colour(self) -> &'static str {
        match self {
            Self::Silent => "#000000",
            Self::Alarm => "#009e73",
        }
    }
}

/// The marks that a legend for `waves` lists.
pub fn marks_in(waves: &[Wave]) -> &'static [Mark] {
    let mut shadings = waves.iter().flat_map(|wave| &wave.shading);
    if shadings.any(|shading| !shading.marks.is_empty()) {
        &Mark::ALL
    } else {
        &[]
    }
}

impl Wave {
    /// The times of its steps.
    pub fn times(&self) -> impl Iterator<Item = Femtos> {
        self.steps.iter().map(|step| step.from)
    }
}

impl Shading {
    pub fn kinds(&self) -> impl Iterator<Item = Class> {
        self.classes.iter().map(|&(kind, _)| kind)
    }

    /// Every window, kind by kind.
    pub fn windows(&self) -> impl Iterator<Item = (Class, &Range<Femtos>)> {
        self.classes
            .iter()
            .flat_map(|(kind, spans)| spans.iter().map(|span| (*kind, span)))
    }
}

/// The kinds of window that a legend for `waves` lists. There are none if no wave is shaded.
pub fn kinds_in(waves: &[Wave]) -> Vec<Class> {
    let shading = waves.iter().find_map(|wave| wave.shading.as_ref());
    shading.into_iter().flat_map(Shading::kinds).collect()
}

impl Class {
    /// Its colour in pictures, or `None` if it is hatched. The outcomes have the hues of Okabe and
    /// Ito, which colour-blind readers can tell apart, and those that are no errors are pale.
    pub fn colour(self) -> Option<&'static str> {
        Some(match self {
            Self::Susceptible => "#f4b3b0",
            Self::Latent => return None,
            Self::Outcome(Outcome::Value) => "#d55e00",
            Self::Outcome(Outcome::Code) => "#9678dc",
            Self::Outcome(Outcome::Protocol) => "#cc79a7",
            Self::Outcome(Outcome::Deadlock) => "#0072b2",
            Self::Outcome(Outcome::Timing) => "#cce8f8",
            Self::Outcome(Outcome::Differs) => "#f8f2a0",
        })
    }
}

/// Waveforms with their captions, ready to be drawn or dumped.
pub struct Picture {
    pub title: String,
    pub caption: String,
    /// A note that stands beside the legend.
    pub footnote: String,
    pub waves: Vec<Wave>,
    /// For a VCD: the top scope, a comment without any text of the user's, and the last instant.
    pub top: String,
    pub comment: String,
    pub end: Femtos,
    pub unit: Unit,
    /// The times that are shown.
    pub view: Range<Femtos>,
    /// The times over which the bars are taken.
    pub analyzed: Range<Femtos>,
    /// The time of a strike to mark.
    pub strike: Option<Femtos>,
    /// When the run stops, if it does. Nothing is known of the waves from then on.
    pub stop: Option<Femtos>,
    /// Whether the waves have only the proven windows, so that their bars are less than P(fail).
    pub is_only_proven: bool,
}
