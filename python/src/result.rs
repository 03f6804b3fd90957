//! Any result of the library, which can be written in its formats.

use crate::waiting::wait_for;
use crate::{Parts, chosen, parts, raised};
use pyo3::prelude::*;
use qdiscope::{Answer, Diagnostic, Format, Rank, Render, Report, Stage, View, process};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

type Write = dyn Fn(Format, &View) -> Result<String, Diagnostic> + Send + Sync;
type WriteFolder = dyn Fn(&Path) -> Result<(), Diagnostic> + Send + Sync;

/// What has a report.
trait HasReport: Send + Sync {
    fn report(&self) -> &Report;
}

impl HasReport for Report {
    fn report(&self) -> &Report {
        self
    }
}

impl HasReport for Answer {
    fn report(&self) -> &Report {
        Answer::report(self)
    }
}

#[pyclass(frozen, module = "qdiscope._native")]
pub struct Found {
    write: Box<Write>,
    formats: Vec<Format>,
    warnings: Vec<Diagnostic>,
    /// The files that it must not be written over.
    inputs: Vec<PathBuf>,
    report: Option<Arc<dyn HasReport>>,
    write_folder: Option<Box<WriteFolder>>,
}

impl Found {
    pub fn written_by(
        formats: Vec<Format>,
        write: impl Fn(Format, &View) -> Result<String, Diagnostic> + Send + Sync + 'static,
    ) -> Self {
        Self {
            write: Box::new(write),
            formats,
            warnings: Vec::new(),
            inputs: Vec::new(),
            report: None,
            write_folder: None,
        }
    }

    pub fn of<T: Render + Send + Sync + 'static>(result: Arc<T>) -> Self {
        Self::written_by(T::formats(), move |format, view| {
            result.render_as(format, view)
        })
    }

    pub fn of_stage<T: Render + Stage + Send + Sync + 'static>(result: T) -> Self {
        let result = Arc::new(result);
        Self::of(result.clone()).after(&*result)
    }

    pub fn of_answer(answer: Answer) -> Self {
        let answer = Arc::new(answer);
        Self {
            report: Some(answer.clone()),
            ..Self::of(answer.clone()).after(&*answer)
        }
    }

    /// With the warnings and the inputs of the `stage` that gave it.
    pub fn after(self, stage: &impl Stage) -> Self {
        Self {
            warnings: stage.warnings().to_vec(),
            inputs: stage.inputs(),
            ..self
        }
    }

    pub fn with_folder(
        self,
        write: impl Fn(&Path) -> Result<(), Diagnostic> + Send + Sync + 'static,
    ) -> Self {
        Self {
            write_folder: Some(Box::new(write)),
            ..self
        }
    }

    fn report(&self) -> PyResult<&Report> {
        let report = self.report.as_deref().map(HasReport::report);
        report.ok_or_else(|| {
            raised(Diagnostic::usage(
                "this result is no report",
                "use one of `analyze` or `outcomes`",
            ))
        })
    }
}

#[pymethods]
impl Found {
    fn warnings(&self) -> Vec<Parts> {
        self.warnings.iter().map(parts).collect()
    }

    fn formats(&self) -> Vec<String> {
        Format::list(&self.formats)
            .split(", ")
            .map(String::from)
            .collect()
    }

    /// The format that the extension of a file asks for, or else the first.
    fn format_of(&self, path: PathBuf) -> &'static str {
        Format::of_file(path, &self.formats)
            .unwrap_or(self.formats[0])
            .name()
    }

    #[allow(clippy::too_many_arguments, reason = "they are the fields of a view")]
    fn render(
        &self,
        py: Python,
        format: &str,
        rows: usize,
        show: Vec<String>,
        times: Option<String>,
        part: Option<usize>,
        rank: &str,
    ) -> PyResult<String> {
        let mut view = View::of_rows(if rows == 0 { usize::MAX } else { rows });
        (view.nets, view.times, view.part) = (show, times, part);
        view.rank = chosen(
            "rank",
            rank,
            &[("errors", Rank::Failures), ("silent", Rank::Silent)],
        )?;
        wait_for(py, None, |_| (self.write)(Format::named(format)?, &view))
    }

    /// Writes a `text` of it whole or not at all, and never over an input.
    fn write(&self, path: PathBuf, text: &str) -> PyResult<()> {
        process::check_target(&path, &self.inputs)
            .and_then(|()| process::write_file(&path, text.as_bytes()))
            .map_err(raised)
    }

    fn write_folder(&self, path: PathBuf) -> PyResult<()> {
        let no_design =
            || Diagnostic::usage("this result has no files", "use one of `harden` or `tune`");
        self.write_folder
            .as_ref()
            .ok_or_else(no_design)
            .and_then(|write| write(&path))
            .map_err(raised)
    }

    /// The main figures of a report, which take no JSON.
    fn figures(&self) -> PyResult<HashMap<&'static str, Option<f64>>> {
        let report = self.report()?;
        let safety = report
            .weighted_safety()
            .cloned()
            .or_else(|| report.safety());
        let of_safety =
            |figure: fn(&qdiscope::Safety) -> Option<f64>| safety.as_ref().and_then(figure);
        Ok(HashMap::from([
            ("p_fail", Some(report.p_fail)),
            ("p_latent", Some(report.p_latent)),
            ("period", report.period()),
            ("per_token", report.exposure_per_token()),
            ("fit", report.fit()),
            ("silent", of_safety(|safety| Some(safety.silent))),
            ("detected", of_safety(|safety| Some(safety.detected))),
            ("false_alarm", of_safety(|safety| Some(safety.false_alarm))),
            ("coverage", of_safety(|safety| safety.coverage)),
            ("silent_fit", of_safety(|safety| safety.silent_fit)),
            ("detected_fit", of_safety(|safety| safety.detected_fit)),
        ]))
    }

    fn interval(&self, name: &str) -> PyResult<Option<(f64, f64)>> {
        Ok(self
            .report()?
            .interval(name)
            .map(|interval| interval.into_inner()))
    }

    fn compare(&self, py: Python, newer: &Self) -> PyResult<Self> {
        let (old, new) = (self.report()?, newer.report()?);
        let comparison = wait_for(py, None, |_| old.try_compare(new))?;
        let (warnings, inputs) = (
            Vec::from_iter(comparison.warning()),
            [&self.inputs[..], &newer.inputs].concat(),
        );
        Ok(Self {
            warnings,
            inputs,
            ..Self::of(Arc::new(comparison))
        })
    }
}

#[pyfunction]
pub fn read_report(py: Python, path: PathBuf) -> PyResult<Found> {
    let report = Arc::new(wait_for(py, None, |_| Report::read(&path))?);
    Ok(Found {
        report: Some(report.clone()),
        inputs: vec![path],
        ..Found::of(report)
    })
}
