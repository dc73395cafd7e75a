//! What belongs in the place of a value, and how Part 21 writes it.

use expressc_model::{AttributeKind, Declaration, DefinedId, EntityId, NamedType};
use expressc_part21::{Name, Parameter};
use expressc_runtime::{RuntimeTypeId, TypeKind};
use expressc_source::words::{excerpt, nearest, quoted_list, with_article};
use expressc_source::{Diagnostic, FileId, Fix};

use super::Wording;
use crate::finding::Site;

fn written_item(item: &str) -> String {
    format!(".{}.", item.to_ascii_uppercase())
}

impl Wording<'_> {
    /// "a `pump`", "a `label` (STRING)".
    pub(super) fn expected(&self, id: RuntimeTypeId) -> String {
        let (model, runtime_type) = (self.model, self.population.context().runtime_type(id));
        match (
            runtime_type.tag.defined(),
            runtime_type.structure.map(|ty| model.describe_declared(ty)),
        ) {
            (Some(defined), Some(structure)) => {
                format!("{} ({structure})", with_article(&model[defined].name.text))
            }
            (Some(defined), None) => with_article(&model[defined].name.text),
            (None, structure) => with_article(&structure.unwrap_or_default()),
        }
    }

    pub(super) fn how_to_write(&self, id: RuntimeTypeId) -> String {
        let (expected, runtime_type) =
            (self.expected(id), self.population.context().runtime_type(id));
        match runtime_type.kind {
            TypeKind::Entity(_) => format!("refer to {expected}"),
            TypeKind::Enumeration(ty) => {
                let items = self.items(ty).into_iter().map(written_item);
                format!("write {}", quoted_list(items, "or"))
            }
            TypeKind::Boolean => "write `.T.` or `.F.`".to_owned(),
            TypeKind::Logical => "write `.T.`, `.F.` or `.U.`".to_owned(),
            TypeKind::String => format!("write {expected}, in apostrophes"),
            TypeKind::Aggregate { .. } => format!("write {expected}, in brackets"),
            _ => format!("write {expected}"),
        }
    }

    /// Whether `$` may stand there: it is a whole attribute, and that is OPTIONAL.
    pub(super) fn may_be_unset(&self, site: &Site) -> bool {
        site.path.len() == 1
            && matches!(self.model[site.attribute].kind, AttributeKind::Explicit { optional: true })
    }

    fn items(&self, ty: DefinedId) -> Vec<&str> {
        let items = self.model.items_among(ty, &|it| self.population.context().extends(it));
        items.into_iter().map(|it| it.text.as_str()).collect()
    }

    fn spelling(&self, name: Name) -> &str {
        self.population.document().names()[name.0 as usize].as_str()
    }

    /// Adds what to write in place of a value of the wrong type.
    pub(super) fn with_correction(&self, diagnostic: Diagnostic, site: &Site) -> Diagnostic {
        let parameter = self.population.document().parameter(site.cell);
        let help = match (parameter, self.population.context().runtime_type(site.runtime_type).kind)
        {
            (Parameter::Derived, _) => {
                let unset = if self.may_be_unset(site) { "; for none, write `$`" } else { "" };
                return diagnostic
                    .with_note("`*` is only for an attribute that a subtype derives")
                    .with_help(self.how_to_write(site.runtime_type) + unset);
            }
            (_, TypeKind::Select(select)) => {
                return self.with_members(diagnostic, select, parameter);
            }
            (Parameter::Typed { .. }, _) => {
                "only the value of a SELECT is wrapped in its type's name".to_owned()
            }
            (Parameter::Enumeration(item), TypeKind::Enumeration(ty)) => {
                match nearest(self.spelling(item), self.items(ty)) {
                    Some(near) => {
                        let (written, near) =
                            (written_item(self.spelling(item)), written_item(near));
                        return self
                            .with_replacement(diagnostic, &written, &near)
                            .with_help(format!("did you mean `{near}`?"));
                    }
                    None => self.how_to_write(site.runtime_type),
                }
            }
            (_, TypeKind::Enumeration(_) | TypeKind::Boolean | TypeKind::Logical) => {
                self.how_to_write(site.runtime_type)
            }
            (Parameter::Real(real), TypeKind::Integer) if real.fract() == 0.0 => {
                format!("write `{real}`, with no point")
            }
            (_, TypeKind::Aggregate { .. }) => {
                "the elements of an aggregate go in brackets, even one alone".to_owned()
            }
            _ => return diagnostic,
        };
        diagnostic.with_help(help)
    }

    /// Adds the fix that replaces the word `written` in the value that `diagnostic` points at.
    fn with_replacement(&self, diagnostic: Diagnostic, written: &str, meant: &str) -> Diagnostic {
        match self.population.document().locate_word(diagnostic.span.range, written) {
            Some(range) => diagnostic.with_fix(Fix::replace(FileId::DATA.span(range), meant)),
            None => diagnostic,
        }
    }

    fn with_members(
        &self,
        mut diagnostic: Diagnostic,
        select: DefinedId,
        parameter: Parameter,
    ) -> Diagnostic {
        let (model, context) = (self.model, self.population.context());
        let members = model.members_among(select, &|it| context.extends(it));
        let admitted = || {
            let is_visible =
                |it: &&EntityId| context.visibility().contains(Declaration::Entity(**it));
            let entities = members.entities.iter().filter(is_visible).map(|&it| &model[it].name);
            let names = entities.chain(members.types.iter().map(|&it| &model[it].name));
            match quoted_list(names, "or") {
                none if none.is_empty() => {
                    format!("`{}` has no members in this schema", model[select].name)
                }
                all => format!("`{}` admits {all}", model[select].name),
            }
        };
        let Parameter::Typed { keyword, value } = parameter else {
            return match self.wrappers(&members.types, parameter) {
                Some(wrappers) => diagnostic
                    .with_help(format!("the value of a SELECT names its type: write {wrappers}")),
                None => diagnostic.with_note(admitted()),
            };
        };
        let written = excerpt(self.spelling(keyword), 100);
        let named = context.meaning_of(self.spelling(keyword));
        let inner = self.population.document().parameter(value);
        let (note, meant) = match named {
            Some(NamedType::Entity(_)) => {
                return diagnostic.with_note(admitted()).with_help(format!(
                    "`{written}` is an entity: give it a record of its own, and refer to that"
                ));
            }
            Some(NamedType::Defined(ty)) => {
                let is_related = |&&member: &&DefinedId| {
                    model.type_chain(ty).any(|it| it == member)
                        || model.type_chain(member).any(|it| it == ty)
                };
                let (name, select) = (&model[ty].name, &model[select].name);
                let related: Vec<DefinedId> =
                    members.types.iter().filter(is_related).copied().collect();
                (format!("`{name}` is not a member of `{select}`"), self.wrappers(&related, inner))
            }
            None => {
                let names = members.types.iter().map(|&it| model[it].name.text.as_str());
                let near = nearest(&written, names)
                    .and_then(|near| members.types.iter().find(|&&it| model[it].name.text == near))
                    .map(|&it| context.keyword_of(NamedType::Defined(it)));
                if let Some(near) = &near {
                    diagnostic = self.with_replacement(diagnostic, self.spelling(keyword), near);
                }
                let note = format!("the schema has no type `{written}`");
                (note, near.map(|it| format!("`{it}(…)`")))
            }
        };
        let diagnostic = diagnostic.with_note(note);
        match (meant, self.wrappers(&members.types, inner)) {
            (Some(wrappers), _) => diagnostic.with_help(format!("write {wrappers}")),
            (None, Some(wrappers)) => {
                diagnostic.with_help(format!("it takes a value of this form only as {wrappers}"))
            }
            (None, None) => diagnostic.with_note(admitted()),
        }
    }

    /// "`LABEL(…)` or `TEXT(…)`", for those of `types` whose values are written like `parameter`.
    fn wrappers(&self, types: &[DefinedId], parameter: Parameter) -> Option<String> {
        let context = self.population.context();
        let takes_it = |it: &&DefinedId| {
            matches!(
                (parameter, context.runtime_type(context.runtime_type_of(**it)).kind),
                (Parameter::Integer(_), TypeKind::Integer)
                    | (Parameter::Real(_), TypeKind::Real | TypeKind::Number)
                    | (Parameter::Text(_) | Parameter::EscapedText(_), TypeKind::String)
                    | (Parameter::Binary(_), TypeKind::Binary)
                    | (
                        Parameter::Enumeration(_),
                        TypeKind::Enumeration(_) | TypeKind::Boolean | TypeKind::Logical
                    )
                    | (Parameter::List { .. }, TypeKind::Aggregate { .. })
            )
        };
        let wrapper = |&it| format!("{}(…)", context.keyword_of(NamedType::Defined(it)));
        Some(quoted_list(types.iter().filter(takes_it).map(wrapper), "or"))
            .filter(|it| !it.is_empty())
    }
}
