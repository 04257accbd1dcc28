//! What each kind of archive can hold, and how its members are named.

use std::io::{Cursor, Write};

use tar::{EntryType, Header};
use twigdex_reader::{Error, Mode, Options, Sources};

use crate::dtd::folder;
use crate::packed::{drain, gzip, long, tar, zip, zstd};
use crate::sources::{list, piped};
use crate::trace::{in_mode, refused};

/// The documents at `path` when the file `f` has these bytes, and the warnings.
fn on_disk(bytes: &[u8], path: &str, options: &Options) -> Result<(Vec<String>, String), Error> {
    let folder = folder(&[]);
    std::fs::write(folder.path().join("f"), bytes).unwrap();
    let mut sources = Sources::path(folder.path().join(path), options);
    let listed = list(&mut sources, folder.path(), options)?;
    Ok((listed, sources.take_warnings().iter().map(|warning| format!("{warning}\n")).collect()))
}

/// The documents of an archive that needs no warning.
#[track_caller]
fn quietly(bytes: &[u8], path: &str) -> Vec<String> {
    let (listed, warnings) = on_disk(bytes, path, &Options::default()).unwrap();
    assert_eq!(warnings, "");
    listed
}

const END: [u8; 1024] = [0; 1024];

fn entry(kind: u8, name: &str, data: &[u8], change: impl FnOnce(&mut Header)) -> Vec<u8> {
    let mut header = Header::new_gnu();
    header.set_entry_type(EntryType::new(kind));
    header.set_path(name).unwrap();
    header.set_size(data.len() as u64);
    change(&mut header);
    header.set_cksum();
    [header.as_bytes(), data, &END[..data.len().wrapping_neg() % 512]].concat()
}

fn file(name: &str, data: &[u8]) -> Vec<u8> {
    entry(b'0', name, data, |_| ())
}

fn link(kind: u8, name: &str, to: &str) -> Vec<u8> {
    entry(kind, name, b"", |header| header.set_link_name(to).unwrap())
}

#[test]
fn links_in_a_tar_are_read_or_named() {
    let links =
        [link(b'2', "d/soft.xml", "../hard.xml"), link(b'1', "hard.xml", "a.xml"), link(b'1', "a.xml", "a.xml")];
    let archive = [file("a.xml", b"<a/>"), links.concat(), END.into()].concat();
    for bytes in [&archive, &gzip(&archive)] {
        assert_eq!(quietly(bytes, "f"), ["f/a.xml (a)", "f/d/soft.xml (a)", "f/hard.xml (a)"]);
        assert_eq!(quietly(bytes, "f/hard.xml"), ["f/hard.xml (a)"]);
    }
    let (listed, warnings) = on_disk(&zip(&[("t", &archive)]), "f", &Options::default()).unwrap();
    assert!(listed == ["f/t/a.xml (a)"] && warnings.contains("t/hard.xml: passed over a link"), "{warnings}");
    let stray =
        [file("a.xml", b"<a/>"), link(b'2', "out", "../a.xml"), link(b'2', "loop", "loop"), END.into()].concat();
    let (listed, warnings) = on_disk(&stray, "f", &Options::default()).unwrap();
    assert_eq!((listed.len(), warnings.matches("a link to no file").count()), (1, 2));
}

#[test]
fn a_later_member_replaces_an_earlier_but_not_one_of_another_tar() {
    let updated = [file("a.xml", b"<old/>"), file("b.xml", b"<b/>"), file("./a.xml", b"<new/>"), END.into()].concat();
    assert_eq!(quietly(&updated, "f"), ["f/b.xml (b)", "f/a.xml (new)"]);
    let (listed, warnings) = on_disk(&gzip(&updated), "f", &Options::default()).unwrap();
    assert!(listed.len() == 3 && warnings.contains("a.xml: this name is stored more than once"), "{warnings}");
    let [one, two] = [b"<a/>", b"<b/>"].map(|xml| tar(&[("a.xml", xml)]));
    for both in [[&one[..], &two].concat(), [gzip(&one), gzip(&two)].concat()] {
        assert_eq!(quietly(&both, "f"), ["f/a.xml (a)", "f/a.xml (b)"]);
    }
    assert!(on_disk(&[&one[..], b"more"].concat(), "f", &Options::default()).unwrap().1.contains("after the end"));
}

