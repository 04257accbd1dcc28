//! The benchmark: generates data, runs twigdex and its peers in turns, compares answers, and reports ratios.

#[path = "../../cli/src/allocator.rs"]
mod allocator;
mod bench;
mod contest;
mod generate;
mod machine;
mod measure;
mod peers;
mod plans;
mod queries;
mod recording;
mod report;
mod results;
mod sections;
mod settings;
mod summary;

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{CommandFactory, FromArgMatches};

use bench::Bench;
use results::{REPORTED, Run};
use sections::{KEEP_PEERS_LOADED, ON_REQUEST, SECTIONS, Section};
use settings::Settings;

fn main() -> Result<()> {
    let settings = read_settings()?;
    if settings.serve {
        allocator::keep_small_buffers();
        peers::serve()
    } else if settings.generate.is_some() || settings.generate_tree {
        let mut out = BufWriter::new(io::stdout().lock());
        match settings.generate {
            Some(shape) => shape.write(&mut out, settings.bytes(), settings.seed)?,
            None => settings.tree.write(&mut out, settings.seed)?,
        }
        Ok(out.flush()?)
    } else if let (Some(file), Some(results)) = (&settings.report, &settings.results) {
        write_report(file, results)
    } else {
        run(&settings)
    }
}

/// Reads the arguments, in which a section must be one of [`SECTIONS`].
fn read_settings() -> Result<Settings> {
    let names = PossibleValuesParser::new(SECTIONS.iter().map(|s| PossibleValue::new(s.name).help(s.about)));
    let command = Settings::command().mut_arg("sections", |sections| sections.value_parser(names));
    Ok(Settings::from_arg_matches(&command.get_matches())?)
}

fn is_chosen(section: &Section, settings: &Settings) -> bool {
    match (settings.sections.is_empty(), settings.tiny) {
        (false, _) => settings.sections.iter().any(|name| name == section.name),
        (true, true) => REPORTED.contains(&section.name),
        (true, false) => !ON_REQUEST.contains(&section.name),
    }
}

fn write_report(file: &Path, results: &Path) -> Result<()> {
    let (runs, chart) = (Run::load_all(results)?, file.with_extension("svg"));
    ensure!(!runs.is_empty(), "{} holds no results", results.display());
    let name = chart.file_name().context("--report needs the name of a file")?.to_string_lossy();
    let write = |path: &Path, text| fs::write(path, text).with_context(|| format!("cannot write {}", path.display()));
    write(file, summary::markdown(&runs, Some(&name)))?;
    write(&chart, summary::chart(&runs))
}

fn run(settings: &Settings) -> Result<()> {
    let bench = Bench::prepare(settings)?;
    println!("{}", machine::describe());
    for &peer in &settings.require {
        ensure!(bench.peers.get(peer).is_some(), "{} is required, but is missing or not in --peers", peer.name());
    }
    let mut runs = Vec::new();
    for section in SECTIONS.iter().filter(|section| is_chosen(section, settings)) {
        let versions = REPORTED.contains(&section.name).then(|| bench.versions());
        println!("\n## {}: {}", section.name, section.about);
        if !KEEP_PEERS_LOADED.contains(&section.name) {
            bench.peers.unload();
        }
        if settings.prepare {
            sections::prepare(&bench, section.name)?;
        } else if let Some(versions) = versions {
            runs.push(bench.recording.record(section.name, bench.size, versions, || (section.run)(&bench))?);
        } else {
            (section.run)(&bench)?;
        }
    }
    if runs.is_empty() {
        return Ok(());
    }
    if !settings.tiny && settings.only.is_empty() {
        println!("\n{}", summary::markdown(&runs, None));
    }
    verdict(&runs)
}

fn verdict(runs: &[Run]) -> Result<()> {
    let rows: Vec<_> = runs.iter().flat_map(|run| &run.rows).collect();
    ensure!(!rows.is_empty(), "no query of these sections has a name in --only");
    let faulty: Vec<_> = rows.iter().filter(|row| !row.faults.is_empty()).collect();
    for row in &faulty {
        println!("\n{} {}: {}\n{}", row.family, row.name, row.faults.join("; "), row.query);
    }
    let checked = rows.iter().filter(|row| row.faults.is_empty() && row.is_checked()).count();
    println!("\nOf {} cases, {checked} agree with a peer and {} have a fault.", rows.len(), faulty.len());
    ensure!(faulty.is_empty(), "an answer differs, or an engine failed");
    Ok(())
}
