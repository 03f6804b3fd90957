//! What passed through the channels in the fault-free run.

use super::words::stall;
use crate::base::table::{labelled, more, rounded, table};
use crate::base::{Femtos, Unit, count};
use crate::job::setup::FieldValue;
use crate::results::FORMAT;
use crate::sim::{Role, TokenOrder};
use serde_json::{Value, json};

/// What one channel sent or received.
pub struct ChannelLog {
    pub name: String,
    pub role: Role,
    pub order: TokenOrder,
    /// Whether its tokens are listed in the setup.
    pub checked: bool,
    pub tokens: Vec<LoggedToken>,
}

impl ChannelLog {
    /// Whether the tokens are those of `other`, for as far as both runs go.
    pub fn agrees_with(&self, other: &Self) -> bool {
        if self.order == TokenOrder::Fixed {
            return self
                .tokens
                .iter()
                .zip(&other.tokens)
                .all(|(own, other)| own.fields == other.fields);
        }
        // A token near the end of one run may come after the end of the other, so only the first halves count.
        let half = self.tokens.len().min(other.tokens.len()) / 2;
        let is_among = |part: &Self, whole: &Self| {
            let mut left = Vec::from_iter(&whole.tokens);
            part.tokens[..half].iter().all(|token| {
                let place = left.iter().position(|other| other.fields == token.fields);
                place.map(|place| left.remove(place)).is_some()
            })
        };
        is_among(self, other) && is_among(other, self)
    }
}

pub struct LoggedToken {
    pub time: Femtos,
    pub fields: Vec<FieldValue>,
}

/// The output of `simulate`.
pub struct Simulation<'a> {
    /// How the circuit fails to run, if the user has allowed that.
    pub stalled: Option<&'a String>,
    pub top: &'a str,
    pub unit: Unit,
    pub end: Femtos,
    pub events: usize,
    /// The mean time between tokens, in `unit`.
    pub period: Option<f64>,
    pub assumptions: &'a [String],
    pub channels: &'a [ChannelLog],
}

impl Simulation<'_> {
    /// Lists at most `rows` tokens of each channel.
    pub fn text(&self, rows: usize) -> String {
        let mut text = labelled(stall(self.stalled));
        let transitions = count(self.events, "transition");
        let simulated = format!("{}, {transitions}", self.unit.show(self.end));
        text += &labelled([("Design", self.top.into()), ("Simulated", simulated)]);
        text += &labelled(
            self.assumptions
                .iter()
                .map(|assumption| ("Assumed", assumption.clone())),
        );
        text += &labelled(self.period.map(|period| {
            (
                "Throughput",
                format!("one token every {} {}", rounded(period), self.unit),
            )
        }));
        for channel in self.channels {
            text += "\n";
            text += &self.channel_text(channel, rows);
        }
        text
    }

    /// A line that sums the channel up, and a table of its first `rows` tokens.
    fn channel_text(&self, channel: &ChannelLog, rows: usize) -> String {
        let tokens = &channel.tokens;
        let (label, verb) = match channel.role {
            Role::Source => ("Source", "sent"),
            Role::Sink if channel.checked && !tokens.is_empty() => {
                ("Sink", "received, all as expected")
            }
            Role::Sink => ("Sink", "received"),
            Role::Watch => ("Watched", "passed"),
        };
        let summary = format!("{}: {} {verb}", channel.name, count(tokens.len(), "token"));
        let mut text = labelled([(label, summary)]);
        if let Some(first) = tokens.first() {
            let mut headings = vec![format!(">time ({})", self.unit)];
            headings.extend(first.fields.iter().map(|field| format!(">{}", field.name)));
            let headings: Vec<&str> = headings.iter().map(String::as_str).collect();
            let row = |token: &LoggedToken| {
                let mut cells = vec![self.unit.number(token.time).to_string()];
                cells.extend(token.fields.iter().map(|field| field.value.clone()));
                cells
            };
            text += &table(&headings, tokens.iter().take(rows).map(row));
            text += &more(tokens.len(), rows, "token");
        }
        text
    }

    /// Values are decimal strings, as tokens may be wider than JSON's numbers.
    pub fn json(&self) -> String {
        let token = |token: &LoggedToken| {
            let entry = |field: &FieldValue| (field.name.clone(), json!(field.value));
            let values: Value = token.fields.iter().map(entry).collect();
            json!({"time": self.unit.number(token.time), "values": values})
        };
        let channel = |channel: &ChannelLog| {
            let tokens: Value = channel.tokens.iter().map(token).collect();
            json!({"name": channel.name, "role": channel.role.name(), "tokens": tokens})
        };
        let mut all = json!({
            "format": FORMAT,
            "top": self.top,
            "time_unit": self.unit.to_string(),
            "end": self.unit.number(self.end),
            "transitions": self.events,
            "period": self.period,
            "assumptions": self.assumptions,
            "channels": self.channels.iter().map(channel).collect::<Value>(),
        });
        if let Some(why) = self.stalled {
            all["stalled"] = json!(why);
        }
        super::json::write(&all)
    }
}
