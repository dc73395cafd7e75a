//! What the tokens before the cursor tell. No tree is needed, so it works on half-typed text.

use std::ops::Range;

use expressc_source::{FileId, TextRange};
use expressc_syntax::{Lexeme, Scanner, Token};

use super::Analysis;

#[derive(Default)]
pub(super) struct Context<'t> {
    text: &'t str,
    /// The name of the schema, if its heading is among the tokens.
    pub schema: Option<&'t str>,
    pub is_after_schema: bool,
    /// The keyword and name of each open declaration, the outermost first.
    pub declarations: Vec<(Token, &'t str)>,
    /// The keyword of the open section, such as DERIVE or LOCAL.
    pub section: Option<Token>,
    /// The heading of each open REPEAT, ALIAS and CASE.
    pub statements: Vec<Vec<Lexeme>>,
    /// The keyword of each open statement, the outermost first. ELSE takes the place of its IF.
    pub blocks: Vec<Token>,
    /// The text up to the end of the last heading, attribute, local or constant.
    pub declared: &'t str,
    /// The tokens since the last `;`, THEN or the like, without the word at the cursor.
    pub phrase: Vec<Lexeme>,
    /// The brackets of the phrase that are still open.
    pub brackets: Vec<Bracket>,
    /// The part of a word that has been typed just before the cursor.
    pub word: &'t str,
    pub is_in_number: bool,
    /// If the cursor is in a string: what that has so far, with the literals joined to it by `+`.
    pub string: Option<String>,
}

#[derive(Clone, Copy)]
pub(super) struct Bracket {
    /// Its position in the phrase.
    pub position: usize,
    pub commas: usize,
}

impl Analysis {
    /// The offsets up to `offset` from which the text of `file` can be read with no knowledge of
    /// what comes before, the nearest first. They are the starts of declarations, and then 0.
    pub fn resume_points(&self, file: FileId, offset: u32) -> impl Iterator<Item = u32> {
        let model = &*self.model;
        let schema = model.schema_at(file, offset).into_iter();
        let declarations = schema.flat_map(|it| model[it].declarations.iter().rev());
        // A constant's text does not show that it is one.
        let blocks =
            declarations.filter(|it| !matches!(it, expressc_model::Declaration::Constant(_)));
        let starts = blocks.filter_map(|&it| Some(model.span_of(it)?.range.start));
        starts.filter(move |&it| it < offset).chain([0])
    }
}

impl<'t> Context<'t> {
    /// `None` if `text` ends in a remark.
    pub fn new(text: &'t str) -> Option<Self> {
        let mut context = Self { text, ..Self::default() };
        for Lexeme { token, range } in Scanner::for_file(text) {
            let (written, rest) = (&text[range.bytes()], &text[range.end as usize..]);
            let ends_last_line = || !rest.contains(['\n', '\r']);
            match token {
                Token::UnclosedRemark => return None,
                Token::IntegerLiteral | Token::RealLiteral if rest.is_empty() => {
                    context.is_in_number = true;
                    context.take(Lexeme { token, range });
                }
                Token::TailRemark if ends_last_line() => return None,
                Token::TailRemark | Token::EmbeddedRemark => {}
                Token::UnclosedString if ends_last_line() => {
                    let so_far = &text[range.start as usize + 1..];
                    context.word = so_far.rsplit('.').next().unwrap_or_default();
                    context.string = Some(context.joined_literals() + so_far);
                    break;
                }
                Token::Word if rest.is_empty() => context.word = written,
                Token::Word => {
                    context.take(Lexeme { token: Token::keyword(written).unwrap_or(token), range })
                }
                _ => context.take(Lexeme { token, range }),
            }
        }
        Some(context)
    }

    /// `AB` for a phrase that ends in `'A' + 'B' +`.
    fn joined_literals(&self) -> String {
        let pairs = self.phrase.rchunks_exact(2);
        let is_joined =
            |it: &&[Lexeme]| [it[0].token, it[1].token] == [Token::StringLiteral, Token::Plus];
        let literals: Vec<&str> =
            pairs.take_while(is_joined).map(|it| self.text_of(&it[..1])).collect();
        literals.iter().rev().map(|it| it.trim_matches('\'')).collect()
    }

    fn take(&mut self, lexeme: Lexeme) {
        use Token::*;
        let first = self.token(0);
        match lexeme.token {
            If | Repeat | Alias | Case | Begin => self.blocks.push(lexeme.token),
            Else => self.blocks.last_mut().into_iter().for_each(|it| *it = Else),
            EndIf | EndRepeat | EndAlias | EndCase | End => drop(self.blocks.pop()),
            Semicolon if self.is_declaring() => {
                self.declared = &self.text[..lexeme.range.end as usize]
            }
            _ => {}
        }
        match lexeme.token {
            Entity | Type | Function | Procedure | Rule | SubtypeConstraint | Schema => {
                // Only an algorithm holds other declarations. Any other lacks its END.
                self.declarations.pop_if(|it| !matches!(it.0, Function | Procedure | Rule));
                self.leave_section();
                self.phrase.push(lexeme);
                match lexeme.token {
                    Schema => (self.declarations, self.is_after_schema) = (Vec::new(), false),
                    keyword => self.declarations.push((keyword, "")),
                }
            }
            EndEntity | EndType | EndFunction | EndProcedure | EndRule | EndSubtypeConstraint => {
                self.declarations.pop();
                self.leave_section();
            }
            EndSchema => self.is_after_schema = true,
            EndConstant | EndLocal => self.leave_section(),
            Unique if first.is_some() => self.phrase.push(lexeme),
            Constant | Local | Derive | Inverse | Unique | Where => {
                self.leave_section();
                self.section = Some(lexeme.token);
            }
            EndRepeat | EndAlias | EndCase => drop(self.statements.pop()),
            Semicolon
                if matches!(first, Some(Function | Procedure)) && !self.brackets.is_empty() =>
            {
                self.phrase.push(lexeme)
            }
            Semicolon if matches!(first, Some(Repeat | Alias)) => self.open_statement(),
            Of if first == Some(Case) => self.open_statement(),
            // Each of these starts a statement, which the label of a CASE may stand before.
            If | Repeat | Alias | Case | Return => {
                self.end_phrase();
                self.phrase.push(lexeme);
            }
            Semicolon | Then | Else | Begin | End => self.end_phrase(),
            _ => self.continue_phrase(lexeme),
        }
    }

