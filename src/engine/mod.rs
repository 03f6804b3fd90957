//! What becomes of each strike. Each engine has its plain definition beside its fast method.
//!
//! - [`susceptibility`] says where a glitch of any shape may arrive.
//! - [`outcomes`] says what a real fault does.

pub mod outcomes;
pub mod susceptibility;
