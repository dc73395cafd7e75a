//! Statements (clause 13).

use expressc_source::{Code, Diagnostic, TextRange, with_stack};
use expressc_syntax::ast;

use super::expect::Demand;
use super::{Binder, InnerBinding, InnerName};
use crate::body::{
    Block, CaseAction, Expr, ExprId, ExprKind, Increment, Repeat, SlotRole, Stmt, StmtId, StmtKind,
};
use crate::problem::Mention;
use crate::resolve::scope::Wanted;
use crate::suggestion::Usage;
use crate::types::inferred::Sorts;
use crate::{
    AggregateKind, AlgorithmKind, AttributeId, AttributeKind, Declaration, Form, Ty, index_of,
};

impl<'m> Binder<'m> {
    pub(super) fn block(&mut self, written: &[ast::StmtId]) -> Block {
        written.iter().map(|&it| self.statement(it)).collect()
    }

    fn statement(&mut self, written: ast::StmtId) -> StmtId {
        let ast::Stmt { kind, range } = &self.tree.stmts[written];
        let kind = with_stack(|| match *kind {
            ast::StmtKind::Null => StmtKind::Block(Block::default()),
            ast::StmtKind::Compound(ref block) => StmtKind::Block(self.block(block)),
            ast::StmtKind::Alias { name, target, ref body } => self.alias(name, target, body),
            ast::StmtKind::Assign { target, value } => self.assignment(target, value),
            ast::StmtKind::Case { selector, ref actions, otherwise } => {
                self.case(selector, actions, otherwise)
            }
            ast::StmtKind::If { condition, ref then, ref otherwise } => {
                let condition = self.condition(condition, "the condition of IF");
                StmtKind::If { condition, then: self.block(then), otherwise: self.block(otherwise) }
            }
            ast::StmtKind::Call { procedure, ref arguments } => {
                self.procedure_call(procedure, arguments)
            }
            ast::StmtKind::Repeat { ref control, ref body } => self.repeat(control, body),
            ast::StmtKind::Return(value) => self.return_statement(value, *range),
            ast::StmtKind::Escape => self.loop_exit(StmtKind::Escape, "ESCAPE", *range),
            ast::StmtKind::Skip => self.loop_exit(StmtKind::Skip, "SKIP", *range),
            ast::StmtKind::Error => StmtKind::Error,
        });
        self.body.stmts.alloc(Stmt { kind, range: *range })
    }

    fn condition(&mut self, written: ast::ExprId, place: &str) -> ExprId {
        let condition = self.expression(written);
        self.expect_logical(condition, place);
        condition
    }

    fn alias(&mut self, name: ast::Ident, target: ast::ExprId, body: &[ast::StmtId]) -> StmtKind {
        let (first_new, first_record) = (self.body.exprs.len(), self.next_record());
        let (name, root) = (self.mention(name), self.root_name(target));
        let target = self.expression(target);
        // An ALIAS for another ALIAS has been checked there.
        if let Some(root) = root.filter(|it| self.inner_name(it.symbol).is_none()) {
            self.expect_variable(root, target);
        }
        let record =
            self.record_alias(name.span, self.ty(target), root.map(|it| it.span), first_record);
        let mut block = Vec::new();
        let meaning = InnerName::Alias(self.with_fixed_indices(target, first_new, &mut block));
        self.inner_names.push(InnerBinding { name: name.symbol, meaning, record });
        block.extend(self.block(body));
        self.inner_names.pop();
        StmtKind::Block(block.into())
    }

