//! Finds the definition of an instance's cell, and decides whether a module is a cell.

use super::cone::Inside;
use super::parameters::{Override, Overrides, describe};
use super::pins::is_power_pin;
use super::{Elaborator, primitive, udp};
use crate::base::{Diagnostic, Femtos, Name, Result, matcher};
use crate::hdl::{Body, Definition, Instance, Item, Module, PortName};
use crate::library::{Cell, PinOrder};
use crate::netlist::{Mention, Netlist};
use crate::rules::PerEdge;
use std::sync::Arc;

pub enum Target<'a> {
    /// A filler cell.
    Nothing,
    Primitive,
    /// With the pin names by position, if a module gives them, and the instance's own delay.
    Cell {
        cell: Arc<Cell>,
        order: Option<&'a [PortName]>,
        delay: PerEdge<Option<Femtos>>,
    },
    /// `hidden` is for a cell that does not reduce to one gate for each output.
    Module {
        definition: &'a Definition,
        module: &'a Module,
        overrides: Vec<Override<'a>>,
        hidden: bool,
    },
}

/// A module with more items than this is a design, whatever else it looks like.
const LEAF_ITEMS: usize = 200;

impl<'a> Elaborator<'a> {
    pub fn resolve(&mut self, instance: &'a Instance) -> Result<Target<'a>> {
        let (catalog, name) = (self.catalog, &instance.cell);
        if instance.primitive {
            return primitive::check_rule_form(name).map(|()| Target::Primitive);
        }
        let definition = catalog
            .definitions
            .get(instance.variant.as_ref().unwrap_or(name));
        let written = catalog.library.written.get(name);
        if let Some(definition) =
            definition.filter(|definition| written.is_none() && !definition.is_black_box())
        {
            let is_too_wide = |error: &Diagnostic| error.code() == "limit" && name.starts_with('$');
            let narrow = || {
                format!(
                    "the Yosys cell `{name}` is too wide for one gate a bit: run `wreduce; techmap; opt` first"
                )
            };
            return self.defined(instance, definition).map_err(|error| {
                if is_too_wide(&error) {
                    error.help(narrow())
                } else {
                    error
                }
            });
        }
        let from_library = written.or(catalog.library.derived.get(name));
        let Some(cell) = from_library
            .or(catalog.builtin.written.get(name))
            .cloned()
            .transpose()?
        else {
            return self.undefined(instance, definition.is_some());
        };
        if from_library.is_none() {
            self.notes
                .builtin
                .push(Mention::new(name.clone(), instance.span));
        }
        let order = match definition.map(Definition::body) {
            Some(Ok(Body::Module(module))) => Some(&module.ports[..]),
            _ => None,
        };
        let by_position = instance
            .connections
            .first()
            .is_some_and(|connection| connection.name.is_none());
        if by_position
            && order.is_none()
            && !(cell.order == PinOrder::Stated && from_library.is_some())
        {
            let error = Diagnostic::new(
                "pin-order",
                format!(
                    "`{name}` is connected by position, and nothing states the order of its pins"
                ),
            );
            return Err(error.help("connect it by name, list its `pins` in a YAML library, or accept the built-in order with --cells builtin"));
        }
        if !instance.parameters.is_empty() {
            let message = format!(
                "the `#` values on instances of `{name}` are not used, as the cell comes from a library"
            );
            self.context.warn(
                Diagnostic::new("unused-parameter", message)
                    .at(instance.span)
                    .help("give delays in the library, or under `delays`"),
            );
        }
        catalog
            .library
            .timing(name)
            .map_or(Ok(()), |timing| timing.check(&cell))?;
        Ok(Target::Cell {
            cell,
            order,
            delay: [None; 2],
        })
    }

    fn undefined(&mut self, instance: &Instance, declared: bool) -> Result<Target<'a>> {
        let (catalog, name) = (self.catalog, &instance.cell);
        if !declared
            && instance
                .connections
                .iter()
                .all(|pin| pin.name.as_deref().is_some_and(is_power_pin))
            && !instance.wildcard
        {
            self.notes
                .fillers
                .push(Mention::new(name.clone(), instance.span));
            return Ok(Target::Nothing);
        }
        if let Some(refusal) = crate::hdl::refuse_internal_cell(name) {
            return Err(refusal);
        }
        let state = if declared {
            "is declared with an empty body"
        } else {
            "has no definition"
        };
        let known = catalog
            .definitions
            .keys()
            .chain(catalog.library.written.keys())
            .chain(catalog.library.derived.keys());
        let help = "pass its Verilog model, its Liberty or genlib file, or a YAML entry for it with --cells";
        Err(
            Diagnostic::new("unknown-cell", format!("the cell `{name}` {state}")).suggest(
                name,
                known.filter(|other| *other != name),
                help,
            ),
        )
    }

