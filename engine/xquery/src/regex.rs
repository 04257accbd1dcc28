//! XPath's regular expressions, checked and translated for the matcher.
//!
//! Every character class is worked out here and handed over as plain ranges, so that subtraction, `\w`, `\i` and the
//! `i` flag mean what XPath says and not what the matcher would make of them.

use std::fmt::Write;
use std::sync::Arc;

use fancy_regex::{Regex, RegexBuilder};
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};
use twigdex_base::value::is_space;
use twigdex_base::{Error, Result};

use super::errors::{fail, quoted};
use super::namespaces::{NAME_REST, NAME_START};

/// How deep groups and subtractions may nest.
const MAX_NESTING: usize = 50;
/// The steps back that one search may take. Only back-references and the `m` flag make it take any.
const MAX_BACKTRACKING: usize = 50_000_000;
/// The bytes that a compiled pattern may take. `\w{1,200}` needs over 10 MB, as `\w` has hundreds of ranges.
const MAX_COMPILED: usize = 64 << 20;
const CACHED_PATTERNS: usize = 64;

const CATEGORIES: &str =
    "L Lu Ll Lt Lm Lo M Mn Mc Me N Nd Nl No P Pc Pd Ps Pe Pi Pf Po Z Zs Zl Zp S Sm Sc Sk So C Cc Cf Co Cn";

/// A compiled pattern.
pub(super) struct Pattern {
    pub(super) regex: Regex,
    /// Whether the `q` flag is set, which also makes a replacement literal.
    pub(super) literal: bool,
    pub(super) matches_empty: bool,
}

/// The patterns that were compiled last.
#[derive(Default)]
pub(super) struct PatternCache(Vec<(String, String, Arc<Pattern>)>);

impl PatternCache {
    pub(super) fn get(
        &mut self,
        source: &str,
        flags: &str,
        make: impl FnOnce() -> Result<Arc<Pattern>>,
    ) -> Result<Arc<Pattern>> {
        if let Some((.., pattern)) = self.0.iter().find(|known| known.0 == source && known.1 == flags) {
            return Ok(pattern.clone());
        }
        let pattern = make()?;
        self.0.truncate(CACHED_PATTERNS - 1);
        self.0.insert(0, (source.to_owned(), flags.to_owned(), pattern.clone()));
        Ok(pattern)
    }
}

/// The error of a search that gave up.
pub(super) fn too_hard(error: fancy_regex::Error) -> Error {
    Error::dynamic("XPDY0130", format!("the regular expression is too costly to match: {error}"))
}

impl Pattern {
    pub(super) fn new(source: &str, flags: &str) -> Result<Pattern> {
        if !flags.chars().all(|flag| "smixq".contains(flag)) {
            return fail("FORX0001", format!("{} is not made of the flags s, m, i, x and q", quoted(flags)));
        }
        let literal = flags.contains('q');
        let stripped = if flags.contains('x') && !literal { without_space(source) } else { source.to_owned() };
        let mut translator = Translator { rest: &stripped, flags, out: String::new(), groups: Vec::new(), depth: 0 };
        let invalid =
            |why: &str| Error::dynamic("FORX0002", format!("{} is not a regular expression: {why}", quoted(source)));
        translator.translate(literal).map_err(invalid)?;
        let regex = RegexBuilder::new(&translator.out)
            .backtrack_limit(MAX_BACKTRACKING)
            .delegate_size_limit(MAX_COMPILED)
            .build();
        let regex = regex.map_err(|_| {
            Error::dynamic("XPDY0130", format!("the pattern {} is too large; use smaller counts", quoted(source)))
        })?;
        Ok(Pattern { matches_empty: regex.is_match("").map_err(too_hard)?, regex, literal })
    }
}

/// The `x` flag drops white space, except within `[...]`.
fn without_space(source: &str) -> String {
    let (mut depth, mut escaped) = (0usize, false);
    let keep = |&c: &char| {
        if is_space(c) && depth == 0 {
            return false;
        }
        match c {
            '[' if !escaped => depth += 1,
            ']' if !escaped => depth = depth.saturating_sub(1),
            _ => {}
        }
        escaped = c == '\\' && !escaped;
        true
    };
    source.chars().filter(keep).collect()
}

/// A translation, or why there is none.
type Parsed<T> = std::result::Result<T, &'static str>;

/// What a backslash stands for.
enum Escape {
    Char(char),
    Class(ClassUnicode),
}

struct Translator<'a> {
    rest: &'a str,
    flags: &'a str,
    out: String,
    /// For each capturing group so far, whether it has been closed.
    groups: Vec<bool>,
    depth: usize,
}

