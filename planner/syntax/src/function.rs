//! The signatures of the built-in functions. All that the planner knows of a function, it knows from this table.

use self::Returns::{Atoms, Number, Rearranged, Subset, Total};
use crate::Occurrence::{self, Any, AtLeastOne, One, Optional};
use crate::kinds::*;

/// What an expression needs of an operand, and so of the nodes in it. A scan keeps no more than this.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Use {
    /// How many items it has.
    Count,
    /// Its effective boolean value.
    Truth,
    /// Its atomized items, for which a node is the same as its untyped text.
    Value,
    /// The identity, kind and name of its nodes.
    Node,
    /// All that is below its nodes.
    Content,
    /// Anything in the documents of its nodes, which it may also give.
    Document,
    /// Nothing but to pass some of its items on as the result.
    Result,
    /// Its items are bound to a variable or to the focus, whose uses say what is needed.
    Bound,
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

/// How the type of a function's result follows from its arguments.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Returns {
    Fixed(Kinds, Occurrence),
    /// A number of the first argument's type.
    Number,
    /// A sum, a mean or an extreme of the first argument.
    Total,
    /// Atomized items of the first argument.
    Atoms,
    /// Some items of the first argument, in their order.
    Subset(Occurrence),
    /// Items of the arguments that it passes on, in another order.
    Rearranged,
}

const fn one(kinds: Kinds) -> Returns {
    Returns::Fixed(kinds, One)
}

const fn optional(kinds: Kinds) -> Returns {
    Returns::Fixed(kinds, Optional)
}

const fn many(kinds: Kinds) -> Returns {
    Returns::Fixed(kinds, Any)
}

const MANY: usize = usize::MAX;

macro_rules! functions {
    ($($variant:ident $name:literal $least:literal $most:tt [$($uses:ident)*] $focus:ident => $returns:expr,)*) => {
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

            /// What it takes from the focus.
            pub fn focus_use(self) -> FocusUse {
                match self { $(Function::$variant => FocusUse::$focus,)* }
            }

            /// The last entry holds for all further arguments.
            fn uses(self) -> &'static [Use] {
                match self { $(Function::$variant => &[$(Use::$uses),*],)* }
            }

            pub(crate) fn returns(self) -> Returns {
                match self { $(Function::$variant => $returns,)* }
            }
        }
    };
}

impl Function {
    /// Whether a call with this many arguments stands for one with `.` added.
    pub fn takes_context_item(self, arguments: usize) -> bool {
        self.focus_use() == FocusUse::LastArgument && arguments < *self.arity().end()
    }

    /// What it needs of the argument at this place.
    pub fn use_of(self, argument: usize) -> Use {
        self.uses().get(argument).or(self.uses().last()).copied().unwrap_or(Use::Value)
    }
}

