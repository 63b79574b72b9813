// The run's data, and small tools. Text enters the page through text nodes only, never as markup.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const { front, sites, units } = data;
const lastPlan = front.visits.length - 1;
const METRES_A_KM = 1000;

// What is chosen: positions in the front, the horizon, the day's routes and the sites.
const state = { index: data.knee, day: 0, vehicle: null, customer: null, plan: null };

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name === "style") Object.entries(value).forEach((entry) => node.style.setProperty(...entry));
    else if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else node.setAttribute(name, value);
  }
  node.append(...children.flat());
  return node;
}

const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const pair = ([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`;
const linePath = (points) => (points.length ? `M${points.map(pair).join("L")}` : "");
const dotsPath = (points) => points.map((point) => `M${pair(point)}h0`).join("");
const routeColour = (vehicle) => ({ "--route": `var(--route-${vehicle % 12})` });
const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
const sum = (items, key) => items.reduce((total, item) => total + key(item), 0);
const range = (count) => Array.from({ length: count }, (_, position) => position);
const percent = (share) => `${(100 * clamp(share, 0, 1)).toFixed(1)}%`;

const customers = range(data.customers + 1).slice(1);
const meterBar = (share) => html("span", { class: "meter" }, html("i", { style: { width: percent(share) } }));

function nearest(count, distance) {
  let best = 0;
  for (let position = 1; position < count; position++) {
    if (distance(position) < distance(best)) best = position;
  }
  return best;
}

// The first of 1, 2, 5, 10, 20, ... that reaches `rough`.
function roundStep(rough) {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
}

const oneDecimal = new Intl.NumberFormat("en", { maximumFractionDigits: 1 });
const threeDigits = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const number = (value) => (Math.abs(value) >= 10 ? oneDecimal : threeDigits).format(value);
const amount = (value, unit) => `${number(value)} ${unit}`.trim();
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

function duration(value) {
  if (units.time !== "min" || value < 59.5) return amount(value, units.time);
  const minutes = Math.round(value);
  return `${number(Math.floor(minutes / 60))} h${minutes % 60 ? ` ${minutes % 60} min` : ""}`;
}

// A benchmark's time has no unit, and stays a number.
function clock(value) {
  if (!data.clockTimes) return number(value);
  const minutes = Math.round(value);
  const [days, digits] = [Math.floor(minutes / 1440), (part) => String(part).padStart(2, "0")];
  return `${digits(Math.floor(minutes / 60) % 24)}:${digits(minutes % 60)}${days ? ` +${days} d` : ""}`;
}

const details = (site) => sites.details.map((column) => column[site]).filter(Boolean);

function showTip(event, lines) {
  const tip = byId("tip");
  tip.textContent = lines.join("\n");
  tip.hidden = false;
  const left = clamp(event.clientX - tip.offsetWidth / 2, 4, innerWidth - tip.offsetWidth - 20);
  const above = event.clientY - tip.offsetHeight - 14;
  tip.style.left = `${left}px`;
  tip.style.top = `${above < 0 ? event.clientY + 22 : above}px`;
}

function hideTip() {
  byId("tip").hidden = true;
}

function pointerIn(node, event) {
  const box = node.getBoundingClientRect();
  return [event.clientX - box.left, event.clientY - box.top];
}
