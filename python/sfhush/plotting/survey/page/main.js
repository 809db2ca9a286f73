// The list, the keys, and what ties the parts together. All users' text goes in as textContent.

const viewer = new Viewer();
const curves = new Curves(pickPoint);
const surveySpectra = new Frame("survey-spectra");
const results = [{ ...survey }, ...survey.others]; // a preview has one for each setting
let [listed, setting] = [0, 0];
const currentList = () => survey.lists[listed].entries;
const pictureOf = (entry) => survey.pictures[entry.picture];

function showList(number) {
  listed = number;
  [...byId("lists").children].forEach((button, i) => button.setAttribute("aria-pressed", i === number));
  byId("list").replaceChildren(...currentList().map((entry) => {
    const row = document.createElement("tr");
    row.insertCell().textContent = entry.name;
    if (!entry.scores) row.cells[0].colSpan = 5;
    else for (const [key, { write }] of Object.entries(MEASURES)) row.insertCell().textContent = write(entry.scores[key]);
    row.classList.toggle("pictured", Boolean(pictureOf(entry)));
    row.classList.toggle("outlier", entry.scores?.lost >= survey.outlier);
    row.classList.toggle("flagged", Boolean(entry.loss));
    row.title = entry.loss ?? "";
    row.onclick = () => pick(entry);
    return row;
  }));
  markCurrent();
}

function markCurrent() {
  const rows = byId("list").rows;
  currentList().forEach((entry, i) => rows[i].classList.toggle("current", pictureOf(entry) === viewer.picture));
  const [row, box] = [byId("list").querySelector(".current"), document.querySelector(".scrolling")];
  if (row) box.scrollTop = clamp(box.scrollTop, row.offsetTop + 2 * row.offsetHeight - box.clientHeight, row.offsetTop - 2 * row.offsetHeight);
}

function pick(entry) {
  if (!pictureOf(entry)) {
    byId("pointed").textContent = byId("note").textContent = byId("note").title =
      `${entry.name} has no picture here; to add one, run sfhushqc with ${entry.option}`;
    return;
  }
  viewer.show(pictureOf(entry));
  curves.current = entry.number ?? null;
  curves.draw();
  markCurrent();
}

function pickPoint(point) {
  const here = survey.lists.flatMap((list) => list.entries).filter((entry) => curves.pointOf(entry.number) === point);
  const [value, gather] = [curves.places.value[point], curves.places.gather[point]];
  pick(here.find(pictureOf) ?? here[0] ?? { name: `${survey.key} ${rounded(value, 10)}`, option: `gather=${gather}` });
}

// Through the pictures of this list, and on into the next list's.
function step(direction) {
  const stops = survey.lists.flatMap((list, order) => list.entries.filter(pictureOf).map((entry) => ({ order, entry })));
  const inList = stops.filter((stop) => stop.order === listed);
  const here = stops.indexOf(inList.find((stop) => pictureOf(stop.entry) === viewer.picture));
  const next = here < 0 ? inList[0] ?? stops[0] : stops.at((here + direction) % stops.length);
  showList(next.order);
  pick(next.entry);
}

function showSetting(number) {
  const shown = survey.pictures.indexOf(viewer.picture);
  setting = (number + results.length) % results.length;
  Object.assign(survey, results[setting]);
  const rows = [...byId("settings").rows];
  rows.forEach((row, i) => row.classList.toggle("current", i === setting));
  byId("setting").textContent = rows[setting].cells[0].textContent;
  const [textContent, isAlarming] = survey.verdict;
  Object.assign(byId("verdict"), { textContent, className: isAlarming ? "alarm" : "calm" });
  if (shown >= 0) viewer.show(survey.pictures[shown], true);
  showList(listed);
  drawSpectra(surveySpectra, survey.spectra);
}

const KEYS = {
  " ": (event) => viewer.flip(event.shiftKey ? -1 : 1),
  ...Object.fromEntries(LAYERS.map((layer, i) => [i + 1, () => viewer.set({ layer })])),
  arrowright: () => step(1),
  arrowleft: () => step(-1),
  "[": () => viewer.amplify(2),
  "]": () => viewer.amplify(-2),
  a: () => viewer.toggle("hasAgc"),
  b: () => viewer.balance(),
  m: () => viewer.toggle("hasMarks"),
  c: () => viewer.toggle("isColoured"),
  "+": () => viewer.zoom.scale(1 / 1.5),
  "=": () => viewer.zoom.scale(1 / 1.5),
  "-": () => viewer.zoom.scale(1.5),
  0: () => viewer.zoom.fit(),
};

function onKey(event) {
  const action = KEYS[event.key.toLowerCase()];
  // Many keyboards type brackets with AltGr or Option.
  const isShortcut = (event.ctrlKey || event.metaKey || event.altKey) && !"[]".includes(event.key);
  if (!action || isShortcut || (event.metaKey && !event.altKey)) return;
  event.preventDefault();
  // Or Space would press the button that was clicked last, as well as flip.
  if (event.key === " ") document.activeElement.blur();
  action(event);
}

function drawAll() {
  viewer.draw();
  curves.draw();
  drawSpectra(surveySpectra, survey.spectra);
}

survey.lists.forEach((list, number) => {
  const onclick = () => {
    showList(number);
    if (list.entries.length) pick(list.entries[0]);
  };
  byId("lists").append(Object.assign(document.createElement("button"), { textContent: list.name, onclick }));
});
byId("save").onclick = () => {
  const table = new Blob([curves.asTable()], { type: "text/csv" });
  Object.assign(document.createElement("a"), { href: URL.createObjectURL(table), download: "scores.csv" }).click();
};
byId("pointed").textContent = "Point at a curve to read it, click for the picture, and drag to zoom";
document.querySelector("main").classList.toggle("single", curves.count === 1);
showList(0);
if (byId("settings")) {
  [...byId("settings").rows].forEach((row, number) => (row.onclick = () => showSetting(number)));
  Object.assign(KEYS, { arrowdown: () => showSetting(setting + 1), arrowup: () => showSetting(setting - 1) });
  Object.assign(viewer.state, { layer: "output", hasAgc: results.some((result) => result.agc) });
  showSetting(0);
}
if (survey.pictures.length) {
  step(0);
  viewer.listen();
  addEventListener("keydown", onKey);
}
drawAll();
new ResizeObserver(drawAll).observe(byId("section"));
