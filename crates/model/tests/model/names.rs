//! The index of names. In these texts `@` stands just before a name that a test asks about.

use expressc_model::{
    Declaration, InnerVariableKind, Model, Names, Occurrence, OccurrenceKind, Resolution, Target,
};
use expressc_source::{FileId, Span, TextRange};
use expressc_syntax::{Scanner, Token};

use crate::{errors, marked, model, model_with_names, parsed};

struct Indexed {
    model: Model,
    names: Names,
    /// Where each `@` stood.
    marks: Vec<(FileId, u32)>,
}

impl Indexed {
    /// Also holds the files to being free of errors, with every name in the index.
    fn new(files: &[&str]) -> Self {
        let indexed = Self::with_errors(files);
        assert_eq!(errors(&indexed.model), []);
        for schema in indexed.model.schemas.values() {
            assert_eq!(unrecorded(&indexed.model, &indexed.names, schema.span), [] as [String; 0]);
        }
        assert_eq!(misspelt(&indexed.model, &indexed.names), [] as [String; 0]);
        indexed
    }

    fn with_errors(files: &[&str]) -> Self {
        let mut marks = Vec::new();
        for (text, file) in files.iter().zip((0..).map(FileId)) {
            let found = text.match_indices('@').enumerate();
            marks.extend(found.map(|(earlier, (offset, _))| (file, (offset - earlier) as u32)));
        }
        let model = model_with_names(files.iter().map(|it| parsed("test", &it.replace('@', ""))));
        Self { names: Names::of(&model).unwrap(), model, marks }
    }

    fn at_mark(&self, mark: usize) -> Occurrence<'_> {
        let (file, offset) = self.marks[mark];
        self.names.at(file, offset).unwrap()
    }

    /// The numbers of the marks at which `spans` start.
    fn marks_of(&self, spans: impl IntoIterator<Item = Span>) -> Vec<usize> {
        let mark = |span: Span| {
            let found = self.marks.iter().position(|&it| it == (span.file, span.range.start));
            found.unwrap_or_else(|| panic!("{} is not marked", location(&self.model, span)))
        };
        spans.into_iter().map(mark).collect()
    }

    /// The marks at which the targets of the name at `mark` are declared.
    fn declarations(&self, mark: usize) -> Vec<usize> {
        let targets = self.at_mark(mark).targets.iter();
        self.marks_of(targets.map(|&it| self.model.declaring_span(it).unwrap()))
    }

    /// The marks that renaming the name at `mark` would change.
    fn renamed_with(&self, mark: usize) -> Vec<usize> {
        let &[target] = self.at_mark(mark).spelt_like() else { panic!("not one target") };
        let all = self.names.occurrences_of(target);
        self.marks_of(all.filter(|it| it.spelt_like().contains(&target)).map(|it| it.span))
    }

    fn kinds(&self) -> Vec<OccurrenceKind> {
        (0..self.marks.len()).map(|mark| self.at_mark(mark).kind).collect()
    }
}

fn in_schema(declarations: &str) -> Indexed {
    Indexed::new(&[&format!("SCHEMA s; {declarations} END_SCHEMA;")])
}

/// The marked names, and no others, are one target, which the first of them declares.
#[track_caller]
fn assert_one_target(declarations: &str) {
    let indexed = in_schema(declarations);
    let all: Vec<usize> = (0..indexed.marks.len()).collect();
    assert_eq!(indexed.at_mark(0).kind, OccurrenceKind::Declaration);
    for &mark in &all {
        assert_eq!(indexed.declarations(mark), [0]);
        assert_eq!(indexed.renamed_with(mark), all);
    }
}

fn location(model: &Model, span: Span) -> String {
    let source = model.source(span.file).unwrap();
    format!(
        "`{}` at {}:{}",
        model.text(span),
        source.name(),
        source.position(span.range.start).line
    )
}

