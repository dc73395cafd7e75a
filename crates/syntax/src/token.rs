//! The tokens of EXPRESS (clause 7).

use expressc_source::TextRange;
use logos::Logos;

use crate::ast::NameId;

/// A token and its location.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lexeme {
    pub token: Token,
    pub range: TextRange,
}

macro_rules! tokens {
    (symbols { $($symbol:ident = $text:literal,)* } keywords { $($keyword:ident = $word:literal,)* }) => {
        /// The value of a literal is read from its text when the tree is built.
        #[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
        #[logos(skip r"[\s\u{200B}-\u{200D}\u{2060}\u{FEFF}]+")]
        pub enum Token {
            $(#[token($text)] $symbol,)*
            $($keyword,)*

            /// A keyword or a name, before the [`Lexer`](crate::Lexer) has looked it up.
            #[regex("[A-Za-z][A-Za-z0-9_]*")]
            Word,
            Name(NameId),
            /// GENERIC_ENTITY, which is a keyword only where the parser expects a type.
            GenericEntityOrName(NameId),
            #[regex("[0-9]+")]
            IntegerLiteral,
            #[regex(r"[0-9]+\.[0-9]*([eE][+-]?[0-9]+)?")]
            RealLiteral,
            #[regex("%[01]+")]
            BinaryLiteral,
            #[regex(r#""[^"\r\n]*""#)]
            EncodedLiteral,
            #[regex("#[0-9]+")]
            InstanceName,

            // Only the opening of these is matched; the scanner finds the end.
            #[token("'")]
            StringLiteral,
            #[token("(*")]
            EmbeddedRemark,
            #[token("--")]
            TailRemark,

            UnclosedString,
            UnclosedRemark,
            /// A number with no digit before its point, or with an exponent and no point.
            #[regex(r"\.[0-9]+([eE][+-]?[0-9]+)?|[0-9]+[eE][+-]?[0-9]+")]
            MalformedReal,
            /// A stray character, or a symbol from another language.
            #[regex(r"==|!=|&&|//|/\*|\*\)")]
            Invalid,
            EndOfInput,

            // The parser puts these among the tokens of the text.
            StartFile,
            StartExpression,
            StartStatements,
            StartDeclarations,
            /// Stands for a missing `;`, THEN or OF: the next token cannot continue the phrase.
            Gap,
            /// The `;` between formal parameters, which ends no phrase.
            ParameterSeparator,
        }

        /// The reserved words (7.2) of edition 2, other than the built-in algorithms.
        pub const KEYWORDS: &[&str] = &[$($word,)*];

        impl Token {
            /// The keyword that `word` spells in any letter case.
            pub fn keyword(word: &str) -> Option<Token> {
                let mut buffer = [0; "END_SUBTYPE_CONSTRAINT".len()];
                let upper = buffer.get_mut(..word.len())?;
                upper.copy_from_slice(word.as_bytes());
                upper.make_ascii_uppercase();
                match str::from_utf8(upper).ok()? {
                    $($word => Some(Token::$keyword),)*
                    _ => None,
                }
            }

            #[inline]
            pub fn is_keyword(self) -> bool {
                matches!(self, $(Token::$keyword)|*)
            }

            /// How a keyword or symbol is written.
            pub fn spelling(self) -> Option<&'static str> {
                match self {
                    $(Token::$symbol => Some($text),)*
                    $(Token::$keyword => Some($word),)*
                    _ => None,
                }
            }
        }
    };
}

