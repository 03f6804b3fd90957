//! Nets and numbers, as a setup file gives them.

use crate::base::rules::{Net, NetLevel};
use crate::base::yaml::Node;
use crate::base::{Diagnostic, Result, count, limits};
use crate::design::netlist::{Design, Driver};
use num_bigint::BigUint;

/// The nets of a name or of a list of names, least significant first.
pub fn nets(design: &Design, node: &Node) -> Result<Vec<Net>> {
    let nets = node
        .items()
        .iter()
        .map(|name| name.read(|name| design.find(name)))
        .collect::<Result<Vec<_>>>()?
        .concat();
    if nets.is_empty() {
        Err(node.expected("a net's name"))
    } else {
        Ok(nets)
    }
}

/// As `nets`, for nets that the environment drives.
pub fn inputs(design: &Design, node: &Node) -> Result<Vec<Net>> {
    let nets = nets(design, node)?;
    match nets
        .iter()
        .find(|&&net| design.net(net).driver != Driver::Input)
    {
        None => Ok(nets),
        Some(&net) => {
            let help = "a source drives its rails and a sink its acknowledge; these, `reset` and `inputs` must be input ports";
            Err(misfit(
                node,
                format!("`{}` is not an input of `{}`", design.name(net), design.top),
                help,
            ))
        }
    }
}

/// Hands back `nets`, which `node` names, after checking that each has a value in the simulation.
pub fn valued(design: &Design, node: &Node, nets: Vec<Net>) -> Result<Vec<Net>> {
    nets.iter().try_for_each(|&net| design.check_kept(net))?;
    match nets
        .iter()
        .find(|&&net| !design.has_value(net))
        .map(|&net| design.net(net))
    {
        None => Ok(nets),
        Some(info) if info.driver == Driver::Nothing => Err(misfit(
            node,
            format!("nothing drives `{}`", info.name),
            "name a driven net",
        )),
        Some(info) => Err(misfit(
            node,
            format!(
                "`{}` has no delay, and is folded into the gates that read it",
                info.name
            ),
            "give its gate a delay, or name another net",
        )),
    }
}

/// A level, written as 0 or 1, `low` or `high`, or `false` or `true`.
pub fn level(node: &Node) -> Result<bool> {
    let levels = [
        ("0", false),
        ("1", true),
        ("low", false),
        ("high", true),
        ("false", false),
        ("true", true),
    ];
    node.choice(&levels).map_err(|_| node.expected("0 or 1"))
}

/// Whether something is active `high` rather than `low`.
pub fn polarity(node: &Node) -> Result<bool> {
    level(node).map_err(|_| node.expected("high or low"))
}

/// A decimal, `0x`, `0o` or `0b` number of any size, as `length` digits of `base`, least
/// significant first.
pub fn digits(node: &Node, base: u32, length: usize) -> Result<Vec<u32>> {
    let text = node.text()?.replace('_', "").to_lowercase();
    limits::WIDTH
        .check(text.len().saturating_sub(2))
        .map_err(|error| error.at(node.span))?;
    let prefixed = [("0x", 16), ("0o", 8), ("0b", 2)]
        .into_iter()
        .find_map(|(prefix, radix)| Some((text.strip_prefix(prefix)?, radix)));
    let (text, radix) = prefixed.unwrap_or((&text, 10));
    let mut value = BigUint::parse_bytes(text.as_bytes(), radix)
        .ok_or_else(|| node.expected("a whole number, such as 12 or 0xff"))?;
    let mut digits = Vec::with_capacity(length);
    for _ in 0..length {
        digits.push(u32::try_from(&value % base).unwrap_or_default());
        value /= base;
    }
    let unit = if base == 2 {
        "bit".into()
    } else {
        format!("base-{base} digit")
    };
    let too_big = || {
        misfit(
            node,
            format!("this number does not fit in {}", count(length, &unit)),
            "use a smaller number",
        )
    };
    if value == BigUint::ZERO {
        Ok(digits)
    } else {
        Err(too_big())
    }
}

/// The value of each of `nets` in the number `node`.
pub fn bits(node: &Node, nets: &[Net]) -> Result<Vec<NetLevel>> {
    if let [net] = *nets {
        return Ok(vec![NetLevel {
            net,
            level: level(node)?,
        }]);
    }
    let bit = |(&net, digit)| NetLevel {
        net,
        level: digit == 1,
    };
    let digits = digits(node, 2, nets.len())?;
    Ok(nets.iter().zip(digits).map(bit).collect())
}

/// An error about a value that is well formed, but does not fit the design or another key.
pub fn misfit(node: &Node, message: String, help: &str) -> Diagnostic {
    Diagnostic::new("bad-value", message)
        .at(node.span)
        .help(help)
}
