//! Reads a rule as it is drawn: premises, a bar with a name, a conclusion. What it leaves unsaid is passed along.

use super::document::Text;
use super::judgment::Sides;
use super::schedule::schedule;
use super::{Answer, Claim, Goal, Judgment, JudgmentId, Language, Origin, Premise, Rule};
use crate::syntax::{At, Diagnostic, Keyword, Meta, Mode, Parsed, Parser, SortId, list_of};
use crate::term::{Con, Term};
use std::cell::RefCell;

/// A rule's text, in its parts.
pub struct Drawing {
    pub name: Text,
    premises: Vec<Text>,
    conditions: Vec<Text>,
    conclusion: Text,
}

/// What follows the bar, if this line is one.
pub fn after_bar(line: &Text) -> Option<Text> {
    let rest = line.str().trim_start_matches(['-', '─', '—']);
    (line.str().chars().count() >= rest.chars().count() + 3 && !rest.starts_with('>')).then(|| line.part(rest.trim()))
}

impl Drawing {
    pub fn new(lines: &[Text]) -> Result<Drawing, Diagnostic> {
        let mut bars = lines.iter().enumerate().filter_map(|(index, line)| Some((index, after_bar(line)?)));
        let Some((bar, label)) = bars.next() else {
            let help = "a rule has a line of dashes and a name above its conclusion, with no blank line between";
            return Err(lines[0].error("this is not a rule").help(help));
        };
        if let Some((second, _)) = bars.next() {
            return Err(lines[second].error("this rule has a second bar").help("leave a blank line between rules"));
        }
        let (name, beside) = label.first_word();
        if matches!(name.str(), "" | "where") {
            return Err(lines[bar].error("this rule has no name").help("write it after the bar"));
        }
        let is_where = |line: &Text| line.first_word().0.str() == "where";
        if !beside.str().is_empty() && !is_where(&beside) {
            return Err(beside.error("a rule's name is one word, and only `where` can follow it"));
        }
        let below = &lines[bar + 1..];
        let (conclusion, clauses) = below.split_at(below.iter().position(is_where).unwrap_or(below.len()));
        let (Some(first), Some(last)) = (conclusion.first(), conclusion.last()) else {
            return Err(name.error("this rule has no conclusion").help("write it right under the bar"));
        };
        let clauses = [&beside]
            .into_iter()
            .chain(clauses)
            .map(|line| if is_where(line) { line.first_word().1 } else { line.clone() });
        let conditions = clauses.flat_map(|clause| clause.split(",")).filter(|text| !text.str().is_empty()).collect();
        Ok(Drawing {
            name,
            premises: lines[..bar].iter().flat_map(Text::cells).collect(),
            conditions,
            conclusion: first.to(last),
        })
    }

    /// The rule, or one for each operator of the family that it mentions.
    pub fn rules(&self, language: &Language, judgments: &[Judgment], has_state: bool) -> Result<Vec<Rule>, Diagnostic> {
        let mentions =
            |word: &str| self.conclusion.str().split(|c| !crate::syntax::is_word_char(c)).any(|own| own == word);
        let read = |operator| Reader { language, judgments, has_state, operator, metas: RefCell::default() }.rule(self);
        match language.operators.iter().find(|family| mentions(&family.word)) {
            Some(family) => {
                family.members.iter().map(|(text, keyword)| read(Some((&family.word, text, *keyword)))).collect()
            }
            None => Ok(vec![read(None)?]),
        }
    }
}

pub(super) struct Reader<'a> {
    pub language: &'a Language,
    judgments: &'a [Judgment],
    has_state: bool,
    /// The family's word, and the spelling and keyword of the operator it stands for here.
    operator: Option<(&'a str, &'a str, Keyword)>,
    metas: RefCell<Vec<Meta>>,
}

/// A claim as written, with those components of the state that each side mentions.
struct Written {
    judgment: JudgmentId,
    context: Option<Term>,
    subject: Term,
    before: Vec<Option<Term>>,
    result: Term,
    label: Term,
    after: Vec<Option<Term>>,
}