tokens! {
    symbols {
        Semicolon = ";",
        Colon = ":",
        Comma = ",",
        Dot = ".",
        Backslash = "\\",
        OpenParen = "(",
        CloseParen = ")",
        OpenBracket = "[",
        CloseBracket = "]",
        OpenBrace = "{",
        CloseBrace = "}",
        Question = "?",
        Bar = "|",
        Assign = ":=",
        Among = "<*",
        Plus = "+",
        Minus = "-",
        Star = "*",
        Slash = "/",
        Power = "**",
        Combine = "||",
        Equal = "=",
        NotEqual = "<>",
        Less = "<",
        LessEqual = "<=",
        Greater = ">",
        GreaterEqual = ">=",
        InstanceEqual = ":=:",
        InstanceNotEqual = ":<>:",
    }
    keywords {
        Abstract = "ABSTRACT",
        Aggregate = "AGGREGATE",
        Alias = "ALIAS",
        And = "AND",
        AndOr = "ANDOR",
        Array = "ARRAY",
        As = "AS",
        Bag = "BAG",
        BasedOn = "BASED_ON",
        Begin = "BEGIN",
        Binary = "BINARY",
        Boolean = "BOOLEAN",
        By = "BY",
        Case = "CASE",
        Constant = "CONSTANT",
        ConstE = "CONST_E",
        Derive = "DERIVE",
        Div = "DIV",
        Else = "ELSE",
        End = "END",
        EndAlias = "END_ALIAS",
        EndCase = "END_CASE",
        EndConstant = "END_CONSTANT",
        EndEntity = "END_ENTITY",
        EndFunction = "END_FUNCTION",
        EndIf = "END_IF",
        EndLocal = "END_LOCAL",
        EndProcedure = "END_PROCEDURE",
        EndRepeat = "END_REPEAT",
        EndRule = "END_RULE",
        EndSchema = "END_SCHEMA",
        EndSubtypeConstraint = "END_SUBTYPE_CONSTRAINT",
        EndType = "END_TYPE",
        Entity = "ENTITY",
        Enumeration = "ENUMERATION",
        Escape = "ESCAPE",
        Extensible = "EXTENSIBLE",
        False = "FALSE",
        Fixed = "FIXED",
        For = "FOR",
        From = "FROM",
        Function = "FUNCTION",
        Generic = "GENERIC",
        GenericEntity = "GENERIC_ENTITY",
        If = "IF",
        In = "IN",
        Integer = "INTEGER",
        Inverse = "INVERSE",
        Like = "LIKE",
        List = "LIST",
        Local = "LOCAL",
        Logical = "LOGICAL",
        Mod = "MOD",
        Not = "NOT",
        Number = "NUMBER",
        Of = "OF",
        OneOf = "ONEOF",
        Optional = "OPTIONAL",
        Or = "OR",
        Otherwise = "OTHERWISE",
        Pi = "PI",
        Procedure = "PROCEDURE",
        Query = "QUERY",
        Real = "REAL",
        Reference = "REFERENCE",
        Renamed = "RENAMED",
        Repeat = "REPEAT",
        Return = "RETURN",
        Rule = "RULE",
        Schema = "SCHEMA",
        Select = "SELECT",
        SelfValue = "SELF",
        Set = "SET",
        Skip = "SKIP",
        String = "STRING",
        Subtype = "SUBTYPE",
        SubtypeConstraint = "SUBTYPE_CONSTRAINT",
        Supertype = "SUPERTYPE",
        Then = "THEN",
        To = "TO",
        TotalOver = "TOTAL_OVER",
        True = "TRUE",
        Type = "TYPE",
        Unique = "UNIQUE",
        Unknown = "UNKNOWN",
        Until = "UNTIL",
        Use = "USE",
        Var = "VAR",
        Where = "WHERE",
        While = "WHILE",
        With = "WITH",
        Xor = "XOR",
    }
}

impl Token {
    #[inline]
    pub fn is_remark(self) -> bool {
        matches!(self, Token::EmbeddedRemark | Token::TailRemark)
    }

    /// Whether this is a keyword that edition 1 leaves free for use as a name.
    #[inline]
    pub fn is_new_in_edition_2(self) -> bool {
        use Token::*;
        matches!(
            self,
            BasedOn
                | EndSubtypeConstraint
                | Extensible
                | GenericEntity
                | Renamed
                | SubtypeConstraint
                | TotalOver
                | With
        )
    }

    pub fn is_comparison(self) -> bool {
        use Token::*;
        matches!(
            self,
            Equal
                | NotEqual
                | Less
                | LessEqual
                | Greater
                | GreaterEqual
                | InstanceEqual
                | InstanceNotEqual
                | In
                | Like
        )
    }

    pub fn is_binary_operator(self) -> bool {
        use Token::*;
        self.is_comparison()
            || matches!(
                self,
                Plus | Minus | Star | Slash | Power | Combine | Div | Mod | And | Or | Xor
            )
    }

    /// Whether this is a literal or a built-in constant.
    #[inline]
    pub fn is_value(self) -> bool {
        use Token::*;
        matches!(
            self,
            IntegerLiteral
                | RealLiteral
                | BinaryLiteral
                | StringLiteral
                | EncodedLiteral
                | InstanceName
                | True
                | False
                | Unknown
                | Pi
                | ConstE
                | SelfValue
                | Question
        )
    }

    /// Whether a type can end with this keyword.
    #[inline]
    pub fn ends_type(self) -> bool {
        use Token::*;
        matches!(
            self,
            Integer
                | Real
                | Number
                | Boolean
                | Logical
                | String
                | Binary
                | Fixed
                | Generic
                | GenericEntityOrName(_)
        )
    }
}
