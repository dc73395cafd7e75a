//! What kind of word the grammar takes at the cursor.

use expressc_syntax::Token::{self, *};

use crate::ide::context::Context;

/// The names that may stand at the cursor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Names<'t> {
    None,
    Schemas,
    /// What `USE FROM schema (…)` can list, or REFERENCE.
    Exports {
        schema: &'t str,
        is_use: bool,
    },
    Entities,
    /// Entities and defined types.
    Types,
    ExtensibleTypes,
    /// The attributes or enumeration items after `operand.`.
    Members(&'t str),
    /// The entities after `operand\`.
    Groups(&'t str),
    Values,
}

const DECLARATIONS: &str =
    "ENTITY TYPE FUNCTION PROCEDURE RULE SUBTYPE_CONSTRAINT CONSTANT USE REFERENCE END_SCHEMA";
const TYPES: &str = "INTEGER REAL NUMBER BOOLEAN LOGICAL STRING BINARY ARRAY LIST BAG SET \
    OPTIONAL UNIQUE AGGREGATE GENERIC GENERIC_ENTITY";
const UNDERLYING_TYPES: &str = "INTEGER REAL NUMBER BOOLEAN LOGICAL STRING BINARY ARRAY LIST BAG \
    SET ENUMERATION SELECT EXTENSIBLE";
const OPERANDS: &str = "SELF QUERY NOT TRUE FALSE UNKNOWN PI CONST_E";
const OPERATORS: &str = "AND OR XOR IN LIKE DIV MOD THEN TO BY OF WHILE UNTIL FOR";
const STATEMENTS: &str = "IF ELSE END_IF REPEAT END_REPEAT CASE OTHERWISE END_CASE BEGIN END ALIAS \
    END_ALIAS RETURN ESCAPE SKIP LOCAL CONSTANT WHERE END_FUNCTION END_PROCEDURE";

/// The names, and the keywords with spaces between them.
pub(super) type Wanted<'t> = (Names<'t>, &'static str);

pub(super) fn wanted<'t>(context: &Context<'t>) -> Wanted<'t> {
    let end = context.phrase.len();
    let open = context.open_declaration();
    match (context.token(0), context.last()) {
        _ if context.is_after_schema => (Names::None, "SCHEMA"),
        (_, Some(Dot)) => (Names::Members(context.operand_before(end - 1)), ""),
        (_, Some(Backslash)) => (Names::Groups(context.operand_before(end - 1)), ""),
        (_, Some(Schema | Entity | Type | Function | Procedure | Rule | SubtypeConstraint)) => {
            (Names::None, "")
        }
        (Some(Use | Reference), _) => in_interface(context),
        (Some(Entity | SubtypeConstraint | Rule), _) => among_entities(context),
        (Some(Type), _) => in_type_declaration(context),
        (Some(Function | Procedure), Some(Colon | Of | Optional | Unique)) => (Names::Types, TYPES),
        (Some(Function | Procedure), _) => (Names::None, "VAR OF"),
        (None, _) => at_phrase_start(context, open),
        _ => match (open, context.section) {
            (Some(SubtypeConstraint), _) => among_entities(context),
            (Some(Entity), None) | (_, Some(Derive | Inverse | Local | Constant))
                if !context.has(Assign) =>
            {
                in_typed_declaration(context)
            }
            (_, Some(Unique)) => (Names::Members("SELF"), "SELF"),
            (None, None) => (Names::None, ""),
            _ => in_expression(context),
        },
    }
}

fn at_phrase_start<'t>(context: &Context<'t>, open: Option<Token>) -> Wanted<'t> {
    match (open, context.section) {
        (_, Some(Constant)) => (Names::None, "END_CONSTANT"),
        (_, Some(Local)) => (Names::None, "END_LOCAL"),
        (None, _) => (Names::None, DECLARATIONS),
        (Some(Entity), Some(Unique)) => (Names::Members("SELF"), "SELF WHERE END_ENTITY"),
        (Some(Entity), Some(Where)) => (Names::Values, "SELF NOT END_ENTITY"),
        (Some(Entity), _) => (Names::None, "SELF DERIVE INVERSE UNIQUE WHERE END_ENTITY"),
        (Some(Type), Some(Where)) => (Names::Values, "SELF NOT END_TYPE"),
        (Some(Type), _) => (Names::None, "WHERE END_TYPE"),
        (Some(Rule), Some(Where)) => (Names::Values, "NOT END_RULE"),
        (Some(SubtypeConstraint), _) => {
            (Names::Entities, "ABSTRACT TOTAL_OVER ONEOF END_SUBTYPE_CONSTRAINT")
        }
        _ => (Names::Values, STATEMENTS),
    }
}

