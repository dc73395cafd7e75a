//! The catalogue and the built-in errata, against the published texts. Those are not in the
//! repository: `EXPRESSC_CORPUS` names a folder that holds `catalogue/` and `ifc/`.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

use expressc::{Compiler, Edition, Population, Source, ValidateOptions};
use serde_json::{Value, json};

use crate::scratch::{Outcome, Scratch, assert_contains, data};
use crate::server::{Server, send};

fn corpus() -> PathBuf {
    let folder = std::env::var_os("EXPRESSC_CORPUS").expect("EXPRESSC_CORPUS is not set");
    fs::canonicalize(folder).unwrap()
}

fn path_of(id: &str) -> PathBuf {
    corpus().join(format!("catalogue/{id}.exp"))
}

fn text_of(id: &str) -> String {
    fs::read_to_string(path_of(id)).unwrap()
}

fn mirror() -> Server {
    Server::start(|path, stream| {
        send(stream, text_of(path[1..].strip_suffix(".exp").unwrap()).as_bytes())
    })
}

fn naming(identifier: &str, records: &str) -> String {
    data(records).replace("PLANT", identifier)
}

#[test]
#[ignore = "needs EXPRESSC_CORPUS"]
fn each_edition_is_recognised_in_a_copy_but_not_once_it_is_edited() {
    for edition in Edition::all() {
        let text = text_of(edition.id());
        assert!(edition.is_download(text.as_bytes()), "{edition}");
        let copy = format!(
            "(* saved *)\n{}",
            text.replace("\r\n", "\n").replace("END_ENTITY", "end_entity ")
        );
        assert_eq!(Edition::of(&Source::new("a", &copy)), Some(edition));
        assert_eq!(Edition::of(&Source::new("a", copy.replace("OPTIONAL", ""))), None);
    }
}

#[test]
#[ignore = "needs EXPRESSC_CORPUS"]
fn each_erratum_applies_without_a_fault_to_just_the_editions_that_it_lists() {
    let files: Vec<PathBuf> =
        fs::read_dir("schemas/errata").unwrap().map(|it| it.unwrap().path()).collect();
    for edition in Edition::all() {
        let lists_edition = |file: &&PathBuf| {
            let text = fs::read_to_string(file).unwrap();
            let ids = text.lines().filter_map(|it| it.strip_prefix("schema: ")?.split_once('('));
            ids.flat_map(|it| it.1.split([' ', ')'])).any(|id| id == edition.id())
        };
        let listed: BTreeSet<&PathBuf> = files.iter().filter(lists_edition).collect();
        let compiler = Compiler::new().path(path_of(edition.id())).as_published();
        let schemas = compiler.errata("schemas/errata").compile().unwrap();
        let unused = schemas.unused_errata();
        let used =
            files.iter().filter(|file| unused.iter().all(|it| it.file() != file.as_os_str()));
        assert_eq!(used.collect::<BTreeSet<_>>(), listed, "{edition}");
        let faults: Vec<_> =
            schemas.check().into_iter().filter(|it| it.file().starts_with("schemas")).collect();
        assert!(faults.is_empty(), "{faults:?}");
    }
}

/// Whether `records` break `rule` under the edition `id`: as published, and as corrected.
fn breaks(id: &str, rule: &str, records: &str) -> [bool; 2] {
    let points = "#1=GEOMETRIC_REPRESENTATION_CONTEXT('','',3); #2=CARTESIAN_POINT('',(0.,0.,0.));
        #3=AXIS2_PLACEMENT_3D('',#2,$,$);";
    let compiler = Compiler::new().path(path_of(id));
    [compiler.clone().as_published(), compiler].map(|compiler| {
        let records =
            if id.starts_with("ifc") { records.to_owned() } else { format!("{points}{records}") };
        let file = expressc::DataFile::parse(Source::new("a", data(&records))).unwrap();
        let mut population = Population::from_data(file, &compiler.compile().unwrap()).unwrap();
        population.set_limits(expressc::Limits::new().steps(100_000));
        let report = population.validate(&ValidateOptions::new()).unwrap();
        report
            .findings()
            .any(|it| it.rule().as_deref() == Some(rule) && it.code().name() != "evaluation")
    })
}

