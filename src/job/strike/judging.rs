//! Says what the runs with real faults cannot judge, and what the user can do about it.

use crate::base::rules::Net;
use crate::base::{Context, Diagnostic, Set, some_of};
use crate::engine::outcomes::{Bench, Finish, Reference};
use crate::job::run::Simulated;
use crate::results::{BlindSpot, DEFINITION, Judging};
use crate::sim::{Channel, Role};
use indexmap::IndexMap;

/// How many of the gates that still hold something a report names.
const HOLDERS: usize = 20;

/// The ends of the runs of one study.
pub struct Ends<'a> {
    pub run: &'a Simulated,
    pub finish: Finish,
    pub reference: &'a Reference,
}

impl<'a> Ends<'a> {
    /// The circuit, wired to its channels for such runs.
    pub fn bench(&self) -> Bench<'a> {
        let mut bench = Bench::new(&self.run.circuit, &self.run.plan.environment, self.finish);
        bench.is_all_judged = self.unread_monitors().is_empty();
        bench
    }

    pub fn warn(&self, context: &mut Context) {
        if !self.finish.drains() {
            self.warn_of_short_lookahead(context);
        }
        self.warn_of_equal_tokens(context);
        self.warn_of_mutexes(context);
    }

    pub fn judging(&self) -> Judging {
        let (design, environment) = (&self.run.design, &self.run.plan.environment);
        let leftovers = self.finish.leftovers(&self.run.circuit, environment);
        let source = |&lane| self.run.plan.channel_name(self.run.place_of_lane(lane).0);
        let mut held_by = Vec::from_iter(leftovers.sources.iter().map(source));
        held_by.dedup();
        // The gates without state only repeat what the others hold.
        let is_holder = |&&net: &&Net| self.run.graph.holds_state(net) && !design.net(net).hidden;
        let gates = Vec::from_iter(leftovers.gates.iter().filter(is_holder).copied());
        let names = design.undelayed_names(&gates).into_iter();
        held_by.extend(names.take(HOLDERS).map(String::from));
        let is_cut_off = !self.finish.drains() && !environment.channels.is_empty();
        let last = self.run.circuit.time_base.femtos(self.finish.last);
        Judging {
            definition: DEFINITION,
            drained: self.finish.drains(),
            quota: self.finish.quota,
            last_instant: self.run.setup.unit.number(last),
            tokens_unjudged: is_cut_off || !held_by.is_empty(),
            held_by,
            blind_spot: self.blind_spot(&self.bench()),
        }
    }

    /// A run that is cut off hides the errors of the tokens that are under way. The first token's way
    /// through the empty circuit is a measure of how long they need.
    fn warn_of_short_lookahead(&self, context: &mut Context) {
        let (unit, time_base) = (self.run.setup.unit, self.run.circuit.time_base);
        let Some(period) = self.run.period() else {
            return;
        };
        let firsts = self
            .run
            .channels
            .iter()
            .filter_map(|channel| channel.tokens.first());
        let latency = firsts.map(|token| token.time).max().unwrap_or_default();
        let needed = latency.saturating_add(unit.nearest(2.0 * period));
        let lookahead = time_base.length(self.run.end - self.run.span.end);
        if lookahead < needed {
            let message = format!(
                "a lookahead of {} may hide late errors",
                unit.show(lookahead)
            );
            let help = format!(
                "raise `lookahead` to at least {} {unit}, the time for a token to pass and two more to follow",
                unit.number(needed).ceil()
            );
            let warning =
                Diagnostic::new("short-lookahead", message).at(self.run.setup.span("lookahead"));
            context.warn(warning.help(help));
        }
    }

    /// The monitored nets that no channel reads. One that a channel reads through a wire delay counts as read.
    fn unread_monitors(&self) -> Vec<Net> {
        let channels = self.run.plan.environment.channels.iter();
        let read =
            channels.flat_map(|channel| channel.lanes.iter().flat_map(|lane| channel.reads(lane)));
        let read = Set::from_iter(read.map(|net| self.run.design.undelayed(net)));
        let monitored = self.run.plan.monitored.iter().copied();
        monitored.filter(|net| !read.contains(net)).collect()
    }

    /// Where tokens are not counted, only the values that follow show a lost or an extra one. That is
    /// so in a design that does not drain, and before a join, at which an extra token stays behind.
    fn warn_of_equal_tokens(&self, context: &mut Context) {
        let channels = &self.run.plan.environment.channels;
        let has_join = self.has_join();
        for ((index, channel), log) in channels.iter_enumerated().zip(&self.run.channels) {
            let consequence = match (self.finish.drains(), channel.role.receives()) {
                (false, true) if has_data(channel) => {
                    "the design does not drain, so a lost or an extra one"
                }
                (true, false) if has_join => {
                    "they meet those of another source, so an extra one that stays behind at that join"
                }
                _ => continue,
            };
            if log
                .tokens
                .windows(2)
                .all(|pair| pair[0].fields == pair[1].fields)
            {
                let name = self.run.plan.channel_name(index);
                let message = format!(
                    "all tokens of the {name} are equal and {consequence} counts as no error"
                );
                let span = self.run.design.net(channel.digits[0][0]).span;
                let help = "let the tokens differ from one to the next";
                context.warn(Diagnostic::new("equal-tokens", message).at(span).help(help));
            }
        }
    }

    /// Whether the tokens of several sources come out as fewer, in a design that drains.
    fn has_join(&self) -> bool {
        let Some(quota) = self.finish.quota else {
            return false;
        };
        let (mut sources, mut received, mut first_lane) = (0, 0, 0);
        for channel in &self.run.plan.environment.channels {
            sources += usize::from(channel.role == Role::Source);
            received += self.reference.tokens.of(first_lane.into()).len();
            first_lane += channel.lanes.len();
        }
        sources > 1 && received < sources * quota
    }

    /// Suggests `order: any` for each channel that a mutex reaches, unless the setup has chosen its order.
    fn warn_of_mutexes(&self, context: &mut Context) {
        let mut grants = Vec::from_iter(self.run.circuit.rivals.keys().copied());
        grants.sort_unstable();
        let mut reached_from: IndexMap<Net, Net> =
            grants.iter().map(|&grant| (grant, grant)).collect();
        let mut next = 0;
        while let Some((&net, &grant)) = reached_from.get_index(next) {
            for reader in self.run.circuit.readers(net) {
                reached_from.entry(reader.gate).or_insert(grant);
            }
            next += 1;
        }
        for (index, channel) in self.run.plan.environment.channels.iter_enumerated() {
            let grant = channel
                .digits
                .iter()
                .flatten()
                .find_map(|rail| reached_from.get(rail));
            let Some(&grant) = grant.filter(|_| channel.role.receives() && has_data(channel))
            else {
                continue;
            };
            if !self.run.setup.states_order_of(index) {
                let message = format!(
                    "the mutex of `{}` reaches the {}, where two tokens that change places count as a `value` error",
                    self.run.design.name(grant),
                    self.run.plan.channel_name(index)
                );
                let help = "if their order does not matter, give that channel `order: any`, or pass --set token_order=any; `fixed` says that it does";
                context.warn(
                    Diagnostic::new("token-order", message)
                        .at(self.run.design.net(grant).span)
                        .help(help),
                );
            }
        }
    }

    fn blind_spot(&self, bench: &Bench) -> Option<BlindSpot> {
        let unread = some_of(
            self.unread_monitors()
                .iter()
                .map(|&net| self.run.design.name(net)),
        );
        let (cause, remedy) = if !unread.is_empty() {
            let remedy = if self.run.plan.environment.channels.is_empty() {
                "give the design its `channels`, with `role: watch` for one whose both ends it drives; `qdiscope init` looks for them"
            } else {
                "give those nets a channel, or pass --set 'monitor=[]' to monitor only what the channels read"
            };
            (format!("no channel reads {unread}"), remedy)
        } else {
            let blind = bench.lane_that_cannot_count()?;
            let name = self.run.plan.channel_name(self.run.place_of_lane(blind).0);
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

fn has_data(channel: &Channel) -> bool {
    channel.digits.iter().any(|rails| rails.len() > 1)
}
