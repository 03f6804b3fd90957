//! The whole job, in stages: files to a design, the fault-free run, and the report.

mod activity;
mod check;
mod findings;
mod folders;
mod format;
mod load;
#[cfg(test)]
mod mutation;
mod outline;
mod study;
mod top;
mod unused;
mod verdict;
mod waves;

pub use load::{Loaded, read_libraries};
pub use study::Study;

use crate::analysis::Progress;
use crate::base::yaml::{self, Node};
use crate::base::{Context, Diagnostic, Result, limits};
use crate::report::Report;
use crate::setup::{PATH_KEYS, Setup};
use crate::verilog::FileList;
use std::path::{Path, PathBuf};

/// How the windows are found. Both give the same report.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Method {
    /// The fast analysis.
    #[default]
    Sweep,
    /// One simulation for each net and tick: the definition, for small circuits.
    Exhaustive,
}

/// What to analyze.
///
/// ```
/// let report = qdiscope::Job::new().setup("examples/muller/setup.yaml").set("until", "32").analyze()?;
/// assert_eq!(report.p_fail, 0.54375);
/// # Ok::<(), qdiscope::Diagnostic>(())
/// ```
#[derive(Clone, Default)]
pub struct Job {
    pub(crate) setup: Option<PathBuf>,
    pub(crate) overrides: Vec<(String, Node)>,
    /// Keys with values that are still YAML text. They apply after `overrides`.
    pub(crate) settings: Vec<(String, String)>,
    /// Verilog's own options, which add to the setup's keys.
    pub(crate) verilog: FileList,
    pub(crate) file_lists: Vec<PathBuf>,
    pub(crate) method: Method,
    pub(crate) no_fast_lane: bool,
}

impl Job {
    /// A job with no files yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads a setup file.
    pub fn setup(self, path: impl AsRef<Path>) -> Self {
        Self {
            setup: Some(path.as_ref().into()),
            ..self
        }
    }

    /// Adds a netlist file. Files added here replace the setup's `netlist`.
    pub fn netlist(mut self, path: impl AsRef<Path>) -> Self {
        self.verilog.files.push(path.as_ref().into());
        self
    }

    /// Overrides a setup key with a YAML value. The key may be a path, as in `channels.0.delay`.
    pub fn set(mut self, key: &str, value: &str) -> Self {
        self.settings.push((key.into(), value.into()));
        self
    }

    /// Chooses the method.
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Reads the files, checks the fault-free run, and finds every net's windows, on rayon's global pool.
    pub fn analyze(&self) -> Result<Report, Diagnostic> {
        with_context(|context| self.report(context))
    }

    pub(crate) fn report(&self, context: &mut Context) -> Result<Report> {
        let study = Study::with_victims(Loaded::new(self, context)?, context)?;
        let mut report = study.outline(context)?;
        report.complete(
            &study.windows(self.method, study.span.clone(), Progress::unwatched())?,
            study.scale(),
        );
        Ok(report)
    }

    /// The setup, with Verilog's options made part of it.
    pub(crate) fn read_setup(&self, context: &mut Context) -> Result<Setup> {
        let mut overrides = self.overrides.clone();
        for (key, value) in &self.settings {
            let node = yaml::parse(
                &context
                    .sources
                    .add(format!("<--set {key}>"), value.as_str()),
            )?;
            // A path that has a place is taken to be relative to the setup file.
            let has_paths = PATH_KEYS
                .iter()
                .any(|name| key.split('.').next() == Some(name));
            overrides.push((key.clone(), if has_paths { node.unplaced() } else { node }));
        }
        let mut lists = self.verilog.clone();
        self.file_lists
            .iter()
            .try_for_each(|list| lists.read(&mut context.sources, list, 0))?;
        let paths = |paths: &[PathBuf]| {
            paths
                .iter()
                .map(|path| Node::from(&*path.to_string_lossy()))
                .collect::<Vec<_>>()
        };
        overrides.extend(
            (!lists.files.is_empty())
                .then(|| ("netlist".into(), Node::list_of(paths(&lists.files)))),
        );
        let mut setup = Setup::new(self.setup.as_deref(), &overrides, &mut context.sources)?;
        setup.append(
            "cells",
            paths(&[lists.libraries, lists.library_folders].concat()),
        )?;
        setup.append("include", paths(&lists.include))?;
        setup.append(
            "define",
            lists
                .defines
                .iter()
                .map(|define| define.as_str().into())
                .collect(),
        )?;
        Ok(setup)
    }
}

/// Runs `work` on a stack that is deep enough for any input within the limits, and gives its error
/// the excerpt that it points at.
pub fn with_context<T: Send>(work: impl FnOnce(&mut Context) -> Result<T> + Send) -> Result<T> {
    let run = || {
        let mut context = Context::default();
        work(&mut context).map_err(|error| error.located(&context.sources))
    };
    std::thread::scope(|scope| {
        match std::thread::Builder::new()
            .stack_size(limits::STACK_BYTES)
            .spawn_scoped(scope, run)
        {
            Ok(thread) => thread
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(error) => Err(
                Diagnostic::new("limit", format!("cannot start a thread: {error}"))
                    .help("allow more memory or threads"),
            ),
        }
    })
}
