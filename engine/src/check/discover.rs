//! Finds the keys and one-path dependencies among the fields of a member, by checking each candidate.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use twigdex_base::{Error, ErrorKind, Names, Record, Result, Schema, Value, parallel};
use twigdex_labeling::NodeKind;
use twigdex_scan::{Input, Purpose};
use twigdex_store::{Forest, PathId, Segment};
use twigdex_syntax::{NameTest, NodeTest};

use super::dependency::{Dependency, Path, Reading, Step, spell};
use super::matches::{warn_of_nothing, watch};
use super::places::Labels;
use super::source;
use super::source::{Pass, Piece};
use super::table::{Table, Tally};
use super::tuples::Run;
use crate::Options;

/// The work grows with the square of the fields.
const MOST_FIELDS: usize = 40;
const DEEPEST_FIELD: usize = 4;

/// What [`discover`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Discovery {
    /// Keys and then the others. Within each, the most nearly true come first.
    pub findings: Vec<Finding>,
    /// See [`Report::warnings`](crate::Report::warnings).
    pub warnings: Vec<String>,
}

/// A dependency that holds, or nearly holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// As [`Check::new`](super::Check::new) reads it.
    pub dependency: String,
    /// Whether its right side is the member itself.
    pub is_key: bool,
    /// How many right nodes were compared, each once for every left value that it has.
    pub cases: u64,
    /// The fewest of the cases that must go for it to hold.
    pub exceptions: u64,
}

impl Finding {
    /// The shape of the [`Record`] that a finding converts to.
    pub fn schema() -> Schema {
        Schema { columns: ["kind", "dependency", "cases", "exceptions"].map(String::from).into(), levels: Vec::new() }
    }

    fn error(&self) -> f64 {
        self.exceptions as f64 / self.cases as f64
    }
}

impl From<Finding> for Record {
    fn from(finding: Finding) -> Record {
        let kind = if finding.is_key { "key" } else { "dependency" };
        let counts = [finding.cases, finding.exceptions].map(|count| Value::Number(count.into()));
        let values = [kind.to_owned(), finding.dependency].map(Value::Text).into_iter().chain(counts).collect();
        Record::flat(values).named(&Names::of(&Finding::schema()))
    }
}

/// Lists the keys and the one-path dependencies among the fields of the elements at the path `members`, if their
/// exceptions are at most the share `tolerance` of their cases. What follows from a key is left out.
pub fn discover(
    members: &str,
    tolerance: f64,
    inputs: impl IntoIterator<Item = Input>,
    options: &Options,
) -> Result<Discovery> {
    if !(0.0..1.0).contains(&tolerance) {
        return Err(Error::new(ErrorKind::Query, "the tolerance is a share from 0 up to but not 1, such as 0.05"));
    }
    let member = options
        .settings
        .own_limits
        .with_stack(|| parse_member(members, options))
        .map_err(|error| error.in_query(members))?;
    let projection = source::projection(&[member.read_from(member.steps.len())], options)?;
    let pass = Pass::new(options, watch([&member].into_iter(), options));
    let mut findings = Vec::new();
    let work = |_, forest: Forest| Candidates { pass: &pass, forest: &forest, member: &member }.find(tolerance);
    let keep = |found| {
        findings = found;
        Ok(ControlFlow::Continue(()))
    };
    let done = pass.open(inputs).and_then(|inputs| pass.scan(&projection, Purpose::Whole).run(inputs, work, keep));
    pass.finish(done).map(|(_, warnings)| Discovery { findings, warnings })
}

fn parse_member(text: &str, options: &Options) -> Result<Path> {
    let piece = Piece::whole(text).part(0..text.len());
    let path = Path::parse(piece, options)?;
    let is_element = |step: &Step| matches!(step.test, NodeTest::Kind(NodeKind::Element, _));
    if path.reading == Reading::Value && path.steps.iter().all(is_element) {
        return Ok(path);
    }
    Err(piece.error("the members must be elements, such as /db/order"))
}

/// What is known of one path below the members.
struct Field {
    steps: Vec<Step>,
    nodes: u64,
    has_text: bool,
}

struct Candidates<'a> {
    pass: &'a Pass<'a>,
    forest: &'a Forest,
    member: &'a Path,
}

