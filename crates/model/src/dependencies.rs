//! What evaluating a rule may run.

use rustc_hash::FxHashSet;

use crate::body::ExprKind;
use crate::{AttributeId, AttributeKind, Body, BodyId, Declaration, Model, RuleId};

impl Model {
    /// The body of `rule`, and those of the algorithms, constants and derived attributes that it
    /// uses, directly or through each other.
    pub fn bodies_run_by(&self, rule: RuleId) -> Vec<&Body> {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![self[rule].body]);
        let mut bodies = Vec::new();
        while let Some(id) = pending.pop() {
            if seen.insert(id) {
                bodies.push(self.body(id));
                pending.extend(self.bodies_needed_by(self.body(id)));
            }
        }
        bodies
    }

    /// An attribute in `body` stands for every one of its name, since the data decides which it is.
    pub fn attributes_read_by(&self, body: &Body) -> impl Iterator<Item = AttributeId> {
        let named = body.exprs.values().flat_map(|expr| match expr.kind {
            ExprKind::Attribute { attribute, .. } => {
                self.attributes_named(self[attribute].name.symbol)
            }
            ExprKind::NamedAttribute { name, .. } => self.attributes_named(name),
            _ => &[],
        });
        named.copied()
    }

    fn bodies_needed_by(&self, body: &Body) -> impl Iterator<Item = BodyId> {
        let declared = body.mentions().filter_map(|(declaration, _)| match declaration {
            Declaration::Algorithm(id) => Some(self[id].body),
            Declaration::Constant(id) => Some(self[id].body),
            _ => None,
        });
        declared.chain(self.attributes_read_by(body).filter_map(|id| match self[id].kind {
            AttributeKind::Derived(body) => Some(body),
            _ => None,
        }))
    }
}
