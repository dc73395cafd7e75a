//! A diagnostic as text for people.

use std::fmt::Write;

use ariadne::{Color, Fmt};
use expressc_source::words::printable;

use super::drawing::draw;
use super::{Diagnostic, Severity, Style};

impl Diagnostic {
    /// The message with its source lines, labels, reasons, notes and help, ending in a line break.
    /// Control characters from the input are replaced.
    pub fn render(&self, style: Style) -> String {
        let color = match self.severity {
            Severity::Error => Color::Red,
            Severity::Warning => Color::Yellow,
            Severity::Note => Color::Cyan,
        };
        let paint = |text: &str, color: Color| {
            text.fg((style == Style::Colored).then_some(color)).to_string()
        };
        let heading = format!("{}[{}]", self.severity, self.code);
        let mut out = format!("{}: {}\n", paint(&heading, color), printable(&self.message));
        let related = self.related.iter().map(|it| (it, Color::Blue));
        let drawing = draw(self.primary.iter().map(|it| (it, color)).chain(related), style);
        out += &drawing;
        // The lines below line up with the margin of the drawing.
        let margin = " ".repeat(drawing.bytes().take_while(|&byte| byte == b' ').count());
        let mut add = |title: &str, text: &str| {
            let _ = writeln!(out, "{margin}{} {}", paint(title, Color::Cyan), printable(text));
        };
        if let Some((title, key)) = key_in_words(self) {
            add(&format!("= {title}:"), &key);
        }
        for (position, reason) in self.reasons.iter().enumerate() {
            add(
                if position == 0 { "= why:" } else { "      " },
                &format!("{}{}", "  ".repeat(reason.depth), reason.text),
            );
        }
        self.notes.iter().for_each(|note| add("= note:", note));
        self.help.iter().for_each(|help| add("= help:", help));
        out
    }
}

/// "key" and "tag 'P-101'", or "owner" and "#2 (pump), tag 'P-101'".
pub fn key_in_words(diagnostic: &Diagnostic) -> Option<(&'static str, String)> {
    let owner = || {
        let owner = diagnostic.owner()?;
        let others = if owner.is_one_of_several() { ", among others" } else { "" };
        Some(("owner", format!("#{} ({}), {owner}{others}", owner.instance(), owner.entity())))
    };
    diagnostic.key().map(|key| ("key", key.to_string())).or_else(owner)
}
