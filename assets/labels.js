/* Writes names on a canvas over the map. A name that would touch an earlier one is left out. */
window.BywayLabels = (() => {
  const THEMES = {
    light: { halo: "#f7f5efe6", street: "#55524a", park: "#25602a", sight: "#7a4300", caption: "#1d2330", other: "#3a58a8" },
    dark: { halo: "#14161ae6", street: "#b4bac4", park: "#8fd6a0", sight: "#f2c078", caption: "#ffffff", other: "#a9c0f5" },
  };
  const FONTS = { street: "11px", park: "italic 600 12px", sight: "600 11px", caption: "700 12px", other: "600 11px" };
  const CELL = 8; // of the grid that records what is taken, in pixels
  const SAME_NAME_GAP = 260;
  const LONGEST_NAME = 30;
  const OVERHANG = 1.25; // a street's name may be this much longer than its straight stretch

  /* Starts a fresh layer of names for the map's present view. */
  function begin(map, isDark) {
    const pane = map.getPane("names") ?? map.createPane("names");
    const canvas = pane.firstChild ?? pane.appendChild(document.createElement("canvas"));
    const [size, density, theme] = [map.getSize(), window.devicePixelRatio || 1, THEMES[isDark ? "dark" : "light"]];
    Object.assign(canvas, { width: size.x * density, height: size.y * density });
    Object.assign(canvas.style, { width: `${size.x}px`, height: `${size.y}px`, visibility: "visible" });
    L.DomUtil.setPosition(canvas, map.containerPointToLayerPoint([0, 0]));
    const context = canvas.getContext("2d");
    Object.assign(context, { textAlign: "center", textBaseline: "middle", lineJoin: "round", lineWidth: 3.5 });
    const taken = new Set();
    const written = [];

    /* The grid cells under a line of some length through a point; null if it leaves the view. */
    function cells({ x, y }, length, angle = 0, reach = 7) {
      const found = [];
      for (let along = -length / 2; along <= length / 2 + CELL / 2; along += CELL / 2) {
        const [px, py] = [x + along * Math.cos(angle), y + along * Math.sin(angle)];
        if (px < 0 || py < reach || px > size.x || py > size.y - reach) return null;
        for (const dx of [-reach, 0, reach]) {
          for (const dy of [-reach, 0, reach]) found.push(Math.floor((px + dx) / CELL) * 4096 + Math.floor((py + dy) / CELL));
        }
      }
      return found;
    }

    function claim(wanted) {
      if (!wanted || wanted.some((cell) => taken.has(cell))) return false;
      wanted.forEach((cell) => taken.add(cell));
      return true;
    }

    /* `spots` gives the centres to try, for a text of some width. */
    function write(name, kind, spots, angle = 0) {
      const text = name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME - 1)}…` : name;
      context.font = `${FONTS[kind]} system-ui, sans-serif`;
      const { width } = context.measureText(text);
      const at = spots(width).find((spot) => claim(cells(spot, width, angle, 5)));
      if (!at) return false;
      context.setTransform(density, 0, 0, density, at.x * density, at.y * density);
      context.rotate(angle);
      Object.assign(context, { strokeStyle: theme.halo, fillStyle: theme[kind] });
      context.strokeText(text, 0, 0);
      context.fillText(text, 0, 0);
      written.push({ name, kind, x: at.x, y: at.y, width, angle });
      return true;
    }

    return {
      written,
      reserve: (point, reach) => cells(point, 0, 0, reach)?.forEach((cell) => taken.add(cell)),
      claimMarker: (point, reach) => claim(cells(point, 0, 0, reach)),
      reserveBox({ left, top, right, bottom }) {
        for (let x = left; x < right + CELL; x += CELL) {
          for (let y = top; y < bottom + CELL; y += CELL) taken.add(Math.floor(x / CELL) * 4096 + Math.floor(y / CELL));
        }
      },
      reserveLine(points) {
        points.slice(1).forEach((to, index) => {
          const step = to.subtract(points[index]);
          const parts = Math.ceil(Math.min(Math.hypot(step.x, step.y), size.x + size.y) / (CELL / 2)) || 1;
          for (let part = 0; part <= parts; part += 1) {
            this.reserve(points[index].add(step.multiplyBy(part / parts)), 0);
          }
        });
      },
      beside(name, kind, point) {
        const spots = (width) => [[width / 2 + 24, 0], [-width / 2 - 26, 0], [0, -25], [0, 25]];
        write(name, kind, (width) => spots(width).map((shift) => point.add(shift)));
      },
      parks(parks) {
        const metresPerPixel = map.distance(map.containerPointToLatLng([0, 0]), map.containerPointToLatLng([1, 0]));
        for (const { name, at, metres } of parks) {
          if (metres / metresPerPixel < 28) break;
          const point = map.latLngToContainerPoint(at);
          write(name, "park", () => [0, -18, 18, -30, 30, -42, 42].map((shift) => point.add([0, shift])));
        }
      },
      streets({ texts, text, ends }) {
        const [world, corner, used] = [256 * 2 ** map.getZoom(), map.getPixelBounds().min, new Map()];
        text.forEach((name, index) => {
          const [dx, dy] = [0, 1].map((axis) => (ends[4 * index + 2 + axis] - ends[4 * index + axis]) * world);
          const length = Math.hypot(dx, dy);
          if (length * OVERHANG < 5 * texts[name].length) return;
          const from = L.point(ends[4 * index] * world - corner.x, ends[4 * index + 1] * world - corner.y);
          const spots = [0.5, 0.3, 0.7, 0.15, 0.85]
            .map((share) => [from.add([dx * share, dy * share]), 2 * length * Math.min(share, 1 - share)])
            .filter(([at]) => at.x > 0 && at.y > 0 && at.x < size.x && at.y < size.y)
            .filter(([at]) => !used.get(name)?.some((other) => other.distanceTo(at) < SAME_NAME_GAP));
          const roomy = (width) => spots.filter(([, room]) => room * OVERHANG >= width).map(([at]) => at);
          if (spots.length && write(texts[name], "street", roomy, Math.atan(dy / dx))) {
            used.set(name, [...(used.get(name) ?? []), L.point(written.at(-1).x, written.at(-1).y)]);
          }
        });
      },
    };
  }

  function hide(map) {
    const canvas = map.getPane("names")?.firstChild;
    if (canvas) canvas.style.visibility = "hidden";
  }

  return { begin, hide };
})();
