//! Puts a wrapper between a query and its inputs: each page gives way to a document of its records.

use std::io;
use std::io::{BufWriter, Read, Seek, Write};
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Instant;

use parking_lot::Mutex;
use tempfile::SpooledTempFile;
use twigdex_base::{Error, ErrorKind, Result, Value};
use twigdex_reader::{Source, Sources};
use twigdex_scan::{Input, Inputs, Opened};

use super::Wrapper;
use super::markup::{element_names, escaped};
use super::pages::Pages;
use crate::{Actual, Explanation, Operator, Options};

/// What a wrapper did for a query, if it has one.
#[derive(Default)]
pub(crate) struct Extraction {
    warnings: Vec<String>,
    operator: Option<Operator>,
}

/// All documents lie in one spool, and are read from it in the order in which they were written.
struct Shared(Arc<Mutex<SpooledTempFile>>);

impl Read for Shared {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.lock().read(buffer)
    }
}

impl Extraction {
    /// Gives the documents of records. `to_plan` stops at the first page that has any.
    pub(crate) fn run(
        wrapper: &Wrapper,
        inputs: impl IntoIterator<Item = Input>,
        options: &Options,
        to_plan: bool,
    ) -> Result<(Inputs, Extraction)> {
        let failed =
            |error| Error::new(ErrorKind::Run, format!("cannot keep the records in a temporary file: {error}"));
        let (start, names) = (Instant::now(), element_names(&wrapper.pattern));
        let mut spool = BufWriter::new(SpooledTempFile::new(options.settings.memory_budget() / 8));
        let (mut documents, mut rows) = (Vec::new(), 0);
        let warnings = Pages::new(options).records(wrapper, inputs, |source, records| {
            let mut length = 0;
            let elements = records.map(|values| element(&names, &values)).inspect(|_| rows += 1);
            for xml in ["<records>".to_owned()].into_iter().chain(elements).chain(["</records>".to_owned()]) {
                options.settings.progress.check()?;
                spool.write_all(xml.as_bytes()).map_err(failed)?;
                length += xml.len() as u64;
            }
            documents.push((source.to_owned(), length));
            Ok(if to_plan && rows > 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        })?;
        let mut spool = spool.into_inner().map_err(|error| failed(error.into_error()))?;
        spool.rewind().map_err(failed)?;
        let (spool, bytes) = (Arc::new(Mutex::new(spool)), documents.iter().map(|(_, length)| length).sum());
        let operator = Operator {
            operator: "wrapper",
            detail: format!("takes {} from each page", names.join(", ")),
            strategy: None,
            cost: None,
            estimated_rows: None,
            alternatives: Vec::new(),
            actual: (!to_plan).then(|| Actual { rows, work: documents.len() as u64, time: start.elapsed() }),
            inputs: Vec::new(),
        };
        let source = |(name, length)| Source::from_reader(name, Box::new(Shared(spool.clone()).take(length)));
        let sources = Sources::generated(documents.into_iter().map(source));
        Ok((
            Inputs::Raw(vec![Opened::Sources(Box::new(sources))], Some(bytes)),
            Extraction { warnings, operator: Some(operator) },
        ))
    }

    /// Its warnings, and then those of the query.
    pub(crate) fn before(&self, later: Vec<String>) -> Vec<String> {
        [&self.warnings[..], &later].concat()
    }

    /// Shows the wrapper under each scan of a plan.
    pub(crate) fn shown(&self, mut explanation: Explanation) -> Explanation {
        self.show_in(&mut explanation.plan);
        Explanation { warnings: self.before(explanation.warnings), ..explanation }
    }

    fn show_in(&self, plan: &mut Operator) {
        plan.inputs.iter_mut().for_each(|input| self.show_in(input));
        if plan.operator == "scan" {
            plan.inputs.extend(self.operator.clone());
        }
    }
}

fn element(names: &[String], values: &[Value]) -> String {
    let field = |(name, value): (&String, &Value)| match value {
        Value::Text(text) => format!("<{name}>{}</{name}>", escaped(text)),
        _ => String::new(),
    };
    format!("<record>{}</record>", names.iter().zip(values).map(field).collect::<String>())
}
