//! Results: to standard output, or to files that appear whole or not at all.

use super::console::{Result, note};
use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use qdiscope::process::{check_target, write_file};
use qdiscope::{Diagnostic, Format, Render, View};
use std::io;
use std::io::Write;
use std::path::{Path, PathBuf};

/// Where the result goes, and in what form.
#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct Output {
    /// The form of the result [default: by the extension of -o, or else text]
    #[arg(long, hide_possible_values = true, value_parser = format_names())]
    pub format: Option<Format>,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Also write this file, in the format of its extension
    #[arg(long, value_name = "FILE")]
    pub save: Vec<PathBuf>,
    /// Rows in each table of a text result; 0 for all
    #[arg(long, value_name = "N", default_value = "20", value_parser = rows)]
    pub rows: usize,
}

/// What an SVG or VCD shows.
#[derive(Args, Default)]
#[command(next_help_heading = "Output")]
pub struct Shown {
    /// The nets in an SVG or VCD, by name or pattern
    #[arg(long, value_name = "NET", value_delimiter = ',')]
    pub show: Vec<String>,
    /// The times in an SVG
    #[arg(long, value_name = "FROM..UNTIL")]
    pub view: Option<String>,
    /// The fault of a mix that is shown or explained, by its number in the report [default: 1]
    #[arg(long, value_name = "N")]
    pub part: Option<usize>,
}

pub fn rows(text: &str) -> Result<usize, std::num::ParseIntError> {
    text.parse()
        .map(|rows| if rows == 0 { usize::MAX } else { rows })
}

pub fn format_names() -> impl TypedValueParser<Value = Format> {
    let value = |format: &Format| {
        PossibleValue::new(format.name()).hide(Format::list(&[*format]).is_empty())
    };
    PossibleValuesParser::new(Format::all().iter().map(value)).try_map(|name| Format::named(&name))
}

/// The results that a command is to write.
pub struct Targets {
    /// Each file with its format. `None` is standard output.
    files: Vec<(Option<PathBuf>, Format)>,
    pub view: View,
}

impl Output {
    /// The folder of the main result, or the current one if that is no plain file.
    pub fn folder(&self) -> &Path {
        let is_plain = |file: &&Path| !file.starts_with("/dev") && !file.starts_with("/proc");
        let folder = self
            .output
            .as_deref()
            .filter(is_plain)
            .and_then(Path::parent);
        folder
            .filter(|folder| folder.is_dir())
            .unwrap_or(Path::new("."))
    }

    /// The results that these options ask for. The command can write `formats`, and the first is its default.
    pub fn targets(&self, formats: &[Format], shown: &Shown) -> Result<Targets> {
        let file = self.output.clone().filter(|path| path != Path::new("-"));
        let named = file
            .as_ref()
            .and_then(|file| Format::of_file(file, formats));
        let mut files = vec![(file, self.format.or(named).unwrap_or(formats[0]))];
        for path in &self.save {
            let Some(format) = Format::of_file(path, formats) else {
                let message = format!("the extension of `{}` names no format", path.display());
                return Err(Diagnostic::usage(
                    message,
                    format!("choose from: {}", Format::list(formats)),
                ));
            };
            files.push((Some(path.clone()), format));
        }
        files
            .iter()
            .try_for_each(|(_, format)| format.check_among(formats))?;
        let mut view = View::of_rows(self.rows);
        (view.nets, view.times) = (shown.show.clone(), shown.view.clone());
        view.part = shown.part;
        Ok(Targets { files, view })
    }
}

impl Targets {
    pub fn formats(&self) -> Vec<Format> {
        self.files.iter().map(|&(_, format)| format).collect()
    }

    /// Whether one of the results goes to `file`, which need not exist yet.
    pub fn has_file(&self, file: &Path) -> bool {
        let whole = |path: &Path| std::path::absolute(path).ok();
        let mut paths = self.files.iter().filter_map(|(path, _)| path.as_deref());
        paths.any(|path| whole(path) == whole(file))
    }

    /// Finds out before a long run what would keep its results from being written.
    pub fn check(&self, inputs: &[PathBuf]) -> Result<()> {
        let mut paths = self.files.iter().filter_map(|(path, _)| path.as_deref());
        paths.try_for_each(|path| check_target(path, inputs))
    }

    /// Nothing is written unless every result can be made.
    pub fn write(&self, result: &impl Render, inputs: &[PathBuf]) -> Result<()> {
        self.check(inputs)?;
        let texts = self
            .files
            .iter()
            .map(|&(_, format)| result.render_as(format, &self.view));
        let texts: Vec<String> = texts.collect::<Result<_>>()?;
        self.files
            .iter()
            .zip(texts)
            .try_for_each(|((path, _), text)| write(path.as_deref(), &text))
    }
}

/// Writes to a file, or with no `path` to standard output.
pub fn write(path: Option<&Path>, text: &str) -> Result<()> {
    if let Some(path) = path {
        return write_file(path, text.as_bytes());
    }
    match io::stdout()
        .write_all(text.as_bytes())
        .and_then(|()| io::stdout().flush())
    {
        // It is no failure if the reader of a pipe has seen enough.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            let error = Diagnostic::new(
                "unwritable-file",
                format!("cannot write `standard output`: {error}"),
            );
            Err(error.help("check the folder, its permissions and the free space"))
        }
        _ => Ok(()),
    }
}

/// Says that a folder with a setup has been written.
pub fn note_folder(folder: &Path) {
    let folder = folder.to_string_lossy().replace(char::is_control, "?");
    note(&format!(
        "Wrote {folder}. Pass its setup.yaml to any command with --setup.\n"
    ));
}

/// The line of a command's help that lists the formats of its result.
pub fn formats<T: Render>() -> String {
    format!("Formats: {}", Format::list(&T::formats()))
}
