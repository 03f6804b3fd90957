//! Gives each net a name in each scope that needs it. A net that is driven elsewhere is led there through new ports.

use super::source::Source;
use crate::base::rules::{Net, PerNet};
use crate::base::{Map, Set};
use crate::design::netlist::{Design, Driver, Names, Opener, ScopeId, SignalId, Wire};
use crate::harden::sketch::{Place, Sketch, joined, numbered, plain};
use crate::read::verilog::identifier;
use std::collections::BTreeMap;

/// What one scope gains for its nets.
#[derive(Default)]
pub struct NewNets {
    /// By their names.
    pub declared: BTreeMap<String, Declared>,
    /// The statements that go at its end.
    pub statements: Vec<String>,
    by_net: Map<Net, String>,
    /// The new names of nets and instances in the scope itself, and those in it or in any of its blocks.
    own_names: Set<String>,
    inner_names: Set<String>,
}

pub enum Declared {
    Wire,
    /// A port, with what the instance of its module puts on it.
    Input(String),
    Output(String),
}

pub struct Wiring<'a> {
    sketch: &'a Sketch,
    source: &'a Source,
    names: &'a Names,
    design: &'a Design,
    /// The first name that each scope declares for each net of the design.
    aliases: Map<(ScopeId, Net), (SignalId, Wire)>,
    /// The scope of each net's driver.
    homes: PerNet<ScopeId>,
    pub scopes: BTreeMap<ScopeId, NewNets>,
}

impl<'a> Wiring<'a> {
    pub fn new(
        sketch: &'a Sketch,
        source: &'a Source,
        names: &'a Names,
        design: &'a Design,
        homes: PerNet<ScopeId>,
    ) -> Self {
        let mut aliases = Map::default();
        for (id, signal) in names.signals.iter_enumerated() {
            for (wire, net) in signal
                .wires()
                .filter_map(|wire| Some((wire, design.net_of(wire)?)))
            {
                aliases.entry((signal.scope, net)).or_insert((id, wire));
            }
        }
        let mut wiring = Self {
            sketch,
            source,
            names,
            design,
            aliases,
            homes,
            scopes: BTreeMap::new(),
        };
        if let Some(alarm) = sketch.alarm {
            let name = wiring.declare(alarm, ScopeId::TOP, &sketch.nets[alarm].name);
            wiring
                .of(ScopeId::TOP)
                .declared
                .insert(name, Declared::Output(String::new()));
        }
        wiring
    }

    pub fn of(&mut self, scope: ScopeId) -> &mut NewNets {
        self.scopes.entry(scope).or_default()
    }

    fn is_block(&self, scope: ScopeId) -> bool {
        matches!(self.names.scopes[scope].opener, Opener::Block(_))
    }

