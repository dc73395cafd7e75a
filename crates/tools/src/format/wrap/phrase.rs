//! Where each kind of phrase may break, outside its expressions.

use expressc_syntax::Token;

use super::document::Document;
use crate::format::INDENT;
use crate::format::phrases::{Kind, Phrase};
use crate::format::tokens::Run;

/// After a wider label than this, a rule that does not fit starts on the next line.
const SHORT_LABEL: usize = "WR100:".len();

impl Document<'_> {
    pub fn phrase(&mut self, phrase: &Phrase) {
        let Run { start, end } = phrase.run;
        // Without the `;`, THEN or OF.
        let run = start..end - 1;
        match phrase.kind {
            Kind::Divider => {}
            Kind::Interface => self.interface(run),
            Kind::TypeHead => self.type_head(run),
            Kind::EntityHead => self.entity_head(run),
            Kind::AlgorithmHead => self.algorithm_head(run),
            Kind::Typed => self.typed(run),
            Kind::Rule => self.rule(run, phrase.label_colon(self.tokens)),
            Kind::Condition => self.condition(run),
            Kind::RepeatHead => self.repeat_head(run),
            Kind::CaseAction => self.case_action(phrase.run.clone()),
            Kind::Plain => self.statement(run),
        }
    }

    /// Moves what `contents` adds to the next line, at `start`, unless it all fits on this one.
    fn beside_or_below(&mut self, start: usize, contents: impl FnOnce(&mut Self)) {
        self.text_until(start);
        self.group(|document| {
            document.indented(|document| {
                document.break_before(start);
                contents(document);
            });
        });
    }

    /// ```text
    /// USE FROM plant
    ///   (pump,
    ///    valve);
    /// ```
    fn interface(&mut self, run: Run) {
        let Some(open) = self.tokens.find(run, Token::OpenParen) else { return };
        if self.is_bracket_at_line_end(open) {
            return self.names(open, INDENT);
        }
        self.beside_or_below(open, |document| document.group(|document| document.names(open, 1)));
    }

    /// Whether a remark holds the `(` at `open` on its line, as in `USE FROM s ( -- ISO 10303-41`.
    fn is_bracket_at_line_end(&self, open: usize) -> bool {
        self.tokens.must_start_line(open + 1) && !self.tokens.must_start_line(open)
    }

    /// The names in the brackets at `open`. Outside a group, each has a line.
    fn names(&mut self, open: usize, indent: usize) {
        let tokens = self.tokens;
        let inside = open + 1..tokens.closing(open);
        self.text_until(inside.start);
        self.indented_by(indent, |document| {
            if tokens.must_start_line(inside.start) {
                document.break_before(inside.start);
            }
            for comma in inside.clone().filter(|&it| tokens.token(it) == Token::Comma) {
                document.break_after_separator(comma);
            }
            document.text_until(inside.end);
        });
    }

    /// The members of a SELECT or ENUMERATION always have a line each.
    fn type_head(&mut self, run: Run) {
        let tokens = self.tokens;
        let list = tokens.find(run.clone(), Token::OpenParen).filter(|&open| {
            matches!(tokens.previous(open), Token::Select | Token::Of | Token::With)
        });
        let (after_equals, head_end) = (run.start + 3, list.unwrap_or(run.end));
        if let Some(based_on) = tokens.find(run.clone(), Token::BasedOn) {
            self.beside_or_below(based_on, |document| document.text_until(head_end));
        } else {
            self.value_below(after_equals..head_end);
        }
        match list {
            Some(open) if self.is_bracket_at_line_end(open) => self.names(open, INDENT),
            Some(open) => self.indented(|document| {
                document.force_break_before(open);
                document.names(open, 1);
            }),
            None => {}
        }
    }

    fn value_below(&mut self, value: Run) {
        self.beside_or_below(value.start, |document| document.expression_below(value));
    }

    /// SUPERTYPE OF and SUBTYPE OF always have a line each.
    fn entity_head(&mut self, run: Run) {
        let after_name = run.start + 2;
        let subtype = self.tokens.find(run.clone(), Token::Subtype).unwrap_or(run.end);
        self.text_until(after_name);
        self.indented(|document| {
            for clause in [after_name..subtype, subtype..run.end] {
                if !clause.is_empty() {
                    document.force_break_before(clause.start);
                    document.expression(clause);
                }
            }
        });
    }

    /// Parameters are indented twice, to set them off from the body.
    fn algorithm_head(&mut self, run: Run) {
        let tokens = self.tokens;
        let after_name = run.start + 2;
        let open = after_name + usize::from(tokens.token(after_name) == Token::For);
        self.indented(|document| {
            if tokens.token(open) != Token::OpenParen {
                return document.result(after_name..run.end);
            }
            let close = tokens.closing(open);
            document.text_until(open + 1);
            document.group(|document| {
                document.indented(|document| {
                    document.break_before(open + 1);
                    document.parameters(open + 1..close, open > after_name);
                });
                document.result(close + 1..run.end);
            });
        });
    }

    /// Those of a rule are only the names of entities.
    fn parameters(&mut self, inside: Run, is_of_rule: bool) {
        if is_of_rule {
            return self.group(|document| document.items(inside));
        }
        let tokens = self.tokens;
        let mut start = inside.start;
        for index in tokens.outermost(inside.clone()) {
            if tokens.token(index) == Token::Semicolon {
                self.typed(start..index);
                self.break_after_separator(index);
                start = index + 1;
            }
        }
        self.typed(start..inside.end);
    }

    /// The `: type` of a function, if `run` has it.
    fn result(&mut self, run: Run) {
        if !run.is_empty() {
            self.beside_or_below(run.start, |document| document.expression(run.start + 1..run.end));
        }
    }

    /// `names : type`, and then `:= value` or `FOR attribute` or nothing.
    fn typed(&mut self, run: Run) {
        let tokens = self.tokens;
        let Some(colon) = tokens.find(run.clone(), Token::Colon) else { return };
        let assign = tokens.find(colon..run.end, Token::Assign);
        let inverted = tokens.find(colon..run.end, Token::For);
        self.filled(run.start..colon);
        self.value_below(colon + 1..assign.or(inverted).unwrap_or(run.end));
        if let Some(assign) = assign {
            self.assigned(run, assign);
        } else if let Some(keyword) = inverted {
            self.beside_or_below(keyword, |document| document.text_until(run.end));
        }
    }

    /// Names or labels with commas between them, as many on a line as fit.
    fn filled(&mut self, run: Run) {
        let tokens = self.tokens;
        self.indented(|document| {
            for index in tokens.outermost(run.clone()) {
                if matches!(tokens.token(index), Token::Comma) {
                    document.text_until(index);
                    document.group(|document| document.break_after_separator(index));
                } else if tokens.token(index) == Token::Renamed {
                    document.text_until(index);
                    document.group(|document| document.break_before(index));
                }
            }
            document.text_until(run.end);
        });
    }

    /// The value after the `:=` at `sign`. It starts beside the sign if it has
    /// to be broken anyway, and there is room for its start.
    fn assigned(&mut self, run: Run, sign: usize) {
        let tokens = self.tokens;
        let value = sign + 1..run.end;
        let fits_below = self.indent + INDENT + tokens.width(value.clone()) < self.width;
        let column = |end| self.indent + tokens.width(run.start..end);
        let has_room = match self.first_list_break(value.clone()) {
            Some(end) => column(end) <= self.width * 3 / 4,
            None => column(value.start) <= self.width / 4,
        };
        if has_room && !fits_below { self.expression(value) } else { self.value_below(value) }
    }

    fn rule(&mut self, run: Run, label_colon: Option<usize>) {
        let condition = label_colon.map_or(run.start, |it| it + 1)..run.end;
        if self.tokens.find(condition.clone(), Token::Comma).is_some() {
            self.filled(condition);
        } else if self.tokens.width(run.start..condition.start) > SHORT_LABEL {
            self.value_below(condition);
        } else {
            self.expression(condition);
        }
    }

    /// After a broken condition THEN has a line of its own, to show where the body starts.
    fn condition(&mut self, run: Run) {
        self.group(|document| {
            document.expression(run.start + 1..run.end);
            document.break_before(run.end);
            document.text_until(run.end + 1);
        });
    }

    /// Indented twice, to set it off from the body.
    fn repeat_head(&mut self, run: Run) {
        use Token::{By, To, Until, While};
        let tokens = self.tokens;
        let keywords = tokens.outermost(run.start + 2..run.end);
        let keywords = keywords.filter(|&it| matches!(tokens.token(it), To | By | While | Until));
        let mut start = run.start + 1;
        self.indented(|document| {
            for end in keywords.chain([run.end]) {
                if start == run.start + 1 {
                    document.expression(start..end);
                } else {
                    document.beside_or_below(start, |document| document.expression(start..end));
                }
                start = end;
            }
        });
    }

    fn case_action(&mut self, run: Run) {
        let Some(colon) = self.tokens.find(run.clone(), Token::Colon) else { return };
        self.filled(run.start..colon);
        if colon + 1 < run.end {
            self.beside_or_below(colon + 1, |document| {
                document.statement(colon + 1..run.end - 1);
                document.text_until(run.end);
            });
        }
    }

    fn statement(&mut self, run: Run) {
        match self.tokens.find(run.clone(), Token::Assign) {
            Some(assign) => {
                self.expression(run.start..assign);
                self.assigned(run, assign);
            }
            None => self.expression(run),
        }
    }
}
