//! Chooses the schemas that the `FILE_SCHEMA` of a new file names.
//!
//! A prompt has two dozen schemas in scope, and a file with one `calendar_date` should name one. A
//! schema is named if the file would be read or judged differently without it: it has one of the
//! file's keywords, or a rule, constraint or extension that bears on the instances.

use expressc_model::{
    AlgorithmKind, Declaration, EntityId, Model, NamedType, RuleId, SchemaId, Symbol, Underlying,
    Visibility,
};
use expressc_part21::{Name, Parameter};
use expressc_runtime::Evaluator;
use rustc_hash::FxHashSet;

use super::Population;
use crate::compiler::is_bundled;

/// What the records of a population mention.
#[derive(Default)]
struct Mentions {
    /// Each entity's or type's name, with its meaning.
    keywords: FxHashSet<(Symbol, NamedType)>,
    /// Those entities and types, with the entities' supertypes.
    types: FxHashSet<NamedType>,
    items: FxHashSet<Symbol>,
}

impl Population {
    /// Of the schemas that were asked for, in their order. With no instance to go by, they are the
    /// caller's own schemas, or else the first bundled one.
    pub(super) fn used_schemas(&self) -> Vec<SchemaId> {
        let (model, all) = (self.schemas.model(), self.schemas.asked_for());
        if all.len() < 2 {
            return all.to_vec();
        }
        let mentions = self.mentions();
        let homes = mentions.keywords.iter().filter_map(|&(name, it)| home(model, all, name, it));
        let mut used: FxHashSet<SchemaId> = homes.collect();
        if used.is_empty() {
            used.extend(all.iter().filter(|&&it| !is_bundled(&model[model[it].file].parsed)));
        }
        if used.is_empty() {
            used.insert(all[0]);
        }
        let seen = Visibility::of(model, &used.iter().copied().collect::<Vec<_>>());
        let visibility = self.inner.context().visibility();
        for &schema in &visibility.schemas {
            for &declaration in &model[schema].declarations {
                let is_lost = visibility.contains(declaration) && !seen.contains(declaration);
                if is_lost && self.bears_on(declaration, &mentions) {
                    used.extend(provider(model, all, schema, declaration));
                }
            }
        }
        all.iter().copied().filter(|it| used.contains(it)).collect()
    }

    fn mentions(&self) -> Mentions {
        let (document, context) = (self.inner.document(), self.inner.context());
        let (mut keywords, mut mentions) = (FxHashSet::<Name>::default(), Mentions::default());
        for (index, record) in (0..).zip(document.records()) {
            let parts = &document.layouts()[record.layout.0 as usize].parts;
            keywords.extend(parts.iter().map(|it| it.keyword));
            for &cell in document.record_cells(index) {
                match document.parameter(cell) {
                    Parameter::Typed { keyword, .. } => keywords.extend([keyword]),
                    Parameter::Enumeration(item) => mentions.items.extend(self.inner.symbol(item)),
                    _ => {}
                }
            }
        }
        let model = self.schemas.model();
        for keyword in keywords.into_iter().map(|it| &document.names()[it.0 as usize]) {
            let Some(named) = context.meaning_of(keyword) else { continue };
            let name = model.symbols.find(keyword).filter(|&it| context.keyword(it) == Some(named));
            let name = name.or_else(|| model.symbols.find(&context.keyword_of(named)));
            mentions.keywords.extend(name.map(|name| (name, named)));
            mentions.types.insert(named);
            if let NamedType::Entity(entity) = named {
                mentions.types.extend(model[entity].lineage.iter().copied().map(NamedType::Entity));
            }
        }
        mentions
    }

    /// Whether the findings may change if `declaration` is out of sight.
    fn bears_on(&self, declaration: Declaration, mentions: &Mentions) -> bool {
        let model = self.schemas.model();
        let has_instances = |&it: &EntityId| mentions.types.contains(&NamedType::Entity(it));
        match declaration {
            Declaration::Constraint(id) => model[id].entity.iter().any(has_instances),
            Declaration::Algorithm(id) => match &model[id].kind {
                // A rule may also demand that an instance exists.
                AlgorithmKind::Rule { entities, rules } => {
                    entities.iter().any(has_instances) || !self.satisfies(rules)
                }
                _ => false,
            },
            Declaration::Type(id) if model[id].based_on.is_some() => match &model[id].underlying {
                Underlying::Enumeration(items) => {
                    items.iter().any(|it| mentions.items.contains(&it.symbol))
                }
                Underlying::Select { members, .. } => {
                    members.iter().any(|&it| self.admits_any(it, &mentions.types))
                }
                Underlying::Concrete(_) => false,
            },
            _ => false,
        }
    }

    /// Whether a SELECT admits one of `types` by listing `member`, which may be a SELECT itself.
    fn admits_any(&self, member: NamedType, types: &FxHashSet<NamedType>) -> bool {
        let model = self.schemas.model();
        match member {
            _ if types.contains(&member) => true,
            NamedType::Defined(select) if model.is_select(select) => {
                let members = model.members(select);
                let defined = members.types.iter().copied().map(NamedType::Defined);
                let entities = members.entities.iter().copied().map(NamedType::Entity);
                defined.chain(entities).any(|it| types.contains(&it))
            }
            _ => false,
        }
    }

    fn satisfies(&self, conditions: &[RuleId]) -> bool {
        let verdicts = Evaluator::new(&self.inner, self.limits.0, None).global_rule(conditions);
        verdicts.into_iter().all(|it| it.is_ok_and(|it| it != expressc_model::Logical::False))
    }
}

/// The schema among `all` that gives `name` its meaning. That is the one that declares it, unless
/// another has something else of that name: then the first decides, as it does in reading.
fn home(model: &Model, all: &[SchemaId], name: Symbol, named: NamedType) -> Option<SchemaId> {
    let meaning = |&schema: &SchemaId| {
        Some((schema, model[model[schema].scope].names.get(&name)?.declaration.named_type()?))
    };
    let meanings: Vec<(SchemaId, NamedType)> = all.iter().filter_map(meaning).collect();
    let declaring = model.schema_of(match named {
        NamedType::Entity(id) => model[id].scope,
        NamedType::Defined(id) => model[id].scope,
    });
    match meanings.first() {
        None => provider(model, all, declaring, named.into()),
        _ if meanings.contains(&(declaring, named)) && meanings.iter().all(|it| it.1 == named) => {
            Some(declaring)
        }
        Some(first) => Some(first.0),
    }
}

/// The schema among `all` that declares `declaration`, or else the first that interfaces it.
fn provider(
    model: &Model,
    all: &[SchemaId],
    declaring: SchemaId,
    declaration: Declaration,
) -> Option<SchemaId> {
    if all.contains(&declaring) {
        return Some(declaring);
    }
    let importers =
        || all.iter().copied().filter(|&it| model.import_closure(&[it]).contains(&declaring));
    importers()
        .find(|&it| Visibility::of(model, &[it]).contains(declaration))
        .or_else(|| importers().next())
}
