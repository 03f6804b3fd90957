//! Whether two reports differ by more than their runs differ among themselves.

use crate::base::table::{rounded, table};
use crate::results::spread::range_text;
use serde::Serialize;

/// The ranges of one figure in two reports that both have a [`Spread`](crate::Spread).
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct RangeDifference {
    /// The name of the figure.
    pub name: String,
    /// Its lowest and highest value in the runs of the older report.
    pub old: [f64; 2],
    /// The same for the newer report.
    pub new: [f64; 2],
    /// How much its mean rose.
    pub rise: f64,
    /// Whether the ranges have no value in common, so that every run of one report is above every
    /// run of the other.
    pub larger_than_spread: bool,
}

impl RangeDifference {
    /// Each side is the lowest value, the mean and the highest.
    pub(crate) fn new(name: &str, old: [f64; 3], new: [f64; 3]) -> Self {
        let ([old_low, old_mean, old_high], [low, mean, high]) = (old, new);
        // The allowance keeps rounding from parting two figures that never vary.
        let is_below = |a: f64, b: f64| a < b * (1.0 - 1e-9);
        Self {
            name: name.into(),
            old: [old_low, old_high],
            new: [low, high],
            rise: mean - old_mean,
            larger_than_spread: is_below(old_high, low) || is_below(high, old_low),
        }
    }
}

pub fn text(differences: &[RangeDifference]) -> String {
    let row = |difference: &RangeDifference| {
        let sign = if difference.rise > 0.0 { "+" } else { "" };
        let verdict = if difference.larger_than_spread {
            "larger than the spread"
        } else {
            "within the spread"
        };
        vec![
            difference.name.clone(),
            range_text(difference.old, rounded),
            range_text(difference.new, rounded),
            format!("{sign}{}", rounded(difference.rise)),
            verdict.into(),
        ]
    };
    let headings = ["over the runs", ">old", ">new", ">change of mean", ""];
    table(&headings, differences.iter().map(row))
}
