//! One-bit logic over wires, with constants folded as it is built.

use crate::base::random::Random;
use crate::base::rules::{Drive, Function, Guard, Trit};
use crate::base::{Map, Result, TiVec, index_type, limits};
use crate::design::netlist::Wire;
use crate::read::hdl::no_rule_form;
use crate::read::library::with_state;
use indexmap::IndexSet;
use std::sync::Arc;

index_type! {
    /// A node of a [`Logic`]. It is higher than the nodes that it reads.
    pub struct NodeId;
}

/// The symbolic value of one bit of an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bit {
    Const(Trit),
    /// The digit `z` or `?`. It is a wildcard to `casez`, and to all logic it is X.
    Floating,
    Wire(Wire),
    Node(NodeId),
}

pub const ZERO: Bit = Bit::Const(Trit::Zero);
pub const ONE: Bit = Bit::Const(Trit::One);
pub const X: Bit = Bit::Const(Trit::X);

impl From<bool> for Bit {
    fn from(value: bool) -> Self {
        Self::Const(value.into())
    }
}

impl Bit {
    pub fn is_constant(self) -> bool {
        matches!(self, Self::Const(_) | Self::Floating)
    }

    /// The value that a gate reads from this bit: X if it floats.
    pub fn driven(self) -> Self {
        if self == Self::Floating { X } else { self }
    }

    pub fn wire(self) -> Option<Wire> {
        match self {
            Self::Wire(wire) => Some(wire),
            _ => None,
        }
    }

    pub fn known(self) -> Option<bool> {
        if let Self::Const(value) = self {
            value.known()
        } else {
            None
        }
    }
}

/// The nodes of all symbolic bits so far.
#[derive(Default)]
pub struct Logic {
    /// Each node is a choice: a condition, the value if it is 1, and the value if it is 0.
    nodes: TiVec<NodeId, [Bit; 3]>,
    /// How many choices have been asked for, also those that folded away.
    work: usize,
    /// The function of each truth table so far, as deriving guards is slow.
    functions: Map<Vec<Drive>, Trimmed>,
}

/// A function without the variables that it does not depend on.
#[derive(Clone)]
struct Trimmed {
    function: Arc<Function>,
    /// The number that each of its variables had before.
    used: Vec<usize>,
}

/// A function, and the wire on each of its variables.
#[derive(Clone)]
pub struct WiredFunction {
    pub function: Arc<Function>,
    pub inputs: Vec<Wire>,
}

/// The wires and nodes that a bit depends on. Nodes come after those that they use.
struct Cone {
    wires: IndexSet<Wire>,
    nodes: Vec<NodeId>,
}

impl Logic {
    /// `condition ? high : low`. Every operator is built from this.
    pub fn choose(&mut self, condition: Bit, high: Bit, low: Bit) -> Bit {
        self.work += 1;
        match (condition.driven(), high.driven(), low.driven()) {
            _ if high == low => high,
            (ONE, ..) => high,
            (ZERO, ..) => low,
            (condition, ONE, ZERO) => condition,
            (X, Bit::Const(_), Bit::Const(_)) => X,
            (condition, high, low) => {
                Bit::Node(self.nodes.push_and_get_key([condition, high, low]))
            }
        }
    }

    pub fn not(&mut self, a: Bit) -> Bit {
        self.choose(a, ZERO, ONE)
    }

    pub fn and(&mut self, a: Bit, b: Bit) -> Bit {
        self.choose(a, b.driven(), ZERO)
    }

    pub fn or(&mut self, a: Bit, b: Bit) -> Bit {
        self.choose(a, ONE, b.driven())
    }

    pub fn xor(&mut self, a: Bit, b: Bit) -> Bit {
        let inverted = self.not(b);
        self.choose(a, inverted, b.driven())
    }

    /// Combines `bits` as a balanced tree.
    pub fn reduce(
        &mut self,
        bits: &[Bit],
        empty: Bit,
        combine: fn(&mut Self, Bit, Bit) -> Bit,
    ) -> Bit {
        if bits.len() < 2 {
            return bits.first().map_or(empty, |bit| bit.driven());
        }
        let (low, high) = bits.split_at(bits.len() / 2);
        let low = self.reduce(low, empty, combine);
        let high = self.reduce(high, empty, combine);
        combine(self, low, high)
    }

    /// Checks that `more` operations would stay within the limit.
    pub fn afford(&self, more: usize) -> Result<()> {
        limits::LOGIC.check(self.work.saturating_add(more))
    }

