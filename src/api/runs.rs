//! Repeating an analysis on several chips.

use super::Design;
use super::stage::Staged;
use crate::base::stack::on_deep_stack;
use crate::base::{Context, Diagnostic, Result, some_of};
use crate::design::netlist::Jitter;
use crate::engine::{Progress, Question};
use crate::job::run::check_chip;
use crate::job::strike::Effort;
use crate::results::{Report, Spread};

/// The most runs that a spread takes.
pub const MOST_RUNS: usize = 1000;

/// Several chips of one design, each with its own delays and random tokens, and each with a sound
/// fault-free run. [`Design::runs`] makes it.
///
/// Each analysis gives the report for the delays as given, with the [`Report::spread`] of the runs.
pub struct Runs {
    /// The design without its jitter.
    pub(super) given: Design,
    jitter: Jitter,
    seeds: Vec<u64>,
}

impl Design {
    /// Makes the fault-free runs of so many chips, as `--runs` does. They have this design's
    /// [jitter](crate::Job::jitter), and seeds that count up from its seed.
    ///
    /// A chip that has a hazard, stalls or gives a wrong token is the error `varied-run`.
    pub fn runs(&self, runs: usize) -> Result<Runs, Diagnostic> {
        if !(2..=MOST_RUNS).contains(&runs) {
            let error = Diagnostic::new(
                "usage",
                format!("a spread takes from 2 to {MOST_RUNS} runs, not {runs}"),
            );
            return Err(error.help("for one chip, give only the jitter and a seed"));
        }
        let setup = &self.loaded.value.setup;
        let read = |_: &mut Context| Ok((setup.jitter()?, setup.seed()?));
        let (jitter, first) = Staged::run(self.loaded.context.clone(), read)?.value;
        let Some(jitter) = jitter else {
            let error = Diagnostic::new("usage", "several runs need a jitter");
            return Err(
                error.help("add --jitter 10%, or --jitter 0% to vary only the random tokens")
            );
        };
        let mut given = self.with(|job| job.jitter(0.0))?;
        // The runs use the seed, so it must get no warning that it is unused.
        given.loaded.context.consulted.insert("seed");
        let runs = Runs {
            given,
            jitter,
            seeds: (0..runs as u64)
                .map(|run| first.wrapping_add(run))
                .collect(),
        };
        runs.check()?;
        Ok(runs)
    }
}

impl Runs {
    /// As [`Design::analyze`], on every chip.
    pub fn analyze(&self) -> Result<Report, Diagnostic> {
        self.report(Question::Susceptibility, None)
    }

    /// As [`Design::outcomes`], on every chip.
    pub fn outcomes(&self) -> Result<Report, Diagnostic> {
        self.report(Question::Outcomes, None)
    }

    /// As [`Design::estimate`], with so many samples on every chip.
    pub fn estimate(&self, samples: usize) -> Result<Report, Diagnostic> {
        self.report(Question::Susceptibility, Some(samples))
    }

    /// As [`Design::estimate_outcomes`], with so many samples on every chip.
    pub fn estimate_outcomes(&self, samples: usize) -> Result<Report, Diagnostic> {
        self.report(Question::Outcomes, Some(samples))
    }

    fn report(&self, question: Question, samples: Option<usize>) -> Result<Report> {
        let mut report = self.given.report(question, samples)?;
        self.add_spread(
            &mut report,
            self.given.effort(samples),
            Progress::unwatched(),
        )?;
        Ok(report)
    }

    /// Repeats on every chip the analysis that gave `report`. Returns the warnings that only the
    /// chips have, which it also adds to the report.
    pub(super) fn add_spread(
        &self,
        report: &mut Report,
        effort: Effort,
        progress: Progress,
    ) -> Result<Vec<Diagnostic>> {
        let (question, subcommand) = (report.question(), report.terms().command);
        if self.jitter == Jitter::NONE
            && report.estimate.is_none()
            && !self.given.simulate()?.run.value.plan.has_random_tokens()
        {
            let error = Diagnostic::new(
                "usage",
                "all runs would be the same, as the jitter is 0% and no token is random",
            );
            return Err(error.help("raise the jitter, or give a source `tokens: random`"));
        }
        let advance = |share: f64| (progress.advance)(share / self.seeds.len() as f64);
        let progress = Progress {
            advance: &advance,
            ..progress
        };
        let (mut spread, mut warnings) = (None, Vec::new());
        for &seed in &self.seeds {
            let run = self
                .chip(seed)
                .and_then(|chip| chip.answer(question, effort, progress))
                .map_err(|error| self.failure(&error, seed, "", subcommand))?;
            spread
                .get_or_insert_with(|| Spread::like(&run.value.report))
                .add(seed, &run.value.report);
            for warning in &run.context.warnings {
                let kind = format!("{}:", warning.code());
                if !report.warnings.iter().any(|known| known.starts_with(&kind)) {
                    let message = format!("with seed {seed}, {}", warning.message());
                    let warning = warning
                        .recast(warning.code(), message)
                        .help(warning.remedy().unwrap_or_default());
                    report.warnings.push(warning.in_one_line());
                    warnings.push(warning);
                }
            }
        }
        report.spread = spread;
        Ok(warnings)
    }

    fn chip(&self, seed: u64) -> Result<Design> {
        let mut chip = self
            .given
            .with(|job| job.jitter(self.jitter.percent()).seed(seed))?;
        chip.loaded.context.consulted.insert("seed");
        Ok(chip)
    }

    /// Makes every fault-free run. They are quick, so a finding comes before any long analysis.
    fn check(&self) -> Result<()> {
        // What is wrong without jitter is no finding about a chip, and keeps its own error.
        self.given.simulate()?;
        let (
            job,
            Staged {
                value: loaded,
                context,
            },
        ) = (&self.given.job, &self.given.loaded);
        let check =
            |seed| on_deep_stack(|| check_chip(job, loaded, context, self.jitter.percent(), seed));
        let failure = |&seed: &u64| Some((seed, check(seed).err()?));
        let failures: Vec<(u64, Diagnostic)> = self.seeds.iter().filter_map(failure).collect();
        let Some((seed, first)) = failures.first() else {
            return Ok(());
        };
        let all = format!(
            "the design fails without any fault in {} of {} runs (seeds: {}); ",
            failures.len(),
            self.seeds.len(),
            some_of(failures.iter().map(|(seed, _)| seed))
        );
        Err(self.failure(first, *seed, &all, "simulate"))
    }

    /// The error for the run with `seed`, which `subcommand` shows by itself.
    fn failure(&self, cause: &Diagnostic, seed: u64, lead: &str, subcommand: &str) -> Diagnostic {
        let message = format!(
            "{lead}the run with seed {seed} has `{}`: {}",
            cause.code(),
            cause.message()
        );
        let command = self
            .given
            .job
            .command_for_chip(subcommand, self.jitter, seed);
        let error = cause.recast("varied-run", message).into_error();
        error.help(format!("this command repeats that run: {command}"))
    }
}
