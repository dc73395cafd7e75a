//! `:describe`.

use expressc::unstable::words::count;
use expressc::{
    Attribute, AttributeKind, DefinedType, Entity, Location, Rule, RuleKind, Schema, Schemas,
};

use crate::output::printable;
use crate::repl::console::{Console, PromptError, TextStyle, highlighted};
use crate::repl::shell::Shell;
use crate::repl::show::brief;

/// The width of the titles at the left.
const MARGIN: usize = 14;

struct Page<'a> {
    console: &'a Console,
    schemas: &'a Schemas,
    lines: Vec<String>,
}

pub fn describe(shell: &mut Shell, name: &str) -> Result<(), PromptError> {
    let (session, population) = (&shell.session, shell.session.population());
    let schemas = population.schemas();
    let mut page = Page { console: &shell.console, schemas, lines: Vec::new() };
    if name.is_empty() {
        page.overview(shell);
    } else if let Some(entity) = schemas.entity(name) {
        page.entity(entity, population.extent(name)?.count());
    } else if let Some(defined) = schemas.defined_type(name) {
        page.defined_type(defined);
    } else if let Some(algorithm) = schemas.algorithm(name) {
        page.source(algorithm.text());
        page.origin(algorithm.schema(), &algorithm.location());
    } else if let Some(schema) = schemas.schema(name) {
        page.schema(schema);
    } else {
        let value = session.evaluate(name, &shell.interruption)?;
        let instance = value.as_instance().and_then(|id| population.instance(id));
        let entities: Vec<Entity> = instance.into_iter().flat_map(|it| it.entities()).collect();
        for entity in &entities {
            page.entity(*entity, population.extent(entity.name())?.count());
        }
        if entities.is_empty() {
            page.source(&format!(
                "{name} : {} := {}",
                session.type_of(name)?,
                brief(&value, 60, 0)
            ));
        }
    }
    let lines = page.lines;
    shell.print(&lines)
}

