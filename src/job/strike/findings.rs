//! Completes the outline of a report, exactly or from samples.

use super::outline::VICTIM_BYTES;
use super::{Study, sampler};
use crate::base::Result;
use crate::engine::{Intervals, Progress};
use crate::job::Method;
use crate::job::run::Simulated;
use crate::job::saved_work::SavedWork;
use crate::job::waiting::{Watcher, Work, step, step_with_forecast};
use crate::results::{Findings, Report};

/// The memory that a report takes for each window, as measured. Its text takes as much again.
const WINDOW_BYTES: usize = 80;

/// How the figures of a report are found.
#[derive(Clone, Copy)]
pub enum Effort {
    Method(Method),
    /// From so many random strikes.
    Samples(usize),
}

/// Returns the windows that the report lists, of which an estimate from samples has none.
pub fn complete(
    study: &dyn Study,
    report: &mut Report,
    effort: Effort,
    progress: Progress,
) -> Result<Option<Findings>> {
    let findings = match effort {
        Effort::Samples(samples) => {
            return sampler::estimate(study, report, samples, progress).map(|_| None);
        }
        Effort::Method(Method::Quick) => return study.complete_quickly(report, progress).map(Some),
        Effort::Method(method) => study.windows(method, study.run().span.clone(), progress)?,
    };
    fill_in(study, report, findings, progress).map(Some)
}

/// As [`complete`], for someone who waits for it.
pub fn complete_for(
    watcher: &dyn Watcher,
    study: &dyn Study,
    report: &mut Report,
    effort: Effort,
    saved: Option<&SavedWork>,
) -> Result<Option<Findings>> {
    let work = |progress: Progress| complete(study, report, effort, progress);
    match effort {
        Effort::Samples(_) => step_with_forecast(watcher, Work::Samples, work),
        Effort::Method(Method::Quick) => step(watcher, "estimating", work),
        Effort::Method(method) => {
            let findings =
                study.awaited_windows(method, study.run().span.clone(), saved, watcher)?;
            step(watcher, "summing up", |progress| {
                fill_in(study, report, findings, progress)
            })
            .map(Some)
        }
    }
}

fn fill_in(
    study: &dyn Study,
    report: &mut Report,
    findings: Findings,
    progress: Progress,
) -> Result<Findings> {
    let sets = findings
        .iter()
        .flat_map(|site| site.iter().map(|(_, set)| set));
    afford_report(study.run(), findings.len(), sets)?;
    let (silences, scale) = (report.silences(&findings), study.run().scale());
    report.complete(&findings, &scale);
    report.add_clues(&silences, &study.clues(&silences, progress)?, &scale);
    Ok(findings)
}

/// An error unless there is memory for a report of so many `victims`, with these `sets` of windows.
pub fn afford_report<'a>(
    run: &Simulated,
    victims: usize,
    sets: impl Iterator<Item = &'a Intervals>,
) -> Result<()> {
    let windows: usize = sets.map(|set| set.iter().count()).sum();
    run.afford(
        victims * VICTIM_BYTES + windows * WINDOW_BYTES,
        format!("a report of {windows} windows"),
    )
}
