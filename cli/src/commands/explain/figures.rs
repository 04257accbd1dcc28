//! The figures and notes of an operator, which the text and the page share.

use twigdex::Alternative;

use crate::commands::words::with_commas;
use crate::output::printable;

/// One note on the strategies that gave a cost, and one for each reason to decline.
pub(super) fn losers(alternatives: &[Alternative]) -> Vec<String> {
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

pub(super) fn count(number: u64) -> String {
    if number < 1_000_000_000 { with_commas(number) } else { format!("{:.2e}", number as f64) }
}

/// A cost is an estimate of nanoseconds.
pub(super) fn cost(nanoseconds: f64) -> String {
    match nanoseconds {
        ..1e3 => format!("{nanoseconds:.0}ns"),
        1e3..1e6 => format!("{:.1}µs", nanoseconds / 1e3),
        1e6..1e9 => format!("{:.1}ms", nanoseconds / 1e6),
        1e9..1e13 => format!("{:.1}s", nanoseconds / 1e9),
        _ => format!("{:.0e}s", nanoseconds / 1e9),
    }
}
