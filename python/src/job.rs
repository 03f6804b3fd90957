//! What is to be read, and the commands that read it themselves.

use crate::chosen;
use crate::design::{Design, method, question};
use crate::result::Found;
use crate::waiting::wait_for;
use pyo3::prelude::*;
use qdiscope::{Aim, Lessen, Limits, Minimize, SweepPlan, Wishes};
use std::path::PathBuf;
use std::sync::Arc;

#[pyclass(frozen, module = "qdiscope._native")]
pub struct Job(pub qdiscope::Job);

/// The values of a parameter: as `--vary` takes them, or one by one.
#[derive(FromPyObject)]
enum Values {
    Written(String),
    Listed(Vec<String>),
}

/// The limits of tuning, from a dictionary.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Leeway {
    faster: f64,
    slower: f64,
    period: f64,
}

/// The options of hardening, from a dictionary.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Hardening {
    aim: (String, f64),
    minimize: Option<String>,
    add_alarm: Option<String>,
    c_element: Option<String>,
    exclude_instance: Vec<String>,
    interlock: bool,
    filter: bool,
    new_cells: bool,
    sample: Option<usize>,
    tune: Option<Leeway>,
}

/// The limits that tuning has unless it is given others, by the names of [`Leeway`].
#[pyfunction]
pub fn usual_limits() -> [(&'static str, f64); 3] {
    let usual = Limits::default();
    [
        ("faster", usual.faster),
        ("slower", usual.slower),
        ("period", usual.period),
    ]
}

impl From<Leeway> for Limits {
    fn from(leeway: Leeway) -> Self {
        let mut limits = Self::default();
        (limits.faster, limits.slower, limits.period) =
            (leeway.faster, leeway.slower, leeway.period);
        limits
    }
}

impl Hardening {
    fn wishes(self) -> PyResult<Wishes> {
        let (kind, figure) = self.aim;
        let aims = [
            ("area", Aim::Area(figure)),
            ("budget", Aim::Budget(figure)),
            ("target", Aim::ErrorsPerToken(figure)),
            ("share", Aim::ShareOfErrors(figure)),
        ];
        let mut wishes = Wishes::new(chosen("aim", &kind, &aims)?);
        let minimize = |name: String| {
            chosen(
                "minimize",
                &name,
                &[("errors", Minimize::Errors), ("silent", Minimize::Silent)],
            )
        };
        wishes.minimize = self.minimize.map(minimize).transpose()?;
        (wishes.alarm, wishes.c_element, wishes.untouched) =
            (self.add_alarm, self.c_element, self.exclude_instance);
        (
            wishes.may_interlock,
            wishes.may_filter,
            wishes.may_invent_cells,
        ) = (self.interlock, self.filter, self.new_cells);
        (wishes.samples, wishes.tune) = (self.sample, self.tune.map(Limits::from));
        Ok(wishes)
    }
}

#[pymethods]
impl Job {
    /// Each of the `texts` is a name and a netlist.
    #[new]
    fn new(files: Vec<PathBuf>, setup: Option<PathBuf>, texts: Vec<(String, String)>) -> Self {
        let job = files.iter().fold(
            setup
                .iter()
                .fold(qdiscope::Job::new(), qdiscope::Job::setup),
            qdiscope::Job::netlist,
        );
        Self(
            texts
                .iter()
                .fold(job, |job, (name, text)| job.netlist_text(name, text)),
        )
    }

    /// Each of the `settings` is a key and a YAML value.
    fn set(&self, settings: Vec<(String, String)>) -> Self {
        Self(
            settings
                .iter()
                .fold(self.0.clone(), |job, (key, value)| job.set(key, value)),
        )
    }

    fn load(&self, py: Python) -> PyResult<Design> {
        wait_for(py, None, |_| self.0.load()).map(Design)
    }

    fn sweep(
        &self,
        py: Python,
        vary: Vec<(String, Values)>,
        outcomes: bool,
        how: &str,
        sample: Option<usize>,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<Found> {
        let mut plan =
            vary.into_iter()
                .fold(
                    SweepPlan::new(question(outcomes)),
                    |plan, (key, values)| match values {
                        Values::Written(text) => plan.vary(&key, &text),
                        Values::Listed(values) => plan.vary_over(&key, values),
                    },
                );
        plan.samples = sample;
        let job = self.0.clone().method(method(how)?);
        wait_for(py, progress, |watcher| job.sweep_by(&plan, watcher)).map(Found::of_stage)
    }

    fn tune(
        &self,
        py: Python,
        minimize: &str,
        leeway: Leeway,
        exclude_instance: Vec<String>,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<Found> {
        let mut limits = Limits::from(leeway);
        limits.lessen = chosen(
            "minimize",
            minimize,
            &[
                ("errors", Lessen::Errors),
                ("silent", Lessen::Silent),
                ("exposure", Lessen::Exposure),
            ],
        )?;
        limits.untouched = exclude_instance;
        wait_for(py, progress, |watcher| {
            let tuner = self.0.tuner(&limits)?;
            let tuned = Arc::new(tuner.run(watcher)?);
            Ok(Found::of(tuned.clone())
                .after(&tuner)
                .with_folder(move |path| tuned.write(path)))
        })
    }

    fn harden(
        &self,
        py: Python,
        options: Hardening,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<Found> {
        let wishes = options.wishes()?;
        wait_for(py, progress, |watcher| {
            let hardener = self.0.hardener(&wishes)?;
            let hardened = Arc::new(hardener.run(watcher)?);
            Ok(Found::of(hardened.clone())
                .after(&hardener)
                .with_folder(move |path| hardened.write(path)))
        })
    }
}
