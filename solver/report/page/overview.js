// A manager's questions of the chosen plan: its days, its waits, and how it compares with today.

const CHANGES_SHOWN = 500;

function table(headings, rows) {
  return html("table", { class: "list" },
    html("thead", {}, html("tr", {}, headings.map((text) => html("th", { scope: "col" }, text)))),
    html("tbody", {}, rows.map((cells) => html("tr", {}, cells.map((cell) => html("td", {}, cell))))));
}

const withBar = (share, text) => html("span", { class: "bar" }, meterBar(share), html("span", {}, text));

function drawByDay() {
  const { days } = state.plan;
  const hours = days.map((routes) => sum(routes, (route) => route.duration));
  const rows = days.map((routes, day) => [
    data.days[day].short,
    withBar(routes.length / (mostVehicles() || 1), number(routes.length)),
    withBar(hours[day] / (Math.max(...hours) || 1), duration(hours[day])),
    routes.length ? duration(Math.max(...routes.map((route) => route.duration))) : "–",
  ]);
  byId("by-day").replaceChildren(table(["Day", "Vehicles", units.time ? "Hours" : "Time", "Longest route"], rows));
}

const mostVehicles = () => Math.max(...state.plan.days.map((routes) => routes.length));

// For each customer that is served: its gaps, and the longest of them with the day that ends it.
function gapsByCustomer() {
  return customers.filter((site) => state.plan.calls[site].size).map((site) => {
    const days = [...state.plan.calls[site].keys()];
    const gaps = days.map((day) => gapBefore(site, day));
    const longest = Math.max(...gaps);
    return { site, gaps, longest, day: days[gaps.indexOf(longest)] };
  });
}

function drawWaits(served) {
  const weights = sum(served, ({ site }) => sites.weight[site]);
  const squares = sum(served, ({ site, gaps }) => sites.weight[site] * sum(gaps, (gap) => gap * gap));
  const mean = weights ? number(squares / (2 * data.days.length * weights)) : "–";
  const longest = Math.max(0, ...served.map((each) => each.longest));
  const waiting = served.filter((each) => each.longest === longest);
  const who = waiting.length > 1 ? counted(waiting.length, "customer") : sites.ids[waiting[0]?.site];
  const left = customers.filter((site) => !state.plan.calls[site].size);
  const hours = sum(state.plan.days.flat(), (route) => route.duration);
  byId("waits").replaceChildren(
    figure("mean-wait", "Mean wait", mean, mean === "1" ? "day" : "days", data.hasLoads && data.collects ? "the age of what is collected" : "until the next visit"),
    figure("longest-wait", "Longest wait", who ? number(longest) : "–", longest === 1 ? "day" : "days", who ? `at ${who}` : ""),
    figure("peak", "Vehicles out", number(mostVehicles()), "", "on the busiest day"),
    figure("hours", "Time on routes", ...(units.time === "min" ? [number(hours / 60), "h"] : [number(hours), units.time]),
      `in ${counted(data.days.length, "day")}`),
  );
  byId("unserved").hidden = !left.length;
  byId("unserved").textContent =
    `It leaves out ${counted(left.length, "optional customer")}: ${left.map((site) => sites.ids[site]).join(", ")}.`;
}

function drawFullest(served) {
  const fullest = served
    .filter(({ site }) => sites.storage[site])
    .map(({ site, day }) => ({ site, day, share: visitLoad(site, day) / sites.storage[site] }))
    .sort((one, other) => other.share - one.share)
    .slice(0, data.fullestShown);
  const rows = fullest.map(({ site, day, share }) =>
    [customerButton(site, day), data.days[day].short, withBar(share, `${Math.round(100 * share)} %`)]);
  byId("fullest").replaceChildren(rows.length ? table(["Fullest customers", "On", "Full"], rows) : "");
}

const daysText = (days) => days.map((day) => data.days[day].short).join(", ") || "no visit";

function saving(id, name, unit) {
  const before = data.today[name];
  if (before === null) return figure(id, `Saving in ${name}`, "–", "", "One of today's legs has no road");
  const saved = before - front[name][state.index];
  const size = Math.abs(saved) > 1e-9 * before ? Math.abs(saved) : 0;
  const share = before ? `${oneDecimal.format((100 * size) / before)} % of today's; ` : "";
  const yearly = amount(Math.round(size * data.today.perYear), unit);
  return figure(id, size && saved < 0 ? `Added ${name}` : `Saved ${name}`, number(size), unit, `${share}${yearly} a year`);
}

function drawToday() {
  const { today } = data;
  const changes = customers
    .map((site) => [site, today.days[site], [...state.plan.calls[site].keys()]])
    .filter(([, before, after]) => String(before) !== String(after));
  byId("savings").replaceChildren(
    front.byDistance ? "" : saving("saved", "emissions", units.emissions),
    saving("saved-distance", "distance", units.distance),
    figure("service-now", measure.name, number(front.service[state.index]), measure.unit,
      `today ${amount(today.service, measure.unit)}`),
    figure("changed", "Customers whose days change", number(changes.length), "",
      `${counted(mostVehicles(), "vehicle")} at most; today ${today.vehicles}`),
  );
  const rows = changes.slice(0, CHANGES_SHOWN).map(([site, before, after]) =>
    [customerButton(site, after[0]), daysText(before), daysText(after)]);
  const more = changes.length > rows.length ? `And ${number(changes.length - rows.length)} more, which the exported workbook lists.` : "";
  byId("changes").replaceChildren(
    rows.length ? table(["Who changes", "From", "To"], rows) : "",
    html("p", { class: "about" }, rows.length ? more : "Every customer keeps its days."));
  byId("today-note").textContent = today.broken
    ? `Today's routes break ${counted(today.broken, "rule")}, and this plan none.` : "";
}

function drawOverview() {
  const served = gapsByCustomer();
  drawByDay();
  drawWaits(served);
  drawFullest(served);
  if (data.today) drawToday();
}
