//! Values that do not fit their declarations, and what belongs in their place.

use expressc_runtime::TypeKind;
use expressc_source::Diagnostic;
use expressc_source::words::count;

use super::Wording;
use crate::finding::{Site, ValueFault};

/// "exactly 3", "at least 1", "2 to 3".
pub(super) fn range_in_words(least: i64, most: Option<i64>) -> String {
    match most {
        Some(most) if most == least => format!("exactly {least}"),
        Some(most) if least <= 0 => format!("at most {most}"),
        Some(most) => format!("{least} to {most}"),
        None => format!("at least {least}"),
    }
}

impl Wording<'_> {
    pub(super) fn value_fault(&self, site: &Site, fault: &ValueFault) -> Diagnostic {
        let (model, span, holder) = (self.model, self.value_span(&site.path), self.holder(site));
        let declaration = &model[site.attribute];
        let may_be_unset = self.may_be_unset(site);
        let diagnostic = match *fault {
            ValueFault::Type => self.misfit(site),
            ValueFault::NotDerived(derivation) => {
                let entity = &model[model[derivation].entity].name;
                return self
                    .at(
                        span,
                        format!(
                            "{holder} is derived, but the record gives `{}`",
                            self.written(span)
                        ),
                    )
                    .with_related(model[derivation].span, "derived here")
                    .with_help(format!("write `*` here, because `{entity}` derives it"));
            }
            ValueFault::Missing => self
                .at(span, format!("{holder} is unset, but is not OPTIONAL"))
                .with_help(self.how_to_write(site.runtime_type)),
            ValueFault::TypedUnset => self
                .at(span, format!("{holder} is `{}`, a type with no value", self.written(span)))
                .with_help(if may_be_unset {
                    "put a value in the brackets, or write `$` alone"
                } else {
                    "put a value in the brackets"
                }),
            ValueFault::Dangling => self
                .at(
                    span,
                    format!("{holder} refers to {}, which is not in the file", self.written(span)),
                )
                .with_note(format!("{} belongs here", self.expected(site.runtime_type))),
            ValueFault::Size { found, least, most } => {
                let diagnostic = self.at(
                    span,
                    format!(
                        "{holder} has {}, but takes {}",
                        count(found as usize, "element"),
                        range_in_words(least, most)
                    ),
                );
                match found {
                    0 if may_be_unset => diagnostic.with_help("for none, write `$`"),
                    _ => diagnostic,
                }
            }
            ValueFault::Duplicate(first) => {
                let mut path = site.path.clone();
                path.pop();
                let holder = self.holder(&Site { path: path.clone(), ..site.clone() });
                path.push(first);
                self.at(span, format!("{holder} holds {} twice", self.written(span)))
                    .with_label("the second time")
                    .with_related(self.value_span(&path), "the first time")
            }
            ValueFault::Width { found, limit, fixed } => {
                let unit = if self.population.context().runtime_type(site.runtime_type).kind
                    == TypeKind::Binary
                {
                    "bit"
                } else {
                    "character"
                };
                let allowed = range_in_words(if fixed { limit } else { 0 }, Some(limit));
                self.at(
                    span,
                    format!("{holder} has {}, but takes {allowed}", count(found as usize, unit)),
                )
            }
            ValueFault::Unchecked(ref failure) => self.with_failure(
                self.at(span, format!("{holder} could not be checked: {}", failure.message)),
                failure,
            ),
        };
        diagnostic.with_related(declaration.span, "declared here")
    }

    fn misfit(&self, site: &Site) -> Diagnostic {
        let (population, span) = (self.population, self.value_span(&site.path));
        let found = match site.cell.as_reference().and_then(|number| population.instance(number)) {
            Some(target) => self.named(target),
            None => format!("`{}`", self.written(span)),
        };
        let message = format!(
            "{} must be {}, but is {found}",
            self.holder(site),
            self.expected(site.runtime_type)
        );
        self.with_correction(self.at(span, message), site)
    }
}
