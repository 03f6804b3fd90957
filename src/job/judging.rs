//! Says what the runs with real faults cannot judge, and what the user can do about it.

use super::Study;
use crate::base::some_of;
use crate::outcomes::Bench;
use crate::report::judging::{BlindSpot, DEFINITION, Judging};
use crate::rules::Net;

/// How many of the gates that still hold something a report names.
const HOLDERS: usize = 20;

impl Study {
    pub(super) fn judging(&self) -> Judging {
        let (design, environment) = (&self.design, &self.plan.environment);
        let leftovers = self.finish.leftovers(&self.circuit, environment);
        let source = |&lane| self.plan.channel_name(self.place_of_lane(lane).0);
        let mut held_by = Vec::from_iter(leftovers.sources.iter().map(source));
        held_by.dedup();
        // The gates without state only repeat what the others hold.
        let is_holder = |&&net: &&Net| self.graph.holds_state(net) && !design.net(net).hidden;
        let gates = Vec::from_iter(leftovers.gates.iter().filter(is_holder).copied());
        let names = design.undelayed_names(&gates).into_iter();
        held_by.extend(names.take(HOLDERS).map(String::from));
        let is_cut_off = !self.finish.drains() && !environment.channels.is_empty();
        let last = self.circuit.time_base.femtos(self.finish.last);
        Judging {
            definition: DEFINITION,
            drained: self.finish.drains(),
            quota: self.finish.quota,
            last_instant: self.setup.unit.number(last),
            tokens_unjudged: is_cut_off || !held_by.is_empty(),
            held_by,
            blind_spot: self.blind_spot(&self.bench()),
        }
    }

    /// The monitored nets that no channel reads. One that a channel reads through a wire delay counts as read.
    pub(super) fn unread_monitors(&self) -> Vec<Net> {
        let channels = self.plan.environment.channels.iter();
        let read =
            channels.flat_map(|channel| channel.lanes.iter().flat_map(|lane| channel.reads(lane)));
        let read = crate::base::Set::from_iter(read.map(|net| self.design.undelayed(net)));
        let monitored = self.plan.monitored.iter().copied();
        monitored.filter(|net| !read.contains(net)).collect()
    }

    fn blind_spot(&self, bench: &Bench) -> Option<BlindSpot> {
        let unread = some_of(
            self.unread_monitors()
                .iter()
                .map(|&net| self.design.name(net)),
        );
        let (cause, remedy) = if !unread.is_empty() {
            let remedy = if self.plan.environment.channels.is_empty() {
                "give the design its `channels`, with `role: watch` for one whose both ends it drives; `qdiscope init` looks for them"
            } else {
                "give those nets a channel, or pass --set 'monitor=[]' to monitor only what the channels read"
            };
            (format!("no channel reads {unread}"), remedy)
        } else {
            let blind = bench.lane_that_cannot_count()?;
            let name = self.plan.channel_name(self.place_of_lane(blind).0);
            (
                format!(
                    "the design does not drain, and the {name} could lose or gain a token unnoticed"
                ),
                "feed the design from sources, and monitor no net that runs on without them",
            )
        };
        Some(BlindSpot {
            cause,
            remedy: remedy.into(),
        })
    }
}
