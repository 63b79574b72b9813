// The chosen day's routes, along the streets or else straight between the sites.

const extentOf = (some) => [sites.x, sites.y]
  .map((axis) => some.map((site) => axis[site]))
  .map((values) => [Math.min(...values), Math.max(...values)]);
const centreOf = (box) => box.map(([low, high]) => (low + high) / 2);
const extent = extentOf(range(sites.ids.length));
const wholeMap = () => ({ zoom: 1, centre: centreOf(extent) });
const view = { ...wholeMap(), pixelsPerUnit: 1, points: [], pixel: null };
const depots = [...new Set(data.types.map(({ depot }) => depot))];

// The pixels a unit at which a box fills the map; infinity for a single point.
function fitting(box, ...sides) {
  return Math.min(...box.map(([low, high], axis) => Math.max(sides[axis] - 64, 1) / (high - low)));
}

function frameRoute(route) {
  const { clientWidth, clientHeight } = byId("map");
  const box = route ? extentOf(pathOf(route)) : extent;
  const zoom = (0.85 * fitting(box, clientWidth, clientHeight)) / fitting(extent, clientWidth, clientHeight);
  Object.assign(view, zoom > 1 ? { zoom: Math.min(zoom, 64), centre: centreOf(box) } : wholeMap());
}

function project(width, height) {
  const fit = fitting(extent, width, height);
  view.pixelsPerUnit = view.zoom * (Number.isFinite(fit) ? fit : 1);
  view.pixel = ([x, y]) => [
    width / 2 + (x - view.centre[0]) * view.pixelsPerUnit,
    height / 2 - (y - view.centre[1]) * view.pixelsPerUnit,
  ];
  view.points = sites.x.map((x, site) => view.pixel([x, sites.y[site]]));
  const scale = view.pixelsPerUnit / METRES_A_KM;
  streets.layer.setAttribute("transform", `translate(${view.pixel([0, 0])}) scale(${scale} ${-scale})`);
}

// The pixels of a drive that passes these sites.
function drive(path) {
  if (!data.streets) return path.map((site) => view.points[site]);
  return path.slice(1).flatMap((site, leg) => wayOf(path[leg], site)).map(view.pixel);
}

function routeShape(route, vehicle, dotStyle) {
  const path = pathOf(route);
  const dimmed = state.vehicle !== null && state.vehicle !== vehicle;
  return svg("g", { class: dimmed ? "route dimmed" : "route", style: routeColour(vehicle) },
    svg("path", { class: "stem", d: linePath(drive([path.at(-2), path[0], path[1]])) }),
    svg("path", { class: "line", d: linePath(drive(path.slice(1, -1))) }),
    svg("path", { d: dotsPath(route.stops.map((site) => view.points[site])), style: dotStyle }));
}

function stopNumbers({ calls }, vehicle) {
  const badges = calls.flatMap(({ site, isTip }, position) => {
    const [x, y] = view.points[site];
    return isTip ? [] : [
      svg("circle", { class: "badge", cx: x, cy: y, r: position < 99 ? 9 : 11 }),
      svg("text", { class: "order", x, y: y + 3.5 }, position + 1),
    ];
  });
  return svg("g", { style: routeColour(vehicle) }, badges);
}

const mapLabel = ([x, y], text) => svg("text", { class: "label", x, y: y - 16 }, text);

// A house for each depot, and a funnel for each tip.
function facilities() {
  const tips = data.tips.filter((site) => !depots.includes(site));
  const marks = (group, name, shape) => group.flatMap((site) => {
    const [x, y] = view.points[site];
    const text = group.length > 1 ? sites.ids[site] : name;
    return [svg("path", { class: "depot", d: `M${x} ${y}${shape}` }), mapLabel([x, y], text)];
  });
  return [...marks(tips, "Tip", "m-9 -8h18l-6 10v6h-6v-6z"), ...marks(depots, "Depot", "m-8 8v-11l8 -7l8 7v11z")];
}

function scaleBar(height) {
  if (!data.mapUnit) return [];
  const length = roundStep(50 / view.pixelsPerUnit);
  return [
    svg("path", { class: "scale", d: `M14 ${height - 17}v5h${length * view.pixelsPerUnit}v-5` }),
    svg("text", { x: 19, y: height - 18 }, amount(length, data.mapUnit)),
  ];
}