impl Reader<'_> {
    fn rule(self, drawing: &Drawing) -> Result<Rule, Diagnostic> {
        let conclusion = self.claim(&drawing.conclusion)?;
        let (mut premises, mut repeated, mut conditions) = (Vec::new(), Vec::new(), Vec::new());
        let (mut premise_texts, mut condition_texts) = (Vec::new(), Vec::new());
        let mut in_order: Vec<&Text> = drawing.premises.iter().collect();
        if self.judgments[0].is_term {
            in_order.reverse();
        }
        for text in in_order {
            let once = text.str().strip_suffix(" …").or(text.str().strip_suffix(" ...")).map(|once| text.part(once));
            let claim = self.claim(once.as_ref().unwrap_or(text));
            // The notes draw side conditions above the bar too.
            if let Some(condition) = claim.is_err().then(|| self.condition(text).ok()).flatten() {
                conditions.push(condition);
                condition_texts.push(text.clone());
                continue;
            }
            premises.push(claim?);
            repeated.push(once.is_some());
            premise_texts.push(text.clone());
        }
        for text in &drawing.conditions {
            conditions.push(self.condition(text)?);
            condition_texts.push(text.clone());
        }
        let (premises, conclusion) = self.pass_along(premises, conclusion, &drawing.conclusion)?;
        let premises = premises
            .into_iter()
            .zip(repeated)
            .map(|(claim, is_repeated)| Premise::new(claim, is_repeated, &conclusion))
            .collect();
        let written = drawing.name.str();
        let name =
            self.operator.map_or(written.to_owned(), |(word, text, _)| written.replace(&format!("{{{word}}}"), text));
        let operator = self.operator.filter(|_| name == written).and_then(|(word, _, keyword)| {
            let row = self.language.notation.row_of(conclusion.goal.subject.con());
            Some((row?.keywords().find(|own| self.language.notation.accepts(*own, keyword))?, word.to_owned()))
        });
        let metas = self.metas.take();
        let mut rule = Rule {
            name,
            metas,
            premises,
            conditions,
            conclusion,
            program: Vec::new(),
            operator,
            origin: Origin::Written,
            congruence: None,
        };
        let types = self.language.notation.type_sort.filter(|_| !self.has_state);

        schedule(&mut rule, &self.language.notation, types, &premise_texts, &condition_texts, &drawing.conclusion)?;
        Ok(rule)
    }

    fn parser<'p>(&'p self, text: &'p Text) -> Result<Parser<'p>, Diagnostic> {
        let operator = self.operator.map(|(word, _, keyword)| (word, keyword));
        Parser::new(
            &self.language.notation,
            &text.source,
            text.span,
            Mode::Rule { metas: &self.metas, operator, format: text.format },
        )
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
        let read = |sort| self.parser(text).and_then(|parser| parser.whole(|at| parser.term(sort, at)));
        let mut sorts = (0..self.language.notation.sorts.len()).map(SortId);
        sorts.find_map(|sort| read(sort).ok()).map_or_else(|| read(self.language.notation.program_sort()), Ok)
    }

    fn claim(&self, text: &Text) -> Result<Written, Diagnostic> {
        let mut errors = Vec::new();
        for (index, judgment) in self.judgments.iter().enumerate() {
            for sides in judgment.cut(text) {
                match self.sides(JudgmentId(index), &sides) {
                    Ok(written) => return Ok(written),
                    Err(error) => errors.push(error),
                }
            }
        }
        let form = |judgment: &Judgment| {
            let subject = self
                .language
                .notation
                .stems
                .iter()
                .find(|stem| stem.sort == judgment.subject)
                .map_or("", |stem| &stem.text);
            format!(
                "`{subject} {}{} …`",
                if judgment.label.is_some() { "--α" } else { "" },
                judgment.symbol.replace('⟶', "-->")
            )
        };
        let forms = list_of(self.judgments.iter().map(form), "or");
        let help = match self.judgments.iter().map(|judgment| judgment.cut(text).len()).max() {
            Some(2..) => Some("premises have two spaces or more between them".to_owned()),
            _ => self
                .is_of_an_unjudged_sort(text)
                .then(|| format!("no judgment is about this sort: there is {forms}, and a `judgment` line adds one")),
        };
        // The reading that came furthest is the one that was meant.
        let furthest = errors.into_iter().rev().max_by_key(|error| error.place.as_ref().map(|(_, span)| span.start));
        Err(furthest
            .unwrap_or_else(|| text.error(format!("expected {forms}, with a space on each side of the symbol")))
            .maybe_help(help))
    }

    fn is_of_an_unjudged_sort(&self, text: &Text) -> bool {
        let subject = self.judgments.iter().flat_map(|judgment| judgment.cut(text)).next().map(|sides| sides.subject);
        let parses = |text: &Text, sort| {
            self.parser(text)
                .is_ok_and(|parser| parser.whole(|at| self.configuration(&parser, sort, false, at)).is_ok())
        };
        subject.is_some_and(|subject| {
            !self.judgments.iter().any(|judgment| parses(&subject, judgment.subject))
                && (0..self.language.notation.sorts.len()).any(|sort| parses(&subject, SortId(sort)))
        })
    }

    fn sides(&self, id: JudgmentId, sides: &Sides) -> Result<Written, Diagnostic> {
        let judgment = &self.judgments[id.0];
        let context =
            sides.context.as_ref().zip(judgment.context.as_ref()).map(|(text, (_, sort))| {
                self.parser(text).and_then(|parser| parser.whole(|at| parser.term(*sort, at)))
            });
        let side = |text, sort, is_result| {
            self.parser(text).and_then(|parser| parser.whole(|at| self.configuration(&parser, sort, is_result, at)))
        };
        let context = context.transpose()?;
        let ((subject, before), (result, after)) =
            (side(&sides.subject, judgment.subject, false)?, side(&sides.result, judgment.result, true)?);
        let signature = self.language.signature();
        let with_sought = |term: &Term, change: &dyn Fn(&Term) -> Term| {
            signature.rewrite(term, &mut |part| if part.con() == Con::SOUGHT { change(part.kid(0)) } else { part })
        };
        let (subject, result) = match judgment.is_term {
            true => (with_sought(&subject, &|_| Term::marker(Con::SOUGHT, 0)), with_sought(&result, &Term::clone)),
            false => (subject, result),
        };
        let label = sides
            .label
            .as_ref()
            .zip(judgment.label)
            .map(|(text, sort)| self.parser(text).and_then(|parser| parser.whole(|at| parser.term(sort, at))));
        Ok(Written {
            judgment: id,
            context,
            subject,
            before,
            result,
            label: label.transpose()?.unwrap_or_default(),
            after,
        })
    }

    /// `e, σ`, in `⟨ ⟩` or not. A result may be the state alone.
    fn configuration(
        &self,
        parser: &Parser,
        sort: SortId,
        is_result: bool,
        at: At,
    ) -> Parsed<(Term, Vec<Option<Term>>)> {
        let state = if self.has_state { &self.language.state[..] } else { &[] };
        let component = |at: At, found: &mut Vec<Option<Term>>| {
            let mut open = state.iter().zip(found).filter(|(_, found)| found.is_none());
            open.find_map(|(component, found)| {
                parser.term(component.sort, at).ok().map(|(end, term)| (*found = Some(term), end).1)
            })
        };
        let bare = |at| {
            let mut found = vec![None; state.len()];
            let (mut at, term) = match is_result.then(|| component(at, &mut found)).flatten() {
                Some(end) => (end, Term::marker(Con::DONE, 0)),
                None => parser.term(sort, at)?,
            };
            while let Some(end) = parser.symbol(",")(at).ok().and_then(|(next, ())| component(next, &mut found)) {
                at = end;
            }
            Ok((at, (term, found)))
        };
        let enclosed =
            |at| nom::Parser::parse(&mut nom::sequence::delimited(parser.symbol("⟨"), bare, parser.symbol("⟩")), at);
        bare(at).or_else(|_: nom::Err<_>| enclosed(at))
    }

    fn hidden(&self, sort: SortId) -> Term {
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
        let outer = conclusion.context.clone().or_else(|| self.metavariable(&declared(&conclusion)?.0));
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
        let count = if is_whole { conclusion.before.len().min(1) } else { conclusion.before.len() };
        let sort = |index: usize| self.language.state[index].sort;
        let or_hidden = |written: &[Option<Term>]| -> Vec<Term> {
            (0..count).map(|index| written[index].clone().unwrap_or_else(|| self.hidden(sort(index)))).collect()
        };
        let or_current = |written: &[Option<Term>], current: &[Term]| -> Vec<Term> {
            (0..count).map(|index| written[index].as_ref().unwrap_or(&current[index]).clone()).collect()
        };
        let pack = |parts: &[Term]| match is_whole {
            true => parts.first().cloned().unwrap_or_default(),
            false => notation.signature.node(Con::STATE, parts.to_vec()),
        };
        let claim = |written: &Written, before: &[Term], after: &[Term]| {
            let goal = Goal {
                judgment: written.judgment,
                context: context(written)?,
                subject: written.subject.clone(),
                state: pack(before),
            };
            Ok(Claim {
                goal,
                answer: Answer { result: written.result.clone(), label: written.label.clone(), state: pack(after) },
            })
        };
        let start = or_hidden(&conclusion.before);
        let (mut current, mut claims) = (start.clone(), Vec::new());
        for premise in &premises {
            let after = or_hidden(&premise.after);
            claims.push(claim(premise, &or_current(&premise.before, &current), &after)?);
            current = after;
        }
        Ok((claims, claim(&conclusion, &start, &or_current(&conclusion.after, &current))?))
    }
}
