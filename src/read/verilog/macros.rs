//! Text macros: their form, and the tokens that a call stands for.

use super::lexer::Token;
use crate::base::{Name, Result, Span, limits};

/// What a `define` directive has defined.
pub struct Macro {
    /// `None` if the macro takes no parentheses.
    pub parameters: Option<Vec<Parameter>>,
    pub body: Vec<Token>,
}

/// A name in the parentheses of a macro's definition.
pub struct Parameter {
    name: Name,
    /// What it stands for if a call gives nothing for it.
    default: Vec<Token>,
}

impl Parameter {
    /// Reads `name` or `name = default`. `None` if there are no tokens.
    pub fn read(tokens: Vec<Token>) -> Option<Self> {
        Some(Self {
            name: tokens.first()?.text.clone(),
            default: tokens.into_iter().skip(2).collect(),
        })
    }
}

impl Macro {
    pub fn parameters(&self) -> &[Parameter] {
        self.parameters.as_deref().unwrap_or_default()
    }

    /// Whether a call may have `count` arguments. Empty parentheses count as one.
    pub fn accepts(&self, count: usize) -> bool {
        count <= self.parameters().len().max(1)
    }

    /// The body, with `arguments` in place of the parameters and with its own tokens placed at
    /// `call`. It counts toward the limit on tokens together with the `tokens_read` so far.
    pub fn substitute(
        &self,
        arguments: &[Vec<Token>],
        call: Span,
        tokens_read: usize,
    ) -> Result<Vec<Token>> {
        let parameters = self.parameters();
        let mut tokens: Vec<Token> = Vec::new();
        for token in &self.body {
            match parameters
                .iter()
                .position(|parameter| token.is_word(&parameter.name))
            {
                Some(place) => {
                    let given = arguments.get(place).filter(|tokens| !tokens.is_empty());
                    tokens.extend_from_slice(given.unwrap_or(&parameters[place].default));
                }
                None => tokens.push(Token {
                    span: call,
                    ..token.clone()
                }),
            }
            limits::TOKENS
                .check(tokens_read + 2 * tokens.len())
                .map_err(|error| error.at(call))?;
        }
        Ok(tokens)
    }
}

/// Reads the comma-separated parts after an opening parenthesis. `None` if it is never closed.
pub fn arguments(
    mut next: impl FnMut() -> Result<Option<Token>>,
) -> Result<Option<Vec<Vec<Token>>>> {
    let mut parts = Vec::new();
    let mut part = Vec::new();
    let mut depth = 0;
    while let Some(token) = next()? {
        if depth == 0 && (token.is(",") || token.is(")")) {
            parts.push(std::mem::take(&mut part));
            if token.is(")") {
                return Ok(Some(parts));
            }
        } else {
            depth += super::cursor::nesting(&token);
            part.push(token);
        }
    }
    Ok(None)
}

/// Joins the tokens around each ``` `` ```.
pub fn paste(tokens: Vec<Token>) -> Result<Vec<Token>> {
    let mut joined: Vec<Token> = Vec::new();
    let mut tokens = tokens.into_iter();
    while let Some(token) = tokens.next() {
        match joined.last_mut().filter(|_| token.is("``")) {
            Some(left) => {
                let right = tokens.next().map(|right| right.text).unwrap_or_default();
                left.text = format!("{}{right}", left.text).into();
                limits::NAME_BYTES
                    .check(left.text.len())
                    .map_err(|error| error.at(left.span))?;
            }
            None => joined.push(token),
        }
    }
    Ok(joined)
}
