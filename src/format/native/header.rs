//! The start of a native patch: its version, and which two files it is between.

use crate::base::Sides;
use crate::base::reader::{Reader, write_number};
use crate::format::PatchError;

/// The first byte is not ASCII, so that no tool takes the patch for text.
const MAGIC: &[u8] = b"\x89DV";
pub(crate) const LATEST_VERSION: u8 = 2;
const TREE: u8 = 1;
const IN_PLACE: u8 = 2;
const HAS_LISTING: u8 = 4;
const DIGEST: usize = 16;

pub(crate) fn recognises(patch: &[u8]) -> bool {
    patch.starts_with(MAGIC)
}

/// A file's length, and the start of its BLAKE3 hash.
#[derive(PartialEq, Eq)]
pub(super) struct Identity {
    pub len: usize,
    digest: [u8; DIGEST],
}

impl Identity {
    fn of(bytes: &[u8]) -> Identity {
        let mut digester = Digester::default();
        digester.update(bytes);
        digester.finish()
    }

    pub(super) fn on_one_core(bytes: &[u8]) -> Identity {
        let mut digester = Digester { len: bytes.len(), ..Digester::default() };
        digester.hasher.update(bytes);
        digester.finish()
    }

    pub(super) fn fits(&self, bytes: &[u8]) -> bool {
        self.len == bytes.len() && *self == Identity::of(bytes)
    }
}

#[derive(Default)]
pub(super) struct Digester {
    hasher: blake3::Hasher,
    pub len: usize,
}

impl Digester {
    pub(super) fn update(&mut self, bytes: &[u8]) {
        self.hasher.update_rayon(bytes);
        self.len += bytes.len();
    }

    pub(super) fn finish(&self) -> Identity {
        let mut digest = [0; DIGEST];
        self.hasher.finalize_xof().fill(&mut digest);
        Identity { len: self.len, digest }
    }
}

pub(super) struct Header {
    pub version: u8,
    pub identities: Sides<Identity>,
    pub has_listing: bool,
    pub is_tree: bool,
    pub is_in_place: bool,
}

impl Header {
    pub(super) fn to_bytes(&self) -> Vec<u8> {
        let flags = (u8::from(self.is_tree) * TREE) | (u8::from(self.is_in_place) * IN_PLACE);
        let mut out = [MAGIC, &[self.version, flags | (u8::from(self.has_listing) * HAS_LISTING)]].concat();
        for identity in [&self.identities.old, &self.identities.new] {
            write_number(&mut out, identity.len);
            out.extend(identity.digest);
        }
        out
    }

    pub(super) fn read(reader: &mut Reader) -> Result<Header, PatchError> {
        reader.take(MAGIC.len())?;
        let version = reader.byte()?;
        if !(1..=LATEST_VERSION).contains(&version) {
            let remedy = "apply it with a newer deltaview";
            return Err(PatchError::Unsupported { feature: "this version of the native format", remedy });
        }
        let flags = reader.byte()?;
        if flags & !(TREE | IN_PLACE | HAS_LISTING) != 0 {
            return Err(PatchError::damaged("its header has unknown flags"));
        }
        let mut identity = || {
            let (len, digest) = (reader.number()?, reader.take(DIGEST)?);
            Ok::<_, PatchError>(Identity { len, digest: std::array::from_fn(|index| digest[index]) })
        };
        let identities = Sides { old: identity()?, new: identity()? };
        let [is_tree, is_in_place, has_listing] = [TREE, IN_PLACE, HAS_LISTING].map(|flag| flags & flag != 0);
        Ok(Header { version, identities, has_listing, is_tree, is_in_place })
    }
}
