//! User-defined primitives.

use super::cursor::Cursor;
use super::module::PortList;
use crate::base::rules::Trit;
use crate::base::{Diagnostic, Result, Span};
use crate::read::hdl::{
    Body, Direction, Expr, Kind, Levels, Storage, Udp, UdpEdge, UdpNext, UdpRow,
};

/// Whether the rows of a table have a column for the present state.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Combinational,
    Sequential,
}

/// Reads the tokens from `primitive` up to `endprimitive`.
pub fn parse(mut cursor: Cursor) -> Result<Body> {
    cursor.advance();
    let span = cursor.name_token()?.span;
    let PortList {
        names: ports,
        mut declarations,
    } = cursor.port_list()?;
    cursor.expect(";")?;
    while !cursor.is_any(&["initial", "table"]) {
        declarations.push(cursor.declaration()?);
    }
    let outputs = declarations
        .iter()
        .filter(|declaration| declaration.direction == Some(Direction::Output));
    let outputs = outputs
        .flat_map(|output| &output.names)
        .map(|output| &output.name);
    if !ports.first().is_some_and(|first| outputs.eq([&first.name])) {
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
    let has_state = declarations
        .iter()
        .any(|declaration| declaration.storage == Storage::Variable);
    let form = if has_state {
        Form::Sequential
    } else {
        Form::Combinational
    };
    cursor.expect("table")?;
    let mut rows = Vec::new();
    while !cursor.eat("endtable") {
        let span = cursor.peek().span;
        let mut text = String::new();
        while !cursor.is_any(&[";", "endtable"]) && !cursor.at_end() {
            text += &cursor.advance().text.to_ascii_lowercase();
        }
        cursor.expect(";")?;
        let row = row(&text, span, form).filter(|row| row.inputs.len() == ports.len() - 1);
        rows.push(row.ok_or_else(|| bad_row(span, form))?);
    }
    Ok(Body::Udp(Udp {
        ports: ports.into_iter().map(|port| port.name).collect(),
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

fn bad_row(span: Span, form: Form) -> Diagnostic {
    let columns = match form {
        Form::Sequential => "inputs : state : next",
        Form::Combinational => "inputs : output",
    };
    Diagnostic::new("syntax", "cannot read this row")
        .at(span)
        .help(format!("write one symbol for each input, as `{columns};`"))
}

fn level(symbol: u8) -> Option<Levels> {
    match symbol {
        b'0' | b'1' | b'x' => Some(Levels {
            low: symbol == b'0',
            high: symbol == b'1',
        }),
        b'?' | b'b' => Some(Levels::ANY),
        _ => None,
    }
}

/// Reads one line of a table, which is given in lower case and without spaces.
fn row(text: &str, span: Span, form: Form) -> Option<UdpRow> {
    let sequential = form == Form::Sequential;
    let columns: Vec<&[u8]> = text.split(':').map(str::as_bytes).collect();
    let (mut symbols, state, next) = match columns[..] {
        [inputs, &[next]] if !sequential => (inputs, Levels::ANY, next),
        [inputs, &[state], &[next]] if sequential => (inputs, level(state)?, next),
        _ => return None,
    };
    let next = match next {
        b'0' => UdpNext::To(Trit::Zero),
        b'1' => UdpNext::To(Trit::One),
        b'x' => UdpNext::To(Trit::X),
        b'-' if sequential => UdpNext::Unchanged,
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
        if let Some(before) = before {
            if row.edge.is_some() || !sequential {
                return None;
            }
            row.edge = Some(UdpEdge {
                input: row.inputs.len(),
                before: level(before)?,
            });
        }
        row.inputs.push(level(after)?);
        symbols = &symbols[length..];
    }
    Some(row)
}
