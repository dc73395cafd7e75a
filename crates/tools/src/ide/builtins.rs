//! The built-in algorithms (clauses 15 and 16), as hover and signature help describe them.

use expressc_model::{BuiltinFunction, BuiltinProcedure};

use super::Signature;

const NUMBER: &[&str] = &["v : NUMBER"];
const AGGREGATE: &[&str] = &["v : AGGREGATE OF GENERIC"];
const GENERIC: &[&str] = &["v : GENERIC"];
const STRING: &[&str] = &["v : STRING"];

pub(super) fn of_function(function: BuiltinFunction) -> Signature {
    use BuiltinFunction::*;
    let (parameters, result, summary): (&[&str], _, _) = match function {
        Abs => (NUMBER, "NUMBER", "`v` without its sign."),
        Acos => (NUMBER, "REAL", "The angle in radians whose cosine is `v`."),
        Asin => (NUMBER, "REAL", "The angle in radians whose sine is `v`."),
        Atan => (&["v1 : NUMBER", "v2 : NUMBER"], "REAL", "The angle whose tangent is `v1 / v2`."),
        Blength => (&["v : BINARY"], "INTEGER", "The number of bits in `v`."),
        Cos => (NUMBER, "REAL", "The cosine of `v` radians."),
        Exists => (GENERIC, "BOOLEAN", "FALSE if `v` is `?`, and otherwise TRUE."),
        Exp => (NUMBER, "REAL", "`CONST_E ** v`."),
        Format => (&["n : NUMBER", "f : STRING"], "STRING", "`n`, written in the format `f`."),
        HiBound => (AGGREGATE, "INTEGER", "The upper bound that `v` is declared with."),
        HiIndex => (AGGREGATE, "INTEGER", "The last index of an ARRAY, or else the size."),
        Length => (STRING, "INTEGER", "The number of characters in `v`."),
        LoBound => (AGGREGATE, "INTEGER", "The lower bound that `v` is declared with."),
        Log => (NUMBER, "REAL", "The natural logarithm of `v`."),
        Log2 => (NUMBER, "REAL", "The logarithm of `v` to base 2."),
        Log10 => (NUMBER, "REAL", "The logarithm of `v` to base 10."),
        LoIndex => (AGGREGATE, "INTEGER", "The first index of an ARRAY, or else 1."),
        Nvl => (
            &["v : GENERIC : t", "substitute : GENERIC : t"],
            "GENERIC : t",
            "`v`, or `substitute` if `v` is `?`.",
        ),
        Odd => (&["v : INTEGER"], "LOGICAL", "Whether `v` is odd."),
        RolesOf => (
            &["v : GENERIC_ENTITY"],
            "SET OF STRING",
            "The attributes that refer to `v`, each as `'SCHEMA.ENTITY.ATTRIBUTE'`.",
        ),
        Sin => (NUMBER, "REAL", "The sine of `v` radians."),
        SizeOf => (AGGREGATE, "INTEGER", "The number of elements in `v`."),
        Sqrt => (NUMBER, "REAL", "The square root of `v`."),
        Tan => (NUMBER, "REAL", "The tangent of `v` radians."),
        TypeOf => (GENERIC, "SET OF STRING", "All the types of `v`, such as `'SCHEMA.ENTITY'`."),
        UsedIn => (
            &["t : GENERIC_ENTITY", "r : STRING"],
            "BAG OF GENERIC_ENTITY",
            "The instances that refer to `t` through `r`, which is `'SCHEMA.ENTITY.ATTRIBUTE'`, or \
             `''` for any attribute.",
        ),
        Value => (STRING, "NUMBER", "The number that `v` spells, or else `?`."),
        ValueIn => (
            &["c : AGGREGATE OF GENERIC : t", "v : GENERIC : t"],
            "LOGICAL",
            "Whether some element of `c` equals `v` by `=`. The operator IN compares by `:=:`.",
        ),
        ValueUnique => (AGGREGATE, "LOGICAL", "Whether no two elements of `v` are equal by `=`."),
    };
    Signature::new(function.name(), parameters, Some(result)).with_summary(summary)
}

pub(super) fn of_procedure(procedure: BuiltinProcedure) -> Signature {
    let (parameters, summary): (&[&str], _) = match procedure {
        BuiltinProcedure::Insert => (
            &["VAR l : LIST OF GENERIC : t", "e : GENERIC : t", "p : INTEGER"],
            "Puts `e` into `l` after position `p`. With 0 it goes first.",
        ),
        BuiltinProcedure::Remove => {
            (&["VAR l : LIST OF GENERIC", "p : INTEGER"], "Takes the element at `p` out of `l`.")
        }
    };
    Signature::new(procedure.name(), parameters, None).with_summary(summary)
}
