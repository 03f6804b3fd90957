//! Turns sv-parser's structure into statements and functions.

use super::cursor::Cursor;
use super::declaration::{DIRECTIONS, VARIABLES};
use super::effects;
use super::effects::{as_unsupported, unsupported};
use super::lexer::{Class, Token};
use super::syntax::{Node, Part};
use crate::base::Result;
use crate::read::hdl::{
    Assign, CaseArm, Declaration, Declarator, Direction, Expr, Function, IfArm, Item, Kind, Loop,
    Statement, Wildcards,
};

/// Reads a function, from after its keyword.
pub fn function(mut cursor: Cursor, node: &Node) -> Result<Function> {
    cursor.eat("automatic");
    let ty = cursor.data_type()?;
    let Token {
        text: name, span, ..
    } = cursor.name_token()?.clone();
    let result = Declarator {
        name: name.clone(),
        span,
        dimensions: Vec::new(),
        value: None,
    };
    let mut locals = vec![Item::Declare(Declaration {
        ty,
        names: vec![result],
        ..Declaration::default()
    })];
    if cursor.eat("(") && !cursor.eat(")") {
        let as_input = |argument: Declaration| Declaration {
            direction: argument.direction.or(Some(Direction::Input)),
            ..argument
        };
        locals.extend(
            cursor
                .port_declarations()?
                .into_iter()
                .map(as_input)
                .map(Item::Declare),
        );
        cursor.expect(")")?;
    }
    cursor.expect(";")?;
    let children: Vec<&Node> = node
        .children
        .iter()
        .filter(|child| child.part == Part::Statement)
        .collect();
    let body = Statement::Block(block_statements(cursor, &children, &mut locals)?);
    Ok(Function {
        name,
        span,
        locals,
        body,
    })
}

/// Reads the statement at `node`. What is not supported becomes a [`Statement::Refused`].
pub fn statement(tokens: &[Token], node: &Node) -> Statement {
    let cursor = Cursor::new(tokens, node.tokens.clone());
    let first = cursor.peek();
    let refused = |error| {
        Statement::Refused(effects::refusal(
            as_unsupported(error, first),
            tokens,
            node.tokens.clone(),
        ))
    };
    try_statement(cursor, node).unwrap_or_else(refused)
}

fn try_statement(mut cursor: Cursor, node: &Node) -> Result<Statement> {
    let tokens = cursor.tokens;
    if cursor.is_name() && cursor.ahead(1).class == Class::Keyword {
        cursor.advance(); // `unique` or `priority`
    }
    let first = cursor.peek();
    let inner = || {
        node.children
            .first()
            .map(|child| Box::new(statement(tokens, child)))
            .ok_or_else(|| unsupported(first))
    };
    if node.children.is_empty()
        && !cursor.is("begin")
        && tokens[node.tokens.clone()].iter().any(effects::stores)
    {
        return Err(unsupported(first));
    }
    Ok(if first.class == Class::System || first.is_word("assert") {
        Statement::Skipped(first.span)
    } else if cursor.eat(";") || cursor.eat("begin") {
        cursor.label()?;
        let mut locals = Vec::new();
        let block = Statement::Block(block_statements(
            cursor,
            &Vec::from_iter(&node.children),
            &mut locals,
        )?);
        if locals.is_empty() {
            block
        } else {
            Statement::Scope(locals, Box::new(block))
        }
    } else if cursor.is("if") {
        let arm = |child: &Node| {
            cursor.eat("else");
            let condition = (cursor.position < child.tokens.start && cursor.eat("if"))
                .then(|| cursor.parenthesized());
            cursor.position = child.tokens.end;
            Ok(IfArm {
                condition: condition.transpose()?,
                body: statement(tokens, child),
            })
        };
        Statement::If(node.children.iter().map(arm).collect::<Result<_>>()?)
    } else if let Some(keyword) = cursor.eat_any(&["case", "casez", "casex"]) {
        let wildcards = match keyword {
            "casez" => Wildcards::Z,
            "casex" => Wildcards::XAndZ,
            _ => Wildcards::None,
        };
        Statement::Case {
            subject: cursor.parenthesized()?,
            wildcards,
            arms: arms(tokens, node, |tokens, body| Ok(statement(tokens, body)))?,
        }
    } else if cursor.eat("for") {
        Statement::For(loop_header(&mut cursor)?, inner()?)
    } else if cursor.eat("repeat") {
        Statement::Repeat(cursor.parenthesized()?, inner()?)
    } else if cursor.eat("while") {
        Statement::While(cursor.parenthesized()?, inner()?)
    } else if first.is_word("return") {
        cursor.advance();
        Statement::Return(cursor.expression()?)
    } else if cursor.is("#") {
        Statement::Delayed(cursor.delay()?, inner()?)
    } else {
        assignment(cursor)?
    })
}

