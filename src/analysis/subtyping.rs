//! The relation between types, such as `S <: T`, by which a step may lead to a smaller type.

use super::coverage::nodes;
use crate::debugger::{Limits, Program};
use crate::definition::{JudgmentId, JudgmentKind, RuleSet};
use crate::engine::{Derivation, End, Purpose, Semantics};
use crate::syntax::{Notation, Row, SortId};
use crate::term::{Con, Map, Term};
use std::rc::Rc;

/// How many rules may be concluded in deciding one pair of types.
const MAX_RULES: u64 = 2_000;
/// Symbols that have the larger type on their left.
const REVERSED: [&str; 7] = [":>", ">:", ">", ">=", "≥", "⊒", "⊇"];

pub struct Subtyping {
    /// The typing rules, set to be asked about the relation.
    semantics: Rc<Semantics>,
    row: Row,
    con: Con,
    /// The children that are the smaller type and the larger.
    sides: [usize; 2],
    pub symbol: String,
}

fn row_of<'n>(notation: &'n Notation, rules: &RuleSet, judgment: JudgmentId) -> Option<&'n Row> {
    let JudgmentKind::Form { row, .. } = rules.judgments[judgment.0].kind else { return None };
    Some(&notation[row])
}

impl Subtyping {
    /// The first relation between two types that is a premise of a rule for some other judgment.
    pub fn of(model: &Program) -> Option<Subtyping> {
        let (rules, notation) = (model.typing_rules()?, &model.language().notation);
        let is_used = |id: JudgmentId| {
            let mut others = rules.rules.iter().filter(|rule| rule.conclusion.goal.judgment != id);
            others.any(|rule| rule.premises.iter().any(|premise| premise.claim.goal.judgment == id))
        };
        let mut relations = (0..rules.judgments.len()).map(JudgmentId).filter(|id| rules.judgments[id.0].is_relation());
        relations.find_map(|judgment| {
            let row = row_of(notation, rules, judgment).filter(|_| is_used(judgment))?;
            let types = row.holes().filter(|(_, sort)| Some(*sort) == notation.type_sort).map(|(kid, _)| kid);
            let mut sides: [usize; 2] = types.collect::<Vec<_>>().try_into().ok()?;
            let keyword = row.keywords().last()?;
            let symbol = notation.spellings().find(|(own, _)| *own == keyword)?.1.text.to_string();
            if REVERSED.contains(&symbol.as_str()) {
                sides.reverse();
            }
            let semantics = Semantics::new(model.semantics.language.clone(), Rc::new(rules.asking(judgment)));
            Some(Subtyping { semantics, row: row.clone(), con: row.con()?, sides, symbol })
        })
    }

    /// Whether a term of type `before` may become one of type `after`, which `typing` derives. A relation that does not
    /// hold of a type and itself is no subtyping, and a search that is given up counts against nothing.
    pub fn allows(&self, program: &Program, before: &Term, after: &Term, typing: Option<&Derivation>) -> bool {
        let may_hold = |smaller: &Term| {
            let kid = |(kid, sort)| match self.sides.iter().position(|side| *side == kid) {
                Some(side) => [smaller, before][side].clone(),
                None => typing.and_then(|tree| self.given(tree, sort)).unwrap_or_else(|| Map::default().into()),
            };
            let claim = program.language().signature().node(self.con, self.row.holes().map(kid).collect::<Vec<_>>());
            let mut machine = self.semantics.start(claim, Term::default(), Purpose::Outcome);
            !matches!(Limits::new(MAX_RULES, 0).run(&mut *machine, &program.chooser, |_| {}), End::Stuck(_))
        };
        before.has_unknowns() || after.has_unknowns() || may_hold(after) && may_hold(before)
    }

    /// Another input of the relation, such as a table of classes: the one that the typing has nearest its root.
    fn given(&self, typing: &Derivation, sort: SortId) -> Option<Term> {
        let (rules, notation) = (&self.semantics.rules, &self.semantics.language.notation);
        nodes(typing).find_map(|Derivation { goal, .. }| match row_of(notation, rules, goal.judgment) {
            Some(row) => row.holes().find(|(_, own)| *own == sort).map(|(kid, _)| goal.subject.kid(kid).clone()),
            None => rules.judgments[goal.judgment.0]
                .context
                .as_ref()
                .filter(|own| own.1 == sort)
                .map(|_| goal.context.clone()),
        })
    }
}
