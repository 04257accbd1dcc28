//! A query that can be split, and the steps that run it.

use std::io;

use twigdex_base::{Error, ErrorKind, Names, Naming, Record, Result, Schema, Sink};
use twigdex_planner::logical::LogicalPlan;
use twigdex_planner::strategy::Strategy;
use twigdex_scan::Inputs;
use twigdex_syntax::{Body, Cut, Level};

use super::message::{Kind, Seal};
use super::{File, refusal, remarks};
use crate::group::Grouping;
use crate::{Query, Report};

/// A query that can be answered split by split. Each machine makes its own, of the same text and options.
#[derive(Clone, Debug)]
pub struct Job {
    pub(super) query: Query,
    pub(super) logical: LogicalPlan,
    seal: Seal,
}

impl Job {
    /// Fails with the reason if the query cannot be split. Strategies that it forces or disables are not heeded.
    pub fn new(query: &Query) -> Result<Job> {
        let (module, mut options) = (&*query.module, query.options.clone());
        options.preferences = Default::default();
        // Each split is planned on its own data, but all must fill the same tables. Two choices shape those.
        if let Body::Group(group) = &module.body {
            let keys = refusal::levels(&group.level).into_iter().flat_map(|level| &level.keys);
            let overlaps = keys.flat_map(|key| &key.window).any(|own| own.cumulative || own.width != own.step);
            let fill = if overlaps { Strategy::WindowRoll } else { Strategy::WindowRepeat };
            options.preferences.forced = vec![Strategy::Summary, fill];
        }
        let wrapped = query.wrapper.as_ref().map(|_| "it reads through a wrapper");
        let query = Query::new(&module.text, &options)?;
        let logical = query.logical_plan(true, false);
        match wrapped.or_else(|| options.settings.own_limits.with_stack(|| refusal::reason(module, &logical))) {
            Some(reason) => Err(Error::new(ErrorKind::Query, format!("this query cannot be split: {reason}"))),
            None => Ok(Job { query, logical, seal: Seal::new().and(module.text.as_bytes()) }),
        }
    }

    /// The shape of the records, if it is a `group` query. Otherwise it is `rows`.
    pub fn group_schema(&self) -> Option<Schema> {
        self.level().ok().map(Schema::of_level)
    }

    /// How many of the records of [`finish`](Self::finish) are the answer, if not all.
    pub fn limit(&self) -> Option<u64> {
        self.level().ok()?.cut.map(|(Cut::Limit(most) | Cut::Rank(most))| most)
    }

    /// Whether records past the [`limit`](Self::limit) stay too, if they have the same order as the last within it.
    pub fn keeps_ties(&self) -> bool {
        self.level().is_ok_and(|level| matches!(level.cut, Some(Cut::Rank(_))))
    }

    /// Hands the records of a `rows` query on some splits to `sink`. It does not warn of names that they lack.
    pub fn rows(&self, splits: &[(File, Vec<u8>)], sink: &mut dyn Sink) -> Result<Report> {
        if self.level().is_ok() {
            return Err(Error::new(ErrorKind::Query, "this step is for `rows`, and the query is `group`"));
        }
        let inputs = self.inputs(splits)?;
        self.query.in_session(&self.logical, |session| {
            session.run_split(inputs, &mut Naming::new(sink)).map(|()| Report { warnings: session.notes.take() })
        })
    }

    /// Groups the members of some splits, and hands `take` the partial state as blocks, each with the number of its
    /// bucket, which is below `buckets`. Gives remarks for [`warnings`](Self::warnings).
    ///
    /// The calls of a job must have the same `buckets`, and `number`s that rise in the order of the input. A group's
    /// bucket follows from its outermost keys, windows aside, so without such keys there is only one.
    pub fn partial(
        &self,
        number: u32,
        splits: &[(File, Vec<u8>)],
        buckets: u32,
        mut take: impl FnMut(u32, Vec<u8>) -> io::Result<()>,
    ) -> Result<Vec<u8>> {
        let (level, inputs) = (self.level()?, self.inputs(splits)?);
        self.query.in_session(&self.logical, |session| {
            let grouping = session.group_split(inputs, level, number)?;
            let seal = self.seal_of_blocks(&grouping);
            let mut take = |bucket, block| take(bucket, seal.close(Kind::Block, block)).map_err(Error::output);
            grouping.export(buckets.max(1), &mut take)?;
            Ok(self.seal.close(Kind::Remarks, remarks::of(session, true)))
        })
    }

    /// Merges all the blocks of any buckets, in any order, within the memory budget. Gives remarks for
    /// [`warnings`](Self::warnings).
    ///
    /// `take` gets each record after its order and its key. The answer is the records of all buckets, sorted by these
    /// two as strings of bytes, and cut at the [`limit`](Self::limit).
    pub fn finish(
        &self,
        blocks: impl IntoIterator<Item = io::Result<Vec<u8>>>,
        mut take: impl FnMut(&[u8], &[u8], Record) -> io::Result<()>,
    ) -> Result<Vec<u8>> {
        let level = self.level()?;
        self.query.in_session(&self.logical, |session| {
            let grouping = session.group_nothing(level)?;
            let (seal, mut has_blocks) = (self.seal_of_blocks(&grouping), false);
            for block in blocks {
                let block =
                    block.map_err(|error| Error::new(ErrorKind::Run, format!("cannot read a block: {error}")))?;
                grouping.import(seal.open(Kind::Block, &block)?.to_vec())?;
                has_blocks = true;
            }
            // The one group of a level without keys belongs to its bucket, which always has a block.
            if has_blocks {
                let names = Names::of(&Schema::of_level(level));
                grouping.finish_share(&mut |order, key, record| {
                    take(order, key, record.named(&names)).map_err(Error::output)
                })?;
            }
            Ok(self.seal.close(Kind::Remarks, remarks::of(session, false)))
        })
    }

    /// What the remarks of all steps come to: see [`Report::warnings`].
    pub fn warnings(&self, remarks: &[Vec<u8>]) -> Result<Vec<String>> {
        remarks.iter().map(|own| self.seal.open(Kind::Remarks, own)).collect::<Result<_>>().map(remarks::warnings)
    }

    fn level(&self) -> Result<&Level> {
        match &self.logical.module.body {
            Body::Group(group) => Ok(&group.level),
            _ => Err(Error::new(ErrorKind::Query, "this step is for `group`, and the query is `rows`")),
        }
    }

    /// As a scan's, even if they are parts of an index: no plan may count on having seen all.
    fn inputs(&self, splits: &[(File, Vec<u8>)]) -> Result<Inputs> {
        Ok(Inputs::Raw(splits.iter().map(|(file, split)| self.open(file, split)).collect::<Result<_>>()?, None))
    }

    pub(super) fn seal_of(&self, file: &File) -> Seal {
        self.seal.and(&file.size.to_le_bytes())
    }

    fn seal_of_blocks(&self, grouping: &Grouping<'_>) -> Seal {
        self.seal.and(grouping.tables().as_bytes())
    }
}
