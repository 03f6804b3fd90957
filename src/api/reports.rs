//! Reading, writing and comparing reports.

use super::render::Render;
use crate::base::physical::Time;
use crate::base::{Diagnostic, Result, Sources, Unit, file};
use crate::engine::Outcome;
use crate::render::{Format, View, diff_text, json, report_json};
use crate::results::{
    Comparison, Gap, NetReport, PartReport, Report, Safety, SilentWindow, Spread,
};
use std::ops::RangeInclusive;
use std::path::Path;

/// A form in which a report is written. [`Render`] has these and further ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReportFormat {
    /// For reading in a terminal.
    Text {
        /// The most rows that a table lists.
        rows: usize,
    },
    /// All of the report. This is the only form that can be read back.
    Json,
    /// One row for each net.
    Csv,
    /// One row for each window.
    CsvWindows,
}

impl Report {
    /// Reads a JSON report that this or an earlier release wrote.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Diagnostic> {
        let mut sources = Sources::default();
        let report = sources
            .load(path.as_ref())
            .and_then(|text| report_json::read(&text));
        report.map_err(|error| error.located(&sources))
    }

    /// As [`Report::read`], from the text of a report.
    pub fn from_json(json: &str) -> Result<Self, Diagnostic> {
        let mut sources = Sources::default();
        report_json::read(&sources.add("<report>", json)).map_err(|error| error.located(&sources))
    }

    /// The report as `qdiscope analyze --format json` writes it.
    pub fn to_json(&self) -> String {
        self.render(ReportFormat::Json)
    }

    /// The report in a format, as `qdiscope analyze` writes it.
    pub fn render(&self, format: ReportFormat) -> String {
        let (format, view) = match format {
            ReportFormat::Text { rows } => (Format::TEXT, View::of_rows(rows)),
            ReportFormat::Json => (Format::JSON, View::default()),
            ReportFormat::Csv => (Format::CSV, View::default()),
            ReportFormat::CsvWindows => (Format::CSV_WINDOWS, View::default()),
        };
        self.render_as(format, &view)
            .expect("every report has these formats")
    }

    /// Writes the report to a file, which appears whole or not at all.
    pub fn write(&self, path: impl AsRef<Path>, format: ReportFormat) -> Result<(), Diagnostic> {
        file::write(path.as_ref(), self.render(format).as_bytes())
    }

    /// What has changed from this report to a `newer` one, as `qdiscope diff` finds it.
    pub fn compare(&self, newer: &Self) -> Comparison {
        Comparison::new(self, newer)
    }

    /// As [`Self::compare`], but an error if one report is from `analyze` and the other from `outcomes`.
    pub fn try_compare(&self, newer: &Self) -> Result<Comparison, Diagnostic> {
        if self.question() != newer.question() {
            return Err(Diagnostic::usage(
                "one report is from `analyze`, and the other from `outcomes`",
                "compare two reports of the same command",
            ));
        }
        Ok(self.compare(newer))
    }

    /// The victim with this name.
    pub fn net(&self, name: &str) -> Option<&NetReport> {
        self.nets.iter().find(|net| net.name == name)
    }

    /// The time that a number in this report stands for, such as the start of a window.
    pub fn time(&self, number: f64) -> Result<Time, Diagnostic> {
        let unit = Unit::parse(&self.time_unit)?;
        if number >= 0.0 {
            return Ok(Time(unit.nearest(number)));
        }
        let error = Diagnostic::new("bad-time", format!("`{number}` is not a time"));
        Err(error.help("give a number that is not negative"))
    }

    /// How the circuit fails to run, if that was allowed. The figures then say nothing about a
    /// circuit that does run.
    pub fn stalled(&self) -> Option<&str> {
        self.stalled.as_deref()
    }

    /// The mean time between tokens, in `time_unit`, if the run had two.
    pub fn period(&self) -> Option<f64> {
        self.period
    }

    /// P(fail) with each net counted by its weight or rate. It is `p_fail` if the setup gives
    /// neither.
    pub fn weighted_p_fail(&self) -> f64 {
        if self.weighting.is_some() {
            self.risk.p_fail
        } else {
            self.p_fail
        }
    }

    /// The susceptible time of all nets for each token, weighted, in `time_unit`.
    pub fn exposure_per_token(&self) -> Option<f64> {
        self.risk.exposure_per_token
    }

    /// The failures in 10⁹ hours, if the setup gives `rates`.
    pub fn fit(&self) -> Option<f64> {
        self.risk.fit
    }

    /// For a report of outcomes, the share of each class and the coverage with each victim counted by its
    /// weight or rate, and with `rates` the silent and the detected FIT. Earlier releases did not write it.
    pub fn weighted_safety(&self) -> Option<&Safety> {
        self.risk.safety.as_ref()
    }

    /// Each fault of a mix, or each width of a table. There are none if the setup has one fault.
    pub fn parts(&self) -> &[PartReport] {
        &self.parts
    }

    /// Where checkers are missing, for the silent errors.
    pub fn gaps(&self) -> &[Gap] {
        &self.gaps
    }

    /// If the report is an estimate, the 95% interval of the figure that a [`Comparison`] calls `name`,
    /// such as `silent_fit` or `weighted coverage`.
    pub fn interval(&self, name: &str) -> Option<RangeInclusive<f64>> {
        self.bounds(name).map(|[low, high]| low..=high)
    }

    /// If the report comes from [`Runs`](crate::Runs), what they found. All else in it is for the
    /// delays as given.
    pub fn spread(&self) -> Option<&Spread> {
        self.spread.as_ref()
    }

    /// If the run was lengthened until its figure per token was known, how well that is.
    pub fn convergence(&self) -> Option<&crate::Convergence> {
        self.convergence.as_ref()
    }

    /// If the report is an estimate, the 95% interval of its `p_fail`.
    pub fn p_fail_interval(&self) -> Option<RangeInclusive<f64>> {
        let [low, high] = self.estimate.as_ref()?.p_fail;
        Some(low..=high)
    }

    /// If the report is an estimate of outcomes, the 95% interval of one outcome's share.
    pub fn share_interval(&self, outcome: Outcome) -> Option<RangeInclusive<f64>> {
        let &[low, high] = self.estimate.as_ref()?.outcomes.get(&outcome)?;
        Some(low..=high)
    }
}

