"use strict";
const POLL_MS = 400;
const GONE = "relaylint is no longer running. Start it again, and open the address that it prints.";
const byId = (id) => document.getElementById(id);
const pause = (ms) => new Promise((resume) => setTimeout(resume, ms));
const figure = (number) => number.toLocaleString("en");

async function workInHand() {
  return (await fetch("/progress")).json();
}

function say(words) {
  byId("working").hidden = !words;
  byId("working").firstElementChild.textContent = words;
  byId("working").lastElementChild.hidden = true;
}

// The page that stands in for another during a long audit.
async function waitForAudit(waiting) {
  try {
    for (let work = await workInHand(); work; work = await workInHand()) {
      Object.assign(waiting.querySelector("progress"), { max: work.total, value: work.done });
      waiting.querySelector("[role=status]").textContent = `${figure(work.done)} of ${figure(work.total)}`;
      await pause(POLL_MS);
    }
    location.reload();
  } catch {
    say(GONE);
  }
}

// Shows how far a form or a download has come, for as long as `isWaiting` says.
async function showProgress(isWaiting) {
  await pause(POLL_MS);
  while (isWaiting()) {
    const work = await workInHand().catch(() => null);
    if (!isWaiting()) return;
    say(work ? work.activity : "Working");
    if (work) Object.assign(byId("working").lastElementChild, { max: work.total, value: work.done, hidden: false });
    await pause(POLL_MS);
  }
}

function sendOnce(form) {
  let isSent = false;
  form.addEventListener("submit", (event) => {
    if (isSent) return event.preventDefault();
    isSent = true;
    showProgress(() => isSent);
  });
  addEventListener("pageshow", () => { isSent = false; say(""); });
}

async function download(link) {
  let isWaiting = true;
  showProgress(() => isWaiting);
  try {
    const response = await fetch(link.href);
    // Anything but a file is a page that says what went wrong.
    if (!response.headers.has("Content-Disposition")) return location.assign(link.href);
    const saver = document.createElement("a");
    saver.href = URL.createObjectURL(await response.blob());
    saver.download = link.pathname.split("/").pop();
    saver.click();
    say("");
  } catch {
    say(GONE);
  } finally {
    isWaiting = false;
  }
}

function runQuestions(form) {
  const questions = [...form.querySelectorAll(".question")];
  const typedIn = (question) => question.querySelector("[name^=typed-]");
  const chosenIn = (question) => question.querySelector("[type=radio]:checked");
  const isAnswered = (question) => Boolean(chosenIn(question) || typedIn(question)?.value.trim());

  function refresh() {
    for (const question of questions) {
      const needsReason = Boolean(chosenIn(question)?.hasAttribute("data-needs-reason"));
      question.classList.toggle("answered", isAnswered(question));
      question.classList.toggle("unanswered", !isAnswered(question));
      question.querySelector("[name^=reason-]").required = needsReason;
      question.querySelector(".need").textContent = needsReason ? "(needed for this answer)" : "(optional)";
    }
    const count = questions.filter(isAnswered).length;
    byId("ready").textContent = `${count} of ${questions.length} answered. Nothing is recorded until you save.`;
  }

  function type(question, text) {
    if (chosenIn(question)) chosenIn(question).checked = false;
    if (typedIn(question) && typedIn(question).value !== text) typedIn(question).value = text;
  }

  form.addEventListener("input", ({ target }) => {
    const question = target.closest(".question");
    if (target === typedIn(question)) type(question, target.value);
    else if (target.type === "radio" && typedIn(question)) typedIn(question).value = "";
    refresh();
  });
  form.addEventListener("click", ({ target }) => {
    if (!target.matches("[data-take], [data-clear]")) return;
    const question = target.closest(".question");
    type(question, target.dataset.take ?? "");
    refresh();
    question.querySelector(".reply input:not([type=hidden])").focus();
  });

  let isSaving = false;
  form.addEventListener("submit", () => { isSaving = true; });
  addEventListener("beforeunload", (event) => {
    if (!isSaving && questions.some(isAnswered)) event.preventDefault();
  });
  refresh();
}

function runTrial(form) {
  const bench = form.parentElement;
  const sliders = [...form.querySelectorAll("[data-slides]")];
  const fieldOf = (slider) => form.elements[slider.dataset.slides];
  const currentQuery = () => new URLSearchParams([...new FormData(form)].filter(([, text]) => text)).toString();
  const relayAsSet = (page) => page.querySelector("[data-as-set]")?.dataset.asSet;
  let isDrawing = false;

  // One request at a time, and another if the fields have changed meanwhile.
  async function redraw() {
    if (isDrawing) return;
    isDrawing = true;
    bench.ariaBusy = "true";
    try {
      let query;
      do {
        query = currentQuery();
        const response = await fetch(`${form.dataset.redraw}?${query}`);
        const answer = new DOMParser().parseFromString(await response.text(), "text/html");
        // A file has changed or cannot be read, so the rest of the page is out of date too.
        if (relayAsSet(answer) !== relayAsSet(document)) return form.submit();
        for (const part of answer.querySelectorAll("[data-part]")) bench.querySelector(`[data-part=${part.dataset.part}]`).replaceChildren(...part.childNodes);
      } while (query !== currentQuery());
      history.replaceState(null, "", `?${query}`);
      bench.classList.remove("stale");
      say("");
    } catch {
      bench.classList.add("stale");
      say(GONE);
    } finally {
      isDrawing = false;
      bench.ariaBusy = "false";
    }
  }

  function moveSliders() {
    for (const slider of sliders) slider.value = parseFloat(fieldOf(slider).value) || slider.defaultValue;
  }

  // Returns false, and changes nothing, if the form lacks one of the values' fields.
  function fill(values) {
    if (![...values.keys()].every((name) => name === "in" || form.elements[name])) return false;
    for (const field of form.querySelectorAll("input:not([type])")) {
      field.value = values.get(field.name) ?? "";
      if (field.value) field.closest("details").open = true;
    }
    if (values.has("in")) {
      for (const box of form.querySelectorAll("[name=in]")) box.checked = values.getAll("in").includes(box.value);
    }
    moveSliders();
    redraw();
    return true;
  }

  form.addEventListener("input", ({ target }) => {
    if (target.dataset.slides) fieldOf(target).value = target.value;
    else moveSliders();
    // With no group ticked there would be nothing to try the values in.
    if (target.name === "in" && !form.querySelector("[name=in]:checked")) target.checked = true;
    redraw();
  });
  form.addEventListener("submit", (event) => { event.preventDefault(); redraw(); });
  for (const link of document.querySelectorAll("[data-try], [data-reset]")) {
    link.addEventListener("click", (event) => {
      if (fill(new URLSearchParams(link.search))) event.preventDefault();
    });
  }
  moveSliders();
}

if (byId("waiting")) waitForAudit(byId("waiting"));
if (byId("questions")) runQuestions(byId("questions"));
if (byId("trial-form")) runTrial(byId("trial-form"));
document.querySelectorAll("form[data-slow]").forEach(sendOnce);
for (const link of document.querySelectorAll("[data-download]")) {
  link.addEventListener("click", (event) => { event.preventDefault(); download(link); });
}
// The Back button may bring a page from memory, with verdicts that have changed since.
addEventListener("pageshow", (event) => { if (event.persisted && !byId("questions")) location.reload(); });
document.querySelector("[data-focus]")?.focus();
