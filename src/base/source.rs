//! The files that a job has read. They turn a span back into a path, a line and an excerpt.

#[cfg(any(fuzzing, debug_assertions))]
pub use super::read::clean;
pub use super::read::read_text;

use super::span::{FileIndex, Location, Span};
use super::{Diagnostic, Map, Result, TiVec};
use std::ops::{Deref, Range};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

/// The text of one loaded file.
#[derive(Clone)]
pub struct Text {
    file: FileIndex,
    text: Arc<String>,
}

impl Text {
    pub fn span(&self, range: Range<usize>) -> Span {
        Span {
            file: self.file,
            start: range.start as u32,
            len: range.len() as u32,
        }
    }

    pub fn whole(&self) -> Span {
        self.span(0..self.len())
    }

    /// The span of a 1-based line and column, as other parsers report them.
    pub fn span_at(&self, line: usize, column: usize) -> Span {
        let start: usize = self
            .split_inclusive('\n')
            .take(line.saturating_sub(1))
            .map(str::len)
            .sum();
        let at = self.floor_char_boundary(start + column.saturating_sub(1));
        self.span(at..at)
    }

    /// The span of `part`, if it is a slice of this text.
    pub fn span_of(&self, part: &str) -> Option<Span> {
        let start = (part.as_ptr() as usize).checked_sub(self.as_ptr() as usize)?;
        (start + part.len() <= self.len()).then(|| self.span(start..start + part.len()))
    }
}

impl Deref for Text {
    type Target = str;
    fn deref(&self) -> &str {
        &self.text
    }
}

#[derive(Clone)]
struct File {
    path: PathBuf,
    /// `None` for a file that is only cited, as by Yosys's `src` attribute.
    text: Option<Arc<String>>,
    /// The offset of each line after the first. They are found when a line number is first needed.
    line_starts: OnceLock<Vec<u32>>,
}

/// Every file that has been loaded or cited.
#[derive(Clone, Default)]
pub struct Sources {
    files: TiVec<FileIndex, File>,
    /// The files that are only cited, by their path.
    cited: Map<String, FileIndex>,
    /// Reports give paths relative to this folder, so that they do not depend on the working one.
    pub root: PathBuf,
    /// The files that `load` takes from here rather than from the disk.
    reused: Map<PathBuf, Text>,
}

impl Sources {
    /// From now on, loading a file that has been loaded gives the same text again. So a design does
    /// not change with its files once it is loaded.
    pub fn reuse_loaded_files(&mut self) {
        for (file, File { path, text, .. }) in self.files.iter_enumerated() {
            let text = text.clone().map(|text| Text { file, text });
            self.reused.extend(text.map(|text| (path.clone(), text)));
        }
    }

    /// From now on, loading `path` gives this `text`.
    pub fn provide(&mut self, path: &Path, text: &str) -> Result<()> {
        if self.reused.get(path).is_none_or(|known| **known != *text) {
            super::limits::FILE_BYTES.check(text.len())?;
            let text = self.add(path, text);
            self.reused.insert(path.into(), text);
        }
        Ok(())
    }

    /// Reads a file, or standard input for `-`.
    pub fn load(&mut self, path: &Path) -> Result<Text> {
        if let Some(text) = self.reused.get(path) {
            return Ok(text.clone());
        }
        let text = read_text(path)?;
        let is_stdin = path == Path::new("-");
        let name = if is_stdin { Path::new("<stdin>") } else { path };
        Ok(self.add(name, text))
    }

    /// Adds text that is not read from a file, under the name `path`.
    pub fn add(&mut self, path: impl Into<PathBuf>, text: impl Into<String>) -> Text {
        let text = Arc::new(text.into());
        Text {
            file: self.push(path.into(), Some(text.clone())),
            text,
        }
    }

