// Starts the page, and draws all of it again whenever anything has changed.
(async () => {
  const { $ } = zencho;
  const AHEAD_HOURS = 300;
  let frame = 0;

  /** Asks for the blocks on either side, so that the slider does not have to wait for them. */
  function lookAround({ hour, stations, stacks }) {
    const { first, last } = zencho.history;
    const cells = stacks.map((_stack, i) => `cells_${i}`);
    const kinds = ["tracks", ...(stations.length ? ["stations"] : []), ...cells];
    for (const near of [Math.min(hour + AHEAD_HOURS, last), Math.max(hour - AHEAD_HOURS, first)]) {
      zencho.quakesWithin(near - Number(zencho.view.trail), near);
      for (const kind of kinds) zencho.pieceAt(kind, near);
    }
  }

  zencho.draw = () =>
    zencho.supplying(() => {
      const picture = zencho.pictureAt(zencho.shownHour());
      zencho.showView();
      zencho.drawHeadline(picture);
      zencho.drawTimeline(picture);
      if (!zencho.drawPanel(picture)) zencho.drawLists(picture);
      zencho.drawSection(picture);
      zencho.drawMap(picture);
      zencho.drawLegend(picture);
      lookAround(picture);
    });

  zencho.redraw = () => {
    if (frame) return;
    frame = requestAnimationFrame(() => {
      frame = 0;
      zencho.draw();
    });
  };

  // If these fail, the plain list of reports stays.
  $("plain").hidden = true;
  try {
    [zencho.project, zencho.history] = await Promise.all(["project", "history"].map(zencho.load));
  } catch (error) {
    $("plain").hidden = false;
    $("plain").prepend(zencho.el("p.stopped", { role: "alert" }, `⚠ ${error.message}`));
    if (zencho.live) setTimeout(() => location.reload(), 15000);
    return;
  }
  zencho.startControls();
  $("app").hidden = false;
  zencho.startMap();
  addEventListener("resize", zencho.redraw);
  addEventListener("keydown", ({ key }) => {
    if (key === "Escape" && !$("decision").open)
      zencho.set(zencho.view.station ? { station: "" } : { region: "" });
  });
  (zencho.live ? zencho.poll : zencho.draw)();
})();
