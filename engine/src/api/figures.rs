//! The figures and notes of an operator, which the text of a plan and its page share.

use std::time::Duration;

use twigdex_output::printable;
use twigdex_output::words::with_commas;

use super::explanation::Alternative;

/// One note on the strategies that gave a cost, and one for each reason to decline.
pub fn losers(alternatives: &[Alternative]) -> Vec<String> {
    let (mut costed, mut declined) = (Vec::new(), Vec::<(String, Vec<&str>)>::new());
    for Alternative { strategy, cost: answer, .. } in alternatives {
        match answer {
            Ok(price) => costed.push(format!("{strategy} {}", cost(*price))),
            Err(reason) => {
                // Those that each lack their own structure share a line.
                let reason = reason.replace(&format!("--with {strategy}"), "--with it");
                match declined.iter_mut().find(|(known, _)| *known == reason) {
                    Some((_, names)) => names.push(strategy),
                    None => declined.push((reason, vec![strategy])),
                }
            }
        }
    }
    let declined = declined.iter().map(|(reason, names)| format!("· not {}: {}", names.join(", "), printable(reason)));
    (!costed.is_empty()).then(|| format!("· or {}", costed.join(", "))).into_iter().chain(declined).collect()
}

/// A number of rows, or an amount of work.
pub fn count(number: u64) -> String {
    if number < 1_000_000_000 { with_commas(number) } else { format!("{:.2e}", number as f64) }
}

/// A cost is an estimate of nanoseconds.
pub fn cost(nanoseconds: f64) -> String {
    match nanoseconds {
        ..1e3 => format!("{nanoseconds:.0}ns"),
        1e3..1e6 => format!("{:.1}µs", nanoseconds / 1e3),
        1e6..1e9 => format!("{:.1}ms", nanoseconds / 1e6),
        1e9..1e13 => format!("{:.1}s", nanoseconds / 1e9),
        _ => format!("{:.0e}s", nanoseconds / 1e9),
    }
}

/// A time that was measured.
pub fn milliseconds(time: Duration) -> f64 {
    time.as_micros() as f64 / 1e3
}
