//! What any changed design must do as its original does. It is checked on files, as a user would get them.

use super::files::{File, SETUP};
use crate::base::file::unwritable;
use crate::base::{Context, Diagnostic, Result};
use crate::job::Job;
use crate::job::run::Simulated;
use tempfile::TempDir;

/// Why a changed design is of no use, in words that can follow "it".
pub type Flaw = String;

/// Some files on disk, for as long as this lives.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn of(files: &[File]) -> Result<Self> {
        let folder =
            tempfile::tempdir().map_err(|error| unwritable(&std::env::temp_dir(), error))?;
        for file in files {
            let path = folder.path().join(file.name);
            std::fs::write(&path, &file.text).map_err(|error| unwritable(&path, error))?;
        }
        Ok(Self(folder))
    }

    /// The job of their setup.
    pub fn job(&self) -> Job {
        Job::new().setup(self.0.path().join(SETUP))
    }
}

pub fn does_not_run(error: Diagnostic) -> Flaw {
    format!("does not run: {}", error.message())
}

/// A flaw unless a `run`, which left this `context`, has no hazard and the tokens of the `original`.
pub fn check_run(run: &Simulated, original: &Simulated, context: &Context) -> Result<(), Flaw> {
    if let Some(hazard) = context
        .warnings
        .iter()
        .find(|warning| warning.code() == "hazard")
    {
        return Err(format!("has a {}", hazard.message()));
    }
    let mut channels = run.channels.iter().zip(&original.channels);
    if let Some((channel, _)) = channels.find(|(new, old)| !new.agrees_with(old)) {
        return Err(format!("has other tokens on `{}`", channel.name));
    }
    run.period()
        .map(drop)
        .ok_or_else(|| "delivers too few tokens".into())
}
