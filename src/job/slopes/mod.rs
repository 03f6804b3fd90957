//! From a study to the slopes of its figures.
//!
//! [`mod@subject`] poses the question to the engine, and [`units`] turns its answers into the user's units. [`mod@groups`] says which
//! gates move together, [`ties`] measures the moves whose sides may differ, and [`mod@survey`] makes the result of all that.
//! [`window`] explains one window.

mod groups;
mod subject;
mod survey;
mod ties;
mod units;
mod window;

pub use subject::subject;
pub use survey::survey;
pub use ties::Ties;
pub use units::Units;
pub use window::explain_window;
