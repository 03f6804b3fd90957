//! Results: to standard output, or to files that appear whole or not at all.

use super::args::{Format, Output};
use super::usage;
use crate::base::{Diagnostic, Result, Sources};
use clap::ValueEnum;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

/// The temporary files that are being written.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

pub fn clean_up_on_interrupt() {
    // Without a handler an interrupt could leave a temporary file, but still no partial result.
    let _ = ctrlc::set_handler(|| abandon(130));
}

/// Ends the process from any thread, and leaves no temporary file.
pub fn abandon(status: i32) -> ! {
    let unfinished = UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner);
    unfinished
        .iter()
        .for_each(|path| _ = std::fs::remove_file(path));
    std::process::exit(status)
}

/// Each result that a command is to write: its file, or `None` for standard output, and its format.
pub struct Targets(Vec<(Option<PathBuf>, Format)>);

fn name(format: Format) -> String {
    format
        .to_possible_value()
        .map(|value| value.get_name().to_string())
        .unwrap_or_default()
}

impl Output {
    /// The first of `formats` is the default.
    pub fn targets(&self, formats: &[Format]) -> Result<Targets> {
        let by_extension = |path: &Path| {
            let extension = path.extension()?.to_str()?;
            Format::from_str(
                if extension == "txt" {
                    "text"
                } else {
                    extension
                },
                true,
            )
            .ok()
        };
        let choices = || {
            format!(
                "choose from: {}",
                formats
                    .iter()
                    .filter(|&&f| f != Format::Wires)
                    .map(|&f| name(f))
                    .collect::<Vec<_>>()
                    .join(", ")
            )
        };
        let file = self.output.clone().filter(|path| path != Path::new("-"));
        let mut targets = vec![(
            file.clone(),
            self.format
                .or(file.and_then(|path| by_extension(&path)))
                .unwrap_or(formats[0]),
        )];
        for path in &self.save {
            let unknown = || {
                usage(
                    format!("the extension of `{}` names no format", path.display()),
                    choices(),
                )
            };
            targets.push((Some(path.clone()), by_extension(path).ok_or_else(unknown)?));
        }
        match targets.iter().find(|target| !formats.contains(&target.1)) {
            Some(target) => Err(usage(
                format!("this result cannot be written as {}", name(target.1)),
                choices(),
            )),
            None => Ok(Targets(targets)),
        }
    }
}

impl Targets {
    pub fn has(&self, format: Format) -> bool {
        self.0.iter().any(|target| target.1 == format)
    }

    /// Finds out before a long run what would keep its results from being written.
    pub fn check(&self, sources: &Sources) -> Result<()> {
        self.0
            .iter()
            .filter_map(|target| target.0.as_deref())
            .try_for_each(|path| check(path, sources))
    }

    /// Nothing is written unless every result can be made.
    pub fn write(
        &self,
        sources: &Sources,
        mut render: impl FnMut(Format) -> Result<String>,
    ) -> Result<()> {
        self.check(sources)?;
        let texts = self
            .0
            .iter()
            .map(|target| render(target.1))
            .collect::<Result<Vec<_>>>()?;
        self.0
            .iter()
            .zip(texts)
            .try_for_each(|(target, text)| write(target.0.as_deref(), text.as_bytes()))
    }
}

pub fn unwritable(path: &Path, error: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(
        "unwritable-file",
        format!("cannot write `{}`: {error}", path.display()),
    )
    .help("check the folder, its permissions and the free space")
}

fn folder(path: &Path) -> &Path {
    path.parent()
        .filter(|parent| !parent.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

pub fn check(path: &Path, sources: &Sources) -> Result<()> {
    let real = path.canonicalize().ok().filter(|real| real.is_file());
    if real.is_some()
        && sources
            .paths()
            .any(|input| input.canonicalize().ok() == real)
    {
        return Err(Diagnostic::new(
            "unwritable-file",
            format!("`{}` is one of the inputs", path.display()),
        )
        .help("write the result to another file"));
    }
    if path.is_dir() || !folder(path).is_dir() {
        return Err(unwritable(
            path,
            if path.is_dir() {
                "it is a folder"
            } else {
                "its folder does not exist"
            },
        ));
    }
    Ok(())
}

pub fn write(path: Option<&Path>, bytes: &[u8]) -> Result<()> {
    let written = match path {
        None => io::stdout()
            .write_all(bytes)
            .and_then(|()| io::stdout().flush()),
        // A device or a pipe cannot be replaced.
        Some(path)
            if path.exists() && !path.is_file()
                || path.starts_with("/dev") && folder(path) == Path::new("/dev") =>
        {
            std::fs::write(path, bytes)
        }
        Some(path) => replace(&path.canonicalize().unwrap_or(path.into()), bytes),
    };
    match written {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(unwritable(
            path.unwrap_or(Path::new("standard output")),
            error,
        )),
        _ => Ok(()),
    }
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let mut file = {
        let mut unfinished = UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner);
        let file = builder.prefix(".qdiscope-").tempfile_in(folder(path))?;
        unfinished.push(file.path().into());
        file
    };
    if let Ok(old) = path.metadata() {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.as_file_mut().write_all(bytes)?;
    file.persist(path).map(drop).map_err(|error| error.error)
}
