//! The fixes of data files and of names that are passed to the library.

use expressc::unstable::Session;
use expressc::{Compiler, Error, Source, ValidateOptions};

use crate::{codes, exchange_file, fixed, population, read};

const SCHEMAS: &str = "
    SCHEMA plant;
    USE FROM parts (gasket AS seal);
    TYPE state = ENUMERATION OF (idle, busy); END_TYPE;
    TYPE label = STRING; END_TYPE;
    TYPE reading = SELECT (state, label); END_TYPE;
    ENTITY pump; now : state; readings : LIST OF reading; END_ENTITY;
    ENTITY booster SUBTYPE OF (pump); END_ENTITY;
    ENTITY spare SUBTYPE OF (pump); END_ENTITY;
    END_SCHEMA;
    SCHEMA parts; ENTITY gasket; END_ENTITY; END_SCHEMA;";

#[test]
fn a_fix_mends_its_record() {
    let schemas = Compiler::new().source(Source::new("plant.exp", SCHEMAS)).compile().unwrap();
    for (wrong, right) in [
        ("#1=PUPM(.IDLE.,());", "#1=PUMP(.IDLE.,());"),
        ("#1=(BOOSTER()PUMP(.IDLE.,())SPAER());", "#1=(BOOSTER()PUMP(.IDLE.,())SPARE());"),
        ("#1=GASKET();", "#1=SEAL();"),
        ("#1=GASKTE();", "#1=SEAL();"),
        ("#1=PUMP(.IDEL.,());", "#1=PUMP(.IDLE.,());"),
        ("#1=PUMP(.ID\nEL.,());", "#1=PUMP(.IDLE.,());"),
        (
            "#1=PUMP(.IDLE.,(STATE(/* .BUZY. */.BUZY.)));",
            "#1=PUMP(.IDLE.,(STATE(/* .BUZY. */.BUSY.)));",
        ),
        (
            "#1=PUMP(.IDLE.,(LABEL('é'),LABL('LABL')));",
            "#1=PUMP(.IDLE.,(LABEL('é'),LABEL('LABL')));",
        ),
        ("#1=SEAL() /* a */\n#2=SEAL();", "#1=SEAL(); /* a */\n#2=SEAL();"),
    ] {
        let in_edition_3 = |records| exchange_file("PLANT", records).replace("2;1", "4;1");
        let [wrong, right] = [wrong, right].map(in_edition_3);
        let population = read(&wrong, &schemas).unwrap();
        let report = population.validate(&ValidateOptions::new()).unwrap();
        let diagnostic = report.findings().next().unwrap().diagnostic();
        let [fix] = diagnostic.fixes() else { panic!("{wrong}: {diagnostic:#?}") };
        assert_eq!(fixed(&wrong, fix), right);
        assert_eq!(codes(&read(right, &schemas).unwrap()), [""; 0]);
    }
}

#[test]
fn a_fix_mends_an_expression() {
    let (population, text) = (population(""), "1 != 2");
    let error = population.evaluate(text).unwrap_err();
    let text = fixed(text, &error.diagnostics()[0].fixes()[0]);
    assert_eq!(population.evaluate(&text).unwrap(), true.into());
}

#[test]
fn a_fix_mends_a_name_that_was_passed_in() {
    let mut session =
        Session::new(Compiler::new().source(Source::new("s", SCHEMAS)), None).unwrap();
    session.execute("#1=PUMP(.IDLE.,());").unwrap();
    session.execute("RULE some_pumps FOR (pump); WHERE SIZEOF(pump) > 0; END_RULE;").unwrap();
    let assert_mended = |name: &str, call: &dyn Fn(&str) -> Result<(), Error>| {
        let error = call(name).unwrap_err();
        call(&fixed(name, &error.diagnostics()[0].fixes()[0])).unwrap();
    };
    let population = session.population();
    assert_mended("pupm", &|name| population.extent(name).map(drop));
    assert_mended("redings", &|name| population.instance(1).unwrap().get(name).map(drop));
    assert_mended("some_pump", &|name| session.explain_global(name, &false.into()).map(drop));
}
