//! The one result of an analysis: windows by site and by class, exact or estimated, with the sums over them.
//!
//! - [`report`] is that result. Its other parts are in [`parts`], [`activity`], [`judging`] and [`ranges`].
//!   A format asks it for its classes, and for the [`terms`] by which its figures go.
//! - [`complete`] fills it in from exact windows, [`sampled`] from random strikes, and [`quick`] from the
//!   quick method. All count in a [`tally`], and sum over [`mod@groups`] by a [`grouping`] or the [`hierarchy`].
//! - [`comparison`], [`spread`], [`sweep`], [`convergence`] and [`threshold`] work on complete reports.

mod activity;
mod comparison;
mod complete;
mod convergence;
mod grouping;
mod groups;
mod hierarchy;
mod judging;
mod parts;
mod quick;
mod ranges;
mod report;
mod sampled;
mod spread;
mod sweep;
mod tally;
mod terms;
mod threshold;

pub use activity::{Activity, IdleModule, Traffic};
pub use comparison::{Comparison, Difference, RangeDifference, figures};
pub use complete::{Findings, Scale};
pub use grouping::Grouping;
pub use hierarchy::Hierarchy;
pub use judging::{BlindSpot, DEFINITION, Judging};
pub use parts::{ByOutcome, Convergence, Estimate, Group, Groups, Model, Reach, Risk};
pub use ranges::{BadNet, Drawing, FigureRange, Spread};
pub use report::{FORMAT, NetReport, Report};
pub use sampled::Sample;
pub use sweep::{Axis, Figure, Point, Sweep, throughput};
pub use terms::Terms;
pub use threshold::Judgement;
