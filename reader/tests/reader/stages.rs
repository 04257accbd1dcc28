//! The three stages as an engine drives them, and the shape of the tape.

use std::io::Read;

use twigdex_reader::{Block, Chunk, Chunks, ErrorKind, EventKind, Joiner, Options, Source, Sources, Splitter, open};

use crate::generate::{Random, document};
use crate::trace::{Trace, events, read_source, refused};

fn stages(xml: &str, chunk_size: usize) -> (Vec<Block>, Joiner) {
    let options = Options::default().chunk_size(chunk_size);
    let (mut splitter, joiner) = open(Source::bytes("in.xml", xml.as_bytes()), &options).unwrap();
    (std::iter::from_fn(|| splitter.next_block().unwrap()).collect(), joiner)
}

#[test]
fn blocks_tokenise_on_other_threads_in_any_order() {
    fn sent<T: Send>() {}
    fn shared<T: Send + Sync>() {}
    sent::<(Splitter, Joiner, Sources)>();
    shared::<(Chunk, Options)>();
    for seed in 0..10 {
        let (xml, expected) = document(&mut Random::new(seed));
        let (blocks, mut joiner) = stages(&xml, 200);
        let workers: Vec<_> = blocks.into_iter().rev().map(|block| std::thread::spawn(|| block.tokenize())).collect();
        let mut trace = Trace::default();
        workers.into_iter().rev().for_each(|worker| trace.add(&joiner.join(worker.join().unwrap()).unwrap()));
        assert_eq!(trace.finish(), expected);
    }
}

#[test]
fn a_guess_out_of_order_is_refused() {
    let (mut blocks, mut joiner) = stages("<a><b/><c/></a>", 4);
    assert_eq!(refused(joiner.join(blocks.remove(1).tokenize()), &["order"]).kind(), ErrorKind::Usage);
}

#[test]
fn text_rides_on_tags_and_is_borrowed() {
    let (mut blocks, mut joiner) = stages("<a>\n <b k='v'>x</b></a>\n", 100);
    let chunk = joiner.join(blocks.remove(0).tokenize()).unwrap();
    let mut scratch = String::new();
    let tape: Vec<_> = chunk.events().iter().map(|e| (e.kind(), chunk.text(e, &mut scratch).to_owned())).collect();
    use EventKind::{Attribute, End, Start};
    assert_eq!(
        tape,
        [(Start, ""), (Start, "\n "), (Attribute, "v"), (End, "x"), (End, "")].map(|(k, t)| (k, t.into()))
    );
    assert_eq!((scratch.capacity(), size_of_val(&chunk.events()[0]), chunk.byte_len()), (0, 16, 24));
}

#[test]
fn names_have_their_parts() {
    let xml = "<p:a xmlns:p='urn:p' xmlns='urn:d' b='' xml:lang=''><b/></p:a>";
    let chunk =
        Chunks::new(Source::bytes("in.xml", xml.as_bytes()), &Options::default()).unwrap().next().unwrap().unwrap();
    let names = chunk.events()[..6].iter().map(|event| chunk.name(event.name()));
    let parts: Vec<_> = names.map(|name| [name.prefix(), name.local(), name.uri()]).collect();
    let lang = ["xml", "lang", "http://www.w3.org/XML/1998/namespace"];
    assert_eq!(parts, [["p", "a", "urn:p"], ["", "p", ""], ["", "", ""], ["", "b", ""], lang, ["", "b", "urn:d"]]);
    assert_eq!(events("<a xml:id=' k '/>"), "(a @{http://www.w3.org/XML/1998/namespace}xml:id#id=\"k\")");
}

#[test]
fn a_long_text_comes_in_pieces_and_a_long_section_whole() {
    let (blocks, _) = stages(&format!("<a>{}</a>", "é&amp;]]\r\n".repeat(5000)), 100);
    assert!(blocks.iter().all(|block| block.byte_len() <= 400));
    let (blocks, mut joiner) = stages(&format!("<a><![CDATA[{}]]></a>", "<b>".repeat(20_000)), 1000);
    let chunks: Vec<_> = blocks.into_iter().map(|block| joiner.join(block.tokenize()).unwrap()).collect();
    assert!(chunks.len() > 50 && chunks.iter().filter(|chunk| !chunk.events().is_empty()).count() <= 3);
}

#[test]
fn cuts_avoid_short_sections() {
    let (blocks, mut joiner) =
        stages(&format!("<a>{}</a>", "<b><![CDATA[<p>so!</p><p>on</p>]]><!--<c><d>--></b>".repeat(99)), 128);
    for block in blocks {
        let len = block.byte_len();
        assert_eq!(joiner.join(block.tokenize()).unwrap().byte_len(), len, "a guess was false");
    }
}

/// Gives a byte at a time, and then ends or fails.
struct Trickle(std::vec::IntoIter<u8>, bool);

impl Read for Trickle {
    fn read(&mut self, out: &mut [u8]) -> std::io::Result<usize> {
        match self.0.next() {
            Some(byte) => [byte].as_slice().read(out),
            None if self.1 => Err(std::io::Error::other("the line dropped")),
            None => Ok(0),
        }
    }
}

#[test]
fn short_and_failing_reads() {
    let read = |xml: &str, fails| {
        let reader = Box::new(Trickle(Vec::from(xml).into_iter(), fails));
        read_source(Source::from_reader("pipe", reader), &Options::default())
    };
    let long = format!("<a>{}</a>", "é".repeat(5000));
    assert_eq!(read(&long, false).unwrap().0, events(&long));
    refused(read(&long, true), &["pipe", "the line dropped"]);
    refused(read("<!DOCTYPE a [", true), &["the line dropped"]);
    refused(read("<a></b>", true), &["</b>"]);
}