#[test]
#[ignore = "needs EXPRESSC_CORPUS"]
fn a_cycle_of_mapped_items_is_found_in_every_edition_that_passed_it() {
    let chain = "#10=SHAPE_REPRESENTATION('leaf',(#3),#1); #20=REPRESENTATION_MAP(#3,#10);
        #11=SHAPE_REPRESENTATION('a',(#3,#31),#1); #21=REPRESENTATION_MAP(#3,#11);
        #12=SHAPE_REPRESENTATION('b',(#3,#32,#33),#1); #22=REPRESENTATION_MAP(#3,#12);
        #30=MAPPED_ITEM('',#21,#3); #13=SHAPE_REPRESENTATION('top',(#3,#30,#34),#1);
        #34=MAPPED_ITEM('',#22,#3); #32=MAPPED_ITEM('',#21,#3); #33=MAPPED_ITEM('',#20,#3);";
    for id in
        ["ap203e2", "ap209e2", "ap210e3", "ap238e3", "ap242e1", "ap242e2", "ap242e3", "ap242e4"]
    {
        let with = |source| {
            breaks(id, "mapped_item.wr1", &format!("{chain} #31=MAPPED_ITEM('',{source},#3);"))
        };
        assert_eq!((with("#20"), with("#22")[1]), ([false; 2], true), "{id}");
    }
}

