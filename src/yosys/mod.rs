//! Yosys's JSON netlists, and the functions of its internal cells.

mod json;
mod memory;

use crate::base::{Diagnostic, Map, Name, Result, Sources, Span, Text, limits};
use crate::hdl::{
    self, Assign, Body, Connection, Declaration, Declarator, Definition, Dimension, Direction,
    Expr, FileRole, Item, Kind, PortName, Type,
};
use json::{Attributes, Bit, Key, Value};
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::DfsPostOrder;

/// Verilog models of the internal cells that have a rule form.
pub const CELLS: &str = include_str!("cells.v");

/// The source of the Yosys plugin.
pub const PLUGIN: &str = include_str!("plugin.cc");

/// Cells that check or print, and drive nothing.
const OBSERVERS: [&str; 8] = [
    "$specrule",
    "$assert",
    "$assume",
    "$cover",
    "$check",
    "$print",
    "$live",
    "$fair",
];

pub fn read(text: &Text, sources: &mut Sources, role: FileRole) -> Result<Vec<Definition>> {
    let design: json::Design = serde_json::from_str(text).map_err(|error| {
        let message = error.to_string();
        let diagnostic = Diagnostic::new(
            "syntax",
            message.split(" at line ").next().unwrap_or_default(),
        );
        diagnostic
            .at(text.span_at(error.line(), error.column()))
            .help("give the whole output of Yosys's `write_json`")
    })?;
    let derived = design.modules.iter().filter_map(|(name, module)| {
        Some((name.text().into(), written_name(name.text(), module)?))
    });
    let mut reader = Reader {
        text,
        sources,
        nets: Map::default(),
        written: derived.collect(),
    };
    let definition = |(name, module): (&Key, &json::Module)| {
        let span = reader.span(name, &module.attributes);
        let body = reader.module(module).map(Body::Module);
        let (name, variant) = reader.names_of(name.text());
        Definition {
            name,
            variant,
            span,
            is_module: true,
            has_gates: !module.cells.is_empty(),
            library: role == FileRole::Library
                || json::is_set(&module.attributes, "blackbox")
                || json::is_set(&module.attributes, "whitebox"),
            has_ports: !module.ports.is_empty(),
            testbench: false,
            top: json::is_set(&module.attributes, "top"),
            uses: module
                .cells
                .values()
                .map(|cell| Name::from(cell.kind.as_str()))
                .collect(),
            parse: Box::new(|| Ok(Body::Module(hdl::Module::default()))),
            parsed: body.into(),
        }
    };
    Ok(design.modules.iter().map(definition).collect())
}

/// For a module that Yosys has derived with other parameters, the name that its author gave it.
fn written_name(name: &str, module: &json::Module) -> Option<Name> {
    let in_name = name
        .strip_prefix("$paramod")?
        .split('\\')
        .nth(1)
        .map(Name::from);
    module
        .attributes
        .get("hdlname")
        .map(Value::name)
        .or(in_name)
}

/// The cells, with each wide one before those that read it, so that they can be narrowed in turn.
fn drivers_first<'m>(module: &'m json::Module) -> Vec<(&'m Key<'m>, &'m json::Cell)> {
    let id = |bit: &Bit| {
        if let Bit::Net(id) = bit {
            Some(*id)
        } else {
            None
        }
    };
    let cells: Vec<_> = module.cells.iter().collect();
    let wide = cells
        .iter()
        .enumerate()
        .filter(|(_, cell)| cell.1.bits("Y").len() > limits::TABLE_INPUTS.most);
    let drivers: Map<u64, usize> = wide
        .flat_map(|(place, cell)| {
            cell.1
                .bits("Y")
                .iter()
                .filter_map(id)
                .map(move |net| (net, place))
        })
        .collect();
    let mut reads = DiGraphMap::<usize, ()>::new();
    for (place, cell) in cells.iter().enumerate() {
        reads.add_node(place);
        reads.extend(
            cell.1
                .connections
                .values()
                .flatten()
                .filter_map(|bit| Some((place, *drivers.get(&id(bit)?)?))),
        );
    }
    let (mut walk, mut order) = (DfsPostOrder::empty(&reads), Vec::new());
    for place in 0..cells.len() {
        walk.move_to(place);
        order.extend(std::iter::from_fn(|| walk.next(&reads)).map(|place| cells[place]));
    }
    order
}

struct Reader<'a> {
    text: &'a Text,
    sources: &'a mut Sources,
    /// The first name of each of the module's bits.
    nets: Map<u64, Expr>,
    /// The written name of each derived module.
    written: Map<Name, Name>,
}

