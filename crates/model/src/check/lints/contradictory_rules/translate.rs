//! Turns the conditions of rules into formulas, for the instances or values of one subject.

use la_arena::Arena;
use smallvec::SmallVec;

use super::formula::{Domain, Formula, FormulaId, Formulas};
use super::solve::FormulaRange;
use super::term::Term;
use crate::body::{Element, ExprId, ExprKind, Slot};
use crate::{
    AggregateKind, AggregateType, AttributeId, AttributeKind, BuiltinFunction, Form, Logical,
    Model, NamedType, Operator, Type, UnaryOperator, Underlying, id_at, index_of,
};

/// What lies deeper in a rule, or after this many formulas, is UNKNOWN.
const DEEPEST: usize = 100;
pub(super) const MOST_FORMULAS: usize = 4096;

/// Whole numbers up to this are exact as `f64`, and so are their neighbours.
const LARGEST: f64 = (1u64 << 52) as f64;

/// What a variable stands for. Terms are given by their position in the translator.
#[derive(Clone, Copy, PartialEq)]
enum Meaning {
    /// Whether the term is not `?`, given that what it is taken from is not.
    Exists(usize),
    /// The term's value, as a number.
    Value(usize),
    /// How the first term compares with the second.
    Order(usize, usize),
}

pub(super) struct Translator<'m> {
    model: &'m Model,
    subject: NamedType,
    pub terms: SmallVec<[Term<'m>; 8]>,
    /// The subject's declarations of attributes that have been looked at.
    pub declarations: SmallVec<[AttributeId; 4]>,
    /// A string is numbered by its position here.
    strings: Vec<&'m str>,
    /// By [`VariableId`].
    meanings: SmallVec<[Meaning; 8]>,
    pub formulas: Formulas,
}

impl<'m> Translator<'m> {
    pub fn new(model: &'m Model, subject: NamedType) -> Self {
        const USUAL: usize = 16;
        let formulas = Formulas {
            nodes: Arena::with_capacity(4 * USUAL),
            variables: Arena::with_capacity(USUAL),
        };
        let (terms, declarations, meanings) = Default::default();
        Self { model, subject, terms, declarations, strings: Vec::new(), meanings, formulas }
    }

    pub fn rule(&mut self, condition: Term<'m>) -> FormulaRange {
        let start = self.formulas.nodes.len();
        let whole = self.condition(condition, 0);
        start..index_of(whole) + 1
    }

    fn add(&mut self, formula: Formula) -> FormulaId {
        self.formulas.nodes.alloc(formula)
    }

    fn condition(&mut self, term: Term<'m>, depth: usize) -> FormulaId {
        let is_within_reach = depth < DEEPEST && self.formulas.nodes.len() < MOST_FORMULAS;
        let understood = is_within_reach.then(|| self.understand(term, depth + 1)).flatten();
        self.add(understood.unwrap_or(Formula::Constant(Logical::Unknown)))
    }

    fn understand(&mut self, term: Term<'m>, depth: usize) -> Option<Formula> {
        use Operator::*;
        let model = self.model;
        let is_boolean = |expr| model.form(term.part(expr).ty()) == Form::Boolean;
        let mut part = |expr| self.condition(term.part(expr), depth);
        match *term.kind() {
            ExprKind::Logical(value) => Some(Formula::Constant(value)),
            ExprKind::Unary { operator: UnaryOperator::Not, operand } => {
                Some(Formula::Not(part(operand)))
            }
            ExprKind::Operation { operator, left, right } => match operator {
                And => Some(Formula::And(part(left), part(right))),
                Or => Some(Formula::Or(part(left), part(right))),
                Xor => Some(Formula::Xor(part(left), part(right))),
                Equal | NotEqual if is_boolean(left) && is_boolean(right) => {
                    let differ = Formula::Xor(part(left), part(right));
                    Some(if operator == Equal { Formula::Not(self.add(differ)) } else { differ })
                }
                In => self.membership(term, term.part(left), term.part(right)),
                Like => self.flag(term, &[term.part(left), term.part(right)]),
                _ => self.comparison(operator, term.part(left), term.part(right)),
            },
            ExprKind::Interval { low, low_operator, item, high_operator, high } => {
                let [low, item, high] = [low, item, high].map(|it| term.part(it));
                let above = self.comparison(low_operator, low, item)?;
                let below = self.comparison(high_operator, item, high)?;
                let both = Formula::And(self.add(above), self.add(below));
                Some(self.when_all_exist(&[low, high], both))
            }
            ExprKind::Builtin { function: BuiltinFunction::Exists, ref arguments } => {
                Some(self.existence(term.part(*arguments.first()?), 0))
            }
            // A function that is declared BOOLEAN can still give UNKNOWN.
            ExprKind::Call { .. } => None,
            _ if is_boolean(term.expr) => self.flag(term, &[term]),
            _ => None,
        }
    }

