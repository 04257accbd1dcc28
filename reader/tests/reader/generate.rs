//! Random documents, each with the trace that it must give, worked out as it is written.

use std::fmt::Write;

const DOCTYPE: &str = "<!DOCTYPE a [<!ENTITY s 'é'><!ENTITY long 'longer than its name'><!ENTITY none ''>\n\
    <!ENTITY nest '[&s;&#9;]'><!ENTITY rich 'x<e k=\"&s;\">&nest;</e>'>\
    <!ATTLIST typed id ID #IMPLIED d CDATA 'by default'>]>";

const ELEMENTS: &[&str] = &[
    "a",
    "b",
    "ab",
    "author",
    "typed",
    "naïve",
    "名前",
    "exactly-thirty-two-bytes-of-name",
    "the-same-start-one-and-the-same-end-of-a-name-that-is-longer-than-64-bytes",
    "the-same-start-two-and-the-same-end-of-a-name-that-is-longer-than-64-bytes",
];

/// Pieces as they are written, as they read in content, and as they read in an attribute.
const PIECES: &[[&str; 3]] = &[
    ["word", "word", "word"],
    [
        "a run of words that is longer than a vector",
        "a run of words that is longer than a vector",
        "a run of words that is longer than a vector",
    ],
    [" ", " ", " "],
    ["\n\t", "\n\t", "  "],
    ["\r\n", "\n", " "],
    ["\r.", "\n.", " ."],
    ["&#13;&#x20AC;", "\r€", "\r€"],
    ["&lt;&amp;&quot;", "<&\"", "<&\""],
    ["é，😀", "é，😀", "é，😀"],
    ["]] >/=", "]] >/=", "]] >/="],
];
const ENTITIES: &[[&str; 3]] = &[
    ["&s;", "é", "é"],
    ["&long;", "longer than its name", "longer than its name"],
    ["&none;", "", ""],
    ["&nest;", "[é\t]", "[é ]"],
];

/// A linear congruential generator, so that a seed means the same document for good.
pub struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(seed.wrapping_mul(0x9E37_79B9_7F4A_7C15))
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 >> 33) as usize % bound
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}

struct Writer<'a> {
    random: &'a mut Random,
    has_dtd: bool,
    bindings: Vec<(&'static str, &'static str)>,
    xml: String,
    trace: String,
    text: String,
}

/// A well-formed document and its trace.
pub fn document(random: &mut Random) -> (String, String) {
    let has_dtd = random.below(2) == 0;
    let xml = random.pick(&["", "<?xml version='1.0'?>\n", "\u{FEFF}<?xml version=\"1.0\" encoding='utf-8' ?>"]).into();
    let mut writer = Writer { random, has_dtd, bindings: Vec::new(), xml, trace: String::new(), text: String::new() };
    writer.outside();
    if has_dtd {
        writer.xml += DOCTYPE;
        writer.outside();
    }
    writer.element(0);
    writer.outside();
    (writer.xml, writer.trace.trim_start().into())
}

