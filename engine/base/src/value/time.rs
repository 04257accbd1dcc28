//! Dates, times and durations. The implicit time zone is UTC, so that no answer depends on the machine.

use std::sync::{Arc, LazyLock};

use oxsdatatypes::{Date, DateTime, DayTimeDuration, TimezoneOffset};

use super::decimal::{Decimal, Rounding};
use crate::{Error, Result};

/// The places of a second that the calendar keeps.
const PLACES: u32 = 18;

static EPOCH: LazyLock<Option<DateTime>> = LazyLock::new(|| "1970-01-01T00:00:00Z".parse().ok());

/// A date and time, perhaps with a time zone.
#[derive(Clone, Debug)]
pub struct Moment(Arc<(DateTime, Decimal)>);

/// A length of time, within the calendar's range and precision.
#[derive(Clone, Debug)]
pub struct Duration(Decimal);

/// A date, a date and time, or a duration, as a key or the operand of an aggregate has it.
#[derive(Clone, Debug)]
pub enum Temporal {
    /// The first instant of its day.
    Date(Moment),
    /// An instant.
    DateTime(Moment),
    /// A length of time.
    Duration(Duration),
}

/// The types of [`Temporal`], in key order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum TimeUnit {
    Date,
    DateTime,
    Duration,
}

/// Stands for no offset, and comes before all others.
pub const NO_OFFSET: u16 = 0;
/// What is added to an offset in minutes, to make it positive.
const OFFSET_BIAS: i16 = 1024;

impl Temporal {
    /// The value with these [`seconds`](Self::seconds) and this [`offset`](Self::offset).
    pub fn new(unit: TimeUnit, seconds: Decimal, offset: u16) -> Result<Temporal> {
        let moment = || {
            let minutes =
                (offset != NO_OFFSET).then(|| TimezoneOffset::new(offset as i16 - OFFSET_BIAS).ok()).flatten();
            let in_utc = to_calendar(&seconds).and_then(|since| (*EPOCH)?.checked_add_day_time_duration(since));
            Moment::new(in_utc.and_then(|time| time.adjust(minutes)))
        };
        match unit {
            TimeUnit::Date => moment().map(Temporal::Date),
            TimeUnit::DateTime => moment().map(Temporal::DateTime),
            TimeUnit::Duration => Duration::from_seconds(seconds).map(Temporal::Duration),
        }
    }

    pub fn unit(&self) -> TimeUnit {
        match self {
            Temporal::Date(_) => TimeUnit::Date,
            Temporal::DateTime(_) => TimeUnit::DateTime,
            Temporal::Duration(_) => TimeUnit::Duration,
        }
    }

    /// Its length, or the time since 1970 began in UTC.
    pub fn seconds(&self) -> &Decimal {
        match self {
            Temporal::Date(moment) | Temporal::DateTime(moment) => moment.instant(),
            Temporal::Duration(duration) => duration.seconds(),
        }
    }

    /// Its offset from UTC, as a number that orders as offsets do. It tells the spellings of one instant apart.
    pub fn offset(&self) -> u16 {
        let (Temporal::Date(moment) | Temporal::DateTime(moment)) = self else { return NO_OFFSET };
        let offset = moment.calendar().timezone_offset();
        offset.map_or(NO_OFFSET, |offset| (i16::from_be_bytes(offset.to_be_bytes()) + OFFSET_BIAS) as u16)
    }

    /// Its canonical form.
    pub fn text(&self) -> String {
        match self {
            Temporal::Date(moment) => moment.date_text(),
            Temporal::DateTime(moment) => moment.date_time_text(),
            Temporal::Duration(duration) => duration.text(),
        }
    }
}

impl PartialEq for Temporal {
    fn eq(&self, other: &Temporal) -> bool {
        (self.unit(), self.seconds(), self.offset()) == (other.unit(), other.seconds(), other.offset())
    }
}

fn out_of_range() -> Error {
    Error::dynamic("FODT0001", "the date is out of range")
}

pub fn from_calendar(number: oxsdatatypes::Decimal) -> Decimal {
    Decimal::from_scaled(i128::from_be_bytes(number.to_be_bytes()), PLACES).shortened()
}

fn to_calendar(seconds: &Decimal) -> Option<DayTimeDuration> {
    let units = seconds.mul(&Decimal::from(10u64.pow(PLACES))).round(0, Rounding::HalfEven).to_i128()?;
    Some(DayTimeDuration::new(oxsdatatypes::Decimal::from_be_bytes(units.to_be_bytes())))
}