/// The statements of a block, whose declarations go to `locals`. sv-parser takes `q = 1;` at the
/// start of a block for a declaration, and gives it no node.
fn block_statements(
    mut cursor: Cursor,
    children: &[&Node],
    locals: &mut Vec<Item>,
) -> Result<Vec<Statement>> {
    let mut statements = Vec::new();
    let end = children
        .first()
        .map_or(cursor.end, |first| first.tokens.start);
    while cursor.position < end && !cursor.is_any(&["end", "endfunction"]) {
        cursor.eat("automatic");
        let keywords = [&VARIABLES[..], &DIRECTIONS, &["parameter", "localparam"]].concat();
        if cursor.is_any(&keywords) || cursor.at_named_type() {
            cursor.plain_item(locals).transpose()?;
            continue;
        }
        let start = cursor.clone();
        let first = cursor.peek();
        cursor.skip_item();
        let range = start.position..cursor.position;
        let stores = cursor.tokens[range.clone()].iter().any(effects::stores);
        let refused = |error| {
            Statement::Refused(effects::refusal(
                as_unsupported(error, first),
                cursor.tokens,
                range,
            ))
        };
        let read = if stores {
            Err(unsupported(first))
        } else {
            assignment(start)
        };
        statements.push(read.unwrap_or_else(refused));
    }
    statements.extend(children.iter().map(|child| statement(cursor.tokens, child)));
    Ok(statements)
}

fn assignment(mut cursor: Cursor) -> Result<Statement> {
    let mut ahead = cursor.clone();
    let statement = match ahead.primary() {
        Ok(target) if ahead.eat("<=") => {
            cursor = ahead;
            Statement::Assign {
                assign: Assign {
                    target,
                    delay: cursor.delay()?,
                    value: cursor.expression()?,
                },
                blocking: false,
            }
        }
        _ => Statement::Assign {
            assign: update(&mut cursor)?,
            blocking: true,
        },
    };
    cursor.expect(";").map(|()| statement)
}

/// A blocking assignment, also in the forms `i++`, `--i` and `i += 2`.
fn update(cursor: &mut Cursor) -> Result<Assign> {
    // The operator of a `++` or a `--`, of which the second is two tokens.
    let step = |cursor: &mut Cursor| {
        if cursor.is("-") && cursor.ahead(1).is("-") {
            cursor.position += 2;
            Some("-")
        } else {
            cursor.eat("++").then_some("+")
        }
    };
    let before = step(cursor);
    let target = cursor.primary()?;
    let combined = |operator, by| {
        Expr::new(
            target.span,
            Kind::Binary(operator, Box::new([target.clone(), by])),
        )
    };
    if let Some(operator) = before.or_else(|| step(cursor)) {
        return Ok(Assign {
            value: combined(operator, Expr::new(target.span, Kind::Int(1))),
            target,
            delay: Vec::new(),
        });
    }
    let operator = cursor.eat_any(&[
        "+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>", "<<<", ">>>",
    ]);
    cursor.expect("=")?;
    let delay = cursor.delay()?;
    let value = cursor.expression()?;
    let value = match operator {
        Some(operator) => combined(operator, value),
        None => value,
    };
    Ok(Assign {
        target,
        value,
        delay,
    })
}

/// The arms of a `case`, with the default last.
pub fn arms<T>(
    tokens: &[Token],
    node: &Node,
    body: impl Fn(&[Token], &Node) -> Result<T>,
) -> Result<Vec<CaseArm<T>>> {
    let arm = |arm: &Node| {
        let mut cursor = Cursor::new(tokens, arm.tokens.clone());
        let inner = arm
            .children
            .first()
            .ok_or_else(|| unsupported(cursor.peek()))?;
        let labels = if cursor.is("default") {
            Vec::new()
        } else {
            cursor.list(Cursor::expression)?
        };
        Ok(CaseArm {
            labels,
            body: body(tokens, inner)?,
        })
    };
    let mut arms = node.children.iter().map(arm).collect::<Result<Vec<_>>>()?;
    arms.sort_by_key(|arm| arm.labels.is_empty());
    Ok(arms)
}

/// Reads the parentheses after `for`.
pub fn loop_header(cursor: &mut Cursor) -> Result<Box<Loop>> {
    cursor.expect("(")?;
    cursor.eat("genvar");
    let ty = (!cursor.ahead(1).is("="))
        .then(|| cursor.data_type())
        .transpose()?;
    let variable = cursor.name()?;
    cursor.expect("=")?;
    let first = cursor.expression()?;
    cursor.expect(";")?;
    let condition = cursor.expression()?;
    cursor.expect(";")?;
    let Assign {
        target,
        value: next,
        ..
    } = update(cursor)?;
    if !matches!(&target.kind, Kind::Name(name) if *name == variable) {
        return Err(cursor.expected("the loop's variable"));
    }
    cursor.expect(")")?;
    Ok(Box::new(Loop {
        variable,
        ty,
        first,
        condition,
        next,
    }))
}
