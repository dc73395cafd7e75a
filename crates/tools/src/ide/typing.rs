//! The scope at the cursor, and the types of the expressions that have been typed there.

use expressc_model::{
    AlgorithmId, AlgorithmKind, Declaration, EntityId, Model, NamedType, SchemaId, ScopeId, Ty,
};
use expressc_source::FileId;
use expressc_syntax::Token;
use smol_str::SmolStr;

use super::Cursor;
use super::context::Context;
use super::signature::parameters_of;

/// No more nested QUERY, REPEAT and ALIAS variables than this are given a type.
const MOST_VARIABLES: usize = 64;

pub(super) struct Surroundings<'a> {
    pub model: &'a Model,
    pub context: &'a Context<'a>,
    pub schema: SchemaId,
    pub scope: ScopeId,
    /// What SELF is.
    pub subject: Option<NamedType>,
    /// Those of the QUERY, REPEAT and ALIAS around the cursor.
    pub variables: Vec<(SmolStr, Ty)>,
    /// False if the model lacks a declaration that the cursor is in, or has an older text of the
    /// attributes and locals before the cursor.
    pub is_known: bool,
}

impl<'a> Surroundings<'a> {
    /// `None` if the file has no schema.
    pub fn new(model: &'a Model, cursor: Cursor, context: &'a Context<'a>) -> Option<Self> {
        let by_name = context.schema.and_then(|name| {
            let mut own = model.schemas.iter().filter(|it| it.1.file == cursor.file);
            Some(own.find(|it| it.1.name.text.eq_ignore_ascii_case(name))?.0)
        });
        let schema = by_name.or_else(|| model.schema_at(cursor.file, cursor.resume_point))?;
        let (scope, subject, variables) = (model[schema].scope, None, Vec::new());
        let checked = model[cursor.file].parsed.source.text().get(cursor.resume_point as usize..);
        let is_known = checked.is_some_and(|it| it.starts_with(context.declared));
        let mut here = Self { model, context, schema, scope, subject, variables, is_known };
        for &(_, name) in &context.declarations {
            let found = here.declarations(name).next();
            match found {
                Some(Declaration::Algorithm(id)) => here.scope = model[id].scope,
                Some(Declaration::Unknown) | None => here.is_known = false,
                Some(other) => here.subject = other.named_type(),
            }
        }
        here.declare_variables();
        Some(here)
    }

    fn declare_variables(&mut self) {
        use Token::*;
        let context = self.context;
        for heading in context.statements.iter().chain([&context.phrase]).take(MOST_VARIABLES) {
            let [keyword, name, link, rest @ ..] = &heading[..] else { continue };
            let ty = match (keyword.token, link.token) {
                (Repeat, Assign) => Some(Ty::INTEGER),
                (Alias, For) => self.type_of(context.text_of(rest)),
                _ => continue,
            };
            self.variables.push((context.text_of(&[*name]).into(), ty.unwrap_or(Ty::ANY)));
        }
        let opens_query = |&at: &usize| context.token(at + 2) == Some(Among);
        let queries = context.brackets.iter().map(|it| it.position).filter(opens_query);
        for open in queries.take(MOST_VARIABLES) {
            // Each QUERY inside the source has a `|` of its own.
            let mut unfinished = 0;
            let bar = (open + 2..context.phrase.len()).find(|&at| {
                unfinished += i32::from(context.token(at) == Some(Among));
                unfinished -= i32::from(context.token(at) == Some(Bar));
                unfinished == 0
            });
            let Some(bar) = bar else { continue };
            let source = self.type_of(context.words(open + 3..bar));
            let element = source.and_then(|it| self.model.element_of(it)).unwrap_or(Ty::ANY);
            self.variables.push((context.words(open + 1..open + 2).into(), element));
        }
    }

    /// The innermost first.
    pub fn scopes(&self) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(self.scope), |&it| self.model[it].parent)
    }

    /// What is called `name` in each scope, the innermost first.
    pub fn declarations(&self, name: &str) -> impl Iterator<Item = Declaration> {
        let symbol = self.model.symbols.find(name);
        self.scopes().filter_map(move |it| Some(self.model[it].names.get(&symbol?)?.declaration))
    }

    pub fn named_type(&self, name: &str) -> Option<NamedType> {
        self.declarations(name).find_map(Declaration::named_type)
    }

    pub fn callee(&self, name: &str) -> Option<Declaration> {
        let mut all = self.declarations(name);
        all.find(|it| matches!(it, Declaration::Algorithm(_) | Declaration::Entity(_)))
    }

    pub fn own_entity(&self) -> Option<EntityId> {
        match self.subject? {
            NamedType::Entity(entity) => Some(entity),
            NamedType::Defined(_) => None,
        }
    }

    pub fn algorithm(&self) -> Option<AlgorithmId> {
        self.model[self.scope].algorithm
    }

    /// The type of an expression here. The name of a type stands for that type, as it does in
    /// `colour.red`.
    pub fn type_of(&self, text: &str) -> Option<Ty> {
        let parsed = expressc_grammar::parse_expression(FileId::INPUT, text);
        let expression = (&parsed.tree, parsed.root);
        let ty = self.model.type_in_scope(expression, self.scope, self.subject, &self.variables);
        ty.or_else(|| match self.named_type(text)? {
            NamedType::Entity(entity) => Some(Ty::entity(entity)),
            NamedType::Defined(defined) => Some(Ty::defined(defined)),
        })
    }

    /// The type that an operand at the cursor should have, as after `colour =`.
    pub fn expected_type(&self) -> Option<Ty> {
        use Token::*;
        let (model, context) = (self.model, self.context);
        let left_of = |position| self.type_of(context.operand_before(position));
        let Some(last) = context.last() else {
            let (keyword, selector) = context.statements.last()?.split_first()?;
            return self.type_of(context.text_of(selector)).filter(|_| keyword.token == Case);
        };
        if last == Assign || last.is_comparison() && last != In {
            return left_of(context.phrase.len() - 1);
        }
        let bracket =
            context.brackets.last().filter(|_| matches!(last, OpenParen | OpenBracket | Comma))?;
        match context.before(bracket.position)? {
            In => left_of(bracket.position - 1),
            Return => match model[self.algorithm()?].kind {
                AlgorithmKind::Function { result } => Some(model.ty(result)),
                _ => None,
            },
            _ => {
                let parameters = parameters_of(model, self.callee(context.callee(bracket)?)?)?;
                Some(model.ty(parameters.get(bracket.commas)?.ty))
            }
        }
    }
}
