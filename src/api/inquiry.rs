//! One way to ask any question of a design, with all the options of `analyze` and `outcomes`.

use super::answer::{Answered, formats_within};
use super::converge::converge;
use super::design::Design;
use super::stage::{HasContext, Staged};
use super::{Answer, Runs};
use crate::base::{self, Context, Diagnostic, Result};
use crate::engine::Question;
use crate::job::saved_work::SavedWork;
use crate::job::strike::{
    add_reach, complete_for, digest, no_quick_outcomes, no_quick_shards, outline, pose,
};
use crate::job::waiting::{Watcher, step};
use crate::job::{Job, Method};
use crate::render::{Detail, Format, Part, Shard, View, shard};
use crate::results::Thresholds;
use std::path::PathBuf;

/// A question, and how it is to be answered. The method is that of the [`Job`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Request {
    /// What is asked about each strike.
    pub question: Question,
    /// Only estimate the figures, from so many random strikes.
    pub samples: Option<usize>,
    /// Repeat on so many chips with the job's jitter, as [`Design::runs`] does.
    pub runs: Option<usize>,
    /// Add tokens until the figure per token is known to within so many percent.
    pub converge: Option<f64>,
    /// Say which monitored nets each net's failures reach first, from up to so many strikes for each.
    pub reach: Option<usize>,
    /// The formats that the answer will be written in. They are checked with the `view` before the long work.
    pub formats: Vec<Format>,
    /// What those will show.
    pub view: View,
    /// A file in which an exact run of outcomes keeps its work once it has lasted a second, and from which
    /// it goes on. In a folder, the file is named after the inputs. It stays until the caller removes it.
    pub resume: Option<PathBuf>,
}

/// A request that has been checked against a design, up to the point at which faults strike.
pub struct Inquiry {
    design: Design,
    request: Request,
    runs: Option<Runs>,
    thresholds: Thresholds,
    /// Its report is still an outline.
    prepared: Staged<Answered>,
}

impl Request {
    /// The most `samples` that a request can have.
    pub const MOST_SAMPLES: usize = crate::job::strike::MOST_SAMPLES;
    /// The most `runs`.
    pub const MOST_RUNS: usize = super::runs::MOST_RUNS;

    /// A request for the exact answer.
    pub fn new(question: Question) -> Self {
        Self {
            question,
            samples: None,
            runs: None,
            converge: None,
            reach: None,
            formats: Vec::new(),
            view: View::default(),
            resume: None,
        }
    }

    /// The formats that its samples leave. An estimate has no windows, and only one of outcomes has nets.
    pub fn offered_formats(&self) -> Vec<Format> {
        formats_within(match (self.samples, self.question) {
            (None, _) => Detail::Windows,
            (Some(_), Question::Outcomes) => Detail::Nets,
            (Some(_), Question::Susceptibility) => Detail::Figures,
        })
    }

    /// Refuses the options that do not go together, before anything is read.
    fn check(&self, method: Method) -> Result<()> {
        let offered = self.offered_formats();
        self.formats
            .iter()
            .try_for_each(|format| format.check_among(&offered))?;
        let is_exact = method != Method::Quick && self.samples.is_none();
        let can_converge =
            |percent: f64| percent > 0.0 && percent < 100.0 && is_exact && self.runs.is_none();
        if self.question == Question::Outcomes && method == Method::Quick {
            Err(no_quick_outcomes())
        } else if self.reach.is_some() && !(is_exact && self.question == Question::Susceptibility) {
            Err(Diagnostic::usage(
                "--reach needs all windows of `analyze`, and an estimate finds only some",
                "leave out --method quick, or --reach",
            ))
        } else if !self.converge.is_none_or(can_converge) {
            Err(Diagnostic::usage(
                "one run converges to within a percentage above 0, by an exact method",
                "give one such as 2%, and leave out --method quick",
            ))
        } else if self.runs.is_some()
            && self
                .formats
                .iter()
                .any(|format| format.needs > Detail::Figures)
        {
            let message = format!(
                "the range of several runs can only be written as one of: {}",
                Format::list(&formats_within(Detail::Figures))
            );
            Err(Diagnostic::usage(
                &message,
                "for a picture or a table of one chip, leave out --runs and pick it with --seed",
            ))
        } else {
            Ok(())
        }
    }
}

