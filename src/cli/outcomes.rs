//! `outcomes`: what every fault really does.

use super::analyze::{OF_REPORT, judge, render};
use super::args::Outcomes;
use super::console::Console;
use super::{Outcome, output};
use crate::base::Result;
use crate::job::OutcomeStudy;

pub fn run(args: &Outcomes, console: &mut Console) -> Result<Outcome> {
    // An estimate has no windows to list.
    let formats = if args.sample.is_some() {
        &OF_REPORT[..3]
    } else {
        OF_REPORT
    };
    let targets = args.output.targets(formats)?;
    let mut design = args.input.job().load_once()?;
    if args.sample.is_some() {
        design.expect_samples();
    }
    let staged = design.study_with_victims()?;
    let study = console.adopt(&staged);
    targets.check(&console.context.sources)?;
    let threshold = args.threshold.fail_above.or(study.setup.fail_above()?);
    let study = OutcomeStudy::new(study)?;
    let mut report = study.outline(console.context)?;
    match args.sample {
        Some(samples) => console.with_progress("sampling", |progress| {
            study.estimate(&mut report, samples as usize, progress)
        })?,
        None => console.with_estimate("following faults", |progress| {
            study.complete(&mut report, args.method, progress)
        })?,
    }
    targets.write(&console.context.sources, |format| {
        render(&report, format, args.output.rows).ok_or_else(|| output::unfit(format, formats))
    })?;
    Ok(judge(&report, threshold))
}
