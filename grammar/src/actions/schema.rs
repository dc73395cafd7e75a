//! Builds schemas.

use expressc_source::TextRange;
use expressc_syntax::ast::{Declaration, Ident, Interface, Schema};

use super::{Builder, Part};

pub enum SchemaPart {
    Interface(Box<Interface>),
    LostInterface(TextRange),
    Constants(TextRange, Vec<Declaration>),
    Declaration(Option<Declaration>),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    Interfaces,
    Constants,
    Declarations,
}

impl Part for Stage {
    fn name(self) -> &'static str {
        match self {
            Self::Interfaces => "`USE` and `REFERENCE`",
            Self::Constants => "the `CONSTANT` block",
            Self::Declarations => "the other declarations",
        }
    }

    fn may_repeat(self) -> bool {
        self != Self::Constants
    }
}

impl Builder<'_> {
    pub fn schema(
        &mut self,
        head: Option<(Ident, Option<Box<str>>)>,
        parts: Vec<SchemaPart>,
        range: TextRange,
    ) {
        let Some((name, version)) = head else { return self.log.lose(range) };
        let (mut interfaces, mut declarations) = (Vec::new(), Vec::with_capacity(parts.len()));
        let (mut furthest, mut lost_interfaces) = (None, Vec::new());
        for part in parts {
            match part {
                SchemaPart::Interface(interface) => {
                    self.keep_order(&mut furthest, Stage::Interfaces, interface.range.start);
                    interfaces.push(*interface);
                }
                SchemaPart::LostInterface(range) => lost_interfaces.push(range),
                SchemaPart::Constants(keyword, constants) => {
                    self.keep_order(&mut furthest, Stage::Constants, keyword.start);
                    declarations.extend(constants);
                }
                SchemaPart::Declaration(Some(declaration)) => {
                    self.keep_order(
                        &mut furthest,
                        Stage::Declarations,
                        self.start_of(&declaration),
                    );
                    declarations.push(declaration);
                }
                SchemaPart::Declaration(None) => {}
            }
        }
        self.tree.schemas.push(Schema {
            name,
            version,
            interfaces,
            lost_interfaces,
            declarations,
            range,
        });
    }

    pub fn loose_declarations(&mut self, parts: Vec<SchemaPart>) -> Vec<Declaration> {
        let mut declarations = Vec::new();
        for part in parts {
            match part {
                SchemaPart::Interface(interface) => {
                    let message = "`USE` and `REFERENCE` may stand only in a schema";
                    self.log.report(self.log.error(interface.range, message));
                }
                SchemaPart::LostInterface(_) => {}
                SchemaPart::Constants(_, constants) => declarations.extend(constants),
                SchemaPart::Declaration(declaration) => declarations.extend(declaration),
            }
        }
        declarations
    }

    fn start_of(&self, declaration: &Declaration) -> u32 {
        match declaration {
            Declaration::Constant(constant) => constant.name.range.start,
            Declaration::Type(ty) => ty.range.start,
            Declaration::Entity(entity) => entity.range.start,
            Declaration::SubtypeConstraint(constraint) => constraint.range.start,
            Declaration::Algorithm(id) => self.tree.algorithms[*id].range.start,
            Declaration::Broken(name) => name.range.start,
        }
    }
}
