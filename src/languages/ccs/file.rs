//! Reads a file of CAAL or the Concurrency Workbench: agents, sets, and perhaps a closing process.

use super::spellings::{as_printed, before_its_agent, explained};
use crate::languages::processes::{
    Definition, check_fixed_points, guarded_order, undefined, unfolded_start, with_choices_balanced, without_overline,
};
use crate::syntax::{At, Contents, Diagnostic, Mode, Parsed, Parser, Request, Source};
use crate::term::{Con, Map, Name, Term};
use rustc_hash::FxHashMap;

pub const NEEDS: &[&str] = &["α.P", "' a", "P \\ L", "{a, …}", "b/a", "P f"];

struct File<'a> {
    request: &'a Request<'a>,
    /// In the order of [`NEEDS`].
    forms: [Con; 6],
    /// Of `P + Q`, if the definition says that it may be regrouped.
    sum: Option<Con>,
    agents: Vec<Definition<'a>>,
    sets: Vec<Definition<'a>>,
    start: Option<(Term, &'a Source)>,
}

pub fn read(request: &Request) -> Result<Contents, Diagnostic> {
    let (forms, signature) = (std::array::from_fn(|index| request.cons[index]), &request.notation.signature);
    let sum = request.notation.cons_of(&super::HOOKS[2]).map(|cons| cons[0]);
    let mut file = File { request, forms, sum, agents: Vec::new(), sets: Vec::new(), start: None };
    for text in request.texts() {
        let mut parser = Parser::new(request.notation, text, text.whole(), Mode::Program)?;
        as_printed(&mut parser);
        parser.whole(|at| file.items(&parser, text, at)).map_err(|error| explained(&parser, error))?;
    }
    let (mut constants, mut sets) = (FxHashMap::default(), FxHashMap::default());
    for (all, is_set) in [(&file.agents, false), (&file.sets, true)] {
        for definition in all {
            let earlier = match is_set {
                true => sets.insert(definition.name, definition.body.clone()),
                false => constants.insert(definition.name, signature.label(definition.name)),
            };
            if let Some(first) = earlier.and_then(|_| all.iter().find(|first| first.name == definition.name)) {
                return Err(definition.twice(first));
            }
        }
    }
    let is_active = |process: &Term, kid: usize| {
        process.con() != forms[0] && (kid == 0 || process.con() != forms[2] && process.con() != forms[5])
    };
    let resolve = |term: &Term, text: &Source, constants: &mut FxHashMap<Name, Term>| {
        let term = file.resolved(term, text, constants, &sets)?;
        check_fixed_points(signature, &term, text, &|process, kid| {
            is_active(process, kid) && !(signature[process.con()].is_recursive && kid == 0)
        })?;
        Ok::<_, Diagnostic>(term)
    };
    let resolved = |constants: &mut FxHashMap<Name, Term>| {
        file.agents
            .iter()
            .map(|agent| Ok(Definition { body: resolve(&agent.body, agent.text, constants)?, ..*agent }))
            .collect::<Result<Vec<_>, Diagnostic>>()
    };

    // An agent that does nothing stands in place of its name, so that a process which has come to it is seen to be done.
    let is_done =
        |process: &Term| request.notation.stem("v").and_then(|stem| stem.class).is_some_and(|class| process.is(class));
    for agent in guarded_order(&resolved(&mut constants)?, &is_active)?.into_iter().map(|number| &file.agents[number]) {
        let body = resolve(&agent.body, agent.text, &mut constants)?;
        constants.extend(is_done(&body).then(|| (agent.name, body.folded(Some(agent.name)))));
    }
    let agents = resolved(&mut constants)?;
    let start = match &file.start {
        Some((start, text)) => Some(resolve(start, text, &mut constants)?),
        None => agents.last().and_then(|last| constants.remove(&last.name)),
    };
    let definitions =
        agents.iter().fold(Map::default(), |map, agent| map.with(signature.label(agent.name), agent.body.clone()));
    Ok(Contents {
        programs: start.map(|start| unfolded_start(start, &agents)).into_iter().collect(),
        definitions: Some(definitions.into()),
        ..Contents::default()
    })
}

impl<'a> File<'a> {
    fn items(&mut self, parser: &Parser, text: &'a Source, mut at: At) -> Parsed<()> {
        let [prefix, _, restriction, ..] = self.forms;
        loop {
            while parser.text(at) == ";" {
                at = at.next();
            }
            let is_set = parser.text(at) == "set";
            let defines = |name: At| parser.symbol("=")(name.next()).is_ok();
            let name = if (is_set || parser.text(at) == "agent") && !defines(at) && defines(at.next()) {
                at.next()
            } else {
                at
            };
            if parser.text(at).is_empty() {
                return Ok((at, ()));
            } else if parser.text(name.next()) == "(" && parser.text(name).starts_with(char::is_uppercase) {
                return parser.refuse(
                    parser.span(name, name.next().next()),
                    "an agent has no parameters here: define one agent for each value",
                );
            } else if !defines(name) {
                let (end, start) = parser.term(parser.sort_of(prefix, 1), at)?;
                self.start = Some((start, text));
                return Ok((if parser.text(end) == ";" { end.next() } else { end }, ()));
            }
            let is_set = is_set && name > at;
            let (span, body);
            (_, span) =
                parser.binder(parser.sort_of(self.forms[1], 0), name).map(|(end, _)| (end, parser.span(name, end)))?;
            (at, body) =
                parser.term(parser.sort_of(if is_set { restriction } else { prefix }, 1), name.next().next())?;
            if !matches!(parser.text(at), ";" | "" | "agent" | "set") && !defines(at) {
                return parser.required(";", name)(at).map(|_| (at, ()));
            }
            if is_set { &mut self.sets } else { &mut self.agents }.push(Definition {
                name: Name::new(parser.text(name)),
                body,
                text,
                span,
            });
        }
    }

