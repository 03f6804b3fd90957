//! A net's values over time, in the form that the pictures draw.

use crate::base::Femtos;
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

/// The times at which strikes on a victim are not masked.
pub struct Shading {
    pub susceptible: Vec<Range<Femtos>>,
    pub latent: Vec<Range<Femtos>>,
}

impl Wave {
    /// The times of its steps.
    pub fn times(&self) -> impl Iterator<Item = Femtos> {
        self.steps.iter().map(|step| step.from)
    }
}

impl Shading {
    /// The susceptible spans, and then the latent ones.
    pub fn kinds(&self) -> [&[Range<Femtos>]; 2] {
        [&self.susceptible, &self.latent]
    }
}
