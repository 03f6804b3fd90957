//! Tells whether the circuit runs, and if not, why. P(fail) of a circuit that stalls would be too
//! low.

use super::check::{Checker, in_design};
use crate::base::rules::{Net, NetLevel, PerNet, Trit};
use crate::base::{Diagnostic, Result, count};
use crate::design::netlist::Design;
use crate::design::recognize::recognize;
use crate::job::setup::{Reset, held_reset};
use crate::sim::{ChannelIndex, Role, Run, Stall, WaitChain};

/// What the analyzed part of the run showed. The search for a stall goes on beyond it.
pub struct Seen<'a> {
    /// The values before time 0.
    pub start: &'a PerNet<Trit>,
    /// Whether any gate switched.
    pub switched: bool,
    pub events: usize,
    /// Whether every channel passed a token.
    pub all_passed: bool,
}

/// Whether the circuit runs.
pub enum Liveness {
    Runs,
    /// No gate switches under the user's own timed inputs. That may be what the user wants to see,
    /// so it is only a warning.
    NeverSwitches(Diagnostic),
    Stalled(Diagnostic),
}

/// How a stall shows.
struct Symptom {
    text: String,
    /// A level that some net fails to reach, from which the cause can be traced.
    wait: Option<NetLevel>,
}

impl Checker<'_> {
    /// Continues `run` until it is clear whether the circuit stalls.
    pub fn liveness(&self, run: &mut Run, seen: Seen) -> Result<Liveness> {
        let graph = self.binder.graph;
        let stall = match run.find_stall(2, seen.events, |net| graph.holds_state(net)) {
            Ok(stall) => stall,
            // What goes wrong after the end does not touch the windows of a circuit that has run.
            Err(_) if seen.all_passed && (seen.switched || self.plan.is_timed) => None,
            Err(failure) => return Err(self.failure(run, failure)),
        };
        if let Some(stall) = stall {
            let held = held_reset(self.design, graph, self.circuit, self.plan, |net| {
                run.value(net)
            });
            // Under the user's own timed inputs, a circuit may come to rest.
            let is_allowed = stall == Stall::Rest && self.plan.is_timed && held.is_none();
            if !is_allowed {
                return Ok(Liveness::Stalled(
                    self.stall_error(run, &stall, held, seen.start),
                ));
            }
        }
        if self.plan.is_timed && !seen.switched {
            return Ok(Liveness::NeverSwitches(never_switches()));
        }
        Ok(Liveness::Runs)
    }

    /// The error that describes a stall, with its likeliest cause and a remedy. `held` is a reset
    /// that is never released, and `start` has the values before time 0.
    fn stall_error(
        &self,
        run: &Run,
        stall: &Stall,
        held: Option<Reset>,
        start: &PerNet<Trit>,
    ) -> Diagnostic {
        let Symptom { text, wait } = match stall {
            Stall::Channels(silent) => self.silent_channels(run, silent),
            Stall::Rest => self.at_rest(run),
            Stall::Oscillation => self.oscillation(run),
        };
        let chain = wait.map(|wait| run.wait_chain(wait));
        let links = chain.iter().flat_map(|chain| &chain.links);
        let waiting: Vec<Net> = links.map(|link| link.net).collect();
        let error = if let Some(reset) = held {
            let (name, level) = (self.name(reset.net), u8::from(reset.active));
            let message =
                format!("the circuit is held in reset, as `{name}` stays at {level}, so {text}");
            self.at(reset.net, "stalled", message)
        } else if let Some(rails) = self.clashing_rails(run, start) {
            let [first, second] = rails.map(|rail| self.name(rail));
            let message = format!(
                "{text}. The logic has raised both `{first}` and `{second}`, two rails of one digit"
            );
            self.at(rails[1], "stalled", message)
        } else {
            let waits = chain.and_then(|chain| who_waits(self.design, &chain));
            let span = waiting.first().and_then(|&net| self.design.net(net).span);
            Diagnostic::new("stalled", text + &waits.unwrap_or_default()).at(span)
        };
        let remedy = self
            .correction(&waiting)
            .unwrap_or(usual_remedy(stall, held).into());
        let help = format!(
            "{remedy}. To go on regardless, or to see the waveforms with `simulate`, pass --allow-stall"
        );
        in_design(error, self.design).help(help)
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

    /// The names of the gates that go on switching.
    fn switching(&self, run: &Run) -> String {
        self.names(&run.still_switching().into_iter().collect::<Vec<_>>())
    }

    fn oscillation(&self, run: &Run) -> Symptom {
        let gates = self.switching(run);
        Symptom {
            text: format!("gates oscillate, and no monitored net moves: {gates}"),
            wait: None,
        }
    }

    fn silent_channels(&self, run: &Run, silent: &[ChannelIndex]) -> Symptom {
        const SHOWN: usize = 8;
        let now = self.show(run.now);
        let when = if run.is_resting() {
            format!("the circuit stalls at {now}")
        } else if silent.len() < self.plan.environment.channels.len() {
            format!("a channel is stalled, and still is at {now}")
        } else {
            let gates = self.switching(run);
            format!("gates oscillate while no handshake completes ({gates})")
        };
        let describe = |&index: &ChannelIndex| self.describe_silence(run, index);
        let channels: Vec<String> = silent.iter().take(SHOWN).map(describe).collect();
        // The cause is traced from the channel that has moved least, because a source that has
        // moved is usually only blocked by what lies after it.
        let slowest = silent.iter().min_by_key(|&&index| run.passed(index));
        Symptom {
            text: format!("{when}: {}", channels.join("; ")),
            wait: slowest.and_then(|&index| run.waiting(index)),
        }
    }

    /// Says how far a channel has come, and what it waits for.
    fn describe_silence(&self, run: &Run, index: ChannelIndex) -> String {
        let channel = &self.plan.environment.channels[index];
        let wait = run.waiting(index);
        // A source's token has not moved until it is acknowledged.
        let is_pending =
            channel.role == Role::Source && wait.is_some_and(|wait| wait.level == channel.active);
        let passed = match run.passed(index).saturating_sub(usize::from(is_pending)) {
            0 => "never moves a token".into(),
            passed => format!("stops after {}", count(passed, "token")),
        };
        let mut text = format!("the {} {passed}", self.plan.channel_name(index));
        if let Some(NetLevel { net, level }) = wait {
            let any_rail = channel.role.receives() && level && channel.digits[0].len() > 1;
            let others = if any_rail {
                ", or another rail of its digit,"
            } else {
                ""
            };
            let (name, level) = (self.name(net), u8::from(level));
            text += &format!(", and waits for `{name}`{others} to be {level}");
        }
        text
    }

    fn at_rest(&self, run: &Run) -> Symptom {
        let text = if self.plan.is_timed {
            "the timed inputs do not make it run".into()
        } else {
            let idle = match &self.plan.idle[..] {
                [] => String::new(),
                idle => format!(" (idle inputs: {})", self.names(idle)),
            };
            let now = self.show(run.now);
            format!("nothing drives the circuit{idle}, and it is at rest from {now} on")
        };
        // The cause is traced from the next edge of a monitored gate, or else of any gate.
        let mut nets = self.plan.monitored.iter().copied().chain(self.design.all());
        let gate = nets.find(|&net| self.circuit.is_driven(net));
        let wait = gate.map(|net| NetLevel {
            net,
            level: run.value(net) != Trit::One,
        });
        Symptom { text, wait }
    }
}

