//! TYPEOF (15.25).

use expressc_model::{AggregateKind, DefinedId, Logical, NamedType};

use super::Eval;
use super::budget::cost;
use crate::plan::NodeId;
use crate::population::Elements;
use crate::type_set::{BuiltInTypes, TypeBit, TypeSet};
use crate::value::aggregate::{Aggregate, Descriptor};
use crate::{Evaluator, Plan, Shape, Tag, Value};

impl<'a> Evaluator<'a> {
    #[inline]
    pub(crate) fn types_of(&self, value: &Value) -> TypeSet<'a> {
        match *value {
            Value::Instance(instance) => TypeSet {
                built_in: BuiltInTypes::NONE,
                named: Some(&self.population.shape(instance).types),
            },
            _ => self.types_of_other(value),
        }
    }

    #[inline(never)]
    fn types_of_other(&self, value: &Value) -> TypeSet<'a> {
        let context = self.context;
        let of_shape =
            |shape: &'a Shape| TypeSet { built_in: BuiltInTypes::NONE, named: Some(&shape.types) };
        let own = match value {
            Value::Instance(instance) => return of_shape(self.population.shape(*instance)),
            Value::Constructed(constructed) => return of_shape(context.shape(constructed.shape)),
            // `x\e` has the types of a plain `e`.
            Value::Partial(partial) => {
                return of_shape(context.shape(context.shape_of_parts(&[partial.entity])));
            }
            Value::Indeterminate | Value::Item(..) => BuiltInTypes::NONE,
            Value::Logical(Logical::Unknown, _) => BuiltInTypes::LOGICAL,
            Value::Logical(..) => BuiltInTypes::BOOLEAN,
            Value::Integer(..) => BuiltInTypes::INTEGER,
            Value::Real(..) => BuiltInTypes::REAL,
            Value::StoredText(..) | Value::Literal(..) | Value::Text(..) => BuiltInTypes::STRING,
            Value::Binary(..) => BuiltInTypes::BINARY,
            Value::Stored { .. }
            | Value::Users { .. }
            | Value::Extent(_)
            | Value::Aggregate(..) => {
                BuiltInTypes::aggregate(self.population.descriptor(value).apparent_kind())
            }
        };
        let Some(defined) = self.population.tag(value).defined() else {
            return TypeSet { built_in: own, named: None };
        };
        let declared =
            BuiltInTypes::of(context.runtime_type(context.runtime_type_of(defined)).kind);
        TypeSet {
            built_in: BuiltInTypes(own.0 | declared.0),
            named: Some(context.types_of_defined(defined)),
        }
    }

    /// TYPEOF as the set of strings that it is.
    pub(crate) fn type_names(&mut self, value: &Value) -> Eval {
        let types = self.types_of(value);
        let key =
            (types.named.map_or(0, |named| std::ptr::from_ref(named) as usize), types.built_in.0);
        if let Some(names) = self.caches.type_names.get(&key) {
            return Ok(names.clone());
        }
        let (context, spelled) = (self.context, &mut self.caches.names_of_types);
        let names = types.bits().flat_map(|bit| {
            let spell =
                || context.names_of_type(bit).into_iter().map(|it| Value::text(it, Tag::NONE));
            spelled.entry(bit).or_insert_with(|| spell().collect()).clone()
        });
        let mut names = Aggregate::new(Descriptor::of(Some(AggregateKind::Set)), names.collect());
        names.is_known_distinct = !self.multiset(Elements::Values(names.items()))?.has_repeats();
        let names = names.into_value();
        self.caches.type_names.insert(key, names.clone());
        Ok(names)
    }

    #[inline(never)]
    pub(crate) fn declared_types(
        &mut self,
        plan: &Plan,
        id: NodeId,
        value: NodeId,
        declared: DefinedId,
    ) -> Eval {
        self.located(plan, id, |this| {
            let value = this.eval(plan, value)?;
            this.declared_type_names(&value, declared)
        })
    }

    /// TYPEOF of a value that was declared as `declared`. After `TYPE b = a;`, where `a` is a
    /// SELECT, no value shows that it is a `b`, so the declaration must add that name.
    fn declared_type_names(&mut self, value: &Value, declared: DefinedId) -> Eval {
        let (context, own) = (self.context, self.types_of(value));
        let mut added = fixedbitset::FixedBitSet::new();
        for renamed in context.renamed_selects_in(declared) {
            let root = self.model[renamed.id].root;
            let is_member = match self.shape_of(value) {
                Some(shape) => shape.is_member_of(context, root),
                None => own.contains(context.type_bit(NamedType::Defined(root))),
            };
            if is_member {
                added.union_with(&renamed.types);
            }
        }
        let mut names = self.type_names(value)?;
        for bit in added.ones().map(|it| TypeBit(it as u32)).filter(|&it| !own.contains(it)) {
            for name in context.names_of_type(bit) {
                self.charge(cost::NEW_TYPE_NAME)?;
                let names = self.make_mut(&mut names)?;
                self.push(names, Value::text(name, Tag::NONE))?;
            }
        }
        Ok(names)
    }
}