#[test]
#[ignore = "needs EXPRESSC_CORPUS"]
fn corrected_rules_tell_good_data_from_bad() {
    let qualified = |second: &str| {
        format!("#4=STANDARD_UNCERTAINTY('a','',1.); #5=STANDARD_UNCERTAINTY('{second}','',2.);
            #6=TYPE_QUALIFIER('a'); #7=PRECISION_QUALIFIER(2); #8=QUALIFIED_REPRESENTATION_ITEM('',(#4,#5,#6,#7));")
    };
    assert_eq!(breaks("ap214e3", "consistent_uncertainty.wr3", &qualified("b")), [true, false]);
    assert_eq!(breaks("ap214e3", "consistent_uncertainty.wr3", &qualified("a")), [true, true]);

    let vertices = |second: &str| {
        format!("#4=APPLICATION_CONTEXT(''); #5=PRODUCT_CONTEXT('',#4,''); #6=PRODUCT('a','',$,(#5));
            #7=PRODUCT_DEFINITION_FORMATION('',$,#6); #8=PRODUCT_DEFINITION_CONTEXT('',#4,'');
            #9=PRODUCT_DEFINITION('a',$,#7,#8); #10=PRODUCT_DEFINITION_SHAPE('',$,#9);
            #11=VERTEX_POINT('',#2); #12=VERTEX_POINT('',#2); #13=SHAPE_REPRESENTATION('',(#11,#12),#1);
            #14=SHAPE_DEFINITION_REPRESENTATION(#10,#13);
            #15=ID_ATTRIBUTE('a',#11); #16=ID_ATTRIBUTE('{second}',#12);")
    };
    let rule = "tri_identification_within_product_definition.wr1";
    assert_eq!(breaks("ap242e4", rule, &vertices("b")), [false, false]);
    assert_eq!(breaks("ap242e4", rule, &vertices("a")), [false, true]);

    let shared =
        vertices("b").replace("ID_ATTRIBUTE('b',#12)", "AGGREGATE_ID_ATTRIBUTE('b',(#11,#12))");
    assert_eq!(breaks("ap242e4", rule, &shared), [false, false]);

    let model = |items: &str| {
        format!("#4=PRESENTATION_STYLE_ASSIGNMENT((NULL_STYLE(.NULL.))); #5=COORDINATES_LIST('',1,((0.,0.,0.)));
            #6=TESSELLATED_GEOMETRIC_SET('',(#5)); #7=TESSELLATED_ANNOTATION_OCCURRENCE('',(#4),#6);
            #8=DRAUGHTING_CALLOUT('',(#7)); #9=STYLED_ITEM('',(#4),#9);
            #10=(DRAUGHTING_MODEL()REPRESENTATION('',({items}),#1)SHAPE_REPRESENTATION()TESSELLATED_SHAPE_REPRESENTATION());")
    };
    let rule = "tessellated_shape_representation.wr2";
    assert_eq!(breaks("ap242e2", rule, &model("#3,#8")), [true, false]);
    assert_eq!(breaks("ap242e2", rule, &model("#3,#9")), [true, true]);

    let usage = |item: &str| {
        format!(
            "#4=SHAPE_REPRESENTATION('',(#3),#1); #5=PLANE('',#3); #6=SHAPE_ASPECT('',$,$,.T.);
            #7=ITEM_IDENTIFIED_REPRESENTATION_USAGE('',$,#6,#4,{item});"
        )
    };
    for (label, item, verdicts) in [
        ("wr1", "#3", [false, false]),
        ("wr1", "#5", [false, true]),
        ("wr1", "SET_REPRESENTATION_ITEM((#3))", [true, false]),
        ("wr2", "SET_REPRESENTATION_ITEM((#2,#3))", [false, false]),
        ("wr2", "SET_REPRESENTATION_ITEM((#3,#5))", [false, true]),
    ] {
        let rule = format!("item_identified_representation_usage.{label}");
        assert_eq!(breaks("ap242e2", &rule, &usage(item)), verdicts, "{item}");
    }

    let unit = |exponents: &str| {
        format!(
            "#1=IFCDIMENSIONALEXPONENTS({exponents},0,0,0); #2=IFCCONTEXTDEPENDENTUNIT(#1,.ELECTRICCAPACITANCEUNIT.,'jar');"
        )
    };
    assert_eq!(breaks("ifc2x3", "ifcnamedunit.wr1", &unit("-2,-1,4,2")), [true, false]);
    assert_eq!(breaks("ifc2x3", "ifcnamedunit.wr1", &unit("-2,1,4,1")), [false, true]);
    assert_eq!(
        breaks("ifc2x3", "ifcnamedunit.wr1", "#1=IFCSIUNIT(*,.TIMEUNIT.,$,.METRE.);"),
        [true, true]
    );
}

#[test]
#[ignore = "needs EXPRESSC_CORPUS"]
fn a_text_that_someone_has_corrected_gets_no_erratum_and_the_library_checks_the_text_as_written() {
    let check =
        |text: String| Compiler::new().source(Source::new("a", text)).compile().unwrap().check();
    let mentions =
        |found: &[expressc::Diagnostic], word| found.iter().any(|it| it.message().contains(word));
    let published = check(text_of("ifc4"));
    assert!(mentions(&published, "`IfcTransformer.CorrectTypeAssigned` has an erratum"));
    assert!(mentions(&published, "IFCTRANFORMERTYPE"));
    let corrected = check(text_of("ifc4").replace("IFCTRANFORMERTYPE", "IFCTRANSFORMERTYPE"));
    assert!(!mentions(&corrected, "IfcTransformer") && mentions(&corrected, "FirstOperandType"));
}

#[test]
#[ignore = "needs EXPRESSC_CORPUS"]
fn the_readme_shows_what_a_real_file_gives() {
    let house = fs::read(corpus().join("ifc/revit2017_sample_house_ifc4.ifc")).unwrap();
    let (scratch, mirror) = (Scratch::new().with("house.ifc", house), mirror());
    let program = || {
        let mut command = scratch.command("");
        command.env("EXPRESSC_MIRROR", &mirror.url);
        command
    };
    for _ in 0..2 {
        crate::manual::assert_some_transcripts_hold(
            include_str!("../../README.md"),
            |it| it.contains("--fetch"),
            program,
        );
    }
    assert_eq!(
        (mirror.requests(), scratch.stored()),
        (vec!["/ifc4.exp".into()], vec!["ifc4.exp".into()])
    );
}

#[test]
#[ignore = "needs EXPRESSC_CORPUS"]
fn another_edition_is_used_with_a_warning_until_the_named_one_is_fetched() {
    let scratch = Scratch::new()
        .with("mine/x.txt", text_of("ap214e3"))
        .with("a.stp", naming("automotive_design {1 0 10303 214 2 1 1}", ""))
        .with("cc2.stp", naming("AUTOMOTIVE_DESIGN_CC2", ""));
    let mirror = mirror();
    let run = |arguments: &str| {
        let command = format!("validate {arguments} -I mine --allow global-rule --format json");
        let outcome = scratch.run_with_mirror(&mirror.url, &command);
        (outcome.json()["files"][0]["catalogue"][0].clone(), outcome.column("diagnostics", "help"))
    };
    let install = |id| json!(format!("run `expressc schemas install {id}`, or add `--fetch`"));
    assert_eq!(run("a.stp"), (json!("ap214e3"), vec![install("ap214e2")]));
    assert_eq!(run("cc2.stp"), (json!("ap214e3"), vec![install("ap214e1")]));
    assert_eq!(run("a.stp -s mine/x.txt --fetch").0, "ap214e3");
    assert_eq!(mirror.requests(), [""; 0]);
    assert_eq!(run("a.stp --fetch"), (json!("ap214e2"), vec![]));
    assert_eq!(run("cc2.stp --fetch"), (json!("ap214e1"), vec![Value::Null]));
    assert_eq!(run("a.stp -s mine/x.txt").0, "ap214e3");
}

#[test]
#[ignore = "needs EXPRESSC_CORPUS"]
fn runs_at_once_leave_one_whole_file() {
    let (scratch, mirror) = (Scratch::new().with("a.ifc", naming("IFC2X3", "")), mirror());
    std::thread::scope(|scope| {
        for command in
            ["validate a.ifc --fetch", "eval a.ifc --fetch -e 1", "schemas install IFC2X3"]
                .repeat(2)
        {
            scope.spawn(|| {
                let outcome: Outcome = scratch.run_with_mirror(&mirror.url, command);
                assert_eq!(outcome.status, 0, "{outcome:?}");
            });
        }
    });
    assert_eq!(scratch.stored(), ["ifc2x3.exp"]);
    assert_eq!(fs::read_to_string(scratch.path("store/ifc2x3.exp")).unwrap(), text_of("ifc2x3"));
}

#[test]
#[ignore = "needs EXPRESSC_CORPUS"]
fn add_recognises_a_copy() {
    let scratch = Scratch::new().with("download.txt", text_of("ap203").replace('\n', "\r\n"));
    assert_contains(&scratch.run("schemas add download.txt").out, "AP203 edition 1");
    assert_contains(&scratch.run("schemas install ap203").out, "already installed");
}

#[cfg(unix)]
#[test]
#[ignore = "needs EXPRESSC_CORPUS"]
fn on_a_terminal_it_asks_once_and_downloads_only_after_a_yes() {
    use std::io::{Read, Write};

    for (answer, status, requests) in [("\n", 2, 0), ("no\n", 2, 0), ("Y\n", 0, 1)] {
        let (scratch, mirror) = (Scratch::new().with("a.ifc", naming("IFC4", "")), mirror());
        let terminal = portable_pty::native_pty_system().openpty(Default::default()).unwrap();
        let device = || {
            fs::File::options()
                .read(true)
                .write(true)
                .open(terminal.master.tty_name().unwrap())
                .unwrap()
        };
        let mut command = scratch.command("validate a.ifc a.ifc");
        command
            .env("EXPRESSC_MIRROR", &mirror.url)
            .stdin(device())
            .stderr(device())
            .stdout(device());
        let mut child = command.spawn().unwrap();
        drop((command, terminal.slave));
        let mut keyboard = terminal.master.take_writer().unwrap();
        keyboard.write_all(answer.as_bytes()).unwrap();
        let mut screen = String::new();
        terminal.master.try_clone_reader().unwrap().read_to_string(&mut screen).unwrap();
        assert_eq!(
            (child.wait().unwrap().code(), mirror.requests().len()),
            (Some(status), requests)
        );
        assert_eq!(screen.matches("Download it? [y/N]").count(), 1, "{screen}");
        assert_contains(&screen, &format!("{}/ifc4.exp", mirror.url));
        assert_contains(&screen, "terms: Copyright buildingSMART");
    }
}
