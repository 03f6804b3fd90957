//! Compiler directives: includes, macros, conditionals and `timescale.

use super::lexer::{Class, Lexer, Token, Words};
use crate::base::{Diagnostic, Map, Name, Result, Set, Sources, Span, Text, Unit, limits};
use crate::hdl::{Directives, Timescale};
use std::path::{Path, PathBuf};

/// A preprocessed file. Its last token is of the class `End`.
#[derive(Default)]
pub struct Stream {
    pub tokens: Vec<Token>,
    /// Comments and attributes that matter, each with the index of the token after it.
    pub notes: Vec<(usize, Token)>,
    /// The directives at each `module` keyword, by its index.
    pub directives: Map<usize, Directives>,
}

impl Stream {
    /// The notes that stand before the token at `first`, or later.
    pub fn notes_from(&self, first: usize) -> impl Iterator<Item = &(usize, Token)> {
        self.notes[self
            .notes
            .partition_point(|(position, _)| *position < first)..]
            .iter()
    }
}

struct Macro {
    /// Each with its default. `None` if the macro takes no parentheses.
    parameters: Option<Vec<(Name, Vec<Token>)>>,
    body: Vec<Token>,
}

enum Input {
    File(Lexer),
    Expansion(std::vec::IntoIter<Token>),
}

/// An open `ifdef.
struct Condition {
    span: Span,
    active: bool,
    /// Whether no later branch can be taken.
    settled: bool,
}

#[derive(Default)]
pub struct Preprocessor {
    include: Vec<PathBuf>,
    words: Words,
    macros: Map<Name, Macro>,
    /// The macros that have been used or tested.
    asked_for: Set<Name>,
    directives: Directives,
    inputs: Vec<Input>,
    conditions: Vec<Condition>,
    included: Map<PathBuf, Text>,
    includes: usize,
    tokens_read: usize,
}

fn malformed(directive: &Token, form: &str) -> Diagnostic {
    let message = format!("cannot read this `{} directive", directive.text);
    Diagnostic::new("syntax", message)
        .at(directive.span)
        .help(format!("write it as {form}"))
}

impl Preprocessor {
    pub fn new(include: &[PathBuf]) -> Self {
        Self {
            include: include.to_vec(),
            ..Self::default()
        }
    }

    pub fn has_asked_for(&self, name: &str) -> bool {
        self.asked_for.contains(name)
    }

    /// Whether an included file lies in `folder`, also if it was found another way.
    pub fn has_included_from(&self, folder: &Path) -> bool {
        let whole = |path: &Path| Path::new(".").join(path).canonicalize();
        whole(folder).is_ok_and(|folder| {
            self.included
                .keys()
                .flat_map(|path| whole(path))
                .any(|path| path.starts_with(&folder))
        })
    }

    pub fn run(&mut self, sources: &mut Sources, text: &Text) -> Result<Stream> {
        let mut stream = Stream::default();
        self.inputs = vec![Input::File(Lexer::new(text.clone()))];
        self.tokens_read = 0;
        while let Some(token) = self.next()? {
            let active = self
                .conditions
                .last()
                .is_none_or(|condition| condition.active);
            match token.class {
                Class::Directive if self.conditional(&token)? => {}
                Class::Directive if active => self.directive(sources, &token)?,
                Class::Directive if *token.text == *"define" => _ = self.line()?,
                _ if !active => {}
                Class::Note => stream.notes.push((stream.tokens.len(), token)),
                // Packages share one name space, so `p::name` is `name`.
                Class::Symbol if *token.text == *"::" => {
                    _ = stream.tokens.pop_if(|last| last.class == Class::Name)
                }
                _ => {
                    if token.is("module") || token.is("macromodule") {
                        stream
                            .directives
                            .insert(stream.tokens.len(), self.directives);
                    }
                    stream.tokens.push(token);
                }
            }
        }
        if let Some(open) = self.conditions.pop() {
            return Err(Diagnostic::new("syntax", "this conditional never ends")
                .at(open.span)
                .help("add `endif"));
        }
        let end = text.trim_end().len();
        stream.tokens.push(Token {
            class: Class::End,
            text: "".into(),
            span: text.span(end..end),
        });
        Ok(stream)
    }

    fn next(&mut self) -> Result<Option<Token>> {
        while let Some(input) = self.inputs.last_mut() {
            let token = match input {
                Input::File(lexer) => lexer.next(&mut self.words)?,
                Input::Expansion(tokens) => tokens.next(),
            };
            if let Some(token) = token {
                self.tokens_read += 1;
                limits::TOKENS
                    .check(self.tokens_read)
                    .map_err(|error| error.at(token.span))?;
                return Ok(Some(token));
            }
            self.inputs.pop();
        }
        Ok(None)
    }

