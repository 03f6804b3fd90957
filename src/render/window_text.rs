//! The chains behind a window, in words.

use super::{Described, View, json};
use crate::base::table::{printable, table};
use crate::results::window_chains::{Derivation, EndChains, Link, Term, WindowChains};

impl Described for WindowChains {
    fn json(&self) -> String {
        json::write(self)
    }

    fn text(&self, view: &View) -> String {
        let (
            unit,
            Derivation {
                window: [start, end],
                origin,
                ends,
                ..
            },
        ) = (&self.time_unit, &self.first);
        let mut text = format!(
            "A strike on {} is {} in [{start}, {end}) {unit}.\n",
            self.net, self.class
        );
        text += &sum(&self.first, unit);
        if let Some(origin) = origin {
            text += &format!(
                "\nBoth ends follow from the change of {} at {} {unit}.\n",
                origin.net, origin.time
            );
        }
        for (verb, own) in ["starts", "ends"].into_iter().zip(ends) {
            text += &self.end(verb, own, view.rows);
        }
        if let Some(tie) = &self.tie {
            let [start, end] = tie.window;
            text += &format!(
                "\nTwo chains tie here, so the least change of a delay can make it this instead, in [{start}, {end}) {unit}:\n"
            );
            text += &sum(tie, unit);
        }
        printable(&text)
    }
}

impl WindowChains {
    fn end(&self, verb: &str, end: &EndChains, rows: usize) -> String {
        let head = format!("\nIt {verb} at {} {}", end.time, self.time_unit);
        let meets = match end.given_by {
            Some("lookahead") => "the end of the run".into(),
            Some(key) => return format!("{head}, which is `{key}`.\n"),
            None => match end.run.last().or(self.first.origin.as_ref()) {
                Some(last) => format!("the change of {}", last.net),
                None => "the run".into(),
            },
        };
        let skipped = end.run.len().saturating_sub(rows);
        let row = |chain: &str, link: &Link| {
            vec![
                chain.into(),
                link.time.to_string(),
                link.net.clone(),
                link.gate.clone(),
                link.after.clone().unwrap_or_default(),
            ]
        };
        let links = end.run[skipped..]
            .iter()
            .map(|link| row("run", link))
            .chain(end.strike.iter().map(|link| row("strike", link)));
        let note = if skipped > 0 {
            format!("The first {skipped} changes of the run are left out; --rows 0 lists all.\n")
        } else {
            String::new()
        };
        format!(
            "{head}, where the strike meets {meets}.\n{note}{}",
            table(&["chain", ">time", "net", "gate", "after"], links)
        )
    }
}

/// The length in two lines: by the names of the delays, and by their values.
fn sum(derivation: &Derivation, unit: &str) -> String {
    let line = |show: &dyn Fn(&Term) -> String| {
        let term = |term: &Term| match term.times.abs() {
            1 => (term.times < 0, show(term)),
            times => (term.times < 0, format!("{times} × {}", show(term))),
        };
        let has_constant = derivation.constant != 0.0 || derivation.terms.is_empty();
        let constant = has_constant.then(|| {
            (
                derivation.constant < 0.0,
                derivation.constant.abs().to_string(),
            )
        });
        let signed = |(is_negative, text): (bool, String)| {
            format!(" {} {text}", if is_negative { '-' } else { '+' })
        };
        let text = String::from_iter(
            derivation
                .terms
                .iter()
                .map(term)
                .chain(constant)
                .map(signed),
        );
        text.trim_start_matches(" +").to_string()
    };
    format!(
        "\nlength ={}\n       ={} = {} {unit}\n",
        line(&|term| term.name.clone()),
        line(&|term| term.delay.to_string()),
        derivation.length
    )
}
