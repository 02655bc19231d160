/* The explorer in large type, with the controls that a speaker needs. It serves the dashboard and
 * exported files alike; `host` is how each of them stores a change. */
(function () {
  "use strict";
  const svarbp = (window.svarbp = window.svarbp || {});
  const SWEEP = 20000; // milliseconds to play through all dates, if the machine keeps up
  // Type grows with the window, from its usual size on a phone.
  const larger = () => Math.max(1, Math.min(innerWidth / 1000, innerHeight / 560, 1.45));

  function enlarged(figure, colours) {
    const recoloured = JSON.stringify(figure).replace(/"#[0-9a-f]{6}"/gi, (c) => `"${colours[c.slice(1, -1)] ?? c.slice(1, -1)}"`);
    const { data, layout } = JSON.parse(recoloured);
    const factor = larger();
    layout.font.size *= factor;
    for (const side of ["l", "t", "b"]) layout.margin[side] *= factor;
    for (const [name, axis] of Object.entries(layout)) {
      if (/^[xy]axis/.test(name)) axis.title.font.size *= factor;
    }
    for (const trace of data) if (trace.line?.width) trace.line.width *= factor;
    return { data, layout };
  }

  class Presenter {
    /* host: { view(), change(entries), bookmarks(), moved(date), leave() or null } */
    constructor(root, host) {
      Object.assign(this, { root, host, playing: false, mark: -1, scene: null });
      const add = (tag, className, parent = root) =>
        parent.appendChild(Object.assign(document.createElement(tag), { className }));
      this.title = add("h1", "");
      this.summary = add("p", "summary");
      this.notes = add("details", "folded");
      this.explorer = new svarbp.Explorer(add("div", "explorer"), { moved: host.moved, change: host.change });
      const bar = add("div", "row");
      this.play = this.button(bar, "Play", () => this.togglePlay());
      this.views = add("span", "segments", bar);
      this.shocks = add("span", "segments", bar);
      this.drift = this.button(bar, "Drifting VAR", () => host.change({ drift: host.view().drift ? null : true }), false);
      this.drift.className = "button drift-switch";
      this.marks = add("span", "segments", bar);
      const tools = add("span", "row last", bar);
      this.button(tools, "Light or dark", () => host.change({ dark: host.view().dark ? null : true }));
      this.button(tools, "Full screen", () => this.fullScreen());
      if (host.leave) this.button(tools, "Leave", () => host.leave());
    }

    button(parent, text, run, pressed) {
      const button = Object.assign(document.createElement("button"), { textContent: text, onclick: run });
      button.className = pressed === undefined ? "button" : "button segment";
      if (pressed !== undefined) button.setAttribute("aria-pressed", pressed);
      return parent.appendChild(button);
    }

    fullScreen() {
      if (document.fullscreenElement) document.exitFullscreen();
      else this.root.requestFullscreen?.().catch(() => {}); // a browser may refuse; the view stays
    }

    async show(scene, date) {
      const dark = Boolean(this.host.view().dark);
      this.scene = scene;
      this.title.textContent = scene.verdict ?? "";
      this.summary.textContent = scene.summary ?? "";
      this.root.classList.toggle("dark", dark);
      this.root.style.setProperty("--larger", larger());
      this.listNotes(scene.notes ?? []);
      this.views.replaceChildren();
      for (const [evidence, name] of scene.views ?? []) {
        this.button(this.views, name, () => this.host.change({ evidence }), evidence === scene.view);
      }
      if (scene.shocks) this.shocks.replaceChildren();
      for (const [shock, name] of scene.shocks ?? []) {
        this.button(this.shocks, name, () => this.host.change({ shock }), shock === scene.shock);
      }
      this.drift.hidden = !scene.driftable;
      this.drift.ariaPressed = Boolean(scene.drift);
      this.listBookmarks();
      this.explorer.colours = dark ? scene.dark : {};
      this.explorer.style = (figure) => enlarged(figure, dark ? scene.dark : {});
      await this.explorer.show(scene, date);
    }

    listNotes(texts) {
      const made = (tag, textContent) => Object.assign(document.createElement(tag), { textContent });
      const [summary, list] = [made("summary", ""), made("ul", "")];
      summary.append(made("strong", `${texts.length} note${texts.length === 1 ? "" : "s"}`));
      list.append(...texts.map((text) => made("li", text)));
      this.notes.replaceChildren(summary, list);
      this.notes.hidden = !texts.length;
    }

    listBookmarks() {
      this.marks.replaceChildren();
      this.host.bookmarks().forEach((mark, i) => this.button(this.marks, mark.name, () => this.visit(i), i === this.mark));
    }

    visit(place) {
      const marks = this.host.bookmarks();
      this.playing = false;
      this.mark = Math.max(0, Math.min(place, marks.length - 1));
      this.listBookmarks();
      this.explorer.moveToDate(marks[this.mark].view.cursor);
      this.host.change({ moving: null, ...marks[this.mark].view });
    }

    async togglePlay() {
      if (this.sweeping) return void (this.playing = false);
      const count = this.scene.dates?.length ?? 0;
      const first = this.explorer.place === count - 1 ? 0 : this.explorer.place;
      const started = performance.now();
      this.playing = this.sweeping = true;
      this.play.textContent = "Pause";
      for (let place = first; this.playing && place < count - 1; ) {
        await new Promise(requestAnimationFrame);
        place = first + Math.floor(((performance.now() - started) / SWEEP) * count);
        if (this.playing) await this.explorer.moveTo(place);
      }
      this.playing = this.sweeping = false;
      this.play.textContent = "Play";
    }

    /* A clicker sends PageUp and PageDown: bookmarks if there are any, else dates. */
    key(event) {
      const step = { PageDown: 1, ArrowDown: 1, PageUp: -1, ArrowUp: -1 }[event.key];
      if (step && this.host.bookmarks().length) this.visit(this.mark + step);
      else if (step) this.explorer.moveTo(this.explorer.place + step);
      else if (event.key === " " && !event.target.closest("button")) this.togglePlay();
      else if (event.key === "Escape" && this.host.leave) this.host.leave();
      else return void (this.explorer.key(event) && (this.playing = false));
      event.preventDefault();
    }
  }

  svarbp.Presenter = Presenter;
})();
