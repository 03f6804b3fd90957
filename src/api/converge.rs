//! Lengthening a run until its figure per token is known well enough.

use super::Design;
use super::answer::Answered;
use super::stage::Staged;
use crate::base::{Diagnostic, Result};
use crate::job::run::Simulated;
use crate::job::strike::Study;
use crate::job::waiting::{Watcher, step};
use crate::results::Convergence;

/// A run is not lengthened beyond this.
const MOST_TOKENS: usize = 50_000;
/// Nor beyond this, while its figure is 0.
const MOST_FOR_NOTHING: usize = 500;
/// Neighbouring tokens are alike in their effect, so a batch has at least so many.
const SMALLEST_BATCH: usize = 4;

/// Analyzes ever longer runs of a design, whose run is `given`, until one tells the figure per token to within so many `percent`.
pub fn converge(
    design: &Design,
    given: &dyn Study,
    percent: f64,
    watcher: &dyn Watcher,
) -> Result<Staged<Answered>> {
    let mut tokens = first_length(given.run());
    loop {
        let longer = design.with(|job| job.tokens(tokens))?;
        let mut last = step(watcher, "converging", |progress| {
            longer.answer(given.question(), longer.effort(None), progress)
        })?;
        let Answered { study, report, .. } = &mut last.value;
        let reached = Convergence::of(report, &study.run().analyzed_arrivals(), percent, tokens);
        if let Some(more) = next_length(&reached) {
            watcher.tell(&format!("So far {}. Now {more} tokens.", reached.text()));
            tokens = more;
            continue;
        }
        if !reached.is_met() {
            let warning = Diagnostic::new("not-converged", reached.text());
            let warning =
                warning.help("ask for a wider percentage, or choose the length with --tokens");
            report.warnings.push(warning.in_one_line());
            last.context.warn(warning.into_warning());
        }
        report.convergence = Some(reached);
        return Ok(last);
    }
}

/// The tokens that are in the design together affect one another, so a batch has at least as many.
/// A run that is `given` longer than that stays so.
fn first_length(given: &Simulated) -> usize {
    let first = given.arrivals().and_then(|times| times.first().copied());
    let latency = first.map_or(0.0, |time| given.setup.unit.number(time));
    let inside = given
        .period()
        .map_or(0, |period| (latency / period).ceil() as usize);
    // A watched channel may hold a token from the start, which is no arrival.
    let fewest = Convergence::tokens_for(inside.max(SMALLEST_BATCH)) + 1;
    fewest.max(given.analyzed_arrivals().len())
}

/// The length of the next run, unless this one is the last. The interval narrows with the root of
/// the length, but a short run tells its own width only roughly.
fn next_length(last: &Convergence) -> Option<usize> {
    let (factor, most) = match last.reached {
        Some(reached) => (1.2 * (reached / last.asked).powi(2), MOST_TOKENS),
        None => (f64::INFINITY, MOST_FOR_NOTHING),
    };
    let next = (last.tokens as f64 * factor.clamp(2.0, 4.0)) as usize;
    (!last.is_met() && last.tokens < most).then_some(next.min(most))
}
