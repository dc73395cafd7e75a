mod archives;

use encoding_rs::{BIG5, EUC_KR, GBK, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};

use super::*;

const MODEL: &str = "ISO-10303-21;\n#1=WALL('é🙂');\n";

fn text_of(bytes: Vec<u8>) -> Result<String, DecodeError> {
    let decoded = decode(bytes, &DecodeOptions::default())?;
    assert_eq!(decoded.guess, None);
    Ok(decoded.text)
}

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

#[test]
fn utf8_is_not_copied() {
    let bytes = MODEL.as_bytes().to_vec();
    let address = bytes.as_ptr();
    let text = text_of(bytes).unwrap();
    assert_eq!(text.as_ptr(), address);
}

#[test]
fn unicode_is_read_with_or_without_a_mark() {
    for text in [MODEL.to_owned(), format!("\u{FEFF}{MODEL}")] {
        let utf32 =
            |order: fn(u32) -> [u8; 4]| text.chars().map(u32::from).flat_map(order).collect();
        for bytes in [
            text.clone().into_bytes(),
            utf16(&text, u16::to_le_bytes),
            utf16(&text, u16::to_be_bytes),
            [utf16(&text, u16::to_le_bytes), vec![0x1A]].concat(),
            utf32(u32::to_le_bytes),
            utf32(u32::to_be_bytes),
        ] {
            assert_eq!(text_of(bytes).unwrap(), MODEL);
        }
    }
}

#[test]
fn legacy_encodings_are_guessed_even_from_one_word() {
    let samples = [
        (WINDOWS_1252, "Müller|15 mm Ø|µm|±0,5|20°C|Bâtiment|5 €|“it’s”|Größe|ação"),
        (
            WINDOWS_1252,
            "l’étage|L’ÉTAGE|d’été|jusqu’à|qu’à|l’île|d’œuvre|l’Église|café’s|“été”|n’est|l’à|dell’unità|rez–étage|l’étage à 20°C|Porte d’entrée de l’école",
        ),
        (
            SHIFT_JIS,
            "表|表示|予定表|ソ|壁|部品|コンクリート|柱|梁|A柱|SB梁|帝|鉄骨|電気|土台|床|C1柱|A零type|SB周type",
        ),
        (GBK, "混凝土|零件|楼层|螺栓|装配体"),
        (WINDOWS_1251, "Наружная стена"),
    ];
    for (encoding, words) in samples {
        for word in words.split('|') {
            let text = format!("#1=WALL('{word}',$);");
            let decoded = decode(encoding.encode(&text).0.into(), &DecodeOptions::default());
            let Decoded { text: found, guess, .. } = decoded.unwrap();
            assert_eq!((found, guess.unwrap().encoding.name()), (text, encoding.name()));
        }
    }
}

#[test]
fn a_guess_is_reported_at_its_first_character() {
    for mark in [&b""[..], b"\xEF\xBB\xBF"] {
        let decoded = decode([mark, b"'M\xFCller'"].concat(), &DecodeOptions::default()).unwrap();
        let warning = decoded.guess.unwrap().diagnostic(FileId::DATA);
        assert_eq!(&decoded.text[warning.span.range.bytes()], "ü");
        assert!(warning.message.contains("windows-1252") && !warning.is_error());
        assert!(warning.help.unwrap().contains("--encoding"));
    }
}

#[test]
fn a_stray_byte_does_not_spoil_the_rest_of_a_utf8_file() {
    let bytes = ["'Größe 壁🙂','M".as_bytes(), b"\xFCller'"].concat();
    let Decoded { text, guess, .. } = decode(bytes, &DecodeOptions::default()).unwrap();
    let guess = guess.unwrap();
    assert_eq!(text, "'Größe 壁🙂','Müller'");
    assert_eq!((&text[guess.range.bytes()], guess.scope), ("ü", GuessScope::StrayBytes));
}

#[test]
fn a_stated_encoding_is_used_unless_the_file_has_a_mark() {
    let options = DecodeOptions { encoding: Encoding::from_label("cp1251"), ..Default::default() };
    let read = |bytes: &[u8]| decode(bytes.to_vec(), &options).unwrap();
    let Decoded { text, guess, .. } = read(b"'\xE4'");
    assert_eq!((text.as_str(), guess), ("'д'", None));
    assert_eq!(read("\u{FEFF}'ä'".as_bytes()).text, "'ä'");
}

