//! The results that kernels have given, which later batches use again.

use hashbrown::HashMap;
use parking_lot::Mutex;
use twigdex_base::texts::Texts;
use twigdex_xquery::Sequence;

/// A kernel's results for the inputs that earlier batches had, since codes mean nothing beyond their segment.
#[derive(Default)]
pub(crate) struct Memo {
    pub(crate) inputs: Texts,
    pub(crate) results: Vec<Option<Sequence>>,
}

/// The memos that no thread is using, by operator.
#[derive(Default)]
pub(crate) struct Memos(pub(crate) Mutex<HashMap<usize, Vec<Memo>>>);
