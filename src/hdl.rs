//! Modules as written, before elaboration. The Verilog and Yosys readers both produce these.

use crate::base::{Diagnostic, Femtos, Name, Result, Span, Unit};
use crate::rules::Trit;
use std::cell::OnceCell;
use std::rc::Rc;

/// A module or UDP, parsed only if the design uses it.
pub struct Definition {
    pub name: Name,
    /// The name of this one among several with other parameters, which Yosys has derived from one module.
    pub variant: Option<Name>,
    pub span: Span,
    /// Whether it is a module rather than a UDP.
    pub is_module: bool,
    /// Whether it has more than one gate primitive.
    pub has_gates: bool,
    /// Whether it comes from a library file rather than from the netlist.
    pub library: bool,
    pub has_ports: bool,
    /// A module without ports that has an `initial` block.
    pub testbench: bool,
    /// Whether its file marks it as the top.
    pub top: bool,
    /// Names that it may instantiate.
    pub uses: Vec<Name>,
    pub parse: Box<dyn Fn() -> Result<Body>>,
    pub parsed: OnceCell<Result<Body>>,
}

impl Definition {
    /// What tells it from all others.
    pub fn key(&self) -> &Name {
        self.variant.as_ref().unwrap_or(&self.name)
    }

    pub fn body(&self) -> Result<&Body> {
        self.parsed
            .get_or_init(&self.parse)
            .as_ref()
            .map_err(Clone::clone)
    }

    /// The cell of each of its instances. `None` if it has generate blocks, or cannot be read.
    pub fn instances(&self) -> Option<Vec<&Name>> {
        let Ok(Body::Module(module)) = self.body() else {
            return None;
        };
        let generates = |item: &Item| matches!(item, Item::For(..) | Item::Choose(..));
        let cells = module.items.iter().filter_map(|item| {
            if let Item::Instance(part) = item {
                Some(&part.cell)
            } else {
                None
            }
        });
        (!module.items.iter().any(generates)).then(|| cells.collect())
    }

    /// Whether it declares outputs and says nothing about them.
    pub fn is_black_box(&self) -> bool {
        let Ok(Body::Module(module)) = self.body() else {
            return false;
        };
        let is_output = |item: &Item| matches!(item, Item::Declare(ports) if ports.direction == Some(Direction::Output));
        let says_nothing = |item: &Item| match item {
            Item::Declare(nets) => {
                !matches!(nets.storage, Storage::Supply(_))
                    && nets.names.iter().all(|net| net.value.is_none())
            }
            other => matches!(
                other,
                Item::Parameter(_) | Item::Start { .. } | Item::State(..) | Item::Path(_)
            ),
        };
        module.items.iter().all(says_nothing) && module.items.iter().any(is_output)
    }
}

/// Whether a file is given as the netlist or as a library of cells.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FileRole {
    Netlist,
    Library,
}

pub enum Body {
    Module(Module),
    Udp(Udp),
}

#[derive(Clone, Copy, Debug)]
pub struct Timescale {
    pub unit: Unit,
    pub precision: Unit,
}

/// The compiler directives in force where a module starts.
#[derive(Clone, Copy, Debug, Default)]
pub struct Directives {
    pub timescale: Option<Timescale>,
    pub cell: bool,
    pub no_implicit_nets: bool,
}

#[derive(Default)]
pub struct Module {
    pub ports: Vec<PortName>,

    pub port_expressions: Vec<PortExpression>,
    pub items: Vec<Item>,
    /// Types and parameters declared outside modules, or in packages.
    pub outer: Rc<Vec<Item>>,
    pub directives: Directives,
}

/// A port as the header of a module lists it.
pub struct PortName {
    pub name: Name,
    pub span: Span,
}

/// A port that stands for other nets, as in `.bus({high, low})`.
pub struct PortExpression {
    pub name: Name,
    pub expr: Expr,
}

/// A user-defined primitive: a gate that is given by a table.
pub struct Udp {
    /// The output, then the inputs.
    pub ports: Vec<Name>,
    pub start: Option<bool>,
    pub rows: Vec<UdpRow>,
}

/// One line of a UDP's table.
pub struct UdpRow {
    pub span: Span,
    /// What each input must be. For the input with an edge, this is its value after the edge.
    pub inputs: Vec<Levels>,
    pub edge: Option<UdpEdge>,
    /// What the output must be so far.
    pub state: Levels,
    pub next: UdpNext,
}

