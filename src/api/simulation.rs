//! The fault-free run of a design.

use super::Time;
use super::stage::Staged;
use crate::base::{Diagnostic, Result};
use crate::job::run::study::Study;
use crate::render::simulate;
use crate::render::simulate::{ChannelLog, LoggedToken};
use crate::sim::{Level, Role};
use std::collections::BTreeMap;

/// A fault-free run that has been checked. [`Design::simulate`](super::Design::simulate) makes it.
pub struct Simulation {
    pub(crate) study: Staged<Study>,
}

/// What passed through a channel.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Channel {
    /// The names of its fields.
    pub name: String,
    /// Whether it received its tokens from the circuit, rather than sent them.
    pub is_sink: bool,
    /// Whether the circuit drives both its ends. It then counts as a sink.
    pub is_watched: bool,
    /// Its tokens, in order.
    pub tokens: Vec<Token>,
}

/// One token on a channel.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Token {
    /// When it was whole.
    pub time: Time,
    /// The value of each field, in decimal, as it may be wider than any integer type.
    pub values: BTreeMap<String, String>,
}

/// The value that a net has from some time on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Transition {
    /// When the net takes the value.
    pub time: Time,
    /// The value, or `None` for X.
    pub value: Option<bool>,
}

impl Simulation {
    pub(super) fn new(study: Staged<Study>) -> Self {
        Self { study }
    }

    /// The last instant of the run, which is `until` plus the lookahead.
    pub fn end(&self) -> Time {
        let study = &self.study.value;
        Time(study.circuit.time_base.femtos(study.end))
    }

    /// The mean time between tokens, to the nearest femtosecond, if the run had two.
    pub fn period(&self) -> Option<Time> {
        let study = &self.study.value;
        study
            .period()
            .map(|period| Time(study.setup.unit.nearest(period)))
    }

    /// The channels, with their tokens.
    pub fn channels(&self) -> Vec<Channel> {
        let token = |token: &LoggedToken| {
            let fields = token.fields.iter();
            Token {
                time: Time(token.time),
                values: fields
                    .map(|field| (field.name.clone(), field.value.clone()))
                    .collect(),
            }
        };
        let channel = |log: &ChannelLog| Channel {
            name: log.name.clone(),
            is_sink: log.role.receives(),
            is_watched: log.role == Role::Watch,
            tokens: log.tokens.iter().map(token).collect(),
        };
        self.study.value.channels.iter().map(channel).collect()
    }

    /// The value of one net at time 0, and then each change of it.
    pub fn waveform(&self, net: &str) -> Result<Vec<Transition>, Diagnostic> {
        let study = &self.study.value;
        let net = study.design.find_one(net)?;
        if !study.design.has_value(net) {
            let message = format!("`{}` is not simulated", study.design.name(net));
            let help = "name an input, or a net that a gate with a delay drives";
            return Err(Diagnostic::new("unknown-net", message).help(help));
        }
        let transition = |Level { from, value }| Transition {
            time: Time(study.circuit.time_base.femtos(from)),
            value: value.known(),
        };
        let levels = study
            .trace
            .waveforms(&[net], study.end)
            .into_iter()
            .flatten();
        Ok(levels.map(transition).collect())
    }

    /// What was inferred, or left to a default.
    pub fn assumptions(&self) -> &[String] {
        &self.study.value.plan.assumptions
    }

    /// How the circuit fails to run, if that was allowed.
    pub fn stalled(&self) -> Option<&str> {
        self.study.value.stalled.as_deref()
    }

    /// The warnings of the design and of its run.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.study.context.warnings
    }

    /// The run as `qdiscope simulate` writes it, with at most `rows` tokens of each channel.
    pub fn to_text(&self, rows: usize) -> String {
        self.summary().text(rows)
    }

    /// The run as `qdiscope simulate --format json` writes it.
    pub fn to_json(&self) -> String {
        self.summary().json()
    }

    fn summary(&self) -> simulate::Simulation<'_> {
        let study = &self.study.value;
        simulate::Simulation {
            stalled: study.stalled.as_ref(),
            top: &study.design.top,
            unit: study.setup.unit,
            end: self.end().0,
            events: study.trace.events(),
            period: study.period(),
            assumptions: self.assumptions(),
            channels: &study.channels,
        }
    }
}
