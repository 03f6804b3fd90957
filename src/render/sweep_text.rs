//! A parameter sweep as a table, for reading in a terminal.

use crate::base::Result;
use crate::base::table::{estimated_cell, printable, rounded, table};
use crate::engine::{Class, Outcome};
use crate::results::{Point, Report, Sweep};

impl Sweep {
    /// One row for each point, and below them the points' errors and warnings.
    pub fn text(&self) -> String {
        let (terms, columns) = (
            self.terms(),
            Vec::from_iter(self.columns().into_iter().flatten()),
        );
        let any =
            |has: fn(&Report) -> bool| self.points.iter().flatten().any(|point| has(&point.report));
        let mut shown = Vec::from_iter([("period", "period"), (terms.probability, terms.key)]);
        shown.extend(
            self.has_class(Class::Latent)
                .then_some(("P(latent)", "p_latent")),
        );
        shown.push((terms.per_token, terms.per_token_key));
        // Otherwise the silent errors are just those of `value`.
        if any(|report| report.has_alarms() || report.noticed() != Outcome::USUALLY_NOTICED) {
            shown.extend([("silent", "silent_per_token"), ("coverage", "coverage")]);
        }
        shown.extend(
            any(|report| report.has_rates() && report.is_of_outcomes())
                .then_some(("silent FIT", "silent_fit")),
        );
        let of_outcomes = Vec::from_iter(
            self.breakdown()
                .into_iter()
                .map(|outcome| (outcome.name(), format!("{}_per_token", outcome.name()))),
        );
        let with_intervals = shown.len();
        shown.extend(of_outcomes.iter().map(|(name, key)| (*name, &**key)));

        let names = Vec::from_iter(shown.iter().map(|(name, _)| format!(">{name}")));
        let mut headings = self.keys();
        headings.push(">victims");
        headings.extend(names.iter().map(String::as_str));
        let cells = |point: &Point| {
            let cell = |(place, &(_, key)): (usize, &(&str, &str))| {
                let column = columns.iter().find(|column| column.name == key)?;
                let interval = (column.interval)(point).filter(|_| place < with_intervals);
                Some(estimated_cell((column.figure)(point)?, interval, rounded))
            };
            let numbers = shown
                .iter()
                .enumerate()
                .map(|column| cell(column).unwrap_or("-".into()));
            Vec::from_iter([point.victims.to_string()].into_iter().chain(numbers))
        };
        let row = |(place, point): (usize, &Result<Point, String>)| {
            let mut row = Vec::from_iter(self.values(place).into_iter().map(String::from));
            row.extend(point.iter().flat_map(cells));
            row.resize(headings.len(), "-".into());
            row
        };
        table(&headings, self.points.iter().enumerate().map(row)) + &self.legend() + &self.notes()
    }

    fn legend(&self) -> String {
        let Some(report) = self.first() else {
            return String::new();
        };
        let what = if !report.breakdown().is_empty() {
            "The errors and each outcome are per token: the time in which a strike has that result"
        } else {
            "The exposure is per token: the susceptible time"
        };
        let weighted = if report.weighting.is_some() {
            "weighted and "
        } else {
            ""
        };
        let is_alike = self
            .points
            .iter()
            .flatten()
            .all(|point| point.report.time_unit == report.time_unit);
        let unit = if is_alike {
            &report.time_unit
        } else {
            "each point's time_unit"
        };
        let estimates = if self.is_estimate() {
            "These are estimates, with 95% intervals in brackets. The CSV and the JSON have those of all figures.\n"
        } else {
            ""
        };
        format!("\nTimes are in {unit}. {what},\n{weighted}summed over the victims.\n{estimates}")
    }

    fn notes(&self) -> String {
        let note = |place: usize| {
            let note = Some(self.note(place)).filter(|note| !note.is_empty())?;
            Some(printable(&format!(
                "\nAt {}: {note}\n",
                self.values(place).join(", ")
            )))
        };
        (0..self.points.len()).filter_map(note).collect()
    }
}
