//! git's names for contents.

use sha1::{Digest, Sha1};
use sha2::Sha256;

/// A repository takes only the ids of its own format.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum ObjectFormat {
    #[default]
    Sha1,
    Sha256,
}

impl ObjectFormat {
    pub(crate) fn of_id(id: &[u8]) -> ObjectFormat {
        if id.len() > 40 { ObjectFormat::Sha256 } else { ObjectFormat::Sha1 }
    }

    /// A missing file has an id of zeros.
    pub(super) fn id(self, content: Option<&[u8]>) -> String {
        fn digits<Hash: Digest>(content: Option<&[u8]>) -> String {
            let Some(bytes) = content else { return "00".repeat(<Hash as Digest>::output_size()) };
            let digest = Hash::new().chain_update(format!("blob {}\0", bytes.len())).chain_update(bytes).finalize();
            digest.iter().map(|byte| format!("{byte:02x}")).collect()
        }
        if self == ObjectFormat::Sha1 { digits::<Sha1>(content) } else { digits::<Sha256>(content) }
    }
}

/// The id may be abbreviated, which hides its format.
pub(super) fn has_id(bytes: &[u8], id: &str) -> bool {
    if id.bytes().all(|digit| digit == b'0') {
        return bytes.is_empty();
    }
    [ObjectFormat::of_id(id.as_bytes()), ObjectFormat::Sha256]
        .iter()
        .any(|format| format.id(Some(bytes)).starts_with(id))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_empty_file_has_gits_ids() {
        assert_eq!(ObjectFormat::Sha1.id(Some(b"")), "e69de29bb2d1d6434b8b29ae775ad8c2e48c5391");
        assert!(has_id(b"", "473a0f4c") && !has_id(b"x", "0000000"));
    }
}
