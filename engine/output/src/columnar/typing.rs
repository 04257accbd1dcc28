//! Settles the types of an answer's columns from its query and its values.

use twigdex_base::sorted::codec::{put_count, take_count};
use twigdex_base::{ColumnBatch, Decimal, Record, Schema, Value, ValueRef};

use super::layout::{DIGITS, Layout, Type, is_double};

/// The column of an answer that is a sequence of items.
pub const ITEMS: &str = "value";

/// The type that a query expects a column to have.
#[derive(Clone, Debug)]
pub struct Declared {
    pub kind: Type,
    /// Whether it holds every value that the column's expression can give.
    pub is_sure: bool,
}

impl Declared {
    /// Text holds anything, so it serves where nothing is known.
    pub const UNKNOWN: Declared = Declared { kind: Type::Text, is_sure: false };

    /// As a key or as the operand of an aggregate, where a finite double is an exact number.
    pub fn as_operand(&self) -> Declared {
        Declared { kind: self.kind.clone(), is_sure: self.is_sure && self.kind != Type::Double }
    }

    /// A list of such values.
    pub fn listed(self) -> Declared {
        Declared { kind: Type::List(Box::new(self.kind)), ..self }
    }
}

const BOOLEAN: u64 = 1;
const EXACT: u64 = 2;
const DOUBLE: u64 = 4;
const TEXT: u64 = 8;
/// Some exact number is no 64-bit integer.
const NO_INTEGER: u64 = 16;
/// Some exact number would lose digits as a double.
const NO_DOUBLE: u64 = 32;
const LIST: u64 = 64;

/// What the values of a column have been so far. Those in lists count like the others.
#[derive(Clone, Copy, Debug, Default)]
struct Seen {
    kinds: u64,
    /// The most digits of an exact number before its point, and after it.
    whole: u64,
    places: u64,
}

impl Seen {
    fn see(&mut self, value: ValueRef<'_>) {
        match value {
            ValueRef::Null => {}
            ValueRef::Scalar(Value::Boolean(_)) => self.kinds |= BOOLEAN,
            ValueRef::Scalar(Value::Number(number)) => self.see_number(number),
            ValueRef::Scalar(Value::Double(_)) => self.kinds |= DOUBLE,
            ValueRef::List(list) => {
                self.kinds |= LIST;
                list.entries().for_each(|entry| self.see(entry));
            }
            _ => self.kinds |= TEXT,
        }
    }

    fn see_number(&mut self, number: &Decimal) {
        let (mantissa, places) = number.clone().shortened().to_scaled().unwrap_or((i128::MAX, 0));
        let digits = mantissa.unsigned_abs().checked_ilog10().map_or(0, |log| log + 1);
        self.whole = self.whole.max(digits.saturating_sub(places).into());
        self.places = self.places.max(places.into());
        self.kinds |= EXACT;
        if places > 0 || i64::try_from(mantissa).is_err() {
            self.kinds |= NO_INTEGER;
        }
        if self.kinds & NO_DOUBLE == 0 && !is_double(number) {
            self.kinds |= NO_DOUBLE;
        }
    }

    fn settle(self, declared: &Type) -> Type {
        let (declared, is_list) = match declared {
            Type::List(entry) => (&**entry, true),
            other => (other, self.kinds & LIST != 0),
        };
        let kind = match self.kinds & (BOOLEAN | EXACT | DOUBLE | TEXT) {
            // No value has needed a fraction.
            0 if matches!(declared, Type::Decimal(_)) => Type::Integer,
            0 => declared.clone(),
            BOOLEAN => Type::Boolean,
            EXACT if self.kinds & NO_INTEGER == 0 => Type::Integer,
            EXACT if self.whole + self.places <= DIGITS.into() => Type::Decimal(self.places as u8),
            kinds if kinds & (BOOLEAN | TEXT) == 0 && self.kinds & NO_DOUBLE == 0 => Type::Double,
            _ => Type::Text,
        };
        if is_list { Type::List(Box::new(kind)) } else { kind }
    }
}

