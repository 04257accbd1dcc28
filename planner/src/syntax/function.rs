//! The table of built-in functions: names, arities, and what each needs of the input.

/// What a function reads of the nodes that it is given. A scan keeps no more than this.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reads {
    /// Only that they exist, their kinds and their names.
    Nodes,
    /// All that is below them. It returns none of them.
    Values,
    /// Like `Values` for atomic parameters, and it may return the nodes of its sequence parameters.
    Passes,
    /// Anything in their documents.
    Documents,
}

/// What a function takes from the focus.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FocusUse {
    /// Nothing.
    None,
    /// The context item, if its last argument is left out.
    LastArgument,
    /// The position or the size.
    Position,
}

const MANY: usize = usize::MAX;

macro_rules! functions {
    ($($variant:ident $name:literal $least:literal $most:tt $reads:ident $focus:ident,)*) => {
        /// A built-in function.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Function {
            $(#[doc = concat!("`fn:", $name, "`")] $variant,)*
        }

        impl Function {
            /// Every function.
            pub const ALL: &[Function] = &[$(Function::$variant,)*];

            /// Its local name.
            pub fn name(self) -> &'static str {
                match self { $(Function::$variant => $name,)* }
            }

            /// How many arguments it takes.
            pub fn arity(self) -> std::ops::RangeInclusive<usize> {
                match self { $(Function::$variant => $least..=$most,)* }
            }

            /// What it reads of its arguments.
            pub fn reads(self) -> Reads {
                match self { $(Function::$variant => Reads::$reads,)* }
            }

            /// What it takes from the focus.
            pub fn focus_use(self) -> FocusUse {
                match self { $(Function::$variant => FocusUse::$focus,)* }
            }
        }
    };
}

impl Function {
    /// Whether a call with this many arguments stands for one with `.` added.
    pub fn takes_context_item(self, arguments: usize) -> bool {
        self.focus_use() == FocusUse::LastArgument && arguments < *self.arity().end()
    }
}

functions! {
    Abs "abs" 1 1 Values None,
    Ceiling "ceiling" 1 1 Values None,
    Floor "floor" 1 1 Values None,
    Round "round" 1 2 Values None,
    RoundHalfToEven "round-half-to-even" 1 2 Values None,
    Number "number" 0 1 Values LastArgument,
    Count "count" 1 1 Nodes None,
    Sum "sum" 1 2 Values None,
    Avg "avg" 1 1 Values None,
    Min "min" 1 2 Values None,
    Max "max" 1 2 Values None,
    String "string" 0 1 Values LastArgument,
    Data "data" 0 1 Values LastArgument,
    Concat "concat" 2 MANY Values None,
    StringJoin "string-join" 1 2 Values None,
    Substring "substring" 2 3 Values None,
    StringLength "string-length" 0 1 Values LastArgument,
    NormalizeSpace "normalize-space" 0 1 Values LastArgument,
    NormalizeUnicode "normalize-unicode" 1 2 Values None,
    UpperCase "upper-case" 1 1 Values None,
    LowerCase "lower-case" 1 1 Values None,
    Translate "translate" 3 3 Values None,
    Contains "contains" 2 3 Values None,
    StartsWith "starts-with" 2 3 Values None,
    EndsWith "ends-with" 2 3 Values None,
    SubstringBefore "substring-before" 2 3 Values None,
    SubstringAfter "substring-after" 2 3 Values None,
    Compare "compare" 2 3 Values None,
    CodepointEqual "codepoint-equal" 2 2 Values None,
    CodepointsToString "codepoints-to-string" 1 1 Values None,
    StringToCodepoints "string-to-codepoints" 1 1 Values None,
    EncodeForUri "encode-for-uri" 1 1 Values None,
    Matches "matches" 2 3 Values None,
    Replace "replace" 3 4 Values None,
    Tokenize "tokenize" 1 3 Values None,
    True "true" 0 0 Nodes None,
    False "false" 0 0 Nodes None,
    Not "not" 1 1 Nodes None,
    Boolean "boolean" 1 1 Nodes None,
    Empty "empty" 1 1 Nodes None,
    Exists "exists" 1 1 Nodes None,
    Position "position" 0 0 Nodes Position,
    Last "last" 0 0 Nodes Position,
    Head "head" 1 1 Passes None,
    Tail "tail" 1 1 Passes None,
    InsertBefore "insert-before" 3 3 Passes None,
    Remove "remove" 2 2 Passes None,
    Reverse "reverse" 1 1 Passes None,
    Subsequence "subsequence" 2 3 Passes None,
    Unordered "unordered" 1 1 Passes None,
    ZeroOrOne "zero-or-one" 1 1 Passes None,
    OneOrMore "one-or-more" 1 1 Passes None,
    ExactlyOne "exactly-one" 1 1 Passes None,
    Trace "trace" 1 2 Documents None,
    DistinctValues "distinct-values" 1 2 Values None,
    IndexOf "index-of" 2 3 Values None,
    DeepEqual "deep-equal" 2 3 Documents None,
    Error "error" 0 3 Values None,
    Name "name" 0 1 Nodes LastArgument,
    LocalName "local-name" 0 1 Nodes LastArgument,
    NamespaceUri "namespace-uri" 0 1 Nodes LastArgument,
    NodeName "node-name" 0 1 Nodes LastArgument,
    DocumentUri "document-uri" 0 1 Nodes LastArgument,
    Root "root" 0 1 Documents LastArgument,
    Lang "lang" 1 2 Documents LastArgument,
    Id "id" 1 2 Documents LastArgument,
    Path "path" 0 1 Documents LastArgument,
    HasChildren "has-children" 0 1 Values LastArgument,
    Innermost "innermost" 1 1 Documents None,
    Outermost "outermost" 1 1 Documents None,
    BaseUri "base-uri" 0 1 Documents LastArgument,
    Doc "doc" 1 1 Values None,
    DocAvailable "doc-available" 1 1 Values None,
    Collection "collection" 0 1 Documents None,
    QName "QName" 2 2 Values None,
    LocalNameFromQName "local-name-from-QName" 1 1 Values None,
    PrefixFromQName "prefix-from-QName" 1 1 Values None,
    NamespaceUriFromQName "namespace-uri-from-QName" 1 1 Values None,
    YearFromDate "year-from-date" 1 1 Values None,
    MonthFromDate "month-from-date" 1 1 Values None,
    DayFromDate "day-from-date" 1 1 Values None,
    TimezoneFromDate "timezone-from-date" 1 1 Values None,
    YearFromDateTime "year-from-dateTime" 1 1 Values None,
    MonthFromDateTime "month-from-dateTime" 1 1 Values None,
    DayFromDateTime "day-from-dateTime" 1 1 Values None,
    HoursFromDateTime "hours-from-dateTime" 1 1 Values None,
    MinutesFromDateTime "minutes-from-dateTime" 1 1 Values None,
    SecondsFromDateTime "seconds-from-dateTime" 1 1 Values None,
    TimezoneFromDateTime "timezone-from-dateTime" 1 1 Values None,
    DaysFromDuration "days-from-duration" 1 1 Values None,
    HoursFromDuration "hours-from-duration" 1 1 Values None,
    MinutesFromDuration "minutes-from-duration" 1 1 Values None,
    SecondsFromDuration "seconds-from-duration" 1 1 Values None,
    CurrentDate "current-date" 0 0 Nodes None,
    CurrentDateTime "current-dateTime" 0 0 Nodes None,
    ImplicitTimezone "implicit-timezone" 0 0 Nodes None,
}
