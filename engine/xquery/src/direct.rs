//! Writes a constructed element of a result straight as XML, without building its tree.

use twigdex_base::Result;
use twigdex_labeling::NodeKind;
use twigdex_syntax::{ConstructedName, Constructor, Expr, ExprKind, QName};

use super::built::Built;
use super::construct::{Parent, comes_late};
use super::node::{NameRef, Trees, View};
use super::serialize::Writer;
use super::{Evaluator, Focus, Item};

/// An element whose start tag waits for its first content, as an attribute may yet declare a prefix.
struct Open<'a> {
    trees: Trees<'a>,
    name: &'a QName,
    attributes: Option<Parent<'a>>,
    is_started: bool,
}

impl<'a> Open<'a> {
    fn attach(&mut self, attached: Built) -> Result<()> {
        if self.is_started {
            return comes_late(NameRef::of(&attached.name));
        }
        let new = || Parent::new(self.trees, Built::new(NodeKind::Element, self.name.clone(), String::new()));
        self.attributes.get_or_insert_with(new).attach_new(attached)
    }

    #[inline]
    fn start(&mut self, out: &mut Writer) -> Result<()> {
        if !std::mem::replace(&mut self.is_started, true) {
            match self.attributes.take().map(Parent::finish) {
                Some(element) => out.open(self.trees, &element, &element.namespaces)?,
                None => out.start(NameRef::of(self.name), &[]),
            }
        }
        Ok(())
    }

    #[inline]
    fn text(&mut self, text: &str, out: &mut Writer) -> Result<()> {
        if text.is_empty() { Ok(()) } else { self.start(out).map(|()| out.text(text.as_bytes())) }
    }

    fn node(&mut self, node: View<'_>, out: &mut Writer) -> Result<()> {
        let trees = self.trees;
        match node.kind() {
            NodeKind::Text => self.text(&node.text()?, out),
            NodeKind::Document => node.children()?.iter().try_for_each(|child| self.node(trees.open(child), out)),
            kind @ (NodeKind::Attribute | NodeKind::Namespace) => {
                self.attach(Built::new(kind, node.name().to_qname(), node.text()?.into_owned()))
            }
            _ => self.start(out).and_then(|()| out.child(trees, node)),
        }
    }
}

/// The name and content of an element constructor that has nothing to do with namespaces.
fn bare_element(expr: &Expr) -> Option<(&QName, &[Expr])> {
    match &expr.kind {
        ExprKind::Construct(constructor) => match &**constructor {
            Constructor::Element { name: ConstructedName::Fixed(name), declared, content }
                if name.uri.is_empty() && name.prefix.is_empty() && declared.is_empty() =>
            {
                Some((name, content))
            }
            _ => None,
        },
        _ => None,
    }
}

impl Evaluator<'_> {
    /// Does nothing, and says so, unless the expression is of a form that it can write.
    #[inline]
    pub(super) fn write_constructed(&mut self, expr: &Expr, focus: &Focus<'_>, out: &mut Writer) -> Result<bool> {
        let Some((name, content)) = bare_element(expr).filter(|_| !self.trees.is_reference && !out.has_bindings())
        else {
            return Ok(false);
        };
        let mut element = Open { trees: self.trees, name, attributes: None, is_started: false };
        for part in content {
            self.nested(|this| this.write_content(part, focus, &mut element, out))
                .map_err(|error| error.at(part.span))?;
        }
        element.start(out)?;
        out.end(NameRef::of(name));
        Ok(true)
    }

    fn write_content(
        &mut self,
        part: &Expr,
        focus: &Focus<'_>,
        element: &mut Open<'_>,
        out: &mut Writer,
    ) -> Result<()> {
        if let ExprKind::Construct(inner) = &part.kind
            && let Constructor::Attribute { name, value } = &**inner
        {
            return element.attach(self.attribute(name, value, focus)?);
        }
        if bare_element(part).is_some() && element.start(out).and_then(|()| self.write_constructed(part, focus, out))? {
            return Ok(());
        }
        let (items, mut after_value) = (self.eval(part, focus)?, false);
        items.check_size()?;
        for item in items {
            match &item {
                Item::Atom(atom) => {
                    element.text(if after_value { " " } else { "" }, out)?;
                    element.text(&atom.text(), out)?;
                }
                Item::Node(node) => element.node(self.trees.view(node), out)?,
            }
            after_value = matches!(item, Item::Atom(_));
        }
        Ok(())
    }
}
