//! The bytes that pass between the steps of a job. A checksum ties each to its kind, its query and this version.

use twigdex_base::sorted::codec::{put_bytes, put_count, take_bytes, take_count};
use twigdex_base::{Error, ErrorKind, Result};
use twigdex_reader::range::{Advance, Skim, Tag};

#[derive(Clone, Copy, Debug)]
pub(super) enum Kind {
    Request,
    Survey,
    Split,
    Block,
    Remarks,
}

/// The checksum of what all steps of a job must agree on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Seal(u32);

impl Seal {
    pub(super) fn new() -> Seal {
        Seal(0).and(env!("CARGO_PKG_VERSION").as_bytes())
    }

    pub(super) fn and(self, bytes: &[u8]) -> Seal {
        let mut hasher = crc32fast::Hasher::new_with_initial(self.0);
        hasher.update(bytes);
        Seal(hasher.finalize())
    }

    fn mark(self, kind: Kind, content: &[u8]) -> [u8; 4] {
        self.and(&[kind as u8]).and(content).0.to_le_bytes()
    }

    pub(super) fn close(self, kind: Kind, mut content: Vec<u8>) -> Vec<u8> {
        content.extend(self.mark(kind, &content));
        content
    }

    pub(super) fn open(self, kind: Kind, message: &[u8]) -> Result<&[u8]> {
        let whole = message.split_last_chunk().filter(|(content, mark)| **mark == self.mark(kind, content));
        whole.map(|(content, _)| content).ok_or_else(|| {
            let message = "a part of the job is damaged, or is for another step, query or version of twigdex, or a \
                           file has changed; use one version on all machines, and leave the inputs as they are";
            Error::new(ErrorKind::Run, message)
        })
    }
}

pub(super) fn put_counts(out: &mut Vec<u8>, counts: &[u64]) {
    counts.iter().for_each(|&count| put_count(out, count));
}

pub(super) fn take_counts<const N: usize>(bytes: &mut &[u8]) -> [u64; N] {
    std::array::from_fn(|_| take_count(bytes))
}

pub(super) fn put_list<T>(out: &mut Vec<u8>, list: &[T], put: impl Fn(&mut Vec<u8>, &T)) {
    put_count(out, list.len() as u64);
    list.iter().for_each(|entry| put(out, entry));
}

pub(super) fn take_list<T>(bytes: &mut &[u8], take: impl Fn(&mut &[u8]) -> T) -> Vec<T> {
    (0..take_count(bytes)).map(|_| take(bytes)).collect()
}

pub(super) fn put_skim(out: &mut Vec<u8>, skim: &Skim) {
    put_counts(out, &[skim.end, skim.advance.lines, skim.advance.columns, skim.is_broken.into()]);
    put_list(out, &skim.closed, |out, name| put_bytes(out, name));
    put_list(out, &skim.opened, |out, tag| {
        put_counts(out, &[tag.offset, tag.advance.lines, tag.advance.columns]);
        put_bytes(out, &tag.bytes);
    });
}

pub(super) fn take_skim(bytes: &mut &[u8]) -> Skim {
    let [end, lines, columns, is_broken] = take_counts(bytes);
    let closed = take_list(bytes, |bytes| take_bytes(bytes).to_vec());
    let opened = take_list(bytes, |bytes| {
        let [offset, lines, columns] = take_counts(bytes);
        Tag { offset, advance: Advance { lines, columns }, bytes: take_bytes(bytes).to_vec() }
    });
    Skim { end, advance: Advance { lines, columns }, is_broken: is_broken == 1, closed, opened }
}
