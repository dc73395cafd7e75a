//! Each fix is applied, and the result is checked again.

use expressc_model::{FileRole, Library, Offer};
use expressc_source::{Diagnostic, Edit};

use crate::{marked, model, model_of, parsed};

const BASE: &str = "SCHEMA base;
    CONSTANT most : INTEGER := 3; END_CONSTANT;
    TYPE state = ENUMERATION OF (idle, busy); END_TYPE;
    ENTITY machine; now : state; owner : OPTIONAL machine; END_ENTITY;
    ENTITY site; END_ENTITY;
    ENTITY yard; END_ENTITY;
    FUNCTION twice (n : INTEGER) : INTEGER; RETURN (2 * n); END_FUNCTION;
    RULE few FOR (site); WHERE SIZEOF(site) < 9; END_RULE;
    END_SCHEMA;
    SCHEMA middle; REFERENCE FROM base (site); ENTITY shed; END_ENTITY; END_SCHEMA;";

fn check(text: &str) -> Vec<Diagnostic> {
    model_of(&[(text, FileRole::Named), (BASE, FileRole::Imported)]).check()
}

fn applied(text: &str, edits: &[Edit]) -> String {
    let mut edits = edits.to_vec();
    edits.sort_by_key(|it| it.span);
    assert!(edits.is_sorted_by(|a, b| a.span.range.end <= b.span.range.start), "{edits:?}");
    let mut text = text.to_owned();
    for edit in edits.iter().rev() {
        text.replace_range(edit.span.range.bytes(), &edit.replacement);
    }
    text
}

/// In `case`, `«old|new»` is what the one fix that it is offered changes. Gives the text that each
/// edit covers.
#[track_caller]
fn assert_fixed(case: &str) -> Vec<String> {
    let (mut before, mut after) = (String::new(), String::new());
    for (index, piece) in case.split(['«', '»']).enumerate() {
        let (old, new) =
            if index % 2 == 1 { piece.split_once('|').unwrap() } else { (piece, piece) };
        before.push_str(old);
        after.push_str(new);
    }
    let mut found = check(&before);
    found.retain(|it| !it.fixes.is_empty());
    let [Diagnostic { fixes, .. }] = &*found else { panic!("{found:#?}") };
    let [fix] = &**fixes else { panic!("{found:#?}") };
    assert_eq!(applied(&before, &fix.edits), after);
    assert_eq!(check(&after), []);
    fix.edits.iter().map(|it| before[it.span.range.bytes()].to_owned()).collect()
}

/// Like [`assert_fixed`], and each edit must cover just what stands before a `|`.
#[track_caller]
fn assert_respelt(declarations: &str) {
    let case = format!("SCHEMA plant; {declarations} END_SCHEMA;");
    let misspelt = case.split('«').skip(1).map(|it| it.split_once('|').unwrap().0);
    assert_eq!(assert_fixed(&case), misspelt.collect::<Vec<_>>());
}

#[track_caller]
fn assert_rule_respelt(rule: &str) {
    assert_respelt(&format!(
        "USE FROM base (machine, state);
        CONSTANT prefix : STRING := 'PLANT.'; END_CONSTANT;
        ENTITY pump SUBTYPE OF (machine); flow : REAL; WHERE {rule}; END_ENTITY;"
    ));
}

#[test]
fn a_misspelt_name_in_a_declaration_is_replaced() {
    assert_respelt("USE FROM «bsae|base» (site);");
    assert_respelt("USE FROM base («machnie|machine» AS device);");
    assert_respelt("ENTITY pump; a : SET OF «pupm|pump»; END_ENTITY;");
    assert_respelt("ENTITY pump; a : «INTGER|INTEGER»; END_ENTITY;");
    assert_respelt("ENTITY pump; flow : REAL; UNIQUE ur1 : «flwo|flow»; END_ENTITY;");
    assert_respelt(
        "USE FROM base (machine AS device); ENTITY e; a : «machine|device»; END_ENTITY;",
    );
}

