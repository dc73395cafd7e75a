//! The diagnostic codes. Their names are public and never change; `docs/diagnostics.md`
//! explains each.

use crate::Severity;

macro_rules! codes {
    ($($variant:ident = $name:literal, $severity:ident;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Code { $($variant,)* }

        impl Code {
            pub const ALL: &[Code] = &[$(Code::$variant,)*];

            pub fn name(self) -> &'static str {
                match self { $(Code::$variant => $name,)* }
            }

            /// The severity that the code usually has.
            pub fn severity(self) -> Severity {
                match self { $(Code::$variant => Severity::$severity,)* }
            }
        }
    };
}

codes! {
    // Any input.
    Syntax = "syntax", Error;
    Encoding = "encoding", Warning;
    Limit = "limit", Error;
    Unreadable = "unreadable", Error;
    UnknownSchema = "unknown-schema", Error;

    // Schemas.
    UnknownName = "unknown-name", Error;
    UnknownAttribute = "unknown-attribute", Error;
    DuplicateName = "duplicate-name", Error;
    AmbiguousName = "ambiguous-name", Error;
    WrongKind = "wrong-kind", Error;
    InvalidInterface = "invalid-interface", Error;
    Cycle = "cycle", Error;
    TypeMismatch = "type-mismatch", Error;
    ArgumentCount = "argument-count", Error;
    InvalidAssignment = "invalid-assignment", Error;
    Misplaced = "misplaced", Error;
    InvalidBounds = "invalid-bounds", Error;
    InvalidRedeclaration = "invalid-redeclaration", Error;
    InvalidInverse = "invalid-inverse", Error;
    InvalidExtension = "invalid-extension", Error;
    InvalidSubtypeConstraint = "invalid-subtype-constraint", Error;
    GenericLabel = "generic-label", Error;
    DoubtfulType = "doubtful-type", Warning;
    InvalidInstance = "invalid-instance", Warning;

    // Lints.
    UnknownNameInString = "unknown-name-in-string", Warning;
    ContradictoryRules = "contradictory-rules", Warning;
    UninstantiableEntity = "uninstantiable-entity", Warning;
    MissingReturn = "missing-return", Warning;
    UnreachableStatement = "unreachable-statement", Warning;
    UnusedLocal = "unused-local", Warning;
    UnusedImport = "unused-import", Warning;
    RepeatedCaseLabel = "repeated-case-label", Warning;
    RuleWithoutSelf = "rule-without-self", Warning;
    UninitializedLocal = "uninitialized-local", Warning;
    UnusedLoopVariable = "unused-loop-variable", Warning;
    UnusedQueryVariable = "unused-query-variable", Warning;

    // Errata.
    Erratum = "erratum", Note;
    InvalidErratum = "invalid-erratum", Error;
    UnusedErratum = "unused-erratum", Warning;

    // Data.
    Header = "header", Warning;
    Nonstandard = "nonstandard", Warning;
    ExternalReference = "external-reference", Warning;
    SchemaMismatch = "schema-mismatch", Warning;
    ShortNames = "short-names", Warning;
    FaultySchema = "faulty-schema", Warning;
    DuplicateId = "duplicate-id", Error;
    UnknownEntity = "unknown-entity", Error;
    DanglingReference = "dangling-reference", Error;
    AttributeCount = "attribute-count", Error;
    AttributeType = "attribute-type", Error;
    MissingValue = "missing-value", Error;
    AggregateSize = "aggregate-size", Error;
    AggregateDuplicate = "aggregate-duplicate", Error;
    Width = "width", Error;
    Instantiation = "instantiation", Error;
    Where = "where", Error;
    Unique = "unique", Error;
    Inverse = "inverse", Error;
    GlobalRule = "global-rule", Error;
    Evaluation = "evaluation", Error;
    UnknownVerdict = "unknown-verdict", Note;
}

impl Code {
    pub fn from_name(name: &str) -> Option<Code> {
        Code::ALL.iter().copied().find(|code| code.name().eq_ignore_ascii_case(name))
    }
}