    /// With `a.P` for each `aP` that is undefined, where `P` is an agent.
    fn with_dots(&self, term: &Term, constants: &FxHashMap<Name, Term>) -> Term {
        let signature = &self.request.notation.signature;
        let prefixed = |name: Name| {
            let word = name.text();
            let [action, agent] = before_its_agent(&word)?;
            let silent = self.request.notation.constant("τ").filter(|_| matches!(action, "τ" | "tau"));
            let (action, agent) = (silent.unwrap_or_else(|| signature.label(Name::new(action))), Name::new(agent));
            let prefix = signature.node(self.forms[0], [action, signature.variable(agent)]);
            constants.contains_key(&agent).then_some((name, prefix))
        };
        let undefined = term.free_names().into_iter().filter(|name| !constants.contains_key(name));
        let mut prefixes: FxHashMap<Name, Term> = undefined.filter_map(prefixed).collect();
        if prefixes.is_empty() { term.clone() } else { signature.substitute_all(term, &mut prefixes) }
    }

    /// With its constants and sets in place, and each `ā` as `'a`.
    fn resolved(
        &self,
        term: &Term,
        text: &Source,
        constants: &mut FxHashMap<Name, Term>,
        sets: &FxHashMap<Name, Term>,
    ) -> Result<Term, Diagnostic> {
        let (signature, [prefix, output, restriction, set, pair, _]) = (&self.request.notation.signature, self.forms);
        let term = &self.with_dots(term, constants);
        if term.free_names().iter().any(|name| !constants.contains_key(name)) {
            let open = signature.substitute_all(term, constants);
            let help = |word: &str| {
                if word.eq_ignore_ascii_case("nil") || word == "STOP" {
                    "the process that does nothing is `0`".to_owned()
                } else if word.starts_with(char::is_lowercase) {
                    format!("a process ends in `0`, as in `{word}.0`")
                } else {
                    format!("define it, as in `{word} = a.0;`")
                }
            };
            return Err(undefined(&open, text, constants.keys().copied(), help));
        }
        let bare = |label: &Term| Some(signature.label(Name::new(&without_overline(&label.name()?.text())?)));
        let mut problem = None;
        let mut refuse = |part: &Term, message: String| {
            problem.get_or_insert(text.error(part.span().unwrap_or_default(), message));
        };
        let rewritten = signature.rewrite(term, &mut |part| {
            let is_silent = |name: &&Term| name.name().is_some_and(|name| matches!(&*name.text(), "tau" | "τ"));
            if let Some(silent) =
                part.kids().iter().find(is_silent).filter(|_| [output, set, pair].contains(&part.con()))
            {
                refuse(silent, "the silent action has no complement, and cannot be restricted or renamed".to_owned());
            }
            match (part.con(), part.kids()) {
                (con, [action, rest]) if con == prefix => {
                    if let Some(name) = action
                        .name()
                        .filter(|name| constants.contains_key(name) && name.text().starts_with(char::is_uppercase))
                    {
                        refuse(action, format!("`{name}` is a process, and only an action can stand before `.`"));
                    }
                    bare(action).map_or(part.clone(), |name| {
                        signature.rebuild(&part, [signature.node(output, [name]), rest.clone()])
                    })
                }
                (con, names) if con == set => {
                    signature.rebuild(&part, names.iter().map(|name| bare(name).unwrap_or(name.clone())))
                }
                (con, [process, names]) if con == restriction && names.con() == Con::LABEL => {
                    let known = names.name().and_then(|name| sets.get(&name)).filter(|known| known.con() == set);
                    let word = names.name().map(Name::text).unwrap_or_default();
                    if known.is_none() && !word.starts_with(char::is_lowercase) {
                        refuse(
                            names,
                            format!("the set `{word}` is undefined: define it, as in `set {word} = {{a, b}};`"),
                        );
                    }
                    let names = known.map_or_else(
                        || signature.node(set, [names.clone()]),
                        |known| known.clone().folded(names.name()),
                    );
                    signature.rebuild(&part, [process.clone(), names])
                }
                _ => part,
            }
        });
        let rewritten = self.sum.map_or(rewritten.clone(), |sum| with_choices_balanced(signature, &rewritten, sum));
        problem.map_or_else(|| Ok(signature.substitute_all(&self.request.placed(rewritten, text), constants)), Err)
    }
}
