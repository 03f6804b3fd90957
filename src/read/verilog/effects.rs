//! Code that is valid but not supported: its error, and what its tokens show that it may do.

use super::cursor::Cursor;
use super::lexer::{Class, Token};
use crate::base::{Diagnostic, Name};
use crate::read::hdl::Refusal;
use std::ops::Range;

/// Whether this is a system task or function that stores into its arguments.
pub fn stores(token: &Token) -> bool {
    let tasks = [
        "$readmem",
        "$fscanf",
        "$sscanf",
        "$fread",
        "$fgets",
        "$value$plusargs",
        "$deposit",
        "$sformat",
    ];
    token.class == Class::System && tasks.iter().any(|task| token.text.starts_with(task))
}

/// The refusal of the code in `range`. It errs on the side of listing too many variables.
pub fn refusal(error: Diagnostic, tokens: &[Token], range: Range<usize>) -> Refusal {
    let mut cursor = Cursor::new(tokens, range.clone());
    let mut writes: Vec<Name> = Vec::new();
    let mut may_wait = tokens[range].iter().any(|token| {
        ["#", "@", "wait", "forever"]
            .iter()
            .any(|word| token.is(word))
    });
    let names = |range: Range<usize>| {
        tokens[range]
            .iter()
            .filter(|token| token.class == Class::Name)
            .map(|token| token.text.clone())
    };
    while !cursor.at_end() {
        let start = cursor.position;
        let mut ahead = cursor.clone();
        ahead.skip_group();
        let calls_task =
            cursor.is_name() && ahead.is_any(&["(", ";"]) && starts_statement(tokens, start);
        if calls_task || stores(cursor.peek()) {
            may_wait |= calls_task;
            ahead.skip_group();
            writes.extend(names(start + 1..ahead.position));
        } else if cursor.is_name() || cursor.is("{") {
            let target = start..ahead.position;
            while ahead.is_any(&["[", "."]) {
                ahead.eat(".");
                ahead.skip_group();
            }
            // An update such as `+=` or `--` is two tokens.
            let updates = ahead.peek().class == Class::Symbol
                && (ahead.ahead(1).is("=") || ahead.is("-") && ahead.ahead(1).is("-"));
            let assigns =
                ahead.is_any(&["=", "++"]) || ahead.is("<=") && starts_statement(tokens, start);
            if assigns || updates && !ahead.is_any(&[")", ";", "]", "}"]) {
                writes.extend(names(target));
            }
        }
        cursor.advance();
    }
    Refusal {
        error,
        writes,
        may_wait,
    }
}

/// Whether a statement can start at `position`, as far as the token before it shows.
fn starts_statement(tokens: &[Token], position: usize) -> bool {
    let before = &tokens[position.saturating_sub(1)];
    before.class != Class::Symbol
        && !before.is("or")
        && !before.is("posedge")
        && !before.is("negedge")
        || [";", ")", ":"].iter().any(|symbol| before.is(symbol))
}

/// The error for the construct that starts with `token`.
pub fn unsupported(token: &Token) -> Diagnostic {
    Diagnostic::new("unsupported", format!("this use of `{}` has no form as production rules", token.text))
        .at(token.span)
        .help("rewrite it with gates, or describe its module in a YAML library; docs/inputs/verilog.md lists what is read")
}

/// Rewords a syntax error in the construct that starts with `first`. sv-parser has accepted the
/// text, so what cannot be read here is valid but not supported.
pub fn as_unsupported(error: Diagnostic, first: &Token) -> Diagnostic {
    if error.code() == "syntax" {
        unsupported(first)
    } else {
        error
    }
}
