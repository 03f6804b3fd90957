//! The syntax of a value change dump (IEEE 1364, clause 18), with the liberties that simulators
//! take.
//!
//! The `vcd` crate refuses the scope types, variable types and values that many tools write.
//! `wellen` takes them, but reports no lines, passes over `$dumpoff`, and panics or prints to
//! standard output on damaged files.

use crate::base::{Diagnostic, Result, Set, Text, Unit, limits};
use indexmap::IndexMap;
use std::str::SplitAsciiWhitespace;

/// The declarations at the start of a VCD.
pub struct Header<'t> {
    pub timescale: Option<Unit>,
    /// The variables of each scope, by its path with dots. A scope that is opened again is the same
    /// scope.
    pub scopes: IndexMap<String, Vec<Variable<'t>>>,
}

/// A variable whose values are bits.
pub struct Variable<'t> {
    pub code: &'t str,
    pub width: usize,
    /// Without its range, and without the backslash of an escaped name.
    pub name: String,
    pub range: Option<BitRange>,
}

/// The indices of the first and the last bit of a variable, as in `[3:0]`.
#[derive(Clone, Copy)]
pub struct BitRange {
    pub left: i64,
    pub right: i64,
}

/// What follows the header, as far as it matters here.
pub enum Command<'t> {
    /// The number after a `#`.
    Time(&'t str),
    /// The `value` has a letter for each bit, unless it is a real number or a string.
    Change {
        code: &'t str,
        value: Option<&'t str>,
    },
    /// The `$dumpon` that ends a pause.
    Resume(&'t str),
}

/// Reads a VCD word by word. All strings that it returns are slices of the text, so that errors can
/// point at them.
pub struct Reader<'t> {
    text: &'t Text,
    words: SplitAsciiWhitespace<'t>,
    /// The codes of all variables that have been declared.
    codes: Set<&'t str>,
    /// Whether a `$dumpoff` is in force.
    paused: bool,
}

/// The level of one bit. VHDL's weak `L` and `H` drive a gate as 0 and 1 do.
pub fn level(letter: u8) -> Option<bool> {
    match letter {
        b'0' | b'l' | b'L' => Some(false),
        b'1' | b'h' | b'H' => Some(true),
        _ => None,
    }
}

fn is_bits(value: &str) -> bool {
    value
        .bytes()
        .all(|letter| b"01xzuwlh-".contains(&letter.to_ascii_lowercase()))
}

/// Splits `d [3:0]`, `d[3:0]`, `d [2]` and `d(2)` into the name and the indices.
fn split_range(reference: &str) -> Option<(&str, BitRange)> {
    let (name, range) = reference
        .strip_suffix([']', ')'])?
        .rsplit_once(['[', '('])?;
    let (left, right) = range.split_once(':').unwrap_or((range, range));
    let index = |text: &str| text.parse::<i32>().ok().map(i64::from);
    let (left, right) = (index(left)?, index(right)?);
    Some((name, BitRange { left, right }))
}

impl<'t> Reader<'t> {
    pub fn new(text: &'t Text) -> Self {
        Self {
            text,
            words: text.split_ascii_whitespace(),
            codes: Set::default(),
            paused: false,
        }
    }

    fn unreadable(&self, word: &str, why: &str) -> Diagnostic {
        Diagnostic::new("bad-stimulus", format!("cannot read this VCD: {why}"))
            .at(self.text.span_of(word))
            .help("give a whole VCD, as `$dumpvars` writes it")
    }

    /// The error for a `word` that only an extended VCD has.
    fn extended(&self, word: &str) -> Diagnostic {
        Diagnostic::new("bad-stimulus", "this is an extended VCD, which is not read")
            .at(self.text.span_of(word))
            .help("dump with `$dumpvars` in place of `$dumpports`")
    }

