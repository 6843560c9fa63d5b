// What is being looked at. All of it is in the URL, after the #.
(() => {
  const { $, _, el, clamp, lasting } = zencho;
  const DEFAULTS = {
    t: "",
    at: "",
    region: "",
    station: "",
    colour: "",
    depth: "",
    trail: "168",
    cells: "slip",
    section: "",
    width: "20",
    down: "",
    list: "regions",
    find: "",
    least: "",
    scope: "map",
    plots: "",
    days: "30",
    open: "",
    speed: "6",
  };
  const URL_DELAY_MS = 250; // Browsers refuse a page that rewrites its URL at every frame.
  const TRAIL_HOURS = [24, 168, 720];
  const view = { ...DEFAULTS };
  let writing = 0;
  let changedAt = 0;

  function address(changes) {
    const pairs = Object.entries(changes).filter(([key, value]) => value !== DEFAULTS[key]);
    return `#${new URLSearchParams(pairs)}`.replaceAll("%2C", ",").replaceAll("%3A", ":");
  }

  function read() {
    const given = new URLSearchParams(location.hash.slice(1));
    for (const key of Object.keys(DEFAULTS)) view[key] = given.get(key) ?? DEFAULTS[key];
    for (const select of document.querySelectorAll("select[data-view]")) {
      const key = select.dataset.view;
      if (![...select.options].some(({ value }) => value === view[key])) view[key] = DEFAULTS[key];
    }
  }

  function set(changes) {
    const opens = ["region", "station"].some((key) => key in changes && changes[key] !== view[key]);
    if ("t" in changes) changedAt = performance.now();
    clearTimeout(writing);
    if (opens) history.replaceState(null, "", address(view));
    Object.assign(view, opens ? { open: "" } : {}, changes);
    if (opens) history.pushState(null, "", address(view));
    else writing = setTimeout(() => history.replaceState(null, "", address(view)), URL_DELAY_MS);
    zencho.redraw();
  }

  const stamp = (hour) => `${new Date(hour * 3600e3).toISOString().slice(0, 16)}Z`;

  /** A live page opens at its latest hour, and a replay at the height of its gravest incident. */
  function shownHour() {
    const { first, last, incidents } = zencho.history;
    const given = Date.parse(view.t) / 3600e3;
    if (!Number.isNaN(given)) return clamp(Math.floor(given), first, last);
    if (zencho.live || view.t || !incidents.length) return last;
    const peaks = incidents.map(({ changes, peak }) => changes[peak]);
    return peaks.reduce((best, peak) => (peak.rank > best.rank ? peak : best)).hour;
  }

  function goTo(hour) {
    const { first, last } = zencho.history;
    set({ t: hour >= last ? "latest" : stamp(Math.max(hour, first)) });
  }

  /** A link that changes the view. */
  function link(classes, changes, ...children) {
    const attributes = { href: address(changes), "data-set": JSON.stringify(changes) };
    return el(`a${classes}`, attributes, children);
  }

  const reportLink = (classes, { id }, text) =>
    el(`a${classes}`, { href: `incidents/${encodeURIComponent(id)}.html` }, text);

  /** Numbers from the URL, or null unless there are just so many. */
  function numbersIn(text, count) {
    const numbers = text.split(",").map(Number.parseFloat);
    return numbers.length === count && numbers.every(Number.isFinite) ? numbers : null;
  }

  /** What each select offers, by its id, as pairs of a value and its text. */
  function choices({ indices, quantities }) {
    const km = (distance) => [distance, `${distance} km`];
    const speed = (hours) => [hours, _("{time} a second", { time: lasting(hours) })];
    const byIndex = indices.map(({ id, name }) => [id, _("index: {name}", { name })]);
    const plots = quantities.filter(({ read }) => zencho.live || read);
    return {
      colour: [["", _("level")], ...byIndex],
      depth: [
        ["", _("all depths")],
        ["0,20", "0–20 km"],
        ["20,60", "20–60 km"],
        ["60,1000", "≥ 60 km"],
      ],
      trail: [...TRAIL_HOURS.map((hours) => [hours, lasting(hours)]), [0, _("hide")]],
      cells: Object.entries({ slip: _("slip"), limit: _("detection limit"), off: _("hide") }),
      width: [5, 10, 20, 50, 100].map(km),
      down: [["", _("the deepest region")], ...[30, 60, 100, 200, 700].map(km)],
      least: [["", _("any size")], ...[1, 2, 3, 4, 5, 6].map((size) => [size, `M ≥ ${size}`])],
      scope: [
        ["map", _("newest on the map")],
        ["largest", _("largest on the map")],
        ["all", _("largest of all time")],
      ],
      days: [3, 7, 30, 90, 365].map((days) => [days, lasting(24 * days)]),
      speed: [2, 6, 24, 168].map(speed),
      "add-plot": [["", _("Add a plot")], ...plots.map(({ name }) => [name, name])],
    };
  }

  function startControls() {
    for (const [id, pairs] of Object.entries(choices(zencho.project)))
      $(id).append(...pairs.map(([value, text]) => el("option", { value }, text)));
    const { regions, stacks, hasCatalog } = zencho.project;
    $("cells").parentElement.hidden = !stacks.length;
    $("trail").parentElement.hidden = !hasCatalog;
    $("depth").parentElement.hidden = regions.length < 2 && !hasCatalog;
    $("key").open = innerWidth > 900 && innerHeight > 700;
    read();
    addEventListener("popstate", () => {
      clearTimeout(writing);
      read();
      zencho.redraw();
    });
    document.addEventListener("input", ({ target }) => {
      if (target.dataset.view) set({ [target.dataset.view]: target.value });
    });
    document.addEventListener("click", (event) => {
      const changes = event.target.closest("[data-set]")?.dataset.set;
      if (!changes || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      set(JSON.parse(changes));
    });
  }

  function showView() {
    for (const control of document.querySelectorAll("[data-view]")) {
      const value = view[control.dataset.view];
      if (control.value !== value) control.value = value;
    }
  }

  const restedMs = () => performance.now() - changedAt;
  Object.assign(zencho, { view, set, stamp, shownHour, goTo, link, numbersIn, restedMs });
  Object.assign(zencho, { startControls, showView, reportLink, TRAIL_HOURS });
})();
