//! What every layer needs: source text, diagnostics, limits, physical time and YAML.
//!
//! `read` gets the text of a file, and `source` keeps it. A `span` is a place in that text, at
//! which a `diagnostic` points. `limits` and `memory` refuse input that is too large, and `peg` and
//! `yaml` turn the errors of two outside parsers into diagnostics. `index`, `lists`, `time`, `physical`, `electrical` and
//! `random` hold small types that all layers share. `rules` is the one form of a circuit between the
//! readers and the engines.

pub mod diagnostic;
pub mod digest;
pub mod electrical;
pub mod file;
pub mod index;
pub mod limits;
mod lists;
pub mod memory;
pub mod peg;
pub mod physical;
pub mod random;
pub mod read;
pub mod rules;
pub mod source;
mod span;
pub mod stack;
pub mod table;
pub mod time;
pub mod yaml;

pub use diagnostic::{Diagnostic, Result};
pub(crate) use index::index_type;
pub use index::{TiSlice, TiVec, ti_vec};
pub use lists::Lists;
pub use source::{Sources, Text};
pub use span::Span;
pub use time::{Femtos, Unit};

/// An interned or shared identifier.
pub type Name = std::sync::Arc<str>;
pub type Map<K, V> = rustc_hash::FxHashMap<K, V>;
pub type Set<K> = rustc_hash::FxHashSet<K>;

/// The files that a job has read and the warnings that it has gathered.
#[derive(Clone, Default)]
pub struct Context {
    pub sources: Sources,
    pub warnings: Vec<Diagnostic>,
    /// The setup keys whose value has made a difference so far. A key that is given but never
    /// consulted gets a warning.
    pub consulted: Set<&'static str>,
}

impl Context {
    /// Adds a warning, unless the same one is there already, or too many of its kind are.
    pub fn warn(&mut self, warning: Diagnostic) {
        let repeats = self
            .warnings
            .iter()
            .filter(|old| old.code() == warning.code());
        let known = repeats
            .clone()
            .any(|old| old.message() == warning.message());
        if !known && repeats.count() < limits::WARNINGS_OF_A_KIND {
            self.warnings.push(warning);
        }
    }
}

/// A number with its noun, such as `3 gates` or `1 gate`.
pub fn count(n: usize, noun: &str) -> String {
    format!("{n} {noun}{}", if n == 1 { "" } else { "s" })
}

/// The first few distinct items, and how many more there are.
pub fn some_of<T: std::fmt::Display>(items: impl IntoIterator<Item = T>) -> String {
    const SHOWN: usize = 8;
    let items: indexmap::IndexSet<String> =
        items.into_iter().map(|item| item.to_string()).collect();
    let shown = items
        .iter()
        .take(SHOWN)
        .map(String::as_str)
        .collect::<Vec<_>>()
        .join(", ");
    match items.len().saturating_sub(SHOWN) {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// A test of whether a name fits `pattern`, in which `*` is any text and `?` any one character.
pub fn matcher(pattern: &str) -> impl Fn(&str) -> bool + use<> {
    let pattern = wildmatch::WildMatch::new(pattern);
    move |name| pattern.matches(name)
}

/// `text` with each backslash replaced by the character after it.
pub fn unescape(text: &str) -> String {
    let mut chars = text.chars();
    std::iter::from_fn(|| {
        chars
            .next()
            .and_then(|c| if c == '\\' { chars.next() } else { Some(c) })
    })
    .collect()
}
