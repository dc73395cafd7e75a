//! What is shown of the name or expression under the pointer.

use expressc_model::{
    AttributeId, AttributeKind, Declaration, InnerVariableKind, Model, Occurrence, OccurrenceKind,
    Target, Ty,
};
use expressc_source::words::count;
use expressc_source::{FileId, Span, TextRange};

use super::navigate::nearest_meaning;
use super::{Analysis, Signature, builtins};

/// A declaration or record is cut short after this many lines, or bytes.
const MOST_LINES: usize = 40;
const MOST_BYTES: usize = 4000;
/// So many of the attributes that a name may mean are listed.
const MOST_CANDIDATES: usize = 8;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hover {
    pub range: TextRange,
    pub paragraphs: Vec<Paragraph>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Paragraph {
    Express(String),
    Part21(String),
    /// Prose, with source text in backticks. It may come from a remark.
    Text(String),
}

impl Analysis {
    pub fn hover(&self, file: FileId, offset: u32) -> Option<Hover> {
        let model = &*self.model;
        let Some(occurrence) = self.names.at(file, offset).filter(|it| offset < it.span.range.end)
        else {
            return self.hover_on_expression(file, offset);
        };
        let mut paragraphs = match nearest_meaning(&occurrence)[..] {
            [] => return None,
            [target] => describe(model, target),
            ref several => describe_candidates(model, several),
        };
        let inferred = inferred_type(model, &occurrence);
        let after_declaration = paragraphs.len().min(2);
        paragraphs.splice(
            after_declaration..after_declaration,
            inferred.map(|it| type_in_words(model, it)),
        );
        Some(Hover { range: occurrence.span.range, paragraphs })
    }

    fn hover_on_expression(&self, file: FileId, offset: u32) -> Option<Hover> {
        let (model, range) = (&*self.model, TextRange::new(offset, offset.saturating_add(1)));
        let remarks = &model[file].parsed.tree.remarks;
        let next = remarks.get(remarks.partition_point(|it| it.end <= offset));
        if model.text(file.span(range)).trim().is_empty()
            || next.is_some_and(|it| it.start <= offset)
        {
            return None;
        }
        let (range, ty) = model.expression_around(file.span(range)).filter(|it| it.1 != Ty::ANY)?;
        Some(Hover { range, paragraphs: vec![type_in_words(model, ty)] })
    }
}

fn type_in_words(model: &Model, ty: Ty) -> Paragraph {
    Paragraph::Text(format!("Type: `{}`", model.describe(ty)))
}

/// The type of the value that a name gives here, if its declaration does not say it all, as for
/// `NVL(a, b)`, or `x.name` where `x` is a SELECT.
fn inferred_type(model: &Model, occurrence: &Occurrence) -> Option<Ty> {
    let (_, ty) = model.expression_around(occurrence.span)?;
    let is_said = match nearest_meaning(occurrence)[..] {
        [Target::Attribute(id)] => model.ty(model[id].ty) == ty,
        [Target::Declaration(Declaration::Algorithm(id))] => {
            !matches!(model[id].kind, expressc_model::AlgorithmKind::Function { result } if model.ty(result) != ty)
        }
        [Target::BuiltinFunction(_)] | [Target::Attribute(_), ..] => false,
        _ => true,
    };
    Some(ty).filter(|_| !is_said && ty != Ty::ANY && occurrence.kind == OccurrenceKind::Use)
}

fn describe_candidates(model: &Model, targets: &[Target]) -> Vec<Paragraph> {
    let line = |&target: &Target| match target {
        Target::Attribute(id) => {
            format!("{}.{}", model[model[id].entity].name, attribute_in_short(model, id))
        }
        Target::Item(ty, _) => format!("{}.{}", model[ty].name, model.target_name(target)),
        _ => model.target_name(target).to_owned(),
    };
    let mut lines: Vec<String> = targets.iter().take(MOST_CANDIDATES).map(line).collect();
    lines.extend((targets.len() > MOST_CANDIDATES).then(|| "…".to_owned()));
    let summary = format!("May mean any of {}", count(targets.len(), "declaration"));
    vec![Paragraph::Express(lines.join("\n")), Paragraph::Text(summary)]
}

/// `name : OPTIONAL type`.
pub(super) fn attribute_in_short(model: &Model, id: AttributeId) -> String {
    let is_optional = matches!(model[id].kind, AttributeKind::Explicit { optional: true });
    let optional = if is_optional { "OPTIONAL " } else { "" };
    format!("{} : {optional}{}", model[id].name, model.describe_declared(model[id].ty))
}

/// Its declaration, what it is, and its tagged remarks.
pub(super) fn describe(model: &Model, target: Target) -> Vec<Paragraph> {
    let (code, what) = declaration_of(model, target);
    let mut paragraphs = vec![Paragraph::Express(code), Paragraph::Text(what)];
    let mut remarks = model.documentation(target);
    if let (Target::Attribute(id), []) = (target, &remarks[..]) {
        remarks = model.documentation(Target::Attribute(model[id].original));
    }
    paragraphs.extend(remarks.iter().filter_map(|it| match it.extra {
        None => Some(Paragraph::Text(it.text.to_owned())),
        Some(extra @ ("note" | "example" | "title")) => {
            Some(Paragraph::Text(format!("*{}* {}", extra.to_ascii_uppercase(), it.text)))
        }
        // Figures, tables and facts of publication.
        Some(_) => None,
    }));
    paragraphs
}

fn declaration_of(model: &Model, target: Target) -> (String, String) {
    let name = model.target_name(target);
    let within = |what: &str, owner: Declaration| {
        format!("{what} of `{}`", model.name_of(owner).map_or("", |it| &it.text))
    };
    let builtin = |it: Signature| (it.label, it.summary.unwrap_or_default());
    match target {
        Target::Schema(id) => {
            let version =
                model[id].version.as_ref().map(|it| format!(" '{it}'")).unwrap_or_default();
            (format!("SCHEMA {name}{version};"), count(model[id].declarations.len(), "declaration"))
        }
        Target::Declaration(Declaration::Variable(id, slot)) => {
            let what = if slot.index() < model[id].parameter_count { "Parameter" } else { "Local" };
            let variable = &model[id].variables[slot.index()];
            let mode = if variable.is_var { "VAR " } else { "" };
            let code = format!("{mode}{name} : {}", model.describe_declared(variable.ty));
            (code, within(what, Declaration::Algorithm(id)))
        }
        Target::Declaration(declaration) => {
            let span = model.span_of(declaration);
            let schema = span.and_then(|it| model.schema_at(it.file, it.range.start));
            let what = format!("In `{}`", schema.map_or("", |it| &model[it].name.text));
            (
                span.map(|it| quoted(model, heading(model, declaration, it))).unwrap_or_default(),
                what,
            )
        }
        Target::Attribute(id) => {
            let what = match model[id].kind {
                AttributeKind::Explicit { .. } => "Attribute",
                AttributeKind::Derived(_) => "Derived attribute",
                AttributeKind::Inverse(_) => "Inverse attribute",
            };
            let code = match model[id].is_stored() {
                true => attribute_in_short(model, id),
                false => quoted(model, model[id].span),
            };
            (code, within(what, Declaration::Entity(model[id].entity)))
        }
        Target::Item(ty, _) => {
            (format!("{}.{name}", model[ty].name), within("Item", Declaration::Type(ty)))
        }
        Target::Rule(id) => (quoted(model, model[id].span), within("Rule", model[id].owner)),
        Target::UniqueRule(id) => {
            let entity = Declaration::Entity(model[id].entity);
            (quoted(model, model[id].span), within("UNIQUE rule", entity))
        }
        Target::InnerVariable(variable) => {
            let keyword = match variable.kind {
                InnerVariableKind::Query => "QUERY",
                InnerVariableKind::Repeat => "REPEAT",
                InnerVariableKind::Alias => "ALIAS",
            };
            (format!("{name} : {}", model.describe(variable.ty)), format!("{keyword} variable"))
        }
        Target::TypeLabel(_) => (name.to_owned(), "Type label".to_owned()),
        Target::AsName(_) => (name.to_owned(), "Name given by AS".to_owned()),
        Target::BuiltinFunction(it) => builtin(builtins::of_function(it)),
        Target::BuiltinProcedure(it) => builtin(builtins::of_procedure(it)),
    }
}

/// Of a function or procedure, just its heading. Any other declaration is shown whole.
fn heading(model: &Model, declaration: Declaration, whole: Span) -> Span {
    use expressc_syntax::Token::{CloseParen, OpenParen, Semicolon};
    if !matches!(declaration, Declaration::Algorithm(_)) {
        return whole;
    }
    let mut depth = 0;
    let end = model.tokens_in(whole).find(|it| {
        depth += i32::from(it.token == OpenParen) - i32::from(it.token == CloseParen);
        depth == 0 && it.token == Semicolon
    });
    end.map_or(whole, |it| whole.file.span(TextRange::new(whole.range.start, it.range.end)))
}

/// The text of `span` without the indentation of its first line.
fn quoted(model: &Model, span: Span) -> String {
    let before = model.text(span.file.span(TextRange::new(0, span.range.start)));
    let indent = &before[before.trim_end_matches([' ', '\t']).len()..];
    shortened(model.text(span), indent)
}

/// The first lines of `text`, each without `indent`.
pub(super) fn shortened(text: &str, indent: &str) -> String {
    let start = text[..text.floor_char_boundary(MOST_BYTES)].replace("\r\n", "\n");
    let mut lines = start.split(['\n', '\r']).map(|it| it.strip_prefix(indent).unwrap_or(it));
    let shown = lines.by_ref().take(MOST_LINES).collect::<Vec<_>>().join("\n");
    if lines.next().is_some() || text.len() > MOST_BYTES { shown + " …" } else { shown }
}
