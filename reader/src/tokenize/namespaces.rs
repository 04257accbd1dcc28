//! Applies the namespace declarations that a block makes itself. The joiner supplies those of earlier blocks.

use std::sync::Arc;

use foldhash::HashMap;

use super::tape::{Context, Tape};
use crate::decode;
use crate::error::{Problem, brief};
use crate::event::{EventKind, MAX_NAMES, NameId};
use crate::names::{Names, Role, XML_URI};

const XMLNS_URI: &str = "http://www.w3.org/2000/xmlns/";

/// The number of a URI in this block. Zero stands for whatever earlier blocks have bound.
type UriId = u32;

/// What is known of one name of the tape.
#[derive(Clone, Copy)]
struct State {
    /// The entry of its prefix, if the block declares that anywhere.
    prefix: Option<NameId>,
    /// For a prefix: its binding now, and the last one it was given.
    bound: UriId,
    declared: UriId,
    /// The URI that the name last had, and its entry with that URI.
    last: (UriId, NameId),
}

#[derive(Default)]
struct Scopes {
    states: Vec<State>,
    uris: Vec<Arc<str>>,
    uri_ids: HashMap<Arc<str>, UriId>,
    copies: HashMap<(NameId, UriId), NameId>,
    /// For each declaration in force: the event that ends it, its prefix, and the binding that it hides.
    hidden: Vec<(usize, NameId, UriId)>,
}

impl Scopes {
    fn new(names: &mut Names) -> Self {
        let state = |id: NameId| {
            let inherits = names.entries[id.index()].inherits_until > 0;
            let prefix = names.find(names.get(id).prefix(), Role::Prefix).filter(|_| inherits);
            State { prefix, bound: 0, declared: 0, last: (0, id) }
        };
        let states: Vec<State> = names.ids().map(state).collect();
        for (entry, _) in names.entries.iter_mut().zip(&states).filter(|(_, state)| state.prefix.is_some()) {
            entry.inherits_until = 0;
        }
        Self { states, uris: vec!["".into()], ..Self::default() }
    }

    /// Binds a prefix until event `end`. Tells whether the URI differs from the one that the prefix had last time.
    fn declare(&mut self, prefix: NameId, uri: &str, end: usize) -> bool {
        let state = &mut self.states[prefix.index()];
        let differs = state.declared == 0 || *self.uris[state.declared as usize] != *uri;
        if differs {
            state.declared = self.uri_ids.get(uri).copied().unwrap_or_else(|| {
                let (id, uri) = (self.uris.len() as UriId, Arc::<str>::from(uri));
                self.uris.push(uri.clone());
                self.uri_ids.insert(uri, id);
                id
            });
        }
        self.hidden.push((end, prefix, std::mem::replace(&mut state.bound, state.declared)));
        differs
    }

    #[inline]
    fn leave_before(&mut self, event: usize) {
        while let Some((_, prefix, uri)) = self.hidden.pop_if(|(end, ..)| *end < event) {
            self.states[prefix.index()].bound = uri;
        }
    }

    /// The entry for a name as it is used at `event`.
    #[inline]
    fn resolve(&mut self, names: &mut Names, id: NameId, event: usize) -> NameId {
        let Some(prefix) = self.states[id.index()].prefix else { return id };
        let uri = self.states[prefix.index()].bound;
        if uri == 0 {
            names.entries[id.index()].inherits_until = event as u32 + 1;
            return id;
        }
        let last = &mut self.states[id.index()].last;
        if last.0 != uri {
            let copy = || names.bind(id, Some(self.uris[uri as usize].clone()));
            *last = (uri, *self.copies.entry((id, uri)).or_insert_with(copy));
        }
        last.1
    }
}

/// Gives each name under one of the block's own declarations an entry with its URI.
pub(super) fn bind_local(tape: &mut Tape, text: &str, context: &Context) {
    let Tape { events, names, bad_declaration, .. } = tape;
    let (mut scopes, mut scratch) = (Scopes::new(names), String::new());
    for index in 0..events.len() {
        let event = events[index];
        if event.kind() == EventKind::Start {
            scopes.leave_before(index);
            let attributes = events.iter().enumerate().skip(index + 1).take_while(|(_, event)| event.in_tag());
            for (at, declaration) in attributes.filter(|(_, event)| event.kind() == EventKind::Namespace) {
                let uri = decode::event_text(text, &context.dtd, declaration, &mut scratch);
                if scopes.declare(declaration.name(), uri, event.end().unwrap_or(usize::MAX))
                    && bad_declaration.is_none()
                {
                    *bad_declaration =
                        forbidden(names.get(declaration.name()).local(), uri).map(|problem| (at, problem));
                }
            }
        } else if event.kind() != EventKind::Attribute {
            continue;
        }
        if names.len() >= MAX_NAMES / 2 {
            bad_declaration
                .get_or_insert((index, Problem::malformed("one chunk has too many names", "use smaller chunks")));
            return;
        }
        events[index].rename(scopes.resolve(names, event.name(), index));
    }
}

fn forbidden(prefix: &str, uri: &str) -> Option<Problem> {
    let message = if prefix == "xmlns" || uri == XMLNS_URI {
        "the prefix `xmlns` and its namespace cannot be declared".into()
    } else if (prefix == "xml") != (uri == XML_URI) {
        format!("the prefix `xml` and the namespace {XML_URI} belong only to each other")
    } else if uri.is_empty() && !prefix.is_empty() {
        format!("the prefix `{}` is bound to an empty namespace", brief(prefix))
    } else {
        return None;
    };
    Some(Problem::malformed(message, "remove or correct the declaration"))
}
