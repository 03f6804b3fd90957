//! A study, as the engine for slopes takes it.

use crate::base::rules::Net;
use crate::base::{Diagnostic, Femtos};
use crate::design::netlist::Driver;
use crate::engine::Tuning;
use crate::engine::sensitivity::{Delay, Part, Subject, Tokens};
use crate::fault::FaultIndex;
use crate::job::run::Simulated;
use crate::job::strike::Study;

/// Its gates are sorted by the names of their nets.
pub fn subject(study: &dyn Study) -> Subject<'_> {
    let (run, faults) = (study.run(), study.faults());
    let (circuit, design) = (&run.circuit, &run.design);
    let is_a_gate =
        |&net: &Net| circuit.is_driven(net) && matches!(design.net(net).driver, Driver::Gate(_));
    let mut gates = Vec::from_iter(circuit.nets().filter(is_a_gate));
    gates.sort_by_key(|&net| design.name(net));
    let part = |part: FaultIndex| Part {
        fault: faults.parts[part].fault.effect(circuit.time_base),
        finish: study.finish(part),
        victims: faults.sites_of(part).map(|(_, victim)| victim).collect(),
        weights: faults
            .sites_of(part)
            .map(|(site, _)| faults.sites[site].weight)
            .collect(),
    };
    let tokens = || {
        let times = run
            .first_and_last_token()?
            .0
            .map(|time: Femtos| circuit.time_base.time(time));
        Tokens::new(&run.trace, &run.rails_of_tokens()?, times)
    };
    let (alarm_within, noticed) = study.alarm_rules();
    Subject {
        question: study.question(),
        circuit,
        environment: &run.plan.environment,
        gates,
        parts: faults.parts.keys().map(part).collect(),
        span: run.span.clone(),
        end: run.end,
        alarm_within,
        noticed: noticed.to_vec(),
        tokens: tokens(),
        tuning: Tuning::default(),
    }
}

/// Such as `rise(c1)` or `sink(y)`.
pub fn name_of(delay: Delay, run: &Simulated) -> String {
    match delay {
        Delay::Gate(net, rises) => {
            let edge = if rises { "rise" } else { "fall" };
            match run.design.net(net).driver {
                Driver::Delay { net, reader } => {
                    format!("{edge}({} to {})", run.name(net), run.name(reader))
                }
                _ => format!("{edge}({})", run.name(net)),
            }
        }
        Delay::Channel(channel) => {
            let log = &run.channels[usize::from(channel)];
            format!("{}({})", log.role.name(), log.name)
        }
        Delay::Width(_) => "pulse_width".into(),
    }
}

/// The error for a design whose ties cannot be broken at random.
pub fn relies_on_ties() -> Diagnostic {
    let message = "the slopes cannot be traced, as the design has an input race, or only runs while some delays are exactly equal";
    Diagnostic::new("tied-delays", message).help(
        "`qdiscope simulate` warns of a race, and with --jitter 1% it shows what else goes wrong",
    )
}
