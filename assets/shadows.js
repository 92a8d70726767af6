/* exported BywayShadows */

/** The shadows that buildings cast on level ground. */
const BywayShadows = (() => {
  const EQUATOR_METRES = 40075017;
  const LONGEST_METRES = 250;
  const FROM_ZOOM = 14.5;

  /**
   * @typedef {object} Building In Web Mercator positions from 0 to 1.
   * @property {Float64Array[]} rings
   * @property {number[]} box
   * @property {number} height In metres.
   */

  /**
   * Each wall, swept along the shadow.
   * @param {Building} building
   * @param {[number, number]} shadow East and north, for each metre of height.
   */
  function cast({ rings: [ring], box, height }, [east, north]) {
    const metres = Math.min(height, LONGEST_METRES / Math.hypot(east, north));
    const scale = (metres * Math.cosh(Math.PI * (1 - 2 * box[1]))) / EQUATOR_METRES;
    const [dx, dy] = [east * scale, -north * scale];
    const rings = [];
    for (let i = 2; i < ring.length; i += 2) {
      const [a, b] = [[ring[i - 2], ring[i - 1]], [ring[i], ring[i + 1]]];
      // They all turn the same way, so that none cuts a hole in another.
      const [from, to] = (b[0] - a[0]) * dy > (b[1] - a[1]) * dx ? [a, b] : [b, a];
      rings.push([...from, ...to, to[0] + dx, to[1] + dy, from[0] + dx, from[1] + dy]);
    }
    return { rings, box: box.map((side, index) => side + (index < 2 ? Math.min : Math.max)(0, index % 2 ? dy : dx)) };
  }

  /**
   * @param {Building[]} buildings
   * @param {[number, number]} shadow
   */
  const castAll = (buildings, shadow) => buildings.filter(({ height }) => height > 0).map((one) => cast(one, shadow));

  return { castAll, FROM_ZOOM };
})();
