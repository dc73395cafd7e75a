use std::io::{Cursor, Write};

use flate2::Compression;
use flate2::write::GzEncoder;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::*;

const SEVEN_ZIP: &[u8] = b"7z\xBC\xAF\x27\x1C\0\x04";

fn tar(contents: &[&[u8]]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for content in contents {
        let mut header = [0; 512];
        header[0] = b'a';
        header[124..135].copy_from_slice(format!("{:011o}", content.len()).as_bytes());
        header[257..263].copy_from_slice(b"ustar\0");
        header[263..265].copy_from_slice(b"00");
        bytes.extend(header.iter().chain(*content));
        bytes.resize(bytes.len().next_multiple_of(512), 0);
    }
    [bytes, vec![0; 1024]].concat()
}

/// A zip file of one member, with a byte of its entry in the directory changed.
fn zip_with_entry_byte(offset: usize, value: u8) -> Vec<u8> {
    let mut bytes = zip(&[("a", MODEL.as_bytes())]);
    let entry = bytes.windows(4).position(|it| it == b"PK\x01\x02").unwrap();
    bytes[entry + offset] = value;
    bytes
}

fn unchecked(members: &[(&str, &[u8])]) -> Vec<String> {
    let decoded = decode(zip(members), &DecodeOptions::default()).unwrap();
    assert_eq!(decoded.text, MODEL);
    decoded.unchecked
}

fn gzip(content: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(content).unwrap();
    encoder.finish().unwrap()
}

fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        writer.start_file(*name, SimpleFileOptions::default()).unwrap();
        writer.write_all(content).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

#[test]
fn the_model_in_an_archive_is_found_by_its_content() {
    let wide = utf16(&format!("\u{FEFF}{MODEL}"), u16::to_be_bytes);
    for archive in [
        gzip(MODEL.as_bytes()),
        [gzip(&MODEL.as_bytes()[..5]), gzip(&MODEL.as_bytes()[5..])].concat(),
        zip(&[("notes.ifc", b"no model"), ("data.bin", MODEL.as_bytes())]),
        zip(&[("a.png", b"\x89PNG"), ("wide.ifc", &wide)]),
    ] {
        assert_eq!(text_of(archive).unwrap(), MODEL);
    }
    assert_eq!(text_of(zip(&[("a.exp", b"SCHEMA a;")])).unwrap(), "SCHEMA a;");
}

#[test]
fn an_archive_without_exactly_one_model_is_refused() {
    let two = zip(&[("a.ifc", MODEL.as_bytes()), ("b.stp", MODEL.as_bytes())]);
    assert!(text_of(two).unwrap_err().to_string().contains("`a.ifc` and `b.stp`"));
    assert_eq!(text_of(zip(&[("a", b"a"), ("b", b"b")])), Err(DecodeError::NoModel));
    let packed = gzip(MODEL.as_bytes());
    assert!(matches!(text_of(gzip(&packed)), Err(DecodeError::NestedArchive { .. })));
    let beside = zip(&[("a.ifc", MODEL.as_bytes()), ("b.stpZ", &packed)]);
    assert!(text_of(beside).unwrap_err().to_string().contains("another archive, `b.stpZ`"));
}

#[test]
fn a_damaged_archive_never_gives_other_text() {
    for archive in [gzip(MODEL.as_bytes()), zip(&[("a.ifc", MODEL.as_bytes())])] {
        for at in 4..archive.len() {
            assert!(text_of(archive[..at].to_vec()).map_or(true, |text| text == MODEL));
            let mut changed = archive.clone();
            changed[at] ^= 0x55;
            assert!(text_of(changed).map_or(true, |text| text == MODEL));
        }
    }
}

