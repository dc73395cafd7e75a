//! The built-in algorithms (clauses 15 and 16). They are lexed as names, so that declaring
//! one gives a plain message instead of derailing the parser.

macro_rules! builtins {
    ($kind:ident { $($variant:ident = $name:literal,)* }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $kind { $($variant,)* }

        impl $kind {
            pub const ALL: &[$kind] = &[$($kind::$variant,)*];

            pub fn name(self) -> &'static str {
                match self { $($kind::$variant => $name,)* }
            }

            pub fn from_name(name: &str) -> Option<Self> {
                // Faster than a loop over `ALL`, since the length of each name is a constant.
                $(if name.eq_ignore_ascii_case($name) { return Some($kind::$variant); })*
                None
            }
        }
    };
}

builtins!(BuiltinFunction {
    Abs = "ABS",
    Acos = "ACOS",
    Asin = "ASIN",
    Atan = "ATAN",
    Blength = "BLENGTH",
    Cos = "COS",
    Exists = "EXISTS",
    Exp = "EXP",
    Format = "FORMAT",
    HiBound = "HIBOUND",
    HiIndex = "HIINDEX",
    Length = "LENGTH",
    LoBound = "LOBOUND",
    Log = "LOG",
    Log2 = "LOG2",
    Log10 = "LOG10",
    LoIndex = "LOINDEX",
    Nvl = "NVL",
    Odd = "ODD",
    RolesOf = "ROLESOF",
    Sin = "SIN",
    SizeOf = "SIZEOF",
    Sqrt = "SQRT",
    Tan = "TAN",
    TypeOf = "TYPEOF",
    UsedIn = "USEDIN",
    Value = "VALUE",
    ValueIn = "VALUE_IN",
    ValueUnique = "VALUE_UNIQUE",
});

builtins!(BuiltinProcedure {
    Insert = "INSERT",
    Remove = "REMOVE",
});

/// Whether `word` names a built-in function or procedure, in any letter case.
pub fn is_built_in(word: &str) -> bool {
    BuiltinFunction::from_name(word).is_some() || BuiltinProcedure::from_name(word).is_some()
}

/// Whether `word` is a keyword or a built-in name, so that nothing may be declared with it (7.2).
pub fn is_reserved(word: &str) -> bool {
    crate::Token::keyword(word).is_some() || is_built_in(word)
}
