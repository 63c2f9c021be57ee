const ZOOM_STEP = 1.4;
const holder = document.getElementById("view");
const views = [holder.firstElementChild, ...[...document.querySelectorAll("template")].map((view) => view.content.firstElementChild)];
const finder = document.getElementById("find");
let shown = 0;

const labelsOf = (view) => [...view.querySelectorAll("g")];

function pointAt(view, label) {
  const labels = labelsOf(view);
  const near = new Set([label]);
  for (const line of view.querySelectorAll("line")) {
    const ends = line.dataset.ends.split(" ").map((end) => labels[end]);
    line.classList.toggle("near", ends.includes(label));
    if (ends.includes(label)) ends.forEach((end) => near.add(end));
  }
  labels.forEach((other) => other.classList.toggle("near", near.has(other)));
  view.querySelector("svg").classList.toggle("pointed", label !== null);
}

// What is in the middle of the frame stays there.
function zoom(factor) {
  const frame = views[shown].querySelector(".scroll");
  const picture = frame.firstElementChild;
  const before = picture.getBoundingClientRect().width;
  const width = Math.min(Math.max(factor * before, 300), 4 * picture.viewBox.baseVal.width);
  const middle = { x: frame.scrollLeft + frame.clientWidth / 2, y: frame.scrollTop + frame.clientHeight / 2 };
  picture.style.minWidth = picture.style.maxWidth = `${width}px`;
  frame.scrollTo((middle.x * width) / before - frame.clientWidth / 2, (middle.y * width) / before - frame.clientHeight / 2);
}

function centre(target) {
  const frame = views[shown].querySelector(".scroll");
  const [outer, inner] = [frame, target].map((element) => element.getBoundingClientRect());
  frame.scrollBy(inner.x + inner.width / 2 - outer.x - outer.width / 2, inner.y + inner.height / 2 - outer.y - outer.height / 2);
}

function show(view) {
  shown = view;
  holder.replaceChildren(views[shown]);
  centre(views[shown].querySelector("svg"));
  document.getElementById("more")?.toggleAttribute("disabled", shown === views.length - 1);
  document.getElementById("fewer")?.toggleAttribute("disabled", shown === 0);
}

function filterRows(table, wanted) {
  for (const row of table.tBodies[0].rows) {
    row.hidden = ![...row.cells].some((cell) => !cell.matches(".paths") && cell.textContent.toLowerCase().includes(wanted));
  }
}

function find() {
  const wanted = finder.value.trim().toLowerCase();
  const matches = (label) => wanted !== "" && label.dataset.name.toLowerCase().includes(wanted);
  views.flatMap(labelsOf).forEach((label) => label.classList.toggle("match", matches(label)));
  const first = views.findIndex((view) => labelsOf(view).some(matches));
  if (first > shown) show(first);
  const found = labelsOf(views[shown]).filter(matches);
  if (found.length > 0) centre(found.find((label) => label.dataset.name.toLowerCase() === wanted) ?? found[0]);
  document.getElementById("found").textContent = wanted === "" ? "" : `${found.length} drawn; the tables below show the rows that match`;
  document.querySelectorAll("table").forEach((table) => filterRows(table, wanted));
}

for (const view of views) {
  for (const label of labelsOf(view)) {
    label.addEventListener("pointerenter", () => pointAt(view, label));
    label.addEventListener("pointerleave", () => pointAt(view, null));
  }
}
finder.addEventListener("input", find);
document.getElementById("zoom-in").addEventListener("click", () => zoom(ZOOM_STEP));
document.getElementById("zoom-out").addEventListener("click", () => zoom(1 / ZOOM_STEP));
document.getElementById("more")?.addEventListener("click", () => show(shown + 1));
document.getElementById("fewer")?.addEventListener("click", () => show(shown - 1));
for (const search of document.querySelectorAll("input[data-table]")) {
  search.addEventListener("input", () => filterRows(document.getElementById(search.dataset.table), search.value.trim().toLowerCase()));
}
