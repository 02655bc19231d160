/* The time axis with its cursor, and the responses on either side of it. It needs only Plotly and
 * a scene (components/breaks/scene.py), so it also runs in an exported file. */
(function () {
  "use strict";
  const svarbp = (window.svarbp = window.svarbp || {});
  const TRACES = 6; // in each panel: two bands of two edges, then two lines
  const AT_ONCE = { transition: { duration: 0 }, frame: { duration: 0, redraw: false }, mode: "immediate" };
  const DOUBTS = { weak: "weakly identified", explosive: "explosive", failed: "no fit" };

  function element(tag, className, parent, textContent = "") {
    return parent.appendChild(Object.assign(document.createElement(tag), { className, textContent }));
  }

  function floats(packed) {
    const binary = atob(packed);
    const bytes = new Uint8Array(binary.length);
    for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
    return new Float32Array(bytes.buffer);
  }

  /* The place of the item whose value is nearest to the target. */
  function nearest(items, value, target) {
    const gaps = items.map((item) => Math.abs(value(item) - target));
    return gaps.reduce((best, gap, i) => (gap < gaps[best] ? i : best), 0);
  }

  /* A figure along the time axis, with a layer over its plotting area for the cursor and marks. */
  class Pane {
    constructor(name, parent) {
      this.root = element("div", `track ${name}`, parent);
      this.plot = element("div", "plot", this.root);
      this.layer = element("div", "layer", this.root);
      this.cursor = element("div", "cursor", this.layer);
      this.zoom = [0, 1]; // the stretch of the whole time axis that it shows
    }

    show(figure, config) {
      this.layer.hidden = !figure;
      if (!figure) return Plotly.purge(this.plot);
      const { l, r, t, b } = figure.layout.margin;
      this.layer.style.inset = `${t}px ${r}px ${b}px ${l}px`;
      Plotly.react(this.plot, figure.data, figure.layout, config);
    }

    share(event) {
      const box = this.layer.getBoundingClientRect();
      const [from, to] = this.zoom;
      return from + ((to - from) * (event.clientX - box.left)) / box.width;
    }

    place(share) {
      const [from, to] = this.zoom;
      this.cursor.hidden = !(share >= from && share <= to);
      this.cursor.style.left = `${(100 * (share - from)) / (to - from)}%`;
    }
  }

  class Explorer {
    /* host: { moved(date) for each move of the cursor, change(entries) of the view, and, where the
     * analysis can be changed, setBreak(scene, date) } */
    constructor(root, host) {
      Object.assign(this, { root, host, place: 0, bands: null, banded: false, scene: null });
      this.style = (figure) => structuredClone(figure); // may also change it, as for larger type
      const [left, right] = ["side left", "side right"].map((name) => element("div", name, root));
      const top = element("div", "readout", left);
      this.readout = element("span", "facts", top);
      if (host.setBreak) {
        this.adopt = element("button", "button", top);
        this.adopt.onclick = () => host.setBreak(this.scene, this.date);
      }
      this.legend = element("div", "key", left);
      this.panes = [new Pane("strip", left)];
      this.caption = element("p", "finding", left);
      this.panes.push(new Pane("evidence", left));
      [this.timeline, this.evidence] = this.panes.map((pane) => pane.plot);
      const over = this.panes[0].layer;
      this.spans = ["span before", "span after"].map((name) => element("div", name, over));
      this.doubts = element("div", "doubts", over);
      this.spells = element("div", "spells", over);
      this.marks = element("div", "marks", over);
      const names = element("div", "readout legend", right);
      this.before = element("span", "before", names);
      this.after = element("span", "after", names);
      this.driftName = element("div", "drift", right);
      this.difference = element("p", "difference", right);
      this.difference.ariaLive = "polite";
      this.flag = element("div", "flag", right);
      this.responses = element("div", "plot", element("div", "track responses", right));
      this.track = this.panes[1].root;
      this.track.tabIndex = 0;
      this.track.setAttribute("role", "slider");
      this.track.setAttribute("aria-label", "Candidate break date");
      for (const plot of [this.timeline, this.responses]) plot.setAttribute("role", "img");
      const resizing = new ResizeObserver(() => this.resize());
      for (const pane of this.panes) this.listen(pane);
      for (const plot of [this.timeline, this.evidence, this.responses]) resizing.observe(plot);
    }

    listen(pane) {
      pane.root.addEventListener("pointerdown", (event) => {
        if (event.target.closest(".mark") || pane.layer.hidden) return;
        if (this.takeOtherBreak(pane.share(event))) return;
        pane.root.setPointerCapture(event.pointerId);
        this.point(pane.share(event));
      }, true);
      pane.root.addEventListener("pointermove", (event) => {
        if (pane.root.hasPointerCapture(event.pointerId)) this.point(pane.share(event));
      });
    }

    get date() {
      return this.scene?.dates?.[this.place];
    }

    async show(scene, date) {
      this.scene = scene;
      this.curves = scene.curves && floats(scene.curves);
      this.driftCurves = scene.drift?.curves && floats(scene.drift.curves);
      this.inside = scene.inside && new Set(scene.inside);
      this.periods = new Map(scene.labels.map((label, i) => [label, i]));
      this.root.classList.toggle("waiting", !scene.dates && !scene.refusal);
      this.root.classList.toggle("refused", Boolean(scene.refusal));
      if (scene.dates) this.place = scene.dates.indexOf(scene.dates.includes(date) ? date : scene.start);
      await this.draw();
    }

    share(date) {
      return this.scene.shares[this.periods.get(date)];
    }

    async draw() {
      const scene = this.scene;
      const config = { ...scene.config, responsive: false };
      this.caption.textContent = this.caption.title = scene.caption ?? "";
      this.timeline.ariaLabel = `The series over time. ${scene.verdict ?? ""} ${scene.summary ?? ""}`;
      this.responses.ariaLabel = "The responses before and after the cursor";
      if (scene.dates) this.root.classList.toggle("many", scene.wide);
      this.root.style.setProperty("--rows", scene.strip.layout.yaxis.tickvals.length);
      this.panes[1].zoom = scene.zoom ?? [0, 1];
      this.drawMarks();
      this.label();
      this.panes[0].show(this.style(scene.strip), { ...config, staticPlot: true });
      this.panes[1].show(scene.evidence && this.style(scene.evidence), config);
      // A move under way would reach traces that the new figure lacks, and so would a later one.
      const turn = (this.awaited = {});
      await this.moving;
      if (this.awaited !== turn) return;
      this.awaited = null;
      if (scene.refusal) Plotly.purge(this.responses);
      if (!scene.responses) return; // the old ones stay, dimmed, until the new ones come
      const { data, layout } = this.style(this.withDrift(scene.responses));
      const heights = this.heights();
      await Plotly.react(this.responses, data.map((trace, i) => ({ ...trace, ...heights[i] })), layout, config);
      this.widened = false;
      await this.widen();
    }

    /* The drifting VAR adds a line to each panel, after all other traces, and room for it. */
    withDrift(figure) {
      if (!this.driftCurves) return figure;
      const { drift, shown } = this.scene;
      const { data, layout } = structuredClone(figure);
      const lines = data.filter((_, i) => i % TRACES === TRACES - 1).map((trace, panel) => {
        const axis = layout[trace.yaxis.replace("y", "yaxis")];
        const [low, high] = drift.limits[Math.floor(panel / shown.length)][shown[panel % shown.length]];
        const pad = 0.05 * (high - low);
        axis.range = [Math.min(axis.range[0], low - pad), Math.max(axis.range[1], high + pad)];
        return { ...trace, line: { ...trace.line, color: drift.colour, dash: "dot" } };
      });
      return { data: [...data, ...lines], layout };
    }

    /* Among the dates that the drifting VAR's curves are given for. */
    get driftPlace() {
      return nearest(this.scene.drift.dates, (date) => this.periods.get(date), this.periods.get(this.date));
    }

    /* The axes stay still as the cursor moves, but make room once for the first bands. A band may
     * take up to twice the height of the lines on either side. */
    widen() {
      if (this.widened || this.awaited || !this.banded) return Promise.resolve();
      this.widened = true;
      const { data, layout } = this.responses;
      const ranges = {};
      for (let first = 0; first < this.scene.responses.data.length; first += TRACES) {
        const axis = data[first].yaxis.replace("y", "yaxis");
        const [low, high] = layout[axis].range;
        const edges = data.slice(first, first + 4).flatMap((trace) => trace.y);
        const room = 2 * (high - low);
        ranges[`${axis}.range`] = [Math.max(Math.min(low, ...edges), low - room), Math.min(Math.max(high, ...edges), high + room)];
      }
      return Plotly.relayout(this.responses, ranges);
    }

    /* A button over each mark of the strip, a bar under it for each run of doubtful dates, and the
     * key to both. */
    drawMarks() {
      const { marks, key, band, steps, change, dates = [], flags } = this.scene;
      const focused = [...this.marks.children].indexOf(document.activeElement);
      this.marks.replaceChildren();
      for (const mark of marks) {
        const button = element("button", "mark", this.marks);
        button.title = button.ariaLabel = mark.title;
        const common = mark.change === undefined; // a break of all parameters, with no symbol in the figure
        button.ariaPressed = common ? mark.stop === this.scene.moving : mark.change === change;
        button.textContent = common ? "▼" : "";
        button.dataset.date = mark.date;
        Object.assign(button.style, { left: `${100 * this.share(mark.date)}%`, top: `${100 * mark.depth}%` });
        const move = mark.step ? {} : { moving: mark.stop, cursor: mark.date }; // a step starts no regime
        button.onclick = () => this.host.change(common ? move : { ...move, change: mark.change, evidence: "changes" });
      }
      this.marks.children[focused]?.focus();
      this.spells.replaceChildren();
      for (const { first, last, text, depth } of this.scene.spells ?? []) {
        const name = element("div", "spell", this.spells, text);
        Object.assign(name.style, { left: `${50 * (this.share(first) + this.share(last))}%`, top: `${100 * depth}%` });
        Object.assign(name.dataset, { first, last });
      }
      this.doubts.replaceChildren();
      const kinds = new Set();
      for (let first = 0, last = 0; first < dates.length; first = ++last) {
        const kind = flags[first][0];
        while (flags[last + 1]?.[0] === kind) last++;
        if (!DOUBTS[kind]) continue;
        const bar = element("div", kinds.add(kind) && kind, this.doubts);
        const [from, to] = [dates[first], dates[last]].map((date) => this.share(date));
        Object.assign(bar.style, { left: `${100 * from}%`, width: `${100 * (to - from)}%` });
      }
      const toggled = this.legend.contains(document.activeElement);
      this.legend.replaceChildren();
      for (const [glyph, colour, meaning] of key) {
        const entry = element("span", "", this.legend);
        element("i", "", entry, glyph).style.color = this.colours?.[colour] ?? colour;
        entry.append(meaning);
      }
      if (band) {
        const entry = element("span", "", this.legend);
        element("b", "band", entry).style.background = this.colours?.[band] ?? band;
        entry.append("volatility");
      }
      if (steps?.count) {
        const words = `${steps.shown ? "Hide" : "Show"} its ${steps.count === 1 ? "dated step" : `${steps.count} dated steps`}`;
        const button = element("button", "steps", this.legend, words);
        button.onclick = () => this.host.change({ steps: steps.shown ? null : true });
        if (toggled) button.focus();
      }
      for (const kind of kinds) {
        const entry = element("span", "", this.legend);
        element("b", kind, entry);
        entry.append(DOUBTS[kind]);
      }
    }

    resize() {
      for (const plot of [this.timeline, this.evidence, this.responses]) {
        if (plot.data && plot.offsetParent) Plotly.Plots.resize(plot);
      }
    }

    point(share) {
      if (this.scene?.dates) this.moveTo(nearest(this.scene.dates, (date) => this.share(date), share));
    }

    /* A click beyond the breaks that are held takes hold of the one nearest to it. */
    takeOtherBreak(share, cursor) {
      const { breaks, moving, first, last, labels } = this.scene;
      if (!breaks.length || (share >= this.share(first) && share <= this.share(last))) return false;
      const other = breaks[nearest(breaks, (date) => this.share(date), share)];
      if (other === moving) return false;
      cursor ??= labels[nearest(labels, (date) => this.share(date), share)];
      this.host.change({ moving: other, change: null, cursor });
      return true;
    }

    /* Resolves when the curves are redrawn. */
    moveTo(place) {
      if (!this.scene?.dates) return Promise.resolve();
      const next = Math.max(0, Math.min(place, this.scene.dates.length - 1));
      if (next === this.place) return Promise.resolve();
      this.place = next;
      this.label();
      this.host.moved(this.date);
      return this.redraw();
    }

    moveToDate(date) {
      const place = this.scene?.dates?.indexOf(date) ?? -1;
      return place < 0 ? Promise.resolve() : this.moveTo(place);
    }

    /* Returns whether the key was one of the cursor's. */
    key(event) {
      if (event.altKey || event.ctrlKey || event.metaKey || !this.scene) return false;
      const step = event.shiftKey ? 12 : 1;
      const ends = event.target === this.track ? { Home: -Infinity, End: Infinity } : {};
      const move = { ArrowLeft: -step, ArrowRight: step, ...ends }[event.key];
      const turn = { p: -1, n: 1 }[event.key];
      if (move === undefined && !turn) return false;
      event.preventDefault();
      if (move) this.moveTo(this.place + move);
      const { breaks, moving } = this.scene;
      const other = turn && breaks[breaks.indexOf(moving) + turn];
      if (other) this.host.change({ moving: other, change: null, cursor: other });
      return true;
    }

    showBands(bands) {
      this.bands = bands;
      if (this.responses.data) this.moving = this.redraw().then(() => this.widen());
    }

    /* While no bands are on screen, only the lines need drawing. */
    redraw() {
      if (this.awaited || !this.scene.responses) return Promise.resolve(); // `draw` is about to show the cursor's place
      const wasBanded = this.banded;
      const heights = this.heights();
      const traces = [...heights.keys()].filter((i) => wasBanded || this.banded || i % TRACES >= 4 || i >= this.scene.responses.data.length);
      const frame = { data: traces.map((i) => heights[i]), traces };
      this.moving = Plotly.animate(this.responses, frame, AT_ONCE).catch(() => {}); // overtaken by the next
      return this.moving;
    }

    /* The y values of every trace at the cursor. Without bands, their edges lie flat at zero. */
    heights() {
      const { responses, shown, moving, apart } = this.scene;
      const panels = responses.data.length / TRACES;
      const length = responses.data[0].x.length;
      const flat = Array(length).fill(0);
      const { date, stop, bands } = this.bands ?? {};
      this.banded = date === this.date && stop === moving && this.bands.apart === apart && bands[0][0].length === length;
      this.difference.textContent = this.banded ? this.bands.difference : "";
      const [traces, unbounded] = [[], [false, false]];
      for (let panel = 0; panel < panels; panel++) {
        const [variable, shock] = [Math.floor(panel / shown.length), shown[panel % shown.length]];
        const lines = [0, 1].map((side) => {
          const first = ((this.place * 2 + side) * panels + panel) * length;
          return Array.from(this.curves.subarray(first, first + length), (y) => (y === y ? y : null));
        });
        const edges = [0, 1].flatMap((side) => {
          const pair = this.banded ? bands[side].map((edge) => edge.map((m) => m[variable]?.[shock])) : [];
          if (pair.length && pair.flat().every(Number.isFinite)) return pair;
          unbounded[side] ||= pair.length > 0 && lines[side][0] !== null;
          return [flat, flat];
        });
        traces.push(...[...edges, ...lines].map((y) => ({ y })));
      }
      for (let panel = 0, place = this.driftCurves && this.driftPlace; this.driftCurves && panel < panels; panel++) {
        const [variable, shock] = [Math.floor(panel / shown.length), shown[panel % shown.length]];
        const first = ((place * (panels / shown.length) + variable) * this.scene.drift.shocks + shock) * length;
        traces.push({ y: Array.from(this.driftCurves.subarray(first, first + length)) });
      }
      [this.before, this.after].forEach((name, side) => name.classList.toggle("unbounded", unbounded[side]));
      return traces;
    }

    label() {
      const { dates, labels, first, last, values, measure, level, moving, breaks, flags, refusal } = this.scene;
      if (refusal) {
        this.showFlag("failed", refusal);
        for (const pane of this.panes) pane.place(this.share(moving));
      }
      if (!dates) return;
      const [date, share] = [this.date, this.share(this.date)];
      for (const pane of this.panes) pane.place(share);
      [[this.share(first), share], [share, this.share(last)]].forEach(([from, to], side) =>
        Object.assign(this.spans[side].style, { left: `${100 * from}%`, width: `${100 * (to - from)}%` }),
      );
      const value = values?.[date];
      const facts = Number.isFinite(value) ? [`${measure} ${Number(value.toPrecision(4))}`] : [];
      if (this.inside) facts.push(`${this.inside.has(date) ? "in" : "outside"} the ${level} set`);
      this.readout.replaceChildren();
      element("strong", "date", this.readout, `After ${date}`);
      element("span", "", this.readout, facts.join(" · "));
      if (this.adopt) {
        this.adopt.textContent = breaks.includes(moving) ? "Move the break here" : "Add a break here";
        this.adopt.disabled = breaks.includes(date);
      }
      this.before.textContent = `${first} to ${date}`;
      this.after.textContent = `${labels[this.periods.get(date) + 1]} to ${last}`;
      const { drift } = this.scene;
      const size = drift?.usual_size ? ", for a shock of its usual size" : "";
      this.driftName.textContent = this.driftCurves ? `Drifting VAR in ${drift.dates[this.driftPlace]}${size}` : (drift?.message ?? "");
      this.driftName.style.setProperty("--line", this.driftCurves ? (this.colours?.[drift.colour] ?? drift.colour) : "transparent");
      this.showFlag(...flags[this.place]);
      const range = { min: 0, max: dates.length - 1, now: this.place, text: date };
      Object.entries(range).forEach(([name, v]) => this.track.setAttribute(`aria-value${name}`, v));
    }

    /* What there is to doubt about the responses on screen, and the button that mends it. */
    showFlag(kind, text) {
      const remedy = this.scene.remedies?.[kind];
      this.flag.className = `flag ${kind}`;
      this.flag.replaceChildren();
      element("span", "", this.flag, text).title = text;
      if (remedy) element("button", "button", this.flag, remedy.label).dataset.set = JSON.stringify(remedy.patch);
    }
  }

  svarbp.Explorer = Explorer;
})();
