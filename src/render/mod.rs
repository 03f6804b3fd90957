//! Each form that a result is written in.

pub mod csv;
pub mod explain;
pub mod group_text;
pub mod hardening;
pub mod html;
pub mod inspect;
pub mod json;
pub mod models;
pub mod outcome_json;
pub mod outcome_story;
pub mod outcome_text;
pub mod plot;
pub mod rules;
pub mod shard;
pub mod simulate;
pub mod spread_diff;
pub mod svg;
pub mod sweep_text;
pub mod text;
pub mod vcd;
pub mod xml;
