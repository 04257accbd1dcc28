//! Functions on nodes, names and documents.

use std::collections::BTreeSet;
use std::sync::Arc;

use twigdex_base::Result;
use twigdex_base::value::trim;
use twigdex_labeling::{Axis, NodeKind};
use twigdex_syntax::{AtomicType, Function, QName};

use super::call::{Call, text_result};
use crate::atom::Atom;
use crate::errors::{fail, quoted};
use crate::evaluator::Focus;
use crate::namespaces::{XML, is_ncname, split_name};
use crate::node::{NodeRef, Trees};
use crate::path::{require_nodes, sort_nodes};
use crate::text::words;
use crate::{Evaluator, Item, Sequence};

pub(super) fn name(call: &mut Call<'_, '_>) -> Result<Sequence> {
    let node = call.node(0)?;
    let name = node.as_ref().map(|node| call.evaluator.trees.view(node).name()).unwrap_or_default();
    match call.function {
        Function::Name => text_result(name.to_string()),
        Function::LocalName => text_result(name.local),
        Function::NamespaceUri => Ok(Atom::AnyUri(name.uri.into()).into()),
        _ => Ok((!name.local.is_empty()).then(|| Atom::QName(Arc::new(name.to_qname()))).into()),
    }
}

/// The value of `xml:lang` or its like on an element.
fn xml_attribute(trees: Trees<'_>, element: &NodeRef, local: &str) -> Result<Option<String>> {
    let attributes = trees.view(element).attributes()?;
    let mut views = attributes.iter().map(|attribute| trees.open(attribute));
    let found = views.find(|attribute| attribute.name().local == local && attribute.name().uri == XML);
    found.map(|attribute| Ok(attribute.text()?.into_owned())).transpose()
}

/// `document-uri` and `base-uri` give the name of the file, as the caller wrote it.
pub(super) fn uri(call: &mut Call<'_, '_>) -> Result<Sequence> {
    let trees = call.evaluator.trees;
    let Some(node) = call.node(0)? else { return Ok(Sequence::EMPTY) };
    let applies = call.function == Function::BaseUri || trees.view(&node).kind() == NodeKind::Document;
    match &node {
        NodeRef::Stored(stored) if applies => Ok(Atom::AnyUri(trees.forest(stored).source(stored.node)?.into()).into()),
        _ => Ok(Sequence::EMPTY),
    }
}

pub(super) fn root(call: &mut Call<'_, '_>) -> Result<Sequence> {
    if !call.has(0) && matches!(call.focus, Focus::Collection) {
        return call.sequence(0);
    }
    Ok(call.node(0)?.map(|node| call.evaluator.trees.root(&node)).transpose()?.into())
}

pub(super) fn lang(call: &mut Call<'_, '_>) -> Result<Sequence> {
    let (wanted, node, trees) = (call.text(0)?.to_lowercase(), call.required_node(1)?, call.evaluator.trees);
    let mut language = None;
    trees.walk(&node, Axis::AncestorOrSelf, &mut |above| {
        language = xml_attribute(trees, &above, "lang")?;
        Ok(language.is_none())
    })?;
    let is_wanted =
        |own: String| own.to_lowercase().strip_prefix(&wanted).is_some_and(|r| r.is_empty() || r.starts_with('-'));
    Ok(language.is_some_and(is_wanted).into())
}

pub(super) fn id(call: &mut Call<'_, '_>) -> Result<Sequence> {
    let documents = if !call.has(1) && matches!(call.focus, Focus::Collection) {
        call.sequence(1)?
    } else {
        let node = call.required_node(1)?;
        Item::Node(call.evaluator.document_of(&node, "FODC0001")?).into()
    };
    let mut found = Vec::new();
    for item in call.sequence(0)? {
        if let Item::Atom(atom) = &item
            && atom.as_text().is_none()
            && !call.is_xpath1()
        {
            return call.wrong(0, "strings", &atom.describe());
        }
        for id in words(&call.evaluator.text_of(&item)?).filter(|id| call.is_xpath1() || is_ncname(id)) {
            for document in &documents {
                let Item::Node(document) = document else { continue };
                found.extend(element_by_id(call.evaluator.trees, &document, id)?.map(Item::Node));
            }
        }
    }
    sort_nodes(&mut found);
    Ok(found.into())
}

/// A constructed document has no DTD, so only `xml:id` counts there.
fn element_by_id(trees: Trees<'_>, document: &NodeRef, id: &str) -> Result<Option<NodeRef>> {
    if let NodeRef::Stored(stored) = document {
        return Ok(trees.forest(stored).element_by_id(stored.node, id)?.map(|node| NodeRef::Stored(stored.with(node))));
    }
    let mut found = None;
    trees.walk(document, Axis::Descendant, &mut |node| {
        found = xml_attribute(trees, &node, "id")?.is_some_and(|own| trim(&own) == id).then_some(node);
        Ok(found.is_none())
    })?;
    Ok(found)
}

