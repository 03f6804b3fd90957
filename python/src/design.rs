//! A design that has been read, and the commands on it.

use crate::job::Job;
use crate::result::Found;
use crate::waiting::wait_for;
use crate::{Parts, chosen, parts};
use pyo3::prelude::*;
use qdiscope::{Explanation, Format, Method, Question, Render, Request, Ties, View};
use std::path::PathBuf;
use std::sync::Arc;

#[pyclass(frozen, module = "qdiscope._native")]
pub struct Design(pub qdiscope::Design);

pub fn question(outcomes: bool) -> Question {
    if outcomes {
        Question::Outcomes
    } else {
        Question::Susceptibility
    }
}

pub fn method(name: &str) -> PyResult<Method> {
    chosen(
        "method",
        name,
        &[
            ("sweep", Method::Sweep),
            ("exhaustive", Method::Exhaustive),
            ("quick", Method::Quick),
        ],
    )
}

/// The options of `analyze` and `outcomes`, from a dictionary.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Asking {
    outcomes: bool,
    method: String,
    sample: Option<usize>,
    runs: Option<usize>,
    converge: Option<f64>,
    reach: Option<usize>,
    resume: Option<PathBuf>,
}

#[pymethods]
impl Design {
    fn top(&self) -> &str {
        self.0.top()
    }

    fn warnings(&self) -> Vec<Parts> {
        self.0.warnings().iter().map(parts).collect()
    }

    fn changed_to(&self, py: Python, job: &Job) -> PyResult<Self> {
        wait_for(py, None, |_| self.0.with(|_| job.0.clone())).map(Self)
    }

    fn answer(&self, py: Python, asking: Asking, progress: Option<Py<PyAny>>) -> PyResult<Found> {
        let (method, mut request) = (
            method(&asking.method)?,
            Request::new(question(asking.outcomes)),
        );
        (request.samples, request.runs, request.converge) =
            (asking.sample, asking.runs, asking.converge);
        (request.reach, request.resume) = (asking.reach, asking.resume);
        wait_for(py, progress, |watcher| {
            let inquiry = match method {
                Method::Sweep => self.0.inquire(&request)?,
                _ => self.0.with(|job| job.method(method))?.inquire(&request)?,
            };
            let (saved, answer) = (inquiry.resume_file(None), inquiry.run(watcher)?);
            // A short run has saved nothing.
            saved
                .iter()
                .for_each(|file| drop(std::fs::remove_file(file)));
            Ok(Found::of_answer(answer))
        })
    }

    fn simulate(&self, py: Python) -> PyResult<Found> {
        wait_for(py, None, |_| self.0.simulate()).map(Found::of_stage)
    }

    fn inspect(&self, py: Python) -> PyResult<Found> {
        wait_for(py, None, |_| self.0.structure()).map(Found::of_stage)
    }

    fn delays(&self, py: Python) -> PyResult<Found> {
        wait_for(py, None, |_| self.0.delays()).map(Found::of_stage)
    }

    fn rules(&self) -> Found {
        Found::of_stage(self.0.clone())
    }

    fn sensitivity(
        &self,
        py: Python,
        outcomes: bool,
        ties: Option<usize>,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<Found> {
        let ties = ties.map_or(Ties::Affordable, Ties::AtMost);
        wait_for(py, progress, |watcher| {
            self.0.sensitivity(question(outcomes), ties, watcher)
        })
        .map(Found::of_stage)
    }

    /// An explanation borrows its analysis, so the strike is followed again for each format.
    fn explain(
        &self,
        py: Python,
        net: String,
        at: &str,
        outcomes: bool,
        part: usize,
    ) -> PyResult<Found> {
        wait_for(py, None, |_| {
            let (at, formats) = (self.0.time(at)?, Explanation::formats());
            if outcomes {
                let analysis = Arc::new(self.0.outcome_analysis()?);
                let own = analysis.clone();
                analysis.explain_part(part, &net, at)?;
                let write = move |format: Format, view: &View| {
                    own.explain_part(part, &net, at)?.render_as(format, view)
                };
                Ok(Found::written_by(formats, write).after(&*analysis))
            } else {
                let analysis = Arc::new(self.0.analysis()?);
                let own = analysis.clone();
                analysis.explain(&net, at)?;
                let write = move |format: Format, view: &View| {
                    own.explain(&net, at)?.render_as(format, view)
                };
                Ok(Found::written_by(formats, write).after(&*analysis))
            }
        })
    }

    fn explain_window(
        &self,
        py: Python,
        net: &str,
        at: &str,
        outcomes: bool,
        part: usize,
    ) -> PyResult<Found> {
        wait_for(py, None, |_| {
            let at = self.0.time(at)?;
            if outcomes {
                let analysis = self.0.outcome_analysis()?;
                Ok(Found::of(Arc::new(analysis.explain_window(part, net, at)?)).after(&analysis))
            } else {
                let analysis = self.0.analysis()?;
                Ok(Found::of(Arc::new(analysis.explain_window(net, at)?)).after(&analysis))
            }
        })
    }
}