#[test]
fn a_volume_label_and_sparse_files() {
    let label = entry(b'V', "Backup", b"", |header| header.as_old_mut().size = [0; 12]);
    let old = entry(b'S', "old.xml", b"<a>x</a>", |header| {
        let header = header.as_gnu_mut().unwrap();
        header.set_real_size(1008);
        for (run, (offset, len)) in header.sparse.iter_mut().zip([(0, 4), (1004, 4)]) {
            run.set_offset(offset);
            run.set_length(len);
        }
    });
    let pax = |fields: &[&str]| {
        let line = |field: &&str| format!("{} GNU.sparse.{field}\n", field.len() + 15);
        entry(b'x', "pax", fields.iter().map(line).collect::<String>().as_bytes(), |_| ())
    };
    let in_header = [pax(&["size=1008", "name=header.xml", "map=0,4,1004,4"]), file("1", b"<a>x</a>")].concat();
    let data = [&b"2\n0\n4\n1004\n4\n"[..], &END[..512 - 13], b"<a>x</a>"].concat();
    let in_data = [pax(&["major=1", "name=data.xml", "realsize=1008"]), file("2", &data)].concat();
    let archive = [label, old, in_header, in_data, END.into()].concat();
    let (listed, _) = on_disk(&archive, "f", &in_mode(Mode::Lenient)).unwrap();
    assert_eq!(listed, ["old", "header", "data"].map(|name| format!("f/{name}.xml (a \"x\")")));
    refused(on_disk(&archive, "f/data.xml", &Options::default()), &["data.xml:1:5", "U+0000"]);
}

/// A zip archive of one member that is packed already.
fn zip_of(method: u8, name: &[u8], xml: &[u8], packed: &[u8]) -> Vec<u8> {
    let sizes = [crc32fast::hash(xml), packed.len() as u32, xml.len() as u32, name.len() as u32].map(u32::to_le_bytes);
    let fields = [&[20, 0, 0, 0, method, 0, 0, 0, 0x21, 0], sizes.as_flattened()].concat();
    let member = [b"PK\x03\x04", &fields[..], name, packed].concat();
    let directory = [b"PK\x01\x02\x14\0", &fields[..], &[0; 14], name].concat();
    let places = [directory.len() as u32, member.len() as u32].map(u32::to_le_bytes);
    [&member[..], &directory, b"PK\x05\x06\0\0\0\0\x01\0\x01\0", places.as_flattened(), &[0; 2]].concat()
}

fn deflate(bytes: &[u8]) -> Vec<u8> {
    drain(flate2::read::DeflateEncoder::new(bytes, flate2::Compression::fast()))
}

#[test]
fn the_methods_and_names_of_zip() {
    let (xml, settings) = (b"<a>one one one</a>", lzma_rust2::LzmaOptions::with_preset(0));
    let header = [&[9, 20, 5, 0, settings.get_props()][..], &settings.dict_size.to_le_bytes()].concat();
    let mut lzma = lzma_rust2::LzmaWriter::new_no_header(header, &settings, true).unwrap();
    lzma.write_all(xml).unwrap();
    // Deflate64 differs from Deflate only in long matches.
    for (method, packed) in [(9, deflate(xml)), (14, lzma.finish().unwrap()), (93, zstd(xml))] {
        assert_eq!(quietly(&zip_of(method, b"a.xml", xml, &packed), "f"), ["f/a.xml (a \"one one one\")"]);
    }
    for name in ["Köln.xml".as_bytes(), b"K\x94ln.xml"] {
        assert_eq!(quietly(&zip_of(0, name, b"<a/>", b"<a/>"), "f"), ["f/Köln.xml (a)"]);
    }
    refused(piped(&zip_of(98, b"a.xml", xml, xml), &Options::default()), &["in/a.xml", "method 98"]);
}

fn seven_zip(members: &[(&str, &[u8])], is_solid: bool) -> Vec<u8> {
    use sevenz_rust2::{ArchiveEntry, ArchiveWriter, SourceReader};

    let mut writer = ArchiveWriter::new(Cursor::new(Vec::new())).unwrap();
    writer.push_archive_entry::<&[u8]>(ArchiveEntry::new_directory("d"), None).unwrap();
    for block in members.chunks(if is_solid { members.len() } else { 1 }) {
        let entries = block.iter().map(|(name, _)| ArchiveEntry::new_file(name)).collect();
        writer
            .push_archive_entries(entries, block.iter().map(|&(_, bytes)| SourceReader::new(bytes)).collect())
            .unwrap();
    }
    writer.finish().unwrap().into_inner()
}

