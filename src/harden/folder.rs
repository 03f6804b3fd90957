//! Writes the files of a hardened design into a folder.

use super::File;
use super::files::{FILE_NAMES, is_ours};
use crate::base::file::{folder, unwritable};
use crate::base::{Diagnostic, Result, file};
use std::path::{Path, PathBuf};

/// Finds out before the search whether it could write there. Only files of an earlier run are replaced.
pub fn check(path: &Path, inputs: &[PathBuf]) -> Result<()> {
    if !path.is_dir() {
        return match (path.exists(), folder(path).is_dir()) {
            (true, _) => Err(unwritable(path, "it is not a folder")),
            (_, false) => Err(unwritable(path, "its folder does not exist")),
            _ => Ok(()),
        };
    }
    for file in FILE_NAMES
        .map(|name| path.join(name))
        .iter()
        .filter(|file| file.exists())
    {
        file::check_target(file, inputs)?;
        if !std::fs::read_to_string(file).is_ok_and(|text| is_ours(&text)) {
            let message = format!(
                "`{}` exists already, and neither `harden` nor `tune` wrote it",
                file.display()
            );
            return Err(Diagnostic::new("unwritable-file", message).help("choose another folder"));
        }
    }
    Ok(())
}

/// The old setup goes first and the new one comes last, so that no setup ever names a mix of two runs.
pub fn write(path: &Path, files: &[File]) -> Result<()> {
    std::fs::create_dir_all(path).map_err(|error| unwritable(path, error))?;
    for old in FILE_NAMES
        .map(|name| path.join(name))
        .iter()
        .rev()
        .filter(|old| old.exists())
    {
        std::fs::remove_file(old).map_err(|error| unwritable(old, error))?;
    }
    files
        .iter()
        .try_for_each(|new| file::write(&path.join(new.name), new.text.as_bytes()))
}
