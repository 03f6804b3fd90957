//! Translates a module of Yosys's JSON into declarations, assignments and instances.

use super::json::{self, Attributes, Bit, Key, NetNumber, Value};
use super::memory;
use crate::base::{Map, Name, Result, Sources, Span, Text, limits};
use crate::read::hdl::{
    self, Assign, Connection, Declaration, Declarator, Dimension, Direction, Edge, Expr, Item,
    Kind, PortName, Type,
};
use indexmap::IndexMap;
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::DfsPostOrder;
use std::borrow::Cow;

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

/// The names of a module, as [`hdl::Definition`] has them.
pub struct ModuleName {
    pub name: Name,
    pub variant: Option<Name>,
}

/// Translates the modules of one file.
pub struct Reader<'a> {
    text: &'a Text,
    sources: &'a mut Sources,
    /// The first name of each of the module's bits.
    nets: Map<NetNumber, Expr>,
    /// The written name of each derived module.
    written: Map<Name, Name>,
}

impl<'a> Reader<'a> {
    pub fn new(text: &'a Text, sources: &'a mut Sources, design: &json::Design) -> Self {
        let derived = design.modules.iter().filter_map(|(name, module)| {
            Some((name.text().into(), written_name(name.text(), module)?))
        });
        Self {
            text,
            sources,
            nets: Map::default(),
            written: derived.collect(),
        }
    }
    /// The names of the module that the JSON calls `module`.
    pub fn names_of(&self, module: &str) -> ModuleName {
        match self.written.get(module) {
            Some(written) => ModuleName {
                name: written.clone(),
                variant: Some(module.into()),
            },
            None => ModuleName {
                name: module.into(),
                variant: None,
            },
        }
    }

    /// The user's own source line if `src` gives one, or else the place in the JSON.
    pub fn span(&mut self, key: &Key, attributes: &Attributes) -> Span {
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
                let line = position.split(['.', '-']).next()?.parse().ok()?;
                (line > 0).then_some((file, line))
            });
        match own {
            Some((file, line)) => self.sources.cite(file, line),
            None => self
                .text
                .span_of(key.text())
                .unwrap_or(self.text.span(0..0)),
        }
    }

    pub fn module(&mut self, module: &json::Module) -> Result<hdl::Module> {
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
        // `flatten` leaves a `$scopeinfo` cell for each instance that it has dissolved.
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

    /// Declares a port or a net. A bit that has a name already is joined to it by an assignment.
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

    /// The expression for one bit. A bit that has no name becomes an implicit net.
    fn bit(&self, bit: Bit, span: Span) -> Expr {
        match bit {
            Bit::Net(id) => self.nets.get(&id).map_or_else(
                || Expr::new(span, Kind::Name(format!("${}", id.0).into())),
                |net| Expr {
                    span,
                    ..net.clone()
                },
            ),
            Bit::Const(digit) => Expr::digits(span, vec![digit]),
        }
    }

    /// The expression for what is on a pin. `None` if the pin is open.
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
            edge: is_set("EDGE_EN").then(|| Edge::to(is_set("EDGE_POL"))),
            to: Vec::from_iter(self.wires(cell.bits("DST"), span)),
            full: is_set("FULL"),
            delay: vec![delay("RISE"), delay("FALL")],
        })
    }

    fn instance(&self, name: &str, cell: &json::Cell, within: Option<Name>, span: Span) -> Item {
        let parameters = in_order(&cell.parameters, span, |_, value| Some(value.expr(span)));
        let connections = in_order(&cell.connections, span, |pin, bits| {
            self.wires(&with_defined_choices(cell, pin, bits), span)
        });
        let ModuleName {
            name: kind,
            variant,
        } = self.names_of(&cell.kind);
        Item::Instance(hdl::Instance {
            cell: kind,
            variant,
            primitive: false,
            name: name.into(),
            span,
            array: None,
            parameters,
            connections,
            wildcard: false,
            instant: false,
            within,
        })
    }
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
    let cells: Vec<_> = module.cells.iter().collect();
    let mut drivers: Map<NetNumber, usize> = Map::default();
    for (place, cell) in module.cells.values().enumerate() {
        let output = cell.bits("Y");
        if output.len() > limits::TABLE_INPUTS.most {
            drivers.extend(output.iter().filter_map(|bit| Some((bit.net()?, place))));
        }
    }
    let mut reads = DiGraphMap::<usize, ()>::new();
    for (place, cell) in module.cells.values().enumerate() {
        reads.add_node(place);
        let bits = cell.connections.values().flatten();
        reads.extend(bits.filter_map(|bit| Some((place, *drivers.get(&bit.net()?)?))));
    }
    let mut walk = DfsPostOrder::empty(&reads);
    let mut order = Vec::new();
    for place in 0..cells.len() {
        walk.move_to(place);
        order.extend(std::iter::from_fn(|| walk.next(&reads)).map(|place| cells[place]));
    }
    order
}

/// The connections for a cell's pins or parameters. Where Yosys had no definition of the cell, it
/// names what was given by position `$1`, `$2` and so on. Those go by position again.
fn in_order<T>(
    given: &IndexMap<String, T>,
    span: Span,
    expr: impl Fn(&str, &T) -> Option<Expr>,
) -> Vec<Connection> {
    let position = |key: &str| key.strip_prefix('$')?.parse::<usize>().ok();
    let mut given: Vec<(&String, &T)> = given.iter().collect();
    given.sort_by_key(|(key, _)| position(key));
    let connection = |(key, value): (&String, &T)| Connection {
        name: position(key).is_none().then(|| key.as_str().into()),
        span,
        value: expr(key, value),
    };
    given.into_iter().map(connection).collect()
}

/// The `bits` on a pin, without any `x` if the pin is a choice of a multiplexer. Yosys leaves
/// undefined what is never chosen, such as the default of a full `case` or the input of a closed
/// latch. The other choice stands in for it, or else 0.
fn with_defined_choices<'b>(cell: &json::Cell, pin: &str, bits: &'b [Bit]) -> Cow<'b, [Bit]> {
    let other = match (cell.kind.as_str(), pin) {
        ("$pmux", "A" | "B") => &[][..],
        ("$mux" | "$_MUX_", "A") => cell.bits("B"),
        ("$mux" | "$_MUX_", "B") => cell.bits("A"),
        _ => return Cow::Borrowed(bits),
    };
    let defined = |(place, bit)| {
        let mut choices = [bit].into_iter().chain(other.get(place).copied());
        choices
            .find(|bit: &Bit| bit.digit() != Some(b'x'))
            .unwrap_or(Bit::Const(b'0'))
    };
    bits.iter().copied().enumerate().map(defined).collect()
}
