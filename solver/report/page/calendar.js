// Customers by days, a page at a time, in as many tables as fit side by side.

const ROWS = 20;
const longestName = Math.max(...customers.map((site) => `${sites.ids[site]} ${details(site)[0] ?? ""}`.length));
const nameWidth = clamp(7 * longestName, 60, 170);
const calendar = { matches: customers, page: 0 };

function calendarCell(site, day) {
  const vehicle = state.plan.calls[site].get(day);
  if (vehicle === undefined && data.allowed[sites.allowed[site]][day] === "0") {
    return html("td", { class: "barred", title: "No visit is allowed" });
  }
  if (vehicle === undefined && !(sites.demand[site] && state.plan.calls[site].size)) return html("td");
  const [load, storage] = [(vehicle === undefined ? gathered : visitLoad)(site, day), sites.storage[site]];
  const title = storage ? `${number(load)} of ${amount(storage, units.load)}` : amount(load, units.load);
  if (vehicle !== undefined) {
    const kind = day === state.day ? "visit today" : "visit";
    return html("td", { class: kind, title, style: routeColour(vehicle) }, vehicle + 1);
  }
  return html("td", { title, style: { "--fill": percent(storage ? load / storage : 0) } });
}

// A customer's name, which finds it on the map of a day.
function customerButton(site, day) {
  const about = details(site);
  const find = () => {
    if (day !== undefined) chooseDay(day);
    frameRoute(null);
    chooseCustomer(site);
    goToMap();
  };
  const title = [sites.ids[site], ...about, "Show on the map"].join("\n");
  return html("button", { class: "customer", title, onclick: find },
    sites.ids[site], html("span", { class: "about" }, ` ${about[0] ?? ""}`));
}

function calendarRow(site) {
  return html("tr", {},
    html("th", { scope: "row" }, customerButton(site)),
    data.days.map((_, day) => calendarCell(site, day)),
    html("td", { class: "count" }, state.plan.calls[site].size));
}

function calendarTable(rows) {
  const heading = (text, attributes) => html("th", { scope: "col", ...attributes }, text);
  const days = data.days.map(({ column, name }, day) =>
    heading(column, { title: name, class: day === state.day ? "on" : "" }));
  return html("table", { style: { "--name": `${nameWidth}px` } },
    html("thead", {}, html("tr", {}, heading("Customer"), days, heading("Visits"))),
    html("tbody", {}, rows.map(calendarRow)));
}

function drawCalendar() {
  const { matches } = calendar;
  const tableWidth = 29 * data.days.length + nameWidth + 56;
  const tables = Math.max(1, Math.floor(byId("calendar").clientWidth / tableWidth));
  const size = tables * ROWS;
  const lastPage = Math.max(0, Math.ceil(matches.length / size) - 1);
  calendar.page = clamp(calendar.page, 0, lastPage);
  const first = calendar.page * size;
  const shown = matches.slice(first, first + size);
  const rows = Math.ceil(shown.length / tables);
  const parts = range(tables).map((table) => shown.slice(table * rows, (table + 1) * rows));
  // An empty box keeps the place of a table with no rows, so that the others keep their width.
  byId("calendar").replaceChildren(...parts.map((part) =>
    part.length ? calendarTable(part) : html("div", { style: { flex: 1 } })));
  byId("page").textContent = shown.length
    ? `${number(first + 1)}–${number(first + shown.length)} of ${number(matches.length)}`
    : "No customer matches.";
  for (const [id, end] of [["earlier", 0], ["later", lastPage]]) {
    byId(id).hidden = lastPage === 0;
    byId(id).setAttribute("aria-disabled", calendar.page === end);
  }
}

function wireCalendar() {
  const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const turnTo = (page) => {
    calendar.page = page;
    drawCalendar();
  };
  byId("earlier").addEventListener("click", () => turnTo(calendar.page - 1));
  byId("later").addEventListener("click", () => turnTo(calendar.page + 1));
  byId("search").addEventListener("input", (event) => {
    const wanted = plain(event.target.value.trim());
    calendar.matches = customers.filter((site) =>
      plain([sites.ids[site], ...details(site)].join(" ")).includes(wanted));
    turnTo(0);
  });
  if (sites.storage.some(Boolean)) byId("calendar-key").append(" Grey shows how full the customer is.");
  if (data.allowed.some((days) => days.includes("0"))) byId("calendar-key").append(" Striped days are not allowed.");
}
