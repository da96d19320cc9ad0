//! The list of samples: by topic, and narrowed by what has been typed.

use super::Cursor;
use crate::debugger::{LECTURES, SAMPLES, Sample, Topic};

pub enum SampleRow {
    Heading(Topic),
    Sample(&'static Sample),
}

pub struct SampleList {
    pub rows: Vec<SampleRow>,
    /// It rests on a sample, if there is one.
    pub cursor: Cursor,
    /// While there is one, every letter goes into it.
    pub filter: Option<String>,
}

impl SampleList {
    /// With the cursor on the sample that is open, or else on the tour.
    pub fn new(open: Option<&str>) -> SampleList {
        let mut list = SampleList { rows: Vec::new(), cursor: Cursor::default(), filter: None };
        list.set_filter(None);
        let is_open = |row: &SampleRow| matches!((row, open), (SampleRow::Sample(own), Some(open)) if std::path::Path::new(open).ends_with(own.name));
        list.point_at(list.rows.iter().position(is_open).unwrap_or(0));
        list
    }

    /// Keeps the samples whose name, topic or opening comment has each word of it.
    pub fn set_filter(&mut self, filter: Option<String>) {
        let words = filter.as_deref().unwrap_or_default().to_lowercase();
        let matches = |sample: &&Sample| {
            let about =
                format!("{} {} {}", sample.name, sample.topic.title(), sample.parts().0.join(" ")).to_lowercase();
            words.split_whitespace().all(|word| about.contains(word))
        };
        let mut samples: Vec<&'static Sample> = LECTURES.iter().chain(SAMPLES).filter(matches).collect();
        samples.sort_by_key(|sample| sample.topic);
        let topics = samples.chunk_by(|a, b| a.topic == b.topic);
        let rows = topics.flat_map(|own| {
            [SampleRow::Heading(own[0].topic)].into_iter().chain(own.iter().copied().map(SampleRow::Sample))
        });
        (self.rows, self.filter, self.cursor.first) = (rows.collect(), filter, 0);
        // A name that begins with what was typed is likelier to be meant than a word in a description.
        let is_meant = |row: &SampleRow| matches!(row, SampleRow::Sample(own) if own.file_name().starts_with(&words));
        self.point_at(self.rows.iter().position(is_meant).unwrap_or(0));
    }

    /// A heading stands for its first sample.
    pub fn point_at(&mut self, row: usize) {
        let row = row.min(self.rows.len().saturating_sub(1));
        self.cursor.at = row + usize::from(matches!(self.rows.get(row), Some(SampleRow::Heading(_))));
    }

    /// The cursor has been moved from `before`. On its way up it passes over a heading.
    pub fn settle(&mut self, before: usize) {
        let at = self.cursor.at;
        let passes = at < before && matches!(self.rows.get(at), Some(SampleRow::Heading(_)));
        self.point_at(at.saturating_sub(usize::from(passes)));
    }

    pub fn picked(&self) -> Option<&'static Sample> {
        match self.rows.get(self.cursor.at)? {
            SampleRow::Sample(sample) => Some(sample),
            SampleRow::Heading(_) => None,
        }
    }
}
