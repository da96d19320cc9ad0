//! One comparison that tests the constructors and classes of a node's first children all at once.

use super::Term;

/// The heads of the first children, two to a word.
pub type Heads = [u64; Term::INLINE_HEADS / 2];

#[derive(Clone, Copy, Default)]
pub struct HeadTest {
    mask: Heads,
    want: Heads,
}

/// `bits` in the place of a child's head.
pub fn at_kid(kid: usize, bits: u32) -> Heads {
    std::array::from_fn(|word| if word == kid / 2 { u64::from(bits) << (kid % 2 * 32) } else { 0 })
}

#[inline(always)]
pub(super) fn heads_of([a, b, c, d]: &[Term; Term::INLINE_HEADS]) -> Heads {
    [u64::from(a.word as u32) | b.word << 32, u64::from(c.word as u32) | d.word << 32]
}

impl HeadTest {
    /// Adds a test, as [`Term::head_bits`] gives it. Returns whether that child is among the first.
    pub fn require(&mut self, kid: usize, (mask, want): (u32, u32)) -> bool {
        for (own, bits) in [(&mut self.mask, mask), (&mut self.want, want)] {
            own.iter_mut().zip(at_kid(kid, bits)).for_each(|(word, more)| *word |= more);
        }
        kid < Term::INLINE_HEADS
    }

    #[inline(always)]
    pub fn passes(&self, heads: Heads) -> bool {
        heads[0] & self.mask[0] == self.want[0] && heads[1] & self.mask[1] == self.want[1]
    }
}
