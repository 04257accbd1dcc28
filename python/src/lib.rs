//! The module `twigdex._native`. The Python files beside it give it its public shape.
#![cfg(feature = "extension")]

mod answer;
mod arrow;
mod call;
mod commands;
mod errors;
mod inputs;
mod options;
mod spark;
mod values;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::answer::Answer;
    #[pymodule_export]
    use crate::arrow::Batch;
    #[pymodule_export]
    use crate::commands::{describe, explain, index, query};
    #[pymodule_export]
    use crate::inputs::Collection;
    #[pymodule_export]
    use crate::spark::{Cutter, Job, Output};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
