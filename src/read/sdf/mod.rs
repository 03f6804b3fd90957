//! Reads the delays of an SDF file, at one corner.
//!
//! This file reads the entries, with `path` for the names in them and `condition` for a `COND`.
//! `opensta` mends the files of that tool. Entries are matched to a design in `netlist`.

mod condition;
mod opensta;
mod path;

pub use condition::Condition;
pub use path::Path;

use crate::base::peg::Pieces;
use crate::base::rules::PerEdge;
use crate::base::time::Corner;
use crate::base::{Diagnostic, Femtos, Result, Span, Text, Unit};
use crate::read::hdl::Edge;
use pest::iterators::Pair;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/sdf.pest"]
struct Grammar;

/// The delays of one file, and what there is to warn of in it.
pub struct File {
    pub span: Span,
    pub cells: Vec<Cell>,
    /// Whether any value is written as min:typ:max.
    pub has_corners: bool,
    /// The values that lack the chosen corner.
    pub other_corner: Vec<Span>,
    /// The arcs that OpenSTA wrote twice with different delays, of which the slower is kept.
    pub repeated: Vec<Span>,
}

/// A `CELL`: the delays of one instance, or of all instances of a type.
pub struct Cell {
    pub span: Span,
    pub cell_type: String,
    /// Its path, with dots between the parts. `None` for every instance of the type.
    pub instance: Option<String>,
    pub blocks: Vec<Block>,
}

/// An `ABSOLUTE` or an `INCREMENT`.
pub struct Block {
    pub mode: Mode,
    pub entries: Vec<Entry>,
}

/// Whether the entries of a block replace the delays so far, or add to them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Absolute,
    Increment,
}

/// One delay, such as an `IOPATH` or an `INTERCONNECT`.
pub struct Entry {
    pub span: Span,
    pub target: Target,
    pub when: When,
    /// `None` for `()`.
    pub delay: PerEdge<Option<Femtos>>,
}

/// The condition under which an entry counts.
#[derive(PartialEq, Eq)]
pub enum When {
    Always,
    /// `COND`.
    If(Box<Condition>),
    /// `CONDELSE`.
    Otherwise,
}

/// What an entry gives a delay to.
#[derive(PartialEq, Eq)]
pub enum Target {
    /// From one edge of a pin, or both, to an output.
    Arc {
        from: Path,
        edge: Option<Edge>,
        to: Path,
    },
    /// Every arc to an output, or to all outputs.
    Device(Option<Path>),
    /// The wire into a pin or port, from a given driver or from any.
    Wire { from: Option<Path>, to: Path },
    /// The wires into everything that reads a net.
    Net(Path),
}

/// Reads a file piece by piece, with the settings that its header has given so far.
struct Reader<'t> {
    pieces: Pieces<'t>,
    corner: Corner,
    divider: char,
    unit: Unit,
    by_opensta: bool,
    file: File,
}

pub fn read(text: &Text, corner: Corner) -> Result<File> {
    let pieces = Pieces::new(
        text,
        "check that the file is whole SDF 2.1 or 3.0; docs/inputs/delays.md lists what is read",
    )?;
    let file = File {
        span: text.span(0..0),
        cells: Vec::new(),
        has_corners: false,
        other_corner: Vec::new(),
        repeated: Vec::new(),
    };
    let mut reader = Reader {
        pieces,
        corner,
        divider: '.',
        unit: Unit::default(),
        by_opensta: false,
        file,
    };
    reader.next(Rule::start)?;
    while let Some(piece) = reader.inside(Rule::in_file)? {
        let span = reader.pieces.span(&piece);
        let mut parts = piece.clone().into_inner();
        match piece.as_rule() {
            Rule::divider => reader.divider = if parts.as_str() == "/" { '/' } else { '.' },
            Rule::timescale => {
                reader.unit = Unit::parse(&parts.concat()).map_err(|error| error.at(span))?
            }
            Rule::program => {
                reader.by_opensta = ["\"STA\"", "\"OpenSTA\""].contains(&parts.as_str())
            }
            Rule::cell => {
                let cell_type = parts
                    .next()
                    .map_or("", |name| name.as_str().trim_matches('"'));
                reader.cell(
                    cell_type,
                    parts
                        .filter(|part| part.as_rule() == Rule::instance)
                        .collect(),
                )?;
            }
            _ => {}
        }
    }
    reader.next(Rule::end)?;
    Ok(reader.file)
}

