//! Turns sv-parser's structure into statements and functions.

use super::cursor::Cursor;
use super::declaration::{DIRECTIONS, VARIABLES};
use super::effects;
use super::lexer::{Class, Token};
use super::structure::{arms, loop_header, refusal, unsupported};
use super::syntax::{Node, Part};
use crate::base::Result;
use crate::hdl::{
    Assign, Declaration, Declarator, Direction, Expr, Function, IfArm, Item, Kind, Statement,
    Wildcards,
};

pub fn function(mut cursor: Cursor, node: &Node) -> Result<Function> {
    cursor.eat("automatic");
    let ty = cursor.data_type()?;
    let (name, span) = cursor.name()?;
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

pub fn statement(tokens: &[Token], node: &Node) -> Statement {
    let cursor = Cursor::new(tokens, node.tokens.clone());
    let first = cursor.peek();
    let refused = |error| {
        Statement::Refused(effects::refusal(
            refusal(error, first),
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
    while cursor.position
        < children
            .first()
            .map_or(cursor.end, |first| first.tokens.start)
        && !cursor.is_any(&["end", "endfunction"])
    {
        cursor.eat("automatic");
        let keywords = [&VARIABLES[..], &DIRECTIONS, &["parameter", "localparam"]].concat();
        if cursor.is_any(&keywords) || cursor.at_named_type() {
            cursor.plain_item(locals).transpose()?;
            continue;
        }
        let (start, first) = (cursor.clone(), cursor.peek());
        cursor.skip_item();
        let range = start.position..cursor.position;
        let stores = cursor.tokens[range.clone()].iter().any(effects::stores);
        let refused = |error| {
            Statement::Refused(effects::refusal(
                refusal(error, first),
                cursor.tokens,
                range,
            ))
        };
        statements.push(
            if stores {
                Err(unsupported(first))
            } else {
                assignment(start)
            }
            .unwrap_or_else(refused),
        );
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
pub fn update(cursor: &mut Cursor) -> Result<Assign> {
    let step = |cursor: &mut Cursor| match cursor.is("-") && cursor.ahead(1).is("-") {
        true => (cursor.eat("-") && cursor.eat("-")).then_some("-"),
        false => cursor.eat("++").then_some("+"),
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
