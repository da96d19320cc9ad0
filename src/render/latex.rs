//! Traces, trees and rules as LaTeX that needs only amsmath and amssymb.
//!
//! All of it is set in one typewriter size, so that widths are known here and nothing runs off the page: long terms
//! are broken as on screen, and a tree that is too wide or too tall is cut into named parts.

use super::text::widest;
use super::trace::Written;
use super::{Branch, Line, RuleWriter, TreeWriter};
use crate::syntax::{Mark, Role};
use std::fmt::Write;
use unicode_normalization::UnicodeNormalization;

/// How many typewriter characters of `\footnotesize` fit in the 16 cm that the standalone page gives, with some to spare.
pub const COLUMNS: usize = 100;
const MAX_LEVELS: usize = 14;
const GAP: usize = 3;
/// The columns that the name of a part takes.
const PART_NAME: usize = 5;

/// Stands on each side of a part's number until the parts are numbered for good. Escaped text cannot hold it.
const REFERENCE: char = '\0';

pub fn opening(standalone: bool) -> &'static str {
    match standalone {
        true => {
            "\\documentclass[a4paper]{article}\n\\usepackage[margin=2.5cm]{geometry}\n\\usepackage{amsmath,amssymb}\n\\begin{document}\n"
        }
        false => "% Needs \\usepackage{amsmath,amssymb}, and a line 16 cm wide.\n",
    }
}

pub fn closing(standalone: bool) -> &'static str {
    if standalone { "\\end{document}\n" } else { "" }
}

/// Each symbol, followed by its command.
const SYMBOLS: &str = "\
    ⟶longrightarrow →to ⇓Downarrow ⇒Rightarrow ↦mapsto ⊢vdash ⊨models ✓checkmark ΣSigma ─relbar ⟨langle \
    ⟩rangle ≤leq ≥geq ≠neq ∈in ∉notin ∀forall ∃exists ∅varnothing …ldots ·cdot •bullet ΘTheta ×times □square \
    ›triangleright ‹triangleleft ∧land ∨lor ¬lnot ⊥bot ⊤top ≡equiv ∘circ ←leftarrow ↪hookrightarrow \
    ⇛Rrightarrow ↘searrow ξxi ΛLambda αalpha βbeta γgamma δdelta εvarepsilon ιiota κkappa λlambda μmu νnu πpi \
    ρrho σsigma τtau ωomega ΓGamma ΔDelta ΩOmega ⇐Leftarrow ⇔Leftrightarrow ↔leftrightarrow ⟹Longrightarrow \
    ⟼longmapsto ⇝rightsquigarrow ↝leadsto ↠twoheadrightarrow ⇑Uparrow ↑uparrow ↓downarrow ⇀rightharpoonup \
    ⇉rightrightarrows ⊣dashv ⊩Vdash ⊬nvdash ⊸multimap ⊗otimes ⊕oplus ⊙odot ⊖ominus ∥parallel ‖Vert ∣mid ÷div \
    ±pm ⊑sqsubseteq ⊒sqsupseteq ⊏sqsubset ⊔sqcup ⊓sqcap ⊆subseteq ⊈nsubseteq ⊂subset ⊃supset ⊇supseteq ∪cup \
    ∩cap ⊎uplus ∖setminus ∋ni ∼sim ≃simeq ≈approx ≅cong ≜triangleq ≐doteq ≺prec ≻succ ⪯preceq ≪ll ≫gg ⋆star \
    ★bigstar ∗ast ◇Diamond ⋄diamond ▷triangleright ◁triangleleft ⊳vartriangleright ⊲vartriangleleft ⌊lfloor \
    ⌋rfloor ⌈lceil ⌉rceil ∞infty †dagger ♯sharp ♭flat ∂partial ∇nabla ℓell ⋯cdots ζzeta ηeta θtheta υupsilon \
    φvarphi ϕphi χchi ψpsi ϵepsilon ςvarsigma ΞXi ΠPi ΦPhi ΨPsi ΥUpsilon ϑvartheta ϖvarpi ϱvarrho \
    ϰvarkappa ϝdigamma ℕmathbb{N} ℤmathbb{Z} ℚmathbb{Q} ℝmathbb{R} ℂmathbb{C} ℙmathbb{P} 𝔹mathbb{B} ℘wp ℵaleph ⋅cdot ∑sum \
    ∏prod ∐coprod ⋀bigwedge ⋁bigvee ⋂bigcap ⋃bigcup √surd ∓mp ∝propto ∄nexists ⊊subsetneq ⊋supsetneq ⊉nsupseteq ⊐sqsupset \
    ⪰succeq ≼preccurlyeq ≽succcurlyeq ⩽leqslant ⩾geqslant ≮nless ≯ngtr ≰nleq ≱ngeq ≁nsim ≢not\\equiv ⊭nvDash ↛nrightarrow \
    ⇏nRightarrow ⟵longleftarrow ⟷longleftrightarrow ⟸Longleftarrow ⟺Longleftrightarrow ↣rightarrowtail ↩hookleftarrow ↗nearrow \
    ↙swarrow ↖nwarrow ↕updownarrow ↾upharpoonright ⇌rightleftharpoons ⋈bowtie ⊞boxplus ⊠boxtimes ⊘oslash ◊lozenge \
    △triangle ▽triangledown ■blacksquare ○bigcirc ∴therefore ∵because ‡ddagger ♮natural ⋮vdots ⌜ulcorner ⌝urcorner ′prime \
    ⊻veebar ∤nmid ≍asymp ⊴trianglelefteq ⊵trianglerighteq ≔mathrel{:=} ⩴mathrel{::=} ⟪langle\\!\\langle ⟫rangle\\!\\rangle";

