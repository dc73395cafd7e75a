//! Narrows the keywords of a kind of phrase down to those that can come next.

use expressc_syntax::Token::{self, *};

use crate::ide::context::Context;

/// Whether `keyword`, which [`wanted`](super::wanted) lists here, can stand at the cursor.
pub(super) fn can_follow(context: &Context, keyword: Token) -> bool {
    let (first, last, length) = (context.token(0), context.last(), context.phrase.len());
    let (block, open) = (context.blocks.last().copied(), context.open_declaration());
    let is_outermost = context.brackets.is_empty();
    match keyword {
        // Statements.
        Else => block == Some(If),
        EndIf => matches!(block, Some(If | Else)),
        EndRepeat => block == Some(Repeat),
        EndAlias => block == Some(Alias),
        EndCase | Otherwise => block == Some(Case),
        End => block == Some(Begin),
        Escape | Skip => context.blocks.contains(&Repeat),
        Local | Constant => block.is_none(),
        Where => block.is_none() && !matches!(open, Some(Function | Procedure)),
        EndFunction => block.is_none() && open == Some(Function),
        EndProcedure => block.is_none() && open == Some(Procedure),
        Then => first == Some(If) && is_outermost,
        To => first == Some(Repeat) && context.has(Assign) && !context.has(To) && is_outermost,
        By => context.has(To) && !context.has(By) && is_outermost,
        While | Until => first == Some(Repeat) && !context.has(keyword) && is_outermost,
        // Headings.
        Abstract => length == 0 || first == Some(Entity) && length == 2,
        Supertype => last == Some(Abstract) || first == Some(Entity) && length == 2,
        Subtype => !context.has(Subtype) && last != Some(Of),
        OneOf => first != Some(Rule) && !context.has(TotalOver) && last != Some(For),
        For => match first {
            Some(Alias | Rule | SubtypeConstraint) => length == 2,
            _ => context.section == Some(Inverse) && context.has(Colon) && last == Some(Word),
        },
        Var => first == Some(Procedure) && matches!(last, Some(OpenParen | Semicolon)),
        Renamed => context.has(Backslash) && !context.has(Colon),
        // Types.
        Of => match last {
            _ if first == Some(Case) => is_outermost,
            Some(Subtype | Supertype | Set | Bag | List | Array | Aggregate | Enumeration) => true,
            Some(CloseBracket) => [Set, Bag, List, Array].iter().any(|&it| context.has(it)),
            // `AGGREGATE : label OF`.
            _ => length >= 3 && context.token(length - 3) == Some(Aggregate),
        },
        Optional => match last {
            Some(Colon) => open == Some(Entity) && context.section.is_none(),
            _ => last == Some(Of) && context.has(Array),
        },
        Unique => length == 0 || last != Some(Colon) && (context.has(List) || context.has(Array)),
        Fixed => last == Some(CloseParen),
        Select | Enumeration => matches!(last, Some(Equal | Extensible | GenericEntity)),
        BasedOn => matches!(last, Some(Select | Enumeration)),
        With => context.has(BasedOn) && last == Some(Word),
        GenericEntity => first != Some(Type) || last == Some(Extensible),
        Generic | Aggregate => first != Some(Type),
        _ => true,
    }
}
