//! Counts and sizes, as they are worded for people.

/// `1,234,567`
pub fn with_commas(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", with_commas(number / 1000), number % 1000),
    }
}

/// `1 path` or `1,200 paths`
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", with_commas(count), if count == 1 { "" } else { "s" })
}

/// `1.20 MB`
pub fn in_bytes(bytes: u64) -> String {
    let power = bytes.checked_ilog(1000).unwrap_or(0);
    match ["k", "M", "G", "T", "P", "E"].get((power as usize).wrapping_sub(1)) {
        Some(prefix) => format!("{:.2} {prefix}B", (0..power).fold(bytes as f64, |size, _| size / 1000.0)),
        None => format!("{bytes} B"),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_size_has_the_largest_unit_that_it_fills() {
        let sizes = [0, 999, 1000, 1_234_567, u64::MAX].map(super::in_bytes);
        assert_eq!(sizes, ["0 B", "999 B", "1.00 kB", "1.23 MB", "18.45 EB"]);
    }
}
