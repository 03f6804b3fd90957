//! Names the chains of delays behind one window.

use super::subject::{name_of, relies_on_ties, subject};
use crate::base::{Diagnostic, Femtos, Result};
use crate::engine::sensitivity::{Delay, Moment, Part, Subject, TracedWindow, trace_window};
use crate::engine::{Progress, Question};
use crate::fault::FaultIndex;
use crate::job::run::Simulated;
use crate::job::strike::{Study, strike_at};
use crate::results::window_chains::{Derivation, EndChains, Link, Term, WindowChains};
use crate::sim::Ticks;

/// The window of one fault on the victim called `name` that holds `time`.
pub fn explain_window(
    study: &dyn Study,
    part: FaultIndex,
    name: &str,
    time: Femtos,
) -> Result<WindowChains> {
    let (run, mut subject) = (study.run(), subject(study));
    let (strike, is_real) = (
        strike_at(run, name, time)?,
        study.question() == Question::Outcomes,
    );
    if !is_real
        && (strike.victim.is_pair() || run.plan.environment.monitored[strike.victim.first()])
    {
        let message = format!(
            "`{name}` is a pair or is monitored, so no delay decides where X from it fails"
        );
        return Err(Diagnostic::usage(
            message,
            "name one net that is not monitored",
        ));
    }
    let own = subject.parts.swap_remove(part.into());
    (subject.parts, subject.tokens) = (
        vec![Part {
            victims: vec![strike.victim],
            weights: vec![1.0],
            ..own
        }],
        None,
    );
    let traced = trace_window(&subject, strike.tick, Progress::unwatched())?;
    let traced = traced.ok_or_else(relies_on_ties)?;
    let mut found = traced.iter().map(|window| derive(run, &subject, window));
    let Some(first) = found.next() else {
        if !run.trace.input_races.is_empty() && !is_real {
            return Err(relies_on_ties());
        }
        let message = format!("no window of `{name}` holds {}", run.setup.unit.show(time));
        return Err(Diagnostic::new("bad-time", message).help("choose a time in one of its windows, or leave out --window to see why this strike is harmless"));
    };
    Ok(WindowChains {
        net: strike.victim.name(&run.design).into(),
        time_unit: run.setup.unit.to_string(),
        class: if is_real { "an error" } else { "susceptible" },
        tie: found.find(|other| (&other.terms, other.window) != (&first.terms, first.window)),
        first,
    })
}

fn length_of(delay: Delay, subject: &Subject) -> Ticks {
    match delay {
        Delay::Gate(net, rises) => subject.circuit.delay(net, rises),
        Delay::Channel(channel) => subject
            .circuit
            .time_base
            .ticks(subject.environment.channels[channel].delay),
        Delay::Width(part) => subject.parts[part].fault.width(),
    }
}

fn derive(run: &Simulated, subject: &Subject, window: &TracedWindow) -> Derivation {
    let number = |ticks: i64| {
        run.setup
            .unit
            .number(run.circuit.time_base.tick.saturating_mul(ticks))
    };
    let link = |moment: &Moment| Link {
        time: run.number(moment.time),
        net: run.name(moment.net).into(),
        gate: run.design.gate_name(moment.net),
        after: moment.delay.map(|delay| name_of(delay, run)),
    };
    let [start, end] = &window.ends;
    let is_shared = |(a, b): &(&Moment, &Moment)| (a.net, a.time) == (b.net, b.time);
    let shared = start
        .fixed
        .iter()
        .zip(&end.fixed)
        .take_while(is_shared)
        .count();
    let mut terms = Vec::from_iter(window.terms());
    let place = |delay: Delay| {
        end.fixed[shared..]
            .iter()
            .position(|moment| moment.delay == Some(delay))
    };
    terms.sort_by_key(|&(delay, times)| (times < 0, place(delay).unwrap_or(usize::MAX)));
    let length = (end.time - start.time).count();
    let sum: i64 = terms
        .iter()
        .map(|&(delay, times)| times * length_of(delay, subject).count())
        .sum();
    let term = |(delay, times)| Term {
        name: name_of(delay, run),
        delay: number(length_of(delay, subject).count()),
        times,
    };
    Derivation {
        window: [start.time, end.time].map(|time| run.number(time)),
        length: number(length),
        terms: terms.into_iter().map(term).collect(),
        constant: number(length - sum),
        origin: start.fixed[..shared].last().map(link),
        ends: [start, end].map(|own| EndChains {
            time: run.number(own.time),
            given_by: own.fixed.is_empty().then_some(match own.time {
                time if time == run.span.start => "from",
                time if time == run.span.end => "until",
                _ => "lookahead",
            }),
            run: own.fixed[shared..].iter().map(link).collect(),
            strike: own.moving.iter().map(link).collect(),
        }),
    }
}
