//! Schemas, defined types and algorithms.

use expressc_model::{
    AlgorithmId, AlgorithmKind as Declared, Declaration, DefinedId, SchemaId, Underlying,
};

use super::rule::AnyRule;
use super::{Entity, Rule};

view! {
    /// One SCHEMA.
    ///
    /// ```
    /// let schemas = expressc::Compiler::new().schema("date_time_schema").compile()?;
    /// let schema = schemas.schema("date_time_schema").unwrap();
    /// assert!(schema.entities().any(|entity| entity.name() == "local_time"));
    /// assert!(schema.algorithms().any(|function| function.name() == "leap_year"));
    /// # Ok::<(), expressc::Error>(())
    /// ```
    Schema, SchemaId
}

impl<'a> Schema<'a> {
    declared!();

    /// Its version id, if it has one.
    pub fn version(self) -> Option<&'a str> {
        self.model[self.id].version.as_deref()
    }

    /// The schemas that it takes from with USE or REFERENCE.
    pub fn imports(self) -> impl Iterator<Item = Schema<'a>> {
        self.model[self.id].imports.iter().map(move |&id| Schema { id, ..self })
    }

    /// Every name that it declares or interfaces, in no particular order.
    pub fn names(self) -> impl Iterator<Item = &'a str> {
        let model = self.model;
        model[model[self.id].scope].names.iter().map(move |(&symbol, binding)| {
            match model.name_of(binding.declaration) {
                Some(name) if name.symbol == symbol => name.text.as_str(),
                _ => model.symbols.text(symbol),
            }
        })
    }

    /// The entities that it declares, as written.
    pub fn entities(self) -> impl Iterator<Item = Entity<'a>> {
        self.model[self.id].declarations.iter().filter_map(move |declaration| match *declaration {
            Declaration::Entity(id) => Some(Entity { model: self.model, id }),
            _ => None,
        })
    }

    /// The types that it declares, as written.
    pub fn defined_types(self) -> impl Iterator<Item = DefinedType<'a>> {
        self.model[self.id].declarations.iter().filter_map(move |declaration| match *declaration {
            Declaration::Type(id) => Some(DefinedType { model: self.model, id }),
            _ => None,
        })
    }

    /// The functions, procedures and global rules that it declares, as written.
    pub fn algorithms(self) -> impl Iterator<Item = Algorithm<'a>> {
        self.model[self.id].declarations.iter().filter_map(move |declaration| match *declaration {
            Declaration::Algorithm(id) => Some(Algorithm { model: self.model, id }),
            _ => None,
        })
    }

    /// Every rule of its entities, its types and its global rules.
    pub fn rules(self) -> impl Iterator<Item = Rule<'a>> {
        let of_types = self.defined_types().flat_map(DefinedType::rules);
        self.entities()
            .flat_map(Entity::own_rules)
            .chain(of_types)
            .chain(self.algorithms().flat_map(Algorithm::rules))
    }
}

impl<'a> Entity<'a> {
    /// The schema that declares it.
    pub fn schema(self) -> Schema<'a> {
        Schema { model: self.model, id: self.model.schema_of(self.model[self.id].scope) }
    }
}

view! {
    /// One TYPE. The members of a SELECT and the items of an enumeration include those that any
    /// of the compiled schemas adds with BASED_ON.
    ///
    /// ```
    /// let schemas = expressc::Compiler::new().schema("date_time_schema").compile()?;
    /// let sense = schemas.defined_type("ahead_or_behind").unwrap();
    /// assert_eq!(sense.enumeration_items(), Some(vec!["ahead", "exact", "behind"]));
    /// let described = schemas.defined_type("description_attribute_select").unwrap();
    /// assert!(described.select_members().unwrap().contains(&"date_role"));
    /// # Ok::<(), expressc::Error>(())
    /// ```
    DefinedType, DefinedId
}

impl<'a> DefinedType<'a> {
    declared!();

