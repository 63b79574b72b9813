// The front, the price of better service along it, and the chosen plan's figures.

const frontChart = { x: null, y: null, top: 0, bottom: 0, left: 0, marker: svg("g") };

// The words for each measure of service. A price is given for one `step` of it.
const horizon = counted(data.days.length, "day");
const measure = {
  visits: { name: "Visits", unit: "", axis: `Visits in ${horizon}`, step: 1, more: "One more visit", each: "extra visit" },
  weighted_visits: { name: "Weighted visits", unit: "", axis: `Weighted visits in ${horizon}`, step: 1, more: "One more weighted visit", each: "extra weighted visit" },
  waiting: { name: "Mean wait", unit: "days", axis: "Mean wait in days, shorter to the right", step: 1 / 24, more: "An hour less wait", each: "hour less wait" },
}[front.measure];
const visitsNamePlans = front.measure === "visits";
const planKey = visitsNamePlans ? "visits" : "plan"; // names a plan in the address and the command

// Where all plans emit the same, as with an electric fleet, distance tells them apart.
const costName = front.byDistance ? "distance" : "emissions";
const [costs, costUnit] = [front[costName], units[costName]];
const todaysPoint = data.today && data.today[costName] !== null ? [data.today.service, data.today[costName]] : null;

// The cost of each step of service, averaged over the neighbouring plans, since single steps jump.
const slopes = costs.map((_, index) => {
  const reach = Math.ceil(lastPlan / 30);
  const [from, to] = [Math.max(0, index - reach), Math.min(lastPlan, index + reach)];
  return (measure.step * (costs[to] - costs[from])) / Math.abs(front.service[to] - front.service[from]);
});

const serviceText = (service) =>
  (visitsNamePlans ? counted(service, "visit") : `${measure.name} ${amount(service, measure.unit)}`);

function scale(low, high, from, to, tickCount, leastStep = 0) {
  const step = Math.max(roundStep((high - low) / tickCount), leastStep);
  const place = (value) => from + ((value - low) / (high - low)) * (to - from);
  const first = Math.ceil(low / step);
  place.ticks = range(Math.floor(high / step) - first + 1).map((tick) => (first + tick) * step);
  return place;
}

// The range of the front's two ends and of today's value, if there is one, with a margin.
function padded(values, today, share) {
  const ends = [values[0], values.at(-1), today ?? values[0]];
  const [low, high] = [Math.min(...ends), Math.max(...ends)];
  const margin = (high - low) * share || high * 0.05 || 1;
  return [low - margin, high + margin];
}

const tickText = (tick) => tick.toLocaleString("en", { maximumSignificantDigits: 8 });

function gridLines(y, left, right) {
  return y.ticks.flatMap((tick) => [
    svg("line", { class: "grid", x1: left, x2: right, y1: y(tick), y2: y(tick) }),
    svg("text", { x: left - 8, y: y(tick) + 4, "text-anchor": "end" }, tickText(tick)),
  ]);
}

function drawFront() {
  const box = byId("front").getBoundingClientRect();
  const [width, height] = [Math.max(box.width, 200), Math.max(box.height, 200)]; // 0 while hidden
  const withSlopes = lastPlan > 1;
  const [top, bottom, right] = [26, height - 38, width - 6];
  const floor = withSlopes ? bottom - 96 : bottom;
  const y = scale(...padded(costs, todaysPoint?.[1], 0.06), floor, top, 6);
  const left = 14 + 7 * Math.max(3, ...y.ticks.map((tick) => tickText(tick).length));
  const sides = front.measure === "waiting" ? [right, left] : [left, right];
  const x = scale(...padded(front.service, todaysPoint?.[0], 0.03), ...sides, width / 70, visitsNamePlans ? 1 : 0);
  const points = front.service.map((service, index) => [x(service), y(costs[index])]);
  const ground = [[points.at(-1)[0], floor], [points[0][0], floor]];
  const [kneeX, kneeY] = points[data.knee];
  const title = (text, at) => svg("text", { class: "title", x: 0, y: at }, text);
  const middle = { "text-anchor": "middle" };
  const parts = [
    title(`${front.byDistance ? "Distance" : "Emissions"} (${costUnit || "units of distance"})`, 12),
    ...gridLines(y, left, right),
    ...x.ticks.filter((tick) => x(tick) < width - 3.5 * tickText(tick).length).map((tick) =>
      svg("text", { x: x(tick), y: bottom + 17, ...middle }, tickText(tick))),
    svg("text", { class: "title", x: (left + right) / 2, y: height - 3, ...middle }, measure.axis),
    svg("path", { class: "area", d: linePath([...points, ...ground]) }),
    svg("path", { class: "curve", d: linePath(points) }),
    svg("path", { class: "dots", d: lastPlan < width / 8 ? dotsPath(points) : "" }),
    svg("path", { class: "knee", d: `M${kneeX} ${kneeY - 6}l6 6l-6 6l-6 -6z` }),
    svg("text", { class: "knee", x: kneeX + 4, y: kneeY - 15, "text-anchor": "end" }, "Knee"),
  ];
  if (todaysPoint) parts.push(todaysMark(x(todaysPoint[0]), y(todaysPoint[1]), width));
  if (withSlopes) {
    const price = scale(0, Math.max(...slopes) || 1, bottom, floor + 42, 2.5);
    const curve = linePath(points.map(([at], index) => [at, price(slopes[index])]));
    parts.push(
      title(`For each ${measure.each}, smoothed (${costUnit || "units of distance"})`, floor + 29),
      ...gridLines(price, left, right),
      svg("path", { class: "curve slope", d: curve }),
    );
  }
  Object.assign(frontChart, { x, y, left, bottom });
  byId("front").replaceChildren(...parts, frontChart.marker);
  markChosen();
}

