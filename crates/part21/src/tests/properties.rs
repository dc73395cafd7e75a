use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::*;
use crate::reader::read_in_chunks;
use crate::{Header, MAX_ID, is_unfinished, read_schema_names, scan_only};

const SAMPLE: &str = r#"ISO-10303-21;
HEADER;
FILE_DESCRIPTION(('a'),'4;2');
FILE_NAME('n','',('a'),('o'),'p','s','z');
FILE_SCHEMA(('S {1}'));
ENDSEC;
ANCHOR;<a>=(#1,<b>){t:1};ENDSEC;
REFERENCE;#90=<x#y>;ENDSEC;
DATA;
#1=POINT('größe',(0.,-1.5E-3,2e1));
#2=(A(*)B(.T.,$)C("15",9000000000000000));
#3=NOTE('it''s \X2\00E9\X0\ \S\' ;
#30=INSIDE(1);#31=INSIDE(.NEW.);');
/* #32=HIDDEN();
#33=HIDDEN(1e1); */
#4 = LINK ( #1 , ( #2 , #90 ) , T(U((1,2))) ) ;
#5=point('C:\dir',@1);
ENDSEC;
DATA('d',('S'));
#6=POINT('',());#7=POINT('x',(1.));#8=LINK(#7,(),$);
ENDSEC;
END-ISO-10303-21;
SIGNATURE;AA==ENDSEC;
"#;

const PIECES: &[&str] = &[
    "",
    "",
    "'",
    "''",
    "(",
    ")",
    ",",
    ";",
    "#",
    "=",
    "#1=",
    ";#4=A(",
    "/*",
    "*/",
    "/",
    "\n",
    "\r",
    " ",
    "\0",
    "\\",
    "\\S\\",
    "\\X2\\",
    "\"",
    ".",
    "E",
    "-",
    "é",
    "🙂",
    "<",
    ">",
    "{",
    "}",
    "@",
    "!",
    "$",
    "0",
    "99999999999999999999",
    "ENDSEC;",
    "DATA;",
    "DATA(",
    "HEADER;",
    "REFERENCE;",
    "ANCHOR;",
    "END-ISO-10303-21;",
    "SIGNATURE",
    "FILE_SCHEMA(",
];

fn mutated() -> impl Strategy<Value = String> {
    let edit = (any::<Index>(), prop_oneof![9 => 0..3usize, 1 => 0..200usize], select(PIECES));
    vec(edit, 0..6).prop_map(|edits| {
        let mut text = SAMPLE.to_owned();
        for (at, length, piece) in edits {
            let start = text.floor_char_boundary(at.index(text.len() + 1));
            text.replace_range(start..text.ceil_char_boundary(start + length), piece);
        }
        text
    })
}

fn any_text() -> impl Strategy<Value = String> {
    let tricky = ["\\", "'", "X2\\", "\\X0\\", "S\\", "00E9", "\n", "é", "🙂", ";#1=", "/*"];
    let piece = prop_oneof![
        select(tricky.to_vec()).prop_map(str::to_owned),
        any::<char>().prop_map(String::from)
    ];
    vec(piece, 0..8).prop_map(|pieces| pieces.concat())
}

fn any_name() -> impl Strategy<Value = String> {
    select(&["A", "B2", "_C", "DATA", "ENDSEC", "A_RATHER_LONG_NAME"][..]).prop_map(str::to_owned)
}

fn any_term() -> impl Strategy<Value = Term> {
    let real = any::<u64>().prop_map(f64::from_bits).prop_filter("finite", |real| real.is_finite());
    let leaf = prop_oneof![
        Just(Term::Unset),
        Just(Term::Derived),
        (any::<i64>(), 0..64).prop_map(|(value, shift)| Term::Integer(value >> shift)),
        prop_oneof![real, -1e6..1e6].prop_map(Term::Real),
        (1..=MAX_ID, 0..52u32)
            .prop_map(|(id, shift): (u64, u32)| Term::Reference((id >> shift).max(1))),
        any_text().prop_map(Term::Text),
        vec(any::<bool>(), 0..20).prop_map(Term::Binary),
        any_name().prop_map(Term::Enumeration),
    ];
    leaf.prop_recursive(3, 16, 4, |inner| {
        prop_oneof![
            vec(inner.clone(), 0..4).prop_map(Term::List),
            (any_name(), inner.prop_map(Box::new))
                .prop_map(|(keyword, value)| Term::Typed { keyword, value }),
        ]
    })
}

fn any_record() -> impl Strategy<Value = Vec<PartTerms>> {
    vec((any_name(), vec(any_term(), 0..4)).prop_map(|(name, terms)| part(&name, terms)), 1..3)
}

fn assert_same(one: &Document, other: &Document) {
    assert_eq!(one.diagnostics(), other.diagnostics());
    assert_eq!(one.contents.records, other.contents.records);
    assert_eq!(one.store.cells, other.store.cells);
    assert_eq!((one.names(), one.layouts()), (other.names(), other.layouts()));
}

#[test]
fn a_large_file_reads_the_same_on_several_threads() {
    let records: String = (1..40_000)
        .map(|id| match id % 9000 {
            0 => format!("#{id}=BROKEN('open);\n#7=AGAIN();\n"),
            kind => format!("#{id}=K{}('x',(1e1,#{id}),T(.E{}.));\n", kind / 500, id / 3000),
        })
        .collect();
    let source = SourceFile::new("test", file_text(&records));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    let parallel = pool.install(|| read(source.clone(), Schedule::Parallel));
    assert_eq!(parallel.records().len(), 39_999);
    assert_same(&parallel, &read(source, Schedule::Serial));
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(21),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_text_gives_a_document_whose_places_lie_in_it(text in mutated()) {
        let document = read_text(&text);
        let mut places: Vec<_> = document.diagnostics().iter().map(|found| found.span.range).collect();
        for index in 0..document.records().len() as u32 {
            prop_assert_eq!(document.index_of(document.id(index)), Some(index));
            prop_assert!(document.record_cells(index).ends_with(document.parameters(index)));
            let located = [document.locate(index, &[1, 1]), document.locate_keyword(index, 1)];
            prop_assert!(located.iter().all(|place| document.range(index).contains(*place)));
            places.extend(located);
        }
        prop_assert!(places.iter().all(|place| text.get(place.bytes()).is_some()));
        prop_assert_eq!(read_schema_names(&text), document.schema_names());
        prop_assert!(scan_only(&text) > 0 || !is_unfinished(&text));
        prop_assert!(Document::new(["S"]).put(&text).is_err() || !text.contains("HEADER;"));
    }

    #[test]
    fn a_real_is_the_nearest_to_its_digits(reals in vec(r"-?[0-9]{1,17}\.[0-9]{0,19}", 50)) {
        let document = read_records(&format!("#1=A({});", reals.join(",")));
        let expected = reals.iter().map(|it| crate::Cell::real(it.parse().unwrap()).unwrap());
        prop_assert_eq!(document.parameters(0), expected.collect::<Vec<_>>());
    }

    #[test]
    fn chunks_of_any_size_read_as_the_whole_does(text in mutated(), chunk_bytes in 1..100usize) {
        let chunked = read_in_chunks(SourceFile::new("test", text.clone()), Some(chunk_bytes));
        assert_same(&chunked, &read_text(&text));
    }

    #[test]
    fn whatever_is_written_reads_back_without_a_fault(text in mutated()) {
        let document = read_text(&text);
        if document.write(std::io::sink()).is_ok() {
            let again = read_text(&written(&document));
            prop_assert_eq!(population(&again), population(&document));
            prop_assert_eq!(again.header(), document.header());
            // The values of the header are written as they were read.
            let kept = ["unchecked-reference", "time-stamp", "implementation-level"];
            prop_assert!(again.diagnostics().iter().all(|found| kept.contains(&found.subject)));
        }
    }

    #[test]
    fn what_is_built_reads_back(
        records in vec(any_record(), 0..5),
        name in any_text(),
        author in vec(any_text(), 2..4),
        extra in vec(any_term(), 0..3),
    ) {
        let mut document = Document::new(["S"]);
        let others = vec![part("!OURS", extra)];
        document.set_header(Header { name, author, others, ..document.header().clone() });
        for parts in &records {
            document.put(&format_record(document.next_id(), parts).unwrap()).unwrap();
        }
        let again = read_text(&written(&document));
        prop_assert_eq!(again.diagnostics(), &[]);
        prop_assert_eq!(again.header(), document.header());
        let mut records = records;
        records.iter_mut().for_each(|parts| parts.sort_by_key(|it| it.keyword.clone()));
        prop_assert_eq!(population(&again), (1..).zip(records).collect::<Vec<_>>());
    }
}
