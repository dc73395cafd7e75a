//! Values into and out of an evaluation.

use std::rc::Rc;
use std::sync::Arc;

use expressc_model::{
    AggregateKind, Declaration, DefinedId, DefinedType, NamedType, Symbol, Underlying,
};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::Eval;
use super::budget::cost;
use crate::value::aggregate::{Aggregate, Descriptor};
use crate::value::{Constructed, Values};
use crate::{Access, ConstructedDatum, Content, Datum, Evaluator, Key, Tag, Value};

/// The state of one transfer, which keeps a constructed instance one instance.
#[derive(Default)]
pub(crate) struct Transfer {
    imported: FxHashMap<*const ConstructedDatum, Value>,
    exported: FxHashMap<*const Constructed, (Rc<Constructed>, Arc<ConstructedDatum>, usize)>,
    depth: usize,
    /// Counts a shared instance each time, as printing it would.
    bytes: usize,
}

impl Evaluator<'_> {
    fn nested<T>(
        &mut self,
        transfer: &mut Transfer,
        level: impl FnOnce(&mut Self, &mut Transfer) -> Eval<T>,
    ) -> Eval<T> {
        if transfer.depth == expressc_part21::MAX_NESTING {
            return Err(self.fail(format!(
                "the value holds itself, or nests more than {} deep",
                transfer.depth
            )));
        }
        transfer.depth += 1;
        let result = self.with_stack(|this| level(this, transfer));
        transfer.depth -= 1;
        result
    }

    pub(crate) fn export(&mut self, value: &Value, transfer: &mut Transfer) -> Eval<Datum> {
        let (population, model) = (self.population, self.model);
        transfer.bytes += 2 * size_of::<Datum>() + population.text(value).map_or(0, str::len);
        self.charge(cost::export(transfer.bytes))?;
        let defined = population.tag(value).defined();
        let content = match *value {
            Value::Indeterminate => Content::Indeterminate,
            Value::Logical(logical, _) => Content::Logical(logical),
            Value::Integer(integer, _) => Content::Integer(integer),
            Value::Real(real, _) => Content::Real(real),
            Value::Item(item, _) => Content::Item(self.item_spelling(item, defined)),
            Value::Instance(instance) => Content::Instance(population.number(instance)),
            Value::Binary(ref binary, _) => {
                transfer.bytes += binary.bits.len();
                Content::Binary(binary.bits[..].into())
            }
            Value::Constructed(_) | Value::Partial(_) => {
                let constructed = self.constructed(value.clone())?;
                Content::Constructed(self.nested(transfer, |this, transfer| {
                    this.export_constructed(constructed, transfer)
                })?)
            }
            _ => match population.elements(value) {
                Some(elements) => {
                    let items = self.nested(transfer, |this, transfer| {
                        elements.iter().map(|item| this.export(&item, transfer)).collect()
                    })?;
                    Content::Aggregate {
                        kind: population.descriptor(value).apparent_kind(),
                        low: population.first_index(value),
                        items,
                    }
                }
                None => Content::String(population.text(value).unwrap_or_default().into()),
            },
        };
        Ok(Datum { type_name: defined.map(|it| model[it].name.text.clone()), content })
    }

    pub(crate) fn item_spelling(&self, item: Symbol, ty: Option<DefinedId>) -> SmolStr {
        let items = ty.map(|ty| self.model.items_among(ty, &|_| true)).unwrap_or_default();
        items
            .iter()
            .find(|it| it.symbol == item)
            .map_or_else(|| self.model.symbols.text(item).into(), |it| it.text.clone())
    }

    fn export_constructed(
        &mut self,
        constructed: Rc<Constructed>,
        transfer: &mut Transfer,
    ) -> Eval<Arc<ConstructedDatum>> {
        if let Some((_, datum, bytes)) = transfer.exported.get(&Rc::as_ptr(&constructed)) {
            transfer.bytes += bytes;
            return Ok(datum.clone());
        }
        let (model, shape, before) =
            (self.model, self.context.shape(constructed.shape), transfer.bytes);
        let mut parts = Vec::new();
        for &entity in shape.entities.iter().filter(|it| shape.parts.contains(it)) {
            let own = shape.stored.iter().filter(|it| model[it.declarations[0]].entity == entity);
            let own = own.map(|stored| {
                let value = match shape.access(Key::declared(model, stored.declarations[0])) {
                    Access::Stored { offset, runtime_type, .. } => {
                        self.constructed_attribute(&constructed, offset, runtime_type)?
                    }
                    _ => constructed.values.borrow()[stored.offset as usize].clone(),
                };
                self.export(&value, transfer)
            });
            let own = own.collect::<Eval<_>>()?;
            parts.push((model[entity].name.text.clone(), own));
        }
        let datum = Arc::new(ConstructedDatum { parts });
        transfer.exported.insert(
            Rc::as_ptr(&constructed),
            (constructed, datum.clone(), transfer.bytes - before),
        );
        Ok(datum)
    }

    pub(crate) fn import(&mut self, datum: &Datum, transfer: &mut Transfer) -> Eval {
        let tag = match &datum.type_name {
            Some(name) => match self.named_type(name) {
                Some(NamedType::Defined(defined)) => Tag::of(defined),
                _ => return Err(self.fail(format!("there is no type `{name}`"))),
            },
            None => Tag::NONE,
        };
        Ok(match &datum.content {
            Content::Indeterminate => Value::Indeterminate,
            Content::Logical(logical) => Value::Logical(*logical, tag),
            Content::Integer(integer) => Value::Integer(*integer, tag),
            Content::Real(real) if real.is_finite() => Value::Real(*real, tag),
            Content::Real(real) => return Err(self.fail(format!("{real} is not a REAL"))),
            Content::String(text) => Value::text(text.to_string(), tag),
            Content::Binary(bits) => Value::binary(bits.to_vec(), tag),
            Content::Item(name) => self.import_item(name, tag)?,
            Content::Instance(number) => self.numbered(*number)?,
            Content::Constructed(constructed) => self.nested(transfer, |this, transfer| {
                this.import_constructed(constructed, transfer)
            })?,
            Content::Aggregate { kind, low, items } => {
                let items = self.nested(transfer, |this, transfer| {
                    items.iter().map(|item| this.import(item, transfer)).collect()
                })?;
                let descriptor = Descriptor {
                    low: if *kind == Some(AggregateKind::Array) { *low } else { 0 },
                    ..Descriptor::of(*kind)
                };
                Value::Aggregate(Rc::new(Aggregate::new(descriptor, items)), tag)
            }
        })
    }

    fn named_type(&self, name: &str) -> Option<NamedType> {
        let (model, symbol) = (self.model, self.model.symbols.find(name)?);
        let declared = || {
            model
                .defined_types
                .iter()
                .find(|it| it.1.name.symbol == symbol)
                .map(|it| NamedType::Defined(it.0))
        };
        model.find(name).and_then(Declaration::named_type).or_else(declared)
    }

    fn import_item(&mut self, name: &str, tag: Tag) -> Eval {
        let model = self.model;
        let lists = |ty: &DefinedType, item| match &ty.underlying {
            Underlying::Enumeration(items) => items.iter().any(|it| it.symbol == item),
            _ => false,
        };
        let value = model.symbols.find(name).and_then(|item| {
            let listing = || model.defined_types.iter().find(|it| lists(it.1, item)).map(|it| it.0);
            Some(Value::Item(item, Tag::of(tag.defined().or_else(listing)?)))
        });
        value.ok_or_else(|| self.fail(format!("no enumeration has the item `{name}`")))
    }

    fn import_constructed(
        &mut self,
        constructed: &Arc<ConstructedDatum>,
        transfer: &mut Transfer,
    ) -> Eval {
        if let Some(value) = transfer.imported.get(&Arc::as_ptr(constructed)) {
            return Ok(value.clone());
        }
        let mut whole: Option<Value> = None;
        for (name, data) in &constructed.parts {
            let entity = match self.named_type(name) {
                Some(NamedType::Entity(entity))
                    if self.model.stored_attributes(entity).count() == data.len() =>
                {
                    entity
                }
                _ => {
                    return Err(self.fail(format!(
                        "there is no entity `{name}` with {} attributes of its own",
                        data.len()
                    )));
                }
            };
            let values: Values =
                data.iter().map(|datum| self.import(datum, transfer)).collect::<Eval<_>>()?;
            let part = Value::Constructed(
                self.new_instance(self.context.shape_of_parts(&[entity]), values),
            );
            whole = Some(whole.map_or(Ok(part.clone()), |whole| self.combine(whole, part))?);
        }
        let whole = whole.unwrap_or_default();
        transfer.imported.insert(Arc::as_ptr(constructed), whole.clone());
        Ok(whole)
    }
}