impl Candidates<'_> {
    fn find(&self, tolerance: f64) -> Result<Vec<Finding>> {
        let (fields, member) = (self.fields()?, Path { reading: Reading::Node, ..self.member.clone() });
        let is_near = |finding: &Finding| finding.cases > 1 && finding.error() <= tolerance;
        let mut findings = Vec::new();
        for (place, left) in fields.iter().enumerate() {
            let key = self.check(&[candidate(left, &member)])?.remove(0);
            if key.exceptions > 0 {
                let others = fields.iter().enumerate().filter(|&(other, _)| other != place);
                let mut found = self.check(&others.map(|(_, right)| candidate(left, right)).collect::<Vec<_>>())?;
                // What is nearly a key nearly determines anything.
                found.retain(|finding| is_near(finding) && (finding.exceptions == 0 || !is_near(&key)));
                findings.append(&mut found);
            }
            findings.extend(Some(key).filter(is_near));
        }
        findings.sort_by(|a, b| {
            b.is_key.cmp(&a.is_key).then(a.error().total_cmp(&b.error())).then_with(|| a.dependency.cmp(&b.dependency))
        });
        Ok(findings)
    }

    fn check(&self, dependencies: &[Dependency]) -> Result<Vec<Finding>> {
        let (table, labels) = (Table::new(&self.pass.budget, self.pass.threads), Labels::default());
        let run = Run::new(self.forest, 0, &labels);
        parallel::map(self.pass.threads, self.forest.segment_count(), |number| {
            self.pass.options.settings.progress.check()?;
            let part = run.part(number)?;
            table.add(|batch| {
                dependencies.iter().enumerate().try_for_each(|(at, own)| run.tuples(&part, at, own, batch))
            })
        })?;
        let finding = |(dependency, Tally { cases, exceptions }): (&Dependency, Tally)| {
            let is_key = dependency.right.reading == Reading::Node;
            Finding { dependency: dependency.written.clone(), is_key, cases, exceptions }
        };
        Ok(dependencies.iter().zip(table.tally(dependencies.len())?).map(finding).collect())
    }

    /// The attributes below the members, and the outermost elements there that hold text of their own.
    fn fields(&self) -> Result<Vec<Path>> {
        let (mut all, mut has_members) = (BTreeMap::new(), false);
        for number in 0..self.forest.segment_count() {
            let segment = self.forest.segment(number)?;
            for path in self.member.select(segment.summary()) {
                survey(segment, path, &[], &mut all)?;
                has_members = true;
            }
        }
        if !has_members {
            warn_of_nothing(self.pass, self.member);
        }
        let is_markup = |field: &Field| {
            let own = field.steps.iter().take_while(|step| !step.written.starts_with('@')).count();
            (1..own).any(|above| all[&spell(&field.steps[..above])].has_text)
        };
        let mut fields: Vec<&Field> = all.values().filter(|field| field.has_text && !is_markup(field)).collect();
        if fields.len() > MOST_FIELDS {
            let message =
                format!("the members have {} fields; only the {MOST_FIELDS} commonest were tried", fields.len());
            self.pass.notes.warn("fields", || message);
            fields.sort_by_key(|field| std::cmp::Reverse(field.nodes));
            fields.truncate(MOST_FIELDS);
        }
        let path =
            |field: &Field| Path { steps: [&self.member.steps[..], &field.steps].concat(), reading: Reading::Value };
        Ok(fields.into_iter().map(path).collect())
    }
}

/// Notes the paths below `parent`, which `above` leads to from a member.
fn survey(segment: &Segment, parent: PathId, above: &[Step], all: &mut BTreeMap<String, Field>) -> Result<()> {
    let summary = segment.summary();
    for path in summary.children(parent).filter(|_| above.len() < DEEPEST_FIELD) {
        let (kind, name) = (summary.path(path).kind, summary.name(summary.path(path).name));
        let written = match kind {
            NodeKind::Element => name.qualified().to_owned(),
            NodeKind::Attribute => format!("@{}", name.qualified()),
            _ => continue,
        };
        let test = NodeTest::Kind(kind, NameTest::Written(name.prefix().to_owned(), name.local().to_owned()));
        let steps = [above, &[Step { deep: false, test, written }]].concat();
        survey(segment, path, &steps, all)?;
        let field = all.entry(spell(&steps)).or_insert(Field { steps, nodes: 0, has_text: false });
        let rows = segment.column_rows(path)?;
        field.nodes += (rows.len() - rows.count_below(segment.repeated())) as u64;
        for own in summary.children(path).filter(|&child| summary.path(child).kind == NodeKind::Text).chain([path]) {
            let (codes, values) = (segment.column_codes(own)?, segment.dictionary(summary.path(own).name)?);
            let is_text = |code| code != 0 && !values.bytes(code).trim_ascii().is_empty();
            field.has_text = field.has_text || (0..codes.len()).any(|at| is_text(codes.get(at)));
        }
    }
    Ok(())
}

/// A field that the other goes through is read by `text()`, or it would stand for its nodes.
fn candidate(left: &Path, right: &Path) -> Dependency {
    let [(left, from), (right, to)] = [(left, right), (right, left)].map(|(path, other)| match path.reading {
        Reading::Value if other.goes_through(path) => {
            (Path { reading: Reading::OwnText, ..path.clone() }, spell(&path.steps) + "/text()")
        }
        _ => (path.clone(), spell(&path.steps)),
    });
    Dependency { written: format!("{from} -> {to}"), left: vec![left], right }
}