function todaysMark(x, y, width) {
  const side = x > width - 70 ? { x: x - 11, "text-anchor": "end" } : { x: x + 11 };
  return svg("g", { id: "today-mark" },
    svg("rect", { x: x - 5, y: y - 5, width: 10, height: 10, rx: 2 }),
    svg("text", { y: y + 4, ...side }, "Today"));
}

function markChosen() {
  const { x, y, left, bottom, marker } = frontChart;
  const [cx, cy] = [x(front.service[state.index]), y(costs[state.index])];
  marker.replaceChildren(
    svg("path", { class: "guide", d: `M${left} ${cy}H${cx - 9}M${cx} ${cy + 9}V${bottom}` }),
    svg("circle", { class: "chosen", cx, cy, r: 8 }),
  );
}

function figure(id, label, value, unit, aside) {
  return html("div", {},
    html("dt", {}, label),
    html("dd", { id }, html("b", {}, value), ` ${unit}`),
    html("dd", { class: "aside" }, aside));
}

function nextStep(index) {
  const label = `${measure.more} costs`;
  if (index === lastPlan) return figure("next", label, "–", "", "No plan found serves better");
  const [service, cost] = front.next[index];
  const aside = visitsNamePlans && service > 1
    ? `on average; the next plan adds ${number(service)}`
    : `about ${number(slopes[index])} around here`;
  return figure("next", label, `+${number((measure.step * cost) / service)}`, costUnit, aside);
}

function serviceFigure(index) {
  const visits = front.visits[index];
  if (visitsNamePlans) return figure("visits", "Visits", number(visits), "", `${number(visits / data.customers)} a customer`);
  return figure("service", measure.name, number(front.service[index]), measure.unit, `with ${counted(visits, "visit")}`);
}

function drawFigures() {
  const { index, plan } = state;
  const routes = plan.days.flat();
  const above = index ? `${amount(costs[index] - costs[0], costUnit)} above the least` : "the least found";
  const time = duration(sum(routes, (route) => route.duration));
  byId("figures").replaceChildren(
    serviceFigure(index),
    figure("emissions", "Emissions", number(front.emissions[index]), units.emissions,
      front.byDistance ? "the same for every plan" : above),
    nextStep(index),
    figure("distance", "Distance", number(front.distance[index]), units.distance,
      `${counted(routes.length, "route")}, ${units.time ? time : `up to ${mostVehicles()} a day`}`),
  );
  byId("plan-number").textContent = `Plan ${number(front.plan[index])} of ${number(front.plans)}.`;
  byId("command").textContent = `${data.command} --${planKey} ${front[planKey][index]}`;
}

function drawControls() {
  const { index } = state;
  const spoken = `${serviceText(front.service[index])}, ${costName} ${amount(costs[index], costUnit)}`;
  byId("plan").value = index;
  byId("plan").setAttribute("aria-valuetext", spoken);
  byId("fewer").setAttribute("aria-disabled", index === 0);
  byId("more").setAttribute("aria-disabled", index === lastPlan);
  for (const [id, target] of shortcuts) byId(id).setAttribute("aria-pressed", index === target);
  markChosen();
}

const shortcuts = [["lowest", 0], ["knee", data.knee], ["highest", lastPlan]];
if ("asToday" in data) shortcuts.push(["as-today", data.asToday]);

function wireFront() {
  const chart = byId("front");
  const planAt = (event) => {
    const [across] = pointerIn(chart, event);
    return nearest(lastPlan + 1, (index) => Math.abs(frontChart.x(front.service[index]) - across));
  };
  chart.addEventListener("click", (event) => choosePlan(planAt(event)));
  chart.addEventListener("pointermove", (event) => {
    const index = planAt(event);
    const upright = event.pointerType === "touch" && Math.abs(event.movementY) >= Math.abs(event.movementX);
    if (event.buttons && !upright) choosePlan(index);
    showTip(event, [serviceText(front.service[index]), amount(costs[index], costUnit)]);
  });
  chart.addEventListener("pointerleave", hideTip);
  byId("plan").max = lastPlan;
  byId("plan").addEventListener("input", (event) => choosePlan(event.target.valueAsNumber));
  byId("fewer").addEventListener("click", () => choosePlan(state.index - 1));
  byId("more").addEventListener("click", () => choosePlan(state.index + 1));
  for (const [id, target] of shortcuts) byId(id).addEventListener("click", () => choosePlan(target));
}
