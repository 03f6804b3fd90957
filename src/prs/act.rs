//! ACT's flat production rules.

use super::RuleFile;
use crate::base::peg::Pieces;
use crate::base::{Diagnostic, Result, Span, Text, Unit, limits};
use crate::hdl::Direction;
use crate::rules::Guard;
use pest::iterators::Pair;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/act.pest"]
struct Grammar;

/// A net's name as it is written in a rule file. It cannot end a comment.
pub fn quote(name: &str) -> String {
    format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\"").replace("*/", "*\\/"))
}

fn unquote(text: &str) -> String {
    text.strip_prefix('"').and_then(|text| text.strip_suffix('"')).map_or(text.into(), crate::base::unescape)
}

/// A line that other tools take for a comment. Empty if there are no `values`.
pub fn note<'v>(word: &str, values: impl IntoIterator<Item = &'v str>) -> String {
    let values: Vec<String> = values.into_iter().map(quote).collect();
    if values.is_empty() { String::new() } else { format!("/* qdiscope: {word} {} */\n", values.join(" ")) }
}

struct Reader<'t> {
    pieces: Pieces<'t>,
    file: RuleFile,
    unit: Unit,
}

/// Delays are in `unit`, unless a note says otherwise.
pub fn read(text: &Text, unit: Unit) -> Result<RuleFile> {
    let pieces = Pieces::new(text, r#"a rule is written as: after 5 "a" & ~"b" -> "c"+"#)?;
    let mut reader = Reader { pieces, file: RuleFile::default(), unit };
    loop {
        let statement = reader.pieces.next::<Grammar, _>(Rule::statement)?;
        let span = reader.pieces.span(&statement);
        match statement.as_rule() {
            Rule::EOI => return Ok(reader.file),
            Rule::production_rule => reader.rule(statement, span),
            _ => reader.other(statement, span),
        }
        .map_err(|error| error.at(span))?;
    }
}

impl Reader<'_> {
    fn net(&mut self, name: &Pair<Rule>) -> usize {
        self.file.net(&unquote(name.as_str()), self.pieces.span(name))
    }

    fn other(&mut self, statement: Pair<Rule>, span: Span) -> Result<()> {
        let rule = statement.as_rule();
        let (names, words): (Vec<_>, Vec<_>) = statement.into_inner().partition(|part| part.as_rule() == Rule::name);
        match (rule, words.first().map_or("", Pair::as_str), &names[..]) {
            (Rule::alias, _, [a, b]) => {
                let pair = (self.net(a), self.net(b));
                self.file.aliases.push(pair);
            }
            (Rule::directive, word @ ("mk_exclhi" | "mk_excllo"), _) => {
                limits::PINS.check(names.len())?;
                let nets = names.iter().map(|name| self.net(name)).collect();
                self.file.mutexes.push(super::Arbiter { nets, granted: word == "mk_exclhi" });
            }
            (Rule::directive, ..) => self.file.skipped.push(span),
            (_, "top", [name]) => self.file.name = Some(unquote(name.as_str()).into()),
            (_, "time_unit", [unit]) => self.unit = Unit::parse(&unquote(unit.as_str()))?,
            (_, word, _) => {
                for name in &names {
                    let net = self.net(name);
                    match word {
                        "input" => self.file.ports.push((net, Direction::Input, None)),
                        "output" => self.file.ports.push((net, Direction::Output, None)),
                        "high" | "low" => self.file.starts.push((net, word == "high")),
                        "hidden" => self.file.hidden.push(net),
                        _ => {
                            return Err(Diagnostic::new("syntax", format!("unknown note `{word}`"))
                                .help("use top, time_unit, input, output, high, low or hidden"));
                        }
                    }
                }
            }
        }
        Ok(())
    }

    fn rule(&mut self, statement: Pair<Rule>, span: Span) -> Result<()> {
        let parts: Vec<_> = statement.into_inner().collect();
        let [modifiers @ .., guard, arrow, target, sign] = &parts[..] else { return Ok(()) };
        // A weak rule is a keeper, and holding is what a net does anyway.
        if modifiers.iter().any(|modifier| modifier.as_str() == "weak") {
            self.file.skipped.push(span);
            return Ok(());
        }
        let number = modifiers.iter().find(|modifier| modifier.as_rule() == Rule::number);
        let delay = number.map(|number| self.unit.time(number.as_str())).transpose()?;
        let (guard, net, value) = (self.guard(guard.clone()), self.net(target), sign.as_str() == "+");
        limits::GUARD_SIZE.check(guard.literals().len())?;
        let opposite = match arrow.as_str() {
            "=>" => Some(!guard.clone()),
            "#>" => Some(guard.substitute(&|variable| Guard::Is(variable, false))),
            _ => None,
        };
        self.file.rules.push(super::Rule { net, value, guard, delay, span });
        self.file.rules.extend(opposite.map(|guard| super::Rule { net, value: !value, guard, delay, span }));
        Ok(())
    }

    fn guard(&mut self, pair: Pair<Rule>) -> Guard {
        let rule = pair.as_rule();
        if rule == Rule::name {
            return Guard::var(self.net(&pair));
        }
        let (negations, operands): (Vec<_>, Vec<_>) = pair.into_inner().partition(|part| part.as_rule() == Rule::not);
        let operands = operands.into_iter().map(|operand| self.guard(operand));
        if rule == Rule::or { Guard::any(operands) } else { Guard::all(operands).equals(negations.len() % 2 == 0) }
    }
}
