//! Writes a commented setup file that states what was given, what was inferred, and what is open.

use super::{KEYS, Keys, PATH_KEYS, Plan, Question, Setup};
use crate::base::Result;
use crate::base::yaml::{Node, Value};
use std::path::{Component, Path, PathBuf};

const COMMENTS: [(&str, &str); 8] = [
    ("netlist", "Paths are relative to this file."),
    ("time_unit", "Of the times below, and of the report."),
    ("until", "Faults strike from `from` up to `until`."),
    (
        "lookahead",
        "Each run goes on this much longer, for late faults to reach an output.",
    ),
    ("reset", "Asserted before time 0, and released then."),
    (
        "init_default",
        "The start value of state-holding gates that nothing else decides.",
    ),
    (
        "channels",
        "Four-phase, return to zero. A digit's rails are listed by value: false, then true.",
    ),
    ("seed", "For random tokens."),
];

pub struct Draft {
    pub setup: Setup,
    pub plan: Plan,
    /// Further keys to state.
    pub extra: Keys,
    pub question: Option<Question>,
}

impl Draft {
    /// Paths are rewritten for a file in `folder`.
    pub fn write(&self, folder: &Path) -> Result<String> {
        let mut text = stated(&self.setup, &self.plan, &self.extra, folder)?;
        let is_asked = |key: &str| {
            self.question
                .iter()
                .flat_map(|question| &question.lines)
                .any(|line| line.starts_with(key))
        };
        if let Some(Question { error, lines }) = &self.question {
            text += "\n";
            text += &comment(&format!("TODO: {}", error.message()));
            text.extend(
                error
                    .remedy()
                    .into_iter()
                    .chain(lines.iter().map(String::as_str))
                    .map(comment),
            );
        }
        if self.plan.environment.channels.is_empty() && self.setup.get("inputs").is_none() {
            let channels = if is_asked("channels") {
                "Or else inputs"
            } else {
                "Inputs that no channel drives"
            };
            text += &format!(
                "\n# {channels} change at given times:\n# inputs: {{start: [[10, 1], [20, 0]]}}\n"
            );
        }
        Ok(text)
    }
}

/// One line that stays a comment, whatever names are in it.
fn comment(text: &str) -> String {
    format!(
        "# {}\n",
        text.replace(
            |c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}'),
            " "
        )
    )
}

fn stated(setup: &Setup, plan: &Plan, extra: &Keys, folder: &Path) -> Result<String> {
    let mut text = String::from(
        "# A qdiscope setup. Check what is marked as inferred, then run: qdiscope analyze --setup FILE\nformat: 1\n",
    );
    for &key in &KEYS[1..] {
        let found = |list: &[(&str, Node)]| {
            list.iter()
                .find(|entry| entry.0 == key)
                .map(|entry| entry.1.clone())
        };
        let Some(mut node) = found(extra)
            .or(setup.get(key).cloned())
            .or(found(&plan.inferred))
        else {
            continue;
        };
        if PATH_KEYS.contains(&key) {
            let paths = node
                .items()
                .iter()
                .map(|item| rebase(setup, item, folder))
                .collect::<Result<Vec<_>>>()?;
            node = if key == "stimulus" {
                paths.into_iter().next().unwrap_or(node)
            } else {
                Node::list_of(paths)
            };
        }
        let comment = COMMENTS
            .iter()
            .find(|comment| comment.0 == key)
            .map(|comment| comment.1);
        let inferred = found(&plan.inferred).map(|_| "Inferred.");
        let comments: Vec<&str> = inferred.into_iter().chain(comment).collect();
        text += &if comments.is_empty() {
            String::new()
        } else {
            format!("\n# {}\n", comments.join(" "))
        };
        text += &if key == "channels" && !node.items().is_empty() {
            channels(setup, plan, &node)?
        } else {
            format!("{key}: {}\n", node.flow())
        };
    }
    Ok(text)
}

fn channels(setup: &Setup, plan: &Plan, list: &Node) -> Result<String> {
    let mut text = String::from("channels:\n");
    for ((node, channel), fields) in list
        .items()
        .iter()
        .zip(&plan.environment.channels)
        .zip(&plan.fields)
    {
        let entries = node.entries()?.iter().filter(|entry| !entry.0.is("delay"));
        let mut lines: Vec<String> = entries
            .map(|(key, value)| format!("{}: {}", key.flow(), value.flow()))
            .collect();
        lines.push(format!("delay: {}", setup.unit.number(channel.delay)));
        let zeros = fields.values(&vec![0; channel.digits.len()]);
        let example = Node::map_of(
            zeros
                .iter()
                .map(|(name, value)| (name.as_str(), value.as_str().into())),
        )
        .flow();
        lines.push(format!(
            "# {}: [{example}]",
            if channel.role == crate::sim::Role::Source {
                "tokens"
            } else {
                "expect"
            }
        ));
        text += &format!("  - {}\n", lines.join("\n    "));
    }
    Ok(text)
}

fn rebase(setup: &Setup, node: &Node, folder: &Path) -> Result<Node> {
    let (file, scope) = setup.scoped_file(node)?;
    if file.is("builtin")
        || matches!(&file.value, Value::Scalar(path) if Path::new(path).is_absolute())
    {
        return Ok(node.clone());
    }
    let path = Node::from(&*relative(&setup.path(file)?, folder).to_string_lossy());
    Ok(scope.map_or(path.clone(), |scope| {
        Node::map_of([("file", path), ("scope", scope.clone())])
    }))
}

/// The way from `folder` to `path`.
fn relative(path: &Path, folder: &Path) -> PathBuf {
    let (Ok(path), Ok(folder)) = (
        path.canonicalize(),
        Path::new(".").join(folder).canonicalize(),
    ) else {
        return path.into();
    };
    let shared = path
        .components()
        .zip(folder.components())
        .take_while(|(a, b)| a == b)
        .count();
    let way: PathBuf = folder
        .components()
        .skip(shared)
        .map(|_| Component::ParentDir)
        .chain(path.components().skip(shared))
        .collect();
    if way.as_os_str().is_empty() {
        ".".into()
    } else {
        way
    }
}
