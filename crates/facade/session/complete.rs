//! Completion: the words that can continue unfinished input.

use std::ops::Range;

use expressc_model::Ty;
use expressc_runtime::{Evaluator, Plan};
use expressc_source::FileId;
use expressc_syntax::{BuiltinFunction, BuiltinProcedure, KEYWORDS};

use super::{Session, TokenKind, variables};
use crate::{Attribute, Entity, Value};

/// A key press must not start a long evaluation.
const MOST_STEPS: u64 = 200_000;

/// The tokens before the word that is being completed, remarks aside.
struct Before<'a> {
    text: &'a str,
    tokens: Vec<(TokenKind, Range<usize>)>,
}

impl<'a> Before<'a> {
    fn word(&self, position: usize) -> &'a str {
        self.tokens.get(position).map_or("", |it| &self.text[it.1.clone()])
    }

    fn text_of(&self, tokens: Range<usize>) -> Option<&'a str> {
        let tokens = self.tokens.get(tokens)?;
        Some(&self.text[tokens.first()?.1.start..tokens.last()?.1.end])
    }

    /// The first token of the operand, such as `f(#1).items[2]`, that ends before the token `end`.
    fn operand_start(&self, end: usize) -> usize {
        let (mut start, mut depth) = (end, 0usize);
        while let Some(position) = start.checked_sub(1) {
            let is_word =
                |it: usize| matches!(self.tokens[it].0, TokenKind::Name | TokenKind::Number);
            let is_call = self.word(start) == "("
                && (BuiltinFunction::from_name(self.word(position)).is_some()
                    || self.word(position).eq_ignore_ascii_case("QUERY"));
            let wants_operand = start == end || matches!(self.word(start), "." | "\\" | "[" | "(");
            match self.word(position) {
                ")" | "]" if depth > 0 || wants_operand => depth += 1,
                "(" | "[" if depth > 0 => depth -= 1,
                _ if depth > 0 => {}
                "." | "\\" if is_word(start.min(end - 1)) => {}
                _ if wants_operand && (is_word(position) || is_call) => {}
                _ => break,
            }
            start = position;
        }
        start
    }

    /// The `source` of the last `QUERY(variable <* source | …)`.
    fn query_source(&self, variable: &str) -> Option<&'a str> {
        let binds =
            |&it: &usize| self.word(it).eq_ignore_ascii_case(variable) && self.word(it + 1) == "<*";
        let start = (0..self.tokens.len()).rfind(binds)? + 2;
        let mut depth = 0;
        let end = (start..self.tokens.len()).find(|&it| {
            depth += match self.word(it) {
                "(" => 1,
                ")" => -1,
                _ => 0,
            };
            depth == 0 && self.word(it) == "|"
        })?;
        self.text_of(start..end)
    }
}

impl Session {
    /// Where the last word of `input` starts, and the words that it may become, in order: keywords,
    /// variables and the schemas' names, or after a `.` the attributes of what stands before it.
    ///
    /// ```
    /// # use expressc::unstable::Session;
    /// # use expressc::Compiler;
    /// let mut session = Session::new(Compiler::new().bundled(), None)?;
    /// session.execute("#1=CALENDAR_DATE(2023,28,2);")?;
    /// assert_eq!(session.completions("1 + #1.da"), (7, vec!["day_component".to_owned()]));
    /// # Ok::<(), expressc::Error>(())
    /// ```
    pub fn completions(&self, input: &str) -> (usize, Vec<String>) {
        let start =
            input.trim_end_matches(|it: char| it.is_ascii_alphanumeric() || it == '_').len();
        let (text, prefix) = input.split_at(start);
        // If an added `x` does not scan as a name, the text ends inside a string or a remark.
        let is_in_prose =
            Session::tokens(&format!("{text} x")).last().is_some_and(|it| it.0 != TokenKind::Name);
        let tokens = Session::tokens(text).filter(|it| it.0 != TokenKind::Remark).collect();
        let before = Before { text, tokens };
        let last = before.tokens.len().saturating_sub(1);
        let mut words = match before.word(last) {
            _ if is_in_prose => Vec::new(),
            "." => self.members(&before, last).unwrap_or_default(),
            "\\" => self.groups(&before, last).unwrap_or_default(),
            _ if prefix.is_empty() => Vec::new(),
            _ => self.names(),
        };
        words.retain(|it| it.get(..prefix.len()).is_some_and(|it| it.eq_ignore_ascii_case(prefix)));
        words.sort_by_cached_key(|it| it.to_ascii_lowercase());
        words.dedup_by(|a, b| a.eq_ignore_ascii_case(b));
        (start, words.into_iter().map(str::to_owned).collect())
    }

