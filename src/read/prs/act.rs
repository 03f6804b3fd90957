//! ACT's flat production rules.

use super::{FileNet, FilePort, FileStart, RuleFile};
use crate::base::peg::Pieces;
use crate::base::rules::Guard;
use crate::base::{Diagnostic, Femtos, Map, Result, Span, Text, Unit, count, limits, some_of};
use crate::read::hdl::Direction;
use pest::iterators::Pair;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/act.pest"]
struct Grammar;

/// A net's name as it is written in a rule file. `*/` is escaped, so that the name can stand in a
/// comment.
pub fn quote(name: &str) -> String {
    format!(
        "\"{}\"",
        name.replace('\\', "\\\\")
            .replace('"', "\\\"")
            .replace("*/", "*\\/")
    )
}

fn unquote(text: &str) -> String {
    text.strip_prefix('"')
        .and_then(|text| text.strip_suffix('"'))
        .map_or(text.into(), crate::base::unescape)
}

/// A line that tells qdiscope what the format cannot say, and that other tools take for a comment.
/// Empty if there are no `values`.
pub fn note<'v>(word: &str, values: impl IntoIterator<Item = &'v str>) -> String {
    let values: Vec<String> = values.into_iter().map(quote).collect();
    if values.is_empty() {
        String::new()
    } else {
        format!("/* qdiscope: {word} {} */\n", values.join(" "))
    }
}

/// The delay that prsim gives to a rule without `after`, and to a weak one.
const DEFAULT_DELAY: &str = "10";
const DEFAULT_WEAK_DELAY: &str = "20";

/// A net on which prsim lets a glitch pass, and the statement that marks it so.
struct Unstable {
    net: FileNet,
    span: Span,
}

/// Reads a file statement by statement.
struct Reader<'t> {
    pieces: Pieces<'t>,
    file: RuleFile,
    unit: Unit,
    /// The rules that have no `after`.
    untimed: Vec<Span>,
    /// Whether any rule has one.
    is_timed: bool,

    unstable: Vec<Unstable>,
}

