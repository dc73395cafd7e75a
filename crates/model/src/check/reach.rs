//! Which faults concern the user: those in the files that they named, and in the imported
//! declarations that those depend on, unless a syntax error nearby is the likely cause.

use expressc_source::{Span, TextRange};
use expressc_syntax::ast::Damage;
use expressc_syntax::{Scanner, Token};
use rustc_hash::FxHashSet;

use crate::resolve::scope::Wanted;
use crate::resolve::visibility::{Needs, push_needs};
use crate::{Declaration, FileRole, Model, ParsedFile, Schema};

/// How much the text around a problem matters to the named files.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Relevance {
    /// In a named file, or in a declaration that a named file asks for or builds on.
    Needed,
    /// In a declaration that only a USE or REFERENCE without a list brings in. Errors in the
    /// declaration are shown, but not those in its expressions, which no named file calls on.
    Interfaced,
    /// In an imported file but in no declaration, as an interface is.
    BetweenDeclarations,
    /// In an imported declaration that the named files do not depend on.
    Unneeded,
}

pub(crate) struct Reach<'m> {
    model: &'m Model,
    needed: FxHashSet<Declaration>,
    interfaced: FxHashSet<Declaration>,
    /// In source order.
    declarations: Vec<(Span, Declaration)>,
}

impl<'m> Reach<'m> {
    /// This binds the body of everything that is needed.
    pub fn new(model: &'m Model) -> Self {
        let has_imports = model.files.iter().any(|it| it.role == FileRole::Imported);
        let named = || model.schemas.values().filter(|it| has_imports && model.is_named(it.file));
        let asked_for =
            named().flat_map(|it| it.declarations.iter().copied().chain(listed(model, it)));
        let in_scope =
            named().flat_map(|it| model[it.scope].names.values()).map(|it| it.declaration);
        let matters =
            |schema: &&Schema| has_imports || !model[schema.file].parsed.tree.damage.is_empty();
        let declared = model.schemas.values().filter(matters).flat_map(|it| &it.declarations);
        let mut declarations: Vec<_> =
            declared.filter_map(|&it| Some((model.span_of(it)?, it))).collect();
        declarations.sort_unstable_by_key(|it| it.0);
        Self {
            model,
            needed: closure(model, asked_for, Needs::WithExpressions),
            interfaced: closure(model, in_scope, Needs::DeclarationsOnly),
            declarations,
        }
    }

    pub fn relevance(&self, span: Span) -> Relevance {
        match self.around(span) {
            _ if self.model.is_named(span.file) => Relevance::Needed,
            Some((_, it)) if self.needed.contains(&it) => Relevance::Needed,
            Some((_, it)) if self.interfaced.contains(&it) => Relevance::Interfaced,
            Some(_) => Relevance::Unneeded,
            None => Relevance::BetweenDeclarations,
        }
    }

    /// Whether the declaration around `span` has a syntax error, which may cause any other fault.
    pub fn is_damaged(&self, span: Span) -> bool {
        self.around(span)
            .is_some_and(|(it, _)| self.model[it.file].parsed.tree.is_damaged(it.range))
    }

    /// Like [`Reach::is_damaged`], but a syntax error that cost no more than one expression or
    /// statement explains only what lies between the same two semicolons.
    pub fn is_explained(&self, span: Span) -> bool {
        self.has_damage(span, |it| !it.contained)
    }

    /// Whether a syntax error in the same declaration may be why the name at `span` is unknown.
    /// A name that skipped text declared never gets here: it is in `Scope::lost_names`.
    pub fn may_have_lost_name(&self, span: Span, wanted: Wanted) -> bool {
        const LONGEST_SEARCHED: usize = 8192;
        let Some((declaration, _)) = self.around(span).filter(|_| self.is_damaged(span)) else {
            return false;
        };
        let source = &self.model[span.file].parsed.source;
        let (name, text) = (source.slice(span.range), source.slice(declaration.range));
        self.has_damage(span, |_| false)
            || match wanted {
                Wanted::Value => text.len() > LONGEST_SEARCHED || may_introduce(text, name),
                // `ENDFOR;`, from another language, reads as a procedure call.
                Wanted::Procedure => name.to_ascii_uppercase().starts_with("END"),
                Wanted::Type | Wanted::Entity | Wanted::Function => false,
            }
    }

    /// Whether the declaration around `span` has a syntax error that lies between the same two
    /// semicolons as `span`, or one anywhere for which `reaches_far` is true.
    fn has_damage(&self, span: Span, reaches_far: impl Fn(&Damage) -> bool) -> bool {
        const FARTHEST: usize = 4096;
        let Some((declaration, _)) = self.around(span) else { return false };
        let ParsedFile { source, tree, .. } = &*self.model[span.file].parsed;
        let from = tree.damage.partition_point(|it| it.range.start < declaration.range.start);
        let mut inside =
            tree.damage[from..].iter().take_while(|it| it.range.start <= declaration.range.end);
        inside.any(|it| {
            let starts =
                (it.range.start.min(span.range.start), it.range.start.max(span.range.start));
            let between = source.slice(TextRange::new(starts.0, starts.1));
            reaches_far(it) || between.len() < FARTHEST && !between.contains(';')
        })
    }

    fn around(&self, span: Span) -> Option<(Span, Declaration)> {
        let after = self
            .declarations
            .partition_point(|(it, _)| (it.file, it.range.start) <= (span.file, span.range.start));
        let last = self.declarations[..after].last().copied();
        last.filter(|(it, _)| it.file == span.file && span.range.start <= it.range.end)
    }
}

/// Whether `text` seems to declare `name`, as in `name :`, `name :=`, `name <*` or `name FOR`.
/// Recovery from a syntax error may have ended its scope too early.
fn may_introduce(text: &str, name: &str) -> bool {
    let scanner = Scanner::new(text);
    let pairs = scanner.clone().code().zip(scanner.clone().code().skip(1));
    pairs.filter(|(word, _)| scanner.slice(word.range).eq_ignore_ascii_case(name)).any(
        |(_, next)| matches!(next.token, Token::Colon | Token::Assign | Token::Among | Token::For),
    )
}

/// What the interfaces of `schema` ask for by name.
fn listed<'m>(model: &'m Model, schema: &'m Schema) -> impl Iterator<Item = Declaration> {
    let file = &model[schema.file];
    let interfaces = &file.parsed.tree.schemas[schema.position].interfaces;
    let items = interfaces.iter().flat_map(|it| it.items.iter().flatten());
    items
        .filter_map(|it| model[schema.scope].names.get(&file.symbol(it.alias.unwrap_or(it.name))))
        .map(|binding| binding.declaration)
}

fn closure(
    model: &Model,
    roots: impl Iterator<Item = Declaration>,
    needs: Needs,
) -> FxHashSet<Declaration> {
    let (mut found, mut pending) = (FxHashSet::default(), Vec::new());
    for root in roots {
        pending.push(root);
        while let Some(declaration) = pending.pop() {
            if found.insert(declaration) {
                push_needs(model, declaration, needs, &mut pending);
            }
        }
    }
    found
}
