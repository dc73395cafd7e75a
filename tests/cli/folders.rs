//! In a folder, whatever may hold a model is checked or reported.

use crate::scratch::{DATA, Outcome, Scratch, assert_contains, data, stopped_pumps};

fn folder_with(name: &str, content: &[u8]) -> Scratch {
    Scratch::new()
        .with("in/good.p21", data("#1=PUMP('P',2.5);"))
        .with(&format!("in/{name}"), content)
}

fn validate(scratch: &Scratch, options: &str) -> Outcome {
    scratch.run(&format!("validate in -s plant.exp {options}"))
}

#[test]
fn a_model_that_cannot_be_read_is_an_error_whatever_it_is_called() {
    let wide: Vec<u8> = DATA.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let upload = format!("--form\nname=model\n\n{}--form--\n", stopped_pumps(400));
    for (content, cause) in [
        (upload.as_bytes(), "other text stands before"),
        (&include_bytes!("packed/plant.stpZ")[..40], "cut off"),
        (&include_bytes!("packed/plant.ifczip")[..100], "cut off"),
        (&[&wide[..60], b"\0\xD8", &wide[60..]].concat(), "not valid UTF-16"),
        (format!("ï»¿{DATA}").as_bytes(), "other text stands before"),
        (format!("HTTP/1.1 200 OK\n\n{DATA}").as_bytes(), "other text stands before"),
    ] {
        let outcome = validate(&folder_with("attachment.bin", content), "");
        assert_eq!(outcome.status, 2, "{cause}");
        assert_contains(&outcome.err, cause);
        assert_contains(&outcome.err, "attachment.bin");
    }
}

#[test]
fn a_form_that_is_never_read_is_a_warning_in_a_folder_and_an_error_by_name() {
    for (name, content, form) in [
        ("a.xml", &b"<?xml version='1.0'?><ifcXML/>"[..], "ifcXML"),
        ("a.stpx", b"<iso_10303_28/>", "STEP XML"),
        ("a.bin", b"7z\xBC\xAF\x27\x1C\0\x04", "7z"),
        ("a.bin", b"Rar!\x1A\x07\x01\0", "rar"),
        ("a.stp.xz", b"\xFD7zXZ\0\0", "xz"),
        ("a.bin", b"BZh91AY&SY", "bzip2"),
        ("a.bin", b"\x28\xB5\x2F\xFD\0", "zstd"),
        ("a.bin", b"\x5D\0\0\x80\0\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\0", "lzma"),
        ("a.zip", b"", "not what its name says"),
        ("a.ifcXML", b"version https://git-lfs.github.com/spec/v1\n", "Git LFS pointer"),
    ] {
        let scratch = folder_with(name, content);
        let outcome = validate(&scratch, "--format json");
        assert_eq!((outcome.status, outcome.codes()), (0, vec!["unreadable".into()]), "{form}");
        assert_eq!(outcome.column("diagnostics", "severity"), ["warning"]);
        assert_contains(&outcome.out, form);
        assert_eq!(validate(&scratch, "--deny-warnings").status, 1);
        assert_contains(&validate(&scratch, "--allow unreadable").out, "waived: 1 of unreadable");
        assert_eq!(scratch.run(&format!("validate in/{name} -s plant.exp")).status, 2);
    }
}

#[test]
fn other_files_are_ignored() {
    let manual = format!("# Format\n\n```\n{DATA}```\n");
    for (name, content) in [
        ("a.png", &b"\x89PNG\r\n\x1A\n\0\0\0\rIHDR\xFF\xFE"[..]),
        ("a.pdf", b"%PDF-1.7\n%\xE2\xE3\xCF\xD3"),
        ("a.mp3", b"\xFF\xFE\x90\xD8\x01"),
        ("a.docx", include_bytes!("packed/plant.exp.zip")),
        ("a.html", b"<html><title>ifcXML</title></html>"),
        ("a.xsd", b"<xs:schema xmlns:ifc='x'/>"),
        ("a.md", manual.as_bytes()),
    ] {
        for options in ["--format json", "--format json --encoding utf-8"] {
            let outcome = validate(&folder_with(name, content), options);
            assert_eq!((outcome.status, outcome.codes()), (0, vec![]), "{name}");
        }
    }
}

#[cfg(unix)]
#[test]
fn a_link_to_nowhere_is_an_error_if_it_is_named_like_data() {
    for (name, status) in [("house.ifc", 2), ("models.zip", 2), ("latest", 0)] {
        let scratch = folder_with("notes.txt", b"");
        std::os::unix::fs::symlink("gone", scratch.path("in").join(name)).unwrap();
        assert_eq!(validate(&scratch, "").status, status, "{name}");
    }
}
