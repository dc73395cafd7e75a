//! What is declared at the prompt, which is compiled as a schema of its own.

use expressc_model::FileRole;
use expressc_part21::SchemaName;

use super::Session;
use super::input::parse_completed;
use crate::compiler::declared_names;
use crate::input_errors::refuse_errors;
use crate::population::refuse_broken;
use crate::{Compiler, Error, ErrorKind, Schemas};

/// The name in lower case, and the text, of each declaration.
#[derive(Debug, Default)]
pub(super) struct Declarations(Vec<(String, String)>);

impl Declarations {
    /// The new ones come first, so that errors in them have the lines of the input.
    fn with(&self, new: &[(String, String)]) -> Self {
        let kept = self.0.iter().filter(|old| new.iter().all(|it| it.0 != old.0));
        Self(new.iter().chain(kept).cloned().collect())
    }

    pub fn compile(
        &self,
        compiler: &Compiler,
        data_schemas: Option<&[SchemaName]>,
    ) -> Result<Schemas, Error> {
        let mut compiler = compiler.clone().wanting(data_schemas.unwrap_or_default());
        if !self.0.is_empty() {
            let texts: Vec<&str> = self.0.iter().map(|it| it.1.as_str()).collect();
            compiler = compiler.with_prompt(&texts.join("\n"));
        }
        let schemas = compiler.compile()?;
        refuse_broken(&schemas)?;
        Ok(schemas)
    }
}

impl Session {
    pub(super) fn declare(&mut self, input: &str) -> Result<(), Error> {
        let fragment = parse_completed(input, expressc_grammar::parse_declarations);
        refuse_errors(self.population.schemas(), input, fragment.diagnostics)?;
        let new = declared_names(&format!("{input}\n;"), &fragment.tree, &fragment.root);
        let declarations = self.declarations.with(&new);
        let schemas = declarations.compile(&self.compiler, self.data_schemas.as_deref())?;
        // An earlier declaration may have errors since other schemas were loaded. Those must not
        // make this one fail.
        let mut errors = prompt_errors(&schemas);
        if !errors.is_empty() {
            let new_bytes: usize = new.iter().map(|it| it.1.len() + 1).sum();
            let known = prompt_errors(self.population.schemas());
            errors.retain(|error| {
                (error.span.range.start as usize) < new_bytes
                    || known.iter().all(|it| it.message != error.message)
            });
        }
        if !errors.is_empty() {
            return Err(Error::new(ErrorKind::InvalidInput, schemas.diagnostics(errors)));
        }
        self.population.adopt(&schemas, self.data_schemas.is_some())?;
        self.declarations = declarations;
        Ok(())
    }
}

fn prompt_errors(schemas: &Schemas) -> Vec<expressc_source::Diagnostic> {
    let model = schemas.model();
    let mut found = model.check();
    found.retain(|it| it.is_error() && model[it.span.file].role == FileRole::Prompt);
    found
}
