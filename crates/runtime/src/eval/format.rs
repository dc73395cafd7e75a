//! FORMAT (15.9).

/// Widths and counts of decimals past this give `?`.
const WIDEST: usize = 10_000;

#[derive(Clone, Copy, Debug)]
pub enum Number {
    Integer(i64),
    Real(f64),
}

/// A number as its decimal digits: 0.d₁d₂… × 10^point.
struct Decimal {
    is_negative: bool,
    /// With no zero at either end, so none for zero.
    digits: Vec<u8>,
    point: i64,
}

impl Decimal {
    /// A REAL counts as the shortest decimal that reads back as it, which is what was written.
    fn new(number: Number) -> Decimal {
        let (text, is_negative) = match number {
            Number::Integer(value) => (format!("{:e}", value.unsigned_abs()), value < 0),
            Number::Real(value) => (format!("{:e}", value.abs()), value < 0.0),
        };
        let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
        let digits = mantissa.bytes().filter(u8::is_ascii_digit).collect();
        Decimal { is_negative, digits, point: exponent.parse().unwrap_or(0) + 1 }.trimmed()
    }

    fn trimmed(mut self) -> Decimal {
        while self.digits.pop_if(|digit| *digit == b'0').is_some() {}
        if self.digits.is_empty() { Decimal { is_negative: false, point: 1, ..self } } else { self }
    }

    /// Keeps so many leading digits; halves go towards plus infinity (12.1).
    fn rounded(mut self, kept: i64) -> Decimal {
        let Ok(kept) = usize::try_from(kept) else {
            return Decimal { digits: Vec::new(), ..self }.trimmed();
        };
        let dropped = self.digits.split_off(kept.min(self.digits.len()));
        let grows = if self.is_negative { dropped[..] > b"5"[..] } else { dropped[..] >= b"5"[..] };
        if grows {
            while self.digits.pop_if(|digit| *digit == b'9').is_some() {}
            match self.digits.last_mut() {
                Some(last) => *last += 1,
                None => (self.digits, self.point) = (vec![b'1'], self.point + 1),
            }
        }
        self.trimmed()
    }

    fn with_decimals(self, decimals: usize) -> Decimal {
        let kept = self.point + decimals as i64;
        self.rounded(kept)
    }

    fn run(&self, places: std::ops::Range<i64>) -> String {
        let digit = |place: i64| {
            usize::try_from(place)
                .ok()
                .and_then(|it| self.digits.get(it))
                .map_or('0', |&it| it.into())
        };
        places.map(digit).collect()
    }

    fn whole(&self) -> String {
        self.run((self.point - 1).min(0)..self.point)
    }

    fn fraction(&self, decimals: usize) -> String {
        self.run(self.point..self.point + decimals as i64)
    }
}

/// `None` if `pattern` is neither symbolic nor a picture.
pub fn format(number: Number, pattern: &str) -> Option<String> {
    match (pattern, number) {
        ("", Number::Integer(_)) => symbolic(number, "7I"),
        ("", Number::Real(_)) => symbolic(number, "10.1E"),
        _ if pattern.contains('#') => Some(picture(number, pattern)),
        _ => symbolic(number, pattern),
    }
}

fn symbolic(number: Number, pattern: &str) -> Option<String> {
    let size = |text: &str| {
        text.parse::<usize>().ok().filter(|&it| it <= WIDEST && !text.starts_with('+'))
    };
    let unsigned = pattern.strip_prefix(['+', '-']).unwrap_or(pattern);
    let (sizes, kind) = unsigned.split_at_checked(unsigned.len().checked_sub(1)?)?;
    let (width, decimals) = match sizes.split_once('.') {
        Some((width, decimals)) => (width, Some(size(decimals)?)),
        None => (sizes, None),
    };
    let (pads_with_zeros, width) = (width.starts_with('0'), size(width)?);
    let decimal = Decimal::new(number);
    let with_point = |whole: String, fraction: String| {
        if fraction.is_empty() { whole } else { format!("{whole}.{fraction}") }
    };
    let (decimal, body) = match kind {
        "I" | "F" => {
            let decimals = if kind == "I" { 0 } else { decimals.unwrap_or(2) };
            let decimal = decimal.with_decimals(decimals);
            let body = with_point(decimal.whole(), decimal.fraction(decimals));
            (decimal, body)
        }
        "E" => {
            let (decimals, leading) = (decimals? as i64, i64::from(!pads_with_zeros));
            let decimal = decimal.rounded(decimals + leading);
            let exponent = if decimal.digits.is_empty() { 0 } else { decimal.point - leading };
            let mantissa = with_point(
                decimal.run(leading - 1..leading),
                decimal.run(leading..leading + decimals),
            );
            (decimal, format!("{mantissa}E{exponent:+03}"))
        }
        _ => return None,
    };
    let sign = match pattern.starts_with('+') {
        _ if decimal.is_negative => "-",
        true if decimal.digits.is_empty() => " ",
        true => "+",
        false => "",
    };
    let padding = width.saturating_sub(sign.len() + body.len());
    Some(if pads_with_zeros {
        format!("{sign}{}{body}", "0".repeat(padding))
    } else {
        format!("{}{sign}{body}", " ".repeat(padding))
    })
}

