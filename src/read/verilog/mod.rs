//! Reads Verilog and SystemVerilog into module definitions.
//!
//! `lexer`, `preprocess` and `macros` turn text into tokens. This file cuts them into modules,
//! which `module` or `udp` parses when they are first used.
//!
//! Plain items are read straight from the tokens with a `cursor`, by `item`, `declaration`,
//! `specify` and `expression`. This is the fast lane. For any other item, `syntax` asks sv-parser
//! for the structure, which `structure` and `statement` then follow. `effects` deals with code that
//! is valid but not supported. `file_list` reads the command files that list Verilog files.
//! `outline` says where the parts of each module stand in its text, for a tool that edits it, and
//! `identifier` escapes the names that such a tool writes.

mod cursor;
mod declaration;
mod effects;
mod expression;
mod file_list;
mod identifier;
mod item;
mod lexer;
mod macros;
mod module;
pub mod outline;
mod preprocess;
mod specify;
mod statement;
mod structure;
mod syntax;
mod udp;

pub use expression::constant;
pub use file_list::{FileList, PathsStart};
pub use identifier::{identifier, is_keyword};
pub use syntax::Lane;

use crate::base::{Diagnostic, Name, Result, Set, Sources, Text};
use crate::read::hdl::{Definition, FileRole, Item};
use cursor::Cursor;
use lexer::{Class, Token};
use preprocess::{Preprocessor, Stream};
use std::path::PathBuf;
use std::rc::Rc;

/// One compilation: macros, directives and outer declarations carry over from file to file.
pub struct Reader {
    preprocessor: Preprocessor,
    parser: Rc<syntax::Parser>,
    outer: Vec<OuterItem>,
}

/// The tokens of a type, a parameter or a function that is declared outside any module.
struct OuterItem {
    stream: Rc<Stream>,
    range: std::ops::Range<usize>,
}

impl Reader {
    /// Each of `defines` is `NAME` or `NAME=TEXT`.
    pub fn new(
        sources: &mut Sources,
        include: &[PathBuf],
        defines: &[String],
        lane: Lane,
    ) -> Result<Self> {
        let parser = Rc::new(syntax::Parser::new(lane));
        let mut reader = Self {
            preprocessor: Preprocessor::new(include),
            parser,
            outer: Vec::new(),
        };
        let lines: String = defines
            .iter()
            .map(|define| format!("`define {}\n", define.replacen('=', " ", 1)))
            .collect();
        let text = sources.add("<defines>", lines);
        reader.read(sources, &text, FileRole::Netlist)?;
        Ok(reader)
    }

    /// A new compilation, which need not parse again the shapes of items that this one has seen.
    #[cfg(any(fuzzing, debug_assertions))]
    pub fn afresh(&self) -> Self {
        Self {
            preprocessor: Preprocessor::new(&[]),
            parser: self.parser.clone(),
            outer: Vec::new(),
        }
    }

    /// Whether a file has used or tested the macro.
    pub fn has_asked_for(&self, name: &str) -> bool {
        self.preprocessor.has_asked_for(name)
    }

    pub fn has_included_from(&self, folder: &std::path::Path) -> bool {
        self.preprocessor.has_included_from(folder)
    }

    /// The modules and UDPs of one file.
    pub fn read(
        &mut self,
        sources: &mut Sources,
        text: &Text,
        role: FileRole,
    ) -> Result<Vec<Definition>> {
        let stream = Rc::new(self.preprocessor.run(sources, text, role)?);
        let mut cursor = Cursor::new(&stream.tokens, 0..stream.tokens.len());
        let mut definitions = Vec::new();
        let (mut outer, mut is_in_package) = (None, false);
        while !cursor.at_end() {
            let start = cursor.position;
            if cursor.is_any(&["module", "macromodule", "primitive"]) {
                let outer = outer
                    .get_or_insert_with(|| Rc::new(self.outer_items()))
                    .clone();
                definitions.push(self.define(&stream, &mut cursor, outer, role)?);
            } else if cursor.is_any(&["package", "import"]) {
                is_in_package |= cursor.advance().is("package");
                cursor.skip_item();
            } else if cursor.eat("endpackage") {
                is_in_package = false;
                cursor.label()?;
            } else if skip_other_unit(&mut cursor)? {
                // A design that uses it is refused where it does, as nothing has that name.
            } else if cursor.is_any(&["typedef", "parameter", "localparam", "function"]) {
                cursor.skip_item();
                self.outer.push(OuterItem {
                    stream: stream.clone(),
                    range: start..cursor.position,
                });
                outer = None;
            } else if is_in_package
                || cursor.is_any(&["task", "timeunit", "timeprecision"])
                    && role == FileRole::Library
            {
                cursor.skip_item();
            } else if !cursor.eat(";") {
                return Err(cursor
                    .expected("`module` or `primitive`")
                    .help("a netlist is Verilog, Yosys JSON or a rule file; in Verilog, put this inside a module"));
            }
        }
        Ok(definitions)
    }