    /// The next word, which the command that begins with `start` needs.
    fn word(&mut self, start: &str) -> Result<&'t str> {
        self.words
            .next()
            .ok_or_else(|| self.unreadable(start, "the file ends inside this command"))
    }

    /// The words up to the `$end` of the command `start`.
    fn arguments(&mut self, start: &str) -> Result<Vec<&'t str>> {
        let mut words = Vec::new();
        loop {
            match self.word(start)? {
                "$end" => return Ok(words),
                "$var" | "$scope" | "$upscope" | "$timescale" | "$enddefinitions"
                    if start != "$comment" =>
                {
                    return Err(self.unreadable(start, "this command has no `$end`"));
                }
                word => words.push(word),
            }
        }
    }

    /// Reads the declarations. It must be called before [`Self::command`].
    pub fn header(&mut self) -> Result<Header<'t>> {
        let mut header = Header {
            timescale: None,
            scopes: IndexMap::from([(String::new(), Vec::new())]),
        };
        // The scopes that are open, as places in `header.scopes`, the innermost last.
        let mut open: Vec<usize> = Vec::new();
        loop {
            let last = self.text.trim_end();
            let command = self.words.next();
            let command = command.ok_or_else(|| {
                self.unreadable(&last[last.len()..], "it has no `$enddefinitions`")
            })?;
            let scope = open.last().copied().unwrap_or(0);
            match command {
                // Migen leaves out `$enddefinitions`.
                "$dumpvars" => return Ok(header),
                "$enddefinitions" => return self.arguments(command).map(|_| header),
                "$var" => header.scopes[scope].extend(self.variable(command)?),
                "$timescale" => {
                    let unit = Unit::parse(&self.arguments(command)?.concat());
                    header.timescale =
                        Some(unit.map_err(|error| error.at(self.text.span_of(command)))?);
                }
                "$scope" => {
                    limits::NESTING
                        .check(open.len())
                        .map_err(|error| error.at(self.text.span_of(command)))?;
                    // The first word is the type, of which each language has its own. Verilator may
                    // give no name.
                    let name = self
                        .arguments(command)?
                        .get(1..)
                        .unwrap_or_default()
                        .concat();
                    let parent = header.scopes.get_index(scope).map_or("", |(path, _)| path);
                    let entry = header
                        .scopes
                        .entry(join(parent, name.trim_start_matches('\\')));
                    open.push(entry.index());
                    entry.or_default();
                }
                "$upscope" => {
                    self.arguments(command)?;
                    open.pop();
                }
                _ if command.starts_with('$') && command != "$end" => {
                    drop(self.arguments(command)?)
                }
                _ => {
                    return Err(self.unreadable(
                        command,
                        "expected a declaration, such as `$scope` or `$var`",
                    ));
                }
            }
        }
    }

    /// Reads the rest of a `$var`. `None` for a variable that cannot record an input, such as a
    /// real number.
    fn variable(&mut self, command: &str) -> Result<Option<Variable<'t>>> {
        // A code is any printable text, so it may look like a command.
        let kind = self.word(command)?;
        let width = self.word(command)?;
        let code = self.word(command)?;
        let reference = self.arguments(command)?.concat();
        if kind == "port" && width.starts_with('[') {
            return Err(self.extended(kind));
        }
        let width: usize = width
            .parse()
            .map_err(|_| self.unreadable(width, "expected a number of bits"))?;
        if reference.is_empty() {
            return Err(self.unreadable(command, "this variable has no name"));
        }
        self.codes.insert(code);
        let reference = reference.trim_start_matches('\\');
        // An index that does not fit the width picks a word of an array, and so is part of the
        // name.
        let split = split_range(reference)
            .filter(|(_, range)| range.left.abs_diff(range.right) + 1 == width as u64);
        let (name, range) = split.map_or((reference, None), |(name, range)| (name, Some(range)));
        let has_bits = !kind.contains("real") && !["string", "event"].contains(&kind);
        if !has_bits || !(1..=limits::WIDTH.most).contains(&width) {
            return Ok(None);
        }
        Ok(Some(Variable {
            code,
            width,
            name: name.into(),
            range,
        }))
    }

    /// The next command after the header, or `None` at the end of the file.
    pub fn command(&mut self) -> Result<Option<Command<'t>>> {
        while let Some(word) = self.words.next() {
            let (first, rest) = word.split_at(word.ceil_char_boundary(1));
            let (value, code) = match first {
                "#" => return Ok(Some(Command::Time(rest))),
                "$" => {
                    match rest {
                        "dumpon" if std::mem::take(&mut self.paused) => {
                            return Ok(Some(Command::Resume(word)));
                        }
                        "dumpvars" | "dumpall" | "dumpon" | "end" => {}
                        // The values that it lists only mark the pause.
                        "dumpoff" => {
                            self.arguments(word)?;
                            self.paused = true;
                        }
                        _ => drop(self.arguments(word)?),
                    }
                    continue;
                }
                "b" | "B" if is_bits(rest) => (Some(rest), self.word(word)?),
                // PyMTL keeps Python's prefix.
                "b" if rest.strip_prefix("0b").is_some_and(is_bits) => {
                    (Some(&rest[2..]), self.word(word)?)
                }
                "p" => return Err(self.extended(word)),
                "r" | "R" | "s" | "S" => (None, self.word(word)?),
                _ if is_bits(first) && rest.is_empty() => (Some(first), self.word(word)?),
                _ if is_bits(first) => (Some(first), rest),
                _ => return Err(self.unreadable(word, "expected a time or a value")),
            };
            if !self.codes.contains(code) {
                return Err(self.unreadable(code, "no `$var` declares this code"));
            }
            return Ok(Some(Command::Change { code, value }));
        }
        Ok(None)
    }
}

/// A name under a path, either of which may be empty.
pub fn join(path: &str, name: &str) -> String {
    let needs_dot = !path.is_empty() && !name.is_empty();
    [path, if needs_dot { "." } else { "" }, name].concat()
}
