//! pypr's rule files, with their channel attributes.

use super::{FileNet, FilePort, FileStart, RuleFile};
use crate::base::peg::Pieces;
use crate::base::rules::Guard;
use crate::base::{Diagnostic, Result, Span, Text, Unit, limits};
use crate::read::hdl::{Direction, Edge, Hint};
use pest::iterators::Pair;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/pypr.pest"]
struct Grammar;

const GATES: [&str; 10] = [
    "rule",
    "cgate",
    "wire",
    "inv",
    "and_gate",
    "nand_gate",
    "or_gate",
    "nor_gate",
    "xor_gate",
    "xnor_gate",
];

/// Reads a file statement by statement.
struct Reader<'t> {
    pieces: Pieces<'t>,
    file: RuleFile,
    unit: Unit,
}

pub fn read(text: &Text, unit: Unit) -> Result<RuleFile> {
    let pieces = Pieces::new(
        text,
        "give one flat `prs`, whose statements are like `y := cgate(a, b) delay(1 ns);`",
    )?;
    let mut reader = Reader {
        pieces,
        file: RuleFile::default(),
        unit,
    };
    reader.file.name = Some(
        reader
            .pieces
            .next::<Grammar, _>(Rule::start)?
            .as_str()
            .into(),
    );
    let mut direction = None;
    loop {
        let piece = reader.pieces.next::<Grammar, _>(Rule::declaration)?;
        let span = reader.pieces.span(&piece);
        match piece.as_str() {
            "begin" => break,
            "inputs" => direction = Some(Direction::Input),
            "outputs" => direction = Some(Direction::Output),
            "locals" => direction = None,
            _ => reader
                .declare(piece, direction, span)
                .map_err(|error| error.at(span))?,
        }
    }
    loop {
        let piece = reader.pieces.next::<Grammar, _>(Rule::statement)?;
        let span = reader.pieces.span(&piece);
        if piece.as_rule() == Rule::finish {
            reader.file.skipped.extend(
                piece
                    .into_inner()
                    .any(|part| part.as_rule() == Rule::constraints)
                    .then_some(span),
            );
            return Ok(reader.file);
        }
        reader.gate(piece, span).map_err(|error| error.at(span))?;
    }
}

fn child<'t>(pair: &Pair<'t, Rule>, rule: Rule) -> Option<Pair<'t, Rule>> {
    pair.clone()
        .into_inner()
        .find(|part| part.as_rule() == rule)
}

