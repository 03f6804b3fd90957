//! One real fault in words: its outcome, and where the faulty run left the fault-free one.

use crate::base::rules::{Net, Trit};
use crate::base::table::{more, printable, table};
use crate::base::{Map, Unit};
use crate::design::netlist::Design;
use crate::engine::outcomes::OutcomeStory;
use crate::results::FORMAT;
use crate::sim::{Time, TimeBase};
use indexmap::IndexMap;
use serde_json::{Value, json};

pub struct OutcomeExplanation<'a> {
    pub design: &'a Design,
    pub unit: Unit,
    pub time_base: TimeBase,
    /// The fault in words, such as `Pulse of 2 ns`.
    pub fault: String,
    /// The sentence that says how the run ended.
    pub ending: String,
    pub story: &'a OutcomeStory,
}

/// The first moment at which a net differs between the two runs.
pub struct Departure {
    time: Time,
    faulty: Trit,
    fault_free: Trit,
}

impl OutcomeExplanation<'_> {
    fn number(&self, time: Time) -> f64 {
        self.unit.number(self.time_base.femtos(time))
    }

    fn outcome(&self) -> &'static str {
        self.story.outcome.map_or("none", |outcome| outcome.name())
    }

    pub fn headline(&self) -> String {
        let strike = self.story.strike;
        let (net, time) = (self.design.name(strike.net), self.number(strike.time()));
        format!(
            "{} on {net} at {time} {}: {}",
            self.fault,
            self.unit,
            self.outcome()
        )
    }

    /// The user's nets that differ between the runs, in the order in which they begin to.
    pub fn departures(&self) -> IndexMap<Net, Departure> {
        let story = self.story;
        let tagged = |run: usize| {
            [&story.faulty, &story.fault_free][run]
                .iter()
                .map(move |change| (change, run))
        };
        let mut changes: Vec<_> = tagged(0).chain(tagged(1)).collect();
        changes.sort_by_key(|(change, _)| change.time);
        let (mut values, mut departures) = (Map::default(), IndexMap::new());
        for instant in changes.chunk_by(|(a, _), (b, _)| a.time == b.time) {
            for &(change, run) in instant {
                values
                    .entry(change.net)
                    .or_insert([story.before[change.net]; 2])[run] = change.value;
            }
            for (change, _) in instant {
                let [faulty, fault_free] = values[&change.net];
                if faulty != fault_free && !self.design.net(change.net).hidden {
                    departures.entry(change.net).or_insert(Departure {
                        time: change.time,
                        faulty,
                        fault_free,
                    });
                }
            }
        }
        departures
    }

    /// Lists at most `rows` nets.
    pub fn text(&self, rows: usize) -> String {
        let departures = self.departures();
        let row = |(&net, departure): (&Net, &Departure)| {
            vec![
                self.number(departure.time).to_string(),
                self.design.name(net).into(),
                departure.faulty.to_string(),
                departure.fault_free.to_string(),
                self.design.gate_name(net),
            ]
        };
        let mut sections = vec![self.headline() + "\n"];
        if !departures.is_empty() {
            let time = format!(">time ({})", self.unit);
            let headings = [&time, "first differs", ">faulty", ">fault-free", "gate"];
            sections.push(
                table(&headings, departures.iter().take(rows).map(row))
                    + &more(departures.len(), rows, "net"),
            );
        }
        sections.push(format!("{}\n", self.ending));
        printable(&sections.join("\n"))
    }

    pub fn json(&self) -> String {
        let departure = |(&net, departure): (&Net, &Departure)| {
            json!({
                "time": self.number(departure.time),
                "net": self.design.name(net),
                "faulty": departure.faulty.to_string(),
                "fault_free": departure.fault_free.to_string(),
            })
        };
        super::json::write(&json!({
            "format": FORMAT,
            "net": self.design.name(self.story.strike.net),
            "time": self.number(self.story.strike.time()),
            "time_unit": self.unit.to_string(),
            "outcome": self.outcome(),
            "ending": self.ending,
            "differences": self.departures().iter().map(departure).collect::<Value>(),
        }))
    }
}