impl Job {
    /// Reads the files, and does what [`Design::inquire`] does.
    pub fn inquire(&self, request: &Request) -> Result<Inquiry, Diagnostic> {
        request.check(self.method)?;
        let is_repeated = request.runs.is_some() || request.converge.is_some();
        if is_repeated {
            self.load()
        } else {
            self.load_once()
        }?
        .inquire(request)
    }
}

impl Design {
    /// Makes and checks the fault-free run for a request, which is quick beside its answer.
    pub fn inquire(&self, request: &Request) -> Result<Inquiry, Diagnostic> {
        request.check(self.job.method)?;
        let runs = request.runs.map(|runs| self.runs(runs)).transpose()?;
        // Beside the chips, the report itself is of the delays as given.
        let design = runs.as_ref().map_or(self, |runs| &runs.given).clone();
        let mut thresholds = Thresholds::default();
        let prepared = design.next_stage(design.effort(request.samples), |loaded, context| {
            let study = pose(request.question, loaded, context)?;
            for warning in request.view.unused_by(&request.formats) {
                context.warn(warning);
            }
            request.view.chosen_nets(study.run())?;
            request.view.chosen_times(study.run())?;
            study.faults().part(request.view.part)?;
            let report = outline(&*study, context)?;
            thresholds = study.run().setup.thresholds()?;
            if request.question == Question::Susceptibility {
                // One setup serves both questions, and the study has warned of these.
                (
                    thresholds.fail_above_silent_fit,
                    thresholds.fail_below_coverage,
                ) = (None, None);
            }
            thresholds
                .check(&report)
                .map_err(|error| error.at(study.run().setup.span("fail_above_silent_fit")))?;
            Ok(Answered {
                job: self.job.clone(),
                report,
                study,
                findings: None,
            })
        })?;
        Ok(Inquiry {
            design,
            request: request.clone(),
            runs,
            thresholds,
            prepared,
        })
    }
}

impl Inquiry {
    /// The threshold that the setup gives as `fail_above`, for [`Report::judge`](crate::Report::judge).
    pub fn fail_above(&self) -> Option<f64> {
        self.thresholds.fail_above
    }

    /// The `given` thresholds, with those of the setup that they leave out, for [`Report::judge_all`](crate::Report::judge_all).
    /// It is an error if the answer will not have a figure that they limit.
    pub fn thresholds(&self, given: Thresholds) -> Result<Thresholds, Diagnostic> {
        given.check(&self.prepared.value.report)?;
        Ok(given.or(self.thresholds))
    }

    /// The file in which the whole run, or else one `shard`, keeps its work. See [`Request::resume`].
    pub fn resume_file(&self, shard: Option<Part>) -> Option<PathBuf> {
        self.saved_work(shard).map(|saved| saved.path)
    }

    fn saved_work(&self, shard: Option<Part>) -> Option<SavedWork> {
        let request = &self.request;
        let is_exact = request.samples.is_none() && request.converge.is_none();
        let place = request
            .resume
            .as_ref()
            .filter(|_| is_exact && request.question == Question::Outcomes)?;
        let all = &self.prepared.value.study.run().span;
        let span = shard.map_or(all.clone(), |part| part.of(all));
        // Exhaustive injection is there to check the other method, so it must not take over its work.
        let work = format!("{:?} {span:?}", self.design.job.method);
        Some(SavedWork::new(
            place,
            base::digest::digest([&*self.digest(), &work]),
        ))
    }

