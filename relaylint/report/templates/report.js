"use strict";
const byId = (id) => document.getElementById(id);
const body = byId("fleet").tBodies[0];
const rows = [...body.rows].map((row) => ({
  row,
  section: byId(row.dataset.terminal),
  rules: row.dataset.rules.split(" "),
  verdictsByStandard: row.dataset.standards.split(" "),
}));

// Gathered at the first search, so that a large report opens quickly.
function searchText(entry) {
  entry.text ??= [...entry.row.cells, ...entry.section.querySelectorAll(".finding")]
    .map((part) => part.textContent).join(" ").toLowerCase();
  return entry.text;
}

// With a standard chosen, the verdict is the one under that standard.
function hasVerdict(entry, verdict, standard) {
  if (!standard) return !verdict || entry.row.dataset.verdict === verdict;
  const own = entry.verdictsByStandard[standard];
  return verdict ? own === verdict : own !== "not-applicable";
}

function filter() {
  const words = byId("search").value.toLowerCase().split(/\s+/).filter(Boolean);
  const [verdict, standard, rule] = ["verdict", "standard", "rule"].map((id) => byId(id).value);
  let shown = 0;
  for (const entry of rows) {
    const { row, section } = entry;
    const fits = hasVerdict(entry, verdict, standard)
      && (!rule || entry.rules.includes(rule))
      && words.every((word) => searchText(entry).includes(word));
    row.hidden = section.hidden = !fits;
    shown += fits;
  }
  byId("shown").textContent = `${shown} of ${rows.length}`;
  byId("filtered").hidden = shown === rows.length;
}

function sort(header) {
  const sign = header.ariaSort === "ascending" ? -1 : 1;
  const collator = new Intl.Collator("en", { numeric: true });
  const isNumber = header.classList.contains("n");
  const keyed = rows.map(({ row }) => {
    const text = row.cells[header.cellIndex].textContent.trim();
    return { row, text, number: parseFloat(text.replaceAll(",", "")) || 0 };
  });
  // Empty cells stay last in either order.
  keyed.sort((a, b) => !a.text - !b.text || sign * (isNumber ? a.number - b.number : collator.compare(a.text, b.text)));
  body.append(...keyed.map(({ row }) => row));
  for (const other of header.parentNode.cells) other.ariaSort = null;
  header.ariaSort = sign > 0 ? "ascending" : "descending";
}

for (const header of byId("fleet").tHead.rows[0].cells) {
  const button = document.createElement("button");
  button.append(...header.childNodes);
  button.onclick = () => sort(header);
  header.append(button);
}
byId("controls").oninput = filter;
byId("controls").onsubmit = (event) => event.preventDefault();
byId("controls").hidden = false;
filter();
