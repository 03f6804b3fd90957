//! A design with its environment, its times and its checked fault-free run.

use super::verdict::{Seen, Verdict};
use super::{Loaded, check};
use crate::analysis::Fault;
use crate::base::{Context, Diagnostic, Femtos, Result, some_of};
use crate::netlist::{Coverage, Design};
use crate::recognize::Graph;
use crate::report::simulate::LoggedToken;
use crate::report::{ChannelLog, Scale};
use crate::rules::{Net, Trit};
use crate::setup::{Binder, Plan, Question, Setup, find_correction, infer};
use crate::sim::{ChannelIndex, Circuit, Clock, Environment, Role, Run, Ticks, Time, Trace};
use std::ops::Range;

pub struct Study {
    pub setup: Setup,
    pub design: Design,
    pub graph: Graph,
    pub coverage: Option<Coverage>,
    pub plan: Plan,
    pub circuit: Circuit,
    pub fault: Fault,
    /// From `from` to `until`.
    pub span: Range<Time>,
    pub end: Time,
    pub trace: Trace,
    pub channels: Vec<ChannelLog>,
    /// How the circuit fails to run, if the user allows that.
    pub stalled: Option<String>,
    /// Empty unless the study was made `with_victims`.
    pub victims: Vec<Net>,
}

impl Loaded {
    /// The circuit, on the clock of its own delays.
    pub fn circuit(&self) -> Result<Circuit> {
        let filter = self
            .setup
            .choice("hazards", &[("report", false), ("filter", true)], 0)?
            .1;
        let clock = Clock::dividing(
            self.design
                .rules
                .iter()
                .flatten()
                .flat_map(|gate| gate.delay),
        );
        Circuit::new(&self.design.rules, clock, filter)
            .map_err(|error| check::in_design(error, &self.design))
    }

    /// The setup bound to the design, and what could not be inferred for that.
    pub fn plan(
        &self,
        circuit: &Circuit,
        context: &mut Context,
    ) -> Result<(Plan, Option<Question>)> {
        infer(
            &Binder::new(&self.setup, &self.design, &self.graph, circuit, context)?,
            &self.cross_coupled,
        )
    }

    /// The default of `until` and of `lookahead`.
    pub fn natural_length(&self, circuit: Circuit, plan: &Plan) -> Result<Femtos> {
        let circuit = circuit
            .synchronized(&plan.environment, [])
            .map_err(|error| check::in_design(error, &self.design))?;
        Ok(circuit
            .clock
            .length(natural_length(&circuit, &plan.environment).0))
    }
}