impl NetReport {
    /// What the net is for, such as `data` or `acknowledge`.
    pub fn role(&self) -> &str {
        &self.role
    }

    /// The module that its gate is written in.
    pub fn module(&self) -> &str {
        &self.module
    }

    /// The cell that drives it. That is empty for an input, an assignment or a rule.
    pub fn cell(&self) -> &str {
        &self.cell
    }

    /// Its share of all failures, from 0 to 1.
    pub fn contribution(&self) -> f64 {
        self.contribution
    }

    /// In a report of outcomes, its strikes by whether their errors are noticed.
    pub fn safety(&self) -> Option<&Safety> {
        self.safety.as_ref()
    }

    /// The windows in which its errors are silent, each with what a checker could see.
    pub fn silent_windows(&self) -> &[SilentWindow] {
        &self.silent
    }

    /// In an estimate of outcomes, the 95% interval of the figure that has this `key` in the JSON.
    pub fn interval(&self, key: &str) -> Option<RangeInclusive<f64>> {
        self.intervals.get(key).map(|&[low, high]| low..=high)
    }

    /// In a mix, what the fault at this `place` of [`Report::parts`] does to it, if that strikes it. Only that has windows.
    pub fn part(&self, place: usize) -> Option<&Self> {
        self.parts.iter().find(|site| site.part == Some(place))
    }
}

impl Comparison {
    /// The comparison as `qdiscope diff --format json` writes it.
    pub fn to_json(&self) -> String {
        json::write(self)
    }

    /// The comparison as `qdiscope diff` writes it, with at most `rows` nets.
    pub fn to_text(&self, rows: usize) -> String {
        diff_text::write(self, rows)
    }
}

impl Render for Report {
    fn formats() -> Vec<Format> {
        Format::those(|format| format.report.is_some())
    }

    fn render_as(&self, format: Format, view: &View) -> Result<String, Diagnostic> {
        let write = format
            .report
            .ok_or_else(|| format.unfit(&Self::formats()))?;
        Ok(write(self, view))
    }
}

impl Render for Comparison {
    fn formats() -> Vec<Format> {
        Format::those(|format| format.comparison.is_some())
    }

    fn render_as(&self, format: Format, view: &View) -> Result<String, Diagnostic> {
        let write = format
            .comparison
            .ok_or_else(|| format.unfit(&Self::formats()))?;
        Ok(write(self, view))
    }
}
