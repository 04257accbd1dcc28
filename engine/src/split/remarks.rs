//! What each step of a job has to say, and the warnings that all of them come to.

use std::collections::BTreeMap;

use twigdex_base::Notes;
use twigdex_base::sorted::codec::{put_bytes, put_count, take_bytes, take_count};

use super::message::{put_list, take_list};
use crate::session::Session;

/// `has_read` tells whether the step has seen any input, and so any names.
pub(super) fn of(session: &Session<'_>, has_read: bool) -> Vec<u8> {
    let mut out = Vec::new();
    put_count(&mut out, has_read.into());
    put_count(&mut out, session.notes.forget_skipped_numbers());
    put_list(&mut out, &session.notes.take(), |out, warning| put_bytes(out, warning.as_bytes()));
    put_list(&mut out, &if has_read { session.unmatched_names() } else { Vec::new() }, |out, (name, warning)| {
        put_bytes(out, name.as_bytes());
        put_bytes(out, warning.as_bytes());
    });
    out
}

/// A warning is given once, and a name matches nothing only if no split has it.
pub(super) fn warnings(all: Vec<&[u8]>) -> Vec<String> {
    let text = |bytes: &mut &[u8]| String::from_utf8_lossy(take_bytes(bytes)).into_owned();
    let (notes, mut readers) = (Notes::default(), 0);
    let mut unmatched = BTreeMap::<String, (u64, String)>::new();
    for mut remarks in all {
        readers += take_count(&mut remarks);
        notes.skipped_numbers(take_count(&mut remarks));
        notes.add_new(take_list(&mut remarks, text));
        for (name, warning) in take_list(&mut remarks, |bytes| (text(bytes), text(bytes))) {
            let (count, known) = unmatched.entry(name).or_default();
            *count += 1;
            // One that suggests a name is the most useful.
            if !known.ends_with('?') {
                *known = warning;
            }
        }
    }
    let everywhere = unmatched.into_iter().filter(|(_, (count, _))| *count >= readers);
    everywhere.for_each(|(name, (_, warning))| notes.warn(&name, || warning));
    notes.take()
}
