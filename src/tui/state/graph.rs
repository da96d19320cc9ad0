//! The graph of states.
