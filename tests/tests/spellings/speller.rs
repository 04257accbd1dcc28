//! Writes the parts of a query, each in one of several ways.
//!
//! The ways mean the same where each record has each field once, as a whole number. On other documents `eq`, `text()`
//! and their like may change the answer, or fail.

use crate::harness::Dice;
use crate::subject::Subject;

/// These stand in a query for the path of the one document, and for the variable that `--doc` binds.
pub const FILE: &str = "FILE";
pub const BOUND: &str = "bound";

/// The variables that questions bind. A function gets those that its body uses as parameters.
const OUTER: [&str; 3] = ["$outer", "$key", "$wanted"];
const MOST_RESPELLINGS: usize = 12;

/// Writes an expression about a node, which is `.` or a variable.
pub type About<'a> = &'a dyn Fn(&mut Speller, &str) -> String;

/// A whole query, and what `--var` must bind.
#[derive(Debug)]
pub struct Spelling {
    pub text: String,
    pub variables: Vec<(String, String)>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Reach {
    /// Only the first way of each part.
    First,
    /// What must cost no more than the first way.
    Fast,
    /// Also what need only be right, such as recursion.
    All,
}

pub struct Speller<'d> {
    dice: &'d mut Dice,
    reach: Reach,
    odds: usize,
    left: usize,
    names: usize,
    prolog: String,
    variables: Vec<(String, String)>,
    source: String,
}

pub fn path(node: &str, steps: &str) -> String {
    if node == "." { steps.to_owned() } else { format!("{node}/{steps}") }
}