/// What is known of the columns of an answer.
#[derive(Clone, Debug, Default)]
pub struct Typing {
    columns: Vec<(String, Declared, Seen)>,
    levels: Vec<(String, Typing)>,
}

impl Typing {
    /// Columns of which only the names are known.
    pub fn of_names<'a>(names: impl IntoIterator<Item = &'a str>) -> Typing {
        Typing::flat(names.into_iter().map(|name| (name.to_owned(), Declared::UNKNOWN)))
    }

    /// The one column of items of which nothing is known.
    pub fn of_items() -> Typing {
        Typing::of_names([ITEMS])
    }

    pub(super) fn of_schema(schema: &Schema) -> Typing {
        let levels = schema.levels.iter().map(|(name, inner)| (name.clone(), Typing::of_schema(inner))).collect();
        Typing { levels, ..Typing::of_names(schema.columns.iter().map(String::as_str)) }
    }

    /// The same, with these inner levels.
    pub fn with_levels(self, levels: impl IntoIterator<Item = (String, Typing)>) -> Typing {
        Typing { levels: levels.into_iter().collect(), ..self }
    }

    /// What can be seen in one batch, whose columns have no names.
    pub(super) fn of_batch(batch: &ColumnBatch) -> Typing {
        let mut typing = Typing::of_names(std::iter::repeat_n("", batch.width()));
        for row in 0..batch.rows() {
            typing.columns.iter_mut().zip(batch.row(row)).for_each(|((.., seen), value)| seen.see(value));
        }
        typing
    }

    /// These columns, without inner levels.
    pub fn flat(columns: impl IntoIterator<Item = (String, Declared)>) -> Typing {
        let columns = columns.into_iter().map(|(name, declared)| (name, declared, Seen::default())).collect();
        Typing { columns, levels: Vec::new() }
    }

    /// Whether the query proves every type, so that no value can change the [`layout`](Self::layout).
    pub fn is_sure(&self) -> bool {
        self.columns.iter().all(|(_, declared, _)| declared.is_sure)
            && self.levels.iter().all(|(_, inner)| inner.is_sure())
    }

    /// Widens the types for a record's values.
    pub fn see(&mut self, record: &Record) {
        self.columns.iter_mut().zip(&record.values).for_each(|((.., seen), value)| seen.see(value.into()));
        for ((_, inner), records) in self.levels.iter_mut().zip(&record.levels) {
            records.iter().for_each(|record| inner.see(record));
        }
    }

    /// The narrowest types for the values so far.
    pub fn layout(&self) -> Layout {
        self.layout_by(&|declared, seen| {
            if declared.is_sure { declared.kind.clone() } else { seen.settle(&declared.kind) }
        })
    }

    /// The types that the query suggests, for a reader that must have them first. Some value may not fit.
    pub fn declared_layout(&self) -> Layout {
        self.layout_by(&|declared, _| declared.kind.clone())
    }

    fn layout_by(&self, kind: &dyn Fn(&Declared, Seen) -> Type) -> Layout {
        Layout {
            columns: self.columns.iter().map(|(name, declared, seen)| (name.clone(), kind(declared, *seen))).collect(),
            levels: self.levels.iter().map(|(name, inner)| (name.clone(), inner.layout_by(kind))).collect(),
        }
    }

    /// Appends what it has seen, for [`absorb`](Self::absorb) in another thread or process.
    pub fn export(&self, out: &mut Vec<u8>) {
        let numbers = self.columns.iter().flat_map(|(.., seen)| [seen.kinds, seen.whole, seen.places]);
        numbers.for_each(|number| put_count(out, number));
        self.levels.iter().for_each(|(_, inner)| inner.export(out));
    }

    /// Widens the types for what another typing of the same query has seen.
    pub fn absorb(&mut self, exported: &mut &[u8]) {
        for (.., seen) in &mut self.columns {
            let [kinds, whole, places] = [(); 3].map(|()| take_count(exported));
            *seen = Seen { kinds: seen.kinds | kinds, whole: seen.whole.max(whole), places: seen.places.max(places) };
        }
        self.levels.iter_mut().for_each(|(_, inner)| inner.absorb(exported));
    }
}
