//! Expressions, with the operator precedence that sv-parser's tree lacks.

use super::cursor::Cursor;
use super::lexer::{Class, Lexer, Token, Words};
use crate::base::{Diagnostic, Result, Span, Text, Unit, limits};
use crate::read::hdl::{Call, Expr, Kind, MemberSelect, Number, RangeForm};
use num_bigint::BigUint;

/// The binary operators, from the loosest to the tightest. All associate to the left.
const BINARY: [&[&str]; 11] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^", "^~", "~^"],
    &["&"],
    &["==", "!=", "===", "!=="],
    &["<", "<=", ">", ">="],
    &["<<", ">>", "<<<", ">>>"],
    &["+", "-"],
    &["*", "/", "%"],
    &["**"],
];
const UNARY: [&str; 11] = ["~", "!", "&", "|", "^", "~&", "~|", "~^", "^~", "-", "+"];

/// Reads all of `text` as one expression.
pub fn constant(text: &Text) -> Result<Expr> {
    let mut tokens = Lexer::new(text.clone()).line(&mut Words::default())?;
    tokens.push(Token {
        class: Class::End,
        text: "".into(),
        span: text.span(0..text.len()),
    });
    let mut cursor = Cursor::new(&tokens, 0..tokens.len() - 1);
    let value = cursor.expression()?;
    if cursor.at_end() {
        Ok(value)
    } else {
        Err(cursor.expected("the end of the value"))
    }
}

