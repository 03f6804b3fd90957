//! What passed through the channels in the fault-free run.

use super::table::{rounded, table};
use super::text::{labelled, more, stall};
use crate::base::{Femtos, Unit, count};
use serde_json::{Value, json};

pub struct ChannelLog {
    pub name: String,
    pub sink: bool,
    /// Whether its tokens are listed in the setup.
    pub checked: bool,
    /// Each token's time, and its fields' names and values.
    pub tokens: Vec<(Femtos, Vec<(String, String)>)>,
}

pub struct Simulation<'a> {
    pub stalled: Option<&'a String>,
    pub top: &'a str,
    pub unit: Unit,
    pub end: Femtos,
    pub events: usize,
    pub period: Option<f64>,
    pub assumptions: &'a [String],
    pub channels: &'a [ChannelLog],
}

impl Simulation<'_> {
    /// Lists at most `rows` tokens of each channel.
    pub fn text(&self, rows: usize) -> String {
        let mut text = labelled(stall(self.stalled));
        text += &labelled([
            ("Design", self.top.into()),
            (
                "Simulated",
                format!(
                    "{}, {}",
                    self.unit.show(self.end),
                    count(self.events, "transition")
                ),
            ),
        ]);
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
            let verb = match (channel.sink, channel.checked && !channel.tokens.is_empty()) {
                (false, _) => "sent",
                (true, false) => "received",
                (true, true) => "received, all as expected",
            };
            text += &format!(
                "\n{}",
                labelled([(
                    if channel.sink { "Sink" } else { "Source" },
                    format!(
                        "{}: {} {verb}",
                        channel.name,
                        count(channel.tokens.len(), "token")
                    )
                )])
            );
            if let Some((_, fields)) = channel.tokens.first() {
                let headings: Vec<String> = [format!(">time ({})", self.unit)]
                    .into_iter()
                    .chain(fields.iter().map(|field| format!(">{}", field.0)))
                    .collect();
                let row = |(time, fields): &(Femtos, Vec<(String, String)>)| {
                    [self.unit.number(*time).to_string()]
                        .into_iter()
                        .chain(fields.iter().map(|field| field.1.clone()))
                        .collect()
                };
                text += &table(
                    &headings.iter().map(String::as_str).collect::<Vec<_>>(),
                    channel.tokens.iter().take(rows).map(row),
                );
                text += &more(channel.tokens.len(), rows, "token");
            }
        }
        text
    }

    /// Values are decimal strings, as tokens may be wider than JSON's numbers.
    pub fn json(&self) -> String {
        let token = |(time, fields): &(Femtos, Vec<(String, String)>)| json!({"time": self.unit.number(*time), "values": fields.iter().map(|(name, value)| (name.clone(), json!(value))).collect::<Value>()});
        let channel = |channel: &ChannelLog| json!({"name": channel.name, "role": if channel.sink { "sink" } else { "source" }, "tokens": channel.tokens.iter().map(token).collect::<Value>()});
        let mut all = json!({
            "format": super::FORMAT, "top": self.top, "time_unit": self.unit.to_string(), "end": self.unit.number(self.end),
            "transitions": self.events, "period": self.period, "assumptions": self.assumptions,
            "channels": self.channels.iter().map(channel).collect::<Value>(),
        });
        if let Some(why) = self.stalled {
            all["stalled"] = json!(why);
        }
        super::json::write(&all)
    }
}
