//! Writes a name so that every reader of Verilog or SystemVerilog takes it as that name.

use super::lexer::{KEYWORDS, in_word};
use crate::base::Set;
use std::sync::LazyLock;

/// The other keywords of IEEE 1800-2017, and three that Icarus Verilog adds. The reader takes these as names.
const RESERVED_ELSEWHERE: &str = "accept_on alias assert assume before bind bins binsof bit bool break byte cell \
    chandle checker class clocking config const constraint context continue cover covergroup coverpoint cross design \
    dist do endchecker endclass endclocking endconfig endgroup endinterface endprogram endproperty endsequence enum \
    eventually expect export extends extern final first_match foreach forkjoin global iff ignore_bins illegal_bins \
    implements implies incdir include inside instance int interconnect interface intersect join_any join_none large \
    let liblist library local logic longint matches medium modport nettype new nexttime noshowcancelled null packed \
    priority program property protected pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase randsequence \
    ref reject_on restrict return s_always s_eventually s_nexttime s_until s_until_with sequence shortint shortreal \
    showcancelled small soft solve static string strong struct super sync_accept_on sync_reject_on tagged this \
    throughout type union unique unique0 until until_with untyped use var virtual void wait_order weak wildcard with \
    within wone wreal";

static OWN: LazyLock<Set<&str>> = LazyLock::new(|| KEYWORDS.split(' ').collect());
static OTHERS: LazyLock<Set<&str>> = LazyLock::new(|| RESERVED_ELSEWHERE.split(' ').collect());

/// Whether this reader, and not only some other tool, takes `word` as a keyword.
pub fn is_keyword(word: &str) -> bool {
    OWN.contains(word)
}

/// `name` as Verilog source, escaped if it must be.
pub fn identifier(name: &str) -> String {
    let plain = name.bytes().all(in_word)
        && name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_');
    if plain && !is_keyword(name) && !OTHERS.contains(name) {
        name.into()
    } else {
        format!("\\{name} ")
    }
}
