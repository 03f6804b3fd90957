//! The result of `harden` in words and tables.

use super::account::{Figures, Hardening, Point, Reason, Remainder};
use crate::base::table::{estimated_cell, labelled, percent, printable, rounded, table};
use crate::base::{count, some_of};
use crate::engine::Outcome;
use crate::render::{Described, View};

impl Reason {
    fn text(self, has_filters: bool) -> &'static str {
        match self {
            Self::Input => "inputs, which are one wire",
            Self::Output => "outputs, which are one wire",
            Self::Excluded => "on an instance that must stay as it is",
            Self::Single if has_filters => "neither doubled nor filtered",
            Self::Single => "not doubled",
            Self::Border => "read by a gate that is not doubled",
            Self::Doubled => "doubled, and fail all the same",
            Self::Checker => "in the checkers",
        }
    }
}

impl Described for Hardening {
    fn json(&self) -> String {
        crate::render::json::write(self)
    }

    fn text(&self, _: &View) -> String {
        let mut text = printable(&labelled(self.lines())) + "\n" + &self.comparison();
        if self.after.silent_per_token > self.before.silent_per_token && self.interlocked > 0 {
            text += if self.samples.is_some() {
                "\nThere may be"
            } else {
                "\nThere are"
            };
            text += " more wrong tokens that nothing shows: an interlock keeps the first rail, even if that is the wrong\none. If a `code` error is caught in your system and a `value` error is not, pass --no-interlock.\n";
        }
        text.extend(self.wider_pulses());
        let row = |left: &Remainder| {
            vec![
                left.reason.text(self.filters > 0).into(),
                left.nets.to_string(),
                estimated_cell(left.share, left.interval, percent),
                left.worst.join(", "),
            ]
        };
        if !self.left.is_empty() {
            text += "\n";
            text += &table(
                &["what is left", ">nets", ">share", "worst"],
                self.left.iter().map(row),
            );
        }
        text.extend(self.curve());
        text
    }
}

impl Hardening {
    fn lines(&self) -> Vec<(&'static str, String)> {
        let mut lines = vec![("Design", self.top.clone()), ("Faults", self.fault.clone())];
        if self.strengthened > 0 {
            lines.push(("Stronger", count(self.strengthened, "driver")));
        }
        if self.filters > 0 {
            lines.push((
                "Filters",
                format!(
                    "{} slowed, with {} added as loads",
                    count(self.filters, "gate"),
                    count(self.loads, "cell")
                ),
            ));
        }
        if let Some(cell) = &self.c_element {
            let kind = if self.checks_must_settle || cell.contains(" + ") {
                ""
            } else {
                "the cell "
            };
            lines.push((
                "Doubled",
                format!(
                    "{}, with {} of {kind}{cell}",
                    count(self.doubled, "gate"),
                    count(self.checks, "check")
                ),
            ));
        }
        if self.checks_must_settle {
            lines.push(("Checks", "proven free of hazards if their inner nets settle before their inputs answer; keep the cells of each together".into()));
        }
        if self.interlocked > 0 {
            lines.push(("Interlocked", format!("{} latches", self.interlocked)));
        }
        if !self.new_cells.is_empty() {
            lines.push((
                "New cells",
                format!(
                    "{}, assumed to be as fast as the latches that they replace",
                    some_of(&self.new_cells)
                ),
            ));
        }
        if let Some(alarm) = &self.alarm {
            lines.push((
                "Checkers",
                format!(
                    "on {}, with the new output {alarm}",
                    count(self.checkers, "digit")
                ),
            ));
        }
        if let Some(why) = self.no_alarm_because {
            lines.push(("Checkers", format!("none, and so no new output, as {why}")));
        }
        if self.tuned > 0 {
            let how = if self.retimed {
                "with another drive strength"
            } else {
                "with other delays, which only the setup has"
            };
            lines.push(("Tuned", format!("{}, {how}", count(self.tuned, "gate"))));
        }
        if let Some(why) = &self.flat_because {
            lines.push(("Netlist", format!("one flat module, as {why}")));
        }
        let delays = match (self.speed_independent, self.jitter) {
            (true, _) => "proven for any delays of the gates".into(),
            (_, Some(percent)) => format!("also with delays that vary by {percent}%"),
            _ => "with these delays only, as the original relies on its delays".to_string(),
        };
        lines.push((
            "Checked",
            format!("the same tokens and no hazard, {delays}"),
        ));
        if let (Some(samples), Some([low, high])) = (self.samples, self.after.interval) {
            lines.push(("Estimated", format!("from {samples} strikes on each circuit; {} to {} errors per token after, with 95% confidence", rounded(low), rounded(high))));
        }
        lines
    }

