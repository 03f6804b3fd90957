//! Reads a cell's function into a guard.

use crate::base::rules::Guard;
use crate::base::{Diagnostic, Name, Result, Span, limits, peg};
use pest::iterators::Pair;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/function.pest"]
struct Grammar;

/// The formats differ in their operators, and in how tightly each binds.
#[derive(Clone, Copy)]
pub enum Dialect {
    Yaml,
    Liberty,
    Genlib,
}

/// What to do with a name that is not yet a pin of the cell.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NewNames {
    Add,
    Refuse,
}

/// Reads `text` into a guard whose variables are places in `names`.
pub fn parse(
    text: &str,
    span: Span,
    dialect: Dialect,
    names: &mut Vec<Name>,
    new_names: NewNames,
) -> Result<Guard> {
    let (rule, help) = match dialect {
        Dialect::Yaml => (
            Rule::yaml,
            "write a function of the pins with ! ~ & ^ | and parentheses",
        ),
        Dialect::Liberty => (
            Rule::liberty,
            "write a function of the pins with ! ' ^ * & + | and parentheses",
        ),
        Dialect::Genlib => (
            Rule::genlib,
            "write a function of the pins with ! ' * & ^ + | and parentheses",
        ),
    };
    limits::GUARD_SIZE
        .check(text.len() / 2)
        .map_err(|error| error.at(span))?;
    peg::check_nesting(text, |_| span)?;
    let root = peg::parse::<Grammar, _>(rule, text, |_| span, help)?;
    let mut variable = |name: &str| match names.iter().position(|known| **known == *name) {
        Some(place) => Ok(place),
        None if new_names == NewNames::Add => {
            names.push(name.into());
            limits::PINS.check(names.len()).map(|()| names.len() - 1)
        }
        None => {
            let error =
                Diagnostic::new("unknown-pin", format!("`{name}` is not a pin of this cell"));
            Err(error.suggest(name, names.iter(), "declare it as a pin"))
        }
    };
    guard(root, &mut variable).map_err(|error| error.at(span))
}

fn guard(pair: Pair<Rule>, variable: &mut impl FnMut(&str) -> Result<usize>) -> Result<Guard> {
    let rule = pair.as_rule();
    let text = pair.as_str();
    let (negations, operands): (Vec<_>, Vec<_>) = pair
        .into_inner()
        .partition(|part| matches!(part.as_rule(), Rule::not | Rule::prime));
    let operands = operands
        .into_iter()
        .map(|operand| guard(operand, variable))
        .collect::<Result<Vec<_>>>()?;
    Ok(match rule {
        Rule::constant => Guard::Const(text.ends_with('1')),
        Rule::pin_name => Guard::var(variable(text)?),
        Rule::or | Rule::sum | Rule::terms => Guard::any(operands),
        Rule::xor | Rule::parity | Rule::odd_terms => Guard::parity(operands),
        _ => Guard::all(operands).equals(negations.len() % 2 == 0),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Sources;

    fn table(text: &str, dialect: Dialect) -> Vec<bool> {
        let span = Sources::default().add("", "").span(0..0);
        let guard = parse(
            text,
            span,
            dialect,
            &mut ["A", "B", "C"].map(Name::from).to_vec(),
            NewNames::Refuse,
        )
        .unwrap();
        (0..8).map(|row| guard.holds(row)).collect()
    }

    #[test]
    fn each_dialect_has_its_own_precedence() {
        for (liberty, yaml) in [
            ("A B + C", "(A & B) | C"),
            ("A * B ^ C", "A & (B ^ C)"),
            ("(A*B) ^ C", "A & B ^ C"),
            ("A' B' + !C", "!A & ~B | !C"),
            ("(A + B)' C", "!(A | B) & C"),
            ("A + (B ^ C)", "A | B ^ C"),
            ("!A' + CONST0", "A & 1"),
        ] {
            assert_eq!(
                table(liberty, Dialect::Liberty),
                table(yaml, Dialect::Yaml),
                "{liberty}"
            );
        }
        for (genlib, yaml) in [
            ("A * B ^ C", "(A & B) ^ C"),
            ("A ^ B C'", "A ^ (B & !C)"),
            ("A + B ^ C", "A | (B ^ C)"),
        ] {
            assert_eq!(
                table(genlib, Dialect::Genlib),
                table(yaml, Dialect::Yaml),
                "{genlib}"
            );
        }
        assert_eq!(
            table("A | B & !C", Dialect::Yaml),
            [false, true, true, true, false, true, false, true]
        );
    }
}