    /// The schema that declares it.
    pub fn schema(self) -> Schema<'a> {
        Schema { model: self.model, id: self.model.schema_of(self.model[self.id].scope) }
    }

    /// What it is defined as, in EXPRESS: `SELECT`, `ENUMERATION`, or a type such as `STRING (22)`.
    pub fn underlying_text(self) -> String {
        match self.model[self.id].underlying {
            Underlying::Concrete(ty) => self.model.describe_declared(ty),
            Underlying::Enumeration(_) => "ENUMERATION".to_owned(),
            Underlying::Select { .. } => "SELECT".to_owned(),
        }
    }

    /// If it is a SELECT, the entities and then the types that it admits, nested SELECTs opened.
    pub fn select_members(self) -> Option<Vec<&'a str>> {
        let model = self.model;
        let members = model.is_select(self.id).then(|| model.members(model[self.id].root))?;
        let entities = members.entities.iter().map(|&it| model[it].name.text.as_str());
        Some(entities.chain(members.types.iter().map(|&it| model[it].name.text.as_str())).collect())
    }

    /// If it is an enumeration, its items.
    pub fn enumeration_items(self) -> Option<Vec<&'a str>> {
        let is_enumeration =
            matches!(self.model[self.model[self.id].root].underlying, Underlying::Enumeration(_));
        is_enumeration.then(|| {
            self.model
                .items_among(self.id, &|_| true)
                .into_iter()
                .map(|it| it.text.as_str())
                .collect()
        })
    }

    /// Its own WHERE rules.
    pub fn rules(self) -> impl Iterator<Item = Rule<'a>> {
        self.model[self.id]
            .rules
            .iter()
            .map(move |&id| Rule { model: self.model, id: AnyRule::Domain(id) })
    }
}

/// The kind of an [`Algorithm`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AlgorithmKind {
    /// A FUNCTION.
    Function,
    /// A PROCEDURE.
    Procedure,
    /// A global RULE.
    Rule,
}

view! {
    /// One FUNCTION, PROCEDURE or global RULE.
    ///
    /// ```
    /// let schemas = expressc::Compiler::new().schema("date_time_schema").compile()?;
    /// let function = schemas.algorithm("leap_year").unwrap();
    /// assert_eq!(function.result_text().as_deref(), Some("BOOLEAN"));
    /// assert_eq!(function.parameters().count(), 1);
    /// # Ok::<(), expressc::Error>(())
    /// ```
    Algorithm, AlgorithmId
}

impl<'a> Algorithm<'a> {
    declared!();

    /// The schema that declares it.
    pub fn schema(self) -> Schema<'a> {
        Schema { model: self.model, id: self.model.schema_of(self.model[self.id].scope) }
    }

    /// What kind of algorithm it is.
    pub fn kind(self) -> AlgorithmKind {
        match self.model[self.id].kind {
            Declared::Function { .. } => AlgorithmKind::Function,
            Declared::Procedure => AlgorithmKind::Procedure,
            Declared::Rule { .. } => AlgorithmKind::Rule,
        }
    }

    /// Each parameter's name, and its type in EXPRESS.
    pub fn parameters(self) -> impl Iterator<Item = (&'a str, String)> {
        self.model[self.id]
            .parameters()
            .iter()
            .map(move |it| (it.name.text.as_str(), self.model.describe_declared(it.ty)))
    }

    /// A function's result type, in EXPRESS.
    pub fn result_text(self) -> Option<String> {
        match self.model[self.id].kind {
            Declared::Function { result } => Some(self.model.describe_declared(result)),
            _ => None,
        }
    }

    /// A global rule's conditions.
    pub fn rules(self) -> impl Iterator<Item = Rule<'a>> {
        let rules = match &self.model[self.id].kind {
            Declared::Rule { rules, .. } => rules.as_slice(),
            _ => &[],
        };
        rules.iter().map(move |&id| Rule { model: self.model, id: AnyRule::Domain(id) })
    }
}