impl Reader<'_> {
    /// Adds a port for each rail of a declared signal. A local signal has no `direction`, and needs
    /// nothing.
    fn declare(
        &mut self,
        signal: Pair<Rule>,
        direction: Option<Direction>,
        span: Span,
    ) -> Result<()> {
        let Some(direction) = direction else {
            return Ok(());
        };
        let text = |rule| child(&signal, rule).map(|part| part.as_str());
        let attribute = |key: &str| {
            let all = child(&signal, Rule::attributes)?.into_inner().map(|pair| {
                pair.into_inner()
                    .map(|part| part.as_str())
                    .collect::<Vec<_>>()
            });
            all.into_iter()
                .find(|pair| pair[0] == key)
                .map(|pair| pair[1].trim_matches('"').to_string())
        };
        let hint = match attribute("role").as_deref() {
            Some("reset") => Some(Hint::Reset),
            Some("data" | "req") => attribute("channel").map(Hint::Data),
            Some("ack") => attribute("channel").map(Hint::Ack),
            _ => None,
        };
        let width = text(Rule::number).map(|width| width.parse().unwrap_or(usize::MAX));
        limits::WIDTH
            .check(width.unwrap_or(1))
            .and(limits::INSTANCES.check(self.file.nets.len()))?;
        for bit in 0..width.unwrap_or(1) {
            for rail in if text(Rule::kind) == Some("DRBit") {
                &[".F", ".T"][..]
            } else {
                &[""]
            } {
                let index = width.map_or(String::new(), |_| format!("({bit})"));
                let net = self.file.net(
                    &format!("{}{index}{rail}", text(Rule::name).unwrap_or_default()),
                    span,
                );
                self.file.ports.push(FilePort {
                    net,
                    direction,
                    hint: hint.clone(),
                });
            }
        }
        Ok(())
    }

    /// Reads a statement such as `y := cgate(a, b)` into a rule for each edge.
    fn gate(&mut self, gate: Pair<Rule>, span: Span) -> Result<()> {
        let text = |rule| child(&gate, rule).map_or("", |part| part.as_str());
        let net = self.file.net(text(Rule::net), span);
        let kind = text(Rule::name);
        let arguments: Vec<Guard> = gate
            .clone()
            .into_inner()
            .filter(|part| part.as_rule() == Rule::or)
            .map(|part| self.guard(part))
            .collect();
        let combinational = |up: Guard| [!up.clone(), up];
        let mut guards = match (kind, &arguments[..]) {
            ("rule", [up, down]) => [down.clone(), up.clone()],
            ("cgate", _) => [
                Guard::all(arguments.iter().map(|input| !input.clone())),
                Guard::all(arguments),
            ],
            ("rule" | "wire" | "inv", [input]) => {
                combinational(input.clone().equals(kind != "inv"))
            }
            ("and_gate" | "nand_gate", _) => {
                combinational(Guard::all(arguments).equals(kind == "and_gate"))
            }
            ("or_gate" | "nor_gate", _) => {
                combinational(Guard::any(arguments).equals(kind == "or_gate"))
            }
            ("xor_gate" | "xnor_gate", _) => {
                combinational(Guard::parity(arguments).equals(kind == "xor_gate"))
            }
            _ => {
                let error = Diagnostic::new(
                    "unknown-cell",
                    format!(
                        "`{kind}` with {} is not known",
                        crate::base::count(arguments.len(), "input")
                    ),
                );
                return Err(error.suggest(
                    kind,
                    GATES.iter().filter(|known| **known != kind),
                    "write it as `rule(up, down)`",
                ));
            }
        };
        if let Some(init) = child(&gate, Rule::init) {
            let value = child(&init, Rule::constant)
                .is_some_and(|value| self.guard(value) == Guard::Const(true));
            match child(&init, Rule::or).map(|condition| self.guard(condition)) {
                Some(reset) => {
                    let forced = |edge: bool| guards[Edge::to(edge)].clone();
                    guards = [false, true].map(|edge| {
                        if edge == value {
                            Guard::any([forced(edge), reset.clone()])
                        } else {
                            Guard::all([forced(edge), !reset.clone()])
                        }
                    });
                }
                None => self.file.starts.push(FileStart { net, value }),
            }
        }
        let times = child(&gate, Rule::delay)
            .into_iter()
            .flat_map(Pair::into_inner)
            .map(|time| self.unit.time(time.as_str()));
        let times = times.collect::<Result<Vec<_>>>()?;
        if let ("wire", [], Guard::Is(other, true)) = (kind, &times[..], &guards[Edge::Rise]) {
            self.file.aliases.push([net, FileNet::from(*other)]);
            return Ok(());
        }
        for ((value, guard), delay) in [false, true]
            .into_iter()
            .zip(guards)
            .zip([times.last(), times.first()])
        {
            limits::GUARD_SIZE.check(guard.literals().len())?;
            self.file.rules.push(super::Rule {
                net,
                value,
                guard,
                delay: delay.copied(),
                weak: false,
                span,
            });
        }
        Ok(())
    }

    fn guard(&mut self, pair: Pair<Rule>) -> Guard {
        let rule = pair.as_rule();
        let text = pair.as_str();
        let span = self.pieces.span(&pair);
        let (negations, operands): (Vec<_>, Vec<_>) = pair
            .into_inner()
            .partition(|part| part.as_rule() == Rule::not);
        let operands: Vec<Guard> = operands
            .into_iter()
            .map(|operand| self.guard(operand))
            .collect();
        match rule {
            Rule::constant => Guard::Const(text.starts_with(['1', 't', 'T'])),
            Rule::net => Guard::var(self.file.net(text, span).into()),
            Rule::or => Guard::any(operands),
            Rule::xor => Guard::parity(operands),
            _ => Guard::all(operands).equals(negations.len() % 2 == 0),
        }
    }
}
