//! What the two processes tell each other outside the protocol: JSON, and after a NUL any path.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::files::paths::path_of;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Notice {
    /// The server is to send its file.
    Get {
        algorithm: String,
    },
    /// The server is to update its file. `mode` is for a file that does not exist yet.
    Put {
        algorithm: String,
        mode: Option<u32>,
    },
    Sending {
        mode: Option<u32>,
    },
    Stored {
        changed: bool,
    },
    Failed(String),
}

impl Notice {
    /// Paths need not be UTF-8, so they stay out of the JSON.
    pub(super) fn encode(&self, paths: &[PathBuf]) -> Vec<u8> {
        let mut bytes = serde_json::to_vec(self).unwrap_or_default();
        for path in paths {
            bytes.push(0);
            bytes.extend(path.as_os_str().as_encoded_bytes());
        }
        bytes
    }

    pub(super) fn decode(bytes: &[u8]) -> Option<(Notice, Vec<PathBuf>)> {
        let mut fields = bytes.split(|&byte| byte == 0);
        Some((serde_json::from_slice(fields.next()?).ok()?, fields.map(path_of).collect()))
    }
}
