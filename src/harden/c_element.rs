//! Finds the C-element that checks are made of.

use super::Original;
use super::changes::Check;
use super::original::{composites, sketch, untimed};
use super::sketch::{Blueprint, Item, Part, PartIndex, Signal, Sketch, Stock};
use super::wishes::unfit;
use crate::base::file::unwritable;
use crate::base::yaml::Node;
use crate::base::{Context, Result, Set};
use crate::job::Job;
use crate::job::load::{Loaded, Retiming};
use crate::read::library::Pin;
use crate::read::verilog::identifier;

/// The top of a design that has nothing but the cell to be tried.
const PROBE: &str = "qdiscope_probe";

/// A design, as a place to look for C-elements.
struct Finder<'a> {
    loaded: &'a Loaded,
    sketch: &'a Sketch,
    stock: &'a Stock,
}

impl Original {
    /// The cell or the module that the user names. Otherwise a C-element that the design has, or else one that is built
    /// from its libraries.
    pub(super) fn check(&self) -> Result<Check> {
        let finder = Finder {
            loaded: &self.loaded,
            sketch: &self.sketch,
            stock: &self.stock,
        };
        let wanted = if self.wishes.is_about_area() {
            "a C-element with two inputs, an area and a delay"
        } else {
            "a C-element with two inputs and a delay"
        };
        let help = "add one to a library, as in `C2: {pins: [Y, A, B], outputs: {Y: {up: \"A & B\", down: \"!A & !B\", delay: 5}}}`, and name it with --c-element";
        let Some(name) = self.wishes.c_element.as_deref() else {
            return finder.own(None).or_else(|| Check::built(&self.stock)).ok_or_else(|| {
                let lacking = Check::lacking(&self.stock);
                let message = format!("checks are made of {wanted}. The libraries have none, and to build one they lack {lacking}");
                unfit(message, help)
            });
        };
        let in_stock = || single(self.stock.items.iter().find(|item| item.name() == name)?);
        match finder.own(Some(name)).or_else(in_stock) {
            Some(check) => Ok(check),
            None => self
                .probe(name)?
                .ok_or_else(|| unfit(format!("`{name}` is not {wanted}, or has a hazard"), help)),
        }
    }

    /// Reads a design that has nothing but the cell or the module `name`, so that one of any format can be used.
    fn probe(&self, name: &str) -> Result<Option<Check>> {
        let setup = &self.loaded.setup;
        let paths = |key| {
            setup
                .items(key)
                .iter()
                .filter(|item| !item.is("builtin"))
                .map(|item| setup.path(item))
                .collect::<Result<Vec<_>>>()
        };
        let mut job = Job::new().top(PROBE);
        job.verilog.libraries = paths("cells")?;
        job.verilog.include = paths("include")?;
        if self.loaded.has_modules {
            job = paths("netlist")?.iter().fold(job, Job::netlist);
        }
        for key in ["define", "library_extensions", "time_unit", "corner"] {
            job = setup
                .get(key)
                .map(Node::unplaced)
                .into_iter()
                .fold(job, |job, value| job.with(key, value));
        }
        // A library need not state the order of its pins, and a Verilog model may have its output anywhere.
        let library = &self.untimed().library;
        let connections = match library.written.get(name).or(library.derived.get(name)) {
            Some(Ok(cell)) => {
                let mut inputs = ["a", "b"].into_iter();
                let net = |pin: &Pin| {
                    format!(
                        ".{}({})",
                        identifier(&pin.name),
                        if pin.output {
                            "y"
                        } else {
                            inputs.next().unwrap_or_default()
                        }
                    )
                };
                vec![cell.pins.iter().map(net).collect::<Vec<_>>().join(", ")]
            }
            _ => ["y, a, b", "a, y, b", "a, b, y"].map(String::from).into(),
        };
        let folder =
            tempfile::tempdir().map_err(|error| unwritable(&std::env::temp_dir(), error))?;
        let path = folder.path().join("probe.v");
        for connections in connections {
            let text = format!(
                "module {PROBE} (input a, b, output y);\n  {} check ({connections});\nendmodule\n",
                identifier(name)
            );
            std::fs::write(&path, text).map_err(|error| unwritable(&path, error))?;
            let context = &mut Context::default();
            let Ok(loaded) = Loaded::new(&job.clone().netlist(&path), Retiming::Expected, context)
            else {
                continue;
            };
            let (sketch, _) = sketch(&loaded, context)?;
            let stock = Stock::new(
                &sketch,
                &untimed(&loaded).library,
                self.retimer.is_some(),
                |cell| self.scale.price(cell),
            );
            let has_delay = context
                .warnings
                .iter()
                .all(|warning| warning.code() != "unit-delays");
            let found = Finder {
                loaded: &loaded,
                sketch: &sketch,
                stock: &stock,
            }
            .own(None);
            if let Some(check) =
                found.filter(|check| has_delay && check.blueprint.gates.len() == sketch.parts.len())
            {
                return Ok(Some(Check {
                    name: name.into(),
                    ..check
                }));
            }
        }
        Ok(None)
    }
}