    fn names(&self) -> Vec<&str> {
        let mut names = KEYWORDS.to_vec();
        names.extend(BuiltinFunction::ALL.iter().map(|it| it.name()));
        names.extend(BuiltinProcedure::ALL.iter().map(|it| it.name()));
        names.extend(self.variables.iter().map(|it| it.0.as_str()));
        for schema in self.population.schemas().schemas() {
            names.push(schema.name());
            names.extend(schema.names());
        }
        names
    }

    /// The attributes or enumeration items that can follow the `.` that is the token `dot`.
    fn members(&self, before: &Before, dot: usize) -> Option<Vec<&str>> {
        let (schemas, name) = (self.population.schemas(), before.word(dot.checked_sub(1)?));
        let is_group = before.word(dot.saturating_sub(2)) == "\\";
        let entities = match self.entities_before(before, dot).filter(|_| !is_group) {
            Some(entities) => entities,
            None => match schemas.entity(name) {
                Some(entity) => vec![entity],
                None => return schemas.defined_type(name)?.enumeration_items(),
            },
        };
        Some(entities.into_iter().flat_map(Entity::attributes).map(Attribute::name).collect())
    }

    /// The entities that can follow the `\` that is the token `backslash`.
    fn groups(&self, before: &Before, backslash: usize) -> Option<Vec<&str>> {
        let model = self.population.schemas().model();
        let entities = self.entities_before(before, backslash)?;
        let lineages = entities.iter().flat_map(|it| &model[it.id].lineage);
        Some(lineages.map(|&it| model[it].name.text.as_str()).collect())
    }

    /// The entities of the instance that the operand before the token `end` evaluates to. A QUERY's
    /// variable stands for its first element.
    fn entities_before(&self, before: &Before, end: usize) -> Option<Vec<Entity<'_>>> {
        let start = before.operand_start(end);
        let (operand, first) = (before.text_of(start..end)?, before.word(start));
        let value = match before.query_source(first) {
            Some(source) => match self.population.schemas().entity(source) {
                Some(entity) if operand == first => return Some(vec![entity]),
                _ => self.quick_value(&format!("{source}[1]{}", &operand[first.len()..]))?,
            },
            None => self.quick_value(operand)?,
        };
        match value.parts() {
            Some(parts) => parts.iter().map(|it| self.population.schemas().entity(it.0)).collect(),
            None => Some(self.population.instance(value.as_instance()?)?.entities().collect()),
        }
    }

    /// The value of `expression`, if it is quickly found.
    fn quick_value(&self, expression: &str) -> Option<Value> {
        let population = &self.population;
        let mut variables = self.variables.needed_by(expression);
        let types = variables::typed(&variables, |_| Ty::ANY);
        let fragment = expressc_grammar::parse_expression(FileId::INPUT, expression);
        if !fragment.diagnostics.is_empty() {
            return None;
        }
        let body =
            population.schemas().model().bind_expression(&fragment.tree, fragment.root, &types);
        let plan = Plan::new(population.inner.context(), &body);
        let limits = population.limits.steps(MOST_STEPS);
        let result =
            Evaluator::new(&population.inner, limits.0, None).input(&body, &plan, &mut variables);
        result.ok()?.map(Value)
    }
}
