//! Documents as an input and as files for `doc()` and `--doc`, both raw and indexed.

use std::fs;
use std::path::PathBuf;

use tempfile::TempDir;
use twigdex::Options;

use crate::harness::{Data, Dice};
use crate::questions::Question;
use crate::speller::{BOUND, FILE, Reach, Speller, Spelling};
use crate::subject::Subject;

pub struct Corpus {
    pub documents: Vec<String>,
    raw: Data,
    indexed: Data,
    /// The one document, or the folder of them all.
    files: PathBuf,
    _folder: TempDir,
}

impl Corpus {
    pub fn new(documents: Vec<String>, indexing: &Options) -> Corpus {
        let folder = TempDir::new().unwrap();
        for (number, xml) in documents.iter().enumerate() {
            fs::write(folder.path().join(format!("{number}.xml")), xml).unwrap();
        }
        let files = if documents.len() == 1 { folder.path().join("0.xml") } else { folder.path().to_owned() };
        let raw = Data::Raw(documents.clone());
        Corpus { documents, indexed: raw.indexed(indexing), raw, files, _folder: folder }
    }

    pub fn spell(&self, dice: &mut Dice, question: Question, subject: &Subject, reach: Reach) -> Spelling {
        let mut speller = Speller::new(dice, reach, self.documents.len() == 1);
        let body = question(&mut speller, subject);
        speller.finish(&body)
    }

    /// The input, the text and the options with which a spelling reads the raw documents, or their index.
    pub fn bind(&self, spelling: &Spelling, is_indexed: bool, mut options: Options) -> (&Data, String, Options) {
        let (data, file) = match &self.indexed {
            Data::Indexed(file, _) if is_indexed => (&self.indexed, file),
            _ => (&self.raw, &self.files),
        };
        for (name, text) in &spelling.variables {
            options = options.variable(name, text);
        }
        if spelling.text.contains(&format!("${BOUND}")) {
            options = options.document(BOUND, file);
        }
        (data, spelling.text.replace(FILE, &file.to_string_lossy()), options)
    }
}