impl Translator<'_> {
    fn translate(&mut self, literal: bool) -> Parsed<()> {
        if literal {
            self.rest.chars().for_each(|c| self.write(&self.range(c, c)));
            return Ok(());
        }
        self.branches()?;
        if self.rest.is_empty() { Ok(()) } else { Err("a `)` closes nothing") }
    }

    fn next(&mut self) -> Option<char> {
        let c = self.rest.chars().next()?;
        self.rest = &self.rest[c.len_utf8()..];
        Some(c)
    }

    fn eat(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    fn deeper<T>(&mut self, parse: fn(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.depth += 1;
        let parsed = if self.depth > MAX_NESTING { Err("it nests too deeply") } else { parse(self) };
        self.depth -= 1;
        parsed
    }

    fn branches(&mut self) -> Parsed<()> {
        while !self.rest.is_empty() && !self.rest.starts_with(')') {
            if self.eat("|") {
                self.out.push('|');
            } else {
                let start = self.out.len();
                self.atom()?;
                self.quantifier(start)?;
            }
        }
        Ok(())
    }

    fn atom(&mut self) -> Parsed<()> {
        let lines = self.flags.contains('m');
        match self.next().ok_or("it ends too soon")? {
            '(' => self.group()?,
            '[' => self.class().map(|class| self.write(&class))?,
            '.' if self.flags.contains('s') => self.write(&class_of(&[('\0', char::MAX)])),
            '.' => self.write(&negated(class_of(&[('\n', '\n'), ('\r', '\r')]))),
            // A newline at the very end starts no further line.
            '^' => self.out.push_str(if lines { r"(?:\A|(?m:^)(?!\z))" } else { r"\A" }),
            '$' => self.out.push_str(if lines { r"(?:(?=\n)|(?<!\n)\z)" } else { r"\z" }),
            '\\' if self.rest.starts_with(|c| ('1'..='9').contains(&c)) => self.back_reference()?,
            '\\' => match self.escape()? {
                Escape::Char(c) => self.write(&self.range(c, c)),
                Escape::Class(class) => self.write(&class),
            },
            '?' | '*' | '+' | '{' => return Err("a quantifier follows nothing; put `\\` before it to match it"),
            ']' | '}' => return Err("a bracket closes nothing; put `\\` before it to match it"),
            c => self.write(&self.range(c, c)),
        }
        Ok(())
    }

    fn group(&mut self) -> Parsed<()> {
        let number = (!self.eat("?:")).then_some(self.groups.len());
        self.groups.extend(number.map(|_| false));
        self.out.push_str(if number.is_some() { "(" } else { "(?:" });
        self.deeper(Self::branches)?;
        self.out.push(')');
        number.into_iter().for_each(|number| self.groups[number] = true);
        if self.eat(")") { Ok(()) } else { Err("a `(` is not closed") }
    }

    /// Takes as many digits as name a group. A group that took no part in the match stands for nothing.
    fn back_reference(&mut self) -> Parsed<()> {
        let mut number = 0;
        while let Some(digit) = self.rest.chars().next().and_then(|c| c.to_digit(10))
            && (number == 0 || number * 10 + digit as usize <= self.groups.len())
        {
            number = number * 10 + digit as usize;
            self.next();
        }
        if self.groups.get(number - 1) != Some(&true) {
            return Err("a back-reference names no group that is closed before it");
        }
        let case = if self.flags.contains('i') { "i" } else { "" };
        _ = write!(self.out, r"(?:(?({number})(?{case}:\k<{number}>)|))");
        Ok(())
    }

    /// Repeats what was written from `start` on.
    fn quantifier(&mut self, start: usize) -> Parsed<()> {
        let (least, most) = match self.rest.chars().next() {
            Some('?') => (0, Some(1)),
            Some('*') => (0, None),
            Some('+') => (1, None),
            Some('{') => {
                let (counts, _) = self.rest[1..].split_once('}').ok_or("a `{` is not closed")?;
                let count =
                    |text: &str| text.parse::<u32>().ok().filter(|_| !text.starts_with('+')).ok_or("a count is wrong");
                self.rest = &self.rest[1 + counts.len()..];
                match counts.split_once(',').unwrap_or((counts, counts)) {
                    (least, "") => (count(least)?, None),
                    (least, most) => (count(least)?, Some(count(most)?)),
                }
            }
            _ => return Ok(()),
        };
        self.next();
        if most.is_some_and(|most| most < least) {
            return Err("the counts of a quantifier are in the wrong order");
        }
        let lazy = if self.eat("?") { "?" } else { "" };
        // The matcher refuses to repeat what has no width.
        if matches!(&self.out[start..], r"\A" | r"\z" | "(?:)") {
            self.out.truncate(if least == 0 { start } else { self.out.len() });
        } else {
            _ = write!(self.out, "{{{least},{}}}{lazy}", most.map_or(String::new(), |most| most.to_string()));
        }
        Ok(())
    }

    /// After its `[`.
    fn class(&mut self) -> Parsed<ClassUnicode> {
        let negate = self.eat("^");
        let mut class = self.class_part()?;
        while !self.rest.starts_with(']') && !self.rest.starts_with("-[") {
            class.union(&self.class_part()?);
        }
        if negate {
            class.negate();
        }
        if self.eat("-[") {
            class.difference(&self.deeper(Self::class)?);
        }
        if self.eat("]") { Ok(class) } else { Err("a subtraction must come last in its class") }
    }

    fn class_part(&mut self) -> Parsed<ClassUnicode> {
        let low = match self.class_char()? {
            Escape::Class(class) => return Ok(class),
            Escape::Char(c) => c,
        };
        if self.rest.starts_with("-]") || self.rest.starts_with("-[") || self.rest.starts_with("--[") || !self.eat("-")
        {
            return Ok(self.range(low, low));
        }
        match self.class_char()? {
            Escape::Char(high) if low <= high => Ok(self.range(low, high)),
            _ => Err("a range does not run from one character up to another"),
        }
    }

    fn class_char(&mut self) -> Parsed<Escape> {
        match self.next().ok_or("a `[` is not closed")? {
            '\\' => self.escape(),
            '[' | ']' => Err("a class is empty, or holds a bracket without `\\`"),
            c => Ok(Escape::Char(c)),
        }
    }

    /// After its backslash.
    fn escape(&mut self) -> Parsed<Escape> {
        let letter = self.next().ok_or("it ends in a backslash")?;
        let class = match letter {
            'n' => return Ok(Escape::Char('\n')),
            'r' => return Ok(Escape::Char('\r')),
            't' => return Ok(Escape::Char('\t')),
            _ if r"\|.?*+(){}-[]^$".contains(letter) => return Ok(Escape::Char(letter)),
            's' | 'S' => class_of(&[(' ', ' '), ('\t', '\n'), ('\r', '\r')]),
            'i' | 'I' => class_of(&[NAME_START, &[(':', ':')]].concat()),
            'c' | 'C' => class_of(&[NAME_START, NAME_REST, &[(':', ':')]].concat()),
            'd' | 'D' => unicode_class(r"\p{Nd}")?,
            'w' | 'W' => unicode_class(r"[^\p{P}\p{Z}\p{C}]")?,
            'p' | 'P' => {
                let (name, rest) =
                    self.rest.strip_prefix('{').and_then(|r| r.split_once('}')).ok_or("`\\p` needs {name}")?;
                self.rest = rest;
                property(name)?
            }
            _ => return Err("XPath has no such escape"),
        };
        Ok(Escape::Class(if letter.is_ascii_uppercase() { negated(class) } else { class }))
    }

    /// Only characters and ranges are touched by the `i` flag.
    fn range(&self, low: char, high: char) -> ClassUnicode {
        let mut class = class_of(&[(low, high)]);
        if self.flags.contains('i') {
            class.case_fold_simple();
        }
        class
    }

    fn write(&mut self, class: &ClassUnicode) {
        self.out.push_str(if class.ranges().is_empty() { r"[^\x{0}-\x{10FFFF}" } else { "[" });
        for range in class.iter() {
            _ = write!(self.out, r"\x{{{:X}}}-\x{{{:X}}}", u32::from(range.start()), u32::from(range.end()));
        }
        self.out.push(']');
    }
}

fn class_of(ranges: &[(char, char)]) -> ClassUnicode {
    ClassUnicode::new(ranges.iter().map(|&(low, high)| ClassUnicodeRange::new(low, high)))
}

fn negated(mut class: ClassUnicode) -> ClassUnicode {
    class.negate();
    class
}

/// Looks a class up in the Unicode tables, by the matcher's own spelling.
fn unicode_class(spelling: &str) -> Parsed<ClassUnicode> {
    match regex_syntax::parse(spelling).map(|hir| hir.into_kind()) {
        Ok(HirKind::Class(Class::Unicode(class))) => Ok(class),
        Ok(HirKind::Literal(one)) => {
            Ok(class_of(&String::from_utf8_lossy(&one.0).chars().map(|c| (c, c)).collect::<Vec<_>>()))
        }
        _ => Err("it names no Unicode category"),
    }
}

/// A general category such as `Lu`, or a block such as `IsBasicLatin`.
fn property(name: &str) -> Parsed<ClassUnicode> {
    if CATEGORIES.split(' ').any(|category| category == name) {
        return unicode_class(&format!(r"\p{{gc={name}}}"));
    }
    // XML Schema keeps the names that three blocks had in Unicode 3.1.
    let name = match name.strip_prefix("Is").ok_or("it names no Unicode category")? {
        "Greek" => "GreekandCoptic",
        "CombiningMarksforSymbols" => "CombiningDiacriticalMarksforSymbols",
        "PrivateUse" => return unicode_class(r"\p{Co}"),
        name => name,
    };
    // Every block starts at a multiple of 16.
    let mut blocks = ('\0'..=char::MAX).step_by(16).filter_map(unicode_blocks::find_unicode_block);
    let block = blocks.find(|block| block.name().chars().filter(|&c| c != ' ').eq(name.chars()));
    let ends = block.and_then(|block| char::from_u32(block.start()).zip(char::from_u32(block.end())));
    ends.map(|ends| class_of(&[ends])).ok_or("it names no Unicode block")
}