    fn line(&mut self) -> Result<Vec<Token>> {
        match self.inputs.last_mut() {
            Some(Input::File(lexer)) => lexer.line(&mut self.words),
            Some(Input::Expansion(tokens)) => Ok(tokens.collect()),
            None => Ok(Vec::new()),
        }
    }

    /// The next token after expanding macros, as a directive's operand.
    fn operand(&mut self, directive: &Token, form: &str) -> Result<Token> {
        loop {
            match self.next()?.ok_or_else(|| malformed(directive, form))? {
                token if token.class == Class::Directive => self.expand(&token)?,
                token => return Ok(token),
            }
        }
    }

    /// Follows `token` if it is part of a conditional.
    fn conditional(&mut self, token: &Token) -> Result<bool> {
        let stray = || {
            Diagnostic::new("syntax", format!("`{} has no `ifdef", token.text))
                .at(token.span)
                .help("remove it, or add the `ifdef")
        };
        let holds = match &*token.text {
            "ifdef" | "ifndef" | "elsif" => {
                let name = self
                    .next()?
                    .ok_or_else(|| malformed(token, "`ifdef NAME"))?;
                self.asked_for.insert(name.text.clone());
                self.macros.contains_key(&name.text) != (*token.text == *"ifndef")
            }
            "else" => true,
            "endif" => return self.conditions.pop().map(|_| true).ok_or_else(stray),
            _ => return Ok(false),
        };
        if token.text.starts_with("if") {
            let settled = self.conditions.last().is_some_and(|outer| !outer.active);
            self.conditions.push(Condition {
                span: token.span,
                active: false,
                settled,
            });
        }
        let condition = self.conditions.last_mut().ok_or_else(stray)?;
        condition.active = holds && !condition.settled;
        condition.settled |= holds;
        Ok(true)
    }

    fn directive(&mut self, sources: &mut Sources, token: &Token) -> Result<()> {
        match &*token.text {
            "define" => self.define(token)?,
            "undef" => _ = self.next()?.map(|name| self.macros.remove(&name.text)),
            "undefineall" => self.macros.clear(),
            "include" => self.include(sources, token)?,
            "timescale" => self.directives.timescale = Some(self.timescale(token)?),
            "celldefine" | "endcelldefine" => self.directives.cell = *token.text == *"celldefine",
            "default_nettype" => {
                self.directives.no_implicit_nets = self
                    .operand(token, "`default_nettype none")?
                    .is_word("none")
            }
            "resetall" => self.directives = Directives::default(),
            "begin_keywords"
            | "default_decay_time"
            | "default_trireg_strength"
            | "line"
            | "pragma" => _ = self.line()?,
            "end_keywords"
            | "delay_mode_path"
            | "delay_mode_distributed"
            | "nounconnected_drive"
            | "suppress_faults"
            | "nosuppress_faults"
            | "enable_portfaults"
            | "disable_portfaults"
            | "protect"
            | "endprotect"
            | "accelerate"
            | "noaccelerate"
            | "expand_vectornets"
            | "noexpand_vectornets"
            | "autoexpand_vectornets" => {}
            "delay_mode_zero" | "delay_mode_unit" | "unconnected_drive" | "protected" => {
                let error =
                    Diagnostic::new("unsupported", format!("`{} is not supported", token.text))
                        .at(token.span);
                return Err(error.help(
                    "remove it, and write out the delays, values or cells that it stands for",
                ));
            }
            _ => self.expand(token)?,
        }
        Ok(())
    }

    fn timescale(&mut self, token: &Token) -> Result<Timescale> {
        const FORM: &str = "`timescale 1ns/1ps, with a precision no coarser than the unit";
        let parts = [(); 5].map(|()| {
            self.operand(token, FORM)
                .map_or(Name::default(), |part| part.text)
        });
        let unit = |number: &str, unit: &str| Unit::parse(&format!("{number}{unit}")).ok();
        match (
            unit(&parts[0], &parts[1]),
            &*parts[2],
            unit(&parts[3], &parts[4]),
        ) {
            (Some(unit), "/", Some(precision)) if precision.0 <= unit.0 => {
                Ok(Timescale { unit, precision })
            }
            _ => Err(malformed(token, FORM)),
        }
    }

    fn define(&mut self, token: &Token) -> Result<()> {
        const FORM: &str = "`define NAME text, or `define NAME(a, b) text";
        let mut line = self.line()?.into_iter().peekable();
        let name = line.next().ok_or_else(|| malformed(token, FORM))?;
        let mut parameters = None;
        if line
            .next_if(|open| open.is("(") && name.span.touches(open.span))
            .is_some()
        {
            let parts = arguments(|| Ok(line.next()))?.ok_or_else(|| malformed(token, FORM))?;
            let parameter = |part: Vec<Token>| {
                Some((
                    part.first()?.text.clone(),
                    part.into_iter().skip(2).collect(),
                ))
            };
            parameters = Some(parts.into_iter().filter_map(parameter).collect());
        }
        self.macros.insert(
            name.text,
            Macro {
                parameters,
                body: line.collect(),
            },
        );
        Ok(())
    }

