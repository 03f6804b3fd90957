//! `analyze`, `outcomes`, `merge` and `diff`: the commands that make or read reports.

use super::args::{Diff, Format, Merge, Request};
use super::console::{Console, note};
use super::forecast::Work;
use super::output::{TEXT_OR_JSON, Targets};
use super::{Outcome, figures, output, preview, usage};
use crate::api::{Design, ReportFormat, Runs};
use crate::base::Result;
use crate::engine::{Progress, Question};
use crate::job::run::study::Study;
use crate::job::{Job, Method};
use crate::render::shard::{Part, Shard};
use crate::render::{json, shard};
use crate::results::{Findings, Judgement, Report};
use std::path::PathBuf;

/// The formats that need only a report, and so can be made from shards. The first is the default.
const OF_REPORT: &[Format] = &[Format::Text, Format::Json, Format::Csv, Format::CsvWindows];
/// The formats that also need the design and its fault-free run.
const OF_STUDY: &[Format] = &[Format::Html, Format::Svg, Format::Vcd, Format::Wires];

/// An estimate of outcomes has a figure for each net, but no windows.
const OF_OUTCOME_SAMPLE: &[Format] = &[Format::Text, Format::Json, Format::Csv, Format::Wires];

/// An analysis that has been read and checked, up to the point at which faults strike.
pub struct Prepared<'a> {
    request: Request<'a>,
    targets: Targets,
    threshold: Option<f64>,
    /// With `--runs`, the chips. The study then has the delays as given.
    runs: Option<Runs>,
    design: Design,
    /// What gave the study.
    job: Job,
    pub study: Study,
    pub outline: Report,
}

impl<'a> Prepared<'a> {
    pub fn new(request: Request<'a>, console: &mut Console) -> Result<Self> {
        let args = request.args;
        check_method(request)?;
        let formats = match (args.sample, request.question) {
            (None, _) => [OF_REPORT, OF_STUDY].concat(),
            (Some(_), Question::Susceptibility) => TEXT_OR_JSON.to_vec(),
            (Some(_), Question::Outcomes) => OF_OUTCOME_SAMPLE.to_vec(),
        };
        let targets = args.output.targets(&formats)?;
        let job = args.input.job().method(args.method);
        let runs = match args.runs {
            Some(_)
                if formats
                    .iter()
                    .any(|format| targets.has(*format) && !TEXT_OR_JSON.contains(format)) =>
            {
                return Err(usage(
                    "the range of several runs can only be written as text or json",
                    "for a picture or a table of one chip, leave out --runs and pick it with --seed",
                ));
            }
            Some(runs) => Some(job.load()?.runs(runs.into())?),
            None => None,
        };
        let mut design = match &runs {
            Some(runs) => runs.given.clone(),
            None if args.converge.is_some() => job.load()?,
            None => job.load_once()?,
        };
        if args.sample.is_some() {
            design.expect_samples();
        }
        let analysis = design.analysis_of(request.question)?;
        console.adopt(&analysis.study);
        let study = analysis.study.value;
        targets.check(&console.context.sources)?;
        figures::check(&study, &args.view, &targets, console.context)?;
        let threshold = args.threshold.fail_above.or(study.setup.fail_above()?);
        Ok(Self {
            request,
            targets,
            threshold,
            runs,
            design,
            job,
            outline: study.outline(console.context)?,
            study,
        })
    }

    /// Writes the results of a report that is complete. An estimate from `--sample` has no `findings`.
    pub fn finish(
        self,
        mut report: Report,
        findings: Option<&Findings>,
        console: &mut Console,
    ) -> Result<Outcome> {
        let (study, args) = (&self.study, self.request.args);
        if let (Some(most), Some(windows)) = (self.request.reach, findings) {
            console.with_progress("following failures", |progress| {
                study.add_reach(&mut report, windows, most as usize, progress)
            })?;
        }
        if let Some(runs) = &self.runs {
            let vary = |progress: Progress| runs.add_spread(&mut report, progress);
            let warnings = console.with_progress("varying", vary)?;
            console.context.warnings.extend(warnings);
        }
        self.targets.write(&console.context.sources, |format| {
            match render(&report, format, args.output.rows) {
                Some(text) => Ok(text),
                None => figures::of_report(study, &report, findings, &self.job, &args.view, format),
            }
        })?;
        let outcome = judge(&report, self.threshold);
        // The process is about to end, and freeing a large design piece by piece takes a while.
        std::mem::forget((self, report));
        Ok(outcome)
    }
}

/// Refuses what the quick method cannot do, before anything is read.
fn check_method(request: Request) -> Result<()> {
    match request.args.method {
        method if request.question == Question::Outcomes => method.check_for_outcomes(),
        Method::Quick if request.args.shard.is_some() => Err(Study::no_quick_shards()),
        Method::Quick if request.reach.is_some() => Err(usage(
            "--reach needs all windows, and the quick method finds only some",
            "leave out --method quick, or --reach",
        )),
        _ => Ok(()),
    }
}

