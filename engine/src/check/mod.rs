//! Checks that some values determine others, and discovers which do.
//!
//! The meaning is that of Vincent and Liu, "Checking Functional Dependency Satisfaction in XML": two nodes of the right
//! path that differ must not agree on every left path, each read from the closest ancestor that the two paths share.
//!
//! ```
//! use twigdex::check::Check;
//! use twigdex::{Input, Options};
//!
//! let xml = "<db><order by='ann'><to>Oslo</to></order><order by='ann'><to>Rome</to></order></db>";
//! let check = Check::new("/db/order/@by -> /db/order/to", &Options::new())?;
//! let mut violations = Vec::new();
//! check.run([Input::bytes("db.xml", xml)], |violation| Ok(violations.push(violation)))?;
//!
//! assert_eq!(violations[0].left, ["ann"]);
//! assert_eq!(violations[0].clashes[1].value, "Rome");
//! assert_eq!(violations[0].clashes[1].path, "/db/order[2]/to[1]");
//! # Ok::<(), twigdex::Error>(())
//! ```

mod dependency;
mod discover;
mod matches;
pub(crate) mod places;
mod shard;
pub(crate) mod source;
mod table;
mod tuples;
mod values;
mod violation;

use std::io;
use std::ops::ControlFlow;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use twigdex_base::{Error, ErrorKind, Result, parallel};
use twigdex_planner::projection::Projection;
use twigdex_scan::{Input, Inputs, Purpose};
use twigdex_store::Forest;

use self::dependency::{Dependency, Path, Reading};
use self::matches::{has_match, warn_of_nothing, watch};
use self::places::{Atlas, Labels, Sheet, segment_key};
use self::source::Pass;
use self::table::{Table, take_number, take_sortable};
use self::tuples::Run;
use crate::{Options, Report};

pub use self::discover::{Discovery, Finding, discover};
pub use self::violation::{Clash, Violation};

/// Dependencies that have been parsed. They can be checked any number of times, on any inputs.
#[derive(Clone, Debug)]
pub struct Check {
    dependencies: Vec<Dependency>,
    projection: Projection,
    options: Options,
}

/// Dependencies, each with a path of its own that matches nothing.
type Unchecked<'a> = Vec<(&'a Dependency, &'a Path)>;

impl Check {
    /// Parses one `PATH, ... -> PATH` on each line. Blank lines, and those that start with `#`, are passed over.
    pub fn new(text: &str, options: &Options) -> Result<Check> {
        options.settings.own_limits.with_stack(|| {
            let dependencies = Dependency::parse_all(text, options).map_err(|error| error.in_query(text))?;
            let needs: Vec<String> = dependencies.iter().flat_map(Dependency::needs).collect();
            Ok(Check { projection: source::projection(&needs, options)?, dependencies, options: options.clone() })
        })
    }

    /// Checks them all in one pass over `inputs`, which count as one collection. Then it hands each violation to
    /// `take`, by dependency and left side. An error from `take` ends the run.
    ///
    /// If a path matches nothing in all the inputs, nothing shows that its dependency holds. The run then ends with an
    /// error of the kind [`ErrorKind::Unmatched`], after the violations of the other dependencies.
    pub fn run(
        &self,
        inputs: impl IntoIterator<Item = Input>,
        mut take: impl FnMut(Violation) -> io::Result<()>,
    ) -> Result<Report> {
        let pass = Pass::new(&self.options, watch(self.paths(), &self.options));
        let (table, labels) = (Table::new(&pass.budget, pass.threads), Labels::default());
        let read = pass.open(inputs).and_then(|inputs| self.read(&pass, inputs, &table, &labels));
        let mut take = |violation| take(violation).map_err(Error::output);
        let done = read.and_then(|(atlas, unchecked)| {
            self.report(table, &|place| atlas.read(place, &labels), &mut take).map(|()| unchecked)
        });
        let (unchecked, warnings) = pass.finish(done)?;
        let Some((dependency, path)) = unchecked.first() else { return Ok(Report { warnings }) };
        let others = match unchecked.len() - 1 {
            0 => String::new(),
            1 => ", nor could 1 other dependency".to_owned(),
            count => format!(", nor could {count} other dependencies"),
        };
        let message =
            format!("`{}` could not be checked, as {} matches nothing{others}", dependency.written, path.spelled());
        Err(Error::new(ErrorKind::Unmatched, message).with_warnings(warnings))
    }

    fn paths(&self) -> impl Iterator<Item = &Path> {
        self.dependencies.iter().flat_map(Dependency::paths)
    }

    fn read(
        &self,
        pass: &Pass<'_>,
        inputs: Inputs,
        table: &Table<'_>,
        labels: &Labels,
    ) -> Result<(Atlas, Unchecked<'_>)> {
        let paths = self.dependencies.iter().flat_map(|own| own.paths().map(move |path| (own, path)));
        let found: Vec<_> = paths.map(|path| (path, AtomicBool::new(false))).collect();
        let work = |run_number, forest: Forest| {
            let run = Run::new(&forest, run_number, labels);
            parallel::map(pass.threads, forest.segment_count(), |number| {
                pass.options.settings.progress.check()?;
                let (part, mut dependencies) = (run.part(number)?, self.dependencies.iter().enumerate());
                for ((_, path), is_found) in found.iter().filter(|(_, is_found)| !is_found.load(Relaxed)) {
                    is_found.fetch_or(has_match(&part, path)?, Relaxed);
                }
                table.add(|batch| dependencies.try_for_each(|(at, own)| run.tuples(&part, at, own, batch)))?;
                Sheet::of(part.segment, segment_key(run_number, number), &part.labels)
            })
        };
        let mut atlas = Atlas::default();
        pass.scan(&self.projection, Purpose::Runs).run(inputs, work, |sheets| {
            sheets.into_iter().for_each(|sheet| atlas.add(sheet));
            Ok(ControlFlow::Continue(()))
        })?;
        let mut unchecked: Unchecked<'_> =
            found.into_iter().filter(|(_, is_found)| !is_found.load(Relaxed)).map(|(path, _)| path).collect();
        unchecked.iter().for_each(|(_, path)| warn_of_nothing(pass, path));
        unchecked.dedup_by(|a, b| std::ptr::eq(a.0, b.0));
        Ok((atlas, unchecked))
    }

    fn report(
        &self,
        table: Table<'_>,
        locate: &dyn Fn(&[u8]) -> (String, String),
        take: &mut dyn FnMut(Violation) -> Result<()>,
    ) -> Result<()> {
        let value =
            |key: &mut &[u8], path: &Path| take_sortable(key, path.reading == Reading::Node, |place| locate(place).1);
        let mut open: Option<Violation> = None;
        table.clashes(|mut tuple, is_first| {
            open.take_if(|open| is_first || open.clashes.len() == Violation::MOST_CLASHES)
                .map_or(Ok(()), &mut *take)?;
            let dependency = &self.dependencies[take_number(&mut tuple.key)];
            let violation = open.get_or_insert_with(|| Violation {
                dependency: dependency.written.clone(),
                left: dependency.left.iter().map(|path| value(&mut tuple.key, path)).collect(),
                clashes: Vec::new(),
            });
            let (file, path) = locate(tuple.place);
            violation.clashes.push(Clash {
                value: value(&mut tuple.value, &dependency.right),
                count: tuple.count,
                file,
                path,
            });
            Ok(())
        })?;
        open.map_or(Ok(()), take)
    }
}