    /// Counts work that builds no node, such as copying wide words, toward the limit.
    pub fn spend(&mut self, work: usize) -> Result<()> {
        self.work += work;
        self.afford(0)
    }

    fn cone(&self, bit: Bit) -> Cone {
        let mut wires = IndexSet::new();
        let mut nodes = IndexSet::new();
        let mut stack = vec![bit];
        while let Some(bit) = stack.pop() {
            match bit {
                Bit::Wire(wire) => _ = wires.insert(wire),
                Bit::Node(node) if nodes.insert(node) => {
                    stack.extend(self.nodes[node].iter().rev())
                }
                _ => {}
            }
        }
        nodes.sort_unstable();
        Cone {
            wires,
            nodes: nodes.into_iter().collect(),
        }
    }

    /// Whether two bits differ for some binary values of the wires. Past the width of a truth
    /// table, a fixed sample of rows is tried.
    pub fn differ(&mut self, a: Bit, b: Bit) -> Result<bool> {
        let difference = self.xor(a, b);
        let cone = self.cone(difference);
        let rows = 1 << cone.wires.len().min(limits::TABLE_INPUTS.most + 2);
        self.spend(cone.nodes.len() * rows / 16)?;
        let mut random = Random::new(1);
        for row in (0..rows).filter(|_| a != b) {
            let row = if cone.wires.len() > limits::TABLE_INPUTS.most + 2 {
                random.below(u64::MAX) as usize
            } else {
                row
            };
            if self.value(difference, &cone, row)? == Trit::One {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The value of `bit` for every combination of `wires`, which must be all that it reads.
    pub fn tabulate(&mut self, bit: Bit, wires: &IndexSet<Wire>) -> Result<Vec<Trit>> {
        let cone = Cone {
            wires: wires.clone(),
            ..self.cone(bit)
        };
        self.spend((cone.nodes.len() << wires.len()) / 16)?;
        self.rows(bit, &cone, wires.len())
    }

    /// The value of `bit` for every combination of the first `variables` wires of its cone.
    fn rows(&self, bit: Bit, cone: &Cone, variables: usize) -> Result<Vec<Trit>> {
        (0..1 << variables)
            .map(|row| self.value(bit, cone, row))
            .collect()
    }

    /// `bit`, with X in place of the wires that `is_lost` picks.
    pub fn forgetting(&mut self, bit: Bit, is_lost: impl Fn(Wire) -> bool) -> Bit {
        let cone = self.cone(bit);
        let mut renewed = Map::default();
        if !cone.wires.iter().any(|&wire| is_lost(wire)) {
            return bit;
        }
        let renew = |bit: Bit, renewed: &Map<NodeId, Bit>| match bit {
            Bit::Wire(wire) if is_lost(wire) => X,
            Bit::Node(node) => renewed[&node],
            _ => bit,
        };
        for node in cone.nodes {
            let [condition, high, low] = self.nodes[node].map(|part| renew(part, &renewed));
            renewed.insert(node, self.choose(condition, high, low));
        }
        renew(bit, &renewed)
    }

    /// The wires that `bit` depends on.
    pub fn wires_of(&self, bit: Bit) -> IndexSet<Wire> {
        self.cone(bit).wires
    }

    /// Evaluates a cone from its wires up. `leaf` gives the value of a wire or a constant, and
    /// `choose` that of a node, from its three parts and their values.
    fn evaluate<T: Clone>(
        &self,
        bit: Bit,
        cone: &Cone,
        leaf: impl Fn(Bit) -> Result<T>,
        mut choose: impl FnMut([Bit; 3], [T; 3]) -> Result<T>,
    ) -> Result<T> {
        let mut values: Vec<T> = Vec::with_capacity(cone.nodes.len());
        let value = |bit: Bit, values: &[T]| match bit {
            Bit::Node(node) => {
                Ok(values[cone.nodes.partition_point(|&other| other < node)].clone())
            }
            _ => leaf(bit),
        };
        for &node in &cone.nodes {
            let parts = self.nodes[node];
            values.push(choose(
                parts,
                [
                    value(parts[0], &values)?,
                    value(parts[1], &values)?,
                    value(parts[2], &values)?,
                ],
            )?);
        }
        value(bit, &values)
    }

    /// The gate that gives `bit`. If `bit` reads `own`, the wire that the gate drives, that is its
    /// state.
    pub fn gate(&mut self, bit: Bit, own: Option<Wire>) -> Result<WiredFunction> {
        // The state becomes the last variable.
        let mut cone = self.cone(bit);
        let reads_itself = own.is_some_and(|own| cone.wires.shift_remove(&own));
        let inputs = cone.wires.len();
        cone.wires.extend(own);
        let Trimmed { function, used } = if inputs > limits::TABLE_INPUTS.most {
            let next = self.guard(bit, &cone)?;
            let (function, used) = with_state(inputs + 1, &next, inputs).trimmed();
            Trimmed {
                function: Arc::new(function.derived()?),
                used,
            }
        } else {
            self.spend((cone.nodes.len() << inputs) / 16)?;
            let rows = self.rows(bit, &cone, inputs + usize::from(reads_itself))?;
            let derive = |table: &Vec<Drive>| {
                let (function, used) = Function::from_table(table).trimmed();
                Trimmed {
                    function: Arc::new(function),
                    used,
                }
            };
            let known = self.functions.entry(drives(&rows, inputs));
            known.or_insert_with_key(derive).clone()
        };
        let inputs = used
            .into_iter()
            .map(|variable| cone.wires[variable])
            .collect();
        Ok(WiredFunction { function, inputs })
    }

    /// The value of `bit` when the wires of its cone have the bits of `row`. A cone with more wires
    /// than `row` has bits uses them again.
    fn value(&self, bit: Bit, cone: &Cone, row: usize) -> Result<Trit> {
        let leaf = |bit| match bit {
            Bit::Wire(wire) => Ok(cone.wires.get_index_of(&wire).map_or(Trit::X, |variable| {
                (row.rotate_right(variable as u32) & 1 == 1).into()
            })),
            Bit::Const(value) => Ok(value),
            Bit::Floating | Bit::Node(_) => Ok(Trit::X),
        };
        self.evaluate(bit, cone, leaf, |_, [condition, high, low]| {
            Ok(condition & high | !condition & low | high & low)
        })
    }

    /// The guard that is true when `bit` is 1, over the wires of its cone.
    fn guard(&self, bit: Bit, cone: &Cone) -> Result<Guard> {
        // A guard has a copy of a shared node for each use, so its size is checked before it is
        // built.
        let mut copied = 0;
        self.evaluate(
            bit,
            cone,
            |_| Ok(1),
            |parts, [a, b, c]| {
                let size = a
                    + c
                    + if self.inverts(parts[1], parts[2]) {
                        0
                    } else {
                        b
                    };
                copied += size;
                limits::GUARD_SIZE
                    .check(size)
                    .and(limits::LOGIC.check(copied))
                    .map(|()| size)
            },
        )?;
        let leaf = |bit| match bit {
            Bit::Wire(wire) => Ok(cone
                .wires
                .get_index_of(&wire)
                .map_or(Guard::Const(false), Guard::var)),
            _ => bit
                .known()
                .map(Guard::Const)
                .ok_or_else(|| no_rule_form("a wide expression with an x in it")),
        };
        self.evaluate(bit, cone, leaf, |parts, [condition, high, low]| {
            Ok(match (high, low) {
                (Guard::Const(true), other) => Guard::any([condition, other]),
                (other, Guard::Const(true)) => Guard::any([!condition, other]),
                (_, low) if self.inverts(parts[1], parts[2]) => Guard::parity(vec![condition, low]),
                (high, low) => Guard::any([
                    Guard::all([condition.clone(), high]),
                    Guard::all([!condition, low]),
                ]),
            })
        })
    }

    /// Whether `a` is the node for `!b`.
    fn inverts(&self, a: Bit, b: Bit) -> bool {
        matches!(a, Bit::Node(node) if self.nodes[node] == [b, ZERO, ONE])
    }
}

/// The table of a gate whose next values are `rows`. Beyond its `inputs`, they may have its own
/// output as one more variable.
fn drives(rows: &[Trit], inputs: usize) -> Vec<Drive> {
    let from_zero = &rows[..1 << inputs];
    let from_one = &rows[rows.len() - (1 << inputs)..];
    let with_state = from_zero
        .iter()
        .zip(from_one)
        .map(|(&zero, &one)| Drive::of_next(zero, one));
    // A gate that inverts its own output is an oscillator, whose loop stays a real wire.
    let with_feedback = || {
        let drive = |value: &Trit| value.known().map_or(Drive::Undefined, Drive::To);
        rows.iter().map(drive).collect()
    };
    with_state
        .collect::<Option<_>>()
        .unwrap_or_else(with_feedback)
}
