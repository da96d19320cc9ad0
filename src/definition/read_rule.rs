//! Reads a rule as it is drawn: premises, a bar with a name, a conclusion. What it leaves unsaid is passed along.

use super::calls::extract;
use super::document::Text;
use super::drawing::Drawing;
use super::read_claim::Written;
use super::schedule::{Setting, schedule};
use super::statement::ProgramReader;
use super::{
    Answer, Claim, Condition, Goal, Judgment, JudgmentId, JudgmentKind, Language, Premise, Rule, congruences,
    metavariables,
};
use crate::syntax::{Diagnostic, Format, Keyword, Meta, Mode, Parser, SortId, SortKind};
use crate::term::{Con, Term};
use std::cell::RefCell;

/// What the rules of one semantics, or the typing rules, are read against.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub language: &'a Language,
    pub judgments: &'a [Judgment],
    pub is_typing: bool,
}

pub(super) struct Reader<'a> {
    pub language: &'a Language,
    pub judgments: &'a [Judgment],
    pub is_typing: bool,
    /// It reads what the user asks, which has names for metavariables.
    pub is_query: bool,
    /// Reads a side as a file of the language would be read, which may take more than the table.
    pub programs: Option<ProgramReader<'a>>,
    /// The family's word, and the spelling and keyword of the operator it stands for here.
    operator: Option<(&'a str, &'a str, Keyword)>,
    metas: RefCell<Vec<Meta>>,
}

/// A rule's premises and conditions, each with its text.
#[derive(Default)]
pub(super) struct Hypotheses {
    pub premises: Vec<(Written, bool, Text)>,
    pub conditions: Vec<(Condition, Text)>,
}

impl<'a> Scope<'a> {
    pub fn reader(self) -> Reader<'a> {
        let Scope { language, judgments, is_typing } = self;
        Reader {
            language,
            judgments,
            is_typing,
            is_query: false,
            programs: None,
            operator: None,
            metas: RefCell::default(),
        }
    }

    /// The rule, or one for each operator of the family that it mentions, or for each frame of its context.
    pub fn rules(self, drawing: &Drawing) -> Result<Vec<Rule>, Diagnostic> {
        let mentions =
            |word: &str| drawing.conclusion.str().split(|c| !crate::syntax::is_word_char(c)).any(|own| own == word);
        let read = |operator| Reader { operator, ..self.reader() }.drawn(drawing);
        match self.language.operators.iter().find(|family| mentions(&family.word)) {
            Some(family) => {
                family.members.iter().map(|(text, keyword)| read(Some((&family.word, text, *keyword)))).collect()
            }
            None => Ok(congruences::of_rule(self.language, read(None)?)),
        }
    }
}

