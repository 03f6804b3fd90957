//! Reads the files of a changed netlist as a user would, and checks that it does the original's job.

use super::changes::Sketch;
use super::files::{File, SETUP};
use super::robustness::Delays;
use super::{Audience, Original, robustness, unfit};
use crate::base::file::unwritable;
use crate::base::{Context, Diagnostic, Result};
use crate::engine::Question;
use crate::job::Job;
use crate::job::load::files::Retiming;
use crate::job::load::loaded::Loaded;
use crate::job::run::study::Study;
use crate::render::simulate::ChannelLog;
use crate::results::Report;

/// A first run of a changed netlist, whose period is not known yet, is this much longer than the original's.
const FIRST_SLOWDOWN: f64 = 3.0;

/// A changed netlist that works, and what faults do to it.
pub struct Trial {
    pub sketch: Sketch,
    pub files: Vec<File>,
    pub report: Report,
}

/// Why a changed netlist is of no use, in words that can follow "it".
pub type Flaw = String;

impl Original<'_> {
    /// The report of the design as it is.
    pub(super) fn measure_as_it_is(&self, audience: &mut dyn Audience) -> Result<Report> {
        self.measure(&self.study, self.outline.clone(), audience)
    }

    fn measure(
        &self,
        study: &Study,
        outline: Report,
        audience: &mut dyn Audience,
    ) -> Result<Report> {
        audience.watch(&|progress| {
            let mut report = outline.clone();
            match self.wishes.samples {
                Some(samples) => study.estimate(&mut report, samples, progress)?,
                None => report.complete(
                    &study.find(self.wishes.method, study.span.clone(), progress)?,
                    &study.scale(),
                ),
            }
            Ok(report)
        })
    }

    /// An error unless the files of the unchanged netlist give the very run of the original. If they
    /// did not, the figures before and after would be of different designs.
    pub(super) fn check_copy(&self) -> Result<()> {
        let times = |study: &Study| {
            Vec::from_iter(
                study
                    .channels
                    .iter()
                    .flat_map(|log| &log.tokens)
                    .map(|token| token.time),
            )
        };
        let flaw = match self.run(&self.files(&self.sketch, 1.0)?, Delays::AsGiven)? {
            Err(flaw) => flaw,
            Ok((copy, _)) if times(&copy) != times(&self.study) => {
                "delivers its tokens at other times".into()
            }
            Ok((copy, _)) if copy.victims.len() != self.study.victims.len() => {
                format!(
                    "has {} victims, not {}",
                    copy.victims.len(),
                    self.study.victims.len()
                )
            }
            Ok(_) => return Ok(()),
        };
        let help =
            "give every gate a delay, and name only ports in `channels`, `reset` and `inputs`";
        Err(unfit(
            format!("the design cannot be written as a flat netlist of cells: such a copy {flaw}"),
            help,
        ))
    }

    /// Measures a changed netlist, if it works.
    pub(super) fn try_out(
        &self,
        sketch: Sketch,
        audience: &mut dyn Audience,
    ) -> Result<Result<Trial, Flaw>> {
        let slowdown = match self.run(&self.files(&sketch, FIRST_SLOWDOWN)?, Delays::AsGiven)? {
            Ok((first, _)) => slowdown(&first, &self.study),
            Err(flaw) => return Ok(Err(flaw)),
        };
        let files = self.files(&sketch, slowdown)?;
        let (study, outline) = match self.run(&files, self.delays)? {
            Ok(run) => run,
            Err(flaw) => return Ok(Err(flaw)),
        };
        let report = self.measure(&study, outline, audience)?;
        Ok(Ok(Trial {
            sketch,
            files,
            report,
        }))
    }

    /// The fault-free run of these files, with the outline of its report, if they work under the `delays`.
    fn run(&self, files: &[File], delays: Delays) -> Result<Result<(Study, Report), Flaw>> {
        let folder =
            tempfile::tempdir().map_err(|error| unwritable(&std::env::temp_dir(), error))?;
        for file in files {
            let path = folder.path().join(file.name);
            std::fs::write(&path, &file.text).map_err(|error| unwritable(&path, error))?;
        }
        Ok(self.check_job(&Job::new().setup(folder.path().join(SETUP)), delays))
    }

    fn check_job(&self, job: &Job, delays: Delays) -> Result<(Study, Report), Flaw> {
        let context = &mut Context::default();
        let flaw = |error: Diagnostic| format!("does not run: {}", error.message());
        let loaded = Loaded::new(job, Retiming::Expected, context).map_err(flaw)?;
        let study = Study::asking(Question::Outcomes, loaded.clone(), context).map_err(flaw)?;
        if let Some(hazard) = context
            .warnings
            .iter()
            .find(|warning| warning.code() == "hazard")
        {
            return Err(format!("has a {}", hazard.message()));
        }
        let mut channels = study.channels.iter().zip(&self.study.channels);
        if let Some((channel, _)) = channels.find(|(new, old)| !new.agrees_with(old)) {
            return Err(format!("has other tokens on `{}`", channel.name));
        }
        if study.period().is_none() {
            return Err("delivers too few tokens".into());
        }
        if delays > Delays::AsGiven && robustness::tolerated(job, &loaded, &study, context) < delays
        {
            return Err("relies on its delays more than the original does".into());
        }
        let outline = study.outline(context).map_err(flaw)?;
        Ok((study, outline))
    }
}

/// How much longer `new` takes than `old` for the same tokens, on the channel that it slows most.
fn slowdown(new: &Study, old: &Study) -> f64 {
    let of_channel = |(new, old): (&ChannelLog, &ChannelLog)| {
        let (new, old) = new.tokens.iter().zip(&old.tokens).next_back()?;
        old.time.is_positive().then(|| new.time.share_of(old.time))
    };
    new.channels
        .iter()
        .zip(&old.channels)
        .filter_map(of_channel)
        .fold(1.0, f64::max)
}