impl Cursor<'_> {
    pub fn expression(&mut self) -> Result<Expr> {
        self.nested(|cursor| {
            // A chain of `?:` is a list of cases, not nesting.
            let mut cases = Vec::new();
            let mut last = cursor.binary(0)?;
            while cursor.eat("?") {
                cursor.count_term()?;
                let chosen = cursor.expression()?;
                cursor.expect(":")?;
                cases.push((std::mem::replace(&mut last, cursor.binary(0)?), chosen));
            }
            let choice = |other, (condition, chosen): (Expr, Expr)| {
                Expr::new(
                    condition.span,
                    Kind::Choice(Box::new([condition, chosen, other])),
                )
            };
            Ok(cases.into_iter().rev().fold(last, choice))
        })
    }

    /// An expression, or `min:typ:max`.
    pub fn corners(&mut self) -> Result<Expr> {
        let min = self.expression()?;
        if !self.eat(":") {
            return Ok(min);
        }
        let typ = self.expression()?;
        self.expect(":")?;
        Ok(Expr::new(
            min.span,
            Kind::Corners(Box::new([min, typ, self.expression()?])),
        ))
    }

    pub fn parenthesized(&mut self) -> Result<Expr> {
        self.expect("(")?;
        let inner = self.corners()?;
        self.expect(")")?;
        Ok(inner)
    }

    /// An optional `#5` or `#(rise, fall)`.
    pub fn delay(&mut self) -> Result<Vec<Expr>> {
        if !self.eat("#") {
            return Ok(Vec::new());
        }
        if !self.eat("(") {
            return Ok(vec![self.delay_value()?]);
        }
        let values = self.list(Self::corners)?;
        self.expect(")")?;
        Ok(values)
    }

    /// What may follow `#` without parentheses.
    pub fn delay_value(&mut self) -> Result<Expr> {
        match self.peek().class {
            Class::Number => self.decimal(),
            _ => {
                let name = self.name_token()?;
                Ok(Expr::new(name.span, Kind::Name(name.text.clone())))
            }
        }
    }

    fn count_term(&mut self) -> Result<()> {
        self.terms += 1;
        limits::TERMS
            .check(self.terms)
            .map_err(|error| error.at(self.peek().span))
    }

    /// An expression whose operators are all at the level `loosest` of [`BINARY`], or tighter.
    fn binary(&mut self, loosest: usize) -> Result<Expr> {
        let mut left = self.unary()?;
        while !matches!(&*self.peek().text, "," | ")" | "]" | ";" | ":") {
            let Some(level) = (loosest..BINARY.len()).find(|&level| self.is_any(BINARY[level]))
            else {
                break;
            };
            let operator = self.eat_any(BINARY[level]).unwrap_or_default();
            self.count_term()?;
            left = Expr::new(
                left.span,
                Kind::Binary(operator, Box::new([left, self.binary(level + 1)?])),
            );
        }
        Ok(left)
    }

    fn unary(&mut self) -> Result<Expr> {
        let token = self.peek();
        match (token.class == Class::Symbol)
            .then(|| self.eat_any(&UNARY))
            .flatten()
        {
            Some(operator) => Ok(Expr::new(
                token.span,
                Kind::Unary(operator, Box::new(self.nested(Self::unary)?)),
            )),
            None => self.primary(),
        }
    }

    /// An operand, which is also the form of an assignment's target.
    pub fn primary(&mut self) -> Result<Expr> {
        let token = self.peek();
        let kind = match token.class {
            _ if self.at_end() => return Err(self.expected("an expression")),
            Class::Number if self.ahead(1).class != Class::Based => return self.decimal(),
            Class::Number | Class::Based => {
                let size = (token.class == Class::Number).then(|| &*self.advance().text);
                Kind::Number(Box::new(based(size, &self.advance().text, token.span)?))
            }
            Class::String => {
                return Ok(Expr::string(
                    token.span,
                    &string_bytes(&self.advance().text),
                ));
            }
            Class::Name if !self.ahead(1).is("(") => return self.reference(),
            Class::Name | Class::System => {
                self.advance();
                let mut arguments = Vec::new();
                if self.eat("(") && !self.eat(")") {
                    arguments = self.list(Self::expression)?;
                    self.expect(")")?;
                }
                Kind::Call(Box::new(Call {
                    name: token.text.clone(),
                    arguments,
                }))
            }
            _ if self.is("(") => return self.parenthesized(),
            _ if self.is("{") => return self.nested(Self::concatenation),
            _ => return Err(self.expected("an expression")),
        };
        Ok(Expr::new(token.span, kind))
    }

    fn concatenation(&mut self) -> Result<Expr> {
        let span = self.advance().span;
        let mut parts = self.list(Self::expression)?;
        let kind = match parts.len() {
            1 if self.is("{") => Kind::Repeat(Box::new([parts.remove(0), self.primary()?])),
            _ => Kind::Concat(parts),
        };
        self.expect("}")?;
        Ok(Expr::new(span, kind))
    }

    /// A name with its selects and members.
    pub fn reference(&mut self) -> Result<Expr> {
        let Token {
            text: name, span, ..
        } = self.name_token()?.clone();
        let mut reference = Expr::new(span, Kind::Name(name));
        for selects in 0.. {
            let kind = if self.eat("[") {
                let first = self.expression()?;
                let kind = match self.range_form() {
                    Some(form) => {
                        Kind::Range(form, Box::new([reference, first, self.expression()?]))
                    }
                    None => Kind::Index(Box::new([reference, first])),
                };
                self.expect("]")?;
                kind
            } else if self.eat(".") {
                Kind::Member(Box::new(MemberSelect {
                    base: reference,
                    name: self.name()?,
                }))
            } else {
                break;
            };
            limits::NESTING
                .check(selects)
                .map_err(|error| error.at(span))?;
            reference = Expr::new(span, kind);
        }
        Ok(reference)
    }

    fn range_form(&mut self) -> Option<RangeForm> {
        Some(match self.eat_any(&[":", "+:", "-:"])? {
            "+:" => RangeForm::Upward,
            "-:" => RangeForm::Downward,
            _ => RangeForm::Bounds,
        })
    }

    /// A number without a base: an integer, a real number, or a time such as `5ns`.
    fn decimal(&mut self) -> Result<Expr> {
        let token = self.advance();
        let text = token.text.replace('_', "");
        let unit = self.peek();
        let adjacent = token.span.touches(unit.span) || token.span == unit.span;
        let kind = if self.is_name()
            && adjacent
            && matches!(&*unit.text, "s" | "ms" | "us" | "ns" | "ps" | "fs")
        {
            self.advance();
            Kind::Time(
                Unit::default()
                    .time(&format!("{text}{}", unit.text))
                    .map_err(|error| error.at(token.span))?,
            )
        } else if let Ok(value) = text.parse() {
            Kind::Int(value)
        } else {
            Kind::Real(
                text.parse()
                    .ok()
                    .filter(|_| text.contains(['.', 'e', 'E']))
                    .ok_or_else(|| bad_number(token.span))?,
            )
        };
        Ok(Expr::new(token.span, kind))
    }
}

