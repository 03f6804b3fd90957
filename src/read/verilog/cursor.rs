//! A position in a stretch of tokens.

use super::lexer::{Class, Token};
use crate::base::{Diagnostic, Name, Result, limits};
use std::ops::Range;

/// Reads the tokens from `position` up to `end`. The files beside this one add a method for each
/// part of the grammar.
#[derive(Clone)]
pub struct Cursor<'t> {
    pub tokens: &'t [Token],
    pub position: usize,
    pub end: usize,
    depth: usize,
    /// The operators in the outermost expression so far.
    pub terms: usize,
}

/// 1 for an opening bracket, -1 for a closing one.
pub fn nesting(token: &Token) -> i32 {
    match (token.class, &*token.text) {
        (Class::Symbol, "(" | "[" | "{") => 1,
        (Class::Symbol, ")" | "]" | "}") => -1,
        _ => 0,
    }
}

/// 1 for a keyword that opens a block, -1 for one that closes it.
pub fn block_nesting(token: &Token) -> i32 {
    match (token.class, &*token.text) {
        (
            Class::Keyword,
            "begin" | "case" | "casex" | "casez" | "fork" | "function" | "task" | "specify"
            | "generate",
        ) => 1,
        (
            Class::Keyword,
            "end" | "endcase" | "join" | "endfunction" | "endtask" | "endspecify" | "endgenerate",
        ) => -1,
        _ => 0,
    }
}

impl<'t> Cursor<'t> {
    /// There must be a token after `range`, for errors to point at.
    pub fn new(tokens: &'t [Token], range: Range<usize>) -> Self {
        Self {
            tokens,
            position: range.start,
            end: range.end,
            depth: 0,
            terms: 0,
        }
    }

    pub fn at_end(&self) -> bool {
        self.position >= self.end || self.peek().class == Class::End
    }

    /// The token that is `by` places further on, or else the one after the end.
    pub fn ahead(&self, by: usize) -> &'t Token {
        &self.tokens[(self.position + by)
            .min(self.end)
            .min(self.tokens.len() - 1)]
    }

    pub fn peek(&self) -> &'t Token {
        self.ahead(0)
    }

    pub fn advance(&mut self) -> &'t Token {
        let token = self.peek();
        self.position += usize::from(self.position < self.end);
        token
    }

    pub fn is(&self, text: &str) -> bool {
        self.position < self.end && self.peek().is(text)
    }

    pub fn is_any(&self, texts: &[&str]) -> bool {
        texts.iter().any(|text| self.is(text))
    }

    pub fn is_name(&self) -> bool {
        self.position < self.end && self.peek().class == Class::Name
    }

    /// Moves past the keyword or symbol `text` if it is next, and says whether it was.
    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.is(text);
        self.position += usize::from(found);
        found
    }

    /// Takes whichever of `texts` is next.
    pub fn eat_any(&mut self, texts: &[&'static str]) -> Option<&'static str> {
        texts.iter().copied().find(|text| self.eat(text))
    }

    pub fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) {
            return Ok(());
        }
        if text == ";" && self.position > 0 {
            let error = Diagnostic::new(
                "syntax",
                format!("expected `;` after this, found {}", self.found()),
            );
            return Err(error
                .at(self.tokens[self.position - 1].span)
                .help("add the `;`"));
        }
        Err(self.expected(&format!("`{text}`")))
    }

    fn found(&self) -> String {
        if self.peek().class == Class::End {
            "the end of the file".into()
        } else {
            format!("`{}`", self.peek().text)
        }
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let error = Diagnostic::new("syntax", format!("expected {what}, found {}", self.found()));
        error
            .at(self.peek().span)
            .help(format!("put {what} here, or look for a slip just before"))
    }

    /// Takes the next token, which must be a name.
    pub fn name_token(&mut self) -> Result<&'t Token> {
        if !self.is_name() {
            return Err(self.expected("a name"));
        }
        Ok(self.advance())
    }

    pub fn name(&mut self) -> Result<Name> {
        Ok(self.name_token()?.text.clone())
    }

    /// An optional `: name`.
    pub fn label(&mut self) -> Result<Option<Name>> {
        self.eat(":").then(|| self.name()).transpose()
    }

    /// Items separated by commas.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        items.shrink_to_fit();
        Ok(items)
    }

    /// Runs `inner` one level of nesting deeper.
    pub fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.terms = if self.depth == 0 { 0 } else { self.terms };
        self.depth += 1;
        let result = limits::NESTING
            .check(self.depth)
            .map_err(|error| error.at(self.peek().span))
            .and_then(|()| inner(self));
        self.depth -= 1;
        result
    }

    /// Moves past one token, or past a whole bracketed group.
    pub fn skip_group(&mut self) {
        let mut depth = nesting(self.advance());
        while depth > 0 && !self.at_end() {
            depth += nesting(self.advance());
        }
    }

    /// Moves past one module item, with its blocks and `else` branches.
    pub fn skip_item(&mut self) {
        let mut depth = 0;
        while !self.at_end() {
            let token = self.advance();
            depth += nesting(token) + block_nesting(token);
            let closes = block_nesting(token) < 0;
            if closes && self.is(":") {
                self.position = self.end.min(self.position + 2);
            }
            if depth <= 0 && (closes || token.is(";")) && !self.is("else") {
                return;
            }
        }
    }
}
