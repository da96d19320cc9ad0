//! Gives the declarations of a CSPm file their meaning: names are resolved, inputs bind, and what is constant is worked out.

use super::assertion::Assertion;
use super::dots::{Dots, Truths};
use super::file::Declarations;
use super::forms::{Form, Forms, Operator};
use super::inputs::with_inputs_bound;
use super::refinement::Question;
use super::replication::built_in_processes;
use super::sets::FUNCTIONS;
use super::values::{Evaluator, Mistake};
use crate::languages::claim::opaque;
use crate::languages::processes::{
    Definition, check_fixed_points, guarded_order, not_covered, undefined, unfolded_start, with_choices_balanced,
};
use crate::syntax::{Contents, Diagnostic, Request, Source};
use crate::term::{Con, Map, Name, Span, Term};
use rustc_hash::{FxHashMap, FxHashSet};

const UNCOVERED: [&str; 8] = ["Int", "WAIT", "Seq", "set", "elem", "head", "tail", "length"];

struct Resolver<'a> {
    request: &'a Request<'a>,
    forms: Forms<'a>,
    /// A label for each name that is declared, and the value of each that is built in.
    constants: FxHashMap<Name, Term>,
    constructors: FxHashSet<Name>,
    truths: Truths,
    definitions: Map,
}

pub fn contents(request: &Request, forms: Forms, found: Declarations) -> Result<Contents, Diagnostic> {
    let signature = forms.signature;
    let constructors = found.constructors.iter().map(|constructor| constructor.name).collect();
    let is_bool = |field: &Term| field.name() == Some(Name::new("Bool"));
    let truths = found.channels.iter().map(|own| (own.name, own.body.kids().iter().map(is_bool).collect())).collect();
    let mut resolver = Resolver {
        request,
        forms,
        constants: constants(forms, &found)?,
        constructors,
        truths,
        definitions: Map::default(),
    };
    for (word, body) in built_in_processes(forms).into_iter().filter(|_| forms.has_generators()) {
        let name = Name::new(word);
        if !resolver.constants.contains_key(&name) && request.texts().any(|text| text.text.contains(word)) {
            resolver.constants.insert(name, signature.label(name));
            resolver.define(signature.label(name), body);
        }
    }
    let mut definitions = resolver.definitions(&found)?;
    definitions
        .iter()
        .for_each(|definition| resolver.define(signature.label(definition.name), definition.body.clone()));
    for channel in &found.channels {
        let types = resolver.resolved(&channel.body, channel.text)?;
        let types = types.kids().iter().map(|own| resolver.evaluator().set(own)).collect::<Result<Vec<Term>, _>>();
        let types = types.map_err(|mistake| resolver.error(&mistake, channel.text, channel.span))?;
        resolver.define(signature.variable(channel.name), signature.node(Con::SEQUENCE, types));
    }
    for definition in &mut definitions {
        definition.body = resolver.settled(&definition.body, definition.text, definition.span, false)?;
        resolver.define(signature.label(definition.name), definition.body.clone());
    }
    guarded_order(&definitions, &|process, kid| forms.is_active(process, kid))?;

    let mut process = |term: &Term, text: &Source| {
        let resolved = resolver.resolved(term, text)?;
        Ok::<_, Diagnostic>(unfolded_start(
            resolver.settled(&resolved, text, term.span().unwrap_or_default(), true)?,
            &definitions,
        ))
    };
    let mut claims = Vec::new();
    for (question, text, span, is_negated) in &found.assertions {
        let question = match question {
            Question::Refinement { specification, model, implementation } => Question::Refinement {
                specification: process(specification, text)?,
                model: *model,
                implementation: process(implementation, text)?,
            },
            Question::DeadlockFreedom(term, model) => Question::DeadlockFreedom(process(term, text)?, *model),
            Question::Determinism(term, model) => Question::Determinism(process(term, text)?, *model),
            Question::DivergenceFreedom(term) => Question::DivergenceFreedom(process(term, text)?),
        };
        claims.push(Assertion {
            text: text.slice(*span).split_whitespace().collect::<Vec<_>>().join(" "),
            question,
            is_negated: *is_negated,
        });
    }
    let start = found.start.as_ref().map(|(start, text)| process(start, text)).transpose()?;
    let is_process = |definition: &&Definition| resolver.evaluator().check_processes(&definition.body).is_ok();
    let last =
        || definitions.iter().rfind(is_process).map(|last| unfolded_start(signature.label(last.name), &definitions));
    let asserted = || claims.last().map(|claim: &Assertion| claim.question.subject().clone());
    let Some(start) = start.or_else(last).or_else(asserted) else {
        if let Some(dotted) = definitions.iter().find(|definition| forms.form(&definition.body) == Some(Form::Dot)) {
            return Err(dotted
                .text
                .error(dotted.span, "this is a value, and the file has no process")
                .help("a prefix is written `a -> P`"));
        }
        let error = Diagnostic::new(format!("{} defines no process that takes no arguments", request.source.name));
        return Err(error.help("define one, or name one to start from, as in `--process 'P(0)'`"));
    };
    Ok(Contents {
        programs: vec![start],
        definitions: Some(resolver.definitions.into()),
        claims: claims.into_iter().map(opaque).collect(),
        notes: found.notes,
        ..Contents::default()
    })
}

