//! Any text parses and is rewritten, or gives an error whose place lies in the text.

#![no_main]

use twigdex_planner::logical::{Context, LogicalPlan};
use twigdex_planner::strategy::Preferences;
use twigdex_syntax::{Dialect, StaticContext, parse};

libfuzzer_sys::fuzz_target!(|text: &str| {
    for dialect in [Dialect::Default, Dialect::Strict, Dialect::XPath1] {
        match parse(text, &StaticContext { dialect, ..StaticContext::default() }) {
            Ok(module) => drop(LogicalPlan::new(module, &Context::of_input(&Preferences::default()))),
            Err(error) => assert!(text.is_char_boundary(error.span.start as usize), "{error:?}"),
        }
    }
});
