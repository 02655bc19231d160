/* The time axis with its cursor, and the responses on either side of it. It needs only Plotly and
 * a scene (components/breaks/explorer.py), so it also runs in an exported file. */
(function () {
  "use strict";
  const svarbp = (window.svarbp = window.svarbp || {});
  const TRACES = 6; // in each panel: two bands of two edges, then two lines
  const AT_ONCE = { transition: { duration: 0 }, frame: { duration: 0, redraw: false }, mode: "immediate" };

  function element(tag, className, parent) {
    return parent.appendChild(Object.assign(document.createElement(tag), { className }));
  }

  function floats(packed) {
    const binary = atob(packed);
    const bytes = new Uint8Array(binary.length);
    for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
    return new Float32Array(bytes.buffer);
  }

  class Explorer {
    /* `onMove` gets the date each time the user moves the cursor. */
    constructor(root, onMove) {
      Object.assign(this, { root, onMove, place: 0, bands: null, banded: false, scene: null });
      this.style = (figure) => structuredClone(figure); // may also change it, as for larger type
      const left = element("div", "side", root);
      const right = element("div", "side", root);
      this.readout = element("div", "readout", left);
      this.track = element("div", "track", left);
      this.timeline = element("div", "plot", this.track);
      this.cursor = element("div", "cursor", this.track);
      const legend = element("div", "readout legend", right);
      this.before = element("span", "before", legend);
      this.after = element("span", "after", legend);
      this.responses = element("div", "plot", element("div", "track responses", right));
      this.track.tabIndex = 0;
      this.track.setAttribute("role", "slider");
      this.track.setAttribute("aria-label", "Candidate break date");
      this.track.addEventListener("pointerdown", (event) => {
        this.track.setPointerCapture(event.pointerId);
        this.point(event);
      }, true);
      this.track.addEventListener("pointermove", (event) => {
        if (this.track.hasPointerCapture(event.pointerId)) this.point(event);
      });
      new ResizeObserver(() => this.resize()).observe(this.track);
    }

    get date() {
      return this.scene?.dates?.[this.place];
    }

    async show(scene, date) {
      this.scene = scene;
      this.curves = scene.curves && floats(scene.curves);
      this.inside = scene.inside && new Set(scene.inside);
      this.root.classList.toggle("waiting", !scene.dates);
      if (scene.dates) this.place = scene.dates.indexOf(scene.dates.includes(date) ? date : scene.start);
      await this.draw();
    }

    async draw() {
      const scene = this.scene;
      const config = { ...scene.config, responsive: false };
      const timeline = this.style(scene.timeline);
      this.margin = timeline.layout.margin;
      if (scene.dates) this.label();
      Plotly.react(this.timeline, timeline.data, timeline.layout, config);
      // A move under way would reach traces that the new figure lacks, and so would a later one.
      const turn = (this.awaited = {});
      await this.moving;
      if (this.awaited !== turn) return;
      this.awaited = null;
      if (!scene.responses) return Plotly.purge(this.responses);
      const { data, layout } = this.style(scene.responses);
      const heights = this.heights();
      this.root.classList.toggle("many", scene.shown.length > 1);
      await Plotly.react(this.responses, data.map((trace, i) => ({ ...trace, ...heights[i] })), layout, config);
    }

    resize() {
      for (const plot of [this.timeline, this.responses]) {
        if (plot.data && plot.offsetParent) Plotly.Plots.resize(plot);
      }
    }

    point(event) {
      if (!this.scene?.dates) return;
      const box = this.track.getBoundingClientRect();
      const { l, r } = this.margin;
      const share = (event.clientX - box.left - l) / (box.width - l - r);
      const gaps = this.scene.shares.map((value) => Math.abs(value - share));
      this.moveTo(gaps.reduce((best, gap, i) => (gap < gaps[best] ? i : best), 0));
    }

    /* Resolves when the curves are redrawn. */
    moveTo(place) {
      if (!this.scene?.dates) return Promise.resolve();
      const next = Math.max(0, Math.min(place, this.scene.dates.length - 1));
      if (next === this.place) return Promise.resolve();
      this.place = next;
      this.label();
      this.onMove(this.date);
      return this.redraw();
    }

    moveToDate(date) {
      const place = this.scene?.dates?.indexOf(date) ?? -1;
      return place < 0 ? Promise.resolve() : this.moveTo(place);
    }

    /* Returns whether the key was one of the cursor's. */
    key(event) {
      const step = event.shiftKey ? 12 : 1;
      const ends = event.target === this.track ? { Home: -Infinity, End: Infinity } : {};
      const move = { ArrowLeft: -step, ArrowRight: step, ...ends }[event.key];
      if (move === undefined || event.altKey || event.ctrlKey || event.metaKey) return false;
      event.preventDefault();
      this.moveTo(this.place + move);
      return true;
    }

    showBands(bands) {
      this.bands = bands;
      if (this.responses.data) this.redraw();
    }

    /* While no bands are on screen, only the lines need drawing. */
    redraw() {
      if (this.awaited) return Promise.resolve(); // `draw` is about to show the cursor's place
      const wasBanded = this.banded;
      const heights = this.heights();
      const traces = [...heights.keys()].filter((i) => wasBanded || this.banded || i % TRACES >= 4);
      const frame = { data: traces.map((i) => heights[i]), traces };
      this.moving = Plotly.animate(this.responses, frame, AT_ONCE).catch(() => {}); // overtaken by the next
      return this.moving;
    }

    /* The y values of every trace at the cursor. Without bands, their edges lie flat at zero. */
    heights() {
      const { responses, shown } = this.scene;
      const panels = responses.data.length / TRACES;
      const length = responses.data[0].x.length;
      const flat = Array(length).fill(0);
      this.banded = this.bands?.date === this.date && this.bands.bands[0][0].length === length;
      const traces = [];
      for (let panel = 0; panel < panels; panel++) {
        const [variable, shock] = [Math.floor(panel / shown.length), shown[panel % shown.length]];
        const lines = [0, 1].map((side) => {
          const first = ((this.place * 2 + side) * panels + panel) * length;
          return Array.from(this.curves.subarray(first, first + length), (y) => (y === y ? y : null));
        });
        const edges = [0, 1].flatMap((side) =>
          this.banded ? this.bands.bands[side].map((edge) => edge.map((m) => m[variable]?.[shock])) : [flat, flat],
        );
        traces.push(...[...edges, ...lines].map((y) => ({ y })));
      }
      return traces;
    }

    label() {
      const { dates, next, shares, values, measure, level } = this.scene;
      const { l, r, t, b } = this.margin;
      const value = values[this.place];
      Object.assign(this.cursor.style, {
        left: `calc(${l}px + ${shares[this.place]} * (100% - ${l + r}px))`,
        top: `${t - 4}px`,
        bottom: `${b}px`,
      });
      const facts = [value === null ? "the fit failed at this date" : `${measure} ${Number(value.toPrecision(4))}`];
      if (this.inside) facts.push(`${this.inside.has(this.date) ? "inside" : "outside"} the ${level} date set`);
      this.readout.replaceChildren();
      element("strong", "date", this.readout).textContent = `Cursor after ${this.date}`;
      element("span", "", this.readout).textContent = facts.join(" · ");
      this.before.textContent = `up to ${this.date}`;
      this.after.textContent = `from ${next[this.place]}`;
      const range = { min: 0, max: dates.length - 1, now: this.place, text: this.date };
      Object.entries(range).forEach(([name, v]) => this.track.setAttribute(`aria-value${name}`, v));
    }
  }

  svarbp.Explorer = Explorer;
})();
