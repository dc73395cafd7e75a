//! Lowers statements.

use expressc_model::body::{ExprId, ExprKind, StmtKind};

use super::{Lowering, lowered_ids};
use crate::Key;
use crate::plan::{Argument, Loop, Place, Selector, Statement};

impl Lowering<'_> {
    pub(super) fn statement(&self, kind: &StmtKind, size: u32) -> Statement {
        let place = |target| self.place(target).map(Box::new);
        let statement = match *kind {
            StmtKind::Assign { target, value } => self.place(target).map(|place| match place {
                Place { outer: None, slot, runtime_type, ref path } if path.is_empty() => {
                    Statement::Set { slot, value: value.into(), runtime_type }
                }
                place => Statement::Assign(Box::new(place), value.into()),
            }),
            StmtKind::Case { selector, ref actions, otherwise } => {
                let actions = actions.iter().flat_map(|action| {
                    action.labels.iter().map(|&label| (label.into(), action.body.into()))
                });
                Some(Statement::Case {
                    selector: selector.into(),
                    actions: actions.collect(),
                    otherwise: otherwise.map(Into::into),
                })
            }
            StmtKind::Block(ref block) => Some(Statement::Block(lowered_ids(block))),
            StmtKind::If { condition, ref then, ref otherwise } => Some(Statement::If {
                condition: condition.into(),
                then: lowered_ids(then),
                otherwise: lowered_ids(otherwise),
            }),
            StmtKind::Call { procedure, ref arguments } => {
                let arguments = self.model[procedure].parameters().iter().zip(arguments).map(
                    |(parameter, &it)| match parameter.is_var {
                        true => Some(Argument::Var(it.into(), self.place(it)?)),
                        false => Some(Argument::Value(it.into())),
                    },
                );
                arguments
                    .collect::<Option<_>>()
                    .map(|arguments| Statement::Call(self.model[procedure].body, arguments))
            }
            StmtKind::Builtin { ref arguments, .. } => match **arguments {
                [list, item, position] => place(list).map(|list| Statement::Insert {
                    list,
                    item: item.into(),
                    position: position.into(),
                }),
                [list, position] => {
                    place(list).map(|list| Statement::Remove { list, position: position.into() })
                }
                _ => None,
            },
            StmtKind::Repeat(ref repeat) => Some(Statement::Repeat(Box::new(Loop {
                counter: repeat
                    .increment
                    .map(|it| (it.variable.0, it.from.into(), it.to.into(), it.by.map(Into::into))),
                while_condition: repeat.while_condition.map(Into::into),
                until_condition: repeat.until_condition.map(Into::into),
                body: lowered_ids(&repeat.body),
                size,
                memo: None,
            }))),
            StmtKind::Return(value) => Some(Statement::Return(value.map(Into::into))),
            StmtKind::Escape => Some(Statement::Escape),
            StmtKind::Skip => Some(Statement::Skip),
            StmtKind::Error => None,
        };
        statement.unwrap_or(Statement::Error)
    }

    fn place(&self, mut target: ExprId) -> Option<Place> {
        let mut path = Vec::new();
        let (outer, slot, declared) = loop {
            let (base, selector) = match *self.body.kind(target) {
                ExprKind::Variable(slot) => {
                    break (None, slot, self.body.slots[slot.index()].declared);
                }
                ExprKind::Outer { algorithm, slot } => {
                    break (
                        Some(algorithm),
                        slot,
                        Some(self.model[algorithm].variables[slot.index()].ty),
                    );
                }
                ExprKind::Attribute { base, attribute } => {
                    (base, Some(Selector::Attribute(Key::declared(self.model, attribute))))
                }
                ExprKind::NamedAttribute { base, name } => {
                    (base, Some(Selector::Attribute(Key::named(name))))
                }
                ExprKind::Index { base, index } => (base, Some(Selector::Index(index.into()))),
                ExprKind::Slice { base, from, to } => {
                    (base, Some(Selector::Slice(from.into(), to.into())))
                }
                ExprKind::Group { base, .. } => (base, None),
                _ => return None,
            };
            path.extend(selector);
            target = base;
        };
        path.reverse();
        Some(Place { outer, slot: slot.0, runtime_type: declared.map(Into::into), path })
    }
}
