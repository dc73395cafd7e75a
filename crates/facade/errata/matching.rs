//! Whether an erratum applies to a schema.

use expressc_model::ParsedFile;
use expressc_source::TextRange;
use expressc_syntax::{Scanner, ast};
use rustc_hash::FxHashMap;

use super::header::{Header, SchemaLine};
use super::outline::{DeclarationKind, Outline};
use crate::fingerprint::Fingerprint;

/// A schema as it is written.
pub(super) struct Published<'a> {
    file: &'a ParsedFile,
    /// By the length of their names, which is quicker than folding the case of each.
    declarations: FxHashMap<usize, Vec<Outline<'a>>>,
}

/// A rule or function that an erratum is about.
#[derive(Clone, Debug)]
pub(crate) struct Target {
    /// `entity.label`, or the name of the function, spelt as in the schema.
    pub name: String,
    /// In the schema's file.
    pub range: TextRange,
}

pub(super) struct Match {
    pub targets: Vec<Target>,
    pub fingerprint: String,
}

/// Why an erratum does not apply to a schema that it names.
#[derive(Clone, Debug)]
pub(super) struct Mismatch {
    /// In the erratum.
    pub range: TextRange,
    pub reason: String,
}

/// The targets so far, and the fingerprint of their published text.
struct Matcher<'a> {
    schema: &'a Published<'a>,
    targets: Vec<Target>,
    fingerprint: Fingerprint,
}

fn tokens(file: &ParsedFile, range: TextRange) -> Scanner<'_> {
    Scanner::new(file.source.text()).within(range)
}

fn is_mentioned_outside(file: &ParsedFile, declaration: Outline) -> bool {
    let mut others =
        Scanner::new(file.source.text()).filter(|it| !declaration.range.contains(it.range));
    others.any(|it| file.source.slice(it.range).eq_ignore_ascii_case(declaration.name()))
}

impl<'a> Published<'a> {
    pub fn new(file: &'a ParsedFile, schema: &'a ast::Schema) -> Self {
        let mut declarations: FxHashMap<usize, Vec<Outline>> = FxHashMap::default();
        for outline in schema.declarations.iter().filter_map(|it| Outline::of(file, it)) {
            declarations.entry(outline.name().len()).or_default().push(outline);
        }
        Self { file, declarations }
    }

    fn declaration(&self, name: &str) -> Option<Outline<'a>> {
        let namesakes = self.declarations.get(&name.len())?;
        namesakes.iter().copied().find(|it| it.name().eq_ignore_ascii_case(name))
    }

    /// `lines` are those of the header that name this schema, and there is at least one.
    pub fn matches(
        &self,
        header: &Header,
        lines: &[&SchemaLine],
        erratum: &ParsedFile,
    ) -> Result<Match, Mismatch> {
        let at_header = |reason| Mismatch { range: lines[0].range, reason };
        let mut matcher =
            Matcher { schema: self, targets: Vec::new(), fingerprint: Fingerprint::default() };
        let declarations = erratum.tree.schemas.iter().flat_map(|it| &it.declarations);
        for correction in declarations.filter_map(|it| Outline::of(erratum, it)) {
            matcher.add_correction(erratum, correction)?;
        }
        for name in &header.rules {
            let target = matcher.add_named(name).filter(|_| name.contains('.'));
            matcher
                .targets
                .push(target.ok_or_else(|| at_header(format!("there is no rule `{name}`")))?);
        }
        if let Some(name) = header.only_for.as_ref().filter(|it| self.declaration(it).is_none()) {
            return Err(at_header(format!("there is no entity `{name}`")));
        }
        // A declaration that is absent adds nothing, since its absence may be the defect.
        for name in &header.depends_on {
            matcher.add_named(name);
        }
        let (targets, fingerprint) = (matcher.targets, matcher.fingerprint.finish());
        if targets.is_empty() {
            Err(at_header("none of the erratum's functions is declared there".to_owned()))
        } else if lines.iter().any(|it| it.fingerprint.as_ref().is_none_or(|it| *it == fingerprint))
        {
            Ok(Match { targets, fingerprint })
        } else {
            Err(at_header(format!("the text has another fingerprint, {fingerprint}")))
        }
    }
}

impl Matcher<'_> {
    fn add_correction(&mut self, erratum: &ParsedFile, new: Outline) -> Result<(), Mismatch> {
        let name = new.name();
        let mismatch = |reason| Err(Mismatch { range: new.name.range, reason });
        let old = match self.schema.declaration(name) {
            Some(old) if old.kind == new.kind => old,
            Some(old) if old.is_callable() && new.is_callable() => {
                return mismatch(format!(
                    "`{name}` has another number of parameters, or is another kind of algorithm"
                ));
            }
            Some(_) => return mismatch(format!("`{name}` is another kind of declaration")),
            // A helper, unless nothing calls it: then it is more likely misspelt.
            None if new.is_callable() && is_mentioned_outside(erratum, new) => return Ok(()),
            None => return mismatch(format!("there is no `{name}`")),
        };
        if old.is_callable() {
            let target = self.add(old, None);
            self.targets.push(target);
        } else if old.kind != DeclarationKind::Rule
            && !new.is_bare()
            && Fingerprint::of(tokens(erratum, new.head()))
                != Fingerprint::of(tokens(self.schema.file, old.head()))
        {
            return mismatch(format!(
                "`{name}` differs before its WHERE, and only rules can be replaced"
            ));
        }
        for (label, range) in new.rules() {
            let Some(rule) = old.rules().find(|it| it.0.eq_ignore_ascii_case(&label)) else {
                return Err(Mismatch {
                    range,
                    reason: format!("there is no WHERE rule `{name}.{label}`"),
                });
            };
            let target = self.add(old, Some(rule));
            self.targets.push(target);
        }
        Ok(())
    }

    /// `name` is a declaration, or `entity.label`.
    fn add_named(&mut self, name: &str) -> Option<Target> {
        let Some((owner, label)) = name.split_once('.') else {
            return Some(self.add(self.schema.declaration(name)?, None));
        };
        let owner = self.schema.declaration(owner)?;
        let rule = owner
            .rules()
            .chain(owner.unique_rules())
            .find(|it| it.0.eq_ignore_ascii_case(label))?;
        Some(self.add(owner, Some(rule)))
    }

    /// Adds a declaration, or one of its rules, to the fingerprint.
    fn add(&mut self, owner: Outline, rule: Option<(String, TextRange)>) -> Target {
        let file = self.schema.file;
        // The condition of a global rule means little without the statements before it.
        if rule.is_some() && owner.kind == DeclarationKind::Rule {
            self.fingerprint.add(tokens(file, owner.head()));
        }
        let target = match rule {
            Some((label, range)) => Target { name: format!("{}.{label}", owner.name()), range },
            None => Target { name: owner.name().to_owned(), range: owner.range },
        };
        self.fingerprint.add(tokens(file, target.range));
        target
    }
}