/// Tells a year that is too large from text that is no date: `None` is the latter.
fn parse_calendar<T: std::str::FromStr>(text: &str) -> Result<Option<T>> {
    if let Ok(value) = text.parse() {
        return Ok(Some(value));
    }
    match text.strip_prefix('-').unwrap_or(text).split_once('-') {
        Some((year, rest))
            if year.len() > 9
                && !year.starts_with('0')
                && year.bytes().all(|byte| byte.is_ascii_digit())
                && format!("2000-{rest}").parse::<T>().is_ok() =>
        {
            Err(out_of_range())
        }
        _ => Ok(None),
    }
}

impl Moment {
    fn new(time: Option<DateTime>) -> Result<Moment> {
        let since_epoch = |time: DateTime| {
            let zoned = if time.timezone_offset().is_some() { time } else { time.adjust(Some(TimezoneOffset::UTC))? };
            Some(Moment(Arc::new((time, from_calendar(zoned.checked_sub((*EPOCH)?)?.as_seconds())))))
        };
        time.and_then(since_epoch).ok_or_else(out_of_range)
    }

    pub fn now() -> Result<Moment> {
        Moment::new(Some(DateTime::now()))
    }

    pub fn parse_date(text: &str) -> Result<Option<Moment>> {
        parse_calendar::<Date>(text)?.map(|date| Moment::new(date.try_into().ok())).transpose()
    }

    pub fn parse_date_time(text: &str) -> Result<Option<Moment>> {
        let mut text = std::borrow::Cow::Borrowed(text);
        if let Some(point) = text.find('.') {
            let digits = text[point + 1..].bytes().take_while(u8::is_ascii_digit).count();
            if digits > PLACES as usize {
                text.to_mut().replace_range(point + 1 + PLACES as usize..point + 1 + digits, "");
            }
        }
        parse_calendar(&text)?.map(|time| Moment::new(Some(time))).transpose()
    }

    /// Its fields, in its own time zone.
    pub fn calendar(&self) -> DateTime {
        self.0.0
    }

    /// Seconds since 1970 began in UTC.
    pub fn instant(&self) -> &Decimal {
        &self.0.1
    }

    /// The start of its day.
    pub fn date(&self) -> Result<Moment> {
        Moment::new(Date::try_from(self.calendar()).ok().and_then(|date| date.try_into().ok()))
    }

    pub fn plus(&self, seconds: &Decimal) -> Result<Moment> {
        Moment::new(to_calendar(seconds).and_then(|by| self.calendar().checked_add_day_time_duration(by)))
    }

    pub fn date_text(&self) -> String {
        self.date_time_text().replace("T00:00:00", "")
    }

    pub fn date_time_text(&self) -> String {
        self.calendar().to_string()
    }
}

impl Duration {
    pub fn from_seconds(seconds: Decimal) -> Result<Duration> {
        match to_calendar(&seconds) {
            Some(length) => Ok(Duration(from_calendar(length.as_seconds()))),
            None => Err(Error::dynamic("FODT0002", "the duration is out of range")),
        }
    }

    /// Reads `-PnDTnHnMn.nS`, where each part may be left out but not all.
    pub fn parse(text: &str) -> Result<Option<Duration>> {
        let seconds = || {
            let body = text.strip_prefix('-').unwrap_or(text).strip_prefix('P')?;
            let (days, time) = body.split_once('T').unwrap_or((body, ""));
            if body.is_empty() || body.ends_with('T') {
                return None;
            }
            let total = sum_parts(days, &[('D', 86_400)])?.add(&sum_parts(time, &[('H', 3600), ('M', 60), ('S', 1)])?);
            Some(if text.starts_with('-') { total.neg() } else { total })
        };
        seconds().map(Duration::from_seconds).transpose()
    }

    pub fn seconds(&self) -> &Decimal {
        &self.0
    }

    pub fn text(&self) -> String {
        to_calendar(&self.0).unwrap_or_default().to_string()
    }
}

/// The seconds in text such as `3H5.5S`. Only seconds may have a fraction.
fn sum_parts(mut text: &str, units: &[(char, u64)]) -> Option<Decimal> {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let mut total = Decimal::zero();
    for &(letter, seconds) in units {
        let Some((count, rest)) = text.split_once(letter) else { continue };
        let (whole, fraction) = count.split_once('.').filter(|_| seconds == 1).unwrap_or((count, "0"));
        if !is_digits(whole) || !is_digits(fraction) {
            return None;
        }
        (total, text) = (total.add(&Decimal::parse(count)?.mul(&seconds.into())), rest);
    }
    text.is_empty().then_some(total)
}
