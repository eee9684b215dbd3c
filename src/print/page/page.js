/**
 * @typedef {[name: string, meaning: string]} Term
 * @typedef {[style: number, text: string, columns: number, repeats: number]} Span
 * @typedef {{text: string, choices: string[], answer: number}} Question
 * @typedef {{name: string, steps: number, kept: string | null}} Run
 * @typedef {{run: number, step: number, rows: number[], sentence: string, figures: string, terms: Term[],
 *   note: string | null, question: Question | null}} Frame
 * @typedef {{title: string, columns: number, dark: string, light: string, styles: string[], rows: Span[][],
 *   runs: Run[], frames: Frame[], glossary: Term[]}} Page
 */

/** @param {string} id */
const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {Page} */
const page = JSON.parse(element("data").textContent ?? "");
const root = document.documentElement;
const scrub = /** @type {HTMLInputElement} */ (element("scrub"));
const speed = /** @type {HTMLSelectElement} */ (element("speed"));
const dialog = /** @type {HTMLDialogElement} */ (element("dialog"));
const last = page.frames.length - 1;
/** The frames with a note or a question. */
const stops = page.frames.flatMap((frame, index) => (frame.note !== null || frame.question ? [index] : []));
/** @type {Map<number, number>} The choice taken, by the frame that asked. */
const answers = new Map();
let position = 0;
/** @type {ReturnType<typeof setInterval> | undefined} */
let timer;

/**
 * All text enters the page here, and so stays text.
 * @param {string} tag
 * @param {string} text
 */
function make(tag, text) {
  const made = document.createElement(tag);
  made.textContent = text;
  return made;
}

/** @param {Term[]} terms */
const definitions = (terms) => terms.flatMap(([name, meaning]) => [make("dt", name), make("dd", meaning)]);

/** @param {Span[]} spans */
function row(spans) {
  const line = make("div", "");
  for (const [style, text, columns, repeats] of spans) {
    for (let count = 0; count < repeats; count++) {
      line.appendChild(make("span", text)).style.cssText = `${page.styles[style]}width:${columns}ch`;
    }
  }
  return line;
}

/** How the question before this frame was answered. */
function verdict() {
  const question = page.frames[position - 1]?.question;
  if (!question) return "";
  return answers.get(position - 1) === question.answer ? "Right. " : `The answer is: ${question.choices[question.answer]}\n`;
}

/** @param {number} wanted */
function show(wanted) {
  position = Math.max(0, Math.min(wanted, last));
  const frame = page.frames[position];
  const run = page.runs[frame.run];
  const step = `step ${frame.step.toLocaleString("en")} of ${run.steps.toLocaleString("en")}`;
  element("place").textContent = [run.name, step, frame.figures].filter(Boolean).join(" · ");
  element("picture").replaceChildren(...frame.rows.map((index) => row(page.rows[index])));
  element("sentence").textContent = frame.sentence;
  element("terms").replaceChildren(...definitions(frame.terms));
  element("lesson").hidden = !stops.includes(position);
  element("note").textContent = frame.question?.text ?? verdict() + (frame.note ?? "");
  const choices = (frame.question?.choices ?? []).map((choice, index) => {
    const button = make("button", `${index + 1}. ${choice}`);
    button.addEventListener("click", () => answer(index));
    return button;
  });
  element("choices").replaceChildren(...choices);
  element("kept").hidden = run.kept === null;
  element("kept").textContent = run.kept;
  scrub.value = String(position);
  scrub.setAttribute("aria-valuetext", step);
}

/** @param {boolean} isPlaying */
function play(isPlaying) {
  clearInterval(timer);
  timer = isPlaying ? setInterval(advance, 1000 / Number(speed.value)) : undefined;
  element("play").textContent = isPlaying ? "Pause" : "Play";
}

function advance() {
  show(position + 1);
  if (position === last || stops.includes(position)) play(false);
}

function togglePlay() {
  if (timer === undefined && position === last) show(0);
  play(timer === undefined);
}

/** @param {number} wanted */
function goTo(wanted) {
  play(false);
  show(wanted);
}

/** @param {number} choice */
function answer(choice) {
  if (choice >= (page.frames[position].question?.choices.length ?? 0)) return;
  answers.set(position, choice);
  goTo(position + 1);
}

/** @param {number} by */
function changeSpeed(by) {
  speed.selectedIndex = Math.max(0, Math.min(speed.selectedIndex + by, speed.length - 1));
  play(timer !== undefined);
}

/** @param {boolean} isDark */
function useTheme(isDark) {
  root.dataset.theme = isDark ? "dark" : "light";
  // A lesson needs room for its notes.
  const size = `--columns:${page.columns};--rows:${page.frames[0].rows.length};--share:${stops.length ? 54 : 68}vh`;
  root.style.cssText = (isDark ? page.dark : page.light) + size;
  element("theme").textContent = isDark ? "Light" : "Dark";
}

/** @type {Record<string, () => void>} By the id of the button, if there is one. */
const actions = {
  back: () => goTo(position - 1),
  next: () => goTo(position + 1),
  play: togglePlay,
  onward: () => goTo(stops.find((stop) => stop > position) ?? position),
  theme: () => useTheme(root.dataset.theme !== "dark"),
  help: () => dialog.showModal(),
};

/** @type {Record<string, (() => void) | undefined>} */
const keys = {
  arrowleft: actions.back,
  pageup: actions.back,
  arrowright: actions.next,
  pagedown: actions.next,
  " ": actions.play,
  enter: actions.onward,
  n: actions.onward,
  p: () => goTo(stops.findLast((stop) => stop < position) ?? position),
  home: () => goTo(0),
  end: () => goTo(last),
  "+": () => changeSpeed(1),
  "-": () => changeSpeed(-1),
  t: actions.theme,
  "?": actions.help,
  1: () => answer(0),
  2: () => answer(1),
  3: () => answer(2),
  4: () => answer(3),
};

document.addEventListener("keydown", (event) => {
  const action = keys[event.key.toLowerCase()];
  const isForControl = event.target === speed || (event.target instanceof HTMLButtonElement && [" ", "Enter"].includes(event.key));
  if (!action || isForControl || dialog.open || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action();
});
for (const [id, action] of Object.entries(actions)) element(id).addEventListener("click", action);
scrub.addEventListener("input", () => goTo(Number(scrub.value)));
speed.addEventListener("change", () => changeSpeed(0));

document.title = element("title").textContent = page.title;
element("glossary").replaceChildren(...definitions(page.glossary));
element("onward").hidden = stops.length === 0;
scrub.max = String(last);
useTheme(matchMedia("(prefers-color-scheme: dark)").matches);
show(0);