/// The binary values that a symbol in a UDP's table matches. `x` matches neither.
#[derive(Clone, Copy)]
pub struct Levels {
    pub low: bool,
    pub high: bool,
}

impl Levels {
    pub const ANY: Self = Self {
        low: true,
        high: true,
    };

    pub fn has(self, value: bool) -> bool {
        if value { self.high } else { self.low }
    }
}

/// The input that must have just changed for a line of a UDP's table to apply.
#[derive(Clone, Copy)]
pub struct UdpEdge {
    pub input: usize,
    pub before: Levels,
}

/// The output that a line of a UDP's table gives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum UdpNext {
    To(Trit),
    Unchanged,
}

pub enum Item {
    Declare(Declaration),
    Parameter(Parameter),
    Typedef(Name, Type),
    Assign(Assign),
    Instance(Instance),
    Always {
        /// `None` for `@*`.
        sensitivity: Option<Vec<Expr>>,
        body: Statement,
        span: Span,
    },
    Initial(Statement, Span),
    Function(Function),
    Path(Path),
    /// A net's value at the start.
    Start {
        target: Expr,
        value: Expr,
    },
    /// A comment that lists start values, line by line. Only the first line is sure to be a list.
    State(Vec<Vec<StatedValue>>, Span),
    For(Box<Loop>, Block),
    /// A generate `if` or `case`: the first arm with a label equal to the subject, or with none.
    Choose(Expr, Vec<CaseArm<Block>>),
    /// Something for testbenches only.
    Skipped(Span),
    /// An `always` block that has no rule form.
    Process(Refusal),
    /// A task. It is never run, so what it assigns has no value.
    Task(Refusal),
    /// An error, if elaboration gets here.
    Refused(Diagnostic),
}

/// A word in a comment that lists start values: `name` for 1, or `!name` for 0.
pub struct StatedValue {
    pub name: Name,
    pub value: bool,
}

/// One arm of a `case`.
pub struct CaseArm<T> {
    /// Empty for the default.
    pub labels: Vec<Expr>,
    pub body: T,
}

/// One branch of a chain of `if` and `else`.
pub struct IfArm {
    /// `None` for the last `else`.
    pub condition: Option<Expr>,
    pub body: Statement,
}

/// The digits that match anything in a `case`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wildcards {
    None,
    /// As in `casez`.
    Z,
    /// As in `casex`.
    XAndZ,
}

/// The body of a generate loop or branch.
pub struct Block {
    pub name: Option<Name>,
    /// Whether it has `begin` and `end`.
    pub is_enclosed: bool,
    pub items: Vec<Item>,
}

pub struct Loop {
    pub variable: Name,
    /// The variable's type, if the loop declares it.
    pub ty: Option<Type>,
    pub first: Expr,
    pub condition: Expr,
    pub next: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Input,
    Output,
    Inout,
}

/// What a rule file says about a port: its role, and its channel.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Hint {
    Reset,
    Data(String),
    Ack(String),
}

/// The range `[left:right]` of a declaration, or of an array of instances.
#[derive(Clone)]
pub struct Dimension {
    pub left: Expr,
    pub right: Expr,
}

/// A member of a packed struct.
#[derive(Clone)]
pub struct MemberType {
    pub name: Name,
    pub ty: Type,
}

#[derive(Clone, Default)]
pub struct Type {
    pub base: Base,
    /// `None` if neither `signed` nor `unsigned` is written.
    pub signed: Option<bool>,
    pub dimensions: Vec<Dimension>,
}

