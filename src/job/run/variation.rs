//! Checks the fault-free run of a chip whose delays are varied. `--runs` and `harden` both ask for that.

use super::{LoggedToken, Purpose, Simulated};
use crate::base::{Context, Diagnostic, Result};
use crate::job::Job;
use crate::job::load::Loaded;

/// An error if the chip that `seed` draws, with delays that vary by so many `percent`,
/// has a hazard, stalls or gives other tokens. A single run
/// may go on with a warning, but a range would hide it. `job` gave the design `loaded` with this `context`.
pub fn check_chip(
    job: &Job,
    loaded: &Loaded,
    context: &Context,
    percent: f64,
    seed: u64,
) -> Result<()> {
    let simulate = |percent: f64, context: &mut Context| {
        let chip = loaded.changed_to(&job.clone().jitter(percent).seed(seed), context)?;
        context.consulted.insert("seed");
        Simulated::new(chip, Purpose::Looking, context)
    };
    let check = |context: &mut Context| {
        let chip = simulate(percent, context)?;
        let is_flaw = |warning: &&Diagnostic| match warning.code() {
            "hazard" => !chip.circuit.filters_hazards,
            _ => chip.stalled.as_deref() == Some(warning.message()),
        };
        if let Some(flaw) = context.warnings.iter().find(is_flaw) {
            return Err(flaw.clone());
        }
        let given = simulate(0.0, context).map_err(|error| {
            error.recast(
                error.code(),
                format!("with these tokens and --jitter 0%, {}", error.message()),
            )
        })?;
        departure(&chip, &given).map_or(Ok(()), Err)
    };
    let context = &mut context.clone();
    check(context).map_err(|error| error.located(&context.sources))
}

/// How the run of a `chip` departs from the one that has the same seed and the delays as `given`. That
/// checks the tokens for which the setup has no `expect`.
fn departure(chip: &Simulated, given: &Simulated) -> Option<Diagnostic> {
    let names =
        |study: &Simulated| Vec::from_iter(study.channels.iter().map(|log| log.name.clone()));
    if names(chip) != names(given) || chip.plan.monitored != given.plan.monitored {
        let message = "other channels are inferred than with the delays as given";
        return Some(Diagnostic::new("cannot-infer", message));
    }
    // A mutex may rightly put the tokens in another order.
    if !chip.circuit.rivals.is_empty() {
        return None;
    }
    let sinks = chip.channels.iter().zip(&given.channels);
    sinks
        .filter(|(log, _)| log.role.receives())
        .find_map(|(log, given)| {
            let mut pairs = log.tokens.iter().zip(&given.tokens).enumerate();
            let (place, (token, right)) = pairs.find(|(_, (a, b))| a.fields != b.fields)?;
            let message = format!(
                "at {}, token {} of `{}` is {}, but with the delays as given it is {}",
                chip.setup.unit.show(token.time),
                place + 1,
                log.name,
                values(token),
                values(right)
            );
            Some(Diagnostic::new("wrong-token", message))
        })
}

fn values(token: &LoggedToken) -> String {
    Vec::from_iter(token.fields.iter().map(|field| field.value.as_str())).join(", ")
}
