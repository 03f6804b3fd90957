//! The fault-free run of a design.

use super::Render;
use super::render::{told_or_shown, with_pictures};
use super::stage::{HasContext, Staged};
use crate::base::physical::Time;
use crate::base::{Context, Diagnostic, Result};
use crate::job::run::{ChannelLog, LoggedToken, Simulated};
use crate::render::{Described, Format, View};
use crate::sim::{Level, Role};
use std::collections::BTreeMap;

/// A fault-free run that has been checked. [`Design::simulate`](super::Design::simulate) makes it.
pub struct Simulation {
    pub(super) run: Staged<Simulated>,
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
    pub(super) fn new(run: Staged<Simulated>) -> Self {
        Self { run }
    }

    /// The last instant of the run, which is `until` plus the lookahead.
    pub fn end(&self) -> Time {
        let run = &self.run.value;
        Time(run.femtos(run.end))
    }

    /// The mean time between tokens, to the nearest femtosecond, if the run had two.
    pub fn period(&self) -> Option<Time> {
        let run = &self.run.value;
        run.period()
            .map(|period| Time(run.setup.unit.nearest(period)))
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
        self.run.value.channels.iter().map(channel).collect()
    }

    /// The value of one net at time 0, and then each change of it.
    pub fn waveform(&self, net: &str) -> Result<Vec<Transition>, Diagnostic> {
        let run = &self.run.value;
        let net = run.design.find_one(net)?;
        if !run.design.has_value(net) {
            let message = format!("`{}` is not simulated", run.design.name(net));
            let help = "name an input, or a net that a gate with a delay drives";
            return Err(Diagnostic::new("unknown-net", message).help(help));
        }
        let transition = |Level { from, value }| Transition {
            time: Time(run.femtos(from)),
            value: value.known(),
        };
        let levels = run.trace.waveforms(&[net], run.end).into_iter().flatten();
        Ok(levels.map(transition).collect())
    }

    /// What was inferred, or left to a default.
    pub fn assumptions(&self) -> &[String] {
        &self.run.value.plan.assumptions
    }

    /// How the circuit fails to run, if that was allowed.
    pub fn stalled(&self) -> Option<&str> {
        self.run.value.stalled.as_deref()
    }

    /// The warnings of the design and of its run.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.run.context.warnings
    }

    /// The run as `qdiscope simulate` writes it, with at most `rows` tokens of each channel.
    pub fn to_text(&self, rows: usize) -> String {
        self.run.value.text(&View::of_rows(rows))
    }

    /// The run as `qdiscope simulate --format json` writes it.
    pub fn to_json(&self) -> String {
        self.run.value.json()
    }
}

impl HasContext for Simulation {
    fn context(&self) -> &Context {
        &self.run.context
    }
}

impl Render for Simulation {
    fn formats() -> Vec<Format> {
        with_pictures()
    }

    fn render_as(&self, format: Format, view: &View) -> Result<String, Diagnostic> {
        told_or_shown(&self.run.value, format, view)
    }
}
