//! The setup file of a hardened design.

use super::Original;
use super::restate::{faults, paths};
use super::sketch::{Kind, Place, Purpose, Sketch};
use super::write::Netlist;
use crate::base::rules::{Net, NetLevel, Trit};
use crate::base::yaml::{Node, Value};
use crate::base::{Diagnostic, Femtos, Map, Result, Set, matcher};
use crate::design::netlist::Driver;
use crate::job::setup::{Keys, Setting, WEIGHT_KEYS, as_map, restated};
use crate::job::strike::Study;
use crate::sim::{Ticks, Time};
use indexmap::IndexMap;

/// The keys that mean the same for the hardened design as for the original.
const KEPT_KEYS: &[&str] = &[
    "time_unit",
    "strike_monitored",
    "reset",
    "init_default",
    "inputs",
    "channels",
    "token_order",
    "seed",
    "fault",
    "alarm_within",
    "noticed",
    "fail_above",
    "fail_above_silent_fit",
    "fail_below_coverage",
];

/// Those that say how the user's libraries are read, and those that say how the user's own text is.
const LIBRARY_KEYS: &[&str] = &[
    "define",
    "library_extensions",
    "corner",
    "delay_model",
    "tables",
    "input_slew",
    "output_load",
    "wire_load",
];
const SOURCE_KEYS: &[&str] = &["parameters", "random_values", "as_cells"];

/// How the times of a setup differ from the original's.
#[derive(Clone, Copy)]
pub struct Stretch {
    /// The run is so many times as long, to cover the same tokens.
    pub run: f64,
    /// Each pulse is so many times as wide. With `None`, a pulse that has no width gets none.
    pub pulses: Option<f64>,
}

/// What a setup is about.
pub struct Written<'a> {
    pub sketch: &'a Sketch,
    pub netlist: &'a Netlist,
    /// Whether it reads the user's libraries that are not YAML.
    pub has_libraries: bool,
}

impl Written<'_> {
    /// The nets on pins that have a name.
    fn nets(&self) -> impl Iterator<Item = Net> {
        self.sketch
            .used_nets()
            .into_iter()
            .filter(|&net| !self.netlist.nets[net].is_empty())
    }

    fn names(&self, nets: impl Iterator<Item = Net>) -> Node {
        Node::list_of(nets.map(|net| Node::from(&*self.netlist.nets[net])))
    }
}

impl Original {
    /// `keys` has those that name the files of the hardened design.
    pub(super) fn setup(
        &self,
        written: &Written,
        mut keys: Keys,
        stretch: Stretch,
    ) -> Result<String> {
        let (study, mut kept) = (self.study.run(), KEPT_KEYS.to_vec());
        keys.push(Setting::new(
            "top",
            Node::from(if written.netlist.is_flat {
                &*written.sketch.top
            } else {
                &*study.design.top
            }),
        ));
        keys.extend(self.times(stretch.run));
        keys.extend(self.keys_on_nets(written)?);
        let rates = |rates: &Node| self.weights(rates, written);
        keys.extend(faults(study, stretch.pulses, &rates)?);
        keys.extend(paths(&study.setup, "stimulus")?);
        if written.has_libraries {
            kept.extend(LIBRARY_KEYS);
            keys.extend(paths(&study.setup, "include")?);
        }
        if !written.netlist.is_flat {
            kept.extend(SOURCE_KEYS);
            keys.extend(paths(&study.setup, "spef")?);
            let copies = written
                .netlist
                .copies
                .iter()
                .map(|name| Node::from(&**name));
            keys.extend(study.setup.get("as_modules").map(|given| {
                Setting::new(
                    "as_modules",
                    Node::list_of(given.items().iter().cloned().chain(copies)),
                )
            }));
        }
        restated(&study.setup, &study.plan, &kept, &keys)
    }

    fn times(&self, slowdown: f64) -> Keys {
        let study = self.study.run();
        let (unit, time_base) = (study.setup.unit, study.circuit.time_base);
        let time = |length: Femtos| Node::from(&*unit.number(length).to_string());
        let scaled = |length: Ticks, factor: f64| {
            time(time_base.length(Ticks::new((length.count() as f64 * factor).ceil() as i64)))
        };
        // Timed inputs do not wait for a slower circuit.
        let factor = if study.plan.is_timed { 1.0 } else { slowdown };
        let mut keys = vec![
            Setting::new("until", scaled(study.span.end - Time::ZERO, factor)),
            Setting::new("lookahead", scaled(study.end - study.span.end, slowdown)),
        ];
        if study.span.start > Time::ZERO {
            keys.push(Setting::new(
                "from",
                scaled(study.span.start - Time::ZERO, factor),
            ));
        }
        keys
    }

