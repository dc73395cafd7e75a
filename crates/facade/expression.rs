//! Expressions that stand in no schema, and calls from Rust.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, PoisonError};

use expressc_grammar::Fragment;
use expressc_model::{AlgorithmKind, Body, Declaration, Ty};
use expressc_runtime::{Context, Datum, Evaluator, Plan};
use expressc_source::words::count;
use expressc_source::{Code, FileId, SourceFile};
use smol_str::SmolStr;

use crate::input_errors::{failure_error, input_source, refuse_errors};
use crate::{Error, Population, Schemas, Value};

/// An expression that is parsed and checked once, to be evaluated any number of times.
///
/// In it, `#12` is an instance and an entity's name is the set of its instances.
///
/// ```
/// use expressc::{Compiler, Population};
///
/// let schemas = Compiler::new().schema("date_time_schema").compile()?;
/// let days = schemas.prepare("365 + SIZEOF(QUERY(y <* [year] | leap_year(y)))", &["year"])?;
/// let population = Population::new(&schemas);
/// assert_eq!(days.evaluate(&population, &[2024.into()])?, 366.into());
/// assert_eq!(days.evaluate(&population, &[1900.into()])?, 365.into());
/// # Ok::<(), expressc::Error>(())
/// ```
pub struct Expression {
    schemas: Schemas,
    source: SourceFile,
    body: Body,
    variable_count: usize,
    /// One plan for each context that the expression has run in. There are few.
    plans: Mutex<Vec<(Arc<Context>, Arc<Plan>)>>,
}

impl std::fmt::Debug for Expression {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Expression").field("text", &self.source.text()).finish_non_exhaustive()
    }
}

impl Schemas {
    /// Parses and checks an expression in which `variables` may stand.
    ///
    /// # Errors
    ///
    /// If it has a syntax error, an unknown name or a type error, or a variable is named twice.
    pub fn prepare(&self, expression: &str, variables: &[&str]) -> Result<Expression, Error> {
        let mut named = std::collections::HashSet::new();
        if let Some(name) = variables.iter().find(|it| !named.insert(it.to_ascii_lowercase())) {
            let message = format!("the variable `{name}` is named twice");
            return Err(Error::invalid(Code::DuplicateName, message));
        }
        let variables: Vec<_> = variables.iter().map(|&name| (name.into(), Ty::ANY)).collect();
        Expression::of_value(self, expression, &variables)
    }
}

impl Expression {
    pub(crate) fn of_value(
        schemas: &Schemas,
        text: &str,
        variables: &[(SmolStr, Ty)],
    ) -> Result<Self, Error> {
        crate::source::check_size("<input>", text)?;
        let fragment = expressc_grammar::parse_expression(FileId::INPUT, text);
        Self::new(schemas, text, fragment, variables.len(), |it| {
            schemas.model().bind_expression(&it.tree, it.root, variables)
        })
    }

    pub(crate) fn new<T>(
        schemas: &Schemas,
        text: &str,
        fragment: Fragment<T>,
        variable_count: usize,
        bind: impl FnOnce(&Fragment<T>) -> Body,
    ) -> Result<Self, Error> {
        refuse_errors(schemas, text, fragment.diagnostics.clone())?;
        let body = bind(&fragment);
        refuse_errors(schemas, text, body.diagnostics(schemas.model()))?;
        Ok(Self {
            schemas: schemas.clone(),
            source: input_source(text),
            body,
            variable_count,
            plans: Mutex::default(),
        })
    }

    /// Its type in EXPRESS words, as far as it is known without evaluating it.
    pub fn type_text(&self) -> String {
        self.schemas
            .model()
            .describe(self.body.results.first().map_or(Ty::ANY, |&it| self.body.exprs[it].ty))
    }

    /// Its value, with `variables` in the order in which they were named.
    ///
    /// # Errors
    ///
    /// If the evaluation fails or meets a limit, if the number of variables is wrong, or if the
    /// population is of other [`Schemas`].
    pub fn evaluate(&self, population: &Population, variables: &[Value]) -> Result<Value, Error> {
        if variables.len() != self.variable_count {
            let message = format!(
                "the expression has {}, but is given {}",
                count(self.variable_count, "variable"),
                variables.len()
            );
            return Err(Error::invalid(Code::ArgumentCount, message));
        }
        let mut variables = variables.iter().map(|it| (SmolStr::default(), it.0.clone())).collect();
        Ok(self.run(population, &mut variables, None)?.unwrap_or_else(Value::indeterminate))
    }

    /// Statements give no value, and leave `variables` changed unless they fail.
    pub(crate) fn run(
        &self,
        population: &Population,
        variables: &mut Vec<(SmolStr, Datum)>,
        cancellation: Option<&AtomicBool>,
    ) -> Result<Option<Value>, Error> {
        if !self.schemas.is_same(population.schemas()) {
            return Err(Error::invalid(
                Code::SchemaMismatch,
                "the expression was prepared for other schemas than the population's",
            ));
        }
        let plan = self.plan(population.inner.shared_context());
        let result = Evaluator::new(&population.inner, population.limits.0, cancellation)
            .input(&self.body, &plan, variables);
        result
            .map(|value| value.map(Value))
            .map_err(|failure| failure_error(&self.schemas, Some(&self.source), failure))
    }

    fn plan(&self, context: &Arc<Context>) -> Arc<Plan> {
        let mut plans = self.plans.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, plan)) = plans.iter().find(|it| Arc::ptr_eq(&it.0, context)) {
            return plan.clone();
        }
        let plan = Arc::new(Plan::new(context, &self.body));
        plans.push((context.clone(), plan.clone()));
        plan
    }
}

impl Population {
    /// Prepares and evaluates an expression with no variables.
    ///
    /// ```
    /// # let population = expressc::Population::open("examples/dates-valid.p21", &expressc::Compiler::new())?;
    /// assert_eq!(population.evaluate("SIZEOF(calendar_date) > 0")?, true.into());
    /// # Ok::<(), expressc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Schemas::prepare`] and [`Expression::evaluate`].
    pub fn evaluate(&self, expression: &str) -> Result<Value, Error> {
        self.schemas().prepare(expression, &[])?.evaluate(self, &[])
    }

    /// Calls a function of the schemas.
    ///
    /// ```
    /// let schemas = expressc::Compiler::new().schema("date_time_schema").compile()?;
    /// let population = expressc::Population::new(&schemas);
    /// assert_eq!(population.call("leap_year", &[2000.into()])?.as_bool(), Some(true));
    /// # Ok::<(), expressc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there is no such function, the number of arguments is wrong, or the evaluation fails.
    pub fn call(&self, function: &str, arguments: &[Value]) -> Result<Value, Error> {
        let model = self.schemas().model();
        let id = match model.find(function) {
            Some(Declaration::Algorithm(id))
                if matches!(model[id].kind, AlgorithmKind::Function { .. }) =>
            {
                id
            }
            _ => {
                return Err(Error::invalid(
                    Code::UnknownName,
                    format!("there is no function `{function}`"),
                ));
            }
        };
        if arguments.len() != model[id].parameter_count {
            let message = format!(
                "`{function}` takes {}, but is given {}",
                count(model[id].parameter_count, "argument"),
                arguments.len()
            );
            return Err(Error::invalid(Code::ArgumentCount, message));
        }
        let arguments: Vec<Datum> = arguments.iter().map(|it| it.0.clone()).collect();
        let result = Evaluator::new(&self.inner, self.limits.0, None).function(id, &arguments);
        result.map(Value).map_err(|failure| failure_error(self.schemas(), None, failure))
    }
}
