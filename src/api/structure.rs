//! What was recognized in a design.

use super::render::{Render, told, without_pictures};
use super::stage::{HasContext, Staged};
use crate::base::physical::Time;
use crate::base::rules::Net;
use crate::base::{Context, Diagnostic, Result};
use crate::design::recognize;
use crate::design::recognize::recognize;
use crate::job::load::Loaded;
use crate::job::setup::Watching;
use crate::render::{Described, Format, Inspection, View};

/// The gates and the completion detectors of a [`Design`](super::Design).
pub struct Structure {
    recognized: Staged<Recognized>,
}

struct Recognized {
    loaded: Loaded,
    structure: recognize::Structure,
    assumptions: Vec<String>,
}

/// A gate as the designer drew it. A C-element that is built from several cells counts as one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Gate {
    /// The net that it drives.
    pub output: String,
    /// The nets that it reads.
    pub inputs: Vec<String>,
    /// What it computes, in the words of `qdiscope inspect`. This never comes from a cell's name.
    pub function: String,
    /// Whether it keeps its value for some inputs, as a C-element does.
    pub holds_state: bool,
    /// What its output is for, such as `data` or `acknowledge`.
    pub role: String,
    /// The cell that drives its output. That is empty for an assignment or a rule.
    pub cell: String,
    /// The module that it is written in.
    pub module: String,
    /// The delay of a rising output. A pin with a longer delay of its own adds the difference.
    pub rise: Time,
    /// The same for a falling output.
    pub fall: Time,
}

/// The gates that tell when all digits of a word have arrived.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Detector {
    /// The net that says so.
    pub output: String,
    /// How many gates it is built from.
    pub gates: usize,
    /// The rails of each digit that it reads.
    pub digits: Vec<Vec<String>>,
}

impl Structure {
    pub(super) fn of(loaded: &Staged<Loaded>) -> Result<Self> {
        let Staged {
            value: loaded,
            context,
        } = loaded.clone();
        let recognized = Staged::run(context, |context| {
            // The structure is worth seeing even where the channels cannot be inferred.
            let (plan, question) =
                loaded.plan(&loaded.circuit()?, Watching::AsALastResort, context)?;
            if let Some(question) = question {
                context.warn(question.error);
            }
            let structure = recognize(&loaded.design, &loaded.graph, &plan.known);
            Ok(Recognized {
                loaded,
                structure,
                assumptions: plan.assumptions,
            })
        });
        Ok(Self {
            recognized: recognized?,
        })
    }

    /// The gates, sorted by the names of their outputs. Logic with no delay is part of the gates
    /// that read it, and is not listed.
    pub fn gates(&self) -> Vec<Gate> {
        let Recognized {
            loaded, structure, ..
        } = &self.recognized.value;
        let (design, inspection) = (&loaded.design, self.inspection());
        let gate = |net: Net| {
            let node = loaded
                .graph
                .node(net)
                .filter(|_| !loaded.graph.is_inner(net))?;
            let [fall, rise] = design.drawn(net)?.delay.map(Time);
            Some(Gate {
                output: design.name(net).into(),
                inputs: inspection.names(&node.inputs),
                function: node.class.label.to_string(),
                holds_state: node.function.holds_state,
                role: structure.roles[net].name().into(),
                cell: design
                    .instance(net)
                    .map_or("", |instance| &instance.cell)
                    .into(),
                module: design.module(net).into(),
                rise,
                fall,
            })
        };
        inspection
            .sorted_nets()
            .into_iter()
            .filter_map(gate)
            .collect()
    }

    /// The completion detectors.
    pub fn detectors(&self) -> Vec<Detector> {
        let inspection = self.inspection();
        let detector = |found: &recognize::Detector| Detector {
            output: inspection.name(found.output),
            gates: found.gates,
            digits: found
                .digits
                .iter()
                .map(|rails| inspection.names(rails))
                .collect(),
        };
        self.recognized
            .value
            .structure
            .detectors
            .iter()
            .map(detector)
            .collect()
    }

    /// The warnings of the design, and one if its channels could not be inferred.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.recognized.context.warnings
    }

    /// The structure as `qdiscope inspect --format json` writes it.
    pub fn to_json(&self) -> String {
        self.inspection().json()
    }

    fn inspection(&self) -> Inspection<'_> {
        let Recognized {
            loaded,
            structure,
            assumptions,
        } = &self.recognized.value;
        Inspection {
            design: &loaded.design,
            graph: &loaded.graph,
            mutexes: &loaded.mutexes,
            cross_coupled: &loaded.cross_coupled,
            structure,
            coverage: loaded.coverage.as_ref(),
            assumptions,
        }
    }
}

impl HasContext for Structure {
    fn context(&self) -> &Context {
        &self.recognized.context
    }
}

impl Render for Structure {
    fn formats() -> Vec<Format> {
        without_pictures()
    }

    fn render_as(&self, format: Format, view: &View) -> Result<String, Diagnostic> {
        told(&self.inspection(), format, view)
    }
}
