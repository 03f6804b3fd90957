//! What the page shows of a study beside its report: waveforms, connections and a handshake.

use crate::base::rules::Net;
use crate::base::{Result, Set};
use crate::job::run::study::Study;
use crate::render::html::{Arguments, Page, RowId};
use crate::results::Findings;
use indexmap::IndexSet;

impl Study {
    /// The page has a row for each monitored net and each victim.
    pub fn page(&self, findings: Option<&Findings>, arguments: Arguments) -> Result<Page> {
        let nets = self.plan.monitored.iter().chain(&self.victims);
        let rows: IndexSet<Net> = nets.copied().collect();
        let mut channels = Vec::from_iter(&self.plan.environment.channels);
        // The period is measured at the first sink, so its handshake is the first choice.
        channels.sort_by_key(|channel| !channel.role.receives());
        let lanes = channels.iter().filter_map(|channel| channel.lanes.first());
        let acknowledges = lanes.filter_map(|lane| rows.get_index_of(&lane.ack?));
        let nets = Vec::from_iter(rows.iter().copied());
        Ok(Page {
            waves: self.waves(&nets, findings, self.span.end)?.into(),
            inputs: nets.iter().map(|&net| self.inputs(net, &rows)).collect(),
            acknowledges: acknowledges.map(RowId::from).collect(),
            arguments,
            tick: self.circuit.time_base.tick,
            unit: self.setup.unit.0,
        })
    }

    /// The rows that the gate of `net` reads, directly or through nodes inside cells.
    fn inputs(&self, net: Net, rows: &IndexSet<Net>) -> Vec<RowId> {
        let (mut found, mut seen) = (Vec::new(), Set::from_iter([net]));
        let mut gates = vec![net];
        while let Some(gate) = gates.pop() {
            let inputs = self.design.rules[gate].iter().flat_map(|gate| &gate.inputs);
            for &input in inputs.filter(|&&input| seen.insert(input)) {
                match rows.get_index_of(&input) {
                    Some(row) => found.push(row.into()),
                    None if self.design.net(input).hidden => gates.push(input),
                    None => {}
                }
            }
        }
        found
    }
}