#[test]
fn a_declaration_is_not_suggested_as_its_own_base() {
    for declaration in [
        "ENTITY pump2 SUBTYPE OF (pump); END_ENTITY;",
        "ENTITY pump2 SUPERTYPE OF (pump); END_ENTITY;",
        "TYPE item2 = item; END_TYPE;",
        "TYPE item2 = EXTENSIBLE SELECT BASED_ON item; END_TYPE;",
    ] {
        let found = check(&format!("SCHEMA s; {declaration} END_SCHEMA;"));
        assert_eq!((&found[0].help, found[0].fixes.len()), (&None, 0), "{declaration}");
    }
}

#[test]
fn a_misspelt_name_in_an_expression_is_replaced() {
    assert_rule_respelt("(«flwo|flow») > 0");
    assert_rule_respelt("SELF.owner.«nwo|now» = idle");
    assert_rule_respelt("SELF\\«machnie|machine».now = idle");
    assert_rule_respelt("now = «idel|idle»");
    assert_rule_respelt("now = state.«idel|idle»");
    assert_rule_respelt("«SQTR|SQRT»(flow) > 1");
    assert_rule_respelt("SIZEOF(QUERY(each <* [flow] | «eahc|each» > 0)) = 1");
}

#[test]
fn only_the_misspelt_part_of_a_string_is_replaced() {
    assert_rule_respelt("'PLANT.«PUPM|PUMP»' IN TYPEOF(owner)");
    assert_rule_respelt("'«PLNAT|PLANT».' + (* why *) 'PUMP' IN TYPEOF(owner)");
    assert_rule_respelt("'«plant|PLANT».' + '«Pump|PUMP»' IN TYPEOF(owner)");
    assert_rule_respelt("prefix + '«PUPM|PUMP»' IN TYPEOF(owner)");
    assert_rule_respelt("'PLANT.«PU' + 'PM|PUMP»' IN TYPEOF(owner)");
    assert_rule_respelt("'PLANT.«\r\n  PUMP|PUMP»' IN TYPEOF(owner)");
    assert_rule_respelt("'«INTGER|INTEGER»' IN TYPEOF(flow)");
    assert_rule_respelt("'«PUMP|PLANT.PUMP»' IN TYPEOF(owner)");
    assert_rule_respelt("'«PLANT|BASE».SITE' IN TYPEOF(owner)");
    assert_rule_respelt("'PLANT.«PUMP|MACHINE».OWNER' IN ROLESOF(SELF)");
    assert_rule_respelt("SIZEOF(USEDIN(SELF, 'PLANT.' + 'PUMP.' + '«OWNRE|OWNER»')) = 0");
    assert_rule_respelt("SIZEOF(USEDIN(SELF, 'PLANT.«PUMP' + 'OWNER|PUMP.OWNER»')) = 0");
}

#[test]
fn one_note_for_several_strings_fixes_them_all() {
    assert_rule_respelt("['«PLANT|BASE».SITE', '«PLANT|BASE».' + 'SITE'] <= TYPEOF(owner)");
}

#[test]
fn a_string_that_cannot_be_edited_in_place_is_replaced_whole() {
    assert_rule_respelt("«prefix + 'SITE'|'BASE.SITE'» IN TYPEOF(owner)");
    assert_rule_respelt("«'PLANT.PU' + ('PM')|'PLANT.PUMP'» IN TYPEOF(owner)");
    assert_rule_respelt("«'PLANT.PUM' + \"00000070\"|'PLANT.PUMP'» IN TYPEOF(owner)");
}

