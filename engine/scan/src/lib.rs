//! The inputs of the twigdex engine, and the scan that makes segments of raw XML.
//!
//! This crate serves the `twigdex` crate, and its API may change in any release. Depend on that one instead.
#![allow(missing_docs)] // Its items are public only for the sake of the other crates of the engine.

mod automaton;
mod cutter;
mod feed;
mod held;
mod input;
pub mod limits;
mod machine;
mod names;
mod projector;
mod scan;
mod screen;
mod settings;
pub mod structures;

pub use automaton::outermost_held;
pub use cutter::Purpose;
pub use held::Held;
pub use input::{Input, Inputs, Opened};
pub use names::NameWatch;
pub use scan::Scan;
pub use settings::Settings;
