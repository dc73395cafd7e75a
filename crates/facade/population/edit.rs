//! Adds, changes and removes instances.

use expressc_model::{EntityId, NamedType};
use expressc_part21::{PartTerms, Term, format_record};
use expressc_runtime::Shape;
use expressc_source::Code;

use super::Population;
use super::instance::offset_of;
use crate::input_errors::refuse_errors;
use crate::{Error, Value};

impl Population {
    /// Adds an instance, and gives its number, which is above all that the file had or referred
    /// to. Attributes that are not listed are unset.
    ///
    /// A value must be of the sort that its attribute takes; whether it also meets bounds, rules
    /// and the entity that a reference demands is left to [validation](Population::validate).
    ///
    /// ```
    /// use expressc::{Compiler, Population, Value};
    ///
    /// let schemas = Compiler::new().schema("external_reference_schema").compile()?;
    /// let mut population = Population::new(&schemas);
    /// let id = population.insert("external_source", [("source_id", Value::from("ISO").typed("identifier"))])?;
    /// assert_eq!(population.instance(id).unwrap().record(), "#1=EXTERNAL_SOURCE(IDENTIFIER('ISO'));");
    /// # Ok::<(), expressc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a name is unknown or repeated, or a value cannot be written for its attribute. Nothing
    /// is changed.
    pub fn insert<'n>(
        &mut self,
        entity: &str,
        attributes: impl IntoIterator<Item = (&'n str, Value)>,
    ) -> Result<u64, Error> {
        self.insert_complex(&[entity], attributes)
    }

    /// Like [`Population::insert`], for an instance of several entities at once.
    ///
    /// ```
    /// use expressc::{Compiler, Population, Value};
    ///
    /// let mut population = Population::new(&Compiler::new().schema("measure_schema").compile()?);
    /// let id = population.insert_complex(&["si_unit", "time_unit"], [("name", Value::enumeration("second"))])?;
    /// assert_eq!(population.instance(id).unwrap().record(), "#1=(NAMED_UNIT(*)SI_UNIT($,.SECOND.)TIME_UNIT());");
    /// # Ok::<(), expressc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Population::insert`].
    pub fn insert_complex<'n>(
        &mut self,
        entities: &[&str],
        attributes: impl IntoIterator<Item = (&'n str, Value)>,
    ) -> Result<u64, Error> {
        if entities.is_empty() {
            return Err(Error::invalid(Code::Instantiation, "an instance needs an entity"));
        }
        let entities =
            entities.iter().map(|name| self.entity_id(name)).collect::<Result<Vec<_>, _>>()?;
        let (context, model) = (self.inner.context(), self.schemas.model());
        let shape = context.shape_of_entities(&entities);
        let mut terms: Vec<Term> = shape
            .stored
            .iter()
            .map(|it| if it.derived_by.is_some() { Term::Derived } else { Term::Unset })
            .collect();
        let mut is_given = vec![false; terms.len()];
        for (name, value) in attributes {
            let (offset, term) = self.encode(shape, name, &value)?;
            if std::mem::replace(&mut is_given[offset], true) {
                let message = format!("the attribute `{name}` is given twice");
                return Err(Error::invalid(Code::DuplicateName, message));
            }
            terms[offset] = term;
        }
        let part = |keyword: EntityId, attributes: &mut dyn Iterator<Item = _>| PartTerms {
            keyword: context.keyword_of(NamedType::Entity(keyword)),
            terms: attributes
                .filter_map(|it| {
                    shape.stored.iter().position(|stored| stored.declarations[0] == it)
                })
                .map(|at| terms[at].clone())
                .collect(),
        };
        let mut parts: Vec<PartTerms> = match shape.leaves(model).collect::<Vec<_>>()[..] {
            [leaf] => vec![part(leaf, &mut model.all_attributes(leaf))],
            _ => shape
                .entities
                .iter()
                .map(|&entity| part(entity, &mut model.stored_attributes(entity)))
                .collect(),
        };
        parts.sort_by(|a, b| a.keyword.cmp(&b.keyword));
        let id = self.next_id();
        self.put(id, &parts)?;
        Ok(id)
    }

