/* Typed changes and shock sizes. A bare date starts as a change in volatility. */
(function () {
  "use strict";
  const svarbp = (window.svarbp = window.svarbp || {});
  const actions = (svarbp.actions = svarbp.actions || {});

  actions.addChange = function (changes, text) {
    if (!text) return;
    const added = text.split(";").map((item) => item.trim()).filter(Boolean);
    const whole = added.map((item) => (/mean|dynamics|impact|volatility|correlation/i.test(item) ? item : `${item} volatility`));
    svarbp.patch({ settings: { changes: [...changes, ...whole], breaks: null } });
  };
  actions.shockSize = (_, text) => text && svarbp.patch({ settings: { shock_size: text } });
})();
