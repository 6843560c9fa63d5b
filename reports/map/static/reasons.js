// Why a region is at its level. Which rules fire, and their values, are known for every hour.
// The tree down to stations and events comes from the server, or on disk from when the level rose.
(() => {
  const { _, el, view, link, number, STATE } = zencho;
  const MARKS = { yes: "✓", no: "✗", unknown: "?", "": "·" };
  const REST_MS = 300;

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

  /** The parts of the rule's condition, each comparison with its value at this hour. */
  function comparisons(rule, region, hour) {
    const values = zencho.pieceAt(`values_${region.place}`, hour);
    const exact = (position) => values?.values[position * values.count + values.row];
    const value = (position) => (values ? number(exact(position)) : "…");
    const rows = rule.terms.map(({ joint, text, quantity, operator, limit, against }) => {
      const name = el(
        "code",
        { title: zencho.project.quantities[quantity]?.meaning || text },
        `${joint} ${text}`.trim(),
      );
      const row = joint === "or" ? "tr.otherwise" : "tr";
      if (!operator) return el(row, null, el("td", { colspan: 3 }, name));
      const bound = `${{ ">=": "≥", "<=": "≤" }[operator] ?? operator} ${limit ?? value(against)}`;
      const short = fallsShort(exact(quantity), operator, limit ?? exact(against));
      return el(
        short ? `${row}.short` : row,
        null,
        el("td", null, name),
        el("td.value", null, value(quantity)),
        el("td.bound", null, short ? _("needs {bound}", { bound }) : bound),
      );
    });
    return el("table.values", null, rows);
  }

  function treeOf(parts) {
    const lineOf = ({ depth, truth, text, value, note }) =>
      el(
        `div.line.depth-${Math.min(depth, 5)}`,
        null,
        el(`span.mark.${truth || "plain"}`, null, MARKS[truth]),
        el(
          "span",
          null,
          el("code", null, zencho.word(text)),
          value && el("b.measured", null, value),
          note && el("small", null, note),
        ),
      );
    return parts.map(({ label, lines }) => [
      el("small.label", null, zencho.word(label)),
      lines.map(lineOf),
    ]);
  }

  /** The name of the piece that explains this hour, or the nearest one before it. */
  function whyName(region, hour) {
    const name = (at) => `why_${region.place}_${at}`;
    if (zencho.live) return name(hour);
    const changes = region.incident?.changes ?? [];
    return name(
      changes.findLast((one) => one.hour <= hour && zencho.isCarried(name(one.hour)))?.hour ?? hour,
    );
  }

  function whyAt(region, hour) {
    // The server should not explain every hour that the slider passes.
    if (zencho.live && zencho.restedMs() < REST_MS) return void zencho.redrawIn(REST_MS);
    return zencho.piece(whyName(region, hour));
  }

  function details(rule, region, hour) {
    const why = whyAt(region, hour);
    const parts = why?.rules.find((one) => one.id === rule.id)?.parts;
    const earlier =
      parts &&
      why.hour !== hour &&
      _("As it was when the level rose, at {time}", { time: zencho.hourText(why.hour) });
    const unexplained = why
      ? _("Not in these files. zencho serve shows it.")
      : zencho.lacking(whyName(region, hour));
    return el(
      "div.tree",
      null,
      earlier && el("p.soft", null, earlier),
      parts ? treeOf(parts) : el("p.soft", null, unexplained),
      rule.falseAlarms.length && el("small.label", null, _("Harmless causes that are known")),
      rule.falseAlarms.map((text) => el("p.soft", null, text)),
    );
  }

  /** Only a rule that fires without data can be cleared. */
  function clearButton({ id, title, state }, region, picture) {
    const request = { kind: "clear", region: region.id, rule: id };
    const stale = state & STATE.firing && state & STATE.unknown;
    return stale && picture.now && zencho.decisionButton(request, { name: region.name, title });
  }

  function ruleCard(rule, region, picture) {
    const open = view.open === rule.id;
    const fires = rule.state & STATE.firing;
    const heading = link(
      ".rule-head",
      { open: open ? "" : rule.id },
      el("b", null, rule.title),
      el("small", null, stateText(rule.state)),
    );
    heading.ariaExpanded = String(open);
    return el(
      `div.rule${fires ? ".fires" : ""}${rule.state & STATE.unknown ? ".unknown" : ""}`,
      null,
      heading,
      (fires || open) && comparisons(rule, region, picture.hour),
      open && details(rule, region, picture.hour),
      clearButton(rule, region, picture),
    );
  }

  /** Whether the project has been edited since this hour, so that today's rules do not apply. */
  function isEdited(hour) {
    return zencho.history.edited.some(({ first, last }) => first <= hour && hour <= last);
  }

  /** The rules that fired, or the others, as they were written at an hour before an edit. */
  function earlierCards(region, picture, fires) {
    const rules = whyAt(region, picture.hour)?.rules ?? [];
    return rules
      .filter(({ state }) => Boolean(state & STATE.firing) === fires)
      .map(({ id, title, state, parts }) =>
        el(
          `div.rule${fires ? ".fires" : ""}${state & STATE.unknown ? ".unknown" : ""}`,
          null,
          el("div.rule-head", null, el("b", null, title), el("small", null, stateText(state))),
          el("div.tree", null, treeOf(parts)),
          clearButton({ id, title, state }, region, picture),
        ),
      );
  }

  function firingRules(region, picture) {
    const why = whyAt(region, picture.hour);
    const remarks = (why?.remarks ?? []).map((text) => el("p.note", null, text));
    if (!isEdited(picture.hour)) return [remarks, presentCards(region, picture)];
    const plots = el("p.soft", null, _("The plots show today's rules and regions."));
    const lacking = !why && el("p.soft", null, zencho.lacking(whyName(region, picture.hour)));
    return [remarks, lacking, earlierCards(region, picture, true), plots];
  }

  function presentCards(region, picture) {
    const cards = region.firing.map((rule) => ruleCard(rule, region, picture));
    if (cards.length || region.doubt === "loading") return cards;
    if (region.rules.every(({ state }) => state & STATE.unknown)) {
      return el("p.note.doubt", null, _("No rule can be decided, so this is not an all-clear."));
    }
    return el(
      "p.note",
      null,
      region.rank
        ? _("No rule is firing. The level stays until its release has held long enough.")
        : _("No rule is firing."),
    );
  }

  function stepOf({ up, level, rules, needs }) {
    const sentence = up
      ? _("To {level}, if this fires: {rules}", { level, rules: rules.join("; ") })
      : _("To {level}, if this stops: {rules}", { level, rules: rules.join("; ") });
    const rows = needs.map(({ text, now, wanted }) =>
      el(
        "tr",
        null,
        el("td", null, el("code", null, text)),
        el("td.value", null, now),
        el("td.bound", null, `→ ${wanted}`),
      ),
    );
    const direct = needs.length
      ? `→ ${level}`
      : _("To {level}, when the hold has run out", { level });
    return el(
      "div.rule",
      null,
      el("p", null, rules.length ? sentence : direct),
      el("table.values", null, rows),
    );
  }

  function otherReasons(region, picture) {
    const why = whyAt(region, picture.hour);
    const exact = why?.hour === picture.hour ? why : { levels: [], steps: [] };
    const others = isEdited(picture.hour)
      ? earlierCards(region, picture, false)
      : region.rules
          .filter(({ state, idle }) => !(idle || state & STATE.firing))
          .toSorted((a, b) => b.state - a.state)
          .map((rule) => ruleCard(rule, region, picture));
    const idle = region.rules.filter((rule) => rule.idle).map(({ id }) => id);
    const levelOf = ({ name, parts, released }) => {
      const held =
        released &&
        _("Its release has held for {done} of {hold} h.", { done: released[0], hold: released[1] });
      return el(
        "div.rule",
        null,
        el("b", null, name),
        held && el("p.soft", null, held),
        el("div.tree", null, treeOf(parts)),
      );
    };
    return [
      others.length && el("h3", null, _("The other rules")),
      others,
      idle.length &&
        el(
          "p.soft",
          null,
          _("The region has no instrument for these rules: {names}.", { names: idle.join(", ") }),
        ),
      exact.steps.length && el("h3", null, _("What is nearest to changing it")),
      exact.steps.map(stepOf),
      exact.levels.length && el("h3", null, _("Levels that are set")),
      exact.levels.map(levelOf),
    ];
  }

  Object.assign(zencho, { firingRules, otherReasons });
})();
