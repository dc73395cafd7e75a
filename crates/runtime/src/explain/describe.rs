//! Values in a few words.

use std::fmt::Write;

use expressc_source::words::{count, grouped};

use crate::{Evaluator, Value, write_real, write_string};

const SHOWN_ELEMENTS: usize = 6;
const SHOWN_CHARACTERS: usize = 72;

impl Evaluator<'_> {
    /// `value` in a few words, with the entity of an instance.
    pub fn describe(&self, value: &Value) -> String {
        let mut text = String::new();
        self.write_brief(&mut text, value, 0);
        if let Some(shape) =
            self.shape_of(value).filter(|_| matches!(value.whole(), Value::Instance(_)))
        {
            let _ = write!(text, " ({})", shape.name(self.model));
        }
        text
    }

    fn write_brief(&self, out: &mut String, value: &Value, depth: usize) {
        let population = self.population;
        let write_all = |out: &mut String, items: &mut dyn ExactSizeIterator<Item = Value>| {
            let total = items.len();
            let shown = match depth {
                // One more is shorter than saying that there is one more.
                0 if total == SHOWN_ELEMENTS + 1 => total,
                0 | 1 => SHOWN_ELEMENTS / (depth + 1),
                _ => 0,
            };
            for (position, item) in items.take(shown).enumerate() {
                out.push_str(if position == 0 { "" } else { ", " });
                self.write_brief(out, &item, depth + 1);
            }
            match total.saturating_sub(shown) {
                0 => {}
                _ if shown == 0 => out.push('…'),
                rest => *out += &format!(", … {} more", grouped(rest as u64)),
            }
        };
        let _ = match *value.whole() {
            Value::Indeterminate => write!(out, "?"),
            Value::Logical(logical, _) => write!(out, "{}", logical.keyword()),
            Value::Integer(integer, _) => write!(out, "{integer}"),
            Value::Real(real, _) => write_real(out, real),
            Value::Item(item, tag) => write!(out, "{}", self.item_spelling(item, tag.defined())),
            Value::Instance(instance) => write!(out, "#{}", population.number(instance)),
            Value::Binary(ref binary, _) => {
                write!(out, "a BINARY of {}", count(binary.bits.len(), "bit"))
            }
            Value::Constructed(ref constructed) => {
                *out += &(self.context.shape(constructed.shape).name(self.model) + "(");
                match depth {
                    0 => write_all(out, &mut constructed.values.borrow().iter().cloned()),
                    _ => out.push('…'),
                }
                write!(out, ")")
            }
            _ => match (population.elements(value), population.text(value).unwrap_or_default()) {
                (Some(elements), _) => {
                    out.push('[');
                    write_all(out, &mut elements.iter());
                    write!(out, "]")
                }
                (_, text) => match text.char_indices().nth(SHOWN_CHARACTERS) {
                    Some((cut, _)) => write_string(out, &format!("{}…", &text[..cut])),
                    None => write_string(out, text),
                },
            },
        };
    }
}