#[test]
fn sizes_and_ratios_are_limited() {
    let blanks = vec![b' '; 1 << 20];
    for archive in [gzip(&blanks), zip(&[("a", &blanks)])] {
        let error = text_of(archive.clone()).unwrap_err();
        assert!(error.is_limit() && matches!(error, DecodeError::TooCompressed { .. }));
        let lenient = DecodeOptions { max_compression_ratio: u64::MAX, ..Default::default() };
        assert_eq!(decode(archive.clone(), &lenient).unwrap().text.len(), blanks.len());
        let small = DecodeOptions { max_bytes: 9999, ..lenient };
        assert_eq!(decode(archive, &small), Err(DecodeError::TooLarge { limit: 9999 }));
    }
    let tiny = DecodeOptions { max_bytes: 3, ..Default::default() };
    assert!(decode(b"abc".to_vec(), &tiny).is_ok());
    for bytes in [&b"abcd"[..], b"ab\xE9"] {
        assert!(decode(bytes.to_vec(), &tiny).unwrap_err().is_limit());
    }
}

/// Letters that hardly compress.
fn noise(length: u64) -> Vec<u8> {
    let step = |state: &u64| Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1));
    let states = std::iter::successors(Some(length), step).take(length as usize);
    states.map(|state| b'a' + (state >> 60) as u8).collect()
}

#[test]
fn a_bomb_is_refused_before_the_rest_of_its_file_is_read() {
    let options = DecodeOptions { head_start: 1 << 20, ..Default::default() };
    // With the noise, each file as a whole is well within the ratio.
    let (bomb, noise) = (vec![b' '; 16 << 20], noise(300_000));
    let content = [&bomb[..], &noise].concat();
    let nested = gzip(&tar(&[&bomb]));
    for archive in [
        gzip(&content),
        zip(&[("a", &content)]),
        zip(&[("a.gz", &nested), ("b", &noise), ("c", MODEL.as_bytes())]),
    ] {
        assert!(decode(archive.clone(), &DecodeOptions::default()).is_ok());
        assert_eq!(decode(archive, &options), Err(DecodeError::TooCompressed { ratio: 250 }));
    }
}

#[test]
fn a_stretch_that_compresses_very_well_is_read() {
    let options = DecodeOptions { head_start: 1 << 20, ..Default::default() };
    // The first is within the head start. The second is made up for by what comes before it.
    let content = [vec![b' '; 1 << 20], noise(100_000), vec![b' '; 8 << 20]].concat();
    for archive in [gzip(&content), zip(&[("a", &content)])] {
        assert_eq!(decode(archive, &options).unwrap().text.len(), content.len());
    }
}

#[test]
fn an_edition_3_archive_is_read_from_its_root() {
    let (model, other) = (MODEL.as_bytes(), &b"ISO-10303-21;"[..]);
    let members = [
        ("a/ISO-10303.p21", other),
        ("ISO-10303.p21", model),
        ("b.zip", &gzip(other)),
        ("c.png", b"c"),
    ];
    assert_eq!(unchecked(&members), ["a/ISO-10303.p21", "b.zip"]);
    assert_eq!(unchecked(&[("top/b.p21", other), ("top/iso-10303.P21", model)]), ["top/b.p21"]);
    let two = zip(&[("a/ISO-10303.p21", model), ("b/ISO-10303.p21", model)]);
    assert!(matches!(text_of(two), Err(DecodeError::SeveralModels { .. })));
}

#[test]
fn side_files_are_passed_over_unless_they_may_hold_a_model() {
    let (model, textures) = (MODEL.as_bytes(), zip(&[("oak.png", b"\x89PNG")]));
    for side in [&textures, &gzip(b"a log"), &gzip(&tar(&[b"a", &textures]))] {
        assert_eq!(unchecked(&[("side.zip", side), ("a.ifc", model)]), [""; 0]);
    }
    assert_eq!(unchecked(&[("a.ifc", model), ("b.7z", SEVEN_ZIP)]), ["b.7z"]);
    let schema = zip(&[("a.exp", b"SCHEMA a;"), ("__MACOSX/._a.exp", b"\0\x05\x16\x07")]);
    assert_eq!(text_of(schema).unwrap(), "SCHEMA a;");

    let deep = (0..9).fold(textures.clone(), |inner, _| zip(&[("z", &inner)]));
    let locked = zip_with_entry_byte(8, 1);
    for side in [&zip(&[("b", model)]), &tar(&[model]), &textures[..40], &locked, &deep] {
        let error = text_of(zip(&[("a.ifc", model), ("side.docx", side)])).unwrap_err();
        assert!(error.to_string().contains("`side.docx`") && error.prospect() == Prospect::Model);
    }
}

