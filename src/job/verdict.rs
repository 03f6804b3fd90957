//! Whether the circuit ran. A figure for one that did not would be wrong, and too low.

use super::check::{Checker, in_design};
use crate::base::{Diagnostic, Result, count};
use crate::recognize::recognize;
use crate::rules::{Net, NetLevel, PerNet, Trit};
use crate::setup::held_reset;
use crate::sim::{ChannelIndex, Role, Run, Stall, WaitChain};

/// What the analyzed part of the run showed. The search for a stall goes on beyond it.
pub struct Seen<'a> {
    pub start: &'a PerNet<Trit>,
    /// Whether any gate switched.
    pub switched: bool,
    pub events: usize,
    /// Whether every channel passed a token.
    pub all_passed: bool,
}

/// Why a run is no run, and how bad that is.
pub enum Verdict {
    Ran,
    /// No gate switches under the user's own timed inputs, which may be what the user wants to see.
    Idle(Diagnostic),
    Stalled(Diagnostic),
}

impl Checker<'_> {
    pub fn verdict(&self, run: &mut Run, seen: Seen) -> Result<Verdict> {
        let stall = match run.find_stall(2, seen.events, |net| self.binder.graph.holds_state(net)) {
            Ok(stall) => stall,
            // What goes wrong after the end does not touch the windows of a circuit that has run.
            Err(_) if seen.all_passed && (seen.switched || self.plan.is_timed) => None,
            Err(failure) => return Err(self.failure(run, failure)),
        };
        let Some(stall) = stall else {
            return Ok(if seen.switched || !self.plan.is_timed {
                Verdict::Ran
            } else {
                Verdict::Idle(self.never_switches())
            });
        };
        let held = held_reset(
            self.design,
            self.binder.graph,
            self.circuit,
            self.plan,
            |net| run.value(net),
        );
        if stall == Stall::Rest && self.plan.is_timed && held.is_none() {
            return Ok(if seen.switched {
                Verdict::Ran
            } else {
                Verdict::Idle(self.never_switches())
            });
        }
        let (cause, first) = match &stall {
            Stall::Channels(silent) => self.silent_channels(run, silent),
            Stall::Rest => self.at_rest(run),
            Stall::Oscillation => (
                format!(
                    "gates oscillate, and no monitored net moves: {}",
                    self.switching(run)
                ),
                None,
            ),
        };
        let chain = first.map(|first| run.wait_chain(first));
        let links: Vec<Net> = chain
            .iter()
            .flat_map(|chain| &chain.links)
            .map(|link| link.net)
            .collect();
        let (message, place) = match held {
            Some(reset) => {
                let (name, level) = (self.name(reset.net), u8::from(reset.active));
                (
                    format!(
                        "the circuit is held in reset, as `{name}` stays at {level}, so {cause}"
                    ),
                    Some(reset.net),
                )
            }
            None => {
                let waits = chain.and_then(|chain| self.who_waits(run, &chain));
                match self.clashing_rails(run, seen.start) {
                    Some([a, b]) => {
                        let (first, second) = (self.name(a), self.name(b));
                        (
                            format!(
                                "{cause}. The logic has raised both `{first}` and `{second}`, two rails of one digit"
                            ),
                            Some(b),
                        )
                    }
                    None => (cause + &waits.unwrap_or_default(), links.first().copied()),
                }
            }
        };
        let usual = match (held, &stall) {
            (Some(_), _) => {
                "release it: give it under `reset` with its `active` level, and not under `init` or `inputs`"
            }
            (None, Stall::Channels(_)) => {
                "check each channel's rails and acknowledge, the reset and the start values"
            }
            (None, Stall::Rest) => {
                "give `channels`, `inputs` or a `stimulus`, or check the reset and the start values"
            }
            (None, Stall::Oscillation) => "check the start values, and what is monitored",
        };
        let remedy = self.slip(&links).unwrap_or(usual.into());
        let error =
            Diagnostic::new("stalled", message).at(place.and_then(|net| self.design.net(net).span));
        let help = format!(
            "{remedy}. To go on regardless, or to see the waveforms with `simulate`, pass --allow-stall"
        );
        Ok(Verdict::Stalled(in_design(error, self.design).help(help)))
    }

    /// Two rails of one digit that started low and are both high, which no valid token does.
    fn clashing_rails(&self, run: &Run, start: &PerNet<Trit>) -> Option<[Net; 2]> {
        let has_risen = |net: &Net| start[*net] == Trit::Zero && run.value(*net) == Trit::One;
        let digits = recognize(self.design, self.binder.graph, &self.plan.known).digits;
        digits.into_iter().find_map(|rails| {
            let mut risen = rails.into_iter().filter(has_risen);
            Some([risen.next()?, risen.next()?])
        })
    }

    fn switching(&self, run: &Run) -> String {
        self.names(&run.still_switching().into_iter().collect::<Vec<_>>())
    }

    fn silent_channels(&self, run: &Run, silent: &[ChannelIndex]) -> (String, Option<NetLevel>) {
        let channels = &self.plan.environment.channels;
        let describe = |&index: &ChannelIndex| {
            // A source's token has not moved until it is acknowledged.
            let channel = &channels[index];
            let is_pending = channel.role == Role::Source
                && run
                    .waiting(index)
                    .is_some_and(|wait| wait.level == channel.active);
            let passed = match run.passed(index).saturating_sub(usize::from(is_pending)) {
                0 => "never moves a token".into(),
                passed => format!("stops after {}", count(passed, "token")),
            };
            let waits = run.waiting(index).map(|NetLevel { net, level: value }| {
                let rails = channels[index].role == Role::Sink
                    && value
                    && channels[index].digits[0].len() > 1;
                let others = if rails {
                    ", or another rail of its digit,"
                } else {
                    ""
                };
                format!(
                    ", and waits for `{}`{others} to be {}",
                    self.name(net),
                    u8::from(value)
                )
            });
            format!(
                "the {} {passed}{}",
                self.plan.channel_name(index),
                waits.unwrap_or_default()
            )
        };
        let when = match self.show(run.now) {
            now if run.is_resting() => format!("the circuit stalls at {now}"),
            now if silent.len() < channels.len() => {
                format!("a channel is stalled, and still is at {now}")
            }
            _ => format!(
                "gates oscillate while no handshake completes ({})",
                self.switching(run)
            ),
        };
        // A source that has moved is usually only blocked by what lies after it.
        let first = silent
            .iter()
            .min_by_key(|&&index| run.passed(index))
            .and_then(|&index| run.waiting(index));
        (
            format!(
                "{when}: {}",
                silent
                    .iter()
                    .take(8)
                    .map(describe)
                    .collect::<Vec<_>>()
                    .join("; ")
            ),
            first,
        )
    }

    fn at_rest(&self, run: &Run) -> (String, Option<NetLevel>) {
        let idle = if self.plan.idle.is_empty() {
            String::new()
        } else {
            format!(" (idle inputs: {})", self.names(&self.plan.idle))
        };
        let cause = match self.plan.is_timed {
            true => "the timed inputs do not make it run".into(),
            false => format!(
                "nothing drives the circuit{idle}, and it is at rest from {} on",
                self.show(run.now)
            ),
        };
        let watched = self
            .plan
            .monitored
            .iter()
            .copied()
            .chain(self.design.all())
            .find(|&net| self.circuit.is_driven(net));
        (
            cause,
            watched.map(|net| NetLevel {
                net,
                level: run.value(net) != Trit::One,
            }),
        )
    }

    /// The ring of nets that wait for each other, or the end of a chain that leads to an input.
    fn who_waits(&self, run: &Run, chain: &WaitChain) -> Option<String> {
        let WaitChain { links, closes_at } = chain;

        const SHOWN: usize = 10;
        let edge = |&NetLevel { net, level: value }: &NetLevel| {
            format!("{}{}", self.name(net), if value { '+' } else { '-' })
        };
        let shown = links[closes_at.unwrap_or(0)..]
            .iter()
            .filter(|link| !self.design.net(link.net).hidden);
        let mut edges: Vec<String> = shown.map(edge).collect();
        if edges.len() > SHOWN {
            edges.splice(SHOWN / 2..edges.len() - SHOWN / 2, ["...".into()]);
        }
        let last = links.last()?.net;
        match closes_at {
            Some(_) => Some(format!(
                ". These edges wait for each other, each for the next: {}, and {} again",
                edges.join(", "),
                edges.first()?
            )),
            None if self.circuit.is_driven(last) => None,
            None => Some(format!(
                ". Each of these edges waits for the next: {}; but `{}` stays at {}",
                edges.join(", "),
                self.name(last),
                run.value(last)
            )),
        }
    }

    fn never_switches(&self) -> Diagnostic {
        let error = Diagnostic::new(
            "stalled",
            "the circuit never switches under its timed inputs",
        );
        error
            .help("check the times in `inputs` or the `stimulus`, and that `until` lies after them")
    }
}
