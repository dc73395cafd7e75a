//! Snapshots of what `check` prints for each file in `messages/`.

use crate::{rendered, schema_files, test_folder};

#[test]
fn messages_read_as_they_did() {
    let folder = test_folder("messages");
    for name in schema_files(&folder) {
        let text = rendered(&folder, &[&name, "-I", "imported"]);
        insta::assert_snapshot!(name.trim_end_matches(".exp"), text);
    }
}
