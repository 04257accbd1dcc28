//! Tests across the crates of twigdex.
