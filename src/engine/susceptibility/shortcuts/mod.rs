//! The fast analysis. It rests on two facts, which `docs/internals/sweep.md` argues:
//!
//! 1. A faulty run is the fault-free run with some stretches turned to X.
//! 2. More X is never milder.
//!
//! [`mod@sweep`] makes two passes: one for the susceptible strikes, and one for the latent ones. In
//! these files a run *fails* if its verdict is at least as bad as the one that the pass looks for.
//!
//! | File | Job |
//! | --- | --- |
//! | [`timeline`] | The fault-free run as each gate sees it |
//! | [`overlay`], [`record`] | A faulty run that only looks at the gates next to an X, and its record |
//! | [`marks`], [`known_failures`] | Strikes that are known to fail without any run |
//! | [`candidates`] | Strikes that are known to be masked without any run |
//! | [`grouping`], [`search`] | Runs of many of the remaining strikes at once |
//! | [`failure_cause`] | A whole window from one run that failed |
//! | [`bottlenecks`] | Marks from the cause of such a failure |
//! | [`memory`] | Ending a run that has become like an earlier one |
//! | [`envelope`], [`waves`] | A bound on many long waves of X at once, in place of their runs |
//! | [`mod@sweep`] | The two passes, over slices of time on all threads |
//! | [`races`] | The strikes that meet an input race, which are injected |
//! | [`marked`] | The steps in order, from the timelines to the windows |
//! | [`mod@sample`] | Verdicts of chosen strikes only |
//! | [`proven`], [`quick`] | What the marks alone prove, and an estimate of the rest |

mod bottlenecks;
mod candidates;
mod envelope;
mod failure_cause;
mod grouping;
mod known_failures;
mod marked;
mod marks;
mod memory;
mod overlay;
mod proven;
mod quick;
mod races;
mod record;
mod sample;
mod search;
mod sweep;
mod timeline;
mod waves;

#[cfg(test)]
pub use marked::sweep;
pub use marked::{Marked, Prepared};
pub use quick::{Figures, OpenStrikes, Quick};
pub use sample::sample;
pub use sweep::{marks_bytes, sweep_bytes};
#[cfg(test)]
mod walkthrough;
