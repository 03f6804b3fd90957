//! Places in the input files.

use super::index_type;
use std::ops::Range;

index_type! {
    /// One of the files in [`Sources`](super::Sources).
    pub struct FileIndex;
}

/// A stretch of a loaded file. In a cited file, which is not loaded, `start` is a line number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub(super) file: FileIndex,
    pub(super) start: u32,
    pub(super) len: u32,
}

impl Span {
    /// Whether `next` begins where this span ends.
    pub fn touches(self, next: Span) -> bool {
        self.file == next.file && self.start + self.len == next.start
    }
}

/// A span with its path and text looked up, ready to be shown.
#[derive(Clone, Debug)]
pub struct Location {
    pub path: String,
    pub line: usize,
    pub excerpt: String,
    /// The bytes of `excerpt` that are underlined.
    pub marked: Range<usize>,
}
