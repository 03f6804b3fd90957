//! `analyze`, `outcomes`, `sweep`, `merge` and `diff`: the commands that make or read reports.

use super::args::{Command, Diff, Merge, SafetyCase, Strikes};
use super::console::{Console, Result, Status, note, status_of};
use super::output::Shown;
use super::{args, input, output};
use qdiscope::process::check_target;
use qdiscope::{
    Cluster, Comparison, Diagnostic, Question, Render, Report, Request, Shard, Stage, SweepPlan,
};
use std::fs;
use std::path::Path;

/// A call of `analyze` or of `outcomes`.
pub struct Call<'a> {
    pub question: Question,
    pub args: &'a Strikes,
    pub reach: Option<u32>,
    pub resume: Option<&'a Path>,
    pub safety: SafetyCase,
}

impl<'a> Call<'a> {
    /// `None` for any other command.
    pub fn of(command: &'a Command) -> Option<Self> {
        match command {
            Command::Analyze(args) => Some(Self::of_analyze(args)),
            Command::Outcomes(args) => Some(Self::of_outcomes(args)),
            _ => None,
        }
    }

    pub fn of_analyze(args: &'a args::Analyze) -> Self {
        Self {
            question: Question::Susceptibility,
            args: &args.strikes,
            reach: args.reach,
            resume: None,
            safety: SafetyCase::default(),
        }
    }

    pub fn of_outcomes(args: &'a args::Outcomes) -> Self {
        Self {
            question: Question::Outcomes,
            args: &args.strikes,
            reach: None,
            resume: args.resume.as_deref(),
            safety: args.safety,
        }
    }

    /// Answers here, or else on a `cluster`.
    pub fn run(&self, cluster: Option<&Cluster>, console: &mut Console) -> Result<Status> {
        let args = self.args;
        let mut request = Request::new(self.question);
        request.samples = args.sample.map(|samples| samples as usize);
        request.runs = args.runs.map(usize::from);
        request.reach = self.reach.map(|strikes| strikes as usize);
        request.converge = args.converge;
        request.resume = Some(self.resume.unwrap_or(args.output.folder()).into());
        let mut targets = args
            .output
            .targets(&request.offered_formats(), &args.shown)?;
        targets.view.rank = self.safety.rank;
        (request.formats, request.view) = (targets.formats(), targets.view.clone());

        let inquiry = console.after(args.input.job().method(args.method).inquire(&request)?);
        targets.check(&inquiry.inputs())?;
        let saved = inquiry.resume_file(args.shard);
        if let Some(file) = saved.as_ref().filter(|_| self.resume.is_some()) {
            check_target(file, &inquiry.inputs())?;
            if targets.has_file(file) {
                return Err(Diagnostic::usage(
                    "--resume names the file of a result",
                    "name another, as saved work is removed at the end",
                ));
            }
        }
        // The saved work is needed until the results are written. A short run has none.
        let remove_saved = || saved.iter().for_each(|file| drop(fs::remove_file(file)));
        if let Some(part) = args.shard {
            output::write(
                args.output.output.as_deref(),
                &inquiry.shard(part, console)?.to_json(),
            )?;
            remove_saved();
            return Ok(Status::Done);
        }
        let thresholds = inquiry.thresholds(self.safety.thresholds(&args.threshold))?;
        let answer = match cluster {
            Some(cluster) => inquiry.run_on(cluster, console)?,
            None => inquiry.run(console)?,
        };
        console.warn(answer.warnings());
        targets.write(&answer, &answer.inputs())?;
        remove_saved();
        let status = status_of(answer.report().judge_all(&thresholds)?);
        // The process is about to end, and freeing a large design piece by piece takes a while.
        std::mem::forget(answer);
        Ok(status)
    }
}

pub fn sweep(args: &args::Sweep, console: &mut Console) -> Result<()> {
    let mut plan = args.vary.iter().fold(
        SweepPlan::new(input::question(args.outcomes)),
        |plan, axis| plan.vary(&axis.key, &axis.value),
    );
    plan.samples = args.sample.map(|samples| samples as usize);
    let targets = args
        .output
        .targets(&plan.offered_formats(), &Shown::default())?;
    targets.check(&[])?;
    let sweep = args
        .input
        .job()
        .method(args.method)
        .sweep_by(&plan, console)?;
    console.warn(sweep.warnings());
    targets.write(&sweep, &sweep.inputs())
}

pub fn merge(args: &Merge) -> Result<Status> {
    let mut targets = args.output.targets(&Report::formats(), &Shown::default())?;
    targets.view.rank = args.safety.rank;
    let shards: Vec<Shard> = args.shards.iter().map(Shard::read).collect::<Result<_>>()?;
    let (thresholds, warnings) = (
        args.safety
            .thresholds(&args.threshold)
            .or(shards[0].thresholds()),
        shards[0].warnings(),
    );
    let report = Shard::merge(shards)?;
    let judgement = report.judge_all(&thresholds)?;
    warnings.iter().for_each(|warning| note(warning));
    targets.write(&report, &args.shards)?;
    Ok(status_of(judgement))
}

pub fn diff(args: &Diff, console: &mut Console) -> Result<Status> {
    let targets = args
        .output
        .targets(&Comparison::formats(), &Shown::default())?;
    let (old, new) = (Report::read(&args.old)?, Report::read(&args.new)?);
    let comparison = old.try_compare(&new)?;
    let of_silent = args
        .silent_margin
        .map(|margin| comparison.judge_silent(margin))
        .transpose()?;
    targets.write(&comparison, &[args.old.clone(), args.new.clone()])?;
    let of_all = args.margin.map(|margin| comparison.judge(margin));
    let status = status_of(
        of_all
            .unwrap_or_default()
            .and(of_silent.unwrap_or_default()),
    );
    console.warn(&comparison.warning());
    Ok(status)
}
