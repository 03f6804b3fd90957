//! What is wrong with a fault-free run, in the user's terms.

use crate::base::yaml::Node;
use crate::base::{Context, Diagnostic, Result, count, limits, some_of};
use crate::netlist::Design;
use crate::recognize::GateMutex;
use crate::rules::{Net, Trit};
use crate::setup::{Binder, Plan, Setup, find_correction, naming_mutexes};
use crate::sim::{Circuit, Failure, Hazard, Problem, Run, Time};

/// Points an error that has no line of its own at the design.
pub fn in_design(error: Diagnostic, design: &Design) -> Diagnostic {
    let inputs = design
        .ports
        .iter()
        .filter(|port| port.input)
        .map(|port| design.net(port.net));
    error.at(inputs.chain(&design.nets).find_map(|net| net.span))
}

/// A key and its value as a line of a setup file, and as an option.
pub fn setup_line(key: &str, value: &Node) -> String {
    let option = format!("{key}={}", value.flow());
    format!(
        "`{key}: {}` in the setup, or --set {}",
        value.flow(),
        shlex::try_quote(&option).unwrap_or_default()
    )
}

pub struct Checker<'a> {
    pub setup: &'a Setup,
    pub design: &'a Design,
    pub cross_coupled: &'a [GateMutex],
    pub binder: &'a Binder<'a>,
    pub plan: &'a Plan,
    /// On the clock of the run.
    pub circuit: &'a Circuit,
}

