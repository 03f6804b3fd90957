//! Turns sv-parser's structure into generate blocks, procedures and statements.

use super::cursor::Cursor;
use super::effects;
use super::lexer::{Class, Token};
use super::syntax::{Node, Part};
use crate::base::{Diagnostic, Result};
use crate::hdl::{Assign, Block, Declaration, Declarator, Expr, Function, Item, Kind, Loop, Refusal, Statement};

fn unsupported(token: &Token) -> Diagnostic {
    Diagnostic::new("unsupported", format!("this use of `{}` has no form as production rules", token.text))
        .at(token.span)
        .help("rewrite it with gates, or describe its module in a YAML library; docs/verilog.md lists what is read")
}

/// sv-parser has accepted the text, so what cannot be read here is valid but not supported.
fn refusal(error: Diagnostic, first: &Token) -> Diagnostic {
    if error.code() == "syntax" { unsupported(first) } else { error }
}

pub fn item(tokens: &[Token], node: &Node, items: &mut Vec<Item>) -> Result<()> {
    let mut cursor = Cursor::new(tokens, node.tokens.clone());
    let (first, before) = (cursor.peek(), items.len());
    let is_check = (0..3).any(|by| cursor.ahead(by).is_word("assert"));
    let read = if is_check || cursor.is_any(&["task", "event"]) {
        items.push(Item::Skipped(first.span));
        items.extend(
            cursor.is("task").then(|| Item::Task(effects::refusal(unsupported(first), tokens, node.tokens.clone()))),
        );
        Ok(())
    } else if cursor.is("generate") {
        node.children.iter().try_for_each(|child| item(tokens, child, items))
    } else {
        cursor.plain_item(items).unwrap_or_else(|| compound(cursor, node).map(|item| items.push(item)))
    };
    if let Err(error) = read {
        items.truncate(before);
        items.push(Item::Refused(refusal(error, first)));
    }
    Ok(())
}

fn compound(mut cursor: Cursor, node: &Node) -> Result<Item> {
    let (tokens, first) = (cursor.tokens, cursor.advance());
    let body = node.children.first().ok_or_else(|| unsupported(first));
    Ok(match &*first.text {
        "for" => Item::For(loop_header(&mut cursor)?, block(tokens, body?)?),
        "if" => {
            let holds = Expr::new(first.span, Kind::Unary("|", Box::new(cursor.parenthesized()?)));
            let labels = [vec![Expr::new(first.span, Kind::Int(1))], Vec::new()];
            let arms =
                labels.into_iter().zip(&node.children).map(|(labels, child)| Ok((labels, block(tokens, child)?)));
            Item::Choose(holds, arms.collect::<Result<_>>()?)
        }
        "case" => Item::Choose(cursor.parenthesized()?, arms(tokens, node, block)?),
        "initial" => Item::Initial(statement(tokens, body?), first.span),
        "always_comb" | "always_latch" => Item::Always(None, statement(tokens, body?), first.span),
        "always" | "always_ff" => always(cursor, body?, first)?,
        "function" => Item::Function(function(cursor, node)?),
        _ => return Err(unsupported(first)),
    })
}

fn block(tokens: &[Token], node: &Node) -> Result<Block> {
    let mut cursor = Cursor::new(tokens, node.tokens.clone());
    let begins = cursor.eat("begin");
    let name = if begins {
        cursor.label()?
    } else {
        (cursor.ahead(1).is(":") && cursor.ahead(2).is("begin")).then(|| cursor.peek().text.clone())
    };
    let mut items = Vec::new();
    node.children.iter().try_for_each(|child| item(tokens, child, &mut items))?;
    Ok(Block { is_enclosed: begins || name.is_some(), name, items })
}

