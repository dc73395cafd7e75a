//! Values as programs give and get them.

use std::fmt;

use expressc_runtime::{Content, Datum};

/// TRUE, FALSE or UNKNOWN. EXPRESS has no fourth, so it may be matched in full.
///
/// ```
/// use expressc::{Logical, Value};
///
/// let value = Value::from(Logical::Unknown);
/// assert_eq!((value.as_logical(), value.as_bool()), (Some(Logical::Unknown), None));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Logical {
    /// FALSE.
    False,
    /// UNKNOWN, which is a value, unlike `?`.
    Unknown,
    /// TRUE.
    True,
}

/// The sort of a [`Value`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ValueKind {
    /// `?`, which is also what an unset attribute gives.
    Indeterminate,
    /// A BOOLEAN or LOGICAL.
    Logical,
    /// An INTEGER.
    Integer,
    /// A REAL.
    Real,
    /// A STRING.
    String,
    /// A BINARY.
    Binary,
    /// An item of an enumeration.
    Enumeration,
    /// An instance of the population.
    Instance,
    /// An instance that an entity constructor made.
    Constructed,
    /// An ARRAY, LIST, BAG or SET.
    Aggregate,
}

/// An EXPRESS value. Clones are cheap. `Display` gives EXPRESS notation.
///
/// `==` compares what the values hold, element by element, and ignores their defined types.
///
/// ```
/// use expressc::Value;
///
/// let value = Value::from(vec![Value::from(1.5), Value::from("it's"), Value::instance(12)]);
/// assert_eq!(value.to_string(), "[1.5, 'it''s', #12]");
/// assert_eq!(value.elements().unwrap()[0].as_real(), Some(1.5));
/// assert_eq!(Value::from(None::<i64>), Value::indeterminate());
/// ```
#[derive(Clone)]
pub struct Value(pub(crate) Datum);

impl Value {
    /// `?`.
    pub fn indeterminate() -> Self {
        Self(Content::Indeterminate.into())
    }

    /// The instance `#id`.
    pub fn instance(id: u64) -> Self {
        Self(Content::Instance(id).into())
    }

    /// An item of an enumeration.
    pub fn enumeration(item: &str) -> Self {
        Self(Content::Item(item.into()).into())
    }

    /// A BINARY, from the left.
    pub fn binary(bits: impl IntoIterator<Item = bool>) -> Self {
        Self(Content::Binary(bits.into_iter().collect()).into())
    }

    /// The same value as one of a defined type, as a SELECT needs it.
    #[must_use]
    pub fn typed(self, type_name: &str) -> Self {
        Self(Datum { type_name: Some(type_name.into()), ..self.0 })
    }

    /// The defined type that it was declared with.
    pub fn type_name(&self) -> Option<&str> {
        self.0.type_name.as_deref()
    }

    /// What sort of value it is.
    pub fn kind(&self) -> ValueKind {
        match self.0.content {
            Content::Indeterminate => ValueKind::Indeterminate,
            Content::Logical(_) => ValueKind::Logical,
            Content::Integer(_) => ValueKind::Integer,
            Content::Real(_) => ValueKind::Real,
            Content::String(_) => ValueKind::String,
            Content::Binary(_) => ValueKind::Binary,
            Content::Item(_) => ValueKind::Enumeration,
            Content::Instance(_) => ValueKind::Instance,
            Content::Constructed(_) => ValueKind::Constructed,
            Content::Aggregate { .. } => ValueKind::Aggregate,
        }
    }

    /// If it is a BOOLEAN or LOGICAL.
    pub fn as_logical(&self) -> Option<Logical> {
        match self.0.content {
            Content::Logical(expressc_model::Logical::False) => Some(Logical::False),
            Content::Logical(expressc_model::Logical::Unknown) => Some(Logical::Unknown),
            Content::Logical(expressc_model::Logical::True) => Some(Logical::True),
            _ => None,
        }
    }

    /// If it is TRUE or FALSE.
    pub fn as_bool(&self) -> Option<bool> {
        self.as_logical().filter(|&it| it != Logical::Unknown).map(|it| it == Logical::True)
    }