fn single(item: &Item) -> Option<Check> {
    let gates = vec![(item.clone(), vec![Signal::Input(0), Signal::Input(1)])];
    item.function()
        .is_c_element()
        .then(|| Check::proven(Blueprint { gates }, None))?
}

impl Finder<'_> {
    /// A C-element of the design, which is of the cell or in the module that is `named` if one is. A single cell goes
    /// before a loop of several. Of the cheapest, it is the one with the median delay.
    fn own(&self, named: Option<&str>) -> Option<Check> {
        let is_wanted = |name: &str| named.is_none_or(|named| named == name);
        let items = self.sketch.cells.iter().map(|cell| {
            self.stock
                .item(cell)
                .filter(|item| item.function().is_c_element() && is_wanted(item.name()))
        });
        let items: crate::base::TiVec<_, _> = items.collect();
        let least = items
            .iter()
            .flatten()
            .map(|item| item.price)
            .fold(f64::MAX, f64::min);
        let typical = self
            .sketch
            .typical(|part| items[part.cell].is_some_and(|item: &Item| item.price == least));
        if let Some(part) = typical {
            return single(items[part.cell]?);
        }
        let mut seen = Set::default();
        let loops = composites(self.loaded, self.sketch)
            .into_iter()
            .filter_map(|parts| {
                let module = self
                    .loaded
                    .design
                    .module(self.sketch.parts[parts[0]].pins[0]);
                let blueprint = self.blueprint(&parts).filter(|blueprint| {
                    is_wanted(module) && seen.insert(blueprint.cells().join(" "))
                })?;
                Check::proven(blueprint, named)
            });
        loops.min_by(|a, b| a.blueprint.by_price(&b.blueprint))
    }

    /// The `parts` of a loop as a blueprint, if they are a C-element with two inputs. The first drives its output.
    fn blueprint(&self, parts: &[PartIndex]) -> Option<Blueprint> {
        let parts: Vec<&Part> = parts
            .iter()
            .rev()
            .map(|&part| &self.sketch.parts[part])
            .collect();
        let node = self
            .loaded
            .graph
            .node(parts.last()?.pins[0])
            .filter(|node| node.function.is_c_element())?;
        let signal = |&net: &_| {
            let gate = parts
                .iter()
                .position(|part| part.pins[0] == net)
                .map(Signal::Gate);
            gate.or_else(|| {
                node.inputs
                    .iter()
                    .position(|&input| input == net)
                    .map(Signal::Input)
            })
        };
        let gate = |part: &&Part| {
            Some((
                self.stock.item(self.sketch.cell(part))?.clone(),
                part.inputs().iter().map(signal).collect::<Option<_>>()?,
            ))
        };
        Some(Blueprint {
            gates: parts.iter().map(gate).collect::<Option<_>>()?,
        })
    }
}
