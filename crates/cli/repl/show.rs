//! Values as they are shown: in EXPRESS notation, or laid out for a screen.

use std::io::Write;

use expressc::unstable::Session;
use expressc::unstable::words::{count, grouped};
use expressc::{Attribute, AttributeKind, Instance, Value, ValueKind};

use super::console::{PromptError, TextStyle};
use super::shell::Shell;
use crate::output::printable;

/// The rows of a list that are shown on a screen.
pub const MOST_ROWS: usize = 20;
/// The lines that one value may fill.
const MOST_LINES: usize = 4;
/// An aggregate that is nested deeper is shown by its size.
const DEEPEST: usize = 8;

impl Shell {
    pub fn show(&mut self, value: &Value) -> Result<(), PromptError> {
        self.last_value = Some(value.clone());
        let Some(columns) = self.console.columns else { return self.show_all(value) };
        let lines = match (self.instance(value), self.instances(value)) {
            (Some(instance), _) => self.instance_lines(instance, columns)?,
            (_, Some(instances)) => {
                let rows =
                    instances.iter().take(MOST_ROWS).map(|&it| self.record_line(it, columns));
                rows.chain([self.footer(instances.len(), "instance")]).collect()
            }
            _ if value.kind() == ValueKind::String => vec![self.console.code(&value.to_string())],
            _ => {
                let text = brief(value, MOST_LINES * columns, 0);
                folded(&text, columns).into_iter().map(|it| self.console.code(it)).collect()
            }
        };
        self.print(&lines)
    }

    pub fn show_all(&mut self, value: &Value) -> Result<(), PromptError> {
        if self.console.columns.is_none() {
            return Ok(writeln!(self.console.output, "{value}")?);
        }
        let one = self.instance(value).map(|it| vec![it]);
        let lines = match one.or_else(|| self.instances(value)) {
            Some(instances) => {
                instances.iter().map(|&it| self.record_line(it, usize::MAX)).collect()
            }
            None => vec![self.console.code(&value.to_string())],
        };
        self.print(&lines)
    }

    fn instance(&self, value: &Value) -> Option<Instance<'_>> {
        self.session.population().instance(value.as_instance()?)
    }

    /// If `value` is an aggregate of instances alone, and not empty.
    fn instances(&self, value: &Value) -> Option<Vec<Instance<'_>>> {
        value.elements().filter(|it| !it.is_empty())?.iter().map(|it| self.instance(it)).collect()
    }

    pub fn print(&mut self, lines: &[String]) -> Result<(), PromptError> {
        for line in lines {
            self.check_interruption()?;
            writeln!(self.console.output, "{}", line.trim_end())?;
        }
        Ok(())
    }

    /// The line below a list of `total` things, of which a screen shows the first.
    pub fn footer(&self, total: usize, noun: &str) -> String {
        let text = match total.saturating_sub(MOST_ROWS) {
            0 => format!("({})", count(total, noun)),
            rest => format!(
                "… {} more ({}; `:all` shows them)",
                grouped(rest as u64),
                count(total, noun)
            ),
        };
        self.console.paint(&text, TextStyle::Faint)
    }

    /// Line breaks mean nothing in Part 21, even within a string.
    fn record_line(&self, instance: Instance, columns: usize) -> String {
        let mut characters = instance.record().chars().filter(|it| !matches!(it, '\r' | '\n'));
        let mut line: String =
            characters.by_ref().take(columns.saturating_sub(2).max(20)).collect();
        line.extend(characters.next().map(|_| '…'));
        self.console.code(&line)
    }

    fn instance_lines(
        &self,
        instance: Instance,
        columns: usize,
    ) -> Result<Vec<String>, PromptError> {
        if instance.entities().next().is_none() {
            let note = self.console.paint("(its entity is unknown)", TextStyle::Faint);
            return Ok(vec![self.record_line(instance, MOST_LINES * columns), note]);
        }
        let attributes: Vec<Attribute> = instance.attributes().collect();
        let mut rows = Vec::new();
        for &attribute in &attributes {
            let is_namesake = |it: &&Attribute| it.name().eq_ignore_ascii_case(attribute.name());
            let name = match attributes.iter().filter(is_namesake).count() {
                1 => attribute.name().to_owned(),
                _ => format!("{}.{}", attribute.entity().name(), attribute.name()),
            };
            let value = match attribute.kind() {
                // Unlike `get`, this can be interrupted.
                AttributeKind::Derived => {
                    let separator = if name.contains('.') { '\\' } else { '.' };
                    let expression = format!("#{}{separator}{name}", instance.id());
                    self.session.evaluate(&expression, &self.interruption)
                }
                _ => instance.get(&name),
            };
            self.check_interruption()?;
            let is_empty = |it: &Value| {
                it.kind() == ValueKind::Indeterminate
                    || it.elements().is_some_and(|it| it.is_empty())
            };
            if attribute.kind() != AttributeKind::Inverse || !value.as_ref().is_ok_and(is_empty) {
                rows.push((name, attribute, value));
            }
        }
        let width = rows.iter().map(|it| it.0.len()).max().unwrap_or(0);
        let heading = format!("#{} {}", instance.id(), entity_names(instance));
        let mut lines = vec![self.console.paint(&heading, TextStyle::Bold)];
        for (name, attribute, value) in rows {
            let text = match value {
                Ok(value) => {
                    self.attribute_text(attribute, &value, columns.saturating_sub(width + 5))
                }
                Err(error) => {
                    let message = error.diagnostics().first().map_or("", |it| it.message());
                    self.console.paint(message, TextStyle::Red)
                }
            };
            lines.push(format!("  {name:width$} = {text}"));
        }
        Ok(lines)
    }

    /// With a remark on what the value does not show: its entity, its type in a SELECT, its origin.
    fn attribute_text(&self, attribute: Attribute, value: &Value, columns: usize) -> String {
        let population = self.session.population();
        let is_select = || {
            let declared = population.schemas().defined_type(&attribute.type_text());
            declared.is_some_and(|it| it.underlying_text() == "SELECT")
        };
        let what = match value.as_instance().and_then(|id| population.instance(id)) {
            Some(instance) => Some(entity_names(instance)),
            None => value.type_name().filter(|_| is_select()).map(str::to_owned),
        };
        let origin = match attribute.kind() {
            AttributeKind::Derived => Some("derived".to_owned()),
            AttributeKind::Inverse => Some("inverse".to_owned()),
            _ => None,
        };
        let remarks: Vec<String> =
            what.into_iter().chain(origin).filter(|it| !it.is_empty()).collect();
        let remark =
            if remarks.is_empty() { String::new() } else { format!("  -- {}", remarks.join(", ")) };
        let room = columns.saturating_sub(remark.len() + "… 1,000 more]".len()).max(20);
        self.console.code(&(brief(value, room, 0) + &remark))
    }
}