/// The Greek letters that look like Latin ones, and so have no command. Each is followed by its twin.
const TWINS: &str = "ΑAΒBΕEΖZΗHΙIΚKΜMΝNΟOΡPΤTΧXοo";

fn math(c: char) -> Option<&'static str> {
    (!c.is_ascii()).then(|| SYMBOLS.split(' ').find_map(|entry| entry.strip_prefix(c))).flatten()
}

/// A letter with accents that TeX has a command for.
fn accented(c: char) -> Option<String> {
    let mut parts = std::iter::once(c).nfd();
    let base = parts.next().filter(char::is_ascii_alphabetic)?;
    let base = if base == 'i' { "\\i".to_owned() } else { base.to_string() };
    parts.try_fold(base, |letter, accent| {
        let commands = [
            ('\u{300}', '`'),
            ('\u{301}', '\''),
            ('\u{302}', '^'),
            ('\u{303}', '~'),
            ('\u{304}', '='),
            ('\u{306}', 'u'),
            ('\u{308}', '"'),
            ('\u{30a}', 'r'),
            ('\u{30c}', 'v'),
            ('\u{327}', 'c'),
        ];
        commands.iter().find(|(own, _)| *own == accent).map(|(_, command)| format!("\\{command}{{{letter}}}"))
    })
}

/// A superscript, a subscript, or a letter in another alphabet's or a mathematical typeface.
fn lookalike(c: char) -> Option<String> {
    let twin = TWINS.split_once(c).and_then(|(_, rest)| rest.chars().next());
    let plain: String = twin.map_or_else(|| std::iter::once(c).nfkc().collect(), String::from).replace('−', "-");
    let plain = Some(plain)
        .filter(|plain| !plain.contains(c) && plain.chars().all(|own| own.is_ascii() || math(own).is_some()))?;
    Some(match c {
        '₊'..='ₜ' | 'ᵢ'..='ᵪ' | 'ⱼ' => format!("\\textsubscript{{{}}}", escaped(&plain)),
        '²' | '³' | '¹' | '⁰'..='ⁿ' | 'ʰ'..='ˤ' | 'ᴬ'..='ᶿ' => {
            format!("\\textsuperscript{{{}}}", escaped(&plain))
        }
        _ => escaped(&plain),
    })
}

/// Text for typewriter type, in ASCII. No character of it can act as a command.
fn escaped(text: &str) -> String {
    let mut out = String::new();
    for c in text.chars() {
        // Writing to a string cannot fail.
        let _ = match (c, math(c)) {
            (' ', _) => write!(out, "\\ "),
            ('\'', _) => write!(out, "\\ensuremath{{'}}"),
            ('\\' | '{' | '}' | '$' | '&' | '#' | '^' | '_' | '%' | '~' | '`', _) => {
                write!(out, "\\symbol{{{}}}", c as u32)
            }
            _ if c.is_ascii_graphic() => write!(out, "{c}"),
            ('₀'..='₉', _) => write!(out, "\\ensuremath{{{{}}_{}}}", c as u32 - '₀' as u32),
            (_, Some(command)) => write!(out, "\\ensuremath{{\\{command}}}"),
            ('⟦', _) => write!(out, "\\ensuremath{{[\\![}}"),
            ('⟧', _) => write!(out, "\\ensuremath{{]\\!]}}"),
            ('ß', _) => write!(out, "{{\\ss}}"),
            _ => write!(
                out,
                "{}",
                accented(c).or_else(|| lookalike(c)).unwrap_or_else(|| format!("[U+{:04X}]", c as u32))
            ),
        };
    }
    out
}

fn boxed(line: &Line) -> String {
    let is_marked = |span: &super::Span| matches!(span.mark, Some(Mark::Redex | Mark::Stuck));
    let styled = |span: &super::Span| match span.role {
        Role::Meta(_) | Role::Folded => format!("\\textsl{{{}}}", escaped(&span.text)),
        _ => escaped(&span.text),
    };
    let runs = line.spans.chunk_by(|a, b| is_marked(a) == is_marked(b)).map(|run| {
        let text: String = run.iter().map(styled).collect();
        if is_marked(&run[0]) { format!("\\underline{{\\smash{{{text}}}\\vphantom{{,}}}}") } else { text }
    });
    format!("\\mbox{{\\ttfamily {}}}", runs.collect::<String>())
}

fn stacked(lines: &[Line], alignment: &str) -> String {
    match lines {
        [line] => boxed(line),
        _ => format!(
            "\\begin{{array}}[{}]{{@{{}}{alignment}@{{}}}}{}\\end{{array}}",
            if alignment == "c" { 'b' } else { 't' },
            lines.iter().map(boxed).collect::<Vec<_>>().join("\\\\")
        ),
    }
}

