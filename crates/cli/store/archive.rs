//! Takes schemas out of a publisher's zip file, which may hold other files too.

use std::io::{Cursor, Read};

/// The name and content of one file in an archive.
pub type Member = (String, Vec<u8>);

/// No more than this is unpacked from one archive.
const MOST_BYTES: u64 = 256 << 20;

/// The members that are wanted, by their name and size; `None` if `bytes` are not a zip file.
pub fn members(
    bytes: &[u8],
    is_wanted: impl Fn(&str, u64) -> bool,
) -> Option<Result<Vec<Member>, String>> {
    let unpack = || -> Result<_, Box<dyn std::error::Error>> {
        let mut archive = zip::ZipArchive::new(Cursor::new(bytes))?;
        let (mut wanted, mut room) = (Vec::new(), MOST_BYTES);
        for index in 0..archive.len() {
            let member = archive.by_index_raw(index)?;
            let (name, size) =
                (String::from_utf8_lossy(member.name_raw()).into_owned(), member.size());
            drop(member);
            if is_wanted(&name, size) {
                room = room.checked_sub(size).ok_or("it unpacks to too much")?;
                let mut content = Vec::new();
                // One byte more, so that the end is reached and the checksum is verified.
                archive.by_index(index)?.take(size + 1).read_to_end(&mut content)?;
                wanted.push((name, content));
            }
        }
        Ok(wanted)
    };
    let is_zip = bytes.starts_with(b"PK\x03\x04");
    is_zip.then(|| unpack().map_err(|error| format!("the zip file cannot be unpacked: {error}")))
}
