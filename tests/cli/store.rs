//! `expressc schemas`, and downloads that fail. Those that succeed need a published text, and are
//! in `published.rs`.

use crate::scratch::{DATA, SCHEMA, Scratch, assert_contains};
use crate::server::{Server, respond, send};

fn with_house() -> Scratch {
    Scratch::new().with("house.ifc", DATA.replace("PLANT", "IFC4"))
}

#[test]
fn without_consent_nothing_is_asked_of_the_network_and_the_error_gives_the_command() {
    let (scratch, server) = (with_house(), Server::start(|_, stream| send(stream, b"")));
    for command in ["validate house.ifc", "eval house.ifc -e 1"] {
        let outcome = scratch.run_with_mirror(&server.url, command);
        assert_eq!(outcome.status, 2);
        assert_contains(&outcome.err, "`expressc schemas install ifc4`");
    }
    for command in ["schemas list", "validate house.ifc -s plant.exp --fetch"] {
        assert_ne!(scratch.run_with_mirror(&server.url, command).status, 2);
    }
    assert_eq!((server.requests(), scratch.path("store").exists()), (vec![], false));
}

#[test]
fn a_failed_download_says_why_and_leaves_the_store_as_it_was() {
    let server = Server::start(|path, stream| match path.strip_suffix("/ifc4.exp").unwrap() {
        "/page" => send(stream, b"\n<!DOCTYPE html><p>Please sign in"),
        "/cut" => respond(stream, "200 OK", 372_374, b"SCHEMA IFC4;"),
        "/short" => send(stream, b"SCHEMA IFC4;"),
        "/other" => send(stream, &vec![b'a'; 372_374]),
        "/huge" => respond(stream, "200 OK", 1 << 40, b""),
        _ => respond(stream, "503 Service Unavailable", 0, b""),
    });
    let scratch = with_house().with("store/ifc4.exp", "damaged");
    for (base, reason) in [
        ("/page", "a web page"),
        ("/cut", "cut off after 12 bytes"),
        ("/short/", "12 of 372374 bytes"),
        ("/other", "SHA-256 is wrong"),
        ("/huge", "larger than the limit"),
        ("/down", "503 Service Unavailable"),
    ] {
        for command in
            ["schemas install ifc4", "validate house.ifc --fetch", "eval house.ifc --fetch"]
        {
            let outcome = scratch.run_with_mirror(&format!("{}{base}", server.url), command);
            assert_eq!((outcome.status, outcome.out.as_str()), (2, ""), "{outcome:?}");
            assert_contains(&outcome.err, reason);
        }
    }
    assert_eq!(scratch.stored(), ["ifc4.exp"]);
    assert_eq!(std::fs::read(scratch.path("store/ifc4.exp")).unwrap(), b"damaged");
    assert_contains(&scratch.run("schemas").out, "changed");
}

#[test]
fn a_download_that_failed_is_not_tried_again_and_stops_only_the_files_that_need_it() {
    let server = Server::start(|_, stream| respond(stream, "404 Not Found", 0, b""));
    let command = "validate house.ifc good.p21 house.ifc -I . --fetch --format json";
    let outcome = with_house().run_with_mirror(&server.url, command);
    assert_eq!((outcome.status, outcome.codes()), (2, vec!["unknown-schema".into(); 2]));
    assert_eq!(outcome.column("files", "file"), ["good.p21"]);
    assert_eq!(server.requests(), ["/ifc4.exp"]);
}

#[test]
fn an_added_schema_is_listed_and_found_until_it_is_removed() {
    let scratch = Scratch::new().with("plant.zip", include_bytes!("packed/plant.exp.zip"));
    assert_eq!(scratch.run("schemas path").out.trim_end(), scratch.path("store").to_str().unwrap());
    assert_eq!(scratch.run("schemas add plant.exp plant.zip").status, 0);
    let [file] = &scratch.stored()[..] else { panic!("{:?}", scratch.stored()) };
    let id = file.strip_suffix(".exp").unwrap();
    assert_contains(&scratch.run("schemas list").out, id);
    assert_eq!(scratch.run("validate good.p21").status, 0);
    assert_eq!(scratch.run(&format!("schemas remove {id}")).status, 0);
    assert_eq!(scratch.run("validate good.p21").status, 2);
}

#[test]
fn the_store_is_searched_after_the_folders_and_before_the_bundle() {
    let marked = |label| SCHEMA.replace("plant", "group_schema").replace("runs", label);
    let scratch = Scratch::new()
        .with("store/a.exp", marked("stored"))
        .with("mine/a.exp", marked("mine"))
        .with("a.p21", DATA.replace("PLANT", "GROUP_SCHEMA"));
    let mut command = scratch.command("validate a.p21 --format json");
    let rules =
        |command: &mut _| crate::scratch::Outcome::of(command).column("diagnostics", "rule");
    assert_eq!(rules(&mut command), ["pump.stored"]);
    assert_eq!(rules(command.env("EXPRESS_PATH", "mine")), ["pump.mine"]);
}

#[test]
fn another_text_does_not_take_the_id_of_a_catalogued_one() {
    let scratch = Scratch::new().with("ifc4.exp", SCHEMA.replace("plant", "IFC4"));
    assert_contains(&scratch.run("schemas add ifc4.exp").out, "not in the catalogue");
    assert!(scratch.stored()[0].eq("local-ifc4.exp"));
}

#[test]
fn what_cannot_be_done_is_refused_with_its_reason() {
    let scratch = Scratch::new().with("cut.exp", &SCHEMA[..SCHEMA.len() - 30]);
    for (command, reason) in [
        ("add cut.exp", "syntax error"),
        ("add good.p21", "holds no EXPRESS schema"),
        ("add absent.exp", "no such file"),
        ("install ap242", "ap242e1, ap242e2"),
        ("install icf4", "did you mean `ifc4`"),
        ("install ifc4", "must start with `http://`"),
        ("remove ../plant", "no schema with the id"),
    ] {
        let outcome = scratch.run(&format!("schemas {command}"));
        assert_eq!(outcome.status, 2, "{command}");
        assert_contains(&outcome.err, reason);
    }
    assert!(!scratch.path("store").exists());
    let blocked = scratch.with("store", "a file").run("schemas add plant.exp");
    assert_eq!(blocked.status, 2);
    assert_contains(&blocked.err, "cannot write");
}

#[test]
fn a_revised_schema_replaces_the_one_of_its_name_and_version() {
    let scratch = Scratch::new()
        .with("revised.exp", SCHEMA.replace("flow > 0", "TRUE"))
        .with("second.exp", SCHEMA.replace("SCHEMA plant", "SCHEMA plant '{ 1 0 2 }'"));
    assert_contains(&scratch.run("schemas add plant.exp revised.exp").out, "replaced local-plant");
    assert_eq!(scratch.run("validate bad.p21").status, 0);
    assert_eq!(scratch.run("schemas add second.exp").status, 0);
    assert_eq!(scratch.stored(), ["local-plant-1-0-2.exp", "local-plant.exp"]);
}

#[test]
fn an_installed_edition_that_has_changed_gets_a_warning_or_is_fetched_again() {
    let scratch = with_house().with("store/ifc4.exp", SCHEMA.replace("plant", "IFC4"));
    let warnings = scratch.run("validate house.ifc house.ifc").err;
    assert_eq!(warnings.matches("`expressc schemas install ifc4` downloads it again").count(), 1);
    let server = Server::start(|_, stream| send(stream, b""));
    assert_eq!(scratch.run_with_mirror(&server.url, "validate house.ifc --fetch").status, 2);
    assert_eq!(server.requests(), ["/ifc4.exp"]);
}
