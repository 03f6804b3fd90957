//! Lengthening a run until its figure per token is known well enough.

use super::{Analysis, Design};
use crate::base::{Diagnostic, Result};
use crate::engine::{Progress, Question};
use crate::job::run::study::Study;
use crate::job::{Job, Method};
use crate::results::{Convergence, Findings, Report};

/// A run is not lengthened beyond this.
const MOST_TOKENS: usize = 50_000;
/// Nor beyond this, while its figure is 0.
const MOST_FOR_NOTHING: usize = 500;
/// Neighbouring tokens are alike in their effect, so a batch has at least so many.
const SMALLEST_BATCH: usize = 4;

/// The last of the runs, with what it gave.
pub(crate) struct Converged {
    pub job: Job,
    pub analysis: Analysis,
    pub report: Report,
    pub findings: Findings,
}

impl Design {
    /// As [`Design::analyze`], with as many tokens as it takes to know the exposure per token to
    /// within so many percent. [`Report::convergence`] says what was reached.
    pub fn analyze_to_within(&self, percent: f64) -> Result<Report, Diagnostic> {
        Ok(self
            .converge(
                Question::Susceptibility,
                percent,
                Progress::unwatched(),
                &|_| {},
            )?
            .report)
    }

    /// The same for [`Design::outcomes`] and the errors per token.
    pub fn outcomes_to_within(&self, percent: f64) -> Result<Report, Diagnostic> {
        Ok(self
            .converge(Question::Outcomes, percent, Progress::unwatched(), &|_| {})?
            .report)
    }

    pub(crate) fn converge(
        &self,
        question: Question,
        percent: f64,
        progress: Progress,
        tell: &dyn Fn(&str),
    ) -> Result<Converged> {
        if !(percent > 0.0 && percent < 100.0) || self.job.method == Method::Quick {
            let error = Diagnostic::new(
                "usage",
                "a run converges to within a percentage above 0, by an exact method",
            );
            return Err(error.help("give one such as 2%, and leave out --method quick"));
        }
        let mut tokens = first_length(&self.analysis_of(question)?.study.value);
        loop {
            let design = self.with(|job| job.tokens(tokens))?;
            let mut analysis = design.analysis_of(question)?;
            let (study, context) = (&analysis.study.value, &mut analysis.study.context);
            let mut report = study.outline(context)?;
            let findings = study.complete(&mut report, self.job.method, progress)?;
            let reached = Convergence::of(&report, &study.analyzed_arrivals(), percent, tokens);
            if let Some(more) = next_length(&reached) {
                tell(&format!("So far {}. Now {more} tokens.", reached.text()));
                tokens = more;
                continue;
            }
            if !reached.is_met() {
                let warning = Diagnostic::new("not-converged", reached.text());
                let warning =
                    warning.help("ask for a wider percentage, or choose the length with --tokens");
                report.warnings.push(warning.in_one_line());
                context.warn(warning);
            }
            report.convergence = Some(reached);
            return Ok(Converged {
                job: design.job,
                analysis,
                report,
                findings,
            });
        }
    }
}

/// The tokens that are in the design together affect one another, so a batch has at least as many.
/// A run that is `given` longer than that stays so.
fn first_length(given: &Study) -> usize {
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
