//! Finds a loop that only adds something to one SET for each element of another.

use expressc_model::body::{Block, ExprId, ExprKind, Slot, SlotRole, StmtId, StmtKind};

use super::is_set;
use crate::plan::optimize::patterns::Matcher;

pub(super) struct Consumer<'a> {
    /// The variable that the loop runs over, and what is assigned to it.
    pub source: Slot,
    pub collected: ExprId,
    pub found: Slot,
    pub body: &'a Block,
    /// Each `above[i]` in the body.
    pub elements: Vec<ExprId>,
    /// That assignment, the loop, and the statements between them that serve the loop.
    pub written: Vec<StmtId>,
}

impl<'a> Consumer<'a> {
    /// The outermost statement at `position`, if it is such a loop.
    pub fn at(matcher: &Matcher<'a>, position: usize) -> Option<Self> {
        let (body, all) = (matcher.body, matcher.body.statements());
        let each = matcher.for_each(all[position]).filter(|it| is_set(matcher, it.source))?;
        let definition = matcher.definition(each.source)?;
        let start = all[..position].iter().position(|&it| it == definition.statement)?;
        let mut check = Iteration {
            matcher,
            element: (each.source, each.counter),
            elements: Vec::new(),
            found: None,
            left_unset: vec![each.source],
        };
        check.admits(each.body, Vec::new())?;
        let found = check.found.filter(|&it| is_set(matcher, it))?;

        let returns_found = |block: &[StmtId]| match block {
            &[only] if let StmtKind::Return(Some(value)) = body.stmts[only].kind => {
                body.variable(value) == Some(found)
            }
            _ => false,
        };
        let (mut written, mut kept) = (vec![all[start]], Vec::new());
        for (&statement, at) in all[start + 1..position].iter().zip(start + 1..) {
            match body.stmts[statement].kind {
                // `n := SIZEOF(above);`
                StmtKind::Assign { target, value }
                    if matcher.size_of(value) == Some(each.source) =>
                {
                    check.left_unset.push(body.variable(target)?)
                }
                // `IF SIZEOF(above) = 0 THEN RETURN (found); END_IF;`
                StmtKind::If { condition, ref then, ref otherwise }
                    if let Some(test) = matcher.emptiness_test(condition)
                        && (test.collection, test.is_true_if_empty) == (each.source, true)
                        && at + 1 == position
                        && otherwise.is_empty()
                        && returns_found(then)
                        && returns_found(&all[position + 1..]) => {}
                _ => {
                    kept.push(statement);
                    continue;
                }
            }
            written.push(statement);
        }
        written.push(all[position]);

        // The assignment moves down to the loop, past the statements that are kept.
        let (changed, needed) =
            (matcher.assigned_in(&kept), matcher.free_variables(&[definition.value]));
        // `q.a := x` may change an instance that one of the needed variables holds too.
        let is_harmless = |statement: &StmtKind| match *statement {
            StmtKind::Assign { target, .. } => body.variable(target).is_some(),
            StmtKind::Return(_) | StmtKind::Call { .. } | StmtKind::Builtin { .. } => false,
            _ => true,
        };
        let can_move = !needed.iter().any(|it| changed.contains(it))
            && body.statements_in(&kept).all(is_harmless);
        let is_mentioned = |block: &[StmtId], slots: &[Slot]| {
            matcher
                .free_variables(&matcher.expressions_in(block))
                .iter()
                .any(|it| slots.contains(it))
        };
        let moved = matcher.assigned_in(&written[..written.len() - 1]);
        (can_move
            && !is_mentioned(&kept, &moved)
            && !is_mentioned(&all[position + 1..], &check.left_unset))
        .then_some(Consumer {
            source: each.source,
            collected: definition.value,
            found,
            body: each.body,
            elements: check.elements,
            written,
        })
    }
}

/// Checks that an iteration reads only its element, and that all it leaves is additions to one set.
struct Iteration<'m, 'a> {
    matcher: &'m Matcher<'a>,
    /// The `above` and `i` of `above[i]`.
    element: (Slot, Slot),
    elements: Vec<ExprId>,
    found: Option<Slot>,
    /// The other variables that the written statements assign. Nothing may read them later.
    left_unset: Vec<Slot>,
}

impl Iteration<'_, '_> {
    /// `known` are the variables that this iteration has surely assigned.
    fn admits(&mut self, block: &[StmtId], mut known: Vec<Slot>) -> Option<()> {
        for &statement in block {
            let kind = &self.matcher.body.stmts[statement].kind;
            expressc_source::with_stack(|| match kind {
                &StmtKind::Assign { target, value } => self.assignment(target, value, &mut known),
                StmtKind::If { condition, then, otherwise } => {
                    self.reads_only(*condition, &known)?;
                    self.admits(then, known.clone())?;
                    self.admits(otherwise, known.clone())
                }
                StmtKind::Repeat(repeat) => {
                    let mut known = known.clone();
                    known.extend(repeat.increment.map(|it| it.variable));
                    kind.operands().into_iter().try_for_each(|it| self.reads_only(it, &known))?;
                    self.admits(&repeat.body, known)
                }
                StmtKind::Block(block) => self.admits(block, known.clone()),
                StmtKind::Skip => Some(()),
                _ => None,
            })?;
        }
        Some(())
    }

    fn assignment(&mut self, target: ExprId, value: ExprId, known: &mut Vec<Slot>) -> Option<()> {
        let (matcher, body) = (self.matcher, self.matcher.body);
        let is_local = |it: &Slot| body.slots[it.index()].role == SlotRole::Local;
        let slot = body.variable(target).filter(|it| is_local(it) && *it != self.element.0)?;
        let (mut first, mut added) = (value, Vec::new());
        while let Some((left, right)) = matcher.sum(first) {
            added.push(right);
            first = left;
        }
        if body.variable(first) == Some(slot) && !known.contains(&slot) {
            added.into_iter().try_for_each(|it| self.reads_only(it, known))?;
            (*self.found.get_or_insert(slot) == slot && !self.left_unset.contains(&slot))
                .then_some(())
        } else {
            self.reads_only(value, known)?;
            known.push(slot);
            self.left_unset.push(slot);
            (self.found != Some(slot)).then_some(())
        }
    }

    fn reads_only(&mut self, expr: ExprId, known: &[Slot]) -> Option<()> {
        let (body, mut pending) = (self.matcher.body, vec![expr]);
        while let Some(expr) = pending.pop() {
            match *body.kind(expr) {
                ExprKind::Index { base, index }
                    if body.variable(base).zip(body.variable(index)) == Some(self.element) =>
                {
                    self.elements.push(expr)
                }
                ExprKind::Variable(slot) if known.contains(&slot) => {}
                ExprKind::Variable(slot) => {
                    (body.slots[slot.index()].role == SlotRole::QueryVariable).then_some(())?
                }
                ref kind => pending.extend(kind.operands()),
            }
        }
        Some(())
    }
}
