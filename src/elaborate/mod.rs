//! From module definitions and libraries to a flat netlist.

mod always;
mod catalog;
mod cell;
mod constant;
mod expression;
mod function;
mod initial;
mod instance;
mod logic;
mod module;
mod narrow;
mod operator;
mod place;
mod ports;
mod primitive;
mod procedure;
mod reduce;
mod rule_file;
mod scope;
mod tables;
mod udp;
mod unmodelled;

pub use catalog::Catalog;
pub use rule_file::from_rules;

use crate::base::time::Corner;
use crate::base::{
    Context, Diagnostic, Map, Name, Result, Span, TiVec, Unit, count, limits, some_of,
};
use crate::hdl::{Connection, Definition};
use crate::library::{Cell, Model};
use crate::netlist::{Netlist, Shape};
use scope::FrameId;
use std::sync::Arc;

pub struct Options {
    pub corner: Corner,
    /// Which value of its range `$urandom_range` always gives.
    pub random: Option<Corner>,
    /// The unit of delays in modules that have no timescale.
    pub unit: Unit,
    /// Values for the top module's parameters.
    pub parameters: Vec<Connection>,
    /// Patterns of modules that are cells, or that are not, whatever they look like.
    pub forced: Vec<(String, bool)>,
}

pub fn elaborate(
    catalog: &Catalog,
    top: &Definition,
    options: &Options,
    context: &mut Context,
) -> Result<Netlist> {
    let mut elaborator = Elaborator {
        catalog,
        options,
        context,
        netlist: Netlist::new(top.name.clone()),
        logic: Default::default(),
        frames: TiVec::new(),
        frame: FrameId::from(0),
        values: Default::default(),
        fixed: Map::default(),
        bound: Vec::new(),
        calls: 0,
        paths: Vec::new(),
        cells: Map::default(),
        primitives: Map::default(),
        open: Vec::new(),
        iterations: 0,
        instances: 0,
        bit: Arc::new(Shape::Bit),
        notes: Notes::default(),
    };
    elaborator.top(top)?;
    elaborator.notes.report(elaborator.context);
    Ok(elaborator.netlist)
}

struct Elaborator<'a> {
    catalog: &'a Catalog,
    options: &'a Options,
    context: &'a mut Context,
    /// The design, or the inside of the cell that is being derived.
    netlist: Netlist,
    logic: logic::Logic,
    frames: TiVec<FrameId, scope::Frame<'a>>,
    /// The frame in which names are looked up.
    frame: FrameId,
    /// What the procedure that is being run has assigned so far.
    values: procedure::Values,
    /// The wires that are read as a constant or as another wire, such as the bits of a table.
    fixed: Map<crate::netlist::Wire, logic::Bit>,
    /// What is known of the inputs of the cell that is about to be derived.
    bound: narrow::Bindings,
    /// How many functions are running.
    calls: usize,
    /// The path delays of the module that is being elaborated.
    paths: Vec<reduce::Path>,
    /// By name and parameters. `None` for a module that is not one cell.
    cells: Map<(Name, String), Option<Arc<Cell>>>,
    primitives: Map<(Name, usize), Arc<Model>>,
    /// The modules that are being elaborated, with their parameters, outermost first.
    open: Vec<(Name, String)>,
    iterations: usize,
    instances: usize,
    bit: Arc<Shape>,
    notes: Notes,
}

impl Elaborator<'_> {
    fn count_iteration(&mut self, span: Span) -> Result<()> {
        self.iterations += 1;
        limits::ITERATIONS
            .check(self.iterations)
            .map_err(|error| error.at(span))
    }
}

/// What was assumed or left out, to be reported once for each kind.
#[derive(Default)]
struct Notes {
    builtin: Vec<(Name, Span)>,
    fillers: Vec<(Name, Span)>,
    power_pins: Vec<(Name, Span)>,
    rounded: Vec<(Name, Span)>,
    undelayed: Vec<(Name, Span)>,
    fixed: Vec<(Name, Span)>,
    skipped: indexmap::IndexSet<Span>,
}

impl Notes {
    fn report(&self, context: &mut Context) {
        for (code, list, what, help) in [
            (
                "builtin-cell",
                &self.builtin,
                "these cells have no definition, so the built-in ones are used",
                "check them with `qdiscope library`, or define them with --cells",
            ),
            (
                "filler-cell",
                &self.fillers,
                "these cells have no model and only power pins, so they are left out",
                "no change is needed if they are fill, tap or decap cells",
            ),
            (
                "power-pin",
                &self.power_pins,
                "these power pins are not in their cells' models, so they are left out",
                "no change is needed; a macro such as USE_POWER_PINS may add them",
            ),
            (
                "rounded-delay",
                &self.rounded,
                "the timescale rounds these delays",
                "use a finer precision, as in `timescale 1ns/1ps",
            ),
            (
                "branch-delay",
                &self.undelayed,
                "a branch switches these nets with no delay, so it takes that of the other branches",
                "no change is needed if it is a reset",
            ),
            (
                "random-value",
                &self.fixed,
                "these random values are fixed",
                "compare the others with `qdiscope sweep --vary random_values=low,middle,high`",
            ),
        ] {
            if let Some(first) = list.first() {
                let message = format!("{what}: {}", some_of(list.iter().map(|entry| &entry.0)));
                context.warn(Diagnostic::new(code, message).at(first.1).help(help));
            }
        }
        if let Some(&first) = self.skipped.first() {
            let message = format!(
                "{} for testbenches only skipped",
                count(self.skipped.len(), "statement")
            );
            context.warn(
                Diagnostic::new("testbench-code", message)
                    .at(first)
                    .help("give stimulus in the setup file, or as a VCD"),
            );
        }
    }
}
