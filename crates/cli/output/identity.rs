//! The fields of the JSON and SARIF reports that say which finding it is, and of which instance.

use expressc::{Diagnostic, Finding, Key, Value};
use serde::{Serialize, Serializer};

#[derive(Serialize)]
pub struct Identity<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    entity: Option<String>,
    subject: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    key: Option<Attributes<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    owner: Option<Owner<'a>>,
    pub fingerprint: String,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    follow_on: bool,
}

#[derive(Serialize)]
struct Owner<'a> {
    instance: u64,
    entity: &'a str,
    key: Attributes<'a>,
}

/// An object with a field for each attribute.
struct Attributes<'a>(&'a Key);

impl Serialize for Attributes<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.attributes().map(|(name, value)| (name, json(value))))
    }
}

/// Strings, numbers and booleans are JSON's own. Anything else is a string in EXPRESS notation.
fn json(value: &Value) -> serde_json::Value {
    (value.as_str().map(Into::into))
        .or_else(|| value.as_bool().map(Into::into))
        .or_else(|| value.as_integer().map(Into::into))
        .or_else(|| value.as_real().map(Into::into))
        .unwrap_or_else(|| value.to_string().into())
}

impl<'a> Identity<'a> {
    /// `diagnostic` is that of `finding`.
    pub fn of(finding: Finding, diagnostic: &'a Diagnostic) -> Self {
        let subject = Some(finding.summary_name()).filter(|it| !it.is_empty());
        let owner = |it: &'a Key| Owner {
            instance: it.instance(),
            entity: it.entity(),
            key: Attributes(it),
        };
        Self {
            entity: finding.entity(),
            subject: subject.unwrap_or_else(|| finding.code().to_string()),
            key: diagnostic.key().map(Attributes),
            owner: diagnostic.owner().map(owner),
            fingerprint: finding.fingerprint(),
            follow_on: finding.cause().is_some(),
        }
    }
}
