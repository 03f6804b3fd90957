//! How the pins of an instance meet the wires around it.

use super::Elaborator;
use super::logic::Bit;
use super::operator::Sign::Signed;
use super::ports::Port;
use crate::base::{Diagnostic, Result, Span, count};
use crate::design::netlist::{Mention, Tie, Wire};
use crate::read::hdl::{Connection, Direction, Expr, Instance, Kind, PortName};
use crate::read::library::{Origin, Pin};
use std::borrow::Cow;

/// One element of an array of instances, or the only one.
#[derive(Clone, Copy)]
pub struct Element {
    /// Counted from the right-hand end.
    pub place: usize,
    pub count: usize,
}

/// Whether a pin is named as a power pin. Such a pin may be connected although the cell's model
/// lacks it.
pub fn is_power_pin(name: &str) -> bool {
    let name = name.to_ascii_uppercase();
    ["VDD", "VSS", "VCC", "GND", "VPWR", "VGND"]
        .iter()
        .any(|supply| name.starts_with(supply))
        || ["VNB", "VPB", "VNW", "VPW", "VBP", "VBN", "KAPWR"].contains(&name.as_str())
}

impl Elaborator<'_> {
    /// Joins the ports of a flattened module to the wires around it.
    pub fn connect_ports(
        &mut self,
        instance: &Instance,
        element: Element,
        ports: &[Port],
    ) -> Result<()> {
        let pin = |port: &Port| Pin {
            name: port.name.clone(),
            width: port.signal.shape.width(),
            output: port.direction != Direction::Input,
        };
        let pins: Vec<Pin> = ports.iter().map(pin).collect();
        let given = self.match_pins(instance, &pins, None)?;
        for ((port, mut pin), expr) in ports.iter().zip(pins).zip(given) {
            let Some(expr) = expr else {
                // `.pin()` leaves an input open on purpose, in spite of its default.
                let is_named = || {
                    instance
                        .connections
                        .iter()
                        .any(|given| given.name.as_ref() == Some(&port.name))
                };
                if let Some(default) = port.default.as_ref().filter(|_| !is_named()) {
                    let mut bits = port.signal.wires().zip(default);
                    bits.try_for_each(|(wire, &bit)| {
                        self.drive(wire, bit, [None; 2], instance.span)
                    })?;
                }
                continue;
            };
            // A signed output fills a wider net with its sign.
            if pin.output && port.signal.sign == Signed && element.count == 1 {
                pin.width = pin.width.max(self.size(&expr)?.width);
            }
            let top_bit = port.signal.wires().last();
            let inside = port.signal.wires().chain(top_bit.into_iter().cycle());
            for (inner, outer) in inside.zip(self.pin_wires(instance, element, &pin, &expr)?) {
                self.netlist.join(inner, outer);
            }
        }
        Ok(())
    }

    /// The wire on each bit of each pin. `order` names the pins by position, if their own order
    /// does not.
    pub fn connect(
        &mut self,
        instance: &Instance,
        element: Element,
        pins: &[Pin],
        order: Option<&[PortName]>,
    ) -> Result<Vec<Option<Wire>>> {
        let given = self.match_pins(instance, pins, order)?;
        let mut wires = Vec::with_capacity(pins.len());
        for (pin, given) in pins.iter().zip(given) {
            let end = wires.len() + pin.width;
            if let Some(expr) = given {
                wires.extend(
                    self.pin_wires(instance, element, pin, &expr)?
                        .into_iter()
                        .map(Some),
                );
            }
            wires.resize(end, None);
        }
        Ok(wires)
    }

    /// The expression that the instance puts on each pin. `None` for a pin that is left open.
    fn match_pins<'i>(
        &mut self,
        instance: &'i Instance,
        pins: &[Pin],
        order: Option<&[PortName]>,
    ) -> Result<Vec<Option<Cow<'i, Expr>>>> {
        let mut given: Vec<Option<&Connection>> = vec![None; pins.len()];
        let bad = |message: String, span: Span| Diagnostic::new("bad-connection", message).at(span);
        let listed = || crate::base::some_of(pins.iter().map(|pin| &pin.name));
        for (position, connection) in instance.connections.iter().enumerate() {
            let name = connection
                .name
                .as_ref()
                .or_else(|| Some(&order?.get(position)?.name));
            let place = match name {
                Some(name) if pins.get(position).is_some_and(|pin| pin.name == *name) => {
                    Some(position)
                }
                Some(name) => pins.iter().position(|pin| pin.name == *name),
                None => Some(position).filter(|&position| position < pins.len() && order.is_none()),
            };
            match (place, name) {
                (Some(place), _) if given[place].replace(connection).is_none() => {}
                (Some(place), _) => {
                    return Err(bad(
                        format!("`{}` is connected twice", pins[place].name),
                        connection.span,
                    )
                    .help("keep one"));
                }
                (None, Some(name)) if is_power_pin(name) => self
                    .notes
                    .power_pins
                    .push(Mention::new(name.clone(), connection.span)),
                (None, Some(name)) => {
                    let error = Diagnostic::new(
                        "unknown-pin",
                        format!("`{}` has no pin `{name}`", instance.cell),
                    )
                    .at(connection.span);
                    return Err(error.suggest(
                        name,
                        pins.iter().map(|pin| &pin.name),
                        format!("use one of: {}", listed()),
                    ));
                }
                (None, None) => {
                    let message =
                        format!("`{}` has only {}", instance.cell, count(pins.len(), "pin"));
                    return Err(
                        bad(message, connection.span).help(format!("connect these: {}", listed()))
                    );
                }
            }
        }
        let expr = |(pin, given): (&Pin, Option<&'i Connection>)| match given {
            Some(connection) => connection.value.as_ref().map(Cow::Borrowed),
            None => instance
                .wildcard
                .then(|| Cow::Owned(Expr::new(instance.span, Kind::Name(pin.name.clone())))),
        };
        Ok(pins.iter().zip(given).map(expr).collect())
    }

    /// The wires that `expr` puts on a pin. An output may get fewer than it has bits.
    pub fn pin_wires(
        &mut self,
        instance: &Instance,
        element: Element,
        pin: &Pin,
        expr: &Expr,
    ) -> Result<Vec<Wire>> {
        let (mut bits, width) = if pin.output {
            let wires = self.target(expr)?;
            (
                wires.iter().map(|&wire| Bit::Wire(wire)).collect(),
                wires.len(),
            )
        } else if let Some(place) = self
            .place(expr)?
            .filter(|place| place.shape.width() == pin.width)
        {
            (self.read(&place), pin.width)
        } else {
            let width = self.size(expr)?.width;
            (self.assigned(expr, width.max(pin.width))?, width)
        };
        // In an array of instances, each takes its own slice of an expression that is wide enough
        // for all.
        if width == pin.width * element.count {
            bits.drain(..pin.width * element.place);
        } else if width != pin.width && !bits.iter().all(|bit| bit.is_constant()) {
            let message = format!(
                "the pin `{}` of `{}` has {}, and is given {width}",
                pin.name,
                instance.cell,
                count(pin.width, "bit")
            );
            let mismatch = Diagnostic::new("width-mismatch", message)
                .at(expr.span)
                .help("make the widths equal");
            if element.count > 1 {
                return Err(mismatch);
            }
            self.context.warn(mismatch);
            // The bits of a net that are beyond the output which drives it are 0.
            let beyond = bits.iter().skip(pin.width).filter(|_| pin.output);
            let tie = |wire| Tie {
                wire,
                value: false,
                span: expr.span,
            };
            self.netlist
                .ties
                .extend(beyond.filter_map(|bit| bit.wire()).map(tie));
        }
        bits.truncate(pin.width);
        bits.into_iter()
            .map(|bit| self.wire_for(bit, expr.span))
            .collect()
    }

    /// A wire that carries `bit`. An expression on a pin is logic that takes no time.
    fn wire_for(&mut self, bit: Bit, span: Span) -> Result<Wire> {
        if let Bit::Wire(wire) = bit {
            return Ok(wire);
        }
        let wire = self.netlist.names.add_wires(1)?;
        match bit {
            Bit::Const(_) | Bit::Floating => self.drive(wire, bit, [None; 2], span)?,
            _ => self.add_logic(wire, bit, [None; 2], Origin::Instant, span)?,
        }
        Ok(wire)
    }
}
