//! The spaces between the tokens of a line, and the columns that each token takes.

use expressc_syntax::Token;

use super::gap::{Remark, first_line_width};
use super::phrases::{Kind, Phrase};
use super::tokens::{Tokens, is_closing, is_name};

/// Sets `spaces`, `must_start_line` and `end_column` of every token.
pub(super) fn assign(tokens: &mut Tokens, phrases: &[Phrase], width: usize) {
    let mut widths: Vec<usize> = (0..tokens.len()).map(|it| token_width(tokens, it)).collect();
    for phrase in phrases {
        for index in phrase.run.clone().skip(1) {
            tokens.entries[index].spaces = u16::from(has_space_before(tokens, index));
            if tokens.has_wide_gap(index) {
                measure_gap(tokens, index, &mut widths);
            }
        }
        if let Some(colon) = phrase.label_colon(tokens) {
            tokens.entries[colon].spaces = 0;
        }
    }
    for section in phrases.chunk_by(|a, b| a.kind == b.kind) {
        if section[0].kind == Kind::Typed {
            align_colons(tokens, section, &widths, width / 3);
        }
    }
    let mut column = 0;
    for (entry, width) in tokens.entries.iter_mut().zip(widths) {
        column += usize::from(entry.spaces) + width;
        entry.end_column = column;
    }
}

fn token_width(tokens: &Tokens, index: usize) -> usize {
    match tokens.token(index) {
        Token::StringLiteral => first_line_width(tokens.text(index)),
        _ => tokens.entries[index].range.bytes().len(),
    }
}

fn has_space_before(tokens: &Tokens, index: usize) -> bool {
    use Token::*;
    match (tokens.previous(index), tokens.token(index)) {
        (Colon, Semicolon) => true,
        (_, Semicolon | Comma | Dot | Backslash) => false,
        (OpenParen | OpenBracket | OpenBrace | Dot | Backslash, _) => false,
        (_, token) if is_closing(token) => false,
        (Plus | Minus, _) => tokens.follows_operand(index - 1),
        (_, Colon) => !is_between_simple_bounds(tokens, index),
        (Colon, _) => !is_between_simple_bounds(tokens, index - 1),
        (Query | OneOf | String | Binary | Real, OpenParen) => false,
        (name, OpenParen) if is_name(name) => tokens.previous(index - 1) == From,
        (_, OpenBracket) => !tokens.follows_operand(index),
        _ => true,
    }
}

/// True for the colon of `[1:?]`, and false for that of `[1 : n - 1]`.
fn is_between_simple_bounds(tokens: &Tokens, colon: usize) -> bool {
    tokens.previous(colon - 1) == Token::OpenBracket
        && tokens.token(colon + 2) == Token::CloseBracket
}

/// Counts each embedded remark before `index` as a part of the token that it stays beside.
fn measure_gap(tokens: &mut Tokens, index: usize, widths: &mut [usize]) {
    // A tail remark ends its line anyway, and code is not broken to make room for it.
    let width = |remarks: &[Remark]| -> usize {
        remarks.iter().filter(|it| !it.is_tail).map(|it| first_line_width(it.text) + 1).sum()
    };
    let gap = tokens.gap(index);
    if gap.keeps_line_break() {
        tokens.entries[index].must_start_line = true;
        widths[index - 1] += width(gap.split_at_line_end().0);
        widths[index] += width(gap.leading());
    } else {
        widths[index - usize::from(tokens.follows_operand(index))] += width(&gap.remarks);
    }
}

/// Names wider than `widest` take no part, so that one of them does not push all the types right.
fn align_colons(tokens: &mut Tokens, section: &[Phrase], widths: &[usize], widest: usize) {
    let colon_and_column = |phrase: &Phrase| {
        let colon = tokens.find(phrase.run.clone(), Token::Colon)?;
        let names = phrase.run.start..colon;
        let column: usize =
            names.clone().map(|it| usize::from(tokens.entries[it].spaces) + widths[it]).sum();
        let is_broken = names.into_iter().any(|it| tokens.must_start_line(it + 1));
        (column <= widest && !is_broken).then_some((colon, column))
    };
    let colons: Vec<_> = section.iter().filter_map(colon_and_column).collect();
    let aligned = colons.iter().map(|&(_, column)| column).max().unwrap_or(0);
    for (colon, column) in colons {
        tokens.entries[colon].spaces += (aligned - column) as u16;
    }
}
