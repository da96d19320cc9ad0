//! A place in a list, and the part of the list that is in sight.

#[derive(Clone, Copy, Default)]
pub struct Cursor {
    pub at: usize,
    pub first: usize,
    /// The height of the last frame, which is how far a page goes.
    pub page: usize,
}

impl Cursor {
    pub fn at(at: usize) -> Cursor {
        Cursor { at, ..Cursor::default() }
    }

    /// Scrolls as little as keeps the cursor in sight; the first time, it is put a third of the way down.
    pub fn window(&mut self, length: usize, height: usize) -> std::ops::Range<usize> {
        self.at = self.at.min(length.saturating_sub(1));
        let first = if self.page == 0 { self.at.saturating_sub(height / 3) } else { self.first };
        self.first =
            first.min(self.at).max((self.at + 1).saturating_sub(height.max(1))).min(length.saturating_sub(height));
        self.page = height;
        self.first..length.min(self.first + height)
    }
}