impl Reader<'_> {
    fn drawn(self, drawing: &Drawing) -> Result<Rule, Diagnostic> {
        let (conclusion, mut hypotheses) = (self.claim(&drawing.conclusion)?, Hypotheses::default());
        let mut in_order: Vec<&Text> = drawing.premises.iter().collect();
        if self.judgments[0].is_term {
            in_order.reverse();
        }
        for text in in_order {
            // The notes draw side conditions above the bar too.
            self.add_premise(text, &mut hypotheses)
                .or_else(|error| self.add_conditions(text, &mut hypotheses).or(Err(error)))?;
        }
        self.add_provisos(&drawing.conditions, &mut hypotheses)?;
        let written = drawing.name.str();
        let name =
            self.operator.map_or(written.to_owned(), |(word, text, _)| written.replace(&format!("{{{word}}}"), text));
        let operator = self.operator.filter(|_| name == written).and_then(|(word, _, keyword)| {
            let row = self.language.notation.row_of(conclusion.subject.con());
            Some((row?.keywords().find(|own| self.language.notation.accepts(*own, keyword))?, word.to_owned()))
        });
        Ok(Rule { operator, ..self.rule(&name, hypotheses, conclusion, &drawing.conclusion)? })
    }

    fn add_premise(&self, text: &Text, hypotheses: &mut Hypotheses) -> Result<(), Diagnostic> {
        let once = text.str().strip_suffix(" …").or(text.str().strip_suffix(" ...")).map(|once| text.part(once));
        hypotheses.premises.push((self.claim(once.as_ref().unwrap_or(text))?, once.is_some(), text.clone()));
        Ok(())
    }

    fn add_conditions(&self, text: &Text, hypotheses: &mut Hypotheses) -> Result<(), Diagnostic> {
        hypotheses.conditions.push((self.condition(text)?, text.clone()));
        Ok(())
    }

    /// What follows `where`. In format 2 that may be judgments too, and `and` may stand for a comma.
    pub fn add_provisos(&self, texts: &[Text], hypotheses: &mut Hypotheses) -> Result<(), Diagnostic> {
        let mut texts = texts.iter();
        while let Some(first) = texts.next() {
            let Err(error) = self.add_proviso(first, hypotheses) else { continue };
            // The comma may have been one within a term, in brackets that only the language knows.
            let fits =
                |last: &Text| first.format == Format::Two && self.add_proviso(&first.to(last), hypotheses).is_ok();
            texts.position(fits).ok_or(error)?;
        }
        Ok(())
    }

    fn add_proviso(&self, text: &Text, hypotheses: &mut Hypotheses) -> Result<(), Diagnostic> {
        let read = |text: &Text, hypotheses: &mut Hypotheses| match self.add_conditions(text, hypotheses) {
            Err(error) if text.format == Format::Two => self.add_premise(text, hypotheses).or(Err(error)),
            other => other,
        };
        let (parts, mut apart): (Vec<Text>, _) =
            (text.split(" and ").iter().flat_map(|part| part.split(" ∧ ")).collect(), Hypotheses::default());
        let is_a_statement = |part: &Text| part.words().len() > 1 && read(part, &mut apart).is_ok();
        if text.format == Format::Two && parts.len() > 1 && parts.iter().all(is_a_statement) {
            hypotheses.premises.extend(apart.premises);
            hypotheses.conditions.extend(apart.conditions);
        } else {
            read(text, hypotheses)?;
        }
        Ok(())
    }

    pub fn rule(
        self,
        name: &str,
        hypotheses: Hypotheses,
        conclusion: Written,
        text: &Text,
    ) -> Result<Rule, Diagnostic> {
        let (notation, kind) = (&self.language.notation, &self.judgments[conclusion.judgment.0].kind);
        let (conditions, condition_texts): (Vec<_>, Vec<_>) = hypotheses.conditions.into_iter().unzip();
        let (premises, rest): (Vec<_>, Vec<_>) =
            hypotheses.premises.into_iter().map(|(own, is_repeated, text)| (own, (is_repeated, text))).unzip();
        let (repeated, premise_texts): (Vec<_>, Vec<_>) = rest.into_iter().unzip();
        let (premises, conclusion) = self.pass_along(premises, conclusion, text)?;
        let premises = premises
            .into_iter()
            .zip(repeated)
            .map(|(claim, is_repeated)| Premise::new(claim, is_repeated, &conclusion))
            .collect();
        let mut rule = Rule {
            premises,
            written_conditions: conditions.len(),
            conditions,
            ..Rule::axiom(name, self.metas.take(), conclusion)
        };
        // A file of format 1 may extend one that has functions.
        let is_call = |part: &Term| notation.row_of(part.con()).is_some_and(|row| row.is_call);
        let terms = rule.claims().flat_map(Claim::terms).chain(rule.conditions.iter().flat_map(|own| own.terms().0));
        let has_calls = terms.flat_map(Term::subterms).any(is_call);
        if text.format == Format::Two || has_calls {
            let functions = self.judgments.iter().position(|own| own.kind == JudgmentKind::Function);
            extract(&mut rule, notation, JudgmentId(functions.unwrap_or(usize::MAX)), text)?;
        }
        let (result, wanted) = (&rule.conclusion.answer.result, self.judgments[rule.conclusion.goal.judgment.0].result);
        let is_a_context = |sort: SortId| matches!(notation[sort].kind, SortKind::Context(_));
        if *kind == JudgmentKind::Infix
            && result.con() == Con::META
            && is_a_context(rule.metas[result.number()].sort)
            && !is_a_context(wanted)
        {
            return Err(text.error("this gives a context, whose hole is not filled").help("write `E[e]`"));
        }
        if matches!(kind, JudgmentKind::Form { .. }) {
            self.drop_needless_classes(&mut rule);
        }
        let setting = Setting {
            premises: &premise_texts,
            conditions: &condition_texts,
            conclusion: text,
            types: notation.type_sort.filter(|_| self.is_typing && *kind != JudgmentKind::Function),
            may_search: text.format == Format::Two
                && (matches!(kind, JudgmentKind::Form { .. }) || self.is_typing && *kind == JudgmentKind::Infix),
            is_clause: *kind == JudgmentKind::Function,
        };
        // A rule such as subsumption is its own premise, so only a search with a bound comes to an end.
        let is_circular = rule.premises.first().is_some_and(|premise| premise.claim.goal == rule.conclusion.goal);
        rule.searches = schedule(&mut rule, notation, &setting)? || setting.may_search && is_circular;
        Ok(rule)
    }

    /// A sort that another includes is a class of that. Where only that sort can stand there is nothing to test, so the
    /// metavariable can stand for an unknown.
    fn drop_needless_classes(&self, rule: &mut Rule) {
        let (notation, signature) = (&self.language.notation, self.language.signature());
        let mut tested: Vec<usize> =
            rule.conditions.iter().filter_map(Condition::pattern).flat_map(metavariables).collect();
        let mut note = |term: &Term, sort: Option<SortId>| {
            tested.extend(
                (term.con() == Con::META && Some(rule.metas[term.number()].sort) != sort).then(|| term.number()),
            );
        };
        for Claim { goal, answer } in rule.claims() {
            let judgment = &self.judgments[goal.judgment.0];
            let whole = judgment.filled(signature, &goal.subject, &answer.result);
            if whole.is_none() {
                note(&goal.subject, Some(judgment.subject));
                note(&answer.result, Some(judgment.result));
            }
            for form in [whole.as_ref().unwrap_or(&goal.subject), &answer.result].into_iter().flat_map(Term::subterms) {
                let sort = |index| Some(notation.row_of(form.con())?.holes().find(|(kid, _)| *kid == index)?.1);
                form.kids().iter().enumerate().for_each(|(index, kid)| note(kid, sort(index)));
            }
        }
        for (_, meta) in rule.metas.iter_mut().enumerate().filter(|(slot, _)| !tested.contains(slot)) {
            let of_its_sort = notation.stems.iter().find(|stem| stem.sort == meta.sort).and_then(|stem| stem.class);
            meta.class = meta.class.filter(|class| Some(*class) != of_its_sort);
        }
    }

    pub fn parser<'p>(&'p self, text: &'p Text) -> Result<Parser<'p>, Diagnostic> {
        let operator = self.operator.map(|(word, _, keyword)| (word, keyword));
        let mode =
            if self.is_query { Mode::Query } else { Mode::Rule { metas: &self.metas, operator, format: text.format } };
        Parser::new(&self.language.notation, &text.source, text.span, mode)
    }

    pub fn term(&self, sort: SortId, text: &Text) -> Result<Term, Diagnostic> {
        self.parser(text).and_then(|parser| parser.whole(|at| parser.term(sort, at)))
    }

    pub fn metavariable(&self, word: &str) -> Option<Term> {
        self.language.notation.metavariable(word, &mut self.metas.borrow_mut())
    }

    pub fn meta(&self, leaf: &Term) -> Meta {
        self.metas.borrow()[leaf.number()].clone()
    }

    pub fn spelling_of_operator(&self, word: &str) -> Option<&str> {
        self.operator.filter(|(own, ..)| *own == word).map(|(_, spelling, _)| spelling)
    }

    pub fn term_of_any_sort(&self, text: &Text) -> Result<Term, Diagnostic> {
        let read = |sort| self.term(sort, text);
        let mut sorts = (0..self.language.notation.sorts.len()).map(SortId);
        sorts.find_map(|sort| read(sort).ok()).map_or_else(|| read(self.language.notation.program_sort()), Ok)
    }

    /// For another rule that has the metavariables read so far, under the same numbers.
    pub fn fork(&self) -> Self {
        Reader { metas: self.metas.clone(), ..*self }
    }

    pub fn hidden(&self, sort: SortId) -> Term {
        let mut metas = self.metas.borrow_mut();
        metas.push(Meta { name: "".into(), sort, class: None, leaf: None, is_hidden: true, stands_for: None });
        Term::marker(Con::META, metas.len() - 1)
    }

    /// Gives every claim the conclusion's context, and threads the state through the premises from left to right.
    fn pass_along(
        &self,
        premises: Vec<Written>,
        conclusion: Written,
        text: &Text,
    ) -> Result<(Vec<Claim>, Claim), Diagnostic> {
        let notation = &self.language.notation;
        let declared = |written: &Written| self.judgments[written.judgment.0].context.as_ref();
        // A judgment that is written as a form hands on a map that it has of the right sort, as any other does.
        let among_inputs = || {
            let sort = premises.iter().find_map(declared)?.1;
            conclusion.subject.kids().iter().find(|kid| kid.con() == Con::META && self.meta(kid).sort == sort).cloned()
        };
        let outer =
            conclusion.context.clone().or_else(|| self.metavariable(&declared(&conclusion)?.0)).or_else(among_inputs);
        let context = |written: &Written| match (&written.context, declared(written)) {
            (Some(own), _) => Ok(own.clone()),
            (None, None) => Ok(Term::default()),
            (None, Some((letter, _))) => {
                outer.clone().ok_or_else(|| text.error(format!("a premise needs its `{letter} ⊢`")))
            }
        };
        // A rule that mentions no component passes the state as a whole, which costs one metavariable a premise.
        let mentions = |written: &Written| written.before.iter().chain(&written.after).any(Option::is_some);
        let is_whole = !premises.iter().chain([&conclusion]).any(mentions);
        let all = if self.is_typing { 0 } else { self.language.state.len() };
        let (count, sort) = (if is_whole { all.min(1) } else { all }, |index: usize| self.language.state[index].sort);
        let or_hidden = |written: &[Option<Term>]| -> Vec<Term> {
            (0..count).map(|index| written[index].clone().unwrap_or_else(|| self.hidden(sort(index)))).collect()
        };
        let or_current = |written: &[Option<Term>], current: &[Term]| -> Vec<Term> {
            (0..count)
                .map(|index| written.get(index).and_then(Option::as_ref).unwrap_or(&current[index]).clone())
                .collect()
        };
        let has_state = |written: &Written| self.judgments[written.judgment.0].has_state();
        let pack = |written: &Written, parts: &[Term]| match is_whole {
            _ if !has_state(written) => Term::default(),
            true => parts.first().cloned().unwrap_or_default(),
            false => notation.signature.node(Con::STATE, parts.to_vec()),
        };
        let claim = |written: &Written, before: &[Term], after: &[Term]| {
            let goal = Goal {
                judgment: written.judgment,
                context: context(written)?,
                subject: written.subject.clone(),
                state: pack(written, before),
            };
            Ok(Claim {
                goal,
                answer: Answer {
                    result: written.result.clone(),
                    label: written.label.clone(),
                    state: pack(written, after),
                },
            })
        };
        // A judgment that has no state gives an empty one to a premise that does not say its own.
        let empty = |index: usize| {
            super::judgment::empty(notation, sort(index))
                .filter(|_| notation[sort(index)].kind != SortKind::Forms)
                .unwrap_or(Term::marker(Con::OMITTED, 0))
        };
        let start = match (has_state(&conclusion), is_whole && all > 0) {
            (true, _) => or_hidden(&conclusion.before),
            (false, true) => vec![notation.signature.node(Con::STATE, (0..all).map(empty))],
            (false, false) => (0..count).map(empty).collect(),
        };
        let (mut current, mut claims) = (start.clone(), Vec::new());
        for premise in &premises {
            let after = if has_state(premise) { or_hidden(&premise.after) } else { current.clone() };
            claims.push(claim(premise, &or_current(&premise.before, &current), &after)?);
            current = after;
        }
        // A part that only the left of the judgment has, as an environment may be, is not changed by it.
        if let [Some(left), right] = &self.judgments[conclusion.judgment.0].sides
            && !is_whole
        {
            let is_given_back = |index: &usize| {
                !self.language.state[*index].is_part
                    || right.as_ref().is_some_and(|right| right.parts.contains(&Some(*index)))
            };
            left.parts
                .iter()
                .flatten()
                .filter(|index| !is_given_back(index))
                .for_each(|index| current[*index] = start[*index].clone());
        }
        Ok((claims, claim(&conclusion, &start, &or_current(&conclusion.after, &current))?))
    }
}
