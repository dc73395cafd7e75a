//! Tests of TYPEOF and USEDIN in words, and the strings in them that can never match.

use expressc_model::body::{ExprId, ExprKind};
use expressc_model::{Body, BuiltinFunction, Declaration, Operator, Role};
use expressc_source::words::{excerpt, quoted_list};

use super::expression::is_named_already;
use super::{Explainer, Focus};
use crate::Value;
use crate::eval::Eval;
use crate::plan::renamed_select_type;
use crate::type_set::TypeBit;

const LONGEST_NAME: usize = 200;

fn arguments_of(body: &Body, expr: ExprId, wanted: BuiltinFunction) -> &[ExprId] {
    match body.kind(expr) {
        ExprKind::Builtin { function, arguments } if *function == wanted => arguments,
        _ => &[],
    }
}

impl Explainer<'_, '_> {
    /// The argument, if `expr` is a TYPEOF to which no declaration adds a name.
    fn typed_by_value(&self, focus: Focus, expr: ExprId) -> Option<ExprId> {
        let argument = arguments_of(focus.body, expr, BuiltinFunction::TypeOf).first().copied();
        argument.filter(|&it| renamed_select_type(self.evaluator.context, focus.body, it).is_none())
    }

    /// States `name IN types`, if `types` is a TYPEOF; gives whether it is.
    pub(super) fn type_test(&mut self, focus: Focus, name: ExprId, types: ExprId) -> Eval<bool> {
        let Some(subject) = self.typed_by_value(focus, types) else { return Ok(false) };
        let name = self.value(focus, name)?;
        let Some(name) = self.evaluator.population.text(&name) else { return Ok(false) };
        self.types_among(focus, subject, &[name])?;
        Ok(true)
    }

    /// States `expr`, if it is `names * TYPEOF(…)`; gives whether it is.
    pub(super) fn common_types(&mut self, focus: Focus, expr: ExprId) -> Eval<bool> {
        let ExprKind::Operation { operator: Operator::Multiply, left, right } =
            *focus.body.kind(expr)
        else {
            return Ok(false);
        };
        let subject = |it| self.typed_by_value(focus, it);
        let (subject, names) = match (subject(left), subject(right)) {
            (Some(subject), None) => (subject, right),
            (None, Some(subject)) => (subject, left),
            _ => return Ok(false),
        };
        let (population, names) = (self.evaluator.population, self.value(focus, names)?);
        let names: Vec<Value> =
            population.elements(&names).iter().flat_map(|it| it.iter()).collect();
        let names: Vec<&str> = names.iter().filter_map(|it| population.text(it)).collect();
        if !names.is_empty() {
            self.types_among(focus, subject, &names)?;
        }
        Ok(!names.is_empty())
    }

    /// Says which of `names` are types of `subject`.
    fn types_among(&mut self, focus: Focus, subject: ExprId, names: &[&str]) -> Eval<()> {
        let (context, value) = (self.evaluator.context, self.value(focus, subject)?);
        let types = self.evaluator.types_of(&value);
        let is_of = |bit: Option<TypeBit>| bit.is_some_and(|it| types.contains(it));
        let (live, dead): (Vec<&str>, Vec<&str>) =
            names.iter().partition(|it| context.type_named(it).is_some());
        let held: Vec<&str> =
            live.iter().copied().filter(|it| is_of(context.type_named(it))).collect();
        let spelt = |names: &[&str], conjunction| {
            quoted_list(names.iter().map(|it| self.declared_name(it)), conjunction)
        };
        let finding = match (held.len(), live.len()) {
            (_, 0) => None,
            (0, 1) => Some(format!("is not of type {}", spelt(&live, "or"))),
            (0, _) => Some(format!("is none of {}", spelt(&live, "or"))),
            (1, _) => Some(format!("is of type {}", spelt(&held, "and"))),
            (several, _) => Some(format!("is of {several} listed types, {}", spelt(&held, "and"))),
        };
        match finding.filter(|_| !value.is_indeterminate()) {
            Some(finding) if is_named_already(focus.body, subject) => {
                let text = format!("{} {finding}", self.quote(focus, subject));
                self.say(focus, focus.range(subject), text);
            }
            Some(finding) => self.fact(focus, subject, &format!(", which {finding}"))?,
            None => self.state(focus, subject)?,
        }
        // A long form keeps the names of what was pruned from it. That is harmless where the
        // value has some other way to pass.
        let missed = dead.iter().find(|it| held.is_empty() && is_of(self.meant_type(it)));
        if let Some(name) = missed.or(dead.first().filter(|_| live.is_empty())) {
            let flaw = match context.type_named(&name.to_ascii_uppercase()) {
                Some(_) => "is not in upper case",
                None => "names no type",
            };
            let text =
                format!("TYPEOF never gives `'{}'`, which {flaw}", excerpt(name, LONGEST_NAME));
            self.blame(focus, subject, text, missed.is_some() || focus.is_sole_cause);
        }
        Ok(())
    }

