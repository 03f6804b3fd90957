//! Elaborates one module: first its names and generate blocks, then its gates.

use super::generate::FramedItem;
use super::parameters::{Overrides, describe};
use super::ports::Port;
use super::scope::Frame;
use super::{Elaborator, ModuleKey};
use crate::base::{Diagnostic, Result, limits};
use crate::design::netlist::{ScopeId, TopPort};
use crate::read::hdl::{Body, Definition, Item, Module};

impl<'a> Elaborator<'a> {
    /// Elaborates the top module of the design.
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
        self.refuse_paths_of_top(definition)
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

    /// Elaborates a module into `scope`, and returns its ports.
    pub fn module(
        &mut self,
        definition: &'a Definition,
        module: &'a Module,
        overrides: &Overrides,
        scope: ScopeId,
    ) -> Result<Vec<Port>> {
        let key = ModuleKey {
            name: definition.key().clone(),
            parameters: describe(overrides),
        };
        if let Some(first) = self.open.iter().position(|open| *open == key) {
            let chain: Vec<&str> = self.open[first..]
                .iter()
                .chain([&key])
                .map(|open| &*open.name)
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
        items.sort_by_key(|framed| matches!(framed.item, Item::Initial(..) | Item::State(..)));
        for FramedItem { frame, item } in items {
            self.frame = frame;
            self.item(item)?;
        }
        self.frames.truncate(frames);
        self.frame = caller;
        self.open.pop();
        Ok(ports)
    }
}
