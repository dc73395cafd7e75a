//! The tokens and syntax tree of EXPRESS. Internal to expressc: no stable API.

pub mod ast;
mod builtin;
mod delimited;
mod highlight;
mod lexer;
mod remark_tags;
mod runs;
mod scanner;
mod schema_names;
mod token;
mod words;

pub use builtin::{BuiltinFunction, BuiltinProcedure, is_built_in, is_reserved};
pub use highlight::{TokenClass, token_classes};
pub use lexer::Lexer;
pub use remark_tags::{TaggedRemark, tagged_remarks};
pub use scanner::Scanner;
pub use schema_names::declared_schemas;
pub use token::{KEYWORDS, Lexeme, Token};
