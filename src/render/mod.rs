//! Each form that a result is written in.
//!
//! - [`formats`] lists every [`Format`], and a [`View`] says how much to show.
//! - For people, a report is told in [`words`], [`safety_words`] and [`columns`]: by [`text`] with [`group_text`] and
//!   [`spread_text`], and by [`html`] with [`page_data`]. For programs there are [`report_json`] with [`outcome_json`]
//!   and [`outcome_net_json`], [`csv`], [`wires`], and [`shard`] with its [`checksum`].
//! - [`pictures`] chooses [`waves`], which [`svg`] draws and [`vcd`] dumps.
//! - The other results have [`diff_text`], [`simulate`], [`explain`], [`outcome_story`], [`inspect`], [`delays`], [`sdf`], [`rules`] and
//!   [`models`], and a sweep has [`sweep_text`], [`sweep_csv`], [`sweep_json`] and [`plot`], which share its [`sweep_columns`].
//! - [`slopes`] sets the [`slope_words`] of a sensitivity, and [`window_text`] tells the chains of one window.

mod checksum;
mod columns;
mod csv;
mod delays;
pub mod diff_text;
mod explain;
mod format;
mod formats;
mod group_text;
mod html;
mod inspect;
pub mod json;
mod markdown;
pub mod models;
mod outcome_ending;
mod outcome_json;
mod outcome_net_json;
mod outcome_story;
mod page_data;
mod pictures;
mod plot;
pub mod report_json;
mod rules;
mod safety_words;
pub mod sdf;
pub mod shard;
mod simulate;
mod slope_words;
pub mod slopes;
mod spread_text;
mod svg;
mod sweep_columns;
mod sweep_csv;
pub mod sweep_json;
mod sweep_text;
mod text;
mod vcd;
mod view;
mod wave;
mod waves;
mod window_text;
mod wires;
mod words;
mod xml;

pub use delays::ArcAccount;
pub use explain::StrikeAccount;
pub use format::{Detail, Format};
pub use inspect::Inspection;
pub use outcome_story::OutcomeAccount;
pub use pictures::Pictured;
pub use shard::{Part, Shard};
pub use view::{Described, View};
pub use waves::Found;
