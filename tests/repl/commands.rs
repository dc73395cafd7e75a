//! The commands that look at schemas and instances.

use crate::folder::{Folder, assert_contains, assert_lacks, plant};

#[test]
fn type_knows_variables_and_instances_and_evaluates_nothing() {
    let input = "x := #3\n:type x.source\n:type #1.load\n:t pump\n:type 2 ** 999";
    assert_eq!(plant(input).clean(), "Machine\nreading\nSET OF Pump\nINTEGER\n");
    plant(":type #1.source").after_error("`Pump` has no attribute `source`");
}

#[test]
fn describe_lists_attributes_in_part_21_order_with_relatives_and_rules() {
    let expected = "\
ENTITY Pump  -- 2 instances
  declared in plant, at plant.exp:20:1
  supertypes  Machine
  attributes  -- Machine
              1 tag  : STRING
              -- Pump
              2 flow : OPTIONAL REAL
              3 load : reading
  derived     daily_flow : REAL
  inverse     -- Machine
              outlets : SET [0:1] OF pipe
  rules       Machine.ur1: UNIQUE
                tag
              Pump.Runs:
                flow > 0
";
    assert_eq!(plant(":describe PUMP").clean(), expected);
    assert_eq!(plant(":describe #1").clean(), expected);
}

#[test]
fn describe_takes_every_kind_of_name() {
    for (name, part) in [
        ("machine", "ABSTRACT"),
        ("machine", "subtypes    Pump"),
        ("percent", "{0 <= SELF <= 100}"),
        ("reading", "members     percent, note"),
        ("state", "items       running, stopped"),
        ("first_of", "RETURN (link.source);"),
        ("few_pumps", "wr1 : SIZEOF(Pump) < 3;"),
        ("plant", "entities    Machine, Pump, pipe"),
        ("x", "x : INTEGER := 3"),
        ("t", "declared in the prompt"),
        ("", "plant.p21: 3 instances of `plant`"),
        ("", "declared    t\n  variables   x := 3"),
    ] {
        assert_contains(
            &plant(&format!("x := 3\nTYPE t = REAL; END_TYPE\n:describe {name}")).clean(),
            part,
        );
    }
    plant(":describe pupm").after_error("did you mean `Pump`?");
}

#[test]
fn usedin_lists_each_reference_with_its_role() {
    let out = plant("#10=PIPE(#2,#1);\n:usedin #1\n:usedin 3\n:usedin #3.target").clean();
    let expected = "#3   pipe  pipe.source\n#10  pipe  pipe.target\n#3   pipe  pipe.target\n#10  pipe  pipe.source\n";
    assert_eq!(out, expected);
    plant(":usedin #99").after_error("there is no instance #99");
    plant(":usedin 'a'").after_error("no instance of the population");
}

#[test]
fn validate_reports_everything_or_one_instance_and_sets_the_status() {
    for (command, totals) in [
        (":validate", "plant.p21: 2 errors in 3 instances"),
        (":validate --all", "3 instances: 2 errors"),
        (":validate #2", "#2: 2 errors"),
    ] {
        let outcome = plant(command);
        assert_eq!((outcome.status, outcome.err.as_str()), (1, ""));
        [totals, "`flow` is -1.0", "percent.in_range"]
            .iter()
            .for_each(|it| assert_contains(&outcome.out, it));
    }
    assert_contains(&plant(":validate #1").clean(), "#1: no errors");
    assert_contains(
        &plant("#2=PUMP('Q',1.,NOTE(''));\n:validate").clean(),
        "no errors in 3 instances",
    );
}

#[test]
fn a_rule_can_be_tried_without_a_file() {
    let out = Folder::new().eval(&[], "#1=CALENDAR_DATE(2023,29,2);\n:why #1 wr1").clean();
    assert_contains(&out, "`calendar_date.WR1` is FALSE for #1");
    assert_contains(&out, "`last_day` is 28");
    assert_lacks(&out, "year_number");
}

#[test]
fn why_explains_every_kind_of_rule_whatever_its_verdict() {
    let more = "#4=PUMP('P',$,NOTE(''));\n#5=PIPE(#1,#4);\np := #2\n";
    for (argument, verdict, reason) in [
        ("#2 runs", "`Pump.Runs` is FALSE for #2", "`flow` is -1.0"),
        ("p PUMP.RUNS", "`Pump.Runs` is FALSE for #2", "`flow` is -1.0"),
        ("#1 runs", "`Pump.Runs` is TRUE for #1", "`flow` is 2.5"),
        ("#4 runs", "`Pump.Runs` is UNKNOWN for #4", "`flow`"),
        ("#2 percent.in_range", "breaks `percent.in_range`", "PERCENT(120.)"),
        ("#1 in_range", "#1 does not break `percent.in_range`", "{0 <= SELF <= 100}"),
        ("#4 ur1", "error[unique]", "as #1"),
        ("#1 outlets", "error[inverse]", "outlets"),
        ("few_pumps", "`few_pumps.wr1` is FALSE", "[#1, #2, #4]"),
        ("few_pumps.wr1", "`few_pumps.wr1` is FALSE", "[#1, #2, #4]"),
        ("p", "Pump.Runs", "percent.in_range"),
        ("#4", "note[unknown-verdict]", "error[unique]"),
        ("#3", "#3: no errors", "0 FALSE"),
    ] {
        let out = plant(&format!("{more}:why {argument}")).clean();
        assert_contains(&out, verdict);
        assert_contains(&out, reason);
    }
}

#[test]
fn why_names_the_rules_that_there_are() {
    plant(":why #1 wr9")
        .after_error("it has `machine.ur1`, `machine.outlets`, `pump.runs` and `percent.in_range`");
    plant(":why few_pump").after_error("did you mean `few_pumps`?");
}

#[test]
fn a_misused_command_says_how_to_use_it() {
    plant(":descibe pump").after_error("did you mean `:describe`?");
    plant(":").after_error("`:help` lists them");
    plant(":why").after_error("write `:why #12 [RULE] | RULE`");
    assert_eq!(plant(":quit now\n1").after_error("takes no argument"), "1\n");
}

#[test]
fn the_manual_has_every_command_that_help_lists() {
    let help = plant(":help").clean();
    let names: Vec<_> = help
        .lines()
        .filter_map(|it| it.split_whitespace().next())
        .filter(|it| it.starts_with(':'))
        .collect();
    assert_eq!(names.len(), 13);
    names.iter().for_each(|name| {
        assert_contains(include_str!("../../docs/repl.md"), &format!("| `{name}"))
    });
}

#[test]
fn validate_takes_no_other_option_than_all() {
    for argument in ["--al", "#1 --show-unknown"] {
        plant(&format!(":validate {argument}")).after_error("does not take");
    }
}