fn inference(above: &str, below: &str, name: &Line) -> String {
    format!("\\dfrac{{{above}}}{{{below}}}\\;{{\\mbox{{\\scriptsize{}}}}}", boxed(name))
}

pub fn heading(text: &str) -> String {
    format!("\\section*{{\\texttt{{{}}}}}\n", escaped(text))
}

/// Lines that a page may break between.
pub fn paragraph(lines: &[Line]) -> String {
    let lines: String = lines.iter().map(|line| format!("\\noindent\\strut{}\\par\n", boxed(line))).collect();
    format!("{{\\footnotesize\n{lines}\\smallskip}}\n")
}

pub fn rule(rule: &RuleWriter) -> String {
    let (above, below) = rule.above_and_below(COLUMNS - rule.name().width().min(COLUMNS / 3) - 8);
    let above = if above.is_empty() { String::new() } else { stacked(&above, "c") };
    format!("{{\\footnotesize\\[{}\\]}}\n", inference(&above, &stacked(&below, "l"), &rule.name()))
}

/// An entry of a trace: the term with its redex underlined, and under it the rules of the step.
pub fn entry(written: Written, number: u64, margin: usize) -> String {
    let arrow = Line::plain(if written.term.iter().any(|line| line.has(Mark::Redex)) { "⟶ by " } else { "by " });
    let rules = (!written.rules.spans.is_empty()).then(|| arrow.and(written.rules).indented(2));
    let lines = written.term.into_iter().chain(written.notes).chain(rules).collect();
    paragraph(&Line::plain(format!("{number:>margin$}  ")).hanging(lines))
}

pub fn tree(writer: &TreeWriter, root: Branch) -> String {
    let mut parts = Parts { writer, parts: Vec::new() };
    let whole = parts.set(root);
    // Parts are cut off from the leaves down, but numbered and read in the order in which they are mentioned.
    let (mut mentioned, mut displays, mut next) = (Vec::<usize>::new(), Vec::new(), Some(&whole.text));
    while let Some(text) = next {
        let label = |number: usize| format!("\\mathcal{{D}}_{{{number}}}");
        let mut display = if displays.is_empty() { String::new() } else { format!("{} = ", label(displays.len())) };
        for (index, piece) in text.split(REFERENCE).enumerate() {
            mentioned.extend(piece.parse::<usize>().ok().filter(|_| index % 2 == 1));
            display += &if index % 2 == 1 { label(mentioned.len()) } else { piece.to_owned() };
        }
        next = mentioned.get(displays.len()).map(|part| &parts.parts[*part]);
        displays.push(format!("{{\\footnotesize\\[{display}\\]}}\n"));
    }
    displays.concat()
}

struct Parts<'a> {
    writer: &'a TreeWriter<'a>,
    parts: Vec<String>,
}

struct Set {
    text: String,
    width: usize,
    levels: usize,
}

impl Parts<'_> {
    fn set(&mut self, branch: Branch) -> Set {
        let name = self.writer.rule_names(branch).clipped(24);
        let room = COLUMNS - PART_NAME - 3 - name.width();
        let judgment = self.writer.judgment(branch, 3 * room).wrapped(room - 4, 2);
        let mut premises: Vec<Set> =
            crate::term::deep(|| branch.premises().into_iter().map(|premise| self.set(premise)).collect());
        let across = |premises: &[Set]| premises.iter().map(|premise| premise.width + GAP).sum::<usize>();
        while let Some(worst) = (0..premises.len())
            .filter(|index| premises[*index].levels > 0)
            .max_by_key(|index| (premises[*index].levels >= MAX_LEVELS, premises[*index].width))
            && (across(&premises) > room || premises[worst].levels >= MAX_LEVELS)
        {
            let reference =
                Set { text: format!("{REFERENCE}{}{REFERENCE}", self.parts.len()), width: PART_NAME, levels: 0 };
            self.parts.push(std::mem::replace(&mut premises[worst], reference).text);
        }
        let rows =
            premises.chunks(if across(&premises) > room { room / (PART_NAME + GAP) } else { premises.len().max(1) });
        let rows: Vec<String> = rows
            .map(|row| {
                row.iter()
                    .map(|premise| format!("\\raisebox{{\\depth}}{{${}$}}\n", premise.text))
                    .collect::<Vec<_>>()
                    .join("\\quad ")
            })
            .collect();
        let above = match &rows[..] {
            [] if branch.rules_above() > 0 => "\\vdots".to_owned(),
            [] | [_] => rows.concat(),
            _ => format!("\\begin{{array}}[b]{{c}}{}\\end{{array}}", rows.join("\\\\")),
        };
        let width = across(&premises).min(room).max(widest(&judgment) + 2) + name.width() + 1;
        let levels = premises.iter().map(|premise| premise.levels).max().unwrap_or(0) + judgment.len();
        Set { text: inference(&above, &stacked(&judgment, "l"), &name), width, levels }
    }
}
