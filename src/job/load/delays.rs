//! Reads the delays that a setup names, and lowers a netlist with them.

use crate::base::yaml::Node;
use crate::base::{Context, Result, Text};
use crate::design::netlist::{
    Annotation, Coverage, Design, Netlist, Override, ScopedSdf, Timer, lower,
};
use crate::job::setup::{CORNERS, DELAY_MODELS, Setup};
use crate::read::library::Library;
use crate::read::{library, sdf};

/// A design, and how much of it the SDF covers if there is any.
pub struct Lowered {
    pub design: Design,
    pub coverage: Option<Coverage>,
}

/// The text of the file that `node` names.
pub fn load(setup: &Setup, node: &Node, context: &mut Context) -> Result<Text> {
    context
        .sources
        .load(&setup.path(node)?)
        .map_err(|error| error.at(node.span))
}

/// Gives a netlist its delays, and checks that no monitored net had to be left out.
pub fn timed(
    setup: &Setup,
    netlist: Netlist,
    library: &Library,
    context: &mut Context,
) -> Result<Lowered> {
    let stated = StatedDelays::read(setup, &netlist, library, context)?;
    let design = lower(netlist, &stated.timer(setup, library)?, context)?;
    setup.listed_monitors(&design)?;
    Ok(Lowered {
        design,
        coverage: stated.annotation.coverage,
    })
}

/// The delays from a setup and from its SDF files.
pub struct StatedDelays {
    annotation: Annotation,
    overrides: Vec<Override>,
}

impl StatedDelays {
    pub fn read(
        setup: &Setup,
        netlist: &Netlist,
        library: &Library,
        context: &mut Context,
    ) -> Result<Self> {
        let corner = setup.choice("corner", &CORNERS, 1)?.1;
        let mut files = Vec::new();
        for node in setup.items("sdf") {
            let (file, scope) = setup.scoped_file(node)?;
            let scope = scope
                .or(setup.get("sdf_scope"))
                .map_or(Ok(""), Node::text)?;
            let file = sdf::read(&load(setup, file, context)?, corner)?;
            context
                .consulted
                .extend(file.has_corners.then_some("corner"));
            files.push(ScopedSdf {
                file,
                scope: scope.to_string(),
            });
        }
        let annotation = Annotation::new(netlist, library, &files, context)?;
        let delay = |(pattern, value): &(Node, Node)| {
            Ok(Override {
                pattern: pattern.text()?.into(),
                span: pattern.span,
                delay: library::edge_delays(value, setup.unit)?,
            })
        };
        let overrides: Vec<Override> = setup
            .entries("delays")?
            .iter()
            .map(delay)
            .collect::<Result<_>>()?;
        Ok(Self {
            annotation,
            overrides,
        })
    }

    pub fn timer<'a>(&'a self, setup: &Setup, library: &'a Library) -> Result<Timer<'a>> {
        Ok(Timer {
            library,
            annotation: &self.annotation,
            overrides: &self.overrides,
            model: setup.choice("delay_model", &DELAY_MODELS, 0)?.1,
            unit: setup.unit,
        })
    }
}