impl Writer<'_> {
    fn emit(&mut self, xml: &str, trace: &str) {
        if !self.text.is_empty() {
            write!(self.trace, " {:?}", std::mem::take(&mut self.text)).unwrap();
        }
        self.xml += xml;
        self.trace += trace;
    }

    fn outside(&mut self) {
        for _ in 0..self.random.below(3) {
            self.remark();
            self.xml += self.random.pick(&["", "\r\n", "  "]);
        }
    }

    fn remark(&mut self) {
        let content = self.random.pick(&["", "plain", "<a><b c='", "</a> & <![CDATA[ ]]> <", "x\r\ny"]);
        let read = content.replace('\r', "");
        match self.random.below(2) {
            0 => self.emit(&format!("<!--{content}-->"), &format!(" !{read:?}")),
            _ => self.emit(&format!("<?do {content}?>"), &format!(" ?do={read:?}")),
        }
    }

    fn piece(&mut self) -> [&'static str; 3] {
        let pieces = if self.has_dtd && self.random.below(4) == 0 { ENTITIES } else { PIECES };
        self.random.pick(pieces)
    }

    fn expanded(&self, prefix: &str, name: &str) -> String {
        match self.bindings.iter().rfind(|(bound, _)| *bound == prefix) {
            Some((_, uri)) if !uri.is_empty() => format!("{{{uri}}}{name}"),
            _ => name.into(),
        }
    }

    /// The name as written and as traced, now and then with one of the prefixes in force.
    fn name(&mut self, local: &str, is_element: bool) -> (String, String) {
        let prefix = self.random.pick(&["", "", "p", "q"]);
        if !prefix.is_empty() && self.bindings.iter().any(|(bound, _)| *bound == prefix) {
            let name = format!("{prefix}:{local}");
            return (name.clone(), self.expanded(prefix, &name));
        }
        (local.into(), if is_element { self.expanded("", local) } else { local.into() })
    }

    fn element(&mut self, depth: usize) {
        let outer = self.bindings.len();
        for prefix in ["", "p", "q"] {
            if self.random.below(9) == 0 {
                self.bindings.push((
                    prefix,
                    self.random.pick(&["urn:1", "urn:2", if prefix.is_empty() { "" } else { "urn:3" }]),
                ));
            }
        }
        let local = self.random.pick(ELEMENTS);
        let (name, traced) = self.name(local, true);
        self.emit(&format!("<{name}"), &format!(" ({traced}"));
        self.attributes();
        for (prefix, uri) in self.bindings.clone().into_iter().skip(outer) {
            let colon = if prefix.is_empty() { "" } else { ":" };
            self.emit(&format!(" xmlns{colon}{prefix}='{uri}'"), &format!(" ns:{prefix}={uri:?}"));
        }
        if self.has_dtd && name == "typed" {
            let id = self.random.pick(&[" id='k 1'", " id=' k \n 1 '"]);
            self.emit(id, " @id#id=\"k 1\" @d=\"by default\"");
        }
        self.xml += self.random.pick(&["", "", "", " ", "\r\n "]);
        if depth > 0 && self.random.below(5) == 0 {
            self.emit("/>", ")");
        } else {
            self.emit(">", "");
            for _ in 0..self.random.below(9 - depth) + usize::from(depth == 0) * 4 {
                self.child(depth);
            }
            let space = self.random.pick(&["", "", "", "\n"]);
            self.emit(&format!("</{name}{space}>"), ")");
        }
        self.bindings.truncate(outer);
    }

    fn attributes(&mut self) {
        for local in ["a", "key", "an-attribute-name-of-more-than-32-bytes"] {
            if self.random.below(3) == 0 {
                let (name, traced) = self.name(local, false);
                let pieces: Vec<_> = (0..self.random.below(3)).map(|_| self.piece()).collect();
                let [written, _, read] =
                    [0, 1, 2].map(|form| pieces.iter().map(|piece| piece[form]).collect::<String>());
                let (space, quote) = (self.random.pick(&[" ", " ", "\n  "]), self.random.pick(&['"', '\'']));
                let equals = self.random.pick(&["=", "=", "=", " = "]);
                self.emit(&format!("{space}{name}{equals}{quote}{written}{quote}"), &format!(" @{traced}={read:?}"));
            }
        }
    }

    fn child(&mut self, depth: usize) {
        match self.random.below(12) {
            0..5 => self.element(depth + 1),
            5 => self.remark(),
            6 => {
                let content = self.random.pick(&["", "<a><b>", "</a> &bare <!-- ]]", "x\r\n<?y"]);
                write!(self.xml, "<![CDATA[{content}]]>").unwrap();
                self.text += &content.replace('\r', "");
            }
            7 if self.has_dtd => {
                self.text += "x";
                self.emit("&rich;", &format!(" ({} @k=\"é\" \"[é\\t]\")", self.expanded("", "e")));
            }
            _ => {
                let [written, read, _] = self.piece();
                self.xml += written;
                self.text += read;
            }
        }
    }
}

/// Damages a document in one to three places.
pub fn mutate(random: &mut Random, xml: &mut Vec<u8>) {
    const SPLINTERS: &[&[u8]] = &[
        b"<",
        b">",
        b"&",
        b"'",
        b"\"",
        b"/",
        b":",
        b" ",
        b"]]>",
        b"--",
        b"<!--",
        b"<![CDATA[",
        b"<![CDATA[]]>",
        b"<?",
        b"\x01",
        b"\xFF",
        b"\xEF\xBF\xBF",
        b"&#0;",
        b"&what;",
        b"&rich;",
        b"&none;",
        b"<a>",
        b"</a>",
        b"<b/>",
        b"<z:a/>",
        b" a='1'",
        b" p:a='1' q:a='2'",
        b" xmlns:p=''",
        b"<?xml version='1.0'?>",
        b"<!DOCTYPE a>",
        b"%",
        b"]",
    ];
    for _ in 0..=random.below(3) {
        let mut at = random.below(xml.len() + 1);
        if random.below(2) == 0 {
            at += xml[at..].iter().position(|&byte| byte == b'>').map_or(0, |len| len + random.below(2));
        }
        let end = xml.len().min(at + random.pick(&[1, 1, 3, 40]));
        match random.below(10) {
            0 => xml.truncate(at),
            1 | 2 => drop(xml.drain(at..end)),
            3 => drop(xml.splice(at..at, xml[at..end].to_vec())),
            4 => xml.extend(random.pick(SPLINTERS)),
            _ => drop(xml.splice(at..at, random.pick(SPLINTERS).iter().copied())),
        }
    }
}
