//! What passed through the channels in the fault-free run.

use super::words::stall;
use super::{Described, View};
use crate::base::table::{labelled, more, rounded, table};
use crate::base::{Unit, count};
use crate::job::run::{ChannelLog, LoggedToken, Simulated};
use crate::job::setup::FieldValue;
use crate::results::FORMAT;
use crate::sim::Role;
use serde_json::{Value, json};

impl Described for Simulated {
    /// Lists at most `rows` tokens of each channel.
    fn text(&self, &View { rows, .. }: &View) -> String {
        let mut text = labelled(stall(self.stalled.as_ref()));
        let transitions = count(self.trace.events(), "transition");
        let simulated = format!("{}, {transitions}", self.show(self.end));
        text += &labelled([
            ("Design", self.design.top.to_string()),
            ("Simulated", simulated),
        ]);
        text += &labelled(
            self.plan
                .assumptions
                .iter()
                .map(|assumption| ("Assumed", assumption.clone())),
        );
        text += &labelled(self.period().map(|period| {
            (
                "Throughput",
                format!("one token every {} {}", rounded(period), self.setup.unit),
            )
        }));
        for channel in &self.channels {
            text += "\n";
            text += &channel_text(channel, self.setup.unit, rows);
        }
        text
    }

    /// Values are decimal strings, as tokens may be wider than JSON's numbers.
    fn json(&self) -> String {
        let token = |token: &LoggedToken| {
            let entry = |field: &FieldValue| (field.name.clone(), json!(field.value));
            let values: Value = token.fields.iter().map(entry).collect();
            json!({"time": self.setup.unit.number(token.time), "values": values})
        };
        let channel = |channel: &ChannelLog| {
            let tokens: Value = channel.tokens.iter().map(token).collect();
            json!({"name": channel.name, "role": channel.role.name(), "tokens": tokens})
        };
        let mut all = json!({
            "format": FORMAT,
            "top": &*self.design.top,
            "time_unit": self.setup.unit.to_string(),
            "end": self.number(self.end),
            "transitions": self.trace.events(),
            "period": self.period(),
            "assumptions": self.plan.assumptions,
            "channels": self.channels.iter().map(channel).collect::<Value>(),
        });
        if let Some(why) = &self.stalled {
            all["stalled"] = json!(why);
        }
        super::json::write(&all)
    }
}

/// A line that sums the channel up, and a table of its first `rows` tokens.
fn channel_text(channel: &ChannelLog, unit: Unit, rows: usize) -> String {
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
        let mut headings = vec![format!(">time ({})", unit)];
        headings.extend(first.fields.iter().map(|field| format!(">{}", field.name)));
        let headings: Vec<&str> = headings.iter().map(String::as_str).collect();
        let row = |token: &LoggedToken| {
            let mut cells = vec![unit.number(token.time).to_string()];
            cells.extend(token.fields.iter().map(|field| field.value.clone()));
            cells
        };
        text += &table(&headings, tokens.iter().take(rows).map(row));
        text += &more(tokens.len(), rows, "token");
    }
    text
}
