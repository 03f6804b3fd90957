//! Results: to standard output, or to files that appear whole or not at all.

use super::args::{Format, Output};
use super::usage;
use crate::base::file::{folder, unwritable};
use crate::base::{Diagnostic, Result, Sources, file};
use clap::ValueEnum;
use std::io;
use std::io::Write;
use std::path::{Path, PathBuf};

pub const TEXT_OR_JSON: [Format; 2] = [Format::Text, Format::Json];

pub fn clean_up_on_interrupt() {
    // Without a handler an interrupt could leave a temporary file, but still no partial result.
    let _ = ctrlc::set_handler(|| abandon(130));
}

/// Ends the process from any thread, and leaves no temporary file.
pub fn abandon(status: i32) -> ! {
    file::remove_unfinished(|| std::process::exit(status))
}

/// The results that a command is to write.
pub struct Targets(Vec<Target>);

struct Target {
    /// `None` for standard output.
    file: Option<PathBuf>,
    format: Format,
}

fn name(format: Format) -> String {
    format
        .to_possible_value()
        .map(|value| value.get_name().to_string())
        .unwrap_or_default()
}

/// The format that a file's extension names, if it names one.
fn by_extension(path: &Path) -> Option<Format> {
    match path.extension()?.to_str()? {
        "txt" => Some(Format::Text),
        extension => Format::from_str(extension, true).ok(),
    }
}

fn choose_from(formats: &[Format]) -> String {
    let offered = formats.iter().filter(|&&format| format != Format::Wires);
    let names: Vec<String> = offered.map(|&format| name(format)).collect();
    format!("choose from: {}", names.join(", "))
}

/// The error for a `format` that is not among the `formats` of a command.
pub fn unfit(format: Format, formats: &[Format]) -> Diagnostic {
    usage(
        format!("this result cannot be written as {}", name(format)),
        choose_from(formats),
    )
}

impl Output {
    /// The results that these options ask for. The command can write `formats`, and the first is
    /// its default.
    pub fn targets(&self, formats: &[Format]) -> Result<Targets> {
        let file = self.output.clone().filter(|path| path != Path::new("-"));
        let format = self
            .format
            .or(file.as_deref().and_then(by_extension))
            .unwrap_or(formats[0]);
        let mut targets = vec![Target { file, format }];
        for path in &self.save {
            let Some(format) = by_extension(path) else {
                let message = format!("the extension of `{}` names no format", path.display());
                return Err(usage(message, choose_from(formats)));
            };
            targets.push(Target {
                file: Some(path.clone()),
                format,
            });
        }
        match targets
            .iter()
            .find(|target| !formats.contains(&target.format))
        {
            Some(target) => Err(unfit(target.format, formats)),
            None => Ok(Targets(targets)),
        }
    }
}

impl Targets {
    pub fn has(&self, format: Format) -> bool {
        self.0.iter().any(|target| target.format == format)
    }

    /// Finds out before a long run what would keep its results from being written.
    pub fn check(&self, sources: &Sources) -> Result<()> {
        self.0
            .iter()
            .filter_map(|target| target.file.as_deref())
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
            .map(|target| render(target.format))
            .collect::<Result<Vec<_>>>()?;
        self.0
            .iter()
            .zip(texts)
            .try_for_each(|(target, text)| write(target.file.as_deref(), text.as_bytes()))
    }
}

/// An error if `path` is one of the inputs, or is no place for a file.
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

/// Writes to a file, or with no `path` to standard output.
pub fn write(path: Option<&Path>, bytes: &[u8]) -> Result<()> {
    let Some(path) = path else {
        let written = io::stdout()
            .write_all(bytes)
            .and_then(|()| io::stdout().flush());
        return file::checked(Path::new("standard output"), written);
    };
    file::write(path, bytes)
}
