/* The Data page's controls that must act on the state as it is now, however fast the clicks come. */
(function () {
  "use strict";
  const svarbp = (window.svarbp = window.svarbp || {});
  const actions = (svarbp.actions = svarbp.actions || {});
  const receivers = (svarbp.receivers = svarbp.receivers || {});
  const setting = (name) => [...(svarbp.state.analysis.settings?.[name] ?? [])];
  const change = (name, items) => svarbp.patch({ settings: { [name]: items.length ? items : null } });

  actions.pickSeries = function (name) {
    const picked = setting("columns");
    change("columns", picked.includes(name) ? picked.filter((n) => n !== name) : [...picked, name]);
  };

  /* Without a move, the step is removed. The list on screen may be a click behind the state. */
  actions.moveStep = function ({ place, text, move, count }) {
    const steps = setting("steps");
    const current = steps.length === count && (steps[place] === text || !steps.includes(text));
    const from = current ? place : steps.indexOf(text);
    if (from < 0 || from + move < 0) return;
    const [step] = steps.splice(from, 1);
    if (move) steps.splice(from + move, 0, step);
    change("steps", steps);
  };

  actions.showReading = function (file) {
    svarbp.patch({ view: { file } });
    const card = document.getElementById("card-data-reading");
    card.tabIndex = -1;
    card.focus({ preventScroll: true });
    card.scrollIntoView({ behavior: "smooth" });
  };

  actions.dropShadowRate = () => window.dash_clientside.set_props("data-shadow", { contents: null, filename: null });

  /* The box would drop a pick that is not among its options, so the picks always are. */
  receivers.modelSeries = function ({ names }) {
    const picked = setting("columns");
    const box = document.querySelector("#data-columns input[id]");
    if (!box) return;
    const id = JSON.parse(box.id);
    const placeholder = picked.length || !names.length ? "" : `all ${names.length}`;
    window.dash_clientside.set_props(id, { data: [...new Set([...names, ...picked])], placeholder });
  };

  receivers.stepSeries = function ({ names }) {
    for (const id of ["step-series", "step-other"]) window.dash_clientside.set_props(id, { data: names });
  };

  /* A file's cells go in as text only. Longer jumps in the line numbers are marked. */
  receivers.rawCells = function ({ rows, skipped }) {
    const table = document.createElement("table");
    function add(line, tag, text, className = "") {
      const cell = Object.assign(document.createElement(tag), { textContent: text, className });
      if (text.length > 30) cell.title = text;
      line.append(cell);
    }
    const head = table.createTHead().insertRow();
    ["line", "", ...skipped.map((_, n) => `${n + 1}`)].forEach((text) => add(head, "th", text));
    const body = table.createTBody();
    rows.forEach(({ line: number, cells, role }, n) => {
      if (n && number - rows[n - 1].line > 2) add(body.insertRow(), "th", "⋮");
      const line = Object.assign(body.insertRow(), { className: role ?? "" });
      add(line, "th", `${number}`);
      add(line, "td", role ?? "", "role");
      skipped.forEach((unused, column) => add(line, "td", cells[column] ?? "", unused ? "skipped" : ""));
    });
    document.getElementById("data-cells")?.replaceChildren(table);
  };

  /* A refused download concerned the analysis as it was. */
  document.addEventListener("svarbp:state", () => {
    if (document.querySelector("#data-saved > *")) window.dash_clientside.set_props("data-saved", { children: null });
  });

  /* Files travel in one request, and the server drops one that is too large without a word. */
  function checkBatch(event) {
    const limit = Number(event.target.closest?.("[data-batch-limit]")?.dataset.batchLimit);
    const files = Array.from((event.dataTransfer ?? event.target).files ?? []);
    const size = files.reduce((sum, file) => sum + file.size, 0);
    if (!limit || size <= limit) return;
    event.preventDefault();
    event.stopPropagation();
    const megabytes = (bytes) => Math.ceil(bytes / 2 ** 20);
    const [subject, way] =
      files.length > 1
        ? ["Together these files have", "Add them one at a time."]
        : [`${files[0].name} has`, "Keep only the series and dates that you need."];
    actions.message(`${subject} ${megabytes(size)} MB, and the limit is ${megabytes(limit)} MB. ${way}`);
    if (event.type === "change") event.target.value = "";
  }
  document.addEventListener("change", checkBatch, true);
  document.addEventListener("drop", checkBatch, true);
})();
