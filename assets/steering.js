/* exported BywaySteering */

/** Steering a route on the map: its popups, and pulling it through a point. */
const BywaySteering = (() => {
  const DRAG_PIXELS = 8;
  const DOUBLE_CLICK_MS = 280;
  const GRIP_PIXELS = matchMedia("(pointer: coarse)").matches ? 22 : 12;

  /** @typedef {Record<string, unknown>} MapEvent What the page is told. */
  /** @typedef {(event: MapEvent) => void} Send */

  /** @type {number | undefined} */
  let pending;

  /**
   * Runs the action unless this click proves to be the first of two, which only zoom.
   * @param {L.Map} map
   * @param {() => void} action
   */
  function onSingleClick(map, action) {
    clearTimeout(pending);
    pending = setTimeout(action, DOUBLE_CLICK_MS);
    map.off("dblclick", cancel).on("dblclick", cancel);
  }

  function cancel() {
    clearTimeout(pending);
  }

  /**
   * @param {L.Map} map
   * @param {L.LatLngExpression} at
   * @param {string[]} lines The first is the title.
   * @param {[string, MapEvent][]} choices Each button's label, and what it sends.
   * @param {Send} send
   */
  function popup(map, at, lines, choices, send) {
    const content = L.DomUtil.create("div", "byway-popup");
    lines.filter(Boolean).forEach((line, index) => {
      L.DomUtil.create(index ? "span" : "b", "", content).textContent = line;
    });
    const buttons = L.DomUtil.create("div", "choices", content);
    for (const [label, event] of choices) {
      const button = L.DomUtil.create("button", "byway-button", buttons);
      button.textContent = label;
      button.onclick = () => {
        map.closePopup();
        send(event);
      };
    }
    const opened = L.popup({ offset: [0, -8], maxWidth: 240 }).setLatLng(at).setContent(content).openOn(map);
    content.querySelector("button")?.focus({ preventScroll: true });
    return opened;
  }

  /**
   * An unseen line over a route, wide enough to hit.
   * @param {L.LatLngExpression[][]} paths
   * @param {L.LayerGroup} layers
   * @param {string} className
   */
  function grip(paths, layers, className) {
    const line = L.polyline(paths, { weight: GRIP_PIXELS, opacity: 0, className }).addTo(layers);
    // Otherwise the map takes the click too. A double click still reaches it.
    return line.on("click", (event) => L.DomEvent.stopPropagation(event));
  }

  /**
   * @param {L.Map} map
   * @param {L.LatLngExpression[][]} paths
   * @param {L.LayerGroup} layers
   * @param {(at: L.LatLng) => void} onClick
   * @param {Send} send
   */
  function steerable(map, paths, layers, onClick, send) {
    const node = /** @type {SVGElement} */ (grip(paths, layers, "byway-grip").getElement());
    node.onpointerdown = (down) => {
      const from = map.mouseEventToLatLng(down);
      const ghost = L.circleMarker(from, { radius: 8, className: "byway-pull", interactive: false });
      const hasMoved = (/** @type {PointerEvent} */ event) =>
        Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > DRAG_PIXELS;
      map.dragging.disable();
      node.setPointerCapture(down.pointerId);
      node.onpointermove = (event) => {
        if (hasMoved(event)) ghost.setLatLng(map.mouseEventToLatLng(event)).addTo(layers);
      };
      node.onpointerup = node.onpointercancel = (event) => {
        node.onpointermove = node.onpointerup = node.onpointercancel = null;
        map.dragging.enable();
        ghost.remove();
        if (event.type === "pointercancel") return;
        const to = map.mouseEventToLatLng(event).wrap();
        if (hasMoved(event)) send({ kind: "pull", lat: to.lat, lon: to.lng, from: [from.lat, from.lng] });
        else onSingleClick(map, () => onClick(from));
      };
    };
  }

  return { onSingleClick, popup, grip, steerable };
})();
