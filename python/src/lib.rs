//! The native part of the Python package. It uses only the public library, and `qdiscope/` makes it pleasant.
//!
//! A [`job`] leads to a [`design`], and both have commands. Each of those runs with the help of [`waiting`], and gives a [`result`].

mod design;
mod job;
mod result;
mod waiting;

use pyo3::prelude::*;
use qdiscope::Diagnostic;
use std::ffi::OsString;
use std::path::PathBuf;

/// The code, message, file, line and remedy of a diagnostic, and all that as the command shows it.
type Parts = (
    &'static str,
    String,
    Option<String>,
    Option<usize>,
    Option<String>,
    String,
);

fn parts(diagnostic: &Diagnostic) -> Parts {
    let (file, remedy) = (
        diagnostic.file().map(String::from),
        diagnostic.remedy().map(String::from),
    );
    (
        diagnostic.code(),
        diagnostic.message().into(),
        file,
        diagnostic.line(),
        remedy,
        diagnostic.styled(false),
    )
}

/// The exception for an error.
fn raised(error: Diagnostic) -> PyErr {
    Python::attach(|py| {
        let warnings = Vec::from_iter(error.warnings().iter().map(parts));
        let made = py
            .import("qdiscope.diagnostics")
            .and_then(|module| module.call_method1("error_from", (parts(&error), warnings)));
        made.map_or_else(|failure| failure, PyErr::from_value)
    })
}

/// The value of an option that is one of some `choices`.
fn chosen<T: Copy>(option: &str, name: &str, choices: &[(&str, T)]) -> PyResult<T> {
    let found = choices
        .iter()
        .find(|(known, _)| *known == name)
        .map(|&(_, value)| value);
    let names = Vec::from_iter(choices.iter().map(|(name, _)| *name)).join(", ");
    found.ok_or_else(|| {
        raised(Diagnostic::usage(
            format!("`{name}` is no value of `{option}`"),
            format!("choose from: {names}"),
        ))
    })
}

/// Runs the command, which takes over the threads and the signals of the process.
#[pyfunction]
fn main(py: Python, arguments: Vec<OsString>, program: PathBuf) -> u8 {
    py.detach(|| qdiscope::main_with(arguments, Ok(program)))
}

#[pyfunction]
fn start_workers(threads: usize) -> PyResult<()> {
    waiting::start_workers(Some(threads)).map_err(raised)
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::design::Design;
    #[pymodule_export]
    use super::job::{Job, usual_limits};
    #[pymodule_export]
    use super::result::{Found, read_report};
    #[pymodule_export]
    use super::{main, start_workers};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