impl<'t> Reader<'t> {
    fn next(&mut self, rule: Rule) -> Result<Pair<'t, Rule>> {
        self.pieces.next::<Grammar, _>(rule)
    }

    /// The next piece of a level, or `None` at its closing parenthesis.
    fn inside(&mut self, level: Rule) -> Result<Option<Pair<'t, Rule>>> {
        Ok(Some(self.next(level)?).filter(|piece| piece.as_rule() != Rule::close))
    }

    /// Reads the rest of a `CELL`. SDF 2.1 may give its path as several `INSTANCE` entries.
    fn cell(&mut self, cell_type: &str, instances: Vec<Pair<Rule>>) -> Result<()> {
        let span = instances
            .first()
            .map_or(self.file.span, |first| self.pieces.span(first));
        let steps = instances.into_iter().flat_map(Pair::into_inner);
        let steps: Option<Vec<String>> = steps
            .map(|step| (step.as_rule() == Rule::path).then(|| self.path(&step).to_string()))
            .collect();
        let mut cell = Cell {
            span,
            cell_type: crate::base::unescape(cell_type),
            instance: steps.map(|steps| steps.join(".")),
            blocks: Vec::new(),
        };
        while let Some(piece) = self.inside(Rule::in_cell)? {
            match piece.as_rule() {
                Rule::delay => self.blocks(&mut cell.blocks)?,
                Rule::checks => while self.inside(Rule::in_other)?.is_some() {},
                _ => {
                    let error = Diagnostic::new(
                        "unsupported",
                        "SDF labels, which set specparams, are not supported",
                    );
                    return Err(error
                        .at(self.pieces.span(&piece))
                        .help("write the SDF with IOPATH entries"));
                }
            }
        }
        self.file.cells.push(cell);
        Ok(())
    }

    /// Reads the rest of a `DELAY`.
    fn blocks(&mut self, blocks: &mut Vec<Block>) -> Result<()> {
        while let Some(piece) = self.inside(Rule::in_delay)? {
            if piece.as_rule() != Rule::pulse_limit {
                let mut entries = Vec::new();
                while let Some(entry) = self.inside(Rule::in_block)? {
                    entries.extend(self.entry(entry)?);
                }
                if self.by_opensta && piece.as_rule() == Rule::absolute {
                    opensta::standardize(&mut entries, &mut self.file.repeated);
                }
                entries.shrink_to_fit();
                let mode = if piece.as_rule() == Rule::increment {
                    Mode::Increment
                } else {
                    Mode::Absolute
                };
                blocks.push(Block { mode, entries });
            }
        }
        Ok(())
    }

    fn path(&self, pair: &Pair<Rule>) -> Path {
        Path::parse(pair.as_str(), self.divider)
    }

    /// `None` for an arc that starts with an edge to or from high impedance, which no net has here.
    fn entry(&mut self, entry: Pair<Rule>) -> Result<Option<Entry>> {
        let rule = entry.as_rule();
        let span = self.pieces.span(&entry);
        let mut paths = Vec::new();
        let mut edge = None;
        let mut delay = [None; 2];
        let mut when = When::Always;
        for part in entry.into_inner() {
            match part.as_rule() {
                Rule::condition => when = When::If(Box::new(Condition::parse(part.as_str()))),
                Rule::otherwise => when = When::Otherwise,
                Rule::iopath => return Ok(self.entry(part)?.map(|entry| Entry { when, ..entry })),
                Rule::path => paths.push(self.path(&part)),
                Rule::edge if part.as_str().contains(['z', 'Z']) => return Ok(None),
                Rule::edge => edge = Some(Edge::to(part.as_str().starts_with(['p', 'P', '0']))),
                Rule::values => {
                    let each = part.clone().into_inner();
                    if let Some(extra) = each.filter(|value| value.as_rule() == Rule::value).nth(12)
                    {
                        let error = Diagnostic::new("syntax", "an entry has at most 12 values");
                        return Err(error
                            .at(self.pieces.span(&extra))
                            .help("give one for each transition"));
                    }
                    let mut values = part
                        .into_inner()
                        .filter(|value| value.as_rule() == Rule::value)
                        .map(|value| self.value(value));
                    let rise = values.next().transpose()?.flatten();
                    delay = [values.next().transpose()?.unwrap_or(rise), rise];
                }
                _ => {}
            }
        }
        let target = match (rule, paths.pop(), paths.pop()) {
            (Rule::iopath, Some(to), Some(from)) => Target::Arc { from, edge, to },
            (Rule::interconnect | Rule::port_delay, Some(to), from) => Target::Wire { from, to },
            (Rule::net_delay, Some(net), _) => Target::Net(net),
            (_, output, _) => Target::Device(output),
        };
        Ok(Some(Entry {
            span,
            target,
            when,
            delay,
        }))
    }

    /// The chosen corner of a triple, or else the nearest that is there: of two as near, the
    /// slower.
    fn value(&mut self, value: Pair<Rule>) -> Result<Option<Femtos>> {
        let span = self.pieces.span(&value);
        let mut triple = [None; 3];
        let mut colons = 0;
        for part in value.into_inner().flatten() {
            match part.as_rule() {
                Rule::colon => colons += 1,
                Rule::number => triple[colons] = Some(part.as_str()),
                _ => {}
            }
        }
        let Some(number) = self.corner.pick(triple) else {
            return Ok(None);
        };
        self.file.has_corners |= colons > 0;
        if colons > 0 && triple[self.corner as usize].is_none() {
            self.file.other_corner.push(span);
        }
        let femtos = self
            .unit
            .scale(number)
            .unwrap_or_else(|| Err(crate::base::limits::SECONDS.exceeded()));
        let (femtos, _is_exact) = femtos.map_err(|error| error.at(span))?;
        Ok(Some(femtos))
    }
}
