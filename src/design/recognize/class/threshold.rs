//! Recognizes the threshold gates of NULL Convention Logic (NCL), and gives them their usual names.

use super::forms::Product;
use super::kind::{Class, Family};
use crate::base::rules::Literal;

/// The class of a gate that asserts its output when enough inputs are asserted, and returns when
/// all of them have returned.
pub fn threshold(down: &[Product], up: &[Product]) -> Option<Class> {
    let (all, asserts, returns_high) = match (down, up) {
        ([all], _) => (all, up, false),
        (_, [all]) => (all, down, true),
        _ => return None,
    };
    let idle = all[0].value;
    let fits = |literal: &Literal| literal.value != idle && all.contains(&literal.inverted());
    if !all.iter().all(|literal| literal.value == idle) || !asserts.iter().flatten().all(fits) {
        return None;
    }
    let name = (all.len() <= 4)
        .then(|| usual_name(all, asserts))
        .flatten()
        .unwrap_or("threshold gate".into());
    let label = if idle {
        format!("{name}, return to one")
    } else {
        name
    };
    Some(Class {
        inverts: idle != returns_high,
        ..Class::new(Family::Threshold, label)
    })
}

/// A name such as `TH34W2`, from the smallest threshold and weights that give these products.
fn usual_name(inputs: &[Literal], products: &[Product]) -> Option<String> {
    let n = inputs.len();
    let high = |row: usize, variable: usize| {
        (0..n).any(|place| inputs[place].variable == variable && row >> place & 1 == 1)
    };
    let asserted = |row: usize| {
        products
            .iter()
            .any(|product| product.iter().all(|literal| high(row, literal.variable)))
    };
    // Each input is tried with the weights 1, 2 and 3.
    let candidates = (0..3_usize.pow(n as u32)).map(|code| {
        (0..n as u32)
            .map(|place| 1 + code / 3_usize.pow(place) % 3)
            .collect::<Vec<_>>()
    });
    let fitting = candidates.filter_map(|mut weights| {
        let sum = |row: usize| {
            (0..n)
                .map(|place| weights[place] * (row >> place & 1))
                .sum::<usize>()
        };
        let threshold = (0..1 << n).filter(|&row| asserted(row)).map(sum).min()?;
        if (0..1 << n).any(|row| asserted(row) != (sum(row) >= threshold)) {
            return None;
        }
        weights.sort_unstable_by(|a, b| b.cmp(a));
        Some((threshold, weights))
    });
    let (threshold, weights) = fitting.min()?;
    let heavy: String = weights
        .iter()
        .filter(|&&weight| weight > 1)
        .map(usize::to_string)
        .collect();
    Some(format!(
        "TH{threshold}{n}{}{heavy}",
        if heavy.is_empty() { "" } else { "W" }
    ))
}
