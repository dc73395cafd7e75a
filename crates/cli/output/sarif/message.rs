//! Messages, in which text from a schema or a model must stay text.

use expressc::unstable::diagnostics::key_in_words;
use expressc::{Diagnostic, Label, Location};
use serde_json::{Value, json};

/// A single brace would start a placeholder (SARIF 3.11.5), and a bracket a link (3.11.6).
fn escaped(words: &str) -> String {
    let (mut text, mut backslashes) = (String::with_capacity(words.len()), 0);
    for character in words.chars() {
        match character {
            '{' | '}' => text.push(character),
            // The backslashes before it are doubled, or the last would undo the escape.
            '[' | ']' => text.extend(std::iter::repeat_n('\\', backslashes + 1)),
            _ => {}
        }
        backslashes = if character == '\\' { backslashes + 1 } else { 0 };
        text.push(character);
    }
    text
}

pub fn text(words: &str) -> Value {
    json!({"text": escaped(words)})
}

fn place_in_archive(location: &Location) -> Option<String> {
    location.is_packed().then(|| format!("line {} of the unpacked file", location.line()))
}

pub fn of_label(label: &Label) -> Value {
    let place = place_in_archive(label.location()).map(|it| format!(" ({it})"));
    text(&format!("{}{}", label.message(), place.unwrap_or_default()))
}

/// The message, and then a line for each of its details.
fn lines(diagnostic: &Diagnostic) -> Vec<String> {
    let reasons = diagnostic.reasons().iter();
    let lines = std::iter::once(diagnostic.message().to_owned())
        .chain(reasons.map(|it| format!("{}{}", "  ".repeat(it.depth() + 1), it.text())))
        .chain(diagnostic.location().and_then(place_in_archive).map(|it| format!("at: {it}")))
        .chain(key_in_words(diagnostic).map(|(title, key)| format!("{title}: {key}")))
        .chain(diagnostic.notes().iter().map(|it| format!("note: {it}")))
        .chain(diagnostic.help().map(|it| format!("help: {it}")));
    lines.map(|it| escaped(&it)).collect()
}

pub fn of_notification(diagnostic: &Diagnostic) -> Value {
    json!({"text": lines(diagnostic).join("\n")})
}

/// Code scanning shows a related location only if the message links to its `id`.
pub fn of_result(diagnostic: &Diagnostic) -> Value {
    let link = |(id, label): (usize, &Label)| {
        let words = Some(label.message().trim_end_matches('\\')).filter(|it| !it.is_empty());
        format!("see: [{}]({id})", escaped(words.unwrap_or("here")))
    };
    let mut lines = lines(diagnostic);
    lines.extend(diagnostic.related().iter().enumerate().map(link));
    json!({"text": lines.join("\n")})
}
