//! The state behind a prompt: schemas, a population, declarations and variables.

mod check;
mod complete;
mod declarations;
mod explain;
mod input;
mod types;
mod variables;

use std::path::Path;
use std::sync::atomic::AtomicBool;

use declarations::Declarations;
use expressc_model::Ty;
use expressc_part21::SchemaName;
use expressc_source::Code;
use expressc_source::words::count;
pub use expressc_syntax::TokenClass as TokenKind;
use input::{InputKind, completed_record, parse_completed};
use variables::Variables;

use crate::{Compiler, DataFile, Diagnostic, Error, Expression, Limits, Population, Value};

/// Runs what is typed at a prompt: expressions, statements, declarations and Part 21 records.
///
/// Input that fails changes nothing. A declaration replaces an earlier one of its name, and hides
/// one of the schemas'; TYPEOF calls their schema `PROMPT`.
///
/// ```
/// use expressc::unstable::{Reply, Session};
/// use expressc::Compiler;
///
/// let mut session = Session::new(Compiler::new().bundled(), None)?;
/// session.execute("FUNCTION twice (n : INTEGER) : INTEGER; RETURN (2 * n); END_FUNCTION;")?;
/// session.execute("#1=CALENDAR_DATE(1012,29,2);")?;
/// session.execute("year := twice(#1.year_component)")?;
/// assert_eq!(session.execute("leap_year(year)")?, Reply::Value(true.into()));
/// assert!(Session::is_unfinished("IF year > 0 THEN"));
/// # Ok::<(), expressc::Error>(())
/// ```
#[derive(Debug)]
pub struct Session {
    compiler: Compiler,
    population: Population,
    /// The schemas that the data file names; `None` if there is no data file.
    data_schemas: Option<Vec<SchemaName>>,
    declarations: Declarations,
    variables: Variables,
}

/// What came of one input to a [`Session`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Reply {
    /// It was an expression.
    Value(Value),
    /// It was statements, declarations, or nothing but remarks.
    Done,
    /// It was Part 21 records, with these numbers.
    Records(Vec<u64>),
}

impl Session {
    /// A session over the compiler's schemas, and over `data` with the schemas that it names.
    ///
    /// # Errors
    ///
    /// As for [`Compiler::compile`] and [`Population::from_data`].
    pub fn new(compiler: Compiler, data: Option<DataFile>) -> Result<Self, Error> {
        let mut session = Self {
            compiler: Compiler::new(),
            population: Population::new(&Compiler::new().compile()?),
            data_schemas: None,
            declarations: Declarations::default(),
            variables: Variables::default(),
        };
        session.load(compiler, data)?;
        Ok(session)
    }

    /// Takes other schemas, reading their files afresh, and other instances if there is `data`.
    /// Declarations and variables stay, and so do the instances without `data`.
    ///
    /// # Errors
    ///
    /// As for [`Session::new`]. Nothing is changed.
    pub fn load(&mut self, compiler: Compiler, data: Option<DataFile>) -> Result<(), Error> {
        let compiler = compiler.afresh();
        let data_schemas = data
            .as_ref()
            .map(|it| it.document.schema_names().to_vec())
            .or_else(|| self.data_schemas.clone());
        let schemas = self.declarations.compile(&compiler, data_schemas.as_deref())?;
        match data {
            Some(data) => {
                let limits = self.population.limits;
                self.population = Population::from_data(data, &schemas)?;
                self.population.set_limits(limits);
            }
            None => self.population.adopt(&schemas, data_schemas.is_some())?,
        }
        (self.compiler, self.data_schemas) = (compiler, data_schemas);
        Ok(())
    }

