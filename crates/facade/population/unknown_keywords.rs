//! Looks for one cause behind many unknown entities: short names, a wrong `FILE_SCHEMA`, or a
//! bundled schema that is only a subset.

use std::collections::BTreeSet;

use expressc_model::{FileRole, Model};
use expressc_part21::LayoutId;
use expressc_runtime::{LayoutFault, Population};
use expressc_source::words::{count, nearest, quoted_list};
use expressc_source::{Code, Diagnostic};
use expressc_syntax::{Scanner, Token, declared_schemas};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::{Edition, Schemas};

/// ISO's short names have at most this many characters.
const LONGEST_SHORT_NAME: usize = 6;
/// Only this many unknown keywords are compared with every entity's name.
const MOST_COMPARED: usize = 200;

pub(crate) struct Cause {
    pub warning: Diagnostic,
    /// The unknown keywords that it explains.
    pub keywords: FxHashSet<String>,
    /// What the finding for each of them says, in place of "did you mean".
    pub help: String,
}

/// The keywords of a file's records.
#[derive(Default)]
struct Keywords<'a> {
    all: FxHashSet<&'a str>,
    unknown: BTreeSet<&'a str>,
}

pub(super) fn cause(schemas: &Schemas, population: &Population) -> Option<Cause> {
    let (document, mut keywords) = (population.document(), Keywords::default());
    for (layout, id) in document.layouts().iter().zip((0..).map(LayoutId)) {
        let keyword =
            |part: usize| document.names()[layout.parts[part].keyword.0 as usize].as_str();
        keywords.all.extend((0..layout.parts.len()).map(keyword));
        keywords.unknown.extend(population.layout_faults(id).iter().filter_map(
            |fault| match fault {
                LayoutFault::UnknownEntity { part } => Some(keyword(*part as usize)),
                _ => None,
            },
        ));
    }
    // A user-defined keyword is in no schema.
    keywords.unknown.retain(|it| !it.starts_with('!'));
    short_names(population, &keywords)
        .or_else(|| other_schema(schemas, population, &keywords))
        .or_else(|| bundled_subset(population, &keywords))
}

fn bundled_subset(population: &Population, Keywords { unknown, .. }: &Keywords) -> Option<Cause> {
    let (context, model) = (population.context(), population.context().model());
    let subsets = (!unknown.is_empty()).then(|| model.subsets_behind(context.governing()))?;
    // A keyword that is, or is nearly, a name at hand has a better explanation of its own.
    let is_foreign = |&(index, keyword): &(usize, &&str)| {
        let entities = model.entities.values().map(|it| it.name.text.as_str());
        model.find(keyword).is_none()
            && (index >= MOST_COMPARED || nearest(keyword, entities).is_none())
    };
    let foreign = (!subsets.is_empty()).then(|| unknown.iter().enumerate().filter(is_foreign))?;
    let keywords: Vec<&str> = foreign.map(|it| *it.1).collect();
    let message =
        format!("{} may be missing only from a bundled subset", quoted_list(&keywords, "and"));
    let warning =
        Diagnostic::new(Code::SchemaMismatch, population.document().schema_span(), message);
    (!keywords.is_empty()).then(|| Cause {
        warning: model.with_subsets(warning, &subsets),
        keywords: keywords.into_iter().map(str::to_owned).collect(),
        help: "the bundled schema is a subset; give the full one with `-I FOLDER`".to_owned(),
    })
}

fn short_names(population: &Population, Keywords { unknown, .. }: &Keywords) -> Option<Cause> {
    let (context, is_short) = (population.context(), |it: &&&str| it.len() <= LONGEST_SHORT_NAME);
    let compared = unknown.iter().take(MOST_COMPARED);
    let abbreviates_entity = |keyword: &&&str| {
        context.model().entities.values().any(|it| abbreviates(keyword, &it.name.text))
    };
    let examples: Vec<&&str> =
        compared.clone().filter(is_short).filter(abbreviates_entity).collect();
    let is_convincing = match examples[..] {
        // A single keyword is more likely misspelt, unless it has no vowels, like CRTPNT.
        [only] => only.len() > 4 && !only[1..].contains(['A', 'E', 'I', 'O', 'U']),
        _ => true,
    };
    if !is_convincing || examples.len() * 2 <= compared.len() {
        return None;
    }
    let examples = quoted_list(examples.iter().take(3), "and");
    let (message, help) = match context.has_short_names() {
        true => (
            format!(
                "keywords such as {examples} look like short names, and the list has no entity of the schema for them"
            ),
            "add the missing short names to the list, in lines like `DIRECTION,DRCTN`",
        ),
        false => (
            format!("keywords such as {examples} look like short names"),
            "give their list with `--short-names FILE`, or export the file again with full names",
        ),
    };
    Some(Cause {
        warning: Diagnostic::new(Code::ShortNames, population.document().schema_span(), message)
            .with_help(help),
        keywords: unknown.iter().filter(is_short).map(|it| it.to_string()).collect(),
        help: "see the `short-names` warning".to_owned(),
    })
}

