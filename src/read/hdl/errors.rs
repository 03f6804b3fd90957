//! The errors for valid constructs that production rules cannot describe.

use crate::base::Diagnostic;

/// The error for something that is clocked. `what` is the subject of the sentence.
pub fn flip_flop(what: &str) -> Diagnostic {
    Diagnostic::new("flip-flop", format!("{what} is a flip-flop: production rules react to levels, not to edges"))
        .help("leave clocked logic outside the top module, or give its cell `up` and `down` guards in a YAML library")
}

/// The error for anything else that pull-up and pull-down rules cannot describe.
pub fn no_rule_form(what: &str) -> Diagnostic {
    Diagnostic::new("no-rule-form", format!("{what} has no form as production rules"))
        .help("describe the cell that holds it with `up` and `down` in a YAML library, and pass that with --cells")
}

/// Why a Yosys cell that has no model here is refused. `None` if `name` is not one of Yosys's.
pub fn refuse_internal_cell(name: &str) -> Option<Diagnostic> {
    let kind = name.strip_prefix('$')?.to_lowercase();
    let what = format!("the Yosys cell `{name}`");
    Some(if kind.contains("ff") {
        flip_flop(&what)
    } else if kind.contains("tribuf") || kind.contains("tbuf") || kind.starts_with("mem") {
        no_rule_form(&what)
    } else {
        Diagnostic::new("unknown-cell", format!("{what} is not supported"))
            .help("run `techmap` first, to break it into gates")
    })
}
