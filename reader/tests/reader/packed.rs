//! Packed files and archives.

use std::io::{Cursor, Read, Write};

use twigdex_reader::{Entry, ErrorKind, Limit, Limits, Mode, Options, Sources};

use crate::dtd::folder;
use crate::sources::{list, piped};
use crate::trace::refused;

pub fn drain(mut reader: impl Read) -> Vec<u8> {
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).unwrap();
    bytes
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    drain(flate2::read::GzEncoder::new(bytes, flate2::Compression::fast()))
}

fn bzip2(bytes: &[u8]) -> Vec<u8> {
    drain(bzip2::read::BzEncoder::new(bytes, bzip2::Compression::fast()))
}

fn xz(bytes: &[u8]) -> Vec<u8> {
    let mut writer = lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(0)).unwrap();
    writer.write_all(bytes).unwrap();
    writer.finish().unwrap()
}

pub fn zstd(bytes: &[u8]) -> Vec<u8> {
    ruzstd::encoding::compress_to_vec(bytes, ruzstd::encoding::CompressionLevel::Fastest)
}

pub fn tar(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut builder = tar::Builder::new(Vec::new());
    for &(name, bytes) in members {
        let mut header = tar::Header::new_gnu();
        header.set_size(bytes.len() as u64);
        builder.append_data(&mut header, name, bytes).unwrap();
    }
    builder.into_inner().unwrap()
}

pub fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for &(name, bytes) in members {
        writer.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

/// Long enough to be unpacked on another thread.
pub fn long() -> (String, String) {
    let text: String = (0..50_000).map(|n| format!("{n} ")).collect();
    (format!("<a>{text}</a>"), format!("(a {text:?})"))
}

#[test]
fn each_packing_whole_in_two_streams_and_cut_off() {
    let ((xml, trace), options) = (long(), Options::default());
    for pack in [gzip, bzip2, xz, zstd] {
        let (first, second) = xml.as_bytes().split_at(9999);
        let packed = [pack(first), pack(second)].concat();
        assert_eq!(piped(&packed, &options).unwrap(), [format!("in {trace}")]);
        for cut in [20, packed.len() / 2, packed.len() - 1] {
            assert_eq!(refused(piped(&packed[..cut], &options), &["truncated"]).kind(), ErrorKind::CutOff);
        }
        let repaired = piped(&packed[..packed.len() / 2], &options.clone().mode(Mode::Lenient)).unwrap();
        assert!(repaired[0].starts_with("in (a \"0 1 2 "));
    }
}

#[test]
fn zstd_frames_are_skipped_checked_and_bounded() {
    let (options, skippable) = (Options::default(), b"\x50\x2a\x4d\x18\x02\0\0\0hi".to_vec());
    assert_eq!(piped(&[zstd(b"<a>"), skippable, zstd(b"</a>")].concat(), &options).unwrap(), ["in (a)"]);
    let mut flipped = zstd(b"<a>one</a>");
    *flipped.last_mut().unwrap() ^= 1;
    refused(piped(&flipped, &options), &["zstd", "checksum"]);
    // A window of 2 GB, which the decoder would fill before it gave a byte, and blocks of 128 KB of spaces.
    let bomb = [b"\x28\xb5\x2f\xfd\0\xa8".to_vec(), b"\x02\0\x10 ".repeat(600)].concat();
    refused(piped(&bomb, &options), &["--limit unpack-ratio="]);
}

#[test]
fn archives_nest_and_their_members_read_in_any_order() {
    let ((xml, trace), options, deep) = (long(), Options::default(), "d/".repeat(80) + "b.xml");
    let inner = zip(&[("z.xml.gz", &gzip(b"<z/>")), ("read.me", b"words"), ("y.xml", xml.as_bytes())]);
    let outer = gzip(&tar(&[(&deep, xml.as_bytes()), ("skip.bin", &[0; 9000]), ("a.zip", &inner)]));
    let expected = [format!("in/{deep} {trace}"), format!("in/a.zip/y.xml {trace}"), "in/a.zip/z.xml.gz (z)".into()];
    assert_eq!(piped(&outer, &options).unwrap(), expected);
    let folder = folder(&[]);
    std::fs::write(folder.path().join("a.zip"), &inner).unwrap();
    let listed = list(&mut Sources::path(folder.path(), &options), folder.path(), &options).unwrap();
    assert_eq!(listed, [&expected[1][3..], &expected[2][3..]]);
}

#[test]
fn damage_to_an_archive_is_an_error() {
    let (options, members) = (Options::default(), [("a.xml", &b"<a>one</a>"[..]), ("b.xml", b"<b/>")]);
    let mut flipped = zip(&members);
    let at = flipped.windows(3).position(|bytes| bytes == b"one").unwrap();
    flipped[at] = b'O';
    refused(piped(&flipped, &options), &["in/a.xml", "checksum"]);
    refused(piped(&flipped[..60], &options), &["zip", "truncated"]);
    for cut in [515, 1024, 1100] {
        refused(piped(&tar(&members)[..cut], &options), &["tar", "truncated"]);
    }
    refused(piped(&(0..9).fold(b"<a/>".to_vec(), |bytes, _| gzip(&bytes)), &options), &["eight times"]);
}

#[test]
fn a_compression_bomb_is_refused_and_the_limit_can_be_raised() {
    let bomb = [zstd(b"<a/>"), zstd(&vec![b' '; 4 << 20]).repeat(10)].concat();
    let unpack = |options: &Options| {
        let entry = Sources::from_reader("in", Box::new(Cursor::new(bomb.clone())), options).next();
        let Some(Ok(Entry::Document(source))) = entry else { panic!("{entry:?}") };
        let (mut splitter, _) = twigdex_reader::open(source, options).unwrap();
        std::iter::from_fn(|| splitter.next_block().unwrap()).map(|block| block.byte_len()).sum::<usize>()
    };
    assert!(unpack(&Options::default()) < 34 << 20);
    assert_eq!(unpack(&Options::default().limits(Limits::default().with(Limit::UnpackRatio, 1 << 20))), 4 + (40 << 20));
    let hidden = [zstd(&tar(&[("a.xml", b"<a/>")])), zstd(&vec![0; 4 << 20]).repeat(10)].concat();
    refused(piped(&hidden, &Options::default()), &["--limit unpack-ratio="]);
}

#[test]
fn zeros_and_line_ends_may_follow_packed_data() {
    for pack in [gzip, bzip2, xz, zstd] {
        for padding in [&b"\n"[..], b"\r\n", &[0; 3], &[0; 70_000]] {
            let packed = [&pack(b"<a>")[..], padding, &pack(b"</a>"), padding].concat();
            assert_eq!(piped(&packed, &Options::default()).unwrap(), ["in (a)"]);
        }
        refused(piped(&[&pack(b"<a/>")[..], b"\n<b/>"].concat(), &Options::default()), &["other data follows"]);
    }
}
