//! The parts of dates, times and durations, and the clock.

use twigdex_base::Result;
use twigdex_base::value::Decimal;
use twigdex_base::value::time::{Duration, from_calendar};
use twigdex_syntax::{ArithmeticOp, AtomicType, Function};

use super::call::Call;
use crate::Sequence;
use crate::arithmetic::calculate;
use crate::atom::Atom;

pub(super) fn part_of_date(call: &mut Call<'_, '_>) -> Result<Sequence> {
    part(call, AtomicType::Date)
}

pub(super) fn part_of_date_time(call: &mut Call<'_, '_>) -> Result<Sequence> {
    part(call, AtomicType::DateTime)
}

fn part(call: &mut Call<'_, '_>, kind: AtomicType) -> Result<Sequence> {
    let Some(Atom::Date(moment) | Atom::DateTime(moment)) = call.atom(0, kind)? else { return Ok(Sequence::EMPTY) };
    let time = moment.calendar();
    Ok(Sequence::from(match call.function {
        Function::YearFromDate | Function::YearFromDateTime => Atom::Integer(time.year().into()),
        Function::MonthFromDate | Function::MonthFromDateTime => Atom::count(time.month().into()),
        Function::DayFromDate | Function::DayFromDateTime => Atom::count(time.day().into()),
        Function::HoursFromDateTime => Atom::count(time.hour().into()),
        Function::MinutesFromDateTime => Atom::count(time.minute().into()),
        Function::SecondsFromDateTime => Atom::Decimal(from_calendar(time.second())),
        _ => match time.timezone() {
            Some(zone) => Atom::Duration(Duration::from_seconds(from_calendar(zone.as_seconds()))?),
            None => return Ok(Sequence::EMPTY),
        },
    }))
}

pub(super) fn part_of_duration(call: &mut Call<'_, '_>) -> Result<Sequence> {
    let Some(Atom::Duration(duration)) = call.atom(0, AtomicType::DayTimeDuration)? else { return Ok(Sequence::EMPTY) };
    let seconds = Atom::Decimal(duration.seconds().clone());
    let rest = |unit| calculate(ArithmeticOp::Modulo, &seconds, &Atom::count(unit));
    let whole = |seconds: &Atom, unit| calculate(ArithmeticOp::IntegerDivide, seconds, &Atom::count(unit));
    Ok(Sequence::from(match call.function {
        Function::DaysFromDuration => whole(&seconds, 86_400)?,
        Function::HoursFromDuration => whole(&rest(86_400)?, 3600)?,
        Function::MinutesFromDuration => whole(&rest(3600)?, 60)?,
        _ => rest(60)?,
    }))
}

pub(super) fn now(call: &mut Call<'_, '_>) -> Result<Sequence> {
    Ok(Sequence::from(match call.function {
        Function::CurrentDate => Atom::Date(call.evaluator.environment.now()?.date()?),
        Function::CurrentDateTime => Atom::DateTime(call.evaluator.environment.now()?),
        _ => Atom::Duration(Duration::from_seconds(Decimal::zero())?),
    }))
}
