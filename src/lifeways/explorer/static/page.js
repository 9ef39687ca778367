// The controls are the browser's own, so that they work by keyboard and with a screen reader.
// They reach Shiny together, as one question.
"use strict";
(() => {
  const PAUSE = 150; // milliseconds without a move before a question is sent
  const byId = (id) => document.getElementById(id);
  const levers = [...document.querySelectorAll("[data-target]")];
  const send = (name, value) => Shiny.setInputValue(name, value, { priority: "event" });
  // A slider snaps to its steps, so one that is untouched stands for the baseline's exact value.
  const starts = new Map(levers.map((lever) => [lever, valueOf(lever)]));
  const isMoved = (lever) => valueOf(lever) !== starts.get(lever);
  let timer;

  function valueOf(lever) {
    return lever.type === "checkbox" ? Number(lever.checked) : lever.valueAsNumber;
  }

  function question() {
    const values = levers.filter(isMoved).map((lever) => [lever.dataset.target, valueOf(lever)]);
    return { values: Object.fromEntries(values), since: Number(byId("since").value) };
  }

  function inWords(lever) {
    if (lever.type === "checkbox") return lever.checked ? "Yes" : "No";
    const value = isMoved(lever) ? valueOf(lever) : Number(lever.dataset.default);
    const sign = value < 0 ? "−" : value > 0 && lever.min < 0 ? "+" : "";
    return `${sign}${Math.abs(value)}${/^[%×]/.test(lever.dataset.unit) ? "" : " "}${lever.dataset.unit}`;
  }

  function label() {
    for (const lever of levers) {
      const box = lever.closest(".lever");
      box.classList.toggle("moved", isMoved(lever));
      box.querySelector(".value").textContent = inWords(lever);
      if (lever.type === "range") lever.setAttribute("aria-valuetext", inWords(lever));
    }
    for (const group of byId("controls").querySelectorAll("details")) {
      const count = group.querySelectorAll(".moved").length;
      group.querySelector(".count").textContent = count ? `${count} changed` : "";
    }
  }

  function ask() {
    label();
    clearTimeout(timer);
    timer = setTimeout(() => send("question", question()), PAUSE);
  }

  function show({ values, since }) {
    for (const lever of levers) {
      const value = values[lever.dataset.target] ?? starts.get(lever);
      lever[lever.type === "checkbox" ? "checked" : "value"] = value;
      if (isMoved(lever)) lever.closest("details").open = true;
    }
    byId("since").value = since;
    ask();
  }

  // The file is made of what the page already holds, so it is exactly what is shown.
  function download({ file, content }) {
    const isChart = file.endsWith(".svg");
    const mark = isChart ? "" : "\ufeff"; // or Excel misreads accents
    const blob = new Blob([mark + content], { type: isChart ? "image/svg+xml" : "text/csv" });
    const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: file });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  }

  function keep(how, event) {
    event.preventDefault();
    send(how, { name: byId("name").value, question: question() });
  }

  byId("controls").addEventListener("input", ask);
  byId("controls").addEventListener("reset", () => setTimeout(ask));
  byId("controls").addEventListener("submit", (event) => event.preventDefault());
  byId("keep").addEventListener("submit", (event) => keep("pin", event));
  byId("save").addEventListener("click", (event) => keep("save", event));
  byId("results").addEventListener("click", ({ target }) => {
    const data = target.closest("button")?.dataset ?? {};
    if (data.file) download(data);
    if (data.show) show(JSON.parse(data.show));
    if (data.unpin) {
      byId("pin").focus();
      send("unpin", { slot: Number(data.unpin) });
    }
  });

  // Each finished run redraws the results, which would drop the keyboard's place in them.
  let focused = "";
  document.addEventListener("focusin", ({ target }) => (focused = target.id));
  document.addEventListener("pointerdown", () => (focused = ""));
  new MutationObserver(() => {
    if (focused && document.activeElement === document.body) byId(focused)?.focus({ preventScroll: true });
  }).observe(byId("results"), { childList: true, subtree: true });

  $(document).one("shiny:sessioninitialized", ask);
  $(document).on("shiny:disconnected", () => (byId("gone").hidden = false));
  label();
})();
