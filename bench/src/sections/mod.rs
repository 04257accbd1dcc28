//! The parts of the benchmark. A new one is a file, and a line in [`SECTIONS`].

mod calibrate;
mod dependencies;
mod grouping;
mod huge;
mod indexed;
mod linear;
mod member;
mod prepare;
mod regret;
mod scaling;
mod similar;
mod spellings;
mod spilling;
mod suites;
mod unnesting;
mod views;
mod workload;

use anyhow::Result;

use crate::bench::Bench;
pub(crate) use prepare::prepare;

pub(crate) struct Section {
    pub name: &'static str,
    pub about: &'static str,
    pub run: fn(&Bench) -> Result<()>,
}

/// The sections that run only when they are named.
pub(crate) const ON_REQUEST: &[&str] = &["huge", "calibrate"];

/// The sections that gain from a document or a warm JVM that an earlier one left. The others get that memory back.
pub(crate) const KEEP_PEERS_LOADED: &[&str] = &["xmark", "xpathmark"];

pub(crate) const SECTIONS: &[Section] = &[
    Section { name: "workload", about: "queries on raw XML, and the cost of an index", run: workload::run },
    Section { name: "indexed", about: "grouping on an index, against DuckDB, BaseX and Saxon", run: indexed::run },
    Section { name: "xmark", about: "XMark on an index, against BaseX and Saxon", run: suites::xmark },
    Section { name: "xpathmark", about: "XPathMark on an index, against BaseX and Saxon", run: suites::xpathmark },
    Section { name: "series", about: "XPathMark's speed and scalability on raw XML", run: suites::series },
    Section { name: "scaling", about: "time and memory at ten times the size", run: scaling::run },
    Section { name: "spellings", about: "one question, spelled in many ways", run: spellings::run },
    Section { name: "linear", about: "look-ups and positions at ten times the records", run: linear::run },
    Section { name: "member", about: "micro-benchmarks that vary one thing at a time", run: member::run },
    Section { name: "unnesting", about: "nested XQuery against group, and against its own loops", run: unnesting::run },
    Section { name: "grouping", about: "pruning, windows and levels", run: grouping::run },
    Section { name: "spilling", about: "millions of groups within 64 MB", run: spilling::run },
    Section { name: "dependencies", about: "check against a scan, and at ten times the size", run: dependencies::run },
    Section { name: "views", about: "costly queries with and without a view", run: views::run },
    Section { name: "similar", about: "precision and recall on planted records", run: similar::run },
    Section { name: "huge", about: "a 5 GB file within 512 MB; needs 11 GB of temporary disk", run: huge::run },
    // These plan in this process, whose memory would count towards the peaks of any section after them.
    Section { name: "regret", about: "the planner's choices against every forced strategy", run: regret::run },
    Section { name: "calibrate", about: "measures the planner's cost constants", run: calibrate::run },
];
