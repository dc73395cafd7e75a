//! The blocks of EXPRESS, and which keywords may stand directly in each.

use expressc_source::TextRange;
use expressc_syntax::Token;

macro_rules! blocks {
    ($($opener:ident .. $closer:ident,)*) => {
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub enum BlockKind { $($opener,)* }

        impl BlockKind {
            pub fn opened_by(token: Token) -> Option<Self> {
                match token { $(Token::$opener => Some(Self::$opener),)* _ => None }
            }

            pub fn closed_by(token: Token) -> Option<Self> {
                match token { $(Token::$closer => Some(Self::$opener),)* _ => None }
            }

            pub fn opener(self) -> Token {
                match self { $(Self::$opener => Token::$opener,)* }
            }

            pub fn closer(self) -> Token {
                match self { $(Self::$opener => Token::$closer,)* }
            }
        }
    };
}

blocks! {
    Schema..EndSchema,
    Constant..EndConstant,
    Type..EndType,
    Entity..EndEntity,
    SubtypeConstraint..EndSubtypeConstraint,
    Function..EndFunction,
    Procedure..EndProcedure,
    Rule..EndRule,
    Local..EndLocal,
    Begin..End,
    If..EndIf,
    Case..EndCase,
    Repeat..EndRepeat,
    Alias..EndAlias,
}

impl BlockKind {
    pub fn is_algorithm(self) -> bool {
        matches!(self, Self::Function | Self::Procedure | Self::Rule)
    }

    pub fn is_statement(self) -> bool {
        matches!(self, Self::Begin | Self::If | Self::Case | Self::Repeat | Self::Alias)
    }

    pub fn is_declaration(self) -> bool {
        !self.is_statement() && self != Self::Local
    }

    /// What other languages call this block, and close with `END_` and the same word.
    pub fn foreign_words(self) -> &'static [&'static str] {
        match self {
            Self::Repeat => &["FOR", "FOREACH", "WHILE", "UNTIL", "LOOP", "DO"],
            Self::Case => &["SWITCH", "SELECT", "MATCH"],
            Self::Alias => &["WITH"],
            Self::Local => &["VAR", "VARIABLE", "VARIABLES", "LOCALS", "DECLARE"],
            Self::Constant => &["CONST", "CONSTANTS"],
            _ => &[],
        }
    }

    pub fn has_head(self) -> bool {
        !matches!(self, Self::Constant | Self::Local | Self::Begin)
    }
}

/// What a keyword does to the structure of blocks and phrases.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Open(BlockKind),
    Close(BlockKind),
    /// Starts a new part of a block, as ELSE and WHERE do.
    Divide,
    /// Leads a phrase, as RETURN and USE do.
    Lead,
}

impl Role {
    pub fn of(token: Token) -> Option<Self> {
        use Token::*;
        match token {
            Derive | Inverse | Unique | Where | Else => Some(Self::Divide),
            Return | Escape | Skip | Otherwise | Use | Reference => Some(Self::Lead),
            _ => BlockKind::opened_by(token)
                .map(Self::Open)
                .or(BlockKind::closed_by(token).map(Self::Close)),
        }
    }
}

pub fn starts_statement(token: Token) -> bool {
    matches!(token, Token::Return | Token::Escape | Token::Skip)
        || BlockKind::opened_by(token).is_some_and(BlockKind::is_statement)
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    Head,
    /// After the head. In an algorithm, declarations may still follow.
    Front,
    /// After the first LOCAL or statement of an algorithm.
    Body,
    /// After ELSE, or after WHERE.
    Tail,
}

/// The parts of an entity's body, in their order (9.2).
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Section {
    Explicit,
    Derive,
    Inverse,
    Unique,
    Where,
}

impl Section {
    const KEYWORDS: [(Self, Token); 4] = [
        (Self::Derive, Token::Derive),
        (Self::Inverse, Token::Inverse),
        (Self::Unique, Token::Unique),
        (Self::Where, Token::Where),
    ];

    pub fn started_by(token: Token) -> Option<Self> {
        Self::KEYWORDS.iter().find(|it| it.1 == token).map(|it| it.0)
    }

    /// `None` for the explicit attributes, which no keyword starts.
    pub fn keyword(self) -> Option<Token> {
        Self::KEYWORDS.iter().find(|it| it.0 == self).map(|it| it.1)
    }
}

/// How a block came to be open.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Origin {
    /// Its keyword is in the text.
    #[default]
    Written,
    /// Its keyword was guessed, with an error. A wrong or missing closer is no second error.
    Guessed,
    /// Like [`Self::Guessed`], but it needs no closer: it ends at the first phrase that does not
    /// fit.
    GuessedUnclosed,
}

#[derive(Clone, Copy)]
pub struct OpenBlock {
    pub kind: BlockKind,
    pub stage: Stage,
    /// The section that has been reached, if the block is an entity.
    pub section: Section,
    pub origin: Origin,
    /// `None` for the imaginary block around standalone statements or declarations.
    pub keyword: Option<TextRange>,
    /// The opener of an inner block whose closer is indented like this block. If this block is
    /// never closed, that one is probably the one that lacks a closer.
    pub suspect: Option<TextRange>,
}

impl OpenBlock {
    pub fn new(kind: BlockKind, stage: Stage, keyword: Option<TextRange>, origin: Origin) -> Self {
        Self { kind, stage, section: Section::Explicit, origin, keyword, suspect: None }
    }

    /// Whether the keyword `token` may stand directly in this block.
    pub fn admits(&self, token: Token) -> bool {
        use Token::*;
        let (kind, before_tail) = (self.kind, self.stage < Stage::Tail);
        let is_open_algorithm = kind.is_algorithm() && before_tail && self.keyword.is_some();
        match token {
            Use | Reference | Rule => kind == BlockKind::Schema,
            Constant | Type | Entity | SubtypeConstraint | Function | Procedure => {
                kind == BlockKind::Schema || is_open_algorithm
            }
            Local => is_open_algorithm,
            Derive | Inverse | Unique => kind == BlockKind::Entity,
            Where => {
                kind == BlockKind::Entity
                    || matches!(kind, BlockKind::Type | BlockKind::Rule) && before_tail
            }
            Else => kind == BlockKind::If && before_tail,
            Otherwise => kind == BlockKind::Case,
            _ if starts_statement(token) => is_open_algorithm || kind.is_statement(),
            _ => token == kind.closer() && self.keyword.is_some(),
        }
    }
}
