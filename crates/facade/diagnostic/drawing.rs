//! Draws labels under their source with ariadne.
//!
//! ariadne is given only the rows that are shown, since it would index every line of a file of any
//! size. It numbers them from 1, so the real line numbers are written into its margin afterwards.

use std::fmt;

use ariadne::{Color, Config, Report, ReportKind};
use expressc_source::words::printable;

use super::snippet::Row;
use super::{Label, Style};

/// Marks the end of our `file:line:column` in a heading. The line and column that ariadne appends
/// are cut off.
const NAME_END: char = '\u{1}';

/// Labels that are close enough to share their rows.
struct Block<'a> {
    labels: Vec<(&'a Label, Color)>,
}

impl<'a> Block<'a> {
    fn takes(&self, label: &Label) -> bool {
        let lines =
            |it: &Label| it.location.line()..it.location.line() + it.snippet.rows.len() as u32;
        let is_near =
            |it: &Label| lines(it).start <= lines(label).end && lines(label).start <= lines(it).end;
        let agrees = |it: &Label| {
            it.location.file() == label.location.file()
                && it.snippet.is_aligned
                && label.snippet.is_aligned
        };
        self.labels.iter().all(|it| agrees(it.0)) && self.labels.iter().any(|it| is_near(it.0))
    }

    fn rows(&self) -> Vec<&'a Row> {
        let mut rows: Vec<&Row> =
            self.labels.iter().flat_map(|(label, _)| &label.snippet.rows).collect();
        if self.labels.len() > 1 {
            rows.sort_by_key(|row| row.line);
            rows.dedup_by_key(|row| row.line);
        }
        rows
    }

    /// The labels, sorted by their last rows. In any other order ariadne would split the block.
    fn drawn_labels(
        &self,
        id: usize,
    ) -> impl Iterator<Item = ariadne::Label<(usize, std::ops::Range<usize>)>> {
        let rows = self.rows();
        let offset =
            |row: usize| rows.iter().take(row).map(|it| it.text.chars().count() + 2).sum::<usize>();
        let mut drawn = Vec::new();
        for &(label, color) in &self.labels {
            let first =
                rows.iter().position(|row| row.line == Some(label.location.line())).unwrap_or(0);
            let last = first + label.snippet.rows.len() - 1;
            let (start, end) = (
                offset(first) + label.snippet.columns.start,
                offset(last) + label.snippet.columns.end,
            );
            // ariadne underlines only what has a message.
            let message = if label.message.is_empty() {
                "here".to_owned()
            } else {
                printable(&label.message)
            };
            drawn.push((
                last,
                ariadne::Label::new((id, start..end.max(start + 1)))
                    .with_color(color)
                    .with_message(message),
            ));
            // ariadne hides the middle rows of a long label, so each of those gets an empty label.
            drawn.extend(
                (first + 1..last)
                    .map(|row| (row, ariadne::Label::new((id, offset(row)..offset(row))))),
            );
        }
        drawn.sort_by_key(|it| it.0);
        drawn.into_iter().map(|it| it.1)
    }
}

struct Sources(Vec<(String, ariadne::Source)>);

impl ariadne::Cache<usize> for Sources {
    type Storage = String;

    fn fetch(&mut self, id: &usize) -> Result<&ariadne::Source, impl fmt::Debug> {
        self.0.get(*id).map(|it| &it.1).ok_or(())
    }

    fn display<'a>(&self, id: &'a usize) -> Option<impl fmt::Display + 'a> {
        self.0.get(*id).map(|it| it.0.clone())
    }
}

/// Empty if there are no labels.
pub(super) fn draw<'a>(labels: impl Iterator<Item = (&'a Label, Color)>, style: Style) -> String {
    let mut blocks: Vec<Block> = Vec::new();
    for (label, color) in labels {
        match blocks.iter_mut().find(|block| block.takes(label)) {
            Some(block) => block.labels.push((label, color)),
            None => blocks.push(Block { labels: vec![(label, color)] }),
        }
    }
    let config = Config::new().with_color(style == Style::Colored);
    let drawn_labels = blocks.iter().enumerate().flat_map(|(id, block)| block.drawn_labels(id));
    let report = Report::build(ReportKind::Error, (0, 0..0))
        .with_config(config)
        .with_labels(drawn_labels)
        .finish();
    let source = |block: &Block| {
        // The blank gives a label at the end of a line something to point at.
        let text: String = block.rows().iter().map(|row| printable(&row.text) + " \n").collect();
        (format!("{}{NAME_END}", block.labels[0].0.location), text.into())
    };
    let mut drawing = Vec::new();
    if blocks.is_empty()
        || report.write(Sources(blocks.iter().map(source).collect()), &mut drawing).is_err()
    {
        return String::new();
    }
    with_true_locations(&String::from_utf8_lossy(&drawing), &blocks)
}

/// Leaves out ariadne's heading, and writes each margin anew.
fn with_true_locations(drawing: &str, blocks: &[Block]) -> String {
    let numbers = blocks.iter().flat_map(Block::rows).filter_map(|row| row.line);
    let width = numbers.max().unwrap_or(1).to_string().len();
    let (mut blocks, mut rows, mut out) = (blocks.iter(), Vec::new(), String::new());
    for line in drawing.lines().skip(1) {
        let (margin, rest) = line.split_at(line.find(['│', '┆', '╭', '├', '╯']).unwrap_or(0));
        // The last colour that the margin sets is the frame's.
        let (color, margin) = match margin
            .rfind('\u{1b}')
            .and_then(|start| Some((start, start + margin[start..].find('m')? + 1)))
        {
            Some((start, end)) => (&margin[start..end], &margin[end..]),
            None => ("", margin),
        };
        let row =
            margin.trim().parse::<usize>().ok().and_then(|number| rows.get(number.checked_sub(1)?));
        let number =
            row.and_then(|row: &&Row| row.line).map(|line| line.to_string()).unwrap_or_default();
        out += &match rest.split_once(NAME_END) {
            Some((name, after)) => {
                rows = blocks.next().map(Block::rows).unwrap_or_default();
                let after = after.trim_start_matches(|it: char| it == ':' || it.is_ascii_digit());
                format!(" {:width$} {color}{name}{after}\n", "")
            }
            None if rest.starts_with('╯') => format!("{color}{}{rest}\n", "─".repeat(width + 2)),
            None => format!(" {color}{number:>width$} {}\n", rest.trim_end()),
        };
    }
    out
}