pub(super) fn path(call: &mut Call<'_, '_>) -> Result<Sequence> {
    let trees = call.evaluator.trees;
    let Some(mut node) = call.node(0)? else { return Ok(Sequence::EMPTY) };
    let mut steps = Vec::new();
    while let Some(parent) = trees.parent(&node)? {
        steps.push(step_to(call.evaluator, &node)?);
        node = parent;
    }
    steps.push(match trees.view(&node).kind() {
        NodeKind::Document if steps.is_empty() => "/".to_owned(),
        NodeKind::Document => String::new(),
        _ => "Q{http://www.w3.org/2005/xpath-functions}root()".to_owned(),
    });
    steps.reverse();
    text_result(steps.join("/"))
}

fn step_to(evaluator: &mut Evaluator<'_>, node: &NodeRef) -> Result<String> {
    let trees = evaluator.trees;
    let (kind, name) = (trees.view(node).kind(), trees.view(node).name());
    let (uri, local) = (name.uri, name.local);
    let test = || format!("{kind:?} Q{{{uri}}}{local}");
    let position = 1 + evaluator
        .count_across((node, Axis::PrecedingSibling), &test, &|own| Ok(own.kind() == kind && own.name().same(name)))?;
    Ok(match kind {
        NodeKind::Element | NodeKind::Document => format!("Q{{{uri}}}{local}[{position}]"),
        NodeKind::Attribute if uri.is_empty() => format!("@{local}"),
        NodeKind::Attribute => format!("@Q{{{uri}}}{local}"),
        NodeKind::Text => format!("text()[{position}]"),
        NodeKind::Comment => format!("comment()[{position}]"),
        NodeKind::ProcessingInstruction => format!("processing-instruction({local})[{position}]"),
        NodeKind::Namespace if local.is_empty() => {
            "namespace::*[Q{http://www.w3.org/2005/xpath-functions}local-name()=\"\"]".to_owned()
        }
        NodeKind::Namespace => format!("namespace::{local}"),
    })
}

pub(super) fn has_children(call: &mut Call<'_, '_>) -> Result<Sequence> {
    let Some(node) = call.node(0)? else { return Ok(false.into()) };
    Ok((!call.evaluator.trees.walk(&node, Axis::Child, &mut |_| Ok(false))?).into())
}

/// `innermost` and `outermost`.
#[allow(clippy::mutable_key_type)] // A forest's caches have no part in the order of its nodes.
pub(super) fn extremes(call: &mut Call<'_, '_>) -> Result<Sequence> {
    let (items, trees) = (call.sequence(0)?, call.evaluator.trees);
    require_nodes(&items, "XPTY0004", "nodes are needed here").map_err(|error| call.blame(0, error))?;
    let nodes: BTreeSet<NodeRef> = items.iter().filter_map(|item| item.as_node().cloned()).collect();
    let mut dropped = BTreeSet::new();
    for node in &nodes {
        if call.function == Function::Innermost {
            trees.walk(node, Axis::Ancestor, &mut |above| Ok(dropped.insert(above)))?;
        } else if !trees.walk(node, Axis::Ancestor, &mut |above| Ok(!nodes.contains(&above)))? {
            dropped.insert(node.clone());
        }
    }
    Ok(nodes.difference(&dropped).cloned().collect())
}

/// `doc`, `doc-available` and `collection`.
pub(super) fn open(call: &mut Call<'_, '_>) -> Result<Sequence> {
    let uri = if call.has(0) { call.optional_text(0)? } else { None };
    let documents = uri.as_ref().map(|uri| call.evaluator.environment.documents(uri));
    match (call.function, documents) {
        (Function::DocAvailable, documents) => Ok(matches!(documents, Some(Ok(found)) if found.len() == 1).into()),
        (Function::Doc, None) => Ok(Sequence::EMPTY),
        (Function::Doc, Some(Ok(_))) => call.evaluator.environment.document(&uri.unwrap_or_default()),
        (_, Some(documents)) => documents,
        (_, None) if call.evaluator.trees.input.is_none() => fail("FODC0002", "collection() is the input; name one"),
        (_, None) => call.evaluator.context(&Focus::Collection),
    }
}

pub(super) fn qname(call: &mut Call<'_, '_>) -> Result<Sequence> {
    let (uri, text) = (call.text(0)?, call.required_text(1)?);
    match split_name(&text) {
        Some(name) if name.prefix.is_empty() || !uri.is_empty() => {
            Ok(Atom::QName(Arc::new(QName { uri: uri.to_string(), ..name })).into())
        }
        Some(_) => fail("FOCA0002", format!("{} has a prefix, so it needs a namespace", quoted(&text))),
        None => fail("FOCA0002", format!("{} is not a name", quoted(&text))),
    }
}

pub(super) fn part_of_qname(call: &mut Call<'_, '_>) -> Result<Sequence> {
    let Some(Atom::QName(name)) = call.atom(0, AtomicType::QName)? else { return Ok(Sequence::EMPTY) };
    match call.function {
        Function::LocalNameFromQName => text_result(name.local.as_str()),
        Function::PrefixFromQName => Ok((!name.prefix.is_empty()).then(|| Atom::string(name.prefix.as_str())).into()),
        _ => Ok(Atom::AnyUri(name.uri.as_str().into()).into()),
    }
}
