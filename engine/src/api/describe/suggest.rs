//! Writes queries that suit an input: it picks the element that looks most like a record, then a key and a number of it.

use twigdex_base::{Decimal, Result};
use twigdex_syntax::Dialect;

use super::fold::Folded;
use super::shelf::Shelf;
use super::tree::{Fold, Path, PathTree};
use super::values::Values;
use crate::{Options, Query};

const COLUMNS: usize = 5;
/// A key is the better, the closer it comes to making this many groups.
const GROUPS: f64 = 10.0;
const CENSUS: &str = "group //* by name() as element order by count() desc limit 10 return (count())";

/// A child of the record that has only values, or the record's own value.
struct Field {
    step: String,
    name: String,
    values: Values,
    repeats: bool,
    /// The share of the records that have it.
    presence: f64,
}

pub(super) fn queries(folded: &Folded, shelf: &Shelf, options: &Options) -> Result<Vec<String>> {
    let (tree, writer) = (&folded.tree, Writer { tree: &folded.tree, folded, shelf, options });
    let elements = tree.preorder().filter(|&number| tree.is_element(number) && tree[number].fold != Fold::Away);
    let Some(record) = elements.min_by_key(|&number| std::cmp::Reverse(writer.merit(number))) else {
        return Ok(Vec::new());
    };
    let members = writer.members(record);
    let key = writer.best(record, Field::merit_as_key)?;
    let is_key = |field: &Field| key.as_ref().is_some_and(|key| key.step == field.step);
    let number = writer.best(record, |field| field.merit_as_number().filter(|_| !is_key(field)))?;
    let by_key = key.as_ref().map(|key| {
        let mean = number.as_ref().map(|number| format!(", avg({})", number.step)).unwrap_or_default();
        format!("group {members} by {} order by count() desc limit 10 return (count(){mean})", key.step)
    });
    let number = number.or(key.filter(|key| key.merit_as_number().is_some()));
    let dated = writer.best(record, |field| field.periods().map(|_| 1.0))?;
    let ranges = number.and_then(|number| number.windows()).into_iter().chain(dated.and_then(|date| date.periods()));
    let by_range = ranges.map(|ranges| format!("group {members} by {ranges} return (count())"));
    let rows = writer.rows(record, &members)?;
    let mut queries: Vec<String> = rows.into_iter().chain(by_key).chain(by_range).take(3).collect();
    // Repaired input can have names that no query can spell.
    queries.retain(|query| Query::new(query, options).is_ok());
    let lacking = 2usize.saturating_sub(queries.len());
    queries.extend([CENSUS, "count(//*)"].into_iter().take(lacking).map(str::to_owned));
    Ok(queries)
}

impl Field {
    fn merit_as_key(&self) -> Option<f64> {
        let values = &self.values;
        let distinct =
            values.distinct().filter(|&distinct| distinct > 1 && distinct < values.numbers + values.texts)?;
        let is_label = values.texts - values.dates > values.numbers;
        let sharing = 1.0 - distinct as f64 / (values.numbers + values.texts) as f64;
        let nearness = 1.0 / (1.0 + (distinct as f64 / GROUPS).ln().abs());
        let weight = if is_label { 1.0 } else { 0.3 } * if self.repeats { 0.5 } else { 1.0 };
        // Numbers that seldom repeat are amounts, and are better seen in windows.
        (is_label || (sharing >= 0.5 && distinct <= 100)).then_some(self.presence * sharing * nearness * weight)
    }

    fn merit_as_number(&self) -> Option<f64> {
        let (values, name) = (&self.values, &self.name);
        let (least, greatest) = values.number_range.as_ref().filter(|_| values.texts == 0)?;
        let lower = name.to_lowercase();
        let lower = lower.trim_start_matches('@');
        let is_identifier = lower == "id"
            || least.to_f64() >= 1e12
            || ["_id", "-id", ":id"].iter().any(|end| lower.ends_with(end))
            || ["Id", "ID"].iter().any(|end| name.ends_with(end));
        let variety = values.distinct().map_or(1.0, |distinct| distinct.min(20) as f64 / 20.0);
        let is_position = ["lat", "lon", "latitude", "longitude", "year"].contains(&lower);
        (least < greatest && !is_identifier).then_some(self.presence * variety * if is_position { 0.5 } else { 1.0 })
    }

    /// About ten windows, with round bounds.
    fn windows(&self) -> Option<String> {
        let (least, greatest) = self.values.number_range.as_ref()?;
        let (start, span) = (least.to_f64(), greatest.sub(least).to_f64());
        // Beyond these sizes a float cannot be trusted to give the bounds.
        if !(1e-6..1e12).contains(&span) || start.abs() > span * 1e6 {
            return None;
        }
        let are_whole = least.div_floor(&1u64.into()).as_ref() == Some(least) && span.fract() == 0.0 && span > 1.0;
        let wanted = if are_whole { (span / GROUPS).max(1.0) } else { span / GROUPS };
        let power = wanted.log10().floor() as i32;
        let width = [1.0, 2.0, 5.0, 10.0].map(|lead| lead * 10f64.powi(power)).into_iter().find(|&w| w >= wanted)?;
        let (from, places) = ((start / width).floor() * width + 0.0, (-power).max(0) as usize);
        let [width, from] = [width, from].map(|number| Decimal::parse(&format!("{number:.places$}")));
        let (width, from) = (width?, from?);
        let from = if from > *least { from.sub(&width) } else { from };
        Some(format!("{} window({width}, from {from})", self.step))
    }

