//! Tests of the `qdiscope` binary, as a user runs it. They are one crate, so that they link once.

mod cases;
mod cells;
mod decisions;
mod diagnostics;
mod differential;
mod docs;
mod examples;
mod files;
mod generator;
mod icarus;
mod inference;
mod inputs;
mod limits;
mod netlists;
mod recognition;
mod reports;
mod running;
mod scale;
mod sdf;
mod semantics;
mod support;
mod testbench;
mod verilog;
mod yosys;