#[derive(Clone, Default)]
pub enum Base {
    #[default]
    Implicit,
    Real,
    Named(Name, Span),
    Struct(Vec<MemberType>),
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Storage {
    #[default]
    Wire,
    /// A `reg` or `logic`, whose initializer is a start value rather than an assignment.
    Variable,
    Supply(bool),
}

#[derive(Default)]
pub struct Declaration {
    pub direction: Option<Direction>,
    pub storage: Storage,
    pub ty: Type,
    pub delay: Vec<Expr>,
    pub names: Vec<Declarator>,
}

pub struct Declarator {
    pub name: Name,
    pub span: Span,
    pub dimensions: Vec<Dimension>,
    pub value: Option<Box<Expr>>,
}

pub struct Parameter {
    pub name: Name,
    pub local: bool,
    pub ty: Type,
    pub value: Expr,
}

pub struct Assign {
    pub target: Expr,
    pub value: Expr,
    /// Rise, then fall, or one for both.
    pub delay: Vec<Expr>,
}

pub struct Instance {
    pub cell: Name,
    /// See [`Definition::variant`].
    pub variant: Option<Name>,
    /// Whether `cell` is a keyword such as `nand`.
    pub primitive: bool,
    /// Empty if it has none.
    pub name: Name,
    pub span: Span,
    pub array: Option<Box<Dimension>>,
    /// Parameters, or for a primitive or UDP its delays.
    pub parameters: Vec<Connection>,
    pub connections: Vec<Connection>,
    /// Whether it has `.*`.
    pub wildcard: bool,
    /// Whether a comment says that it has no delay.
    pub instant: bool,
    /// The module that it was in before a tool flattened the design.
    pub within: Option<Name>,
}

#[derive(Clone)]
pub struct Connection {
    pub name: Option<Name>,
    pub span: Span,
    pub value: Option<Expr>,
}

/// A path delay in a `specify` block.
pub struct Path {
    /// `None` for `ifnone`.
    pub condition: Option<Expr>,
    pub from: Vec<Expr>,
    pub edge: Option<bool>,
    pub to: Vec<Expr>,
    /// Whether each input bit reaches every output bit, rather than the one beside it.
    pub full: bool,
    pub delay: Vec<Expr>,
}

pub struct Function {
    pub name: Name,
    pub span: Span,
    /// The result, named as the function is, then the arguments, variables and parameters.
    pub locals: Vec<Item>,
    pub body: Statement,
}

pub enum Statement {
    Block(Vec<Statement>),
    /// A block with variables or parameters of its own.
    Scope(Vec<Item>, Box<Statement>),
    /// The first arm whose condition holds, or that has none.
    If(Vec<IfArm>),
    Case {
        subject: Expr,
        wildcards: Wildcards,
        arms: Vec<CaseArm<Statement>>,
    },
    For(Box<Loop>, Box<Statement>),
    Repeat(Expr, Box<Statement>),
    While(Expr, Box<Statement>),
    Return(Expr),
    Assign {
        assign: Assign,
        blocking: bool,
    },
    Delayed(Vec<Expr>, Box<Statement>),
    Skipped(Span),
    Refused(Refusal),
}

/// Procedural code that cannot be run here.
pub struct Refusal {
    pub error: Diagnostic,
    /// The variables that it may assign.
    pub writes: Vec<Name>,
    /// Whether time may pass in it.
    pub may_wait: bool,
}

impl Statement {
    /// The statements directly inside it.
    pub fn children(&self) -> Vec<&Statement> {
        match self {
            Self::Block(all) => all.iter().collect(),
            Self::If(arms) => arms.iter().map(|arm| &arm.body).collect(),
            Self::Case { arms, .. } => arms.iter().map(|arm| &arm.body).collect(),
            Self::For(_, body)
            | Self::Repeat(_, body)
            | Self::While(_, body)
            | Self::Scope(_, body)
            | Self::Delayed(_, body) => vec![body],
            Self::Assign { .. } | Self::Return(_) | Self::Skipped(_) | Self::Refused(_) => {
                Vec::new()
            }
        }
    }

    /// The variables that it may assign.
    pub fn writes(&self) -> Vec<Name> {
        match self {
            Self::Assign { assign, .. } => assign.target.variables(),
            Self::Refused(refusal) => refusal.writes.clone(),
            _ => self.children().into_iter().flat_map(Self::writes).collect(),
        }
    }

    /// Whether anything in it may happen after the instant at which it starts.
    pub fn takes_time(&self) -> bool {
        match self {
            Self::Assign { assign, .. } => !assign.delay.is_empty(),
            _ => self.may_wait() || self.children().into_iter().any(Self::takes_time),
        }
    }

