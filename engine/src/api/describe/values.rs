//! What a path's values are like, in bounded space: their types, their range and the commonest.
//!
//! The commonest are kept as in Misra and Gries, "Finding repeated elements", and merged as in Agarwal, Cormode, Huang,
//! Phillips, Wei and Yi, "Mergeable summaries".

use std::cmp::Reverse;
use std::hash::BuildHasher;

use foldhash::HashMap;
use foldhash::quality::FixedState;
use twigdex_base::sorted::codec::{put_bytes, put_count, put_decimal, take_bytes, take_count, take_decimal};
use twigdex_base::value::trim;
use twigdex_base::{Decimal, Result, Value};
use twigdex_store::{Number, PathId, Segment};

use super::description::PathDescription;

const SAMPLES: usize = 3;
const COMMONEST: usize = 5;
const LONGEST: usize = 200;
/// How many different values of a path are followed.
const FOLLOWED: usize = 1000;

/// A trimmed value, and how often one segment has it on one path.
pub(super) struct Counted<'a> {
    text: &'a str,
    pub(super) number: Number,
    pub(super) count: u64,
}

/// Counts a column's codes. All its counts are zero between calls.
#[derive(Default)]
pub(super) struct Counter(Vec<u32>);

impl Counter {
    /// Each value once, in order of first appearance.
    pub(super) fn count<'a>(&mut self, segment: &'a Segment, path: PathId) -> Result<Vec<Counted<'a>>> {
        let dictionary = segment.dictionary(segment.summary().path(path).name)?;
        self.0.resize(self.0.len().max(dictionary.len() + 1), 0);
        let mut codes = segment.column_codes(path)?.to_vec();
        codes.retain(|&code| {
            let count = &mut self.0[code as usize];
            *count += u32::from(code != 0);
            *count == 1
        });
        let mut is_padded = false;
        let counted = |code: u32| {
            let (whole, count) = (dictionary.text(code), std::mem::take(&mut self.0[code as usize]).into());
            let text = trim(whole);
            is_padded |= text.len() < whole.len();
            Counted { text, number: dictionary.number(code), count }
        };
        let mut values: Vec<_> = codes.into_iter().map(counted).collect();
        if is_padded {
            let mut totals = HashMap::<&str, u64>::default();
            values.iter().for_each(|value| *totals.entry(value.text).or_default() += value.count);
            values.retain_mut(|value| totals.remove(value.text).map(|total| value.count = total).is_some());
        }
        Ok(values)
    }
}

#[derive(Clone)]
struct Followed {
    text: String,
    /// How often it was met while it was followed.
    count: u64,
    /// That, less what has been taken from every value to make room.
    weight: u64,
}

#[derive(Clone, Default)]
pub(super) struct Values {
    pub(super) numbers: u64,
    pub(super) texts: u64,
    pub(super) dates: u64,
    pub(super) empty: u64,
    pub(super) number_range: Option<(Decimal, Decimal)>,
    pub(super) date_range: Option<(String, String)>,
    samples: Vec<String>,
    /// By a hash of the whole value, so that a long one takes little room.
    followed: HashMap<u64, Followed>,
    followed_bytes: usize,
    has_dropped: bool,
}

impl Values {
    pub(super) fn add(&mut self, mut values: Vec<Counted<'_>>) {
        let mut dates = None;
        for &Counted { text, number, count } in &values {
            let number = match number {
                Number::Empty => {
                    self.empty += count;
                    continue;
                }
                Number::Scaled { mantissa, scale } => Some(Decimal::from_scaled(mantissa.into(), scale.into())),
                Number::Other => Decimal::parse(text),
            };
            *(if number.is_some() { &mut self.numbers } else { &mut self.texts }) += count;
            if let Some(number) = number {
                widen(&mut self.number_range, &number);
            } else if is_date(text) {
                self.dates += count;
                widen(&mut dates, &text);
            }
            self.sample(text);
        }
        ends(&dates).for_each(|date| widen(&mut self.date_range, &shortened(date).to_owned()));

        // Making room here first spares a column of unique values from being hashed and copied.
        values.retain(|value| value.number != Number::Empty);
        let toll = self.toll(values.iter().map(|value| value.count));
        for Counted { text, count, .. } in values.into_iter().filter(|value| value.count > toll) {
            self.follow(FixedState::default().hash_one(text), shortened(text), count, count - toll);
        }
        self.make_room();
    }

    pub(super) fn merge(&mut self, other: &Values) {
        self.numbers += other.numbers;
        self.texts += other.texts;
        self.dates += other.dates;
        self.empty += other.empty;
        self.has_dropped |= other.has_dropped;
        ends(&other.number_range).for_each(|number| widen(&mut self.number_range, number));
        ends(&other.date_range).for_each(|date| widen(&mut self.date_range, date));
        other.samples.iter().for_each(|sample| self.sample(sample));
        other.followed.iter().for_each(|(&hash, value)| self.follow(hash, &value.text, value.count, value.weight));
        self.make_room();
    }

    fn sample(&mut self, text: &str) {
        if self.samples.len() < SAMPLES && !self.samples.iter().any(|known| known == shortened(text)) {
            self.samples.push(shortened(text).to_owned());
        }
    }

    fn follow(&mut self, hash: u64, text: &str, count: u64, weight: u64) {
        let value = self.followed.entry(hash).or_insert_with(|| {
            self.followed_bytes += allocated(text);
            Followed { text: text.into(), count: 0, weight: 0 }
        });
        value.count += count;
        value.weight += weight;
    }

