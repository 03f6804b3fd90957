//! Writes a file so that it appears whole or not at all.

use crate::base::{Diagnostic, Result};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use tempfile::NamedTempFile;

/// The temporary files that are being written.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Writes `bytes` to a temporary file beside `path`, and renames it. So the file appears whole or not at all.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    // A device or a pipe cannot be replaced.
    let is_device = path.exists() && !path.is_file()
        || path.starts_with("/dev") && folder(path) == Path::new("/dev");
    let written = if is_device {
        std::fs::write(path, bytes)
    } else {
        replace(&path.canonicalize().unwrap_or(path.into()), bytes)
    };
    checked(path, written)
}

/// Makes a diagnostic of a failed write. It is no failure if the reader of a pipe has seen enough.
pub fn checked(path: &Path, written: io::Result<()>) -> Result<()> {
    match written {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(unwritable(path, error)),
        _ => Ok(()),
    }
}

/// Removes the temporary files, and calls `exit` before any thread can make another.
pub fn remove_unfinished<T>(exit: impl FnOnce() -> T) -> T {
    let unfinished = UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner);
    for path in unfinished.iter() {
        let _ = std::fs::remove_file(path);
    }
    exit()
}

pub fn unwritable(path: &Path, error: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(
        "unwritable-file",
        format!("cannot write `{}`: {error}", path.display()),
    )
    .help("check the folder, its permissions and the free space")
}

pub fn folder(path: &Path) -> &Path {
    path.parent()
        .filter(|parent| !parent.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let file = {
        let mut unfinished = UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner);
        let file = builder.prefix(".qdiscope-").tempfile_in(folder(path))?;
        unfinished.push(file.path().into());
        file
    };
    let temporary = file.path().to_path_buf();
    let written = fill_and_rename(file, path, bytes);
    let mut unfinished = UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner);
    unfinished.retain(|other| *other != temporary);
    written
}

fn fill_and_rename(mut file: NamedTempFile, path: &Path, bytes: &[u8]) -> io::Result<()> {
    if let Ok(old) = path.metadata() {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.as_file_mut().write_all(bytes)?;
    file.persist(path).map(drop).map_err(|error| error.error)
}

/// An error if `path` is one of the `inputs`, or is no place for a file.
pub fn check_target(path: &Path, inputs: &[PathBuf]) -> Result<(), Diagnostic> {
    let real = path.canonicalize().ok().filter(|real| real.is_file());
    if real.is_some() && inputs.iter().any(|input| input.canonicalize().ok() == real) {
        let error = Diagnostic::new(
            "unwritable-file",
            format!("`{}` is one of the inputs", path.display()),
        );
        return Err(error.help("write the result to another file"));
    }
    match (path.is_dir(), folder(path).is_dir()) {
        (true, _) => Err(unwritable(path, "it is a folder")),
        (_, false) => Err(unwritable(path, "its folder does not exist")),
        _ => Ok(()),
    }
}