#[test]
fn bytes_that_do_not_fit_are_never_replaced() {
    for (label, bytes, offset) in [
        ("utf-8", &b"ab\xFF"[..], 2),
        ("shift-jis", b"ab\x83'", 2),
        ("utf-16", b"a\0\x00\xD8b\0", 2),
        ("utf-32", b"a\0\0\0\0\0\x11\0", 4),
    ] {
        let encoding = Encoding::from_label(label).unwrap();
        let options = DecodeOptions { encoding: Some(encoding), ..Default::default() };
        let Err(DecodeError::Malformed { encoding: named, offset: at, .. }) =
            decode(bytes.to_vec(), &options)
        else {
            panic!("{label}")
        };
        assert_eq!((named, at), (encoding, offset));
    }
}

#[test]
fn labels_may_be_spelled_in_the_usual_ways() {
    let name = |label| Encoding::from_label(label).map(Encoding::name);
    assert_eq!(["Latin-1", "ISO-8859-1", "cp1252"].map(name), [Some("windows-1252"); 3]);
    assert_eq!(["Shift_JIS", "sjis", "cp932"].map(name), [Some("Shift_JIS"); 3]);
    assert_eq!(name("klingon"), None);
}

#[test]
fn the_korean_and_traditional_chinese_code_pages_have_their_windows_names() {
    for (label, encoding, text) in [("cp949", EUC_KR, "똠방 벽"), ("CP950", BIG5, "許功蓋")] {
        let options = DecodeOptions { encoding: Encoding::from_label(label), ..Default::default() };
        assert_eq!(decode(encoding.encode(text).0.into(), &options).unwrap().text, text);
    }
}

#[test]
fn a_cut_inside_a_character_does_not_spoil_the_others() {
    let decoded = decode(b"'\xC3\xA9t\xC3".to_vec(), &DecodeOptions::default()).unwrap();
    assert!(decoded.text.starts_with("'ét"), "{}", decoded.text);
    let error = text_of(utf16(MODEL, u16::to_le_bytes)[..21].to_vec()).unwrap_err();
    assert!(error.to_string().contains("cut off") && error.prospect() == Prospect::Model);
}

#[test]
fn content_is_told_from_the_start() {
    for (text, content) in [
        ("\u{FEFF} /* a */\n/* b */ iso-10303-21;", Content::Part21),
        ("HEADER;", Content::Part21),
        ("#12 = A();", Content::Part21),
        ("<?xml version='1.0'?>\n<ifcXML>", Content::IfcXml),
        ("<ex:iso_10303_28 xmlns:ifc='x'>", Content::IfcXml),
        ("<iso_10303_28>", Content::StepXml),
        ("<svg>", Content::OtherXml),
        ("<!-- <a> --><n0:Uos xmlns:n0='x'>", Content::StepXml),
        ("<xs:schema xmlns:ifc='x'>", Content::OtherXml),
        ("<PropertySetDef><IfcVersion/>", Content::OtherXml),
        ("\n<!DOCTYPE html><title>a.ifcxml</title>", Content::StandIn(StandIn::WebPage)),
        ("<HTML><pre>ISO-10303-21;HEADER;", Content::StandIn(StandIn::WebPage)),
        ("<?xml version='1.0'?><Error><Code>", Content::StandIn(StandIn::ServerReply)),
        ("{\"message\":\"Not Found\"}", Content::StandIn(StandIn::ServerReply)),
        ("version https://git-lfs.github.com/spec/v1\n", Content::StandIn(StandIn::LfsPointer)),
        ("ï»¿ISO-10303-21;\nHEADER;", Content::Part21After(6)),
        ("To: a\n\nISO-10303-21;HEADER;END-ISO-10303-21;\n", Content::Part21After(7)),
        ("An example:\nISO-10303-21;HEADER;END-ISO-10303-21;\nThat is all.", Content::Other),
        ("(* ISO-10303-21; HEADER; *) SCHEMA a;", Content::Other),
        ("(* ISO-10303-21; *) SCHEMA a;", Content::Other),
        ("/* c */ #include", Content::Other),
        ("", Content::Other),
    ] {
        assert_eq!(sniff(text), content, "{text}");
    }
}
