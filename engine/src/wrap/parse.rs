//! Reads the text of a wrapper's file.

use twigdex_base::Result;
use twigdex_wrapper::{Condition, Field, Hop, Link, Move, Part, Pattern, Vertex, is_blank};

use super::spell::{HEADING, MOVES, VERSION, is_in_word};
use super::words::mistake;

/// Exporting recurses on both.
const MOST_VERTICES: usize = 500;
const MOST_NESTING: usize = 32;

type Parsed<T> = Result<T, String>;

pub(super) fn wrapper(text: &str) -> Result<Pattern> {
    let lines = (1..).zip(text.trim_start_matches('\u{feff}').lines());
    let mut lines = lines.filter(|(_, line)| !is_comment(line));
    let heading = lines.next().and_then(|(_, line)| line.trim().strip_prefix(HEADING));
    match heading.and_then(|version| version.trim().parse::<u32>().ok()) {
        Some(VERSION) => {}
        Some(other) => {
            return Err(mistake(format!(
                "this wrapper has format {other}, and only {VERSION} is known: update twigdex"
            )));
        }
        None => return Err(mistake(format!("this is no wrapper: one begins with `{HEADING} {VERSION}`"))),
    }
    let mut reader = Reader::default();
    for (number, line) in lines {
        let mut cursor = Cursor { rest: line, nesting: 0 };
        reader.line(&mut cursor).map_err(|problem| {
            let column = line[..line.len() - cursor.rest.len()].chars().count() + 1;
            mistake(format!("line {number}, column {column}: {problem}"))
        })?;
    }
    if reader.pattern.fields().is_empty() {
        return Err(mistake("the wrapper has no line that begins with `field`"));
    }
    reader.pattern.check().map_err(mistake)?;
    Ok(reader.pattern)
}

/// Or blank. `#main` is none, for its writer would have meant an id.
fn is_comment(text: &str) -> bool {
    matches!(text.split_whitespace().next(), None | Some("#"))
}

#[derive(Default)]
struct Reader {
    pattern: Pattern,
    /// The latest vertex at each depth.
    open: Vec<Vertex>,
    marks: Vec<(String, Vertex)>,
}

impl Reader {
    fn line(&mut self, cursor: &mut Cursor<'_>) -> Parsed<()> {
        if cursor.keyword("field") { self.field(cursor) } else { self.vertex(cursor) }?;
        cursor.skip();
        if is_comment(cursor.rest) { Ok(()) } else { Err("the line should end here".to_owned()) }
    }

    fn vertex(&mut self, cursor: &mut Cursor<'_>) -> Parsed<()> {
        let indent = cursor.take_while(|c| c == ' ').len();
        let depth = indent / 2;
        if indent % 2 == 1 || depth > self.open.len() || cursor.rest.starts_with('\t') {
            return Err("a child stands two spaces further in than its parent".to_owned());
        } else if self.pattern.graph().node_count() == MOST_VERTICES {
            return Err(format!("a wrapper has at most {MOST_VERTICES} elements"));
        }
        let from = match cursor.eat("+") {
            true => Some((*self.open.get(depth).ok_or("`+` needs a sibling above it")?, Link::Next)),
            false => depth.checked_sub(1).map(|above| (self.open[above], Link::Child)),
        };
        let vertex = self.pattern.add_vertex(cursor.test()?);
        if let Some((from, link)) = from {
            self.pattern.add_arc(from, link, vertex).map_err(|error| error.to_string())?;
        }
        self.open.truncate(depth);
        self.open.push(vertex);
        if cursor.token("$") {
            let mark = cursor.word()?;
            if self.marks.iter().any(|(known, _)| *known == mark) {
                return Err(format!("two elements are marked ${mark}"));
            }
            self.marks.push((mark, vertex));
        }
        Ok(())
    }

    fn field(&mut self, cursor: &mut Cursor<'_>) -> Parsed<()> {
        cursor.skip();
        let name = cursor.word()?;
        cursor.expect("=")?;
        cursor.expect("$")?;
        let mark = cursor.word()?;
        let marked = self.marks.iter().find(|(known, _)| *known == mark);
        let mut field = Field::new(name, marked.ok_or_else(|| format!("no element above is marked ${mark}"))?.1);
        if cursor.token("/") {
            field.route = cursor.route()?;
        }
        if cursor.token("@") {
            field.part = Part::Attribute(cursor.word()?);
        } else if cursor.keyword("text") {
            field.part = Part::Text(cursor.enclosed(Cursor::number)?);
        }
        field.is_optional = cursor.keyword("optional");
        self.pattern.add_field(field).map_err(|error| error.to_string())
    }
}

struct Cursor<'a> {
    rest: &'a str,
    nesting: usize,
}

impl<'a> Cursor<'a> {
    fn take_while(&mut self, fits: impl Fn(char) -> bool) -> &'a str {
        let (taken, rest) = self.rest.split_at(self.rest.find(|c| !fits(c)).unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }

    fn skip(&mut self) {
        self.take_while(is_blank);
    }

