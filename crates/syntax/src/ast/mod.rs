//! The syntax tree. Everything that nests lives in an arena, so no depth of input makes a
//! tree costly to drop, and a broken file still gives a tree.

mod append;
mod declaration;
mod expression;
mod statement;

pub use declaration::*;
use expressc_source::TextRange;
pub use expression::*;
use la_arena::{Arena, Idx};
use smol_str::SmolStr;
pub use statement::*;

/// One spelling of a name; `Pump` and `pump` have different ids. In a text that was parsed in
/// pieces, a spelling has one id for each piece.
pub type NameId = Idx<SmolStr>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ident {
    pub name: NameId,
    pub range: TextRange,
}

/// All that was parsed from one text.
#[derive(Debug, Default)]
pub struct Tree {
    pub schemas: Vec<Schema>,
    pub names: Arena<SmolStr>,
    pub exprs: Arena<Expr>,
    pub stmts: Arena<Stmt>,
    pub types: Arena<TypeExpr>,
    pub algorithms: Arena<Algorithm>,
    pub supertype_exprs: Arena<SupertypeExpr>,
    /// Every remark, the prose of annotated EXPRESS included, in order.
    pub remarks: Vec<TextRange>,
    /// Every stretch that holds a syntax error, in order.
    pub damage: Vec<Damage>,
    /// The names in text that recovery passed over. Any of them may have been declared there.
    pub lost_names: Vec<NameId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Damage {
    pub range: TextRange,
    /// Whether the tree has an [`ExprKind::Error`] or [`StmtKind::Error`] for all that was
    /// lost. If not, an attribute, a rule or a declaration may be missing without a trace.
    pub contained: bool,
}

impl Tree {
    pub fn text(&self, ident: Ident) -> &SmolStr {
        &self.names[ident.name]
    }

    /// `name` where it is written at `start`.
    pub fn ident_at(&self, name: NameId, start: u32) -> Ident {
        Ident { name, range: TextRange::new(start, start + self.names[name].len() as u32) }
    }

    /// Makes a schema of declarations that were parsed without one.
    pub fn add_schema(&mut self, name: &str, declarations: Vec<Declaration>, range: TextRange) {
        let name = Ident { name: self.names.alloc(name.into()), range: TextRange::default() };
        let (interfaces, lost_interfaces) = (Vec::new(), Vec::new());
        self.schemas.push(Schema {
            name,
            version: None,
            interfaces,
            lost_interfaces,
            declarations,
            range,
        });
    }

    /// Whether a syntax error starts in `range`.
    pub fn is_damaged(&self, range: TextRange) -> bool {
        let next = self.damage.partition_point(|damage| damage.range.start < range.start);
        self.damage.get(next).is_some_and(|damage| damage.range.start <= range.end)
    }
}
