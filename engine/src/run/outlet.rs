//! Hands the items of an answer to the sink, within the element that encloses them if there is one.

use std::hash::{BuildHasher, RandomState};
use std::ops::ControlFlow;

use twigdex_base::{Error, Item, Result, Sink};
use twigdex_store::Forest;
use twigdex_xquery::{Atom, Evaluator, Form, Output, ResultItem, Sequence};

use crate::session::Session;

pub(super) struct Outlet<'a> {
    session: &'a Session<'a>,
    sink: &'a mut dyn Sink,
    pub(super) form: Form,
    envelope: Option<Envelope>,
}

/// The XML around the items.
struct Envelope {
    before: Vec<u8>,
    after: Vec<u8>,
    /// All of it, should no item write anything.
    if_empty: Vec<u8>,
    is_open: bool,
    /// Whether the next byte is the space before the first atomic value, which parts it from nothing.
    starts_with_space: bool,
}

impl<'a> Outlet<'a> {
    pub(super) fn new(session: &'a Session<'a>, sink: &'a mut dyn Sink) -> Result<Outlet<'a>> {
        let form = sink.xml_output().map_or(Form::Items, |(_, terminator)| Form::Lines(terminator));
        let Some((element, hole)) = &session.logical.delivery.envelope else {
            return Ok(Outlet { session, sink, form, envelope: None });
        };
        let around = |content: Sequence| {
            let mut evaluator = Evaluator::new(session.environment, None);
            evaluator.assign(*hole, content);
            evaluator.xml_on(Some(element), &Atom::Boolean(true).into(), form).map(|(xml, _)| xml)
        };
        let marker = format!("hole{:016x}", RandomState::new().hash_one(0));
        let (xml, if_empty) = (around(Atom::String(marker.as_str().into()).into())?, around(Sequence::EMPTY)?);
        let at = memchr::memmem::find(&xml, marker.as_bytes()).expect("the hole is content of the element");
        let starts_with_space = element.find(&|part| part.is_variable(*hole)).is_some_and(|own| own.gives.is_atomic());
        let (before, after) = (xml[..at].to_vec(), xml[at + marker.len()..].to_vec());
        let envelope = Some(Envelope { before, after, if_empty, is_open: false, starts_with_space });
        Ok(Outlet { session, sink, form: Form::Content, envelope })
    }

    pub(super) fn write(&mut self, forest: &Forest, output: Output) -> Result<()> {
        let items = match output {
            Output::Xml(xml, count) => return self.write_xml(&xml, count),
            Output::Items(items) => items,
        };
        let (evaluator, plan) = (Evaluator::new(self.session.environment, Some(forest)), self.session.plan());
        plan.counters.add_rows(plan.physical.root, items.len());
        items.iter().try_for_each(|item| {
            self.session.check()?;
            self.sink.item(Item(&ResultItem { item: &item, evaluator: &evaluator })).map_err(Error::output)
        })
    }

    pub(super) fn write_xml(&mut self, mut xml: &[u8], count: usize) -> Result<()> {
        let plan = self.session.plan();
        plan.counters.add_rows(plan.physical.root, count);
        self.session.check()?;
        if let Some(envelope) = self.envelope.as_mut().filter(|_| !xml.is_empty()) {
            xml = &xml[usize::from(std::mem::take(&mut envelope.starts_with_space))..];
            if !xml.is_empty() && !std::mem::replace(&mut envelope.is_open, true) {
                put(self.sink, &envelope.before)?;
            }
        }
        put(self.sink, xml)
    }

    pub(super) fn finish(self) -> Result<()> {
        self.envelope.map_or(Ok(()), |own| put(self.sink, if own.is_open { &own.after } else { &own.if_empty }))
    }
}

fn put(sink: &mut dyn Sink, xml: &[u8]) -> Result<()> {
    let gone = || std::io::Error::other("the sink took XML at first, and now takes none");
    sink.xml_output().ok_or_else(gone).and_then(|(out, _)| out.write_all(xml)).map_err(Error::output)
}

pub(super) const GO_ON: Result<ControlFlow<()>> = Ok(ControlFlow::Continue(()));
