/* The grid of restrictions on the Regimes page: any edit stores the whole grid as it is shown. */
(function () {
  "use strict";
  const svarbp = (window.svarbp = window.svarbp || {});
  const actions = (svarbp.actions = svarbp.actions || {});

  actions.setCell = function () {
    const all = (parent, selector) => Array.from(parent.querySelectorAll(selector));
    const pattern = all(document, "#pattern table").map((matrix) =>
      all(matrix, "tbody tr").map((row) => all(row, "input").map((cell) => cell.value.trim() || "0")),
    );
    svarbp.patch({ settings: { pattern } });
  };
})();
