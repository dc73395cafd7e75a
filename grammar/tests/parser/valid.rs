//! Sound text gives the right tree and no message.

use expressc_grammar::parse_expression;
use expressc_source::FileId;
use expressc_syntax::ast::*;

use crate::{EVERYTHING, declared, in_schema, parse};

#[track_caller]
fn tree(text: &str) -> Tree {
    let parsed = parse(text);
    assert_eq!(parsed.diagnostics, []);
    assert_eq!(parsed.tree.damage, []);
    parsed.tree
}

/// The expression with brackets around each operation, and the value of each literal.
fn grouping(text: &str) -> String {
    fn show(tree: &Tree, text: &str, id: ExprId) -> String {
        let Expr { kind, range } = &tree.exprs[id];
        match kind {
            ExprKind::Operation { operator, left, right } => {
                format!(
                    "<{} {} {}>",
                    show(tree, text, *left),
                    operator.symbol(),
                    show(tree, text, *right)
                )
            }
            ExprKind::Unary { operator, operand } => {
                format!("<{operator:?} {}>", show(tree, text, *operand))
            }
            ExprKind::Real(_)
            | ExprKind::String(_)
            | ExprKind::Binary(_)
            | ExprKind::Instance(_) => format!("{kind:?}"),
            _ => text[range.bytes()].to_owned(),
        }
    }
    let fragment = parse_expression(FileId::INPUT, text);
    assert_eq!(fragment.diagnostics, []);
    show(&fragment.tree, text, fragment.root)
}

#[test]
fn every_production_parses() {
    let tree = tree(EVERYTHING);
    let names = "top_speed greeting mask speed state fault part wet_part mover grid machine pump kinds pick few_pumps";
    assert_eq!(declared(&tree).join(" "), names);
    let [plant, _] = &tree.schemas[..] else { panic!("two schemas are declared") };
    assert_eq!(plant.version.as_deref(), Some("{ plant version 2 }"));
    assert_eq!((plant.interfaces.len(), tree.remarks.len()), (3, 2));

    let Declaration::Entity(machine) = &plant.declarations[10] else {
        panic!("machine is an entity")
    };
    let attributes: Vec<_> =
        machine.attributes.iter().map(|it| tree.text(it.name.name).as_str()).collect();
    assert_eq!(attributes, ["id", "serial", "owner", "feeds", "is_last", "fed_by", "keeper"]);
    assert!(machine.is_abstract);
    assert!(matches!(tree.types[machine.attributes[2].ty].kind, TypeExprKind::GenericEntity(None)));
    let groups = tree.supertype_exprs.values().filter_map(|expr| match expr {
        SupertypeExpr::Group { operator, operands, .. } => Some((*operator, operands.len())),
        SupertypeExpr::Entity(_) => None,
    });
    use SupertypeOperator::*;
    assert_eq!(groups.collect::<Vec<_>>(), [(OneOf, 2), (And, 3), (AndOr, 2), (OneOf, 2)]);
}

#[test]
fn operators_group_as_in_clause_12() {
    assert_eq!(grouping("-3**2"), "<<Minus 3> ** 2>");
    assert_eq!(grouping("NOT a = b"), "<<Not a> = b>");
    assert_eq!(grouping("a - b - c * d ** e"), "<<a - b> - <c * <d ** e>>>");
    assert_eq!(grouping("a OR b AND c IN d || e"), "<<a OR <b AND c>> IN <d || e>>");
    assert_eq!(grouping("-f(x)\\e.a[1:2]"), "<Minus f(x)\\e.a[1:2]>");
}

#[test]
fn literals_have_their_values() {
    assert_eq!(grouping("1.e-2"), "Real(0.01)");
    assert_eq!(grouping("'it''s (* -- '"), r#"String("it's (* -- ")"#);
    assert_eq!(grouping("'two\nlines'"), r#"String("two\nlines")"#);
    assert_eq!(grouping(r#""000000E90001F600""#), r#"String("é😀")"#);
    assert_eq!(grouping("%10"), "Binary([true, false])");
    assert_eq!(grouping("#12"), "Instance(12)");
}

#[test]
fn words_of_edition_2_are_names_in_edition_1() {
    for word in "based_on end_subtype_constraint extensible generic_entity renamed subtype_constraint total_over with".split(' ') {
        let text = in_schema(
            "TYPE t = ENUMERATION OF (W); END_TYPE;
             ENTITY W SUBTYPE OF (W); W : W; SELF\\W.W : INTEGER;
             UNIQUE W : W; WHERE W : W.W = W(W); END_ENTITY;
             FUNCTION f (W : W) : W; W := 1; W(1); RETURN (W); END_FUNCTION;",
        );
        let text = text.replace("WHERE", "where").replace('W', word);
        assert_eq!(declared(&tree(&text)), ["t", word, "f"]);
    }
}

#[test]
fn odd_spaces_line_ends_and_padding_are_passed_over() {
    let text = "\u{FEFF}SCHEMA\u{A0}s; -- a\rTYPE\u{2003}t = REAL; -- b\r\nEND_TYPE;\x0CEND_SCHEMA;\n\u{1A}\0";
    assert_eq!(declared(&tree(text)), ["t"]);
}

#[test]
fn a_page_is_read_between_its_remarks() {
    let page = "The author's ENTITY list.\n*)\nSCHEMA s;\nUSE FROM t;\n--\nPart 12\n(*\n\
                Prose (* need not balance.\n*)\nENTITY pump; (* a remark *) END_ENTITY;\n\
                (*\nMore.\n*)\nEND_SCHEMA;\n(*\nThe end.";
    let tree = tree(page);
    assert_eq!(declared(&tree), ["pump"]);
    assert_eq!(tree.schemas[0].range.start as usize, page.find("SCHEMA s").unwrap());
    assert_eq!(tree.remarks.len(), 6);
}

#[test]
fn a_long_text_gives_what_its_pieces_give() {
    let (piece, whole) = (tree(EVERYTHING), tree(&EVERYTHING.repeat(100)));
    assert_eq!(whole.schemas.len(), 200);
    assert_eq!(whole.exprs.len(), 100 * piece.exprs.len());
    assert_eq!(whole.remarks.len(), 100 * piece.remarks.len());
    let mut seen = std::collections::HashSet::new();
    let spellings = whole.names.values().filter(|it| seen.insert(*it));
    assert!(spellings.eq(piece.names.values()));
}
