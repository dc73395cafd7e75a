//! What the strings in the header may be (8.2).

use crate::deviation::Deviation;

/// What is wrong with one string of the header attribute `name`.
pub(crate) fn deviation(name: &'static str, value: &str) -> Option<Deviation> {
    let width = if name == "schema_identifiers" { 1024 } else { 256 };
    match name {
        // An empty one states no time, as the other empty strings of a header state nothing.
        "time_stamp" if !value.is_empty() && !is_time_stamp(value) => Some(Deviation::TimeStamp),
        "implementation_level" if edition(value).is_none() => Some(Deviation::UnknownLevel),
        _ => (value.chars().count() > width).then_some(Deviation::HeaderWidth(name, width)),
    }
}

/// The edition of Part 21 that an implementation level stands for (8.2.2). The number before the
/// `;` counts a corrigendum as a version, and the one after it is a conformance class. Exporters
/// that follow the first edition also write the class alone.
pub(crate) fn edition(level: &str) -> Option<u8> {
    match level {
        "1" | "2" | "2;1" | "2;2" => Some(1),
        "3;1" | "3;2" => Some(2),
        "4;1" | "4;2" | "4;3" => Some(3),
        _ => None,
    }
}

/// A date and a time in the extended format of ISO 8601, and perhaps a zone (8.2.3).
fn is_time_stamp(text: &str) -> bool {
    let Some((date, time)) = text.split_once('T') else { return false };
    let (time, zone) = time.split_at(time.find(['Z', '+', '-']).unwrap_or(time.len()));
    let (time, fraction) = time.split_once(['.', ',']).unwrap_or((time, "0"));
    let is_time = matches!(
        numbers(time, ':', &[2, 2, 2]).as_deref(),
        Some([0..24, 0..60, 0..=60] | [24, 0, 0])
    );
    let is_zone = matches!(zone, "" | "Z")
        || zone.strip_prefix(['+', '-']).is_some_and(|offset| {
            let offset = numbers(offset, ':', &[2, 2]).or_else(|| numbers(offset, ':', &[2]));
            matches!(offset.as_deref(), Some([0..24] | [0..24, 0..60]))
        });
    is_date(date) && is_time && crate::literal::is_digits(fraction.as_bytes()) && is_zone
}

fn is_date(text: &str) -> bool {
    let fields = numbers(text, '-', &[4, 2, 2]);
    let Some(&[year, month @ 1..=12, day]) = fields.as_deref() else { return false };
    let days = match month {
        2 if year % 4 == 0 && (year % 100 != 0 || year % 400 == 0) => 29,
        2 => 28,
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    };
    (1..=days).contains(&day)
}

/// The numbers between the separators, if they have just these numbers of digits.
fn numbers(text: &str, separator: char, widths: &[usize]) -> Option<Vec<u32>> {
    let fields = text.split(separator);
    let fits = fields.clone().map(str::len).eq(widths.iter().copied());
    let number = |field: &str| field.parse().ok().filter(|_| fits && !field.starts_with('+'));
    fields.map(number).collect()
}