impl Reader<'_> {
    /// A module's written name, and its own if that is another.
    fn names_of(&self, module: &str) -> (Name, Option<Name>) {
        self.written
            .get(module)
            .map_or((module.into(), None), |written| {
                (written.clone(), Some(module.into()))
            })
    }

    /// The user's own source line if `src` gives one, or else the place in the JSON.
    fn span(&mut self, key: &Key, attributes: &Attributes) -> Span {
        let places = if let Some(Value::Text(places)) = attributes.get("src") {
            places.as_str()
        } else {
            ""
        };
        let own = places
            .split('|')
            .filter(|place| !place.contains("techmap.v"))
            .find_map(|place| {
                let (file, position) = place.rsplit_once(':')?;
                Some((
                    file,
                    position
                        .split(['.', '-'])
                        .next()?
                        .parse()
                        .ok()
                        .filter(|&line| line > 0)?,
                ))
            });
        match own {
            Some((file, line)) => self.sources.cite(file, line),
            None => self
                .text
                .span_of(key.text())
                .unwrap_or(self.text.span(0..0)),
        }
    }

    fn module(&mut self, module: &json::Module) -> Result<hdl::Module> {
        self.nets.clear();
        let mut result = hdl::Module::default();
        let no_attributes = Attributes::default();
        for (name, port) in &module.ports {
            let span = self.span(
                name,
                module
                    .netnames
                    .get(name)
                    .map_or(&no_attributes, |net| &net.attributes),
            );
            let direction = match port.direction.as_str() {
                "input" => Direction::Input,
                "output" => Direction::Output,
                _ => Direction::Inout,
            };
            result.ports.push(PortName {
                name: name.text().into(),
                span,
            });
            self.declare(name.text(), port, Some(direction), span, &mut result.items)?;
        }
        for (name, net) in &module.netnames {
            let span = self.span(name, &net.attributes);
            if !module.ports.contains_key(name) {
                self.declare(name.text(), net, None, span, &mut result.items)?;
            }
            if let Some(value) = net.attributes.get("init") {
                result.items.push(Item::Start {
                    target: Expr::new(span, Kind::Name(name.text().into())),
                    value: value.expr(span),
                });
            }
        }
        let flattened = module
            .cells
            .iter()
            .filter(|(_, cell)| cell.kind == "$scopeinfo");
        let scopes: Map<&str, Name> = flattened
            .filter_map(|(name, cell)| Some((name.text(), cell.attributes.get("module")?.name())))
            .collect();
        for (name, cell) in drivers_first(module)
            .into_iter()
            .filter(|(_, cell)| cell.kind != "$scopeinfo")
        {
            let span = self.span(name, &cell.attributes);
            let within = name
                .text()
                .rsplit_once('.')
                .and_then(|(scope, _)| scopes.get(scope))
                .cloned();
            let item = match cell.kind.as_str() {
                kind if OBSERVERS.contains(&kind) => Item::Skipped(span),
                "$specify2" | "$specify3" => self.path(cell, span),
                "$meminit" | "$meminit_v2" => continue,
                _ => self.instance(
                    name.text(),
                    memory::as_table(module, cell).as_ref().unwrap_or(cell),
                    within,
                    span,
                ),
            };
            result.items.push(item);
        }
        Ok(result)
    }

    fn declare(
        &mut self,
        name: &str,
        net: &json::Net,
        direction: Option<Direction>,
        span: Span,
        items: &mut Vec<Item>,
    ) -> Result<()> {
        limits::WIDTH
            .check(net.bits.len())
            .map_err(|error| error.at(span))?;
        let name = Name::from(name);
        let width = net.bits.len() as i64;
        let offset = i64::from(net.offset);
        let int = |value| Expr::new(span, Kind::Int(value));
        let index = |place: i64| {
            offset
                + if net.upto != 0 {
                    width - 1 - place
                } else {
                    place
                }
        };
        let dimensions: Vec<_> = (width > 1 || offset != 0)
            .then(|| Dimension {
                left: int(index(width - 1)),
                right: int(index(0)),
            })
            .into_iter()
            .collect();
        let whole = Expr::new(span, Kind::Name(name.clone()));
        let bit = |place| {
            if dimensions.is_empty() {
                whole.clone()
            } else {
                Expr::new(
                    span,
                    Kind::Index(Box::new([whole.clone(), int(index(place))])),
                )
            }
        };
        let bits: Vec<Expr> = (0..width).map(bit).collect();
        let names = vec![Declarator {
            name,
            span,
            dimensions: Vec::new(),
            value: None,
        }];
        items.push(Item::Declare(Declaration {
            direction,
            ty: Type {
                dimensions,
                ..Type::default()
            },
            names,
            ..Declaration::default()
        }));
        for (target, &bit) in bits.into_iter().zip(&net.bits) {
            match bit {
                Bit::Net(id) if !self.nets.contains_key(&id) => _ = self.nets.insert(id, target),
                _ => items.push(Item::Assign(Assign {
                    target,
                    value: self.bit(bit, span),
                    delay: Vec::new(),
                })),
            }
        }
        Ok(())
    }

    /// A bit that has no name is an implicit net.
    fn bit(&self, bit: Bit, span: Span) -> Expr {
        match bit {
            Bit::Net(id) => self.nets.get(&id).map_or_else(
                || Expr::new(span, Kind::Name(format!("${id}").into())),
                |net| Expr {
                    span,
                    ..net.clone()
                },
            ),
            Bit::Const(digit) => Expr::digits(span, vec![digit]),
        }
    }

    fn wires(&self, bits: &[Bit], span: Span) -> Option<Expr> {
        match bits {
            [] => None,
            [bit] => Some(self.bit(*bit, span)),
            _ => Some(Expr::new(
                span,
                Kind::Concat(bits.iter().rev().map(|&bit| self.bit(bit, span)).collect()),
            )),
        }
    }

    /// A path delay, which `read_verilog -specify` makes a cell.
    fn path(&self, cell: &json::Cell, span: Span) -> Item {
        let time =
            |edge: &str, corner: &str| match cell.parameters.get(&format!("T_{edge}_{corner}")) {
                Some(value) => value.expr(span),
                None => Expr::new(span, Kind::Int(0)),
            };
        let delay = |edge: &str| {
            Expr::new(
                span,
                Kind::Corners(Box::new(
                    ["MIN", "TYP", "MAX"].map(|corner| time(edge, corner)),
                )),
            )
        };
        let is_set = |key: &str| json::is_set(&cell.parameters, key);
        Item::Path(hdl::Path {
            condition: Some(
                self.wires(cell.bits("EN"), span)
                    .unwrap_or(Expr::new(span, Kind::Int(1))),
            ),
            from: Vec::from_iter(self.wires(cell.bits("SRC"), span)),
            edge: is_set("EDGE_EN").then(|| is_set("EDGE_POL")),
            to: Vec::from_iter(self.wires(cell.bits("DST"), span)),
            full: is_set("FULL"),
            delay: vec![delay("RISE"), delay("FALL")],
        })
    }

    fn instance(&self, name: &str, cell: &json::Cell, within: Option<Name>, span: Span) -> Item {
        // Without a definition Yosys numbers what was given by position: `$1`, `$2`.
        let position = |key: &str| key.strip_prefix('$')?.parse::<usize>().ok();
        let connection = |key: &str, value| {
            (
                position(key),
                Connection {
                    name: position(key).map_or(Some(key.into()), |_| None),
                    span,
                    value,
                },
            )
        };
        let in_order = |mut list: Vec<(Option<usize>, Connection)>| {
            list.sort_by_key(|entry| entry.0);
            list.into_iter().map(|entry| entry.1).collect()
        };
        // Yosys leaves undefined what is never chosen, such as the default of a full `case`, or a
        // closed latch's input. The other choice may stand in for it.
        let pin = |(key, bits): (&String, &Vec<Bit>)| {
            let other = match (cell.kind.as_str(), key.as_str()) {
                ("$pmux", "A" | "B") => &[][..],
                ("$mux" | "$_MUX_", "A") => cell.bits("B"),
                ("$mux" | "$_MUX_", "B") => cell.bits("A"),
                _ => return connection(key, self.wires(bits, span)),
            };
            let is_defined = |bit: &Bit| !matches!(bit, Bit::Const(b'x'));
            let defined = |(place, bit)| {
                [Some(bit), other.get(place)]
                    .into_iter()
                    .flatten()
                    .copied()
                    .find(is_defined)
                    .unwrap_or(Bit::Const(b'0'))
            };
            connection(
                key,
                self.wires(
                    &bits.iter().enumerate().map(defined).collect::<Vec<_>>(),
                    span,
                ),
            )
        };
        let (kind, variant) = self.names_of(&cell.kind);
        Item::Instance(hdl::Instance {
            cell: kind,
            variant,
            primitive: false,
            name: name.into(),
            span,
            array: None,
            parameters: in_order(
                cell.parameters
                    .iter()
                    .map(|(key, value)| connection(key, Some(value.expr(span))))
                    .collect(),
            ),
            connections: in_order(cell.connections.iter().map(pin).collect()),
            wildcard: false,
            instant: false,
            within,
        })
    }
}
