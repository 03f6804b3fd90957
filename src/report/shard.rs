//! Partial results: the windows within one of several stretches of time, and how they are joined.

use super::{FORMAT, Report, Scale, json};
use crate::analysis::{self, Intervals, Windows};
use crate::base::{Diagnostic, Femtos, Result, Span, Text, some_of};
use crate::sim::Time;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct Shard {
    format: u32,
    /// Counted from 1.
    pub index: usize,
    pub count: usize,
    /// Equal for shards of the same inputs, options and release.
    pub digest: String,
    /// The setup's threshold.
    pub fail_above: Option<f64>,
    scale: Scale,
    outline: Report,
    /// For each net, its susceptible and its latent intervals, in half ticks.
    windows: Vec<[Vec<[Time; 2]>; 2]>,
}

impl Shard {
    pub fn new(
        (index, count): (usize, usize),
        digest: String,
        scale: Scale,
        outline: Report,
        windows: &[Windows],
    ) -> Self {
        let listed = |set: &Intervals| set.iter().map(|span| [span.start, span.end]).collect();
        let windows = windows
            .iter()
            .map(|net| [listed(&net.susceptible), listed(&net.latent)])
            .collect();
        Self {
            format: FORMAT,
            index,
            count,
            digest,
            fail_above: None,
            scale,
            outline,
            windows,
        }
    }

    pub fn read(text: &Text) -> Result<Self> {
        let shard: Self = json::read(text, "a shard from `qdiscope analyze --shard`")?;
        let Scale { tick, unit, span } = &shard.scale;
        let plausible = (1..=shard.count).contains(&shard.index)
            && *tick > Femtos::ZERO
            && *unit > Femtos::ZERO
            && span.start >= Time::ZERO
            && !span.is_empty();
        let within = |slice: std::ops::Range<Time>| {
            shard
                .windows
                .iter()
                .flatten()
                .flatten()
                .all(|&[start, end]| slice.start <= start && end <= slice.end)
        };
        if plausible
            && shard.windows.len() == shard.outline.nets.len()
            && within(analysis::slice(span, shard.index - 1, shard.count))
        {
            return Ok(shard);
        }
        Err(refusal("this shard is damaged".into(), text.span(0..0)).help("run it again"))
    }
}

fn refusal(message: String, span: Span) -> Diagnostic {
    Diagnostic::new("bad-shards", message).at(span)
}

/// The report that a single run gives, and its windows. There must be at least one shard.
pub fn merge(mut shards: Vec<(Shard, Span)>) -> Result<(Report, Vec<Windows>)> {
    shards.sort_by_key(|(shard, _)| shard.index);
    let (first, place) = &shards[0];
    for pair in shards.windows(2) {
        let (shard, span) = &pair[1];
        if (
            &shard.digest,
            shard.count,
            &shard.scale,
            shard.windows.len(),
        ) != (
            &first.digest,
            first.count,
            &first.scale,
            first.windows.len(),
        ) {
            return Err(refusal(
                "this shard is from other inputs, options or a different split than the first"
                    .into(),
                *span,
            )
            .help("run all shards with the same command"));
        }
        if shard.index == pair[0].0.index {
            return Err(refusal(
                format!("shard {}/{} is given twice", shard.index, shard.count),
                *span,
            )
            .help("give each shard once"));
        }
    }
    if shards.len() < first.count {
        let missing = (1..=first.count)
            .filter(|index| {
                shards
                    .binary_search_by_key(index, |(shard, _)| shard.index)
                    .is_err()
            })
            .take(10_000);
        return Err(refusal(
            format!(
                "of {} shards, these are missing: {}",
                first.count,
                some_of(missing)
            ),
            *place,
        )
        .help("run them with --shard"));
    }
    let joined = |net: usize, kind: usize| {
        shards
            .iter()
            .flat_map(|(shard, _)| &shard.windows[net][kind])
            .rev()
            .map(|&[start, end]| start..end)
            .collect()
    };
    let windows: Vec<Windows> = (0..first.windows.len())
        .map(|net| Windows {
            susceptible: joined(net, 0),
            latent: joined(net, 1),
        })
        .collect();
    let mut report = first.outline.clone();
    report.complete(&windows, first.scale.clone());
    Ok((report, windows))
}
