//! Checks references, and charges what entities expand to against the limit.

use crate::dtd::model::{Dtd, Entity, Form, Meaning};
use crate::error::{ErrorKind, Fault, Problem, brief};
use crate::limit::Limit;
use crate::limits::Limits;
use crate::mode::Mode;
use crate::repair::{Repair, Tally};
use crate::syntax::{self, Reference};

/// Bytes of expansion that any document may have, however small it is.
pub(crate) const FREE_EXPANSION: i64 = 8 << 20;

/// At offset `at` of a block, `spent` may be at most `allowance + ratio * at`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Budget {
    allowance: i64,
    pub spent: i64,
    /// The least allowance that would have done.
    pub needed: i64,
}

impl Budget {
    pub fn new(allowance: i64) -> Self {
        Self { allowance, spent: 0, needed: i64::MIN }
    }

    pub fn is_exceeded(&self) -> bool {
        self.needed > self.allowance
    }

    /// The allowance that `bytes` of input earn.
    pub fn earned(limits: &Limits, bytes: u64) -> i64 {
        limits.get(Limit::EntityRatio).saturating_mul(bytes).min(1 << 62) as i64
    }
}

/// Follows references on behalf of the tokenizer or the DTD parser.
pub(crate) struct Expander<'a> {
    dtd: &'a Dtd,
    mode: Mode,
    limits: &'a Limits,
    pub budget: Budget,
    pub tally: Tally,
    /// The entities being expanded, outermost first.
    active: Vec<&'a Entity>,
    /// Where the reference to the outermost one stands.
    origin: usize,
}

impl<'a> Expander<'a> {
    pub fn new(dtd: &'a Dtd, mode: Mode, limits: &'a Limits, budget: Budget) -> Self {
        Self { dtd, mode, limits, budget, tally: Tally::default(), active: Vec::new(), origin: 0 }
    }

    /// The place in the document of an offset in the text being read, which may be an entity's.
    fn in_document(&self, at: usize) -> usize {
        if self.active.is_empty() { at } else { self.origin }
    }

    /// Counts a repair if the mode allows repairs, and otherwise fails with the problem.
    pub fn repair(&mut self, repair: Repair, at: usize, problem: impl FnOnce() -> Problem) -> Result<(), Box<Fault>> {
        if self.mode != Mode::Lenient {
            return Err(problem().at(at));
        }
        self.tally.add(repair, self.in_document(at));
        Ok(())
    }

    pub fn charge(&mut self, bytes: usize, at: usize) -> Result<(), Box<Fault>> {
        self.budget.spent += bytes as i64;
        let earned = Budget::earned(self.limits, self.in_document(at) as u64);
        self.budget.needed = self.budget.needed.max(self.budget.spent - earned);
        if self.budget.is_exceeded() { Err(self.limits.exceeded(Limit::EntityRatio).at(at)) } else { Ok(()) }
    }

    /// Checks the reference at `at`. Gives its end, and the entity if the caller must look inside it.
    pub fn check(&mut self, text: &str, at: usize) -> Result<(usize, Option<&'a Entity>), Box<Fault>> {
        let (reference, end) = syntax::reference(text, at);
        match reference {
            Reference::Char(_) => {}
            Reference::Bare => self.repair(Repair::BareAmpersand, at, || {
                Problem::malformed("a bare `&` starts no reference", "write `&amp;`, or let --lenient keep it as text")
            })?,
            Reference::Control(_) if self.dtd.is_xml11 => {}
            Reference::Pair(c) => self.repair(Repair::SurrogatePair, at, || {
                let message = format!(
                    "`{}` refers to the two halves of a character, which XML does not allow",
                    brief(&text[at..end])
                );
                Problem::malformed(message, format!("write `&#x{:X};`, or let --lenient join them", u32::from(c)))
            })?,
            Reference::Illegal | Reference::Control(_) => self.repair(Repair::IllegalReference, at, || {
                let message = format!("`{}` refers to a character that XML does not allow", brief(&text[at..end]));
                Problem::malformed(message, "--lenient drops it")
            })?,
            Reference::Named(name) => match self.dtd.meaning(name) {
                Meaning::Declared(entity) => return Ok((end, self.declared(entity, name, at)?)),
                Meaning::Html(_) => self.tally.add(Repair::HtmlEntity, self.in_document(at)),
                Meaning::Kept => self.tally.add(Repair::KeptEntity, self.in_document(at)),
                Meaning::Skipped => self.tally.add(Repair::SkippedEntity, self.in_document(at)),
                Meaning::Undeclared => return Err(self.dtd.undeclared(name).at(at)),
            },
        }
        Ok((end, None))
    }

    fn declared(&mut self, entity: &'a Entity, name: &str, at: usize) -> Result<Option<&'a Entity>, Box<Fault>> {
        match &entity.form {
            Form::Refused(problem) => return Err(Problem::clone(problem).at(at)),
            Form::Short => {}
            Form::Plain => self.charge(entity.weight, at)?,
            Form::Rich | Form::External => {
                if self.active.iter().any(|&active| std::ptr::eq(active, entity)) {
                    let message = format!("the entity `&{};` refers to itself", brief(name));
                    return Err(Problem::malformed(message, "break the cycle in the DTD").at(at));
                }
                if self.active.len() as u64 >= self.limits.get(Limit::EntityDepth) {
                    return Err(self.limits.exceeded(Limit::EntityDepth).at(at));
                }
                self.charge(entity.weight, at)?;
                return Ok(Some(entity));
            }
        }
        Ok(None)
    }

    pub fn enter(&mut self, entity: &'a Entity, at: usize) {
        self.origin = self.in_document(at);
        self.active.push(entity);
    }

    /// Leaves the entity that `reference`, at `at`, named. A fault inside it moves to the reference.
    pub fn leave(&mut self, reference: &str, at: usize, outcome: Result<(), Box<Fault>>) -> Result<(), Box<Fault>> {
        self.active.pop();
        outcome.map_err(|mut fault| {
            if self.active.is_empty() {
                fault.problem.message += &format!(" (inside `{}`)", brief(reference));
            }
            fault.at = at;
            fault
        })
    }

    /// Checks `text[from..]` as an attribute value.
    pub fn check_value(&mut self, text: &str, mut from: usize) -> Result<(), Box<Fault>> {
        while let Some(len) = memchr::memchr2(b'&', b'<', &text.as_bytes()[from..]) {
            let at = from + len;
            if text.as_bytes()[at] == b'<' {
                let remedy = "write `&lt;`, or supply the closing quote if it is missing";
                return Err(Problem::malformed("`<` stands in an attribute value", remedy).at(at));
            }
            let (end, entity) = self.check(text, at)?;
            if let Some(entity) = entity {
                if matches!(entity.form, Form::External) {
                    let problem = Problem::new(ErrorKind::Entity, "an attribute value refers to an external entity");
                    return Err(problem.remedy("write the value out").at(at));
                }
                self.enter(entity, at);
                let outcome = self.check_value(&self.dtd.text[entity.text.clone()], 0);
                self.leave(&text[at..end], at, outcome)?;
            }
            from = end;
        }
        Ok(())
    }
}
