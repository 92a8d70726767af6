/* Plays a trip from planner/views/playback.py: a clock, a moving marker, and what changes around. */
window.BywayPlay = (() => {
  const PLAY_MS = 20000; // for the whole trip

  const clockText = (seconds) =>
    [Math.floor(seconds / 3600) % 24, Math.floor(seconds / 60) % 60].map((n) => String(n).padStart(2, "0")).join(":");

  function positionAt(points, second) {
    const next = points.findIndex((point) => point[2] > second);
    if (next <= 0) return points.at(next).slice(0, 2);
    const [from, to] = [points[next - 1], points[next]];
    const share = (second - from[2]) / (to[2] - from[2]);
    return [0, 1].map((axis) => from[axis] + share * (to[axis] - from[axis]));
  }

  /* `onTime(frame, clock)` is told the frame that holds, which is undefined before the first. */
  function create(map, element, onTime) {
    const button = element("button", "byway-button");
    const slider = Object.assign(element("input", ""), { type: "range", min: 0, step: "any", ariaLabel: "Time in the trip" });
    const reading = element("output", "");
    const node = element("div", "byway-player");
    node.append(button, slider, reading);
    const icon = L.divIcon({ className: "byway-traveller", iconSize: [20, 20] });
    const marker = L.marker([0, 0], { icon, interactive: false, keyboard: false, zIndexOffset: 2000 });
    let [trip, second, timer] = [null, null, null];

    function show() {
      const isAtRest = second === null;
      node.hidden = !trip;
      node.classList.toggle("at-rest", isAtRest);
      button.textContent = isAtRest ? "▶ Play the trip" : timer ? "❚❚" : "▶";
      button.ariaLabel = timer ? "Pause" : "Play the trip";
      if (isAtRest) return marker.remove();
      const earned = trip.earned.findLast(([at]) => at <= second)?.[1] ?? 0;
      const clock = clockText(trip.depart + second);
      slider.value = second;
      slider.ariaValueText = clock;
      reading.textContent = `${clock} · ${Math.round(earned).toLocaleString("en")} points earned`;
      marker.setLatLng(positionAt(trip.points, second)).addTo(map);
      onTime(trip.frames.findLast((frame) => frame.second <= second), clock);
    }

    function pause() {
      cancelAnimationFrame(timer);
      timer = null;
    }

    function play() {
      const duration = Number(slider.max);
      let last = performance.now();
      if (second === null || second >= duration) second = 0;
      const tick = () => {
        const now = performance.now();
        second = Math.min(duration, second + ((now - last) / PLAY_MS) * duration);
        last = now;
        timer = second < duration ? requestAnimationFrame(tick) : null;
        show();
      };
      tick();
    }

    button.onclick = () => {
      if (timer) pause();
      else play();
      show();
    };
    slider.oninput = () => {
      pause();
      second = Number(slider.value);
      show();
    };
    return {
      node,
      /* A page redraws often. The same trip plays on. */
      load(next) {
        if (JSON.stringify(next) !== JSON.stringify(trip)) {
          pause();
          [trip, second] = [next, null];
          slider.max = trip?.points.at(-1)[2] ?? 0;
        }
        show();
      },
    };
  }

  return { create };
})();