    /// The years, months, days or hours of a date: the longest of which it has several.
    fn periods(&self) -> Option<String> {
        let values = &self.values;
        let (first, last) = values.date_range.as_ref().filter(|_| !self.repeats && values.dates == values.texts)?;
        let differs = |&(length, _): &(usize, &str)| first.get(..length) != last.get(..length);
        let (length, period) = [(4, "year"), (7, "month"), (10, "day"), (13, "hour")].into_iter().find(differs)?;
        Some(format!("substring({}, 1, {length}) as {period}", self.step))
    }
}

struct Writer<'a> {
    tree: &'a PathTree,
    folded: &'a Folded,
    shelf: &'a Shelf,
    options: &'a Options,
}

impl Writer<'_> {
    /// The children that have values and nothing else.
    fn leaves(&self, record: u32) -> impl Iterator<Item = u32> {
        self.tree.children(record).filter(|&child| has_values(&self.tree[child]))
    }

    /// Whether there are several, then whether they have fields, then how many values those hold. A wide record counts
    /// for more than as many values in a narrow one.
    fn merit(&self, record: u32) -> (bool, bool, u64) {
        let path = &self.tree[record];
        let held: u64 = self.leaves(record).map(|leaf| self.tree[leaf].holders).sum();
        let values = held + if has_values(path) { path.count } else { 0 };
        let width = (values / path.population().max(1)).clamp(1, COLUMNS as u64);
        (values > 0 && path.population() > 1, held > 0, values.saturating_mul(width))
    }

    /// The paths of its fields. A record can have very many, so their values are fetched one at a time.
    fn fields(&self, record: u32) -> impl Iterator<Item = u32> {
        let own = &self.tree[record];
        self.leaves(record).chain((own.fold == Fold::None && has_values(own)).then_some(record))
    }

    fn field(&self, record: u32, number: u32) -> Result<Field> {
        Ok(Field {
            step: if number == record { ".".to_owned() } else { self.step(number) },
            name: self.tree.name(number).to_owned(),
            values: self.folded.values(number, self.shelf)?,
            repeats: number != record && self.tree[number].count > self.tree[number].holders,
            presence: self.presence(record, number),
        })
    }

    fn presence(&self, record: u32, field: u32) -> f64 {
        if field == record { 1.0 } else { self.tree[field].holders as f64 / self.tree[record].population() as f64 }
    }

    /// The first field of the highest merit.
    fn best(&self, record: u32, merit: impl Fn(&Field) -> Option<f64>) -> Result<Option<Field>> {
        let mut best: Option<(f64, Field)> = None;
        for number in self.fields(record) {
            let field = self.field(record, number)?;
            if let Some(merit) = merit(&field).filter(|merit| best.as_ref().is_none_or(|(known, _)| merit > known)) {
                best = Some((merit, field));
            }
        }
        Ok(best.map(|(_, field)| field))
    }

    fn rows(&self, record: u32, members: &str) -> Result<Option<String>> {
        let presence = |&(_, field): &(u32, u32)| self.presence(record, field);
        let mut usual: Vec<(u32, u32)> = (0..).zip(self.fields(record)).collect();
        usual.sort_by(|a, b| presence(b).total_cmp(&presence(a)));
        let Some(most) = usual.first().map(presence) else { return Ok(None) };
        usual.truncate(COLUMNS);
        usual.retain(|field| presence(field) * 10.0 >= most);
        usual.sort_unstable();
        let column = |field: Field| if field.repeats { format!("list({})", field.step) } else { field.step };
        let columns = usual.iter().map(|&(_, field)| self.field(record, field).map(column));
        Ok(Some(format!("rows {members} limit 10 return ({})", columns.collect::<Result<Vec<_>>>()?.join(", "))))
    }

    /// A path to exactly the nodes whose children `record` lists.
    fn members(&self, record: u32) -> String {
        let (tree, own) = (self.tree, &self.tree[record]);
        let namesakes = (1..tree.len()).filter(|&path| tree.name(path) == tree.name(record));
        if own.depth > 2 && namesakes.map(|path| tree[path].count).sum::<u64>() == own.population() {
            return format!("//{}", self.step(record));
        }
        let (mut steps, mut at) = (Vec::new(), record);
        while at != 0 {
            let (axis, above) =
                if let Fold::Home { anchor, .. } = tree[at].fold { ("//", anchor) } else { ("/", tree[at].parent) };
            steps.push(format!("{axis}{}", self.step(at)));
            at = above;
        }
        steps.into_iter().rev().collect()
    }

    /// The bare name, wherever that matches the name as the file writes it.
    fn step(&self, number: u32) -> String {
        let Options { dialect, namespaces, .. } = self.options;
        let (path, whole) = (&self.tree[number], self.tree.name(number));
        let (axis, name) = whole.strip_prefix('@').map_or(("", whole), |name| ("@", name));
        let is_plain = !path.has_namespace && !name.contains(':');
        match namespaces.is_empty() && (*dialect == Dialect::Default || is_plain) {
            true => whole.to_owned(),
            false => format!("{axis}*[name() = \"{name}\"]"),
        }
    }
}

fn has_values(path: &Path) -> bool {
    path.leaves == path.count && path.has_text
}
