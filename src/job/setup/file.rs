//! The setup file as it is written, before it meets a design.

use super::faults::FAULT_KEYS;
use super::values::{self, misfit};
use crate::base::time::Corner;
use crate::base::yaml::{self, Node, Value};
use crate::base::{Femtos, Result, Sources, Span, Unit};
use crate::design::netlist::{DelayModel, Jitter, TableUse};
use crate::results::Thresholds;
use std::path::{Path, PathBuf};

/// Every key of a setup file. `docs/inputs/setup.md` and the schema describe each.
pub const KEYS: &[&str] = &[
    "format",
    "netlist",
    "cells",
    "include",
    "define",
    "library_extensions",
    "top",
    "parameters",
    "random_values",
    "as_cells",
    "as_modules",
    "mutexes",
    "sdf",
    "sdf_scope",
    "corner",
    "delay_model",
    "delays",
    "tables",
    "spef",
    "input_slew",
    "output_load",
    "wire_load",
    "jitter",
    "time_unit",
    "from",
    "until",
    "tokens",
    "lookahead",
    "monitor",
    "alarms",
    "alarm_within",
    "noticed",
    "victims",
    "exclude",
    "strike_monitored",
    "reset",
    "init",
    "init_default",
    "inputs",
    "channels",
    "source_delay",
    "sink_delay",
    "token_order",
    "seed",
    "stimulus",
    "hazards",
    "allow_stall",
    "fault",
    "pulse_width",
    "pairs",
    "placement",
    "faults",
    "weights",
    "rates",
    "fail_above",
    "fail_above_silent_fit",
    "fail_below_coverage",
];

/// The keys whose values are paths.
pub const PATH_KEYS: [&str; 7] = [
    "netlist",
    "cells",
    "include",
    "sdf",
    "spef",
    "stimulus",
    "placement",
];

pub const CORNERS: [(&str, Corner); 3] = [
    ("min", Corner::Min),
    ("typ", Corner::Typ),
    ("max", Corner::Max),
];
pub const DELAY_MODELS: [(&str, DelayModel); 2] =
    [("pin", DelayModel::Pin), ("gate", DelayModel::Gate)];

pub const TABLE_USES: [(&str, TableUse); 3] = [
    ("auto", TableUse::WhereNeeded),
    ("always", TableUse::Always),
    ("never", TableUse::Never),
];

/// The keys that say what the tables of a Liberty file are read with.
pub const TABLE_KEYS: [&str; 4] = ["spef", "input_slew", "output_load", "wire_load"];

/// A key with its value, in the form that a setup file would give it.
#[derive(Clone)]
pub struct Setting {
    pub key: &'static str,
    pub value: Node,
}

impl Setting {
    pub fn new(key: &'static str, value: Node) -> Self {
        Self { key, value }
    }
}

/// Values for some keys.
pub type Keys = Vec<Setting>;

/// A setup file, with the command line's values in place of its own.
#[derive(Clone)]
pub struct Setup {
    root: Node,
    /// The keys and the paths that options have set.
    options: Vec<String>,
    /// The file's folder, or `None` if there is no file.
    pub folder: Option<PathBuf>,
    /// The unit of times that are written without one.
    pub unit: Unit,
}

/// The keys that say in another way what `key` says, so that an option for it overrides them too.
fn replaced_by(key: &str) -> &'static [&'static str] {
    match key {
        "until" | "tokens" => &["until", "tokens"],
        "faults" => &FAULT_KEYS,
        _ if FAULT_KEYS.contains(&key) => &["faults"],
        _ => &[],
    }
}

impl Setup {
    /// Reads `file`, if there is one, and applies the `overrides`. An override's key is a setup
    /// key, or a path such as `channels.0.delay` or `delays.u1.g2`.
    pub fn new(
        file: Option<&Path>,
        overrides: &[(String, Node)],
        sources: &mut Sources,
    ) -> Result<Self> {
        let folder = file.map(|file| file.parent().unwrap_or(Path::new("")).to_path_buf());
        sources.root = folder.clone().unwrap_or_default();
        let mut root = file.map_or(Ok(Node::map_of([])), |file| {
            yaml::parse(&sources.load(file)?)
        })?;
        root.entries()?;
        for (key, value) in overrides {
            if key.starts_with("channels.")
                && !root.entries()?.iter().any(|entry| entry.0.is("channels"))
            {
                let help = "use `source_delay` or `sink_delay`, or list the inferred channels with `qdiscope init`";
                return Err(misfit(
                    value,
                    format!("there are no `channels` in which to set `{key}`"),
                    help,
                ));
            }
            if let Value::Map(entries) = &mut root.value {
                entries.retain(|(name, _)| !replaced_by(key).iter().any(|other| name.is(other)));
            }
            // Below a map of names, the rest of the path is one name, dots and all.
            let deep = ["channels.", "weights.", "rates.", "faults."];
            let is_deep = deep.iter().any(|start| key.starts_with(start));
            let steps = if is_deep { 3 } else { 2 };
            let mut path = key.splitn(steps, '.');
            *path.try_fold(&mut root, Node::child_mut)? = value.clone();
        }
        let fields = root.fields(KEYS)?;
        fields.check_format()?;
        let unit = fields
            .read("time_unit", |node| node.read(Unit::parse))?
            .unwrap_or_default();
        let options = overrides.iter().map(|(key, _)| key.clone()).collect();
        Ok(Self {
            root,
            options,
            folder,
            unit,
        })
    }

    /// Whether an option has set this key, or this path such as `channels.0.delay`.
    pub fn has_option(&self, path: &str) -> bool {
        self.options.iter().any(|option| option == path)
    }

