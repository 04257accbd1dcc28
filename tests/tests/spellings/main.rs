//! Spells the same questions in many ways, and holds each spelling to the reference interpreter's answer and to the
//! work of the simplest one.
//!
//! The cases are seeded. `TWIGDEX_CASES=1000` tries that many in each test, which takes minutes.

#[path = "../strategies/documents.rs"]
mod documents;
#[allow(dead_code)]
#[path = "../strategies/harness.rs"]
mod harness;

mod answers;
mod corpus;
mod questions;
mod speller;
mod subject;
mod work;