/// The arms of a `case`, with the default last.
fn arms<T>(tokens: &[Token], node: &Node, body: impl Fn(&[Token], &Node) -> Result<T>) -> Result<Vec<(Vec<Expr>, T)>> {
    let arm = |arm: &Node| {
        let mut cursor = Cursor::new(tokens, arm.tokens.clone());
        let inner = arm.children.first().ok_or_else(|| unsupported(cursor.peek()))?;
        let labels = if cursor.is("default") { Vec::new() } else { cursor.list(Cursor::expression)? };
        Ok((labels, body(tokens, inner)?))
    };
    let mut arms = node.children.iter().map(arm).collect::<Result<Vec<_>>>()?;
    arms.sort_by_key(|(labels, _)| labels.is_empty());
    Ok(arms)
}

fn loop_header(cursor: &mut Cursor) -> Result<Box<Loop>> {
    cursor.expect("(")?;
    if !cursor.eat("genvar") {
        cursor.data_type()?;
    }
    let (variable, span) = cursor.name()?;
    cursor.expect("=")?;
    let first = cursor.expression()?;
    cursor.expect(";")?;
    let condition = cursor.expression()?;
    cursor.expect(";")?;
    let step = |cursor: &mut Cursor| match cursor.is("-") && cursor.ahead(1).is("-") {
        true => (cursor.eat("-") && cursor.eat("-")).then_some("-"),
        false => cursor.eat("++").then_some("+"),
    };
    let before = step(cursor);
    if cursor.name()?.0 != variable {
        return Err(cursor.expected("the loop's variable"));
    }
    let stepped = |operator, by| {
        Expr::new(span, Kind::Binary(operator, Box::new([Expr::new(span, Kind::Name(variable.clone())), by])))
    };
    let next = match before.or_else(|| step(cursor)) {
        Some(operator) => stepped(operator, Expr::new(span, Kind::Int(1))),
        None => {
            let operator = cursor.eat_any(&["+", "-", "*", "/", "<<", ">>"]);
            cursor.expect("=")?;
            let value = cursor.expression()?;
            operator.map_or(value.clone(), |operator| stepped(operator, value))
        }
    };
    cursor.expect(")")?;
    Ok(Box::new(Loop { variable, first, condition, next }))
}

fn always(mut cursor: Cursor, node: &Node, keyword: &Token) -> Result<Item> {
    let tokens = cursor.tokens;
    let refused = |error, body: Statement| Ok(Item::Process(Refusal { error, writes: body.writes(), may_wait: true }));
    let Some(inner) = node.children.first().filter(|_| cursor.eat("@")) else {
        let body = statement(tokens, node);
        return if only_prints(&body) { Ok(Item::Skipped(keyword.span)) } else { refused(unsupported(keyword), body) };
    };
    let body = statement(tokens, inner);
    let events = &tokens[cursor.position..inner.tokens.start];
    if only_prints(&body) {
        return Ok(Item::Skipped(keyword.span));
    }
    if events.iter().any(|token| token.is("posedge") || token.is("negedge")) {
        return refused(crate::hdl::flip_flop("this `always` block").at(keyword.span), body);
    }
    cursor.eat("(");
    let mut signals = Vec::new();
    while cursor.is_name() && (signals.is_empty() || cursor.position < inner.tokens.start) {
        signals.push(cursor.reference()?);
        if cursor.eat_any(&["or", ","]).is_none() {
            break;
        }
    }
    Ok(Item::Always(Some(signals).filter(|_| !cursor.is("*")), body, keyword.span))
}

fn only_prints(statement: &Statement) -> bool {
    match statement {
        Statement::Assign { .. } => false,
        Statement::Refused(refusal) => refusal.writes.is_empty(),
        _ => statement.children().into_iter().all(only_prints),
    }
}

fn function(mut cursor: Cursor, node: &Node) -> Result<Function> {
    cursor.eat("automatic");
    let (ty, (name, span)) = (cursor.data_type()?, cursor.name()?);
    let result = Declarator { name: name.clone(), span, dimensions: Vec::new(), value: None };
    let mut declarations = vec![Declaration { ty, names: vec![result], ..Declaration::default() }];
    declarations.append(&mut cursor.port_list()?.1);
    cursor.expect(";")?;
    let statements = node.children.iter().filter(|child| child.part == Part::Statement);
    while cursor.position < statements.clone().next().map_or(0, |first| first.tokens.start) {
        declarations.push(cursor.declaration()?);
    }
    Ok(Function {
        name,
        declarations,
        body: Statement::Block(statements.map(|child| statement(cursor.tokens, child)).collect()),
    })
}

