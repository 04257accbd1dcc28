//! Changes bytes of a small index. Left so, it must give an error or what it gave before. With its checksums mended,
//! opening, verifying and walking must not panic or hang, and what `verify` accepts must walk without an error.

#![no_main]

use std::fmt::Write;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use twigdex_labeling::Axis;
use twigdex_store::{Forest, StoreError};

const INDEX: &[u8] = include_bytes!("../../tests/formats/v1.twx");
const AXES: [Axis; 8] = [
    Axis::Child,
    Axis::Attribute,
    Axis::Namespace,
    Axis::Ancestor,
    Axis::FollowingSibling,
    Axis::PrecedingSibling,
    Axis::Following,
    Axis::Preceding,
];

static FILE: LazyLock<PathBuf> =
    LazyLock::new(|| std::env::temp_dir().join(format!("twigdex-fuzz-{}.twx", std::process::id())));
static EXPECTED: LazyLock<String> = LazyLock::new(|| walk(&open(&FILE, INDEX).unwrap()).unwrap());

fn open(file: &Path, bytes: &[u8]) -> Result<Forest, StoreError> {
    std::fs::write(file, bytes).unwrap();
    let forest = Forest::open(file);
    std::fs::remove_file(file).unwrap();
    forest
}

/// All that can be asked of each node.
fn walk(forest: &Forest) -> Result<String, StoreError> {
    let along = |node, axis| {
        let mut nodes = Vec::new();
        let mut keep = |node| {
            nodes.push(node);
            ControlFlow::Continue(())
        };
        forest.walk(node, axis, &mut keep).map(|()| nodes)
    };
    let mut out = String::new();
    for document in forest.documents()? {
        forest.element_by_id(document, "b")?;
        for node in along(document, Axis::DescendantOrSelf)? {
            write!(out, "{} {}", forest.place(node)?, forest.string_value(node)?).unwrap();
            for axis in AXES {
                write!(out, " {}", along(node, axis)?.len()).unwrap();
            }
        }
    }
    Ok(out)
}

fn number(bytes: &[u8], at: usize, width: usize) -> Option<usize> {
    Some(bytes.get(at..)?.get(..width)?.iter().rev().fold(0, |number, &byte| number << 8 | usize::from(byte)))
}

fn seal(bytes: &mut [u8], start: usize, length: usize, at: usize) -> Option<()> {
    let checksum = crc32fast::hash(bytes.get(start..)?.get(..length)?);
    bytes.get_mut(at..)?.get_mut(..4)?.copy_from_slice(&checksum.to_le_bytes());
    Some(())
}

/// Follows docs/index-format.md, as far as the bytes let it.
fn mend_segments(bytes: &mut [u8], directory: usize, end: usize) -> Option<()> {
    let (views, mut at) = (number(bytes, directory.checked_add(4)?, 4)?, directory + 8);
    for _ in 0..views {
        let strings = 2 + 2 * number(bytes, at + 4, 4)?;
        at += 8;
        for _ in 0..strings {
            at += 4 + number(bytes, at, 4)?;
        }
    }
    while at < end {
        let (offset, length) = (number(bytes, at, 8)?, number(bytes, at + 8, 8)?);
        bytes.get(offset..)?.get(..length)?;
        for start in (0..length).step_by(4096) {
            seal(bytes, offset + start, (length - start).min(4096), offset + length + start / 1024)?;
        }
        at += 24 + 4 * number(bytes, at + 20, 4)?;
        at += 4 + 20 * number(bytes, at, 4)? + 24 * views;
    }
    Some(())
}

fn mend(bytes: &mut [u8]) -> Option<()> {
    let (directory, length) = (number(bytes, 520, 8)?, number(bytes, 528, 8)?);
    mend_segments(bytes, directory, directory.saturating_add(length));
    seal(bytes, directory, length, 536);
    seal(bytes, 512, 28, 540)?;
    seal(bytes, 0, 12, 12)?;
    bytes.copy_within(512..544, 1024);
    Some(())
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&choice, edits)) = data.split_first() else { return };
    let (expected, mut bytes) = (&*EXPECTED, INDEX.to_vec());
    for &[low, high, byte] in edits.as_chunks().0 {
        bytes[usize::from(u16::from_le_bytes([low, high])) % INDEX.len()] = byte;
    }
    if choice % 8 == 0 {
        bytes.truncate(INDEX.len() - usize::from(choice / 8).pow(2));
        if let Ok(found) = open(&FILE, &bytes).and_then(|forest| walk(&forest)) {
            assert_eq!(&found, expected);
        }
    } else if let Ok(forest) = mend(&mut bytes).map(|()| open(&FILE, &bytes)).unwrap() {
        let walked = walk(&forest);
        assert!(forest.verify().is_err() || walked.is_ok());
    }
});
