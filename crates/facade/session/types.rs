//! The type of an expression, with what is known of its variables and instances.

use expressc_model::{Declaration, Ty};
use expressc_runtime::{Content, Datum};
use expressc_source::{FileId, with_stack};

use super::input::words;
use super::{Session, variables};
use crate::{Error, Expression, Population};

impl Session {
    /// The type of an expression in EXPRESS words, without evaluating it.
    ///
    /// ```
    /// # use expressc::unstable::Session;
    /// # use expressc::Compiler;
    /// let mut session = Session::new(Compiler::new().bundled(), None)?;
    /// session.execute("#1=CALENDAR_DATE(2023,28,2);")?;
    /// assert_eq!(session.type_of("#1.year_component")?, "year_number");
    /// # Ok::<(), expressc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the expression is wrong.
    pub fn type_of(&self, expression: &str) -> Result<String, Error> {
        crate::source::check_size("<input>", expression)?;
        let (population, schemas) = (&self.population, self.population.schemas());
        let variables = self.variables.needed_by(expression);
        let mut types = variables::typed(&variables, |it| type_of(population, it));
        let general = Expression::of_value(schemas, expression, &types)?;
        // The binder knows no population, so each `#12` becomes a variable of its instance's type.
        // The name has the same length, so errors keep their locations.
        let mut named = expression.to_owned();
        for (_, range) in Session::tokens(expression) {
            let Some(digits) = expression[range.clone()].strip_prefix('#') else { continue };
            let mut names = ('a'..='z').map(|letter| format!("{letter}{digits}"));
            let name =
                names.find(|name| words(expression).all(|it| !it.eq_ignore_ascii_case(name)));
            if let (Some(name), Ok(id)) = (name, digits.parse()) {
                named.replace_range(range, &name);
                types.push((name.into(), type_of(population, &Content::Instance(id).into())));
            }
        }
        let fragment = expressc_grammar::parse_expression(FileId::INPUT, &named);
        if !fragment.diagnostics.is_empty() {
            return Ok(general.type_text());
        }
        let exact = Expression::new(schemas, expression, fragment, types.len(), |it| {
            schemas.model().bind_expression(&it.tree, it.root, &types)
        });
        Ok(exact?.type_text())
    }
}

/// The narrowest type that `datum` evidently has.
fn type_of(population: &Population, datum: &Datum) -> Ty {
    let model = population.schemas().model();
    if let Some(Declaration::Type(defined)) = datum.type_name.as_ref().and_then(|it| model.find(it))
    {
        return Ty::defined(defined);
    }
    match &datum.content {
        Content::Logical(_) => Ty::LOGICAL,
        Content::Integer(_) => Ty::INTEGER,
        Content::Real(_) => Ty::REAL,
        Content::String(_) => Ty::STRING,
        Content::Binary(_) => Ty::BINARY,
        Content::Instance(id) => {
            let entities: Vec<_> =
                population.instance(*id).into_iter().flat_map(|it| it.entities()).collect();
            if let [only] = entities[..] { Ty::entity(only.id) } else { Ty::ANY_ENTITY }
        }
        Content::Constructed(_) => Ty::ANY_ENTITY,
        Content::Aggregate { kind, items, .. } => {
            let mut types = items.iter().map(|item| with_stack(|| type_of(population, item)));
            let common = types.next().filter(|&first| types.all(|it| it == first));
            common.unwrap_or(Ty::ANY).within(*kind)
        }
        Content::Indeterminate | Content::Item(_) => Ty::ANY,
    }
}
