//! TYPEOF, USEDIN and ROLESOF (15.20, 15.25, 15.26).

use expressc_model::{AggregateKind, DefinedId, Layer, Logical, NamedType, Operator};

use super::{Eval, Evaluator};
use crate::aggregate::{Aggregate, ELEMENT_BYTES, Outline};
use crate::plan::{NodeId, Reading, Uses};
use crate::type_set::{BuiltInTypes, TypeBit, TypeSet};
use crate::{Plan, Shape, Tag, Value};

const SET: Layer = Some(AggregateKind::Set);

impl<'a> Evaluator<'a> {
    #[inline]
    pub(super) fn types_of(&self, value: &Value) -> TypeSet<'a> {
        match *value {
            Value::Instance(instance) => TypeSet {
                built_in: BuiltInTypes::NONE,
                named: Some(&self.population.shape(instance).types),
            },
            _ => self.types_of_other(value),
        }
    }

    #[inline(never)]
    pub(super) fn count_types(&mut self, plan: &Plan, value: NodeId, bits: &[TypeBit]) -> Eval {
        let value = self.eval(plan, value)?;
        let types = self.types_of(&value);
        value.discard();
        Ok(Value::integer(bits.iter().filter(|&&bit| types.contains(bit)).count() as i64))
    }

    #[inline(never)]
    pub(super) fn users_of(&mut self, plan: &Plan, value: NodeId, uses: Uses) -> Eval {
        let value = self.eval(plan, value)?;
        let users = self.used_in(&value, uses);
        value.discard();
        Ok(users)
    }

    #[inline(never)]
    fn types_of_other(&self, value: &Value) -> TypeSet<'a> {
        let context = self.context;
        let of_shape =
            |shape: &'a Shape| TypeSet { built_in: BuiltInTypes::NONE, named: Some(&shape.types) };
        let own = match value {
            Value::Instance(instance) => return of_shape(self.population.shape(*instance)),
            Value::Constructed(built) => return of_shape(context.shape(built.shape)),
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
            | Value::Aggregate(..) => BuiltInTypes::aggregate(self.population.kind(value)),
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
    pub(super) fn type_names(&mut self, value: &Value) -> Eval {
        let types = self.types_of(value);
        let key =
            (types.named.map_or(0, |named| std::ptr::from_ref(named) as usize), types.built_in.0);
        if let Some(names) = self.caches.type_names.get(&key) {
            return Ok(names.clone());
        }
        let names = types
            .bits()
            .flat_map(|bit| self.context.names_of_type(bit))
            .map(|name| Value::text(name, Tag::NONE));
        let names = Aggregate::new(Outline::of(SET), names.collect()).into_value();
        self.caches.type_names.insert(key, names.clone());
        Ok(names)
    }

    /// TYPEOF of a value of `declared`, with the renamed SELECTs through which it is one.
    pub(super) fn declared_type_names(&mut self, value: &Value, declared: DefinedId) -> Eval {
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
                self.charge(4)?;
                let names = self.own(&mut names)?;
                self.push(names, Value::text(name, Tag::NONE))?;
            }
        }
        Ok(names)
    }

    /// `name IN TYPEOF(value)`, where `name` is not `?`.
    pub(super) fn has_type_named(&mut self, name: &Value, value: &Value) -> Eval<bool> {
        let context = self.context;
        let bit = match *name {
            Value::Literal(id, _) => *context
                .literal(id)
                .ty
                .get_or_init(|| context.type_named(&context.literal(id).text)),
            _ => {
                let text = self.population.text(name).unwrap_or_default();
                self.charge(text.len() as u64 / 64)?;
                context.type_named(text)
            }
        };
        Ok(bit.is_some_and(|bit| self.types_of(value).contains(bit)))
    }

    /// `names * TYPEOF(value)`.
    pub(super) fn common_types(&mut self, names: Value, value: &Value) -> Eval {
        if names.is_aggregate() {
            return self.filter(&names, SET, |it, name| it.has_type_named(name, value));
        }
        let types = self.type_names(value)?;
        self.operate(Operator::Multiply, Reading::ByValues, names, types)
    }

    /// Only instances of the population are used by any.
    #[inline(always)]
    pub(super) fn used_in(&mut self, value: &Value, uses: Uses) -> Value {
        let population = self.population;
        let entries = match (value.whole(), uses) {
            (&Value::Instance(target), Uses::All) => population.uses(target),
            (&Value::Instance(target), Uses::In(role)) => {
                let entries = population.uses_through(target, role.attribute);
                if !entries.is_empty() && self.model[role.attribute].entity != role.entity {
                    self.steps += entries.len() as u64 / 8;
                    let users = population.users_in(target, role).map(Value::Instance);
                    return Aggregate::new(Outline::of(Some(AggregateKind::Bag)), users.collect())
                        .into_value();
                }
                entries
            }
            _ => 0..0,
        };
        Value::Users { first: entries.start, len: entries.len() as u32, kind: AggregateKind::Bag }
    }

    pub(super) fn used_in_named(&mut self, value: &Value, role: &Value) -> Value {
        let role = self.population.text(role);
        self.steps += role.map_or(0, str::len) as u64 / 64;
        let uses = match role {
            Some("") => Uses::All,
            role => role
                .and_then(|role| self.context.role_named(role))
                .map_or(Uses::UnknownRole, Uses::In),
        };
        self.used_in(value, uses)
    }

    pub(super) fn roles_of(&mut self, value: &Value) -> Eval {
        let &Value::Instance(target) = value.whole() else { return Ok(self.empty(SET)) };
        let (context, model) = (self.context, self.model);
        let mut attributes =
            self.population.referring_attributes(self.population.uses(target)).to_vec();
        self.charge_for(attributes.len(), ELEMENT_BYTES)?;
        attributes.dedup();
        let roles = attributes.into_iter().flat_map(|attribute| {
            let (entity, name) = (
                NamedType::Entity(model[attribute].entity),
                model[attribute].name.text.to_ascii_uppercase(),
            );
            context
                .names_of_type(context.type_bit(entity))
                .into_iter()
                .map(move |entity| Value::text(format!("{entity}.{name}"), Tag::NONE))
        });
        Ok(Aggregate::new(Outline::of(SET), roles.collect()).into_value())
    }
}
