//! Why a file gave no text.

use std::{fmt, io};

use zip::result::ZipError;

use super::{Encoding, Prospect, StandIn};
use crate::words::{grouped, quoted_list};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DecodeError {
    TooLarge {
        limit: u64,
    },
    TooCompressed {
        ratio: u64,
    },
    /// `offset` counts the bytes after any byte-order mark.
    Malformed {
        encoding: Encoding,
        offset: usize,
        /// The bytes may be the start of a character.
        is_at_end: bool,
        prospect: Prospect,
    },
    /// Damaged, encrypted, or packed by a method other than deflate.
    UnreadableArchive {
        cause: String,
    },
    /// A format that is never read, such as tar or 7z.
    UnreadPacking {
        format: &'static str,
    },
    /// An archive in the archive holds, or may hold, a model. In a gzip file it has no name.
    NestedArchive {
        member: Option<String>,
        prospect: Prospect,
    },
    NoModel,
    /// No member is a model, though this one is named like one.
    FailedModel {
        member: String,
        stand_in: Option<StandIn>,
    },
    SeveralModels {
        members: Vec<String>,
    },
}

impl DecodeError {
    /// Whether a higher limit in the options might let the file through.
    pub fn is_limit(&self) -> bool {
        matches!(self, Self::TooLarge { .. } | Self::TooCompressed { .. })
    }

    pub fn prospect(&self) -> Prospect {
        match self {
            Self::NoModel => Prospect::NoModel,
            Self::UnreadPacking { .. } => Prospect::UnreadForm,
            Self::Malformed { prospect, .. } | Self::NestedArchive { prospect, .. } => *prospect,
            Self::TooLarge { .. }
            | Self::TooCompressed { .. }
            | Self::UnreadableArchive { .. }
            | Self::FailedModel { .. }
            | Self::SeveralModels { .. } => Prospect::Model,
        }
    }
}

impl From<io::Error> for DecodeError {
    fn from(error: io::Error) -> Self {
        let cause = match error.kind() {
            io::ErrorKind::UnexpectedEof => "it is cut off".to_owned(),
            io::ErrorKind::Unsupported => format!("{error}; only deflate is read"),
            io::ErrorKind::OutOfMemory => error.to_string(),
            _ => format!("it is damaged ({error})"),
        };
        Self::UnreadableArchive { cause }
    }
}

impl From<ZipError> for DecodeError {
    fn from(error: ZipError) -> Self {
        let cause = match error {
            ZipError::Io(error) => return error.into(),
            ZipError::UnsupportedArchive(ZipError::PASSWORD_REQUIRED)
            | ZipError::InvalidPassword => "it is locked with a password".to_owned(),
            ZipError::CompressionMethodNotSupported(method) => {
                format!("it uses compression method {method}, and only deflate is read")
            }
            ZipError::InvalidArchive(detail) => format!("it is cut off or damaged ({detail})"),
            other => other.to_string(),
        };
        Self::UnreadableArchive { cause }
    }
}

impl fmt::Display for DecodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooLarge { limit } => {
                write!(f, "the input is larger than the limit of {} bytes", grouped(*limit))
            }
            Self::TooCompressed { ratio } => write!(
                f,
                "the archive unpacks to more than the limit of {} times its size",
                grouped(*ratio)
            ),
            Self::Malformed { encoding, is_at_end: true, .. } => write!(
                f,
                "the file does not end in a valid {} character, so it may be cut off",
                encoding.name()
            ),
            Self::Malformed { encoding, offset, .. } => write!(
                f,
                "the file is not valid {} after its first {} bytes",
                encoding.name(),
                grouped(*offset as u64)
            ),
            Self::UnreadableArchive { cause } => {
                write!(f, "the archive cannot be unpacked: {cause}")
            }
            Self::UnreadPacking { format } => {
                write!(
                    f,
                    "it is packed with {format}, and only gzip and zip are read; unpack it first"
                )
            }
            Self::NestedArchive { member, .. } => {
                let name = member.as_ref().map(|name| format!(", `{name}`")).unwrap_or_default();
                write!(
                    f,
                    "the archive holds another archive{name}, which may hold a model; unpack it first"
                )
            }
            Self::NoModel => write!(f, "the archive holds no Part 21 file"),
            Self::FailedModel { member, stand_in } => {
                let what = stand_in.map(|it| format!("{}, ", it.wording().0)).unwrap_or_default();
                write!(f, "`{member}` in the archive is {what}not a Part 21 file")
            }
            Self::SeveralModels { members } => write!(
                f,
                "the archive holds several models, {}; unpack it and name the files",
                quoted_list(members, "and")
            ),
        }
    }
}

impl std::error::Error for DecodeError {}