fn constants(forms: Forms, found: &Declarations) -> Result<FxHashMap<Name, Term>, Diagnostic> {
    let signature = forms.signature;
    let mut first: FxHashMap<Name, (&Definition, bool)> = FxHashMap::default();
    let plain = found.channels.iter().chain(&found.constructors).map(|own| (own, false));
    for (definition, has_parameters) in
        plain.chain(found.clauses.iter().map(|(own, parameters)| (own, parameters.is_some())))
    {
        match first.insert(definition.name, (definition, has_parameters)) {
            Some((earlier, had_parameters)) if !(had_parameters && has_parameters) => {
                return Err(definition.twice(earlier));
            }
            _ => {}
        }
    }
    let channels = found.channels.iter().map(|channel| signature.label(channel.name));
    let sets = [
        ("Bool", forms.node(Form::Set, [false, true].map(|truth| forms.boolean(truth)))),
        ("Events", forms.node(Form::Productions, channels)),
    ];
    let names = FUNCTIONS.into_iter().map(Name::new).chain(first.into_keys());
    Ok(sets
        .into_iter()
        .map(|(name, set)| (Name::new(name), set))
        .chain(names.map(|name| (name, signature.label(name))))
        .collect())
}

impl Resolver<'_> {
    fn evaluator(&self) -> Evaluator<'_> {
        Evaluator::new(self.forms, &self.definitions)
    }

    fn define(&mut self, key: Term, meaning: Term) {
        self.definitions = self.definitions.with(key, meaning);
    }

    fn error(&self, mistake: &Mistake, text: &Source, otherwise: Span) -> Diagnostic {
        text.error(
            mistake.0.span().filter(|_| std::ptr::eq(text, self.request.source)).unwrap_or(otherwise),
            self.evaluator().describe(mistake),
        )
    }

    /// The body of one with parameters is the sequence of its clauses.
    fn definitions<'d>(&mut self, found: &Declarations<'d>) -> Result<Vec<Definition<'d>>, Diagnostic> {
        let (signature, mut all, mut numbers) =
            (self.forms.signature, Vec::<(Definition, Vec<Term>)>::new(), FxHashMap::default());
        for (clause, parameters) in &found.clauses {
            let Some(parameters) = parameters else {
                all.push((Definition { body: self.resolved(&clause.body, clause.text)?, ..*clause }, Vec::new()));
                continue;
            };
            let pattern = |pattern: &Term| match pattern.name() {
                Some(name) if self.constructors.contains(&name) => Ok(signature.label(name)),
                _ if pattern.kids().is_empty() => Ok(pattern.clone()),
                _ => Err(clause.text.error(
                    pattern.span().unwrap_or(clause.span),
                    not_covered("CSPm", &self.forms.text(pattern), "a compound pattern"),
                )),
            };
            let patterns: Vec<Term> = parameters.kids().iter().map(pattern).collect::<Result<_, _>>()?;
            // While its body is resolved, a clause's parameters are bound as an input's are.
            let variables = || patterns.iter().filter(|pattern| pattern.con() == Con::VARIABLE);
            let bound = variables().fold(clause.body.clone(), |body, variable| {
                self.forms.node(Form::Replicated, [variable.clone(), Term::default(), body])
            });
            let body = variables().fold(self.resolved(&bound, clause.text)?, |bound, _| bound.kid(2).clone());
            let number = *numbers.entry(clause.name).or_insert(all.len());
            all.extend((number == all.len()).then(|| (Definition { body: Term::default(), ..*clause }, Vec::new())));
            all[number].1.push(
                self.forms.node(
                    Form::Clause,
                    [signature.label(clause.name), self.forms.node(Form::Arguments, patterns), body],
                ),
            );
        }
        let whole = |(definition, clauses): (Definition<'d>, Vec<Term>)| match clauses.is_empty() {
            true => definition,
            false => Definition { body: signature.node(Con::SEQUENCE, clauses), ..definition },
        };
        Ok(all.into_iter().map(whole).collect())
    }

    fn resolved(&mut self, term: &Term, text: &Source) -> Result<Term, Diagnostic> {
        let (forms, signature) = (self.forms, self.forms.signature);
        let dots = Dots { forms, text: &text.text, truths: &self.truths };
        let term = dots.within(
            forms.node(Form::Arguments, [with_choices_balanced(signature, term, forms.operator(Operator::Choice))]),
        );
        let bound = signature.rewrite(term.kid(0), &mut |part| {
            let part = dots.within(part);
            if forms.form(&part) == Some(Form::Prefix) {
                with_inputs_bound(forms, &self.constructors, part)
            } else {
                part
            }
        });
        if let Some(stray) = bound.subterms().find(|part| matches!(forms.form(part), Some(Form::Query | Form::Within)))
        {
            return Err(text.error(stray.span().unwrap_or_default(), "an input is written `c?x -> P` or `c?x:A -> P`"));
        }

        let resolved = signature.substitute_all(&bound, &mut self.constants);
        let help = |word: &str| match UNCOVERED.contains(&word) {
            true => not_covered("CSPm", word, "a built-in name"),
            false if ["stop", "skip"].contains(&&*word.to_lowercase()) => {
                format!("it is written `{}`", word.to_uppercase())
            }
            false if word.starts_with(char::is_lowercase) => format!("if it is an event, declare it: `channel {word}`"),
            false => format!("define it, as in `{word} = STOP`"),
        };
        if resolved.is_closed() {
            Ok(self.request.placed(resolved, text))
        } else {
            Err(undefined(&resolved, text, self.constants.keys().copied(), help))
        }
    }

    /// The channels that a process mentions, itself or through the definitions that it uses.
    fn alphabet(&self, process: &Term) -> Vec<Term> {
        let (mut pending, mut seen, mut channels) = (vec![process], FxHashSet::default(), Vec::new());
        while let Some(next) = pending.pop() {
            for label in next.subterms().filter(|part| part.con() == Con::LABEL && seen.insert(part.name())) {
                pending.extend(self.definitions.get(label));
                channels.extend(
                    label
                        .name()
                        .and_then(|name| self.definitions.get(&self.forms.signature.variable(name)))
                        .map(|_| label.clone()),
                );
            }
        }
        channels
    }

    /// Simplified, with each `||` told what it shares; and checked as far as it can be before it runs.
    fn settled(&self, term: &Term, text: &Source, place: Span, must_be_a_process: bool) -> Result<Term, Diagnostic> {
        let (forms, mut evaluator) = (self.forms, self.evaluator());
        let synchronised = |part: Term| match (forms.form(&part), part.kids()) {
            (Some(Form::Alongside), [left, right]) => {
                let (mut shared, others) = (self.alphabet(left), self.alphabet(right));
                shared.retain(|channel| others.contains(channel));
                forms
                    .node(Form::Interface, [left.clone(), forms.node(Form::Productions, shared), right.clone()])
                    .with_span(part.span().unwrap_or_default())
            }
            _ => part,
        };
        let has_parameter = |side: &Term| {
            side.distinct_subterms().any(|part| {
                let form = forms.form(part);
                let event =
                    part.kids().first().filter(|_| matches!(form, Some(Form::Prefix | Form::Input | Form::InputFrom)));
                let operands = form.and_then(Form::processes).into_iter().flatten().map(|kid| part.kid(*kid));
                let mut unknown =
                    operands.cloned().chain(event.map(|event| evaluator.channel(event).clone())).chain([side.clone()]);
                unknown.any(|own| own.con() == Con::VARIABLE && own.name().is_some_and(|name| side.has_free(name)))
            })
        };
        let is_unclear =
            |part: &&Term| forms.form(part) == Some(Form::Alongside) && part.kids().iter().any(has_parameter);
        if let Some(parallel) = term.distinct_subterms().find(is_unclear) {
            let error =
                text.error(parallel.span().unwrap_or(place), "the events that this `||` shares depend on a parameter");
            return Err(error.help("name them, as in `P [| {a, b} |] Q`"));
        }
        let term = evaluator.simplified(
            &forms.signature.rewrite_shared(term, &synchronised, &mut FxHashMap::default()),
            must_be_a_process,
        );
        check_fixed_points(forms.signature, &term, text, &|process, kid| forms.is_active(process, kid))?;
        let (mut pending, mut outcome) = (
            vec![(&term, place)],
            if must_be_a_process { evaluator.check_processes(&term) } else { Ok(()) }
                .map_err(|mistake| (mistake, place)),
        );
        while let Some((part, place)) = pending.pop().filter(|_| outcome.is_ok()) {
            let (form, place) = (forms.form(part), part.span().unwrap_or(place));
            let is_live = |kid: &usize| {
                !matches!(form, Some(Form::If | Form::Guard))
                    || *kid == 0
                    || forms.form(part.kid(0)) != Some(Form::Truth(*kid != 1))
            };
            pending.extend((0..part.kids().len()).filter(is_live).map(|kid| (part.kid(kid), place)));
            outcome = self.evaluator().check(part).map_err(|mistake| (mistake, place));
        }
        outcome.map_err(|(mistake, place)| self.error(&mistake, text, place))?;
        Ok(term)
    }
}