impl<'d> Speller<'d> {
    /// `doc()` can stand for the input only if that `is_one_document`.
    pub fn new(dice: &'d mut Dice, reach: Reach, is_one_document: bool) -> Speller<'d> {
        let (odds, left) = (dice.pick(&[2, 2, 3, 6]), if reach == Reach::First { 0 } else { MOST_RESPELLINGS });
        let (prolog, variables, source) = Default::default();
        let mut speller = Speller { dice, reach, odds, left, names: 0, prolog, variables, source };
        let file = if is_one_document { format!("doc('{FILE}')") } else { "collection()".to_owned() };
        speller.source = match speller.way(6, 0) {
            0 => String::new(),
            1 => "collection()".to_owned(),
            2 => format!("${BOUND}"),
            3 => speller.global(&file),
            4 => speller.global("/"),
            _ => file,
        };
        speller
    }

    pub fn finish(self, body: &str) -> Spelling {
        Spelling { text: self.prolog + body, variables: self.variables }
    }

    /// Chooses among `fast` ways and `slow` ones after them. The first is the likeliest.
    pub fn way(&mut self, fast: usize, slow: usize) -> usize {
        let ways = if self.reach == Reach::All { fast + slow } else { fast };
        if self.left == 0 || ways == 1 || !self.dice.one_in(self.odds) {
            return 0;
        }
        self.left -= 1;
        1 + self.dice.below(ways - 1)
    }

    pub fn either<T: Copy>(&mut self, ways: &[T]) -> T {
        ways[self.way(ways.len(), 0)]
    }

    fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn global(&mut self, value: &str) -> String {
        let name = self.fresh("$g");
        self.prolog += &format!("declare variable {name} := {value}; ");
        name
    }

    /// A call of a new function of `node`, whose result has the type `result`.
    pub fn function(&mut self, node: &str, result: &str, body: About) -> String {
        let (name, parameter) = (self.fresh("local:f"), self.fresh("$n"));
        let body = body(self, &parameter);
        let outer: String = OUTER.iter().filter(|name| body.contains(**name)).map(|name| format!(", {name}")).collect();
        let (takes, gives) = match self.dice.below(3) {
            0 => ("", String::new()),
            1 => (" as element()", String::new()),
            _ => (" as node()", format!(" as {result}")),
        };
        self.prolog += &format!("declare function {name}({parameter}{takes}{outer}){gives} {{ {body} }}; ");
        format!("{name}({node}{outer})")
    }

    /// Any expression, inside others that pass its value on.
    pub fn same(&mut self, value: String) -> String {
        let x = self.fresh("$x");
        let wrapped = match self.way(6, 6) {
            0 => return value,
            1 => format!("(let {x} := {value} return {x})"),
            2 => format!("(for {x} in {value} return {x})"),
            3 => format!("(({value}) ! .)"),
            4 => format!("(if (1 = 1) then {value} else ())"),
            5 => {
                let (name, kind) = (self.fresh("local:same"), self.dice.pick(&["", " as item()*"]));
                self.prolog += &format!("declare function {name}({x}{kind}){kind} {{ {x} }}; ");
                format!("{name}({value})")
            }
            6 => {
                let name = self.fresh("local:down");
                let kind = self.dice.pick(&["", " as xs:integer"]);
                let body = format!("if ($n le 0) then {x} else {name}({x}, $n - 1)");
                self.prolog += &format!("declare function {name}({x}, $n{kind}) {{ {body} }}; ");
                format!("{name}({value}, 2)")
            }
            7 => format!("(switch (2) case 1 return () case 2 return {value} default return 0)"),
            8 => format!("(typeswitch ({value}) case {x} as element()+ return {x} default {x} return {x})"),
            9 => format!("subsequence({value}, 1)"),
            10 => format!("reverse(reverse({value}))"),
            _ => format!("(let {x} := {value} return (head({x}), tail({x})))"),
        };
        self.same(wrapped)
    }

    /// A path from the top of the input.
    pub fn top(&self, steps: &str) -> String {
        format!("{}{steps}", self.source)
    }

    /// All the records, where the focus is the query's own.
    pub fn records(&mut self, subject: &Subject) -> String {
        let records = self.top(subject.records);
        let records = match self.way(4, 1) {
            0 => records,
            1 => self.top(&format!("//{}", subject.name)),
            2 => self.global(&records),
            3 => {
                let x = self.fresh("$x");
                format!("(for {x} in {} return {x}/{})", self.top("/*"), subject.name)
            }
            _ => format!("{records}/{}/..", subject.id),
        };
        self.same(records)
    }

    /// All the records, from one of them.
    pub fn records_around(&mut self, node: &str, subject: &Subject) -> String {
        let name = subject.name;
        match self.way(4, 1) {
            0 => format!("root({node})//{name}"),
            1 => path(node, &format!("../{name}")),
            2 => path(node, &format!("ancestor::*/{name}")),
            3 => path(node, &format!("root()/*/{name}")),
            _ => format!("({node}/preceding::{name} | {node} | {node}/following::{name})"),
        }
    }

    pub fn constant(&mut self, number: usize) -> String {
        match self.way(5, 0) {
            0 => number.to_string(),
            1 => self.global(&number.to_string()),
            2 => {
                let name = self.fresh("var");
                self.variables.push((name.clone(), number.to_string()));
                format!("${name}")
            }
            3 => format!("({} - 1)", number + 1),
            _ => self.same(number.to_string()),
        }
    }

    /// A field, of which only the value matters.
    pub fn field(&mut self, node: &str, field: &str) -> String {
        let plain = path(node, field);
        match self.way(7, 2) {
            0 => plain,
            1 if !field.contains('@') => format!("{plain}/text()"),
            1 | 2 => format!("data({plain})"),
            3 => format!("({node} ! {field})"),
            4 => format!("{plain}[1]"),
            5 => self.function(node, "item()*", &|speller, node| speller.field(node, field)),
            6 => self.same(plain),
            7 => format!("{plain}/../{field}"),
            _ => format!("({plain})[last()]"),
        }
    }

    /// A field that is used as a number.
    pub fn number(&mut self, node: &str, field: &str) -> String {
        match self.way(4, 0) {
            0 => self.field(node, field),
            1 => format!("number({})", self.field(node, field)),
            2 => format!("{}/number()", path(node, field)),
            _ => format!("({} * 1)", self.field(node, field)),
        }
    }

    /// A field that is used as text.
    pub fn text(&mut self, node: &str, field: &str) -> String {
        let field = self.field(node, field);
        match self.way(5, 0) {
            0 => field,
            1 => format!("string({field})"),
            2 => format!("normalize-space({field})"),
            3 => format!("substring({field}, 1, 9)"),
            _ => format!("concat({field}, '')"),
        }
    }

    /// Whether a field has the value `number`, which the expression `wanted` also gives.
    pub fn has(&mut self, node: &str, field: &str, number: usize, wanted: &str) -> String {
        let (value, x) = (self.field(node, field), self.fresh("$x"));
        match self.way(9, 2) {
            0 => format!("{value} = {wanted}"),
            1 => format!("{wanted} = {value}"),
            2 => format!("{value} eq '{number}'"),
            3 => format!("{value} = ({wanted}, 3000)"),
            4 => format!("number({value}) = ({wanted}, 3000)"),
            5 => format!("(some {x} in {value} satisfies {x} = {wanted})"),
            6 => format!("exists({value}[. = {wanted}])"),
            7 => format!("({value} >= {number} and {value} <= {number})"),
            8 => format!("(switch (string({value})) case '{number}' return true() default return false())"),
            9 => format!("not(every {x} in {value} satisfies {x} != {wanted})"),
            _ => format!("count({value}[. = {wanted}]) > 0"),
        }
    }

    /// Whether a field equals a value from outside.
    pub fn matches(&mut self, node: &str, field: &str, other: &str) -> String {
        let (value, x) = (self.field(node, field), self.fresh("$x"));
        match self.way(5, 1) {
            0 => format!("{value} = {other}"),
            1 => format!("{other} = {value}"),
            2 => format!("{value} eq {other}"),
            3 => format!("(some {x} in {value} satisfies {x} = {other})"),
            4 => format!("string({value}) = {other}"),
            _ => format!("exists(index-of({value}, {other}))"),
        }
    }

    pub fn condition(&mut self, node: &str, test: About) -> String {
        let way = self.way(6, 2);
        if way == 0 {
            return test(self, node);
        } else if way == 1 {
            return self.function(node, "xs:boolean", &|speller, node| speller.condition(node, test));
        }
        let test = self.condition(node, test);
        match way {
            2 => format!("(if ({test}) then true() else false())"),
            3 => format!("boolean({test})"),
            4 => format!("({node} instance of element() and ({test}))"),
            5 => format!("not(not({test}))"),
            6 => format!("(typeswitch ({node}) case element() return {test} default return false())"),
            _ => format!("(({test}) or {node} instance of text())"),
        }
    }

    /// `result` of each of `nodes` that passes `test`.
    pub fn select(&mut self, nodes: &str, test: About, result: About) -> String {
        let (way, x, y) = (self.way(7, 1), self.fresh("$x"), self.fresh("$x"));
        let (tested, taken) = match way {
            0 | 1 => (".", "."),
            2 => (".", &*x),
            _ => (&*x, &*x),
        };
        let (test, result) = (self.condition(tested, test), result(self, taken));
        let selected = match way {
            0 if result == "." => format!("{nodes}[{test}]"),
            0 => format!("{nodes}[{test}]/{result}"),
            1 => format!("({nodes}[{test}] ! {result})"),
            2 => format!("(for {x} in {nodes}[{test}] return {result})"),
            3 => format!("(for {x} in {nodes} where {test} return {result})"),
            4 => format!("(for {x} in {nodes} let {y} := {test} where {y} return {result})"),
            5 => format!("(for {x} in {nodes} return if ({test}) then {result} else ())"),
            6 => format!("(for {x} in {nodes} where {test} for {y} in {result} return {y})"),
            _ => format!("(for {x} at {y} in {nodes} where {test} order by {y} return {result})"),
        };
        self.same(selected)
    }

    /// `result` of each of `nodes`, which it knows as `$outer`.
    pub fn each(&mut self, nodes: &str, result: About) -> String {
        let (way, x) = (self.way(4, 0), self.fresh("$x"));
        let result = if way == 3 { self.function("$outer", "item()*", result) } else { result(self, "$outer") };
        match way {
            1 => format!("for {x} in {nodes} let $outer := {x} return {result}"),
            2 => format!("{nodes} ! (let $outer := . return {result})"),
            _ => format!("for $outer in {nodes} return {result}"),
        }
    }

    /// The first `count` of `items`.
    pub fn first(&mut self, items: &str, count: usize) -> String {
        let (x, n) = (self.fresh("$x"), self.fresh("$x"));
        match self.way(6, 0) {
            0 => format!("subsequence(({items}), 1, {count})"),
            1 if count == 1 => format!("head(({items}))"),
            2 if count == 1 => format!("({items})[1]"),
            1 => format!("({items})[position() = 1 to {count}]"),
            2 | 3 => format!("({items})[position() <= {count}]"),
            4 => format!("(for {x} in ({items}) count {n} where {n} <= {count} return {x})"),
            _ => format!("(for {x} at {n} in ({items}) where {n} le {count} return {x})"),
        }
    }
}
