//! What the user asks of tuning.

use crate::base::{Diagnostic, Femtos, Result};
use crate::engine::Question;
use crate::results::Report;
use crate::results::sensitivity::Measures;
use std::ops::RangeInclusive;

/// What [`Job::tuner`](crate::Job::tuner) is to lessen, and how far it may go.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// The figure, which is taken per token.
    pub lessen: Lessen,
    /// By how many percent a delay may get shorter. The default is 30.
    pub faster: f64,
    /// By how many percent a delay may get longer. The default is 30.
    pub slower: f64,
    /// By how many percent the period may get longer. The default is 5.
    pub period: f64,
    /// Patterns of instances that must stay as they are.
    pub untouched: Vec<String>,
}

/// The figure that tuning is to lessen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Lessen {
    /// The errors of real faults.
    #[default]
    Errors,
    /// Those errors that nothing notices.
    Silent,
    /// The susceptible time of `analyze`.
    Exposure,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            lessen: Lessen::default(),
            faster: 30.0,
            slower: 30.0,
            period: 5.0,
            untouched: Vec::new(),
        }
    }
}

impl Limits {
    pub(crate) fn check(&self) -> Result<()> {
        if (0.0..100.0).contains(&self.faster)
            && (0.0..=10_000.0).contains(&self.slower)
            && self.period > -100.0
        {
            return Ok(());
        }
        let help = "let delays be faster by less than 100% and slower by at most 10000%, and keep the period above -100%";
        Err(Diagnostic::usage(
            "no delays can keep to these limits",
            help,
        ))
    }

    /// The values that a `delay` may take.
    pub(super) fn range(&self, delay: Femtos) -> RangeInclusive<Femtos> {
        let part = |percent: f64| Femtos::new((delay.get() as f64 * percent / 100.0) as i64);
        delay - part(self.faster)..=delay + part(self.slower)
    }
}

impl Lessen {
    pub(super) fn question(self) -> Question {
        if self == Self::Exposure {
            Question::Susceptibility
        } else {
            Question::Outcomes
        }
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Errors => "errors",
            Self::Silent => "silent",
            Self::Exposure => "exposure",
        }
    }

    pub(super) fn in_words(self) -> &'static str {
        if self == Self::Silent {
            "silent errors"
        } else {
            self.name()
        }
    }

    pub(super) fn per_token(self, report: &Report) -> f64 {
        let figure = if self == Self::Silent {
            report.risk.silent_per_token
        } else {
            report.risk.exposure_per_token
        };
        figure.unwrap_or(f64::INFINITY)
    }

    pub(super) fn among(self, measures: &Measures) -> f64 {
        if self == Self::Silent {
            measures.main_silent().unwrap_or_default()
        } else {
            measures.main()
        }
    }
}