    /// A span for a line of a file that another file names.
    pub fn cite(&mut self, path: &str, line: u32) -> Span {
        let file = self.cited.get(path).copied().unwrap_or_else(|| {
            let file = self.push(path.into(), None);
            self.cited.insert(path.into(), file);
            file
        });
        Span {
            file,
            start: line,
            len: 0,
        }
    }

    fn push(&mut self, path: PathBuf, text: Option<Arc<String>>) -> FileIndex {
        self.files.push_and_get_key(File {
            path,
            text,
            line_starts: OnceLock::new(),
        })
    }

    pub fn path(&self, span: Span) -> &Path {
        &self.files[span.file].path
    }

    /// The text of a span, with all that is before and after it in its file. A file that is only cited has none.
    pub fn around(&self, span: Span) -> [&str; 3] {
        let Some(text) = &self.files[span.file].text else {
            return [""; 3];
        };
        let (before, rest) = text.split_at(text.floor_char_boundary(span.start as usize));
        let (own, after) = rest.split_at(rest.floor_char_boundary(span.len as usize));
        [before, own, after]
    }

    pub fn text(&self, span: Span) -> &str {
        self.around(span)[1]
    }

    /// The empty span that is so many `bytes` after the end of `span`.
    pub fn beyond(span: Span, bytes: usize) -> Span {
        Span {
            start: span.after().start + bytes as u32,
            ..span.after()
        }
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().map(|file| file.path.as_path())
    }

    /// The text of every loaded file, in the order of loading.
    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.files
            .iter()
            .filter_map(|file| Some(file.text.as_ref()?.as_str()))
    }

    /// `file:line`, for reports.
    pub fn place(&self, span: Span) -> String {
        let path = self.path(span);
        format!(
            "{}:{}",
            path.strip_prefix(&self.root).unwrap_or(path).display(),
            self.line(span)
        )
    }

    fn line(&self, span: Span) -> usize {
        let file = &self.files[span.file];
        let Some(text) = &file.text else {
            return span.start as usize;
        };
        let starts = file.line_starts.get_or_init(|| {
            text.match_indices('\n')
                .map(|(i, _)| i as u32 + 1)
                .collect()
        });
        starts.partition_point(|&start| start <= span.start) + 1
    }

    /// The line that `span` starts on, for showing in a diagnostic.
    pub fn locate(&self, span: Span) -> Location {
        /// How many bytes of a long line are shown on each side of the span's start.
        const REACH: usize = 200;
        let file = &self.files[span.file];
        let (path, line) = (file.path.display().to_string(), self.line(span));
        let Some(text) = &file.text else {
            let excerpt = line_of_file(&file.path, line).unwrap_or_default();
            let indent = excerpt.len() - excerpt.trim_start().len();
            return Location {
                path,
                line,
                marked: indent..excerpt.len(),
                excerpt,
            };
        };
        let at = text.floor_char_boundary(span.start as usize);
        let start = text[..at]
            .rfind('\n')
            .map_or(0, |i| i + 1)
            .max(text.floor_char_boundary(at.saturating_sub(REACH)));
        let end = text[at..]
            .find('\n')
            .map_or(text.len(), |i| at + i)
            .min(text.floor_char_boundary(at + REACH));
        let marked_end = text.floor_char_boundary(at + span.len as usize).min(end);
        Location {
            path,
            line,
            excerpt: text[start..end].to_string(),
            marked: at - start..marked_end - start,
        }
    }
}

/// A line of a cited file, if that file can be read. Lines count from 1.
fn line_of_file(path: &Path, line: usize) -> Option<String> {
    if !path.is_file() {
        return None;
    }
    let text = read_text(path).ok()?;
    Some(text.lines().nth(line.saturating_sub(1))?.trim_end().into())
}

impl Diagnostic {
    /// Copies the excerpt out of `sources`, so that the diagnostic can outlive them.
    pub(crate) fn located(self, sources: &Sources) -> Self {
        self.located_by(|span| sources.locate(span))
    }
}
