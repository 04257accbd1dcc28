//! Direct and computed constructors.

use twigdex_base::Result;
use twigdex_base::value::{is_space, trim};
use twigdex_labeling::NodeKind;
use twigdex_syntax::{ConstructedName, Constructor, Expr, ExprKind, Namespaces, QName};

use super::atom::Atom;
use super::built::{Built, Content};
use super::errors::{fail, quoted};
use super::evaluator::Focus;
use super::namespaces::{XML, XMLNS, is_ncname, resolve, split_name};
use super::node::{NameRef, NodeRef, Trees, View};
use super::text::{append, normalize_space};
use super::{Evaluator, Item, Sequence};

/// An element or a document that is being filled.
pub(super) struct Parent<'e> {
    trees: Trees<'e>,
    built: Built,
    /// Text that may yet be joined by more.
    text: String,
    attributes: Vec<Built>,
}

impl<'e> Parent<'e> {
    pub(super) fn new(trees: Trees<'e>, built: Built) -> Parent<'e> {
        Parent { trees, built, text: String::new(), attributes: Vec::new() }
    }

    fn add_all(&mut self, items: Sequence) -> Result<()> {
        items.check_size()?;
        let (trees, mut after_value) = (self.trees, false);
        for item in items {
            match &item {
                Item::Atom(atom) => {
                    self.text.extend(after_value.then_some(' '));
                    append(&mut self.text, &atom.text())?;
                }
                Item::Node(node) => self.add(trees.view(node))?,
            }
            after_value = matches!(item, Item::Atom(_));
        }
        Ok(())
    }

    fn add(&mut self, node: View<'_>) -> Result<()> {
        let trees = self.trees;
        match node.kind() {
            NodeKind::Text => append(&mut self.text, &node.text()?),
            NodeKind::Document => node.children()?.iter().try_for_each(|child| self.add(trees.open(child))),
            NodeKind::Attribute | NodeKind::Namespace => self.attach(node),
            _ => {
                self.end_text();
                self.built.children.push(node.content());
                Ok(())
            }
        }
    }

    fn attach(&mut self, node: View<'_>) -> Result<()> {
        self.attach_new(Built::new(node.kind(), node.name().to_qname(), node.text()?.into_owned()))
    }

    /// Takes an attribute or a namespace node.
    pub(super) fn attach_new(&mut self, node: Built) -> Result<()> {
        let (name, value) = (NameRef::of(&node.name), &node.text);
        if self.built.kind == NodeKind::Document {
            return fail("XPTY0004", format!("a document cannot hold the attribute or namespace {name}"));
        }
        if !self.text.is_empty() || !self.built.children.is_empty() {
            return comes_late(name);
        }
        if node.kind == NodeKind::Attribute {
            if self.attributes.iter().any(|known| NameRef::of(&known.name).same(name)) {
                return fail("XQDY0025", format!("the element gets the attribute {name} twice"));
            }
            self.attributes.push(node);
            return Ok(());
        }
        let undoes_own_name = name.local.is_empty() && self.built.name.uri.is_empty();
        match self.built.namespaces.iter().find(|(prefix, _)| prefix == name.local) {
            Some((_, uri)) if uri == value => {}
            None if !undoes_own_name => self.built.namespaces.push((name.local.to_owned(), value.clone())),
            _ => return fail("XQDY0102", format!("the prefix {} is bound to two namespaces", quoted(name.local))),
        }
        Ok(())
    }

    fn end_text(&mut self) {
        if !self.text.is_empty() {
            let text = Built::new(NodeKind::Text, QName::default(), std::mem::take(&mut self.text));
            self.built.children.push(text.into());
        }
    }

    pub(super) fn finish(mut self) -> Built {
        self.end_text();
        bind(&mut self.built.namespaces, &mut self.built.name);
        for mut attribute in self.attributes {
            bind(&mut self.built.namespaces, &mut attribute.name);
            self.built.attributes.push(Content::from(attribute));
        }
        self.built
    }
}

pub(super) fn comes_late(name: NameRef<'_>) -> Result<()> {
    let remedy = "put it first, or take its value with string()";
    fail("XQTY0024", format!("the attribute or namespace {name} comes after other content; {remedy}"))
}

/// Declares a name's prefix, or another one if that is taken.
fn bind(namespaces: &mut Namespaces, name: &mut QName) {
    if name.uri.is_empty() || name.uri == XML {
        return;
    }
    let stem = name.prefix.len();
    for attempt in 1.. {
        match namespaces.iter().find(|(prefix, _)| *prefix == name.prefix) {
            Some((_, uri)) if *uri == name.uri => return,
            Some(_) => name.prefix = format!("{}_{attempt}", &name.prefix[..stem]),
            None => return namespaces.push((name.prefix.clone(), name.uri.clone())),
        }
    }
}

/// Whether a prefix and a namespace go against what XML reserves.
fn is_reserved(prefix: &str, uri: &str) -> bool {
    prefix == "xmlns" || uri == XMLNS || (prefix == "xml") != (uri == XML)
}

fn local_name(local: String) -> QName {
    QName { local, ..QName::default() }
}

impl Evaluator<'_> {
    pub(super) fn construct(&mut self, constructor: &Constructor, focus: &Focus<'_>) -> Result<Sequence> {
        let built = match constructor {
            Constructor::Element { name, declared, content } => self.element(name, declared, content, focus)?,
            Constructor::Document(content) => {
                let document = Built::new(NodeKind::Document, QName::default(), String::new());
                self.fill(document, std::slice::from_ref(content), focus)?
            }
            Constructor::Attribute { name, value } => self.attribute(name, value, focus)?,
            Constructor::Text(value) => match self.joined(value, focus)? {
                Some(text) => Built::new(NodeKind::Text, QName::default(), text),
                None => return Ok(Sequence::EMPTY),
            },
            Constructor::Comment(value) => self.comment(value, focus)?,
            Constructor::ProcessingInstruction { target, value } => self.instruction(target, value, focus)?,
            Constructor::Namespace { prefix, uri } => self.namespace(prefix, uri, focus)?,
        };
        Ok(Item::Node(NodeRef::new_tree(built)).into())
    }

