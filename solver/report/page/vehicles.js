// The strip of days, and each vehicle's load, hours and stops.

function wireDays() {
  byId("days").append(...data.days.map(({ short, name }, day) =>
    html("label", { class: "day" },
      html("input", { type: "radio", name: "day", "aria-label": name, onchange: () => chooseDay(day) }),
      html("b", {}, short),
      html("small"),
      html("span", { class: "loads" }))));
}

const longestRoute = () => state.plan.days.flat().reduce((most, route) => Math.max(most, route.duration), 0);
const isLimitedByLoad = ({ type }) => data.hasLoads && type.capacity !== null;

// The share of its capacity that a vehicle uses; or, with no capacity, of its shift.
const fullness = (route) => (isLimitedByLoad(route)
  ? route.peak / route.type.capacity
  : route.duration / (route.type.shift ?? longestRoute()));

function drawDays() {
  const strip = byId("days");
  state.plan.days.forEach((routes, day) => {
    const tab = strip.children[day];
    const [radio, , count, loads] = tab.children;
    const visits = sum(routes, (route) => route.stops.length);
    radio.checked = day === state.day;
    tab.classList.toggle("on", radio.checked);
    count.textContent = data.days[day].closed ? "closed" : counted(visits, "visit");
    loads.replaceChildren(...routes.slice(0, 24).map((route, vehicle) =>
      html("i", { style: { ...routeColour(vehicle), height: percent(fullness(route)) } })));
  });
  const { offsetLeft, offsetWidth } = strip.children[state.day];
  strip.scrollLeft = clamp(strip.scrollLeft, offsetLeft + offsetWidth + 3 - strip.clientWidth, offsetLeft - 3);

  const routes = state.plan.days[state.day];
  const distance = sum(routes, (route) => route.distance);
  const totals = [counted(routes.length, "route")];
  if (units.distance) {
    totals.push(amount(distance, units.distance), amount(sum(routes, (route) => route.emissions), units.emissions));
  } else totals.push(`distance ${number(distance)}`);
  const { name } = data.days[state.day];
  byId("day-summary").textContent = `${name}: ${routes.length ? totals.join(" · ") : "no routes"}`;
  byId("vehicles-title").textContent = `Vehicles on ${name.replace("Day", "day")}`;
}

function meter(label, share, text) {
  return [html("span", {}, label), meterBar(share), html("span", { class: "value" }, text)];
}

const timeStamp = (time) => (data.hasClock ? html("span", { class: "time" }, clock(time)) : "");
const pause = (time, text) => html("li", { class: "pause" }, timeStamp(time), text);

// A call, with any wait and break at it.
function callItems(call, position, route) {
  const { site, isTip, load, arrival, wait, start, rest } = call;
  const resting = (when) => (rest === when ? [pause(route.rest_start, `Break of ${duration(data.restMinutes)}`)] : []);
  const item = html("li", { value: position + 1, class: isTip ? "unloading" : "" },
    data.hasLoads ? html("span", { class: "value" }, amount(load, units.load)) : "",
    timeStamp(start),
    isTip ? `${data.collects ? "Unload" : "Refill"} at ` : "",
    html("span", { class: "id" }, sites.ids[site]),
    html("span", { class: "about" }, ` ${details(site).slice(0, 2).join(", ")}`));
  const waiting = (from, length) => (length >= 0.5 ? [pause(from, `Wait ${duration(length)}`)] : []);
  const first = rest === data.codes.restBefore ? route.rest_start - arrival : wait;
  return [
    ...waiting(arrival, first),
    ...resting(data.codes.restBefore),
    ...waiting(start - wait + first, Math.floor(wait - first)),
    item,
    ...resting(data.codes.restAfter),
  ];
}

function stopList(route) {
  const items = route.calls.flatMap((call, position) => callItems(call, position, route));
  if (data.hasClock || depots.length > 1) {
    const depot = sites.ids[route.type.depot];
    items.unshift(pause(route.departure, `Leave ${depot}`));
    items.push(pause(route.back, `Back at ${depot}`));
  }
  return html("div", { class: "stops" },
    html("ol", { tabindex: 0, "aria-label": "Stops" }, items),
    html("button", { onclick: goToMap }, "See it on the map"));
}

function vehicleCard(route, vehicle, longest) {
  const toggle = (event) => {
    event.preventDefault();
    const closing = state.vehicle === vehicle;
    frameRoute(closing ? null : route);
    chooseVehicle(closing ? null : vehicle);
  };
  const { type, calls, stops } = route;
  const time = duration(route.duration) + (type.shift ? ` of ${duration(type.shift)}` : "");
  const distance = units.distance ? amount(route.distance, units.distance) : `distance ${number(route.distance)}`;
  const load = `${number(route.peak)} of ${amount(type.capacity, units.load)}`;
  const further = [
    data.types.length > 1 && type.name,
    depots.length > 1 && `from ${sites.ids[type.depot]}`,
    data.hasClock && `${clock(route.departure)} to ${clock(route.back)}`,
    calls.length > stops.length && counted(calls.length - stops.length, data.collects ? "unloading" : "refill"),
  ].filter(Boolean);
  return html("details", { style: routeColour(vehicle) },
    html("summary", { onclick: toggle },
      html("b", { class: "name" }, `Vehicle ${vehicle + 1}`),
      html("span", { class: "value" }, `${counted(stops.length, "stop")} · ${distance}`),
      further.length ? html("span", { class: "further" }, further.join(" · ")) : "",
      isLimitedByLoad(route) ? meter(data.tips.length ? "Fullest" : "Load", fullness(route), load) : "",
      meter("Time", route.duration / (type.shift ?? longest), time)));
}

function drawVehicles() {
  const longest = longestRoute();
  const cards = state.plan.days[state.day].map((route, vehicle) => vehicleCard(route, vehicle, longest));
  const none = html("p", { class: "about" }, "No vehicle goes out on this day.");
  byId("vehicles").replaceChildren(...(cards.length ? cards : [none]));
  openVehicle();
}

// The cards stay in place, so that the keyboard's focus does too.
function openVehicle() {
  byId("vehicles").querySelectorAll("details").forEach((card, vehicle) => {
    card.open = vehicle === state.vehicle;
    card.querySelector(".stops")?.remove();
    if (card.open) card.append(stopList(state.plan.days[state.day][vehicle]));
  });
}
