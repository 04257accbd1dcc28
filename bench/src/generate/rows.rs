//! Posts of a question-and-answer site, as in a Stack Exchange dump: empty elements, with all their data in attributes
//! and HTML escaped inside them.

use std::io::{self, Write};

use super::fill::fill;
use super::prose::Prose;
use super::random::{Lexicon, Random};

/// About how long a row is, which scales the number of users with the file.
const ROW_BYTES: u64 = 1_000;

struct Forum {
    random: Random,
    prose: Prose,
    tags: Lexicon,
    users: u64,
    posts: u64,
    question: u64,
}

pub(super) fn write(out: &mut impl Write, bytes: u64, seed: u64) -> io::Result<()> {
    let mut random = Random::new(seed);
    let (prose, tags) = (Prose::new(&mut random), Lexicon::new(&mut random, 2..=4, false));
    let mut forum = Forum { random, prose, tags, users: bytes / ROW_BYTES / 4 + 1, posts: 0, question: 0 };
    writeln!(out, "<posts>")?;
    fill(out, bytes, |text| forum.row(text))?;
    writeln!(out, "</posts>")
}

impl Forum {
    fn row(&mut self, out: &mut Vec<u8>) -> io::Result<()> {
        self.posts += 1;
        let asks = self.posts == 1 || self.random.chance(0.4);
        write!(out, "  <row Id=\"{}\" PostTypeId=\"{}\"", self.posts, if asks { 1 } else { 2 })?;
        if asks {
            self.question = self.posts;
        } else {
            write!(out, " ParentId=\"{}\"", self.question)?;
        }
        self.moment(out, "CreationDate")?;
        write!(out, " Score=\"{}\"", self.random.skewed(200, 12) as i64 - self.random.skewed(4, 9) as i64)?;
        if asks {
            write!(out, " ViewCount=\"{}\"", 5 + self.random.skewed(90_000, 8))?;
        }
        self.body(out)?;
        if self.random.chance(0.98) {
            write!(out, " OwnerUserId=\"{}\"", 1 + self.random.skewed(self.users, 3))?;
        }
        self.moment(out, "LastActivityDate")?;
        if asks {
            write!(out, " Title=\"")?;
            self.words(out, 14)?;
            write!(out, "?\" Tags=\"")?;
            for _ in 0..self.random.within(1..=5) {
                write!(out, "&lt;{}&gt;", self.tags.word(self.random.skewed(2_000, 4)))?;
            }
            write!(out, "\" AnswerCount=\"{}\"", self.random.skewed(7, 3))?;
        }
        writeln!(out, " CommentCount=\"{}\" ContentLicense=\"CC BY-SA 4.0\" />", self.random.skewed(12, 4))
    }

    fn body(&mut self, out: &mut Vec<u8>) -> io::Result<()> {
        write!(out, " Body=\"")?;
        for _ in 0..1 + self.random.skewed(7, 2) {
            write!(out, "&lt;p&gt;")?;
            self.words(out, 40)?;
            let (open, close) = self.random.pick(&[
                ("", ""),
                ("&lt;code&gt;", "&amp;amp;&lt;/code&gt;"),
                ("&lt;em&gt;", "&lt;/em&gt;"),
                ("&lt;a href=&quot;https://example.org/&quot;&gt;", "&lt;/a&gt;"),
            ]);
            write!(out, "{open}")?;
            self.words(out, 6)?;
            write!(out, "{close}&lt;/p&gt;&#xA;&#xA;")?;
        }
        write!(out, "\"")
    }

    fn words(&mut self, out: &mut Vec<u8>, most: u64) -> io::Result<()> {
        (0..self.random.within(2..=most)).try_for_each(|_| self.prose.word(out))
    }

    fn moment(&mut self, out: &mut Vec<u8>, name: &str) -> io::Result<()> {
        let [year, month, day, hour, minute, second, milli] =
            [2010..=2025, 1..=12, 1..=28, 0..=23, 0..=59, 0..=59, 0..=999].map(|range| self.random.within(range));
        write!(out, " {name}=\"{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}.{milli:03}\"")
    }
}