    fn is_declaring(&self) -> bool {
        use Token::*;
        let open = self.open_declaration();
        open.is_some() && self.token(0) == open
            || matches!(
                (open, self.section),
                (Some(Entity), None) | (_, Some(Derive | Inverse | Local | Constant))
            )
    }

    fn continue_phrase(&mut self, lexeme: Lexeme) {
        use Token::*;
        let name = &self.text[lexeme.range.bytes()];
        match (lexeme.token, self.declarations.last_mut()) {
            (OpenParen | OpenBracket | OpenBrace, _) => {
                self.brackets.push(Bracket { position: self.phrase.len(), commas: 0 })
            }
            (CloseParen | CloseBracket | CloseBrace, _) => drop(self.brackets.pop()),
            (Comma, _) => self.brackets.last_mut().into_iter().for_each(|it| it.commas += 1),
            (Word, open) => match (&self.phrase[..], open) {
                ([only], _) if only.token == Schema => self.schema = Some(name),
                ([only], Some(open)) if only.token == open.0 => open.1 = name,
                _ => {}
            },
            _ => {}
        }
        self.phrase.push(lexeme);
    }

    fn end_phrase(&mut self) {
        self.phrase.clear();
        self.brackets.clear();
    }

    fn leave_section(&mut self) {
        self.end_phrase();
        self.section = None;
        self.statements.clear();
        self.blocks.clear();
    }

    fn open_statement(&mut self) {
        self.statements.push(std::mem::take(&mut self.phrase));
        self.brackets.clear();
    }

    /// The keyword of the innermost one.
    pub fn open_declaration(&self) -> Option<Token> {
        self.declarations.last().map(|it| it.0)
    }

    pub fn token(&self, position: usize) -> Option<Token> {
        self.phrase.get(position).map(|it| it.token)
    }

    /// The token just before `position`.
    pub fn before(&self, position: usize) -> Option<Token> {
        self.token(position.checked_sub(1)?)
    }

    pub fn last(&self) -> Option<Token> {
        self.before(self.phrase.len())
    }

    pub fn has(&self, token: Token) -> bool {
        self.phrase.iter().any(|it| it.token == token)
    }

    /// From the first of `tokens` to the last.
    pub fn text_of(&self, tokens: &[Lexeme]) -> &'t str {
        let range = tokens.iter().map(|it| it.range).reduce(TextRange::cover);
        &self.text[range.unwrap_or_default().bytes()]
    }

    /// The text of the tokens at some positions of the phrase.
    pub fn words(&self, positions: Range<usize>) -> &'t str {
        self.text_of(self.phrase.get(positions).unwrap_or_default())
    }

    /// The operand, such as `f(x).items[2]`, that ends just before the position `end`.
    pub fn operand_before(&self, end: usize) -> &'t str {
        use Token::*;
        let (mut start, mut depth) = (end, 0usize);
        while let Some(token) = self.before(start) {
            let follower = self.token(start).filter(|_| start < end);
            let wants_operand = matches!(follower, None | Some(Dot | Backslash | OpenBracket));
            match token {
                CloseParen | CloseBracket if depth > 0 || wants_operand => depth += 1,
                OpenParen | OpenBracket if depth > 0 => depth -= 1,
                _ if depth > 0 => {}
                Dot | Backslash if follower == Some(Word) => {}
                Word | SelfValue if wants_operand => {}
                Word | Query if follower == Some(OpenParen) => {}
                _ => break,
            }
            start -= 1;
        }
        self.words(start..end)
    }

    /// The name before `bracket`, if that opens a call.
    pub fn callee(&self, bracket: &Bracket) -> Option<&'t str> {
        let at = bracket.position;
        let is_call = self.token(at) == Some(Token::OpenParen)
            && self.before(at) == Some(Token::Word)
            && !matches!(
                self.before(at - 1),
                Some(Token::Function | Token::Procedure | Token::From)
            );
        is_call.then(|| self.words(at - 1..at))
    }

    /// The calls around the cursor, the innermost first, each with the argument that it is in.
    pub fn calls(&self) -> impl Iterator<Item = (&'t str, usize)> {
        self.brackets.iter().rev().filter_map(|it| Some((self.callee(it)?, it.commas)))
    }
}
