//! The namespace bindings that earlier chunks left in force, and their use on the names of the next.

use std::ops::Range;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::faults::{Earliest, Rank, tag_offset};
use crate::decode;
use crate::error::{Problem, brief};
use crate::event::{Event, EventKind, NameId};
use crate::mode::Mode;
use crate::names::{Name, Role};
use crate::repair::Repair;
use crate::tokenize::{Context, Tape};

#[derive(Default)]
pub(super) struct Scope {
    bindings: HashMap<Box<str>, Arc<str>>,
    declarations: Vec<Declaration>,
}

struct Declaration {
    depth: usize,
    prefix: Box<str>,
    hidden: Option<Arc<str>>,
}

fn is_named(event: &Event) -> bool {
    matches!(event.kind(), EventKind::Start | EventKind::Attribute)
}

impl Scope {
    /// Takes on the declarations of the tag at event `start`, which stays open at `depth`.
    pub fn enter(&mut self, tape: &Tape, start: usize, depth: usize, text: &str, context: &Context) {
        if !tape.declares_namespaces {
            return;
        }
        let attributes = tape.events[start + 1..].iter().take_while(|event| event.in_tag());
        for event in attributes.filter(|event| event.kind() == EventKind::Namespace) {
            let prefix: Box<str> = tape.names.get(event.name()).local().into();
            let uri = decode::event_text(text, &context.dtd, event, &mut String::new()).into();
            let hidden = self.bindings.insert(prefix.clone(), uri);
            self.declarations.push(Declaration { depth, prefix, hidden });
        }
    }

    pub fn declares_at(&self, depth: usize) -> bool {
        self.declarations.last().is_some_and(|declaration| declaration.depth == depth)
    }

    pub fn leave(&mut self, depth: usize) {
        while let Some(Declaration { prefix, hidden, .. }) = self.declarations.pop_if(|last| last.depth == depth) {
            match hidden {
                Some(uri) => self.bindings.insert(prefix, uri),
                None => self.bindings.remove(&prefix),
            };
        }
    }

    fn is_unbound(&self, name: Name<'_>) -> bool {
        !name.prefix().is_empty() && !self.bindings.contains_key(name.prefix())
    }

    /// Resolves names event by event. This is for the head of a chunk, up to the end of an element that made
    /// declarations, and for finding an unbound prefix.
    pub fn resolve_each(&self, tape: &mut Tape, events: Range<usize>, context: &Context, faults: &mut Earliest) {
        let mut copies = HashMap::<NameId, (NameId, bool)>::default();
        let mut tag = 0;
        for index in events {
            let (event, id) = (tape.events[index], tape.events[index].name());
            if event.kind() == EventKind::Start {
                tag = index;
            }
            if !is_named(&event) || tape.names.entries[id.index()].inherits_until == 0 {
                continue;
            }
            let (copy, unbound) = *copies.entry(id).or_insert_with(|| {
                let name = tape.names.get(id);
                let (uri, unbound) = (self.bindings.get(name.prefix()).cloned(), self.is_unbound(name));
                (tape.names.bind(id, uri), unbound)
            });
            tape.events[index].rename(copy);
            if unbound && context.mode == Mode::Lenient {
                tape.tally.add(Repair::UnboundPrefix, tag_offset(tape, tag));
            } else if unbound {
                let name = tape.names.get(id);
                let (prefix, name) = (brief(name.prefix()), brief(name.qualified()));
                let problem = Problem::malformed(
                    format!("the prefix `{prefix}` of `{name}` is not bound to a namespace"),
                    format!("declare it with xmlns:{prefix}=\"…\", or let --lenient keep it as written"),
                );
                return faults.offer(index, Rank::Namespace, problem.at(tag_offset(tape, tag)));
            }
        }
    }

    /// Resolves the names of the events from `from` on, through the table alone unless a prefix is unbound.
    pub fn resolve_rest(&self, tape: &mut Tape, from: usize, context: &Context, faults: &mut Earliest) {
        if let Some((event, problem)) = tape.bad_declaration.take() {
            faults.offer(event, Rank::Namespace, problem.at(tag_offset(tape, event)));
        }
        let mut unbound = false;
        for id in tape.names.ids() {
            if tape.names.entries[id.index()].inherits_until as usize > from {
                let name = tape.names.get(id);
                let uri = self.bindings.get(name.prefix()).cloned();
                unbound |= uri.is_none() && !name.prefix().is_empty();
                tape.names.entries[id.index()].uri = uri;
            }
        }
        if unbound {
            self.resolve_each(tape, from..tape.events.len(), context, faults);
        }
        if has_aliases(tape) {
            check_aliases(tape, faults);
        }
    }
}

/// Whether two attribute names differ only in their prefixes, which is rare.
fn has_aliases(tape: &Tape) -> bool {
    let mut prefixes = HashMap::default();
    let names = tape.names.ids().filter(|id| tape.names.entries[id.index()].role == Role::Attribute);
    let mut bound = names.map(|id| tape.names.get(id)).filter(|name| !name.uri().is_empty());
    bound.any(|name| *prefixes.entry((name.uri(), name.local())).or_insert(name.prefix()) != name.prefix())
}

fn check_aliases(tape: &Tape, faults: &mut Earliest) {
    let mut seen = HashSet::default();
    let mut tag = 0;
    for (index, event) in tape.events.iter().enumerate().filter(|(_, event)| is_named(event)) {
        let name = tape.names.get(event.name());
        if event.kind() == EventKind::Start {
            tag = index;
        } else if !name.uri().is_empty() && !seen.insert((tag, name.uri(), name.local())) {
            let message = format!("the attribute `{}` appears twice, under two prefixes", brief(name.qualified()));
            let fault = Problem::malformed(message, "remove one of them").at(tag_offset(tape, tag));
            return faults.offer(index, Rank::Namespace, fault);
        }
    }
}
