//! Unpacks the model in a gzip or zip file.

use super::allowance::Allowance;
use super::gzip::Gzip;
use super::packed::Packed;
use super::packing::{Packing, packing};
use super::survey::{Member, Survey, Zip, open_zip};
use super::{Content, DecodeError, DecodeOptions, Prospect, file_names};

/// The member from which an edition 3 archive is read (ISO 10303-21:2016, annex A).
const ROOT: &str = "ISO-10303.p21";

pub(super) struct Unpacked {
    pub bytes: Vec<u8>,
    /// The names of the other members that hold, or may hold, a model.
    pub unchecked: Vec<String>,
}

/// What the archive holds, or the bytes themselves if they are no archive.
pub(super) fn unpack(bytes: Vec<u8>, options: &DecodeOptions) -> Result<Unpacked, DecodeError> {
    let file = Packed::new(&bytes);
    let allowance = Allowance::new(file.clone(), *options);
    let mut survey = Survey::new(allowance.clone());
    let (content, unchecked) = match packing(&bytes) {
        Some(Packing::Gzip) => {
            let stated_size = bytes.last_chunk().map_or(0, |size| u32::from_le_bytes(*size));
            (Some(allowance.read(Gzip::new(file), stated_size.into())?), Vec::new())
        }
        Some(Packing::Zip) => {
            let mut archive = open_zip(file)?;
            let (index, unchecked) = choose_member(&mut archive, &mut survey)?;
            let member = archive.by_index(index)?;
            let stated_size = member.size();
            (Some(allowance.read(member, stated_size)?), unchecked)
        }
        _ => (None, Vec::new()),
    };
    let inner = content.as_ref().unwrap_or(&bytes);
    let Some(packing) = packing(inner) else {
        return Ok(Unpacked { bytes: content.unwrap_or(bytes), unchecked });
    };
    Err(match (packing, survey.archive(packing, inner)?) {
        (_, Prospect::NoModel) => DecodeError::NoModel,
        (Packing::Tar, _) => DecodeError::UnreadPacking { format: "tar" },
        (Packing::Closed(format), _) => DecodeError::UnreadPacking { format },
        (_, prospect) => DecodeError::NestedArchive { member: None, prospect },
    })
}

struct File {
    index: usize,
    name: String,
    /// An error if it is locked or damaged.
    member: Result<Member, DecodeError>,
}

impl File {
    fn prospect(&self) -> Prospect {
        self.member.as_ref().map_or(Prospect::Model, |it| it.prospect)
    }

    fn is_archive(&self) -> bool {
        self.member.as_ref().is_ok_and(|it| it.content.is_none())
    }

    fn folder_and_name(&self) -> (&str, &str) {
        self.name.split_at(self.name.rfind(['/', '\\']).map_or(0, |at| at + 1))
    }

    /// It is named like a model and holds none, as after a failed download.
    fn is_failed_model(&self) -> bool {
        self.prospect() == Prospect::NoModel && file_names::promises_model(&self.name)
    }
}

/// The root, or else the only model, or else the only file; and the names of those that go
/// unchecked.
fn choose_member(
    archive: &mut Zip,
    survey: &mut Survey,
) -> Result<(usize, Vec<String>), DecodeError> {
    let files = files(archive, survey)?;
    let wanted: Vec<&File> = files.iter().filter(|it| it.prospect() > Prospect::NoModel).collect();
    let chosen = match root(&files, &wanted) {
        Some(root) => root,
        None => only_model(&files, &wanted)?,
    };
    let failed = files.iter().filter(|it| it.is_failed_model());
    let others = wanted.iter().copied().chain(failed).filter(|it| it.index != chosen.index);
    Ok((chosen.index, others.map(|it| it.name.clone()).collect()))
}

fn files(archive: &mut Zip, survey: &mut Survey) -> Result<Vec<File>, DecodeError> {
    let mut files = Vec::new();
    for index in 0..archive.len() {
        let entry = archive.by_index_raw(index)?;
        if entry.is_dir() {
            continue;
        }
        let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
        drop(entry);
        let stream = archive.by_index(index).map_err(DecodeError::from);
        match stream.and_then(|mut stream| survey.member(&mut stream)) {
            Err(error) if error.is_limit() => return Err(error),
            member => files.push(File { index, name, member }),
        }
    }
    files.retain(|it| it.prospect() > Prospect::NoModel || !file_names::is_clutter(&it.name));
    Ok(files)
}

/// The root belongs at the top. Zipping a folder puts it one level down, with all the rest.
fn root<'a>(files: &'a [File], wanted: &[&File]) -> Option<&'a File> {
    let named = files.iter().filter(|it| it.folder_and_name().1.eq_ignore_ascii_case(ROOT));
    let root = named.min_by_key(|it| it.name.len())?;
    wanted.iter().all(|it| it.name.starts_with(root.folder_and_name().0)).then_some(root)
}

fn only_model<'a>(files: &'a [File], wanted: &[&'a File]) -> Result<&'a File, DecodeError> {
    if let Some(error) = files.iter().find_map(|it| it.member.as_ref().err()) {
        return Err(error.clone());
    }
    let (nested, models): (Vec<&File>, Vec<&File>) = wanted.iter().partition(|it| it.is_archive());
    // An archive that is never opened does not keep the model beside it from being read.
    let obstacle = nested.iter().find(|it| it.prospect() == Prospect::Model);
    if let Some(nested) = obstacle.or(nested.first().filter(|_| models.is_empty())) {
        let member = Some(nested.name.clone());
        return Err(DecodeError::NestedArchive { member, prospect: nested.prospect() });
    }
    if let Some(failed) = files.iter().find(|it| it.is_failed_model()).filter(|_| models.is_empty())
    {
        let stand_in = match failed.member {
            Ok(Member { content: Some(Content::StandIn(stand_in)), .. }) => Some(stand_in),
            _ => None,
        };
        return Err(DecodeError::FailedModel { member: failed.name.clone(), stand_in });
    }
    match (&models[..], files) {
        (&[only], _) | (&[], [only]) => Ok(only),
        ([], _) => Err(DecodeError::NoModel),
        _ => Err(DecodeError::SeveralModels {
            members: models.iter().map(|it| it.name.clone()).collect(),
        }),
    }
}
