// Shows the recorded panes. Every text of the user's enters the page as a text node.

const bytes = Uint8Array.from(atob(document.getElementById("data").textContent), (c) => c.charCodeAt(0));
const { runs, lines, actions } = await new Response(
  new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")),
).json();
const sections = [...document.querySelectorAll("main > section")];
const phone = matchMedia("(max-width: 700px)");
const oneColumn = matchMedia("(max-width: 1060px)");
const PLAY_MILLISECONDS = 500;

let slide = 0;
let step = 0;
let view = null; // The name of the view that is open in place of the panes.
let player = null;
let count = ""; // The digits that have been typed before a key.

function make(tag, className, ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

const line = (number) => lines[number].map(([style, text]) => make("span", `c${style}`, text));
const block = (numbers) => make("pre", "", ...numbers.flatMap((number) => [...line(number), "\n"]));
const box = (kind, title, ...body) => make("fieldset", kind, make("legend", "", ...title), ...body);
const note = (text) => make("p", "note", text);
const lastStep = () => (runs[slide] ? runs[slide].frames.length - 1 : 0);
const firstStep = () => Math.min(runs[slide]?.first ?? 0, lastStep());

function pane(recorded) {
  const [title, ...body] = phone.matches ? recorded.narrow : recorded.wide;
  return box(recorded.kind, line(title), block(body));
}

function panes({ sides }) {
  const isAside = ({ kind }) => kind === "environment" || kind === "store";
  const column = (name, list) => (list.length ? [make("div", name, ...list.map(pane))] : []);
  if (sides.length > 1 || oneColumn.matches) return make("div", "sides", ...sides.flatMap((side) => column("column", side)));
  const [main, aside] = [sides[0].filter((own) => !isAside(own)), sides[0].filter(isAside)];
  return make("div", "sides", ...column("column main", main), ...column("column", aside));
}

function tree({ rows, legend, cut, depth }) {
  const root = make("div", "view");
  const open = [root];
  rows.forEach(([level, number], index) => {
    const hasPremises = rows[index + 1]?.[0] > level;
    const row = hasPremises ? make("details", "", make("summary", "", ...line(number))) : make("div", "leaf", ...line(number));
    row.open = index < 100;
    // A browser flattens elements that are nested more than some hundreds deep.
    open[Math.min(level, 200)].append(row);
    open[level + 1] = row;
  });
  const notes = [depth > 0 && `The ${depth} rules nearest the root are left out.`, cut && `Only ${rows.length} rules are shown.`];
  return [root, block(legend), ...notes.filter(Boolean).map(note)];
}

function stepRow(number, index) {
  const row = make("div", index === step ? "row here" : "row", ...line(number));
  row.onclick = () => {
    view = null;
    go(index);
  };
  return row;
}

// Each gives its title and a function for its body, or nothing where it has nothing to show.
const views = {
  derivation: (run) =>
    run.tree
      ? ["Derivation of the whole run", () => tree(run.tree)]
      : run.frames[step].tree && ["Derivation of this step", () => tree(run.frames[step].tree)],
  typing: (run) => run.typing && ["Typing derivation of the program", () => tree(run.typing)],
  rules: (run) => ["Rules", () => [make("div", "view", block(run.rules))]],
  steps: (run) => ["Steps", () => [make("div", "view", ...run.steps.map(stepRow))]],
  help: () => {
    const row = ({ shown, label, name }) => `${shown.padEnd(24)}${label ?? name}\n`;
    return ["Keys", () => [make("pre", "", ...actions.map(row), `${"a number first".padEnd(24)}that many times`)]];
  },
};

function go(target) {
  step = Math.max(0, Math.min(target, lastStep()));
  if (step === lastStep()) pause();
  show();
}

function turn(by) {
  if (!sections[slide + by]) return;
  pause();
  [slide, view] = [slide + by, null];
  scrollTo(0, 0);
  go(firstStep());
}

function pause() {
  clearInterval(player);
  player = null;
}

// As with a clicker, a step past either end of a run turns the slide.
const commands = {
  step: (times = 1) => (step < lastStep() ? go(step + times) : turn(1)),
  back: (times = 1) => {
    if (step > 0 || slide === 0) return go(step - times);
    turn(-1);
    if (!runs[slide]?.cut) go(lastStep());
  },
  start: (target = 0) => go(target),
  end: (target = Infinity) => go(target),
  previous: () => turn(-1),
  next: () => turn(1),
  play: () => (player ? pause() : (player = setInterval(() => go(step + 1), PLAY_MILLISECONDS))),
  close: () => (view = null),
};

function act(name, times) {
  if (name !== "play") pause();
  if (views[name]) view = view === name || !isUseful(name, runs[slide]) ? null : name;
  else commands[name](times);
  show();
}

const slider = Object.assign(make("input"), { type: "range", min: 0, ariaLabel: "Step" });
slider.oninput = () => go(Number(slider.value));
const place = make("output");
const buttons = actions
  .filter(({ label }) => label)
  .map(({ name, label, shown }) => Object.assign(make("button", "", label), { name, title: shown, onclick: () => act(name) }));
document.body.append(make("nav", "", make("div", "", slider, place), make("div", "", ...buttons)));

function isUseful(name, run) {
  if (views[name]) return run && views[name](run);
  const [isFirst, isLast] = [slide === 0, slide === sections.length - 1];
  const [atStart, atEnd] = [step === 0, step === lastStep()];
  const useful = { previous: !isFirst, next: !isLast, back: !atStart || !isFirst, step: !atEnd || !isLast, start: !atStart };
  return useful[name] ?? !atEnd;
}

function show() {
  const run = runs[slide];
  sections.forEach((section, index) => section.classList.toggle("shown", index === slide));
  if (run) {
    const [frame, open] = [run.frames[step], view && views[view](run)];
    const head = make("div", "head", make("span", "", run.title), make("span", "", ...line(frame.status)));
    const body = open ? box("", [make("b", "", open[0])], ...open[1]()) : panes(frame);
    const cut = step === lastStep() && run.cut ? [note(run.cut)] : [];
    sections[slide].querySelector(".live").replaceChildren(head, ...cut, body);
    body.querySelector(".here")?.scrollIntoView({ block: "nearest" });
  }
  for (const button of buttons) {
    button.disabled = !isUseful(button.name, run);
    button.hidden = sections.length === 1 && ["previous", "next"].includes(button.name);
    button.ariaPressed = button.name === view || (button.name === "play" && player !== null);
  }
  Object.assign(slider, { max: lastStep(), value: step, disabled: !run });
  const ofSlides = sections.length > 1 ? [`slide ${slide + 1}/${sections.length}`] : [];
  place.value = [...ofSlides, ...(run ? [`step ${step}/${lastStep()}`] : [])].join(" · ");
  // Some browsers refuse to change the address this often, and it is then only a little behind.
  try {
    history.replaceState(null, "", `#slide=${slide + 1}&step=${step}`);
  } catch {}
}

function followAddress() {
  const fragment = new URLSearchParams(location.hash.slice(1));
  const number = (key) => (/^\d+$/.test(fragment.get(key)) ? Number(fragment.get(key)) : null);
  slide = Math.max(0, Math.min((number("slide") ?? slide + 1) - 1, sections.length - 1));
  go(number("step") ?? firstStep());
}

addEventListener("keydown", (event) => {
  // Many keyboards need AltGr for [ and ].
  if ((event.ctrlKey || event.metaKey || event.altKey) && !event.getModifierState("AltGraph")) return;
  if (/^\d$/.test(event.key)) return void (count += event.key);
  const action = actions.find(({ keys }) => keys.includes(event.key));
  if (!action) return;
  event.preventDefault();
  act(action.name, count ? Number(count) : undefined);
  count = "";
});
addEventListener("hashchange", followAddress);
for (const width of [phone, oneColumn]) width.addEventListener("change", show);
followAddress();