    /// The declarations outside modules so far. One that cannot be read is dropped, so that it is
    /// an error, as an unknown name, only where it is used.
    fn outer_items(&self) -> Vec<Item> {
        let items = self
            .outer
            .iter()
            .flat_map(|item| module::items(&self.parser, &item.stream, item.range.clone()));
        items
            .flatten()
            .filter(|item| !matches!(item, Item::Refused(_)))
            .collect()
    }

    /// Moves past the module or UDP at the cursor, and notes what its tokens show without parsing
    /// it.
    fn define(
        &self,
        stream: &Rc<Stream>,
        cursor: &mut Cursor,
        outer: Rc<Vec<Item>>,
        role: FileRole,
    ) -> Result<Definition> {
        let start = cursor.position;
        let is_udp = cursor.is("primitive");
        let closer = if is_udp { "endprimitive" } else { "endmodule" };
        cursor.advance();
        let Token {
            text: name, span, ..
        } = cursor.name_token()?.clone();
        let portless = cursor.is(";") || cursor.is("(") && cursor.ahead(1).is(")");
        let body = &stream.tokens[cursor.position..];
        let ends = |token: &Token| {
            token.class == Class::Keyword
                && matches!(
                    &*token.text,
                    "module" | "primitive" | "endmodule" | "endprimitive"
                )
        };
        let Some(length) = body
            .iter()
            .position(ends)
            .filter(|&length| body[length].is(closer))
        else {
            return Err(Diagnostic::new("syntax", format!("`{name}` never ends"))
                .at(span)
                .help(format!("add `{closer}`")));
        };
        let range = start..cursor.position + length;
        cursor.position = range.end + 1;
        cursor.label()?;
        let stream = stream.clone();
        let parser = self.parser.clone();
        Ok(Definition {
            name,
            variant: None,
            span,
            is_module: !is_udp,
            has_gates: body[..length]
                .iter()
                .filter(|token| item::is_primitive(token))
                .nth(1)
                .is_some(),
            library: role == FileRole::Library,
            has_ports: !portless,
            testbench: portless && body[..length].iter().any(|token| token.is("initial")),
            top: false,
            uses: instantiated(&body[..length]),
            parsed: Default::default(),
            parse: Box::new(move || {
                if let Some((_, error)) = stream
                    .put_off
                    .iter()
                    .find(|(position, _)| (range.start..=range.end).contains(position))
                {
                    return Err(error.clone());
                }
                if is_udp {
                    udp::parse(Cursor::new(&stream.tokens, range.clone()))
                } else {
                    module::parse(&parser, &stream, range.clone(), outer.clone())
                }
            }),
        })
    }
}

/// Moves past an interface, a class or the like, and says whether there was one.
fn skip_other_unit(cursor: &mut Cursor) -> Result<bool> {
    const UNITS: [&str; 8] = [
        "class",
        "interface",
        "program",
        "checker",
        "config",
        "covergroup",
        "property",
        "sequence",
    ];
    let is_prefix = |word: &str| cursor.peek().is_word(word) && cursor.ahead(1).is_word("class");
    let first = cursor.ahead(usize::from(is_prefix("virtual") || is_prefix("interface")));
    let Some(unit) = UNITS.into_iter().find(|unit| first.is_word(unit)) else {
        return Ok(false);
    };
    let closer = format!("end{}", unit.trim_start_matches("cover"));
    while !cursor.advance().is_word(&closer) {
        if cursor.at_end() {
            return Err(Diagnostic::new("syntax", format!("this {unit} never ends"))
                .at(first.span)
                .help(format!("add `{closer}`")));
        }
    }
    cursor.label().map(|_| true)
}

/// The names that a module may instantiate: those that stand where only a cell or a type can.
fn instantiated(tokens: &[Token]) -> Vec<Name> {
    let mut seen = Set::default();
    // A colon comes before the name of a block, but also after the label of a generate `case`.
    let follows_label = |colon: usize| {
        let label = tokens[..colon].last();
        label.is_some_and(|label| {
            !["begin", "end", "fork", "join"]
                .iter()
                .any(|word| label.is(word))
        })
    };
    let is_use = |&(place, window): &(usize, &[Token])| {
        let (before, word, after) = (&window[0], &window[1], &window[2]);
        let goes_on_as_instance =
            after.class == Class::Name || after.is("#") || after.is("(") && before.is(";");
        word.class == Class::Name
            && goes_on_as_instance
            && (!before.is(":") || follows_label(place))
    };
    tokens
        .windows(3)
        .enumerate()
        .filter(is_use)
        .map(|(_, window)| &window[1].text)
        .filter(|&name| seen.insert(name))
        .cloned()
        .collect()
}
