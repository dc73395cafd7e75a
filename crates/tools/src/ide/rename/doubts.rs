//! Uses of a name that are not in the index: those that an error hides, and those that are put
//! together at run time.

use expressc_model::{Declaration, Model, SchemaId, Target};
use expressc_source::{FileId, Span, TextRange};
use expressc_syntax::{Lexeme, Scanner, Token};

use super::{Refusal, place};
use crate::ide::Analysis;
use crate::ide::navigate::is_local;

/// The words that are spelt like `target` and did not resolve, but evidently mean it, as in a
/// schema that forgot to import it. It is an error if there is a word whose meaning is in doubt.
pub(super) fn unresolved_uses(analysis: &Analysis, target: Target) -> Result<Vec<Span>, Refusal> {
    let model = &*analysis.model;
    let (name, Some(declared)) = (model.target_name(target), model.declaring_span(target)) else {
        return Ok(Vec::new());
    };
    let home = model.schema_at(declared.file, declared.range.start);
    let extent = is_local(target).then(|| declaration_around(model, declared)).flatten();
    let mut found = Vec::new();
    for (span, is_qualified) in words(model, name) {
        let is_outside =
            extent.is_some_and(|it| it.file != span.file || !it.range.contains(span.range));
        let schema = model.schema_at(span.file, span.range.start);
        let Some(schema) = schema.filter(|_| !is_outside && !is_indexed(analysis, span)) else {
            continue;
        };
        let tree = &model[span.file].parsed.tree;
        let is_damaged =
            tree.is_damaged(declaration_around(model, span).unwrap_or(model[schema].span).range);
        let may_see = || {
            !tree.schemas[model[schema].position].lost_interfaces.is_empty()
                || model.import_closure(&[schema]).iter().any(|&it| Some(it) == home)
        };
        let is_member = matches!(target, Target::Attribute(_) | Target::Item(..));
        if (is_damaged || is_member && is_qualified) && may_see() {
            return Err(Refusal(format!(
                "An error hides what `{name}` means at {}. Mend that first.",
                place(model, span)
            )));
        }
        let evident = || model.find_in(model.evident_home(name, schema)?, name);
        if !is_qualified && !is_damaged && evident().map(Target::Declaration) == Some(target) {
            found.push(span);
        }
    }
    Ok(found)
}

/// Refuses if a literal such as `'PUMP'` may end up in a string such as `'PLANT.' + kind`.
pub(super) fn check_computed_strings(analysis: &Analysis, target: Target) -> Result<(), Refusal> {
    let (model, strings) = (&*analysis.model, analysis.names.strings());
    let part = match target {
        Target::Schema(_) => 0,
        Target::Declaration(Declaration::Entity(_) | Declaration::Type(_)) | Target::AsName(_) => 1,
        Target::Attribute(_) => 2,
        _ => return Ok(()),
    };
    let computed: Vec<_> =
        strings.iter().filter(|it| matches!(it.parts.get(part), Some(None))).collect();
    let name = model.target_name(target).to_ascii_uppercase();
    for (id, schema) in model.schemas.iter().filter(|_| !computed.is_empty()) {
        let literals = model.tokens_in(schema.span).filter(|it| it.token == Token::StringLiteral);
        let mut suspects = literals.map(|it| schema.file.span(it.range)).filter(|&it| {
            model.text(it).split(['\'', '.']).any(|it| it == name)
                && !strings.iter().any(|string| {
                    string.span.file == it.file && string.span.range.contains(it.range)
                })
                && analysis.names.within(it).next().is_none()
        });
        let Some(literal) = suspects.next() else { continue };
        let reached: Vec<SchemaId> = model.import_closure(&[id]);
        if let Some(string) = computed.iter().find(|it| reached.contains(&it.schema)) {
            return Err(Refusal(format!(
                "The string at {} is put together at run time, and may get `{name}` from {}.",
                place(model, string.span),
                place(model, literal),
            )));
        }
    }
    Ok(())
}

fn is_indexed(analysis: &Analysis, span: Span) -> bool {
    analysis.names.within(span).next().is_some()
}

/// The schema-level declaration that holds `span`.
fn declaration_around(model: &Model, span: Span) -> Option<Span> {
    let declarations = &model[model.schema_at(span.file, span.range.start)?].declarations;
    declarations.iter().filter_map(|&it| model.span_of(it)).find(|it| it.range.contains(span.range))
}

/// Each word `name` in the model, and whether a full stop is before it.
fn words<'a>(model: &'a Model, name: &'a str) -> impl Iterator<Item = (Span, bool)> {
    let files = model.files.iter().map(|it| &it.parsed).zip((0..).map(FileId));
    let files = files.filter(|it| it.0.tree.names.values().any(|it| it.eq_ignore_ascii_case(name)));
    files.flat_map(move |(parsed, file)| {
        let mut previous = Lexeme { token: Token::EndOfInput, range: TextRange::default() };
        Scanner::for_file(parsed.source.text()).code().filter_map(move |lexeme| {
            let is_qualified = std::mem::replace(&mut previous, lexeme).token == Token::Dot;
            let is_it = parsed.source.slice(lexeme.range).eq_ignore_ascii_case(name);
            is_it.then_some((file.span(lexeme.range), is_qualified))
        })
    })
}