fn statement(tokens: &[Token], node: &Node) -> Statement {
    let cursor = Cursor::new(tokens, node.tokens.clone());
    let first = cursor.peek();
    let refused = |error| Statement::Refused(effects::refusal(refusal(error, first), tokens, node.tokens.clone()));
    try_statement(cursor, node).unwrap_or_else(refused)
}

fn try_statement(mut cursor: Cursor, node: &Node) -> Result<Statement> {
    let tokens = cursor.tokens;
    if cursor.is_name() && cursor.ahead(1).class == Class::Keyword {
        cursor.advance(); // `unique` or `priority`
    }
    let first = cursor.peek();
    let inner =
        || node.children.first().map(|child| Box::new(statement(tokens, child))).ok_or_else(|| unsupported(first));
    if node.children.is_empty() && !cursor.is("begin") && tokens[node.tokens.clone()].iter().any(effects::stores) {
        return Err(unsupported(first));
    }
    Ok(if first.class == Class::System || first.is_word("assert") {
        Statement::Skipped(first.span)
    } else if cursor.eat(";") || cursor.eat("begin") {
        Statement::Block(block_statements(cursor, node)?)
    } else if cursor.is("if") {
        let arm = |child: &Node| {
            cursor.eat("else");
            let condition = (cursor.position < child.tokens.start && cursor.eat("if")).then(|| cursor.parenthesized());
            cursor.position = child.tokens.end;
            Ok((condition.transpose()?, statement(tokens, child)))
        };
        Statement::If(node.children.iter().map(arm).collect::<Result<_>>()?)
    } else if let Some(keyword) = cursor.eat_any(&["case", "casez", "casex"]) {
        let wild: &[u8] = match keyword {
            "casez" => b"z",
            "casex" => b"xz",
            _ => b"",
        };
        Statement::Case(cursor.parenthesized()?, wild, arms(tokens, node, |tokens, body| Ok(statement(tokens, body)))?)
    } else if cursor.eat("for") {
        Statement::For(loop_header(&mut cursor)?, inner()?)
    } else if cursor.eat("repeat") {
        Statement::Repeat(cursor.parenthesized()?, inner()?)
    } else if cursor.is("#") {
        Statement::Delayed(cursor.delay()?, inner()?)
    } else {
        assignment(cursor)?
    })
}

/// sv-parser takes `q = 1;` at the start of a block for a declaration, and gives it no node.
fn block_statements(mut cursor: Cursor, node: &Node) -> Result<Vec<Statement>> {
    cursor.label()?;
    let mut statements = Vec::new();
    while cursor.position < node.children.first().map_or(cursor.end, |first| first.tokens.start) && !cursor.is("end") {
        let (start, first) = (cursor.clone(), cursor.peek());
        cursor.skip_item();
        let range = start.position..cursor.position;
        let stores = cursor.tokens[range.clone()].iter().any(effects::stores);
        let refused = |error| Statement::Refused(effects::refusal(refusal(error, first), cursor.tokens, range));
        statements.push(if stores { Err(unsupported(first)) } else { assignment(start) }.unwrap_or_else(refused));
    }
    statements.extend(node.children.iter().map(|child| statement(cursor.tokens, child)));
    Ok(statements)
}

fn assignment(mut cursor: Cursor) -> Result<Statement> {
    let target = cursor.primary()?;
    let blocking = cursor.eat_any(&["=", "<="]).ok_or_else(|| cursor.expected("`=`"))? == "=";
    let (delay, value) = (cursor.delay()?, cursor.expression()?);
    cursor.expect(";")?;
    Ok(Statement::Assign { assign: Assign { target, value, delay }, blocking })
}
