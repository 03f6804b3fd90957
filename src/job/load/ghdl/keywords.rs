//! Carries names that Verilog reserves through GHDL, which writes every name as it is.

use crate::read::verilog::{identifier, is_keyword};
use crate::read::vhdl::{Piece, pieces};

/// Such names end in this while GHDL has them.
pub const MARK: &str = "_qdiscope_name";
/// The keywords of Verilog that VHDL reserves or defines too, and that a design therefore does not use as names.
const SHARED_WORDS: &str = "and begin case default else end event for force function generate if inout integer nand nor not or \
    package parameter real release signed time unsigned wait while xnor xor";

/// VHDL in which each name that Verilog reserves has the mark.
pub fn marked(vhdl: &str) -> String {
    let needs_mark = |word: &str| {
        is_keyword(word) && !SHARED_WORDS.split_whitespace().any(|shared| shared == word)
    };
    let with_mark = |Piece { text, is_word }| {
        [
            text,
            if is_word && needs_mark(&text.to_lowercase()) {
                MARK
            } else {
                ""
            },
        ]
    };
    pieces(vhdl).flat_map(with_mark).collect()
}

/// GHDL's Verilog with the names as they were, escaped if need be. The `top` is spelled as the user does.
pub fn unmarked(verilog: &str, top: &str) -> String {
    let (marked_top, mut last_word) = (marked(top), "");
    let mut is_escaped = false;
    let restore = |Piece { text, is_word }| {
        is_escaped = text == "\\" || is_escaped && !text.trim().is_empty();
        let is_top = is_word
            && std::mem::replace(&mut last_word, text) == "module"
            && marked_top.eq_ignore_ascii_case(text);
        match text {
            _ if is_top => identifier(top),
            _ if is_word && text.contains(MARK) => identifier(&text.replace(MARK, "")),
            // GHDL writes plain Verilog, so a word that only SystemVerilog reserves is a name. `harden` hands this text on.
            _ if is_word && !is_escaped && text.is_ascii() && !is_keyword(text) => identifier(text),
            _ => text.to_string(),
        }
    };
    pieces(verilog).map(restore).collect()
}