    /// A scope, and those around it whose names it sees.
    fn visible(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(scope), |&scope| {
            self.is_block(scope)
                .then(|| self.names.scopes[scope].parent)
        })
    }

    /// `wanted`, or that with a number, so that it neither hides a name nor is hidden by one. Two blocks side by side
    /// may have the same name, so that those of one loop can stay alike.
    pub fn new_name(&mut self, scope: ScopeId, wanted: &str) -> String {
        let has = |scope: ScopeId, names: fn(&NewNets) -> &Set<String>, name: &str| {
            self.scopes
                .get(&scope)
                .is_some_and(|new| names(new).contains(name))
        };
        let name = numbered(wanted, |name| {
            !self.source.uses(self.names, scope, name)
                && !has(scope, |new| &new.inner_names, name)
                && !self
                    .visible(scope)
                    .any(|outer| has(outer, |new| &new.own_names, name))
        });
        self.of(scope).own_names.insert(name.clone());
        for outer in Vec::from_iter(self.visible(scope)) {
            self.of(outer).inner_names.insert(name.clone());
        }
        name
    }

    /// The name of the signal that a scope itself has for a net of the design, and what selects the net's bit.
    fn alias(&self, net: Net, scope: ScopeId) -> Option<(&'a str, String)> {
        let &(signal, wire) = self.aliases.get(&(scope, net))?;
        let signal = &self.names.signals[signal];
        Some((
            &signal.name,
            self.names
                .bit_name(signal, wire)
                .split_off(self.names.path(signal).len()),
        ))
    }

    /// A name for a net in a scope, after what that calls its original, or else after its `purpose`. It says nothing of
    /// what is outside, so that instances which are changed alike can share one module.
    fn wanted_name(&self, net: Net, scope: ScopeId, purpose: &str) -> String {
        let own = &self.sketch.nets[net];
        if self.sketch.alarm.is_some_and(|alarm| net > alarm) {
            return own.label.clone();
        }
        let alias = self
            .visible(scope)
            .find_map(|scope| self.alias(own.original, scope));
        let (name, select) = alias.unwrap_or((purpose, String::new()));
        joined(
            &joined(name, plain(&select, "").trim_matches('_')),
            &own.label,
        )
    }

    fn declare(&mut self, net: Net, scope: ScopeId, wanted: &str) -> String {
        let name = self.new_name(scope, wanted);
        self.of(scope).declared.insert(name.clone(), Declared::Wire);
        self.of(scope).by_net.insert(net, name.clone());
        name
    }

    /// The Verilog for a net in a scope, where it is needed for a `purpose`. `None` for a net of the design that has no
    /// name where it is driven.
    pub fn text(&mut self, net: Net, scope: ScopeId, purpose: &str) -> Option<String> {
        let known = self.visible(scope).find_map(|scope| {
            let alias = || {
                self.alias(net, scope)
                    .map(|(name, select)| identifier(name) + &select)
            };
            self.scopes
                .get(&scope)
                .and_then(|new| new.by_net.get(&net))
                .map(|name| identifier(name))
                .or_else(alias)
        });
        match self.design.nets.get(net).map(|info| info.driver) {
            _ if self.sketch.nets[net].place == Place::Open => return Some(String::new()),
            Some(Driver::Constant(level)) => return Some(format!("1'b{}", u8::from(level))),
            _ if known.is_some() => return known,
            Some(_) if self.homes[net] == scope => return None,
            _ => {}
        }
        let parent = |scope: ScopeId| self.names.scopes[scope].parent;
        let mut way_up = std::iter::successors(Some(self.homes[net]), |&inner| {
            (inner != ScopeId::TOP).then(|| parent(inner))
        });
        let child = way_up.find(|&inner| inner != ScopeId::TOP && parent(inner) == scope);
        let (outside, wanted) = (parent(scope), self.wanted_name(net, scope, purpose));
        let name = match child {
            _ if self.homes[net] == scope => self.declare(net, scope, &wanted),
            Some(child) => {
                let inner = self.text(net, child, purpose)?;
                let name = self.declare(net, scope, &wanted);
                self.lead_out(net, child, &inner, identifier(&name));
                name
            }
            None if self.is_block(scope) => return self.text(net, outside, purpose),
            None => {
                let outer = self.text(net, outside, purpose)?;
                let name = self.declare(net, scope, &wanted);
                self.of(scope)
                    .declared
                    .insert(name.clone(), Declared::Input(outer));
                name
            }
        };
        Some(identifier(&name))
    }

    /// Joins the `inner` name that a scope has for a net to the `outer` one of the scope around it.
    fn lead_out(&mut self, net: Net, scope: ScopeId, inner: &str, outer: String) {
        if self.is_block(scope) {
            return self
                .of(scope)
                .statements
                .push(format!("assign {outer} = {inner};"));
        }
        let port = self.of(scope).by_net.get(&net).cloned().unwrap_or_else(|| {
            let port = self.new_name(scope, &joined(&self.wanted_name(net, scope, "net"), "out"));
            self.of(scope)
                .statements
                .push(format!("assign {} = {inner};", identifier(&port)));
            port
        });
        self.of(scope)
            .declared
            .insert(port, Declared::Output(outer));
    }

    /// What a setup file calls a net. It is empty if the net has no name that a user could give.
    pub fn path(&self, net: Net) -> String {
        let home = self.homes[net];
        match (
            self.design.nets.get(net),
            self.scopes.get(&home).and_then(|new| new.by_net.get(&net)),
        ) {
            (Some(info), _) if !info.hidden => info.name.clone(),
            (None, Some(name)) => format!("{}{name}", self.names.scopes[home].prefix),
            _ => String::new(),
        }
    }
}