/// The bytes that a quoted string stands for.
fn string_bytes(quoted: &str) -> Vec<u8> {
    let mut rest = quoted
        .as_bytes()
        .get(1..quoted.len() - 1)
        .unwrap_or_default();
    let mut bytes = Vec::new();
    while let [first, after @ ..] = rest {
        let octal = after
            .iter()
            .take(3)
            .take_while(|digit| (b'0'..=b'7').contains(digit))
            .count();
        let (byte, length) = match (first, after) {
            (b'\\', _) if octal > 0 => (
                after[..octal]
                    .iter()
                    .fold(0, |sum: u8, digit| sum << 3 | (digit - b'0')),
                1 + octal,
            ),
            (b'\\', [b'n', ..]) => (b'\n', 2),
            (b'\\', [b't', ..]) => (b'\t', 2),
            (b'\\', [other, ..]) => (*other, 2),
            _ => (*first, 1),
        };
        bytes.push(byte);
        rest = &rest[length..];
    }
    bytes
}

fn bad_number(span: Span) -> Diagnostic {
    Diagnostic::new("syntax", "cannot read this number")
        .at(span)
        .help("write it as 12, 4'b1010 or 72'hff")
}

/// Reads a number such as `'sb01x`, with the `size` that stands before it if there is one.
pub fn based(size: Option<&str>, text: &str, span: Span) -> Result<Number> {
    let text = text[1..]
        .to_ascii_lowercase()
        .replace(['_', ' ', '\t'], "")
        .replace('?', "z");
    if let (None, [digit @ (b'0' | b'1' | b'x' | b'z')]) = (size, text.as_bytes()) {
        return Ok(Number {
            digits: vec![*digit],
            signed: false,
            fills: true,
        });
    }
    limits::WIDTH
        .check(text.len().saturating_sub(2))
        .map_err(|error| error.at(span))?;
    let (base, value) = text
        .trim_start_matches('s')
        .split_at_checked(1)
        .ok_or_else(|| bad_number(span))?;
    // The binary digits of a value in which each character stands for this many bits.
    let spread = |bits: u32| -> Option<Vec<u8>> {
        let digit = |c: char| match c {
            'x' | 'z' => Some(vec![c as u8; bits as usize]),
            _ => c.to_digit(1 << bits).map(|digit| {
                (0..bits)
                    .map(|bit| b'0' + (digit >> bit & 1) as u8)
                    .collect()
            }),
        };
        Some(
            value
                .chars()
                .rev()
                .map(digit)
                .collect::<Option<Vec<_>>>()?
                .concat(),
        )
    };
    let digits = match base {
        "b" => spread(1),
        "o" => spread(3),
        "h" => spread(4),
        "d" if matches!(value, "x" | "z") => spread(1),
        "d" => BigUint::parse_bytes(value.as_bytes(), 10)
            .map(|n| n.to_radix_le(2).iter().map(|bit| b'0' + bit).collect()),
        _ => None,
    };
    let mut digits = digits
        .filter(|digits| !digits.is_empty())
        .ok_or_else(|| bad_number(span))?;
    let width = match size {
        Some(size) => size
            .replace('_', "")
            .parse()
            .ok()
            .filter(|&width| width > 0)
            .ok_or_else(|| bad_number(span))?,
        None => digits.len().max(32),
    };
    limits::WIDTH.check(width).map_err(|error| error.at(span))?;
    let padding = digits
        .last()
        .copied()
        .filter(|digit| digit.is_ascii_alphabetic())
        .unwrap_or(b'0');
    digits.resize(width, padding);
    Ok(Number {
        digits,
        signed: text.starts_with('s'),
        fills: false,
    })
}