    /// Whether time may pass in it.
    pub fn may_wait(&self) -> bool {
        match self {
            Self::Assign { assign, blocking } => *blocking && !assign.delay.is_empty(),
            Self::Refused(refusal) => refusal.may_wait,
            Self::Delayed(..) => true,
            _ => self.children().into_iter().any(Self::may_wait),
        }
    }
}

#[derive(Clone)]
pub struct Expr {
    pub span: Span,
    pub kind: Kind,
}

#[derive(Clone)]
pub enum Kind {
    Name(Name),
    /// A plain decimal number.
    Int(i64),
    Number(Box<Number>),
    Real(f64),
    Time(Femtos),
    Index(Box<[Expr; 2]>),
    /// The base, and the two numbers of `[a:b]`, `[a+:b]` or `[a-:b]`.
    Range(RangeForm, Box<[Expr; 3]>),
    Member(Box<MemberSelect>),
    Concat(Vec<Expr>),
    Repeat(Box<[Expr; 2]>),
    Unary(&'static str, Box<Expr>),
    Binary(&'static str, Box<[Expr; 2]>),
    Choice(Box<[Expr; 3]>),
    Corners(Box<[Expr; 3]>),
    Call(Box<Call>),
}

/// How the two numbers of a part select are meant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RangeForm {
    /// `[left:right]`.
    Bounds,
    /// `[start+:count]`.
    Upward,
    /// `[start-:count]`.
    Downward,
}

/// `base.name`.
#[derive(Clone)]
pub struct MemberSelect {
    pub base: Expr,
    pub name: Name,
}

/// A call of a function, or of a system function such as `$clog2`.
#[derive(Clone)]
pub struct Call {
    pub name: Name,
    pub arguments: Vec<Expr>,
}

/// A number with a base, such as `4'b10x1`.
#[derive(Clone)]
pub struct Number {
    /// `0`, `1`, `x` or `z`, least significant first.
    pub digits: Vec<u8>,
    pub signed: bool,
    /// Whether it is `'0` or `'1`, which fills any width.
    pub fills: bool,
}

impl Expr {
    pub fn new(span: Span, kind: Kind) -> Self {
        Self { span, kind }
    }

    /// The variables that an assignment to this changes.
    pub fn variables(&self) -> Vec<Name> {
        match &self.kind {
            Kind::Name(name) => vec![name.clone()],
            Kind::Index(parts) => parts[0].variables(),
            Kind::Range(_, parts) => parts[0].variables(),
            Kind::Member(member) => member.base.variables(),
            Kind::Concat(parts) => parts.iter().flat_map(Self::variables).collect(),
            _ => Vec::new(),
        }
    }

    /// Eight bits for each byte, and for an empty string too.
    pub fn string(span: Span, text: &[u8]) -> Self {
        let bytes = text
            .iter()
            .copied()
            .rev()
            .chain(text.is_empty().then_some(0));
        Self::digits(
            span,
            bytes
                .flat_map(|byte| (0..8).map(move |bit| b'0' + (byte >> bit & 1)))
                .collect(),
        )
    }

    pub fn digits(span: Span, digits: Vec<u8>) -> Self {
        Self::new(
            span,
            Kind::Number(Box::new(Number {
                digits,
                signed: false,
                fills: false,
            })),
        )
    }
}

/// The refusal of something clocked.
pub fn flip_flop(what: &str) -> Diagnostic {
    Diagnostic::new("flip-flop", format!("{what} is a flip-flop: production rules react to levels, not to edges"))
        .help("leave clocked logic outside the top module, or give its cell `up` and `down` guards in a YAML library")
}

/// The refusal of something else that pull-up and pull-down rules cannot describe.
pub fn no_rule_form(what: &str) -> Diagnostic {
    Diagnostic::new("no-rule-form", format!("{what} has no form as production rules"))
        .help("describe the cell that holds it with `up` and `down` in a YAML library, and pass that with --cells")
}

/// Why a Yosys cell that has no model here is refused. `None` if `name` is not one of Yosys's.
pub fn refuse_internal_cell(name: &str) -> Option<Diagnostic> {
    let kind = name.strip_prefix('$')?.to_lowercase();
    let what = format!("the Yosys cell `{name}`");
    Some(if kind.contains("ff") {
        flip_flop(&what)
    } else if kind.contains("tribuf") || kind.contains("tbuf") || kind.starts_with("mem") {
        no_rule_form(&what)
    } else {
        Diagnostic::new("unknown-cell", format!("{what} is not supported"))
            .help("run `techmap` first, to break it into gates")
    })
}