    /// What must be taken from each of these weights for few enough to stay above zero.
    fn toll(&mut self, weights: impl ExactSizeIterator<Item = u64>) -> u64 {
        if weights.len() <= FOLLOWED {
            return 0;
        }
        self.has_dropped = true;
        *weights.collect::<Vec<_>>().select_nth_unstable_by_key(FOLLOWED, |&weight| Reverse(weight)).1
    }

    fn make_room(&mut self) {
        if self.followed.len() > FOLLOWED {
            let weights: Vec<u64> = self.followed.values().map(|value| value.weight).collect();
            let toll = self.toll(weights.into_iter());
            self.followed.retain(|_, value| {
                value.weight = value.weight.saturating_sub(toll);
                value.weight > 0
            });
            self.followed_bytes = self.followed.values().map(|value| allocated(&value.text)).sum();
        }
    }

    /// About how much memory it owns.
    pub(super) fn heap_bytes(&self) -> usize {
        let texts: usize = self.samples.iter().chain(ends(&self.date_range)).map(|text| allocated(text)).sum();
        let tables =
            self.samples.capacity() * size_of::<String>() + self.followed.capacity() * 2 * size_of::<Followed>();
        texts + tables + self.followed_bytes
    }

    pub(super) fn encode(&self, out: &mut Vec<u8>) {
        let lengths = [ends(&self.number_range).count(), ends(&self.date_range).count(), self.samples.len()];
        let counts = [self.numbers, self.texts, self.dates, self.empty, self.has_dropped.into()];
        counts.into_iter().chain(lengths.map(|length| length as u64)).for_each(|count| put_count(out, count));
        ends(&self.number_range).for_each(|number| put_decimal(out, number));
        ends(&self.date_range).chain(&self.samples).for_each(|text| put_bytes(out, text.as_bytes()));
        for (&hash, Followed { text, count, weight }) in &self.followed {
            [hash, *count, *weight].into_iter().for_each(|number| put_count(out, number));
            put_bytes(out, text.as_bytes());
        }
    }

    pub(super) fn decode(mut bytes: &[u8]) -> Values {
        let bytes = &mut bytes;
        let take_text = |bytes: &mut &[u8]| String::from_utf8_lossy(take_bytes(bytes)).into_owned();
        let [numbers, texts, dates, empty, has_dropped, number_ends, date_ends, samples] =
            [(); 8].map(|()| take_count(bytes));
        let mut values = Values { numbers, texts, dates, empty, has_dropped: has_dropped != 0, ..Values::default() };
        values.number_range = (number_ends > 0).then(|| (take_decimal(bytes), take_decimal(bytes)));
        values.date_range = (date_ends > 0).then(|| (take_text(bytes), take_text(bytes)));
        values.samples = (0..samples).map(|_| take_text(bytes)).collect();
        while !bytes.is_empty() {
            let [hash, count, weight] = [(); 3].map(|()| take_count(bytes));
            values.follow(hash, &take_text(bytes), count, weight);
        }
        values
    }

    pub(super) fn distinct(&self) -> Option<u64> {
        (!self.has_dropped).then_some(self.followed.len() as u64)
    }

    /// The fields that are about values.
    pub(super) fn describe(&self) -> PathDescription {
        let mut common: Vec<_> = self.followed.values().filter(|value| value.count > 1 || !self.has_dropped).collect();
        common.sort_unstable_by_key(|value| (Reverse(value.count), &value.text));
        let range = match self.numbers >= self.dates {
            true => self.number_range.clone().map(|(least, greatest)| (Value::Number(least), Value::Number(greatest))),
            false => self.date_range.clone().map(|(first, last)| (Value::Text(first), Value::Text(last))),
        };
        PathDescription {
            numbers: self.numbers,
            texts: self.texts,
            dates: self.dates,
            empty: self.empty,
            samples: self.samples.clone(),
            range,
            distinct: self.distinct(),
            commonest: common.into_iter().take(COMMONEST).map(|value| (value.text.clone(), value.count)).collect(),
            ..PathDescription::default()
        }
    }
}

/// With what an allocator adds.
fn allocated(text: &str) -> usize {
    text.len() + 24
}

fn shortened(text: &str) -> &str {
    &text[..text.char_indices().nth(LONGEST).map_or(text.len(), |(at, _)| at)]
}

fn ends<T>(range: &Option<(T, T)>) -> impl Iterator<Item = &T> {
    range.iter().flat_map(|(least, greatest)| [least, greatest])
}

fn widen<T: Ord + Clone>(range: &mut Option<(T, T)>, value: &T) {
    match range {
        None => *range = Some((value.clone(), value.clone())),
        Some((least, _)) if value < least => *least = value.clone(),
        Some((_, greatest)) if value > greatest => *greatest = value.clone(),
        Some(_) => {}
    }
}

/// `2024-02-29`, and after it nothing but what a time and a zone are written with.
fn is_date(text: &str) -> bool {
    let Some((date, time)) = text.as_bytes().split_at_checked(10) else { return false };
    let fits = |(at, byte): (usize, &u8)| if at == 4 || at == 7 { *byte == b'-' } else { byte.is_ascii_digit() };
    date.iter().enumerate().all(fits)
        && ("01"..="12").contains(&&text[5..7])
        && ("01"..="31").contains(&&text[8..10])
        && time.first().is_none_or(|byte| b"TZ +-".contains(byte))
        && time.iter().all(|byte| byte.is_ascii_digit() || b"TZ +-:.".contains(byte))
}
