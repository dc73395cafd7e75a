//! Resolves TYPE declarations: underlying types, SELECTs, enumerations and extensions (8.3, 8.4).

use expressc_source::{Code, Diagnostic, with_stack};
use expressc_syntax::ast;

use super::Builder;
use super::type_expressions::Site;
use crate::resolve::scope::Wanted;
use crate::{
    Declaration, DefinedId, DefinedType, Form, MAX_SUPERTYPES, Name, NamedType, Ty, Type,
    Underlying, id_at, index_of,
};

impl Builder<'_> {
    pub(super) fn resolve_defined_types(&mut self) {
        let ids = || (0..self.defined_types.len()).map(id_at::<DefinedType>);
        let all: Vec<DefinedId> = ids().collect();
        all.iter()
            .for_each(|&id| self.defining(Declaration::Type(id), |it| it.resolve_underlying(id)));
        all.iter().for_each(|&id| self.find_root(id));
        let mut depths = vec![None; all.len()];
        all.iter().for_each(|&id| {
            self.limit_nesting(id, &mut depths);
        });
        all.iter().for_each(|&id| self.defining(Declaration::Type(id), |it| it.resolve_base(id)));
        all.iter().for_each(|&id| self.require_entities(id));
    }

    fn item_list(&self, id: DefinedId) -> Option<&ast::ItemList> {
        match &self.defined_types[index_of(id)].underlying {
            ast::Underlying::Enumeration(list) | ast::Underlying::Select { list, .. } => Some(list),
            ast::Underlying::Concrete(_) => None,
        }
    }

    fn resolve_underlying(&mut self, id: DefinedId) {
        let scope = self.model[id].scope;
        let file = self.file_of(scope);
        let underlying = match &self.defined_types[index_of(id)].underlying {
            ast::Underlying::Concrete(written) => {
                let ty = self.resolve_type(scope, *written, Site::Concrete);
                if let Type::Entity(entity) = self.model[ty] {
                    let (span, name) = (
                        file.span(self.tree(file).types[*written].range),
                        &self.model[entity].name,
                    );
                    self.report(
                        Diagnostic::new(
                            Code::WrongKind,
                            span,
                            format!("a type cannot be defined as the entity `{name}`"),
                        )
                        .with_help(format!("write `SELECT ({name})`")),
                    );
                }
                Underlying::Concrete(ty)
            }
            ast::Underlying::Enumeration(list) => {
                self.report_repeats("listed", file, list.items.iter().copied());
                let items: Vec<Name> =
                    list.items.iter().map(|&item| self.name(file, item)).collect();
                for item in &items {
                    self.model.enumerations_by_item.entry(item.symbol).or_default().push(id);
                }
                Underlying::Enumeration(items)
            }
            ast::Underlying::Select { list, generic_entity } => {
                self.warn_of_repeats(file, &list.items);
                let found = list.items.iter().map(|&item| self.look_up(scope, item, Wanted::Type));
                let members: Vec<NamedType> = found.filter_map(|it| it?.named_type()).collect();
                self.model.defined_types[id].is_incomplete |= members.len() < list.items.len();
                Underlying::Select { members, generic_entity: *generic_entity }
            }
        };
        self.model.defined_types[id].is_extensible =
            self.item_list(id).is_some_and(|list| list.extensible);
        self.model.defined_types[id].underlying = underlying;
        if self
            .item_list(id)
            .is_some_and(|it| it.items.is_empty() && !it.extensible && it.based_on.is_none())
        {
            let name = &self.model[id].name;
            let message =
                format!("`{name}` lists nothing, and is neither EXTENSIBLE nor BASED_ON a type");
            self.report(Diagnostic::new(Code::InvalidExtension, name.span, message));
            self.model.defined_types[id].is_incomplete = true;
        }
    }

    /// Cuts a chain of defined types that comes back to `id` or is too long.
    fn find_root(&mut self, id: DefinedId) {
        let mut chain = self.model.type_chain(id).skip(1).take(MAX_SUPERTYPES + 1).enumerate();
        let (mut length, mut root) = (0, id);
        let returns = chain.any(|(index, below)| {
            (length, root) = (index + 1, below);
            below == id
        });
        drop(chain);
        let name = &self.model[id].name;
        let fault = if returns {
            Diagnostic::new(
                Code::Cycle,
                name.span,
                format!("`{name}` is defined in terms of itself"),
            )
        } else if length <= MAX_SUPERTYPES {
            self.model.defined_types[id].root = root;
            return;
        } else if self.model.type_chain(root).skip(1).take(MAX_SUPERTYPES).any(|it| it == root) {
            // The chain runs into a cycle, which must be cut first.
            self.find_root(root);
            return self.find_root(id);
        } else {
            let message = format!("`{name}` rests on more than {MAX_SUPERTYPES} defined types");
            self.report(Diagnostic::new(Code::Limit, name.span, message));
            // Cut at the type that is visited last, so that the others are not reported too.
            let last = self.model.type_chain(id).take(MAX_SUPERTYPES).max().unwrap_or(id);
            self.model.defined_types[last].underlying = Underlying::Concrete(self.error_type);
            return self.find_root(id);
        };
        self.report(fault);
        self.model.defined_types[id].underlying = Underlying::Concrete(self.error_type);
    }

    /// How deep SELECTs nest in `id`. Listing the members of them all costs the square of that, so
    /// a SELECT that is too deep is reported, and treated as empty.
    fn limit_nesting(&mut self, id: DefinedId, depths: &mut [Option<usize>]) -> usize {
        let id = self.model[id].root;
        let Underlying::Select { members, .. } = &self.model[id].underlying else { return 0 };
        if let Some(depth) = depths[index_of(id)] {
            return depth;
        }
        depths[index_of(id)] = Some(0);
        let nested = members.clone().into_iter().map(|member| match member {
            NamedType::Defined(member) => with_stack(|| self.limit_nesting(member, depths)),
            NamedType::Entity(_) => 0,
        });
        let mut depth = 1 + nested.max().unwrap_or(0);
        if depth > MAX_SUPERTYPES {
            let name = &self.model[id].name;
            let message = format!("SELECTs nest more than {MAX_SUPERTYPES} deep in `{name}`");
            self.report(Diagnostic::new(Code::Limit, name.span, message));
            let select = &mut self.model.defined_types[id];
            select.underlying = Underlying::Select { members: Vec::new(), generic_entity: false };
            (select.is_incomplete, depth) = (true, 1);
        }
        depths[index_of(id)] = Some(depth);
        depth
    }

    fn resolve_base(&mut self, id: DefinedId) {
        let Some(written) = self.item_list(id).and_then(|list| list.based_on) else { return };
        let scope = self.model[id].scope;
        let span = self.file_of(scope).span(written.range);
        let Some(found) = self.look_up(scope, written, Wanted::Type) else {
            self.model.defined_types[id].is_incomplete = true;
            return;
        };
        let model = &self.model;
        let is_select = model.is_select(id);
        let kind = if is_select { "a SELECT" } else { "an ENUMERATION" };
        let base = match found {
            Declaration::Type(base) => Some(model[base].root),
            _ => None,
        };
        if base.is_some_and(|it| model.form(Ty::defined(it)) == Form::Any) {
            // The base has an error of its own, which is reported there.
            self.model.defined_types[id].is_incomplete = true;
            return;
        }
        let base = base.filter(|&base| {
            !matches!(model[base].underlying, Underlying::Concrete(_))
                && model.is_select(base) == is_select
        });
        let (name, base_name) = (&model[id].name, self.tree(span.file).text(written));
        let fault = match base {
            None => Diagnostic::new(
                Code::InvalidExtension,
                span,
                format!("`{name}` is {kind}, but `{base_name}` is not"),
            ),
            Some(base) if model.bases(base).any(|it| it == id) => {
                Diagnostic::new(Code::Cycle, span, format!("`{name}` is BASED_ON itself"))
            }
            Some(base) if model.bases(base).count() > MAX_SUPERTYPES => Diagnostic::new(
                Code::Limit,
                span,
                format!("`{name}` is BASED_ON more than {MAX_SUPERTYPES} types"),
            ),
            Some(base) => {
                let closed = (!model[base].is_extensible).then(|| {
                    Diagnostic::new(
                        Code::InvalidExtension,
                        span,
                        format!("`{base_name}` is not EXTENSIBLE"),
                    )
                    .with_related(model[base].name.span, "declare it EXTENSIBLE here")
                });
                self.model.problems.extend(closed.map(Into::into));
                self.model.defined_types[id].based_on = Some(base);
                self.model.defined_types[base].extensions.push(id);
                return;
            }
        };
        self.report(self.model.with_declaration(fault, found));
        self.model.defined_types[id].is_incomplete = true;
    }

    /// A GENERIC_ENTITY SELECT and its extensions list only entities and SELECTs of them (8.4.2).
    fn require_entities(&mut self, id: DefinedId) {
        if !self.model.admits_only_entities(id) {
            return;
        }
        let (model, scope) = (&self.model, self.model[id].scope);
        let listed = self.item_list(id).into_iter().flat_map(|list| &list.items);
        let faults: Vec<Diagnostic> = listed
            .filter_map(|&item| {
                let item = self.mention(self.file_of(scope), item);
                let Declaration::Type(member) =
                    model.resolve(Some(scope), item.symbol, Wanted::Type)?
                else {
                    return None;
                };
                let culprit = match model.is_select(member) {
                    true => *model.members_among(member, &|_| false).types.first()?,
                    false => member,
                };
                let message = format!(
                    "`{}` admits only entities, but `{}` is a defined type",
                    model[id].name, model[culprit].name
                );
                let fault = Diagnostic::new(Code::InvalidExtension, item.span, message)
                    .with_note("it is a GENERIC_ENTITY SELECT, or BASED_ON one");
                Some(model.with_declaration(fault, Declaration::Type(culprit)))
            })
            .collect();
        faults.into_iter().for_each(|fault| self.report(fault));
    }
}