/// A sentence that lists the ring of edges that wait for each other, or the chain of them that
/// ends at an input or a stuck net. `None` if it ends anywhere else.
pub fn who_waits(design: &Design, chain: &WaitChain) -> Option<String> {
    let WaitChain {
        links,
        closes_at,
        ends_at,
    } = chain;
    let name = |net: Net| design.name(design.undelayed(net));

    const SHOWN: usize = 10;
    let edge = |link: &NetLevel| {
        let sign = if link.level { '+' } else { '-' };
        format!("{}{sign}", name(link.net))
    };
    let shown = links[closes_at.unwrap_or(0)..]
        .iter()
        .filter(|link| !design.net(link.net).hidden);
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
        None => Some(format!(
            ". Each of these edges waits for the next: {}; but `{}` stays at {}",
            edges.join(", "),
            name(last),
            (*ends_at)?
        )),
    }
}

/// What to try if no correction is known to work.
fn usual_remedy(stall: &Stall, held: Option<Reset>) -> &'static str {
    match stall {
        _ if held.is_some() => {
            "release it: give it under `reset` with its `active` level, and not under `init` or `inputs`"
        }
        Stall::Channels(_) => {
            "check each channel's rails and acknowledge, the reset and the start values"
        }
        Stall::Rest => {
            "give `channels`, `inputs` or a `stimulus`, or check the reset and the start values"
        }
        Stall::Oscillation => "check the start values, and what is monitored",
    }
}

fn never_switches() -> Diagnostic {
    let message = "the circuit never switches under its timed inputs";
    let help = "check the times in `inputs` or the `stimulus`, and that `until` lies after them";
    Diagnostic::new("stalled", message).help(help)
}
