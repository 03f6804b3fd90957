//! The one result of an analysis: windows by site and by class, exact or estimated, with the sums over them.
//!
//! - [`report`] is that result. Its other parts are in [`parts`], [`safety`], [`activity`], [`judging`] and [`ranges`].
//!   A format asks it for its classes, its [`ranking`], and the [`terms`] by which its figures go.
//! - [`complete`] fills it in from exact windows, [`sampled`] from the [`evidence`] of random strikes, and [`quick`]
//!   from the quick method. All count its [`sites`] in a [`tally`], and sum over [`mod@groups`] by a [`grouping`]
//!   or the [`hierarchy`]. [`gaps`] adds where checkers are missing.
//! - [`comparison`], [`spread`], [`sweep`], [`convergence`] and [`threshold`] work on complete reports.
//! - [`sensitivity`] and [`window_chains`] say which delays make the windows.

mod activity;
mod comparison;
mod complete;
mod convergence;
mod evidence;
mod gaps;
mod grouping;
mod groups;
mod hierarchy;
mod judging;
mod parts;
mod quick;
mod ranges;
mod ranking;
mod report;
mod safety;
mod sampled;
pub mod sensitivity;
mod sites;
mod spread;
mod sweep;
mod tally;
mod terms;
mod threshold;
pub mod window_chains;

pub use activity::{Activity, IdleModule, Traffic};
pub use comparison::{Comparison, Difference, RangeDifference, figures};
pub use complete::{Findings, Scale};
pub use evidence::interval;
pub use gaps::{Clue, Silence};
pub use grouping::Grouping;
pub use hierarchy::Hierarchy;
pub use judging::{BlindSpot, DEFINITION, Judging};
pub use parts::{Convergence, Estimate, FurtherEstimates, Group, Groups, MIX, Model, Reach, Risk};
pub use ranges::{BadNet, Drawing, FigureRange, Spread};
pub use ranking::{Figures, Rank};
pub use report::{FORMAT, NetReport, Report};
pub use safety::{AlarmNet, Detection, Gap, GapCause, PartReport, Safety, SilentWindow};
pub use sampled::{Sample, Samples};
pub use sites::Site;
pub use sweep::{Axis, Point, Sweep, throughput};
pub use terms::{Bounds, ByOutcome, Terms};
pub use threshold::{Judgement, Thresholds};
