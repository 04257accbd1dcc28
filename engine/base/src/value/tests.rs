//! Numbers, key order and the reference aggregates, against answers worked out on paper.

use std::hash::{BuildHasher, RandomState};

use twigdex_syntax::AggregateFunction;
use twigdex_syntax::AggregateFunction::*;

use super::*;

fn number(text: &str) -> Decimal {
    Decimal::parse(text).unwrap()
}

fn texts(list: &str) -> Vec<Value> {
    list.split(',').map(|text| Value::Text(text.to_owned())).collect()
}

#[test]
fn numbers_are_read_by_the_rule() {
    for (text, printed) in [("007", "7"), ("+1.50", "1.5"), ("-.05", "-0.05"), ("5.", "5"), ("-0.0", "0")] {
        assert_eq!(number(text).to_string(), printed);
    }
    assert_eq!(number("12.5e-3").to_string(), "0.0125");
    assert_eq!(number("0e99999999999999999999").to_string(), "0");
    assert_eq!(number("1e999").to_string().len(), 1000);
    for text in ["", ".", "-", "1e", "e1", "1,5", " 1", "0x1", "NaN", "INF", "1e1000", "1e-1001", "١"] {
        assert_eq!(Decimal::parse(text), None, "{text}");
    }
}

#[test]
fn arithmetic_is_exact_across_the_width_of_i128() {
    assert_eq!(number("0.1").add(&number("0.2")).to_string(), "0.3");
    let (huge, tiny) = (number("1e40"), number("1e-40"));
    let back = huge.add(&tiny).sub(&huge);
    assert_eq!(back, tiny);
    let hasher = RandomState::new();
    assert_eq!(hasher.hash_one(&back), hasher.hash_one(&tiny));
    assert_eq!(hasher.hash_one(number("40.00")), hasher.hash_one(number("4e1")));
    assert_eq!(huge.mul(&tiny).to_u128(), Some(1));
    assert_eq!(Decimal::from_scaled(i128::MIN, 0).neg().to_u128(), Some(1 << 127));
    assert_eq!(number("-7").div_floor(&number("2")), Some(number("-4")));
    assert_eq!(number("7").div_floor(&number("-0.2")), Some(number("-35")));
    assert_eq!(number("7").div_floor(&number("0")), None);
    assert_eq!(number("-2.5").round(0, Rounding::HalfUp), number("-2"));
    assert_eq!(number("250").round(-2, Rounding::HalfEven), number("200"));
}

#[test]
fn doubles_are_rounded_once() {
    assert_eq!(number("0.3").ratio_to_f64(&number("3")), 0.1);
    assert_eq!(number("1e400").ratio_to_f64(&number("-3e400")), -1.0 / 3.0);
    assert_eq!(number("9007199254740993.1").to_f64(), 9007199254740994.0);
    assert_eq!(statistics::stddev(2, &number("2"), &number("4")), Value::Double(2f64.sqrt()));
    assert_eq!(Decimal::from_f64(0.1), Some(number("0.1")));
    let spelled = [1e-6, 9e-7, 1e20, 1.5e21, f64::NEG_INFINITY].map(|double| Value::Double(double).to_string());
    assert_eq!(spelled, ["0.000001", "9.0E-7", "100000000000000000000", "1.5E21", "-INF"]);
}

#[test]
fn key_order_puts_numbers_first_and_null_last() {
    let mut order = texts("-1,007,7,10,1e2");
    order.push(Value::Double(f64::NAN));
    order.extend(texts(",1a,B,a"));
    order.extend([Value::Boolean(false), Value::Boolean(true), Value::Null]);
    for (i, a) in order.iter().enumerate() {
        for (j, b) in order.iter().enumerate() {
            assert_eq!(a.key_cmp(b), i.cmp(&j), "{a:?} and {b:?}");
        }
    }
}

#[test]
fn aggregates_follow_their_table() {
    let apply = |function: AggregateFunction, distinct, values| {
        let wanted = twigdex_syntax::Aggregate { function, distinct, argument: None, span: Default::default() };
        aggregate::apply(&wanted, values).unwrap()
    };
    let of = |function, distinct| apply(function, distinct, texts("10,2,,2.0,2,4"));
    let cases = [
        (of(Count, false), "6"),
        (of(Count, true), "5"),
        (of(Sum, true), "18"),
        (of(Avg, false), "4"),
        (of(Min, false), "2"),
        (of(MaxN(2), false), "[10, 4]"),
        (of(Spread, false), "8"),
        (of(Percentile("90".into()), false), "7.6"),
        (of(Mode, false), "2"),
        (of(Distinct, false), "[2, 2.0, 4, 10, ]"),
    ];
    for (value, printed) in cases {
        assert_eq!(value.to_string(), printed);
    }
    assert_eq!(apply(Avg, false, Vec::new()), Value::Null);
}
