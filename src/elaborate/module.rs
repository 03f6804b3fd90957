//! One module: first its declarations and generate blocks, then its gates.

use super::Elaborator;
use super::constant::Value;
use super::logic::{Bit, ONE, X, ZERO};
use super::ports::Port;
use super::reduce::Path;
use super::scope::{Frame, FrameId, Symbol};
use crate::base::{Diagnostic, Femtos, Name, Result, Span, limits};
use crate::hdl::{
    self, Base, Block, Body, CaseArm, Connection, Declaration, Definition, Direction, Expr, Item,
    Kind, Module, Storage, Wildcards, no_rule_form,
};
use crate::library::{Model, Origin};
use crate::netlist::{Gate, Instance, ScopeId, Start, Tie, TopPort, Wire};
use crate::rules::{PerEdge, Trit};

/// A value for one of a module's parameters. It is computed once the parameter's width is known.
pub struct Override<'a> {
    name: Name,
    expr: &'a Expr,
    /// Where its names are looked up.
    frame: FrameId,
    /// Text that is equal for equal values.
    digest: String,
}

pub type Overrides<'a> = [Override<'a>];

/// The items that are left once generate blocks are expanded, each with its frame.
pub type Expanded<'a> = Vec<(FrameId, &'a Item)>;

impl<'a> Elaborator<'a> {
    pub fn top(&mut self, definition: &'a Definition) -> Result<()> {
        let Body::Module(module) = definition.body()? else {
            return Err(Diagnostic::new("no-top", "the top is a primitive")
                .at(definition.span)
                .help("choose a module with --top"));
        };
        self.frames
            .push(Frame::new(None, ScopeId::TOP, module.directives));
        let overrides = self.overrides(definition, module, &self.options.parameters)?;
        self.alone(definition, module, &overrides)?;
        self.refuse_paths(definition)
    }

    /// Elaborates a module as the top of the present netlist, which must be empty.
    pub fn alone(
        &mut self,
        definition: &'a Definition,
        module: &'a Module,
        overrides: &Overrides,
    ) -> Result<Vec<Port>> {
        let ports = self.module(definition, module, overrides, ScopeId::TOP)?;
        self.netlist.ports = ports
            .iter()
            .filter_map(|port| {
                Some(TopPort {
                    signal: port.signal.index?,
                    direction: port.direction,
                })
            })
            .collect();
        self.settle_variables()?;
        Ok(ports)
    }

    /// Path delays belong to cells. On a module of several gates they would be lost.
    pub fn refuse_paths(&mut self, definition: &Definition) -> Result<()> {
        match std::mem::take(&mut self.paths)
            .iter()
            .any(|path| path.delay.iter().any(|delay| *delay > Some(Femtos::ZERO)))
        {
            true => Err(no_rule_form(&format!(
                "`{}`, which has path delays but is not one gate for each output,",
                definition.name
            ))
            .at(definition.span)),
            false => Ok(()),
        }
    }

