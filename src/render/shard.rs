//! Partial results: the windows within one of several stretches of time, and how they are joined.

use super::json;
use crate::base::table::printable;
use crate::base::{Diagnostic, Femtos, Result, Span, Text, some_of};
use crate::engine::{Intervals, SiteWindows, slice};
use crate::results::{FORMAT, Findings, Report, Scale};
use crate::sim::Time;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::ops::Range;

/// Which of several equal slices of the analyzed time a shard covers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Part {
    /// Counted from 1.
    pub index: usize,
    pub count: usize,
}

impl Part {
    pub const WHOLE: Self = Self { index: 1, count: 1 };

    pub fn of(self, span: &Range<Time>) -> Range<Time> {
        slice(span, self.index - 1, self.count)
    }
}

/// A shard with the place of its file, for messages.
pub struct ShardFile {
    pub shard: Shard,
    pub place: Span,
}

/// The report that a single run would have given, and its windows.
pub struct Merged {
    pub report: Report,
    pub findings: Findings,
}

/// A partial result, as it is written to a file.
#[derive(Serialize, Deserialize)]
pub struct Shard {
    format: u32,
    index: usize,
    count: usize,
    /// It is equal for shards of the same inputs, options and release.
    pub digest: String,
    /// The setup's threshold.
    pub fail_above: Option<f64>,
    /// The remedy for each warning, by its text in the outline. Earlier releases wrote none.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    remedies: BTreeMap<String, String>,
    scale: Scale,
    outline: Report,
    /// For each net, its intervals of each kind in half ticks: the susceptible and the latent ones,
    /// or those of each outcome if the outline is one of outcomes.
    windows: Vec<Vec<Vec<[Time; 2]>>>,
}

impl Shard {
    pub fn new(
        Part { index, count }: Part,
        digest: String,
        scale: Scale,
        outline: Report,
        findings: &Findings,
    ) -> Self {
        let listed = |set: &Intervals| set.iter().map(|span| [span.start, span.end]).collect();
        let of_net = |site: &SiteWindows| site.iter().map(|(_, set)| listed(set)).collect();
        let windows = findings.iter().map(of_net).collect();
        Self {
            format: FORMAT,
            index,
            count,
            digest,
            fail_above: None,
            remedies: BTreeMap::new(),
            scale,
            outline,
            windows,
        }
    }

    /// Keeps the remedies of the `warnings`, which a report leaves out.
    pub fn keep_remedies(&mut self, warnings: &[Diagnostic]) {
        let entry = |warning: &Diagnostic| Some((warning.in_one_line(), warning.remedy()?.into()));
        self.remedies = warnings.iter().filter_map(entry).collect();
    }

    /// The warnings of the run that made it, for a terminal.
    pub fn warnings(&self) -> Vec<String> {
        let shown = |warning: &String| {
            let remedy = self
                .remedies
                .get(warning)
                .map(|remedy| format!("\n  = help: {}", printable(remedy)));
            format!(
                "warning: {}{}",
                warning.escape_debug(),
                remedy.unwrap_or_default()
            )
        };
        self.outline.warnings.iter().map(shown).collect()
    }

    pub fn part(&self) -> Part {
        Part {
            index: self.index,
            count: self.count,
        }
    }

    pub fn read(text: &Text) -> Result<ShardFile> {
        let shard: Self = json::read(text, "a shard from `analyze --shard` or `outcomes --shard`")?;
        let Scale { tick, unit, span } = &shard.scale;
        let plausible = (1..=shard.count).contains(&shard.index)
            && *tick > Femtos::ZERO
            && *unit > Femtos::ZERO
            && span.start >= Time::ZERO
            && !span.is_empty();
        let within = |slice: Range<Time>| {
            shard
                .windows
                .iter()
                .flatten()
                .flatten()
                .all(|&[start, end]| slice.start <= start && end <= slice.end)
        };
        let kinds = shard.outline.question().classes().len();
        if plausible
            && shard.windows.iter().all(|net| net.len() == kinds)
            && shard.windows.len() == shard.outline.nets.len()
            && within(shard.part().of(span))
        {
            return Ok(ShardFile {
                shard,
                place: text.span(0..0),
            });
        }
        Err(refusal("this shard is damaged".into(), text.span(0..0)).help("run it again"))
    }
}

fn refusal(message: String, span: Span) -> Diagnostic {
    Diagnostic::new("bad-shards", message).at(span)
}

/// Joins the shards of one analysis. There must be at least one.
pub fn merge(mut files: Vec<ShardFile>) -> Result<Merged> {
    files.sort_by_key(|file| file.shard.index);
    check_complete(&files)?;
    let first = &files[0].shard;
    let joined = |net: usize, kind: usize| -> Intervals {
        let spans = files.iter().flat_map(|file| &file.shard.windows[net][kind]);
        spans.rev().map(|&[start, end]| start..end).collect()
    };
    let nets = 0..first.windows.len();
    let question = first.outline.question();
    let findings: Findings = nets
        .map(|net| {
            SiteWindows::new(
                question,
                (0..first.windows[net].len()).map(|kind| joined(net, kind)),
            )
        })
        .collect();
    let mut report = first.outline.clone();
    report.complete(&findings, &first.scale);
    Ok(Merged { report, findings })
}

/// Why two shards are not parts of one analysis, if they are not.
fn mismatch(shard: &Shard, first: &Shard) -> Option<String> {
    let commands = [shard, first].map(|shard| shard.outline.terms().command);
    let faults = [shard, first].map(|shard| printable(&shard.outline.fault_in_words()));
    let belongs = shard.digest == first.digest
        && shard.count == first.count
        && shard.scale == first.scale
        && shard.windows.len() == first.windows.len();
    match (commands, faults) {
        ([own, other], _) if own != other => Some(format!(
            "this shard is from `{own}`, and the first from `{other}`"
        )),
        (_, [own, other]) if own != other => Some(format!(
            "this shard has the fault `{own}`, and the first has `{other}`"
        )),
        _ if shard.outline.definition() != first.outline.definition() => Some(
"this shard and the first were made under different definitions of outcomes, by different releases".into(),
),
_ if !belongs => Some(
            "this shard is from other inputs, options or a different split than the first".into(),
        ),
        _ => None,
    }
}

/// An error unless the sorted `files` are each shard of one analysis, once.
fn check_complete(files: &[ShardFile]) -> Result<()> {
    let first = &files[0].shard;
    for (before, ShardFile { shard, place }) in files.iter().zip(&files[1..]) {
        if let Some(message) = mismatch(shard, first) {
            return Err(
                refusal(message, *place).help("run all shards with the same command and release")
            );
        }
        if shard.index == before.shard.index {
            let message = format!("shard {}/{} is given twice", shard.index, shard.count);
            return Err(refusal(message, *place).help("give each shard once"));
        }
    }
    if files.len() < first.count {
        let is_missing = |index: &usize| {
            files
                .binary_search_by_key(index, |file| file.shard.index)
                .is_err()
        };
        // A damaged count could be huge, so the list is cut short.
        let missing = some_of((1..=first.count).filter(is_missing).take(10_000));
        let message = format!("of {} shards, these are missing: {missing}", first.count);
        return Err(refusal(message, files[0].place).help("run them with --shard"));
    }
    Ok(())
}
