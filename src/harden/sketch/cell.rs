//! The cells of a sketch.

use crate::base::index_type;
use crate::base::rules::Function;
use crate::read::library::{self, Model};
use std::sync::Arc;

index_type! {
    /// A place in [`Sketch::cells`](super::Sketch::cells).
    pub struct CellIndex;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Gate,
    /// Logic with no delay, which a flat netlist has as an assignment.
    Instant,
    /// Its pins are the two grants and then their requests. The first grant wins ties.
    Mutex,
}

#[derive(Clone)]
pub struct Cell {
    /// Its name in a flat netlist. Unlike the `original`, it is plain, and no other cell has it.
    pub name: String,
    /// What the design calls the cell that it stands for.
    pub original: String,
    /// The user's cell that it is. `None` if it stands for a primitive or an assignment, or is new.
    pub definition: Option<Arc<library::Cell>>,
    pub kind: Kind,
    /// One for each of the `outputs`, and then the inputs. Their names are plain too.
    pub pins: Vec<String>,
    pub outputs: Vec<Output>,
    pub area: Option<f64>,
}

#[derive(Clone)]
pub struct Output {
    pub function: Arc<Function>,
    /// The pin of each of the function's variables.
    pub variables: Vec<usize>,
    /// What the design has for it. A new cell keeps that of its original, and its further variables come last.
    pub model: Arc<Model>,
}

impl Cell {
    pub fn is_like(&self, other: &Self) -> bool {
        let is_alike =
            |(a, b): (&Output, &Output)| a.function == b.function && a.variables == b.variables;
        (self.kind, &self.original, &self.pins, self.outputs.len())
            == (
                other.kind,
                &other.original,
                &other.pins,
                other.outputs.len(),
            )
            && self.outputs.iter().zip(&other.outputs).all(is_alike)
    }

    /// The function of a gate that has one output.
    pub fn only_function(&self) -> Option<&Function> {
        match &self.outputs[..] {
            [only] if self.kind == Kind::Gate => Some(&only.function),
            _ => None,
        }
    }

    /// What the user's cell calls a pin.
    pub fn given_pin(&self, pin: usize) -> &str {
        let as_input = |output: &'_ Output| output.variables.iter().position(|&other| other == pin);
        let given = match self.outputs.get(pin) {
            Some(output) => Some(&output.model.output),
            None => self
                .outputs
                .iter()
                .find_map(|output| output.model.inputs.get(as_input(output)?)),
        };
        given
            .filter(|name| !name.is_empty())
            .map_or(&self.pins[pin], |name| name)
    }

    /// Whether it is one of the user's cells, none of whose pins is a bus.
    pub fn is_scalar(&self) -> bool {
        self.definition
            .as_ref()
            .is_some_and(|cell| cell.pins.iter().all(|pin| pin.width == 1))
    }

    /// Whether a flat netlist calls it and its pins just as the user's library does.
    pub fn has_given_names(&self) -> bool {
        self.is_scalar()
            && self.name == self.original
            && (0..self.pins.len()).all(|pin| self.pins[pin] == self.given_pin(pin))
    }
}
