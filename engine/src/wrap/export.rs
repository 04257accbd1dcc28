//! Translates a pattern to XSLT 1.0 and XQuery 1.0: nested loops over paths that mean the same in both.
//!
//! All that comes from a page or a wrapper's file is written as a string literal, names too.

use twigdex_wrapper::{Branch, Condition, Field, Hop, Move, Part, Pattern};

use super::markup::{element_names, escaped};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Language {
    Xslt,
    XQuery,
}

/// A loop for each branch that leads to a field, and each field's name and value. Loop `n` binds `$vn`.
struct Program {
    loops: Vec<(usize, String)>,
    fields: Vec<(String, String)>,
}

pub(super) fn xslt(pattern: &Pattern) -> String {
    let Program { loops, fields } = Language::Xslt.program(pattern);
    let mut text = String::from(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="xml" encoding="UTF-8" indent="yes"/>
  <xsl:template match="/">
    <records>
"#,
    );
    let mut line = |depth: usize, line: &str| text += &format!("{}{line}\n", "  ".repeat(depth + 3));
    for (depth, (number, path)) in loops.iter().enumerate() {
        line(depth, &format!(r#"<xsl:for-each select="{}">"#, escaped(path)));
        line(depth + 1, &format!(r#"<xsl:variable name="v{number}" select="."/>"#));
    }
    line(loops.len(), "<record>");
    for (number, (name, value)) in fields.iter().enumerate() {
        line(loops.len() + 1, &format!(r#"<xsl:variable name="f{number}" select="{}"/>"#, escaped(value)));
        let element = format!(r#"<{name}><xsl:value-of select="$f{number}"/></{name}>"#);
        line(loops.len() + 1, &format!(r#"<xsl:if test="$f{number}">{element}</xsl:if>"#));
    }
    line(loops.len(), "</record>");
    (0..loops.len()).rev().for_each(|depth| line(depth, "</xsl:for-each>"));
    text + "    </records>\n  </xsl:template>\n</xsl:stylesheet>\n"
}

pub(super) fn xquery(pattern: &Pattern) -> String {
    let Program { loops, fields } = Language::XQuery.program(pattern);
    let loops: String = loops.iter().map(|(number, path)| format!("  for $v{number} in {path}\n")).collect();
    let field = |(name, value): &(String, String)| {
        format!("    (for $text in {value} where $text return <{name}>{{ $text }}</{name}>)")
    };
    let fields = fields.iter().map(field).collect::<Vec<_>>().join(",\n");
    format!("<records>{{\n{loops}  return <record>{{\n{fields}\n  }}</record>\n}}</records>\n")
}

impl Language {
    fn program(self, pattern: &Pattern) -> Program {
        let branches = pattern.outline().expect("a wrapper is consistent");
        let path = |place| self.branch(pattern, &branches, place);
        let is_aside = |place: &usize| branches[*place].from.is_none() && !branches[*place].leads_to_field;
        let mut aside: String =
            (0..branches.len()).filter(is_aside).map(|place| format!("[{}]", path(place))).collect();
        let (mut loops, mut values) = (Vec::new(), vec![String::new(); pattern.fields().len()]);
        for (place, branch) in branches.iter().enumerate().filter(|(_, branch)| branch.leads_to_field) {
            let start = branch.from.as_ref().map_or_else(String::new, |(above, _)| format!("$v{above}/"));
            loops.push((place, format!("{start}{}{}", path(place), std::mem::take(&mut aside))));
            for &field in &branch.fields {
                values[field] = self.collapsed(&self.field(&format!("$v{place}"), &pattern.fields()[field]));
            }
        }
        Program { loops, fields: element_names(pattern).into_iter().zip(values).collect() }
    }

    /// The step to a branch's nodes, with all that must exist for them but makes no loop.
    fn branch(self, pattern: &Pattern, branches: &[Branch], place: usize) -> String {
        let branch = &branches[place];
        // A vertex with no name can stand on the document too.
        let mut path = match &branch.from {
            None if branch.conditions.iter().any(|own| matches!(own, Condition::Name(_))) => "/descendant::*",
            None => "/descendant-or-self::node()[self::* or not(..)]",
            Some((_, Move::Parent)) => "parent::node()",
            Some((_, to)) => axis(to),
        }
        .to_owned();
        path += &self.predicates(&branch.conditions);
        for field in branch.fields.iter().map(|&field| &pattern.fields()[field]) {
            if !field.is_optional && (!field.route.is_empty() || field.part != Part::Whole) {
                path += &format!("[{}]", self.field(".", field));
            }
        }
        for (below, other) in branches.iter().enumerate().filter(|(_, other)| !other.leads_to_field) {
            if other.from.as_ref().is_some_and(|(above, _)| *above == place) {
                path += &format!("[{}]", self.branch(pattern, branches, below));
            }
        }
        path
    }

    fn field(self, start: &str, field: &Field) -> String {
        let element = match &field.route[..] {
            [] => start.to_owned(),
            route => format!("({start}/{})[1]", self.route(route)),
        };
        match &field.part {
            Part::Attribute(name) => format!("{element}/{}", self.attribute(name)),
            Part::Text(number) => format!("{element}/text()[{}][{number}]", self.collapsed(".")),
            _ => element,
        }
    }

    fn route(self, route: &[Hop]) -> String {
        let hop = |Hop { to, conditions }: &Hop| match (to, self.predicates(conditions)) {
            (Move::Later { until }, own) if !until.is_empty() => {
                format!("{}[self::*{own} or self::*{}][1]{own}", axis(to), self.predicates(until))
            }
            (Move::Later { .. } | Move::Earlier, own) => format!("{}{own}[1]", axis(to)),
            (_, own) => format!("{}{own}", axis(to)),
        };
        route.iter().map(hop).collect::<Vec<_>>().join("/")
    }

    fn predicates(self, conditions: &[Condition]) -> String {
        conditions.iter().map(|own| format!("[{}]", self.condition(own))).collect()
    }

    fn condition(self, condition: &Condition) -> String {
        match condition {
            Condition::Name(name) => format!("name() = {}", self.literal(name)),
            Condition::Class(class) => {
                format!("contains(concat(' ', normalize-space(@class), ' '), {})", self.literal(&format!(" {class} ")))
            }
            Condition::Attribute(name, None) => self.attribute(name),
            Condition::Attribute(name, Some(value)) => format!("{} = {}", self.attribute(name), self.literal(value)),
            Condition::Text(text) => format!("{} = {}", self.collapsed("."), self.literal(text)),
            Condition::First => "not(preceding-sibling::*)".to_owned(),
            Condition::Last => "not(following-sibling::*)".to_owned(),
            Condition::Position(place) => format!("count(preceding-sibling::*) = {}", place - 1),
            Condition::Has(route) => self.route(route),
            Condition::Not(denied) => format!("not({})", self.condition(denied)),
            other => unreachable!("no wrapper has {other:?}"),
        }
    }

    fn attribute(self, name: &str) -> String {
        format!("@*[name() = {}]", self.literal(name))
    }

    fn collapsed(self, node: &str) -> String {
        format!("normalize-space(translate({node}, {}, ' '))", self.literal("\u{a0}"))
    }

    /// XPath 1.0 has no escapes, and its text is escaped later, as the attribute that it stands in.
    fn literal(self, text: &str) -> String {
        match self {
            Language::XQuery => format!("'{}'", escaped(text).replace('\'', "''")),
            Language::Xslt if text.contains('\'') => format!("concat('{}')", text.replace('\'', r#"', "'", '"#)),
            Language::Xslt => format!("'{text}'"),
        }
    }
}

fn axis(to: &Move) -> &'static str {
    match to {
        Move::Child => "*",
        Move::Descendant => "descendant::*",
        Move::Parent => "parent::*",
        Move::Next => "following-sibling::*[1]",
        Move::Previous => "preceding-sibling::*[1]",
        Move::Earlier => "preceding-sibling::*",
        Move::Later { .. } => "following-sibling::*",
        other => unreachable!("no wrapper has {other:?}"),
    }
}