    /// Sets one explicit attribute; `?` unsets it.
    ///
    /// ```
    /// # let mut population = expressc::Population::open("examples/dates.p21", &expressc::Compiler::new())?;
    /// population.set(21, "day_component", 28)?;
    /// assert_eq!(population.evaluate("valid_calendar_date(#21)")?, true.into());
    /// # Ok::<(), expressc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Population::insert`], if the instance is missing, and if another part of its record
    /// could not be read.
    pub fn set(&mut self, id: u64, attribute: &str, value: impl Into<Value>) -> Result<(), Error> {
        let document = self.inner.document();
        let index = document.index_of(id).ok_or_else(|| Error::no_instance(id))?;
        let not_understood = || {
            Error::invalid(Code::Syntax, format!("#{id} could not be read whole"))
                .with_help(Some("replace its record, or remove it".to_owned()))
        };
        if document.layouts()[document.records()[index as usize].layout.0 as usize].damaged {
            return Err(not_understood());
        }
        let (offset, term) = self.encode(self.inner.shape(index), attribute, &value.into())?;
        let mut parts = document.terms(index);
        if let Some(old) = parts.iter_mut().flat_map(|part| &mut part.terms).nth(offset) {
            *old = term;
        }
        if !parts.iter().flat_map(|part| &part.terms).all(Term::is_readable) {
            return Err(not_understood());
        }
        self.put(id, &parts)
    }

    /// Removes an instance, and tells whether there was one. References to it are left dangling.
    /// The time grows with the number of instances after it.
    ///
    /// ```
    /// # let mut population = expressc::Population::open("examples/dates.p21", &expressc::Compiler::new())?;
    /// assert!(population.remove(41));
    /// assert!(population.instance(41).is_none());
    /// # Ok::<(), expressc::Error>(())
    /// ```
    pub fn remove(&mut self, id: u64) -> bool {
        self.inner.edit(|document| document.remove(id))
    }

    /// Adds Part 21 records, or replaces those of the same numbers, and gives their numbers.
    ///
    /// ```
    /// # let mut population = expressc::Population::open("examples/dates.p21", &expressc::Compiler::new())?;
    /// assert_eq!(population.put_records("#32=LOCAL_TIME(0,0,$,#1);")?, [32]);
    /// assert_eq!(population.evaluate("#32.hour_component")?, 0.into());
    /// # Ok::<(), expressc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the text has a syntax error. Nothing is changed.
    pub fn put_records(&mut self, records: &str) -> Result<Vec<u64>, Error> {
        crate::source::check_size("<input>", records)?;
        self.inner
            .edit(|document| document.put(records))
            .or_else(|errors| refuse_errors(&self.schemas, records, errors).map(|()| Vec::new()))
    }

    /// A number above every instance and every reference. Otherwise a dangling reference could come
    /// to point at the new instance.
    fn next_id(&mut self) -> u64 {
        let document = self.inner.document();
        let references = (0..self.inner.count()).flat_map(|index| document.references(index));
        let highest = *self.highest_reference.get_or_insert_with(|| references.max().unwrap_or(0));
        document.next_id().max(highest + 1)
    }

    fn encode(&self, shape: &Shape, name: &str, value: &Value) -> Result<(usize, Term), Error> {
        let offset = offset_of(self, shape, name)?;
        let declarations = shape
            .stored
            .iter()
            .find(|it| it.offset == offset)
            .map_or(&[][..], |it| &it.declarations);
        let term = super::encode::term(self.inner.context(), declarations, &value.0);
        term.map(|term| (offset as usize, term)).map_err(|reason| {
            Error::invalid(Code::AttributeType, format!("`{name}` cannot be set: {reason}"))
        })
    }

    fn put(&mut self, id: u64, parts: &[PartTerms]) -> Result<(), Error> {
        let record = format_record(id, parts).map_err(|error| {
            Error::invalid(Code::AttributeType, format!("#{id} cannot be written: {error}"))
        })?;
        self.put_records(&record).map(drop)
    }
}