pub fn entity_names(instance: Instance) -> String {
    instance.entities().map(|it| it.name()).collect::<Vec<_>>().join(" || ")
}

/// `text` in lines that end after a comma, each within `columns` if it can be.
fn folded(text: &str, columns: usize) -> Vec<&str> {
    let commas = Session::tokens(text).filter(|it| &text[it.1.clone()] == ",").map(|it| it.1.end);
    let (mut lines, mut start, mut fits) = (Vec::new(), 0, 0);
    for end in commas.chain([text.len()]) {
        if fits > start && text[start..end].chars().count() >= columns {
            lines.push(&text[start..fits]);
            start = fits;
        }
        fits = end;
    }
    lines.push(&text[start..]);
    lines
}

/// EXPRESS notation, in which aggregates and long texts stop after about `room` characters.
pub fn brief(value: &Value, room: usize, depth: usize) -> String {
    let items = |values: &[Value]| {
        let (mut texts, mut used) = (Vec::new(), 0);
        for value in values.iter().take(if depth < DEEPEST { MOST_ROWS } else { 0 }) {
            let text = brief(value, room.saturating_sub(used), depth + 1);
            used += text.chars().count() + 2;
            if used > room && !texts.is_empty() {
                break;
            }
            texts.push(text);
        }
        match values.len() - texts.len() {
            0 => {}
            rest => texts.push(format!("… {} more", grouped(rest as u64))),
        }
        texts.join(", ")
    };
    if let Some(elements) = value.elements() {
        return format!("[{}]", items(&elements));
    }
    if let Some(parts) = value.parts() {
        let parts = parts.iter().map(|(entity, values)| format!("{entity}({})", items(values)));
        return parts.collect::<Vec<_>>().join(" || ");
    }
    let longest = room.max(200);
    let cut = |text: &str| text.char_indices().nth(longest).map(|it| format!("{}…", &text[..it.0]));
    match value.as_str() {
        Some(text) => cut(text).map_or_else(|| value.clone(), Value::from).to_string(),
        None => {
            let text = printable(&value.to_string());
            cut(&text).unwrap_or(text)
        }
    }
}
