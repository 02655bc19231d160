/* Draws the markup that components/frame/static.py folds into one component. Text stays text. */
(function () {
  "use strict";
  function drawn(node) {
    if (node === null || typeof node !== "object") return node;
    if (Array.isArray(node)) return React.createElement(React.Fragment, null, ...node.map(drawn));
    const { children, ...attributes } = node.props;
    return React.createElement(node.type.toLowerCase(), attributes, drawn(children ?? null));
  }
  window.svarbp_components = { Static: ({ markup }) => drawn(markup) };
})();