    /// The same setup with other values for some keys.
    pub fn with(&self, keys: &Keys) -> Result<Self> {
        let mut root = self.root.clone();
        for Setting { key, value } in keys {
            *root.child_mut(key)? = value.clone();
        }
        Ok(Self {
            root,
            options: self.options.clone(),
            folder: self.folder.clone(),
            unit: self.unit,
        })
    }

    /// Adds to the list under `key`.
    pub fn append(&mut self, key: &str, more: Vec<Node>) -> Result<()> {
        if !more.is_empty() {
            *self.root.child_mut(key)? = Node::list_of([self.items(key), &more].concat());
        }
        Ok(())
    }

    /// Whether `key` means the same in both setups.
    pub fn agrees_on(&self, key: &str, other: &Self) -> bool {
        // The same text is another path in the file than on the command line.
        let in_file =
            |setup: &Self| Vec::from_iter(setup.items(key).iter().map(|item| item.span.is_some()));
        self.get(key).map(Node::flow) == other.get(key).map(Node::flow)
            && self.folder == other.folder
            && in_file(self) == in_file(other)
    }

    /// The setup on one line, less the keys that only say where files are.
    pub fn without_paths(&self) -> String {
        let keys = KEYS
            .iter()
            .filter(|key| !["netlist", "cells", "include", "spef", "placement"].contains(key));
        Node::map_of(keys.filter_map(|&key| Some((key, self.get(key)?.clone())))).flow()
    }

    pub fn get(&self, key: &str) -> Option<&Node> {
        debug_assert!(KEYS.contains(&key));
        let entries = self.root.entries().ok()?;
        let (_, value) = entries.iter().find(|(name, _)| name.is(key))?;
        Some(value)
    }

    /// Where the value of `key` is written, for an error to point at.
    pub fn span(&self, key: &str) -> Option<Span> {
        self.get(key)?.span
    }

    /// The items of a key, as text.
    pub fn words(&self, key: &str) -> Result<Vec<String>> {
        self.items(key)
            .iter()
            .map(|node| Ok(node.text()?.into()))
            .collect()
    }

    /// The list under `key`, which is empty if the key is left out.
    pub fn items(&self, key: &str) -> &[Node] {
        self.get(key).map_or(&[], Node::items)
    }

    /// The map under `key`, which is empty if the key is left out.
    pub fn entries(&self, key: &str) -> Result<&[(Node, Node)]> {
        self.get(key).map_or(Ok(&[]), Node::entries)
    }

    pub fn time(&self, key: &str) -> Result<Option<Femtos>> {
        self.get(key)
            .map(|node| node.read(|text| self.unit.time(text)))
            .transpose()
    }

    /// The name that `key` chooses, and its value. Without the key, it is the choice at the place
    /// `default`.
    pub fn choice<T: Copy>(
        &self,
        key: &str,
        choices: &[(&'static str, T)],
        default: usize,
    ) -> Result<(&'static str, T)> {
        let named: Vec<_> = choices.iter().map(|&choice| (choice.0, choice)).collect();
        self.get(key)
            .map_or(Ok(choices[default]), |node| node.choice(&named))
    }

    /// A key that is true or false, and false if it is left out.
    pub fn flag(&self, key: &str) -> Result<bool> {
        self.get(key).map_or(Ok(false), |node| {
            values::level(node).map_err(|_| node.expected("true or false"))
        })
    }

    pub fn seed(&self) -> Result<u64> {
        self.get("seed")
            .map_or(Ok(1), |node| node.number("a whole number"))
    }

    /// The length of the run, if it is given in tokens.
    pub fn tokens(&self) -> Result<Option<usize>> {
        let Some(node) = self.get("tokens") else {
            return Ok(None);
        };
        if self.get("until").is_some() {
            return Err(misfit(
                node,
                "both `tokens` and `until` give the length of the run".into(),
                "leave one of them out",
            ));
        }
        let tokens = node.number("a number").ok().filter(|&tokens| tokens > 0);
        let what = "the number of tokens for which faults strike, such as 100";
        tokens.map(Some).ok_or_else(|| node.expected(what))
    }

    pub fn jitter(&self) -> Result<Option<Jitter>> {
        let percentage = |node: &Node| {
            let jitter = node.text().ok().and_then(Jitter::parse);
            jitter.ok_or_else(|| node.expected("a percentage from 0% to below 100%, such as 10%"))
        };
        self.get("jitter").map(percentage).transpose()
    }

    pub fn thresholds(&self) -> Result<Thresholds> {
        let read = |key: &str, most: f64, what: &str| {
            let number = |node: &Node| {
                let number = node
                    .number("a number")
                    .ok()
                    .filter(|number| (0.0..=most).contains(number));
                number.ok_or_else(|| node.expected(what))
            };
            self.get(key).map(number).transpose()
        };
        Ok(Thresholds {
            fail_above: read("fail_above", 1.0, "a probability from 0 to 1")?,
            fail_above_silent_fit: read(
                "fail_above_silent_fit",
                f64::MAX,
                "a rate in FIT that is not negative",
            )?,
            fail_below_coverage: read("fail_below_coverage", 1.0, "a share from 0 to 1")?,
        })
    }

    /// A path in the file is relative to the file, and one on the command line is not.
    pub fn path(&self, node: &Node) -> Result<PathBuf> {
        let folder = self.folder.as_deref().filter(|_| node.span.is_some());
        Ok(folder.unwrap_or(Path::new("")).join(node.text()?))
    }

    /// The file and the scope of a value that is either a path, or a map of `file` and `scope`.
    pub fn scoped_file<'n>(&self, node: &'n Node) -> Result<(&'n Node, Option<&'n Node>)> {
        let Value::Map(_) = node.value else {
            return Ok((node, None));
        };
        let fields = node.fields(&["file", "scope"])?;
        Ok((fields.need("file")?, fields.get("scope")))
    }
}
