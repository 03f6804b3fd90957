//! The expression of a `COND`, as a guard over the names in it.

use crate::base::rules::{Guard, Trit};
use crate::base::{Name, limits, unescape};

/// Two conditions are the same if they read alike, whatever their spaces and parentheses.
#[derive(Debug, PartialEq, Eq)]
pub enum Condition {
    Logic {
        guard: Guard,
        names: Vec<Name>,
    },
    /// Text that is more than logic on single bits. It is not understood, so its value is X.
    Other(String),
}

/// The binary operators, from the loosest to the tightest.
const LEVELS: [&[&str]; 6] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^~", "~^", "^"],
    &["&"],
    &["===", "!==", "==", "!="],
];

impl Condition {
    pub fn parse(text: &str) -> Self {
        let mut parser = Parser {
            rest: text,
            names: Vec::new(),
            operands: 0,
        };
        match parser.binary(0) {
            Some(guard) if parser.rest.trim().is_empty() => Self::Logic {
                guard,
                names: parser.names,
            },
            _ => Self::Other(text.split_whitespace().collect()),
        }
    }

    /// Its value in one row of a truth table, in which bit `i` of `row` is the value of `pins[i]`.
    /// A name that is no pin counts as X.
    pub fn holds(&self, pins: &[Name], row: usize) -> Trit {
        let Self::Logic { guard, names } = self else {
            return Trit::X;
        };
        let place = |variable: usize| pins.iter().position(|pin| *pin == names[variable]);
        guard.eval(&|variable| place(variable).map_or(Trit::X, |pin| (row >> pin & 1 == 1).into()))
    }
}

/// Reads a condition by recursive descent. `None` from a method means that it is not plain logic.
struct Parser<'t> {
    rest: &'t str,
    names: Vec<Name>,
    operands: usize,
}

impl Parser<'_> {
    fn eat(&mut self, symbol: &str) -> bool {
        let rest = self.rest.trim_start().strip_prefix(symbol);
        // `&` is not the first half of `&&`, nor `|` of `||`.
        let rest = rest.filter(|rest| !(matches!(symbol, "&" | "|") && rest.starts_with(symbol)));
        rest.map(|rest| self.rest = rest).is_some()
    }

    fn binary(&mut self, level: usize) -> Option<Guard> {
        let Some(operators) = LEVELS.get(level) else {
            return self.operand();
        };
        let mut left = self.binary(level + 1)?;
        while let Some(&operator) = operators.iter().find(|operator| self.eat(operator)) {
            let pair = [left, self.binary(level + 1)?];
            left = match operator {
                "||" | "|" => Guard::any(pair),
                "&&" | "&" => Guard::all(pair),
                "^" | "!=" | "!==" => Guard::parity(pair.into()),
                _ => !Guard::parity(pair.into()),
            };
        }
        Some(left)
    }

    fn operand(&mut self) -> Option<Guard> {
        // A condition may have as many operands as a gate may have pins. That also bounds the depth
        // of the guard, which is walked recursively.
        self.operands += 1;
        limits::PINS.check(self.operands).ok()?;
        if self.eat("!") || self.eat("~") {
            return self.operand().map(|guard| !guard);
        }
        if self.eat("(") {
            return self.binary(0).filter(|_| self.eat(")"));
        }
        let text = self.rest.trim_start();
        let mut escaped = false;
        let ends = |c: char| {
            let inside = escaped || c.is_alphanumeric() || "_$'[]\\".contains(c);
            escaped = !escaped && c == '\\';
            !inside
        };
        let (word, rest) = text.split_at(text.find(ends).unwrap_or(text.len()));
        self.rest = rest;
        match word
            .to_ascii_lowercase()
            .trim_start_matches("1'b")
            .trim_start_matches("'b")
        {
            "0" => Some(Guard::Const(false)),
            "1" => Some(Guard::Const(true)),
            _ if word.is_empty() || word.starts_with(|c: char| c.is_ascii_digit() || c == '\'') => {
                None
            }
            _ => {
                self.names.push(unescape(word).into());
                Some(Guard::var(self.names.len() - 1))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn conditions_have_verilog_s_precedence() {
        let pins: Vec<Name> = vec!["A".into(), "B[1]".into()];
        for (text, table) in [
            ("A == 1'b1 && B[1] === 'B0", "0100"),
            ("~A&B[1] | A & !(B[1])", "0110"),
            ("A ~^ B\\[1\\]", "1001"),
            ("A || B[1] && 0", "0101"),
            ("A != 1 & inner", "X0X0"),
            ("{A, B[1]} == 2'b01", "XXXX"),
        ] {
            let values: String = (0..4)
                .map(|row| Condition::parse(text).holds(&pins, row).to_string())
                .collect();
            assert_eq!(values, table, "{text}");
        }
    }
}
