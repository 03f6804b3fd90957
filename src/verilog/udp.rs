//! User-defined primitives.

use super::cursor::Cursor;
use crate::base::{Diagnostic, Result, Span};
use crate::hdl::{Body, Direction, Expr, Kind, Storage, Udp, UdpRow};

pub fn parse(mut cursor: Cursor) -> Result<Body> {
    cursor.advance();
    let (_, span) = cursor.name()?;
    let (ports, mut declarations) = cursor.port_list()?;
    cursor.expect(";")?;
    while !cursor.is_any(&["initial", "table"]) {
        declarations.push(cursor.declaration()?);
    }
    let outputs = declarations
        .iter()
        .filter(|declaration| declaration.direction == Some(Direction::Output));
    if ports.is_empty()
        || !outputs
            .flat_map(|output| &output.names)
            .map(|output| &output.name)
            .eq([&ports[0].0])
    {
        let error = Diagnostic::new("syntax", "a primitive needs one output, as its first port");
        return Err(error
            .at(span)
            .help("list the output first, and declare the others as inputs"));
    }
    let mut start = declarations
        .iter()
        .flat_map(|declaration| &declaration.names)
        .find_map(|name| name.value.as_deref().cloned());
    if cursor.eat("initial") {
        cursor.name()?;
        cursor.expect("=")?;
        start = Some(cursor.expression()?);
        cursor.expect(";")?;
    }
    let sequential = declarations
        .iter()
        .any(|declaration| declaration.storage == Storage::Variable);
    cursor.expect("table")?;
    let mut rows = Vec::new();
    while !cursor.eat("endtable") {
        let (span, mut text) = (cursor.peek().span, String::new());
        while !cursor.is_any(&[";", "endtable"]) && !cursor.at_end() {
            text += &cursor.advance().text.to_ascii_lowercase();
        }
        cursor.expect(";")?;
        rows.push(
            row(&text, span, sequential)
                .filter(|row| row.inputs.len() == ports.len() - 1)
                .ok_or_else(|| {
                    let columns = if sequential {
                        "inputs : state : next"
                    } else {
                        "inputs : output"
                    };
                    Diagnostic::new("syntax", "cannot read this row")
                        .at(span)
                        .help(format!("write one symbol for each input, as `{columns};`"))
                })?,
        );
    }
    Ok(Body::Udp(Udp {
        ports: ports.into_iter().map(|(name, _)| name).collect(),
        start: start.as_ref().and_then(bit),
        rows,
    }))
}

fn bit(value: &Expr) -> Option<bool> {
    match &value.kind {
        Kind::Int(value) => Some(value & 1 == 1),
        Kind::Number(number) if number.digits[0].is_ascii_digit() => Some(number.digits[0] == b'1'),
        _ => None,
    }
}

fn level(symbol: u8) -> Option<u8> {
    match symbol {
        b'0' => Some(0b01),
        b'1' => Some(0b10),
        b'?' | b'b' => Some(0b11),
        b'x' => Some(0),
        _ => None,
    }
}

fn row(text: &str, span: Span, sequential: bool) -> Option<UdpRow> {
    let (mut symbols, state, next) = match text.split(':').map(str::as_bytes).collect::<Vec<_>>()[..]
    {
        [inputs, &[next @ (b'0' | b'1' | b'x')]] if !sequential => (inputs, 0b11, next),
        [inputs, &[state], &[next @ (b'0' | b'1' | b'x' | b'-')]] if sequential => {
            (inputs, level(state)?, next)
        }
        _ => return None,
    };
    let mut row = UdpRow {
        span,
        inputs: Vec::new(),
        edge: None,
        state,
        next,
    };
    while !symbols.is_empty() {
        let (before, after, length) = match *symbols {
            [b'(', before, after, b')', ..] => (Some(before), after, 4),
            [b'r' | b'p', ..] => (Some(b'0'), b'1', 1),
            [b'f' | b'n', ..] => (Some(b'1'), b'0', 1),
            [b'*', ..] => (Some(b'?'), b'?', 1),
            _ => (None, symbols[0], 1),
        };
        if let Some(before) = before
            && (row
                .edge
                .replace((row.inputs.len(), level(before)?))
                .is_some()
                || !sequential)
        {
            return None;
        }
        row.inputs.push(level(after)?);
        symbols = &symbols[length..];
    }
    Some(row)
}
