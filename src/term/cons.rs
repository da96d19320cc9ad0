//! Constructors, and those that every language has.

/// A constructor: one of those built in below, or one of a definition's own.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, Debug)]
pub struct Con(pub(super) u16);

impl Con {
    pub(super) const BITS: u32 = 10;

    /// The hole of a context.
    pub const HOLE: Con = Con(0);

    // Leaves with a datum.
    pub const INTEGER: Con = Con(1);
    pub const VARIABLE: Con = Con(2);
    pub const LABEL: Con = Con(3);
    pub const LOCATION: Con = Con(4);
    /// A rule's metavariable.
    pub const META: Con = Con(5);
    /// A type variable that unification may still fill.
    pub const UNKNOWN: Con = Con(6);
    /// A type variable of a scheme.
    pub const GENERIC: Con = Con(7);
    /// A string, whose text is interned as a name's is.
    pub const STRING: Con = Con(8);
    /// Display only: says which mark a `MARKED` node carries, or which subscript a `FOLDED` one.
    pub const NOTE: Con = Con(9);

    /// An annotation that the program leaves out.
    pub const OMITTED: Con = Con(10);
    pub const MAP: Con = Con(11);
    /// The components of a configuration other than its term.
    pub const STATE: Con = Con(12);
    /// What a metavariable under `…` stands for.
    pub const SEQUENCE: Con = Con(13);
    /// `∀X. T`
    pub const SCHEME: Con = Con(14);
    /// `ε`, `n·ι` and `ω·n`: the queues of input and output.
    pub const EMPTY: Con = Con(15);
    pub const FRONT: Con = Con(16);
    pub const BACK: Con = Con(17);

    // In rules only.
    /// `{v/x}e`
    pub const SUBSTITUTE: Con = Con(18);
    /// `σ[l ↦ v]`, `ρ, x ↦ v` and `Γ, x:T`: one operation in three notations.
    pub const UPDATE: Con = Con(19);
    pub const BIND: Con = Con(20);
    pub const ASSUME: Con = Con(21);
    /// Wraps the first child of an item that is followed by `…`.
    pub const REPEATED: Con = Con(22);
    /// `_` in a breakpoint.
    pub const WILDCARD: Con = Con(23);

    // For display only.
    pub const ELIDED: Con = Con(24);
    pub const MARKED: Con = Con(25);
    pub const FOLDED: Con = Con(26);
    /// Some of a map's keys and values, in turn.
    pub const ENTRIES: Con = Con(27);

    /// The term of a configuration that is only a state, as on the right of `⟨skip, σ⟩ --> σ`. No metavariable matches it.
    pub const DONE: Con = Con(28);

    /// `σ \ l`, in rules only.
    pub const REMOVE: Con = Con(29);

    /// What a proof has yet to find, shown as `?`. No metavariable matches it. In the text of a rule it wraps what is found.
    pub const SOUGHT: Con = Con(30);

    /// `E[e]`, in rules only.
    pub const PLUG: Con = Con(31);
    /// What a metavariable for a context stands for: a term with a hole, and the way to that.
    pub const CONTEXT: Con = Con(32);
    /// A finite set, with its members in a fixed order.
    pub const SET: Con = Con(33);
    /// `n + 1`, `ρ(x)` or `fv(e)` within a term, in rules only. Its first child says which.
    pub const OPERATION: Con = Con(34);
    pub(super) const BUILT_IN: usize = 35;

    #[inline]
    pub fn is_unmatchable(self) -> bool {
        matches!(self, Con::DONE | Con::SOUGHT)
    }

    /// Whether it stands for something to work out, and so can be built but not matched.
    pub fn is_operation(self) -> bool {
        matches!(self, Con::SUBSTITUTE | Con::UPDATE | Con::BIND | Con::ASSUME | Con::REMOVE)
    }

    #[inline]
    pub fn has_datum(self) -> bool {
        (Con::INTEGER.0..=Con::NOTE.0).contains(&self.0)
    }

    pub fn is_built_in(self) -> bool {
        self.index() < Con::BUILT_IN
    }

    #[inline]
    pub fn index(self) -> usize {
        usize::from(self.0)
    }
}
