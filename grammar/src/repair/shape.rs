//! Looks ahead at one phrase, and tells from its tokens alone what kind of phrase it is.

use expressc_syntax::{Lexeme, Scanner, Token};

use crate::block::{Role, Section};

/// Only this many tokens of a phrase are looked at.
const MOST_TOKENS: usize = 1024;

/// The tokens of a phrase, without what stands in brackets: `f(a, b) > 0;` gives `f ( > 0`.
pub(super) struct Shape<'a> {
    /// Stands after `end`.
    scanner: Scanner<'a>,
    pub lexemes: Vec<Lexeme>,
    /// Those of `lexemes`. Every name is [`Token::Word`].
    pub tokens: Vec<Token>,
    /// The `;` that ends the phrase, the keyword that starts the next, or the end of the text.
    pub end: Lexeme,
}

impl<'a> Shape<'a> {
    /// Reads the phrase that `scanner` stands at.
    pub fn read(mut scanner: Scanner<'a>) -> Self {
        use Token::*;
        let (mut lexemes, mut tokens, mut depth) = (Vec::new(), Vec::new(), 0_usize);
        let mut count = 0;
        loop {
            count += 1;
            let lexeme = scanner.next_code();
            let token = if lexeme.token.is_new_in_edition_2() { Word } else { lexeme.token };
            let is_in_type = token == Unique && matches!(tokens.last(), Some(Of | Optional));
            let starts_next = Role::of(lexeme.token).is_some() && !is_in_type;
            if matches!(token, Semicolon | EndOfInput) || starts_next || count == MOST_TOKENS {
                return Self { scanner, lexemes, tokens, end: lexeme };
            }
            if depth == 0 {
                lexemes.push(lexeme);
                tokens.push(token);
            }
            match token {
                OpenParen | OpenBracket | OpenBrace => depth += 1,
                CloseParen | CloseBracket | CloseBrace => depth = depth.saturating_sub(1),
                _ => {}
            }
        }
    }

