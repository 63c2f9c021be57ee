const network = document.getElementById("network");
const labels = [...network.querySelectorAll("g")];
const lines = [...network.querySelectorAll("line")];

function pointAt(label) {
  const near = new Set([label]);
  for (const line of lines) {
    const ends = line.dataset.ends.split(" ").map((end) => labels[end]);
    line.classList.toggle("near", ends.includes(label));
    if (ends.includes(label)) ends.forEach((end) => near.add(end));
  }
  labels.forEach((other) => other.classList.toggle("near", near.has(other)));
  network.classList.toggle("pointed", label !== null);
}

for (const label of labels) {
  label.addEventListener("pointerenter", () => pointAt(label));
  label.addEventListener("pointerleave", () => pointAt(null));
}

for (const search of document.querySelectorAll("input")) {
  search.addEventListener("input", () => {
    const wanted = search.value.trim().toLowerCase();
    for (const row of document.getElementById(search.dataset.table).tBodies[0].rows) {
      row.hidden = ![...row.cells].some((cell) => cell.textContent.toLowerCase().includes(wanted));
    }
  });
}
