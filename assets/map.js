/* Shows a scene from planner/views/scene.py on a Leaflet map, and reports clicks and drawings.
   Text from a scene is only ever set as textContent. */
window.Byway = (() => {
  const CREDIT =
    '© <a href="https://www.openstreetmap.org/copyright" target="_blank">OpenStreetMap</a> contributors';
  const ARROW_GAP = 90;
  const MARKER_GAP = 24;
  const SETTLING_MS = 3000;
  const TOUCHED = { provisional: false, fittedAt: 0 };

  function element(tag, className, text = "", style = {}) {
    const node = Object.assign(document.createElement(tag), { className, textContent: text });
    Object.assign(node.style, style);
    return node;
  }

  /* streamlit-folium reports no drags, and drops a second click on the same spot. */
  function send(event) {
    window.Streamlit?.setComponentValue({ ...event, sent: Date.now() });
  }

  function remembered(key, value) {
    try {
      if (value !== undefined) sessionStorage.setItem(`byway ${key}`, JSON.stringify(value));
      return JSON.parse(sessionStorage.getItem(`byway ${key}`));
    } catch {
      return null; // storage may be blocked
    }
  }

  function setUp(map, scene) {
    const state = { layers: L.layerGroup().addTo(map), decor: L.layerGroup().addTo(map) };
    map.getContainer().classList.add("byway-map");
    map.attributionControl.setPrefix("Leaflet").addAttribution(CREDIT);
    state.legend = control(map, "bottomleft", element("div", "byway-legend"));
    button(map, "topleft", "⤢", "Zoom to fit", () => fit(map, state));
    if (scene.tiles !== undefined) {
      state.tiles = L.tileLayer("", { zIndex: 2, maxNativeZoom: 19, maxZoom: 20, className: "byway-tiles" });
      state.tileButton = button(map, "topright", "OSM tiles", "Show or hide OpenStreetMap's tiles", () => {
        remembered("no tiles", map.hasLayer(state.tiles));
        showTiles(map, state);
      });
    }
    L.control.scale({ imperial: false, position: "topright" }).addTo(map);
    map.on("click", ({ latlng }) => {
      // Finishing a drawing also fires a click.
      if (state.scene.clickable && !state.drawing && !(Date.now() - state.drewAt < 400)) {
        send({ kind: "click", lat: latlng.lat, lon: latlng.wrap().lng });
      }
    });
    map.on("draw:drawstart", () => (state.drawing = true));
    map.on("draw:drawstop", () => Object.assign(state, { drawing: false, drewAt: Date.now() }));
    map.on("draw:created", ({ layer }) =>
      send({ kind: "region", ring: layer.getLatLngs()[0].map((p) => [p.wrap().lng, p.lat]) }),
    );
    map.on("moveend", () => {
      decorate(map, state);
      if (state.framed && !state.provisional) remembered(state.framed, [map.getCenter(), map.getZoom()]);
    });
    for (const touch of ["pointerdown", "wheel"]) {
      map.getContainer().addEventListener(touch, () => Object.assign(state, TOUCHED), true);
    }
    const sizes = new ResizeObserver(() => {
      map.invalidateSize();
      frame(map, state);
      // The style sheets and the page's columns can settle after the first fit.
      if (Date.now() - state.fittedAt < SETTLING_MS) fit(map, state);
    });
    [map.getContainer(), state.legend].forEach((node) => sizes.observe(node));
    // A scene sent while the scripts were loading was dropped: ask for the latest.
    window.Streamlit?.setComponentReady();
    return state;
  }

  function control(map, position, node) {
    L.DomEvent.disableClickPropagation(node);
    Object.assign(L.control({ position }), { onAdd: () => node }).addTo(map);
    return node;
  }

  function button(map, position, text, title, action) {
    const node = Object.assign(element("button", "byway-button", text), { title, onclick: action });
    return control(map, position, node);
  }

  function showTiles(map, { tiles, tileButton, scene }) {
    const isOn = Boolean(scene.tiles) && !remembered("no tiles");
    tileButton.hidden = !scene.tiles;
    tileButton.setAttribute("aria-pressed", isOn);
    if (isOn) tiles.setUrl(scene.tiles).addTo(map);
    else tiles.remove();
  }

  function fit(map, { scene, legend }) {
    const padding = { paddingTopLeft: [56, 18], paddingBottomRight: [36, 36 + legend.offsetHeight] };
    map.fitBounds(scene.bounds, { ...padding, maxZoom: 17, animate: false });
  }

  function frame(map, state) {
    const key = state.scene.frameKey;
    if ((key === state.framed && !state.provisional) || !map.getSize().x) return;
    const view = remembered(key);
    Object.assign(state, { framed: key, provisional: !view && state.scene.provisional });
    if (view) map.setView(view[0], view[1], { animate: false });
    else fit(map, Object.assign(state, { fittedAt: Date.now() }));
  }

  async function showGround(map, state, inlineBase) {
    if (!state.loading || state.baseUrl !== state.scene.base) {
      state.baseUrl = state.scene.base;
      const data = inlineBase ?? fetch(state.baseUrl).then((reply) => reply.json());
      state.loading = Promise.resolve(data).then(BywayBase.prepare);
    }
    const loading = state.loading;
    const base = await loading;
    if (loading !== state.loading) return;
    const { levels, shades } = state.scene;
    if (base === state.base && levels === state.levels) return;
    if (base !== state.base) {
      state.ground?.remove();
      state.ground = BywayBase.ground(base).addTo(map);
    }
    state.shading?.remove();
    Object.assign(state, { base, levels, shading: BywayBase.shading(base, levels, shades).addTo(map) });
  }

  function addLine({ paths, colour, weight, dash, casing, faded, name }, layers) {
    const look = { weight, interactive: false, opacity: faded ? 0.35 : 1 };
    if (casing) L.polyline(paths, { ...look, color: "#fff", weight: weight + 3 }).addTo(layers);
    L.polyline(paths, { ...look, color: colour, dashArray: dash, className: `byway-${name}` }).addTo(layers);
  }

  function addMarker({ at, text, colour, label, small, role, draggable }, layers) {
    const size = small ? 20 : 28;
    const html = element("div", small ? "byway-pin small" : "byway-pin", text, { background: colour });
    const icon = L.divIcon({ html, iconSize: [size, size], className: `byway-${role ?? "mark"}` });
    const marker = L.marker(at, { icon, draggable, zIndexOffset: small ? 500 : 1000 });
    marker.bindTooltip(element("span", "", label), { direction: "top", offset: [0, -size / 2] });
    marker.on("dragend", () => {
      const { lat, lng } = marker.getLatLng().wrap();
      send({ kind: "drag", role, lat, lon: lng });
    });
    marker.addTo(layers);
  }

  /* What depends on the zoom: direction arrows, and numbers that would cover each other. */
  function decorate(map, { scene, decor }) {
    decor.clearLayers();
    const view = map.getPixelBounds();
    for (const line of scene.lines.filter((line) => line.arrows && !line.faded)) {
      const points = line.paths[0].map((at) => map.project(at));
      let due = ARROW_GAP / 2;
      points.slice(1).forEach((to, index) => {
        const step = to.subtract(points[index]);
        const length = Math.hypot(step.x, step.y);
        for (; due < length; due += ARROW_GAP) {
          const at = points[index].add(step.multiplyBy(due / length));
          if (!view.contains(at)) continue;
          const turn = `rotate(${Math.atan2(step.y, step.x)}rad)`;
          const html = element("div", "byway-arrow", "", { transform: turn, background: line.colour });
          const icon = L.divIcon({ html, iconSize: [14, 14], className: "" });
          L.marker(map.unproject(at), { icon, interactive: false, keyboard: false }).addTo(decor);
        }
        due -= length;
      });
    }
    const placed = [];
    for (const marker of scene.markers.filter((marker) => marker.yields)) {
      const at = map.project(marker.at);
      if (placed.every((other) => other.distanceTo(at) > MARKER_GAP)) {
        placed.push(at);
        addMarker(marker, decor);
      }
    }
  }

  function legendRow({ label, kind, colour, colours, steps }) {
    const row = element("div", `byway-key ${kind}`);
    if (kind !== "ramp") {
      row.append(element("i", "", kind === "star" ? "★" : "", { color: colour }), element("span", "", label));
      return row;
    }
    const ramp = element("div", "byway-ramp");
    colours.forEach((shade, index) => ramp.append(element("b", "", ["0", ...steps][index], { borderColor: shade })));
    row.append(element("span", "", label), ramp);
    return row;
  }

  function showDrawTools(map, state) {
    const tools = state.scene.draw;
    if (String(tools) === String(state.tools ?? "")) return;
    state.drawControl?.remove();
    state.tools = tools;
    const offer = (tool) => tools.includes(tool) && { showArea: false, shapeOptions: { color: "#3f63d6" } };
    const draw = { rectangle: offer("rectangle"), polygon: offer("polygon") };
    for (const tool of ["polyline", "circle", "marker", "circlemarker"]) draw[tool] = false;
    state.drawControl = tools.length ? new L.Control.Draw({ draw }).addTo(map) : null;
  }

  function show(map, packed, inlineBase) {
    const scene = JSON.parse(atob(packed));
    const state = (map.byway ??= setUp(map, scene));
    state.scene = scene;
    state.legend.replaceChildren(...scene.legend.map(legendRow));
    state.legend.hidden = !scene.legend.length;
    frame(map, state);
    if (state.tiles) showTiles(map, state);
    showGround(map, state, inlineBase);
    showDrawTools(map, state);
    state.layers.clearLayers();
    scene.lines.forEach((line) => addLine(line, state.layers));
    scene.markers.filter((marker) => !marker.yields).forEach((marker) => addMarker(marker, state.layers));
    decorate(map, state);
    map.getContainer().classList.toggle("clickable", scene.clickable);
  }

  return { show };
})();