/// The identifiers in `span` that are not in the index.
pub fn unrecorded(model: &Model, names: &Names, span: Span) -> Vec<String> {
    let scanner = Scanner::new(model.source(span.file).unwrap().text()).within(span.range);
    let words = scanner.code().filter(|it| it.token == Token::Word);
    let spans = words.map(|it| span.file.span(it.range));
    let missing =
        spans.filter(|&it| names.at(it.file, it.range.start).map(|it| it.span) != Some(it));
    missing.map(|it| location(model, it)).collect()
}

/// The occurrences that are spelt like neither their alias nor all their targets.
pub fn misspelt(model: &Model, names: &Names) -> Vec<String> {
    let mut found = Vec::new();
    let mut all = names.all().peekable();
    while let Some(occurrence) = all.next() {
        let mut written = model.text(occurrence.span).to_owned();
        while let Some(rest) = all.next_if(|it| it.kind == OccurrenceKind::StringContinuation) {
            written.push_str(model.text(rest.span));
        }
        let is_like = |&target| model.target_name(target).eq_ignore_ascii_case(&written);
        if !occurrence.spelt_like().iter().all(is_like) {
            found.push(location(model, occurrence.span));
        }
    }
    found
}

#[test]
fn a_model_has_no_index_unless_it_was_asked_for() {
    assert!(Names::of(&model("SCHEMA s; END_SCHEMA;")).is_none());
}

#[test]
fn an_entity_is_found_wherever_it_can_be_named() {
    assert_one_target(
        "ENTITY @Pump SUBTYPE OF (machine); next : OPTIONAL @pump; (* pump *)
           INVERSE previous : SET OF @PUMP FOR @pump.next; END_ENTITY;
         ENTITY machine SUPERTYPE OF (ONEOF (@pump, fan)); END_ENTITY;
         ENTITY fan SUBTYPE OF (machine); pump : INTEGER; WHERE pump > 0; END_ENTITY;
         ENTITY booster SUBTYPE OF (@pump); SELF\\@pump.next : booster;
           UNIQUE SELF\\@pump.next; WHERE 'S.@PUMP' IN TYPEOF(SELF\\@pump.next); END_ENTITY;
         TYPE item = SELECT (@pump, fan); END_TYPE;
         SUBTYPE_CONSTRAINT a FOR machine; TOTAL_OVER (@pump, fan); END_SUBTYPE_CONSTRAINT;
         SUBTYPE_CONSTRAINT b FOR @pump; END_SUBTYPE_CONSTRAINT;
         FUNCTION made : @pump; RETURN (machine() || @pump(?)); END_FUNCTION;
         RULE few FOR (@pump); WHERE SIZEOF(@pump) < 9; END_RULE;",
    );
}

#[test]
fn constants_algorithms_and_labels_are_targets() {
    assert_one_target(
        "CONSTANT @most : INTEGER := 3; END_CONSTANT;
         TYPE t = LIST [1:@most] OF STRING (@most); END_TYPE; TYPE r = REAL (@most); END_TYPE;",
    );
    assert_one_target(
        "FUNCTION @f : INTEGER; RETURN (@f + 1); END_FUNCTION;
         FUNCTION g : INTEGER; FUNCTION f : INTEGER; RETURN (1); END_FUNCTION;
           RETURN (f); END_FUNCTION;",
    );
    assert_one_target("PROCEDURE @p (VAR l : LIST OF REAL); REMOVE(l, 1); @p(l); END_PROCEDURE;");
    assert_one_target("ENTITY e; a : REAL; UNIQUE @ur1 : a; WHERE wr1 : a > 0; END_ENTITY;");
    assert_one_target(
        "TYPE t = REAL; WHERE @wr1 : SELF > 0; END_TYPE;
         ENTITY e; END_ENTITY; RULE r FOR (e); WHERE wr1 : SIZEOF(e) > 0; END_RULE;",
    );
    assert_one_target("ENTITY e; END_ENTITY; SUBTYPE_CONSTRAINT @c FOR e; END_SUBTYPE_CONSTRAINT;");
    assert_one_target(
        "ENTITY @generic_entity; END_ENTITY; ENTITY e; a : @generic_entity; END_ENTITY;",
    );
}

