//! Runs the binary on files that a test writes.

use serde_json::Value;
use std::process::{Command, Stdio};

pub struct Outcome {
    pub code: Option<i32>,
    pub out: String,
    pub error: String,
}

pub fn semdbg(files: &[(&str, &[u8])], arguments: &[&str]) -> Outcome {
    semdbg_with_path(files, arguments, None)
}

pub fn semdbg_with_path(files: &[(&str, &[u8])], arguments: &[&str], path: Option<&std::path::Path>) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| std::fs::write(folder.path().join(name), bytes).unwrap());
    let done = Command::new(env!("CARGO_BIN_EXE_semdbg"))
        .args(arguments)
        .envs(path.map(|path| ("PATH", path)))
        .current_dir(&folder)
        .stdin(Stdio::null())
        .output()
        .unwrap();
    Outcome {
        code: done.status.code(),
        out: String::from_utf8(done.stdout).unwrap(),
        error: String::from_utf8(done.stderr).unwrap(),
    }
}

impl Outcome {
    /// The last line.
    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(self.out.lines().last().unwrap_or_else(|| panic!("exit {:?}: {}", self.code, self.error)))
            .unwrap()
    }

    #[track_caller]
    pub fn is_refused(&self, pieces: &[&str]) {
        assert_eq!(self.code, Some(2), "{}{}", self.out, self.error);
        pieces.iter().for_each(|piece| assert!(self.error.contains(piece), "`{piece}` is not in:\n{}", self.error));
    }
}
