//! The only module that knows sv-parser. It checks an item and gives its structure.
//!
//! sv-parser is slow, recursive and strict about keywords, so it is shown an item's shape: every
//! name is `n`, and so is every expression that has been read already. Each shape is parsed once.

use super::cursor::{Cursor, block_nesting, nesting};
use super::lexer::{Class, Token};
use crate::base::{Diagnostic, Map, Result, limits};
use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::Range;
use sv_parser::{NodeEvent, RefNode};

/// What a [`Node`] is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Item,
    /// The body of a generate loop or branch.
    Block,
    /// A label and its body, in a `case`.
    Arm,
    Statement,
}

/// A construct that sv-parser has found: the tokens that it covers, and the constructs inside.
#[derive(Clone)]
pub struct Node {
    pub part: Part,
    pub tokens: Range<usize>,
    pub children: Vec<Node>,
}

/// The nodes of a shape, whose ranges count words and not yet tokens. The error is the word at
/// which sv-parser gave up.
type Parsed = std::result::Result<Vec<Node>, usize>;

/// Which items sv-parser is shown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lane {
    /// Plain items are read straight from the tokens, and sv-parser sees only the others.
    Fast,
    /// sv-parser sees every item. Tests compare this with the fast lane.
    Slow,
}

/// Asks sv-parser for the structure of items, and remembers its answers.
pub struct Parser {
    pub lane: Lane,
    shapes: RefCell<Map<String, Parsed>>,
}

/// An item's text for sv-parser.
struct Shape {
    text: String,
    /// A last entry marks the end.
    words: Vec<Word>,
}

/// Ties a word of a shape to the tokens that it stands for.
struct Word {
    /// Where it starts in the shape's text.
    offset: usize,
    first_token: usize,
}

impl Parser {
    pub fn new(lane: Lane) -> Self {
        Self {
            lane,
            shapes: RefCell::default(),
        }
    }

    /// The structure of the item in `range`, or its syntax error.
    pub fn parse(&self, tokens: &[Token], range: Range<usize>) -> Result<Vec<Node>> {
        let shape = Shape::new(tokens, range.clone())
            .map_err(|error| error.at(tokens[range.start].span))?;
        let mut shapes = self.shapes.borrow_mut();
        match shapes
            .entry(shape.text.clone())
            .or_insert_with(|| shape.parse())
        {
            Ok(nodes) => Ok(shape.over_tokens(nodes)),
            Err(word) => {
                let token = &tokens[shape.words[*word].first_token];
                let error =
                    Diagnostic::new("syntax", format!("did not expect `{}` here", token.text))
                        .at(token.span);
                Err(error.help("look for a missing `;`, `)` or `end` just before this"))
            }
        }
    }
}

impl Shape {
    fn new(tokens: &[Token], range: Range<usize>) -> Result<Self> {
        let mut shape = Self {
            text: "module m (n) ;".into(),
            words: Vec::new(),
        };
        let mut cursor = Cursor::new(tokens, range.clone());
        let mut expression_next = false;
        // sv-parser recurses for each open bracket or block, and along a run of words with no `;`
        // or `,`.
        let mut depth = 0;
        let mut run = 0;
        while !cursor.at_end() {
            let start = cursor.position;
            let mut ahead = cursor.clone();
            let token = cursor.advance();
            let qualifies = (token.is_word("unique") || token.is_word("priority"))
                && cursor.is_any(&["if", "case", "casez", "casex"]);
            let reserved = qualifies
                || ["struct", "packed", "enum", "assert", "property", "return"]
                    .iter()
                    .any(|word| token.is_word(word));
            // Of the names of types, only these may have a sign.
            let reserved =
                reserved || token.class == Class::Name && cursor.is_any(&["signed", "unsigned"]);
            let word = match token.class {
                _ if expression_next && ahead.expression().is_ok() => {
                    cursor = ahead;
                    "n"
                }
                // A time such as `5ns` is two tokens, and one word.
                Class::Number if cursor.is_name() && token.span.touches(cursor.peek().span) => {
                    cursor.name().map(|_| "1")?
                }
                Class::Name if !reserved => "n",
                // sv-parser's preprocessor repeats the space after a string, which would shift
                // every offset.
                Class::String => "1",
                _ => &token.text,
            };
            let after_keyword = start > range.start
                && ["if", "case", "casez", "casex"]
                    .iter()
                    .any(|k| tokens[start - 1].is(k));
            expression_next = word == "=" || word == "<=" || word == "(" && after_keyword;
            if word != "n" {
                depth += nesting(token) + block_nesting(token);
            }
            run = if word == ";" || word == "," {
                0
            } else {
                run + 1
            };
            limits::NESTING.check(depth.max(run / 2).max(0) as usize)?;
            // Symbols that touch may be one operator to sv-parser, as `+=` and `@(*)` are.
            let joined = start > range.start
                && token.class == Class::Symbol
                && tokens[start - 1].span.touches(token.span);
            shape.text += if joined && word != "n" { "" } else { " " };
            shape.words.push(Word {
                offset: shape.text.len(),
                first_token: start,
            });
            shape.text += word;
        }
        limits::ITEM_TOKENS.check(shape.words.len())?;
        shape.words.push(Word {
            offset: shape.text.len() + 1,
            first_token: range.end,
        });
        shape.text += " endmodule";
        Ok(shape)
    }

