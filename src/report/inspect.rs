//! What was recognized in a design, without simulating it.

use super::table::table;
use super::text::{labelled, more};
use crate::base::{Set, count, some_of};
use crate::netlist::{Coverage, Design, Driver};
use crate::recognize::{Detector, GateMutex, Graph, Structure};
use crate::rules::Net;
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};

pub struct Inspection<'a> {
    pub design: &'a Design,
    pub graph: &'a Graph,
    /// The cross-coupled gates that the setup makes mutexes, and those that it does not.
    pub mutexes: &'a [GateMutex],
    pub cross_coupled: &'a [GateMutex],
    pub structure: &'a Structure,
    pub coverage: Option<&'a Coverage>,
    pub assumptions: &'a [String],
}

impl Inspection<'_> {
    fn nets(&self) -> Vec<Net> {
        let is_shown = |&net: &Net| !self.design.net(net).hidden && self.design.has_value(net);
        self.design.all().filter(is_shown).collect()
    }

    fn sorted_nets(&self) -> Vec<Net> {
        let mut nets = self.nets();
        nets.sort_by_key(|&net| self.design.name(net));
        nets
    }

    fn kind(&self, net: Net) -> &str {
        match (self.graph.node(net), self.design.net(net).driver) {
            (Some(node), _) => &node.class.label,
            (None, Driver::Input) => "input",
            _ => "constant",
        }
    }

    /// An expression on a pin has no name, and goes by the gate that it is written on.
    fn name(&self, net: Net) -> String {
        let mut onward =
            std::iter::successors(Some(net), |&net| self.graph.readers(net).first().copied())
                .take(16);
        match onward.find(|&net| !self.design.name(net).is_empty()) {
            Some(reader) if reader != net => format!("(a pin of {})", self.design.name(reader)),
            _ => self.design.name(net).into(),
        }
    }

    fn names(&self, nets: &[Net]) -> Vec<String> {
        nets.iter().map(|&net| self.name(net)).collect()
    }

    /// For each kind of gate, how many there are and which cells they are.
    fn kinds(&self) -> BTreeMap<String, (usize, BTreeSet<&str>)> {
        let built: Set<Net> = self
            .graph
            .composites
            .iter()
            .map(|composite| composite.output)
            .collect();
        let mut kinds: BTreeMap<(&str, bool), (usize, BTreeSet<&str>)> = BTreeMap::new();
        for (net, _) in self
            .graph
            .nodes()
            .filter(|&(net, _)| self.design.has_value(net))
        {
            let kind = kinds
                .entry((self.kind(net), built.contains(&net)))
                .or_default();
            kind.0 += 1;
            kind.1.extend(
                self.design
                    .instance(net)
                    .map(|instance| &*instance.cell)
                    .filter(|cell| !cell.is_empty()),
            );
        }
        kinds
            .into_iter()
            .map(|((kind, built), entry)| {
                (
                    format!(
                        "{kind}{}",
                        if built {
                            ", from cells with feedback"
                        } else {
                            ""
                        }
                    ),
                    entry,
                )
            })
            .collect()
    }

    fn roles(&self) -> BTreeMap<&'static str, usize> {
        let mut roles = BTreeMap::new();
        self.nets()
            .into_iter()
            .for_each(|net| *roles.entry(self.structure.roles[net].name()).or_default() += 1);
        roles
    }

    fn gates(&self) -> usize {
        self.design
            .all()
            .filter(|&net| matches!(self.design.net(net).driver, Driver::Gate(_)))
            .count()
    }

    /// Lists at most `rows` detectors, and with `nets` every net.
    pub fn text(&self, rows: usize, nets: bool) -> String {
        let (design, structure) = (self.design, self.structure);
        let ports = |input: bool| {
            some_of(
                design
                    .ports
                    .iter()
                    .filter(|port| port.input == input)
                    .map(|port| port.name.split(['[', '(']).next().unwrap_or_default()),
            )
        };
        let size = format!(
            "{}, {}, {}",
            count(design.instances.len(), "instance"),
            count(self.gates(), "gate"),
            count(structure.digits.len(), "multi-rail digit")
        );
        let mut text = labelled(
            [
                ("Design", design.top.to_string()),
                ("Size", size),
                ("Inputs", ports(true)),
                ("Outputs", ports(false)),
            ]
            .into_iter()
            .filter(|line| !line.1.is_empty()),
        );
        let pairs = |pairs: &[GateMutex], what: &str| {
            let modules = some_of(pairs.iter().map(|pair| pair.module(design)));
            (!pairs.is_empty())
                .then(|| format!("{} of gates in {modules}{what}", count(pairs.len(), "pair")))
        };
        text += &labelled(pairs(self.mutexes, "").map(|text| ("Mutexes", text)));
        let undeclared = ": latches, or mutexes that the setup key `mutexes` should name";
        text +=
            &labelled(pairs(self.cross_coupled, undeclared).map(|text| ("Cross-coupled", text)));
        text += &labelled(self.coverage.map(|coverage| ("SDF", coverage.to_string())));
        text += &labelled(
            self.assumptions
                .iter()
                .map(|assumption| ("Assumed", assumption.clone())),
        );
        let kind = |(kind, (gates, cells)): (String, (usize, BTreeSet<&str>))| {
            vec![kind, gates.to_string(), some_of(cells)]
        };
        text += &format!(
            "\n{}",
            table(
                &["function", ">gates", "cells"],
                self.kinds().into_iter().map(kind)
            )
        );
        text += &format!(
            "\n{}",
            table(
                &["role", ">nets"],
                self.roles()
                    .into_iter()
                    .map(|(role, nets)| vec![role.into(), nets.to_string()])
            )
        );
        let mut detectors: Vec<&Detector> = structure.detectors.iter().collect();
        detectors.sort_by_key(|detector| {
            (
                std::cmp::Reverse(detector.digits.len()),
                design.name(detector.output),
            )
        });
        if !detectors.is_empty() {
            let row = |detector: &&Detector| {
                let rails = some_of(
                    detector
                        .digits
                        .iter()
                        .map(|rails| self.names(rails).join("/")),
                );
                vec![
                    self.name(detector.output),
                    detector.gates.to_string(),
                    detector.digits.len().to_string(),
                    rails,
                ]
            };
            text += &format!(
                "\n{}",
                table(
                    &["completion detector", ">gates", ">digits", "rails"],
                    detectors.iter().take(rows).map(row)
                )
            );
            text += &more(detectors.len(), rows, "detector");
        }
        if nets {
            let row = |net: Net| {
                vec![
                    design.name(net).into(),
                    structure.roles[net].name().into(),
                    self.kind(net).into(),
                    design.gate_name(net),
                ]
            };
            text += &format!(
                "\n{}",
                table(
                    &["net", "role", "function", "gate"],
                    self.sorted_nets().into_iter().map(row)
                )
            );
        }
        text
    }

    pub fn json(&self) -> String {
        let (design, structure) = (self.design, self.structure);
        let digits = |digits: &[Vec<Net>]| {
            digits
                .iter()
                .map(|rails| json!(self.names(rails)))
                .collect::<Value>()
        };
        let detector = |detector: &Detector| json!({"output": self.name(detector.output), "gates": detector.gates, "digits": digits(&detector.digits)});
        let net = |net: Net| json!({"name": design.name(net), "role": structure.roles[net].name(), "function": self.kind(net), "module": design.module(net)});
        let pair = |pair: &GateMutex| json!({"nets": self.names(&pair.grants), "module": pair.module(design)});
        let [mutexes, cross_coupled] = [self.mutexes, self.cross_coupled]
            .map(|pairs| pairs.iter().map(pair).collect::<Value>());
        super::json::write(&json!({
            "mutexes": mutexes, "cross_coupled": cross_coupled,
            "format": super::FORMAT, "top": &*design.top, "instances": design.instances.len(), "gates": self.gates(), "sdf": self.coverage,
            "assumptions": self.assumptions, "functions": self.kinds().into_iter().map(|(kind, entry)| (kind, entry.0)).collect::<Value>(),
            "roles": self.roles(), "digits": digits(&structure.digits), "detectors": structure.detectors.iter().map(detector).collect::<Value>(),
            "nets": self.sorted_nets().into_iter().map(net).collect::<Value>(),
        }))
    }
}
