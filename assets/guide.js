/* exported BywayGuide */

/** The directions beside the map, and following them with the device's location. */
const BywayGuide = (() => {
  const WIDE_PIXELS = 760;
  const OFF_ROUTE_METRES = 50;
  // Where a route passes twice, the pass that is next is meant. A jump along it counts as this much
  // distance from it, forwards and backwards.
  const JUMP_COSTS = [0.02, 0.1];

  /** @typedef {[number, number, number]} TimedPoint Latitude, longitude, and seconds since leaving. */
  /**
   * @typedef {object} Step
   * @property {number} second
   * @property {number} until
   * @property {string} clock
   * @property {string} text
   * @property {string} length
   * @property {string} passing
   */
  /** @typedef {{points: TimedPoint[], steps: Step[], cues: [number, string][]}} Trip */
  /** @typedef {{metres: number, second: number, away: number}} Progress */

  /** @param {number} metres */
  const distanceText = (metres) => (metres < 950 ? `${Math.round(metres / 10) * 10} m` : `${(metres / 1000).toFixed(1)} km`);

  /** @param {TimedPoint} point */
  const latLng = ([lat, lng]) => L.latLng(lat, lng);

  /**
   * The metres along the route to each of its points.
   * @param {TimedPoint[]} points
   */
  function odometer(points) {
    let metres = 0;
    return points.map((point, index) => (metres += index && latLng(point).distanceTo(latLng(points[index - 1]))));
  }

  /**
   * @param {TimedPoint[]} points
   * @param {L.LatLng} here
   * @param {number} before The metres that had been reached.
   * @returns {Progress}
   */
  function progressAt(points, here, before) {
    const [along, scale] = [odometer(points), Math.cos((here.lat * Math.PI) / 180)];
    const flat = points.map(([lat, lng]) => L.point((lng - here.lng) * scale, lat - here.lat).multiplyBy(111195));
    let [best, least] = [{ metres: 0, second: 0, away: Infinity }, Infinity];
    for (let index = 1; index < points.length; index++) {
      const nearest = L.LineUtil.closestPointOnSegment(L.point(0, 0), flat[index - 1], flat[index]);
      const share = nearest.distanceTo(flat[index - 1]) / (flat[index].distanceTo(flat[index - 1]) || 1);
      const metres = along[index - 1] + share * (along[index] - along[index - 1]);
      const away = Math.hypot(nearest.x, nearest.y);
      const cost = away + Math.abs(metres - before) * JUMP_COSTS[Number(metres < before)];
      const second = points[index - 1][2] + share * (points[index][2] - points[index - 1][2]);
      if (cost < least) [best, least] = [{ metres, second, away }, cost];
    }
    return best;
  }

  /**
   * @param {Trip} trip
   * @param {Progress} now
   * @param {number} ahead Seconds.
   */
  function advice({ points, cues }, now, ahead) {
    if (now.away > OFF_ROUTE_METRES) return [`You are ${distanceText(now.away)} from the route`, ""];
    const [second, text] = cues.find(([at]) => at > now.second) ?? cues[cues.length - 1];
    const metres = odometer(points).at(points.findIndex((point) => point[2] >= second)) ?? 0;
    const minutes = Math.round(ahead / 60);
    const timing = minutes ? `${Math.abs(minutes)} min ${minutes > 0 ? "ahead" : "behind"}` : "On time";
    return [`In ${distanceText(Math.max(metres - now.metres, 0))}: ${text}`, timing];
  }

  /**
   * @param {string} tag
   * @param {string} className
   * @param {HTMLElement} parent
   * @param {string} text
   */
  function part(tag, className, parent, text = "") {
    return Object.assign(L.DomUtil.create(tag, className, parent), { textContent: text });
  }

  class Guide {
    /** @param {L.Map} map */
    constructor(map) {
      this.map = map;
      /** @type {Trip | null} */
      this.trip = null;
      /** @type {boolean | null} Null until the visitor chooses. */
      this.isWanted = null;
      /** @type {number | null} */
      this.watch = null;
      this.list = part("ol", "byway-steps leaflet-control", map.getContainer());
      this.banner = part("div", "byway-banner leaflet-control", map.getContainer());
      this.banner.role = "status";
      this.buttons = L.DomUtil.create("div", "byway-guide-buttons");
      this.toggle = part("button", "byway-button", this.buttons, "Directions");
      this.follow = part("button", "byway-button", this.buttons);
      this.marked = L.polyline([], { weight: 9, interactive: false, className: "byway-step" });
      this.here = L.circleMarker([0, 0], { radius: 9, interactive: false, className: "byway-here" });
      L.DomEvent.disableClickPropagation(this.list).disableScrollPropagation(this.list);
      this.toggle.onclick = () => {
        this.isWanted = !this.isOpen;
        this.layOut();
        map.fire("guidetoggle");
      };
      this.follow.onclick = () => (this.watch === null ? this.start() : this.stop());
      this.stop();
    }

    get isOpen() {
      return Boolean(this.trip) && (this.isWanted ?? this.isWide);
    }

    get isWide() {
      return this.map.getSize().x >= WIDE_PIXELS;
    }

    /** The pixels that the list covers, on the right and at the bottom. */
    get covered() {
      const { offsetWidth, offsetHeight } = this.list;
      return this.isWide ? L.point(offsetWidth, 0) : L.point(0, offsetHeight);
    }

    layOut() {
      const { classList } = this.map.getContainer();
      classList.toggle("steps-beside", this.isOpen && this.isWide);
      classList.toggle("steps-below", this.isOpen && !this.isWide);
      this.toggle.ariaExpanded = String(this.isOpen);
      this.buttons.hidden = !this.trip;
    }

    /**
     * A page redraws often. The same trip keeps its place in the list.
     * @param {Trip | null} trip
     */
    load(trip) {
      if (JSON.stringify(trip) !== JSON.stringify(this.trip)) {
        this.trip = trip;
        this.stop();
        this.marked.remove();
        this.list.replaceChildren();
        trip?.steps.forEach((step) => this.addStep(trip, step));
      }
      this.layOut();
    }

    /**
     * @param {Trip} trip
     * @param {Step} step
     */
    addStep({ points }, step) {
      const button = part("button", "", part("li", "", this.list));
      part("time", "", button, step.clock);
      part("span", "", button, step.text);
      part("small", "", button, [step.length, step.passing].filter(Boolean).join(" · "));
      button.onclick = () => {
        this.list.querySelector("[aria-current]")?.removeAttribute("aria-current");
        button.ariaCurrent = "step";
        const own = points.filter(([, , at]) => at >= step.second - 0.1 && at <= step.until + 0.1).map(latLng);
        this.marked.setLatLngs([own[0], ...own]).addTo(this.map);
        const padding = { paddingTopLeft: L.point(50, 50), paddingBottomRight: this.covered.add([50, 50]) };
        // Leaflet would drop a click on "Zoom to fit" that came during an animation.
        this.map.fitBounds(this.marked.getBounds(), { ...padding, maxZoom: 17.5, animate: false });
      };
    }

    /** @param {string[]} lines */
    tell(...lines) {
      this.banner.replaceChildren();
      lines.forEach((line, index) => part(index ? "span" : "b", "", this.banner, line));
    }

    start() {
      const { trip } = this;
      if (!trip || !navigator.geolocation) return this.tell("This browser gives no location");
      let [reached, began] = [0, NaN];
      /** @type {PositionCallback} */
      const moved = ({ coords }) => {
        const here = L.latLng(coords.latitude, coords.longitude);
        const now = progressAt(trip.points, here, reached);
        if (now.away <= OFF_ROUTE_METRES) {
          reached = now.metres;
          began ||= Date.now() / 1000 - now.second; // one is on time on joining the route
        }
        this.tell(...advice(trip, now, now.second - (Date.now() / 1000 - began)));
        this.map.setView(here, this.map.hasLayer(this.here) ? this.map.getZoom() : 17);
        this.here.setLatLng(here).addTo(this.map);
      };
      /** @type {PositionErrorCallback} */
      const failed = (error) => {
        if (error.code !== error.PERMISSION_DENIED) return this.tell("Looking for your location…");
        this.stop();
        this.tell("The browser does not give your location", "Allow it, on HTTPS or localhost.");
      };
      this.watch = navigator.geolocation.watchPosition(moved, failed, { enableHighAccuracy: true });
      this.follow.textContent = "Stop following";
      this.tell("Looking for your location…");
    }

    stop() {
      if (this.watch !== null) navigator.geolocation.clearWatch(this.watch);
      this.watch = null;
      this.follow.textContent = "Follow";
      this.here.remove();
      this.tell();
    }
  }

  return Guide;
})();
