//! The pair of guards of a gate, shared by all gates that behave alike.

use super::primes::sum_of_primes;
use super::{Guard, PerEdge, Trit};
use crate::base::{Diagnostic, Map, Name, Result, limits};

/// What a gate does for one combination of binary inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Drive {
    To(bool),
    Hold,
    /// The model gives `x`.
    Undefined,
}

impl Drive {
    /// What a gate does, given its next value when its state is 0 and when it is 1. `None` if the
    /// gate oscillates.
    pub fn of_next(from_zero: Trit, from_one: Trit) -> Option<Self> {
        match (from_zero.known(), from_one.known()) {
            (Some(true), Some(false)) => None,
            (Some(false), Some(true)) => Some(Self::Hold),
            (Some(value), Some(_)) => Some(Self::To(value)),
            _ => Some(Self::Undefined),
        }
    }

    /// The table of an output that shows one bit of state, and whether it shows it inverted.
    /// `step` gives the next state and the output, for a row of inputs and a state.
    /// `None` if the state oscillates, or if the output does not always show it.
    pub fn table_with_state(
        inputs: usize,
        step: impl Fn(usize, bool) -> [Trit; 2],
    ) -> Option<(Vec<Self>, bool)> {
        let mut table = Vec::new();
        let (mut seen_upright, mut seen_inverted) = (false, false);
        for row in 0..1 << inputs {
            let [[next0, out0], [next1, out1]] = [false, true].map(|state| step(row, state));
            let mut shown = |state: bool| {
                let value = if state { out1 } else { out0 }.known()?;
                seen_upright |= value == state;
                seen_inverted |= value != state;
                Some(value)
            };
            table.push(match Self::of_next(next0, next1)? {
                Self::To(state) => shown(state).map_or(Self::Undefined, Self::To),
                Self::Hold if shown(false).zip(shown(true)).is_some() => Self::Hold,
                _ => Self::Undefined,
            });
        }
        let is_ambiguous = seen_upright && seen_inverted && table.contains(&Self::Hold);
        (!is_ambiguous).then_some((table, seen_inverted))
    }
}

/// What a gate computes, over variables that are numbered from 0 up to its `arity`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Function {
    pub arity: usize,
    /// Pull-down, then pull-up.
    pub guards: PerEdge<Guard>,
    /// Where the model gives `x`. Such inputs must be ruled out before simulation.
    pub undefined: Guard,
    /// Whether the guards are the user's own, to be evaluated as written.
    pub written: bool,
    /// Whether there are inputs for which neither guard is true, so that the output keeps its
    /// value.
    pub holds_state: bool,
}

impl Function {
    /// A function whose guards are evaluated just as they are given.
    pub fn written(arity: usize, down: Guard, up: Guard) -> Self {
        let complementary = down == !up.clone()
            || arity <= limits::TABLE_INPUTS.most
                && (0..1 << arity).all(|row| down.holds(row) || up.holds(row));
        Self {
            arity,
            guards: [down, up],
            undefined: Guard::Const(false),
            written: true,
            holds_state: !complementary,
        }
    }

    /// A gate that always drives, with the guard as written.
    pub fn combinational(arity: usize, up: Guard) -> Self {
        Self::written(arity, !up.clone(), up)
    }

    pub fn buffer() -> Self {
        Self::from_table(&[Drive::To(false), Drive::To(true)])
    }

    /// Derives the guards from one row for each combination of inputs.
    pub fn from_table(table: &[Drive]) -> Self {
        let rows =
            |drive| sum_of_primes(&table.iter().map(|&row| row == drive).collect::<Vec<_>>());
        Self {
            arity: table.len().trailing_zeros() as usize,
            guards: [rows(Drive::To(false)), rows(Drive::To(true))],
            undefined: rows(Drive::Undefined),
            written: false,
            holds_state: table.contains(&Drive::Hold),
        }
    }

    /// The same function with guards that are derived from its table, and so are X only where they
    /// must be. A function that is too wide for a table keeps its guards if they have that property
    /// already, as they do when no variable is used both ways. Otherwise it is an error.
    pub fn derived(self) -> Result<Self> {
        if self.arity <= limits::TABLE_INPUTS.most {
            return Ok(Self::from_table(&self.table()));
        }
        for guard in &self.guards {
            let mut uses = Map::default();
            for (variable, value) in guard.literals() {
                if uses
                    .insert(variable, value)
                    .is_some_and(|earlier| earlier != value || value.is_none())
                {
                    return Err(limits::TABLE_INPUTS.exceeded());
                }
            }
        }
        Ok(Self {
            written: false,
            ..self
        })
    }

