/* Draws an area's own streets, water and parks on canvas tiles, so the map works offline. */
window.BywayBase = (() => {
  const TILE = 512;
  // Roads are by the styles of planner/views/basemap.py: path, lane, street, main road, highway.
  const ROADS = [
    { width: 0.8, from: 13.5 },
    { width: 2.0, from: 13 },
    { width: 3.6, from: 0 },
    { width: 5.0, from: 0 },
    { width: 5.5, from: 0 },
  ];
  const THEMES = {
    light: {
      water: "#a9d0e6", park: "#c4e0b5", wood: "#aed29f", tunnel: "#ddd9d0",
      building: "#dad4c8", wall: "#c9c2b3", glow: "#35b44a",
      roads: ["#bdb5a3", "#ffffff", "#ffffff", "#fbf8ef", "#f6efdc"],
      edges: [null, null, "#b5ad9d", "#a9a08c", "#9c9279"],
    },
    dark: {
      water: "#16334a", park: "#1f3829", wood: "#1b3324", tunnel: "#2a2e36",
      building: "#292d35", wall: "#343942", glow: "#3fd06a",
      roads: ["#4d535e", "#3b414b", "#454c58", "#566070", "#626d80"],
      edges: [null, null, "#14161a", "#14161a", "#14161a"],
    },
  };
  const BUILDINGS_FROM_ZOOM = 15.5;

  /* Steps in millionths of a degree, to Web Mercator positions from 0 to 1. */
  function project(steps) {
    const xy = new Float64Array(steps.length);
    for (let i = 0, lon = 0, lat = 0; i < steps.length; i += 2) {
      lon += steps[i];
      lat += steps[i + 1];
      xy[i] = lon / 360e6 + 0.5;
      xy[i + 1] = 0.5 - Math.asinh(Math.tan((lat * Math.PI) / 180e6)) / (2 * Math.PI);
    }
    return xy;
  }

  function shape(rings, extra) {
    const box = [1, 1, 0, 0];
    for (const ring of rings) {
      for (let i = 0; i < ring.length; i++) {
        box[i % 2] = Math.min(box[i % 2], ring[i]);
        box[2 + (i % 2)] = Math.max(box[2 + (i % 2)], ring[i]);
      }
    }
    return { rings, box, ...extra };
  }

  function lines({ points, counts }, extra = () => ({})) {
    const xy = project(points);
    let at = 0;
    return counts.map((count, index) => shape([xy.subarray(at, (at += 2 * count))], extra(index)));
  }

  function prepare(data) {
    const tunnels = new Set(data.tunnels);
    const spot = ([feature, name, lat, lon, metres]) => ({ feature, name, at: [lat, lon], metres });
    return {
      streets: lines(data, (index) => ({ index, kind: data.kinds[index], tunnel: tunnels.has(index) })),
      fills: data.fills.map(({ rings, ...rest }) => shape(rings.map(project), rest)),
      names: { ...data.names, ends: project(data.names.ends) },
      parks: data.parks.map(spot),
      sights: data.sights.map(spot),
    };
  }

  /* A layer that calls paint(pen) for each tile. */
  function canvasLayer(options, paint) {
    const layer = L.gridLayer({ tileSize: TILE, maxZoom: 20, ...options });
    layer.createTile = ({ x, y, z }) => {
      const canvas = document.createElement("canvas");
      const density = window.devicePixelRatio || 1;
      canvas.width = canvas.height = TILE * density;
      const context = canvas.getContext("2d");
      context.scale(density, density);
      context.lineCap = context.lineJoin = "round";
      const world = 256 * 2 ** z;
      const [left, top] = [x * TILE, y * TILE];
      const trace = (shapes) => {
        context.beginPath();
        for (const { rings } of shapes) {
          for (const ring of rings) {
            for (let i = 0; i < ring.length; i += 2) {
              context[i ? "lineTo" : "moveTo"](ring[i] * world - left, ring[i + 1] * world - top);
            }
          }
        }
      };
      paint({
        zoom: z,
        scale: Math.min(2.4, Math.max(0.16, 1.55 ** (z - 16))),
        visible: (shapes) =>
          shapes.filter(
            ({ box }) =>
              box[2] * world > left - 10 && box[0] * world < left + TILE + 10 &&
              box[3] * world > top - 10 && box[1] * world < top + TILE + 10,
          ),
        stroke(shapes, colour, width, dash = []) {
          Object.assign(context, { strokeStyle: colour, lineWidth: width });
          context.setLineDash(dash);
          // One long path is far slower to draw than many short ones.
          for (let i = 0; i < shapes.length; i += 200) {
            trace(shapes.slice(i, i + 200));
            context.stroke();
          }
        },
        fill(shape, colour, rule = "evenodd") {
          trace([shape]);
          context.fillStyle = colour;
          context.fill(rule);
        },
        opacity: (alpha) => (context.globalAlpha = alpha),
      });
      return canvas;
    };
    return layer;
  }

  function ground({ streets, fills, buildings = [] }, isDark) {
    const theme = THEMES[isDark ? "dark" : "light"];
    return canvasLayer({ zIndex: 1, className: "byway-ground" }, (pen) => {
      for (const fill of pen.visible(fills)) {
        if (fill.filled) pen.fill(fill, theme[fill.paint]);
        else pen.stroke([fill], theme[fill.paint], 4 * pen.scale);
      }
      if (pen.zoom >= BUILDINGS_FROM_ZOOM) {
        const near = pen.visible(buildings);
        near.forEach((building) => building.height && pen.fill(building, theme.building));
        pen.stroke(near, theme.wall, 0.6);
      }
      const shown = pen.visible(streets).filter((street) => pen.zoom >= ROADS[street.kind].from);
      pen.stroke(shown.filter((s) => s.tunnel && s.kind > 1), theme.tunnel, 2 * pen.scale, [4, 5]);
      const byKind = ROADS.map((_, kind) => shown.filter((s) => s.kind === kind && !s.tunnel));
      ROADS.forEach((road, kind) => {
        if (theme.edges[kind]) pen.stroke(byKind[kind], theme.edges[kind], road.width * pen.scale + 1.2);
      });
      ROADS.forEach((road, kind) => pen.stroke(byKind[kind], theme.roads[kind], road.width * pen.scale));
    });
  }

  /* `levels` has a digit for each street: 0 for no value, then each shade; the last is "closed". */
  function shading({ streets, fills }, { levels, parks }, shades, isDark) {
    const valued = streets.filter((street) => levels[street.index] > 0);
    const glowing = fills.filter((fill) => fill.filled && parks[fill.feature]);
    return canvasLayer({ zIndex: 3, className: "byway-shading" }, (pen) => {
      for (const park of pen.visible(glowing)) {
        pen.opacity(0.04 + 0.06 * parks[park.feature]);
        pen.fill(park, THEMES[isDark ? "dark" : "light"].glow);
      }
      pen.opacity(1);
      const shown = pen.visible(valued);
      shades.forEach((colour, shade) => {
        const these = shown.filter((street) => levels[street.index] - 1 === shade);
        const isClosed = shade === shades.length - 1;
        const width = (isClosed ? 4.5 : 0.7 + 0.55 * shade) * Math.max(0.5, pen.scale);
        pen.stroke(these, colour, width, isClosed ? [1, 1.6 * width] : []);
      });
    });
  }

  function shadows(shapes, isDark) {
    const options = { zIndex: 2, opacity: isDark ? 0.5 : 0.27, minZoom: BywayShadows.FROM_ZOOM, className: "byway-shadows" };
    return canvasLayer(options, (pen) => pen.visible(shapes).forEach((one) => pen.fill(one, isDark ? "#000" : "#25325c", "nonzero")));
  }

  const buildings = (data) => lines(data, (index) => ({ height: data.heights[index] }));

  return { prepare, buildings, ground, shading, shadows, BUILDINGS_FROM_ZOOM };
})();
