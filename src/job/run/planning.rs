//! The steps from a loaded design to a plan, for the commands that stop short of a whole study.

use super::{check, times};
use crate::base::{Context, Femtos, Result};
use crate::job::load::Loaded;
use crate::job::setup::{Binder, Plan, Question, Watching, infer};
use crate::sim::{Circuit, TimeBase};

impl Loaded {
    /// The circuit, on the time base of its own delays.
    pub fn circuit(&self) -> Result<Circuit> {
        let choices = [("report", false), ("filter", true)];
        let (_, filter) = self.setup.choice("hazards", &choices, 0)?;
        let gates = self.design.rules.iter().flatten();
        let time_base = TimeBase::dividing(gates.flat_map(|gate| gate.delay));
        Circuit::new(&self.design.rules, time_base, filter)
            .map_err(|error| check::in_design(error, &self.design))
    }

    /// The setup bound to the design, and a question if something could not be inferred.
    pub fn plan(
        &self,
        circuit: &Circuit,
        watching: Watching,
        context: &mut Context,
    ) -> Result<(Plan, Option<Question>)> {
        let binder = Binder::new(&self.setup, &self.design, &self.graph, circuit, context)?;
        infer(&binder, &self.cross_coupled, watching)
    }

    /// The default of `until` and of `lookahead`.
    pub fn natural_length(&self, circuit: Circuit, plan: &Plan) -> Result<Femtos> {
        let circuit = circuit
            .with_common_tick(&plan.environment, [])
            .map_err(|error| check::in_design(error, &self.design))?;
        let natural = times::natural_length(&circuit, &plan.environment);
        Ok(circuit.time_base.length(natural.length))
    }
}