#[test]
fn padding_after_gzip_is_passed_over_and_nothing_else() {
    let (start, end) = (gzip(&MODEL.as_bytes()[..5]), gzip(&MODEL.as_bytes()[5..]));
    for padding in [&[0; 700][..], b"\0", b"\r\n", b"\x1A\x1A"] {
        assert_eq!(text_of([&start, padding, &end, padding].concat()).unwrap(), MODEL);
    }
    assert!(text_of([&start, &b"\0\0"[..], &end[1..]].concat()).is_err());
}

#[test]
fn a_refusal_tells_its_cause_and_whether_a_model_may_be_lost() {
    let (model, textures) = (MODEL.as_bytes(), zip(&[("oak.png", b"\x89PNG")]));
    for (bytes, cause, prospect) in [
        (zip_with_entry_byte(8, 1), "password", Prospect::Model),
        (zip_with_entry_byte(10, 14), "only deflate", Prospect::Model),
        (gzip(model)[..20].to_vec(), "cut off", Prospect::Model),
        (textures[..60].to_vec(), "cut off", Prospect::Model),
        (zip(&[("a.zip", &gzip(model))]), "another archive", Prospect::Model),
        (zip(&[("a.7z", SEVEN_ZIP)]), "another archive", Prospect::UnreadForm),
        (SEVEN_ZIP.to_vec(), "7z", Prospect::UnreadForm),
        (tar(&[b"notes", model]), "tar", Prospect::UnreadForm),
        (gzip(&tar(&[b"<ifcXML/>"])), "tar", Prospect::UnreadForm),
        (gzip(&tar(&[b"notes"])), "no Part 21", Prospect::NoModel),
        (zip(&[("textures.zip", &textures)]), "no Part 21", Prospect::NoModel),
        (b"\xFF\xFE\x90\xD8\x01\x02\x03\x04".to_vec(), "not valid UTF-16", Prospect::NoModel),
    ] {
        let error = text_of(bytes).unwrap_err();
        assert!(error.to_string().contains(cause), "{cause}: {error}");
        assert_eq!(error.prospect(), prospect, "{error}");
    }
}

#[test]
fn archives_inside_an_archive_share_its_limits() {
    let side = gzip(&tar(&[&[b' '; 6000]]));
    let small = DecodeOptions { max_bytes: 20_000, ..Default::default() };
    let read = |sides: &[&str]| {
        let sides = sides.iter().map(|name| (*name, &side[..]));
        let members: Vec<_> = sides.chain([("model", MODEL.as_bytes())]).collect();
        decode(zip(&members), &small).map(|it| it.text)
    };
    assert_eq!(read(&["a"]).unwrap(), MODEL);
    assert_eq!(read(&["a", "b", "c"]), Err(DecodeError::TooLarge { limit: 20_000 }));
}

#[test]
fn a_member_that_is_named_like_a_model_and_is_none_is_reported() {
    const POINTER: &[u8] = b"version https://git-lfs.github.com/spec/v1\n";
    let error = text_of(zip(&[("readme.txt", b"hello"), ("b.ifc", POINTER)])).unwrap_err();
    assert_eq!(error.prospect(), Prospect::Model);
    assert_eq!(
        error.to_string(),
        "`b.ifc` in the archive is a Git LFS pointer, not a Part 21 file"
    );
    let (model, inner) = (MODEL.as_bytes(), zip(&[("c.stp", b"")]));
    let members =
        [("a.ifc", model), ("b.IFC", b""), ("__MACOSX/._a.ifc", b"\0"), ("c.zip", &inner)];
    assert_eq!(unchecked(&members), ["c.zip", "b.IFC"]);
}

#[test]
fn a_zip_file_is_found_after_other_bytes_but_not_after_another_zip_file() {
    let packed = zip(&[("a.ifc", MODEL.as_bytes())]);
    assert_eq!(text_of([b"MZ\x90\0 a program", &packed[..]].concat()).unwrap(), MODEL);
    let error = text_of([packed, zip(&[("b.png", b"\x89PNG")])].concat()).unwrap_err();
    assert!(error.to_string().contains("several zip files"), "{error}");
}
