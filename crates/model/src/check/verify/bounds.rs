//! The bounds of aggregate types (8.2), and computed widths and precisions (8.1).

use expressc_source::{Code, Diagnostic, Span};

use crate::{AggregateKind, Bound, Model};

#[derive(Clone, Copy, Debug)]
pub(crate) struct WrittenBounds {
    pub kind: AggregateKind,
    pub low: Bound,
    pub high: Bound,
    pub span: Span,
}

impl WrittenBounds {
    pub(super) fn fault(&self, model: &Model) -> Option<Diagnostic> {
        let (keyword, is_array) = (self.kind.keyword(), self.kind == AggregateKind::Array);
        let message = match (model.known_bound(self.low), model.known_bound(self.high)) {
            (None, _) if model.is_open_bound(self.low) => "a lower bound cannot be `?`".to_owned(),
            (_, None) if is_array && model.is_open_bound(self.high) => {
                "an ARRAY has a fixed size, so its upper bound cannot be `?`".to_owned()
            }
            (Some(low @ ..0), _) if !is_array => {
                format!("a {keyword} cannot have at least {low} elements")
            }
            (Some(low), Some(high)) if low > high => {
                format!("the lower bound {low} is above the upper bound {high}")
            }
            (_, Some(high @ ..0)) if !is_array => {
                format!("a {keyword} cannot have at most {high} elements")
            }
            _ => return None,
        };
        Some(Diagnostic::new(Code::InvalidBounds, self.span, message))
    }
}

/// The resolver reports a literal width that is not positive; this finds a computed one.
pub(super) fn width_fault(model: &Model, width: Bound, span: Span) -> Option<Diagnostic> {
    let value = match model.known_bound(width) {
        Some(value @ ..=0) => value.to_string(),
        None if model.is_open_bound(width) => "`?`".to_owned(),
        _ => return None,
    };
    let message = "a width or precision must be a positive integer";
    Some(Diagnostic::new(Code::InvalidBounds, span, message).with_label(format!("this is {value}")))
}
