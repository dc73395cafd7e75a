//! The `ANCHOR`, `REFERENCE` and `SIGNATURE` sections. Nothing that they point to is followed.

use super::Reader;
use crate::deviation::{Deviation, Deviations};
use crate::fault::{Cut, Expected, Fault};
use crate::ignored::{is_ignored, significant};
use crate::literal;
use crate::parser::Parsed;
use crate::sections::{Anchor, Binding};
use crate::term::{Term, external_spelling};

impl Reader<'_> {
    pub(super) fn anchor(&mut self) -> Parsed<()> {
        let name = self.resource(Expected::Anchor)?;
        self.parser.expect(b'=', Expected::Equals)?;
        let item = self.term()?;
        let mut tags = Vec::new();
        while self.parser.scanner.eat(b'{') {
            tags.push((self.tag_name()?, self.term()?));
            self.parser.expect(b'}', Expected::Tag)?;
        }
        self.contents.sections.anchors.push(Anchor { name, item, tags });
        self.parser.expect(b';', Expected::Semicolon)
    }

    fn tag_name(&mut self) -> Parsed<String> {
        let scanner = &mut self.parser.scanner;
        scanner.peek();
        let rest = &scanner.bytes[scanner.at..];
        let in_name = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'_';
        let length = rest.iter().take_while(|byte| in_name(byte) || is_ignored(**byte)).count();
        let name: String = significant(&rest[..length]).map(char::from).collect();
        if !literal::is_name(name.as_bytes()) {
            return Err(self.parser.unexpected(Expected::Tag));
        }
        scanner.at += length;
        self.parser.expect(b':', Expected::Tag)?;
        Ok(name)
    }

    pub(super) fn binding(&mut self) -> Parsed<()> {
        let start = self.parser.scanner.at;
        let name = self.term()?;
        let range = start..self.parser.scanner.at;
        self.parser.expect(b'=', Expected::Equals)?;
        let resource = self.resource(Expected::Resource)?;
        // Parsing `@1` as a value noted it as external. Drop that note, since it is counted below
        // with the other bindings.
        self.parser.deviations = Deviations::default();
        self.deviations.note(Deviation::External, range.clone());
        if let Term::Reference(id) = name {
            let contents = &self.contents;
            let record = contents.index.get(id).map(|at| contents.records.range(at));
            if let Some(first) = record.or(contents.sections.external_ids.get(&id).copied()) {
                self.leave_out(id, range.into(), first);
                return self.parser.expect(b';', Expected::Semicolon);
            }
            self.contents.sections.external_ids.insert(id, range.into());
            self.contents.highest_id = self.contents.highest_id.max(id);
        }
        self.contents.sections.bindings.push(Binding { name, resource });
        self.parser.expect(b';', Expected::Semicolon)
    }

    fn resource(&mut self, expected: Expected) -> Parsed<String> {
        if self.parser.scanner.peek() == b'<'
            && let Some(range) = self.parser.scanner.resource()
        {
            return Ok(external_spelling(&self.text.as_bytes()[range]));
        }
        Err(self.parser.unexpected(expected))
    }

    /// Base64 has no `;`, so the section ends at the first one that follows its content.
    pub(super) fn signature(&mut self) {
        let scanner = &mut self.parser.scanner;
        let start = scanner.at;
        let mut content = String::new();
        while let Some(&byte) = scanner.bytes.get(scanner.at) {
            if let Some(end) = scanner.comment_end(scanner.at) {
                scanner.at = end;
                continue;
            }
            scanner.at += 1;
            match byte {
                b';' if content.len() > "SIGNATURE".len() => break,
                b';' | ..=b' ' => {}
                _ => content.push(char::from(byte)),
            }
        }
        let base64 = content.get("SIGNATURE".len()..).and_then(|rest| {
            let (base64, end) = rest.split_at_checked(rest.len().checked_sub("ENDSEC".len())?)?;
            let in_base64 = |byte: u8| byte.is_ascii_alphanumeric() || b"+/=".contains(&byte);
            (end.eq_ignore_ascii_case("ENDSEC") && base64.bytes().all(in_base64)).then_some(base64)
        });
        let is_closed = scanner.byte(scanner.at - 1) == b';' && content.len() > "SIGNATURE".len();
        match base64.filter(|_| is_closed) {
            Some(base64) => self.contents.sections.signatures.push(base64.to_owned()),
            None => {
                self.parser.faults.note(
                    if is_closed { Fault::BadSignature } else { Fault::CutOff(Cut::InSignature) },
                    start..start + "SIGNATURE".len(),
                    None,
                );
                self.note_skipped(start);
            }
        }
    }
}
