//! The HTML report as text. `tests/browser` opens it in a browser.

use crate::scratch::{SCHEMA, Scratch, assert_contains, data};

#[test]
fn a_finding_has_its_record_rule_and_reasons() {
    let outcome = Scratch::new().run("validate bad.p21 -s plant.exp --format html");
    assert_eq!(outcome.status, 1);
    for part in [
        "1 error in 2 instances of <code>plant</code>",
        "<mark>#2=PUMP('Q',-1.);</mark>",
        "<mark>runs : flow &gt; 0</mark>",
        "<code>flow</code> is -1",
    ] {
        assert_contains(&outcome.out, part);
    }
}

#[test]
fn no_text_of_a_file_becomes_markup() {
    let scratch = Scratch::new().with("a.p21", data("#1=PUMP('P','</script><!--<img src=x>');"));
    let page = scratch.run("validate a.p21 -s plant.exp --format html").out;
    assert_contains(&page, "&lt;/script&gt;&lt;!--&lt;img src=x&gt;");
    assert!(!page.contains("<img") && !page.contains("<!--"));
}

#[test]
fn what_was_not_checked_comes_first() {
    let outcome = Scratch::new().run("validate good.p21 gone.p21 -s plant.exp --format html");
    assert_eq!(outcome.status, 2);
    assert_contains(&outcome.out, "2 files: 1 without errors, 0 with errors, 1 not checked");
    assert_contains(outcome.out.split("<h2>").nth(1).unwrap(), "cannot read <code>gone.p21</code>");
}

#[test]
fn check_writes_a_page_too() {
    let scratch = Scratch::new().with("wrong.exp", SCHEMA.replace("STRING", "text"));
    assert_contains(&scratch.run("check wrong.exp --format html").out, "name : <mark>text</mark>;");
}