#[test]
fn a_variable_is_told_from_those_that_hide_it() {
    let function = |marked: &str| {
        "FUNCTION f (1x : LIST OF INTEGER) : INTEGER;
           FUNCTION inner : INTEGER; RETURN (1x[1]); END_FUNCTION;
           LOCAL a, b : INTEGER := SIZEOF(QUERY(2x <* 1x | 2x > 0)); 4y : ARRAY [0:1x[1]] OF REAL;
           END_LOCAL;
           REPEAT 3x := 1 TO SIZEOF(1x) WHILE 3x < 5; 4y[3x] := 3x; END_REPEAT;
           RETURN (a + b); END_FUNCTION;"
            .replace(marked, &format!("@{}", &marked[1..]))
            .replace("1x", "x")
            .replace("2x", "x")
            .replace("3x", "x")
            .replace("4y", "y")
    };
    for marked in ["1x", "2x", "3x", "4y"] {
        assert_one_target(&function(marked));
    }
}

#[test]
fn a_type_label_belongs_to_its_algorithm_or_entity() {
    assert_one_target(
        "FUNCTION f (a : AGGREGATE : k OF GENERIC : @t; b : GENERIC : @t) : GENERIC : @t;
           FUNCTION g (c : GENERIC : t) : GENERIC : t; RETURN (c); END_FUNCTION;
           FUNCTION h : GENERIC : @t; RETURN (b); END_FUNCTION;
           LOCAL x : AGGREGATE : k OF GENERIC : @t := a; END_LOCAL;
           RETURN (x[1]); END_FUNCTION;",
    );
    assert_one_target("ENTITY e ABSTRACT; a : GENERIC : @t; b : SET OF GENERIC : @t; END_ENTITY;");
}

#[test]
fn an_item_belongs_to_the_type_that_lists_it() {
    assert_one_target(
        "TYPE warm = ENUMERATION BASED_ON colour WITH (yellow, @red); END_TYPE;
         TYPE colour = EXTENSIBLE ENUMERATION OF (blue); END_TYPE;
         TYPE paint = colour; END_TYPE;
         ENTITY e; c : colour; WHERE c IN [@red, warm.@red, colour.@red, paint.@red, warm.blue];
         END_ENTITY;",
    );
}

#[test]
fn a_redeclaration_keeps_the_target_and_renamed_makes_a_new_one() {
    let indexed = in_schema(
        "ENTITY a; @size : NUMBER; END_ENTITY;
         ENTITY b SUBTYPE OF (a); SELF\\a.@size : REAL; WHERE @size > 0; END_ENTITY;
         ENTITY c SUBTYPE OF (b); SELF\\b.@size RENAMED @number_of : INTEGER;
           WHERE @number_of > SELF\\a.@size; END_ENTITY;
         ENTITY d SUBTYPE OF (c); DERIVE SELF\\c.@number_of : INTEGER := 1; END_ENTITY;",
    );
    assert_eq!(indexed.renamed_with(0), [0, 1, 2, 3, 6]);
    assert_eq!(indexed.renamed_with(5), [4, 5, 7]);
    use OccurrenceKind::{Declaration, Redeclaration, Use};
    assert_eq!(
        indexed.kinds(),
        [Declaration, Redeclaration, Use, Redeclaration, Declaration, Use, Use, Redeclaration]
    );
    let narrowed = indexed.at_mark(2).redeclaration.unwrap();
    assert_eq!(indexed.marks_of([indexed.model[narrowed].name.span]), [1]);
}

