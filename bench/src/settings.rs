//! The command line of the benchmark.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Parser;

use crate::generate::{Shape, Tree};
use crate::peers::Peer;

/// Times twigdex against its peers on generated data. Fails if any two answers differ. Installs nothing.
#[derive(Parser)]
pub(crate) struct Settings {
    /// The sections to run [default: all but huge and calibrate]
    pub sections: Vec<String>,
    /// The size of the generated files, in MB; `scaling` also uses ten times this
    #[arg(long, default_value_t = 103.0, default_value_if("tiny", "true", "1"), value_name = "MB", value_parser = positive)]
    pub size: f64,
    /// Only check the answers: 1 MB, one run, and by default the sections from workload to member
    #[arg(long)]
    pub tiny: bool,
    /// The most timed runs of a process, after one that warms the cache; a loaded engine gets 20 times as many
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    pub runs: u32,
    /// About how long each engine may spend on repeating a query
    #[arg(long, default_value_t = 1.0, value_name = "SECONDS", value_parser = positive)]
    pub budget: f64,
    /// Stop a query after this long, and report the time as a bound; pugixml, simdxml and `index` get 6 times as long
    #[arg(long, default_value_t = 10.0, value_name = "SECONDS", value_parser = positive)]
    pub timeout: f64,
    /// The seed of the generators
    #[arg(long, default_value_t = 7)]
    pub seed: u64,
    /// The twigdex binary to time [default: a fresh release build]. Warm times are of the library in this program
    #[arg(long, value_name = "FILE")]
    pub bin: Option<PathBuf>,
    /// The peers to use, if they are there; with no names, none [default: all]
    #[arg(long, value_delimiter = ',', num_args = 0..=1, value_name = "PEER,...")]
    pub peers: Option<Vec<Peer>>,
    /// Fail unless these peers are there
    #[arg(long, value_delimiter = ',', value_name = "PEER,...")]
    pub require: Vec<Peer>,
    /// Where install-peers put them [default: target/peers]
    #[arg(long, value_name = "FOLDER")]
    pub peer_folder: Option<PathBuf>,
    /// Run only the queries of these names, such as G2,Q8,XP11,build
    #[arg(long, value_delimiter = ',', value_name = "NAME,...", conflicts_with = "results")]
    pub only: Vec<String>,
    /// Keep the generated files and the peers' databases here, and use them again [default: a temporary folder]
    #[arg(long, value_name = "FOLDER")]
    pub data: Option<PathBuf>,
    /// Save the results here, a JSON file for each section and size
    #[arg(long, value_name = "FOLDER")]
    pub results: Option<PathBuf>,
    /// Only make what the sections keep in --data
    #[arg(long, requires = "data", group = "only-this")]
    pub prepare: bool,
    /// Only write a report of all that --results holds, and its chart beside it as .svg
    #[arg(long, requires = "results", value_name = "FILE.md", group = "only-this")]
    pub report: Option<PathBuf>,
    /// Only write a document of this shape to standard output
    #[arg(long, value_name = "SHAPE", group = "only-this")]
    pub generate: Option<Shape>,
    /// Only write a parametric tree to standard output
    #[arg(long, group = "only-this")]
    pub generate_tree: bool,
    /// Answer the requests of another run of this program
    #[arg(long, hide = true)]
    pub serve: bool,
    #[command(flatten)]
    pub tree: Tree,
}

fn positive(text: &str) -> Result<f64> {
    text.parse().ok().filter(|number| (1e-6..1e9).contains(number)).context("it must be a number over 0")
}

impl Settings {
    pub fn bytes(&self) -> u64 {
        (self.size * 1e6).round() as u64
    }
}
