//! The checking and the discovery of dependencies.

mod definition;
mod discovery;
mod examples;

use twigdex::check::{Check, Violation};
use twigdex::{ErrorKind, Input, Options};

fn check(text: &str, inputs: impl IntoIterator<Item = Input>, options: &Options) -> (Vec<Violation>, Vec<String>) {
    let mut all = Vec::new();
    let report = Check::new(text, options).unwrap().run(inputs, |violation| {
        all.push(violation);
        Ok(())
    });
    match report {
        Err(error) if error.kind() == ErrorKind::Unmatched => (all, error.warnings().to_vec()),
        report => (all, report.unwrap().warnings().to_vec()),
    }
}

/// Each violation as `left: value value ...`. There must be no warning.
fn brief(text: &str, xml: &str) -> Vec<String> {
    let (violations, warnings) = check(text, [Input::bytes("a.xml", xml)], &Options::new());
    assert_eq!(warnings, [""; 0]);
    let line = |violation: Violation| {
        let values: Vec<String> = violation.clashes.into_iter().map(|clash| clash.value).collect();
        format!("{}: {}", violation.left.join(","), values.join(" "))
    };
    violations.into_iter().map(line).collect()
}
