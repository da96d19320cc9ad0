//! Tells when the files of a run have changed.

use crate::debugger::Recipe;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// When each watched file was last changed, and its length then.
pub struct Stamps(Vec<(PathBuf, Option<(SystemTime, u64)>)>);

fn stamp(path: &Path) -> Option<(SystemTime, u64)> {
    std::fs::metadata(path)
        .ok()
        .filter(|data| data.is_file())
        .and_then(|data| Some((data.modified().ok()?, data.len())))
}

impl Stamps {
    pub fn of(recipe: &Recipe) -> Stamps {
        Stamps(recipe.files().into_iter().map(|path| (path.clone(), stamp(&path))).collect())
    }

    /// A file that is gone has not changed yet: editors remove one just before they put the new one there.
    pub fn have_changed(&self) -> bool {
        self.0.iter().any(|(path, known)| stamp(path).is_some_and(|now| Some(now) != *known))
    }
}