impl Study {
    pub fn new(loaded: Loaded, context: &mut Context) -> Result<Self> {
        let Loaded {
            setup,
            design,
            graph,
            cross_coupled,
            ..
        } = &loaded;
        let own_clock = loaded.circuit()?;
        let binder = Binder::new(setup, design, graph, &own_clock, context)?;
        let (mut plan, doubt) = infer(&binder, cross_coupled)?;
        let allow_stall = setup.flag("allow_stall")?;
        match doubt {
            Some(doubt) if allow_stall => context.warn(doubt.error),
            // If a slip explains it all, the verdict says so.
            Some(doubt) if find_correction(&binder, &plan, &[]).is_none() => {
                return Err(check::in_design(doubt.error, design));
            }
            _ => {}
        }
        let keys = ["from", "until", "lookahead", "pulse_width"];
        let given = keys
            .iter()
            .map(|key| setup.time(key))
            .collect::<Result<Vec<Option<Femtos>>>>()?;
        let circuit = own_clock
            .clone()
            .synchronized(&plan.environment, given.iter().flatten().copied())
            .map_err(|error| check::in_design(error, design))?;
        let clock = circuit.clock;
        let time = |place: usize| {
            given[place]
                .map(|femtos| clock.checked_ticks(femtos))
                .transpose()
                .map_err(|error| error.at(setup.get(keys[place]).and_then(|node| node.span)))
        };
        let (from, until, lookahead, width) = (
            Time::ZERO + time(0)?.unwrap_or_default(),
            time(1)?.map(|until| Time::ZERO + until),
            time(2)?,
            time(3)?.unwrap_or(Ticks::ZERO),
        );
        let bad = |key: &str, message: &str, help: &str| {
            Diagnostic::new("bad-value", message)
                .at(setup.get(key).and_then(|node| node.span))
                .help(help)
        };
        if until.is_some_and(|until| until <= from) {
            return Err(bad(
                "until",
                "`until` is not after `from`",
                "make `until` larger",
            ));
        }
        let fault = setup
            .choice(
                "fault",
                &[("pulse", Fault::Pulse { width }), ("upset", Fault::Upset)],
                0,
            )?
            .1;
        if fault == Fault::Upset && width > Ticks::ZERO {
            return Err(bad(
                "pulse_width",
                "an upset has no width",
                "leave out `pulse_width`, or choose the fault `pulse`",
            ));
        }

        let checker = check::Checker {
            setup,
            design,
            cross_coupled,
            binder: &binder,
            plan: &plan,
            circuit: &circuit,
        };
        let mut stretch = Ticks::ZERO;
        let mut chosen = Vec::new();
        if until.is_none() || lookahead.is_none() {
            let (length, why) = natural_length(&circuit, &plan.environment);
            stretch = length;
            let show = |time| setup.unit.show(clock.femtos(time));
            chosen.extend(
                until
                    .is_none()
                    .then(|| format!("until: {}, {why}", show(from + length))),
            );
            chosen.extend(
                lookahead
                    .is_none()
                    .then(|| format!("lookahead: {}, {why}", show(Time::ZERO + length))),
            );
        }
        let until = until.unwrap_or(from + stretch);
        let end = until + lookahead.unwrap_or(stretch);
        let mut run = Run::new(&circuit, &plan.environment);
        let outcome = run.advance(end, |_| false);
        checker.judge(&run, outcome, context)?;
        let log = |(index, fields): (ChannelIndex, &crate::setup::Fields)| ChannelLog {
            name: fields.name(),
            role: plan.environment.channels[index].role,
            checked: !plan.environment.channels[index].listed_tokens().is_empty(),
            tokens: (0..run.passed(index))
                .map(|token| run.token(index, token))
                .map(|token| LoggedToken {
                    time: clock.femtos(token.time),
                    fields: fields.values(&token.digits),
                })
                .collect(),
        };
        let channels: Vec<ChannelLog> = plan.fields.iter_enumerated().map(log).collect();
        let trace = run.take_trace();
        let seen = Seen {
            start: &trace.start,
            switched: trace
                .instants()
                .flat_map(|instant| instant.1)
                .any(|(net, _)| circuit.is_driven(net)),
            events: trace.events(),
            all_passed: channels.iter().all(|channel| !channel.tokens.is_empty()),
        };
        let stalled = match checker.verdict(&mut run, seen)? {
            Verdict::Ran => None,
            Verdict::Stalled(error) if !allow_stall => return Err(error),
            Verdict::Stalled(error) => {
                Some(error.help("the figures say nothing about a circuit that runs"))
            }
            Verdict::Idle(warning) => Some(warning),
        };
        context.warnings.extend(stalled.clone());
        plan.assumptions.append(&mut chosen);
        let Loaded {
            setup,
            design,
            graph,
            coverage,
            ..
        } = loaded;
        let study = Self {
            setup,
            design,
            graph,
            coverage,
            plan,
            circuit,
            fault,
            span: from..until,
            end,
            trace,
            channels,
            stalled: stalled.map(|stall| stall.message().into()),
            victims: Vec::new(),
        };
        study.warn_of_unused_keys(context).map(|()| study)
    }

    /// A study that is ready for faults.
    pub fn with_victims(loaded: Loaded, context: &mut Context) -> Result<Self> {
        let Loaded {
            setup,
            design,
            graph,
            ..
        } = &loaded;
        if design.ports.iter().all(|port| port.input)
            && setup.get("monitor").is_none()
            && setup.items("channels").is_empty()
        {
            return Err(no_monitors(design, graph));
        }
        let study = Self::new(loaded, context)?;
        if study.plan.monitored.is_empty() {
            return Err(no_monitors(&study.design, &study.graph));
        }
        study.warn_of_unused_patterns(context)?;
        Ok(Self {
            victims: study.plan.victims(&study.setup, &study.design)?,
            ..study
        })
    }

