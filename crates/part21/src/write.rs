//! Writes a document as standard Part 21.

use std::{fmt, io};

use expressc_source::TextRange;

use crate::cell::Cell;
use crate::document::Document;
use crate::format::{FormatError, Formatter};
use crate::header::Header;
use crate::term::Term;

const BUFFER_BYTES: usize = 64 * 1024;

type FullName<'a> = &'a dyn Fn(&str) -> Option<String>;

/// Except for [`Self::Io`], nothing has been written.
#[derive(Debug)]
pub enum WriteError {
    /// The record is damaged, or holds a token that is no value.
    NotUnderstood {
        id: u64,
        line: u32,
    },
    /// A record with a repeated number, or text that was skipped.
    LeftOut {
        line: u32,
    },
    /// In the record `id`, or else in the header or another section.
    Unwritable {
        id: Option<u64>,
        cause: FormatError,
    },
    Io(io::Error),
}

impl fmt::Display for WriteError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotUnderstood { id, line } => write!(
                f,
                "`#{id}` on line {line} was not understood; replace or remove it before writing"
            ),
            Self::LeftOut { line } => {
                write!(f, "the text on line {line} was left out in reading, and would be lost")
            }
            Self::Unwritable { id: Some(id), cause } => {
                write!(f, "`#{id}` cannot be written: {cause}")
            }
            Self::Unwritable { id: None, cause } => {
                write!(f, "the header or another section cannot be written: {cause}")
            }
            Self::Io(error) => error.fmt(f),
        }
    }
}

impl std::error::Error for WriteError {}

impl From<io::Error> for WriteError {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

impl Document {
    /// Writes one record to a line, without comments. It buffers by itself, and flushes.
    pub fn write(&self, output: impl io::Write) -> Result<(), WriteError> {
        self.write_with(output, &self.header, &|_| None)
    }

    /// Like [`Self::write`], under another header. The parts of a complex instance ascend by the
    /// names of their entities (12.2.5.3), so `full_name` must give the one behind a short name.
    pub fn write_with(
        &self,
        mut output: impl io::Write,
        header: &Header,
        full_name: FullName,
    ) -> Result<(), WriteError> {
        self.check_nothing_left_out()?;
        let unwritable = |cause| WriteError::Unwritable { id: None, cause };
        let mut formatter = Formatter::default();
        self.format_opening(header, &mut formatter).map_err(unwritable)?;
        let sections = self.data_sections().map_err(unwritable)?;
        self.check_records()?;

        for (opening, records) in sections {
            formatter.text.push_str(&opening);
            for index in records {
                self.format_line(index, full_name, &mut formatter)?;
                if formatter.text.len() >= BUFFER_BYTES {
                    output.write_all(formatter.text.as_bytes())?;
                    formatter.text.clear();
                }
            }
            formatter.text.push_str("ENDSEC;\n");
        }
        formatter.text.push_str("END-ISO-10303-21;\n");
        for signature in &self.contents.sections.signatures {
            formatter.push(format_args!("SIGNATURE;\n{signature}\nENDSEC;\n"));
        }
        output.write_all(formatter.text.as_bytes())?;
        Ok(output.flush()?)
    }

    fn line(&self, range: TextRange) -> u32 {
        self.source.position(range.start).line
    }

    fn check_nothing_left_out(&self) -> Result<(), WriteError> {
        let losses = &self.contents.losses;
        let whole_text = (!self.is_exchange_file).then(TextRange::default);
        match [whole_text, losses.header].into_iter().flatten().chain(self.unread_text()).min() {
            Some(range) => Err(WriteError::LeftOut { line: self.line(range) }),
            None => Ok(()),
        }
    }

    /// Finds every refusal before the first byte goes out.
    fn check_records(&self) -> Result<(), WriteError> {
        for index in 0..self.contents.records.count() {
            let (id, cells) = (self.id(index), self.record_cells(index));
            let is_damaged = self.record(index).is_some_and(|(_, layout)| layout.damaged);
            if is_damaged || cells.contains(&Cell::UNREADABLE) {
                let line = self.line(self.range(index));
                return Err(WriteError::NotUnderstood { id, line });
            }
            // `#0` and resources are the only things that are read and cannot be written.
            let is_doubtful = |cell: &Cell| cell.as_reference() == Some(0) || cell.is_external();
            if id == 0 || cells.iter().any(is_doubtful) {
                self.format_line(index, &|_| None, &mut Formatter::default())?;
            }
        }
        Ok(())
    }

    fn format_line(
        &self,
        index: u32,
        full_name: FullName,
        formatter: &mut Formatter,
    ) -> Result<(), WriteError> {
        if let Some((_, layout)) = self.record(index) {
            let (id, mut parts) = (self.id(index), self.terms(index));
            parts.sort_by_cached_key(|it| {
                full_name(&it.keyword).unwrap_or_else(|| it.keyword.clone())
            });
            let formatted = formatter.record(id, &parts, layout.external);
            formatted.map_err(|cause| WriteError::Unwritable { id: Some(id), cause })?;
            formatter.text.push('\n');
        }
        Ok(())
    }

    /// Everything before the first data section.
    fn format_opening(
        &self,
        header: &Header,
        formatter: &mut Formatter,
    ) -> Result<(), FormatError> {
        formatter.text.push_str("ISO-10303-21;\nHEADER;\n");
        for entity in header.entities() {
            formatter.part(&entity)?;
            formatter.text.push_str(";\n");
        }
        formatter.text.push_str("ENDSEC;\n");
        let sections = &self.contents.sections;
        if !sections.anchors.is_empty() {
            formatter.allows_resources = true;
            formatter.text.push_str("ANCHOR;\n");
            for anchor in &sections.anchors {
                formatter.push(format_args!("{}=", anchor.name));
                formatter.term(&anchor.item, 0)?;
                for (tag, item) in &anchor.tags {
                    formatter.push(format_args!("{{{tag}:"));
                    formatter.term(item, 0)?;
                    formatter.text.push('}');
                }
                formatter.text.push_str(";\n");
            }
            formatter.text.push_str("ENDSEC;\n");
            formatter.allows_resources = false;
        }
        if !sections.bindings.is_empty() {
            formatter.text.push_str("REFERENCE;\n");
            for binding in &sections.bindings {
                formatter.term(&binding.name, 0)?;
                formatter.push(format_args!("={};\n", binding.resource));
            }
            formatter.text.push_str("ENDSEC;\n");
        }
        Ok(())
    }

    /// The first line of each data section, and the indexes of its records.
    fn data_sections(&self) -> Result<Vec<(String, std::ops::Range<u32>)>, FormatError> {
        let opening = |parameters: &[Term]| {
            let mut formatter = Formatter::default();
            if !parameters.is_empty() {
                formatter.list(parameters, 0)?;
            }
            Ok(format!("DATA{};\n", formatter.text))
        };
        let (sections, count) = (&self.contents.sections.data, self.records().len() as u32);
        if sections.is_empty() {
            return Ok(vec![(opening(&[])?, 0..count)]);
        }
        let ends = sections.iter().skip(1).map(|next| next.first_record).chain([count]);
        let spans = sections.iter().zip(ends);
        spans.map(|(data, end)| Ok((opening(&data.parameters)?, data.first_record..end))).collect()
    }
}
