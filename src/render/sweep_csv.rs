//! A parameter sweep as a table for spreadsheets and scripts.

use super::csv;
use super::sweep_columns::Column;
use crate::base::Result;
use crate::results::{Point, Sweep};

impl Sweep {
    /// The figures that are estimates get two further columns each, at the end.
    pub fn csv(&self) -> String {
        let [before, after] = self.columns();
        let is_estimated = |column: &&Column| {
            self.points
                .iter()
                .flatten()
                .any(|point| (column.interval)(point).is_some())
        };
        let estimated = Vec::from_iter(before.iter().chain(&after).filter(is_estimated));
        let mut headings = Vec::from_iter(self.keys().into_iter().map(csv::text));
        headings.extend(before.iter().map(|column| column.name.clone()));
        headings.push("note".into());
        headings.extend(after.iter().map(|column| column.name.clone()));
        headings.extend(
            estimated
                .iter()
                .flat_map(|column| ["low", "high"].map(|end| format!("{}_{end}", column.name))),
        );
        let row = |(place, point): (usize, &Result<Point, String>)| {
            let value = |value: &str| {
                if value.parse::<f64>().is_ok() {
                    value.into()
                } else {
                    csv::text(value)
                }
            };
            let (point, show) = (point.as_ref().ok(), |number: Option<f64>| {
                number.map(|value| value.to_string()).unwrap_or_default()
            });
            let number = |column: &Column| show(point.and_then(&column.figure));
            let ends = |column: &&Column| {
                [0, 1].map(|end| show(point.and_then(&column.interval).map(|ends| ends[end])))
            };
            let values = self.values(place).into_iter().map(value);
            values
                .chain(before.iter().map(number))
                .chain([csv::text(&self.note(place))])
                .chain(after.iter().map(number))
                .chain(estimated.iter().flat_map(ends))
                .collect()
        };
        csv::write(
            &Vec::from_iter(headings.iter().map(String::as_str)),
            self.points.iter().enumerate().map(row),
        )
    }
}
