//! What one entry of `FILE_SCHEMA` asks for, and how well a schema fits that.

use expressc_part21::SchemaName;
use expressc_syntax::{Scanner, Token, declared_schemas};

use super::{Edition, Version};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Request {
    /// In lower case.
    pub name: String,
    pub version: Option<Version>,
    /// The catalogue's edition for this name and version, or else its default for the name.
    pub edition: Option<Edition>,
    /// Whether the version singles out `edition` among several of one name.
    pub names_edition: bool,
}

/// What tells schemas of one name apart.
#[derive(Clone, Debug, Default)]
pub(crate) struct Candidate {
    /// From `SCHEMA name 'version';`.
    pub version: Option<Version>,
    pub edition: Option<Edition>,
}

/// From best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fit {
    /// It is the edition or version that the file names.
    Exact,
    /// Nothing shows it to be the wrong one.
    Possible,
    /// By this many editions. A later one comes first, as it lacks fewer of the file's entities.
    LaterEdition(usize),
    EarlierEdition(usize),
    OtherVersion,
}

impl Request {
    pub fn new(written: &SchemaName) -> Self {
        // Some exporters write a full stop after the name.
        let name = written.name.trim_end_matches('.').trim_end().to_ascii_lowercase();
        let version = Version::parse(&written.version);
        let serves = |it: &Edition| {
            let mut names = it.values("alias").chain([it.schema_name()]);
            names.any(|it| it.eq_ignore_ascii_case(&name))
        };
        let editions: Vec<Edition> = Edition::all().filter(serves).collect();
        let identified = editions.iter().find(|edition| {
            let mut starts = edition.values("identifier").filter_map(Version::parse);
            starts.any(|start| version.as_ref().is_some_and(|it| it.starts_with(&start)))
        });
        let default = editions.iter().find(|it| it.value("default") == "yes");
        let edition = identified.or(default).or(editions.first()).copied();
        Self { name, version, edition, names_edition: identified.is_some() }
    }

    /// For a schema that is not named by a data file.
    pub fn by_name(name: &str) -> Self {
        Self { name: name.to_ascii_lowercase(), version: None, edition: None, names_edition: false }
    }

    /// The names under which a schema serves it, in lower case: its own, and then the one that
    /// the catalogue gives if that is another.
    pub fn names(&self) -> impl Iterator<Item = String> {
        let published = self.edition.map(|it| it.schema_name().to_ascii_lowercase());
        [self.name.clone()].into_iter().chain(published.filter(|it| *it != self.name))
    }

    /// Whether its version is one that the catalogue lacks, for a schema whose editions are told
    /// apart by their versions.
    pub fn names_unknown_edition(&self) -> bool {
        self.version.is_some()
            && !self.names_edition
            && Edition::named(&self.name).any(|it| it.values("identifier").next().is_some())
    }

    pub fn fit(&self, candidate: &Candidate) -> Fit {
        match ((&self.version, &candidate.version), (self.edition, candidate.edition)) {
            ((Some(wanted), Some(found)), _) if wanted == found => Fit::Exact,
            (_, (Some(wanted), Some(found))) => match found.cmp(&wanted) {
                std::cmp::Ordering::Greater => Fit::LaterEdition(found.0 - wanted.0),
                std::cmp::Ordering::Less => Fit::EarlierEdition(wanted.0 - found.0),
                std::cmp::Ordering::Equal if self.names_edition => Fit::Exact,
                std::cmp::Ordering::Equal => Fit::Possible,
            },
            ((Some(_), Some(_)), _) => Fit::OtherVersion,
            _ => Fit::Possible,
        }
    }

    /// The catalogue's edition for it, if that would fit better than `found`.
    pub fn better_edition(&self, found: &Candidate) -> Option<Edition> {
        let published = Candidate { version: None, edition: self.edition };
        self.edition.filter(|_| self.fit(&published) < self.fit(found))
    }
}

impl Candidate {
    pub fn new(version: Option<&str>, edition: Option<Edition>) -> Self {
        Self { version: version.and_then(Version::parse), edition }
    }

    /// The schema `name` of a file that has not been parsed.
    pub fn in_text(text: &str, name: &str) -> Self {
        let declared =
            declared_schemas(text).into_iter().find(|it| it.0.eq_ignore_ascii_case(name));
        let next = declared.map(|(_, range)| Scanner::new(text).at(range.end).next_code());
        let literal = next.filter(|it| it.token == Token::StringLiteral);
        Self::new(
            literal.map(|it| text[it.range.bytes()].trim_matches('\'')),
            Edition::of_text(text),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn request(identifier: &str) -> Request {
        let (name, version) = identifier.split_once('{').unwrap_or((identifier, ""));
        let (name, version) = (name.trim().to_owned(), version.to_owned());
        Request::new(&SchemaName { name, version, range: Default::default() })
    }

    #[test]
    fn an_identifier_gives_its_edition_however_it_is_written() {
        const AP242: &str = "AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF";
        for (identifier, id, names_edition) in [
            ("AUTOMOTIVE_DESIGN { 1 0 10303 214 1 1 1 1 }", "ap214e1", true),
            ("automotive_design{1 0 10303 214  3 1 1}", "ap214e3", true),
            ("AUTOMOTIVE_DESIGN {ISO standard 10303 part (214) version(2) 1 1}", "ap214e2", true),
            ("AUTOMOTIVE_DESIGN { 1, 0, 10303, 214, 3, 1, 1", "ap214e3", true),
            ("AUTOMOTIVE_DESIGN { 1 0 10303 214 03 1 1 }", "ap214e3", true),
            ("AUTOMOTIVE_DESIGN", "ap214e1", false),
            ("AUTOMOTIVE_DESIGN { 1 0 10303 214 31 1 1 }", "ap214e1", false),
            ("AUTOMOTIVE_DESIGN_CC2 { 1 2 10303 214 -1 1 5 4 }", "ap214e1", false),
            (&format!("{AP242}. {{1 0 10303 442 1 1 4 }}"), "ap242e1", true),
            (&format!("{AP242} {{1 0 10303 442 2 1 4}}"), "ap242e2", true),
            (&format!("{AP242} {{1 0 10303 442 3 1 4}}"), "ap242e2", true),
            (&format!("{AP242} {{1 0 10303 442 4 1 4}}"), "ap242e3", true),
            (&format!("{AP242} {{1 0 10303 442 5 1 4}}"), "ap242e4", true),
            (AP242, "ap242e4", false),
            ("CCD_CLA_GVP_AST", "ap203e2", false),
            ("Ifc4", "ifc4", false),
        ] {
            let request = request(identifier);
            let found = (request.edition.map(Edition::id), request.names_edition);
            assert_eq!(found, (Some(id), names_edition), "{identifier}");
        }
    }

    #[test]
    fn the_named_edition_fits_best_then_an_unknown_text_then_the_next_later_edition() {
        let request =
            request("AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF {1 0 10303 442 3 1 4}");
        let fits = ["ap242e2", "edited", "ap242e3", "ap242e4", "ap242e1"]
            .map(|id| request.fit(&Candidate::new(None, Edition::from_id(id))));
        assert!(fits.is_sorted_by(|a, b| a < b), "{fits:?}");
    }

    #[test]
    fn an_edited_copy_is_not_passed_over_unless_the_file_names_an_edition() {
        let better = |identifier| request(identifier).better_edition(&Candidate::default());
        assert_eq!((better("IFC4"), better("AUTOMOTIVE_DESIGN")), (None, None));
        assert_eq!(better("AUTOMOTIVE_DESIGN {1 0 10303 214 3 1 1}"), Edition::from_id("ap214e3"));
    }
}
