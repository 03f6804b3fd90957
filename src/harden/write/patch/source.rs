//! The user's Verilog: where each scope and each part is written, and how its text is edited.

use crate::base::{Sources, Span, TiVec};
use crate::design::netlist::{Instance, Names, Netlist, Opener, ScopeId};
use crate::harden::sketch::{Kind, Origin, Part, Sketch};
use crate::read::library::PinOrder;
use crate::read::verilog::outline::{InstanceText, ModuleText, Outline, Statement};

pub struct Source {
    pub(super) outline: Outline,
    pub(super) sources: Sources,
    /// Whether each scope, and all around it, can be edited.
    is_open: TiVec<ScopeId, bool>,
}

/// A text that takes the place of a span, which may be empty.
pub type Edit = (Span, String);

impl Source {
    pub fn new(outline: Outline, sources: Sources, names: &Names) -> Self {
        let mut source = Self {
            outline,
            sources,
            is_open: TiVec::new(),
        };
        for (id, scope) in names.scopes.iter_enumerated() {
            let is_written_there = match scope.opener {
                Opener::Top => true,
                _ if !source.is_open[scope.parent] => false,
                Opener::Instance(span) => source
                    .instance(names, scope.parent, span, names.scope_name(id))
                    .is_some(),
                Opener::Block(span) => source
                    .outline
                    .blocks
                    .get(&span)
                    .is_some_and(|block| source.is_inside(names, id, block.construct)),
            };
            source
                .is_open
                .push(is_written_there && !scope.hidden && source.module(names, id).is_some());
        }
        source
    }

    /// The module that a scope is, or is a block of.
    pub(super) fn module(&self, names: &Names, scope: ScopeId) -> Option<&ModuleText> {
        self.outline.modules.get(&names.scopes[scope].module)
    }

    /// An included file may be a part of several modules, so only a module's own text is edited.
    fn is_inside(&self, names: &Names, scope: ScopeId, span: Span) -> bool {
        self.module(names, scope)
            .is_some_and(|module| module.whole.contains(span))
    }

    /// The statement at `span` in a scope, and the place in it of the one instance that has this `name`.
    pub(super) fn instance(
        &self,
        names: &Names,
        scope: ScopeId,
        span: Span,
        name: &str,
    ) -> Option<(&Statement, usize)> {
        let statement = self
            .outline
            .statements
            .get(&span)
            .filter(|statement| self.is_inside(names, scope, statement.whole))?;
        let is_it = |(_, text): &(usize, &InstanceText)| *text.name == *name && !text.is_array;
        let mut found = statement.instances.iter().enumerate().filter(is_it);
        found
            .next()
            .filter(|_| found.next().is_none())
            .map(|(place, _)| (statement, place))
    }

    pub(super) fn statement_of(
        &self,
        names: &Names,
        instance: &Instance,
    ) -> Option<(&Statement, usize)> {
        self.instance(names, instance.scope, instance.span, &instance.name)
            .filter(|_| !instance.cell.is_empty())
    }

    pub fn has_top(&self) -> bool {
        self.is_open[ScopeId::TOP]
    }

    /// Whether the text of the module of a scope uses `name`, be it for a net, an instance, a block or a parameter.
    pub fn uses(&self, names: &Names, scope: ScopeId, name: &str) -> bool {
        self.module(names, scope)
            .is_some_and(|module| module.words.contains(name))
    }

    /// Why a part of the design cannot be changed where it is written, in words that follow its name.
    pub fn obstacle(
        &self,
        sketch: &Sketch,
        part: &Part,
        netlist: &Netlist,
    ) -> Option<&'static str> {
        let Origin::Design(instance) = part.origin else {
            return None;
        };
        let (instance, cell) = (&netlist.instances[instance], sketch.cell(part));
        let text = self
            .statement_of(&netlist.names, instance)
            .map(|(statement, place)| &statement.instances[place]);
        match (text, &cell.definition) {
            _ if !self.is_open[instance.scope] => Some(
                "is inside a cell, an array of instances, or a module that is not in the netlist's own text",
            ),
            _ if instance.cell.is_empty() => {
                (cell.kind != Kind::Instant).then_some("is an assignment or a process with a delay")
            }
            (None, _) => Some("is in an array of instances, or in an included file"),
            (Some(text), None) => (text.connections.len() != cell.pins.len())
                .then_some("is a primitive with several outputs"),
            (Some(_), Some(given))
                if !cell.is_scalar() || given.outputs.len() != cell.outputs.len() =>
            {
                Some("has a bus, or an output without a delay")
            }
            (Some(text), Some(given)) => (!text.is_by_name && given.order != PinOrder::Stated)
                .then_some("is connected by position, in an order that its library does not state"),
        }
    }

    /// Verilog from the source that other Verilog may follow at once. An escaped name only ends at white space.
    pub(super) fn quote(&self, span: Span) -> String {
        let text = self.sources.text(span);
        [text, if text.contains('\\') { " " } else { "" }].concat()
    }

    /// The white space that the line of a span begins with.
    pub(super) fn indentation(&self, span: Span) -> &str {
        let line = self.sources.around(span)[0]
            .rsplit('\n')
            .next()
            .unwrap_or_default();
        &line[..line.len() - line.trim_start().len()]
    }

    /// Where lines can be added after a span without changing its own: behind any comment that ends its line.
    pub(super) fn end_of_line(&self, span: Span) -> Span {
        let after = self.sources.around(span)[2];
        let code = after.trim_start_matches([' ', '\t']);
        let length = if code.starts_with(['\n', '\r']) || code.starts_with("//") {
            after.find(['\n', '\r']).unwrap_or(after.len())
        } else {
            0
        };
        Sources::beyond(span, length)
    }

    /// The text of a span with the `edits`, and with the text of each file that it includes. Of edits at one place,
    /// those that only insert come first, in their order.
    pub(super) fn edited(&self, span: Span, edits: &[Edit]) -> String {
        self.edited_within(span, edits, &[])
    }

    /// `open` has the files that are being included. One that includes itself has a guard against that.
    fn edited_within(&self, span: Span, edits: &[Edit], open: &[Span]) -> String {
        let include = |&(directive, file): &(Span, Span)| {
            let text = if open.contains(&file) {
                String::new()
            } else {
                self.edited_within(file, edits, &[open, &[file]].concat())
            };
            (directive, text + "\n")
        };
        let includes = Vec::from_iter(
            self.outline
                .includes
                .iter()
                .filter(|(directive, _)| span.contains(*directive))
                .map(include),
        );
        let mut own = Vec::from_iter(
            edits
                .iter()
                .filter(|(place, _)| span.contains(*place))
                .chain(&includes),
        );
        own.sort_by_key(|(place, _)| *place);
        let (mut text, mut done) = (String::new(), span.before());
        for (place, new) in own {
            // An edit inside another is a part of that one's text already.
            if let Some(kept) = done.through(place.before()) {
                text.extend([self.sources.text(kept), new]);
                done = place.after();
            }
        }
        text + done
            .through(span.after())
            .map_or("", |rest| self.sources.text(rest))
    }
}
