//! One comparison that tests the constructors and classes of a node's first children all at once.

use super::Term;

pub type Heads = [u32; Term::INLINE_HEADS];

#[derive(Clone, Copy, Default)]
pub struct HeadTest {
    mask: Heads,
    want: Heads,
}

impl HeadTest {
    /// Adds a test, as [`Term::head_bits`] gives it. Returns whether that child is among the first.
    pub fn require(&mut self, kid: usize, (mask, want): (u32, u32)) -> bool {
        let tested = self.mask.get_mut(kid).zip(self.want.get_mut(kid));
        tested.map(|(masked, wanted)| (*masked, *wanted) = (*masked | mask, *wanted | want)).is_some()
    }

    #[inline(always)]
    pub fn passes(&self, heads: &Heads) -> bool {
        (0..heads.len()).fold(0, |misfit, kid| misfit | heads[kid] & self.mask[kid] ^ self.want[kid]) == 0
    }
}
