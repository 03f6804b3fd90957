//! Reads the files of a changed netlist as a user would, and checks that it does the original's job.

use super::changes::Sketch;
use super::files::{File, SETUP};
use super::robustness::Delays;
use super::wishes::unfit;
use super::{Original, robustness};
use crate::base::file::unwritable;
use crate::base::{Context, Diagnostic, Result};
use crate::job::Job;
use crate::job::load::{Loaded, Retiming};
use crate::job::run::{ChannelLog, Simulated};
use crate::job::strike::{RealFaults, Study, complete_for, outline};
use crate::job::waiting::Watcher;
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

impl Original {
    /// The report of the design as it is.
    pub(super) fn measure_as_it_is(&self, watcher: &dyn Watcher) -> Result<Report> {
        self.measure(&self.study, self.outline.clone(), watcher)
    }

    fn measure(
        &self,
        study: &RealFaults,
        mut report: Report,
        watcher: &dyn Watcher,
    ) -> Result<Report> {
        complete_for(watcher, study, &mut report, self.effort)?;
        Ok(report)
    }

    /// An error unless the files of the unchanged netlist give the very run of the original. If they
    /// did not, the figures before and after would be of different designs.
    pub(super) fn check_copy(&self) -> Result<()> {
        let times = |study: &Simulated| {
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
            Ok((copy, _)) if times(copy.run()) != times(self.study.run()) => {
                "delivers its tokens at other times".into()
            }
            Ok((copy, _)) if copy.faults().victims.len() != self.study.faults().victims.len() => {
                format!(
                    "has {} victims, not {}",
                    copy.faults().victims.len(),
                    self.study.faults().victims.len()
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
        watcher: &dyn Watcher,
    ) -> Result<Result<Trial, Flaw>> {
        let slowdown = match self.run(&self.files(&sketch, FIRST_SLOWDOWN)?, Delays::AsGiven)? {
            Ok((first, _)) => slowdown(first.run(), self.study.run()),
            Err(flaw) => return Ok(Err(flaw)),
        };
        let files = self.files(&sketch, slowdown)?;
        let (study, outline) = match self.run(&files, self.delays)? {
            Ok(run) => run,
            Err(flaw) => return Ok(Err(flaw)),
        };
        let report = self.measure(&study, outline, watcher)?;
        Ok(Ok(Trial {
            sketch,
            files,
            report,
        }))
    }

    /// The fault-free run of these files, with the outline of its report, if they work under the `delays`.
    fn run(&self, files: &[File], delays: Delays) -> Result<Result<(RealFaults, Report), Flaw>> {
        let folder =
            tempfile::tempdir().map_err(|error| unwritable(&std::env::temp_dir(), error))?;
        for file in files {
            let path = folder.path().join(file.name);
            std::fs::write(&path, &file.text).map_err(|error| unwritable(&path, error))?;
        }
        Ok(self.check_job(&Job::new().setup(folder.path().join(SETUP)), delays))
    }

    fn check_job(&self, job: &Job, delays: Delays) -> Result<(RealFaults, Report), Flaw> {
        let context = &mut Context::default();
        let flaw = |error: Diagnostic| format!("does not run: {}", error.message());
        let loaded = Loaded::new(job, Retiming::Expected, context).map_err(flaw)?;
        let study = RealFaults::new(loaded.clone(), context).map_err(flaw)?;
        if let Some(hazard) = context
            .warnings
            .iter()
            .find(|warning| warning.code() == "hazard")
        {
            return Err(format!("has a {}", hazard.message()));
        }
        let mut channels = study.run().channels.iter().zip(&self.study.run().channels);
        if let Some((channel, _)) = channels.find(|(new, old)| !new.agrees_with(old)) {
            return Err(format!("has other tokens on `{}`", channel.name));
        }
        if study.run().period().is_none() {
            return Err("delivers too few tokens".into());
        }
        if delays > Delays::AsGiven && robustness::tolerated(job, &loaded, &study, context) < delays
        {
            return Err("relies on its delays more than the original does".into());
        }
        let outline = outline(&study, context).map_err(flaw)?;
        Ok((study, outline))
    }
}

/// How much longer `new` takes than `old` for the same tokens, on the channel that it slows most.
fn slowdown(new: &Simulated, old: &Simulated) -> f64 {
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
