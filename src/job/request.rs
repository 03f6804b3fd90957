//! What the user asks for: files, and values for setup keys.

use super::setup::{PATH_KEYS, Setup};
use crate::base::yaml::Node;
use crate::base::{Context, Result, Sources, yaml};
use crate::read::verilog::{FileList, PathsStart};
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// How the windows are found. The sweep and exhaustive injection give the same report.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Method {
    /// The fast analysis.
    #[default]
    Sweep,
    /// One simulation for each net and tick: the definition, for small circuits.
    Exhaustive,
    /// An estimate of P(fail) to within 0.004, with only the windows that need no faulty run. Not for outcomes.
    Quick,
}

/// What to analyze: files, and options that override the keys of the setup.
///
/// Nothing is read or checked until [`Job::load`] or [`Job::analyze`].
///
/// ```
/// let report = qdiscope::Job::new().setup("examples/muller/setup.yaml").set("until", "32").analyze()?;
/// assert_eq!(report.p_fail, 0.54375);
/// # Ok::<(), qdiscope::Diagnostic>(())
/// ```
#[derive(Clone, Default)]
pub struct Job {
    pub(crate) setup: Option<PathBuf>,
    /// Values for setup keys. A later one overrides an earlier one.
    pub(crate) settings: Vec<Setting>,
    /// Verilog's own options, which add to the setup's keys.
    pub(crate) verilog: FileList,
    pub(crate) file_lists: Vec<(PathBuf, PathsStart)>,
    /// The netlists that are given as text, by the names that they have among the files.
    pub(crate) texts: Vec<(PathBuf, Arc<str>)>,
    pub(crate) method: Method,
    pub(crate) no_fast_lane: bool,
}

#[derive(Clone)]
pub(crate) struct Setting {
    key: String,
    value: Value,
}

#[derive(Clone)]
enum Value {
    Parsed(Node),
    /// Text that is parsed when the job is read, so that a mistake in it becomes a diagnostic.
    Yaml(String),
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

    /// Adds a netlist or production rules as text. Messages call it `name`, as they would a file.
    ///
    /// ```
    /// let job = qdiscope::Job::new().netlist_text("ring.v", "module ring (input reset, output y); nor #1 (a, y, reset); buf #2 (y, a); endmodule");
    /// assert_eq!(job.load()?.simulate()?.period(), Some(qdiscope::Time::ns(6)));
    /// # Ok::<(), qdiscope::Diagnostic>(())
    /// ```
    pub fn netlist_text(mut self, name: &str, text: &str) -> Self {
        self.texts.push((name.into(), text.into()));
        self.netlist(name)
    }

    /// Overrides a setup key with a YAML value. The key may be a path, as in `channels.0.delay`.
    pub fn set(self, key: &str, value: &str) -> Self {
        self.with_setting(key, Value::Yaml(value.into()))
    }

    /// As [`Job::set`], with a value that needs no parsing.
    pub(crate) fn with(self, key: &str, value: Node) -> Self {
        self.with_setting(key, Value::Parsed(value))
    }

    fn with_setting(mut self, key: &str, value: Value) -> Self {
        self.settings.push(Setting {
            key: key.into(),
            value,
        });
        self
    }

    /// Chooses the method.
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// The setup, with Verilog's options made part of it.
    pub(crate) fn read_setup(&self, context: &mut Context) -> Result<Setup> {
        let mut overrides = Vec::new();
        for (name, text) in &self.texts {
            context.sources.provide(name, text)?;
        }
        for setting in &self.settings {
            overrides.push((setting.key.clone(), setting.node(&mut context.sources)?));
        }
        let mut lists = self.verilog.clone();
        self.file_lists
            .iter()
            .try_for_each(|(list, start)| lists.read(&mut context.sources, list, *start, 0))?;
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
        for (key, words) in [
            ("define", &lists.defines),
            ("library_extensions", &lists.library_extensions),
        ] {
            setup.append(key, words.iter().map(|word| word.as_str().into()).collect())?;
        }
        Ok(setup)
    }
}

/// It displays as the argument of `--set`.
impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.value {
            Value::Parsed(node) => write!(f, "{}={}", self.key, node.flow()),
            Value::Yaml(text) => write!(f, "{}={text}", self.key),
        }
    }
}

impl Setting {
    pub fn key(&self) -> &str {
        &self.key
    }

    fn node(&self, sources: &mut Sources) -> Result<Node> {
        let text = match &self.value {
            Value::Parsed(node) => return Ok(node.clone()),
            Value::Yaml(text) => text,
        };
        let node = yaml::parse(&sources.add(format!("<--set {}>", self.key), text.as_str()))?;
        // A path that has a place would be taken to be relative to the setup file.
        let has_paths = PATH_KEYS
            .iter()
            .any(|name| self.key.split('.').next() == Some(name));
        Ok(if has_paths { node.unplaced() } else { node })
    }
}