    /// The phrases after this one, up to the next keyword that opens, divides or closes a block.
    pub fn following(&self) -> impl Iterator<Item = Shape<'a>> + use<'a> {
        let next = |shape: &Shape<'a>| {
            (shape.end.token == Token::Semicolon).then(|| Self::read(shape.scanner.clone()))
        };
        std::iter::successors(next(self), next).filter(|shape| !shape.tokens.is_empty())
    }

    /// The text of the token at `index`; empty if there is none.
    pub fn text(&self, index: usize) -> &'a str {
        self.lexemes.get(index).map_or("", |lexeme| self.scanner.slice(lexeme.range))
    }

    /// The section of an entity in which a phrase of this form belongs. `a : b;` counts as an
    /// explicit attribute, although it may also be a rule.
    pub fn section(&self) -> Option<Section> {
        match self.after_declaration() {
            Some([]) => Some(Section::Explicit),
            Some([Token::Assign, ..]) => Some(Section::Derive),
            Some([Token::For, ..]) => Some(Section::Inverse),
            _ if self.is_labelled() && after_names(self.without_label()) == Some(&[]) => {
                Some(Section::Unique)
            }
            _ => self.is_condition().then_some(Section::Where),
        }
    }

    /// Whether it declares variables or constants: `a, b : type` or `a : type := value`.
    pub fn is_declaration(&self) -> bool {
        matches!(self.after_declaration(), Some([] | [Token::Assign, ..]))
    }

    /// Whether it is `a : b`, which may be an attribute, a variable, or a rule about `b`.
    pub fn is_two_names(&self) -> bool {
        self.tokens == [Token::Word, Token::Colon, Token::Word]
    }

    pub fn is_labelled(&self) -> bool {
        self.tokens.starts_with(&[Token::Word, Token::Colon])
    }

    /// The section that the label is usual in: `ur1` in UNIQUE, and `wr1` in WHERE.
    pub fn section_of_label(&self) -> Option<Section> {
        let (letters, digits) = self.text(0).split_at_checked(2).filter(|_| self.is_labelled())?;
        let sections = [("ur", Section::Unique), ("wr", Section::Where)];
        let (_, section) = sections.into_iter().find(|it| it.0.eq_ignore_ascii_case(letters))?;
        digits.parse::<u32>().is_ok().then_some(section)
    }

    /// Whether it starts with the labels of a case action, as in `1, 2 : x := 0`.
    pub fn has_case_label(&self) -> bool {
        self.position_in_head(Token::Colon).is_some()
    }

    /// Whether it is an assignment, or a call with arguments.
    pub fn is_plain_statement(&self) -> bool {
        use Token::*;
        let mut rest = match &self.tokens[..] {
            [Word, OpenParen] => return self.end.token == Semicolon,
            [Word, rest @ ..] => rest,
            _ => return false,
        };
        while let [Dot | Backslash, Word, after @ ..] | [OpenBracket, after @ ..] = rest {
            rest = after;
        }
        rest.first() == Some(&Assign)
    }

    /// Where `wanted` stands, if something comes before it and that is no `:` or `:=`.
    pub fn position_in_head(&self, wanted: Token) -> Option<usize> {
        let stops =
            |&token: &Token| token == wanted || matches!(token, Token::Colon | Token::Assign);
        self.tokens.iter().position(stops).filter(|&at| at > 0 && self.tokens[at] == wanted)
    }

    fn without_label(&self) -> &[Token] {
        &self.tokens[if self.is_labelled() { 2 } else { 0 }..]
    }

    /// What follows `names : type`, if the phrase starts so.
    fn after_declaration(&self) -> Option<&[Token]> {
        after_type(after_names(&self.tokens)?.strip_prefix(&[Token::Colon])?)
    }

    /// Whether it is, after any label, an expression that gives a LOGICAL.
    fn is_condition(&self) -> bool {
        use Token::*;
        let tokens = self.without_label();
        let belongs_to_declaration = |token: &Token| {
            token.ends_type() || matches!(token, Colon | Assign | For | Of | Optional | Invalid)
        };
        let is_logical = |token: &Token| token.is_comparison() || matches!(token, And | Or | Xor);
        match (self.section_of_label(), tokens) {
            (Some(Section::Unique), _) => false,
            _ if tokens.iter().any(belongs_to_declaration) => false,
            (Some(_), _) | (_, [Not | OpenBrace, ..] | [True | False]) => true,
            // `owner = person` is an attribute with the wrong symbol.
            (_, [Word, Equal, Word]) => self.is_labelled(),
            // `name : label (20)` gives a width to a type that takes none.
            (_, [Word, OpenParen] | [OpenParen]) => {
                let bracket = self.lexemes[self.lexemes.len() - 1];
                let mut inside = self.scanner.at(bracket.range.end).code().map(|it| it.token);
                (inside.next(), inside.next()) != (Some(IntegerLiteral), Some(CloseParen))
            }
            _ => tokens.iter().any(is_logical),
        }
    }
}

/// What follows a list of attributes, such as `a, SELF\e.b RENAMED c`.
fn after_names(mut tokens: &[Token]) -> Option<&[Token]> {
    use Token::*;
    loop {
        tokens = match tokens {
            [SelfValue, Backslash, Word, Dot, Word, Word, Word, rest @ ..]
            | [SelfValue, Backslash, Word, Dot, Word, rest @ ..]
            | [Word, rest @ ..] => rest,
            _ => return None,
        };
        let [Comma, rest @ ..] = tokens else { return Some(tokens) };
        tokens = rest;
    }
}

/// What follows a type, such as `OPTIONAL LIST [ OF STRING ( FIXED`.
fn after_type(mut tokens: &[Token]) -> Option<&[Token]> {
    use Token::*;
    loop {
        tokens = match tokens {
            [Optional | Unique, rest @ ..]
            | [Array | Bag | List | Set, OpenBracket, Of, rest @ ..]
            | [Aggregate, Colon, Word, Of, rest @ ..]
            | [Array | Bag | List | Set | Aggregate, Of, rest @ ..] => rest,
            [String | Binary, OpenParen, Fixed, rest @ ..]
            | [String | Binary | Real, OpenParen, rest @ ..]
            | [Generic, Colon, Word, rest @ ..]
            | [Word, rest @ ..] => return Some(rest),
            [simple, rest @ ..] if simple.ends_type() => return Some(rest),
            _ => return None,
        };
    }
}
