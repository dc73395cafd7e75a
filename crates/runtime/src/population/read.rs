//! Reads values out of cells, and looks into values that point at the population.

use expressc_model::{AggregateKind, Bound, Type};
use expressc_part21::{Cell, Parameter};

use super::Population;
use crate::value::aggregate::Descriptor;
use crate::{RuntimeTypeId, Tag, TypeKind, Value};

/// The elements of any aggregate, without a copy.
#[derive(Clone, Copy)]
pub(crate) enum Elements<'a> {
    Values(&'a [Value]),
    Cells(&'a [Cell], RuntimeTypeId, &'a Population),
    Instances(&'a [u32]),
}

impl<'a> Elements<'a> {
    #[inline]
    pub fn len(self) -> usize {
        match self {
            Self::Values(values) => values.len(),
            Self::Cells(cells, ..) => cells.len(),
            Self::Instances(instances) => instances.len(),
        }
    }

    /// `?` past the end.
    #[inline(always)]
    pub fn get(self, position: usize) -> Value {
        match self {
            Self::Values(values) => values.get(position).map(Value::cheap_clone),
            Self::Cells(cells, runtime_type, population) => {
                cells.get(position).map(|&cell| population.read(cell, runtime_type))
            }
            Self::Instances(instances) => instances.get(position).map(|&it| Value::Instance(it)),
        }
        .unwrap_or_default()
    }

    #[inline]
    pub fn iter(self) -> impl ExactSizeIterator<Item = Value> + 'a {
        (0..self.len()).map(move |position| self.get(position))
    }
}

impl Population {
    #[inline]
    pub fn cell(&self, instance: u32, offset: u32) -> Cell {
        self.document.cells()[(self.document.records()[instance as usize].first + offset) as usize]
    }

    /// The instance that `#number` is, unless it is missing or of no known entity.
    #[inline(always)]
    pub fn instance(&self, number: u64) -> Option<u32> {
        let instance = self.document.index_of(number)?;
        (!self.has_unknown_shapes || self.shape(instance).is_known()).then_some(instance)
    }

    /// What cannot be read as a value of `runtime_type` is `?`.
    #[inline(always)]
    pub fn read(&self, cell: Cell, runtime_type: RuntimeTypeId) -> Value {
        let found = self.context.runtime_type(runtime_type);
        match (found.kind, cell.as_reference(), cell.as_real()) {
            (
                TypeKind::Entity(_) | TypeKind::Select(_) | TypeKind::AnyEntity | TypeKind::Any,
                Some(number),
                _,
            ) => self.instance(number).map_or(Value::Indeterminate, Value::Instance),
            (TypeKind::Real | TypeKind::Number, _, Some(real)) => Value::Real(real, found.tag),
            (TypeKind::Aggregate { .. }, ..)
                if let Parameter::List { first, len } = self.document.parameter(cell) =>
            {
                Value::Stored { first, len, runtime_type }
            }
            _ => self.read_other(cell, runtime_type),
        }
    }

    #[inline(never)]
    fn read_other(&self, cell: Cell, id: RuntimeTypeId) -> Value {
        let runtime_type = self.context.runtime_type(id);
        let tag = runtime_type.tag;
        match (self.document.parameter(cell), runtime_type.kind) {
            (Parameter::Integer(value), TypeKind::Integer | TypeKind::Number | TypeKind::Any) => {
                Value::Integer(value, tag)
            }
            (Parameter::Integer(value), TypeKind::Real) => Value::Real(value as f64, tag),
            (Parameter::Real(value), TypeKind::Any) => Value::Real(value, tag),
            // A NUMBER is written as a real, also where a subtype narrows it to INTEGER.
            (Parameter::Real(value), TypeKind::Integer) => Value::Real(value, tag)
                .as_integer()
                .map(|it| Value::Integer(it, tag))
                .unwrap_or_default(),
            (Parameter::Text(range), TypeKind::String | TypeKind::Any) => {
                Value::StoredText(range, tag)
            }
            (Parameter::EscapedText(range), TypeKind::String | TypeKind::Any) => {
                Value::text(self.document.unescape(range), tag)
            }
            (Parameter::Binary(range), TypeKind::Binary | TypeKind::Any) => {
                Value::binary(self.document.bits(range), tag)
            }
            (Parameter::Enumeration(name), TypeKind::Boolean | TypeKind::Logical) => {
                self.logical(name).map_or(Value::Indeterminate, |it| Value::Logical(it, tag))
            }
            (Parameter::Enumeration(name), TypeKind::Enumeration(root)) => {
                let item = self.symbol(name).filter(|&item| self.context.has_item(root, item));
                item.map_or(Value::Indeterminate, |item| Value::Item(item, tag))
            }
            (Parameter::Typed { keyword, value }, _) => match self.defined_type(keyword) {
                Some(defined) => self.read(value, self.context.runtime_type_of(defined)),
                None => Value::Indeterminate,
            },
            _ => Value::Indeterminate,
        }
    }