    /// If it is an INTEGER.
    pub fn as_integer(&self) -> Option<i64> {
        if let Content::Integer(value) = self.0.content { Some(value) } else { None }
    }

    /// If it is a REAL or an INTEGER.
    pub fn as_real(&self) -> Option<f64> {
        if let Content::Real(value) = self.0.content {
            Some(value)
        } else {
            self.as_integer().map(|it| it as f64)
        }
    }

    /// If it is a STRING.
    pub fn as_str(&self) -> Option<&str> {
        if let Content::String(text) = &self.0.content { Some(text) } else { None }
    }

    /// If it is a BINARY.
    pub fn as_binary(&self) -> Option<&[bool]> {
        if let Content::Binary(bits) = &self.0.content { Some(bits) } else { None }
    }

    /// The item, if it is of an enumeration.
    pub fn as_enumeration(&self) -> Option<&str> {
        if let Content::Item(item) = &self.0.content { Some(item) } else { None }
    }

    /// The number, if it is an instance of the population.
    pub fn as_instance(&self) -> Option<u64> {
        if let Content::Instance(id) = self.0.content { Some(id) } else { None }
    }

    /// If it is an aggregate.
    pub fn elements(&self) -> Option<Vec<Value>> {
        if let Content::Aggregate { items, .. } = &self.0.content {
            Some(items.iter().cloned().map(Value).collect())
        } else {
            None
        }
    }

    /// If it is a constructed instance: each entity, with the attributes that it introduces.
    pub fn parts(&self) -> Option<Vec<(&str, Vec<Value>)>> {
        let Content::Constructed(constructed) = &self.0.content else { return None };
        Some(
            constructed
                .parts
                .iter()
                .map(|(entity, values)| {
                    (entity.as_str(), values.iter().cloned().map(Value).collect())
                })
                .collect(),
        )
    }
}

fn hold_the_same(a: &Datum, b: &Datum) -> bool {
    let all = |a: &[Datum], b: &[Datum]| {
        a.len() == b.len()
            && a.iter().zip(b).all(|(a, b)| expressc_source::with_stack(|| hold_the_same(a, b)))
    };
    match (&a.content, &b.content) {
        (Content::Aggregate { items: a, .. }, Content::Aggregate { items: b, .. }) => all(a, b),
        (Content::Constructed(a), Content::Constructed(b)) => {
            a.parts.len() == b.parts.len()
                && a.parts.iter().zip(&b.parts).all(|(a, b)| a.0 == b.0 && all(&a.1, &b.1))
        }
        (Content::Item(a), Content::Item(b)) => a.eq_ignore_ascii_case(b),
        (a, b) => a == b,
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        hold_the_same(&self.0, &other.0)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

macro_rules! from {
    ($($rust:ty => |$value:ident| $content:expr,)*) => {$(
        impl From<$rust> for Value {
            fn from($value: $rust) -> Self {
                Self($content.into())
            }
        }
    )*};
}

from! {
    bool => |value| Content::Logical(value.into()),
    i32 => |value| Content::Integer(value.into()),
    i64 => |value| Content::Integer(value),
    f64 => |value| Content::Real(value),
    &str => |value| Content::String(value.into()),
    String => |value| Content::String(value.into()),
    Logical => |value| Content::Logical(match value {
        Logical::False => expressc_model::Logical::False,
        Logical::Unknown => expressc_model::Logical::Unknown,
        Logical::True => expressc_model::Logical::True,
    }),
}

/// `None` is `?`.
impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or_else(Value::indeterminate, Into::into)
    }
}

/// Like `[1, 2]` in EXPRESS, it becomes whichever kind of aggregate the attribute or parameter
/// needs.
impl<T: Into<Value>> FromIterator<T> for Value {
    fn from_iter<I: IntoIterator<Item = T>>(elements: I) -> Self {
        Self(
            Content::Aggregate {
                kind: None,
                low: 1,
                items: elements.into_iter().map(|it| it.into().0).collect(),
            }
            .into(),
        )
    }
}

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(elements: Vec<T>) -> Self {
        elements.into_iter().collect()
    }
}

impl<T: Into<Value>, const N: usize> From<[T; N]> for Value {
    fn from(elements: [T; N]) -> Self {
        elements.into_iter().collect()
    }
}