    /// A condition that is TRUE or FALSE unless one of `operands` is `?`.
    fn flag(&mut self, term: Term<'m>, operands: &[Term<'m>]) -> Option<Formula> {
        let meaning = Meaning::Value(self.position(term));
        let is_true = self.compare(meaning, Domain::TRUTH, Operator::Equal, 1.0);
        Some(self.when_all_exist(operands, is_true))
    }

    fn membership(&mut self, whole: Term<'m>, item: Term<'m>, set: Term<'m>) -> Option<Formula> {
        match set.kind() {
            ExprKind::Builtin { function: BuiltinFunction::TypeOf, .. } => {
                self.flag(whole, &[item])
            }
            ExprKind::Initializer(elements) if elements.len() < DEEPEST => {
                let mut any = Formula::Constant(Logical::False);
                for element in elements {
                    let value = element.repetition.is_none().then_some(set.part(element.value))?;
                    let equal = self.comparison(Operator::InstanceEqual, item, value)?;
                    any = Formula::Or(self.add(any), self.add(equal));
                }
                Some(self.when_all_exist(&[item], any))
            }
            _ => None,
        }
    }

    fn comparison(&mut self, operator: Operator, a: Term<'m>, b: Term<'m>) -> Option<Formula> {
        use Operator::*;
        let mirrored = match operator {
            Less => Greater,
            LessEqual => GreaterEqual,
            Greater => Less,
            GreaterEqual => LessEqual,
            Equal | NotEqual | InstanceEqual | InstanceNotEqual => operator,
            _ => return None,
        };
        for (term, operator, other) in [(a, operator, b), (b, mirrored, a)] {
            if let Some((domain, constant)) = self.as_number(term, other, operator != mirrored) {
                let meaning = Meaning::Value(self.position(term));
                let holds = self.compare(meaning, domain, operator, constant);
                return Some(self.when_all_exist(&[term], holds));
            }
        }
        let is_two_valued = |term: Term| match self.model.form(term.ty()) {
            Form::Integer | Form::Real | Form::Number | Form::String | Form::Enumeration(_) => true,
            Form::Entity(_) => matches!(operator, InstanceEqual | InstanceNotEqual),
            _ => false,
        };
        if !is_two_valued(a) || !is_two_valued(b) {
            return None;
        }
        let (first, second) = (self.position(a), self.position(b));
        let (meaning, operator) = match first <= second {
            true => (Meaning::Order(first, second), operator),
            false => (Meaning::Order(second, first), mirrored),
        };
        let holds = self.compare(meaning, Domain::ORDER, operator, 0.0);
        Some(self.when_all_exist(&[a, b], holds))
    }

    /// The values of `term`, and where `literal` lies among them.
    fn as_number(
        &mut self,
        term: Term<'m>,
        literal: Term<'m>,
        needs_order: bool,
    ) -> Option<(Domain, f64)> {
        let model = self.model;
        let (body, literal) = model.through_constants(literal.body, literal.expr);
        let (domain, number) = match (model.form(term.ty()), body.kind(literal)) {
            (Form::Integer, &ExprKind::Integer(value)) => (self.integers(term), value as f64),
            (Form::Integer, &ExprKind::Real(value)) => (self.integers(term), value),
            (Form::Real | Form::Number, &ExprKind::Integer(value)) => (Domain::REAL, value as f64),
            (Form::Real | Form::Number, &ExprKind::Real(value)) => (Domain::REAL, value),
            (Form::String, ExprKind::String(text)) if !needs_order => {
                let known = self.strings.iter().position(|it| *it == &**text);
                self.strings.extend(known.is_none().then_some(&**text));
                (Domain::INTEGER, known.unwrap_or(self.strings.len() - 1) as f64)
            }
            (Form::Enumeration(ty), &ExprKind::Item { name, .. }) => match &model[ty].underlying {
                Underlying::Enumeration(items)
                    if !model[ty].is_extensible && model[ty].based_on.is_none() =>
                {
                    let position = items.iter().position(|it| it.symbol == name)?;
                    (Domain::whole(0.0, (items.len() - 1) as f64), position as f64)
                }
                _ if needs_order => return None,
                _ => (Domain::INTEGER, f64::from(name.0)),
            },
            _ => return None,
        };
        (number.abs() <= LARGEST).then_some((domain, number))
    }

    /// A size lies within the bounds of its aggregate.
    fn integers(&mut self, term: Term) -> Domain {
        let model = self.model;
        let ExprKind::Builtin { function: BuiltinFunction::SizeOf, arguments } = term.kind() else {
            return Domain::INTEGER;
        };
        let attribute = arguments.first().and_then(|&it| self.own_attribute(term.part(it)));
        let Some(Type::Aggregate(AggregateType {
            kind: Some(AggregateKind::List | AggregateKind::Set | AggregateKind::Bag),
            bounds: Some((low, high)),
            ..
        })) = attribute.map(|it| model.structure(model[it].ty))
        else {
            return Domain::whole(0.0, f64::MAX);
        };
        let known = |bound| model.known_bound(bound).map(|it| it as f64);
        Domain::whole(known(low).unwrap_or(0.0), known(high).unwrap_or(f64::MAX))
    }

    /// The subject's declaration of the attribute of SELF that `term` reads, unless it is derived.
    fn own_attribute(&mut self, term: Term) -> Option<AttributeId> {
        let NamedType::Entity(entity) = self.subject else { return None };
        let attribute = self.model.attribute_of_self(term.body, term.expr)?;
        let attribute = self.model.latest_declaration(entity, attribute);
        if !self.declarations.contains(&attribute) {
            self.declarations.push(attribute);
        }
        (!matches!(self.model[attribute].kind, AttributeKind::Derived(_))).then_some(attribute)
    }

    fn when_all_exist(&mut self, terms: &[Term<'m>], mut value: Formula) -> Formula {
        for &term in terms {
            let condition = self.existence(term, 0);
            if !matches!(condition, Formula::Constant(Logical::True)) {
                value = Formula::When { condition: self.add(condition), value: self.add(value) };
            }
        }
        value
    }

    /// Whether `term` is not `?`; never UNKNOWN.
    fn existence(&mut self, term: Term<'m>, depth: usize) -> Formula {
        let (sources, can_be_absent) =
            if depth < DEEPEST { self.sources_of(term) } else { (Default::default(), true) };
        let mut all = Formula::Constant(Logical::True);
        if can_be_absent {
            let meaning = Meaning::Exists(self.position(term));
            all = self.compare(meaning, Domain::TRUTH, Operator::NotEqual, 0.0);
        }
        for source in sources.into_iter().flatten() {
            let depth = if self.formulas.nodes.len() < MOST_FORMULAS { depth + 1 } else { DEEPEST };
            all = match (all, self.existence(term.part(source), depth)) {
                (Formula::Constant(Logical::True), other)
                | (other, Formula::Constant(Logical::True)) => other,
                (all, source) => Formula::And(self.add(source), self.add(all)),
            };
        }
        all
    }

    /// The parts that make `term` `?` when they are, and whether it can be so without them.
    fn sources_of(&mut self, term: Term) -> ([Option<ExprId>; 2], bool) {
        use BuiltinFunction::*;
        let model = self.model;
        let is_mandatory = |attribute: AttributeId| {
            let is_aggregate = matches!(model[model[attribute].ty], Type::Aggregate(_));
            match model[attribute].kind {
                AttributeKind::Explicit { optional } => !optional,
                AttributeKind::Inverse(_) => is_aggregate,
                AttributeKind::Derived(_) => false,
            }
        };
        if model.attribute_of_self(term.body, term.expr).is_some() {
            return ([None; 2], !self.own_attribute(term).is_some_and(is_mandatory));
        }
        match *term.kind() {
            ExprKind::Variable(Slot::SELF)
            | ExprKind::Integer(_)
            | ExprKind::Real(_)
            | ExprKind::String(_)
            | ExprKind::Item { .. }
            | ExprKind::Builtin { function: TypeOf | RolesOf | UsedIn, .. } => ([None; 2], false),
            ExprKind::Constant(_) => {
                let (body, value) = model.through_constants(term.body, term.expr);
                ([None; 2], !matches!(body.kind(value), ExprKind::Integer(_) | ExprKind::Real(_)))
            }
            ExprKind::Initializer(ref elements) => {
                let is_string =
                    |it: &Element| matches!(term.body.kind(it.value), ExprKind::String(_));
                ([None; 2], !elements.iter().all(is_string))
            }
            ExprKind::Builtin { function: SizeOf | Length | Abs, ref arguments } => {
                let argument = arguments.first().copied();
                ([argument, None], argument.is_none_or(|it| self.is_uncertain(term.part(it))))
            }
            ExprKind::Query { source, .. } => {
                ([Some(source), None], self.is_uncertain(term.part(source)))
            }
            ExprKind::Operation {
                operator: Operator::Add | Operator::Subtract | Operator::Multiply,
                left,
                right,
            } => {
                let is_uncertain = [left, right].iter().any(|&it| self.is_uncertain(term.part(it)));
                ([Some(left), Some(right)], is_uncertain)
            }
            ExprKind::Attribute { base, attribute } => {
                ([Some(base), None], !is_mandatory(attribute))
            }
            ExprKind::NamedAttribute { base, name } => {
                let attribute = match model.form(term.part(base).ty()) {
                    Form::Entity(entity) => model.find_attribute(entity, name).found(),
                    _ => None,
                };
                ([Some(base), None], !attribute.is_some_and(is_mandatory))
            }
            ExprKind::Group { base, .. } | ExprKind::Index { base, .. } => {
                ([Some(base), None], true)
            }
            _ => ([None; 2], true),
        }
    }

    /// Whether `term` may be of a sort that an operator does not take, which gives `?`.
    fn is_uncertain(&self, term: Term) -> bool {
        matches!(self.model.form(term.ty()), Form::Any | Form::Select(_))
    }

    fn position(&mut self, term: Term<'m>) -> usize {
        // A redeclaration can give one attribute two types, and so two ways to number its values.
        let is_numbered_alike =
            |other: &Term| match (self.model.form(term.ty()), self.model.form(other.ty())) {
                (Form::Enumeration(a), Form::Enumeration(b)) => a == b,
                _ => true,
            };
        let known =
            self.terms.iter().position(|it| it.is_same(term, self.model) && is_numbered_alike(it));
        known.unwrap_or_else(|| {
            self.terms.push(term);
            self.terms.len() - 1
        })
    }

    fn compare(
        &mut self,
        meaning: Meaning,
        domain: Domain,
        operator: Operator,
        constant: f64,
    ) -> Formula {
        let variable = match self.meanings.iter().position(|it| *it == meaning) {
            Some(position) => id_at(position),
            None => {
                self.meanings.push(meaning);
                self.formulas.variables.alloc(domain)
            }
        };
        Formula::Compare { variable, operator, constant }
    }
}