/// Delays are in `unit`, unless a note says otherwise.
pub fn read(text: &Text, unit: Unit) -> Result<RuleFile> {
    let pieces = Pieces::new(text, r#"a rule is written as: after 5 "a" & ~"b" -> "c"+"#)?;
    let mut reader = Reader {
        pieces,
        file: RuleFile::default(),
        unit,
        untimed: Vec::new(),
        is_timed: false,
        unstable: Vec::new(),
    };
    loop {
        let statement = reader.pieces.next::<Grammar, _>(Rule::statement)?;
        let span = reader.pieces.span(&statement);
        match statement.as_rule() {
            Rule::EOI => return Ok(reader.finish()),
            Rule::production_rule => reader.rule(statement, span),
            _ => reader.other(statement, span),
        }
        .map_err(|error| error.at(span))?;
    }
}

impl Reader<'_> {
    fn net(&mut self, name: &Pair<Rule>) -> FileNet {
        self.file
            .net(&unquote(name.as_str()), self.pieces.span(name))
    }

    /// Reads a statement that is not a rule: an alias, a directive or a note.
    fn other(&mut self, statement: Pair<Rule>, span: Span) -> Result<()> {
        let rule = statement.as_rule();
        let (names, words): (Vec<_>, Vec<_>) = statement
            .into_inner()
            .partition(|part| part.as_rule() == Rule::name);
        match (rule, words.first().map_or("", Pair::as_str), &names[..]) {
            (Rule::alias, _, [a, b]) => {
                let pair = [self.net(a), self.net(b)];
                self.file.aliases.push(pair);
            }
            (Rule::directive, word @ ("mk_exclhi" | "mk_excllo"), _) => {
                limits::PINS.check(names.len())?;
                let nets = names.iter().map(|name| self.net(name)).collect();
                self.file.mutexes.push(super::Arbiter {
                    nets,
                    granted: word == "mk_exclhi",
                });
            }
            (Rule::directive, "hazard", _) => {
                let nets: Vec<_> = names
                    .iter()
                    .map(|name| Unstable {
                        net: self.net(name),
                        span,
                    })
                    .collect();
                self.unstable.extend(nets);
            }
            (Rule::directive, ..) => self.file.skipped.push(span),
            (_, "top", [name]) => self.file.name = Some(unquote(name.as_str()).into()),
            (_, "time_unit", [unit]) => self.unit = Unit::parse(&unquote(unit.as_str()))?,
            (_, word, _) => {
                for name in &names {
                    let net = self.net(name);
                    let port = |direction| FilePort {
                        net,
                        direction,
                        hint: None,
                    };
                    match word {
                        "input" => self.file.ports.push(port(Direction::Input)),
                        "output" => self.file.ports.push(port(Direction::Output)),
                        "high" | "low" => self.file.starts.push(FileStart {
                            net,
                            value: word == "high",
                        }),
                        "hidden" => self.file.hidden.push(net),
                        _ => {
                            return Err(Diagnostic::new(
                                "syntax",
                                format!("unknown note `{word}`"),
                            )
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
        let [modifiers @ .., guard, arrow, target, sign] = &parts[..] else {
            return Ok(());
        };
        let [weak, unstable] =
            ["weak", "unstab"].map(|flag| modifiers.iter().any(|word| word.as_str() == flag));
        let number = modifiers
            .iter()
            .find(|modifier| modifier.as_rule() == Rule::number);
        let default = if weak {
            DEFAULT_WEAK_DELAY
        } else {
            DEFAULT_DELAY
        };
        let delay = Some(self.unit.time(number.map_or(default, Pair::as_str))?);
        self.is_timed |= number.is_some();
        self.untimed.extend(number.is_none().then_some(span));
        let guard = self.guard(guard.clone());
        let net = self.net(target);
        let value = sign.as_str() == "+";
        self.unstable
            .extend(unstable.then_some(Unstable { net, span }));
        limits::GUARD_SIZE.check(guard.literals().len())?;
        // `=>` also gives the other edge the complement of the guard, and `#>` the guard of
        // inverted inputs.
        let opposite = match arrow.as_str() {
            "=>" => Some(!guard.clone()),
            "#>" => Some(guard.substitute(&|variable| Guard::Is(variable, false))),
            _ => None,
        };
        self.file.rules.push(super::Rule {
            net,
            value,
            guard,
            delay,
            weak,
            span,
        });
        self.file.rules.extend(opposite.map(|guard| super::Rule {
            net,
            value: !value,
            guard,
            delay,
            weak,
            span,
        }));
        Ok(())
    }

    /// Settles the delays once all rules are read, and adds the warnings.
    fn finish(mut self) -> RuleFile {
        if !self.is_timed {
            // Such a file says nothing about time, so it runs on unit delays, as any netlist
            // without delays does.
            self.file
                .rules
                .iter_mut()
                .for_each(|rule| rule.delay = None);
        } else if let Some(&first) = self.untimed.first() {
            let unit = self.unit;
            let rules = count(self.untimed.len(), "rule");
            let message = format!(
                "{rules} without `after` took prsim's delay of {DEFAULT_DELAY}, or {DEFAULT_WEAK_DELAY} if weak, in {unit}"
            );
            let help = "write `after` before a rule, or override it under `delays`";
            self.file.warnings.push(
                Diagnostic::new("default-delay", message)
                    .at(first)
                    .help(help),
            );
        }
        if let Some(&Unstable { span: first, .. }) = self.unstable.first() {
            let nets = some_of(
                self.unstable
                    .iter()
                    .filter_map(|marked| Some(self.file.nets.get_index(marked.net.into())?.0)),
            );
            let message = format!(
                "these nets are marked as unstable, but `hazards` treats all nets alike: {nets}"
            );
            let help =
                "if they do glitch, pass --hazards filter, which drops the glitch as prsim does";
            self.file.warnings.push(
                Diagnostic::new("unstable-rule", message)
                    .at(first)
                    .help(help),
            );
        }
        self.share_delays();
        // The shortest delay that prsim can state is near enough to zero only beside gates ten
        // times as slow.
        let mut delays = self.file.rules.iter().filter_map(|rule| rule.delay);
        self.file.almost_zero = delays
            .all(|delay| delay == Femtos::ZERO || delay.steps_of(self.unit.0) >= 10)
            .then_some(self.unit.0);
        self.file
    }

    /// prsim keeps one delay for each edge of a net, which is that of the last rule. A pass gate is
    /// left out, as the driver beside it would lose its delay.
    fn share_delays(&mut self) {
        let mut last = Map::default();
        let mut first_changed = None;
        for rule in self
            .file
            .rules
            .iter_mut()
            .rev()
            .filter(|rule| rule.delay != Some(Femtos::ZERO))
        {
            let delay = *last
                .entry((rule.net, rule.value, rule.weak))
                .or_insert(rule.delay);
            if std::mem::replace(&mut rule.delay, delay) != delay {
                first_changed = Some(rule.span);
            }
        }
        if let Some(span) = first_changed {
            let message = "rules that pull a net the same way have different delays, and all took the last, as in prsim";
            self.file.warnings.push(
                Diagnostic::new("default-delay", message)
                    .at(span)
                    .help("give them one delay"),
            );
        }
    }

    fn guard(&mut self, pair: Pair<Rule>) -> Guard {
        let rule = pair.as_rule();
        if rule == Rule::name {
            return Guard::var(self.net(&pair).into());
        }
        let (negations, operands): (Vec<_>, Vec<_>) = pair
            .into_inner()
            .partition(|part| part.as_rule() == Rule::not);
        let operands = operands.into_iter().map(|operand| self.guard(operand));
        if rule == Rule::or {
            Guard::any(operands)
        } else {
            Guard::all(operands).equals(negations.len() % 2 == 0)
        }
    }
}