    /// The keys that name inner nets. Their patterns would miss the copies, so each net is listed.
    fn keys_on_nets(&self, written: &Written) -> Result<Keys> {
        let (study, design, sketch) = (self.study.run(), &self.study.run().design, written.sketch);
        let is_spared = |&net: &Net| {
            let original = sketch.nets[net].original;
            !self.is_counted[original]
                && Some(net) != sketch.alarm
                && matches!(design.net(original).driver, Driver::Gate(_) | Driver::Input)
        };
        let alarm = |alarm: NetLevel| {
            let net = Node::from(&*written.netlist.nets[alarm.net]);
            Node::map_of([
                ("net", net),
                ("active", if alarm.level { "high" } else { "low" }.into()),
            ])
        };
        let alarms = study.plan.environment.alarms.iter().map(|alarm| NetLevel {
            net: design.undelayed(alarm.net),
            ..*alarm
        });
        let alarms = alarms.chain(sketch.alarm.map(|net| NetLevel { net, level: true }));
        let mut keys = vec![
            Setting::new("exclude", written.names(written.nets().filter(is_spared))),
            Setting::new(
                "mutexes",
                written.names(self.loaded.mutexes.iter().map(|mutex| mutex.grants[0])),
            ),
            Setting::new("init", self.start_values(written)?),
            Setting::new("alarms", Node::list_of(alarms.map(alarm))),
        ];
        if study.setup.get("monitor").is_some() {
            keys.push(Setting::new(
                "monitor",
                written.names(study.plan.monitored.iter().copied()),
            ));
        }
        keys.retain(|key| !["[]", "{}"].contains(&&*key.value.flow()));
        if let Some((given, weighting)) = study.setup.weights()? {
            keys.push(Setting::new(
                weighting.name(),
                self.weights(given, written)?,
            ));
        }
        Ok(keys)
    }

    /// Every copy starts as its original does. The default would also be given to a check, whatever
    /// its inputs are.
    fn start_values(&self, written: &Written) -> Result<Node> {
        let (study, start) = (self.study.run(), &self.study.run().plan.environment.start);
        let mut pinned: Set<Net> = start
            .pinned
            .iter()
            .map(|pin| pin.net)
            .filter(|&net| study.circuit.is_driven(net))
            .collect();
        for (name, _) in study.setup.entries("init")? {
            pinned.extend(name.read(|name| study.design.matching(name))?);
        }
        let entry = |index: Net| {
            let net = written.sketch.nets.get(index).filter(|net| net.is_copy)?;
            let is_check = matches!(net.purpose, Purpose::SoleCheck | Purpose::TwinCheck)
                && net.place == Place::State;
            let value = study.trace.start[net.original];
            let defies_default = is_check
                && start
                    .default
                    .is_some_and(|default| value != Trit::from(default));
            let level = value.known().filter(|_| {
                study.design.has_value(net.original)
                    && (pinned.contains(&net.original) || defies_default)
            })?;
            Some((
                &*written.netlist.nets[index],
                Node::from(if level { "1" } else { "0" }),
            ))
        };
        Ok(Node::map_of(written.nets().filter_map(entry)))
    }

    /// Each cell and each copy of a net is struck as often as the one that it stands for. Rates that follow the library
    /// go on doing so.
    fn weights(&self, given: &Node, written: &Written) -> Result<Node> {
        if !matches!(given.value, Value::Map(_)) {
            return Ok(given.clone());
        }
        let (given, sketch, netlist) = (as_map(given), written.sketch, written.netlist);
        let fields = given.fields(WEIGHT_KEYS)?;
        let entries =
            |key| Ok::<_, Diagnostic>(fields.read(key, Node::entries)?.unwrap_or_default());
        let (mut of_cells, mut of_nets) = (IndexMap::new(), Map::default());
        for (pattern, weight) in entries("cells")? {
            let matches = matcher(pattern.text()?);
            for (part, path) in sketch.parts.iter().zip(&netlist.paths) {
                let cell = sketch.cell(part);
                // A primitive that is left in the user's text has no cell.
                let name = if path.is_some() {
                    netlist.cell_name(cell)
                } else {
                    &cell.original
                };
                of_cells.extend(
                    (cell.kind != Kind::Instant && matches(&cell.original))
                        .then(|| (name, weight.clone())),
                );
            }
        }
        for (pattern, weight) in entries("nets")? {
            let matching = pattern.read(|pattern| self.study.run().design.matching(pattern))?;
            of_nets.extend(matching.into_iter().map(|net| (net, weight.clone())));
        }
        let of_copy = |net: Net| {
            Some((
                &*netlist.nets[net],
                of_nets.get(&sketch.nets[net].original)?.clone(),
            ))
        };
        let lists = [
            ("cells", Node::map_of(of_cells)),
            ("nets", Node::map_of(written.nets().filter_map(of_copy))),
        ];
        let others = WEIGHT_KEYS
            .iter()
            .filter(|key| !["cells", "nets"].contains(key));
        Ok(Node::map_of(
            others
                .filter_map(|&key| Some((key, fields.get(key)?.clone())))
                .chain(lists),
        ))
    }
}
