//! Triples and assertions: how they are read, what they mean in a state, and what a proof or a run makes of them.

mod annotations;
mod edges;
mod obligations;
pub(super) mod reading;
mod truth;
mod vocabulary;

pub use annotations::{Annotation, Position};
pub use edges::{Edge, edges};
pub use truth::{Evaluator, State, state_of};
pub use vocabulary::{Form, Vocabulary};

use crate::syntax::{Hook, HookAction};

pub const ANNOTATIONS: Hook = Hook {
    name: "hoare-annotations",
    needs: &vocabulary::NEEDS,
    action: HookAction::Annotations { strip: annotations::strip, prepare: obligations::prepare },
};
