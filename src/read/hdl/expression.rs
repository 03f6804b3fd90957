//! Expressions as written.

use crate::base::{Femtos, Name, Span};

/// An expression, and where it is written.
#[derive(Clone)]
pub struct Expr {
    pub span: Span,
    pub kind: Kind,
}

/// The forms of an expression. Operators are kept as they are spelled.
#[derive(Clone)]
pub enum Kind {
    Name(Name),
    /// A plain decimal number.
    Int(i64),
    Number(Box<Number>),
    Real(f64),
    Time(Femtos),
    /// `base[index]`.
    Index(Box<[Expr; 2]>),
    /// The base, and the two numbers of `[a:b]`, `[a+:b]` or `[a-:b]`.
    Range(RangeForm, Box<[Expr; 3]>),
    Member(Box<MemberSelect>),
    Concat(Vec<Expr>),
    /// `{count{value}}`.
    Repeat(Box<[Expr; 2]>),
    Unary(&'static str, Box<Expr>),
    Binary(&'static str, Box<[Expr; 2]>),
    /// `condition ? then : otherwise`.
    Choice(Box<[Expr; 3]>),
    /// `min:typ:max`.
    Corners(Box<[Expr; 3]>),
    Call(Box<Call>),
}

/// How the two numbers of a part select are meant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RangeForm {
    /// `[left:right]`.
    Bounds,
    /// `[start+:count]`.
    Upward,
    /// `[start-:count]`.
    Downward,
}

/// `base.name`.
#[derive(Clone)]
pub struct MemberSelect {
    pub base: Expr,
    pub name: Name,
}

/// A call of a function, or of a system function such as `$clog2`.
#[derive(Clone)]
pub struct Call {
    pub name: Name,
    pub arguments: Vec<Expr>,
}

/// A number with a base, such as `4'b10x1`.
#[derive(Clone)]
pub struct Number {
    /// `0`, `1`, `x` or `z`, least significant first.
    pub digits: Vec<u8>,
    pub signed: bool,
    /// Whether it is `'0` or `'1`, which fills any width.
    pub fills: bool,
}

impl Expr {
    pub fn new(span: Span, kind: Kind) -> Self {
        Self { span, kind }
    }

    /// The variables that an assignment to this changes.
    pub fn variables(&self) -> Vec<Name> {
        match &self.kind {
            Kind::Name(name) => vec![name.clone()],
            Kind::Index(parts) => parts[0].variables(),
            Kind::Range(_, parts) => parts[0].variables(),
            Kind::Member(member) => member.base.variables(),
            Kind::Concat(parts) => parts.iter().flat_map(Self::variables).collect(),
            _ => Vec::new(),
        }
    }

    /// A string as a number, with eight bits for each byte. An empty string is one zero byte.
    pub fn string(span: Span, text: &[u8]) -> Self {
        let bytes = text
            .iter()
            .copied()
            .rev()
            .chain(text.is_empty().then_some(0));
        let bits = bytes.flat_map(|byte| (0..8).map(move |bit| b'0' + (byte >> bit & 1)));
        Self::digits(span, bits.collect())
    }

    /// An unsigned number with these [digits](Number::digits).
    pub fn digits(span: Span, digits: Vec<u8>) -> Self {
        Self::new(
            span,
            Kind::Number(Box::new(Number {
                digits,
                signed: false,
                fills: false,
            })),
        )
    }
}