impl Checker<'_> {
    pub fn judge(
        &self,
        run: &Run,
        outcome: Result<(), Failure>,
        context: &mut Context,
    ) -> Result<()> {
        self.collisions(run)?;
        outcome.map_err(|failure| self.failure(run, failure))?;
        let unknown = self.unknown_at_start(run);
        if let Some(&first) = unknown.first() {
            let message = format!(
                "{} at X: {}",
                count(unknown.len(), "net")
                    + if unknown.len() == 1 {
                        " starts"
                    } else {
                        " start"
                    },
                self.names(&unknown)
            );
            context
                .warn(self.at(first, "starts-unknown", message).help(
                    "give state-holding nets a value with `reset`, `init` or `init_default`",
                ));
        }
        self.hazards(run, context);
        if let Some((time, net)) = run.trace.restarted {
            let message = format!(
                "an input interrupts the guard of `{}` just as it is due, at {}, so every tick is injected",
                self.name(net),
                self.show(time)
            );
            context.warn(
                self.at(net, "input-race", message)
                    .help("move that input change by a tick, for the fast analysis to apply"),
            );
        }
        Ok(())
    }

    pub fn show(&self, time: Time) -> String {
        self.setup.unit.show(self.circuit.clock.femtos(time))
    }

    pub fn name(&self, net: Net) -> &str {
        self.design.name(self.design.undelayed(net))
    }

    pub fn names(&self, nets: &[Net]) -> String {
        some_of(nets.iter().map(|&net| self.name(net)))
    }

    fn at(&self, net: Net, code: &'static str, message: String) -> Diagnostic {
        Diagnostic::new(code, message).at(self.design.net(net).span)
    }

    /// An error if cross-coupled gates got two requests at once, and did not decide between them.
    fn collisions(&self, run: &Run) -> Result<()> {
        let collided = |pair: &GateMutex| {
            let lost = pair
                .grants
                .iter()
                .filter_map(|grant| run.hazards.get(grant));
            let lost = lost.filter(|hazard| !self.circuit.filter && hazard.rising == pair.granted);
            let mut lost = lost.filter(|hazard| {
                hazard
                    .input
                    .is_some_and(|net| pair.grants.contains(&self.design.undelayed(net)))
            });
            lost.next().map(|hazard| hazard.time)
        };
        let pairs = self
            .cross_coupled
            .iter()
            .map(|pair| (pair.grants, pair.granted));
        let times = run
            .trace
            .first_together(pairs)
            .into_iter()
            .zip(self.cross_coupled);
        let mut hit: Vec<(Time, GateMutex)> = times
            .filter_map(|(time, pair)| Some((time.or(collided(pair))?, *pair)))
            .collect();
        hit.sort_by_key(|hit| hit.0);
        let Some(&(time, first)) = hit.first() else {
            return Ok(());
        };
        let [a, b] = first.grants.map(|net| self.name(net));
        let message = format!(
            "the cross-coupled gates of `{a}` and `{b}` get two requests at once, at {}; with fixed delays they grant both, or oscillate",
            self.show(time)
        );
        let pairs: Vec<GateMutex> = hit.iter().map(|hit| hit.1).collect();
        let names = naming_mutexes(self.setup, self.design, self.cross_coupled, &pairs);
        let help = format!(
            "if they are a mutex, say so with {}",
            setup_line("mutexes", &names)
        );
        Err(self
            .at(first.grants[0], "undecided-mutex", message)
            .help(help))
    }

    /// Those that hold state come first: the others follow from them.
    fn unknown_at_start(&self, run: &Run) -> Vec<Net> {
        let mut nets: Vec<Net> = self
            .design
            .all()
            .filter(|&net| run.trace.start[net] == Trit::X && self.design.undelayed(net) == net)
            .collect();
        nets.sort_by_key(|&net| !self.binder.graph.holds_state(net));
        nets
    }

    fn describe(&self, hazard: &Hazard) -> String {
        let gate = Some(self.design.gate_name(hazard.net))
            .filter(|gate| gate.contains('('))
            .map_or(String::new(), |gate| format!(", driven by {gate},"));
        let what = match self.design.net(hazard.net).driver {
            crate::netlist::Driver::Delay { net, reader } => {
                format!(
                    "the pin on `{}` of the gate that drives `{}`",
                    self.name(net),
                    self.name(reader)
                )
            }
            _ => format!("`{}`{gate}", self.name(hazard.net)),
        };
        let cause = hazard
            .input
            .map_or("an input".into(), |input| format!("`{}`", self.name(input)));
        format!(
            "at {}, {what} was about to {} when {cause} changed",
            self.show(hazard.time),
            if hazard.rising { "rise" } else { "fall" }
        )
    }

    fn hazards(&self, run: &Run, context: &mut Context) {
        const SHOWN: usize = 5;
        let total = format!(
            "{} at {}",
            count(run.hazard_count, "hazard"),
            count(run.hazards.len(), "gate")
        );
        for hazard in run
            .hazards
            .values()
            .take(if self.circuit.filter { 1 } else { SHOWN })
        {
            context.warn(if self.circuit.filter {
                let message = format!("the filter swallowed {total}; the first: {}", self.describe(hazard));
                self.at(hazard.net, "hazard", message).help("no change is needed if these glitches are harmless")
            } else {
                let help =
                    format!("the net turns X, and the run has {total}; if they are harmless, pass --hazards filter");
                self.at(hazard.net, "hazard", format!("hazard in the fault-free run: {}", self.describe(hazard)))
                    .help(help)
            });
        }
    }

    pub fn failure(&self, run: &Run, failure: Failure) -> Diagnostic {
        let now = self.show(run.now);
        match failure {
            Failure::Unknown(net) => {
                let message = format!(
                    "the monitored net `{}` is X at {now}, with no fault",
                    self.name(net)
                );
                match self.origin(run, net) {
                    Some(hazard) => {
                        let usual = "fix the circuit or its stimulus, or pass --hazards filter if this glitch is harmless";
                        let help = self
                            .slip(&[])
                            .filter(|_| !self.plan.is_timed)
                            .unwrap_or(usual.into());
                        self.at(
                            hazard.net,
                            "unknown-output",
                            format!("{message}, after a hazard: {}", self.describe(hazard)),
                        )
                        .help(help)
                    }
                    None => {
                        let usual = "check the `reset` and its `active` level, or give `init` or `init_default`";
                        let help = format!(
                            "these nets start at X: {}; {}",
                            self.names(&self.unknown_at_start(run)),
                            self.slip(&[]).unwrap_or(usual.into())
                        );
                        self.at(net, "unknown-output", message).help(help)
                    }
                }
            }
            Failure::Fight(net) => self
                .at(
                    net,
                    "overlapping-guards",
                    format!("`{}` is pulled both up and down at {now}", self.name(net)),
                )
                .help("make its two guards exclude each other"),
            Failure::TooLong => {
                let error = limits::EVENTS.passed().at(["until", "lookahead"]
                    .iter()
                    .find_map(|key| self.setup.get(key)?.span));
                in_design(error, self.design).help(format!(
                    "that many are reached at {now}: lower `until` or `lookahead`"
                ))
            }
            Failure::NoMemory => {
                let what = format_args!(
                    "more than {} events in the fault-free run, at {now}",
                    run.trace.events()
                );
                in_design(
                    crate::base::memory::shortage(run.trace.growth(), what),
                    self.design,
                )
            }
            Failure::Channel {
                problem:
                    Problem::TwoRails {
                        first: a,
                        second: b,
                    },
                ..
            } => {
                let message = format!(
                    "`{}` and `{}`, two rails of one digit, are both high at {now}",
                    self.name(a),
                    self.name(b)
                );
                let usual = "check the sink's rails and acknowledge, and the start values";
                self.at(b, "two-rails", message)
                    .help(self.slip(&[]).unwrap_or(usual.into()))
            }
            Failure::Channel {
                channel: number,
                problem: Problem::WrongToken { index, place },
            } => {
                let (channel, fields) = (
                    &self.plan.environment.channels[number],
                    &self.plan.fields[number],
                );
                let field =
                    |digits: Vec<u32>| fields.values(&digits).swap_remove(fields.of_digit(place));
                let wanted = field(
                    (0..channel.digits.len())
                        .map(|place| channel.digit(index, place).unwrap_or(0))
                        .collect(),
                );
                let got = if run.passed(number) > index {
                    format!("is {}", field(run.token(number, index).digits).value)
                } else {
                    format!("differs in digit {place}")
                };
                let message = format!(
                    "token {} of `{}` {got} at {now}, and {} is expected",
                    index + 1,
                    wanted.name,
                    wanted.value
                );
                let expect = self
                    .setup
                    .items("channels")
                    .get(usize::from(number))
                    .and_then(|node| {
                        node.entries()
                            .ok()?
                            .iter()
                            .find(|entry| entry.0.is("expect"))
                    });
                let span =
                    expect.and_then(|(_, list)| list.items().get(index % list.items().len())?.span);
                Diagnostic::new("wrong-token", message)
                    .at(span)
                    .help("check `expect`, and that rails are listed by value: false, then true")
            }
        }
    }

    /// The hazard nearest to `net` through nets that are X now, or else the first if no net starts at X.
    fn origin<'r>(&self, run: &'r Run, net: Net) -> Option<&'r Hazard> {
        let (mut cone, mut next) = (indexmap::IndexSet::from([net]), 0);
        while let Some(&net) = cone.get_index(next) {
            cone.extend(
                self.circuit
                    .inputs(net)
                    .iter()
                    .filter(|&&input| run.value(input) == Trit::X),
            );
            next += 1;
        }
        let first = || {
            run.hazards
                .values()
                .next()
                .filter(|_| self.unknown_at_start(run).is_empty())
        };
        cone.iter()
            .find_map(|net| run.hazards.get(net))
            .or_else(first)
            .filter(|_| !self.circuit.filter)
    }

    /// A change to the setup with which the circuit runs, if one of the likely ones does it.
    pub fn slip(&self, suspects: &[Net]) -> Option<String> {
        find_correction(self.binder, self.plan, suspects)
    }
}
