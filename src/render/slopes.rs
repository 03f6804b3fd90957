//! The slopes of a design in each of their formats.

use super::slope_words::Section;
use super::xml::escape;
use super::{View, csv, json};
use crate::base::table::{labelled, more, printable};
use crate::results::sensitivity::{GateSlopes, Reading, Slope, Slopes};

/// The page lists so many rows of each table, or more if the user asks for that.
const ROWS_OF_THE_PAGE: usize = 200;

pub fn text(slopes: &Slopes, view: &View) -> String {
    let section = |Section {
                       title,
                       noun,
                       mut table,
                   }| {
        let rest = more(table.rows.len(), view.rows, noun).replace("familys", "families");
        table.rows.truncate(view.rows);
        format!("\n{title}{}{rest}", table.text())
    };
    let advice = printable(&slopes.advice().join("\n"));
    format!("{}\n{advice}\n", labelled(slopes.lines()))
        + &String::from_iter(slopes.sections().into_iter().map(section))
}

pub fn json(slopes: &Slopes, _: &View) -> String {
    json::write(slopes)
}

/// One row for each edge of each gate.
pub fn csv(slopes: &Slopes, _: &View) -> String {
    let figures: [(&str, Reading); 7] = [
        ("length", |figures| Some(figures.length)),
        ("period", |figures| figures.period),
        ("per_token", |figures| figures.per_token),
        ("per_whole_token", |figures| figures.per_whole_token),
        ("silent", |figures| figures.silent),
        ("silent_per_token", |figures| figures.silent_per_token),
        ("silent_per_whole_token", |figures| {
            figures.silent_per_whole_token
        }),
    ];
    let row = |gate: &GateSlopes, edge: &str, delay: f64, slope: &Slope| {
        let tie = slope.tie.as_deref();
        let sides = [
            tie.and_then(|tie| tie.shorter.as_ref()),
            tie.and_then(|tie| tie.longer.as_ref()),
        ];
        let numbers = [Some(delay)]
            .into_iter()
            .chain(figures.iter().map(|(_, figure)| figure(&slope.mean)));
        let numbers = numbers
            .chain(sides.map(|side| Some(side?.slope.length)))
            .chain(sides.map(|side| Some(side?.jump?.length)));
        let kind = tie.map_or("", |tie| {
            if tie.found.is_some() {
                "not measured"
            } else {
                "measured"
            }
        });
        let numbers = numbers.map(|number| {
            number
                .map(|number| (number + 0.0).to_string())
                .unwrap_or_default()
        });
        [&*gate.net, edge, &gate.cell, &gate.role]
            .map(csv::text)
            .into_iter()
            .chain(numbers)
            .chain([kind.into()])
            .collect()
    };
    let headings = [
        &["net", "edge", "cell", "role", "delay"][..],
        &figures.map(|(name, _)| name),
        &["shorter", "longer", "jump_shorter", "jump_longer", "tie"],
    ];
    let rows = |gate| {
        [
            row(gate, "rise", gate.rise_delay, &gate.of_rise),
            row(gate, "fall", gate.fall_delay, &gate.of_fall),
        ]
    };
    csv::write(&headings.concat(), slopes.delays.iter().flat_map(rows))
}

/// A page of tables, which needs no script.
pub fn html(slopes: &Slopes, view: &View) -> String {
    let tagged = |tag: &str, text: &str| format!("<{tag}>{}</{tag}>", escape(text));
    let section = |Section { title, table, .. }| {
        let cells = |tag: &str, row: &[String]| {
            let cell = |(text, heading): (&String, &String)| {
                let class = if heading.starts_with('>') {
                    " class=\"number\""
                } else {
                    ""
                };
                let text = if tag == "th" {
                    text.trim_start_matches('>')
                } else {
                    text
                };
                format!("<{tag}{class}>{}</{tag}>", escape(text))
            };
            format!(
                "<tr>{}</tr>\n",
                String::from_iter(row.iter().zip(&table.headings).map(cell))
            )
        };
        let (all, shown) = (table.rows.len(), view.rows.max(ROWS_OF_THE_PAGE));
        let rest = (all > shown).then(|| {
            tagged(
                "p",
                &format!("These are the first {shown} of {all}. The JSON has all."),
            )
        });
        let body = String::from_iter(table.rows.iter().take(shown).map(|row| cells("td", row)));
        format!(
            "{}\n<div class=\"table\" tabindex=\"0\"><table><thead>{}</thead><tbody>\n{body}</tbody></table></div>{}\n",
            tagged("h2", &title),
            cells("th", &table.headings),
            rest.unwrap_or_default()
        )
    };
    let paragraphs = |class: &str, texts: &[String]| {
        String::from_iter(
            texts
                .iter()
                .map(|text| format!("<p class=\"{class}\">{}</p>\n", escape(text))),
        )
    };
    format!(
        include_str!("page/slopes.html"),
        title = escape(&slopes.top),
        style = concat!(
            include_str!("page/theme.css"),
            include_str!("page/slopes.css")
        ),
        advice = paragraphs("warning", &slopes.warnings) + &paragraphs("advice", &slopes.advice()),
        conditions = String::from_iter(slopes.lines().iter().map(|(label, text)| tagged(
            "dt", label
        ) + &tagged(
            "dd", text
        ))),
        sections = String::from_iter(slopes.sections().into_iter().map(section)),
    )
}

pub fn schema() -> String {
    json::schema(
        schemars::schema_for!(Slopes),
        "The result of `qdiscope sensitivity`",
    )
}