    /// The type that a string which names none was surely meant to name.
    fn meant_type(&self, text: &str) -> Option<TypeBit> {
        let (model, context) = (self.evaluator.model, self.evaluator.context);
        let name: String = text.rsplit('.').next()?.split_whitespace().collect();
        let mut declared = context.governing().iter().filter_map(|&it| model.find_in(it, &name));
        let named = declared.find_map(Declaration::named_type).map(|it| context.type_bit(it));
        named
            .or_else(|| context.type_named(&text.to_ascii_uppercase()))
            .or_else(|| context.type_named(&name.to_ascii_uppercase()))
    }

    /// `SCHEMA.NAME` as its declaration spells it.
    fn declared_name(&self, text: &str) -> String {
        let (model, context) = (self.evaluator.model, self.evaluator.context);
        let declared =
            context.resolve_name(text).and_then(|it| model.name_of(it.named_type()?.into()));
        declared.map_or_else(|| text.to_owned(), ToString::to_string)
    }

    fn blame(&mut self, focus: Focus, expr: ExprId, flaw: String, is_decisive: bool) {
        let text = if is_decisive { format!("the schema is at fault: {flaw}") } else { flaw };
        self.blames_schema |= self.say(focus, focus.range(expr), text) && is_decisive;
    }

    /// The number of the target and the role, if `expr` is a USEDIN of a record.
    fn used_in(&mut self, focus: Focus, expr: ExprId) -> Eval<Option<(u64, String)>> {
        let &[target, role] = arguments_of(focus.body, expr, BuiltinFunction::UsedIn) else {
            return Ok(None);
        };
        let population = self.evaluator.population;
        let (target, role) = (self.value(focus, target)?, self.value(focus, role)?);
        Ok(match (target.whole(), population.text(&role)) {
            (&Value::Instance(it), Some(role)) => Some((population.number(it), role.to_owned())),
            _ => None,
        })
    }

    /// What `expr` finds, if it is a USEDIN.
    pub(super) fn users_in_words(&mut self, focus: Focus, expr: ExprId) -> Eval<Option<String>> {
        let (model, context) = (self.evaluator.model, self.evaluator.context);
        Ok(self.used_in(focus, expr)?.map(|(number, role)| match context.role_named(&role) {
            Some(Role { entity, attribute }) => format!(
                "the users of #{number} in `{}.{}`",
                model[entity].name, model[attribute].name
            ),
            None => format!("the users of #{number}"),
        }))
    }

    /// States `expr`, if it is a USEDIN that finds nothing; gives whether it is.
    pub(super) fn no_users(&mut self, focus: Focus, expr: ExprId) -> Eval<bool> {
        let Some((number, role)) = self.used_in(focus, expr)? else { return Ok(false) };
        let (model, users) = (self.evaluator.model, self.value(focus, expr)?);
        if self.evaluator.population.size(&users) != Some(0) {
            return Ok(false);
        }
        let text = match self.evaluator.context.role_named(&role) {
            _ if role.is_empty() => format!("nothing refers to #{number}"),
            Some(Role { entity, attribute }) => {
                let (entity, attribute) = (&model[entity].name, &model[attribute].name);
                format!("no `{entity}` has #{number} in its `{attribute}`")
            }
            None => {
                let role = excerpt(&role, LONGEST_NAME);
                let text = format!("USEDIN finds nothing for `'{role}'`, which names no attribute");
                self.blame(focus, expr, text, focus.is_sole_cause);
                return Ok(true);
            }
        };
        self.say(focus, focus.range(expr), text);
        Ok(true)
    }
}