    /// Strikes the design.
    pub fn run(mut self, watcher: &dyn Watcher) -> Result<Answer, Diagnostic> {
        let saved = self.saved_work(None);
        let effort = self.design.effort(self.request.samples);
        let Staged {
            value: answered,
            context,
        } = &mut self.prepared;
        match self.request.converge {
            Some(percent) => {
                self.prepared = converge(&self.design, &*answered.study, percent, watcher)?
            }
            None => {
                let found = complete_for(
                    watcher,
                    &*answered.study,
                    &mut answered.report,
                    effort,
                    saved.as_ref(),
                );
                answered.findings = found.map_err(|error| error.located(&context.sources))?;
            }
        }
        self.finish(watcher)
    }

    /// Finds the windows within one part of the time. The request must be for the exact answer, and no more.
    pub fn shard(&self, part: Part, watcher: &dyn Watcher) -> Result<Shard, Diagnostic> {
        self.check_for_shards()?;
        let Staged {
            value: Answered { study, report, .. },
            context,
        } = &self.prepared;
        let (span, saved) = (part.of(&study.run().span), self.saved_work(Some(part)));
        let findings = study
            .awaited_windows(self.design.job.method, span, saved.as_ref(), watcher)
            .map_err(|error| error.located(&context.sources))?;
        let mut shard = Shard::new(
            part,
            self.digest(),
            study.run().scale(),
            report.clone(),
            &findings,
            &context.warnings,
        );
        shard.content.thresholds = self.thresholds;
        shard.content.clues = step(watcher, "summing up", |progress| {
            study.clues(&report.silences(&findings), progress)
        })?;
        Ok(shard)
    }

    /// As [`Inquiry::run`], from every one of its shards.
    pub fn merge(
        mut self,
        shards: Vec<Shard>,
        watcher: &dyn Watcher,
    ) -> Result<Answer, Diagnostic> {
        let digest = self.digest();
        if shards.iter().any(|shard| shard.content.digest != digest) {
            let error = Diagnostic::new(
                "bad-shards",
                "these shards are from other inputs or options",
            );
            return Err(error.help("run all shards with the same command and release"));
        }
        let (report, findings) = shard::join(shards)?;
        (self.prepared.value.report, self.prepared.value.findings) = (report, Some(findings));
        self.finish(watcher)
    }

    pub(super) fn check_for_shards(&self) -> Result<()> {
        let Request {
            samples,
            runs,
            converge,
            ..
        } = self.request;
        if self.design.job.method == Method::Quick {
            Err(no_quick_shards())
        } else if samples.or(runs).is_some() || converge.is_some() {
            Err(Diagnostic::usage(
                "shards are of one exact run of one chip, so they cannot take --sample, --runs or --converge",
                "leave that out; --jitter and --seed pick a chip, and --tokens the length",
            ))
        } else {
            Ok(())
        }
    }

    pub(super) fn question(&self) -> Question {
        self.request.question
    }

    pub(super) fn digest(&self) -> String {
        let Staged { value, context } = &self.prepared;
        digest(value.study.run(), &value.report, context)
    }

    /// Adds to a complete report what the request asks for beyond it.
    fn finish(mut self, watcher: &dyn Watcher) -> Result<Answer> {
        let Staged {
            value:
                Answered {
                    study,
                    report,
                    findings,
                    ..
                },
            context,
        } = &mut self.prepared;
        if let Some((most, findings)) = self.request.reach.zip(findings.as_ref()) {
            step(watcher, "following failures", |progress| {
                add_reach(&**study, report, findings, most, progress)
            })?;
        }
        if let Some(runs) = &self.runs {
            let effort = self.design.effort(self.request.samples);
            context
                .warnings
                .extend(step(watcher, "varying", |progress| {
                    runs.add_spread(report, effort, progress)
                })?);
        }
        Ok(Answer(self.prepared))
    }
}

impl HasContext for Inquiry {
    fn context(&self) -> &Context {
        &self.prepared.context
    }
}