#[test]
fn an_attribute_that_only_the_data_decides_has_every_candidate() {
    let indexed = in_schema(
        "ENTITY machine; END_ENTITY;
         ENTITY pump SUBTYPE OF (machine); @tag : STRING; END_ENTITY;
         ENTITY booster SUBTYPE OF (pump); SELF\\pump.tag : STRING (8); END_ENTITY;
         ENTITY tagged; @tag : STRING; END_ENTITY;
         ENTITY fan SUBTYPE OF (machine, tagged); END_ENTITY;
         ENTITY site; @tag : STRING; END_ENTITY;
         TYPE thing = SELECT (pump, site); END_TYPE;
         FUNCTION f (p : pump; m : machine; t : thing; g : GENERIC) : STRING;
           RETURN (p.@tag + m.@tag + t.@tag + g.@tag); END_FUNCTION;",
    );
    let candidates = [3, 4, 5, 6].map(|mark| indexed.declarations(mark));
    assert_eq!(candidates, [vec![0], vec![0, 1], vec![0, 2], vec![0, 1, 2]]);
    assert_eq!(indexed.renamed_with(2), [2, 5, 6]);
}

#[test]
fn an_as_name_is_a_target_of_its_own_that_leads_to_the_original() {
    let indexed = Indexed::new(&[
        "SCHEMA base; ENTITY @machine; END_ENTITY; END_SCHEMA;",
        "SCHEMA middle; USE FROM base (@machine AS @device); END_SCHEMA;",
        "SCHEMA top; USE FROM middle;
         ENTITY e; a : @device; WHERE 'TOP.@DEVICE' IN TYPEOF(a); 'BASE.@MACHINE' IN TYPEOF(a);
         END_ENTITY; END_SCHEMA;",
        "SCHEMA further; USE FROM top (@device AS @unit); ENTITY e; a : @unit; END_ENTITY;
         END_SCHEMA;",
        "SCHEMA apart; USE FROM base (@machine AS @device); END_SCHEMA;",
    ]);
    assert_eq!(indexed.renamed_with(0), [0, 1, 5, 9]);
    assert_eq!(indexed.renamed_with(3), [2, 3, 4, 6]);
    assert_eq!(indexed.renamed_with(8), [7, 8]);
    assert_eq!(indexed.renamed_with(10), [10]);
    assert_eq!(indexed.declarations(8), [0]);
    assert_eq!(indexed.names.occurrences_of(indexed.at_mark(0).targets[0]).count(), 11);
}