#[test]
fn a_missing_interface_is_added() {
    assert_fixed(
        "SCHEMA s '{ 1 }'; -- plants«|\nUSE FROM base (site);»
        ENTITY e SUBTYPE OF (site); END_ENTITY; END_SCHEMA;",
    );
    assert_fixed(
        "SCHEMA s;\r\n  USE FROM base (machine);«|\r\n  REFERENCE FROM base (state);»\r
        ENTITY e; a : machine; WHERE a.now <> idle; END_ENTITY; END_SCHEMA;",
    );
    assert_fixed(
        "SCHEMA s;«| REFERENCE FROM base (twice);» (* a remark
        *) ENTITY e; a : INTEGER; WHERE twice(a) < twice(9); END_ENTITY; END_SCHEMA;",
    );
}

#[test]
fn an_interface_to_a_schema_outside_the_model_is_added() {
    #[derive(Debug)]
    struct Base;

    impl Library for Base {
        fn offers(&self, name: &str) -> Vec<Offer> {
            Offer::all_in(&parsed("base.exp", BASE).tree).filter(|it| it.name == name).collect()
        }
    }

    let text = "SCHEMA s;\nENTITY e; a : machine; END_ENTITY; END_SCHEMA;";
    let mut model = model(text);
    model.library = Some(Box::new(Base));
    assert_eq!(check(&applied(text, &model.check()[0].fixes[0].edits)), []);
}

#[test]
fn an_item_in_the_wrong_interface_is_moved() {
    let user = "ENTITY e; a : site; WHERE doubled(SIZEOF([a])) > 0; END_ENTITY; END_SCHEMA;";
    assert_fixed(&format!(
        "SCHEMA s; USE FROM base (site«, twice AS doubled|»);«|\nREFERENCE FROM base (twice AS doubled);»\n{user}"
    ));
    assert_fixed("SCHEMA s; USE FROM «middle|base» (site); END_SCHEMA;");
    assert_fixed("SCHEMA s; USE FROM base («few, |»site); END_SCHEMA;");
}

#[test]
fn an_unused_import_is_removed() {
    for interfaces in [
        "REFERENCE FROM base («most, |»site);",
        "REFERENCE FROM base (site«,\n  yard AS field|»);",
        "REFERENCE FROM base (site«,|» -- needed\n «twice|»);",
        "USE FROM base (site);\n«  REFERENCE FROM base\n (twice);\r\n|»",
        "USE FROM base (site); «REFERENCE FROM base (twice);|» -- why\n",
    ] {
        assert_fixed(&format!(
            "SCHEMA s;\n{interfaces} ENTITY e; a : site; END_ENTITY; END_SCHEMA;"
        ));
    }
}

#[test]
fn the_fixes_that_would_empty_a_list_overlap() {
    let found = check("SCHEMA s; REFERENCE FROM base (most, twice); END_SCHEMA;");
    let [first, second] = [0, 1].map(|it| found[it].fixes[0].edits[0].span.range);
    assert!(second.start < first.end);
}

#[test]
fn every_suggestion_in_the_marked_cases_has_a_fix_that_ends_its_diagnostic() {
    let mut suggestions = 0;
    for text in marked::ALL {
        let found = model(text).check();
        let is_suggestion = |it: &&Diagnostic| {
            it.code != expressc_source::Code::Syntax
                && it.help.as_ref().is_some_and(|help| help.starts_with("did you mean"))
        };
        for diagnostic in found.iter().filter(is_suggestion) {
            let alike = |all: &[Diagnostic]| {
                all.iter().filter(|it| it.message == diagnostic.message).count()
            };
            let after = model(&applied(text, &diagnostic.fixes[0].edits)).check();
            assert!(alike(&after) < alike(&found), "{diagnostic:#?}");
            suggestions += 1;
        }
    }
    assert!(suggestions > 10);
}

#[test]
fn an_item_that_an_extension_repeats_is_removed_with_its_comma() {
    for items in ["«x, |»y, z", "y, «x, |»z", "y, z«, x|»"] {
        assert_fixed(&format!(
            "SCHEMA s; TYPE a = EXTENSIBLE ENUMERATION OF (x); END_TYPE;
            TYPE b = ENUMERATION BASED_ON a WITH ({items}); END_TYPE; END_SCHEMA;"
        ));
    }
}