    fn element(
        &mut self,
        name: &ConstructedName,
        declared: &Namespaces,
        content: &[Expr],
        focus: &Focus<'_>,
    ) -> Result<Built> {
        let name = self.constructed_name(name, NodeKind::Element, focus)?;
        if is_reserved(&name.prefix, &name.uri) {
            return fail("XQDY0096", format!("{} is not a name that an element may have", NameRef::of(&name)));
        }
        let mut element = Built::new(NodeKind::Element, name, String::new());
        element.namespaces.clone_from(declared);
        self.fill(element, content, focus)
    }

    fn fill(&mut self, built: Built, content: &[Expr], focus: &Focus<'_>) -> Result<Built> {
        let mut parent = Parent::new(self.trees, built);
        for part in content {
            // Nothing else can see an attribute that is made right here, so it needs no tree and no copy.
            let added = if let ExprKind::Construct(inner) = &part.kind
                && let Constructor::Attribute { name, value } = &**inner
            {
                self.attribute(name, value, focus).and_then(|attribute| parent.attach_new(attribute))
            } else {
                parent.add_all(self.eval(part, focus)?)
            };
            added.map_err(|error| error.at(part.span))?;
        }
        Ok(parent.finish())
    }

    pub(super) fn attribute(&mut self, name: &ConstructedName, value: &[Expr], focus: &Focus<'_>) -> Result<Built> {
        let mut name = self.constructed_name(name, NodeKind::Attribute, focus)?;
        if name.prefix.is_empty() && !name.uri.is_empty() {
            name.prefix = (if name.uri == XML { "xml" } else { "ns" }).to_owned();
        }
        if is_reserved(&name.prefix, &name.uri) || (name.uri.is_empty() && name.local == "xmlns") {
            return fail("XQDY0044", format!("{} is not a name that an attribute may have", NameRef::of(&name)));
        }
        let mut text = String::new();
        for part in value {
            match self.joined(part, focus)? {
                Some(own) if text.is_empty() => text = own,
                own => append(&mut text, &own.unwrap_or_default())?,
            }
        }
        if name.uri == XML && name.local == "id" {
            text = normalize_space(&text);
        }
        Ok(Built::new(NodeKind::Attribute, name, text))
    }