    fn include(&mut self, sources: &mut Sources, token: &Token) -> Result<()> {
        const FORM: &str = "`include \"file.v\"";
        let quoted = Some(self.operand(token, FORM)?)
            .filter(|name| name.class == Class::String)
            .ok_or_else(|| malformed(token, FORM))?;
        let name = quoted.text.trim_matches('"');
        let beside = sources
            .path(token.span)
            .parent()
            .unwrap_or(Path::new(""))
            .to_path_buf();
        let folders = [beside]
            .into_iter()
            .chain(self.include.iter().cloned())
            .chain([sources.root.clone(), PathBuf::new()]);
        let Some(path) = folders
            .map(|folder| folder.join(name))
            .find(|path| path.is_file())
        else {
            let error = Diagnostic::new(
                "unreadable-file",
                format!("cannot find the included file `{name}`"),
            );
            return Err(error
                .at(quoted.span)
                .help("name its folder with -I, or under `include` in the setup file"));
        };
        self.includes += 1;
        let depth = self
            .inputs
            .iter()
            .filter(|input| matches!(input, Input::File(_)))
            .count();
        limits::INCLUDE_DEPTH
            .check(depth)
            .and(limits::INCLUDES.check(self.includes))
            .map_err(|error| error.at(quoted.span))?;
        let text = match self.included.get(&path) {
            Some(text) => text.clone(),
            None => sources.load(&path).map_err(|error| error.at(quoted.span))?,
        };
        self.included.insert(path, text.clone());
        self.inputs.push(Input::File(Lexer::new(text)));
        Ok(())
    }

    fn expand(&mut self, call: &Token) -> Result<()> {
        self.asked_for.insert(call.text.clone());
        let wrong_arguments =
            || malformed(call, "the macro's name, then its arguments in parentheses");
        let Some(takes_arguments) = self
            .macros
            .get(&call.text)
            .map(|known| known.parameters.is_some())
        else {
            let error = Diagnostic::new(
                "undefined-macro",
                format!("the macro `{} is not defined", call.text),
            )
            .at(call.span);
            return Err(error.suggest(
                &call.text,
                self.macros.keys(),
                "define it with -D NAME=TEXT, or list the file that defines it first",
            ));
        };
        let mut given = Vec::new();
        if takes_arguments {
            self.next()?
                .filter(|open| open.is("("))
                .ok_or_else(wrong_arguments)?;
            given = arguments(|| self.next())?.ok_or_else(wrong_arguments)?;
        }
        let Macro { parameters, body } = &self.macros[&call.text];
        let parameters = parameters.as_deref().unwrap_or_default();
        if given.len() > parameters.len().max(1) {
            return Err(wrong_arguments());
        }
        let mut tokens: Vec<Token> = Vec::new();
        for token in body {
            match parameters.iter().position(|(name, _)| token.is_word(name)) {
                Some(i) => tokens.extend_from_slice(
                    given
                        .get(i)
                        .filter(|tokens| !tokens.is_empty())
                        .unwrap_or(&parameters[i].1),
                ),
                None => tokens.push(Token {
                    span: call.span,
                    ..token.clone()
                }),
            }
            limits::TOKENS
                .check(self.tokens_read + 2 * tokens.len())
                .map_err(|error| error.at(call.span))?;
        }
        let depth = self
            .inputs
            .iter()
            .filter(|input| matches!(input, Input::Expansion(_)))
            .count();
        limits::MACRO_DEPTH
            .check(depth + 1)
            .map_err(|error| error.at(call.span))?;
        self.inputs
            .push(Input::Expansion(paste(tokens)?.into_iter()));
        Ok(())
    }
}

/// After an opening parenthesis: the comma-separated parts up to the closing one, if there is one.
fn arguments(mut next: impl FnMut() -> Result<Option<Token>>) -> Result<Option<Vec<Vec<Token>>>> {
    let (mut parts, mut part, mut depth) = (Vec::new(), Vec::new(), 0);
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
fn paste(tokens: Vec<Token>) -> Result<Vec<Token>> {
    let (mut joined, mut tokens) = (Vec::<Token>::new(), tokens.into_iter());
    while let Some(token) = tokens.next() {
        match joined.last_mut().filter(|_| token.is("``")) {
            Some(left) => {
                left.text = format!(
                    "{}{}",
                    left.text,
                    tokens.next().map(|right| right.text).unwrap_or_default()
                )
                .into();
                limits::NAME_BYTES
                    .check(left.text.len())
                    .map_err(|error| error.at(left.span))?;
            }
            None => joined.push(token),
        }
    }
    Ok(joined)
}
