//! Tuning the delays of a design.

use super::render::{Render, told, without_pictures};
use super::stage::{HasContext, Stage, Staged};
use crate::base::{Context, Diagnostic, Result};
use crate::harden::tune::{Limits, Plan, Tuning};
use crate::harden::{File, folder};
use crate::job::Job;
use crate::job::waiting::Watcher;
use crate::render::{Format, View};
use std::path::{Path, PathBuf};

/// A design that has been found fit to be tuned. [`Job::tuner`] makes it.
pub struct Tuner(Staged<Plan>);

/// The delays or the cells that tuning has chosen, and what they have gained.
pub struct Tuned {
    files: Vec<File>,
    account: Tuning,
    inputs: Vec<PathBuf>,
}

impl Job {
    /// Reads the files and checks the design, as `qdiscope tune` does before its search.
    pub fn tuner(&self, limits: &Limits) -> Result<Tuner, Diagnostic> {
        Staged::run(Context::default(), |context| {
            Plan::new(self, limits, context)
        })
        .map(Tuner)
    }
}

impl Tuner {
    /// The error that [`Tuned::write`] would have for this folder, before the search.
    pub fn check_folder(&self, path: impl AsRef<Path>) -> Result<(), Diagnostic> {
        folder::check(path.as_ref(), &self.inputs())
    }

    /// Tries other delays, and keeps the best whose gain holds. The `watcher` is told what each try has given.
    pub fn run(&self, watcher: &dyn Watcher) -> Result<Tuned, Diagnostic> {
        let (files, account) =
            Staged::run(self.0.context.clone(), |_| self.0.value.run(watcher))?.value;
        Ok(Tuned {
            files,
            account,
            inputs: self.inputs(),
        })
    }
}

impl Tuned {
    /// Writes its files into a folder, whose `setup.yaml` any job can take. Only files that `tune` or `harden` wrote are replaced.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Diagnostic> {
        folder::check(path.as_ref(), &self.inputs)?;
        folder::write(path.as_ref(), &self.files)
    }

    /// The figure that was lessened, before and after, in the unit of the setup.
    pub fn per_token(&self) -> [f64; 2] {
        [self.account.before.per_token, self.account.after.per_token]
    }

    /// The period before and after.
    pub fn period(&self) -> [f64; 2] {
        [self.account.before.period, self.account.after.period]
    }
}

/// It is written as its summary.
impl Render for Tuned {
    fn formats() -> Vec<Format> {
        without_pictures()
    }

    fn render_as(&self, format: Format, view: &View) -> Result<String, Diagnostic> {
        told(&self.account, format, view)
    }
}

impl HasContext for Tuner {
    fn context(&self) -> &Context {
        &self.0.context
    }
}