fn in_interface<'t>(context: &Context<'t>) -> Wanted<'t> {
    match context.last() {
        Some(Use | Reference) => (Names::None, "FROM"),
        Some(From) => (Names::Schemas, ""),
        Some(OpenParen | Comma) => {
            let is_use = context.token(0) == Some(Use);
            (Names::Exports { schema: context.words(2..3), is_use }, "")
        }
        Some(Word) if !context.brackets.is_empty() => (Names::None, "AS"),
        _ => (Names::None, ""),
    }
}

/// In the heading of an entity or a rule, or in a subtype constraint.
fn among_entities<'t>(context: &Context<'t>) -> Wanted<'t> {
    match context.last() {
        Some(For) if context.token(0) == Some(Rule) => (Names::None, ""),
        Some(OpenParen | Comma | And | AndOr | For) if context.has(Subtype) => {
            (Names::Entities, "")
        }
        Some(OpenParen | Comma | And | AndOr | For) => (Names::Entities, "ONEOF"),
        _ if context.token(0) == Some(Entity) && context.brackets.is_empty() => {
            (Names::None, "ABSTRACT SUPERTYPE SUBTYPE OF")
        }
        _ if context.has(Subtype) || context.has(TotalOver) => (Names::None, ""),
        _ if matches!(context.token(0), Some(Rule | SubtypeConstraint | Abstract)) => {
            (Names::None, "FOR SUPERTYPE")
        }
        _ => (Names::None, "AND ANDOR"),
    }
}

fn in_type_declaration<'t>(context: &Context<'t>) -> Wanted<'t> {
    match context.last() {
        Some(Equal) => (Names::Types, UNDERLYING_TYPES),
        Some(BasedOn) => (Names::ExtensibleTypes, ""),
        Some(OpenParen | Comma) if context.has(Select) => (Names::Types, ""),
        _ if context.has(Enumeration) && (context.has(Of) || context.has(With)) => {
            (Names::None, "")
        }
        Some(Of | Optional | Unique) => (Names::Types, TYPES),
        _ if !context.brackets.is_empty() => in_expression(context),
        _ => (Names::None, "OF SELECT ENUMERATION GENERIC_ENTITY BASED_ON WITH FIXED"),
    }
}

/// In `name : type` of an attribute, local or constant, before any `:=`.
fn in_typed_declaration<'t>(context: &Context<'t>) -> Wanted<'t> {
    let end = context.phrase.len();
    match (context.last(), context.section) {
        _ if !context.brackets.is_empty() => in_expression(context),
        (Some(For), _) => (Names::Members(context.operand_before(end - 1)), ""),
        (Some(Colon | Of), Some(Inverse)) => (Names::Entities, "SET BAG"),
        (Some(Colon | Of | Optional | Unique), _) => (Names::Types, TYPES),
        (Some(Comma | Renamed), _) => (Names::None, ""),
        _ => (Names::None, "OF FOR FIXED RENAMED"),
    }
}

fn in_expression<'t>(context: &Context<'t>) -> Wanted<'t> {
    let follows_operand =
        |it: Token| it.is_value() || matches!(it, Word | CloseParen | CloseBracket | CloseBrace);
    match context.last() {
        Some(last) if follows_operand(last) => (Names::None, OPERATORS),
        // The name of a new variable.
        Some(OpenParen) if context.before(context.phrase.len() - 1) == Some(Query) => {
            (Names::None, "")
        }
        Some(Repeat | Alias) => (Names::None, "WHILE UNTIL"),
        // After the label of a CASE.
        Some(Colon) if context.section.is_none() && context.brackets.is_empty() => {
            (Names::Values, STATEMENTS)
        }
        _ => (Names::Values, OPERANDS),
    }
}