    fn eat(&mut self, start: &str) -> bool {
        self.rest.strip_prefix(start).map(|rest| self.rest = rest).is_some()
    }

    /// Like `eat`, after any white space.
    fn token(&mut self, start: &str) -> bool {
        self.rest.trim_start_matches(is_blank).strip_prefix(start).map(|rest| self.rest = rest).is_some()
    }

    fn keyword(&mut self, word: &str) -> bool {
        let rest = self.rest.trim_start_matches(is_blank).strip_prefix(word);
        rest.filter(|rest| !rest.starts_with(is_in_word)).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, token: &str) -> Parsed<()> {
        if self.token(token) { Ok(()) } else { Err(format!("`{token}` is missing")) }
    }

    fn enclosed<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.expect("(")?;
        self.nesting += 1;
        if self.nesting > MOST_NESTING {
            return Err(format!("brackets nest more than {MOST_NESTING} deep"));
        }
        self.skip();
        let found = inner(self)?;
        self.nesting -= 1;
        self.expect(")").map(|()| found)
    }

    fn number(&mut self) -> Parsed<u32> {
        let number = self.take_while(|c| c.is_ascii_digit()).parse().ok().filter(|&number| number > 0);
        number.ok_or_else(|| "a number from 1 up is needed".to_owned())
    }

    /// Bare, or in quotation marks.
    fn word(&mut self) -> Parsed<String> {
        if !self.eat("\"") {
            let word = Some(self.take_while(is_in_word)).filter(|word| !word.is_empty());
            return Ok(word.ok_or("a word, or text in quotation marks, is needed")?.to_owned());
        }
        let mut text = String::new();
        loop {
            text.push_str(self.take_while(|c| c != '"' && c != '\\'));
            if self.eat("\"") {
                break;
            }
            let escaped = match [("\\\"", '"'), ("\\\\", '\\')].into_iter().find(|(written, _)| self.eat(written)) {
                Some((_, c)) => Some(c),
                None if self.eat("\\u{") => {
                    let code = u32::from_str_radix(self.take_while(|c| c.is_ascii_hexdigit()), 16);
                    code.ok().and_then(char::from_u32).filter(|_| self.eat("}"))
                }
                None if self.rest.is_empty() => return Err("the closing `\"` is missing".to_owned()),
                None => None,
            };
            text.push(escaped.ok_or("the escapes are \\\", \\\\ and \\u{HEX}")?);
        }
        match text.chars().find(|&c| (c < ' ' && !is_blank(c)) || matches!(c, '\u{fffe}' | '\u{ffff}')) {
            Some(c) => Err(format!("no page can hold the character {}", c.escape_unicode())),
            None => Ok(text),
        }
    }

    /// A name or `*`, and the conditions that follow it with no space between.
    fn test(&mut self) -> Parsed<Vec<Condition>> {
        self.skip();
        let mut conditions = if self.eat("*") { Vec::new() } else { vec![self.condition()?] };
        while self.rest.starts_with(['.', '[', ':']) {
            conditions.push(self.condition()?);
        }
        Ok(conditions)
    }

    fn condition(&mut self) -> Parsed<Condition> {
        if self.eat(".") {
            let class =
                Some(self.word()?).filter(|class| !class.is_empty() && !class.contains([' ', '\t', '\n', '\r']));
            return Ok(Condition::Class(class.ok_or("a class is one word")?));
        } else if self.eat("[") {
            let (name, value) = (self.word()?, self.eat("=").then(|| self.word()).transpose()?);
            return self.expect("]").map(|()| Condition::Attribute(name, value));
        } else if !self.eat(":") {
            let name = Some(self.word()?).filter(|name| !name.is_empty());
            return Ok(Condition::Name(name.ok_or("a name cannot be empty")?));
        }
        Ok(match self.take_while(is_in_word) {
            "first" => Condition::First,
            "last" => Condition::Last,
            "at" => Condition::Position(self.enclosed(Cursor::number)?),
            "text" => Condition::Text(self.enclosed(Cursor::word)?),
            "has" => Condition::Has(self.enclosed(Cursor::route)?),
            "not" => Condition::Not(Box::new(self.enclosed(Cursor::condition)?)),
            other => return Err(format!("`:{other}` is none of :first, :last, :at, :text, :has and :not")),
        })
    }

    fn route(&mut self) -> Parsed<Vec<Hop>> {
        let mut route = Vec::new();
        while route.is_empty() || self.token("/") {
            let Some((_, to)) = MOVES.into_iter().find(|(name, _)| self.keyword(name)) else {
                return Err(format!("a move is needed: {}", MOVES.map(|(name, _)| name).join(", ")));
            };
            let mut hop = Hop::new(to, self.test()?);
            if let Move::Later { until } = &mut hop.to
                && self.keyword("until")
            {
                *until = Some(self.test()?).filter(|test| !test.is_empty()).ok_or("for `until *`, write `next`")?;
            }
            route.push(hop);
        }
        Ok(route)
    }
}