impl Page<'_> {
    fn overview(&mut self, shell: &Shell) {
        self.lines.push(printable(&super::summary(shell)));
        let (typed, loaded): (Vec<_>, Vec<_>) =
            self.schemas.schemas().partition(|it| is_prompt(*it));
        self.names("schemas", loaded.iter().map(|it| it.name()));
        let mut declared: Vec<&str> = typed.iter().flat_map(|it| it.names()).collect();
        declared.sort_unstable();
        self.names("declared", declared);
        let variables = shell
            .session
            .variables()
            .map(|(name, value)| format!("{name} := {}", brief(&value, 40, 0)));
        self.rows("variables", variables);
    }

    fn schema(&mut self, schema: Schema) {
        self.source(&format!("SCHEMA {}", schema.name()));
        self.rows("declared at", [schema.location().to_string()]);
        self.names("imports", schema.imports().map(Schema::name));
        self.names("entities", schema.entities().map(Entity::name));
        self.names("types", schema.defined_types().map(DefinedType::name));
        self.names("algorithms", schema.algorithms().map(|it| it.name()));
    }

    fn defined_type(&mut self, defined: DefinedType) {
        self.source(&format!("TYPE {} = {}", defined.name(), defined.underlying_text()));
        self.origin(defined.schema(), &defined.location());
        self.names("items", defined.enumeration_items().unwrap_or_default());
        self.names("members", defined.select_members().unwrap_or_default());
        self.rules(defined.rules());
    }

    fn entity(&mut self, entity: Entity, instances: usize) {
        let qualifier = if entity.is_abstract() { " ABSTRACT" } else { "" };
        self.source(&format!(
            "ENTITY {}{qualifier}  -- {}",
            entity.name(),
            count(instances, "instance")
        ));
        self.origin(entity.schema(), &entity.location());
        self.names("supertypes", ancestors(entity).into_iter().map(Entity::name));
        self.names("subtypes", entity.subtypes().map(Entity::name));
        let attributes: Vec<Attribute> = entity.attributes().collect();
        let (stored, others): (Vec<_>, Vec<_>) =
            attributes.iter().partition(|it| it.has_parameter());
        let (derived, inverse): (Vec<_>, Vec<_>) =
            others.into_iter().partition(|it: &Attribute| it.kind() == AttributeKind::Derived);
        for (title, group) in [("attributes", stored), ("derived", derived), ("inverse", inverse)] {
            self.rows(title, attribute_rows(entity, &group));
        }
        self.rules(entity.rules());
    }

    fn rules<'r>(&mut self, rules: impl Iterator<Item = Rule<'r>>) {
        let mut rows = Vec::new();
        for rule in rules.filter(|it| it.kind() != RuleKind::Inverse) {
            let (name, text) = (rule.name(), rule.text());
            let (owner, label) = name.split_once('.').unwrap_or_default();
            // The name is in lower case, which is hard to read where the schema's is not.
            let entity = self.schemas.entity(owner).map(Entity::name);
            let owner =
                entity.or_else(|| Some(self.schemas.defined_type(owner)?.name())).unwrap_or(owner);
            let labelled =
                text.split_once(':').filter(|it| it.0.trim().eq_ignore_ascii_case(label));
            let (label, condition) = labelled.unwrap_or((label, text));
            let kind = if rule.kind() == RuleKind::Unique { " UNIQUE" } else { "" };
            let remark = if rule.is_corrected() { "  -- as an erratum corrects it" } else { "" };
            rows.push(format!("{owner}.{}:{kind}{remark}", label.trim()));
            let lines = condition.lines().map(str::trim).filter(|it| !it.is_empty());
            rows.extend(lines.map(|it| format!("  {it}")));
        }
        self.rows("rules", rows);
    }

    fn origin(&mut self, schema: Schema, location: &Location) {
        let text = match is_prompt(schema) {
            true => "the prompt".to_owned(),
            false => format!("{}, at {location}", schema.name()),
        };
        self.lines.push(format!("{}{}", self.title("declared in"), printable(&text)));
    }

    fn source(&mut self, text: &str) {
        let lines: Vec<String> =
            text.lines().map(|it| printable(&it.replace('\t', "    "))).collect();
        let text = highlighted(&lines.join("\n"), 0, self.console.style);
        self.lines.extend(text.lines().map(str::to_owned));
    }

    /// With commas between them, filled to the width of the screen.
    fn names<'n>(&mut self, title: &str, names: impl IntoIterator<Item = &'n str>) {
        let room = self.console.columns.unwrap_or(100).saturating_sub(MARGIN + 3);
        let mut rows: Vec<String> = Vec::new();
        for name in names {
            match rows.last_mut() {
                Some(row) if row.len() + name.len() < room => row.extend([", ", name]),
                last => {
                    last.into_iter().for_each(|row| row.push(','));
                    rows.push(name.to_owned());
                }
            }
        }
        self.rows(title, rows);
    }

    fn rows(&mut self, title: &str, rows: impl IntoIterator<Item = String>) {
        for (position, row) in rows.into_iter().enumerate() {
            let title = self.title(if position == 0 { title } else { "" });
            self.lines.push(title + &self.console.code(&row));
        }
    }

    fn title(&self, title: &str) -> String {
        format!(
            "  {}{}",
            self.console.paint(title, TextStyle::Bold),
            " ".repeat(MARGIN - 2 - title.len())
        )
    }
}

fn is_prompt(schema: Schema) -> bool {
    schema.location().file() == "<prompt>"
}

/// The nearest first.
fn ancestors(entity: Entity) -> Vec<Entity> {
    let (mut found, mut next) = (vec![entity], 0);
    while let Some(&known) = found.get(next) {
        let new: Vec<Entity> = known.supertypes().filter(|it| !found.contains(it)).collect();
        found.extend(new);
        next += 1;
    }
    found.split_off(1)
}

/// Those that a record holds are numbered by their place in it. If any is inherited, each run of
/// them is headed by the entity that declares it.
fn attribute_rows(entity: Entity, attributes: &[Attribute]) -> Vec<String> {
    let names = attributes.iter().map(|it| it.name().len()).max().unwrap_or(0);
    let digits = attributes.len().to_string().len();
    let (mut rows, mut owner) = (Vec::new(), entity);
    for (number, attribute) in (1..).zip(attributes) {
        if std::mem::replace(&mut owner, attribute.entity()) != owner {
            rows.push(format!("-- {}", owner.name()));
        }
        let (number, remark) = match (attribute.has_parameter(), attribute.kind()) {
            (true, AttributeKind::Derived) => {
                (format!("{number:>digits$} "), "  -- derived, so `*`")
            }
            (true, _) => (format!("{number:>digits$} "), ""),
            (false, _) => (String::new(), ""),
        };
        let optional = if attribute.is_optional() { "OPTIONAL " } else { "" };
        let (name, declared) = (attribute.name(), attribute.type_text());
        rows.push(format!("{number}{name:names$} : {optional}{declared}{remark}"));
    }
    rows
}
