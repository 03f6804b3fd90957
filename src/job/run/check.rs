//! What the checks of a fault-free run share. The checks themselves are in `failure`, `hazards` and
//! `stall`.

use crate::base::rules::Net;
use crate::base::{Diagnostic, some_of};
use crate::design::netlist::Design;
use crate::design::recognize::GateMutex;
use crate::job::setup::{Binder, Plan, Setup, find_correction};
use crate::sim::{Circuit, Time};

/// Points an error that has no line of its own at the design.
pub fn in_design(error: Diagnostic, design: &Design) -> Diagnostic {
    let inputs = design
        .ports
        .iter()
        .filter(|port| port.input)
        .map(|port| design.net(port.net));
    error.at(inputs.chain(&design.nets).find_map(|net| net.span))
}

/// What it takes to say in the user's terms what is wrong with a fault-free run.
pub struct Checker<'a> {
    pub setup: &'a Setup,
    pub design: &'a Design,
    pub cross_coupled: &'a [GateMutex],
    pub binder: &'a Binder<'a>,
    pub plan: &'a Plan,
    /// The circuit on the time base of the run. The binder's is on the time base of the gates
    /// alone.
    pub circuit: &'a Circuit,
}

impl Checker<'_> {
    pub fn show(&self, time: Time) -> String {
        self.setup.unit.show(self.circuit.time_base.femtos(time))
    }

    /// The user's name for a net. A hidden net that stands for a delay goes by the net that it
    /// delays.
    pub fn name(&self, net: Net) -> &str {
        self.design.name(self.design.undelayed(net))
    }

    pub fn names(&self, nets: &[Net]) -> String {
        some_of(nets.iter().map(|&net| self.name(net)))
    }

    /// A diagnostic that points at where `net` is declared.
    pub fn at(&self, net: Net, code: &'static str, message: String) -> Diagnostic {
        Diagnostic::new(code, message).at(self.design.net(net).span)
    }

    /// A help text that names a correction of the setup with which the circuit runs, if there is a
    /// likely one. `suspects` are gates whose start value may be wrong.
    pub fn correction(&self, suspects: &[Net]) -> Option<String> {
        find_correction(self.binder, self.plan, suspects)
    }
}