function drawMap() {
  const map = byId("map");
  const { width, height } = map.getBoundingClientRect();
  project(width, height);
  const routes = state.plan.days[state.day];
  const dot = clamp((view.zoom * width) / Math.sqrt(sites.x.length) / 6, 3, 9);
  const idle = customers.filter((site) => !state.plan.calls[site].has(state.day)).map((site) => view.points[site]);
  const parts = [
    svg("path", { class: "idle", d: dotsPath(idle), style: { "stroke-width": dot * 0.7 } }),
    ...routes.map((route, vehicle) => routeShape(route, vehicle, { "stroke-width": dot })),
    ...facilities(),
    ...scaleBar(height),
  ];
  if (state.vehicle !== null) parts.push(stopNumbers(routes[state.vehicle], state.vehicle));
  if (state.customer !== null) {
    const [cx, cy] = view.points[state.customer];
    parts.push(svg("circle", { class: "found", cx, cy, r: 11 }), mapLabel([cx, cy], sites.ids[state.customer]));
  }
  map.classList.toggle("zoomed", view.zoom > 1);
  // The streets stay in place, as there are many.
  if (!map.firstChild) map.append(streets.layer, svg("g"));
  map.lastChild.replaceChildren(...parts);
}

// Moves the view by pixels, and zooms about a point given in pixels from the middle.
function moveMap([right, down], factor = 1, [aboutX, aboutY] = [0, 0]) {
  const zoom = clamp(view.zoom * factor, 1, 256);
  const kept = 1 - view.zoom / zoom;
  const shift = [right + aboutX * kept, -down - aboutY * kept];
  const centre = view.centre.map((value, axis) =>
    clamp(value + shift[axis] / view.pixelsPerUnit, ...extent[axis]));
  Object.assign(view, zoom > 1 ? { zoom, centre } : wholeMap());
  drawMap();
}

function goToMap() {
  byId("map").focus({ preventScroll: true });
  byId("map").scrollIntoView({ block: "nearest" });
}

function siteAt(event) {
  const [x, y] = pointerIn(byId("map"), event);
  const away = (site) => Math.hypot(view.points[site][0] - x, view.points[site][1] - y);
  const site = nearest(view.points.length, away);
  return away(site) < 18 ? site : null;
}

function describe(site) {
  const lines = [sites.ids[site], ...details(site).slice(0, 4)];
  if (site === 0 || site > data.customers) return lines;
  const calls = state.plan.calls[site];
  const vehicle = calls.get(state.day);
  if (vehicle !== undefined) {
    const route = state.plan.days[state.day][vehicle];
    const stop = route.calls.findIndex((call) => call.site === site);
    const { load, start } = route.calls[stop];
    const when = data.hasClock ? ` at ${clock(start)}` : "";
    lines.push(`Vehicle ${vehicle + 1}, stop ${stop + 1}${when}${data.hasLoads ? `: load ${amount(load, units.load)}` : ""}`);
  }
  const days = [...calls.keys()].map((day) => data.days[day].short);
  return [...lines, counted(calls.size, "visit") + (days.length > 7 ? "" : `: ${days.join(", ")}`)];
}

const mapKeys = {
  "+": () => moveMap([0, 0], 1.6),
  "=": () => moveMap([0, 0], 1.6),
  "-": () => moveMap([0, 0], 1 / 1.6),
  0: () => moveMap([0, 0], 0),
  ArrowLeft: () => moveMap([-60, 0]),
  ArrowRight: () => moveMap([60, 0]),
  ArrowUp: () => moveMap([0, -60]),
  ArrowDown: () => moveMap([0, 60]),
};

function wireMap() {
  const map = byId("map");
  let [last, dragged] = [[0, 0], 0];
  const tell = (event) => {
    const site = siteAt(event);
    if (site === null) hideTip();
    else showTip(event, describe(site));
    return site;
  };
  const zoomAt = (event, factor) => {
    const [x, y] = pointerIn(map, event);
    event.preventDefault();
    moveMap([0, 0], factor, [x - map.clientWidth / 2, y - map.clientHeight / 2]);
  };
  map.addEventListener("pointerdown", (event) => {
    [last, dragged] = [[event.clientX, event.clientY], 0];
    map.setPointerCapture(event.pointerId);
  });
  map.addEventListener("pointermove", (event) => {
    if (!event.buttons) tell(event);
    if (!event.buttons || !event.isPrimary) return;
    const step = [last[0] - event.clientX, last[1] - event.clientY];
    [last, dragged] = [[event.clientX, event.clientY], dragged + Math.hypot(...step)];
    hideTip();
    moveMap(step);
  });
  map.addEventListener("click", (event) => {
    if (dragged < 6) chooseCustomer(tell(event) || null);
  });
  map.addEventListener("pointerleave", hideTip);
  map.addEventListener("dblclick", (event) => zoomAt(event, 2));
  // A plain wheel goes on scrolling the page; a pinch on a touchpad arrives with Ctrl.
  map.addEventListener("wheel", (event) => {
    if (event.ctrlKey || event.metaKey) zoomAt(event, Math.exp(clamp(-event.deltaY / 100, -0.4, 0.4)));
  }, { passive: false });
  map.addEventListener("keydown", (event) => {
    if (!(event.key in mapKeys) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    mapKeys[event.key]();
  });
  byId("zoom-in").addEventListener("click", mapKeys["+"]);
  byId("zoom-out").addEventListener("click", mapKeys["-"]);
  byId("zoom-fit").addEventListener("click", mapKeys[0]);
}
