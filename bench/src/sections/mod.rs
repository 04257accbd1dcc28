//! The parts of the benchmark. A new one is a file, and a line in [`SECTIONS`].

mod scaling;
mod workload;

use anyhow::Result;

use crate::bench::Bench;

pub(crate) struct Section {
    pub name: &'static str,
    pub about: &'static str,
    pub run: fn(&Bench) -> Result<()>,
}

pub(crate) const SECTIONS: &[Section] = &[
    Section { name: "workload", about: "raw and indexed queries against pugixml", run: workload::run },
    Section { name: "scaling", about: "time and memory at ten times the size", run: scaling::run },
];