functions! {
    Abs "abs" 1 1 [Value] None => Number,
    Ceiling "ceiling" 1 1 [Value] None => Number,
    Floor "floor" 1 1 [Value] None => Number,
    Round "round" 1 2 [Value] None => Number,
    RoundHalfToEven "round-half-to-even" 1 2 [Value] None => Number,
    Number "number" 0 1 [Value] LastArgument => one(DOUBLE),
    Count "count" 1 1 [Count] None => one(INTEGER),
    Sum "sum" 1 2 [Value] None => Total,
    Avg "avg" 1 1 [Value] None => Total,
    Min "min" 1 2 [Value] None => Total,
    Max "max" 1 2 [Value] None => Total,
    String "string" 0 1 [Value] LastArgument => one(STRING),
    Data "data" 0 1 [Value] LastArgument => Atoms,
    Concat "concat" 2 MANY [Value] None => one(STRING),
    StringJoin "string-join" 1 2 [Value] None => one(STRING),
    Substring "substring" 2 3 [Value] None => one(STRING),
    StringLength "string-length" 0 1 [Value] LastArgument => one(INTEGER),
    NormalizeSpace "normalize-space" 0 1 [Value] LastArgument => one(STRING),
    NormalizeUnicode "normalize-unicode" 1 2 [Value] None => one(STRING),
    UpperCase "upper-case" 1 1 [Value] None => one(STRING),
    LowerCase "lower-case" 1 1 [Value] None => one(STRING),
    Translate "translate" 3 3 [Value] None => one(STRING),
    Contains "contains" 2 3 [Value] None => one(BOOLEAN),
    StartsWith "starts-with" 2 3 [Value] None => one(BOOLEAN),
    EndsWith "ends-with" 2 3 [Value] None => one(BOOLEAN),
    SubstringBefore "substring-before" 2 3 [Value] None => one(STRING),
    SubstringAfter "substring-after" 2 3 [Value] None => one(STRING),
    Compare "compare" 2 3 [Value] None => optional(INTEGER),
    CodepointEqual "codepoint-equal" 2 2 [Value] None => optional(BOOLEAN),
    CodepointsToString "codepoints-to-string" 1 1 [Value] None => one(STRING),
    StringToCodepoints "string-to-codepoints" 1 1 [Value] None => many(INTEGER),
    EncodeForUri "encode-for-uri" 1 1 [Value] None => one(STRING),
    Matches "matches" 2 3 [Value] None => one(BOOLEAN),
    Replace "replace" 3 4 [Value] None => one(STRING),
    Tokenize "tokenize" 1 3 [Value] None => many(STRING),
    True "true" 0 0 [] None => one(BOOLEAN),
    False "false" 0 0 [] None => one(BOOLEAN),
    Not "not" 1 1 [Truth] None => one(BOOLEAN),
    Boolean "boolean" 1 1 [Truth] None => one(BOOLEAN),
    Empty "empty" 1 1 [Count] None => one(BOOLEAN),
    Exists "exists" 1 1 [Count] None => one(BOOLEAN),
    Position "position" 0 0 [] Position => one(INTEGER),
    Last "last" 0 0 [] Position => one(INTEGER),
    Head "head" 1 1 [Result] None => Subset(Optional),
    Tail "tail" 1 1 [Result] None => Subset(Any),
    InsertBefore "insert-before" 3 3 [Result Value Result] None => Rearranged,
    Remove "remove" 2 2 [Result Value] None => Subset(Any),
    Reverse "reverse" 1 1 [Result] None => Rearranged,
    Subsequence "subsequence" 2 3 [Result Value] None => Subset(Any),
    Unordered "unordered" 1 1 [Result] None => Subset(Any),
    ZeroOrOne "zero-or-one" 1 1 [Result] None => Subset(Optional),
    OneOrMore "one-or-more" 1 1 [Result] None => Subset(AtLeastOne),
    ExactlyOne "exactly-one" 1 1 [Result] None => Subset(One),
    Trace "trace" 1 2 [Document Value] None => Subset(Any),
    DistinctValues "distinct-values" 1 2 [Value] None => Atoms,
    IndexOf "index-of" 2 3 [Value] None => many(INTEGER),
    DeepEqual "deep-equal" 2 3 [Content Content Value] None => one(BOOLEAN),
    Error "error" 0 3 [Value] None => optional(NONE),
    Name "name" 0 1 [Node] LastArgument => one(STRING),
    LocalName "local-name" 0 1 [Node] LastArgument => one(STRING),
    NamespaceUri "namespace-uri" 0 1 [Node] LastArgument => one(URI),
    NodeName "node-name" 0 1 [Node] LastArgument => optional(QNAME),
    DocumentUri "document-uri" 0 1 [Node] LastArgument => optional(URI),
    Root "root" 0 1 [Document] LastArgument => optional(NODE),
    Lang "lang" 1 2 [Value Document] LastArgument => one(BOOLEAN),
    Id "id" 1 2 [Value Document] LastArgument => many(ELEMENT),
    Path "path" 0 1 [Document] LastArgument => optional(STRING),
    HasChildren "has-children" 0 1 [Content] LastArgument => one(BOOLEAN),
    Innermost "innermost" 1 1 [Document] None => Subset(Any),
    Outermost "outermost" 1 1 [Document] None => Subset(Any),
    BaseUri "base-uri" 0 1 [Node] LastArgument => optional(URI),
    Doc "doc" 1 1 [Value] None => optional(DOCUMENT),
    DocAvailable "doc-available" 1 1 [Value] None => one(BOOLEAN),
    Collection "collection" 0 1 [Value] None => many(DOCUMENT),
    QName "QName" 2 2 [Value] None => one(QNAME),
    LocalNameFromQName "local-name-from-QName" 1 1 [Value] None => optional(STRING),
    PrefixFromQName "prefix-from-QName" 1 1 [Value] None => optional(STRING),
    NamespaceUriFromQName "namespace-uri-from-QName" 1 1 [Value] None => optional(URI),
    YearFromDate "year-from-date" 1 1 [Value] None => optional(INTEGER),
    MonthFromDate "month-from-date" 1 1 [Value] None => optional(INTEGER),
    DayFromDate "day-from-date" 1 1 [Value] None => optional(INTEGER),
    TimezoneFromDate "timezone-from-date" 1 1 [Value] None => optional(DURATION),
    YearFromDateTime "year-from-dateTime" 1 1 [Value] None => optional(INTEGER),
    MonthFromDateTime "month-from-dateTime" 1 1 [Value] None => optional(INTEGER),
    DayFromDateTime "day-from-dateTime" 1 1 [Value] None => optional(INTEGER),
    HoursFromDateTime "hours-from-dateTime" 1 1 [Value] None => optional(INTEGER),
    MinutesFromDateTime "minutes-from-dateTime" 1 1 [Value] None => optional(INTEGER),
    SecondsFromDateTime "seconds-from-dateTime" 1 1 [Value] None => optional(DECIMAL),
    TimezoneFromDateTime "timezone-from-dateTime" 1 1 [Value] None => optional(DURATION),
    DaysFromDuration "days-from-duration" 1 1 [Value] None => optional(INTEGER),
    HoursFromDuration "hours-from-duration" 1 1 [Value] None => optional(INTEGER),
    MinutesFromDuration "minutes-from-duration" 1 1 [Value] None => optional(INTEGER),
    SecondsFromDuration "seconds-from-duration" 1 1 [Value] None => optional(DECIMAL),
    CurrentDate "current-date" 0 0 [] None => one(DATE),
    CurrentDateTime "current-dateTime" 0 0 [] None => one(DATE_TIME),
    ImplicitTimezone "implicit-timezone" 0 0 [] None => one(DURATION),
}