    fn defined(
        &mut self,
        instance: &'a Instance,
        definition: &'a Definition,
    ) -> Result<Target<'a>> {
        let (overrides, delay) = match definition.body()? {
            Body::Udp(_) => (
                Vec::new(),
                self.delays(
                    instance
                        .parameters
                        .iter()
                        .filter_map(|delay| delay.value.as_ref()),
                )?,
            ),
            Body::Module(module) => (
                self.overrides(definition, module, &instance.parameters)?,
                [None; 2],
            ),
        };
        let (bindings, mut values) = (self.bindings(instance)?, describe(&overrides));
        values.extend(bindings.iter().map(|binding| format!("{binding:?}")));
        let key = (definition.key().clone(), values);
        let cell = match self.cells.get(&key) {
            Some(known) => known.clone(),
            None => {
                self.bound = bindings;
                let derived = self.derive(definition, &overrides);
                self.bound.clear();
                let cell = derived?.map(Arc::new);
                if let (Some(cell), Some(timing)) =
                    (&cell, self.catalog.library.timing(&definition.name))
                {
                    timing.check(cell)?;
                }
                self.cells.entry(key).or_insert(cell).clone()
            }
        };
        Ok(match (cell, definition.body()?) {
            (Some(cell), _) => Target::Cell {
                cell,
                order: None,
                delay,
            },
            (None, Body::Module(module)) => Target::Module {
                definition,
                module,
                overrides,
                hidden: self.is_cell(definition, module) == Some(true),
            },
            (None, Body::Udp(_)) => Target::Nothing,
        })
    }

    /// Whether a module is said to be a cell, or said not to be.
    fn is_cell(&self, definition: &Definition, module: &Module) -> Option<bool> {
        let forced = self
            .options
            .forced
            .iter()
            .rev()
            .find(|(pattern, _)| matcher(pattern)(&definition.name));
        let has_paths = || {
            module
                .items
                .iter()
                .any(|item| matches!(item, Item::Path(_)))
        };
        let timed = || {
            self.catalog
                .library
                .timing(&definition.name)
                .is_some_and(|timing| *timing.name == *definition.name)
        };
        forced.map(|forced| forced.1).or((definition.library
            || module.directives.cell
            || has_paths()
            || timed())
        .then_some(true))
    }

    fn derive(
        &mut self,
        definition: &'a Definition,
        overrides: &Overrides,
    ) -> Result<Option<Cell>> {
        let module = match definition.body()? {
            Body::Udp(udp) => return udp::cell(definition, udp).map(Some),
            Body::Module(module) => module,
        };
        let said = self.is_cell(definition, module);
        let is_udp = |name: &Name| {
            self.catalog
                .definitions
                .get(name)
                .is_some_and(|other| !other.is_module)
        };
        let is_leaf = || module.items.len() <= LEAF_ITEMS && only_gates(&module.items, &is_udp);
        // A cell has no defaults for its pins, so such a module is flattened.
        if said == Some(false)
            || super::ports::defaults(module).next().is_some()
            || said.is_none() && !is_leaf()
        {
            return Ok(None);
        }
        let design = std::mem::replace(&mut self.netlist, Netlist::new(definition.name.clone()));
        let (outer_paths, fixed) = (
            std::mem::take(&mut self.paths),
            std::mem::take(&mut self.fixed),
        );
        let (frame, frames, open) = (self.frame, self.frames.len(), self.open.len());
        let ports = self.alone(definition, module, overrides);
        let inside: Netlist = std::mem::replace(&mut self.netlist, design);
        let paths = std::mem::replace(&mut self.paths, outer_paths);
        // The design goes on if the cell is refused and does not matter.
        self.frames.truncate(frames);
        self.open.truncate(open);
        self.fixed = fixed;
        self.frame = frame;
        let outputs: usize = ports?
            .iter()
            .filter(|port| port.direction != crate::hdl::Direction::Input)
            .map(|port| port.signal.shape.width())
            .sum();
        let delayed = inside
            .gates
            .iter()
            .filter(|gate| {
                gate.stated()
                    .slowest()
                    .iter()
                    .any(|delay| *delay > Some(Femtos::ZERO))
            })
            .count();
        if said.is_none() && (outputs != 1 || delayed > 1) || inside.uses_testbench_code() {
            return Ok(None);
        }
        for part in inside.unmodelled.iter().filter(|part| part.is_hardware) {
            let message = format!(
                "{}. That reaches no pin of `{}`, so it is left out",
                part.error.message(),
                definition.name
            );
            self.context.warn(
                part.error
                    .recast("left-out", message)
                    .help("no change is needed if it only checks or counts"),
            );
        }
        let sources = inside.sources(|span| self.context.sources.place(span))?;
        Ok(Inside {
            netlist: &inside,
            sources,
            paths: &paths,
            library: &self.catalog.library,
        }
        .cell())
    }
}

/// Whether no item is an instance of a module.
fn only_gates(items: &[Item], is_udp: &impl Fn(&Name) -> bool) -> bool {
    items.iter().all(|item| match item {
        Item::Instance(instance) => instance.primitive || is_udp(&instance.cell),
        Item::For(_, block) => only_gates(&block.items, is_udp),
        Item::Choose(_, arms) => arms.iter().all(|arm| only_gates(&arm.body.items, is_udp)),
        _ => true,
    })
}
