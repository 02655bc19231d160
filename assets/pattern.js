/* The editors of restrictions on the Regimes page. An edit stores the whole setting. */
(function () {
  "use strict";
  const svarbp = (window.svarbp = window.svarbp || {});
  const actions = (svarbp.actions = svarbp.actions || {});

  const all = (parent, selector) => Array.from(parent.querySelectorAll(selector));
  const grids = () =>
    all(document, "#pattern table").map((matrix) =>
      all(matrix, "tbody tr").map((row) => all(row, "input").map((cell) => cell.value.trim() || "0")),
    );

  actions.setCell = function (model) {
    const [a, b] = grids();
    svarbp.patch({ settings: model === "ab" ? { a, b } : { pattern: grids() } });
  };

  actions.setHorizons = function ([rules, number], text) {
    const [, first, last = first] = /^(\d+)(?:\s*(?:\.\.|-|–|to)\s*(\d+))?$/.exec(text) || [];
    const lasting = /^(long[-_ ]?run|inf(inity)?|∞)$/i.test(text);
    if (!lasting && (first === undefined || +first > +last || +last > 400)) {
      return actions.message("Type one horizon up to 400, the first and the last, such as 0..5, or long run.");
    }
    actions.message(null);
    const horizons = lasting ? "long-run" : [+first, +last];
    svarbp.patch({ settings: { restrict: rules.with(number, { ...rules[number], horizons }) } });
  };

  actions.renameSigned = function ([{ restrict, narrative, instrumented, scale_by, target }, old], name) {
    if (!name || name === old) return;
    if (restrict.some(({ shock }) => shock === name)) return actions.message(`There is already a shock named ${name}.`);
    const renamed = (items) => items.map((item) => (item.shock === old ? { ...item, shock: name } : item));
    const settings = { restrict: renamed(restrict), narrative: renamed(narrative), target, shock_names: null };
    settings.instrumented = instrumented === old ? name : instrumented;
    settings.scale_by = scale_by.map(([shock, series]) => [shock === old ? name : shock, series]);
    svarbp.patch({ settings });
  };

  actions.addEpisode = function ([narrative, shock], date) {
    if (date) svarbp.patch({ settings: { narrative: [...narrative, { shock, date, sign: "+" }] } });
  };

  /* Each option of such a menu holds the patch that it stands for. */
  document.addEventListener("change", ({ target }) => {
    if (target.matches?.("select[data-patches]")) svarbp.patch(JSON.parse(target.value));
  });
})();
