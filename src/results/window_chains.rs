//! The result of `explain --window`: the chains of delays behind the two ends of a window.

use serde::Serialize;

/// Times are in `time_unit`.
#[derive(Serialize)]
pub struct WindowChains {
    pub net: String,
    pub time_unit: String,
    /// What a strike in it is, such as `susceptible`.
    pub class: &'static str,
    #[serde(flatten)]
    pub first: Derivation,
    /// Another sum that is as long, if two chains decide an end together.
    pub tie: Option<Derivation>,
}

/// The length of a window as a sum.
#[derive(PartialEq, Serialize)]
pub struct Derivation {
    pub window: [f64; 2],
    pub length: f64,
    pub terms: Vec<Term>,
    /// The rest of the length, from times that the setup gives.
    pub constant: f64,
    /// The last moment that the chains of both ends have, if there is one.
    pub origin: Option<Link>,
    pub ends: [EndChains; 2],
}

/// One delay that is in a sum so many `times`.
#[derive(PartialEq, Serialize)]
pub struct Term {
    pub name: String,
    pub delay: f64,
    pub times: i64,
}

/// An end is where the last link of one chain meets the last of the other.
#[derive(PartialEq, Serialize)]
pub struct EndChains {
    pub time: f64,
    /// The key of the setup that decides it, if no chain of the run does.
    pub given_by: Option<&'static str>,
    /// The moments after the origin that do not move with the strike.
    pub run: Vec<Link>,
    /// The moments from a strike at this end on.
    pub strike: Vec<Link>,
}

/// A moment at which a net changes, or is due to.
#[derive(PartialEq, Serialize)]
pub struct Link {
    pub time: f64,
    pub net: String,
    /// Its instance and cell.
    pub gate: String,
    /// The name of the delay since the link before. X spreads with none.
    pub after: Option<String>,
}