    fn comment(&mut self, value: &Expr, focus: &Focus<'_>) -> Result<Built> {
        let text = self.joined(value, focus)?.unwrap_or_default();
        if text.contains("--") || text.ends_with('-') {
            return fail("XQDY0072", "a comment cannot hold `--` or end in `-`");
        }
        Ok(Built::new(NodeKind::Comment, QName::default(), text))
    }

    fn instruction(&mut self, target: &ConstructedName, value: &Expr, focus: &Focus<'_>) -> Result<Built> {
        let Some(target) = self.unprefixed_name(target, focus)? else {
            return fail("XPTY0004", "the target of a processing instruction is missing");
        };
        if !is_ncname(&target) {
            return fail("XQDY0041", format!("{} is not a name without a colon", quoted(&target)));
        }
        if target.eq_ignore_ascii_case("xml") {
            return fail("XQDY0064", "the target of a processing instruction cannot be `xml`");
        }
        let text = self.joined(value, focus)?.unwrap_or_default();
        if text.contains("?>") {
            return fail("XQDY0026", "a processing instruction cannot hold `?>`");
        }
        Ok(Built::new(NodeKind::ProcessingInstruction, local_name(target), text.trim_start_matches(is_space).into()))
    }

    fn namespace(&mut self, prefix: &ConstructedName, uri: &Expr, focus: &Focus<'_>) -> Result<Built> {
        let prefix = self.unprefixed_name(prefix, focus)?.unwrap_or_default();
        if !prefix.is_empty() && !is_ncname(&prefix) {
            return fail("XQDY0074", format!("{} is not a prefix", quoted(&prefix)));
        }
        let uri = normalize_space(&self.joined(uri, focus)?.unwrap_or_default());
        if uri.is_empty() || is_reserved(&prefix, &uri) {
            return fail("XQDY0101", format!("the prefix {} cannot be bound to {}", quoted(&prefix), quoted(&uri)));
        }
        Ok(Built::new(NodeKind::Namespace, local_name(prefix), uri))
    }

    /// The values of an expression with a space between each two, if it has any.
    fn joined(&mut self, expr: &Expr, focus: &Focus<'_>) -> Result<Option<String>> {
        let items = self.eval(expr, focus)?;
        (!items.is_empty()).then(|| self.join(items, " ")).transpose()
    }

    fn unprefixed_name(&mut self, name: &ConstructedName, focus: &Focus<'_>) -> Result<Option<String>> {
        match name {
            ConstructedName::Fixed(name) => Ok(Some(name.local.clone())),
            ConstructedName::Computed(expr, _) => match self.optional_atom(expr, focus)? {
                None => Ok(None),
                Some(Atom::String(text) | Atom::Untyped(text)) => Ok(Some(trim(&text).to_owned())),
                Some(other) => fail("XPTY0004", format!("a string is needed as the name, not {}", other.describe())),
            },
        }
    }

    fn constructed_name(&mut self, name: &ConstructedName, kind: NodeKind, focus: &Focus<'_>) -> Result<QName> {
        let (expr, namespaces) = match name {
            ConstructedName::Fixed(name) => return Ok(name.clone()),
            ConstructedName::Computed(expr, namespaces) => (expr, namespaces),
        };
        let text = match self.optional_atom(expr, focus)? {
            Some(Atom::QName(name)) => return Ok((*name).clone()),
            Some(Atom::String(text) | Atom::Untyped(text)) => text,
            Some(other) => return fail("XPTY0004", format!("{} is not a name", other.describe())),
            None => return fail("XPTY0004", "the name is missing"),
        };
        if let Some((uri, local)) = trim(&text).strip_prefix("Q{").and_then(|rest| rest.split_once('}'))
            && is_ncname(local)
            && !uri.contains('{')
        {
            return Ok(QName { uri: normalize_space(uri), ..local_name(local.to_owned()) });
        }
        let Some(name) = split_name(trim(&text)) else {
            return fail("XQDY0074", format!("{} is not a name", quoted(&text)));
        };
        match resolve(namespaces, &name.prefix) {
            _ if name.prefix.is_empty() && kind == NodeKind::Attribute => Ok(name),
            Some(uri) => Ok(QName { uri: uri.to_owned(), ..name }),
            None => fail("XQDY0074", format!("the prefix of {} is not declared", quoted(&text))),
        }
    }
}
