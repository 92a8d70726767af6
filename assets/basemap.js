/* Draws an area's own streets, water and parks on canvas tiles, so the map works offline. */
window.BywayBase = (() => {
  const TILE = 512;
  const PAINT = { water: "#a9d0e6", park: "#c4e0b5", wood: "#aed29f" };
  // By the road styles of planner/views/basemap.py: path, lane, street, main road, highway.
  const ROADS = [
    { colour: "#bdb5a3", width: 0.8, from: 13.5 },
    { colour: "#ffffff", width: 2.0, from: 13 },
    { colour: "#ffffff", width: 3.6, from: 0, edge: "#b5ad9d" },
    { colour: "#fdf3d3", width: 5.0, from: 0, edge: "#c2b48c" },
    { colour: "#f7dfae", width: 5.5, from: 0, edge: "#bfa568" },
  ];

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

  function prepare(data) {
    const xy = project(data.points);
    const tunnels = new Set(data.tunnels);
    let at = 0;
    const streets = data.counts.map((count, index) =>
      shape([xy.subarray(at, (at += 2 * count))], {
        index,
        kind: data.kinds[index],
        tunnel: tunnels.has(index),
      }),
    );
    const fills = data.fills.map(({ rings, ...rest }) => shape(rings.map(project), rest));
    return { streets, fills };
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
        fill(shape, colour) {
          trace([shape]);
          context.fillStyle = colour;
          context.fill("evenodd");
        },
      });
      return canvas;
    };
    return layer;
  }

  function ground({ streets, fills }) {
    return canvasLayer({ zIndex: 1, className: "byway-ground" }, (pen) => {
      for (const fill of pen.visible(fills)) {
        if (fill.filled) pen.fill(fill, PAINT[fill.paint]);
        else pen.stroke([fill], PAINT[fill.paint], 4 * pen.scale);
      }
      const shown = pen.visible(streets).filter((street) => pen.zoom >= ROADS[street.kind].from);
      pen.stroke(shown.filter((s) => s.tunnel && s.kind > 1), "#ddd9d0", 2 * pen.scale, [4, 5]);
      const byKind = ROADS.map((_, kind) => shown.filter((s) => s.kind === kind && !s.tunnel));
      ROADS.forEach((road, kind) => {
        if (road.edge) pen.stroke(byKind[kind], road.edge, road.width * pen.scale + 1.2);
      });
      ROADS.forEach((road, kind) => pen.stroke(byKind[kind], road.colour, road.width * pen.scale));
    });
  }

  /* `levels` has a digit for each street: 0 for no value, then each shade; the last is "closed". */
  function shading({ streets }, levels, shades) {
    const valued = streets.filter((street) => levels[street.index] > 0);
    return canvasLayer({ zIndex: 3, className: "byway-shading" }, (pen) => {
      const shown = pen.visible(valued);
      shades.forEach((colour, shade) => {
        const these = shown.filter((street) => levels[street.index] - 1 === shade);
        const width = (0.7 + 0.95 * shade) * Math.max(0.5, pen.scale);
        pen.stroke(these, colour, width, shade === shades.length - 1 ? [1, 1.6 * width] : []);
      });
    });
  }

  return { prepare, ground, shading };
})();
