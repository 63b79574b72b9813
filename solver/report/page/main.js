// What a choice changes. The address keeps the plan and the day, so that a link can name them.

async function choosePlan(wanted) {
  const index = clamp(wanted, 0, lastPlan);
  state.index = index;
  drawControls();
  const plan = await loadPlan(index);
  if (index !== state.index) return; // the slider has moved on
  state.plan = plan;
  drawFigures();
  drawOverview();
  chooseDay(state.day);
}

function chooseDay(day) {
  if (state.vehicle !== null) frameRoute(null);
  Object.assign(state, { day, vehicle: null });
  drawDays();
  drawMap();
  drawVehicles();
  drawCalendar();
  rememberSoon();
}

function chooseVehicle(vehicle) {
  state.vehicle = vehicle;
  openVehicle();
  drawMap();
}

function chooseCustomer(site) {
  state.customer = site;
  chooseVehicle(site === null ? null : (state.plan.calls[site].get(state.day) ?? null));
}

// Browsers refuse a page that rewrites its address many times a second.
let pendingAddress = 0;
function rememberSoon() {
  clearTimeout(pendingAddress);
  pendingAddress = setTimeout(() => {
    history.replaceState(null, "", `#${planKey}=${front[planKey][state.index]}&day=${state.day + 1}`);
  }, 300);
}

function followAddress() {
  const asked = new URLSearchParams(location.hash.slice(1));
  const key = asked.has("plan") ? "plan" : "visits";
  const index = asked.has(key) ? front[key].indexOf(Number(asked.get(key))) : -1;
  const day = Number(asked.get("day")) - 1;
  state.day = day in data.days ? day : Math.max(0, data.days.findIndex(({ closed }) => !closed));
  return choosePlan(index < 0 ? data.knee : index);
}

async function start() {
  wireFront();
  wireDays();
  drawFront();
  if (data.streets) await loadStreets();
  await followAddress();
  wireMap();
  wireCalendar();
  addEventListener("hashchange", followAddress);
  addEventListener("scroll", hideTip);
  new ResizeObserver(drawFront).observe(byId("front").parentNode);
  new ResizeObserver(() => {
    drawMap();
    requestAnimationFrame(drawCalendar);
  }).observe(byId("map-frame"));
}

start().catch((error) => {
  byId("failure").textContent = `The plans cannot be shown (${error.message}). The page needs a browser from 2023 or later.`;
  byId("failure").hidden = false;
  throw error;
});