#[test]
fn seven_zip_solid_or_not_whole_or_damaged() {
    let ((xml, trace), options) = (long(), Options::default());
    for is_solid in [true, false] {
        let mut archive =
            seven_zip(&[("z.xml", xml.as_bytes()), ("read.me", b"words"), ("d/b.xml", b"<b/>")], is_solid);
        assert_eq!(piped(&archive, &options).unwrap(), [format!("in/z.xml {trace}"), "in/d/b.xml (b)".into()]);
        refused(piped(&archive[..archive.len() / 2], &options), &["7z", "truncated"]);
        let unfinished = [&archive[..8], &[0; 24], &archive[32..]].concat();
        refused(piped(&unfinished, &options), &["7z", "truncated"]);
        archive[900] ^= 0x55;
        refused(piped(&archive, &options), &["the 7z data is damaged"]);
    }
}

#[test]
fn a_path_leads_into_any_archive() {
    let inner = zip(&[("x.xml", b"<x/>"), ("y.xml", b"<y/>")]);
    let members: [(&str, &[u8]); 5] =
        [("bad.xml", b"<"), ("d/a.xml", b"<a/>"), ("d/b.xml", b"<b/>"), ("in.zip", &inner), ("read.me", b"words")];
    for archive in [zip(&members), tar(&members), gzip(&tar(&members)), seven_zip(&members, true)] {
        assert_eq!(quietly(&archive, "f/d/b.xml"), ["f/d/b.xml (b)"]);
        assert_eq!(quietly(&archive, "f/in.zip/y.xml"), ["f/in.zip/y.xml (y)"]);
        for several in ["f/d", "f/d/*.xml", "f/**/?.xml"] {
            assert_eq!(quietly(&archive, several), ["f/d/a.xml (a)", "f/d/b.xml (b)"]);
        }
        refused(on_disk(&archive, "f/d/c.xml", &Options::default()), &["no member d/c.xml"]);
        refused(on_disk(&archive, "f/read.me", &Options::default()), &["f/read.me", "plain text"]);
    }
    refused(on_disk(b"<a/>", "f/a.xml", &Options::default()), &["no archive", "a.xml"]);
}

#[test]
fn a_lenient_reading_keeps_what_stands_before_any_cut() {
    let rows = format!("<b>{}</b>", (0..300).map(|n| format!("<n>{n}</n>")).collect::<String>());
    let members = [("a.xml", &b"<a/>"[..]), ("b.xml", rows.as_bytes())];
    // As a zip is written to a pipe: the sizes come after the data.
    let streamed = |&(name, xml): &(&str, &[u8])| {
        let sizes = [crc32fast::hash(xml), deflate(xml).len() as u32, xml.len() as u32].map(u32::to_le_bytes);
        let header = [&b"PK\x03\x04\x14\0\x08\0\x08\0"[..], &[0; 16], &[5, 0, 0, 0], name.as_bytes()].concat();
        [&header[..], &deflate(xml), b"PK\x07\x08", sizes.as_flattened()].concat()
    };
    for (archive, first_ends) in
        [(tar(&members), 516), (zip(&members), 39), (members.iter().flat_map(streamed).collect(), 60)]
    {
        let mut longest = 0;
        for cut in (first_ends..archive.len()).step_by(7) {
            let listed =
                piped(&archive[..cut], &in_mode(Mode::Lenient)).unwrap_or_else(|error| panic!("{cut}: {error}"));
            assert_eq!(listed[0], "in/a.xml (a)");
            longest = longest.max(listed.get(1).map_or(0, |trace| trace.matches("(n").count()));
        }
        assert_eq!(longest, 300);
        refused(piped(&archive[..first_ends + 500], &Options::default()), &["truncated", "--lenient"]);
        assert_ne!(on_disk(&archive[..first_ends + 500], "f", &in_mode(Mode::Lenient)).unwrap().1, "");
    }
}

#[test]
fn a_wrong_checksum_around_a_tar_can_hold_back_all_members() {
    let mut archive = gzip(&tar(&[("a.xml", b"<a/>"), ("b.xml", long().0.as_bytes())]));
    let checksum = archive.len() - 8;
    archive[checksum] ^= 1;
    let (options, folder) = (Options::default().check_archives(), folder(&[]));
    std::fs::write(folder.path().join("f"), &archive).unwrap();
    let piped = Sources::from_reader("in", Box::new(Cursor::new(archive)), &options);
    for sources in [Sources::path(folder.path().join("f"), &options), piped] {
        assert_eq!(sources.map(|entry| entry.is_ok()).collect::<Vec<_>>(), [false]);
    }
}