    pub fn overrides(
        &mut self,
        definition: &Definition,
        module: &Module,
        given: &'a [Connection],
    ) -> Result<Vec<Override<'a>>> {
        let open = || {
            module.items.iter().filter_map(|item| {
                if let Item::Parameter(p) = item {
                    (!p.local).then_some(&p.name)
                } else {
                    None
                }
            })
        };
        let mut overrides = Vec::new();
        for (place, connection) in given.iter().enumerate() {
            let found = connection.name.as_ref().map_or(open().nth(place), |name| {
                open().find(|known| *known == name)
            });
            let Some(name) = found else {
                let name = connection
                    .name
                    .as_deref()
                    .map_or(format!("number {}", place + 1), |name| format!("`{name}`"));
                let error = Diagnostic::new(
                    "unknown-parameter",
                    format!("`{}` has no parameter {name}", definition.name),
                )
                .at(connection.span);
                return Err(error.suggest(
                    connection.name.as_deref().unwrap_or_default(),
                    open(),
                    "remove it; `#` on a module sets parameters, not delays",
                ));
            };
            if let Some(expr) = &connection.value {
                let mut digest = digest(&self.constant(expr, 0)?);
                // `~1'b0` and `1'b1` are equal, but not once a wider parameter takes them. Its width
                // is not known yet, so such an instance shares its cell with no other.
                let is_plain = match &expr.kind {
                    Kind::Number(number) => !number.fills,
                    other => matches!(other, Kind::Int(_) | Kind::Name(_)),
                };
                let has_width = |item: &Item| {
                    matches!(item, Item::Parameter(own) if own.name == *name
                        && (!own.ty.dimensions.is_empty() || !matches!(own.ty.base, Base::Implicit)))
                };
                if !is_plain && module.items.iter().any(has_width) {
                    digest += &format!("#{}", self.instances);
                }
                overrides.push(Override {
                    name: name.clone(),
                    expr,
                    frame: self.frame,
                    digest,
                });
            }
        }
        Ok(overrides)
    }

    /// Elaborates a module into `scope`, and returns its ports.
    pub fn module(
        &mut self,
        definition: &'a Definition,
        module: &'a Module,
        overrides: &Overrides,
        scope: ScopeId,
    ) -> Result<Vec<Port>> {
        let key = (definition.key().clone(), describe(overrides));
        if let Some(first) = self.open.iter().position(|open| *open == key) {
            let chain: Vec<&str> = self.open[first..]
                .iter()
                .chain([&key])
                .map(|open| &*open.0)
                .collect();
            let message = format!(
                "`{}` contains itself: {}",
                definition.name,
                chain.join(" -> ")
            );
            return Err(Diagnostic::new("recursive-module", message)
                .help("remove this instance, or end the recursion with a generate `if`"));
        }
        limits::NESTING.check(self.open.len())?;
        self.open.push(key);
        let caller = self.frame;
        let frames = self.frames.len();
        self.frame = self
            .frames
            .push_and_get_key(Frame::new(None, scope, module.directives));
        let mut items = Vec::new();
        if !module.outer.is_empty() {
            self.expand(&module.outer, &[], &mut items)?;
            self.enter(scope);
        }
        self.expand(&module.items, overrides, &mut items)?;
        let ports = self.ports(module)?;
        self.apply_bindings(&ports);
        self.read_tables(&mut items)?;
        // Initializers come before `initial` blocks, wherever they stand.
        items.sort_by_key(|item| matches!(item.1, Item::Initial(..) | Item::State(..)));
        for (frame, item) in items {
            self.frame = frame;
            self.item(item)?;
        }
        self.frames.truncate(frames);
        self.frame = caller;
        self.open.pop();
        Ok(ports)
    }

    fn expand(
        &mut self,
        items: &'a [Item],
        overrides: &Overrides,
        expanded: &mut Expanded<'a>,
    ) -> Result<()> {
        for item in items {
            if let Item::Function(function) = item {
                self.bind(
                    &format!("{}()", function.name).into(),
                    Symbol::Function(function, self.frame),
                );
            }
        }
        let mut clashes = Vec::new();
        for item in items {
            match item {
                Item::Parameter(parameter) => {
                    let given = overrides.iter().find(|given| given.name == parameter.name);
                    let (expr, frame) = given.map_or((&parameter.value, self.frame), |given| {
                        (given.expr, given.frame)
                    });
                    let value = self.parameter(&parameter.ty, expr, frame)?;
                    self.bind_once(&parameter.name, Symbol::Constant(value), &mut clashes);
                }
                Item::Typedef(name, ty) => {
                    // A type that cannot be read matters only if it is used.
                    let layout = self.shape(ty);
                    self.bind_once(name, Symbol::Type(layout), &mut clashes);
                }
                Item::Declare(declaration) => {
                    self.declare(declaration, true)?;
                    expanded.push((self.frame, item));
                }
                Item::For(..) | Item::Choose(..) | Item::Function(_) => {}
                _ => expanded.push((self.frame, item)),
            }
        }
        // Packages share one name space, so a name that two of them define has no one meaning.
        for name in clashes {
            let error = Diagnostic::new(
                "duplicate",
                format!("`{name}` is defined twice, in different ways"),
            );
            self.bind(
                &name,
                Symbol::Refused(
                    error.help("rename one, or leave out the package that is not needed"),
                ),
            );
        }
        let constructs = items
            .iter()
            .filter(|item| matches!(item, Item::For(..) | Item::Choose(..)));
        (1..)
            .zip(constructs)
            .try_for_each(|(number, item)| self.generate(item, number, expanded))
    }

    /// Expands the generate construct that is the `number`th of its scope.
    fn generate(
        &mut self,
        item: &'a Item,
        number: usize,
        expanded: &mut Expanded<'a>,
    ) -> Result<()> {
        // Zeros go before the number until the name is not that of something declared.
        let symbols = &self.frames[self.frame].symbols;
        let mut unnamed = (0..).map(|zeros| format!("genblk{}{number}", "0".repeat(zeros)));
        let unnamed = unnamed
            .find(|name| !symbols.contains_key(name.as_str()))
            .unwrap_or_default();
        let name = |block: &Block| block.name.as_deref().unwrap_or(&unnamed).to_string();
        match item {
            Item::For(header, block) => {
                let outer = self.enter(self.scope());
                let mut value = self.integer(&header.first)?;
                self.bind(&header.variable, Symbol::Constant(Value::integer(value)));
                while self.goes_on(&header.condition)? {
                    let index = (&header.variable, Value::integer(value));
                    self.expand_block(
                        format!("{}[{value}]", name(block)),
                        outer,
                        Some(index),
                        block,
                        expanded,
                    )?;
                    value = self.integer(&header.next)?;
                    self.bind(&header.variable, Symbol::Constant(Value::integer(value)));
                }
                self.frame = outer;
            }
            Item::Choose(subject, arms) => {
                let conditions = self.case_conditions(subject, Wildcards::None, arms)?;
                match conditions
                    .into_iter()
                    .zip(arms)
                    .find(|(condition, _)| condition.known() != Some(false))
                {
                    None => {}
                    Some((ONE, CaseArm { body: block, .. })) => match &block.items[..] {
                        [nested @ Item::Choose(..)] if !block.is_enclosed => {
                            self.generate(nested, number, expanded)?
                        }
                        _ => self.expand_block(name(block), self.frame, None, block, expanded)?,
                    },
                    Some(_) => return Err(self.not_constant(subject)),
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn expand_block(
        &mut self,
        name: String,
        owner: FrameId,
        index: Option<(&Name, Value)>,
        block: &'a Block,
        expanded: &mut Expanded<'a>,
    ) -> Result<()> {
        let scope = self.add_scope(&name, None, false);
        let outer = self.enter(scope);
        self.frames[owner]
            .symbols
            .insert(name.into(), Symbol::Block(self.frame));
        index
            .into_iter()
            .for_each(|(variable, value)| self.bind(variable, Symbol::Constant(value)));
        self.expand(&block.items, &[], expanded)?;
        self.frame = outer;
        limits::INSTANCES.check(expanded.len() / 2)
    }

    pub fn item(&mut self, item: &'a Item) -> Result<()> {
        match item {
            Item::Declare(declaration) => self.initialize(declaration)?,
            Item::Assign(assign) => self.assign(&assign.target, &assign.value, &assign.delay)?,
            Item::Instance(instance) => self
                .instance(instance)
                .map_err(|error| error.at(instance.span))?,
            Item::Always {
                sensitivity,
                body,
                span,
            } => self.always(sensitivity.as_deref(), body, *span)?,
            Item::Process(refusal) => {
                self.unmodelled_writes(refusal.error.clone(), &refusal.writes, true)
            }
            Item::Task(refusal) => {
                self.unmodelled_writes(refusal.error.clone(), &refusal.writes, false)
            }
            Item::Initial(body, span) => self.initial(body, *span)?,
            Item::Start { target, value } => self.start_all(target, value, None)?,
            Item::State(lines, span) => self.stated_starts(lines, *span),
            Item::Path(path) => self.path(path)?,
            Item::Skipped(span) => _ = self.notes.skipped.insert(*span),
            Item::Refused(error) => return Err(error.clone()),
            _ => {}
        }
        Ok(())
    }

    fn initialize(&mut self, declaration: &Declaration) -> Result<()> {
        for net in &declaration.names {
            let name = || Expr::new(net.span, Kind::Name(net.name.clone()));
            match &net.value {
                // That is the value of an input that is left open, and a real has no wires.
                Some(_)
                    if declaration.direction == Some(Direction::Input)
                        || matches!(declaration.ty.base, Base::Real) => {}
                Some(value) if declaration.storage == Storage::Variable => {
                    self.start_all(&name(), value, Some(net.span))?
                }
                Some(value) => self.assign(&name(), value, &declaration.delay)?,
                None if declaration.delay.is_empty() => {}
                None => {
                    let error = Diagnostic::new("unsupported", "a delay on a net is not supported")
                        .at(net.span);
                    return Err(error
                        .help("move it to the net's driver, or write `assign #d late = early;`"));
                }
            }
        }
        Ok(())
    }

    fn start_all(&mut self, target: &Expr, value: &Expr, variable: Option<Span>) -> Result<()> {
        let wires = self.target(target)?;
        for (wire, bit) in wires.iter().zip(self.assigned(value, wires.len())?) {
            if !bit.is_constant() {
                return Err(self
                    .not_constant(value)
                    .help("a variable's initializer is its start value; use `assign` for logic"));
            }
            self.start(*wire, bit, variable);
        }
        Ok(())
    }

    /// Gives a wire its start value. A `variable` keeps it if nothing drives it.
    pub fn start(&mut self, wire: Wire, bit: Bit, variable: Option<Span>) {
        if let Some(value) = bit.known() {
            self.netlist.starts.push(Start { wire, value });
            self.netlist
                .initialized
                .extend(variable.map(|span| Tie { wire, value, span }));
        }
    }

    fn assign(&mut self, target: &Expr, value: &Expr, delay: &[Expr]) -> Result<()> {
        let (wires, delay) = (self.target(target)?, self.delays(delay)?);
        let bits = self.assigned(value, wires.len())?;
        wires
            .into_iter()
            .zip(bits)
            .try_for_each(|(wire, bit)| self.drive(wire, bit, delay, target.span))
    }

    /// Makes `wire` follow `bit`: as an alias, a constant or a gate.
    pub fn drive(
        &mut self,
        wire: Wire,
        bit: Bit,
        delay: PerEdge<Option<Femtos>>,
        span: Span,
    ) -> Result<()> {
        match bit {
            X | Bit::Floating => {}
            Bit::Const(value) => self.netlist.ties.push(Tie {
                wire,
                value: value == Trit::One,
                span,
            }),
            Bit::Wire(other) if delay.iter().all(|delay| *delay <= Some(Femtos::ZERO)) => {
                _ = self.netlist.join(wire, other)
            }
            _ => self.add_logic(wire, bit, delay, Origin::Verilog, span)?,
        }
        Ok(())
    }

    pub fn add_logic(
        &mut self,
        output: Wire,
        bit: Bit,
        delay: PerEdge<Option<Femtos>>,
        origin: Origin,
        span: Span,
    ) -> Result<()> {
        let (function, inputs) = self
            .logic
            .gate(bit, Some(output))
            .map_err(|error| error.at(span))?;
        let instance =
            self.netlist
                .add_instance(self.record(Name::default(), Name::default(), span))?;
        self.netlist.gates.push(Gate {
            instance,
            model: Model::bare(function, origin),
            output,
            inputs,
            delay,
            rivals: Vec::new(),
        });
        Ok(())
    }

    /// The record of an instance in the present scope.
    pub fn record(&self, name: Name, cell: Name, span: Span) -> Instance {
        let scope = self.scope();
        Instance {
            scope,
            name,
            cell,
            module: self.netlist.names.scopes[scope].module.clone(),
            span,
            pins: None,
        }
    }

    fn path(&mut self, path: &hdl::Path) -> Result<()> {
        let mut wires = |ends: &[Expr]| {
            Ok::<_, Diagnostic>(
                ends.iter()
                    .map(|end| self.target(end))
                    .collect::<Result<Vec<_>>>()?
                    .concat(),
            )
        };
        let (inputs, outputs) = (wires(&path.from)?, wires(&path.to)?);
        // IEEE 1364 takes a negative path delay for zero.
        let mut values = path.delay.clone();
        for value in &mut values {
            if self.as_real(value)? < 0.0 {
                value.kind = Kind::Int(0);
            }
        }
        let delay = self.delays(&values)?;
        self.logic.spend(inputs.len() * outputs.len())?;
        let condition = path
            .condition
            .as_ref()
            .map(|condition| self.path_condition(condition));
        // Simulators take lists and unequal widths beside `=>` as if it were `*>`.
        let is_parallel = !path.full
            && path.from.len() == 1
            && path.to.len() == 1
            && inputs.len() == outputs.len();
        for (place, &from) in inputs.iter().enumerate() {
            let reached = outputs
                .iter()
                .enumerate()
                .filter(|(other, _)| !is_parallel || *other == place);
            self.paths.extend(reached.map(|(_, &to)| Path {
                condition: condition.clone(),
                from,
                edge: path.edge,
                to,
                delay,
            }));
        }
        Ok(())
    }
}

/// Text that is equal for equal parameter values.
pub fn describe(overrides: &Overrides) -> String {
    overrides
        .iter()
        .map(|given| format!("{}={} ", given.name, given.digest))
        .collect()
}

fn digest(value: &Value) -> String {
    let digit = |&bit: &Bit| match bit {
        ZERO => '0',
        ONE => '1',
        X => 'x',
        _ => 'z',
    };
    match value {
        Value::Real(real) => format!("{real}r"),
        Value::Bits(bits, _, signed) => bits
            .iter()
            .map(digit)
            .chain([if *signed { 's' } else { 'u' }])
            .collect(),
    }
}