    /// `x` in `x.a[1]`.
    fn root_name(&self, mut written: ast::ExprId) -> Option<Mention<'m>> {
        loop {
            written = match self.tree.exprs[written].kind {
                ast::ExprKind::Name(ident) => return Some(self.mention(ident)),
                ast::ExprKind::Attribute { base, .. }
                | ast::ExprKind::Group { base, .. }
                | ast::ExprKind::Index { base, .. } => base,
                _ => return None,
            };
        }
    }

    /// An ALIAS is FOR a variable or parameter, or a part of one (13.2). The entities in a rule's
    /// FOR list count, as each declares a variable (9.6).
    fn expect_variable(&mut self, root: Mention, target: ExprId) {
        let declaration = match *self.body.kind(self.body.root_of(target)) {
            ExprKind::Constant(id) => Some(Declaration::Constant(id)),
            ExprKind::Call { function, .. } => Some(Declaration::Algorithm(function)),
            ExprKind::Item { .. } => None,
            _ => return,
        };
        let kind = declaration.map_or("an enumeration item", |it| self.model.describe_kind(it));
        let message = format!("ALIAS is for a variable or parameter, but this is {kind}");
        let span = if declaration.is_some() { root.span } else { self.span(target) };
        let fault = Diagnostic::new(Code::Nonstandard, span, message)
            .with_note("it is evaluated as written, but other tools may refuse it")
            .with_help("give the value to a local, or write it out where it is used");
        self.report(
            self.model.with_declaration(fault, declaration.unwrap_or(Declaration::Unknown)),
        );
    }

    /// `place` with each index replaced by a variable, which `block` assigns once. What came
    /// before `first_new` belongs to an outer ALIAS and is fixed already.
    fn with_fixed_indices(
        &mut self,
        place: ExprId,
        first_new: usize,
        block: &mut Vec<StmtId>,
    ) -> ExprId {
        let Expr { mut kind, ty, range } = self.body.exprs[place].clone();
        let (base, indices) = match &mut kind {
            _ if index_of(place) < first_new => return place,
            ExprKind::Attribute { base, .. }
            | ExprKind::NamedAttribute { base, .. }
            | ExprKind::Group { base, .. } => (base, [None, None]),
            ExprKind::Index { base, index } => (base, [Some(index), None]),
            ExprKind::Slice { base, from, to } => (base, [Some(from), Some(to)]),
            _ => return place,
        };
        *base = with_stack(|| self.with_fixed_indices(*base, first_new, block));
        for index in indices.into_iter().flatten() {
            let (value, range) = (*index, self.range(*index));
            let slot = self.new_slot(Default::default(), SlotRole::AliasIndex, Ty::INTEGER);
            let target = self.add(ExprKind::Variable(slot), Ty::INTEGER, range);
            block.push(
                self.body.stmts.alloc(Stmt { kind: StmtKind::Assign { target, value }, range }),
            );
            *index = self.add(ExprKind::Variable(slot), Ty::INTEGER, range);
        }
        self.add(kind, ty, range)
    }

    fn assignment(&mut self, target: ast::ExprId, value: ast::ExprId) -> StmtKind {
        let value = self.expression(value);
        if let (None, ast::ExprKind::Name(ident)) = (self.scope, &self.tree.exprs[target].kind) {
            self.introduce_binding(*ident);
        }
        if let Some(fault) = self.assignment_to_function(target) {
            if let Some(function) = self.root_name(target) {
                self.record_name(function, Wanted::Value);
            }
            self.report(fault);
            return StmtKind::Error;
        }
        let target = self.expression(target);
        if !self.expect_place(target) {
            return StmtKind::Error;
        }
        self.doubt_element_assignment(target);
        match self.declaration_of(target) {
            Some((name, declared)) => self.expect_declared(value, declared, name),
            None => self.expect(value, self.ty(target), Demand::Target(target)),
        }
        StmtKind::Assign { target, value }
    }

    /// The elements of a BAG or SET have no positions to assign to (13.3.2).
    fn doubt_element_assignment(&mut self, target: ExprId) {
        if let ExprKind::Index { base, .. } = *self.body.kind(target)
            && let Form::Aggregate(Some(AggregateKind::Bag | AggregateKind::Set), _) =
                self.form(base)
        {
            let message = format!(
                "an element of `{}` has no fixed position to assign to",
                self.describe(base)
            );
            self.report(
                Diagnostic::new(Code::DoubtfulType, self.span(target), message)
                    .with_help("add an element with `+`, and take one out with `-`"),
            );
        }
    }

    /// The error for `f := 1;`, which is how Pascal gives a function its result.
    fn assignment_to_function(&self, target: ast::ExprId) -> Option<Diagnostic> {
        let ast::ExprKind::Name(ident) = self.tree.exprs[target].kind else { return None };
        let name = self.mention(ident);
        let Declaration::Algorithm(function) =
            self.model.resolve(self.scope, name.symbol, Wanted::Value)?
        else {
            return None;
        };
        let is_function = self.inner_name(name.symbol).is_none()
            && matches!(self.model[function].kind, AlgorithmKind::Function { .. });
        is_function.then(|| {
            let message = format!("`{}` is a function, not a variable", name.text);
            let fault = Diagnostic::new(Code::InvalidAssignment, name.span, message);
            match self.body.algorithm == Some(function) {
                true => fault.with_help("give its result with RETURN"),
                false => self.model.with_declaration(fault, Declaration::Algorithm(function)),
            }
        })
    }

    /// Standalone input declares a variable by assigning to it. The variable may hide any name but
    /// a constant's.
    fn introduce_binding(&mut self, ident: ast::Ident) {
        let name = self.mention(ident);
        let is_constant = matches!(
            self.model.resolve(None, name.symbol, Wanted::Value),
            Some(Declaration::Constant(_))
        );
        if self.inner_name(name.symbol).is_none() && !is_constant {
            let slot = self.new_slot(name.text.clone(), SlotRole::Binding, Ty::ANY);
            let meaning = InnerName::Variable(slot);
            self.inner_names.insert(0, InnerBinding { name: name.symbol, meaning, record: None });
        }
    }

    /// Whether `target` can be assigned to (13.3.2).
    pub(super) fn expect_place(&mut self, target: ExprId) -> bool {
        let (model, root) = (self.model, self.body.root_of(target));
        let (what, declaration) = match *self.body.kind(root) {
            ExprKind::Error => {
                self.note_usage(root, Usage::Changed);
                return false;
            }
            ExprKind::Variable(slot)
                if self.body.slots[slot.index()].role == SlotRole::LoopVariable =>
            {
                (format!("the loop variable `{}`", self.body.slots[slot.index()].name), None)
            }
            ExprKind::Variable(_) | ExprKind::Outer { .. } => match self.computed_attribute(target)
            {
                Some(attribute) => {
                    (format!("`{}`, which is derived or inverse,", model[attribute].name), None)
                }
                None => return true,
            },
            ExprKind::Constant(id) => {
                (format!("the constant `{}`", model[id].name), Some(Declaration::Constant(id)))
            }
            ExprKind::Extent(_) | ExprKind::Instance(_) => ("the population".to_owned(), None),
            ExprKind::Item { .. } => ("an enumeration item".to_owned(), None),
            _ => ("a value".to_owned(), None),
        };
        let fault = Diagnostic::new(
            Code::InvalidAssignment,
            self.span(target),
            format!("{what} cannot be changed"),
        )
        .with_label("this must be a local or a parameter, or a part of one");
        self.report(model.with_declaration(fault, declaration.unwrap_or(Declaration::Unknown)));
        false
    }

    fn computed_attribute(&self, target: ExprId) -> Option<AttributeId> {
        let attribute = match *self.body.kind(target) {
            ExprKind::Attribute { attribute, .. } => attribute,
            ExprKind::NamedAttribute { base, name } => match self.form(base) {
                Form::Entity(entity) => self.model.find_attribute(entity, name).found()?,
                _ => return None,
            },
            _ => return None,
        };
        (!matches!(self.model[attribute].kind, AttributeKind::Explicit { .. })).then_some(attribute)
    }

    fn case(
        &mut self,
        selector: ast::ExprId,
        written: &[ast::CaseAction],
        otherwise: Option<ast::StmtId>,
    ) -> StmtKind {
        let selector = self.expression(selector);
        let mut actions = Vec::with_capacity(written.len());
        for action in written {
            let labels: Box<[ExprId]> = self.expressions(&action.labels);
            for &label in &labels {
                self.expect_comparable((selector, label), (self.ty(selector), self.ty(label)));
            }
            actions.push(CaseAction { labels, body: self.statement(action.body) });
        }
        StmtKind::Case {
            selector,
            actions: actions.into(),
            otherwise: otherwise.map(|it| self.statement(it)),
        }
    }

    fn repeat(&mut self, control: &ast::RepeatControl, body: &[ast::StmtId]) -> StmtKind {
        let inside = |binder: &mut Self| {
            let while_condition =
                control.while_condition.map(|it| binder.condition(it, "the condition of WHILE"));
            let until_condition =
                control.until_condition.map(|it| binder.condition(it, "the condition of UNTIL"));
            binder.enclosing_loops += 1;
            let body = binder.block(body);
            binder.enclosing_loops -= 1;
            Repeat { increment: None, while_condition, until_condition, body }
        };
        let Some(increment) = control.increment else {
            return StmtKind::Repeat(Box::new(inside(self)));
        };
        let (from, to, by) = (
            self.expression(increment.from),
            self.expression(increment.to),
            increment.by.map(|it| self.expression(it)),
        );
        for bound in [Some(from), Some(to), by].into_iter().flatten() {
            self.expect_sort(bound, Sorts::NUMBER, "a bound or step of REPEAT", "a number");
        }
        let counts_whole =
            [Some(from), by].into_iter().flatten().all(|it| self.form(it) == Form::Integer);
        let ty = if counts_whole { Ty::INTEGER } else { Ty::NUMBER };
        let (variable, repeat) =
            self.with_variable(increment.variable, SlotRole::LoopVariable, ty, ty, inside);
        StmtKind::Repeat(Box::new(Repeat {
            increment: Some(Increment { variable, from, to, by }),
            ..repeat
        }))
    }

    fn return_statement(&mut self, value: Option<ast::ExprId>, range: TextRange) -> StmtKind {
        let value = value.map(|it| self.expression(it));
        let algorithm = self.body.algorithm.map(|it| &self.model[it]);
        let message = match (algorithm.map(|it| (&it.kind, &it.name)), value) {
            (Some((AlgorithmKind::Function { result }, name)), Some(value)) => {
                self.expect_declared(value, *result, name);
                return StmtKind::Return(Some(value));
            }
            (Some((AlgorithmKind::Procedure, _)), None) => return StmtKind::Return(None),
            (Some((AlgorithmKind::Function { result }, name)), None) => {
                format!(
                    "`{name}` is a function, so RETURN needs a value of type `{}`",
                    self.model.describe_declared(*result)
                )
            }
            (Some((AlgorithmKind::Procedure, name)), Some(_)) => {
                format!("`{name}` is a procedure, so RETURN takes no value")
            }
            _ => "RETURN belongs in a function or procedure".to_owned(),
        };
        self.report(Diagnostic::new(Code::Misplaced, self.body.file.span(range), message));
        StmtKind::Error
    }

    fn loop_exit(&mut self, kind: StmtKind, keyword: &str, range: TextRange) -> StmtKind {
        if self.enclosing_loops > 0 {
            return kind;
        }
        self.report(Diagnostic::new(
            Code::Misplaced,
            self.body.file.span(range),
            format!("{keyword} belongs inside a REPEAT"),
        ));
        StmtKind::Error
    }
}