    /// Warnings about the data file: it names another schema, its encoding was guessed, or records
    /// could not be read. Then one for each erratum that matches nothing.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let population = &self.population;
        let mut errors =
            population.inner.document().diagnostics().iter().filter(|it| it.is_error());
        let unread = errors.next().map(|first| {
            let errors = count(1 + errors.count(), "error");
            let message = format!("the file was read with {errors}, so values may be missing");
            expressc_source::Diagnostic::new(Code::Syntax, first.span, message)
                .with_label(first.message.clone())
                .with_severity(expressc_source::Severity::Warning)
        });
        population
            .warnings()
            .cloned()
            .chain(unread)
            .map(|it| population.diagnostic(it))
            .chain(population.schemas().unused_errata())
            .collect()
    }

    /// Its instances, and through them its schemas.
    pub fn population(&self) -> &Population {
        &self.population
    }

    /// Whether the data file that was read lacks its end.
    pub fn is_cut_off(&self) -> bool {
        self.population().found_in_reading().any(|it| it.subject == expressc_part21::CUT_OFF)
    }

    /// Removes an instance, and gives the numbers of those that still refer to it, in order.
    pub fn remove(&mut self, id: u64) -> Vec<u64> {
        self.population.remove(id);
        // Not through the index of users, which leaves out records that fit no entity.
        let document = self.population.inner.document();
        let records = 0..self.population.inner.count();
        let users = records.filter(|&index| document.references(index).any(|it| it == id));
        let mut users: Vec<u64> = users.map(|index| document.id(index)).collect();
        users.sort_unstable();
        users
    }

    /// Writes the instances to a file. If they were not read from one, it bears the present time.
    ///
    /// # Errors
    ///
    /// As for [`Population::save`].
    pub fn save(&mut self, path: &Path) -> Result<(), Error> {
        if self.data_schemas.is_none() {
            self.population.stamp();
        }
        self.population.save(path)
    }

    /// Sets the limits on each input.
    pub fn set_limits(&mut self, limits: Limits) {
        self.population.set_limits(limits);
    }

    /// The variables that have been assigned, with their values.
    pub fn variables(&self) -> impl Iterator<Item = (&str, Value)> {
        self.variables.iter().map(|(name, datum)| (name.as_str(), Value(datum.clone())))
    }

    /// Runs one input. Its last `;` may be left out.
    ///
    /// # Errors
    ///
    /// If the input is wrong or its evaluation fails.
    pub fn execute(&mut self, input: &str) -> Result<Reply, Error> {
        self.execute_until(input, &AtomicBool::new(false))
    }

    /// Like [`Session::execute`], but gives up within moments of `cancellation` being set.
    ///
    /// # Errors
    ///
    /// As for [`Session::execute`], and if it is cancelled.
    pub fn execute_until(
        &mut self,
        input: &str,
        cancellation: &AtomicBool,
    ) -> Result<Reply, Error> {
        crate::source::check_size("<input>", input)?;
        let reply = match InputKind::within(input, self.population.schemas().model()) {
            InputKind::Nothing => Ok(Reply::Done),
            InputKind::Records => {
                self.population.put_records(&completed_record(input)).map(Reply::Records)
            }
            InputKind::Declarations => self.declare(input).map(|()| Reply::Done),
            InputKind::Statements => self.run_statements(input, cancellation).map(|()| Reply::Done),
            InputKind::Expression => self.evaluate(input, cancellation).map(Reply::Value),
        };
        reply.map_err(|error| match input::advice(input) {
            Some(advice) => error.with_help(Some(advice.to_owned())),
            None => error,
        })
    }

    /// Like [`Session::execute_until`], for an expression alone, which can change nothing.
    ///
    /// ```
    /// let session = expressc::unstable::Session::new(expressc::Compiler::new(), None)?;
    /// assert_eq!(session.evaluate("6 * 7", &false.into())?, 42.into());
    /// assert!(session.evaluate("x := 1", &false.into()).is_err());
    /// # Ok::<(), expressc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Session::execute_until`].
    pub fn evaluate(&self, expression: &str, cancellation: &AtomicBool) -> Result<Value, Error> {
        crate::source::check_size("<input>", expression)?;
        let mut variables = self.variables.needed_by(expression);
        let types = variables::typed(&variables, |_| Ty::ANY);
        let prepared = Expression::of_value(self.population.schemas(), expression, &types)?;
        let value = prepared.run(&self.population, &mut variables, Some(cancellation))?;
        Ok(value.unwrap_or_else(Value::indeterminate))
    }

    fn run_statements(&mut self, input: &str, cancellation: &AtomicBool) -> Result<(), Error> {
        let (schemas, mut variables) = (self.population.schemas(), self.variables.needed_by(input));
        let types = variables::typed(&variables, |_| Ty::ANY);
        let fragment = parse_completed(input, expressc_grammar::parse_statements);
        let prepared = Expression::new(schemas, input, fragment, types.len(), |it| {
            schemas.model().bind_statements(&it.tree, &it.root, &types)
        })?;
        prepared.run(&self.population, &mut variables, Some(cancellation))?;
        self.variables.assign(variables);
        Ok(())
    }
}
