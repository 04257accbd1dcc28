//! Holds the scan, the index and every strategy to the plain evaluator, and checks that the operators do the work.
//!
//! The cases are seeded. `TWIGDEX_CASES=100` tries that many in each test, which takes minutes.

mod agreement;
mod documents;
mod fast_paths;
mod harness;
mod memory;
mod operators;
mod pipelines;
mod planning;
mod queries;
mod scanning;
mod splits;
mod values;
mod views;
