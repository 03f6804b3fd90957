//! Loads every input file as clean UTF-8 text, and turns spans back into files and lines.

use super::{Diagnostic, Map, Result, limits};
use std::io::Read;
use std::ops::{Deref, Range};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

/// A stretch of a loaded file. In a cited file, which is not loaded, `start` is a line number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    file: u32,
    start: u32,
    len: u32,
}

impl Span {
    /// Whether `next` begins where this span ends.
    pub fn touches(self, next: Span) -> bool {
        self.file == next.file && self.start + self.len == next.start
    }
}

/// The text of one loaded file.
#[derive(Clone)]
pub struct Text {
    file: u32,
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

#[derive(Clone, Debug)]
pub struct Location {
    pub path: String,
    pub line: usize,
    pub excerpt: String,
    pub marked: Range<usize>,
}

#[derive(Clone)]
struct File {
    path: PathBuf,
    /// `None` for a file that is only cited, as by Yosys's `src` attribute.
    text: Option<Arc<String>>,
    line_starts: OnceLock<Vec<u32>>,
}

#[derive(Clone, Default)]
pub struct Sources {
    files: Vec<File>,
    cited: Map<String, u32>,
    /// Reports give paths relative to this folder, so that they do not depend on the working one.
    pub root: PathBuf,
}

impl Sources {
    /// Reads a file, or standard input for `-`.
    pub fn load(&mut self, path: &Path) -> Result<Text> {
        let text = read_text(path)?;
        Ok(self.add(
            if path == Path::new("-") {
                Path::new("<stdin>")
            } else {
                path
            },
            text,
        ))
    }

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

    fn push(&mut self, path: PathBuf, text: Option<Arc<String>>) -> u32 {
        self.files.push(File {
            path,
            text,
            line_starts: OnceLock::new(),
        });
        self.files.len() as u32 - 1
    }

    pub fn path(&self, span: Span) -> &Path {
        &self.files[span.file as usize].path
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
        let file = &self.files[span.file as usize];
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

    pub fn locate(&self, span: Span) -> Location {
        const REACH: usize = 200;
        let file = &self.files[span.file as usize];
        let (path, line) = (file.path.display().to_string(), self.line(span));
        let Some(text) = &file.text else {
            let text = file
                .path
                .is_file()
                .then(|| read_text(&file.path).ok())
                .flatten()
                .unwrap_or_default();
            let excerpt = text
                .lines()
                .nth(line.saturating_sub(1))
                .unwrap_or_default()
                .trim_end()
                .to_string();
            return Location {
                path,
                line,
                marked: excerpt.len() - excerpt.trim_start().len()..excerpt.len(),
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

pub fn read_text(path: &Path) -> Result<String> {
    let unreadable = |error: std::io::Error| {
        Diagnostic::new("unreadable-file", format!("cannot read `{}`: {error}", path.display()))
            .help("check the path and that the file is whole; paths in a setup file are relative to that file")
    };
    let read_all = |reader: &mut dyn Read| -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        reader
            .take(limits::FILE_BYTES.most as u64 + 1)
            .read_to_end(&mut bytes)
            .map_err(unreadable)?;
        limits::FILE_BYTES.check_in(bytes.len(), path.display())?;
        // Decoding it takes up to two copies.
        super::memory::afford(
            2 * bytes.len(),
            format_args!("the text of `{}`", path.display()),
        )?;
        Ok(bytes)
    };
    let mut bytes = if path == Path::new("-") {
        read_all(&mut std::io::stdin())?
    } else {
        read_all(&mut std::fs::File::open(path).map_err(unreadable)?)?
    };
    if bytes.starts_with(&[0x1f, 0x8b]) {
        bytes = read_all(&mut flate2::read::MultiGzDecoder::new(&bytes[..]))?;
    }
    let text = clean(bytes);
    if text.contains('\0') {
        return Err(Diagnostic::new(
            "unreadable-file",
            format!("`{}` is not a text file", path.display()),
        )
        .help("give the text form of this file, in UTF-8, UTF-16 or Latin-1"));
    }
    Ok(text)
}

/// Undoes what editors do to a file: encodings, byte-order marks, line ends and page breaks.
pub fn clean(bytes: Vec<u8>) -> String {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(
            &bytes
                .chunks_exact(2)
                .map(|pair| unit([pair[0], pair[1]]))
                .collect::<Vec<_>>(),
        )
    };
    let mut text = match bytes[..] {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8(bytes).unwrap_or_else(|error| {
            // Stray bytes are Latin-1. The valid parts stay as they are, a byte-order mark among them.
            let chunks = error.as_bytes().utf8_chunks();
            chunks
                .flat_map(|c| {
                    c.valid()
                        .chars()
                        .chain(c.invalid().iter().map(|&b| char::from(b)))
                })
                .collect()
        }),
    };
    if text
        .bytes()
        .any(|b| matches!(b, b'\r' | 0x0b | 0x0c | 0x1a | 0xc2 | 0xef))
    {
        let plain = |c| match c {
            '\u{feff}' => None,
            '\r' => Some('\n'),
            '\x0b' | '\x0c' | '\x1a' | '\u{80}'..='\u{a0}' => Some(' '),
            c => Some(c),
        };
        text = text
            .replace("\r\n", "\n")
            .chars()
            .filter_map(plain)
            .collect();
    }
    text
}
