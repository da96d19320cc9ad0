//! How a program names the terms that it has, and builds new ones from them.

use crate::matching::{Bindings, Evaluator, Matcher};
use crate::term::{Con, Name, Path, Term};

/// A register, or a subterm of what it holds. A metavariable is compiled to one of these, so its name is gone.
#[derive(Clone, PartialEq)]
pub struct Place {
    pub register: usize,
    pub path: Box<[u8]>,
    /// Whether the conclusion that reads it may take it away, since it reads nothing else there.
    pub is_last_use: bool,
}

#[derive(Clone, PartialEq)]
#[repr(u8)]
pub enum Template {
    Place(Place),
    Constant(Term),
    Node(Con, Box<[Template]>),
    /// The value, the name and the body.
    Substitute(Box<[Template; 3]>),
    /// The map, the key and the value.
    Update(Box<[Template; 3]>),
    /// The first with the second at this path.
    Replace(Box<[Template; 2]>, Path),
    /// Any other, as a rule writes it, with what its metavariables stand for.
    Written(Term, Box<[Template]>),
}

impl Place {
    pub fn whole(register: usize) -> Place {
        Place { register, path: Box::default(), is_last_use: false }
    }

    pub fn kid(&self, index: usize) -> Place {
        Place { path: self.path.iter().copied().chain([index as u8]).collect(), ..*self }
    }

    /// Whether one lies within the other.
    pub fn overlaps(&self, other: &Place) -> bool {
        self.register == other.register && self.path.iter().zip(&other.path[..]).all(|(a, b)| a == b)
    }

    #[inline(always)]
    pub fn get<'r>(&self, registers: &'r [Term]) -> &'r Term {
        let mut term = &registers[self.register];
        match self.path[..] {
            [] => {}
            [kid] => term = term.kid(kid.into()),
            [kid, grandchild] => term = term.kid(kid.into()).kid(grandchild.into()),
            _ => self.path.iter().for_each(|index| term = term.kid(usize::from(*index))),
        }
        term
    }
}

impl Template {
    pub fn register(register: usize) -> Template {
        Template::Place(Place::whole(register))
    }

    /// Whether it hands on what the register holds. A part that a judgment lacks is always a hole.
    pub fn passes_on(&self, register: usize) -> bool {
        matches!(self, Template::Place(place) if place.register == register && place.path.is_empty())
            || *self == Template::Constant(Term::default())
    }

    pub fn places(&mut self) -> Vec<&mut Place> {
        let parts: &mut [Template] = match self {
            Template::Place(place) => return vec![place],
            Template::Constant(_) => &mut [],
            Template::Node(_, parts) | Template::Written(_, parts) => parts,
            Template::Substitute(parts) | Template::Update(parts) => &mut parts[..],
            Template::Replace(parts, _) => &mut parts[..],
        };
        parts.iter_mut().flat_map(Template::places).collect()
    }

    /// With `MOVE`, it takes its parts out of the registers where it may, so that they can be changed in place.
    #[inline(always)]
    pub fn build<const MOVE: bool>(&self, registers: &mut [Term], evaluator: &mut Evaluator) -> Term {
        match self {
            Template::Place(place) if MOVE && place.is_last_use => registers[place.register].take_at(&place.path),
            Template::Place(place) => place.get(registers).clone(),
            Template::Constant(term) => term.clone(),
            _ => self.build_compound::<MOVE>(registers, evaluator),
        }
    }

    #[inline(always)]
    pub fn name(&self, registers: &mut [Term], evaluator: &mut Evaluator) -> Option<Name> {
        match self {
            Template::Place(place) => place.get(registers).name(),
            _ => self.build_compound::<false>(registers, evaluator).name(),
        }
    }

    fn build_compound<const MOVE: bool>(&self, registers: &mut [Term], ev: &mut Evaluator) -> Term {
        let signature = ev.signature;
        match self {
            Template::Place(place) => place.get(registers).clone(),
            Template::Constant(term) => term.clone(),
            Template::Node(con, parts) => signature.node_with(
                *con,
                parts.len(),
                #[inline(always)]
                |kid| parts[kid].build::<MOVE>(registers, ev),
            ),
            Template::Substitute(parts) => {
                let (name, value) = (parts[1].name(registers, ev), parts[0].build::<MOVE>(registers, ev));
                let body = parts[2].build::<MOVE>(registers, ev);
                if let Some(name) = name { ev.substitute(name, value, body) } else { body }
            }
            Template::Update(parts) => {
                let [map, key, value] = parts.each_ref().map(|part| part.build::<MOVE>(registers, ev));
                map.with_entry(key, value)
            }
            Template::Replace(parts, path) => {
                let (whole, part) = (parts[0].build::<MOVE>(registers, ev), parts[1].build::<MOVE>(registers, ev));
                signature.replaced(whole, path, part)
            }
            Template::Written(template, parts) => {
                let mut bindings = Bindings(parts.iter().map(|part| part.build::<MOVE>(registers, ev)).collect());
                Matcher::new(ev, &[], &mut bindings).build(template)
            }
        }
    }
}