/// Whether `short` is `name` with letters left out, as DRCTN is of `direction`. A digit at its end
/// may only tell it from another short name.
fn abbreviates(short: &str, name: &str) -> bool {
    let short = short.trim_end_matches(|it: char| it.is_ascii_digit());
    let mut letters = name.bytes().map(|it| it.to_ascii_uppercase());
    short.len() > 1
        && name.len() > short.len() + 1
        && letters.clone().next() == short.bytes().next()
        && short.bytes().all(|wanted| letters.any(|it| it == wanted))
}

/// A schema file that has entities which the governing schemas lack.
struct Rival {
    title: String,
    file: String,
    /// Those of the file's keywords that it declares.
    declared: FxHashSet<String>,
}

/// The schema at hand that declares the most of the file's keywords, if that is more than the
/// governing ones do, and includes at least two and at least half of the unknown ones.
fn other_schema(schemas: &Schemas, population: &Population, keywords: &Keywords) -> Option<Cause> {
    let (model, Keywords { all, unknown }) = (schemas.model(), keywords);
    if unknown.len() < 2 {
        return None;
    }
    let explained = |rival: &Rival| -> Vec<&str> {
        unknown.iter().copied().filter(|it| rival.declared.contains(*it)).collect()
    };
    let rival = |file: &str, text: &str| {
        let declared = declared_entities(text, all);
        let mut rival = Rival { title: String::new(), file: file.to_owned(), declared };
        let is_likely = explained(&rival).len() >= unknown.len().div_ceil(2).max(2)
            && rival.declared.len() > all.len() - unknown.len();
        let name = is_likely.then(|| declared_schemas(text))?.first()?.0;
        rival.title =
            Edition::of_text(text).map_or_else(|| format!("`{name}`"), |it| it.to_string());
        Some(rival)
    };
    let mut rivals: Vec<Rival> =
        unused_files(model, population).filter_map(|it| rival(it.name(), it.text())).collect();
    rivals
        .par_extend(schemas.parts().library.sources().filter_map(|it| rival(it.name(), it.text())));
    let best = rivals.iter().min_by_key(|it| std::cmp::Reverse(it.declared.len()))?;
    let explained = explained(best);
    let message = format!(
        "the header may name the wrong schema: {} has {} of the file's {}",
        best.title,
        explained.len(),
        count(unknown.len(), "unknown keyword"),
    );
    let warning =
        Diagnostic::new(Code::SchemaMismatch, population.document().schema_span(), message)
            .with_note(format!("it declares {}", quoted_list(&explained, "and")))
            .with_help(format!("to check the file against that schema, give `-s {}`", best.file));
    Some(Cause {
        warning,
        keywords: explained.into_iter().map(str::to_owned).collect(),
        help: format!("it is an entity of {}", best.title),
    })
}

/// The files that the user named and that the data file does not use.
fn unused_files<'a>(
    model: &'a Model,
    population: &'a Population,
) -> impl Iterator<Item = &'a expressc_source::SourceFile> {
    let used = &population.context().visibility().schemas;
    let is_unused = |index: u32| used.iter().all(|&it| model[it].file.0 != index);
    let files = model.files.iter().zip(0..);
    files
        .filter(move |it| it.0.role == FileRole::Named && is_unused(it.1))
        .map(|it| &it.0.parsed.source)
}

/// Those of `keywords` that follow ENTITY in `text`. This is much quicker than parsing it.
fn declared_entities(text: &str, keywords: &FxHashSet<&str>) -> FxHashSet<String> {
    let scanner = Scanner::for_file(text);
    let mut words =
        scanner.clone().filter(|it| it.token == Token::Word).map(|it| scanner.slice(it.range));
    let next_name =
        || words.find(|it| it.eq_ignore_ascii_case("entity")).and_then(|_| words.next());
    let names = std::iter::from_fn(next_name).map(str::to_ascii_uppercase);
    names.filter(|it| keywords.contains(it.as_str())).collect()
}
