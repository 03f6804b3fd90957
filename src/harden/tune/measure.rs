//! Reads the files of a design as a user would, and finds its figures.

use crate::base::{Context, Result};
use crate::engine::Question;
use crate::harden::checks::{Flaw, check_run, does_not_run};
use crate::job::load::{Loaded, Retiming};
use crate::job::run::Simulated;
use crate::job::strike::{Effort, Study, complete, outline, pose};
use crate::job::waiting::{Watcher, step};
use crate::job::{Job, Method};
use crate::results::Report;

/// A design that has run without a fault.
pub struct Posed {
    pub study: Box<dyn Study>,
    context: Context,
}

impl Posed {
    /// A flaw unless it works, and has the tokens of the `original` if there is one.
    pub fn new(job: &Job, question: Question, original: Option<&Simulated>) -> Result<Self, Flaw> {
        let mut context = Context::default();
        let loaded = Loaded::new(job, Retiming::NotExpected, &mut context).map_err(does_not_run)?;
        let study = pose(question, loaded, &mut context).map_err(does_not_run)?;
        check_run(study.run(), original.unwrap_or(study.run()), &context)?;
        Ok(Self { study, context })
    }

    pub fn report(&self, watcher: &dyn Watcher) -> Result<Report> {
        let mut report = outline(&*self.study, &mut self.context.clone())?;
        step(watcher, "measuring", |progress| {
            complete(
                &*self.study,
                &mut report,
                Effort::Method(Method::Sweep),
                progress,
            )
        })?;
        Ok(report)
    }
}
