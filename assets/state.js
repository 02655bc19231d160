/* The state of the tab: the analysis, the view and the page. It lives in the page's address, so a
 * reload or a copied link restores it. See components/widgets/controls.py for the controls. */
(function () {
  "use strict";
  const svarbp = (window.svarbp = window.svarbp || {});
  const actions = (svarbp.actions = svarbp.actions || {});
  const receivers = (svarbp.receivers = svarbp.receivers || {});
  const state = (svarbp.state = { analysis: null, view: {}, page: "" });
  const set = (id, props) => window.dash_clientside.set_props(id, props);
  const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);
  // These settings name variables or shocks, so they lapse when the variables change.
  const TIED_TO_VARIABLES = [
    "order", "cumulate", "shock_order", "flip", "shock_names", "hypotheses", "pattern", "signs",
    "changes", "restrict", "narrative", "a", "b", "target", "instrumented", "scale_by", "beta",
  ];
  let controls = new Map(); // id as text → { id, property, value }
  let knownStamps = new Set();
  const held = new Set(); // every value that a control has had, with its id
  const touched = new Set(); // the ids of controls that the user has worked since the state set them
  const elementId = (id) => window.dash_component_api.stringifyId(id);

  function encode(value) {
    const bytes = new TextEncoder().encode(JSON.stringify(value));
    const binary = Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
    return btoa(binary).replace(/\+/g, "-").replace(/\//g, "_").replace(/=+$/, "");
  }

  function decode(text) {
    const binary = atob(text.replace(/-/g, "+").replace(/_/g, "/"));
    return JSON.parse(new TextDecoder().decode(Uint8Array.from(binary, (c) => c.charCodeAt(0))));
  }

  function publish(next, remember) {
    const changed = ["analysis", "view", "page"].filter((part) => !same(next[part], state[part]));
    Object.assign(state, next);
    if (remember && changed.length) {
      // Back undoes a change of analysis or page; a mere change of view leaves no trace.
      const step = changed.some((part) => part !== "view") && remember !== "replace";
      const address = `./${state.page}#${encode({ format: 1, analysis: state.analysis, view: state.view })}`;
      history[step ? "pushState" : "replaceState"](null, "", address);
    }
    changed.forEach((part) => set(part, { data: state[part] }));
    if (changed.some((part) => part !== "view")) actions.message(null);
    showControls();
    if (changed.length) document.dispatchEvent(new CustomEvent("svarbp:state"));
  }

  function merged(entries, changes) {
    const result = changes === null ? {} : { ...entries, ...changes };
    Object.keys(result).forEach((key) => result[key] === null && delete result[key]);
    return result;
  }

  /* Applies a patch: see components/widgets/controls.py. */
  svarbp.patch = function ({ view, page, sources, open, ...parts }, remember = true) {
    if (open) return publish({ analysis: open, view: view ?? {}, page: page ?? state.page }, true);
    const analysis = { ...state.analysis, ...(sources && { sources }) };
    for (const [part, given] of Object.entries(parts)) {
      let changes = given;
      if (part === "settings" && given && ("columns" in given || "exogenous" in given)) {
        changes = { ...Object.fromEntries(TIED_TO_VARIABLES.map((key) => [key, null])), ...given };
      }
      if (part === "settings" && given && "exogenous" in given) {
        const fixed = state.analysis.settings?.fixed?.filter((name) => given.exogenous?.includes(name));
        changes = { fixed: fixed?.length ? fixed : null, ...changes };
      }
      analysis[part] = merged(analysis[part], changes);
    }
    const next = { analysis, view: view === undefined ? state.view : merged(state.view, view) };
    publish({ ...next, page: page ?? state.page }, remember);
  };

  function readAddress(first) {
    const page = location.pathname.split("/").pop() || "breaks";
    if (location.hash.length < 2) return publish({ analysis: first, view: {}, page }, "replace");
    try {
      const { format = 1, analysis, view } = decode(location.hash.slice(1));
      if (format !== 1 || !Array.isArray(analysis.sources)) throw new Error("not readable");
      publish({ analysis, view: view || {}, page }, false);
    } catch {
      publish({ analysis: first, view: {}, page }, false);
      actions.message("This address is cut short or from a newer version, so the first sample is shown.");
    }
  }

  function wanted({ field, switch: name, part, kind, default: fallback }) {
    const entries = (part === "view" ? state.view : state.analysis[part]) || {};
    const value = entries[field ?? name] ?? JSON.parse(fallback);
    if (kind === "switch") return Boolean(value);
    if (kind === "list") return Array.isArray(value) ? value : [];
    return value === null ? null : kind === "text" ? String(value) : value;
  }

  const blank = (value) => value === "" || value === null || value === undefined;

  function showControls() {
    for (const control of controls.values()) {
      const value = wanted(control.id);
      if (same(value, control.value) || (blank(value) && blank(control.value))) continue;
      control.value = value ?? "";
      touched.delete(elementId(control.id));
      set(control.id, { [control.property]: control.value });
    }
  }

  /* A control counts as edited if it differs from what it last showed and from the state, unless a
   * card has just been drawn: that may bring back the values of an older state. A value that the
   * control in focus never had before is not one of those. Mantine's controls also report
   * a value that they were given, a moment later, when the state may have moved on; so only a
   * control that the user has worked can be edited. */
  function edited() {
    const [fields, switches, stamps] = window.dash_clientside.callback_context.inputs_list;
    const [known, patch] = [controls, {}];
    const drawn = stamps.some(({ value }) => !knownStamps.has(value));
    knownStamps = new Set(stamps.map(({ value }) => value));
    controls = new Map();
    let echoed = false;
    for (const { id, property, value } of [...fields, ...switches]) {
      const key = JSON.stringify(id);
      controls.set(key, { id, property, value });
      const focused = document.activeElement?.id === elementId(id);
      const fresh = focused && !held.has(key + JSON.stringify(value));
      held.add(key + JSON.stringify(value));
      const untouched = (drawn && !fresh) || !known.has(key) || same(known.get(key).value, value);
      if (untouched || same(value, wanted(id)) || (id.kind === "number" && blank(value))) continue;
      if (!touched.has(elementId(id))) {
        echoed = true;
        continue;
      }
      const empty = blank(value) || (id.kind === "list" && !value.length);
      patch[id.part] = { ...patch[id.part], [id.field ?? id.switch]: empty ? null : value };
    }
    if (Object.keys(patch).length) svarbp.patch(patch);
    else if (drawn || echoed) showControls();
  }

  function triggered() {
    return window.dash_clientside.callback_context.triggered.filter((input) => input.value);
  }

  /* A click on a heat map puts the two dates under it into the view. */
  function clicked() {
    for (const { prop_id: source, value } of triggered()) {
      const { click } = JSON.parse(source.slice(0, source.lastIndexOf(".")));
      const dates = value.points[0].customdata;
      if (click && dates) svarbp.patch({ view: { [click]: dates.split(", ").reverse() } });
    }
  }

  /* Cards hand data to scripts through stores with the id {"deliver": name}. */
  const delivered = new Map();
  function received() {
    for (const { id, value } of window.dash_clientside.callback_context.inputs_list[0]) {
      if (value && delivered.get(id.deliver) !== value) receivers[id.deliver](value);
      delivered.set(id.deliver, value);
    }
  }

  function start(first) {
    readAddress(first);
    window.addEventListener("popstate", () => readAddress(first));
  }

  /* The settings that were chosen for an upload. Back should undo the upload with them. */
  receivers.opening = function ({ to, patch }) {
    const { opening, sources } = state.analysis;
    if (opening?.pending && JSON.stringify(to) === JSON.stringify(sources)) svarbp.patch(patch, "replace");
  };

  receivers.fault = (text) => console.error(text);

  actions.open = (analysis) => svarbp.patch({ open: analysis });
  actions.download = (request) => set("download-request", { data: { ...request, at: Date.now() } });
  actions["save-action"] = ([name, argument]) =>
    set("save-action", { data: { name, argument, at: Date.now() } });
  actions.copy = (text) =>
    navigator.clipboard?.writeText(text) ?? actions.message("Without https, select the text and copy it.");
  actions.command = (name) => set("command", { data: { name, at: Date.now() } });
  actions.message = function (text) {
    const props = { children: text, className: "problem", role: "alert" };
    set("message", { children: text && { namespace: "dash_html_components", type: "Div", props } });
  };
  const folders = () => [...document.querySelectorAll(".folder")];
  const isOpen = (name) => state.view.unfolded === "all" || Boolean(state.view.unfolded?.includes?.(name));
  const cardOf = (folder) => JSON.parse(folder.dataset.argument);
  actions.fold = function (name) {
    const known = Array.isArray(state.view.unfolded) ? state.view.unfolded : folders().map(cardOf).filter(isOpen);
    const opened = isOpen(name) ? known.filter((each) => each !== name) : [...known, name];
    svarbp.patch({ view: { unfolded: opened.length ? opened : null } });
  };
  document.addEventListener("svarbp:state", () => folders().forEach((each) => (each.ariaExpanded = isOpen(cardOf(each)))));
  /* A label is a copy of the series under that name, which takes its place in every setting. */
  actions.label = function ([name, columns], label) {
    if (!label || label === name) return;
    if (columns.includes(label)) return actions.message(`Another series is already called ${label}. Choose another label.`);
    const renamed = (value) => JSON.parse(JSON.stringify(value), (key, v) => (v === name && !["kind", "part"].includes(key) ? label : v));
    const { steps = [], ...settings } = state.analysis.settings ?? {};
    const named = [...TIED_TO_VARIABLES, "exogenous", "fixed", "units"].filter((key) => key in settings);
    const moved = Object.fromEntries(named.map((key) => [key, renamed(settings[key])]));
    svarbp.patch({ settings: { ...moved, columns: renamed(columns), steps: [...steps, { kind: "copy", series: name, name: label }] } });
  };
  actions.unit = function (name, unit) {
    const others = (state.analysis.settings?.units ?? []).filter(([each]) => each !== name);
    svarbp.patch({ settings: { units: unit ? [...others, [name, unit]] : others } });
  };
  actions.name = (_, name) => svarbp.patch({ about: { name: name || null } });
  actions.rename = function ([names, place], text) {
    if (text) svarbp.patch({ settings: { shock_names: names.with(place, text) } });
  };
  /* A date alone, at which everything changes; or a date and what changes there. */
  actions.addBreak = function (_, text) {
    const [dates, shared] = JSON.parse(document.getElementById("break-dates").dataset.breaks);
    if (!text || dates.includes(text)) return;
    const partly = /[\s:](mean|dynamics|impact|volatility|correlation)/i.test(text);
    const [breaks, changes] = partly ? [dates, [...shared, text]] : [[...dates, text], shared];
    svarbp.patch({ settings: { breaks, changes: changes.length ? changes : null } });
  };

  document.addEventListener("click", (event) => {
    const target = event.target.closest?.("[data-set], [data-action], [data-page]");
    if (!target) return;
    const { set: patch, action, argument, page } = target.dataset;
    if (patch) svarbp.patch(JSON.parse(patch));
    if (action) actions[action](JSON.parse(argument));
    if (page && !event.ctrlKey && !event.metaKey) {
      event.preventDefault();
      svarbp.patch({ page });
    }
    if (target.closest(".menu")) document.body.dispatchEvent(new MouseEvent("mousedown", { bubbles: true }));
  });

  function noteTouch({ target }) {
    const holder = target.closest?.(".mantine-InputWrapper-root, .mantine-Switch-root");
    const input = holder?.querySelector("input[id]") ?? document.activeElement; // a list is outside its holder
    touched.add(input.id);
  }
  for (const kind of ["click", "pointerdown", "keydown", "input"]) document.addEventListener(kind, noteTouch, true);

  document.addEventListener("change", (event) => {
    const { view } = event.target.dataset ?? {};
    if (view) svarbp.patch({ view: { [view]: JSON.parse(event.target.value) } });
    const holder = event.target.closest?.("[data-entry]");
    if (holder) actions[holder.dataset.entry](JSON.parse(holder.dataset.argument), event.target.value.trim());
  });

  /* Dash says nothing when the server is gone or a login has ended; the page must. */
  const fetchFromServer = window.fetch;
  let unreachable = false;
  window.fetch = async function (...request) {
    const answer = await fetchFromServer(...request).catch((error) => {
      unreachable = true;
      actions.message("The server does not answer. Your analysis is in this page's address, and work goes on when it is back.");
      throw error;
    });
    if (answer.status === 401) location.reload();
    else if (answer.status >= 500) actions.message("The server met a fault. Reload the page; your analysis is in its address.");
    else if (unreachable) actions.message(null);
    unreachable = answer.status >= 502;
    return answer;
  };

  const patched = (patch) => patch && svarbp.patch(patch);
  const scripts = Object.entries({ start, patched, edited, clicked, received }).map(([name, run]) => [
    name,
    (...inputs) => {
      run(...inputs);
      return window.dash_clientside.no_update;
    },
  ]);
  window.dash_clientside = Object.assign(window.dash_clientside || {}, { svarbp: Object.fromEntries(scripts) });
})();