    pub fn scale(&self) -> Scale {
        Scale {
            tick: self.circuit.clock.tick,
            unit: self.setup.unit.0,
            span: self.span.clone(),
        }
    }

    /// The mean time between tokens at the first sink, or without one between rises of a monitored
    /// net. It is taken from `from` to `until` if that has two tokens, and otherwise over the whole run.
    pub fn period(&self) -> Option<f64> {
        let clock = self.circuit.clock;
        let times: Vec<Femtos> = match self
            .channels
            .iter()
            .find(|channel| channel.role == Role::Sink)
        {
            Some(sink) => sink.tokens.iter().map(|token| token.time).collect(),
            None => {
                // The waveforms of all monitored nets may not fit into memory.
                let rises = self
                    .trace
                    .changes_by_net(self.end, |value| value == Trit::One);
                let net = *self.plan.monitored.iter().find(|&&net| rises[net] > 1)?;
                let instants = self
                    .trace
                    .instants()
                    .filter(|instant| (Time::of_tick(1)..=self.end).contains(&instant.0));
                let rise = (net, Trit::One);
                instants
                    .filter_map(|(time, mut changes)| {
                        changes.any(|c| c == rise).then(|| clock.femtos(time))
                    })
                    .collect()
            }
        };
        let within: Vec<Femtos> = times
            .iter()
            .copied()
            .filter(|time| {
                (clock.femtos(self.span.start)..=clock.femtos(self.span.end)).contains(time)
            })
            .collect();
        let times = [within, times].into_iter().find(|times| times.len() > 1)?;
        Some(self.setup.unit.number(times[times.len() - 1] - times[0]) / (times.len() - 1) as f64)
    }
}

/// Suggests the nets that are highest in the hierarchy, those of state-holding gates first.
fn no_monitors(design: &Design, graph: &Graph) -> Diagnostic {
    let mut nets: Vec<Net> = design
        .all()
        .filter(|&net| design.can_be_struck(net) && design.instance(net).is_some())
        .collect();
    nets.sort_by_key(|&net| {
        (
            design.name(net).matches('.').count(),
            !graph.holds_state(net),
            design.name(net),
        )
    });
    let help = format!(
        "name the nets on which X is a failure with --monitor. These could be monitored: {}; `qdiscope inspect --nets` lists all",
        some_of(nets.into_iter().map(|net| design.name(net)))
    );
    let error = Diagnostic::new(
        "no-monitors",
        format!("`{}` has no output to watch", design.top),
    );
    check::in_design(error, design).help(help)
}

/// How long the circuit takes to show its behaviour, and what that is.
fn natural_length(circuit: &Circuit, environment: &Environment) -> (Ticks, String) {
    let channels = &environment.channels;
    let listed = channels.iter().map(|channel| channel.listed_tokens().len());
    let tokens = listed.max().unwrap_or(0).clamp(8, 64);
    let is_sink = |&index: &ChannelIndex| channels[index].role == Role::Sink;
    let sinks: Vec<ChannelIndex> = channels.keys().filter(is_sink).collect();
    let busy = circuit.len() * if sinks.is_empty() { 16 } else { 2000 };
    let delivered =
        |run: &Run| !sinks.is_empty() && sinks.iter().all(|&sink| run.passed(sink) >= tokens);
    let mut run = Run::new(circuit, environment);
    // A failure is reported by the real run, which goes at least as far.
    let _ = run.advance(Time::DISTANT, |run| {
        run.now > run.last_input && (run.trace.events() >= busy || delivered(run))
    });
    let (elapsed, slowest) = (
        run.now - Time::ZERO,
        circuit.longest_delay().max(Ticks::ONE),
    );
    match run.next_time() {
        Time::NEVER => (
            elapsed + slowest,
            "the time until the circuit is at rest".into(),
        ),
        _ if delivered(&run) => (elapsed, format!("the time for {tokens} tokens")),
        _ => (elapsed.max(slowest), "the time for some cycles".into()),
    }
}