fn picture(number: Number, pattern: &str) -> String {
    // Of the two separators the later is the decimal mark, unless it stands more than once.
    let mark = pattern
        .rmatch_indices([',', '.'])
        .next()
        .filter(|(_, mark)| pattern.matches(mark).count() == 1);
    let (before, after) = pattern.split_at(mark.map_or(pattern.len(), |(at, _)| at));
    let decimals = after.matches('#').count();
    let decimal = Decimal::new(number).with_decimals(decimals);
    let other = |character: char| match character {
        '+' | '-' if decimal.is_negative => '-',
        '(' | ')' if decimal.is_negative => character,
        '-' | '(' | ')' => ' ',
        other => other,
    };
    let (mut whole, mut text) = (decimal.whole(), Vec::new());
    let mut places = before.matches('#').count();
    if places == 0 && whole == "0" {
        whole.clear();
    }
    // Without a place for it, the sign stands before the digits, so that it is never lost.
    if decimal.is_negative && !pattern.contains(['+', '-', '(']) {
        whole.insert(0, '-');
    }
    for character in before.chars().rev() {
        match character {
            '#' => {
                text.push(whole.pop().unwrap_or(' '));
                places -= 1;
                if places == 0 {
                    text.extend(whole.drain(..).rev());
                }
            }
            ',' | '.' if whole == "-" => text.extend(whole.pop()),
            ',' | '.' if whole.is_empty() => text.push(' '),
            _ => text.push(other(character)),
        }
    }
    text.extend(whole.drain(..).rev());
    text.reverse();
    let fraction = decimal.fraction(decimals);
    let mut fraction = fraction.chars();
    text.extend(
        after.chars().map(|it| if it == '#' { fraction.next().unwrap_or('0') } else { other(it) }),
    );
    text.into_iter().collect()
}

#[cfg(test)]
mod tests {
    use super::Number::{Integer, Real};
    use super::format;

    #[test]
    fn symbolic_formats() {
        for (number, pattern, text) in [
            (Integer(10), "+7I", "    +10"),
            (Integer(0), "+03I", " 00"),
            (Integer(i64::MIN), "1I", "-9223372036854775808"),
            (Real(2.5), "1I", "3"),
            (Real(-2.5), "1I", "-2"),
            (Real(-0.004), "5.2F", " 0.00"),
            (Real(9.996), "5F", "10.00"),
            (Real(0.05), "4.1F", " 0.1"),
            (Integer(10), "10.3E", " 1.000E+01"),
            (Real(123.456), "08.2E", "0.12E+03"),
            (Real(-0.000_995_1), "9.1E", " -1.0E-03"),
            (Real(0.0), "", "   0.0E+00"),
        ] {
            assert_eq!(format(number, pattern).as_deref(), Some(text), "{number:?} {pattern}");
        }
    }

    #[test]
    fn pictures() {
        for (number, pattern, text) in [
            (Real(7123.456), "###.###,##", "  7.123,46"),
            (Integer(10), "(###)", "  10 "),
            (Integer(-10), "####", " -10"),
            (Integer(12345), "+##", "+12345"),
            (Real(0.5), "#,###.#", "    0.5"),
            (Integer(1234567), "#,###,###", "1,234,567"),
        ] {
            assert_eq!(format(number, pattern).as_deref(), Some(text), "{number:?} {pattern}");
        }
    }

    #[test]
    fn a_pattern_of_neither_form_gives_nothing() {
        for pattern in ["I", "5", "5X", "5E", "é", "99999999I"] {
            assert_eq!(format(Integer(1), pattern), None, "{pattern}");
        }
    }
}
