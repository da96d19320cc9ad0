//! Written answers in the debugger, and the quizzes that write one.

use super::*;

fn answers(name: &str, text: &str) -> Screen {
    let lecture = Some(Input::Text(Source::new(name, text)));
    Screen::new(Launch { lecture, folds: true, ..Launch::default() }, (80, 24)).press("")
}

#[test]
fn an_answer_opens_at_its_first_mistake() {
    let text = "(0 + 1 + 2) * (3 + 4)\n--> (1 + 2) * (3 + 4)\n--> (1 + 2) * 7\n";
    for screen in [answers("a.md", &format!("# One\n```l1\n{text}```")), answers("a.l1", text)] {
        screen
            .at(1)
            .shows("wrong")
            .shows("--> (1 + 2) * 7")
            .shows("--> 3 * (3 + 4)")
            .shows("order: ")
            .marks(Mark::Stuck, &["7"]);
    }
    answers("a.md", "```l1\n1 + 2 ⇓ 4 by BS-Op+\n  1 ⇓ 1 by BS-Num\n  2 ⇓ 2 by BS-Num\n```")
        .shows("1 + 2 ⇓ 3")
        .shows("condition: ");
    answers("a.md", "```l1\n1 + 2\n--> ?\n```").at(0).shows("E-Op+").lacks("wrong");
}

#[test]
fn the_quiz_asks_for_the_next_term() {
    let asked = screen("(1 + 2) * (3 + 4)", "x :").shows("What is the next term?").lacks("E-Op");
    let wrong = asked.answer("3 * 7").shows("it takes 2 steps").shows("0 of 1 right");
    let mended = wrong.press("Backspace").answer("(3 + 4)").shows("--> 3 * (3 + 4)");
    mended.answer("3 * 7").answer("21").shows("That is the end.").shows("3 of 4 right");
}

#[test]
fn the_quiz_has_a_tree_built_and_saves_it_as_an_answer() {
    let wrong = screen("not true", "x t").shows("∅ ⊢ not true : ?").answer("").shows("✗ No: T-Int concludes");
    let Some(crate::tui::state::View::Exercise(exercise)) = &wrong.app.view else { panic!("no quiz") };
    let crate::tui::state::Work::Tree(proof, _) = &exercise.work else { panic!("no tree") };
    let row = proof.rules().iter().position(|id| proof.program.semantics.rules[*id].name == "T-Not").unwrap();
    let built = wrong
        .press(&"j".repeat(row))
        .answer("")
        .press("gj")
        .answer("")
        .shows("The tree is whole.")
        .shows("not true : bool");
    let file = tempfile::tempdir().unwrap();
    let path = file.path().join("a.md");
    built.press("w").answer(path.to_str().unwrap());
    let mut grader = crate::homework::Grader::new(None, &Default::default()).unwrap();
    let marks = grader.marks(&Source::open(&path).unwrap()).unwrap();
    assert_eq!(marks[0].mark.verdict(), crate::homework::Verdict::Right);
    under("big-step", "1 + 2", "x").shows("1 + 2 ⇓ ?").shows("Which rule concludes");
}