#[test]
fn two_as_clauses_that_meet_are_one_target() {
    let indexed = Indexed::new(&["SCHEMA base; ENTITY machine; END_ENTITY; END_SCHEMA;
        SCHEMA a; USE FROM base (machine AS @device); END_SCHEMA;
        SCHEMA b; USE FROM base (machine AS @device); END_SCHEMA;
        SCHEMA top; USE FROM a; USE FROM b; ENTITY e; x : @device; END_ENTITY; END_SCHEMA;"]);
    assert_eq!(indexed.renamed_with(2), [0, 1, 2]);
}

#[test]
fn an_alias_variable_leads_to_the_variable_that_it_is_for() {
    let indexed = in_schema(
        "PROCEDURE p (VAR @rows : LIST OF LIST OF REAL; i : INTEGER);
           ALIAS @row FOR @rows[i];
             ALIAS @cell FOR @row[i]; @cell := @row[1]; END_ALIAS;
           END_ALIAS; END_PROCEDURE;",
    );
    assert_eq!(indexed.renamed_with(0), [0, 2]);
    assert_eq!(indexed.renamed_with(1), [1, 4, 6]);
    assert_eq!(indexed.renamed_with(5), [3, 5]);
    assert_eq!(indexed.declarations(5), [0]);
    let Some(Target::InnerVariable(cell)) = indexed.at_mark(5).alias else { panic!("no alias") };
    assert_eq!((cell.kind, cell.ty), (InnerVariableKind::Alias, expressc_model::Ty::REAL));
}

#[test]
fn each_part_of_a_string_is_a_use() {
    let indexed = Indexed::new(&["SCHEMA @plant;
        CONSTANT prefix : STRING := '@PLANT.'; roles : SET OF STRING := ['@PLANT.@PUMP.@NEXT'];
          file : STRING := 'plant.exp'; END_CONSTANT;
        ENTITY @pump; @next : pump; kind : STRING; WHERE
          SIZEOF(USEDIN(SELF, ('@PLANT' (* it's 'PLANT' *) + '.') + '@PUMP.@next')) > 0;
          prefix + '@PUMP' IN TYPEOF(next);
          '@PLANT.@PU' + '@MP' IN TYPEOF(next);
          '@PLANT.' + kind IN TYPEOF(next);
          '@PLANT.VALVE' IN TYPEOF(next);
        END_ENTITY; END_SCHEMA;"]);
    assert_eq!(indexed.renamed_with(0), [0, 1, 2, 7, 11, 14, 15]);
    let declared = [3, 4, 8, 9, 10, 12, 13].map(|mark| indexed.declarations(mark));
    assert_eq!(declared, [[5], [6], [5], [6], [5], [5], [5]]);
    let texts = [7, 9, 12, 13].map(|mark| indexed.model.text(indexed.at_mark(mark).span));
    assert_eq!(texts, ["PLANT", "next", "PU", "MP"]);
    assert_eq!(indexed.at_mark(13).kind, OccurrenceKind::StringContinuation);
}

#[test]
fn a_part_of_an_encoded_string_is_its_digits() {
    let indexed = Indexed::with_errors(&[r#"SCHEMA s; ENTITY @e;
        WHERE "000000530000002E@00000045" IN TYPEOF(SELF); END_ENTITY; END_SCHEMA;"#]);
    assert_eq!(indexed.declarations(1), [0]);
    assert_eq!(indexed.model.text(indexed.at_mark(1).span), "00000045");
}

#[test]
fn a_string_with_the_wrong_schema_is_listed_with_its_parts() {
    let indexed = in_schema("ENTITY e; WHERE '@OTHER.' + '@E' IN TYPEOF(SELF); END_ENTITY;");
    let [string] = indexed.names.strings() else { panic!("not one string") };
    assert_eq!(string.resolution, Resolution::UnknownSchema);
    let spans = string.parts.iter().flatten().flat_map(|it| it.spans.clone());
    assert_eq!(indexed.marks_of(spans), [0, 1]);
}

#[test]
fn a_name_is_at_each_of_its_offsets_and_at_its_end() {
    let indexed = in_schema("ENTITY @ab  ; END_ENTITY;");
    let (file, start) = indexed.marks[0];
    let found = [start - 1, start, start + 1, start + 2, start + 3];
    assert_eq!(
        found.map(|it| indexed.names.at(file, it).is_some()),
        [false, true, true, true, false]
    );
    assert_eq!(indexed.names.at(FileId(1), 0), None);
    let within = indexed.names.within(file.span(TextRange::new(start, start + 9)));
    assert_eq!(indexed.marks_of(within.map(|it| it.span)), [0]);
}

#[test]
fn names_beside_errors_are_still_found() {
    let indexed = Indexed::with_errors(&["SCHEMA s; USE FROM nowhere (lost);
        FUNCTION @f (n : lost) : INTEGER; RETURN (@f(1, 2) + unknown); END_FUNCTION;
        ENTITY e; a : @f; END_ENTITY; END_SCHEMA;"]);
    assert_eq!(indexed.renamed_with(0), [0, 1, 2]);
    let unknown = Target::Declaration(Declaration::Unknown);
    assert_eq!(indexed.names.occurrences_of(unknown).count(), 0);
}

#[test]
fn recording_changes_no_diagnostic_and_misspells_no_name() {
    for text in marked::ALL {
        let recording = model_with_names([parsed("test.exp", text)]);
        assert_eq!(misspelt(&recording, &Names::of(&recording).unwrap()), [] as [String; 0]);
        assert_eq!(recording.check(), model(text).check());
    }
}
