//! The kinds of repair and assumption that are counted, and reported once for a document.

/// One kind of departure from the input as written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Repair {
    IllegalCharacter,
    BadBytes,
    BareAmpersand,
    IllegalReference,
    SurrogatePair,
    HtmlEntity,
    KeptEntity,
    SkippedEntity,
    CdataEnd,
    UnboundPrefix,
    OddName,
    Declaration,
    SeveralRoots,
    OuterText,
    CutOff,
}

impl Repair {
    const COUNT: usize = Self::CutOff as usize + 1;

    pub fn describe(self) -> &'static str {
        match self {
            Self::IllegalCharacter => "dropped an illegal character",
            Self::BadBytes => "replaced bytes that do not fit the encoding with U+FFFD",
            Self::BareAmpersand => "kept a bare `&` as text",
            Self::IllegalReference => "dropped a reference to an illegal character",
            Self::SurrogatePair => "joined two references to the halves of one character",
            Self::HtmlEntity => "read an undeclared entity by its HTML name",
            Self::KeptEntity => "kept a reference to an undeclared entity as text",
            Self::SkippedEntity => "left out a reference to an undeclared entity",
            Self::CdataEnd => "kept a stray `]]>` as text",
            Self::UnboundPrefix => "kept an unbound prefix as written",
            Self::OddName => "kept a name with a misplaced colon as written",
            Self::Declaration => "passed over a broken or misplaced declaration",
            Self::SeveralRoots => "read a further root element",
            Self::OuterText => "passed over text outside the root element",
            Self::CutOff => "closed what the cut-off end left open",
        }
    }
}

/// How often one repair was made in a block, and the offset of the first.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Count {
    pub repair: Repair,
    pub times: u32,
    pub first: u32,
}

/// The repairs of one block. It is `Copy`, so a tag that is read twice can take its repairs back.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally([Option<Count>; Repair::COUNT]);

impl Tally {
    pub fn add(&mut self, repair: Repair, at: usize) {
        let count = self.0[repair as usize].get_or_insert(Count { repair, times: 0, first: at as u32 });
        count.times = count.times.saturating_add(1);
        count.first = count.first.min(at as u32);
    }

    pub fn counts(&self) -> impl Iterator<Item = Count> {
        self.0.into_iter().flatten()
    }
}
