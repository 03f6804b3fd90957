//! JSON with one key, or one item of a long list, to a line, so that reports diff well.

use crate::base::{Diagnostic, Result, Text};
use crate::results::FORMAT;
use rayon::iter::ParallelIterator;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::ser::{CompactFormatter, Formatter, Serializer};
use std::io;
use std::io::Write;

/// Breaks lines in the outermost object, and in the arrays directly inside it.
struct Layout {
    depth: usize,
    /// Whether the array that was opened last has an item.
    filled: bool,
}

impl Layout {
    fn separate<W: ?Sized + Write>(
        &self,
        writer: &mut W,
        first: bool,
        line: Option<&[u8]>,
    ) -> io::Result<()> {
        writer.write_all(if first { b"" } else { b"," })?;
        writer.write_all(line.unwrap_or(if first { b"" } else { b" " }))
    }
}

impl Formatter for Layout {
    fn write_f64<W: ?Sized + Write>(&mut self, writer: &mut W, value: f64) -> io::Result<()> {
        let whole = value as i64;
        if whole as f64 == value && whole.abs() < 1 << 53 {
            CompactFormatter.write_i64(writer, whole)
        } else {
            CompactFormatter.write_f64(writer, value)
        }
    }

    fn begin_array<W: ?Sized + Write>(&mut self, writer: &mut W) -> io::Result<()> {
        (self.depth, self.filled) = (self.depth + 1, false);
        writer.write_all(b"[")
    }

    fn begin_array_value<W: ?Sized + Write>(
        &mut self,
        writer: &mut W,
        first: bool,
    ) -> io::Result<()> {
        self.separate(writer, first, (self.depth == 2).then_some(b"\n    "))
    }

    fn end_array_value<W: ?Sized + Write>(&mut self, _: &mut W) -> io::Result<()> {
        self.filled = true;
        Ok(())
    }

    fn end_array<W: ?Sized + Write>(&mut self, writer: &mut W) -> io::Result<()> {
        self.depth -= 1;
        writer.write_all(if self.depth == 1 && self.filled {
            b"\n  ]"
        } else {
            b"]"
        })
    }

    fn begin_object<W: ?Sized + Write>(&mut self, writer: &mut W) -> io::Result<()> {
        self.depth += 1;
        writer.write_all(b"{")
    }

    fn begin_object_key<W: ?Sized + Write>(
        &mut self,
        writer: &mut W,
        first: bool,
    ) -> io::Result<()> {
        self.separate(writer, first, (self.depth == 1).then_some(b"\n  "))
    }

    fn begin_object_value<W: ?Sized + Write>(&mut self, writer: &mut W) -> io::Result<()> {
        writer.write_all(b": ")
    }

    fn end_object<W: ?Sized + Write>(&mut self, writer: &mut W) -> io::Result<()> {
        self.depth -= 1;
        writer.write_all(if self.depth == 0 { b"\n}\n" } else { b"}" })
    }
}

fn at_depth(value: &impl Serialize, depth: usize) -> String {
    let mut bytes = Vec::new();
    // Neither can fail: the writer is memory, the keys are strings, and the output is UTF-8.
    let _ = value.serialize(&mut Serializer::with_formatter(
        &mut bytes,
        Layout {
            depth,
            filled: false,
        },
    ));
    String::from_utf8(bytes).unwrap_or_default()
}

pub fn write(value: &impl Serialize) -> String {
    at_depth(value, 0)
}

/// Writes a `head` whose last key is an empty list, with the `items` in that list. They are nearly
/// all of a report, so they are written on all threads.
pub fn write_with_list<T: Serialize>(
    head: &impl Serialize,
    items: impl ParallelIterator<Item = T>,
) -> String {
    let (head, items) = (
        write(head),
        items.map(|item| at_depth(&item, 2)).collect::<Vec<_>>(),
    );
    let Some(head) = head.strip_suffix("]\n}\n").filter(|_| !items.is_empty()) else {
        return head;
    };
    let mut text = String::with_capacity(
        head.len() + items.iter().map(|item| item.len() + 6).sum::<usize>() + 8,
    );
    text += head;
    for (place, item) in items.iter().enumerate() {
        text.extend([if place == 0 { "\n    " } else { ",\n    " }, item]);
    }
    text + "\n  ]\n}\n"
}

/// What a first pass over a file finds out about it.
#[derive(serde::Deserialize)]
pub struct Head {
    format: u32,
    /// Only a report of outcomes has it.
    pub p_error: Option<f64>,
}

/// Reads a file that this or an earlier release wrote. `what` says which kind.
pub fn read<T: DeserializeOwned>(text: &Text, what: &str) -> Result<T> {
    read_head(text, what)?;
    parse(text, what)
}

/// An error if the file is of a format that this release does not know.
pub fn read_head(text: &Text, what: &str) -> Result<Head> {
    let head: Head = parse(text, what)?;
    if head.format == FORMAT {
        return Ok(head);
    }
    let message = format!("this file has format {}", head.format);
    Err(Diagnostic::new("wrong-format", message)
        .at(text.span(0..0))
        .help("upgrade qdiscope to read it"))
}

pub fn parse<T: DeserializeOwned>(text: &Text, what: &str) -> Result<T> {
    serde_json::from_str(text).map_err(|error| unreadable(text, what, error))
}

fn unreadable(text: &Text, what: &str, error: serde_json::Error) -> Diagnostic {
    let why = error.to_string();
    let why = why.split(" at line ").next().unwrap_or_default();
    Diagnostic::new("wrong-format", format!("this is not {what}: {why}"))
        .at(text.span_at(error.line(), error.column()))
        .help(format!("give {what}, whole and unedited"))
}

/// The text of a JSON Schema.
pub fn schema(mut schema: schemars::Schema, title: &str) -> String {
    schema.insert("title".into(), title.into());
    schema.insert("description".into(), "Later releases may add keys.".into());
    serde_json::to_string_pretty(&schema).unwrap_or_default() + "\n"
}