    /// The characters of a string.
    #[inline]
    pub fn text<'a>(&'a self, value: &'a Value) -> Option<&'a str> {
        match value {
            Value::StoredText(range, _) => Some(self.document.source().slice(*range)),
            Value::Literal(id, _) => Some(&self.context.literal(*id).text),
            Value::Text(text, _) => Some(&text.string),
            _ => None,
        }
    }

    /// [`Self::text`], without reading a stored string to see that it is whole characters.
    #[inline]
    pub(crate) fn text_bytes<'a>(&'a self, value: &'a Value) -> Option<&'a [u8]> {
        match value {
            Value::StoredText(range, _) => {
                self.document.source().text().as_bytes().get(range.bytes())
            }
            _ => self.text(value).map(str::as_bytes),
        }
    }

    #[inline(always)]
    pub(crate) fn elements<'a>(&'a self, value: &'a Value) -> Option<Elements<'a>> {
        Some(match *value {
            Value::Aggregate(ref aggregate, _) => Elements::Values(aggregate.items()),
            Value::Stored { first, len, runtime_type } => {
                let TypeKind::Aggregate { element, .. } =
                    self.context.runtime_type(runtime_type).kind
                else {
                    return None;
                };
                Elements::Cells(
                    &self.document.cells()[first as usize..][..len as usize],
                    element,
                    self,
                )
            }
            Value::Users { first, len, .. } => {
                Elements::Instances(self.referrers(first..first + len))
            }
            Value::Extent(entity) => Elements::Instances(self.extent(entity)),
            _ => return None,
        })
    }

    /// The number of elements, if it is an aggregate.
    #[inline]
    pub fn size(&self, value: &Value) -> Option<usize> {
        match *value {
            Value::Aggregate(ref aggregate, _) => Some(aggregate.items().len()),
            Value::Stored { len, .. } | Value::Users { len, .. } => Some(len as usize),
            Value::Extent(entity) => Some(self.extent(entity).len()),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn kind(&self, value: &Value) -> Option<AggregateKind> {
        match *value {
            Value::Aggregate(ref aggregate, _) => aggregate.descriptor.kind,
            Value::Stored { runtime_type, .. } => {
                match self.context.runtime_type(runtime_type).kind {
                    TypeKind::Aggregate { kind, .. } => kind,
                    _ => None,
                }
            }
            Value::Users { kind, .. } => Some(kind),
            Value::Extent(_) => Some(AggregateKind::Set),
            _ => None,
        }
    }

    pub(crate) fn descriptor(&self, value: &Value) -> Descriptor {
        let mut descriptor = Descriptor::of(self.kind(value));
        match *value {
            Value::Aggregate(ref aggregate, _) => return aggregate.descriptor,
            Value::Stored { runtime_type, .. } => {
                let written = self
                    .context
                    .runtime_type(runtime_type)
                    .structure
                    .map(|ty| &self.context.model()[ty]);
                if let Some(&Type::Aggregate(expressc_model::AggregateType {
                    bounds: Some((low, high)),
                    ..
                })) = written
                {
                    if let Some(low) = self.known_bound(low) {
                        descriptor.low = low;
                    }
                    if let Some(high) = self.known_bound(high) {
                        descriptor.max_size = high.try_into().ok();
                    }
                }
            }
            _ => {}
        }
        descriptor
    }

    /// `None` for `?`, and for a bound that an instance decides.
    #[inline]
    fn known_bound(&self, bound: Bound) -> Option<i64> {
        match bound {
            Bound::Literal(value) => Some(value),
            Bound::Open => None,
            Bound::Computed(body) => self.type_bounds.get(&body).copied(),
        }
    }

    /// The index of the first element.
    #[inline]
    pub(crate) fn first_index(&self, value: &Value) -> i64 {
        if self.kind(value) == Some(AggregateKind::Array) { self.descriptor(value).low } else { 1 }
    }

    #[inline]
    pub fn tag(&self, value: &Value) -> Tag {
        match *value {
            Value::Logical(_, tag)
            | Value::Integer(_, tag)
            | Value::Real(_, tag)
            | Value::Item(_, tag)
            | Value::StoredText(_, tag)
            | Value::Literal(_, tag)
            | Value::Text(_, tag)
            | Value::Binary(_, tag)
            | Value::Aggregate(_, tag) => tag,
            Value::Stored { runtime_type, .. } => self.context.runtime_type(runtime_type).tag,
            _ => Tag::NONE,
        }
    }
}
