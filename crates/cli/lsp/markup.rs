//! Hover text as Markdown, in which nothing from a user's file can become a link, an image or HTML.

use expressc::unstable::editor::ide::Paragraph;
use lsp_types::{MarkupContent, MarkupKind};

use super::capabilities::Client;

pub fn content(paragraphs: &[Paragraph], client: Client) -> MarkupContent {
    let write = |paragraph: &Paragraph| match (paragraph, client.shows_markdown) {
        (Paragraph::Express(code) | Paragraph::Part21(code), false) => code.clone(),
        (Paragraph::Express(code), true) => fenced("express", code),
        (Paragraph::Part21(code), true) => fenced("part21", code),
        (Paragraph::Text(text), false) => without_links(text),
        (Paragraph::Text(text), true) => prose(&without_links(text)),
    };
    let kind = if client.shows_markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
    MarkupContent { kind, value: paragraphs.iter().map(write).collect::<Vec<_>>().join("\n\n") }
}

fn fenced(language: &str, code: &str) -> String {
    let longest_run = code.split(|it| it != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest_run.max(2) + 1);
    format!("{fence}{language}\n{code}\n{fence}")
}

/// Metanorma's `<<express:schema.item,label>>` becomes `` `label` ``.
fn without_links(text: &str) -> String {
    let mut pieces = text.split("<<express:");
    let start = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(start, |all, piece| match piece.split_once(">>") {
        Some((link, rest)) => {
            format!("{all}`{}`{rest}", link.rsplit(',').next().unwrap_or(link).trim())
        }
        None => format!("{all}<<express:{piece}"),
    })
}

/// Keeps `` `code` `` and `*bold*` words, and escapes every other mark.
fn prose(text: &str) -> String {
    let line = |line: &str| {
        let pieces: Vec<&str> = line.trim().split('`').collect();
        // Two backticks in a row would pair up in another way, so such a line is shown as it is.
        if pieces.len().is_multiple_of(2) || line.contains("``") {
            return words(line.trim());
        }
        let piece = |(position, piece): (usize, &&str)| match position % 2 {
            0 => words(piece),
            _ => format!("`{piece}`"),
        };
        pieces.iter().enumerate().map(piece).collect::<String>()
    };
    text.replace("\r\n", "\n").split(['\n', '\r']).map(line).collect::<Vec<_>>().join("\n")
}

fn words(text: &str) -> String {
    let word = |word: &str| {
        let (start, rest) = word.split_at(word.find('*').unwrap_or(word.len()));
        match rest.trim_start_matches('*').split_once('*') {
            Some((bold, end))
                if matches!(start, "" | "(")
                    && bold.chars().all(|it| it.is_alphanumeric() || it == '_') =>
            {
                format!(
                    "{}**{}**{}",
                    escaped(start),
                    escaped(bold),
                    escaped(end.trim_start_matches('*'))
                )
            }
            _ => escaped(word),
        }
    };
    text.split(' ').map(word).collect::<Vec<_>>().join(" ")
}

fn escaped(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    let mut characters = text.chars().peekable();
    let mut is_in_word = false;
    while let Some(character) = characters.next() {
        let is_mark = match character {
            // Inside a word it is no mark, and some editors show the backslash.
            '_' => !(is_in_word && characters.peek().is_some_and(|it| it.is_alphanumeric())),
            _ => "\\`*[]<>&#|~$".contains(character),
        };
        escaped.extend(is_mark.then_some('\\').into_iter().chain([character]));
        is_in_word = character.is_alphanumeric();
    }
    escaped
}
