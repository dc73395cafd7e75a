//! The header of a Part 21 file.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use expressc_model::SchemaId;

use super::Population;

/// The header of a Part 21 file, with the standard's names for its fields. Optional and
/// user-defined header entities are kept as they are. Part 21 writes an empty list as one empty
/// string, so here such a list is empty.
///
/// ```
/// # let schemas = expressc::Compiler::new().schema("date_time_schema").compile()?;
/// let mut population = expressc::Population::new(&schemas);
/// population.set_header(population.header().with_name("plan.p21").with_author(["Planning"]));
/// assert_eq!(population.header().name(), "plan.p21");
/// assert_eq!(population.header().schema_identifiers(), ["DATE_TIME_SCHEMA"]);
/// # Ok::<(), expressc::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Header {
    pub(super) fields: expressc_part21::Header,
    /// Whether its schemas were worked out from the instances, and neither read nor set.
    names_used_schemas: bool,
}

impl PartialEq for Header {
    fn eq(&self, other: &Self) -> bool {
        self.fields == other.fields
    }
}

macro_rules! fields {
    (texts { $($text:ident, $with_text:ident;)* } lists { $($list:ident, $with_list:ident;)* }) => {
        impl Header {
            $(
                #[doc = concat!("The field `", stringify!($text), "`.")]
                pub fn $text(&self) -> &str {
                    &self.fields.$text
                }

                #[doc = concat!("The same header with another `", stringify!($text), "`.")]
                #[must_use]
                pub fn $with_text(mut self, text: impl Into<String>) -> Self {
                    self.fields.$text = text.into();
                    self
                }
            )*
            $(
                #[doc = concat!("The field `", stringify!($list), "`.")]
                pub fn $list(&self) -> &[String] {
                    &self.fields.$list
                }

                #[doc = concat!("The same header with another `", stringify!($list), "`.")]
                #[must_use]
                pub fn $with_list(mut self, texts: impl IntoIterator<Item = impl Into<String>>) -> Self {
                    self.fields.$list = texts.into_iter().map(Into::into).collect();
                    self.names_used_schemas &= stringify!($list) != "schema_identifiers";
                    if self.fields.$list == [""] {
                        self.fields.$list.clear();
                    }
                    self
                }
            )*
        }
    };
}

fields! {
    texts {
        implementation_level, with_implementation_level;
        name, with_name;
        time_stamp, with_time_stamp;
        preprocessor_version, with_preprocessor_version;
        originating_system, with_originating_system;
        authorization, with_authorization;
    }
    lists {
        description, with_description;
        author, with_author;
        organization, with_organization;
        schema_identifiers, with_schema_identifiers;
    }
}

impl Population {
    /// A copy of the header that is written.
    ///
    /// That of a [new](Population::new) population has the time at which it was made, and this
    /// library as its `preprocessor_version`. It names the schemas that the instances use, unless
    /// you [choose them](Header::with_schema_identifiers).
    pub fn header(&self) -> Header {
        let mut fields = self.inner.document().header().clone();
        if self.names_used_schemas {
            let name = |it: SchemaId| self.schemas.model()[it].name.text.to_ascii_uppercase();
            fields.schema_identifiers = self.used_schemas().into_iter().map(name).collect();
        }
        Header { fields, names_used_schemas: self.names_used_schemas }
    }

    /// Sets the header that is written. The schemas that govern the population stay the same.
    pub fn set_header(&mut self, header: Header) {
        self.names_used_schemas &= header.names_used_schemas;
        self.inner.edit(|document| document.set_header(header.fields));
    }

    /// Says in the header when the file is made, in UTC, and by what (Part 21, 8.2.2).
    pub(crate) fn stamp(&mut self) {
        const END_OF_YEAR_9999: Duration = Duration::from_secs(253_402_300_799);
        // The formatter panics on a clock that is set to a year it cannot write.
        let elapsed = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        let now = humantime::format_rfc3339_seconds(UNIX_EPOCH + elapsed.min(END_OF_YEAR_9999));
        let header = expressc_part21::Header {
            time_stamp: now.to_string().replace('Z', "+00:00"),
            preprocessor_version: concat!("expressc ", env!("CARGO_PKG_VERSION")).to_owned(),
            ..self.inner.document().header().clone()
        };
        self.inner.edit(|document| document.set_header(header));
    }
}
