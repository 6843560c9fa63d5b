// Why a region is at its level. Which rules fire, and their values, are known for every hour.
// The tree down to stations and events comes from the server, or on disk from when the level rose.
(() => {
  const { _, el, soft, headed, view, link, number, STATE } = zencho;
  const MARKS = { yes: "✓", no: "✗", unknown: "?", "": "·" };
  const REST_MS = 300;
  let retry = 0;

  function stateText(state) {
    if (state & STATE.unknown)
      return state & STATE.firing ? _("stale: its data have stopped") : _("unknown");
    if (!(state & STATE.firing)) return _("not firing");
    if (!(state & STATE.met)) return _("kept: it was met lately");
    return state & STATE.unchecked ? _("firing, veto unchecked") : _("firing now");
  }

  /** Values come rounded, so one that looks equal to its limit is given no verdict. */
  function fallsShort(value, operator, limit) {
    const beyond = (value - limit) * { ">": 1, "<": -1 }[operator[0]];
    return beyond < -1e-3 * Math.abs(limit);
  }

  const valueRow = (tag, name, value, bound) =>
    el(tag, el("td", name), el("td.value", value), el("td.bound", bound));

  /** The parts of the rule's condition, each comparison with its value at this hour. */
  function comparisons(rule, { region, hour }) {
    const values = zencho.pieceAt(`values_${region.place}`, hour);
    const exact = (position) => values?.values[position * values.count + values.row];
    const value = (position) => (values ? number(exact(position)) : "…");
    const rows = rule.terms.map(({ joint, text, quantity, operator, limit, against }) => {
      const title = zencho.project.quantities[quantity]?.meaning || text;
      const name = el("code", { title }, `${joint} ${text}`.trim());
      const row = joint === "or" ? "tr.otherwise" : "tr";
      if (!operator) return el(row, el("td", { colspan: 3 }, name));
      const bound = `${{ ">=": "≥", "<=": "≤" }[operator] ?? operator} ${limit ?? value(against)}`;
      if (!fallsShort(exact(quantity), operator, limit ?? exact(against)))
        return valueRow(row, name, value(quantity), bound);
      return valueRow(`${row}.short`, name, value(quantity), _("needs {bound}", { bound }));
    });
    return el("table.values", rows);
  }

  function lineOf({ depth, truth, text, value, note }) {
    const mark = el(`span.mark.${truth || "plain"}`, MARKS[truth]);
    const extras = [value && el("b.measured", value), note && el("small", note)];
    const words = el("span", el("code", zencho.word(text)), extras);
    mark.style.marginLeft = `${0.7 * Math.min(depth, 5)}rem`;
    return el("div.line", mark, words);
  }

  const treeOf = (parts) =>
    parts.map(({ label, lines }) => [el("small.label", zencho.word(label)), lines.map(lineOf)]);

  /** The name of the piece that explains this hour, or the nearest one before it. */
  function whyName({ region, hour }) {
    const name = (at) => `why_${region.place}_${at}`;
    if (zencho.live) return name(hour);
    const carried = (change) => change.hour <= hour && zencho.isCarried(name(change.hour));
    return name(region.incident?.changes.findLast(carried)?.hour ?? hour);
  }

  function whyAt(picture) {
    // The server should not explain every hour that the slider passes.
    if (!zencho.live || zencho.restedMs() >= REST_MS) return zencho.piece(whyName(picture));
    clearTimeout(retry);
    retry = setTimeout(zencho.redraw, REST_MS);
  }

  function details(rule, picture) {
    const why = whyAt(picture);
    const parts = why?.rules.find(({ id }) => id === rule.id)?.parts;
    const time = parts && why.hour !== picture.hour && zencho.hourText(why.hour);
    const unexplained = why
      ? _("Not in these files. zencho serve shows it.")
      : zencho.lacking(whyName(picture));
    return el(
      "div.tree",
      time && soft(_("As it was when the level rose, at {time}", { time })),
      parts ? treeOf(parts) : soft(unexplained),
      rule.falseAlarms.length && el("small.label", _("Harmless causes that are known")),
      rule.falseAlarms.map((text) => soft(text)),
    );
  }

  function card({ id, title, state }, { region, now }, ...contents) {
    const [fires, unknown] = [state & STATE.firing, state & STATE.unknown];
    const request = { kind: "clear", region: region.id, rule: id };
    // Only a rule that fires without data can be cleared.
    const stale = fires && unknown && now;
    const clear = stale && zencho.decisionButton(request, `${region.name}: ${title}`);
    return el(`div.rule${fires ? ".fires" : ""}${unknown ? ".unknown" : ""}`, contents, clear);
  }

  const titleOf = ({ title, state }) => [el("b", title), el("small", stateText(state))];

  function ruleCard(rule, picture) {
    const open = view.open === rule.id;
    const heading = link(".rule-head", { open: open ? "" : rule.id }, titleOf(rule));
    heading.ariaExpanded = String(open);
    const values = (open || rule.state & STATE.firing) && comparisons(rule, picture);
    return card(rule, picture, heading, values, open && details(rule, picture));
  }

  /** Whether the project has been edited since this hour, so that today's rules do not apply. */
  const isEdited = ({ hour }) =>
    zencho.history.edited.some(({ first, last }) => first <= hour && hour <= last);

  /** The rules that fired, or the others, as they were written at an hour before an edit. */
  function earlierCards(picture, fires) {
    const tree = ({ parts }) => el("div.tree", treeOf(parts));
    return (whyAt(picture)?.rules ?? [])
      .filter(({ state }) => Boolean(state & STATE.firing) === fires)
      .map((rule) => card(rule, picture, el("div.rule-head", titleOf(rule)), tree(rule)));
  }

  function firingRules(picture) {
    const why = whyAt(picture);
    const remarks = why?.remarks.map((text) => el("p.note", text));
    if (!isEdited(picture)) return [remarks, presentCards(picture)];
    const plots = soft(_("The plots show today's rules and regions."));
    const lacking = !why && soft(zencho.lacking(whyName(picture)));
    return [remarks, lacking, earlierCards(picture, true), plots];
  }

  function presentCards(picture) {
    const { firing, rules, doubt, rank } = picture.region;
    if (firing.length || doubt === "loading") return firing.map((rule) => ruleCard(rule, picture));
    if (rules.every(({ state }) => state & STATE.unknown))
      return el("p.note.doubt", _("No rule can be decided, so this is not an all-clear."));
    const held = _("No rule is firing. The level stays until its release has held long enough.");
    return el("p.note", rank ? held : _("No rule is firing."));
  }

  function stepOf({ up, level, rules, needs }) {
    const values = { level, rules: rules.join("; ") };
    let sentence = needs.length ? `→ ${level}` : _("To {level}, when the hold has run out", values);
    if (rules.length && up) sentence = _("To {level}, if this fires: {rules}", values);
    else if (rules.length) sentence = _("To {level}, if this stops: {rules}", values);
    const rowOf = ({ text, now, wanted }) => valueRow("tr", el("code", text), now, `→ ${wanted}`);
    return el("div.rule", el("p", sentence), el("table.values", needs.map(rowOf)));
  }

  function levelOf({ name, parts, released }) {
    const held = released && soft(_("Its release has held for {done} of {hold} h.", released));
    return el("div.rule", el("b", name), held, el("div.tree", treeOf(parts)));
  }

  function otherReasons(picture) {
    const [why, { rules }] = [whyAt(picture), picture.region];
    const exact = why?.hour === picture.hour ? why : { levels: [], steps: [] };
    const quiet = rules.filter(({ state, idle }) => !(idle || state & STATE.firing));
    const others = isEdited(picture)
      ? earlierCards(picture, false)
      : quiet.sort((a, b) => b.state - a.state).map((rule) => ruleCard(rule, picture));
    const names = rules.flatMap(({ id, idle }) => (idle ? id : [])).join(", ");
    return [
      headed(_("The other rules"), others),
      names && soft(_("The region has no instrument for these rules: {names}.", { names })),
      headed(_("What is nearest to changing it"), exact.steps.map(stepOf)),
      headed(_("Levels that are set"), exact.levels.map(levelOf)),
    ];
  }

  Object.assign(zencho, { firingRules, otherReasons });
})();