    /// What is left of the gain of filters if the pulses are wider than the setup says.
    fn wider_pulses(&self) -> Option<String> {
        let wider = self.wider_pulses.as_ref()?;
        let compared = |key: &str, figure: fn(&Figures) -> f64| match ratio(
            [&wider.before, &wider.after],
            key,
            &figure,
        ) {
            Some(share) => format!("{share} of the design's"),
            None => format!(
                "{} {}, where the design has none",
                rounded(figure(&wider.after)),
                self.time_unit
            ),
        };
        let mut text = format!(
            "\nA filter only stops pulses that are shorter than its delay, and a cell of several stages stops less than that.\nWith pulses {} times as wide, the errors per token are {},\nand the silent ones {}.\n",
            wider.factor,
            compared("errors_per_token", |figures| figures.errors_per_token),
            compared("silent_per_token", |figures| figures.silent_per_token),
        );
        if wider.after.errors_per_token > wider.before.errors_per_token
            || wider.after.silent_per_token > wider.before.silent_per_token
        {
            text += "So it is worse than the design if such pulses are common. Then give `pulse_width` a table, or pass --no-filter.\n";
        }
        Some(text)
    }

    /// The area of each netlist against its errors, as shares of the design's.
    fn curve(&self) -> Option<String> {
        let area = self.before.area?;
        let row = |point: &Point| {
            let share = |key: &str, figure: fn(&Figures) -> f64| {
                ratio([&self.before, &point.figures], key, &figure).unwrap_or_default()
            };
            vec![
                percent(point.figures.area.unwrap_or_default() / area),
                share("period", |figures| figures.period),
                share("errors_per_token", |figures| figures.errors_per_token),
                share("silent_per_token", |figures| figures.silent_per_token),
                format!(
                    "{}{}",
                    point.changes,
                    if point.chosen { " (written)" } else { "" }
                ),
            ]
        };
        Some(format!(
            "\n{}",
            table(
                &[">area", ">period", ">errors", ">silent", "changes"],
                self.curve.iter().map(row)
            )
        ))
    }

    fn comparison(&self) -> String {
        let unit = &self.time_unit;
        let row = |name: String, key: &str, figure: &dyn Fn(&Figures) -> f64| {
            let both = [&self.before, &self.after];
            let [before, after] = both.map(|figures| {
                estimated_cell(
                    figure(figures),
                    figures.intervals.get(key).copied(),
                    rounded,
                )
            });
            vec![
                name,
                before,
                after,
                ratio(both, key, figure).unwrap_or_default(),
            ]
        };
        let size = |name: &str, size: fn(&Figures) -> usize| {
            let (before, after) = (size(&self.before), size(&self.after));
            vec![
                name.into(),
                before.to_string(),
                after.to_string(),
                percent(after as f64 / before.max(1) as f64),
            ]
        };
        let mut rows = vec![
            size("gates", |figures| figures.gates),
            size("victims", |figures| figures.victims),
            row(format!("period ({unit})"), "period", &|figures| {
                figures.period
            }),
            row("P(error)".into(), "p_error", &|figures| figures.p_error),
            row("errors over time".into(), "errors_over_time", &|figures| {
                figures.errors_over_time
            }),
            row(
                format!("errors per token ({unit})"),
                "errors_per_token",
                &|figures| figures.errors_per_token,
            ),
        ];
        if self.before.area.is_some() {
            rows.insert(
                2,
                row("area".into(), "area", &|figures| {
                    figures.area.unwrap_or_default()
                }),
            );
        }
        // With weights these do not add up to the row above.
        let suffix = if self.weighted { ", unweighted" } else { "" };
        for outcome in Outcome::ALL
            .into_iter()
            .filter(|outcome| outcome.is_error())
        {
            rows.push(row(
                format!("  {}{suffix}", outcome.name()),
                outcome.name(),
                &|figures| figures.per_token[&outcome],
            ));
        }
        rows.push(row(
            format!("silent per token ({unit})"),
            "silent_per_token",
            &|figures| figures.silent_per_token,
        ));
        rows.extend(self.before.fit.map(|_| {
            row("FIT".into(), "fit", &|figures| {
                figures.fit.unwrap_or_default()
            })
        }));
        rows.extend(self.before.silent_fit.map(|_| {
            row("silent FIT".into(), "silent_fit", &|figures| {
                figures.silent_fit.unwrap_or_default()
            })
        }));
        table(&["", ">before", ">after", ">after/before"], rows)
    }
}

/// One figure of the second netlist as a share of the first's, with its interval if it is an estimate. `key` is its name.
fn ratio(both: [&Figures; 2], key: &str, figure: &dyn Fn(&Figures) -> f64) -> Option<String> {
    let [old, new] = both.map(|figures| figures.intervals.get(key).copied());
    let [before, after] = both.map(figure);
    let ends = old
        .or(new)
        .map(|_| [old.unwrap_or([before; 2]), new.unwrap_or([after; 2])])
        .map(|[old, new]| [new[0] / old[1], new[1] / old[0]]);
    (before > 0.0).then(|| estimated_cell(after / before, ends, percent))
}