    /// Replaces each variable by a guard over `arity` new variables.
    pub fn substitute(&self, arity: usize, with: &impl Fn(usize) -> Guard) -> Self {
        let [down, up] = self.guards.each_ref().map(|guard| guard.substitute(with));
        let new = Self::written(arity, down, up);
        let holds_state = self.holds_state && new.holds_state;
        Self {
            undefined: self.undefined.substitute(with),
            written: self.written,
            holds_state,
            ..new
        }
    }

    /// What the gate does for the binary inputs in the bits of `row`.
    pub fn drive(&self, row: usize) -> Drive {
        if self.undefined.holds(row) {
            return Drive::Undefined;
        }
        match self.guards.iter().position(|guard| guard.holds(row)) {
            Some(value) => Drive::To(value == 1),
            None => Drive::Hold,
        }
    }

    /// What the gate does in each row. The function must be within the limit on table inputs.
    pub fn table(&self) -> Vec<Drive> {
        (0..1 << self.arity).map(|row| self.drive(row)).collect()
    }

    /// An error if both guards can be true. Functions too wide for a table are checked as they run.
    pub fn refuse_overlap(&self, output: &str, inputs: &[Name]) -> Result<()> {
        let rows = if self.arity <= limits::TABLE_INPUTS.most {
            1 << self.arity
        } else {
            0
        };
        let Some(row) = (0..rows).find(|&row| self.guards.iter().all(|guard| guard.holds(row)))
        else {
            return Ok(());
        };
        let message = format!(
            "`{output}` is pulled both up and down when {}",
            assignment(inputs, row)
        );
        Err(Diagnostic::new("overlapping-guards", message)
            .help("add to one guard what makes the other false, such as `& !R`"))
    }

    /// The values of both guards. A true guard counts as X while the opposite one is X, as they may
    /// be fighting.
    pub fn eval(&self, value: &impl Fn(usize) -> Trit) -> PerEdge<Trit> {
        match self.guards.each_ref().map(|guard| guard.eval(value)) {
            [Trit::One, Trit::X] | [Trit::X, Trit::One] => [Trit::X; 2],
            guards => guards,
        }
    }

    /// For each variable, whether each of its edges can cause each edge of the output.
    pub fn causes(&self) -> Vec<PerEdge<PerEdge<bool>>> {
        let mut causes = vec![[[false; 2]; 2]; self.arity];
        for (output, guard) in self.guards.iter().enumerate() {
            for (variable, value) in guard.literals() {
                for input in [false, true]
                    .into_iter()
                    .filter(|&input| value != Some(!input))
                {
                    causes[variable][usize::from(input)][output] = true;
                }
            }
        }
        causes
    }

    /// The function over just the variables that it uses, and which those are.
    pub fn trimmed(&self) -> (Self, Vec<usize>) {
        let uses = self
            .guards
            .iter()
            .chain([&self.undefined])
            .flat_map(Guard::literals);
        let mut used: Vec<usize> = uses.map(|(variable, _)| variable).collect();
        used.sort_unstable();
        used.dedup();
        let renumbered = |old| Guard::var(used.partition_point(|&variable| variable < old));
        (self.substitute(used.len(), &renumbered), used)
    }

    /// The value that the gate always drives, if there is one.
    pub fn constant(&self) -> Option<bool> {
        self.guards
            .iter()
            .position(|guard| *guard == Guard::Const(true))
            .map(|value| value == 1)
    }

    /// Whether it follows its two inputs when they agree, and otherwise keeps its value.
    pub fn is_c_element(&self) -> bool {
        self.arity == 2
            && self.table() == [Drive::To(false), Drive::Hold, Drive::Hold, Drive::To(true)]
    }

    pub fn is_buffer(&self) -> bool {
        self.arity == 1 && self.guards == [Guard::Is(0, false), Guard::Is(0, true)]
    }
}

/// The inputs in the bits of `row` as text, such as `A = 1, B = 0`.
pub fn assignment(inputs: &[impl std::fmt::Display], row: usize) -> String {
    inputs
        .iter()
        .enumerate()
        .map(|(i, name)| format!("{name} = {}", row >> i & 1))
        .collect::<Vec<_>>()
        .join(", ")
}
