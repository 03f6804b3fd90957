//! Command files, as given to simulators with `-f`.

use crate::base::{Diagnostic, Result, Sources, limits};
use std::path::{Path, PathBuf};

/// Verilog files, and the options for reading them.
#[derive(Clone, Default)]
pub struct FileList {
    pub files: Vec<PathBuf>,
    pub libraries: Vec<PathBuf>,
    pub library_folders: Vec<PathBuf>,
    pub include: Vec<PathBuf>,
    pub defines: Vec<String>,
}

impl FileList {
    /// Adds what a command file lists. A path is relative to that file, or else to the working
    /// folder.
    pub fn read(&mut self, sources: &mut Sources, list: &Path, depth: usize) -> Result<()> {
        limits::INCLUDE_DEPTH.check_in(depth, list.display())?;
        let text = sources.load(list)?;
        let resolve = |path: &str| {
            let beside = list.parent().unwrap_or(Path::new("")).join(path);
            if beside.exists() { beside } else { path.into() }
        };
        for line in text
            .lines()
            .map(str::trim)
            .filter(|line| !line.is_empty() && !line.starts_with("//"))
        {
            let bad = |message: String| {
                let help = "a command file lists files, -v, -y, -f, -I, -D, +incdir+ and +define+";
                Diagnostic::new("syntax", message)
                    .at(text.span_of(line))
                    .help(help)
            };
            let words = if resolve(line).is_file() {
                Some(vec![line.to_string()])
            } else {
                shlex::split(line)
            };
            let words = words.ok_or_else(|| bad("a quote is not closed".into()))?;
            let mut words = words.iter().take_while(|word| !word.starts_with("//"));
            while let Some(word) = words.next() {
                let (option, rest) = word.split_at_checked(2).unwrap_or_default();
                let mut value = || match rest {
                    "" => words
                        .next()
                        .map(String::as_str)
                        .ok_or_else(|| bad(format!("`{word}` needs a value"))),
                    rest => Ok(rest),
                };
                let plus = word.split('+').skip(2).filter(|part| !part.is_empty());
                match option {
                    "-v" | "-l" => self.libraries.push(resolve(value()?)),
                    "-y" => self.library_folders.push(resolve(value()?)),
                    "-I" => self.include.push(resolve(value()?)),
                    "-D" => self.defines.push(value()?.into()),
                    "-f" | "-F" => self
                        .read(sources, &resolve(value()?), depth + 1)
                        .map_err(|error| error.at(text.span_of(line)))?,
                    _ if word.starts_with("+incdir+") => self.include.extend(plus.map(resolve)),
                    _ if word.starts_with("+define+") => {
                        self.defines.extend(plus.map(String::from))
                    }
                    _ if word.starts_with("+libext+") => {}
                    _ if word.starts_with(['-', '+']) => {
                        return Err(bad(format!("unknown option `{word}`")));
                    }
                    _ => self.files.push(resolve(word)),
                }
            }
        }
        Ok(())
    }
}
