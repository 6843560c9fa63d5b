// What every script shares: words, elements, numbers and times. Each adds to `zencho`.
globalThis.zencho = { live: document.documentElement.dataset.mode === "live" };

(() => {
  const $ = (id) => document.getElementById(id);

  /** Puts text that is known only at run time into the project's language, if it can. */
  function word(english) {
    const words = zencho.project?.words ?? {};
    return Object.hasOwn(words, english) ? words[english] : english;
  }

  /** An English literal, in the project's language. */
  const _ = (english, values) => word(english).replace(/\{(\w+)\}/g, (_all, name) => values[name]);

  /**
   * Makes an element such as "p.soft". A plain object before its children holds its attributes.
   * Text only ever enters the page through here or a canvas, so it stays text.
   */
  function el(tag, ...children) {
    const attributes = children[0]?.constructor === Object ? children.shift() : {};
    const [name, ...classes] = tag.split(".");
    const element = document.createElement(name);
    element.className = classes.join(" ");
    for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
    element.append(...children.flat(Infinity).filter(Boolean));
    return element;
  }

  /** Replaces only what differs, so that a click or the keyboard's focus is not lost. */
  function fill(id, ...children) {
    const holder = $(id);
    const wanted = [...el("div", children).childNodes];
    const focused = holder.contains(document.activeElement) && document.activeElement.dataset.set;
    wanted.forEach((node, position) => {
      const old = holder.childNodes[position];
      if (!old) holder.append(node);
      else if (!old.isEqualNode(node)) old.replaceWith(node);
    });
    while (holder.childNodes.length > wanted.length) holder.lastChild.remove();
    if (focused && !holder.contains(document.activeElement)) {
      const links = [...holder.querySelectorAll("[data-set]")];
      links.find((link) => link.dataset.set === focused)?.focus({ preventScroll: true });
    }
  }

  const soft = (...children) => el("p.soft", children);
  const headed = (title, items) => items.length && [el("h3", title), items];
  const dotted = (...texts) => texts.filter(Boolean).join(" · ");
  const rankClass = (rank) => `rank-${Math.min(rank, 4)}`;

  /** Four figures, so that a value seldom looks equal to a threshold that it has not reached. */
  function number(value, figures = 4) {
    if (Number.isNaN(value)) return _("unknown");
    if (!Number.isFinite(value)) return value < 0 ? _("none") : _("infinite");
    const size = Math.abs(value);
    if (size >= 1e3 && size < 1e9) return Math.round(value).toLocaleString("en");
    const rounded = Number(value.toPrecision(figures));
    return size && (size < 1e-3 || size >= 1e9) ? rounded.toExponential() : String(rounded);
  }

  function zoneAt(second) {
    const { zone } = zencho.history;
    const [, offset, name] = zone.findLast(([from]) => from <= second) ?? zone[0];
    return { offset, name };
  }

  /** As a clock in the zone of display reads: 2024-01-01 16:10:22. */
  function local(second) {
    const moment = new Date((second + zoneAt(second).offset) * 1000);
    return moment.toISOString().slice(0, 19).replace("T", " ");
  }

  /** The second that a datetime-local input means. */
  function fromLocal(text) {
    const clock = Date.parse(`${text}Z`) / 1000;
    return clock - zoneAt(clock - zoneAt(clock).offset).offset;
  }

  const instant = (second) => `${local(second).slice(0, 16)} ${zoneAt(second).name}`;
  const hourText = (hour) => instant(hour * 3600);
  const timeText = (iso) => instant(Date.parse(iso) / 1000);
  const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

  function lasting(hours) {
    if (hours < 72) return _("{count} h", { count: hours });
    return _("{count} days", { count: Math.round(hours / 24) });
  }

  Object.assign(zencho, { $, _, word, el, fill, soft, headed, dotted, rankClass, number, clamp });
  Object.assign(zencho, { zoneAt, local, fromLocal, instant, hourText, timeText, lasting });
})();
