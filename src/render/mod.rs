//! Each form that a result is written in.

pub mod csv;
pub mod diff_text;
pub mod explain;
pub mod group_text;
pub mod html;
pub mod inspect;
pub mod json;
pub mod models;
pub mod outcome_json;
pub mod outcome_story;
pub mod plot;
pub mod report_json;
pub mod rules;
pub mod shard;
pub mod simulate;
pub mod spread_text;
pub mod svg;
pub mod sweep_csv;
pub mod sweep_text;
pub mod text;
pub mod vcd;
pub mod wave;
pub mod words;
pub mod xml;