    /// The word that holds the text at `offset`.
    fn word_at(&self, offset: usize) -> usize {
        self.words
            .partition_point(|word| word.offset <= offset)
            .saturating_sub(1)
    }

    fn parse(&self) -> Parsed {
        let defines: sv_parser::Defines = HashMap::new();
        let include: [&str; 0] = [];
        let ignore_include = true;
        let allow_incomplete = false;
        let tree = match sv_parser::parse_sv_str(
            &self.text,
            "",
            &defines,
            &include,
            ignore_include,
            allow_incomplete,
        ) {
            Ok((tree, _)) => tree,
            Err(sv_parser::Error::Parse(Some((_, offset)))) => return Err(self.word_at(offset)),
            Err(_) => return Err(0),
        };
        let open = |part| Node {
            part,
            tokens: 0..0,
            children: Vec::new(),
        };
        let mut stack = vec![open(Part::Block)];
        let mut in_space = false;
        for event in tree.into_iter().event() {
            match event {
                NodeEvent::Enter(RefNode::WhiteSpace(_)) => in_space = true,
                NodeEvent::Leave(RefNode::WhiteSpace(_)) => in_space = false,
                NodeEvent::Enter(RefNode::Locate(locate)) if !in_space => {
                    let first = self.word_at(locate.offset);
                    let last = self.word_at(locate.offset + locate.len - 1);
                    for node in &mut stack {
                        if node.tokens.is_empty() {
                            node.tokens.start = first;
                        }
                        node.tokens.end = last + 1;
                    }
                }
                NodeEvent::Enter(node) => stack.extend(part(&node).map(open)),
                NodeEvent::Leave(node) if part(&node).is_some() => {
                    let Some(mut node) = stack.pop() else {
                        continue;
                    };
                    // The grammar wraps one construct in several nodes.
                    if let Some(inner) = node
                        .children
                        .pop_if(|inner| inner.part == node.part && inner.tokens == node.tokens)
                    {
                        node = inner;
                    }
                    if let Some(parent) = stack.last_mut() {
                        parent.children.push(node);
                    }
                }
                NodeEvent::Leave(_) => {}
            }
        }
        Ok(stack.swap_remove(0).children)
    }

    /// `nodes`, with their ranges of words turned into ranges of tokens.
    fn over_tokens(&self, nodes: &[Node]) -> Vec<Node> {
        let over = |node: &Node| {
            let token = |word: usize| self.words[word.min(self.words.len() - 1)].first_token;
            let tokens = token(node.tokens.start)..token(node.tokens.end);
            Node {
                part: node.part,
                tokens,
                children: self.over_tokens(&node.children),
            }
        };
        nodes.iter().map(over).collect()
    }
}

fn part(node: &RefNode) -> Option<Part> {
    match node {
        RefNode::ModuleItem(_) | RefNode::NonPortModuleItem(_) | RefNode::GenerateItem(_) => {
            Some(Part::Item)
        }
        RefNode::GenerateBlock(_) => Some(Part::Block),
        RefNode::CaseItem(_) | RefNode::CaseGenerateItem(_) => Some(Part::Arm),
        RefNode::Statement(_) | RefNode::StatementOrNull(_) => Some(Part::Statement),
        _ => None,
    }
}