/// The report in `format`, if that needs nothing but the report.
fn render(report: &Report, format: Format, rows: usize) -> Option<String> {
    let format = match format {
        Format::Text => ReportFormat::Text { rows },
        Format::Json => ReportFormat::Json,
        Format::Csv => ReportFormat::Csv,
        Format::CsvWindows => ReportFormat::CsvWindows,
        Format::Html | Format::Svg | Format::Vcd | Format::Prs | Format::Wires => return None,
    };
    Some(report.render(format))
}

fn judge(report: &Report, threshold: Option<f64>) -> Outcome {
    tell(
        threshold
            .map(|threshold| report.judge(threshold))
            .unwrap_or_default(),
    )
}

fn tell(judgement: Judgement) -> Outcome {
    judgement.notes.iter().for_each(|text| note(text));
    if judgement.is_exceeded {
        Outcome::ThresholdCrossed
    } else {
        Outcome::Done
    }
}

pub fn run(request: Request, console: &mut Console) -> Result<Outcome> {
    let args = request.args;
    let mut prepared = Prepared::new(request, console)?;
    if let Some(percent) = args.converge {
        let last = console.with_notes("converging", |progress, tell| {
            prepared
                .design
                .converge(request.question, percent, progress, tell)
        })?;
        let added = last
            .analysis
            .study
            .context
            .warnings
            .iter()
            .filter(|warning| warning.code() == "not-converged");
        console.context.warnings.extend(added.cloned());
        (prepared.job, prepared.study) = (last.job, last.analysis.study.value);
        return prepared.finish(last.report, Some(&last.findings), console);
    }
    let (study, mut report) = (&prepared.study, std::mem::take(&mut prepared.outline));
    if let Some(samples) = args.sample {
        console.with_estimate("sampling", Work::Samples, |progress| {
            study.estimate(&mut report, samples as usize, progress)
        })?;
        return prepared.finish(report, None, console);
    }
    if args.method == Method::Quick {
        let findings = console.with_progress("estimating", |progress| {
            study.complete(&mut report, args.method, progress)
        })?;
        return prepared.finish(report, Some(&findings), console);
    }
    let part = args.shard.unwrap_or(Part::WHOLE);
    let find = |progress: Progress| study.find(args.method, part.of(&study.span), progress);
    let findings = match request.question {
        _ if args.shard.is_some() => console.with_estimate("analyzing", Work::Shard, find)?,
        Question::Susceptibility => preview::analyze(study, &report, args.method, console)?,
        Question::Outcomes => console.with_estimate("following faults", Work::Outcomes, find)?,
    };
    if args.shard.is_some() {
        let mut shard = Shard::new(
            part,
            study.digest(&report, console.context),
            study.scale(),
            report,
            &findings,
        );
        shard.fail_above = prepared.threshold;
        shard.keep_remedies(&console.context.warnings);
        return output::write(
            args.output.output.as_deref(),
            json::write(&shard).as_bytes(),
        )
        .map(|()| Outcome::Done);
    }
    report.complete(&findings, &study.scale());
    prepared.finish(report, Some(&findings), console)
}

pub fn merge(args: &Merge, console: &mut Console) -> Result<Outcome> {
    let (targets, sources) = (
        args.output.targets(OF_REPORT)?,
        &mut console.context.sources,
    );
    let read = |path: &PathBuf| Shard::read(&sources.load(path)?);
    let shards = args.shards.iter().map(read).collect::<Result<Vec<_>>>()?;
    let threshold = args.threshold.fail_above.or(shards[0].shard.fail_above);
    let warnings = shards[0].shard.warnings();
    let report = shard::merge(shards)?.report;
    warnings.iter().for_each(|warning| note(warning));
    targets.write(sources, |format| {
        render(&report, format, args.output.rows).ok_or_else(|| output::unfit(format, OF_REPORT))
    })?;
    Ok(judge(&report, threshold))
}

pub fn diff(args: &Diff, console: &mut Console) -> Result<Outcome> {
    let (targets, context) = (args.output.targets(&TEXT_OR_JSON)?, &mut *console.context);
    let mut read = |path| crate::render::report_json::read(&context.sources.load(path)?);
    let (old, new) = (read(&args.old)?, read(&args.new)?);
    if old.is_of_outcomes() != new.is_of_outcomes() {
        return Err(usage(
            "one report is from `analyze`, and the other from `outcomes`",
            "compare two reports of the same command",
        ));
    }
    let diff = old.compare(&new);
    context.warnings.extend(diff.warning());
    targets.write(&context.sources, |format| {
        Ok(if format == Format::Json {
            diff.to_json()
        } else {
            diff.to_text(args.output.rows)
        })
    })?;
    Ok(tell(
        args.margin
            .map(|margin| diff.judge(margin))
            .unwrap_or_default(),
    ))
}
