//! What is wrong with a fault-free run, in the user's terms.

use super::check::{Checker, in_design};
use crate::base::rules::{Net, Trit};
use crate::base::{Context, Diagnostic, Result, Span, count, limits, memory};
use crate::sim::{ChannelIndex, Failure, Hazard, InputRace, Problem, Run};

impl Checker<'_> {
    /// Refuses a run that went wrong, and warns of what is doubtful in one that did not.
    pub fn check_run(
        &self,
        run: &Run,
        outcome: Result<(), Failure>,
        context: &mut Context,
    ) -> Result<()> {
        // This goes first, because an undecided mutex may be the cause of a failure.
        self.refuse_undecided_mutexes(run)?;
        outcome.map_err(|failure| self.failure(run, failure))?;
        self.warn_of_unknown_start(run, context);
        self.warn_of_hazards(run, context);
        self.warn_of_input_race(run, context);
        Ok(())
    }

    fn warn_of_unknown_start(&self, run: &Run, context: &mut Context) {
        let unknown = self.unknown_at_start(run);
        let Some(&first) = unknown.first() else {
            return;
        };
        let nets = count(unknown.len(), "net");
        let verb = if unknown.len() == 1 {
            "starts"
        } else {
            "start"
        };
        let message = format!("{nets} {verb} at X: {}", self.names(&unknown));
        let help = "give state-holding nets a value with `reset`, `init` or `init_default`";
        context.warn(self.at(first, "starts-unknown", message).help(help));
    }

    fn warn_of_input_race(&self, run: &Run, context: &mut Context) {
        let races = &run.trace.input_races;
        let Some(&InputRace { time, gate: net }) = races.first() else {
            return;
        };
        let others = match races.len() - 1 {
            0 => String::new(),
            more => format!(" (and {})", count(more, "more such race")),
        };
        let message = format!(
            "an input interrupts the guard of `{}` just as it is due, at {}{others}, so the strikes that make it X then are injected one by one",
            self.name(net),
            self.show(time)
        );
        let help = "move that input change by a tick, as each race slows the analysis down";
        context.warn(self.at(net, "input-race", message).help(help));
    }

    /// The nets that start at X. Those that hold state come first, as the others follow from them.
    fn unknown_at_start(&self, run: &Run) -> Vec<Net> {
        // A hidden buffer only repeats the user's net, so it is left out.
        let is_unknown =
            |&net: &Net| run.trace.start[net] == Trit::X && self.design.undelayed(net) == net;
        let mut nets: Vec<Net> = self.design.all().filter(is_unknown).collect();
        nets.sort_by_key(|&net| !self.binder.graph.holds_state(net));
        nets
    }

    /// The error for the failure at which `run` has stopped.
    pub fn failure(&self, run: &Run, failure: Failure) -> Diagnostic {
        let now = self.show(run.now);
        match failure {
            Failure::Unknown(net) => self.unknown_output(run, net),
            Failure::Fight(net) => {
                let message = format!("`{}` is pulled both up and down at {now}", self.name(net));
                self.at(net, "overlapping-guards", message)
                    .help("make its two guards exclude each other")
            }
            Failure::TooLong => {
                let span = self.setup.span("until").or(self.setup.span("lookahead"));
                let help = format!("that many are reached at {now}: lower `until` or `lookahead`");
                in_design(limits::EVENTS.exceeded().at(span), self.design).help(help)
            }
            Failure::NoMemory => {
                let events = run.trace.events();
                let what =
                    format_args!("more than {events} events in the fault-free run, at {now}");
                in_design(memory::shortage(run.trace.growth(), what), self.design)
            }
            Failure::Channel { channel, problem } => match problem {
                Problem::TwoRails { first, second } => self.two_rails(run, first, second),
                Problem::WrongToken { index, place } => {
                    self.wrong_token(run, channel, index, place)
                }
            },
        }
    }

    /// The error for a monitored net that is X. It blames a hazard if it can, and else the start.
    fn unknown_output(&self, run: &Run, net: Net) -> Diagnostic {
        let message = format!(
            "the monitored net `{}` is X at {}, with no fault",
            self.name(net),
            self.show(run.now)
        );
        if let Some(hazard) = self.hazard_behind(run, net) {
            let message = format!(
                "{message}, after a hazard: {}",
                self.describe_hazard(hazard)
            );
            let usual = "fix the circuit or its stimulus, or pass --hazards filter if this glitch is harmless";
            let correction = self.correction(&[]).filter(|_| !self.plan.is_timed);
            let help = correction.unwrap_or(usual.into());
            return self.at(hazard.net, "unknown-output", message).help(help);
        }
        let usual = "check the `reset` and its `active` level, or give `init` or `init_default`";
        let help = format!(
            "these nets start at X: {}; {}",
            self.names(&self.unknown_at_start(run)),
            self.correction(&[]).unwrap_or(usual.into())
        );
        self.at(net, "unknown-output", message).help(help)
    }

    /// The hazard that made `net` X: the nearest one through nets that are X now. Failing that, it
    /// is the first hazard of the run, provided that no net started at X.
    fn hazard_behind<'r>(&self, run: &'r Run, net: Net) -> Option<&'r Hazard> {
        if self.circuit.filters_hazards {
            return None;
        }
        let mut cone = indexmap::IndexSet::from([net]);
        let mut next = 0;
        while let Some(&net) = cone.get_index(next) {
            let inputs = self.circuit.inputs(net).iter();
            cone.extend(inputs.filter(|&&input| run.value(input) == Trit::X));
            next += 1;
        }
        let nearest = cone.iter().find_map(|net| run.hazards.get(net));
        let first = run.hazards.values().next();
        nearest.or_else(|| first.filter(|_| self.unknown_at_start(run).is_empty()))
    }

    fn two_rails(&self, run: &Run, first: Net, second: Net) -> Diagnostic {
        let message = format!(
            "`{}` and `{}`, two rails of one digit, are both high at {}",
            self.name(first),
            self.name(second),
            self.show(run.now)
        );
        let usual = "check the sink's rails and acknowledge, and the start values";
        let help = self.correction(&[]).unwrap_or(usual.into());
        self.at(second, "two-rails", message).help(help)
    }

    /// The error for a sink's token numbered `index`, whose digit at `place` is not the expected
    /// one.
    fn wrong_token(&self, run: &Run, sink: ChannelIndex, index: usize, place: usize) -> Diagnostic {
        let channel = &self.plan.environment.channels[sink];
        let fields = &self.plan.fields[sink];
        let wrong_field =
            |digits: &[u32]| fields.values(digits).swap_remove(fields.of_digit(place));
        let expected_digit = |place| channel.digit(index, place).unwrap_or(0);
        let expected: Vec<u32> = (0..channel.digits.len()).map(expected_digit).collect();
        let wanted = wrong_field(&expected);
        // The token has no value yet if other lanes are still to receive their digits.
        let got = if run.passed(sink) > index {
            format!("is {}", wrong_field(&run.token(sink, index).digits).value)
        } else {
            format!("differs in digit {place}")
        };
        let message = format!(
            "token {} of `{}` {got} at {}, and {} is expected",
            index + 1,
            wanted.name,
            self.show(run.now),
            wanted.value
        );
        Diagnostic::new("wrong-token", message)
            .at(self.span_of_expected(sink, index))
            .help("check `expect`, and that rails are listed by value: false, then true")
    }

    /// Where the setup lists the token numbered `index` of a sink.
    fn span_of_expected(&self, sink: ChannelIndex, index: usize) -> Option<Span> {
        let channel = self.setup.items("channels").get(usize::from(sink))?;
        let entries = channel.entries().ok()?;
        let (_, list) = entries.iter().find(|(key, _)| key.is("expect"))?;
        list.items()[index % list.items().len()].span
    }
}
