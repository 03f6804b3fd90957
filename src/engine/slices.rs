//! Cuts the analyzed time into slices, for threads and for shards.

use crate::sim::{Ticks, Time};
use std::ops::Range;

/// Cuts `span` into at most `parts` stretches of whole ticks, in order.
pub fn slices(span: &Range<Time>, parts: usize) -> Vec<Range<Time>> {
    (0..parts)
        .map(|part| slice(span, part, parts))
        .filter(|slice| !slice.is_empty())
        .collect()
}

/// One of `parts` nearly equal stretches of `span`. It may be empty.
pub fn slice(span: &Range<Time>, part: usize, parts: usize) -> Range<Time> {
    let ticks = i128::from(Ticks::of(span).count());
    let cut = |part: usize| span.start + Ticks::new((ticks * part as i128 / parts as i128) as i64);
    cut(part)..cut(part + 1)
}
